//! The values of arrays, functions and datatypes, and the values that a sort has.
//!
//! Invariant: equal values have the same form, since the default of a table is its most frequent
//! value, and no entry has that.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, IBig, Stop, Text, deep};

use crate::{Model, Size, Sort, SortKind, Sorts, Value};

/// The values of a sort are listed if there are at most this many.
const FEW_VALUES: usize = 1 << 12;

/// An array or a function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// Its value at some points.
    pub entries: FxHashMap<Vec<Value>, Value>,
    /// Its value at all others.
    pub default: Value,
}

/// A value of a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tree {
    /// The position of its constructor.
    pub constructor: usize,
    /// Its fields.
    pub fields: Vec<Value>,
}

/// Level by level, so that a long list does not overflow the stack.
impl Drop for Tree {
    fn drop(&mut self) {
        while let Some(field) = self.fields.pop() {
            if let Value::Tree(tree) = field
                && let Some(mut tree) = Arc::into_inner(tree)
            {
                self.fields.append(&mut tree.fields);
            }
        }
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Bool(a), Value::Bool(b)) => a == b,
            (Value::Int(a), Value::Int(b)) => a == b,
            (Value::String(a), Value::String(b)) => a == b,
            (Value::RegLan(a), Value::RegLan(b)) => a == b,
            (Value::Table(a), Value::Table(b)) => deep(|| a == b),
            (Value::Tree(a), Value::Tree(b)) => deep(|| a == b),
            _ => false,
        }
    }
}

impl Eq for Value {}

/// Only the start of a long string counts, and only the top of a tree.
impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Value::Bool(value) => value.hash(state),
            Value::Int(value) => value.hash(state),
            Value::String(text) => (text.len(), Vec::from_iter(text.chars().take(64))).hash(state),
            Value::RegLan(term) => term.hash(state),
            Value::Table(table) => table.entries.len().hash(state),
            Value::Tree(tree) => {
                tree.constructor.hash(state);
                tree.fields
                    .iter()
                    .filter(|f| !matches!(f, Value::Tree(_)))
                    .for_each(|f| f.hash(state));
            }
        }
    }
}

impl Value {
    /// The tree with this constructor and these fields.
    pub fn tree(constructor: usize, fields: Vec<Value>) -> Value {
        Value::Tree(Arc::new(Tree { constructor, fields }))
    }
}

/// The sorts as one model has them.
#[derive(Clone, Copy)]
pub struct Universe<'u> {
    /// The sorts.
    pub sorts: &'u Sorts,
    /// It says how large each free sort is.
    pub model: &'u Model,
    /// It pays for the values.
    pub budget: &'u Budget,
}

impl Universe<'_> {
    /// A value of `sort`; the default for 0. Other numbers mostly give other values.
    pub fn sample(self, sort: Sort, number: usize) -> Result<Value, Stop> {
        self.budget.spend(4)?;
        Ok(match (sort, self.sorts.kind(sort)) {
            (Sort::Bool, _) => Value::Bool(number % 2 == 1),
            (Sort::String, _) if number == 0 => Value::String(Text::new()),
            (Sort::String, _) => Value::String(format!("s{number}").as_str().into()),
            (_, None) => Value::Int(number.into()),
            (_, Some(SortKind::BitVec(width))) => {
                Value::Int(IBig::from(number) % (IBig::ONE << *width as usize))
            }
            (_, Some(SortKind::Free)) => Value::Int((number % self.model.universe(sort)).into()),
            (_, Some(SortKind::Map(_, range))) => {
                let default = deep(|| self.sample(*range, number))?;
                Value::Table(Arc::new(Table { entries: FxHashMap::default(), default }))
            }
            (_, Some(SortKind::Data(all))) => {
                let rich =
                    (0..all.len()).filter_map(|at| Some((self.richest(sort, at)?.0, at))).min();
                let rich = rich.filter(|_| number > 0).map(|rich| rich.1);
                self.sample_of(sort, rich.unwrap_or(self.sorts.base(sort)), number)?
            }
        })
    }

    /// As [`Universe::sample`], with this constructor.
    pub fn sample_of(self, sort: Sort, constructor: usize, number: usize) -> Result<Value, Stop> {
        let rich = self.richest(sort, constructor);
        let fields = self.sorts.constructors(sort)[constructor].fields.iter().enumerate();
        let fields = fields.map(|(at, field)| {
            let number = rich
                .filter(|rich| rich.1 == at)
                .map_or(0, |rich| number.saturating_sub(rich.0.into()));
            deep(|| self.sample(field.1, number))
        });
        Ok(Value::tree(constructor, fields.collect::<Result<_, _>>()?))
    }

    /// A field with infinitely many values, if possible one of strings or integers. With whether it
    /// is not, and so may lead back here.
    fn richest(self, sort: Sort, constructor: usize) -> Option<(bool, usize)> {
        let fields = self.sorts.constructors(sort)[constructor].fields.iter().zip(0..);
        let infinite = fields.filter(|(field, _)| self.sorts.size(field.1) == Size::Infinite);
        infinite.map(|(field, at)| (matches!(field.1, Sort::Other(_)), at)).min()
    }

    /// Every value of `sort`, if there are few.
    pub fn all(self, sort: Sort) -> Result<Option<Vec<Value>>, Stop> {
        let count = match (self.sorts.size(sort), self.sorts.kind(sort)) {
            (Size::Infinite, _) => return Ok(None),
            (Size::Finite(count), _) if count > FEW_VALUES as u64 => return Ok(None),
            (_, Some(SortKind::Map(domain, range))) => {
                return deep(|| self.tables(sort, domain, *range));
            }
            (_, Some(SortKind::Data(constructors))) => {
                let mut all = Vec::new();
                for (at, constructor) in constructors.iter().enumerate() {
                    let sorts = Vec::from_iter(constructor.fields.iter().map(|field| field.1));
                    let Some(points) = deep(|| self.points(&sorts))? else { return Ok(None) };
                    all.extend(points.into_iter().map(|fields| Value::tree(at, fields)));
                }
                return Ok(Some(all));
            }
            (Size::Finite(count), _) => count as usize,
            (Size::Open, _) => self.model.universe(sort),
        };
        (0..count).map(|number| self.sample(sort, number).map(Some)).collect()
    }

    fn tables(self, sort: Sort, domain: &[Sort], range: Sort) -> Result<Option<Vec<Value>>, Stop> {
        if self.all(range)?.is_some_and(|values| values.len() == 1) {
            return Ok(Some(vec![self.sample(sort, 0)?]));
        }
        let Some(points) = self.points(domain)? else { return Ok(None) };
        let Some(rows) = self.points(&vec![range; points.len()])? else { return Ok(None) };
        let table = |row: Vec<Value>| {
            let (default, entries) = (row[0].clone(), points.iter().cloned().zip(row).collect());
            self.table(sort, Table { entries, default }).map(Some)
        };
        rows.into_iter().map(table).collect()
    }

    /// Every tuple of values of `sorts`, likewise.
    pub fn points(self, sorts: &[Sort]) -> Result<Option<Vec<Vec<Value>>>, Stop> {
        let mut points = vec![Vec::new()];
        for &sort in sorts {
            let all = self.all(sort)?.filter(|all| all.len() * points.len() <= FEW_VALUES);
            let Some(all) = all else { return Ok(None) };
            self.budget.spend(all.len() * points.len() * sorts.len())?;
            let longer = |point: &Vec<Value>| {
                Vec::from_iter(all.iter().map(|v| [point, std::slice::from_ref(v)].concat()))
            };
            points = points.iter().flat_map(longer).collect();
        }
        Ok(Some(points))
    }

    /// `table` as a value of `sort`, in the one form that it has.
    pub fn table(self, sort: Sort, mut table: Table) -> Result<Value, Stop> {
        self.budget.spend(4 + table.entries.len())?;
        let domain = self.sorts.map(sort).map_or(&[][..], |map| map.0);
        let least = |&sort: &Sort| match self.sorts.size(sort) {
            Size::Finite(count) => count,
            Size::Open => 1,
            Size::Infinite => u64::MAX,
        };
        // While the default holds at most points, no other form has so few entries.
        let doubled = 2 * table.entries.len();
        let is_dense = domain.iter().map(least).fold(1, u64::saturating_mul) <= doubled as u64;
        let points = if is_dense { self.points(domain)? } else { None };
        if is_dense && points.is_none() && doubled > FEW_VALUES {
            return Err(Stop::Undecided);
        } else if let Some(points) = points {
            let value =
                |point: &Vec<Value>| table.entries.get(point).unwrap_or(&table.default).clone();
            let values: Vec<Value> = points.iter().map(value).collect();
            let mut counts = FxHashMap::<&Value, usize>::default();
            values.iter().for_each(|value| *counts.entry(value).or_default() += 1);
            table.default =
                values.iter().max_by_key(|value| counts[value]).unwrap_or(&table.default).clone();
            table.entries = points.into_iter().zip(values).collect();
        }
        table.entries.retain(|_, value| *value != table.default);
        Ok(Value::Table(Arc::new(table)))
    }
}
