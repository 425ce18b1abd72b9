//! A formula as a plain tree, which is easier to cut down than shared terms are.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sigmastar_formula::{Model, Op, Sort, SortError, Term, Terms, Value, Var};

use crate::Profile;

/// The longest word that is taken from a model.
pub(crate) const MAX_WORD: usize = 2000;

/// A term.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Expr {
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(i128),
    /// A word.
    Word(Vec<u32>),
    /// A variable, by its name, which has one sort.
    Var(char, #[serde(with = "SortName")] Sort),
    /// An operator, the sort of its result, and its arguments.
    App(#[serde(with = "op_index")] Op, #[serde(with = "SortName")] Sort, Vec<Expr>),
}

/// Constants for variables, by name.
pub type Assignment = BTreeMap<char, Expr>;

#[derive(Serialize, Deserialize)]
#[serde(remote = "Sort")]
enum SortName {
    Bool,
    Int,
    String,
    RegLan,
    #[serde(skip)]
    Other(sigmastar_formula::SortId),
}

/// Only two processes of one build exchange cases, so a position names an operator.
mod op_index {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
    use sigmastar_formula::Op;

    pub fn serialize<S: Serializer>(op: &Op, serializer: S) -> Result<S::Ok, S::Error> {
        Op::ALL.iter().position(|other| other == op).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Op, D::Error> {
        let op = Op::ALL.get(usize::deserialize(deserializer)?);
        op.copied().ok_or_else(|| de::Error::custom("no such operator"))
    }
}

pub(crate) fn holds(op: Op, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::App(op, Sort::Bool, args.into())
}

pub(crate) fn int(op: Op, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::App(op, Sort::Int, args.into())
}

pub(crate) fn string(op: Op, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::App(op, Sort::String, args.into())
}

pub(crate) fn regex(op: Op, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::App(op, Sort::RegLan, args.into())
}

/// The conjunction of any number of formulas.
pub(crate) fn all(mut formulas: Vec<Expr>) -> Expr {
    match formulas.len() {
        0 | 1 => formulas.pop().unwrap_or(Expr::Bool(true)),
        _ => holds(Op::And, formulas),
    }
}

impl Expr {
    /// The constant for `value`, unless it is a word of more than `longest` characters or is too
    /// large in another way.
    pub(crate) fn constant(value: &Value, longest: usize) -> Option<Self> {
        match value {
            Value::Bool(value) => Some(Self::Bool(*value)),
            Value::Int(value) => i128::try_from(value).ok().map(Self::Int),
            Value::String(text) => {
                (*text.len() <= longest.into()).then(|| Self::Word(text.chars().collect()))
            }
            _ => None,
        }
    }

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
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    /// The part of the language that it is written in.
    pub profile: Profile,
    /// The source of the random choices in making it and in judging it.
    pub seed: u64,
    /// The formulas that must hold together.
    pub assertions: Vec<Expr>,
    /// The constants that the case was built around, by variable; empty if it is not planted.
    pub planted: Assignment,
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
    /// This case with other assertions.
    pub(crate) fn with(&self, assertions: Vec<Expr>) -> Self {
        Self { assertions, planted: self.planted.clone(), ..*self }
    }

    /// The terms of a case that is known to be well sorted.
    pub(crate) fn built(&self) -> Built {
        self.build().expect("cases are well sorted")
    }

    /// Makes the terms.
    pub fn build(&self) -> Result<Built, SortError> {
        let mut built = Built::default();
        built.assertions =
            self.assertions.iter().map(|e| built.term(e)).collect::<Result<_, _>>()?;
        Ok(built)
    }
}

impl Built {
    /// The model that gives the variables these constants.
    pub(crate) fn model(&self, assignment: &Assignment) -> Model {
        let mut model = Model::default();
        for (name, &var) in &self.vars {
            match assignment.get(name) {
                Some(Expr::Bool(value)) => model.set(var, Value::Bool(*value)),
                Some(Expr::Int(value)) => model.set(var, Value::Int((*value).into())),
                Some(Expr::Word(word)) => model.set(var, Value::String(word[..].into())),
                _ => {}
            }
        }
        model
    }

    /// The values of `model` that a constant of a moderate size can say.
    pub(crate) fn assignment(&self, model: &Model) -> Assignment {
        let constant = |var| Expr::constant(model.get(var)?, MAX_WORD);
        self.vars.iter().filter_map(|(&name, &var)| Some((name, constant(var)?))).collect()
    }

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
