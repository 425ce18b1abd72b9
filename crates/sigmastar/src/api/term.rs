//! Terms that belong to no solver, so that none goes stale when a scope is popped.

use std::fmt;
use std::sync::Arc;

use crate::{AnySort, Integer, Sort};

/// A term of any sort. Clones are cheap and share their structure.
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
pub struct Term(pub(super) Arc<Shape>);

pub(super) enum Shape {
    Bool(bool),
    Int(Integer),
    String(Vec<u32>),
    Var(String, AnySort),
    Text(String),
    App(String, Head, Arguments),
    /// `exists` or else `forall`, with the variables and then the body.
    Quantifier(bool, Arguments),
}

/// How to find the function of an application.
pub(super) enum Head {
    Operator,
    /// By the sort of its result.
    Qualified(AnySort),
    /// It is declared with this result if it is new.
    Declared(AnySort),
}

/// Dropped level by level, so that a deep term does not overflow the stack.
pub(super) struct Arguments(pub Vec<Term>);

impl Drop for Arguments {
    fn drop(&mut self) {
        while let Some(term) = self.0.pop() {
            if let Some(Shape::App(.., mut inner) | Shape::Quantifier(_, mut inner)) =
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
        Self::var_of(name, sort)
    }

    /// As [`Term::var`], for a sort of any theory.
    pub fn var_of(name: impl Into<String>, sort: impl Into<AnySort>) -> Self {
        Self(Arc::new(Shape::Var(name.into(), sort.into())))
    }

    /// The function that SMT-LIB, a supported dialect or the solver calls `operator`, applied to
    /// `arguments`. It may have indices, as `(_ extract 7 0)` and `(_ is cons)` do.
    /// `re.loop` takes the regex, the least count and, if there is one, the greatest.
    pub fn apply(operator: &str, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self::application(operator, Head::Operator, arguments)
    }

    /// The value of a datatype that `constructor` makes of `fields`. For a `sort` of arrays, the
    /// constructor `const` makes the array that has one element everywhere.
    pub fn make(sort: &AnySort, constructor: &str, fields: impl IntoIterator<Item = Term>) -> Self {
        Self::application(constructor, Head::Qualified(sort.clone()), fields)
    }

    /// The function called `name`, applied to `arguments`. A solver that does not know the name
    /// yet declares it, as any function from their sorts to `result`.
    pub fn call(
        name: &str,
        arguments: impl IntoIterator<Item = Term>,
        result: impl Into<AnySort>,
    ) -> Self {
        Self::application(name, Head::Declared(result.into()), arguments)
    }

    fn application(name: &str, head: Head, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self(Arc::new(Shape::App(name.into(), head, Arguments(arguments.into_iter().collect()))))
    }

    /// The vector of the lowest `width` bits of an integer, in two's complement.
    pub fn bits(width: u32, integer: impl Into<Term>) -> Self {
        Self::apply(&format!("(_ int2bv {width})"), [integer.into()])
    }

    /// One term in SMT-LIB text. Its names must be declared in the solver that receives it.
    pub fn text(smtlib: impl Into<String>) -> Self {
        Self(Arc::new(Shape::Text(smtlib.into())))
    }

    /// `body` holds for some values of `variables`, which come from [`Term::var`].
    pub fn exists(variables: impl IntoIterator<Item = Term>, body: Term) -> Self {
        Self::quantifier(true, variables, body)
    }

    /// `body` holds for all values of `variables`. Not every such formula is decided.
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
            Shape::App(operator, ..) => write!(f, "({operator} ..)"),
        }
    }
}
