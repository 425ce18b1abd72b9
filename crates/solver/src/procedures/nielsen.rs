//! Nielsen transformations: word equations without their lengths.
//!
//! A variable that faces a symbol is empty or starts with it. Substituting either case gives a
//! graph of systems, which is finite when no variable occurs more than twice. If no path reaches the
//! empty system, there is no solution. A path that does gives the lengths of a family of solutions,
//! with a parameter for each loop on the way, and those go to the search as a hint.
//!
//! Invariant: a system has a solution exactly if one of its successors has.

mod graph;
mod languages;
mod normal;

use std::cmp::Reverse;

use rustc_hash::FxHashSet;
use sigmastar_arith::Linear;
use sigmastar_base::Stop;

use super::{Effort, Procedure};
use crate::expr::{Exprs, Id};
use crate::lemma::Advice;
use crate::partition::Partition;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::{HINTED_FAMILIES, NIELSEN_FAMILIES, STEPS_PER_FAMILY};
use crate::words::{Equation, Problem, Reason, Source, symbols, vars};
use graph::{Family, Graph, Start};
use normal::Symbol;

/// A variable and what takes its place.
type Step = (Symbol, Vec<Symbol>);

#[derive(Default)]
pub struct Nielsen {
    /// The hints given so far.
    tried: FxHashSet<Id>,
}

impl Procedure for Nielsen {
    const SCHEMAS: &[Schema] = &[Schema::Nielsen];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        round.has(|fact| matches!(fact, Fact::Equal(..)))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let Some(mut problem) = Problem::without_lengths(exprs, round)? else { return Ok(()) };
        // Memberships make the graph much larger, and most equations need no second attempt.
        if !effort.thorough {
            problem.constraints.clear();
        }
        explore(exprs, round, &mut problem, effort.steps / 4, &mut self.tried, advice)
    }
}

/// Refutes a group of the equations of `problem`, or hints at lengths that solve them.
fn explore(
    exprs: &mut Exprs,
    round: &Round,
    problem: &mut Problem,
    steps: u64,
    tried: &mut FxHashSet<Id>,
    advice: &mut Advice,
) -> Result<(), Stop> {
    let variables = problem.system.variables.len();
    let equations = std::mem::take(&mut problem.equations);
    let mut partition = Partition::new(variables + equations.len());
    for (index, equation) in equations.iter().enumerate() {
        let own = equation.sides.iter().flat_map(|side| vars(side));
        own.for_each(|var| partition.join(var, variables + index));
    }
    let (mut hints, mut parameters) = (Vec::new(), 0);
    let wanted = NIELSEN_FAMILIES.max((steps / STEPS_PER_FAMILY) as usize);
    for group in partition.group(equations.into_iter().zip(variables..)) {
        let mut start = Start::default();
        let mut reason = Reason::NONE;
        for Equation { sides, reason: own } in group {
            start.equations.push(sides.map(|side| symbols(exprs, &side)));
            reason = problem.system.reasons.both(reason, own);
        }
        let mut own: Vec<Symbol> = start.equations.concat().concat();
        own.retain(|&symbol| symbol < 0);
        own.sort_unstable();
        own.dedup();
        // The equations alone come first: their graph is smaller, and their lemma more general.
        let mut solved = Graph::default();
        for with_memberships in [false, true] {
            if with_memberships && !add_memberships(exprs, problem, &own, &mut start, &mut reason)?
            {
                break;
            }
            let (mut graph, budget) = (Graph::default(), exprs.budget);
            let exhausted =
                budget.turn(steps, || graph.search(exprs.regexes, &start, wanted, budget))?;
            if !graph.solved.is_empty() {
                solved = graph;
            } else if exhausted == Some(true) {
                let conflict = problem.system.reasons.conflict(reason, Vec::new());
                advice.lemmas.push(conflict.lemma(exprs, round, Schema::Nielsen)?);
                return Ok(());
            }
        }
        let mut measured = Vec::new();
        for &end in &solved.solved {
            let mut family = Family::new(parameters);
            solved.measure(exprs, end, &mut family)?;
            let lens: Vec<Linear> = own.iter().map(|&var| family.len(exprs, &[var])).collect();
            // The more lengths a family leaves open, the likelier it is to fit.
            let open = lens.iter().filter(|len| len.as_constant().is_none()).count();
            measured.push((Reverse((open, family.parameters)), lens));
        }
        measured.sort_by_key(|family| family.0);
        let mut families = Vec::new();
        for (Reverse((_, used)), lens) in measured {
            if families.len() == HINTED_FAMILIES * wanted {
                break;
            }
            parameters = parameters.max(used);
            let found =
                own.iter().map(|&var| &problem.system.variables[!var as usize].len).zip(&lens);
            let equalities: Vec<Id> = found.map(|(len, found)| exprs.eq(len, found)).collect();
            let family = exprs.and(&equalities);
            if family != Id::FALSE && !families.contains(&family) {
                families.push(family);
            }
        }
        hints.extend((!families.is_empty()).then(|| exprs.or(&families)));
    }
    let hint = exprs.and(&hints);
    if hint != Id::TRUE && tried.insert(hint) {
        advice.hint = Some(hint);
    }
    Ok(())
}

/// Adds the memberships that speak of the variables `own`, and returns whether there are any.
fn add_memberships(
    exprs: &Exprs,
    problem: &mut Problem,
    own: &[Symbol],
    start: &mut Start,
    reason: &mut Reason,
) -> Result<bool, Stop> {
    for constraint in &problem.constraints {
        let (Source::Fixed(from), mut why) = (&constraint.source, constraint.reason) else {
            continue;
        };
        let word = symbols(exprs, &problem.system.expand(exprs, &constraint.tokens, &mut why)?);
        if word.iter().any(|symbol| own.binary_search(symbol).is_ok()) {
            start.memberships.push((word, *from));
            *reason = problem.system.reasons.both(*reason, why);
        }
    }
    // Those of one variable come first, and leave the others fewer ways.
    start.memberships.sort_by_key(|member| member.0.iter().filter(|&&symbol| symbol < 0).count());
    Ok(!start.memberships.is_empty())
}
