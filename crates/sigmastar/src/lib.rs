//! A solver for string constraints: regexes, lengths, concatenation, word equations and the rest
//! of the SMT-LIB theory of strings.
//!
//! Read SMT-LIB or build [`Term`]s, and give them to a [`Solver`]:
//!
//! ```
//! use sigmastar::{Answer, Solver, Sort, Term};
//!
//! let mut solver = Solver::new();
//! solver.read(r#"(declare-const x String) (assert (str.in_re x (re.* (str.to_re "ab"))))"#)?;
//! let x = Term::var("x", Sort::String);
//! let length_is = |n: i64| Term::apply("=", [Term::apply("str.len", [x.clone()]), n.into()]);
//!
//! solver.push();
//! solver.assert(&length_is(3))?;
//! assert_eq!(solver.check(), Answer::Unsat);
//! solver.pop()?;
//!
//! solver.assert(&length_is(4))?;
//! assert_eq!(solver.check(), Answer::Sat);
//! assert_eq!(solver.value(&x)?.to_text().as_deref(), Some("abab"));
//! # Ok::<(), sigmastar::Error>(())
//! ```

// The web page leaves out the command line, and so does not use all that is here.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

mod api;
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub mod cli;
mod engine;
mod memory;
mod patterns;
mod session;

pub use api::{
    Answer, AnySort, Canceller, Classification, Error, Integer, Reason, Solver, Sort, Table, Term,
    Tree, Value, Word,
};
/// For the Python package.
#[doc(hidden)]
pub use memory::budget as default_budget;
/// For the web page.
#[doc(hidden)]
pub use session::hosted;

/// Runs the examples of the manual page.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/rust-api.md")]
struct Manual;
