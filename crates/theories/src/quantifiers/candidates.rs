//! Instances of a quantifier at the terms that stand where its variables do.
//!
//! Invariant: a candidate has the sort of its variable, and each variable has one.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_formula::{Node, Op, Sort, Term, Terms, Theory};

use super::triggers::{Head, head};
use super::{open_terms, parts};
use crate::lower::Abstraction;
use crate::tuning::MAX_TUPLES;

/// What is applied, and the position of an argument.
type Place = (Head, usize);

fn places(terms: &Terms, term: Term) -> impl Iterator<Item = (Place, Term)> {
    let head = head(terms, term);
    terms.args(term).iter().enumerate().filter_map(move |(at, &arg)| Some(((head?, at), arg)))
}

/// The terms that the user's formulas and the witnesses name, by where they stand, oldest first.
/// Those that instances bring count only as arguments of the other theories.
pub fn ground_terms(abstraction: &Abstraction) -> Result<FxHashMap<Place, Vec<Term>>, Stop> {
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
/// The neighbours of those break a comparison that is not strict, but crowd out better instances.
pub fn candidates(
    abstraction: &mut Abstraction,
    quantifier: Term,
    ground: &FxHashMap<Place, Vec<Term>>,
    with_neighbours: bool,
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
        let Some((variable, value)) = threshold(abstraction, term, &open) else { continue };
        let Some(own) = variables.iter().position(|&own| own == variable) else { continue };
        found[own].push(value);
        if with_neighbours && abstraction.terms.sort(value) == Sort::Int {
            let one = abstraction.terms.int(1);
            found[own].extend([Op::Add, Op::Sub].map(|op| abstraction.app(op, &[value, one])));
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
pub fn tuples(lists: &[Vec<Term>]) -> impl Iterator<Item = Vec<Term>> {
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
