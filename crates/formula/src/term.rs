//! The arena of terms.
//!
//! Invariant: every term is well sorted, equal terms have one id, and a term's arguments have
//! smaller ids than it has. Nothing is simplified: a term is what the user wrote.

use sigmastar_base::IBig;

use crate::{Op, Sort};

/// A term in a [`Terms`] arena. Ids are dense, so they can index a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// The position in the arena, below [`Terms::len`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A free variable. It has no name here, so no answer can depend on one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

/// A view of one term.
#[derive(Clone, Copy, Debug)]
pub enum Node<'a> {
    /// A truth value.
    Bool(bool),
    /// An integer constant.
    Int(&'a IBig),
    /// A string constant, as code points.
    String(&'a [u32]),
    /// A variable.
    Var(Var),
    /// An operator and its arguments.
    App(Op, &'a [Term]),
}

/// Hash-consed terms.
#[derive(Debug, Default)]
pub struct Terms {}

impl Terms {
    /// The number of terms.
    pub fn len(&self) -> usize {
        todo!()
    }

    /// What `term` is.
    pub fn node(&self, _term: Term) -> Node<'_> {
        todo!()
    }

    /// The sort of `term`.
    pub fn sort(&self, _term: Term) -> Sort {
        todo!()
    }
}
