//! Terms that belong to no solver, so that none goes stale when a scope is popped.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, MAX_SMT_CHAR, deep};
use sigmastar_formula::{self as formula, Terms};
use sigmastar_smtlib::{ErrorKind, Script};

use super::answer::stopped;
use crate::{Error, Integer};

/// The sort of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sort {
    /// Truth values.
    Bool,
    /// Integers of any size.
    Int,
    /// Strings.
    String,
    /// Regular languages.
    RegLan,
    /// Vectors of this many bits.
    BitVec(u32),
}

/// A formula, integer, string or regex. Clones are cheap and share their structure.
///
/// Building a term cannot fail: names and sorts are checked when a solver receives it.
///
/// ```
/// use sigmastar::{Sort, Term};
///
/// let digit = Term::apply("re.range", ["0".into(), "9".into()]);
/// let pin = Term::apply("re.loop", [digit, 4.into(), 6.into()]);
/// let formula = Term::apply("str.in_re", [Term::var("x", Sort::String), pin]);
/// ```
#[derive(Clone)]
pub struct Term(Arc<Shape>);

enum Shape {
    Bool(bool),
    Int(Integer),
    String(Vec<u32>),
    Var(String, Sort),
    Text(String),
    App(String, Arguments),
    /// `exists` or else `forall`, with the variables and then the body.
    Quantifier(bool, Arguments),
}

/// Dropped level by level, so that a deep term does not overflow the stack.
struct Arguments(Vec<Term>);

impl Drop for Arguments {
    fn drop(&mut self) {
        while let Some(term) = self.0.pop() {
            if let Some(Shape::App(_, mut inner) | Shape::Quantifier(_, mut inner)) =
                Arc::into_inner(term.0)
            {
                self.0.append(&mut inner.0);
            }
        }
    }
}

impl Term {
    /// The constant called `name`. A solver that does not know the name yet declares it.
    pub fn var(name: impl Into<String>, sort: Sort) -> Self {
        Self(Arc::new(Shape::Var(name.into(), sort)))
    }

    /// The function that SMT-LIB or a supported dialect calls `operator`, applied to `arguments`.
    /// `re.loop` takes the regex, the least count and, if there is one, the greatest.
    pub fn apply(operator: &str, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self(Arc::new(Shape::App(operator.into(), Arguments(arguments.into_iter().collect()))))
    }

    /// One term in SMT-LIB text. Its names must be declared in the solver that receives it.
    pub fn text(smtlib: impl Into<String>) -> Self {
        Self(Arc::new(Shape::Text(smtlib.into())))
    }

    /// `body` holds for some values of `variables`, which come from [`Term::var`].
    pub fn exists(variables: impl IntoIterator<Item = Term>, body: Term) -> Self {
        Self::quantifier(true, variables, body)
    }

    /// `body` holds for all values of `variables`. Unless it is negated, the answer may be
    /// `Unknown`.
    pub fn forall(variables: impl IntoIterator<Item = Term>, body: Term) -> Self {
        Self::quantifier(false, variables, body)
    }

    fn quantifier(exists: bool, variables: impl IntoIterator<Item = Term>, body: Term) -> Self {
        let parts = Arguments(variables.into_iter().chain([body]).collect());
        Self(Arc::new(Shape::Quantifier(exists, parts)))
    }

    /// The string of these code points, which may be surrogates.
    pub fn from_code_points(word: impl IntoIterator<Item = u32>) -> Self {
        Self(Arc::new(Shape::String(word.into_iter().collect())))
    }
}

impl From<bool> for Term {
    fn from(value: bool) -> Self {
        Self(Arc::new(Shape::Bool(value)))
    }
}

impl From<Integer> for Term {
    fn from(value: Integer) -> Self {
        Self(Arc::new(Shape::Int(value)))
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Self {
        Integer::from(value).into()
    }
}

/// The string of exactly these characters: a backslash is no escape.
impl From<&str> for Term {
    fn from(text: &str) -> Self {
        Self::from_code_points(text.chars().map(u32::from))
    }
}

/// Shows the top of the term only, since a shared one may be exponentially long as text.
impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            Shape::Bool(value) => write!(f, "{value}"),
            Shape::Int(value) => write!(f, "{value}"),
            Shape::String(word) => {
                let mut literal = String::new();
                sigmastar_smtlib::print::string(&mut literal, word.iter().copied());
                f.write_str(&literal)
            }
            Shape::Var(text, _) | Shape::Text(text) => f.write_str(text),
            Shape::Quantifier(true, _) => f.write_str("(exists ..)"),
            Shape::Quantifier(false, _) => f.write_str("(forall ..)"),
            Shape::App(operator, _) => write!(f, "({operator} ..)"),
        }
    }
}

/// Copies terms into a script.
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
            sort => Err(Error::Term(format!("a formula must be Bool, not {sort}"))),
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
            Shape::Var(name, sort) => self.variable(name, *sort)?,
            Shape::App(name, arguments) => {
                let args = arguments.0.iter().map(|argument| deep(|| self.term(argument)));
                let args = args.collect::<Result<Vec<_>, _>>()?;
                self.script.apply(name, &args, self.budget).map_err(refusal)?
            }
            Shape::Text(text) => {
                self.script.parse(text, &self.bound, self.budget).map_err(refusal)?
            }
            Shape::Quantifier(exists, parts) => deep(|| self.quantifier(*exists, &parts.0))?,
        };
        self.done.insert(Arc::as_ptr(&term.0), imported);
        Ok(imported)
    }

    fn quantifier(&mut self, exists: bool, parts: &[Term]) -> Result<formula::Term, Error> {
        let ((body, variables), outer) =
            (parts.split_last().expect("it has a body"), self.bound.len());
        for variable in variables {
            let Shape::Var(name, sort) = &*variable.0 else {
                return Err(Error::Term(format!("a quantifier cannot bind {variable:?}")));
            };
            let sort = self.sort(*sort)?;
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

    fn variable(&mut self, name: &str, sort: Sort) -> Result<formula::Term, Error> {
        let (sort, bound) = (self.sort(sort)?, self.bound.iter().rfind(|bound| bound.0 == name));
        let problem = match bound.map(|bound| bound.1).or_else(|| self.script.lookup(name)) {
            Some(known) if self.script.terms.sort(known) == sort => return Ok(known),
            Some(known) => {
                let terms = &self.script.terms;
                format!(
                    "is {}, not {}",
                    terms.sorts.name(terms.sort(known)),
                    terms.sorts.name(sort)
                )
            }
            None if !self.declares => "is not declared".into(),
            None => match self.script.declare(name.as_bytes(), sort) {
                Some(var) => return Ok(var.term()),
                None => "is not a constant".into(),
            },
        };
        Err(Error::Term(format!("'{name}' {problem}")))
    }

    fn sort(&mut self, sort: Sort) -> Result<formula::Sort, Error> {
        Ok(match sort {
            Sort::Bool => formula::Sort::Bool,
            Sort::Int => formula::Sort::Int,
            Sort::String => formula::Sort::String,
            Sort::RegLan => formula::Sort::RegLan,
            Sort::BitVec(width) => {
                let fits = (1..=formula::MAX_WIDTH).contains(&width);
                let sort = fits.then(|| self.script.terms.sorts.bit_vec(width)).flatten();
                sort.ok_or_else(|| Error::Term(format!("there is no sort of {width} bits")))?
            }
        })
    }
}

fn refusal(error: sigmastar_smtlib::Error) -> Error {
    match error.kind {
        ErrorKind::Stopped(stop) => stopped(stop),
        _ => Error::Term(error.message),
    }
}
