//! The values of the operators on arrays, functions, datatypes and bit-vectors.
//!
//! Invariant: a bit-vector, and an element of a free sort, is held as its number.

use std::sync::Arc;

use sigmastar_base::ops::RemEuclid;
use sigmastar_base::{IBig, Stop};

use super::Evaluator;
use crate::{Table, Term, Theory, Tree, Universe, Value};

/// Deeper calls of recursive functions are taken for a recursion without end.
const MAX_DEPTH: usize = 100_000;

impl<'a> Evaluator<'a> {
    /// The sorts as the model has them.
    pub fn universe(&self) -> Universe<'a> {
        Universe { sorts: &self.terms.sorts, model: self.model, budget: self.budget }
    }

    /// An evaluator with the same variables bound, and no values yet.
    pub(super) fn inner(&self) -> Result<Evaluator<'a>, Stop> {
        self.budget.spend(16 + self.bindings.len())?;
        let (bindings, generics, depth) =
            (self.bindings.clone(), self.generics.clone(), self.depth + 1);
        let inner = Evaluator {
            bindings,
            generics,
            depth,
            ..Evaluator::new(self.terms, self.model, self.budget)
        };
        if depth < MAX_DEPTH { Ok(inner) } else { Err(Stop::Memory) }
    }

    pub(super) fn theory(&mut self, term: Term, op: Theory, args: &[Term]) -> Result<Value, Stop> {
        let (terms, sort) = (self.terms, self.terms.sort(term));
        let width = |term: Term| terms.sorts.width(terms.sort(term)).unwrap_or(0) as usize;
        let bits = match op {
            Theory::Forall | Theory::Exists => return self.quantified(term).map(Value::Bool),
            Theory::Select => return self.select(args[0], &args[1..]),
            Theory::Store => {
                let (mut table, mut point) =
                    ((*self.table(args[0])?).clone(), self.each(&args[1..])?);
                let value = point.pop();
                table.entries.extend(value.map(|value| (point, value)));
                return self.universe().table(sort, table);
            }
            Theory::Const => {
                let default = self.eval(args[1])?;
                return self.universe().table(sort, Table { entries: Default::default(), default });
            }
            Theory::Make => return Ok(Value::tree(terms.index(args[1]), self.each(&args[2..])?)),
            Theory::Is => {
                return Ok(Value::Bool(self.tree(args[0])?.constructor == terms.index(args[1])));
            }
            Theory::Field => {
                let (tree, place) =
                    (self.tree(args[0])?, [args[1], args[2]].map(|at| terms.index(at)));
                if tree.constructor == place[0] {
                    return Ok(tree.fields[place[1]].clone());
                }
                self.met_unspecified = true;
                let chosen =
                    self.model.stray_fields.get(&(terms.sort(args[0]), place, Value::Tree(tree)));
                return chosen.cloned().map_or_else(|| self.universe().sample(sort, 0), Ok);
            }
            Theory::FromBits => return self.eval(args[0]),
            Theory::ToBits => self.int(args[0])?,
            Theory::Join => (self.int(args[0])? << width(args[1])) + self.int(args[1])?,
            Theory::Extract => self.int(args[0])? >> terms.index(args[2]),
            Theory::BitNot => !self.int(args[0])?,
            Theory::BitAnd => self.int(args[0])? & self.int(args[1])?,
            Theory::BitOr => self.int(args[0])? | self.int(args[1])?,
            Theory::BitXor => self.int(args[0])? ^ self.int(args[1])?,
        };
        self.budget.spend(width(term) / 64)?;
        Ok(Value::Int(bits.rem_euclid(IBig::ONE << width(term)).into()))
    }

    fn select(&mut self, map: Term, point: &[Term]) -> Result<Value, Stop> {
        if let Some(function) = self.terms.recursion(map) {
            let (values, mut inner) = (self.each(point)?, self.inner()?);
            inner.generics.clear();
            inner.bindings =
                function.parameters.iter().copied().zip(values.into_iter().map(Some)).collect();
            let value = inner.eval(function.body);
            self.met_unspecified |= inner.met_unspecified;
            return value;
        }
        let table = self.table(map)?;
        if point.iter().any(|&arg| self.avoids_points(arg)) {
            return Ok(table.default.clone());
        }
        Ok(table.entries.get(&self.each(point)?).unwrap_or(&table.default).clone())
    }

    fn each(&mut self, terms: &[Term]) -> Result<Vec<Value>, Stop> {
        terms.iter().map(|&term| self.eval(term)).collect()
    }

    pub(super) fn table(&mut self, term: Term) -> Result<Arc<Table>, Stop> {
        match self.eval(term)? {
            Value::Table(table) => Ok(table),
            other => unreachable!("a map has the value {other:?}"),
        }
    }

    fn tree(&mut self, term: Term) -> Result<Arc<Tree>, Stop> {
        match self.eval(term)? {
            Value::Tree(tree) => Ok(tree),
            other => unreachable!("a term of a datatype has the value {other:?}"),
        }
    }
}
