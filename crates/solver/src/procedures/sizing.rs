//! Hints at lengths under which words are easier to find than under the proposed ones.
//!
//! Invariant: these only hint, so a wrong guess costs time and nothing else.

use rustc_hash::FxHashSet;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;

use super::{Effort, Procedure};
use crate::expr::{Exprs, Id};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::{AMPLE_ROOM, LONG_STRING, SHORT_STRING, SPARE_ROOM};

/// Arithmetic may make a string very long where another term could be large instead.
#[derive(Default)]
pub struct Shorter {
    tried: FxHashSet<Id>,
}

impl Procedure for Shorter {
    const SCHEMAS: &[Schema] = &[];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        !round.pinned.is_empty()
    }

    /// Each hint is given once. The thorough form gives the weakest again.
    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        exprs.budget.spend(round.pinned.len())?;
        let lens = round.pinned.iter().map(|&string| exprs.len(string));
        let long: Vec<Linear> = lens.filter(|len| round.value(len) > LONG_STRING.into()).collect();
        if long.is_empty() {
            return Ok(());
        }
        let [short, bearable] = [SHORT_STRING, LONG_STRING]
            .map(|max| Vec::from_iter(long.iter().map(|len| exprs.at_most(len, max))));
        let hints = [exprs.and(&short), exprs.and(&bearable), exprs.or(&bearable)];
        let untried = hints.into_iter().find(|&hint| hint != Id::FALSE && self.tried.insert(hint));
        advice.hint = untried.or(effort.thorough.then_some(hints[2]));
        Ok(())
    }
}

/// The string with the most memberships gets much more room, if it is short.
pub struct Longer;

impl Procedure for Longer {
    const SCHEMAS: &[Schema] = &[];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        !round.pinned.is_empty() && round.has(|fact| matches!(fact, Fact::Member(..)))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let memberships = round.open_memberships(exprs);
        let groups = memberships.chunk_by(|a, b| a.0 == b.0);
        let Some(most) = groups.max_by_key(|group| group.len()) else { return Ok(()) };
        let (len, spare) = (exprs.len(most[0].0), Int::from(SPARE_ROOM * most.len()));
        let now = round.value(&len);
        let in_a_row: Int =
            most.iter().map(|member| Int::from(exprs.regexes.min_len(member.1))).sum();
        if now < &(&in_a_row + &spare) * &Int::from(AMPLE_ROOM) {
            advice.hint = Some(exprs.at_least(&len, &(&now + &now) + &spare));
        }
        Ok(())
    }
}
