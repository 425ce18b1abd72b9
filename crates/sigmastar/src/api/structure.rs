//! The values of arrays, functions and datatypes.
//!
//! Invariant: parts are made as they are asked for, so no depth of a value overflows the stack.

use std::fmt;
use std::sync::Arc;

use sigmastar_formula::{self as formula, Sorts};

use super::value::{Integer, Word};
use crate::Value;

/// A value as the model holds it, with what gives it names.
#[derive(Clone)]
struct Held<T> {
    value: Arc<T>,
    sort: formula::Sort,
    sorts: Arc<Sorts>,
}

impl<T: Eq> PartialEq for Held<T> {
    fn eq(&self, other: &Self) -> bool {
        self.sorts.name(self.sort) == other.sorts.name(other.sort) && self.value == other.value
    }
}

impl<T: Eq> Eq for Held<T> {}

/// An array or a function: it has one value at all but finitely many points.
#[derive(Clone, PartialEq, Eq)]
pub struct Table(Held<formula::Table>);

impl Table {
    /// The points at which it differs from the default, with its values there, in no order.
    pub fn entries(&self) -> impl Iterator<Item = (Vec<Value>, Value)> + '_ {
        let (Held { value, sorts, .. }, (domain, range)) = (&self.0, self.signature());
        value.entries.iter().map(move |(point, value)| {
            let point = point.iter().zip(domain).map(|(value, &sort)| sorted(value, sort, sorts));
            (point.collect(), sorted(value, range, sorts))
        })
    }

    /// Its value at all other points.
    pub fn default_value(&self) -> Value {
        sorted(&self.0.value.default, self.signature().1, &self.0.sorts)
    }

    fn signature(&self) -> (&[formula::Sort], formula::Sort) {
        self.0.sorts.map(self.0.sort).expect("a table has the sort of a map")
    }
}

/// A value of a datatype.
#[derive(Clone, PartialEq, Eq)]
pub struct Tree(Held<formula::Tree>);

impl Tree {
    /// The name of its constructor.
    pub fn constructor(&self) -> &str {
        &self.shape().name
    }

    /// The name and value of each field.
    pub fn fields(&self) -> impl Iterator<Item = (&str, Value)> {
        let fields = self.shape().fields.iter().zip(&self.0.value.fields);
        fields.map(|((name, sort), value)| (&**name, sorted(value, *sort, &self.0.sorts)))
    }

    fn shape(&self) -> &formula::Constructor {
        &self.0.sorts.constructors(self.0.sort)[self.0.value.constructor]
    }
}

/// Shows the top only, as does that of [`Tree`].
impl fmt::Debug for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Table")
            .field("entries", &self.0.value.entries.len())
            .finish_non_exhaustive()
    }
}

impl fmt::Debug for Tree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(self.constructor()).finish_non_exhaustive()
    }
}

/// `value`, which has this `sort` and is no regex.
pub(super) fn sorted(value: &formula::Value, sort: formula::Sort, sorts: &Arc<Sorts>) -> Value {
    match value {
        formula::Value::Bool(value) => Value::Bool(*value),
        formula::Value::String(text) => Value::String(Word(text.clone())),
        formula::Value::Int(number) => match (sorts.width(sort), Integer(number.clone())) {
            (Some(width), number) => Value::BitVec(width, number),
            (None, number) if sort == formula::Sort::Int => Value::Int(number),
            (None, number) => Value::Element(sorts.name(sort), number),
        },
        formula::Value::Table(table) => {
            Value::Table(Table(Held { value: table.clone(), sort, sorts: sorts.clone() }))
        }
        formula::Value::Tree(tree) => {
            Value::Tree(Tree(Held { value: tree.clone(), sort, sorts: sorts.clone() }))
        }
        formula::Value::RegLan(_) => unreachable!("a regex is no part of another sort"),
    }
}
