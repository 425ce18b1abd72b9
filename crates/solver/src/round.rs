//! One round of the search, as the procedures see it: what it proposes, and the literals that
//! the proposal rests on.
//!
//! Invariant: any values that satisfy the literals, the pinned lengths and the opaque
//! applications satisfy the component.

use rustc_hash::FxHashSet;
use sigmastar_arith::{Int, Linear};
use sigmastar_regex::{Re, Replacement, UNBOUNDED};

use crate::component::Component;
use crate::expr::{Exprs, Id};

/// What a literal says of strings.
#[derive(Clone, Debug)]
pub enum Fact {
    Equal(Id, Id),
    Distinct(Id, Id),
    Member(Id, Re),
    /// The haystack does not contain the needle.
    Avoid(Id, Id),
    /// The string is the one character with this code.
    Code {
        string: Id,
        code: Id,
    },
    /// The string is a numeral with this value.
    Numeral {
        string: Id,
        value: Id,
        base: u32,
    },
    Replace {
        input: Id,
        output: Id,
        rule: Replacement,
    },
}

#[derive(Clone, Debug)]
pub struct Literal {
    /// The formula, true in this round, that asserts the fact.
    pub prop: Id,
    pub fact: Fact,
}

/// Truth values and integers that satisfy the clauses and arithmetic.
pub trait Assignment {
    fn value(&self, sum: &Linear) -> Int;
    /// False if `prop` has no value.
    fn holds(&self, exprs: &Exprs, prop: Id) -> bool;
}

#[derive(Clone, Copy)]
pub struct Round<'r> {
    pub number: u64,
    pub component: &'r Component,
    pub assignment: &'r dyn Assignment,
    pub literals: &'r [Literal],
    /// The strings whose lengths matter to arithmetic.
    pub pinned: &'r FxHashSet<Id>,
    /// Each `sum <= 0` that counts, with the true formula that asserts it, if a procedure reads them.
    pub bounds: &'r [(Id, Linear)],
    /// How many of the literals, and of the bounds, the facts need without any lemma.
    pub stated: [usize; 2],
    /// The applications of interpreted functions that count.
    pub applications: &'r [Id],
    /// Those of them that no literal speaks for.
    pub opaque: &'r [Id],
}

impl<'r> Round<'r> {
    /// The literals and bounds that the facts need without any lemma.
    pub fn stated(&self) -> (&'r [Literal], &'r [(Id, Linear)]) {
        (&self.literals[..self.stated[0]], &self.bounds[..self.stated[1]])
    }

    pub fn value(&self, sum: &Linear) -> Int {
        self.assignment.value(sum)
    }

    pub fn holds(&self, exprs: &Exprs, prop: Id) -> bool {
        self.assignment.holds(exprs, prop)
    }

    /// Whether some literal is `wanted`.
    pub fn has(&self, wanted: impl Fn(&Fact) -> bool) -> bool {
        self.literals.iter().any(|literal| wanted(&literal.fact))
    }

    /// The positions of the literals that are `wanted`.
    pub fn positions_of(&self, wanted: impl Fn(&Fact) -> bool) -> Vec<usize> {
        (0..self.literals.len()).filter(|&index| wanted(&self.literals[index].fact)).collect()
    }

    /// Each string, a language without a longest word that it is in, and the formula that says
    /// so. Sorted by string.
    pub fn open_memberships(&self, exprs: &Exprs) -> Vec<(Id, Re, Id)> {
        let open = self.literals.iter().filter_map(|literal| match literal.fact {
            Fact::Member(string, re) if exprs.regexes.max_len(re) == UNBOUNDED => {
                Some((string, re, literal.prop))
            }
            _ => None,
        });
        let mut memberships: Vec<_> = open.collect();
        memberships.sort_unstable();
        memberships
    }
}
