//! Rebuilding expressions with some of their parts replaced.
//!
//! Invariant: a definition that turns out to depend on itself is dropped, so the result never
//! mentions a variable that was replaced.

use std::cmp::Ordering;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, deep};

use crate::expr::{Args, Exprs, Fun, Id, Interval};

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
