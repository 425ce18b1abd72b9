//! The values of quantifiers, where finitely many cases settle them.
//!
//! A variable is run through a small sort, or through the integers that `bounds` and `ranges` give.
//! One that is only looked up or compared is run through the points that it meets, and then left
//! generic: it stands for all others at once, and has no value. If that settles nothing, a string is
//! run through the words that `cells` gives.
//!
//! Invariant: `None` is returned only if no value makes the body come out as wanted.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{IBig, Stop, deep};

use super::Evaluator;
use super::ranges::{Generic, Stretch};
use crate::{Node, Op, Sort, Term, Theory, Value};

/// A range of fewer integers is run through without being cut into stretches.
const FEW: u8 = 64;

/// A search for a value of the first of `variables`.
struct Trial<'t> {
    variables: &'t [Term],
    body: Term,
    wanted: bool,
    /// Whether each case so far could be evaluated.
    is_settled: bool,
}

fn between(first: IBig, last: IBig) -> impl Iterator<Item = Value> {
    let numbers = std::iter::successors(Some(first), |n| Some(n + IBig::ONE));
    numbers.take_while(move |n| *n <= last).map(Value::Int)
}

/// What `search` finds with the variable at `at` first, in the order of `variables`.
fn starting_with(
    variables: &[Term],
    at: usize,
    search: impl FnOnce(&[Term]) -> Result<Option<Vec<Value>>, Stop>,
) -> Result<Option<Vec<Value>>, Stop> {
    let mut order = variables.to_vec();
    order.swap(0, at);
    let mut found = search(&order)?;
    found.iter_mut().for_each(|values| values.swap(0, at));
    Ok(found)
}

impl Evaluator<'_> {
    pub(super) fn quantified(&mut self, term: Term) -> Result<bool, Stop> {
        let is_forall = self.terms.quantifier(term).is_some_and(|quantifier| quantifier.0);
        Ok(self.witness(term)?.is_some() != is_forall)
    }

    /// Values that make the body of `exists` true, or that of `forall` false. The model's own are
    /// tried first.
    pub fn witness(&mut self, quantifier: Term) -> Result<Option<Vec<Value>>, Stop> {
        let Some((is_forall, variables, body)) = self.terms.quantifier(quantifier) else {
            return Ok(None);
        };
        let mut inner = self.inner()?;
        for variable in variables {
            inner.bindings.remove(variable);
            inner.generics.remove(variable);
        }
        match inner.holds(body) {
            Ok(holds) if holds != is_forall => {
                variables.iter().map(|&v| inner.eval(v).map(Some)).collect()
            }
            Ok(_) | Err(Stop::Undecided) => inner.search(variables, body, !is_forall),
            Err(stop) => Err(stop),
        }
    }

    /// Whether `term` stands for all values but those at which it is looked up or compared.
    pub(super) fn avoids_points(&self, term: Term) -> bool {
        !self.generics.is_empty() && self.generics.get(&term).is_some_and(|it| !it.may_meet)
    }

    fn search(
        &mut self,
        variables: &[Term],
        body: Term,
        wanted: bool,
    ) -> Result<Option<Vec<Value>>, Stop> {
        let Some((&variable, rest)) = variables.split_first() else {
            return Ok((self.holds(body)? == wanted).then(Vec::new));
        };
        let unknown = Vec::from_iter(variables.iter().chain(self.generics.keys()).copied());
        let (sort, open) =
            (self.terms.sort(variable), self.terms.open_terms(&unknown, body, self.budget)?);
        if sort == Sort::RegLan {
            return Err(Stop::Undecided);
        }
        let mut trial = Trial { variables, body, wanted, is_settled: true };
        if rest.is_empty()
            && sort == Sort::String
            && let Some(re) = self.language_of(variable, body, &open, &mut FxHashMap::default())?
        {
            // One search for a word spares the cells, which may be exponentially many.
            let re = if wanted { re } else { self.languages.not(re) };
            return Ok(self.languages.some_word(re)?.map(|word| vec![Value::String(word)]));
        }
        let range = self.range(variable, body, wanted, &open)?;
        let is_short = |[first, last]: &&[IBig; 2]| sort != Sort::Int || last - first < FEW.into();
        let found = if let Some(all) = self.universe().all(sort)? {
            self.try_each(&mut trial, all)?
        } else if let Some([first, last]) = range.as_ref().filter(is_short) {
            self.try_each(&mut trial, between(first.clone(), last.clone()))?
        } else if range.is_none()
            && let Some(at) = self.first_bounded(rest, body, wanted, &open)?
        {
            // Its value may bound the others.
            return starting_with(variables, at + 1, |order| self.search(order, body, wanted));
        } else if sort == Sort::Int {
            let points = self.points_met(variable, body, &open)?;
            let stretches = self.stretches(variable, body, &open, points.as_deref(), range)?;
            self.try_stretches(&mut trial, stretches)?
        } else if let Some(points) = self.points_met(variable, body, &open)? {
            let found = self.try_each(&mut trial, points)?;
            trial.is_settled &= found.is_some() || self.excludes(&trial, Rc::default())?;
            found
        } else {
            trial.is_settled = false;
            None
        };
        if found.is_some() || trial.is_settled { Ok(found) } else { self.try_cells(&trial, &open) }
    }

    /// Runs the first variable that has cells through them. They may be exponentially many, and
    /// their words as long as any number in the body.
    fn try_cells(
        &mut self,
        trial: &Trial,
        open: &FxHashSet<Term>,
    ) -> Result<Option<Vec<Value>>, Stop> {
        for (at, &variable) in trial.variables.iter().enumerate() {
            let Some(words) = self.cells(variable, trial.body, open)? else { continue };
            return starting_with(trial.variables, at, |variables| {
                let mut trial = Trial { variables, is_settled: true, ..*trial };
                let found = self.try_each(&mut trial, words)?;
                if found.is_some() || trial.is_settled { Ok(found) } else { Err(Stop::Undecided) }
            });
        }
        Err(Stop::Undecided)
    }

    fn first_bounded(
        &mut self,
        variables: &[Term],
        body: Term,
        wanted: bool,
        open: &FxHashSet<Term>,
    ) -> Result<Option<usize>, Stop> {
        for (at, &variable) in variables.iter().enumerate() {
            if self.range(variable, body, wanted, open)?.is_some() {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    fn try_each(
        &self,
        trial: &mut Trial,
        values: impl IntoIterator<Item = Value>,
    ) -> Result<Option<Vec<Value>>, Stop> {
        for value in values {
            let mut inner = self.inner()?;
            inner.bindings.insert(trial.variables[0], Some(value.clone()));
            match deep(|| inner.search(&trial.variables[1..], trial.body, trial.wanted)) {
                Ok(Some(others)) => return Ok(Some([vec![value], others].concat())),
                Ok(None) => {}
                Err(Stop::Undecided) => trial.is_settled = false,
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    fn try_stretches(
        &self,
        trial: &mut Trial,
        stretches: Vec<Stretch>,
    ) -> Result<Option<Vec<Value>>, Stop> {
        let mut found =
            self.try_each(trial, stretches.iter().map(|it| Value::Int(it.first.clone())))?;
        for Stretch { first, last, generic } in stretches {
            if found.is_none() && last.as_ref() != Some(&first) && !self.excludes(trial, generic)? {
                trial.is_settled &= last.is_some();
                found = self
                    .try_each(trial, last.into_iter().flat_map(|last| between(&first + 1, last)))?;
            }
        }
        Ok(found)
    }

    /// Whether it shows that none of the values that `generic` stands for will do.
    fn excludes(&self, trial: &Trial, generic: Rc<Generic>) -> Result<bool, Stop> {
        let mut inner = self.inner()?;
        inner.bindings.insert(trial.variables[0], None);
        inner.generics.insert(trial.variables[0], generic);
        match deep(|| inner.search(&trial.variables[1..], trial.body, trial.wanted)) {
            Err(Stop::Undecided) => Ok(false),
            other => other.map(|found| found.is_none()),
        }
    }

    /// The points at which a table that `variable` indexes has an entry, the values that it is
    /// compared with, and some value that is likely to be none of these. `None` if they are not fixed.
    pub(super) fn points_met(
        &mut self,
        variable: Term,
        body: Term,
        open: &FxHashSet<Term>,
    ) -> Result<Option<Vec<Value>>, Stop> {
        let mut points = FxHashSet::default();
        for term in self.terms.subterms(&[body]) {
            let Node::App(op, args) = self.terms.node(term) else { continue };
            for at in (0..args.len()).filter(|&at| args[at] == variable) {
                let others: Vec<Term> = match op {
                    Op::Theory(Theory::Select)
                        if at > 0 && self.terms.recursion(args[0]).is_none() =>
                    {
                        vec![args[0]]
                    }
                    Op::Eq | Op::Distinct => {
                        args.iter().copied().filter(|&arg| arg != variable).collect()
                    }
                    _ => continue,
                };
                for other in others {
                    match op {
                        _ if open.contains(&other) => return Ok(None),
                        Op::Eq | Op::Distinct => _ = points.insert(self.eval(other)?),
                        _ => points.extend(
                            self.table(other)?.entries.keys().map(|key| key[at - 1].clone()),
                        ),
                    }
                }
            }
        }
        for number in 0..=points.len() {
            if points.insert(self.universe().sample(self.terms.sort(variable), number)?) {
                break;
            }
        }
        Ok(Some(points.into_iter().collect()))
    }
}
