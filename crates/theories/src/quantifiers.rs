//! Quantifiers. One over a string in memberships alone is a comparison of languages. Any other is a
//! Boolean variable, which gets a witness where it says that something exists, and instances where
//! it speaks of all: at its triggers, at the evaluator's counterexamples, and at the terms that
//! stand where its variables do. One over the positions of a string gets [`positions`] and
//! [`Landmarks`] too.
//!
//! Invariant: a quantifier that is lowered has no variable that an outer one binds.

mod affine;
mod landmarks;
mod languages;
mod positions;
mod rows;
mod triggers;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_formula::{Evaluator, Node, Op, Sort, Term, Terms, Theory};

use self::landmarks::Landmarks;
use self::languages::{Atoms, Languages, membership};
use self::rows::inner_position;
use self::triggers::{Applications, Head, head};
use crate::lift::{Lifted, constant};
use crate::lower::Abstraction;
use crate::round::Round;
use crate::rules::Schema;
use crate::settled;
use crate::tuning::{
    CONFIRMATION_STEPS, LANDMARK_FAILURES, MAX_GENERATIONS, MAX_INSTANCES, MAX_TUPLES,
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

/// What is applied, and the position of an argument.
type Place = (Head, usize);

fn places(terms: &Terms, term: Term) -> impl Iterator<Item = (Place, Term)> {
    let head = head(terms, term);
    terms.args(term).iter().enumerate().filter_map(move |(at, &arg)| Some(((head?, at), arg)))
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
            match settled(budget, CONFIRMATION_STEPS, search)? {
                Some(None) => continue,
                Some(Some(values)) if values.len() == variables.len() => {
                    let sorts: Vec<Sort> = variables
                        .iter()
                        .map(|&variable| abstraction.terms.sort(variable))
                        .collect();
                    let point = sorts
                        .into_iter()
                        .zip(&values)
                        .map(|(sort, value)| constant(abstraction, sort, value, &named));
                    if let Some(point) = point.collect::<Result<Option<Vec<Term>>, Stop>>()? {
                        fault = Some((point[0], &lifted.model));
                        refuted |= self.add(abstraction, quantifier, point)?;
                    }
                }
                _ => {}
            }
            let candidates = candidates(abstraction, quantifier, &ground)?;
            self.add_some(abstraction, quantifier, tuples(&candidates))?;
            let failures = *self.failures.entry(quantifier).and_modify(|n| *n += 1).or_insert(1);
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

/// The terms that the user's formulas and the witnesses name, by where they stand, oldest first.
/// Those that instances bring count only as arguments of the other theories.
fn ground_terms(abstraction: &Abstraction) -> Result<FxHashMap<Place, Vec<Term>>, Stop> {
    let (terms, mut ground) = (&abstraction.terms, FxHashMap::<Place, Vec<Term>>::default());
    let (mut stack, mut seen) = (abstraction.stated.clone(), FxHashSet::default());
    while let Some(term) = stack.pop() {
        if terms.quantifier(term).is_none() && seen.insert(term) {
            stack.extend(terms.args(term));
        }
    }
    let mut all: Vec<Term> = seen.into_iter().chain(abstraction.opaque.iter().copied()).collect();
    abstraction.budget.spend(8 * all.len())?;
    all.sort_unstable();
    for (place, arg) in all.into_iter().flat_map(|term| places(terms, term)) {
        ground.entry(place).or_default().push(arg);
    }
    Ok(ground)
}

/// For each variable, the ground terms that stand where it does, and those that it is compared with.
fn candidates(
    abstraction: &mut Abstraction,
    quantifier: Term,
    ground: &FxHashMap<Place, Vec<Term>>,
) -> Result<Vec<Vec<Term>>, Stop> {
    let ((_, variables, body), open) =
        (parts(&abstraction.terms, quantifier), open_terms(abstraction, quantifier)?);
    let (terms, mut found) = (&abstraction.terms, vec![Vec::new(); variables.len()]);
    for term in terms.subterms(&[body]) {
        for (place, arg) in places(terms, term) {
            let Some(own) = variables.iter().position(|&variable| variable == arg) else {
                continue;
            };
            let (fits, list) =
                (|other: &&Term| terms.sort(**other) == terms.sort(arg), &mut found[own]);
            let ((op, _), _) = place;
            match op {
                Op::Eq | Op::Distinct | Op::Le | Op::Lt | Op::Ge | Op::Gt => {
                    list.extend(terms.args(term).iter().filter(|other| !open.contains(other)));
                }
                Op::Add
                | Op::Sub
                | Op::Mul
                | Op::Ite
                | Op::Theory(Theory::Forall | Theory::Exists) => {}
                _ => list.extend(ground.get(&place).into_iter().flatten().filter(fits)),
            }
            abstraction.budget.spend(1 + list.len() / 4)?;
        }
    }
    for term in terms.subterms(&[body]) {
        let (variable, value) = threshold(abstraction, term, &open).unzip();
        if let Some(own) = variables.iter().position(|&own| Some(own) == variable) {
            found[own].extend(value);
        }
    }
    let terms = &abstraction.terms;
    for (list, &variable) in found.iter_mut().zip(&variables) {
        // Without a place of its own, it may be any term of its sort.
        if list.is_empty() {
            list.extend(
                ground.values().flatten().filter(|&&term| terms.sort(term) == terms.sort(variable)),
            );
        }
        list.sort_unstable();
        list.dedup();
    }
    // Every sort has an element.
    for (list, variable) in found.iter_mut().zip(variables).filter(|pair| pair.0.is_empty()) {
        list.push(variable);
    }
    Ok(found)
}

/// The one open part of a comparison of sums, and its value at which the sides are equal.
fn threshold(
    abstraction: &mut Abstraction,
    comparison: Term,
    open: &FxHashSet<Term>,
) -> Option<(Term, Term)> {
    let only_open = |args: &[Term]| {
        let mut all = (0..args.len()).filter(|&at| open.contains(&args[at]));
        all.next().filter(|_| all.next().is_none())
    };
    let Node::App(Op::Eq | Op::Distinct | Op::Le | Op::Lt | Op::Ge | Op::Gt, sides @ [_, _]) =
        abstraction.terms.node(comparison)
    else {
        return None;
    };
    let (mut part, mut value) = only_open(sides).map(|at| (sides[at], sides[1 - at]))?;
    while let Node::App(op @ (Op::Add | Op::Sub | Op::Neg), args) = abstraction.terms.node(part) {
        let (at, mut rest) = (only_open(args)?, args.to_vec());
        part = rest.remove(at);
        let (inverse, place) = match op {
            Op::Sub if at == 0 => (Op::Add, 0),
            Op::Sub => (Op::Sub, 1),
            Op::Add => (Op::Sub, 0),
            _ => (Op::Neg, 0),
        };
        rest.insert(place, value);
        value = abstraction.app(inverse, &rest);
    }
    Some((part, value))
}

/// Every choice of one term from each list, those of the earliest terms first.
fn tuples(lists: &[Vec<Term>]) -> impl Iterator<Item = Vec<Term>> {
    let longest = if lists.iter().any(Vec::is_empty) {
        0
    } else {
        lists.iter().map(Vec::len).max().unwrap_or(0)
    };
    (1..=longest).flat_map(move |reach| {
        let next = move |indices: &Vec<usize>| {
            let at = (0..lists.len()).find(|&at| indices[at] + 1 < reach.min(lists[at].len()))?;
            Some([&vec![0; at][..], &[indices[at] + 1], &indices[at + 1..]].concat())
        };
        let all = std::iter::successors(Some(vec![0; lists.len()]), next).take(MAX_TUPLES);
        all.filter(move |indices| indices.contains(&(reach - 1)))
            .map(move |indices| indices.iter().zip(lists).map(|(&at, list)| list[at]).collect())
    })
}
