//! Back-references and conditions on groups, by a case for each text that a group can capture.
//!
//! The stretch from a group to the last use of its text is copied once for each way through the
//! group, and in each copy a reference is a literal. What lies outside that stretch is not copied.
//!
//! Invariant: the cases stand in the order in which the engine tries them, so replacement sees the
//! same matches.

use std::ops::Range;

use sigmastar_base::deep;

use super::atomic::EmptyRound;
use super::draft::{Allowance, Draft, Kind, NOT_FINITE, Refusal, Rounds, Slots, Value};
use super::{Node, Parsed};
use crate::error::{ErrorKind, PatternError};
use crate::set::Set;
use crate::unicode::Folding;

/// The most ways through one group that are told apart.
const MAX_CASES: usize = 4096;
const TOO_MANY: Refusal = "a back-reference to a group with over 4096 texts is not supported";

/// Which characters a reference takes for a captured one.
#[derive(Clone, PartialEq)]
pub(super) enum Likeness {
    Same,
    Folded(Folding),
    /// Those with the same lower case, among these characters.
    LowerCase(Set),
}

impl Likeness {
    fn of(&self, c: u32) -> Set {
        let lower = |c| char::from_u32(c).and_then(|c| c.to_lowercase().next());
        match self {
            Self::Folded(folding) => folding.close(&Set::one(c)),
            Self::LowerCase(known) if known.contains(c) => {
                let near = Folding::Simple.close(&Set::one(c)).union(&Set::of_pairs("IIiiİİ"));
                let equal = |&other: &u32| known.contains(other) && lower(other) == lower(c);
                Set::new(near.chars().filter(equal).chain([c]).map(|c| (c, c)))
            }
            _ => Set::one(c),
        }
    }
}

/// A group that is referred to.
pub(super) struct Slot {
    /// What no reference tells apart, or `None` if only conditions ask whether it is set.
    pub likeness: Option<Likeness>,
    /// The first reference, which a refusal points at.
    pub span: Range<usize>,
}

pub(super) struct Expansion<'a> {
    pub text: &'a str,
    pub slots: &'a [Slot],
    pub empty_round: EmptyRound,
    /// Whether a reference to a group that is not set matches the empty string, or fails.
    pub unset_is_empty: bool,
    pub allowance: &'a mut Allowance,
    /// The slot that is being worked on.
    pub current: usize,
}

/// One way through a group, with the text that it captures.
#[derive(Clone, Default)]
struct Case {
    steps: Vec<Draft>,
    text: Vec<u32>,
}

impl Expansion<'_> {
    /// `root` without captures and references.
    pub fn of(mut self, root: &Draft) -> Parsed<Draft> {
        self.alone(root, &vec![None; self.slots.len()]).map_err(|why| {
            let span = self.slots[self.current].span.clone();
            PatternError::new(ErrorKind::Unsupported, why, self.text, span)
        })
    }

    fn blame(&mut self, slots: Slots) {
        self.current = slots.trailing_zeros() as usize;
    }

    /// A sequence, after which nothing uses what it captures.
    fn sequence(&mut self, parts: &[Draft], values: &[Value]) -> Result<Draft, Refusal> {
        self.allowance.spend(parts.len())?;
        // The slots whose values are still needed after each part.
        let mut needed = vec![0; parts.len()];
        for i in (1..parts.len()).rev() {
            needed[i - 1] = parts[i].reads | needed[i] & !parts[i].overwrites;
        }
        let (mut done, mut start, mut written) = (Vec::new(), 0, 0);
        for (end, part) in parts.iter().enumerate() {
            written |= part.writes;
            if written & needed[end] != 0 {
                continue;
            }
            let first = &parts[start];
            done.push(match first.writes & needed[start] {
                0 => self.alone(first, values)?,
                used => deep(|| self.cases(first, used, &parts[start + 1..=end], values))?,
            });
            (start, written) = (end + 1, 0);
        }
        self.allowance.admit(Draft::join(done))
    }

    /// A draft after which nothing uses what it captures.
    fn alone(&mut self, draft: &Draft, values: &[Value]) -> Result<Draft, Refusal> {
        let _level = self.allowance.descend()?;
        let done = deep(|| match &draft.kind {
            _ if draft.node.is_some() => Ok(draft.clone()),
            Kind::Leaf | Kind::Assign(..) => Ok(Draft::empty()),
            Kind::Concat(parts) => self.sequence(parts, values),
            Kind::Alt(choices) => {
                let each = choices.iter().map(|choice| self.alone(choice, values));
                each.collect::<Result<Vec<_>, _>>().map(Draft::either)
            }
            Kind::Repeat(body, rounds) if body.reads & body.writes != 0 && repeats(rounds) => {
                self.blame(body.reads & body.writes);
                self.alone(&self.peeled(body, rounds)?, values)
            }
            Kind::Repeat(body, rounds) => Ok(self.alone(body, values)?.times(rounds.clone())),
            Kind::Look(body, side, negated) => Ok(self.alone(body, values)?.look(*side, *negated)),
            Kind::Settled(body, _) | Kind::Capture(body, _) => self.alone(body, values),
            Kind::Reference(slots, likeness) => {
                let Some(text) = slots.iter().find_map(|&slot| values[slot].as_ref()) else {
                    return Ok(holds(self.unset_is_empty));
                };
                self.allowance.spend(text.len())?;
                Ok(Draft::concat(text.iter().map(|&c| Node::Class(likeness.of(c)).into())))
            }
            Kind::Test(slots, set) => {
                let is_set = |slot: usize| slots >> slot & 1 == 1 && values[slot].is_some();
                Ok(holds((0..values.len()).any(is_set) == *set))
            }
        })?;
        self.allowance.admit(done)
    }

    /// `first` and then `rest`, which needs the slots `used` that `first` may set.
    fn cases(
        &mut self,
        first: &Draft,
        used: Slots,
        rest: &[Draft],
        values: &[Value],
    ) -> Result<Draft, Refusal> {
        self.blame(used);
        let _level = self.allowance.descend()?;
        let start = match &first.kind {
            Kind::Concat(parts) => parts.clone(),
            Kind::Alt(choices) => {
                let whole = |choice| [std::slice::from_ref(choice), rest].concat();
                let each = choices.iter().map(|choice| self.sequence(&whole(choice), values));
                return each.collect::<Result<Vec<_>, _>>().map(Draft::either);
            }
            Kind::Assign(slot, value) => {
                let mut values = values.to_vec();
                values[*slot] = value.clone();
                return self.sequence(rest, &values);
            }
            Kind::Settled(body, _) => vec![body.clone()],
            Kind::Capture(body, slot) => match &self.slots[*slot].likeness {
                _ if used >> slot & 1 == 0 => vec![body.clone()],
                None => vec![body.clone(), Draft::assign(*slot, Some([].into()))],
                Some(likeness) => {
                    self.current = *slot;
                    // A group within may be compared in another way.
                    let likeness = if body.writes == 0 { likeness } else { &Likeness::Same };
                    let cases = self.ways_through(first, likeness)?;
                    vec![Draft::either(cases.into_iter().map(|case| Draft::concat(case.steps)))]
                }
            },
            Kind::Repeat(body, rounds) if last_round_decides(body, rounds) => {
                let rounds_then_last = Draft::join([body.times(rounds.after(1)), body.clone()]);
                vec![rounds.or_none(rounds_then_last)]
            }
            Kind::Repeat(body, rounds) => vec![self.peeled(body, rounds)?],
            _ => return Err("a reference to a group inside look-around is not supported"),
        };
        self.sequence(&[&start, rest].concat(), values)
    }

    /// A repetition with its first round apart from the others.
    fn peeled(&self, body: &Draft, rounds: &Rounds) -> Result<Draft, Refusal> {
        let empty_round_is_special = match self.empty_round {
            EmptyRound::Fails => true,
            EmptyRound::Leaves => repeats(rounds),
            EmptyRound::LeavesEndlessLoop => false,
        };
        match rounds.max {
            None => Err("a reference to what an earlier round of a loop captured is not supported"),
            Some(0) => Ok(Draft::empty()),
            _ if rounds.min == 0 && body.width.0 == 0 && empty_round_is_special => {
                Err("a reference into a loop whose rounds can be empty is not supported")
            }
            _ => Ok(body.peeled(rounds)),
        }
    }

    fn ways_through(&mut self, draft: &Draft, likeness: &Likeness) -> Result<Vec<Case>, Refusal> {
        let _level = self.allowance.descend()?;
        let cases = deep(|| match (&draft.kind, draft.as_class()) {
            (_, Some(set)) => self.characters(set, likeness),
            (Kind::Capture(body, slot), _) => {
                let mut cases = self.ways_through(body, likeness)?;
                for Case { steps, text } in &mut cases {
                    steps.push(Draft::assign(*slot, Some(text[..].into())));
                }
                Ok(cases)
            }
            _ if draft.width.1 == 0 => Ok(vec![Case { steps: vec![draft.clone()], text: vec![] }]),
            _ if draft.width.1 == u64::MAX => Err(NOT_FINITE),
            (Kind::Settled(body, _), _) => self.ways_through(body, likeness),
            (Kind::Repeat(body, rounds), _) => {
                self.ways_through(&self.peeled(body, rounds)?, likeness)
            }
            (Kind::Alt(choices), _) => choices.iter().try_fold(Vec::new(), |mut all, choice| {
                all.extend(self.ways_through(choice, likeness)?);
                Ok(all)
            }),
            (Kind::Concat(parts), _) => {
                parts.iter().try_fold(vec![Case::default()], |all, part| {
                    let ends = self.ways_through(part, likeness)?;
                    self.product(&all, &ends)
                })
            }
            _ => Err("a back-reference to a group that holds one is not supported"),
        })?;
        if cases.len() > MAX_CASES { Err(TOO_MANY) } else { Ok(cases) }
    }

    fn characters(&mut self, set: &Set, likeness: &Likeness) -> Result<Vec<Case>, Refusal> {
        // No more than four characters are alike.
        if set.len() as usize > 4 * MAX_CASES {
            return Err(TOO_MANY);
        }
        self.allowance.spend(set.len() as usize)?;
        let each = set.chars().filter_map(|c| {
            let alike = likeness.of(c).intersection(set);
            let is_least = alike.ranges()[0].0 == c;
            is_least.then(|| Case { steps: vec![Node::Class(alike).into()], text: vec![c] })
        });
        Ok(each.collect())
    }

    fn product(&mut self, starts: &[Case], ends: &[Case]) -> Result<Vec<Case>, Refusal> {
        if starts.len() * ends.len() > MAX_CASES {
            return Err(TOO_MANY);
        }
        let pairs = starts.iter().flat_map(|start| ends.iter().map(move |end| (start, end)));
        let each = pairs.map(|(start, end)| {
            let steps = [&start.steps[..], &end.steps].concat();
            self.allowance.spend(1 + steps.len() / 4)?;
            Ok(Case { steps, text: [&start.text[..], &end.text].concat() })
        });
        each.collect()
    }
}

fn holds(truth: bool) -> Draft {
    if truth { Draft::empty() } else { Draft::fail() }
}

/// Whether a second round may follow the first.
fn repeats(rounds: &Rounds) -> bool {
    rounds.max.is_none_or(|max| max > 1)
}

/// Whether the last round alone decides what a loop captures, and it can be set apart without a
/// change in the order of the matches.
fn last_round_decides(body: &Draft, rounds: &Rounds) -> bool {
    let independent = body.writes == body.overwrites && body.writes & body.reads == 0;
    let even = body.width.0 == body.width.1 && body.width.0 > 0;
    repeats(rounds) && independent && even && (rounds.greedy || !body.forks)
}
