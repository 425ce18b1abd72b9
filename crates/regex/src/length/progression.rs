//! Arithmetic progressions of natural numbers of any size.
//!
//! Invariant: a progression is not empty, and one with a single member has the step 1.

use sigmastar_base::ops::{BitTest, ExtendedGcd, Gcd, RemEuclid};
use sigmastar_base::{IBig, UBig};

use crate::tuning::MAX_PROGRESSIONS;

/// An upper bound, if there is one.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum End {
    At(UBig),
    Never,
}

impl End {
    pub fn get(&self) -> Option<&UBig> {
        match self {
            End::At(last) => Some(last),
            End::Never => None,
        }
    }

    pub fn allows(&self, len: &UBig) -> bool {
        self.get().is_none_or(|last| len <= last)
    }

    pub fn plus(&self, other: &End) -> End {
        self.get().zip(other.get()).map(|(a, b)| a + b).into()
    }
}

impl From<Option<UBig>> for End {
    fn from(last: Option<UBig>) -> End {
        last.map_or(End::Never, End::At)
    }
}

/// The lengths `start`, `start + step`, and so on up to `last`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Progression {
    pub(super) start: UBig,
    pub(super) step: UBig,
    /// At a member.
    pub(super) end: End,
}

impl Progression {
    /// `limit` allows `start`, and `step` is positive.
    pub(crate) fn new(start: impl Into<UBig>, step: impl Into<UBig>, limit: End) -> Self {
        let (start, step) = (start.into(), step.into());
        let end = End::from(limit.get().map(|limit| limit - (limit - &start) % &step));
        Progression { step: if end.get() == Some(&start) { UBig::ONE } else { step }, start, end }
    }

    /// From `start` to at most `limit`. Panics if that leaves no member, or if `step` is 0.
    pub fn up_to(start: UBig, step: UBig, limit: Option<UBig>) -> Self {
        assert!(!step.is_zero(), "the step must be positive");
        Progression::new(start, step, limit.into())
    }

    pub(crate) fn point(len: impl Into<UBig>) -> Self {
        let start = len.into();
        Progression { step: UBig::ONE, end: End::At(start.clone()), start }
    }

    /// Every length from `start` on.
    pub(crate) fn at_least(start: impl Into<UBig>) -> Self {
        Progression::new(start, 1u8, End::Never)
    }

    /// The least member.
    pub fn start(&self) -> &UBig {
        &self.start
    }

    /// The distance between neighbours; 1 for a single length.
    pub fn step(&self) -> &UBig {
        &self.step
    }

    /// The greatest member, if there is one.
    pub fn last(&self) -> Option<&UBig> {
        self.end.get()
    }

    pub(super) fn is_point(&self) -> bool {
        self.last() == Some(&self.start)
    }

    /// The steps of the budget that an operation on its numbers takes.
    pub(crate) fn cost(&self) -> usize {
        let words = self.last().unwrap_or(&self.start).bit_len().max(self.step.bit_len()) / 64;
        1 + words / 2 + words * words / 256
    }

    fn size(&self) -> End {
        self.last().map(|last| (last - &self.start) / &self.step + 1u8).into()
    }

    pub(crate) fn contains(&self, len: &UBig) -> bool {
        self.start <= *len && self.end.allows(len) && divides(&self.step, &(len - &self.start))
    }

    pub(crate) fn clip(&self, min: &UBig, max: &End) -> Option<Progression> {
        let mut start = self.start.clone();
        if start < *min {
            start += (min - &start + &self.step - 1u8) / &self.step * &self.step;
        }
        let limit = max.min(&self.end);
        limit.allows(&start).then(|| Progression::new(start, self.step.clone(), limit.clone()))
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = UBig> + '_ {
        std::iter::successors(Some(self.start.clone()), |len| Some(len + &self.step))
            .take_while(|len| self.end.allows(len))
    }

    /// The common members, by the Chinese remainder theorem.
    pub(crate) fn meet(&self, other: &Progression) -> Option<Progression> {
        let (min, max) = ((&self.start).max(&other.start), (&self.end).min(&other.end));
        if self.step.is_one() || other.step.is_one() {
            return if self.step.is_one() { other } else { self }.clip(min, max);
        }
        let (gcd, inverse, _) = (&self.step).gcd_ext(&other.step);
        let gap = IBig::from(other.start.clone()) - &self.start;
        if !(&gap % &gcd).is_zero() {
            return None;
        }
        let step = &self.step / &gcd * &other.step;
        let common = gap / gcd * inverse * &self.step + &self.start;
        let start = (common - min).rem_euclid(IBig::from(step.clone())) + min;
        max.allows(&start).then(|| Progression::new(start, step, max.clone()))
    }

    /// Takes in `next`, which starts no earlier, if the two are one progression.
    pub(super) fn absorb(&mut self, next: &Progression) -> bool {
        let single = next.is_point();
        let step = if self.is_point() && !single { &next.step } else { &self.step };
        let is_one = self.last().is_none_or(|last| next.start <= last + step)
            && (single
                || next.step == *step
                || (next.end <= self.end && divides(step, &next.step)))
            && divides(step, &(&next.start - &self.start));
        if is_one && next.end > self.end {
            (self.step, self.end) = (step.clone(), next.end.clone());
        }
        is_one
    }

    /// Pushes progressions whose union is all sums of a member of each, unless they are too many.
    pub(super) fn sum(&self, other: &Progression, sums: &mut Vec<Progression>) -> Option<()> {
        // Cut `b` into strands that step by a multiple of `a`'s step. If `a` bridges the gaps of
        // a strand, their sum is one progression; else each member is a strand.
        let period = &self.step / (&self.step).gcd(&other.step) * &other.step;
        let strands = |a: &Progression, b: &Progression| {
            let bridges = a.size().allows(&(&period / &a.step));
            if bridges { b.size().min(End::At(&period / &b.step)) } else { b.size() }
        };
        let (a, b, count) = match (strands(self, other), strands(other, self)) {
            (own, swapped) if swapped < own => (other, self, swapped),
            (own, _) => (self, other, own),
        };
        let are_points = count == b.size();
        let count = usize::try_from(count.get()?).ok().filter(|&n| n <= MAX_PROGRESSIONS)?;
        for start in b.members().take(count) {
            let end = if are_points {
                End::At(start.clone())
            } else {
                Progression::new(start.clone(), period.clone(), b.end.clone()).end
            };
            sums.push(Progression::new(start + &a.start, a.step.clone(), a.end.plus(&end)));
        }
        Some(())
    }
}

fn divides(step: &UBig, distance: &UBig) -> bool {
    step.is_one() || (distance % step).is_zero()
}
