//! Clauses that say where a run goes.
//!
//! Invariant: a state has a variable only once some clause leads to it.

use sigmastar_base::{Budget, Stop};
use sigmastar_sat::{Lit, Solver};

use crate::tuning::MAX_UNROLLED;

/// For each state that a run may be in, whether it is.
pub type Layer = Vec<Option<Lit>>;

/// Adds clauses, and counts their literals.
pub struct Clauses<'c> {
    pub sat: &'c mut Solver,
    pub size: &'c mut usize,
    pub budget: &'c Budget,
}

/// Why unrolling has ended early.
pub enum Halt {
    TooLarge,
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Halt::Stopped(stop)
    }
}

pub fn fresh(sat: &mut Solver) -> Lit {
    Lit::new(sat.new_var(), true)
}

impl Clauses<'_> {
    pub fn add(&mut self, clause: &[Lit]) -> Result<(), Halt> {
        *self.size += clause.len();
        self.budget.spend(clause.len())?;
        self.sat.add_clause(clause);
        if *self.size > MAX_UNROLLED { Err(Halt::TooLarge) } else { Ok(()) }
    }

    /// Where all `premises` hold, the run is in one of `states` of `layer`.
    pub fn lead(
        &mut self,
        premises: &[Lit],
        states: &[u32],
        layer: &mut Layer,
    ) -> Result<(), Halt> {
        let mut clause: smallvec::SmallVec<[Lit; 8]> = premises.iter().map(|&lit| !lit).collect();
        for &state in states {
            clause.push(*layer[state as usize].get_or_insert_with(|| fresh(self.sat)));
        }
        self.add(&clause)
    }

    pub fn layer(&self, states: usize) -> Result<Layer, Halt> {
        self.budget.spend(states / 8)?;
        Ok(vec![None; states])
    }
}

pub fn occupied(layer: &Layer) -> impl Iterator<Item = (u32, Lit)> + '_ {
    (0..).zip(layer).filter_map(|(state, lit)| Some((state, (*lit)?)))
}
