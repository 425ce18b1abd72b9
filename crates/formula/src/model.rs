//! Values, and their assignment to variables.

use rustc_hash::FxHashMap;
use sigmastar_base::{IBig, Text};

use crate::{Term, Var};

/// What a term denotes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(IBig),
    /// A word.
    String(Text),
    /// The language of this term, under the same model.
    RegLan(Term),
}

/// An assignment. A variable without a value is false, 0, the empty word or the empty language.
#[derive(Clone, Debug, Default)]
pub struct Model {
    values: FxHashMap<Var, Value>,
    /// The value of `(div n 0)` by `n`. The standard leaves it open; where absent it is 0.
    pub div_by_zero: FxHashMap<IBig, IBig>,
    /// The value of `(mod n 0)` by `n`. The standard leaves it open; where absent it is `n`.
    pub mod_by_zero: FxHashMap<IBig, IBig>,
    /// The code of `(seq.nth s i)` by `i` and then `s`, where `i` lies outside `s`. Z3 leaves it
    /// open; where absent it is 0.
    pub nth_outside: FxHashMap<IBig, Vec<(Text, u32)>>,
}

impl Model {
    /// The value given to `var`, if any.
    pub fn get(&self, var: Var) -> Option<&Value> {
        self.values.get(&var)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = &Value> {
        self.values.values()
    }

    /// The entry of [`Model::nth_outside`] for these arguments.
    pub fn nth(&self, text: &Text, index: &IBig) -> Option<u32> {
        self.nth_outside.get(index)?.iter().find(|entry| entry.0 == *text).map(|entry| entry.1)
    }

    /// Gives `var` a value.
    pub fn set(&mut self, var: Var, value: Value) {
        self.values.insert(var, value);
    }
}
