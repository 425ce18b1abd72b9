//! Sorts that belong to no solver.
//!
//! Invariant: a name reaches the reader only through [`symbol`], so it stays one name.

use std::fmt;
use std::sync::Arc;

use sigmastar_smtlib::print;

use crate::Error;

/// The sort of a term. [`AnySort`] has those of the other theories.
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
}

/// A [`Sort`], or one of bit-vectors, arrays, a datatype or opaque elements. It prints as SMT-LIB
/// writes it. A solver declares the names in it that it does not know yet.
///
/// ```
/// use sigmastar::{AnySort, Sort};
///
/// let fields = vec![("head", Sort::String.into()), ("tail", AnySort::named("List"))];
/// let list = AnySort::datatype("List", [("nil", vec![]), ("cons", fields)]);
/// let table = AnySort::array(AnySort::bit_vec(8), list);
/// assert_eq!(table.to_string(), "(Array (_ BitVec 8) List)");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct AnySort {
    text: Arc<str>,
    /// Each comes after those that it needs.
    declarations: Vec<Arc<Declaration>>,
    /// A name in it that SMT-LIB cannot write.
    unwritable: Option<String>,
}

#[derive(Debug, PartialEq, Eq, Hash)]
pub(super) struct Declaration {
    pub name: String,
    pub command: String,
}

impl AnySort {
    /// Vectors of `width` bits.
    pub fn bit_vec(width: u32) -> Self {
        Self::text(format!("(_ BitVec {width})"))
    }

    /// Arrays with an `element` at every `index`.
    pub fn array(index: impl Into<AnySort>, element: impl Into<AnySort>) -> Self {
        let (index, element) = (index.into(), element.into());
        let mut array = Self::text(format!("(Array {index} {element})"));
        [index, element].into_iter().for_each(|part| array.need(part, None));
        array
    }

    /// The sort that the solver knows as `name`, or else a new one of opaque elements.
    pub fn named(name: &str) -> Self {
        let mut sort = Self::text("");
        sort.text = sort.name(name).into();
        sort.declare(name, format!("(declare-sort {sort} 0)"));
        sort
    }

    /// The datatype with these constructors, each with the names and sorts of its fields. Within
    /// them, [`AnySort::named`] with its own `name` stands for it.
    pub fn datatype<'n>(
        name: &str,
        constructors: impl IntoIterator<Item = (&'n str, Vec<(&'n str, AnySort)>)>,
    ) -> Self {
        let (mut sort, mut body) = (Self::text(""), String::new());
        sort.text = sort.name(name).into();
        for (constructor, fields) in constructors {
            body.extend(["(", &sort.name(constructor)]);
            for (field, part) in fields {
                body.extend([" (", &sort.name(field), " ", &part.text, ")"]);
                sort.need(part, Some(name));
            }
            body.push(')');
        }
        sort.declare(name, format!("(declare-datatype {sort} ({body}))"));
        sort
    }

    /// A sort in SMT-LIB text, such as `(List Int)`. The solver must know its names.
    pub fn text(smtlib: impl Into<String>) -> Self {
        Self { text: smtlib.into().into(), declarations: Vec::new(), unwritable: None }
    }

    fn name(&mut self, name: &str) -> String {
        symbol(name).unwrap_or_else(|_| self.unwritable.insert(name.into()).clone())
    }

    fn declare(&mut self, name: &str, command: String) {
        self.declarations.push(Arc::new(Declaration { name: name.into(), command }));
    }

    /// Takes over the declarations of `part`, but for that of the `own` name.
    fn need(&mut self, part: AnySort, own: Option<&str>) {
        for declaration in part.declarations {
            let name = Some(&*declaration.name);
            if name != own && self.declarations.iter().all(|known| Some(&*known.name) != name) {
                self.declarations.push(declaration);
            }
        }
        self.unwritable = self.unwritable.take().or(part.unwritable);
    }

    pub(super) fn as_str(&self) -> &str {
        &self.text
    }

    pub(super) fn declarations(&self) -> Result<&[Arc<Declaration>], Error> {
        self.unwritable.as_deref().map(symbol).transpose().map(|_| &self.declarations[..])
    }
}

/// `name` as SMT-LIB writes it.
pub(super) fn symbol(name: &str) -> Result<String, Error> {
    let mut text = String::new();
    print::symbol(&mut text, name);
    match name.contains('|') {
        true => Err(Error::Term(format!("the name '{name}' holds '|', which only a constant may"))),
        false => Ok(text),
    }
}

impl From<Sort> for AnySort {
    fn from(sort: Sort) -> Self {
        Self::text(format!("{sort:?}"))
    }
}

impl From<&AnySort> for AnySort {
    fn from(sort: &AnySort) -> Self {
        sort.clone()
    }
}

impl fmt::Display for AnySort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
