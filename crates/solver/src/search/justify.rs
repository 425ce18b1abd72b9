//! The literals that an assignment really rests on.
//!
//! The SAT core assigns every atom, but a true disjunction needs only one member. The procedures see
//! only what the walk from the assertions reaches, and a string's length binds them only if some
//! such literal speaks of it.
//!
//! Invariant: any values that satisfy the collected literals satisfy the assertions.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;
use sigmastar_formula::Sort;

use super::Features;
use super::encode::Encoder;
use crate::axioms::{expansion, is_reduced_replace};
use crate::expr::{Exprs, Fun, Id};
use crate::round::{Assignment, Fact, Literal};
use crate::rules::Schema;

/// The parts of a [`Round`](crate::round::Round), and what must happen before procedures see it.
#[derive(Default)]
pub struct Justification {
    pub literals: Vec<Literal>,
    pub pinned: FxHashSet<Id>,
    pub bounds: Vec<(Id, Linear)>,
    pub stated: [usize; 2],
    pub applications: Vec<Id>,
    pub opaque: Vec<Id>,
    /// Literals whose expansions have to be asserted first, with those expansions.
    pub unexpanded: Vec<(Id, (Schema, Id))>,
    /// Whether a string that counts is too long to write out.
    pub vast: bool,
}

pub struct Walk<'w, 'a> {
    pub exprs: &'w mut Exprs<'a>,
    pub encoder: &'w Encoder,
    pub expansions: &'w FxHashMap<Id, Id>,
    pub features: Features,
}

struct Progress {
    found: Justification,
    seen: Vec<bool>,
    stack: Vec<Id>,
}

impl Walk<'_, '_> {
    /// Justifies each of `clauses` by its first true member. The first few are the `stated` ones.
    pub fn run(&mut self, clauses: &[Vec<Id>], stated: usize) -> Result<Justification, Stop> {
        let seen = vec![false; self.exprs.size()];
        let mut progress = Progress { found: Justification::default(), seen, stack: Vec::new() };
        for (index, clause) in clauses.iter().enumerate() {
            progress.stack.extend(clause.iter().find(|&&prop| self.holds(prop)));
            while let Some(id) = progress.stack.pop() {
                self.exprs.budget.spend(2)?;
                let id = self.exprs.unsigned(id).0;
                progress.seen.resize(self.exprs.size(), false);
                if !std::mem::replace(&mut progress.seen[id.index()], true) {
                    if self.is_application(id) {
                        progress.found.applications.push(id);
                    }
                    match self.exprs.sort(id) {
                        Sort::Bool => self.formula(id, &mut progress),
                        _ => self.term(id, &mut progress),
                    }
                }
            }
            if index < stated {
                progress.found.stated =
                    [progress.found.literals.len(), progress.found.bounds.len()];
            }
        }
        Ok(progress.found)
    }

    fn holds(&self, prop: Id) -> bool {
        self.encoder.holds(self.exprs, prop)
    }

    /// Membership in a constant language is the procedures' own ground.
    fn is_application(&self, id: Id) -> bool {
        match self.exprs.app(id) {
            Some((Fun::Member, args)) => self.exprs.as_language(args[1]).is_none(),
            other => other.is_some_and(|app| app.0.is_interpreted()),
        }
    }

    fn formula(&mut self, atom: Id, progress: &mut Progress) {
        let Some((fun, _)) = self.exprs.app(atom) else { return };
        let (args, positive) = (self.exprs.children(atom), self.holds(atom));
        let prop = self.exprs.signed(atom, positive);
        match fun {
            Fun::And if !positive => {
                let failing = || args.iter().filter(|&&arg| !self.holds(arg));
                let free =
                    failing().find(|&&arg| progress.seen[self.exprs.unsigned(arg).0.index()]);
                progress.stack.extend(free.or(failing().next()));
            }
            Fun::And | Fun::Iff => progress.stack.extend(args),
            Fun::Ite => {
                progress.stack.extend([args[0], args[if self.holds(args[0]) { 1 } else { 2 }]])
            }
            Fun::AtMostZero | Fun::IsZero => {
                progress.stack.push(args[0]);
                self.comparison(fun, prop, self.exprs.linear(args[0]), &mut progress.found);
            }
            _ => self.predicate(fun, prop, [args[0], args[1]], progress),
        }
    }

    fn comparison(&mut self, fun: Fun, prop: Id, sum: Linear, found: &mut Justification) {
        if !self.features.bounds {
            return;
        }
        let value = self.encoder.value(&sum);
        match fun {
            Fun::IsZero if value.is_zero() => found.bounds.extend([(prop, -&sum), (prop, sum)]),
            Fun::IsZero => {
                let side = if value.is_positive() { -&sum } else { sum }.plus(1);
                found.bounds.push((self.exprs.at_most_zero(side.clone()), side));
            }
            _ => found.bounds.push((prop, if value.is_positive() { (-&sum).plus(1) } else { sum })),
        }
    }

    fn predicate(&mut self, fun: Fun, prop: Id, [a, b]: [Id; 2], progress: &mut Progress) {
        let (atom, positive) = self.exprs.unsigned(prop);
        if let Some(&meaning) = self.expansions.get(&prop) {
            return progress.stack.push(meaning);
        }
        if let Some(meaning) = expansion(self.exprs, prop, self.features.positions) {
            return progress.found.unexpanded.push((prop, meaning));
        }
        let needle = self.exprs.as_word(b).filter(|_| fun == Fun::Contains).cloned();
        let regexes = &mut *self.exprs.regexes;
        let containing =
            needle.map(|word| regexes.word(&word)).map(|word| regexes.containing(word));
        let fact = match (fun, self.exprs.as_language(b).or(containing)) {
            (Fun::Equal, _) if positive => Fact::Equal(a, b),
            (Fun::Equal, _) => Fact::Distinct(a, b),
            (Fun::Member | Fun::Contains, Some(re)) => {
                Fact::Member(a, if positive { re } else { self.exprs.regexes.not(re) })
            }
            (Fun::Contains, None) => Fact::Avoid(a, b),
            _ => return progress.found.opaque.push(atom),
        };
        // The definition of a name is applied without being written out.
        progress.found.vast |= self.exprs.args(a, Fun::Name) != Some([b])
            && (self.exprs.is_vast(a) || self.exprs.is_vast(b));
        progress.found.literals.push(Literal { prop, fact });
        progress.stack.extend([a, b]);
    }

    fn term(&mut self, id: Id, progress: &mut Progress) {
        let args = self.exprs.children(id);
        let Some((fun, _)) = self.exprs.app(id) else { return progress.stack.extend(args) };
        for &(guard, consequence) in self.encoder.definition(id) {
            progress.stack.push(guard);
            progress.stack.extend(self.holds(guard).then_some(consequence));
        }
        match fun {
            Fun::Ite if self.exprs.sort(id) == Sort::Int => {
                let positive = self.holds(args[0]);
                let (guard, branch) =
                    (self.exprs.signed(args[0], positive), args[if positive { 1 } else { 2 }]);
                progress.stack.extend([guard, branch]);
                self.comparison(
                    Fun::IsZero,
                    guard,
                    &id.as_sum() - &self.exprs.linear(branch),
                    &mut progress.found,
                );
            }
            Fun::Concat | Fun::Div => progress.stack.extend(args),
            Fun::Product | Fun::ByZero { .. } => {
                progress.stack.extend(args);
                progress.found.opaque.push(id);
            }
            Fun::Len => self.pin(args[0], progress),
            Fun::Substr | Fun::Prefix | Fun::Suffix | Fun::FromCode => self.pin(id, progress),
            Fun::Code | Fun::Value(_) if self.encoder.value(&id.as_sum()) >= Int::ZERO => {
                self.pin(args[0], progress);
                let fact = match fun {
                    Fun::Value(base) => Fact::Numeral { string: args[0], value: id, base },
                    _ => Fact::Code { string: args[0], code: id },
                };
                progress
                    .found
                    .literals
                    .push(Literal { prop: self.exprs.at_least(&id.as_sum(), 0), fact });
            }
            Fun::FirstMatch => progress.found.opaque.push(id),
            Fun::Replace { .. } | Fun::Case { .. } | Fun::Reverse
                if !is_reduced_replace(self.exprs, id) =>
            {
                progress.stack.push(args[0]);
                match self.exprs.transducer(id) {
                    Some((input, rule)) => {
                        let fact = Fact::Replace { input, output: id, rule };
                        progress.found.literals.push(Literal { prop: Id::TRUE, fact });
                    }
                    None => progress.found.opaque.push(id),
                }
            }
            _ => {}
        }
    }

    fn pin(&mut self, string: Id, progress: &mut Progress) {
        for part in self.exprs.parts(string) {
            if self.exprs.as_word(part).is_none() && progress.found.pinned.insert(part) {
                let len = self.exprs.len(part);
                progress.stack.extend(len.terms().iter().map(|term| Id::of_atom(term.0)));
                progress.stack.push(part);
            }
        }
    }
}
