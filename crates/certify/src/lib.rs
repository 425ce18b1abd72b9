//! Turns an `unsat` into a certificate, in the steps of the checker's kernel.
//!
//! The SAT core and the simplex propose truth values and lengths. A round then derives a lemma
//! against the proposal, step by step, until the clauses are refuted.
//!
//! Invariant: nothing here is trusted. A certificate is returned only after the checker has read
//! its text and accepted it.

mod automata;
mod facts;
mod proof;
mod round;
mod search;
mod tuning;
mod write;

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop};
use sigmastar_checker::{Checked, Exprs, Fault, Kernel, Refusal};
use sigmastar_formula::{Node, Op, Term};

pub use sigmastar_checker::Query;

use search::Search;
use tuning::{CORE_STEPS, FIRST_STEPS, LAST_STEPS};

/// Why there is no certificate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Failure {
    /// A limit was reached, during the work on this.
    #[error("{0} while certifying unsat, at {1}")]
    Stopped(Stop, &'static str),
    /// No refutation was found. This stood in the way.
    #[error("incomplete: unsat, but no certificate was found for {0}")]
    Stuck(&'static str),
    /// The checker refused what was written, which is a bug.
    #[error("internal error: the certificate was rejected: {0}")]
    Rejected(Refusal),
}

/// A checked certificate for `query`, which is the script's query `number`, from 1.
///
/// If a first attempt takes long, `core` is given the conjuncts of the query, and names the
/// positions of some that suffice.
pub fn certify(
    query: Query,
    number: usize,
    budget: &Budget,
    core: impl FnOnce(&[Term]) -> Vec<usize>,
) -> Result<String, Failure> {
    let mut topic = "the normal form";
    let kernel = Exprs::new(budget).map(|exprs| Kernel::new(exprs, query));
    let text = kernel.and_then(|kernel| refute(&kernel, core, &mut topic)?.write(number));
    let text = text.map_err(|fault| match fault {
        Fault::Stopped(stop) => Failure::Stopped(stop, topic),
        Fault::Invalid(what) => Failure::Stuck(what),
    })?;
    match sigmastar_checker::check(query, text.as_bytes(), budget) {
        Ok(()) => Ok(text),
        Err(Refusal { fault: Fault::Stopped(stop), .. }) => {
            Err(Failure::Stopped(stop, "the check"))
        }
        Err(refusal) => Err(Failure::Rejected(refusal)),
    }
}

/// Searches the whole query and a core of it in turns, and returns the search that has ended.
fn refute<'a>(
    kernel: &'a Kernel<'a>,
    core: impl FnOnce(&[Term]) -> Vec<usize>,
    topic: &mut &'static str,
) -> Checked<Search<'a>> {
    let (budget, mut core) = (kernel.exprs.budget, Some(core));
    let (mut searches, mut steps) = (vec![Search::new(kernel, None)?], FIRST_STEPS);
    while steps < LAST_STEPS && !searches.is_empty() {
        for mut search in std::mem::take(&mut searches) {
            // The core comes first, and is the likelier of the two.
            let share = if searches.is_empty() { steps } else { steps / 4 };
            let outcome = turn(budget, share, || search.run());
            *topic = search.topic;
            match outcome {
                Ok(Some(())) => return Ok(search),
                Ok(None) => searches.push(search),
                Err(Fault::Invalid(what)) => *topic = what,
                Err(stop) => return Err(stop),
            }
        }
        if let Some(core) = core.take() {
            let conjuncts = conjuncts(kernel.query);
            let kept =
                turn(budget, CORE_STEPS, || Ok((conjuncts.len() > 1).then(|| core(&conjuncts))))?;
            if let Some(kept) = kept.flatten().filter(|kept| kept.len() < conjuncts.len()) {
                let goal = kept.iter().map(|&index| kernel.translate(conjuncts[index]));
                searches.insert(0, Search::new(kernel, Some(&goal.collect::<Checked<_>>()?))?);
            }
        }
        steps *= 4;
    }
    Err(Fault::Invalid(topic))
}

/// The formulas of the query, with each `and` taken apart.
fn conjuncts(query: Query) -> Vec<Term> {
    let (mut stack, mut seen) = (query.formulas.to_vec(), FxHashSet::default());
    let mut conjuncts = Vec::new();
    while let Some(term) = stack.pop() {
        match query.script.terms.node(term) {
            _ if !seen.insert(term) => {}
            Node::App(Op::And, members) => stack.extend(members),
            _ => conjuncts.push(term),
        }
    }
    conjuncts
}

/// Runs `work` for at most `steps`; `None` if it needed more.
fn turn<T>(budget: &Budget, steps: u64, work: impl FnOnce() -> Checked<T>) -> Checked<Option<T>> {
    let result = budget.turn(steps, || match work() {
        Err(Fault::Stopped(stop)) => Err(stop),
        result => Ok(result),
    });
    result?.transpose()
}
