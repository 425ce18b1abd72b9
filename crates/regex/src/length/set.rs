//! Sets of lengths as finite unions of arithmetic progressions.
//!
//! Invariant: every operation is exact; one that would need too many progressions says so.

use sigmastar_base::{Budget, Stop, UBig};

use super::{End, Progression};
use crate::tuning::{FEW_PROGRESSIONS, MAX_PROGRESSIONS};

/// A set of lengths.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Lengths {
    /// Ascending by start.
    parts: Vec<Progression>,
}

impl From<Progression> for Lengths {
    fn from(part: Progression) -> Self {
        Lengths { parts: vec![part] }
    }
}

impl Lengths {
    /// The union of `given`.
    pub fn of(mut given: Vec<Progression>, budget: &Budget) -> Result<Lengths, Stop> {
        budget.spend(2 * given.len())?;
        // From the first endless run on, the other parts have nothing to add.
        let run = given.iter().filter(|p| p.step.is_one() && p.end == End::Never).min().cloned();
        if let Some(run) = run {
            let end = (!run.start.is_zero()).then(|| End::At(&run.start - 1u8));
            let before = |p: &Progression| p.clip(&UBig::ZERO, end.as_ref()?);
            given = given.iter().filter_map(before).chain([run]).collect();
        }
        given
            .sort_unstable_by(|a, b| (&a.start, &b.end, &a.step).cmp(&(&b.start, &a.end, &b.step)));
        let mut parts: Vec<Progression> = Vec::new();
        for next in given {
            let recent = parts.len().min(MAX_PROGRESSIONS);
            let tried = parts.iter_mut().rev().take(recent).position(|part| part.absorb(&next));
            budget.spend(next.cost() * (1 + tried.unwrap_or(recent) / 8))?;
            if tried.is_none() {
                parts.push(next);
            }
        }
        Ok(Lengths { parts })
    }

    /// With each three or more single lengths in a row at equal distances as one progression.
    fn with_strides(self) -> Vec<Progression> {
        let (points, mut parts): (Vec<_>, Vec<_>) =
            self.parts.into_iter().partition(Progression::is_point);
        let mut rest = &points[..];
        while let [first, others @ ..] = rest {
            let step = others.first().map_or(UBig::ZERO, |second| &second.start - &first.start);
            let more =
                rest.windows(2).take_while(|pair| &pair[1].start - &pair[0].start == step).count();
            let more = if more < 2 || step.is_zero() { 0 } else { more };
            let end = rest[more].end.clone();
            parts.push(Progression::new(first.start.clone(), step.max(UBig::ONE), end));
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
    pub fn min(&self) -> Option<&UBig> {
        self.parts.first().map(Progression::start)
    }

    pub(crate) fn meet(&self, other: &Progression, budget: &Budget) -> Result<Lengths, Stop> {
        let mut parts = Vec::new();
        for part in &self.parts {
            budget.spend(part.cost() + other.cost())?;
            parts.extend(part.meet(other));
        }
        Lengths::of(parts, budget)
    }

    /// All sums of a member of each, or `None` if that takes too many progressions.
    pub(crate) fn sum(&self, other: &Lengths, budget: &Budget) -> Result<Option<Lengths>, Stop> {
        let mut sums = Vec::new();
        for (a, b) in self.pairs(other) {
            let before = sums.len();
            if a.sum(b, &mut sums).is_none() || sums.len() > 16 * MAX_PROGRESSIONS {
                return Ok(None);
            }
            budget.spend((a.cost() + b.cost()) * (4 + sums.len() - before))?;
        }
        let mut sum = Lengths::of(sums, budget)?;
        if sum.parts.len() > FEW_PROGRESSIONS {
            sum = Lengths::of(sum.with_strides(), budget)?;
        }
        Ok((sum.parts.len() <= MAX_PROGRESSIONS).then_some(sum))
    }

    /// A member that leaves a member of `other` when taken from `total`.
    pub(crate) fn split(
        &self,
        other: &Lengths,
        total: &UBig,
        budget: &Budget,
    ) -> Result<Option<UBig>, Stop> {
        for (a, b) in self.pairs(other) {
            let cost = a.cost() + b.cost();
            budget.spend(cost)?;
            let least =
                b.last().filter(|&last| last < total).map_or(UBig::ZERO, |last| total - last);
            let most = (b.start <= *total).then(|| End::At(total - &b.start));
            let Some(cuts) = most.and_then(|most| a.clip(&least, &most)) else { continue };
            // The cuts that leave the residue of `b`.
            let residue = (total - &b.start) % &b.step;
            if let Some(cuts) = cuts.meet(&Progression::new(residue, b.step.clone(), End::Never)) {
                return Ok(Some(cuts.start));
            }
        }
        Ok(None)
    }

    fn pairs<'a>(
        &'a self,
        other: &'a Lengths,
    ) -> impl Iterator<Item = (&'a Progression, &'a Progression)> {
        self.parts.iter().flat_map(|a| other.parts.iter().map(move |b| (a, b)))
    }
}
