//! Integer expressions as sums of atoms, and the intervals of those.
//!
//! Invariant: an atom's interval holds under every assignment. The encoder asserts it, because
//! the comparisons that would say so are rewritten to `true`.

use sigmastar_arith::{Int, Linear};
use sigmastar_base::MAX_SMT_CHAR;
use sigmastar_formula::Sort;

use super::{Args, Exprs, Fun, Id, Node};
use crate::rules::Schema;

/// Bounds on an integer; `None` for no bound.
#[derive(Clone, Debug, Default)]
pub struct Interval {
    pub min: Option<Int>,
    pub max: Option<Int>,
}

impl Interval {
    /// The interval of `sum`, given those of its atoms.
    pub fn of_sum(sum: &Linear, mut of_atom: impl FnMut(Id) -> Interval) -> Interval {
        let (mut min, mut max) = (Some(sum.offset().clone()), Some(sum.offset().clone()));
        for (var, factor) in sum.terms() {
            let atom = of_atom(Id::of_atom(*var));
            let (low, high) =
                if factor.is_positive() { (atom.min, atom.max) } else { (atom.max, atom.min) };
            min = min.zip(low).map(|(min, low)| &min + &(&low * factor));
            max = max.zip(high).map(|(max, high)| &max + &(&high * factor));
            if min.is_none() && max.is_none() {
                break;
            }
        }
        Interval { min, max }
    }
}

impl Exprs<'_> {
    /// An integer expression as a sum.
    pub fn linear(&self, id: Id) -> Linear {
        match self.node(id) {
            Node::Sum(sum) => sum.clone(),
            _ => id.as_sum(),
        }
    }

    /// A sum as an expression.
    pub fn sum(&mut self, sum: Linear) -> Id {
        match sum.terms() {
            [(var, factor)] if *factor == Int::ONE && sum.offset().is_zero() => Id::of_atom(*var),
            _ => self.intern(Node::Sum(sum), Sort::Int),
        }
    }

    pub fn int(&mut self, value: impl Into<Int>) -> Id {
        self.sum(Linear::constant(value))
    }

    pub fn as_int(&self, id: Id) -> Option<&Int> {
        match self.node(id) {
            Node::Sum(sum) => sum.as_constant(),
            _ => None,
        }
    }

    pub fn interval(&self, sum: &Linear) -> Interval {
        Interval::of_sum(sum, |atom| self.intervals.get(&atom).cloned().unwrap_or_default())
    }

    /// Whether the intervals show that `a <= b` always holds.
    pub fn entails_le(&self, a: &Linear, b: &Linear) -> bool {
        self.interval(&(a - b)).max.is_some_and(|max| !max.is_positive())
    }

    pub(super) fn atom_interval(&self, fun: Fun, args: &[Id]) -> Interval {
        let from = |min: i64| Interval { min: Some(min.into()), max: None };
        match fun {
            Fun::Len
            | Fun::Count(_)
            | Fun::Mismatch
            | Fun::Matches { .. }
            | Fun::Uses(_)
            | Fun::Rank => from(0),
            Fun::Value(_) | Fun::LastIndex | Fun::FirstMatch => from(-1),
            Fun::Product if args[0] == args[1] => from(0),
            Fun::Code => Interval { max: Some(MAX_SMT_CHAR.into()), ..from(-1) },
            Fun::Ite => {
                let [a, b] = [args[1], args[2]].map(|branch| self.interval(&self.linear(branch)));
                Interval {
                    min: a.min.zip(b.min).map(|(a, b)| a.min(b)),
                    max: a.max.zip(b.max).map(|(a, b)| a.max(b)),
                }
            }
            _ => Interval::default(),
        }
    }

    /// Records that `sum`, which the caller knows never to be negative, is not.
    pub fn note_natural(&mut self, sum: &Linear) {
        if let [(var, _)] = sum.terms()
            && *sum == Linear::var(*var)
            && let Some(interval) = self.intervals.get_mut(&Id::of_atom(*var))
        {
            interval.min = interval.min.take().max(Some(Int::ZERO));
        }
    }

    /// Counts the lemma that `atom` lies in its interval, if it has one.
    pub fn note_interval(&mut self, atom: Id) {
        let Interval { min, max } = self.interval(&atom.as_sum());
        let above = min.map(|min| (-&atom.as_sum()).plus(min));
        for excess in above.into_iter().chain(max.map(|max| atom.as_sum().plus(-max))) {
            let within =
                self.steps.is_some().then(|| self.raw_of_sums(Fun::AtMostZero, &[&excess]));
            self.note_lemma(Schema::Interval, &[], within.as_slice());
        }
    }

    /// As [`Exprs::raw`].
    pub fn raw_of_sums(&mut self, fun: Fun, sums: &[&Linear]) -> Id {
        let args: Args = sums.iter().map(|&sum| self.sum(sum.clone())).collect();
        self.raw(fun, &args)
    }

    /// The variable with this number among those that range over the natural numbers in hints.
    pub fn parameter(&mut self, number: usize) -> Linear {
        while self.parameters.len() <= number {
            let var = self.fresh(Sort::Int);
            self.intervals.insert(var, Interval { min: Some(Int::ZERO), max: None });
            self.parameters.push(var);
        }
        self.parameters[number].as_sum()
    }
}

/// The sum of `parts`, added pairwise so that many of them take near-linear time.
pub fn total(parts: &[Linear]) -> Linear {
    match parts {
        [] => Linear::default(),
        [only] => only.clone(),
        _ => {
            let (left, right) = parts.split_at(parts.len() / 2);
            &total(left) + &total(right)
        }
    }
}
