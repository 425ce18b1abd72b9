//! Reading and printing SMT-LIB.
//!
//! A [`Reader`] takes one command at a time from bytes or a stream. It applies declarations,
//! assertions and scopes to a [`Script`], and hands every other [`Command`] to its caller.

mod abbreviation;
mod bits;
mod character;
mod command;
mod datatype;
mod error;
mod expand;
mod foreign;
mod function;
mod indexed;
mod lexer;
mod literal;
mod loss;
mod names;
mod parser;
mod pattern;
mod place;
pub mod print;
mod reader;
mod script;
mod sort;
mod source;
mod symbols;
mod term;

pub use command::{Command, Labelled, Status};
pub use error::{Error, ErrorKind};
pub use literal::Dialect;
pub use names::nearest;
pub use pattern::{Smt, Translator};
pub use reader::Reader;
pub use script::{Extent, Objective, Script};
pub use source::decode_file;
