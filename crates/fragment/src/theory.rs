//! The theories, and the theorems about them.

use std::fmt;

/// One of the paper's theories. It prints as the paper names it, such as `A_slc`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Theory {
    /// An `=` or `distinct` between strings occurs. The name does not show this.
    pub word_equations: bool,
    /// `e` rather than `s`: a complement, difference or intersection is really needed.
    pub extended_regexes: bool,
    /// `l`: `str.len` occurs.
    pub lengths: bool,
    /// `n`: `numstr`, `str.to_int` or `str.from_int` occurs.
    pub numbers: bool,
    /// `c`: the string of a membership is a concatenation.
    pub concatenation: bool,
}

/// What is known of a satisfiability problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decidability {
    /// Decidable, and complete for polynomial space.
    PspaceComplete,
    /// Decidable.
    Decidable,
    /// Nobody knows.
    Open,
    /// Undecidable.
    Undecidable,
    /// The formula uses functions that the theorems do not cover.
    Unclassified,
}

impl Decidability {
    /// Whether a decision procedure is known.
    pub fn is_decidable(self) -> bool {
        matches!(self, Self::PspaceComplete | Self::Decidable)
    }

    /// The word for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::PspaceComplete => "PSPACE-complete",
            Self::Decidable => "decidable",
            Self::Open => "open",
            Self::Undecidable => "undecidable",
            Self::Unclassified => "unclassified",
        }
    }
}

/// What is known, and on what ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    /// What is known.
    pub decidability: Decidability,
    /// A theorem of the paper, or another source.
    pub source: &'static str,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.decidability.name(), self.source)
    }
}

impl Theory {
    /// What is known of this theory, with numerals in any one base.
    pub fn status(self) -> Status {
        use Decidability::*;
        let by_regexes = if self.extended_regexes { Decidable } else { PspaceComplete };
        // An equation can name a concatenation, so it brings that letter with it.
        let concatenation = self.concatenation || self.word_equations;
        let (decidability, source) = match (self.lengths, self.numbers, concatenation) {
            (true, true, true) => (Undecidable, "Theorem 5"),
            (true, true, false) => (Decidable, "Starchak"),
            (false, true, true) => (Open, "left open by the paper"),
            (false, true, false) => (by_regexes, "Theorem 4"),
            (true, false, _) if self.word_equations => (Open, "word equations with lengths"),
            (false, false, _) if self.word_equations => (Decidable, "Makanin, with regexes"),
            _ if self.extended_regexes => (Decidable, "Theorem 2"),
            _ => (PspaceComplete, "Theorem 1"),
        };
        Status { decidability, source }
    }
}

impl fmt::Display for Theory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.extended_regexes { "A_e" } else { "A_s" })?;
        [(self.lengths, "l"), (self.numbers, "n"), (self.concatenation, "c")]
            .into_iter()
            .try_for_each(|(present, letter)| f.write_str(if present { letter } else { "" }))
    }
}
