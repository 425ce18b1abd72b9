//! Memberships and equations as clauses over the characters of their strings.
//!
//! A string fills its slots from the left. One that is too long for them has its first and last
//! characters there, with a gap between. A membership is a `run` of its automaton through the slots.
//! An equation is a run through the pairs of slots that face each other, and says nothing if there is
//! a gap.
//!
//! Invariant: each model of the facts extends to one of the clauses, also of those that a cut leaves.

use std::collections::BTreeMap;

use sigmastar_base::Stop;
use sigmastar_sat::{Lit, Solver};

use super::clauses::{Clauses, Halt, fresh};
use super::run::Run;
use super::{Demand, Letters, Words};
use crate::expr::{Exprs, Id};
use crate::search::Encoder;
use crate::tuning::{FEW_LETTERS, MAX_UNROLLED};

/// The place of one character.
#[derive(Clone)]
pub struct Slot {
    pub filled: Lit,
    /// For each letter, whether the character is in it.
    pub letters: Vec<Lit>,
}

pub struct Row {
    pub slots: Vec<Slot>,
    /// Whether the string has more characters than slots.
    pub overflows: Lit,
}

pub struct Slots {
    pub letters: Letters,
    /// One for each letter.
    characters: Vec<u32>,
    rows: BTreeMap<Id, Row>,
    /// The literals of all clauses so far.
    pub size: usize,
}

impl Slots {
    pub fn new(exprs: &Exprs, letters: Letters) -> Self {
        let characters = letters.characters(&exprs.regexes.classes);
        Slots { letters, characters, rows: BTreeMap::new(), size: 0 }
    }

    /// Gives `string` slots unless it has some, and returns the formula that it fits them.
    pub fn add(
        &mut self,
        exprs: &mut Exprs,
        encoder: &mut Encoder,
        string: Id,
        width: usize,
    ) -> Result<Id, Stop> {
        let len = exprs.len(string);
        let fits = exprs.at_most(&len, width);
        if self.rows.contains_key(&string) {
            return Ok(fits);
        }
        let mut slots = Vec::new();
        for count in 1..=width {
            let filled = exprs.at_least(&len, count);
            let (filled, sat) = (encoder.lit(exprs, filled)?, &mut encoder.sat);
            exprs.budget.spend(8 * self.characters.len())?;
            let letters = Vec::from_iter(self.characters.iter().map(|_| fresh(sat)));
            sat.add_clause(&[&letters[..], &[!filled]].concat());
            for (index, &letter) in letters.iter().enumerate() {
                sat.add_clause(&[!letter, filled]);
                // A second letter only adds demands, so these clauses are a help and no need.
                let others = letters[..index].iter().filter(|_| letters.len() <= FEW_LETTERS);
                others.for_each(|&other| sat.add_clause(&[!letter, !other]));
            }
            slots.push(Slot { filled, letters });
        }
        self.rows.insert(string, Row { slots, overflows: !encoder.lit(exprs, fits)? });
        Ok(fits)
    }

    /// The word in the slots of each string.
    pub fn words(&self, sat: &Solver) -> Words {
        let character = |slot: &Slot| {
            let letter = slot.letters.iter().position(|&lit| sat.value(lit) == Some(true))?;
            Some(self.characters[letter])
        };
        let word = |row: &Row| row.slots.iter().map_while(character).collect();
        self.rows.iter().map(|(&string, row)| (string, word(row))).collect()
    }

    /// Makes `prop` imply `demand`. False if that takes too many clauses.
    pub fn unroll(
        &mut self,
        exprs: &mut Exprs,
        encoder: &mut Encoder,
        prop: Id,
        demand: &Demand,
    ) -> Result<bool, Stop> {
        let (guard, truth) = (encoder.lit(exprs, prop)?, encoder.lit(exprs, Id::TRUE)?);
        let mut size = self.size;
        let clauses = &mut Clauses { sat: &mut encoder.sat, size: &mut size, budget: exprs.budget };
        let ended = match *demand {
            Demand::Accept(string, ref automaton) | Demand::Reject(string, ref automaton) => {
                let (classes, every) =
                    (&exprs.regexes.classes, matches!(demand, Demand::Reject(..)));
                let run = Run::new(automaton, every, classes, &self.characters, exprs.budget)?;
                self.member(exprs, clauses, guard, string, &run)
            }
            Demand::Equal(a, b) => self.equal(exprs, clauses, [guard, truth], [a, b]),
        };
        self.size = size;
        match ended {
            Err(Halt::Stopped(stop)) => Err(stop),
            ended => Ok(ended.is_ok()),
        }
    }

    fn member(
        &self,
        exprs: &Exprs,
        clauses: &mut Clauses,
        guard: Lit,
        string: Id,
        run: &Run,
    ) -> Result<(), Halt> {
        let mut layer = run.start(clauses, guard)?;
        for part in exprs.parts(string) {
            for &c in exprs.as_word(part).iter().flat_map(|word| word.iter()) {
                layer = run.over_character(clauses, &exprs.regexes.classes, c, &layer)?;
            }
            if let Some(row) = self.rows.get(&part) {
                layer = run.through(clauses, row, layer)?;
            }
        }
        run.finish(clauses, &layer)
    }

    /// The slots of `string`, each with the position at which its part ends.
    fn side(&self, exprs: &Exprs, string: Id, truth: Lit) -> Result<Vec<(Slot, u32)>, Halt> {
        let mut side = Vec::new();
        for part in exprs.parts(string) {
            let mut slots = self.rows.get(&part).map_or(Vec::new(), |row| row.slots.clone());
            for &c in exprs.as_word(part).iter().flat_map(|word| word.iter()) {
                let letters = self.characters.iter().map(|&d| if c == d { truth } else { !truth });
                exprs.budget.spend(self.characters.len())?;
                slots.push(Slot { filled: truth, letters: letters.collect() });
            }
            exprs.budget.spend(slots.len())?;
            let end = (side.len() + slots.len()) as u32;
            side.extend(slots.into_iter().map(|slot| (slot, end)));
        }
        Ok(side)
    }

    fn equal(
        &self,
        exprs: &Exprs,
        clauses: &mut Clauses,
        [guard, truth]: [Lit; 2],
        [a, b]: [Id; 2],
    ) -> Result<(), Halt> {
        let (left, right) = (self.side(exprs, a, truth)?, self.side(exprs, b, truth)?);
        if (left.len() + 1).saturating_mul(right.len() + 1) > MAX_UNROLLED {
            return Err(Halt::TooLarge);
        }
        // For each position on the left, a layer of the positions on the right.
        let mut grid = vec![clauses.layer(right.len() + 1)?; left.len() + 1];
        let parts = exprs.parts(a).into_iter().chain(exprs.parts(b));
        let fitting = parts.filter_map(|part| Some(!self.rows.get(&part)?.overflows));
        clauses.lead(&Vec::from_iter(fitting.chain([guard])), &[0], &mut grid[0])?;
        for i in 0..=left.len() {
            exprs.budget.spend(right.len() / 8)?;
            for j in 0..=right.len() {
                let Some(here) = grid[i][j] else { continue };
                let (own, other) = (left.get(i), right.get(j));
                if let Some((slot, end)) = own.filter(|own| own.0.filled != truth) {
                    clauses.lead(&[here, !slot.filled], &[j as u32], &mut grid[*end as usize])?;
                }
                let [is_own, is_other] = [own, other].map(|at| at.map_or(truth, |at| at.0.filled));
                if let Some((slot, end)) = other.filter(|other| other.0.filled != truth) {
                    clauses.lead(&[here, is_own, !slot.filled], &[*end], &mut grid[i])?;
                }
                let both = [here, is_own, is_other];
                match (own, other) {
                    (None, None) => {}
                    (Some((own, _)), Some((other, _))) => {
                        clauses.lead(&both, &[j as u32 + 1], &mut grid[i + 1])?;
                        for (&c, &d) in own.letters.iter().zip(&other.letters) {
                            for (c, d, filled) in [(c, d, is_other), (d, c, is_own)] {
                                if c != !truth && d != truth {
                                    clauses.add(&[!here, !c, !filled, d])?;
                                }
                            }
                        }
                    }
                    _ => clauses.add(&both.map(|lit| !lit))?,
                }
            }
        }
        Ok(())
    }
}
