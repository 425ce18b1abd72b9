//! Rebuilding expressions with some of their parts replaced.
//!
//! Invariant: a definition that turns out to depend on itself is dropped, so the result never
//! mentions a variable that was replaced.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, deep};

use super::{Args, Exprs, Fun, Id, Interval, Node, total};

impl Exprs<'_> {
    /// `fun(args)`, through the constructor of `fun`.
    pub fn apply(&mut self, fun: Fun, args: &[Id]) -> Id {
        let int = |exprs: &Self, index: usize| exprs.linear(args[index]);
        let sum = match fun {
            Fun::Len => self.len(args[0]),
            Fun::Div => self.quotient(int(self, 0), int(self, 1)),
            Fun::Product => self.product(int(self, 0), int(self, 1)),
            Fun::Code => self.code(args[0]),
            Fun::Value(base) => self.value(args[0], base),
            Fun::Not => return self.not(args[0]),
            Fun::And => return self.and(args),
            Fun::Iff | Fun::Equal | Fun::SameLanguage => return self.same(args[0], args[1]),
            Fun::Ite => return self.ite(args[0], args[1], args[2]),
            Fun::AtMostZero => return self.at_most_zero(int(self, 0)),
            Fun::IsZero => return self.is_zero(int(self, 0)),
            Fun::Member => return self.member(args[0], args[1]),
            Fun::Contains => return self.contains(args[0], args[1]),
            Fun::Less => return self.less(args[0], args[1]),
            Fun::Concat => return self.concat(args),
            Fun::Substr => return self.substr(args[0], int(self, 1), int(self, 2)),
            Fun::Before => return self.before(args[0], args[1]),
            Fun::After => return self.after(args[0], args[1]),
            Fun::Name => return self.name(args[0]),
            Fun::FromInt => return self.numeral_of(args[0]),
            Fun::FromCode => return self.char_of(args[0]),
            Fun::Replace { all } => return self.replace(args[0], args[1], args[2], all),
            Fun::ToRe
            | Fun::Range
            | Fun::ReConcat
            | Fun::ReUnion
            | Fun::ReInter
            | Fun::ReNot
            | Fun::ReLoop(..) => {
                return self.regex(fun, args);
            }
            Fun::ByZero { .. }
            | Fun::Count(_)
            | Fun::Index
            | Fun::Rank
            | Fun::Prefix
            | Fun::Suffix
            | Fun::Skolem(_) => {
                return self.raw(fun, args);
            }
        };
        self.sum(sum)
    }

    /// `id` with `children` in place of its own.
    pub fn with_children(&mut self, id: Id, children: &[Id]) -> Id {
        match self.node(id) {
            Node::App(fun, _) => self.apply(*fun, children),
            Node::Sum(sum) => {
                let scaled = sum
                    .terms()
                    .iter()
                    .zip(children)
                    .map(|(term, &child)| self.linear(child).scaled(&term.1));
                let parts: Vec<Linear> =
                    scaled.chain([Linear::constant(sum.offset().clone())]).collect();
                self.sum(total(&parts))
            }
            _ => id,
        }
    }
}

/// A simultaneous replacement, applied to its own results too.
#[derive(Default)]
pub struct Substitution {
    definitions: FxHashMap<Id, Id>,
    /// The definitions being expanded.
    open: FxHashSet<Id>,
    results: FxHashMap<Id, Id>,
    /// What is asserted of sums without an offset. It decides comparisons of the same sums.
    bounds: FxHashMap<Linear, Interval>,
}

impl Substitution {
    /// Replaces `id` by `value`, unless it has a definition already. Returns whether it had none.
    pub fn define(&mut self, id: Id, value: Id) -> bool {
        let new = !self.definitions.contains_key(&id);
        self.definitions.entry(id).or_insert(value);
        new
    }

    /// Takes it as given that `sum <= 0` is `holds`.
    pub fn bound(&mut self, sum: &Linear, holds: bool) {
        let limit = -sum.offset();
        let interval = self.bounds.entry(sum.plus(limit.clone())).or_default();
        if holds {
            interval.max = interval.max.take().into_iter().chain([limit]).min();
        } else {
            interval.min = interval.min.take().max(Some(&limit + &Int::ONE));
        }
    }

    fn decided(&self, exprs: &Exprs, id: Id) -> Option<Id> {
        let (fun @ (Fun::AtMostZero | Fun::IsZero), &[sum]) = exprs.app(id)? else { return None };
        let sum = exprs.linear(sum);
        let limit = -sum.offset();
        let Interval { min, max } = self.bounds.get(&sum.plus(limit.clone()))?;
        match (fun, max.as_ref().map(|max| max.cmp(&limit))) {
            _ if min.as_ref().is_some_and(|min| *min > limit) => Some(Id::FALSE),
            (Fun::AtMostZero, Some(Ordering::Less | Ordering::Equal)) => Some(Id::TRUE),
            (_, Some(Ordering::Less)) => Some(Id::FALSE),
            _ => None,
        }
    }

    pub fn definition(&self, id: Id) -> Option<Id> {
        self.definitions.get(&id).copied()
    }

    pub fn apply(&mut self, exprs: &mut Exprs, id: Id) -> Result<Id, Stop> {
        if let Some(&known) = self.results.get(&id) {
            return Ok(known);
        }
        let result = match self.definition(id).or_else(|| self.decided(exprs, id)) {
            Some(_) if !self.open.insert(id) => id,
            Some(value) => {
                let value = deep(|| self.apply(exprs, value))?;
                // If the expansion met `id` again, that has fixed its result.
                self.results.get(&id).copied().unwrap_or(value)
            }
            None => deep(|| self.apply_below(exprs, id))?,
        };
        self.results.insert(id, result);
        Ok(result)
    }

    /// Replaces within `id`, but not `id` itself.
    pub fn apply_below(&mut self, exprs: &mut Exprs, id: Id) -> Result<Id, Stop> {
        let old = exprs.children(id);
        exprs.budget.spend(2 + old.len())?;
        let new: Args =
            old.iter().map(|&child| self.apply(exprs, child)).collect::<Result<_, _>>()?;
        if let Some((Fun::Product, _)) = exprs.app(id) {
            let product = exprs.checked_product(exprs.linear(new[0]), exprs.linear(new[1]))?;
            return Ok(exprs.sum(product));
        }
        Ok(if new == old { id } else { exprs.with_children(id, &new) })
    }
}
