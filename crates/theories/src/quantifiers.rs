//! Quantifiers. One over a string in memberships alone is a comparison of languages. Any other is a
//! Boolean variable, which gets a witness where it says that something exists, and instances where
//! it speaks of all: at its triggers, at the evaluator's counterexamples, and at the terms that
//! stand where its variables do. One over the positions of a string gets [`positions`] and
//! [`Landmarks`] too.
//!
//! Invariant: a quantifier that is lowered has no variable that an outer one binds.

mod candidates;
mod landmarks;
mod languages;
mod positions;
mod rows;
mod triggers;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{IBig, Stop};
use sigmastar_formula::{Evaluator, Model, Node, Op, Sort, Term, Terms, Theory, Value};

use self::candidates::{candidates, ground_terms, tuples};
use self::landmarks::Landmarks;
use self::languages::{Atoms, Languages, membership};
use self::rows::inner_position;
use self::triggers::Applications;
use crate::lift::{Lifted, constant};
use crate::lower::Abstraction;
use crate::round::Round;
use crate::rules::Schema;
use crate::settled;
use crate::tuning::{
    CONFIRMATION_STEPS, LANDMARK_FAILURES, MAX_DOUBLINGS, MAX_GENERATIONS, MAX_INSTANCES,
    MAX_TUPLES, MAX_WORDS, SINGLE_POINTS,
};

fn parts(terms: &Terms, quantifier: Term) -> (bool, Vec<Term>, Term) {
    let parts = terms
        .quantifier(quantifier)
        .map(|(is_forall, variables, body)| (is_forall, variables.to_vec(), body));
    parts.unwrap_or((true, Vec::new(), quantifier))
}

/// The subterms of `quantifier` in which a bound variable is free.
fn open_terms(abstraction: &Abstraction, quantifier: Term) -> Result<FxHashSet<Term>, Stop> {
    abstraction.terms.open_terms(&[], quantifier, abstraction.budget)
}

pub fn lower(abstraction: &mut Abstraction, quantifier: Term) -> Result<Term, Stop> {
    let ((is_forall, variables, body), open) =
        (parts(&abstraction.terms, quantifier), open_terms(abstraction, quantifier)?);
    if let [variable] = variables[..]
        && abstraction.terms.sort(variable) == Sort::String
        && let Some(language) =
            Languages::new(Memberships { variable, open: &open }).of(abstraction, body)?
    {
        let extreme = abstraction.app(if is_forall { Op::ReAll } else { Op::ReNone }, &[]);
        let comparison =
            abstraction.app(if is_forall { Op::Eq } else { Op::Distinct }, &[language, extreme]);
        return abstraction.lower(comparison);
    } else if let Some(inner) = inner_position(abstraction, quantifier, &open)? {
        // Each instance of the others then leaves a quantifier over the positions of one string.
        let (op, mut outer) = (if is_forall { Theory::Forall } else { Theory::Exists }, variables);
        let inner = abstraction.theory(op, &[outer.remove(inner), body]);
        let nested = abstraction.theory(op, &[&outer[..], &[inner]].concat());
        return abstraction.lower(nested);
    }
    abstraction.quantifiers.push(quantifier);
    Ok(abstraction.fresh(Sort::Bool))
}

/// Atoms about a variable for strings, and closed formulas.
struct Memberships<'o> {
    variable: Term,
    open: &'o FxHashSet<Term>,
}

impl Atoms for Memberships<'_> {
    fn language(
        &mut self,
        abstraction: &mut Abstraction,
        atom: Term,
    ) -> Result<Option<Term>, Stop> {
        if self.open.contains(&atom) {
            return Ok(membership(abstraction, self.variable, atom, self.open));
        }
        let [all, none] = [Op::ReAll, Op::ReNone].map(|op| abstraction.app(op, &[]));
        Ok(Some(abstraction.app(Op::Ite, &[atom, all, none])))
    }
}

/// Lets the variables of each quantifier that says that something exists be those things.
pub fn witnesses(abstraction: &mut Abstraction, round: &Round) -> Result<(), Stop> {
    for &(quantifier, holds) in &round.quantifiers {
        let (is_forall, _, body) = parts(&abstraction.terms, quantifier);
        if holds != is_forall {
            let lemma = abstraction
                .app(Op::Implies, &if is_forall { [body, quantifier] } else { [quantifier, body] });
            abstraction.learn(Schema::Witness, lemma)?;
        }
    }
    Ok(())
}

#[derive(Default)]
pub struct Instances {
    made: FxHashSet<(Term, Vec<Term>)>,
    /// The rounds in which triggers have given an instance.
    generations: usize,
    /// For each quantifier, the lifted models that did not confirm it.
    failures: FxHashMap<Term, usize>,
    landmarks: Landmarks,
}

impl Instances {
    /// Instantiates the quantifiers that speak of all values where their triggers match. An instance
    /// may match again for ever, so this ends after some rounds.
    pub fn trigger(&mut self, abstraction: &mut Abstraction, round: &Round) -> Result<(), Stop> {
        if round.quantifiers.is_empty() || self.generations >= MAX_GENERATIONS {
            return Ok(());
        }
        let (applications, known) = (Applications::of(abstraction)?, self.made.len());
        for &(quantifier, holds) in &round.quantifiers {
            if holds == parts(&abstraction.terms, quantifier).0 {
                let points = applications.points(abstraction, quantifier)?;
                self.add_some(abstraction, quantifier, points)?;
            }
        }
        self.generations += usize::from(self.made.len() > known);
        Ok(())
    }

    /// Instantiates the quantifiers that speak of all values and that the lifted model may break.
    /// Returns whether the evaluator has given a counterexample.
    pub fn refine(
        &mut self,
        abstraction: &mut Abstraction,
        round: &Round,
        lifted: &Lifted,
    ) -> Result<bool, Stop> {
        let ground = ground_terms(abstraction)?;
        let (named, mut refuted) = (lifted.names(&abstraction.terms, round), false);
        for &(quantifier, holds) in &round.quantifiers {
            let ((is_forall, variables, _), budget) =
                (parts(&abstraction.terms, quantifier), abstraction.budget);
            if holds != is_forall {
                continue;
            }
            let (known, mut fault) = (abstraction.lemmas(), None);
            let search =
                || Evaluator::new(&abstraction.terms, &lifted.model, budget).witness(quantifier);
            let counterexample = match settled(budget, CONFIRMATION_STEPS, search)? {
                Some(None) => continue,
                found => found.flatten(),
            };
            let failures = *self.failures.entry(quantifier).and_modify(|n| *n += 1).or_insert(1);
            if let Some(values) = counterexample {
                let has_word = values.iter().any(|value| matches!(value, Value::String(_)));
                let may_go_on = !has_word
                    || failures <= MAX_WORDS
                    || !has_moving_test(abstraction, quantifier)?;
                let sorts: Vec<Sort> =
                    variables.iter().map(|&variable| abstraction.terms.sort(variable)).collect();
                let point = sorts
                    .into_iter()
                    .zip(&values)
                    .map(|(sort, value)| constant(abstraction, sort, value, &named));
                if let Some(point) = point.collect::<Result<Option<Vec<Term>>, Stop>>()? {
                    fault = Some((point[0], &lifted.model));
                    refuted |= self.add(abstraction, quantifier, point)? && may_go_on;
                    if failures > SINGLE_POINTS
                        && let [Value::Int(first)] = &values[..]
                    {
                        self.add_successors(abstraction, quantifier, first, &lifted.model)?;
                    }
                }
            }
            let candidates =
                candidates(abstraction, quantifier, &ground, failures > SINGLE_POINTS)?;
            self.add_some(abstraction, quantifier, tuples(&candidates))?;
            if failures == 1 {
                positions::learn(abstraction, quantifier)?;
            }
            if failures >= LANDMARK_FAILURES || abstraction.lemmas() == known {
                let points = self.landmarks.points(abstraction, quantifier, fault)?;
                self.add_some(abstraction, quantifier, points)?;
            }
        }
        Ok(refuted)
    }

    /// Adds the instances that `model` breaks among the integers after `first`, ever more of them,
    /// since a round for each would be quadratic in a range.
    fn add_successors(
        &mut self,
        abstraction: &mut Abstraction,
        quantifier: Term,
        first: &IBig,
        model: &Model,
    ) -> Result<(), Stop> {
        let (is_forall, variables, body) = parts(&abstraction.terms, quantifier);
        let terms = &abstraction.terms;
        let (Node::Var(var), Sort::Int) = (terms.node(variables[0]), terms.sort(variables[0]))
        else {
            return Ok(());
        };
        let doublings = (self.failures[&quantifier] - SINGLE_POINTS).min(MAX_DOUBLINGS);
        let (mut model, budget) = (model.clone(), abstraction.budget);
        for next in (1..=1u32 << doublings).map(|offset| first + offset) {
            model.set(var, Value::Int(next.clone()));
            let holds = || Evaluator::new(&abstraction.terms, &model, budget).holds(body);
            match settled(budget, CONFIRMATION_STEPS, holds)? {
                Some(holds) if holds == is_forall => {}
                Some(_) => {
                    let point = vec![abstraction.terms.int(next)];
                    self.add(abstraction, quantifier, point)?;
                }
                None => break,
            }
        }
        Ok(())
    }

    fn add_some(
        &mut self,
        abstraction: &mut Abstraction,
        quantifier: Term,
        points: impl IntoIterator<Item = Vec<Term>>,
    ) -> Result<(), Stop> {
        let mut added = 0;
        for point in points.into_iter().take(MAX_TUPLES) {
            added +=
                usize::from(added < MAX_INSTANCES && self.add(abstraction, quantifier, point)?);
        }
        Ok(())
    }

    fn add(
        &mut self,
        abstraction: &mut Abstraction,
        quantifier: Term,
        point: Vec<Term>,
    ) -> Result<bool, Stop> {
        abstraction.budget.spend(4)?;
        if !self.made.insert((quantifier, point.clone())) {
            return Ok(false);
        }
        let (is_forall, variables, body) = parts(&abstraction.terms, quantifier);
        let instance =
            abstraction.terms.substitute(body, &variables, &point, abstraction.budget)?;
        let lemma = abstraction.app(
            Op::Implies,
            &if is_forall { [quantifier, instance] } else { [instance, quantifier] },
        );
        abstraction.learn(Schema::Instance, lemma).map(|()| true)
    }
}

/// Whether a bound variable is held against an unknown. Its counterexamples may then never run out,
/// where against constants they fall into finitely many kinds.
fn has_moving_test(abstraction: &Abstraction, quantifier: Term) -> Result<bool, Stop> {
    let (terms, open) = (&abstraction.terms, open_terms(abstraction, quantifier)?);
    let beside = open.iter().flat_map(|&term| terms.args(term)).copied();
    let closed = beside.filter(|arg| !open.contains(arg) && terms.sort(*arg) != Sort::Bool);
    let parts = terms.subterms(&Vec::from_iter(closed));
    Ok(parts.into_iter().any(|part| matches!(terms.node(part), Node::Var(_))))
}
