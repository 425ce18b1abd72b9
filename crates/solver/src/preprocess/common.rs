//! What holds in every case of a disjunction or an `ite`.
//!
//! The search learns over the formula's own atoms. Where each of many choices links the same two
//! terms in its own way, it would go through all combinations.
//!
//! Invariant: each result follows from the formula that it was drawn from.

use rustc_hash::FxHashMap;
use sigmastar_arith::Int;
use sigmastar_base::Stop;

use crate::expr::{Args, Exprs, Fun, Id};
use crate::partition::Partition;
use crate::rules::Schema;

/// Formulas that follow from `prop` whichever of its cases holds.
pub fn consequences(exprs: &mut Exprs, prop: Id) -> Result<Vec<Id>, Stop> {
    let branches = match exprs.args(prop, Fun::Ite) {
        Some([_, then, otherwise]) => vec![then, otherwise],
        None => exprs.disjuncts(prop),
    };
    if branches.len() < 2 || !exprs.rules.lemmas.is_on(Schema::CommonCases) {
        return Ok(Vec::new());
    }
    let members = |case: &Id| match exprs.app(*case) {
        Some((Fun::And, members)) => Args::from_slice(members),
        _ => Args::from_slice(&[*case]),
    };
    let mut cases: Vec<Args> = branches.iter().map(members).collect();
    exprs.budget.spend(cases.iter().map(Args::len).sum())?;
    let mut shared = cases[0].to_vec();
    for case in &cases[1..] {
        shared.retain(|member| case.binary_search(member).is_ok());
    }
    // Shared equalities are given as they are. What they link shows once they are substituted.
    for case in &mut cases {
        case.retain(|member| shared.binary_search(member).is_err());
    }
    for class in common_classes(exprs, &cases) {
        shared.extend(class[1..].iter().map(|&term| exprs.same(class[0], term)));
    }
    shared.iter().for_each(|&common| exprs.note_lemma(Schema::CommonCases, &[prop], &[common]));
    Ok(shared)
}

/// The sets of terms that every case makes equal.
fn common_classes(exprs: &Exprs, cases: &[Args]) -> Vec<Vec<Id>> {
    let mut classes: Vec<Vec<Id>> = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        let links: Vec<[Id; 2]> = case.iter().filter_map(|&prop| sides(exprs, prop)).collect();
        let (mut numbers, mut partition) = (FxHashMap::default(), Partition::new(2 * links.len()));
        let mut terms = Vec::new();
        for link in links {
            let [a, b] = link.map(|term| {
                *numbers.entry(term).or_insert_with(|| {
                    terms.push(term);
                    terms.len() - 1
                })
            });
            partition.join(a, b);
        }
        if index == 0 {
            classes.push(terms);
        }
        let numbered = |term: Id| Some((term, *numbers.get(&term)?));
        classes = (classes.into_iter())
            .flat_map(|class| partition.group(class.into_iter().filter_map(numbered)))
            .filter(|class| class.len() > 1)
            .collect();
        if classes.is_empty() {
            break;
        }
    }
    classes
}

/// The two strings or integers that `prop` says are equal.
fn sides(exprs: &Exprs, prop: Id) -> Option<[Id; 2]> {
    exprs.args(prop, Fun::Equal).or_else(|| {
        let [sum] = exprs.args(prop, Fun::IsZero)?;
        let sum = exprs.linear(sum);
        let [(a, first), (b, second)] = sum.terms() else { return None };
        (sum.offset().is_zero() && first + second == Int::ZERO).then(|| [*a, *b].map(Id::of_atom))
    })
}
