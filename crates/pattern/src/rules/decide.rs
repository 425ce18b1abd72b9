//! The verdict on one rule of a list.
//!
//! Subtracting all earlier rules at once makes a huge product, though few of them matter. So a
//! string is found outside the few *blockers* met so far, and all earlier rules are run on it. If
//! none matches it is a witness, and otherwise the one that does joins the blockers.
//!
//! Invariant: a rule is live only if every earlier rule is known to reject its witness, and dead
//! only if rules that were read exactly hide it.

use sigmastar_base::{Budget, Stop};

use super::matcher::{Matcher, Text};
use super::{Doubt, Rule, Verdict, some_string};
use crate::Language;

/// The steps that may go into the bound of a rule that cannot be read.
const BOUNDING_STEPS: u64 = 1_000_000;

enum Slot<'a> {
    /// No turn has been long enough to read the rule.
    Waiting,
    /// It may match anything.
    Unread,
    /// It was not read, for this cause, but matches no more than this.
    Bounded(Box<Matcher<'a>>, String),
    Read(Box<Matcher<'a>>),
}

#[derive(Clone)]
struct Blocker {
    rule: usize,
    /// The string that made it one.
    caught: String,
}

pub(super) struct List<'a> {
    rules: &'a [Rule],
    slots: Vec<Slot<'a>>,
    /// For each rule, the earlier ones met so far. They outlast a turn.
    blockers: Vec<Vec<Blocker>>,
    /// For each rule, the most that is known so far.
    pub verdicts: Vec<Option<Verdict>>,
    budget: &'a Budget,
}

impl<'a> List<'a> {
    pub fn new(rules: &'a [Rule], budget: &'a Budget) -> Self {
        let slots = rules.iter().map(|_| Slot::Waiting).collect();
        let (blockers, verdicts) = (vec![Vec::new(); rules.len()], vec![None; rules.len()]);
        Self { rules, slots, blockers, verdicts, budget }
    }

    /// Works on the verdict of a rule, and returns whether it is final.
    pub fn decide(&mut self, index: usize) -> Result<bool, Stop> {
        if matches!(self.slots[index], Slot::Waiting) {
            self.slots[index] = self.read(index)?;
        }
        if matches!(self.slots[index], Slot::Unread) {
            return Ok(true);
        }
        while let Some(candidate) = some_string(&self.outside(index, None), self.budget)? {
            let text = Text::new(&candidate);
            if let Some(rule) = self.first_match(&text, index, false)? {
                self.blockers[index].push(Blocker { rule, caught: candidate });
                continue;
            }
            let first = |test: fn(&Slot) -> bool| self.slots[..index].iter().position(test);
            let is_final = first(|slot| matches!(slot, Slot::Waiting)).is_none();
            if let Slot::Bounded(_, cause) = &self.slots[index] {
                self.doubt(index, Doubt::Unread(cause.clone()));
                return Ok(is_final);
            } else if let Some(unread) = first(|slot| matches!(slot, Slot::Waiting | Slot::Unread))
            {
                self.doubt(index, Doubt::Behind { unread, candidate });
                return Ok(is_final);
            }
            let Some(unread) = self.first_match(&text, index, true)? else {
                self.verdicts[index] = Some(Verdict::Live(candidate));
                return Ok(true);
            };
            // The rule cannot be shown dead any more, but a string may get past this bound too.
            self.blockers[index].push(Blocker { rule: unread, caught: candidate.clone() });
            self.doubt(index, Doubt::Behind { unread, candidate });
        }
        if self.blockers[index].iter().all(|it| matches!(self.slots[it.rule], Slot::Read(_))) {
            self.blame(index)?;
        }
        Ok(true)
    }

    /// Ends the work on a rule, and gives what is known of it.
    pub fn close(&mut self, index: usize, stop: Stop) -> &Verdict {
        if matches!(self.slots[index], Slot::Waiting) {
            self.slots[index] = Slot::Unread;
        }
        self.verdicts[index].get_or_insert(Verdict::Unknown(Doubt::Stopped(stop)))
    }

    fn doubt(&mut self, index: usize, doubt: Doubt) {
        self.verdicts[index] = Some(Verdict::Unknown(doubt));
    }

    fn read(&mut self, index: usize) -> Result<Slot<'a>, Stop> {
        let (rule, budget) = (&self.rules[index], self.budget);
        let cause = match rule.language(budget)? {
            Ok(language) => return Ok(Slot::Read(Matcher::new(language, budget)?.into())),
            Err(cause) => cause,
        };
        self.doubt(index, Doubt::Unread(cause.clone()));
        Ok(match budget.turn(BOUNDING_STEPS, || rule.bound(budget))?.flatten() {
            Some(bound) => Slot::Bounded(Matcher::new(bound, budget)?.into(), cause),
            None => Slot::Unread,
        })
    }

    /// Calls a rule dead, and drops the blockers that are not needed for that.
    fn blame(&mut self, index: usize) -> Result<(), Stop> {
        self.bury(index);
        for place in (0..self.blockers[index].len()).rev() {
            if self.is_doubled(index, place)?
                && self.outside(index, Some(place)).is_empty(self.budget)?
            {
                self.blockers[index].remove(place);
                self.bury(index);
            }
        }
        Ok(())
    }

    fn bury(&mut self, index: usize) {
        let mut hiders: Vec<_> = self.blockers[index].iter().map(|blocker| blocker.rule).collect();
        hiders.sort_unstable();
        self.verdicts[index] = Some(Verdict::Dead(hiders));
    }

    /// Whether a later blocker matches the string that the one at `place` caught. No earlier one does.
    fn is_doubled(&mut self, index: usize, place: usize) -> Result<bool, Stop> {
        let text = Text::new(&self.blockers[index][place].caught);
        for later in &self.blockers[index][place + 1..] {
            if let Slot::Read(matcher) = &mut self.slots[later.rule]
                && matcher.matches(&text)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The strings of a rule that its blockers do not match, but for the one at the place `spared`.
    fn outside(&self, index: usize, spared: Option<usize>) -> Language {
        let language = |index: usize| match &self.slots[index] {
            Slot::Read(matcher) | Slot::Bounded(matcher, _) => &matcher.language,
            _ => unreachable!("only a rule with a language is decided, or blocks another"),
        };
        let kept = self.blockers[index].iter().enumerate().filter(|(i, _)| Some(*i) != spared);
        kept.fold(language(index).clone(), |rest, (_, it)| rest.minus(language(it.rule)))
    }

    /// The first rule before `end` to match `text`, of those with a bound or of those that were read.
    fn first_match(
        &mut self,
        text: &Text,
        end: usize,
        bounds: bool,
    ) -> Result<Option<usize>, Stop> {
        for (index, slot) in self.slots[..end].iter_mut().enumerate() {
            if let (Slot::Read(matcher), false) | (Slot::Bounded(matcher, _), true) = (slot, bounds)
                && matcher.matches(text)?
            {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}
