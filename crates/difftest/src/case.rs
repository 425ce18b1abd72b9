//! A formula as a plain tree, which is easier to cut down than shared terms are.

use std::collections::BTreeMap;

use sigmastar_formula::{Op, Sort, SortError, Term, Terms, Var};

use crate::Profile;

/// A term.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(i128),
    /// A word.
    Word(Vec<u32>),
    /// A variable, by its name, which has one sort.
    Var(char, Sort),
    /// An operator, the sort of its result, and its arguments.
    App(Op, Sort, Vec<Expr>),
}

impl Expr {
    pub(crate) fn sort(&self) -> Sort {
        match self {
            Self::Bool(_) => Sort::Bool,
            Self::Int(_) => Sort::Int,
            Self::Word(_) => Sort::String,
            Self::Var(_, sort) | Self::App(_, sort, _) => *sort,
        }
    }

    pub(crate) fn args(&self) -> &[Self] {
        match self {
            Self::App(_, _, args) => args,
            _ => &[],
        }
    }

    /// This term and all within it, the shallow ones first.
    pub fn subterms(&self) -> Vec<&Self> {
        let mut found = vec![self];
        let mut next = 0;
        while let Some(expr) = found.get(next) {
            found.extend(expr.args());
            next += 1;
        }
        found
    }
}

/// One query.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Case {
    /// The part of the language that it is written in.
    pub profile: Profile,
    /// The formulas that must hold together.
    pub assertions: Vec<Expr>,
    /// The constants that the case was built around, by variable; empty if it is not planted.
    pub planted: BTreeMap<char, Expr>,
}

/// A [`Case`] as the solver takes it.
#[derive(Default)]
pub struct Built {
    /// The arena, which holds nothing else.
    pub terms: Terms,
    /// The formulas that must hold together.
    pub assertions: Vec<Term>,
    /// The variables that occur, by name.
    pub vars: BTreeMap<char, Var>,
}

impl Case {
    /// Makes the terms.
    pub fn build(&self) -> Result<Built, SortError> {
        let mut built = Built::default();
        built.assertions =
            self.assertions.iter().map(|e| built.term(e)).collect::<Result<_, _>>()?;
        Ok(built)
    }
}

impl Built {
    pub(crate) fn term(&mut self, expr: &Expr) -> Result<Term, SortError> {
        Ok(match expr {
            Expr::Bool(value) => self.terms.bool(*value),
            Expr::Int(value) => self.terms.int(*value),
            Expr::Word(word) => self.terms.string(word),
            Expr::Var(name, sort) => {
                self.vars.entry(*name).or_insert_with(|| self.terms.fresh_var(*sort)).term()
            }
            Expr::App(op, _, args) => {
                let args: Vec<Term> =
                    args.iter().map(|a| self.term(a)).collect::<Result<_, _>>()?;
                self.terms.app(*op, &args)?
            }
        })
    }
}
