//! Exhaustive search for a model on small bounds. It trusts the evaluator alone.

use std::collections::BTreeSet;

use sigmastar_base::{Budget, IBig, Stop};
use sigmastar_formula::{Evaluator, Model, Node, Sort, Value};

use crate::Built;

/// The evaluator's steps for a guess, of which there are many.
pub(crate) const STEPS: u64 = 100_000;
/// Its steps for what is meant to be a model.
const MODEL_STEPS: u64 = 5_000_000;

/// Whether `model` makes all assertions true; `None` if that takes too long to tell.
pub(crate) fn satisfies(built: &Built, model: &Model) -> Option<bool> {
    satisfies_within(built, model, MODEL_STEPS)
}

fn satisfies_within(built: &Built, model: &Model, steps: u64) -> Option<bool> {
    let budget = Budget::unlimited();
    let all_hold = || -> Result<bool, Stop> {
        let mut evaluator = Evaluator::new(&built.terms, model, &budget);
        built.assertions.iter().try_fold(true, |all, &term| Ok(all && evaluator.holds(term)?))
    };
    budget.turn(steps, all_hold).ok().flatten()
}

/// Tries every assignment of short words and small integers, with bounds that make at most `limit`.
pub fn find_model(built: &Built, limit: usize) -> Option<Model> {
    let vars: Vec<_> = built.vars.values().copied().collect();
    let domains: Vec<_> =
        vars.iter().map(|v| domain(built, built.terms.sort(v.term()), limit)).collect();
    let mut sizes = vec![1; vars.len()];
    let mut total = 1;
    while let Some(at) = (0..vars.len())
        .filter(|&at| sizes[at] < domains[at].len() && total + total / sizes[at] <= limit)
        .min_by_key(|&at| sizes[at])
    {
        total += total / sizes[at];
        sizes[at] += 1;
    }
    let models = (0..total).map(|mut index| {
        let mut model = Model::default();
        for at in 0..vars.len() {
            model.set(vars[at], domains[at][index % sizes[at]].clone());
            index /= sizes[at];
        }
        model
    });
    // Where the evaluator gives up once, it would on most of the other assignments too.
    let judged = models.map_while(|model| Some((satisfies_within(built, &model, STEPS)?, model)));
    judged.filter(|(holds, _)| *holds).map(|(_, model)| model).next()
}

/// The first values of a sort, smallest first.
fn domain(built: &Built, sort: Sort, limit: usize) -> Vec<Value> {
    match sort {
        Sort::Bool => vec![Value::Bool(false), Value::Bool(true)],
        Sort::Int => (0..40).flat_map(|n| [n, -n - 1]).map(|n| Value::Int(IBig::from(n))).collect(),
        Sort::String => {
            let letters = letters(built);
            let mut words: Vec<Vec<u32>> = vec![Vec::new()];
            for at in 0..limit.div_ceil(letters.len()) {
                let word = words[at].clone();
                words.extend(letters.iter().map(|&letter| [&word[..], &[letter]].concat()));
            }
            words.into_iter().map(|word| Value::String(word.into())).collect()
        }
        Sort::RegLan | Sort::Other(_) => unreachable!("no such variable is generated"),
    }
}

/// The letters of the constants, and at least one other.
pub(crate) fn letters(built: &Built) -> Vec<u32> {
    let mut letters = BTreeSet::new();
    for term in built.terms.subterms(&built.assertions) {
        if let Node::String(word) = built.terms.node(term) {
            letters.extend(word);
        }
    }
    let others = "102b".chars().map(u32::from).chain(0..).filter(|c| !letters.contains(c));
    letters.iter().copied().chain(others.take(if letters.is_empty() { 2 } else { 1 })).collect()
}
