//! A term from nothing but the language: from its minimal automaton, or that of its mirror image.

use super::graph::Graph;
use super::term::{Id, Terms};
use super::{Refusal, units};
use crate::expr::Expr;
use crate::minimal;

/// The shorter of the two terms over characters, for an expression that may be over `code_units`.
pub(super) fn term(
    terms: &mut Terms,
    expr: &Expr,
    code_units: bool,
    limit: usize,
) -> Result<Id, Refusal> {
    let before = terms.budget.spent();
    let forward = one_way(terms, expr, code_units, false, limit);
    // Either automaton can be exponentially larger than the other.
    let (steps, limit) = match forward {
        Ok(term) => (10_000 + 2 * (terms.budget.spent() - before), terms.size(term)),
        Err(Refusal::Stop(_)) => return forward,
        Err(_) => (u64::MAX, limit),
    };
    let budget = terms.budget;
    match super::within(budget, steps, || one_way(terms, expr, code_units, true, limit)) {
        Ok(term) if forward.is_err() || terms.size(term) < limit => Ok(term),
        Err(Refusal::Stop(stop)) => Err(stop.into()),
        _ => forward,
    }
}

fn one_way(
    terms: &mut Terms,
    expr: &Expr,
    code_units: bool,
    backwards: bool,
    limit: usize,
) -> Result<Id, Refusal> {
    let found = minimal::automaton(expr, code_units, backwards, limit, terms.budget)?;
    let mut automaton = found.ok_or(Refusal::TooHard)?;
    if code_units {
        automaton =
            minimal::join_halves(&automaton, terms.budget, |first, second| match backwards {
                true => units::joined(second, first),
                false => units::joined(first, second),
            })?;
    }
    let (mut graph, mut ends) = (Graph::with_nodes(automaton.states.len()), Vec::new());
    for (from, state) in automaton.states.iter().enumerate() {
        ends.extend(state.accepts.then_some(from));
        state.edges.iter().for_each(|(set, to)| graph.edge(from, terms.class(set.clone()), *to));
    }
    let term = graph.term(0, &ends, terms, limit)?;
    Ok(if backwards { terms.mirror(term)? } else { term })
}
