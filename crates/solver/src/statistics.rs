//! Counters of the work done. No decision depends on them.

use crate::rules::{FAMILIES, Rules};

#[derive(Default)]
pub struct Statistics {
    pub queries: u64,
    /// Queries that the last model answered, and those that were decided near where it failed.
    pub kept_models: u64,
    pub repaired_queries: u64,
    /// What earlier refutations have given to those repairs.
    pub reused_cores: u64,
    /// Components that were decided as one regex.
    pub regular_components: u64,
    pub searched_components: u64,
    pub rounds: u64,
    pub conflicts: u64,
    pub decisions: u64,
}

impl Statistics {
    /// The totals, then the rules that were used.
    pub fn named(&self, rules: &Rules) -> Vec<(&'static str, u64)> {
        let totals = [
            ("queries", self.queries),
            ("regular-components", self.regular_components),
            ("searched-components", self.searched_components),
            ("rounds", self.rounds),
            ("conflicts", self.conflicts),
            ("decisions", self.decisions),
        ];
        let families = FAMILIES.map(|(name, schemas)| {
            (name, schemas.iter().map(|&schema| rules.lemmas.count(schema)).sum())
        });
        let reuse = [
            ("kept-models", self.kept_models),
            ("repaired-queries", self.repaired_queries),
            ("reused-cores", self.reused_cores),
        ];
        let optional =
            reuse.into_iter().chain(rules.rewrites.counts()).chain(rules.lemmas.counts());
        let used = optional.filter(|row| row.1 > 0);
        totals.into_iter().chain(families).chain(used).collect()
    }
}
