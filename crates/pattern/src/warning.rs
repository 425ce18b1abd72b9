//! Signs that a pattern does not say what its author meant. None changes an answer.

use std::fmt;

use sigmastar_base::{Budget, Stop};

use crate::{Language, Options, syntax};

/// Steps that may go into finding that a language is empty, so that no answer waits for a warning.
const EMPTINESS_STEPS: u64 = 200_000;
/// The letters that may follow a literal in JavaScript, Perl, PHP or Ruby.
const LITERAL_FLAGS: &str = "dgimnosuvxyADJSUX";

/// A likely mistake. It displays as a predicate, to follow a name for the pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// No string matches, so the pattern is a subset of every other and overlaps none.
    MatchesNothing,
    /// The pattern has the form `/.../flags`.
    PastedLiteral,
    /// JavaScript's `u` flag was not given, but the pattern is read with it.
    AssumedUnicode,
}

impl Warning {
    /// A name for programs, which stays when the wording changes.
    pub fn kind(self) -> &'static str {
        match self {
            Self::MatchesNothing => "empty",
            Self::PastedLiteral => "literal",
            Self::AssumedUnicode => "assumed-u",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::MatchesNothing => "matches nothing",
            Self::PastedLiteral => {
                "looks like a /.../flags literal, but its slashes and flags are read as text to match"
            }
            Self::AssumedUnicode => {
                r"is read with the u flag, which was not given; without it, JavaScript takes \p{..} and \u{..} for plain letters"
            }
        })
    }
}

/// The warnings that the text of a pattern gives rise to, whether or not it is valid.
pub fn text_warnings(pattern: &str, options: &Options) -> Vec<Warning> {
    let literal = is_literal(pattern).then_some(Warning::PastedLiteral);
    let assumed = syntax::assumes_unicode(pattern, options).then_some(Warning::AssumedUnicode);
    literal.into_iter().chain(assumed).collect()
}

/// All warnings about a pattern, whose strings are `language`. An emptiness that takes long to
/// prove goes unreported.
pub fn warnings(
    pattern: &str,
    options: &Options,
    language: &Language,
    budget: &Budget,
) -> Result<Vec<Warning>, Stop> {
    let mut found = text_warnings(pattern, options);
    if budget.turn(EMPTINESS_STEPS, || language.is_empty(budget))? == Some(true) {
        found.push(Warning::MatchesNothing);
    }
    Ok(found)
}

/// Whether the text is one literal, by JavaScript's rule for where that ends. Routes such as
/// `/users/` and `/user/id` have the form too, so the body must show some syntax of regexes, or the
/// flags must be the everyday ones.
fn is_literal(pattern: &str) -> bool {
    let inside = pattern.trim().strip_prefix('/').and_then(|rest| rest.rsplit_once('/'));
    let Some((body, flags)) = inside else { return false };
    let (mut chars, mut in_class) = (body.chars(), false);
    while let Some(c) = chars.next() {
        match c {
            '\\' if chars.next().is_none() => return false,
            '[' | ']' => in_class = c == '[',
            '/' if !in_class => return false,
            _ => {}
        }
    }
    let among = |letters: &str| {
        flags.char_indices().all(|(i, c)| letters.contains(c) && !flags[..i].contains(c))
    };
    let has_syntax = body.contains(|c| r"\^$.|?*+([{".contains(c));
    has_syntax && among(LITERAL_FLAGS) || !body.is_empty() && !flags.is_empty() && among("gimsu")
}
