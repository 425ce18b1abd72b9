//! The lengths of a star: all sums of the lengths of its body.
//!
//! Take the least positive length as a modulus. The least sum of each residue is a shortest path
//! among the residues, and every larger member of that residue is a sum too.
//!
//! Invariant: a sum recorded for a residue is the least one, and so is that sum less its last summand.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use num_integer::Integer;
use sigmastar_base::{Budget, Stop, UBig};

use super::{ENDLESS, Lengths, Progression};
use crate::tuning::LISTED_PER_RESIDUE;

pub(super) struct Semigroup {
    /// Zero if there is no positive length.
    modulus: u128,
    /// For each residue that is reached, its least sum and the last summand of that.
    least: BTreeMap<u128, (u128, u128)>,
}

impl Semigroup {
    pub fn generated_by(lengths: &Lengths, budget: &Budget) -> Result<Semigroup, Stop> {
        let lengths = lengths.meet(&Progression::new(1, 1, ENDLESS), budget)?;
        let Some(modulus) = lengths.min() else {
            return Ok(Semigroup { modulus: 0, least: [(0, (0, 0))].into() });
        };
        let mut generators = BTreeMap::new();
        for part in lengths.parts() {
            let residues = modulus / modulus.gcd(&part.step());
            for (len, _) in part.members().zip(0..residues) {
                budget.spend(4)?;
                let least = generators.entry(len % modulus).or_insert(len);
                *least = len.min(*least);
            }
        }
        let mut least = BTreeMap::from([(0, (0, 0))]);
        let mut frontier = BinaryHeap::from([Reverse(0u128)]);
        while let Some(Reverse(sum)) = frontier.pop() {
            if least[&(sum % modulus)].0 != sum {
                continue;
            }
            budget.spend(4 * generators.len())?;
            for &summand in generators.values() {
                let next = sum.checked_add(summand).filter(|&next| next < ENDLESS);
                let next = next.ok_or(Stop::Memory)?;
                let known = least.entry(next % modulus).or_insert((ENDLESS, 0));
                if next < known.0 {
                    *known = (next, summand);
                    frontier.push(Reverse(next));
                }
            }
        }
        Ok(Semigroup { modulus, least })
    }

    pub fn lengths(&self, budget: &Budget) -> Result<Lengths, Stop> {
        if self.modulus == 0 {
            return Ok(Lengths::from_iter([Progression::point(0)]));
        }
        let (residues, starts) = (self.least.len() as u128, self.least.values().map(|sum| sum.0));
        let gapless = starts.clone().max().unwrap_or(0);
        let before = starts.map(|start| Progression::new(start, self.modulus, gapless));
        let rest = Progression::new(gapless, self.modulus / residues, ENDLESS);
        if gapless / self.modulus > LISTED_PER_RESIDUE {
            return Lengths::of(before.chain([rest]).collect(), budget);
        }
        let listed = before.flat_map(|part| part.members()).map(Progression::point);
        Lengths::of(listed.chain([rest]).collect(), budget)
    }

    /// Lengths of the body, each with how often it is taken, that add up to the member `len`.
    pub fn summands(&self, len: &UBig, budget: &Budget) -> Result<BTreeMap<u128, UBig>, Stop> {
        let mut summands = BTreeMap::new();
        if self.modulus == 0 {
            return Ok(summands);
        }
        let (mut sum, _) = self.least[&(len % self.modulus)];
        summands.insert(self.modulus, (len - sum) / self.modulus);
        while sum > 0 {
            budget.spend(4)?;
            let (_, last) = self.least[&(sum % self.modulus)];
            *summands.entry(last).or_default() += 1u8;
            sum -= last;
        }
        Ok(summands)
    }
}
