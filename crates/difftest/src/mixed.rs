//! Cases in which strings meet another theory. They are text, so they test the reader too.
//!
//! Invariant: the planted model is a second set of declarations, in which each unknown is defined.
//! So it is evaluated without the tables that the solver's models have.

mod generate;
mod grammar;
mod judge;

use std::fmt;

use serde::{Deserialize, Serialize};
use sigmastar_base::Budget;
use sigmastar_formula::Model;
use sigmastar_smtlib::print::Values;
use sigmastar_smtlib::{Reader, Script};

use crate::exhaust::STEPS;
use crate::{Profile, Verdict};

/// The one sort that grammar.txt declares without values.
const FREE_SORT: &str = "U";

/// A term: a template of the grammar, and what fills its holes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Tree {
    pub sort: String,
    pub template: String,
    pub parts: Vec<Tree>,
}

impl Tree {
    pub fn of(sort: &str, template: &str, parts: Vec<Tree>) -> Self {
        Self { sort: sort.into(), template: template.into(), parts }
    }

    pub fn leaf(sort: &str, text: &str) -> Self {
        Self::of(sort, text, Vec::new())
    }
}

impl fmt::Display for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The braces in a value are those of an escape.
        if self.parts.is_empty() {
            return f.write_str(&self.template);
        }
        let mut parts = self.parts.iter();
        self.template.split(['{', '}']).step_by(2).try_for_each(|text| {
            f.write_str(text)?;
            parts.next().map_or(Ok(()), |part| part.fmt(f))
        })
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Declaration {
    /// It is left out of a script that does not use this name. A sort has none.
    name: Option<String>,
    text: String,
    /// What stands for it in the planted model, if it leaves something open.
    planted: Option<String>,
}

/// One query of strings and other theories.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mixed {
    profile: Profile,
    declarations: Vec<Declaration>,
    pub(crate) assertions: Vec<Tree>,
    /// The distance of this term from 0 is to be least.
    cost: Option<Tree>,
}

impl Mixed {
    /// The same case with other assertions.
    pub(crate) fn with(&self, assertions: Vec<Tree>) -> Self {
        Self { assertions, ..self.clone() }
    }

    /// A whole script, with `status` as its expected answer.
    pub fn script(&self, status: Verdict) -> String {
        let goal = self.cost().map_or(String::new(), |cost| format!("(minimize {cost})\n"));
        format!("(set-logic ALL)\n(set-info :status {status})\n{}{goal}(check-sat)\n", self.query())
    }

    pub(crate) fn is_well_sorted(&self) -> bool {
        read(&self.script(Verdict::Unknown)).is_ok()
    }

    fn cost(&self) -> Option<Tree> {
        self.cost.clone().map(|term| Tree::of("Int", "(abs {Int})", vec![term]))
    }

    fn asserted(&self) -> String {
        self.assertions.iter().map(|assertion| format!("(assert {assertion})\n")).collect()
    }

    fn used(&self) -> impl Iterator<Item = &Declaration> {
        let text: String =
            self.assertions.iter().chain(&self.cost).map(|it| format!("{it} ")).collect();
        let is_used = move |name: &String| words(&text).any(|word| word == name);
        self.declarations.iter().filter(move |it| it.name.as_ref().is_none_or(&is_used))
    }

    /// The declarations and the assertions.
    fn query(&self) -> String {
        self.used().map(|it| format!("{}\n", it.text)).chain([self.asserted()]).collect()
    }

    /// The value of `term` in the planted model, as text, if that is soon known.
    fn planted_value(&self, term: &Tree) -> Option<String> {
        let definitions =
            self.declarations.iter().map(|it| it.planted.as_ref().unwrap_or(&it.text));
        let mut script = read(&String::from_iter(definitions.cloned())).expect("it is well sorted");
        let (budget, model, mut text) = (Budget::unlimited(), Model::default(), String::new());
        let term = script.parse(&term.to_string(), &[], &budget).ok()?;
        let print = || Ok(Values::new(&script.terms, &model, &budget).value(&mut text, term).ok());
        budget.turn(STEPS, print).ok()???;
        Some(text)
    }

    /// Whether the assertions hold in the planted model.
    pub fn has_planted_model(&self) -> bool {
        self.assertions.iter().all(|it| self.planted_value(it).is_some_and(|truth| truth == "true"))
    }
}

fn read(text: &str) -> Result<Script, sigmastar_smtlib::Error> {
    let mut script = Script::default();
    Reader::new(text.as_bytes()).read_all(&mut script, &Budget::unlimited()).map(|()| script)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split([' ', '(', ')', '{', '}'])
}

/// Declares the free sort to have just so many elements, with the names that models give them.
fn enumeration(elements: usize) -> String {
    let all: String = (0..elements).map(|number| format!("({FREE_SORT}!val!{number})")).collect();
    format!("(declare-datatype {FREE_SORT} ({all}))")
}
