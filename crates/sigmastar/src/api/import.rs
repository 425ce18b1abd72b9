//! Copies terms into a script, and declares the names that it does not know.
//!
//! Invariant: a shared term is copied once under each quantifier.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, MAX_SMT_CHAR, deep};
use sigmastar_formula::{self as formula, Terms};
use sigmastar_smtlib::{ErrorKind, Script};

use super::answer::stopped;
use super::sort::symbol;
use super::term::{Head, Shape};
use crate::{AnySort, Error, Term};

pub(super) struct Import<'a> {
    script: &'a mut Script,
    /// Whether an unknown constant is declared rather than refused.
    declares: bool,
    budget: &'a Budget,
    /// The terms met under the innermost quantifier, or outside all.
    done: FxHashMap<*const Shape, formula::Term>,
    /// The variables of the open quantifiers, innermost last.
    bound: Vec<(String, formula::Term)>,
}

impl<'a> Import<'a> {
    pub fn new(script: &'a mut Script, declares: bool, budget: &'a Budget) -> Self {
        Self { script, declares, budget, done: FxHashMap::default(), bound: Vec::new() }
    }

    pub fn formula(&mut self, term: &Term) -> Result<formula::Term, Error> {
        let formula = self.root(term)?;
        match self.script.terms.sort(formula) {
            formula::Sort::Bool => Ok(self.script.skolemised(formula)),
            sort => {
                let sort = self.script.terms.sorts.name(sort);
                Err(Error::Term(format!("a formula must be Bool, not {sort}")))
            }
        }
    }

    /// A whole term.
    pub fn root(&mut self, term: &Term) -> Result<formula::Term, Error> {
        let root = self.term(term)?;
        self.script.check_places(root).map_err(|message| Error::Term(message.into()))?;
        Ok(root)
    }

    fn term(&mut self, term: &Term) -> Result<formula::Term, Error> {
        if let Some(&known) = self.done.get(&Arc::as_ptr(&term.0)) {
            return Ok(known);
        }
        if self.script.terms.size() > Terms::MAX_SIZE {
            return Err(Error::Stopped(crate::Reason::Memory));
        }
        let imported = match &*term.0 {
            Shape::Bool(value) => self.script.terms.bool(*value),
            Shape::Int(value) => self.script.terms.int(value.0.clone()),
            Shape::String(word) => match word.iter().find(|&&code| code > MAX_SMT_CHAR) {
                Some(code) => return Err(Error::Term(format!("U+{code:X} is beyond U+2FFFF"))),
                None => self.script.terms.string(word),
            },
            Shape::Var(name, sort) => {
                let sort = self.sort(sort)?;
                self.variable(name, sort)?
            }
            Shape::App(name, head, arguments) => {
                let args = arguments.0.iter().map(|argument| deep(|| self.term(argument)));
                let args = args.collect::<Result<Vec<_>, _>>()?;
                self.application(name, head, &args)?
            }
            Shape::Text(text) => {
                self.script.parse(text, &self.bound, self.budget).map_err(refusal)?
            }
            Shape::Quantifier(exists, parts) => deep(|| self.quantifier(*exists, &parts.0))?,
        };
        self.done.insert(Arc::as_ptr(&term.0), imported);
        Ok(imported)
    }

    fn application(
        &mut self,
        name: &str,
        head: &Head,
        args: &[formula::Term],
    ) -> Result<formula::Term, Error> {
        let (result, head) = match head {
            Head::Operator if name.starts_with("(_ ") => return self.written(name, args),
            Head::Operator => return self.script.apply(name, args, self.budget).map_err(refusal),
            Head::Qualified(sort) => (self.sort(sort)?, format!("(as {} {sort})", symbol(name)?)),
            Head::Declared(sort) => {
                let (result, head) = (self.sort(sort)?, symbol(name)?);
                if !self.script.knows(name) {
                    let terms = &self.script.terms;
                    let domain = args.iter().map(|&arg| terms.sorts.name(terms.sort(arg)));
                    let domain = Vec::from_iter(domain).join(" ");
                    self.may_declare(name)?;
                    self.declare(&format!("(declare-fun {head} ({domain}) {sort})"))?;
                }
                (result, head)
            }
        };
        let term = self.written(&head, args)?;
        self.of_sort(name, term, result)
    }

    /// The application of what SMT-LIB writes as `head`.
    fn written(&mut self, head: &str, args: &[formula::Term]) -> Result<formula::Term, Error> {
        let bound = Vec::from_iter(args.iter().enumerate().map(|(at, &it)| (format!(" {at}"), it)));
        let names = String::from_iter(bound.iter().map(|bound| format!(" |{}|", bound.0)));
        let text = if args.is_empty() { head.into() } else { format!("({head}{names})") };
        self.script.parse(&text, &bound, self.budget).map_err(refusal)
    }

    fn quantifier(&mut self, exists: bool, parts: &[Term]) -> Result<formula::Term, Error> {
        let ((body, variables), outer) =
            (parts.split_last().expect("it has a body"), self.bound.len());
        for variable in variables {
            let Shape::Var(name, sort) = &*variable.0 else {
                return Err(Error::Term(format!("a quantifier cannot bind {variable:?}")));
            };
            let sort = self.sort(sort)?;
            self.bound.push((name.clone(), self.script.terms.fresh_var(sort).term()));
        }
        // A shared term may mean something else in the body.
        let outside = std::mem::take(&mut self.done);
        let body = self.term(body)?;
        self.budget.spend(self.done.len() * self.bound.len()).map_err(stopped)?;
        self.done = outside;
        let variables: Vec<_> = self.bound.drain(outer..).map(|bound| bound.1).collect();
        self.script.quantify(exists, &variables, body).map_err(refusal)
    }

    fn variable(&mut self, name: &str, sort: formula::Sort) -> Result<formula::Term, Error> {
        let bound = self.bound.iter().rfind(|bound| bound.0 == name);
        if let Some(known) = bound.map(|bound| bound.1).or_else(|| self.script.lookup(name)) {
            return self.of_sort(name, known, sort);
        }
        self.may_declare(name)?;
        let var = self.script.declare(name.as_bytes(), sort);
        var.map(|var| var.term()).ok_or_else(|| Error::Term(format!("'{name}' is not a constant")))
    }

    fn of_sort(
        &self,
        name: &str,
        term: formula::Term,
        sort: formula::Sort,
    ) -> Result<formula::Term, Error> {
        let (found, sorts) = (self.script.terms.sort(term), &self.script.terms.sorts);
        (found == sort).then_some(term).ok_or_else(|| {
            Error::Term(format!("'{name}' is {}, not {}", sorts.name(found), sorts.name(sort)))
        })
    }

    fn may_declare(&self, name: &str) -> Result<(), Error> {
        self.declares.then_some(()).ok_or_else(|| Error::Term(format!("'{name}' is not declared")))
    }

    fn declare(&mut self, command: &str) -> Result<(), Error> {
        self.script.execute(command, self.budget).map_err(refusal)
    }

    fn sort(&mut self, sort: &AnySort) -> Result<formula::Sort, Error> {
        for declaration in sort.declarations()? {
            if !self.script.knows_sort(&declaration.name) {
                self.declare(&declaration.command)?;
            }
        }
        self.script.parse_sort(sort.as_str(), self.budget).map_err(refusal)
    }
}

fn refusal(error: sigmastar_smtlib::Error) -> Error {
    match error.kind {
        ErrorKind::Stopped(stop) => stopped(stop),
        _ => Error::Term(error.message),
    }
}
