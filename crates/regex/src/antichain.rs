//! Subsumption between the states of one search.
//!
//! A state is a tuple of positive conjuncts, minus the union of the subsets under its complements.
//! With equal tuples, the state that subtracts less accepts more, and makes the other needless.
//!
//! Invariant: a state is called subsumed only if one that was admitted accepts all its words.

use rustc_hash::FxHashMap;

use crate::arena::Node;
use crate::boolean::Members;
use crate::tuning::ANTICHAIN_WIDTH;
use crate::{Re, Regexes};

#[derive(Default)]
pub(crate) struct Antichain {
    minimal: FxHashMap<Members, Vec<Members>>,
}

impl Antichain {
    /// Records `state` and returns true, unless an earlier state subsumes it.
    pub fn admit(&mut self, regexes: &Regexes, state: Re) -> bool {
        let (mut tuple, mut subtracted) = (Members::new(), Members::new());
        for &conjunct in regexes.conjuncts(&state) {
            match regexes.node(conjunct) {
                Node::Not(inner) => subtracted.extend_from_slice(regexes.alternatives(inner)),
                _ => tuple.push(conjunct),
            }
        }
        if subtracted.is_empty() {
            return true;
        }
        subtracted.sort_unstable();
        subtracted.dedup();
        let sets = self.minimal.entry(tuple).or_default();
        if sets.iter().any(|set| is_subset(set, &subtracted)) {
            return false;
        }
        sets.retain(|set| !is_subset(&subtracted, set));
        if sets.len() < ANTICHAIN_WIDTH {
            sets.push(subtracted);
        }
        true
    }
}

fn is_subset(small: &[Re], large: &[Re]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len() && small.iter().all(|x| rest.find(|&y| y >= x) == Some(x))
}
