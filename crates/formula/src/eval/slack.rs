//! A regex without the choices for which a word is too short.
//!
//! A word that is only `slack` longer than the least length of a regex has that little to spare in
//! each part too. Models are often shortest words, and then a body of varying width has one width.
//!
//! Invariant: the result has no word that the regex lacks, and all that are within the slack.

use rustc_hash::FxHashMap;
use sigmastar_base::{Stop, deep};

use super::language::{Languages, Re, Shape};

impl Languages<'_> {
    pub(super) fn within_slack(
        &mut self,
        re: Re,
        slack: u64,
        known: &mut FxHashMap<Re, Re>,
    ) -> Result<Re, Stop> {
        let facts = self.facts(re);
        if facts.max.saturating_sub(facts.min) <= slack {
            return Ok(re);
        }
        if let Some(&tight) = known.get(&re) {
            return Ok(tight);
        }
        let shape = self.shape(re).clone();
        let mut parts = shape.operands();
        self.budget.spend(4 + parts.len())?;
        let mut tighten = |this: &mut Self, part| deep(|| this.within_slack(part, slack, known));
        for part in &mut parts {
            let min = self.facts(*part).min;
            *part = match shape {
                Shape::Not(_) => *part,
                // It has more to spare than the intersection.
                Shape::And(_) if min < facts.min => *part,
                Shape::Or(_) if min - facts.min > slack => Re::NONE,
                _ => tighten(self, *part)?,
            };
        }
        let tight = match (shape, self.as_loop(re)) {
            (Shape::Cat(..), _) => self.cat(parts[0], parts[1]),
            (Shape::Or(_), _) => self.or(&parts),
            (Shape::And(_), _) => self.and(&parts),
            (_, Some((body, lo, hi))) => {
                let hi = if self.facts(body).min > slack { Some(lo.clone()) } else { hi };
                let body = tighten(self, body)?;
                self.looped(body, lo, hi)?
            }
            _ => re,
        };
        known.insert(re, tight);
        Ok(tight)
    }
}
