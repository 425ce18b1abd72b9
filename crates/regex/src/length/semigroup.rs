//! The lengths of a star: all sums of the lengths of its body.
//!
//! Take the least positive length as a modulus. The least sum of each residue is a shortest path
//! among the residues, and every larger member of that residue is a sum too.
//!
//! Invariant: a sum recorded for a residue is the least one, and so is that sum less its last summand.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use sigmastar_base::ops::Gcd;
use sigmastar_base::{Budget, Stop, UBig};

use super::{End, Lengths, Progression};
use crate::tuning::LISTED_PER_RESIDUE;

pub(super) struct Semigroup {
    /// Zero if there is no positive length.
    modulus: UBig,
    /// For each residue that is reached, its least sum and the last summand of that.
    least: BTreeMap<UBig, (UBig, UBig)>,
}

impl Semigroup {
    pub fn generated_by(lengths: &Lengths, budget: &Budget) -> Result<Semigroup, Stop> {
        let lengths = lengths.meet(&Progression::at_least(1u8), budget)?;
        let mut least = BTreeMap::from([Default::default()]);
        let Some(modulus) = lengths.min().cloned() else {
            return Ok(Semigroup { modulus: UBig::ZERO, least });
        };
        let (mut generators, mut cost) = (BTreeMap::<UBig, UBig>::new(), 0);
        for part in lengths.parts() {
            let residues = usize::try_from(&modulus / (&modulus).gcd(part.step()));
            cost = cost.max(4 * part.cost());
            for len in part.members().take(residues.unwrap_or(usize::MAX)) {
                budget.spend(cost)?;
                let least = generators.entry(&len % &modulus).or_insert_with(|| len.clone());
                *least = len.min(least.clone());
            }
        }
        let mut frontier = BinaryHeap::from([Reverse(UBig::ZERO)]);
        while let Some(Reverse(sum)) = frontier.pop() {
            if least[&(&sum % &modulus)].0 != sum {
                continue;
            }
            for summand in generators.values() {
                budget.spend(cost)?;
                let next = &sum + summand;
                let residue = &next % &modulus;
                if least.get(&residue).is_none_or(|known| next < known.0) {
                    least.insert(residue, (next.clone(), summand.clone()));
                    frontier.push(Reverse(next));
                }
            }
        }
        Ok(Semigroup { modulus, least })
    }

    pub fn lengths(&self, budget: &Budget) -> Result<Lengths, Stop> {
        if self.modulus.is_zero() {
            return Ok(Progression::point(0u8).into());
        }
        let starts = self.least.values().map(|sum| &sum.0);
        let gapless = starts.clone().max().cloned().unwrap_or_default();
        let is_listed = &gapless / &self.modulus <= LISTED_PER_RESIDUE.into();
        let mut parts = Vec::new();
        for start in starts {
            let part =
                Progression::new(start.clone(), self.modulus.clone(), End::At(gapless.clone()));
            budget.spend(4 * part.cost())?;
            if is_listed {
                parts.extend(part.members().map(Progression::point));
            } else {
                parts.push(part);
            }
        }
        parts.push(Progression::new(gapless, &self.modulus / self.least.len(), End::Never));
        Lengths::of(parts, budget)
    }

    /// Lengths of the body, each with how often it is taken, that add up to the member `len`.
    pub fn summands(&self, len: &UBig, budget: &Budget) -> Result<BTreeMap<UBig, UBig>, Stop> {
        let mut summands = BTreeMap::new();
        if self.modulus.is_zero() {
            return Ok(summands);
        }
        let mut sum = self.least[&(len % &self.modulus)].0.clone();
        summands.insert(self.modulus.clone(), (len - &sum) / &self.modulus);
        while !sum.is_zero() {
            budget.spend(4)?;
            let (_, last) = &self.least[&(&sum % &self.modulus)];
            *summands.entry(last.clone()).or_default() += 1u8;
            sum -= last;
        }
        Ok(summands)
    }
}
