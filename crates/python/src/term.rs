//! The sorts and terms behind `Term` and the bridge to z3py. A solver checks their names and sorts.

use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyInt, PyString};
use sigmastar::{AnySort, Integer};

use crate::errors;

#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "sigmastar._native")]
pub(crate) struct Sort(AnySort);

#[pymethods]
impl Sort {
    #[new]
    fn new(smtlib: &str) -> Self {
        Self(AnySort::text(smtlib))
    }

    #[staticmethod]
    fn array(index: Sort, element: Sort) -> Self {
        Self(AnySort::array(index.0, element.0))
    }

    #[staticmethod]
    fn named(name: &str) -> Self {
        Self(AnySort::named(name))
    }

    #[staticmethod]
    fn datatype(name: &str, constructors: Vec<(String, Vec<(String, Sort)>)>) -> Self {
        let constructors = constructors.iter().map(|(constructor, fields)| {
            let fields = fields.iter().map(|(field, sort)| (&**field, sort.0.clone()));
            (&**constructor, fields.collect())
        });
        Self(AnySort::datatype(name, constructors))
    }

    fn __str__(&self) -> String {
        self.0.to_string()
    }
}

#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "sigmastar._native")]
pub(crate) struct Term(pub sigmastar::Term);

#[pymethods]
impl Term {
    #[new]
    fn new(operator: &str, arguments: Vec<Term>) -> Self {
        Self(sigmastar::Term::apply(operator, arguments.into_iter().map(|term| term.0)))
    }

    #[staticmethod]
    fn variable(name: &str, sort: Sort) -> Self {
        Self(sigmastar::Term::var_of(name, sort.0))
    }

    #[staticmethod]
    fn make(sort: &Sort, constructor: &str, fields: Vec<Term>) -> Self {
        Self(sigmastar::Term::make(&sort.0, constructor, fields.into_iter().map(|term| term.0)))
    }

    #[staticmethod]
    fn call(name: &str, arguments: Vec<Term>, result: Sort) -> Self {
        Self(sigmastar::Term::call(name, arguments.into_iter().map(|term| term.0), result.0))
    }

    #[staticmethod]
    fn constant(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(Self(if let Ok(truth) = value.cast::<PyBool>() {
            truth.is_true().into()
        } else if value.is_instance_of::<PyInt>() {
            value.extract::<i64>().map(Integer::from).or_else(|_| big_integer(value))?.into()
        } else if let Ok(text) = value.cast::<PyString>() {
            text.to_cow().map(|text| (*text).into()).or_else(|_| with_surrogates(text))?
        } else {
            return Err(PyTypeError::new_err("a constant must be bool, int or str"));
        }))
    }

    #[staticmethod]
    fn text(smtlib: &str) -> Self {
        Self(sigmastar::Term::text(smtlib))
    }

    #[staticmethod]
    fn quantifier(exists: bool, variables: Vec<Term>, body: Term) -> Self {
        let variables = variables.into_iter().map(|term| term.0);
        Self(match exists {
            true => sigmastar::Term::exists(variables, body.0),
            false => sigmastar::Term::forall(variables, body.0),
        })
    }
}

/// By way of `Decimal`, since Python limits the digits of `str(value)`.
fn big_integer(value: &Bound<'_, PyAny>) -> PyResult<Integer> {
    let digits = value.py().import("decimal")?.call_method1("Decimal", (value,))?.str()?;
    digits.to_cow()?.parse().map_err(errors::from_solver)
}

fn with_surrogates(text: &Bound<'_, PyString>) -> PyResult<sigmastar::Term> {
    let bytes = text.call_method1("encode", ("utf-32-le", "surrogatepass"))?;
    let cells = bytes.cast::<PyBytes>()?.as_bytes().as_chunks().0;
    Ok(sigmastar::Term::from_code_points(cells.iter().copied().map(u32::from_le_bytes)))
}
