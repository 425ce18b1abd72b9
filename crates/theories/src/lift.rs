//! From a model of the abstraction to one of the user's sorts.
//!
//! A class of trees is its constructed member, or else a new value with its tag. A class of arrays
//! is what is read of it, and shares its default with those that a `store` ties it to.
//!
//! Invariant: nothing here is trusted, since the evaluator checks the result.

use rustc_hash::FxHashMap;
use sigmastar_base::{Stop, deep};
use sigmastar_formula::{
    Model, Node, Sort, SortKind, Sorts, Table, Term, Terms, Theory, Universe, Value,
};

use crate::lower::{Abstraction, WELL_SORTED};
use crate::round::{Class, Round};

#[derive(Default)]
pub struct Lifted {
    pub model: Model,
    /// The value of each opaque term.
    pub values: FxHashMap<Term, Value>,
    /// Terms of different classes that have come out equal.
    pub merged: Vec<[Term; 2]>,
    /// Constant arrays that are tied to one with another value, or to one that their value holds.
    pub uneven: Vec<Term>,
}

impl Lifted {
    /// The oldest term that has each value.
    pub fn names(&self, terms: &Terms, round: &Round) -> FxHashMap<Class, Term> {
        let entry = |term: &Term| ((terms.sort(*term), self.values[term].clone()), *term);
        round.terms.iter().rev().map(entry).collect()
    }
}

/// `number` makes the new values of this round differ from those of earlier ones.
pub fn lift(
    abstraction: &Abstraction,
    round: &Round,
    model: &Model,
    number: usize,
) -> Result<Lifted, Stop> {
    let (terms, mut lifted) =
        (&abstraction.terms, Lifted { model: model.clone(), ..Lifted::default() });
    let (mut known, mut made) = (FxHashMap::default(), FxHashMap::default());
    for &term in &round.terms {
        let class = round.class(terms, term);
        if matches!(terms.theory(term), Some((Theory::Make, _))) {
            made.insert(class, term);
        } else if matches!(terms.sorts.kind(class.0), Some(SortKind::Free))
            && !known.contains_key(&class)
        {
            let size = lifted.model.universes.entry(class.0).or_insert(0);
            known.insert(class, Some(Value::Int((*size).into())));
            *size += 1;
        }
    }
    let (reads, sizes) = (round.by_subject(terms, Theory::Select), lifted.model.clone());
    let universe = Universe { sorts: &terms.sorts, model: &sizes, budget: abstraction.budget };
    let tags =
        abstraction.tags.values().filter_map(|&tag| reads.get(&round.class(terms, tag))).flatten();
    let tags = tags.map(|&read| (round.class(terms, terms.args(read)[1]), read)).collect();
    let defaults = defaults(terms, round, &mut lifted.uneven);
    let mut lifter = Lifter {
        terms,
        round,
        universe,
        known,
        made,
        tags,
        reads: &reads,
        defaults,
        number,
        has_cycle: false,
    };

    let mut owners = FxHashMap::default();
    for &term in &round.terms {
        let (value, sort) = (lifter.value(term)?, terms.sort(term));
        let owner = *owners.entry((sort, value.clone())).or_insert(term);
        lifted.merged.extend((round.value(owner) != round.value(term)).then_some([owner, term]));
        match (terms.node(term), terms.theory(term)) {
            (Node::Var(var), _) => lifted.model.set(var, value.clone()),
            (_, Some((Theory::Field, &[tree, constructor, field]))) => {
                let place = [constructor, field].map(|index| terms.index(index));
                lifted
                    .model
                    .stray_fields
                    .insert((terms.sort(tree), place, lifter.value(tree)?), value.clone());
            }
            _ => {}
        }
        lifted.values.insert(term, value);
    }
    let is_constant = |&&term: &&Term| matches!(terms.theory(term), Some((Theory::Const, _)));
    lifted.uneven.extend(round.terms.iter().filter(|_| lifter.has_cycle).filter(is_constant));
    Ok(lifted)
}

/// For each class of maps, a term for its value where it is not read: that of a constant array that
/// it is tied to, or else the latest read, which the latest instance of a quantifier has shaped.
/// A read of a recursive sort will not do, as it may hold an array that its own is tied to.
fn defaults(terms: &Terms, round: &Round, uneven: &mut Vec<Term>) -> FxHashMap<Class, Term> {
    let (mut ties, mut sources) =
        (FxHashMap::<Class, Vec<Class>>::default(), [Vec::new(), Vec::new()]);
    for &term in round.terms.iter().rev() {
        match terms.theory(term) {
            Some((Theory::Const, args)) => sources[0].push((term, args[1])),
            Some((Theory::Select, args))
                if !terms.sorts.is_recursive_array(terms.sort(args[0])) =>
            {
                sources[1].push((args[0], term))
            }
            Some((Theory::Store, args)) => {
                let [a, b] = [term, args[0]].map(|array| round.class(terms, array));
                ties.entry(a.clone()).or_default().push(b.clone());
                ties.entry(b).or_default().push(a);
            }
            _ => {}
        }
    }
    let mut defaults = FxHashMap::default();
    for &(array, value) in sources.iter().flatten() {
        let mut stack = vec![round.class(terms, array)];
        while let Some(class) = stack.pop() {
            stack.extend(ties.remove(&class).unwrap_or_default());
            defaults.entry(class).or_insert(value);
        }
    }
    let is_uneven = |source: &&(Term, Term)| {
        round.value(defaults[&round.class(terms, source.0)]) != round.value(source.1)
    };
    uneven.extend(sources[0].iter().filter(is_uneven).map(|source| source.0));
    defaults
}

struct Lifter<'l> {
    terms: &'l Terms,
    round: &'l Round,
    universe: Universe<'l>,
    /// `None` while it is being made.
    known: FxHashMap<Class, Option<Value>>,
    made: FxHashMap<Class, Term>,
    tags: FxHashMap<Class, Term>,
    reads: &'l FxHashMap<Class, Vec<Term>>,
    defaults: FxHashMap<Class, Term>,
    number: usize,
    /// Whether a value has come to hold itself, which only a constant array can bring about.
    has_cycle: bool,
}

impl Lifter<'_> {
    fn value(&mut self, term: Term) -> Result<Value, Stop> {
        let class = self.round.class(self.terms, term);
        if matches!(self.terms.sorts.kind(class.0), None | Some(SortKind::BitVec(_))) {
            return Ok(class.1);
        }
        match self.known.get(&class) {
            Some(Some(known)) => return Ok(known.clone()),
            Some(None) => {
                self.has_cycle = true;
                return self.universe.sample(class.0, 0);
            }
            None => self.known.insert(class.clone(), None),
        };
        self.universe.budget.spend(16)?;
        let value = deep(|| self.build(&class))?;
        self.known.insert(class, Some(value.clone()));
        Ok(value)
    }

    fn values(&mut self, terms: &[Term]) -> Result<Vec<Value>, Stop> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    fn build(&mut self, class: &Class) -> Result<Value, Stop> {
        let (terms, sort) = (self.terms, class.0);
        self.number += 1;
        if let Some(args) = self.made.get(class).map(|&made| terms.args(made)) {
            return Ok(Value::tree(terms.index(args[1]), self.values(&args[2..])?));
        }
        if let Some(Value::Int(tag)) = self.tags.get(class).map(|&tag| self.round.value(tag)) {
            return self.universe.sample_of(sort, usize::try_from(tag).unwrap_or(0), self.number);
        }
        let default = match (self.defaults.get(class), terms.sorts.map(sort)) {
            (Some(&default), _) => self.value(default)?,
            (_, Some((_, range))) if terms.sorts.is_recursive_array(sort) => {
                self.universe.sample(range, 0)?
            }
            _ => return self.universe.sample(sort, self.number),
        };
        let mut table = Table { entries: FxHashMap::default(), default };
        for &read in self.reads.get(class).into_iter().flatten() {
            table.entries.insert(self.values(&terms.args(read)[1..])?, self.value(read)?);
        }
        self.universe.table(sort, table)
    }
}

/// A term with `value`, if there is one. The elements of free sorts are taken from `named`.
pub fn constant(
    abstraction: &mut Abstraction,
    sort: Sort,
    value: &Value,
    named: &FxHashMap<Class, Term>,
) -> Result<Option<Term>, Stop> {
    abstraction.budget.spend(8)?;
    let kind = abstraction.terms.sorts.kind(sort).cloned();
    let mut each = |pairs: Vec<(Sort, &Value)>| {
        let terms = pairs
            .into_iter()
            .map(|(sort, value)| deep(|| constant(abstraction, sort, value, named)));
        terms.collect::<Result<Option<Vec<Term>>, Stop>>()
    };
    Ok(match (value, kind) {
        (Value::Tree(tree), Some(SortKind::Data(constructors))) => {
            let sorts = constructors[tree.constructor].fields.iter().map(|field| field.1);
            let fields = each(sorts.zip(&tree.fields).collect())?;
            fields.map(|fields| {
                abstraction.terms.make(sort, tree.constructor, &fields).expect(WELL_SORTED)
            })
        }
        (Value::Table(table), Some(SortKind::Map(domain, range))) => {
            let entries = table.entries.iter().flat_map(|(point, value)| {
                domain.iter().copied().zip(point).chain([(range, value)])
            });
            each([(range, &table.default)].into_iter().chain(entries).collect())?.map(|parts| {
                let number = abstraction.terms.int(Sorts::number(sort));
                let empty = abstraction.theory(Theory::Const, &[number, parts[0]]);
                let store = |array, entry: &[Term]| {
                    abstraction.theory(Theory::Store, &[&[array], entry].concat())
                };
                parts[1..].chunks(domain.len() + 1).fold(empty, store)
            })
        }
        (Value::Int(number), Some(SortKind::BitVec(width))) => {
            let args = [abstraction.terms.int(number.clone()), abstraction.terms.int(width)];
            Some(abstraction.theory(Theory::ToBits, &args))
        }
        (Value::Int(number), None) => Some(abstraction.terms.int(number.clone())),
        (&Value::Bool(truth), _) => Some(abstraction.terms.bool(truth)),
        (Value::String(text), _) => {
            Some(abstraction.terms.string(&text.expand(abstraction.budget)?))
        }
        _ => named.get(&(sort, value.clone())).copied(),
    })
}
