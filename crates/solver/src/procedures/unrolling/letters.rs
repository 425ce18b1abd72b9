//! The few letters that the characters of a query fall into.
//!
//! Invariant: no unrolled literal tells two characters of one letter apart.

use sigmastar_base::{Budget, Stop};
use sigmastar_regex::{Class, Classes};

/// Classes that partition the alphabet, each of which stands for one letter.
#[derive(Clone)]
pub struct Letters(pub Vec<Class>);

impl Letters {
    pub fn new(classes: &Classes) -> Self {
        Letters(vec![classes.all()])
    }

    /// Splits letters until each of `wanted` is a union of them.
    pub fn refine(
        &mut self,
        classes: &mut Classes,
        wanted: impl IntoIterator<Item = Class>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut wanted = Vec::from_iter(wanted);
        wanted.sort_unstable();
        wanted.dedup();
        for class in wanted {
            budget.spend(self.0.len())?;
            let split = |&old: &Class| [classes.and(old, class), classes.minus(old, class)];
            self.0 = self.0.iter().flat_map(split).filter(|part| !part.is_empty()).collect();
        }
        Ok(())
    }

    /// A character of each letter.
    pub fn characters(&self, classes: &Classes) -> Vec<u32> {
        self.0.iter().filter_map(|&letter| classes.pick(letter)).collect()
    }
}
