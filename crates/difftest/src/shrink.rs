//! Greedy shrinking.
//!
//! Invariant: each candidate is simpler than its source, and stays in its profile, because a term
//! gives way only to a part of itself or to a constant.

use sigmastar_formula::{Op, Sort};

use crate::{Case, Expr};

/// Shrinking stops after trying this many candidates.
const MAX_ATTEMPTS: usize = 1500;

/// A small case that still `fails`, as `case` must.
pub fn shrink(mut case: Case, mut fails: impl FnMut(&Case) -> bool) -> Case {
    // After a success the scan goes on from the same place, not from the start.
    let (mut at, mut misses) = (0, 0);
    let mut candidates = simpler_lists(&case.assertions, |_, _| true);
    for _ in 0..MAX_ATTEMPTS {
        if misses >= candidates.len() {
            break;
        }
        at %= candidates.len();
        let candidate = Case { assertions: candidates[at].clone(), ..case.clone() };
        if candidate.build().is_ok() && fails(&candidate) {
            case = candidate;
            candidates = simpler_lists(&case.assertions, |_, _| true);
            misses = 0;
        } else {
            (at, misses) = (at + 1, misses + 1);
        }
    }
    case
}

/// The list without one member, or with one member simpler in a way that `allows` at its place.
fn simpler_lists(list: &[Expr], allows: impl Fn(usize, &Expr) -> bool) -> Vec<Vec<Expr>> {
    let with = |at: usize, middle: &[Expr]| [&list[..at], middle, &list[at + 1..]].concat();
    let mut lists: Vec<_> = (0..list.len()).map(|at| with(at, &[])).collect();
    for (at, expr) in list.iter().enumerate() {
        lists.extend(simpler(expr).into_iter().filter(|e| allows(at, e)).map(|e| with(at, &[e])));
    }
    lists
}

fn constants(sort: Sort) -> Vec<Expr> {
    match sort {
        Sort::Bool => vec![Expr::Bool(true), Expr::Bool(false)],
        Sort::Int => vec![Expr::Int(0), Expr::Int(1)],
        Sort::String => vec![Expr::Word(Vec::new())],
        Sort::RegLan => [Op::ReAll, Op::ReAllChar].map(|op| Expr::App(op, sort, vec![])).into(),
    }
}

fn simpler(expr: &Expr) -> Vec<Expr> {
    match expr {
        Expr::Bool(_) | Expr::Int(0) => Vec::new(),
        Expr::Int(value) => [0, value / 2, value - value.signum()].map(Expr::Int).into(),
        Expr::Word(word) => {
            (0..word.len()).map(|at| Expr::Word([&word[..at], &word[at + 1..]].concat())).collect()
        }
        Expr::Var(_, sort) => constants(*sort),
        Expr::App(_, _, args) if args.is_empty() => Vec::new(),
        Expr::App(op, sort, args) => {
            let parts = expr.subterms().into_iter().skip(1).filter(|part| part.sort() == *sort);
            // Division by 0 is in no decidable profile.
            let allows = |at, arg: &Expr| {
                !(at > 0 && matches!(op, Op::Div | Op::Mod) && *arg == Expr::Int(0))
            };
            let inner =
                simpler_lists(args, allows).into_iter().map(|args| Expr::App(*op, *sort, args));
            constants(*sort).into_iter().chain(parts.cloned()).chain(inner).collect()
        }
    }
}
