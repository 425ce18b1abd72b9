//! The regexes that outlive a query.
//!
//! Invariant: counters and switches outlive the arena, which is replaced when it has grown large.

use sigmastar_base::MAX_SMT_CHAR;
use sigmastar_regex::Regexes;

use crate::tuning::MAX_KEPT_REGEXES;

#[derive(Default)]
pub struct Arena {
    regexes: Option<Regexes>,
    /// The counts of the arenas before this one, in the order of `Regexes::counts`.
    earlier: Vec<u64>,
    switched_off: Vec<String>,
}

impl Arena {
    pub fn for_query(&mut self) -> &mut Regexes {
        if self.regexes.as_ref().is_some_and(|regexes| regexes.size() > MAX_KEPT_REGEXES) {
            self.earlier = self.totals().map(|row| row.1).collect();
            self.regexes = None;
        }
        self.regexes.get_or_insert_with(|| {
            let mut regexes = Regexes::new(MAX_SMT_CHAR);
            for name in &self.switched_off {
                regexes.switch(name, false);
            }
            regexes
        })
    }

    /// False if the regex engine has no optional rule or strategy called `name`.
    pub fn switch_off(&mut self, name: &str) -> bool {
        let known = self.for_query().switch(name, false);
        self.switched_off.extend(known.then(|| name.to_owned()));
        known
    }

    /// The rules and strategies of the regex engine that were used.
    pub fn counts(&self) -> Vec<(&'static str, u64)> {
        self.totals().filter(|row| row.1 > 0).collect()
    }

    fn totals(&self) -> impl Iterator<Item = (&'static str, u64)> {
        let earlier = self.earlier.iter().chain(std::iter::repeat(&0));
        let counts = self.regexes.iter().flat_map(Regexes::counts);
        counts.zip(earlier).map(|((name, count), earlier)| (name, count + earlier))
    }
}
