//! Counters of the work done. No decision depends on them.

use crate::lemma::Kind;

#[derive(Default)]
pub struct Statistics {
    pub queries: u64,
    /// Components that were decided as one regex.
    pub regular_components: u64,
    pub searched_components: u64,
    pub rounds: u64,
    pub conflicts: u64,
    pub decisions: u64,
    pub lemmas: [u64; Kind::NAMES.len()],
}

impl Statistics {
    pub fn named(&self) -> Vec<(&'static str, u64)> {
        let totals = [
            ("queries", self.queries),
            ("regular-components", self.regular_components),
            ("searched-components", self.searched_components),
            ("rounds", self.rounds),
            ("conflicts", self.conflicts),
            ("decisions", self.decisions),
        ];
        totals.into_iter().chain(Kind::NAMES.into_iter().zip(self.lemmas)).collect()
    }
}
