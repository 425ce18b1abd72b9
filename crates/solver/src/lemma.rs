//! What the theories tell the search.
//!
//! Invariant: a lemma holds in every model, once the Skolem functions in it are given suitable
//! values. A hint need not hold; it is only ever assumed, and dropped when refuted.

use crate::expr::Id;

/// The reasoning behind a lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Equations and memberships that clash whatever the lengths are.
    Regular,
    /// Under these lengths, they clash; or some length must be one that its language has.
    Lengths,
    /// Equations carry two different characters to one position.
    Position,
    /// Every sequence of Nielsen transformations ends in a clash.
    Nielsen,
    /// `x·u = w·x·v` makes `x` a prefix of `w·w·w…`.
    Period,
    /// Equal words have equal letter counts.
    LetterCount,
    /// No numerals have these values.
    Numerals,
    /// How the value of a numeral bounds its length, and back.
    Magnitude,
    /// Equal values are written in one way, but for leading zeros.
    SameNumeral,
    /// What a literal means, in terms of equations and arithmetic.
    Expansion,
    /// A function at the values that its arguments have now.
    Instance,
}

impl Kind {
    /// The names under which the statistics count each kind, in order.
    pub const NAMES: [&str; 11] = [
        "lemmas-regular",
        "lemmas-lengths",
        "lemmas-position",
        "lemmas-nielsen",
        "lemmas-period",
        "lemmas-letter-count",
        "lemmas-numerals",
        "lemmas-magnitude",
        "lemmas-same-numeral",
        "lemmas-expansion",
        "lemmas-instance",
    ];

    /// Whether it brings new string atoms, which the theory must see when they are what makes the
    /// clause true. The other kinds only prune.
    pub fn is_constraint(self) -> bool {
        matches!(
            self,
            Kind::Period | Kind::Magnitude | Kind::SameNumeral | Kind::Expansion | Kind::Instance
        )
    }
}

/// A clause. Premises come first, as the first true member is taken to justify it.
pub struct Lemma {
    pub kind: Kind,
    pub clause: Vec<Id>,
}

/// All that one round of the theories has to say.
#[derive(Default)]
pub struct Advice {
    pub lemmas: Vec<Lemma>,
    /// A formula that is likely to lead to a model.
    pub hint: Option<Id>,
    /// Set once the lemmas may go on for ever, so that the search must take care to be fair.
    pub endless: bool,
}

impl Advice {
    pub fn add(&mut self, kind: Kind, clause: impl Into<Vec<Id>>) {
        self.lemmas.push(Lemma { kind, clause: clause.into() });
    }
}
