//! Atomic groups, said with look-ahead.
//!
//! An atomic group keeps the first match that a backtracking engine finds for its body. The engine
//! makes a later choice only if no earlier one leads to the end of the group. A negative look-ahead
//! before each choice, its *guard*, says just that.
//!
//! Invariant: the guarded body matches wherever the body does, but in one way only: the engine's.

use sigmastar_base::deep;

use super::Side;
use super::draft::{Allowance, Draft, Kind, NOT_FINITE, Refusal, Rounds};

const EMPTY_CAPTURE: Refusal =
    "a repeated capture or reference that can be empty is not supported in an atomic group";

/// What an engine does when an optional round of a loop has matched nothing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EmptyRound {
    /// It backtracks.
    Fails,
    /// It leaves the loop.
    Leaves,
    /// It leaves a loop without a maximum, and in others goes on as after any round.
    LeavesEndlessLoop,
}

/// `body` as an atomic group.
pub(super) fn settle(
    body: &Draft,
    empty_round: EmptyRound,
    allowance: &mut Allowance,
) -> Result<Draft, Refusal> {
    if !body.forks {
        return Ok(body.clone());
    }
    let guarded = Guarding { empty_round, allowance }.first_match(body, &Draft::empty())?;
    Ok(body.settled(guarded))
}

/// One choice of the engine.
struct Way {
    taken: Draft,
    /// Whether more rounds of a loop may follow it.
    stays: bool,
}

struct Guarding<'a> {
    empty_round: EmptyRound,
    allowance: &'a mut Allowance,
}

impl Guarding<'_> {
    /// `draft` with guards. `rest` is what must match after it to reach the end of the group.
    fn first_match(&mut self, draft: &Draft, rest: &Draft) -> Result<Draft, Refusal> {
        let _level = self.allowance.descend()?;
        let guarded = deep(|| match &draft.kind {
            _ if !draft.forks => Ok(draft.clone()),
            Kind::Concat(parts) => {
                let (mut guarded, mut rest) = (Vec::new(), rest.clone());
                for part in parts.iter().rev() {
                    guarded.push(self.first_match(part, &rest)?);
                    rest = Draft::join([part.clone(), rest]);
                }
                Ok(Draft::join(guarded.into_iter().rev()))
            }
            Kind::Alt(choices) => {
                self.in_order(choices.iter().map(|choice| (choice, rest))).map(Draft::either)
            }
            Kind::Repeat(body, rounds) => self.repeat(body, rounds, rest),
            // A guard inside the group would test `rest` before the group has captured its text.
            Kind::Capture(_, slot) if rest.reads >> slot & 1 == 1 => {
                let choices = self.unforked(draft)?;
                self.in_order(choices.iter().map(|choice| (choice, rest))).map(Draft::either)
            }
            Kind::Capture(body, slot) => Ok(self.first_match(body, rest)?.capture(*slot)),
            _ => Ok(draft.clone()),
        })?;
        self.allowance.admit(guarded)
    }

    /// `draft` as alternatives in the same order, none of which forks.
    fn unforked(&mut self, draft: &Draft) -> Result<Vec<Draft>, Refusal> {
        let _level = self.allowance.descend()?;
        let choices = deep(|| match &draft.kind {
            _ if !draft.forks => Ok(vec![draft.clone()]),
            Kind::Alt(choices) => choices.iter().try_fold(Vec::new(), |mut all, choice| {
                all.extend(self.unforked(choice)?);
                Ok(all)
            }),
            Kind::Concat(parts) => parts.iter().try_fold(vec![Draft::empty()], |starts, part| {
                let ends = self.unforked(part)?;
                self.allowance.spend(starts.len().saturating_mul(ends.len()))?;
                let pairs =
                    starts.iter().flat_map(|start| ends.iter().map(move |end| [start, end]));
                pairs
                    .map(|pair| self.allowance.admit(Draft::join(pair.map(Draft::clone))))
                    .collect()
            }),
            Kind::Capture(body, slot) => {
                Ok(self.unforked(body)?.iter().map(|choice| choice.capture(*slot)).collect())
            }
            Kind::Repeat(_, Rounds { max: Some(0), .. }) => Ok(vec![Draft::empty()]),
            Kind::Repeat(_, Rounds { max: None, .. }) => Err(NOT_FINITE),
            Kind::Repeat(body, rounds) if body.width.0 > 0 => self.unforked(&body.peeled(rounds)),
            _ => Err(EMPTY_CAPTURE),
        })?;
        self.allowance.spend(choices.len()).map(|()| choices)
    }

    /// Each choice, which comes with its rest, guarded against those before it.
    fn in_order<'a>(
        &mut self,
        choices: impl Iterator<Item = (&'a Draft, &'a Draft)>,
    ) -> Result<Vec<Draft>, Refusal> {
        let (mut earlier, mut guarded) = (Vec::<Draft>::new(), Vec::new());
        for (choice, rest) in choices {
            self.allowance.spend(earlier.len() / 8)?;
            let whole = Draft::join([choice.clone(), rest.clone()]);
            let rivals = earlier.iter().filter(|rival| !rival.lead().excludes(whole.lead()));
            let guard = self.unless(&Draft::alt(rivals.cloned()))?;
            let choice =
                if guard.is_fail() { Draft::fail() } else { self.first_match(choice, rest)? };
            guarded.push(Draft::join([guard, choice]));
            earlier.push(whole);
        }
        Ok(guarded)
    }

    /// Asserts that `rival` does not match here.
    fn unless(&mut self, rival: &Draft) -> Result<Draft, Refusal> {
        Ok(match rival.total {
            true => Draft::fail(),
            false if rival.is_fail() => Draft::empty(),
            false => self.shortened(rival)?.look(Side::Ahead, true),
        })
    }

    /// A draft that matches at the same places, but stops as soon as a match is certain.
    fn shortened(&mut self, draft: &Draft) -> Result<Draft, Refusal> {
        let _level = self.allowance.descend()?;
        deep(|| match &draft.kind {
            _ if draft.total => Ok(Draft::empty()),
            Kind::Concat(parts) => {
                self.allowance.spend(parts.len())?;
                let last = parts.iter().rposition(|part| !part.total).unwrap_or(0);
                let end = self.shortened(&parts[last])?;
                Ok(Draft::join(parts[..last].iter().cloned().chain([end])))
            }
            Kind::Alt(choices) => {
                let each = choices.iter().map(|choice| self.shortened(choice));
                each.collect::<Result<Vec<_>, _>>().map(Draft::alt)
            }
            Kind::Repeat(body, rounds) => {
                let all_but_one = rounds.with(rounds.min - 1, Some(rounds.min - 1));
                Ok(Draft::join([body.times(all_but_one), self.shortened(body)?]))
            }
            Kind::Settled(_, body) | Kind::Capture(body, _) => self.shortened(body),
            _ => Ok(draft.clone()),
        })
    }

    fn repeat(&mut self, body: &Draft, rounds: &Rounds, rest: &Draft) -> Result<Draft, Refusal> {
        let &Rounds { min, max, greedy, .. } = rounds;
        let exactly = |count| body.times(rounds.with(count, Some(count)));
        let consumes = body.width.0 > 0;
        if !body.forks && consumes {
            if body.lead().excludes(rest.lead()) {
                return Ok(body.times(rounds.clone()));
            } else if rest.total && !greedy {
                return Ok(exactly(min));
            } else if let Some(max) = max.filter(|&max| rest.total && max > min) {
                let fewer = [body.times(rounds.with(min, Some(max - 1))), self.unless(body)?];
                return Ok(Draft::either([exactly(max), Draft::join(fewer)]));
            }
        }
        let after = |done| Draft::join([body.times(rounds.after(done)), rest.clone()]);
        // The last round that is required can then share the guards of the optional ones.
        let shared = u32::from(max.is_none() && min > 0 && greedy && consumes);
        let mut parts = Vec::new();
        if body.forks {
            for done in 1..=min - shared {
                parts.push(self.first_match(body, &after(done))?);
            }
        } else {
            parts.push(exactly(min - shared));
        }
        let ways = if max == Some(min) { Vec::new() } else { self.ways(body, rounds)? };
        parts.push(match max {
            None => {
                let again = after(min);
                let guarded = self.guarded_ways(&ways, &again, rest)?;
                let those = |stays| {
                    let kept = ways.iter().zip(&guarded).filter(|(way, _)| way.stays == stays);
                    Draft::either(kept.map(|(_, guarded)| guarded.clone()))
                };
                Draft::join([those(true).times(rounds.with(shared, None)), those(false)])
            }
            Some(max) => (min..max).rev().try_fold(Draft::empty(), |later, done| {
                let guarded = self.guarded_ways(&ways, &after(done + 1), rest)?;
                let each = ways.iter().zip(guarded).map(|(way, guarded)| match way.stays {
                    true => Draft::join([guarded, later.clone()]),
                    false => guarded,
                });
                self.allowance.admit(Draft::either(each))
            })?,
        });
        Ok(Draft::join(parts))
    }

    fn guarded_ways(
        &mut self,
        ways: &[Way],
        again: &Draft,
        rest: &Draft,
    ) -> Result<Vec<Draft>, Refusal> {
        self.in_order(ways.iter().map(|way| (&way.taken, if way.stays { again } else { rest })))
    }

    /// The choices before an optional round, in the engine's order.
    fn ways(&mut self, body: &Draft, rounds: &Rounds) -> Result<Vec<Way>, Refusal> {
        let unchecked = self.empty_round == EmptyRound::LeavesEndlessLoop && rounds.max.is_some();
        let mut ways = match unchecked {
            true => vec![Way { taken: body.clone(), stays: true }],
            false => self.by_emptiness(body)?,
        };
        ways.retain(|way| way.stays || self.empty_round != EmptyRound::Fails);
        let place = if rounds.greedy { ways.len() } else { 0 };
        ways.insert(place, Way { taken: Draft::empty(), stays: false });
        Ok(ways)
    }

    /// `draft` as alternatives in the same order, each of which always consumes, or never does.
    fn by_emptiness(&mut self, draft: &Draft) -> Result<Vec<Way>, Refusal> {
        let _level = self.allowance.descend()?;
        if draft.width.0 > 0 || draft.width.1 == 0 && draft.writes == 0 {
            return Ok(vec![Way { taken: draft.clone(), stays: draft.width.0 > 0 }]);
        }
        let ways = deep(|| match &draft.kind {
            Kind::Settled(guarded, _) => self.by_emptiness(guarded),
            Kind::Alt(choices) => {
                let each = choices.iter().map(|choice| self.by_emptiness(choice));
                Ok(each.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect())
            }
            Kind::Concat(parts) => {
                let start = vec![Way { taken: Draft::empty(), stays: false }];
                parts.iter().try_fold(start, |ways, part| self.followed_by(ways, part))
            }
            Kind::Repeat(body, rounds) if rounds.min > 0 => {
                let first = self.by_emptiness(body)?;
                self.followed_by(first, &body.times(rounds.after(1)))
            }
            Kind::Repeat(body, rounds) => {
                let (later, mut ways) = (body.times(rounds.after(1)), Vec::new());
                for way in self.ways(body, rounds)? {
                    if way.stays {
                        let split = self.by_emptiness(&way.taken)?;
                        ways.extend(self.followed_by(split, &later)?);
                    } else {
                        ways.push(way);
                    }
                }
                Ok(ways)
            }
            _ => Err(EMPTY_CAPTURE),
        })?;
        let runs = ways.chunk_by(|a, b| a.stays == b.stays).map(|run| {
            let taken = Draft::alt(run.iter().map(|way| way.taken.clone()));
            Ok(Way { taken: self.allowance.admit(taken)?, stays: run[0].stays })
        });
        runs.collect()
    }

    /// The result of [`Self::by_emptiness`] for a sequence, from that for its start.
    fn followed_by(&mut self, start: Vec<Way>, next: &Draft) -> Result<Vec<Way>, Refusal> {
        let mut ways = Vec::new();
        for way in start {
            let ends = match way.stays {
                true => vec![Way { taken: next.clone(), stays: true }],
                false => self.by_emptiness(next)?,
            };
            self.allowance.spend(ends.len())?;
            let whole =
                |end: Way| Way { taken: Draft::join([way.taken.clone(), end.taken]), ..end };
            ways.extend(ends.into_iter().map(whole));
        }
        Ok(ways)
    }
}
