//! The equality engine: congruence closure over the terms of one round.
//!
//! Integers and truth values are compared by what the round proposes for them, so only terms of
//! the other sorts have classes that arguments link.
//!
//! Invariant: in a closure, applications of one function to equal arguments share a class.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::Int;
use sigmastar_base::Stop;
use sigmastar_formula::Sort;
use smallvec::SmallVec;

use crate::expr::{Args, Exprs, Fun, Id};
use crate::partition::Partition;
use crate::round::Round;

/// An argument, up to equality.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Operand {
    Class(usize),
    Value(Int),
}

type Signature = (Fun, SmallVec<[Operand; 3]>);

pub struct Closure {
    numbers: FxHashMap<Id, usize>,
    classes: Partition,
    congruent: Vec<[Id; 2]>,
}

impl Closure {
    /// The least congruence on `terms` and their parts in which each pair of `equal` is equal.
    pub fn of(
        exprs: &Exprs,
        round: &Round,
        terms: &[Id],
        equal: &[[Id; 2]],
    ) -> Result<Closure, Stop> {
        let (mut numbers, mut applications) = (FxHashMap::default(), Vec::new());
        let mut stack = [terms, equal.as_flattened()].concat();
        while let Some(id) = stack.pop() {
            exprs.budget.spend(1)?;
            let next = numbers.len();
            if *numbers.entry(id).or_insert(next) == next
                && let Some((_, args)) = exprs.app(id)
            {
                applications.push(id);
                stack.extend(args.iter().filter(|&&arg| has_class(exprs, arg)));
            }
        }
        let mut classes = Partition::new(numbers.len());
        equal.iter().for_each(|[a, b]| classes.join(numbers[a], numbers[b]));
        let mut closure = Closure { numbers, classes, congruent: Vec::new() };
        // Arguments come first, so only an equation can call for another pass.
        applications.sort_unstable();
        loop {
            let (known, mut first) = (closure.congruent.len(), FxHashMap::default());
            for &id in &applications {
                let Some(signature) = closure.signature(exprs, round, id) else { continue };
                exprs.budget.spend(1 + signature.1.len())?;
                let twin = *first.entry(signature).or_insert(id);
                if closure.class(twin) != closure.class(id) {
                    closure.classes.join(closure.numbers[&twin], closure.numbers[&id]);
                    closure.congruent.push([twin, id]);
                }
            }
            if closure.congruent.len() == known {
                return Ok(closure);
            }
        }
    }

    /// The same number for equal terms of the closure.
    pub fn class(&mut self, term: Id) -> usize {
        self.classes.leader(self.numbers[&term])
    }

    /// The pairs of applications whose classes were joined because their arguments are equal.
    pub fn congruent_pairs(&self) -> Vec<[Id; 2]> {
        self.congruent.clone()
    }

    /// Pairs of terms whose equality makes two congruent applications equal. It looks through
    /// arguments that are congruent themselves, so that few new equations are needed.
    pub fn equal_arguments(
        &mut self,
        exprs: &Exprs,
        round: &Round,
        pair: [Id; 2],
    ) -> Result<Vec<[Id; 2]>, Stop> {
        let (mut leaves, mut stack, mut seen) = (Vec::new(), vec![pair], FxHashSet::default());
        while let Some([a, b]) = stack.pop() {
            for (a, b) in arguments(exprs, round, a).into_iter().zip(arguments(exprs, round, b)) {
                exprs.budget.spend(4)?;
                if a == b || !seen.insert([a, b]) {
                    continue;
                }
                let own = self.signature(exprs, round, a).filter(|_| has_class(exprs, a));
                let congruent = own.is_some() && own == self.signature(exprs, round, b);
                if congruent { &mut stack } else { &mut leaves }.push([a, b]);
            }
        }
        Ok(leaves)
    }

    /// Whether both are terms of the closure, and equal.
    pub fn are_equal(&mut self, a: Id, b: Id) -> bool {
        [a, b].iter().all(|term| self.numbers.contains_key(term)) && self.class(a) == self.class(b)
    }

    fn signature(&mut self, exprs: &Exprs, round: &Round, id: Id) -> Option<Signature> {
        let (fun, _) = exprs.app(id).filter(|_| self.numbers.contains_key(&id))?;
        let operand = |arg: Id| match exprs.sort(arg) {
            Sort::Int => Operand::Value(round.value(&exprs.linear(arg))),
            Sort::Bool => Operand::Value(u32::from(round.holds(exprs, arg)).into()),
            _ => Operand::Class(self.class(arg)),
        };
        Some((fun, arguments(exprs, round, id).into_iter().map(operand).collect()))
    }
}

fn has_class(exprs: &Exprs, term: Id) -> bool {
    !matches!(exprs.sort(term), Sort::Int | Sort::Bool)
}

/// Those of a product are ordered by value, since it commutes.
fn arguments(exprs: &Exprs, round: &Round, application: Id) -> Args {
    let mut args = exprs.children(application);
    if exprs.args::<2>(application, Fun::Product).is_some() {
        args.sort_by_key(|&arg| round.value(&exprs.linear(arg)));
    }
    args
}
