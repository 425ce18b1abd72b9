//! Values, and their assignment to variables.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{IBig, Text};

use crate::{Sort, Table, Term, Tree, Var};

/// A model with a longer string has its integers computed in sparse form.
const LONG_NUMERAL: usize = 1 << 16;

/// What a term denotes.
#[derive(Clone, Debug)]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// An integer, or the number of a bit-vector or of an element of a free sort.
    Int(IBig),
    /// A word.
    String(Text),
    /// The language of this term, under the same model.
    RegLan(Term),
    /// An array or a function.
    Table(Arc<Table>),
    /// A value of a datatype.
    Tree(Arc<Tree>),
}

/// An assignment. A variable without a value is false, 0, the empty word or the empty language.
#[derive(Clone, Debug, Default)]
pub struct Model {
    values: FxHashMap<Var, Value>,
    /// How many of the values are long strings.
    long_strings: usize,
    /// The value of `(div n 0)` by `n`. The standard leaves it open; where absent it is 0.
    pub div_by_zero: FxHashMap<IBig, IBig>,
    /// The value of `(mod n 0)` by `n`. The standard leaves it open; where absent it is `n`.
    pub mod_by_zero: FxHashMap<IBig, IBig>,
    /// The code of `(seq.nth s i)` by `i` and then `s`, where `i` lies outside `s`. Z3 leaves it
    /// open; where absent it is 0.
    pub nth_outside: FxHashMap<IBig, Vec<(Text, u32)>>,
    /// The words of a `RegLan` variable that has no value otherwise.
    pub finite_languages: FxHashMap<Var, Vec<Text>>,
    /// How many elements each free sort has; where absent it has one.
    pub universes: FxHashMap<Sort, usize>,
    /// What a selector gives on a tree of another constructor: by the datatype, the selector's
    /// constructor and field, and the tree. Where absent it is the default of its sort.
    pub stray_fields: FxHashMap<(Sort, [usize; 2], Value), Value>,
}

impl Model {
    /// The value given to `var`, if any.
    pub fn get(&self, var: Var) -> Option<&Value> {
        self.values.get(&var)
    }

    /// How many elements the free `sort` has.
    pub fn universe(&self, sort: Sort) -> usize {
        self.universes.get(&sort).copied().unwrap_or(1)
    }

    pub(crate) fn has_long_string(&self) -> bool {
        self.long_strings > 0
    }

    /// The entry of [`Model::nth_outside`] for these arguments.
    pub fn nth(&self, text: &Text, index: &IBig) -> Option<u32> {
        self.nth_outside.get(index)?.iter().find(|entry| entry.0 == *text).map(|entry| entry.1)
    }

    /// Gives `var` a value.
    pub fn set(&mut self, var: Var, value: Value) {
        self.replace(var, Some(value));
    }

    /// Gives `var` a value or none, and returns what it had.
    pub fn replace(&mut self, var: Var, value: Option<Value>) -> Option<Value> {
        self.long_strings += value.iter().filter(|value| is_long(value)).count();
        let old = match value {
            Some(value) => self.values.insert(var, value),
            None => self.values.remove(&var),
        };
        self.long_strings -= old.iter().filter(|value| is_long(value)).count();
        old
    }

    /// Exchanges all but the values of the variables.
    pub fn swap_tables(&mut self, other: &mut Model) {
        std::mem::swap(self, other);
        std::mem::swap(&mut self.values, &mut other.values);
        std::mem::swap(&mut self.long_strings, &mut other.long_strings);
    }

    /// Keeps only the values of the variables that are `wanted`.
    pub fn retain(&mut self, wanted: impl Fn(Var) -> bool) {
        self.values.retain(|&var, _| wanted(var));
        self.finite_languages.retain(|&var, _| wanted(var));
        self.long_strings = self.values.values().filter(|value| is_long(value)).count();
    }
}

fn is_long(value: &Value) -> bool {
    matches!(value, Value::String(text) if *text.len() > LONG_NUMERAL.into())
}
