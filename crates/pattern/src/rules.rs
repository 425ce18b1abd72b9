//! Lists of patterns that are tried in order, as in a router or a lexer: which can ever fire?
//!
//! Invariant: every rule gets a verdict. One that cannot be read, or is too hard, leaves the others
//! what can be known without it.

mod decide;
mod list;
mod matcher;
mod overlap;
mod turns;

use sigmastar_base::{Budget, Stop};

use crate::syntax::{self, Node, Syntax};
use crate::{Language, Options, PatternError, quoted, utf16};
use decide::List;
pub use list::{Entry, Format, Layout, is_json_array, parse_list};
pub use overlap::{Overlap, overlaps};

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
        self.read(syntax::parse, budget)
    }

    /// Strings that include all those of a rule that cannot be read, if such are known.
    fn bound(&self, budget: &Budget) -> Result<Option<Language>, Stop> {
        self.read(syntax::parse_widened, budget).map(Result::ok)
    }

    fn read(
        &self,
        parse: fn(&str, &Options) -> Result<Syntax, PatternError>,
        budget: &Budget,
    ) -> Result<Result<Language, String>, Stop> {
        let (text, mut options) = match self {
            Self::Pattern { text, options } | Self::Prefix { text, options } => {
                (text, options.clone())
            }
            Self::Language(language) => return Ok(Ok(language.clone())),
            Self::Unread(cause) => return Ok(Err(cause.clone())),
        };
        let Syntax { mut root, code_units } = match parse(text, &options) {
            Ok(syntax) => syntax,
            Err(error) => return Ok(Err(error.to_string())),
        };
        if let Self::Prefix { .. } = self {
            (root, options.search) = (Node::concat([root, Node::any().repeat(0, None)]), false);
        }
        Language::of_tree(root, code_units, text, &options, budget).map(Ok)
    }
}

/// Whether a rule can fire. Rules are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It is the first rule to match this string.
    Live(String),
    /// These earlier rules match all that it does, and unless the budget ran out, none of them can
    /// be left out. With none, the rule matches nothing.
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
        /// One that may match the candidate.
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
    check_lists(&[rules], budget, &mut |_, rule, verdict| decided(rule, verdict)).concat()
}

/// As [`check`] for each of `lists`, all of whose rules take turns. `decided` hears the number of
/// the list, and that of the rule.
pub fn check_lists(
    lists: &[&[Rule]],
    budget: &Budget,
    decided: &mut dyn FnMut(usize, usize, &Verdict),
) -> Vec<Vec<Verdict>> {
    let places = |list: usize| (0..lists[list].len()).map(move |rule| (list, rule));
    let mut open: Vec<_> = (0..lists.len()).flat_map(places).collect();
    let mut lists: Vec<_> = lists.iter().map(|rules| List::new(rules, budget)).collect();
    let outcome = turns::take_turns(&mut open, budget, |&(number, rule)| {
        let list = &mut lists[number];
        match list.decide(rule) {
            Ok(true) => list.verdicts[rule].iter().for_each(|it| decided(number, rule, it)),
            // The memory is free again, so the other rules still have their chance.
            Err(Stop::Memory) => decided(number, rule, list.close(rule, Stop::Memory)),
            unfinished => return unfinished,
        }
        Ok(true)
    });
    if let Err(stop) = outcome {
        for (number, rule) in open {
            decided(number, rule, lists[number].close(rule, stop));
        }
    }
    lists.into_iter().map(|list| list.verdicts.into_iter().flatten().collect()).collect()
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
