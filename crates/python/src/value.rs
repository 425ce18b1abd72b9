//! The values of a model as Python's own, or as those of python/sigmastar/_values.py.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyMemoryError, PyNotImplementedError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};
use sigmastar::{Integer, Table, Tree, Value, Word};
use sigmastar_base::deep;

use crate::work;

/// The most characters of a model's string that are written out.
const MAX_WRITTEN: i64 = 1 << 28;
/// The most parts of one value. A tree that shares its branches may have far too many.
const MAX_PARTS: usize = 1 << 22;

type Object<'py> = PyResult<Bound<'py, PyAny>>;

pub(crate) fn dictionary(
    py: Python<'_>,
    model: Vec<(String, Value)>,
) -> PyResult<Bound<'_, PyDict>> {
    let values = PyDict::new(py);
    for (name, value) in model {
        values.set_item(name, object(py, value)?)?;
    }
    Ok(values)
}

pub(crate) fn object(py: Python<'_>, value: Value) -> Object<'_> {
    Writer { py, parts: 0 }.value(value)
}

struct Writer<'py> {
    py: Python<'py>,
    parts: usize,
}

impl<'py> Writer<'py> {
    fn value(&mut self, value: Value) -> Object<'py> {
        self.parts += 1;
        match value {
            _ if self.parts > MAX_PARTS => {
                Err(PyMemoryError::new_err("a value is too large to write out"))
            }
            Value::Bool(value) => value.into_bound_py_any(self.py),
            Value::Int(value) | Value::BitVec(_, value) => self.integer(&value),
            Value::String(word) => self.string(&word),
            Value::RegLan(text) => text.into_bound_py_any(self.py),
            Value::Element(sort, number) => {
                self.class("Element")?.call1((sort, self.integer(&number)?))
            }
            Value::Table(table) => deep(|| self.table(&table)),
            Value::Tree(tree) => deep(|| self.tree(&tree)),
            _ => Err(PyNotImplementedError::new_err("a value of a sort without a Python type")),
        }
    }

    fn class(&self, name: &str) -> Object<'py> {
        self.py.import("sigmastar")?.getattr(name)
    }

    fn table(&mut self, table: &Table) -> Object<'py> {
        let entries = PyDict::new(self.py);
        for (point, value) in table.entries() {
            let point = point.into_iter().map(|part| self.value(part));
            let point = match &point.collect::<PyResult<Vec<_>>>()?[..] {
                [only] => only.clone(),
                several => PyTuple::new(self.py, several)?.into_any(),
            };
            entries.set_item(point, self.value(value)?)?;
        }
        self.class("Table")?.call1((entries, self.value(table.default_value())?))
    }

    fn tree(&mut self, tree: &Tree) -> Object<'py> {
        let fields = PyDict::new(self.py);
        for (name, value) in tree.fields() {
            fields.set_item(name, self.value(value)?)?;
        }
        self.class("Tree")?.call1((tree.constructor(), fields))
    }

    fn integer(&self, value: &Integer) -> Object<'py> {
        match value.to_i64() {
            Some(small) => small.into_bound_py_any(self.py),
            None => work::big_integer(self.py, value),
        }
    }

    /// SMT-LIB strings may hold surrogates, as Python's may and Rust's may not.
    fn string(&self, word: &Word) -> Object<'py> {
        let Some(len) = word.len().to_i64().filter(|&len| len <= MAX_WRITTEN) else {
            return self.class("LongString")?.call1((self.integer(&word.len())?,));
        };
        let bytes = PyBytes::new_with(self.py, 4 * len as usize, |buffer| {
            let cells = buffer.chunks_mut(4).zip(word.code_points());
            cells.for_each(|(cell, c)| cell.copy_from_slice(&c.to_le_bytes()));
            Ok(())
        })?;
        bytes.call_method1("decode", ("utf-32-le", "surrogatepass"))
    }
}
