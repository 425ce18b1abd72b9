//! Sets of lengths as finite unions of arithmetic progressions.
//!
//! Invariant: every operation is exact; one that would need too many progressions says so.

use num_integer::Integer;
use sigmastar_base::ops::{ExtendedGcd, RemEuclid};
use sigmastar_base::{Budget, IBig, Stop, UBig};

use crate::tuning::{FEW_PROGRESSIONS, MAX_PROGRESSIONS};

/// The `last` of a progression that has none.
pub(crate) const ENDLESS: u128 = u128::MAX;
/// Sums give up above this, so that their arithmetic cannot overflow.
pub(crate) const MAX_SUMMAND: u128 = 1 << 120;

/// The lengths `start`, `start + step`, and so on up to `last`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Progression {
    start: u128,
    /// Positive; 1 for a single length.
    step: u128,
    /// A member, or `ENDLESS`.
    last: u128,
}

impl Progression {
    pub(crate) fn new(start: u128, step: u128, limit: u128) -> Self {
        let last = if limit == ENDLESS { limit } else { limit - (limit - start) % step };
        Progression { start, step: if last == start { 1 } else { step }, last }
    }

    pub(crate) fn point(len: u128) -> Self {
        Progression::new(len, 1, len)
    }

    /// The least member.
    pub fn start(&self) -> u128 {
        self.start
    }

    /// The distance between neighbours; 1 for a single length.
    pub fn step(&self) -> u128 {
        self.step
    }

    /// The greatest member, if there is one.
    pub fn last(&self) -> Option<u128> {
        (self.last != ENDLESS).then_some(self.last)
    }

    fn size(&self) -> u128 {
        self.last().map_or(ENDLESS, |last| (last - self.start) / self.step + 1)
    }

    pub(crate) fn contains(&self, len: &UBig) -> bool {
        match u128::try_from(len) {
            Ok(len) => self.holds(len),
            Err(_) => self.last == ENDLESS && (len - self.start) % self.step == 0,
        }
    }

    fn holds(&self, len: u128) -> bool {
        (self.start..=self.last).contains(&len) && (len - self.start).is_multiple_of(self.step)
    }

    pub(crate) fn clip(&self, min: u128, max: u128) -> Option<Progression> {
        let skipped = min.saturating_sub(self.start).checked_next_multiple_of(self.step)?;
        let (start, limit) = (self.start.checked_add(skipped)?, self.last.min(max));
        (start <= limit).then(|| Progression::new(start, self.step, limit))
    }

    pub(crate) fn members(self) -> impl Iterator<Item = u128> {
        std::iter::successors(Some(self.start), move |len| len.checked_add(self.step))
            .take_while(move |&len| len <= self.last)
    }

    /// The common members, by the Chinese remainder theorem. Fails if they are too large to hold.
    pub(crate) fn meet(&self, other: &Progression) -> Result<Option<Progression>, Stop> {
        let (min, max) = (self.start.max(other.start), self.last.min(other.last));
        if self.step == 1 || other.step == 1 {
            return Ok(if self.step == 1 { other } else { self }.clip(min, max));
        }
        let (gcd, inverse, _) = UBig::from(self.step).gcd_ext(UBig::from(other.step));
        let (gcd, gap) = (IBig::from(gcd), IBig::from(other.start) - self.start);
        if !(&gap % &gcd).is_zero() {
            return Ok(None);
        }
        let step = IBig::from(self.step) / &gcd * other.step;
        let common = gap / gcd * inverse * self.step + self.start;
        let start = (common - min).rem_euclid(step.clone()) + min;
        match (u128::try_from(start), u128::try_from(step)) {
            (Ok(start), Ok(step)) if start < ENDLESS => {
                Ok((start <= max).then(|| Progression::new(start, step, max)))
            }
            _ => Err(Stop::Memory),
        }
    }

    /// Takes in `next`, which starts no earlier, if the two are one progression.
    fn absorb(&mut self, next: &Progression) -> bool {
        let (single, next_single) = (self.start == self.last, next.start == next.last);
        let step = if single && !next_single { next.step } else { self.step };
        if next.start > self.last.saturating_add(step) {
            return false;
        }
        let aligned = (next.start - self.start).is_multiple_of(step);
        let inside = next.last <= self.last && (next_single || next.step.is_multiple_of(step));
        let continues = next_single || next.step == step;
        if aligned && (inside || continues) {
            *self = Progression::new(self.start, step, self.last.max(next.last));
        }
        aligned && (inside || continues)
    }

    /// Pushes progressions whose union is all sums of a member of each.
    fn sum(mut self, mut other: Progression, sums: &mut Vec<Progression>) -> Option<()> {
        let large = |p: &Progression| p.last().unwrap_or(p.start).max(p.step) > MAX_SUMMAND;
        if large(&self) || large(&other) {
            return None;
        }
        // Cut `other` into strands that step by a multiple of `self`'s step. If `self` bridges
        // the gaps of a strand, their sum is one progression; else each member is a strand.
        let period = (self.step / self.step.gcd(&other.step)).checked_mul(other.step)?;
        let strands = |a: &Progression, b: &Progression| {
            if a.size() >= period / a.step { b.size().min(period / b.step) } else { b.size() }
        };
        if strands(&other, &self) < strands(&self, &other) {
            std::mem::swap(&mut self, &mut other);
        }
        let count = strands(&self, &other);
        if count > MAX_PROGRESSIONS || count.checked_mul(other.step)? > MAX_SUMMAND {
            return None;
        }
        for start in (0..count).map(|index| other.start + index * other.step) {
            let last = if count == other.size() {
                start
            } else {
                Progression::new(start, period, other.last).last
            };
            sums.push(Progression::new(
                self.start + start,
                self.step,
                self.last.saturating_add(last),
            ));
        }
        Some(())
    }
}

/// A set of lengths.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lengths {
    /// Ascending by start.
    parts: Vec<Progression>,
}

impl FromIterator<Progression> for Lengths {
    fn from_iter<I: IntoIterator<Item = Progression>>(parts: I) -> Self {
        Lengths::of(parts.into_iter().collect(), &Budget::unlimited()).expect("it has no limit")
    }
}

impl Lengths {
    /// The union of `sorted`, which need not be so yet.
    pub(crate) fn of(mut sorted: Vec<Progression>, budget: &Budget) -> Result<Lengths, Stop> {
        budget.spend(2 * sorted.len())?;
        // From the first endless run on, the other parts have nothing to add.
        let run = sorted.iter().filter(|p| p.step == 1 && p.last == ENDLESS).min().copied();
        if let Some(run) = run {
            let before = |p: &Progression| p.clip(0, run.start.checked_sub(1)?);
            sorted = sorted.iter().filter_map(before).chain([run]).collect();
        }
        sorted.sort_unstable_by_key(|p| (p.start, std::cmp::Reverse(p.last), p.step));
        let mut parts: Vec<Progression> = Vec::new();
        for next in sorted {
            let recent = parts.len().min(MAX_PROGRESSIONS as usize);
            let tried = parts.iter_mut().rev().take(recent).position(|part| part.absorb(&next));
            budget.spend(1 + tried.unwrap_or(recent) / 16)?;
            if tried.is_none() {
                parts.push(next);
            }
        }
        Ok(Lengths { parts })
    }

    /// With each three or more single lengths in a row at equal distances as one progression.
    fn with_strides(&self) -> Vec<Progression> {
        let (points, mut parts): (Vec<_>, Vec<_>) =
            self.parts.iter().copied().partition(|part| part.start == part.last);
        let mut rest = &points[..];
        while let [first, others @ ..] = rest {
            let step = others.first().map_or(0, |second| second.start - first.start);
            let more =
                rest.windows(2).take_while(|pair| pair[1].start - pair[0].start == step).count();
            let more = if more < 2 || step == 0 { 0 } else { more };
            parts.push(Progression::new(first.start, step.max(1), rest[more].start));
            rest = &others[more..];
        }
        parts
    }

    /// Progressions whose union is the set.
    pub fn parts(&self) -> &[Progression] {
        &self.parts
    }

    /// Whether the set holds `len`.
    pub fn contains(&self, len: &UBig) -> bool {
        self.parts.iter().any(|part| part.contains(len))
    }

    /// The least member.
    pub fn min(&self) -> Option<u128> {
        self.parts.first().map(|part| part.start)
    }

    pub(crate) fn meet(&self, other: &Progression, budget: &Budget) -> Result<Lengths, Stop> {
        let mut parts = Vec::new();
        for part in &self.parts {
            budget.spend(2)?;
            parts.extend(part.meet(other)?);
        }
        Lengths::of(parts, budget)
    }

    /// All sums of a member of each, or `None` if that takes too many progressions.
    pub(crate) fn sum(&self, other: &Lengths, budget: &Budget) -> Result<Option<Lengths>, Stop> {
        let mut sums = Vec::new();
        for (a, b) in self.pairs(other) {
            let before = sums.len();
            if a.sum(b, &mut sums).is_none() || sums.len() as u128 > 16 * MAX_PROGRESSIONS {
                return Ok(None);
            }
            budget.spend(8 + 2 * (sums.len() - before))?;
        }
        let mut sum = Lengths::of(sums, budget)?;
        if sum.parts.len() > FEW_PROGRESSIONS {
            sum = Lengths::of(sum.with_strides(), budget)?;
        }
        Ok((sum.parts.len() as u128 <= MAX_PROGRESSIONS).then_some(sum))
    }

    /// A member that leaves a member of `other` when taken from `total`.
    pub(crate) fn split(
        &self,
        other: &Lengths,
        total: &UBig,
        budget: &Budget,
    ) -> Result<Option<UBig>, Stop> {
        for (a, b) in self.pairs(other) {
            budget.spend(2)?;
            let start = UBig::from(a.start);
            let mut cut = match b.last().map(|last| &start + last) {
                Some(reach) if reach < *total => {
                    start + (total - reach + a.step - 1u8) / a.step * a.step
                }
                _ => start,
            };
            // The residues modulo `b.step` repeat after this many members.
            for _ in 0..b.step / a.step.gcd(&b.step) {
                budget.spend(4)?;
                if &cut + b.start > *total || !a.contains(&cut) {
                    break;
                }
                if b.contains(&(total - &cut)) {
                    return Ok(Some(cut));
                }
                cut += a.step;
            }
        }
        Ok(None)
    }

    fn pairs<'a>(
        &'a self,
        other: &'a Lengths,
    ) -> impl Iterator<Item = (Progression, Progression)> + 'a {
        self.parts.iter().flat_map(|&a| other.parts.iter().map(move |&b| (a, b)))
    }
}
