//! The values of quantifiers, where finitely many cases settle them.
//!
//! A variable is run through a small sort, or through the integers that `ranges` gives. A string in
//! memberships alone is a language. One that is only looked up or compared is run through the points
//! that it meets, and then left generic: it stands for all others at once, and has no value.
//!
//! Invariant: `None` is returned only if no value makes the body come out as wanted.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{IBig, Stop, deep};

use super::Evaluator;
use super::language::Re;
use super::ranges::{Generic, Stretch};
use crate::{Node, Op, Sort, Term, Theory, Value};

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

impl Evaluator<'_> {
    pub(super) fn quantified(&mut self, term: Term) -> Result<bool, Stop> {
        let is_forall = self.terms.quantifier(term).is_some_and(|quantifier| quantifier.0);
        Ok(self.witness(term)?.is_some() != is_forall)
    }

    /// Values that make the body of `exists` true, or that of `forall` false. The model's own are
    /// tried first. A last variable that was read as a language may get none.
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
            let never = if wanted { Re::NONE } else { Re::ALL };
            if self.languages.equal(re, never)? {
                return Ok(None);
            }
            let points = self.points_met(variable, body, &open)?.unwrap_or_default();
            return Ok(self.try_each(&mut trial, points)?.or(Some(Vec::new())));
        }
        let found = if let Some(all) = self.universe().all(sort)? {
            self.try_each(&mut trial, all)?
        } else if let Some([first, last]) = self.range(variables, body, wanted, &open)? {
            self.try_each(&mut trial, between(first, last))?
        } else if let Some(at) = self.first_bounded(rest, body, wanted, &open)? {
            // Its value may bound the others.
            let mut order = variables.to_vec();
            order.swap(0, at + 1);
            let mut found = self.search(&order, body, wanted)?;
            found.iter_mut().filter(|it| it.len() == order.len()).for_each(|it| it.swap(0, at + 1));
            return Ok(found);
        } else if sort == Sort::Int {
            let points = self.points_met(variable, body, &open)?;
            let stretches = self.stretches(variable, body, &open, points.as_deref())?;
            self.try_stretches(&mut trial, stretches)?
        } else {
            let points = self.points_met(variable, body, &open)?.ok_or(Stop::Undecided)?;
            let found = self.try_each(&mut trial, points)?;
            trial.is_settled &= found.is_some() || self.excludes(&trial, Rc::default())?;
            found
        };
        if found.is_some() || trial.is_settled { Ok(found) } else { Err(Stop::Undecided) }
    }

    fn first_bounded(
        &mut self,
        variables: &[Term],
        body: Term,
        wanted: bool,
        open: &FxHashSet<Term>,
    ) -> Result<Option<usize>, Stop> {
        for at in 0..variables.len() {
            if self.range(&variables[at..], body, wanted, open)?.is_some() {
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

    /// The words for `variable` that satisfy `formula`, if it stands only in memberships.
    fn language_of(
        &mut self,
        variable: Term,
        formula: Term,
        open: &FxHashSet<Term>,
        known: &mut FxHashMap<Term, Re>,
    ) -> Result<Option<Re>, Stop> {
        if let Some(&re) = known.get(&formula) {
            return Ok(Some(re));
        }
        let (Node::App(op, args), true) = (self.terms.node(formula), open.contains(&formula))
        else {
            let is_closed = !open.contains(&formula);
            return is_closed
                .then(|| Ok(if self.holds(formula)? { Re::ALL } else { Re::NONE }))
                .transpose();
        };
        let re = match (op, args) {
            (Op::InRe, &[string, language]) if string == variable && !open.contains(&language) => {
                self.regex(language)?
            }
            (Op::Eq | Op::Distinct | Op::Contains, &[a, word])
            | (Op::Eq | Op::Distinct | Op::PrefixOf | Op::SuffixOf, &[word, a])
                if a == variable && !open.contains(&word) =>
            {
                let word = self.text(word).and_then(|text| self.languages.text(&text))?;
                let languages = &mut self.languages;
                match op {
                    Op::Eq => word,
                    Op::Distinct => languages.not(word),
                    Op::PrefixOf => languages.cat(word, Re::ALL),
                    Op::SuffixOf => languages.cat(Re::ALL, word),
                    _ => {
                        let rest = languages.cat(word, Re::ALL);
                        languages.cat(Re::ALL, rest)
                    }
                }
            }
            _ if args.iter().any(|&arg| self.terms.sort(arg) != Sort::Bool) => return Ok(None),
            _ => {
                let each =
                    args.iter().map(|&arg| deep(|| self.language_of(variable, arg, open, known)));
                let Some(mut res) = each.collect::<Result<Option<Vec<Re>>, Stop>>()? else {
                    return Ok(None);
                };
                let languages = &mut self.languages;
                let mut denied: Vec<Re> = res.iter().map(|&re| languages.not(re)).collect();
                match (op, res.len()) {
                    (Op::Not, _) => denied[0],
                    (Op::And, _) => languages.and(&res),
                    (Op::Or, _) => languages.or(&res),
                    (Op::Implies, count) => {
                        denied[count - 1] = res[count - 1];
                        languages.or(&denied)
                    }
                    (Op::Eq, _) | (Op::Xor | Op::Distinct, 2) | (Op::Ite, _) => {
                        match op {
                            Op::Ite => {
                                (res, denied) = (vec![res[0], res[1]], vec![denied[0], res[2]])
                            }
                            Op::Eq => {}
                            _ => std::mem::swap(&mut res[1], &mut denied[1]),
                        }
                        let cases = [languages.and(&res), languages.and(&denied)];
                        languages.or(&cases)
                    }
                    _ => return Ok(None),
                }
            }
        };
        known.insert(formula, re);
        Ok(Some(re))
    }

    /// The points at which a table that `variable` indexes has an entry, the values that it is
    /// compared with, and some value that is likely to be none of these. `None` if they are not fixed.
    fn points_met(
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
