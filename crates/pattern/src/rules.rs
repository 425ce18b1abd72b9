//! Lists of patterns that are tried in order, as in a router or a lexer: which can ever fire?
//!
//! Subtracting all earlier rules at once makes a huge product, though few of them matter. So a
//! string is found outside the few *blockers* met so far, and all earlier rules are run on it. If
//! none matches it is a witness, and otherwise the one that does joins the blockers.
//!
//! Invariant: a rule is live only if every earlier rule was read, and rejects its witness.

mod list;
mod matcher;
mod overlap;

use sigmastar_base::{Budget, Stop};

use crate::syntax::{self, Node};
use crate::{Error, Language, Options, quoted, utf16};
pub use list::{Entry, Format, Layout, parse_list};
use matcher::{Matcher, Text};
pub use overlap::{Overlap, overlaps};

/// The steps that each rule gets in the first pass. Each further pass gives four times as many.
const FIRST_TURN: u64 = 2_000_000;
/// The steps that may go into making a string a shortest one.
const SHORTENING_STEPS: u64 = 100_000;

/// One rule of a list.
#[derive(Clone)]
pub enum Rule {
    /// A pattern that matches whole or anywhere, as its options say.
    Pattern {
        /// The pattern.
        text: String,
        /// How to read it.
        options: Options,
    },
    /// A pattern that matches at the start of a string, as in a lexer.
    Prefix {
        /// The pattern.
        text: String,
        /// How to read it. `search` is idle.
        options: Options,
    },
    /// A rule that fires on these strings.
    Language(Language),
    /// A rule of which nothing is known, with the cause.
    Unread(String),
}

impl Rule {
    /// The pattern, if the rule is one.
    pub fn text(&self) -> Option<&str> {
        match self {
            Self::Pattern { text, .. } | Self::Prefix { text, .. } => Some(text),
            Self::Language(_) | Self::Unread(_) => None,
        }
    }

    /// The strings that the rule matches, or why it cannot be read.
    fn language(&self, budget: &Budget) -> Result<Result<Language, String>, Stop> {
        let language = match self {
            Self::Pattern { text, options } => Language::new(text, options, budget),
            Self::Prefix { text, options } => starting_with(text, options, budget),
            Self::Language(language) => Ok(language.clone()),
            Self::Unread(cause) => return Ok(Err(cause.clone())),
        };
        match language {
            Ok(language) => Ok(Ok(language)),
            Err(Error::Pattern(error)) => Ok(Err(error.to_string())),
            Err(Error::Stop(stop)) => Err(stop),
        }
    }
}

fn starting_with(text: &str, options: &Options, budget: &Budget) -> Result<Language, Error> {
    let syntax = syntax::parse(text, options)?;
    let root = Node::concat([syntax.root, Node::any().repeat(0, None)]);
    let whole = Options { search: false, ..options.clone() };
    Ok(Language::of_tree(root, syntax.code_units, text, &whole, budget)?)
}

/// Whether a rule can fire. Rules are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is the first rule to match this string.
    Live(String),
    /// These earlier rules match all that it does, and none of them can be left out. With none,
    /// the rule matches nothing.
    Dead(Vec<usize>),
    /// It is not known.
    Unknown(Doubt),
}

/// Why it is not known whether a rule can fire.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The rule cannot be read, for this cause.
    Unread(String),
    /// Only an earlier rule that was not read could hide it.
    Behind {
        /// The first such rule.
        unread: usize,
        /// A string that it matches, and no earlier rule that was read does.
        candidate: String,
    },
    /// The budget ran out.
    Stopped(Stop),
}

impl Verdict {
    /// `live`, `dead` or `unknown`.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Live(_) => "live",
            Self::Dead(_) => "dead",
            Self::Unknown(_) => "unknown",
        }
    }
}

impl Doubt {
    /// The cause in words, in which `name` gives the words for a rule's number.
    pub fn describe(&self, name: impl FnOnce(usize) -> String) -> String {
        match self {
            Self::Unread(cause) => cause.clone(),
            Self::Behind { unread, candidate } => format!(
                "{} reaches it unless a rule that was not read matches, such as {}",
                quoted(candidate),
                name(*unread)
            ),
            Self::Stopped(stop) => stop.to_string(),
        }
    }
}

/// The verdict on each of `rules`. `decided` hears of each once, as soon as it is final.
///
/// The rules take turns, so when the budget runs out only the hard ones are left unknown.
pub fn check(
    rules: &[Rule],
    budget: &Budget,
    decided: &mut dyn FnMut(usize, &Verdict),
) -> Vec<Verdict> {
    let slots = rules.iter().map(|_| Slot::Waiting).collect();
    let mut list = List { rules, slots, blockers: vec![Vec::new(); rules.len()], budget };
    let mut verdicts = vec![None; rules.len()];
    let (mut open, mut steps): (Vec<_>, _) = ((0..rules.len()).collect(), FIRST_TURN);
    let mut ended = None;
    while !open.is_empty() && ended.is_none() {
        open.retain(|&index| {
            if ended.is_some() {
                return true;
            }
            let verdict = match budget.turn(steps, || list.decide(index)) {
                Ok(Some(verdict)) => verdict,
                Ok(None) => return true,
                // The memory is free again, so the other rules still have their chance.
                Err(Stop::Memory) => list.abandon(index),
                Err(stop) => {
                    ended = Some(stop);
                    return true;
                }
            };
            let provisional = matches!(verdict, Verdict::Unknown(Doubt::Behind { .. }))
                && list.slots[..index].iter().any(|slot| matches!(slot, Slot::Waiting));
            if !provisional {
                decided(index, &verdict);
            }
            verdicts[index] = Some(verdict);
            provisional
        });
        steps = steps.saturating_mul(4);
    }
    if let Some(stop) = ended {
        for index in open {
            decided(index, verdicts[index].get_or_insert(Verdict::Unknown(Doubt::Stopped(stop))));
        }
    }
    verdicts.into_iter().flatten().collect()
}

enum Slot<'a> {
    /// No turn has been long enough to read the rule.
    Waiting,
    Unread,
    Read(Box<Matcher<'a>>),
}

struct List<'a> {
    rules: &'a [Rule],
    slots: Vec<Slot<'a>>,
    /// For each rule, the earlier ones met so far. They outlast a turn.
    blockers: Vec<Vec<usize>>,
    budget: &'a Budget,
}

impl List<'_> {
    fn decide(&mut self, index: usize) -> Result<Verdict, Stop> {
        if matches!(self.slots[index], Slot::Waiting) {
            match self.rules[index].language(self.budget)? {
                Ok(language) => {
                    self.slots[index] = Slot::Read(Matcher::new(language, self.budget)?.into());
                }
                Err(cause) => {
                    self.slots[index] = Slot::Unread;
                    return Ok(Verdict::Unknown(Doubt::Unread(cause)));
                }
            }
        }
        while let Some(text) = some_string(&self.outside(index, None), self.budget)? {
            let Some(blocker) = self.first_match(&text, index)? else {
                let unread = self.slots[..index].iter().position(|s| !matches!(s, Slot::Read(_)));
                return Ok(match unread {
                    Some(unread) => Verdict::Unknown(Doubt::Behind { unread, candidate: text }),
                    None => Verdict::Live(text),
                });
            };
            self.blockers[index].push(blocker);
        }
        // The last blocker is needed, as a string got past all the others.
        for place in (0..self.blockers[index].len().saturating_sub(1)).rev() {
            if self.outside(index, Some(place)).is_empty(self.budget)? {
                self.blockers[index].remove(place);
            }
        }
        let mut hiders = std::mem::take(&mut self.blockers[index]);
        hiders.sort_unstable();
        Ok(Verdict::Dead(hiders))
    }

    /// The strings of a rule that its blockers do not match, but for the one at the place `spared`.
    fn outside(&self, index: usize, spared: Option<usize>) -> Language {
        let language = |index: usize| match &self.slots[index] {
            Slot::Read(matcher) => &matcher.language,
            _ => unreachable!("only a rule that was read is decided, or blocks another"),
        };
        let kept = self.blockers[index].iter().enumerate().filter(|(i, _)| Some(*i) != spared);
        kept.fold(language(index).clone(), |rest, (_, &blocker)| rest.minus(language(blocker)))
    }

    /// The first rule before `end` that was read and matches `text`.
    fn first_match(&mut self, text: &str, end: usize) -> Result<Option<usize>, Stop> {
        let text = Text::new(text);
        for (index, slot) in self.slots[..end].iter_mut().enumerate() {
            if let Slot::Read(matcher) = slot
                && matcher.matches(&text)?
            {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn abandon(&mut self, index: usize) -> Verdict {
        if matches!(self.slots[index], Slot::Waiting) {
            self.slots[index] = Slot::Unread;
        }
        Verdict::Unknown(Doubt::Stopped(Stop::Memory))
    }
}

/// A string of `language`: a shortest one, if that is found with little work.
fn some_string(language: &Language, budget: &Budget) -> Result<Option<String>, Stop> {
    if let Some(found) = budget.turn(SHORTENING_STEPS, || language.shortest(budget))? {
        return Ok(found);
    }
    let (mut space, re) = language.load(budget)?;
    let Some(word) = space.regexes.witness(re, budget)? else { return Ok(None) };
    let letters = space.letters(&word)?;
    Ok(Some(utf16::text(letters.into_iter().map(|letter| space.alphabet.best(letter)))))
}
