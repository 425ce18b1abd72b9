//! A record of how each clause was derived, from which a proof can be written.
//!
//! Invariant: every hint was added by the caller, given by the theory, or derived earlier.

use std::collections::BTreeSet;

use crate::Lit;
use crate::clauses::Clauses;
use crate::trail::Trail;

/// A clause that follows by unit propagation.
#[derive(Clone, Debug)]
pub struct Derivation {
    /// The clause.
    pub clause: Vec<Lit>,
    /// Where it is false, each of these in turn is unit, and the last is false.
    pub hints: Vec<Vec<Lit>>,
}

#[derive(Debug, Default)]
pub(crate) struct Journal {
    pub derivations: Vec<Derivation>,
    /// How many literals at the start of the trail have their unit clause.
    fixed: usize,
}

impl Journal {
    /// Derives a unit clause for each new literal of level 0.
    pub fn note_fixed(&mut self, trail: &Trail, clauses: &Clauses) {
        while let Some(&lit) = trail.lits.get(self.fixed).filter(|&&lit| trail.level_of(lit) == 0) {
            self.fixed += 1;
            if let Some(antecedents) = trail.antecedents(lit, clauses) {
                let units = antecedents.iter().map(|&antecedent| vec![!antecedent]);
                let hints = units.chain([[antecedents, &[lit]].concat()]).collect();
                self.derivations.push(Derivation { clause: vec![lit], hints });
            }
        }
    }

    /// Derives `clause` from `conflict`, whose other literals the trail has made false.
    pub fn derive(&mut self, clause: &[Lit], conflict: &[Lit], trail: &Trail, clauses: &Clauses) {
        self.note_fixed(trail, clauses);
        let given: BTreeSet<Lit> = clause.iter().copied().collect();
        let (mut open, mut fixed) = (BTreeSet::new(), BTreeSet::new());
        let mut hints = vec![conflict.to_vec()];
        let mut earlier = trail.lits.iter().rev();
        loop {
            for &lit in hints[hints.len() - 1].iter().filter(|lit| !given.contains(lit)) {
                if trail.value(lit) == Some(false) {
                    if trail.level_of(lit) == 0 { &mut fixed } else { &mut open }.insert(!lit);
                }
            }
            if open.is_empty() {
                break;
            }
            let &lit = earlier.find(|lit| open.remove(lit)).expect("it is on the trail");
            hints.push([trail.antecedents(lit, clauses).unwrap_or_default(), &[lit]].concat());
        }
        hints.extend(fixed.into_iter().map(|lit| vec![lit]));
        hints.reverse();
        self.derivations.push(Derivation { clause: clause.to_vec(), hints });
    }
}
