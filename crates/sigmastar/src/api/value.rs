//! The values in a model.

use std::fmt;
use std::str::FromStr;

use sigmastar_base::{IBig, Text, UBig};

use crate::{Error, Table, Tree};

/// What a term denotes in a model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A truth value.
    Bool(bool),
    /// An integer.
    Int(Integer),
    /// A string.
    String(Word),
    /// A regex, as SMT-LIB text.
    RegLan(String),
    /// A bit-vector: its width, and the number that it is.
    BitVec(u32, Integer),
    /// An array or a function.
    Table(Table),
    /// A value of a datatype.
    Tree(Tree),
    /// An opaque element: the name of its sort, and a number that tells it from the others.
    Element(String, Integer),
}

impl Value {
    /// The truth value, if this is one.
    pub fn to_bool(&self) -> Option<bool> {
        if let Value::Bool(value) = self { Some(*value) } else { None }
    }

    /// The integer, if this is one that fits.
    pub fn to_i64(&self) -> Option<i64> {
        if let Value::Int(value) = self { value.to_i64() } else { None }
    }

    /// The string, if this is one that [`Word::to_text`] can write out.
    pub fn to_text(&self) -> Option<String> {
        if let Value::String(word) = self { word.to_text() } else { None }
    }
}

/// An integer of any size. It prints and parses in decimal, and prints in hexadecimal too.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(pub(super) IBig);

impl Integer {
    /// The value, if it fits.
    pub fn to_i64(&self) -> Option<i64> {
        i64::try_from(&self.0).ok()
    }
}

impl From<i64> for Integer {
    fn from(value: i64) -> Self {
        Self(value.into())
    }
}

impl FromStr for Integer {
    type Err = Error;

    fn from_str(digits: &str) -> Result<Self, Error> {
        digits.parse().map(Self).map_err(|_| Error::Term(format!("'{digits}' is not an integer")))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

impl fmt::LowerHex for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::LowerHex::fmt(&self.0, f)
    }
}

/// A string of SMT-LIB: code points up to U+2FFFF, surrogates included. It is held compressed,
/// and may be far too long to write out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Word(pub(super) Text);

impl Word {
    /// The number of characters.
    pub fn len(&self) -> Integer {
        Integer(self.0.len().clone().into())
    }

    /// Whether there is no character.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The characters in order, produced as they are taken.
    pub fn code_points(&self) -> impl Iterator<Item = u32> + '_ {
        self.0.chars()
    }

    /// The string, unless it holds a surrogate or more than 2^28 characters.
    pub fn to_text(&self) -> Option<String> {
        let fits = *self.0.len() <= UBig::from(Text::MAX_EXPANDED);
        fits.then(|| self.code_points().map(char::from_u32).collect())?
    }
}
