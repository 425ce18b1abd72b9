//! Replacements as relations: transducers composed, multiplied and compared, character by character.
//!
//! The literals become a `network` of readers, and their product a `graph` whose paths are the
//! solutions. Lengths are `counts` along a path. Where one side of an equation can run ahead of the
//! other without bound, the graph is infinite. One ladder of attempts then allows a growing lead,
//! which finds each solution in the end. Another lets the equation count ever longer factors
//! instead, which keeps the graph finite, and may refute.
//!
//! Invariant: a model has been checked on the facts, and a lemma rests on a complete graph.

mod alphabet;
mod counts;
mod graph;
mod network;
mod outputs;
mod question;
mod reader;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_formula::Sort;

use super::{Effort, Procedure};
use crate::expr::{Exprs, Id};
use crate::lemma::{Advice, Lemma};
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::{ATTEMPT_STEPS, FIRST_BACKLOG, MAX_BACKLOG, MAX_GRAM};
use crate::valuation::Value;
use crate::words::valuation;
use graph::Precision;
use question::{Candidate, Counted, Finding, Question};

#[derive(Default)]
pub struct Transduction {
    /// For each set of literals and bounds, the next attempt of each ladder.
    ladders: FxHashMap<Vec<Id>, [Option<Precision>; 2]>,
    compared: FxHashSet<Lemma>,
}

impl Procedure for Transduction {
    const SCHEMAS: &[Schema] = &[Schema::Transduction, Schema::SameOutput];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        round.stated().0.iter().any(|literal| matches!(literal.fact, Fact::Replace { .. }))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        // Lemmas bring literals for each word that was tried, and those would only slow it.
        let ((literals, bounds), budget) = (round.stated(), exprs.budget);
        if exprs.rules.lemmas.is_on(Schema::SameOutput) {
            let compare = || outputs::compare(exprs, round, &mut self.compared, advice);
            budget.turn(effort.steps / 4, compare)?;
            if !advice.lemmas.is_empty() || !advice.guess.is_empty() || advice.model.is_some() {
                return Ok(());
            }
        }
        let props = literals.iter().map(|literal| literal.prop).chain(bounds.iter().map(|b| b.0));
        budget.spend(literals.len() + bounds.len())?;
        let first = |gram| Some(Precision { backlog: FIRST_BACKLOG, gram });
        let ladders = self.ladders.entry(props.collect()).or_insert([first(None), first(Some(0))]);
        for ladder in 0..ladders.len() {
            // Widening is of no use before some state has been left out.
            if ladder > 0 && ladders[0].is_some_and(|exact| exact.backlog == FIRST_BACKLOG) {
                break;
            }
            let start = budget.spent();
            let climb = || {
                while let Some(precision) = ladders[ladder] {
                    let question = Question { literals, bounds, precision };
                    match question
                        .answer(exprs, |exprs, found| try_model(exprs, round, found, advice))?
                    {
                        Finding::Open { imprecise: true } => ladders[ladder] = finer(precision),
                        Finding::Open { imprecise: false } => *ladders = [None; 2],
                        Finding::Refuted(counted) => return Ok(Some((question, counted))),
                        Finding::Solved => break,
                    }
                }
                Ok(None)
            };
            if let Some((question, counted)) = budget.turn(effort.steps / 3, climb)?.flatten() {
                let steps = ATTEMPT_STEPS + 2 * (budget.spent() - start);
                return explain(exprs, question, counted, steps, advice);
            }
            if advice.model.is_some() {
                break;
            }
        }
        Ok(())
    }
}

fn finer(Precision { backlog, gram }: Precision) -> Option<Precision> {
    match gram {
        None => (backlog < MAX_BACKLOG).then(|| Precision { backlog: 2 * backlog, gram }),
        Some(gram) => {
            (gram < MAX_GRAM).then(|| Precision { backlog: backlog + 1, gram: Some(gram + 1) })
        }
    }
}

fn try_model(
    exprs: &mut Exprs,
    round: &Round,
    Candidate { words, atoms }: Candidate,
    advice: &mut Advice,
) -> Result<bool, Stop> {
    let mut model = valuation(exprs, round, words);
    for (atom, value) in atoms {
        let atom = Id::of_atom(atom);
        if exprs.is_var(atom) && exprs.sort(atom) == Sort::Int {
            model.assigned.insert(atom, Value::Constant(exprs.int(value)));
        }
    }
    let fits = match model.satisfies(exprs, &round.component.facts) {
        // The words are too long to put through a replacement.
        Err(Stop::Memory) => exprs.budget.spend(0).map(|()| false)?,
        other => other?,
    };
    advice.model = fits.then_some(model);
    Ok(fits)
}

/// Adds the lemma of a refuted `question`. It drops each bound and literal that a further attempt
/// of so many `steps` does without, and is kept up to date in case of a cut.
fn explain(
    exprs: &mut Exprs,
    question: Question,
    counted: Option<Counted>,
    steps: u64,
    advice: &mut Advice,
) -> Result<(), Stop> {
    let (budget, mut literals) = (exprs.budget, question.literals.to_vec());
    let mut bounds = if counted.is_some() { question.bounds.to_vec() } else { Vec::new() };
    let mut shrink = || {
        if let Some(counted) = &counted {
            drop_needless(
                &mut bounds,
                |_| true,
                |rest| Ok(matches!(budget.turn(steps, || counted.path(exprs, rest))?, Some(None))),
            )?;
        }
        drop_needless(
            &mut literals,
            |literal| literal.prop != Id::TRUE,
            |rest| {
                let fewer = Question { literals: rest, bounds: &bounds, ..question };
                let finding =
                    budget.turn(steps, || fewer.answer(exprs, |_, _| Ok(bounds.is_empty())))?;
                Ok(matches!(finding, Some(Finding::Refuted(_))))
            },
        )
    };
    let shrunk = shrink();
    let props = literals.iter().map(|literal| literal.prop).chain(bounds.iter().map(|b| b.0));
    let mut premises: Vec<Id> = props.filter(|&prop| prop != Id::TRUE).collect();
    premises.sort_unstable();
    premises.dedup();
    advice.add(Schema::Transduction, premises, []);
    shrunk
}

/// Drops `items` that are `optional`, many at a time at first, as long as the rest `suffices`.
fn drop_needless<T: Clone>(
    items: &mut Vec<T>,
    optional: impl Fn(&T) -> bool,
    mut suffices: impl FnMut(&[T]) -> Result<bool, Stop>,
) -> Result<(), Stop> {
    items.sort_by_key(&optional);
    let mut needed = items.partition_point(|item| !optional(item));
    let mut width = items.len() - needed;
    while needed < items.len() {
        width = width.clamp(1, items.len() - needed);
        let rest = [&items[..needed], &items[needed + width..]].concat();
        match (suffices(&rest)?, width) {
            (true, _) => (*items, width) = (rest, 2 * width),
            (false, 1) => needed += 1,
            (false, _) => width /= 2,
        }
    }
    Ok(())
}
