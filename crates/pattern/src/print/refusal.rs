//! The reasons for which a language is not printed or drawn.

use sigmastar_base::Stop;

use crate::Dialect;

/// Why there is no pattern, or no picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// The pattern is too long.
    #[error("without look-around the pattern would have over {limit} characters")]
    TooLong {
        /// The most characters.
        limit: usize,
    },
    /// The automaton from which the pattern would be made is too large.
    #[error("the pattern needs an automaton that is too large to write out")]
    TooHard,
    /// The pattern nests too deeply.
    #[error("the pattern would nest its groups hundreds deep")]
    TooDeep,
    /// One of those, because JavaScript without `u` counts halves of characters.
    #[error(
        "the pattern counts a character beyond U+FFFF as two, as JavaScript does without the u \
         flag, and no pattern of {limit} characters was found for that; with the flag it is one"
    )]
    Halves {
        /// The most characters.
        limit: usize,
    },
    /// The target has a limit of its own, which the pattern passes.
    #[error("{} would not take the pattern: {cause}", dialect.name())]
    Rejected {
        /// The target.
        dialect: Dialect,
        /// What its parser says.
        cause: String,
    },
    /// The automaton is too large to draw.
    #[error("the automaton has over {limit} {what}")]
    TooLarge {
        /// The most that are drawn.
        limit: usize,
        /// What it has too many of.
        what: &'static str,
    },
    /// The proof failed, which is a fault of the printer.
    #[error("the pattern that was found failed its proof; please report this")]
    Unproved,
    /// The budget ran out.
    #[error(transparent)]
    Stop(#[from] Stop),
}
