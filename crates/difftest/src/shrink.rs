//! Greedy shrinking.
//!
//! Invariant: each candidate is simpler than its source, and stays in its profile, because a term
//! gives way only to a part of itself or to a constant.

use sigmastar_formula::{Op, Sort};

use crate::mixed::Tree;
use crate::{Expr, Session, Step, Trial};

/// Shrinking stops after trying this many candidates.
const MAX_ATTEMPTS: usize = 1500;
/// A longer word loses an eighth at a time, and not one character.
const SHORT_WORD: usize = 16;

/// A small trial that still `fails`, as `trial` must.
pub fn shrink(mut trial: Trial, mut fails: impl FnMut(&Trial) -> bool) -> Trial {
    // After a success the scan goes on from the same place, not from the start.
    let (mut at, mut misses) = (0, 0);
    let mut candidates = simpler_trials(&trial);
    for _ in 0..MAX_ATTEMPTS {
        if misses >= candidates.len() {
            break;
        }
        at %= candidates.len();
        if candidates[at].is_well_sorted() && fails(&candidates[at]) {
            trial = candidates.swap_remove(at);
            candidates = simpler_trials(&trial);
            misses = 0;
        } else {
            (at, misses) = (at + 1, misses + 1);
        }
    }
    trial
}

fn simpler_trials(trial: &Trial) -> Vec<Trial> {
    match trial {
        Trial::Query(case) => simpler_lists(&case.assertions, |_, expr| simpler(expr))
            .into_iter()
            .map(|assertions| Trial::Query(case.with(assertions)))
            .collect(),
        Trial::Session(session) => simpler_lists(&session.steps, |_, step| simpler_steps(step))
            .into_iter()
            .map(|steps| Trial::Session(Session { steps }))
            .collect(),
        Trial::Mixed(case) => simpler_lists(&case.assertions, |_, tree| simpler_trees(tree))
            .into_iter()
            .map(|assertions| Trial::Mixed(case.with(assertions)))
            .collect(),
    }
}

fn simpler_trees(tree: &Tree) -> Vec<Tree> {
    let (mut trees, mut below) = (Vec::new(), Vec::from_iter(&tree.parts));
    while let Some(part) = below.pop() {
        trees.extend((part.sort == tree.sort).then(|| part.clone()));
        below.extend(&part.parts);
    }
    let lists = simpler_lists(&tree.parts, |_, part| simpler_trees(part)).into_iter();
    let filled = lists.filter(|parts| parts.len() == tree.parts.len());
    trees
        .into_iter()
        .chain(filled.map(|parts| Tree::of(&tree.sort, &tree.template, parts)))
        .collect()
}

fn simpler_steps(step: &Step) -> Vec<Step> {
    match step {
        Step::Push | Step::Pop => Vec::new(),
        Step::Assert(formula) => simpler(formula).into_iter().map(Step::Assert).collect(),
        Step::Name(formula) => simpler(formula).into_iter().map(Step::Name).collect(),
        Step::Check(assumed) => {
            simpler_lists(assumed, |_, expr| simpler(expr)).into_iter().map(Step::Check).collect()
        }
    }
}

/// The list without one member, or with one member made `simpler` at its place.
fn simpler_lists<T: Clone>(list: &[T], simpler: impl Fn(usize, &T) -> Vec<T>) -> Vec<Vec<T>> {
    let with = |at: usize, middle: &[T]| [&list[..at], middle, &list[at + 1..]].concat();
    let mut lists: Vec<_> = (0..list.len()).map(|at| with(at, &[])).collect();
    for (at, member) in list.iter().enumerate() {
        lists.extend(simpler(at, member).into_iter().map(|new| with(at, &[new])));
    }
    lists
}

fn constants(sort: Sort) -> Vec<Expr> {
    match sort {
        Sort::Bool => vec![Expr::Bool(true), Expr::Bool(false)],
        Sort::Int => vec![Expr::Int(0), Expr::Int(1)],
        Sort::String => vec![Expr::Word(Vec::new())],
        Sort::RegLan | Sort::Other(_) => {
            [Op::ReAll, Op::ReAllChar].map(|op| Expr::App(op, sort, vec![])).into()
        }
    }
}

fn simpler(expr: &Expr) -> Vec<Expr> {
    match expr {
        Expr::Bool(_) | Expr::Int(0) => Vec::new(),
        Expr::Int(value) => [0, value / 2, value - value.signum()].map(Expr::Int).into(),
        Expr::Word(word) => {
            let width = if word.len() > SHORT_WORD { word.len() / 8 } else { 1 };
            let without = |at: usize| [&word[..at], &word[word.len().min(at + width)..]].concat();
            (0..word.len()).step_by(width).map(without).map(Expr::Word).collect()
        }
        Expr::Var(_, sort) => constants(*sort),
        Expr::App(_, _, args) if args.is_empty() => Vec::new(),
        Expr::App(op, sort, args) => {
            let parts = expr.subterms().into_iter().skip(1).filter(|part| part.sort() == *sort);
            // Division by 0 is in no decidable profile.
            let allowed = |at, arg: &Expr| {
                let is_divisor = at > 0 && matches!(op, Op::Div | Op::Mod);
                simpler(arg).into_iter().filter(|new| !is_divisor || *new != Expr::Int(0)).collect()
            };
            let inner =
                simpler_lists(args, allowed).into_iter().map(|args| Expr::App(*op, *sort, args));
            constants(*sort).into_iter().chain(parts.cloned()).chain(inner).collect()
        }
    }
}
