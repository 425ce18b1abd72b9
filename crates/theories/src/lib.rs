//! The theories that stand beside strings, reduced to strings and integers by lemmas on demand.
//!
//! `lower` gives the solver an abstraction, in which each application of another theory is a
//! variable. Each theory then looks at the solver's model, and adds the lemmas that it breaks. A
//! model that breaks none is `lift`ed to the user's sorts.
//!
//! Invariant: each lemma holds in its theory, given the witnesses that it names, so `Unsat` is
//! right. `Sat` is returned only after the evaluator has confirmed the lifted model on the assertions.

mod affine;
mod arrays;
mod bits;
mod datatypes;
mod functions;
mod lift;
mod lower;
mod optimise;
mod quantifiers;
mod rays;
mod recursion;
mod round;
mod rules;
mod tuning;

use std::sync::Arc;

use sigmastar_base::{Budget, Ledger, Named, Stop};
use sigmastar_formula::{Evaluator, Model, Term, Terms};
use sigmastar_solver::{Answer, Query, Reason, Session, Solver};

use lower::Abstraction;
pub use optimise::Goal;
use round::Round;
use rules::Schema;
use tuning::{CONFIRMATION_STEPS, MAX_BLIND_ROUNDS, READING_STEPS};

const UNSETTLED: Reason =
    Reason::Incomplete("no instance refutes a quantifier, and no model of it was confirmed");

/// Decides queries that hold other theories.
#[derive(Default)]
pub struct Theories {
    lemmas: Ledger<Schema>,
    /// The first goal of the last check that has no bound. Its model is best for the earlier ones only.
    pub unbounded: Option<usize>,
}

impl Theories {
    /// The name and statement of every lemma schema.
    pub fn rules() -> impl Iterator<Item = (&'static str, &'static str)> {
        Schema::ALL.iter().map(|schema| (schema.name(), schema.statement()))
    }

    /// How often each schema was used, over all queries. One that never was is left out.
    pub fn statistics(&self) -> Vec<(&'static str, u64)> {
        self.lemmas.counts().filter(|count| count.1 > 0).collect()
    }

    /// Decides the conjunction of `formulas`. A model is the best for the `goals`, the first foremost.
    pub fn check(
        &mut self,
        solver: &mut Solver,
        terms: &Terms,
        formulas: &[Term],
        goals: &[Goal],
        budget: &Budget,
    ) -> Answer {
        self.unbounded = None;
        let mut work = || {
            // Products of vectors are read as integers and as circuits in turn, for ever longer.
            for turn in 0u32.. {
                let mut search = self.search(solver, terms, budget)?;
                search.abstraction.circuits.for_products = turn % 2 == 1;
                search.abstraction.survey(formulas)?;
                if !search.abstraction.circuits.has_product {
                    return search.run(formulas, goals);
                }
                let attempt = || match search.run(formulas, goals)? {
                    Answer::Unknown(Reason::Stopped(stop)) => Err(stop),
                    answer => Ok(answer),
                };
                match budget.turn(READING_STEPS << (turn / 2).min(32), attempt)? {
                    Some(Answer::Unknown(_)) if turn % 2 == 0 => {}
                    Some(answer) => return Ok(answer),
                    None => {}
                }
            }
            Err(Stop::TurnOver)
        };
        work().unwrap_or_else(|stop| Answer::Unknown(stop.into()))
    }

    /// Given that `background` and `tracked` together are unsatisfiable, the ascending indices of
    /// members of `tracked` that suffice for it.
    pub fn core(
        &mut self,
        solver: &mut Solver,
        terms: &Terms,
        [background, tracked]: [&[Term]; 2],
        budget: &Budget,
    ) -> Vec<usize> {
        let mut core: Vec<usize> = (0..tracked.len()).collect();
        for left_out in (0..tracked.len()).rev() {
            let others =
                core.iter().filter(|&&index| index != left_out).map(|&index| tracked[index]);
            let formulas: Vec<Term> = background.iter().copied().chain(others).collect();
            let attempt = || match self.check(solver, terms, &formulas, &[], budget) {
                Answer::Unknown(Reason::Stopped(stop)) => Err(stop),
                answer => Ok(matches!(answer, Answer::Unsat)),
            };
            match budget.turn(tuning::CORE_STEPS, attempt) {
                Ok(Some(true)) => core.retain(|&index| index != left_out),
                Ok(_) => {}
                Err(_) => break,
            }
        }
        core
    }

    fn search<'s>(
        &'s mut self,
        solver: &'s mut Solver,
        terms: &Terms,
        budget: &'s Budget,
    ) -> Result<Search<'s>, Stop> {
        let abstraction = Abstraction::new(terms, &mut self.lemmas, budget)?;
        let (formulas, session, arrays, calls, instances) = Default::default();
        Ok(Search {
            abstraction,
            formulas,
            solver,
            session,
            arrays,
            calls,
            instances,
            unbounded: &mut self.unbounded,
            sent: 0,
            rounds: 0,
        })
    }
}

/// One query, with all that its rounds have learnt.
struct Search<'s> {
    abstraction: Abstraction<'s>,
    formulas: Vec<Term>,
    solver: &'s mut Solver,
    session: Session,
    /// How many of the abstraction's facts the session has.
    sent: usize,
    rounds: usize,
    arrays: arrays::Arrays,
    calls: recursion::Calls,
    instances: quantifiers::Instances,
    unbounded: &'s mut Option<usize>,
}

impl Search<'_> {
    fn run(&mut self, formulas: &[Term], goals: &[Goal]) -> Result<Answer, Stop> {
        formulas.iter().try_for_each(|&formula| self.abstraction.assert(formula))?;
        (self.formulas, self.abstraction.stated) = (formulas.to_vec(), formulas.to_vec());
        self.abstraction.claims.extend(formulas);
        optimise::best(self, goals)
    }

    /// Decides the formulas together with those `assumed`.
    fn decide(&mut self, assumed: &[Term]) -> Result<Answer, Stop> {
        let lowered = assumed.iter().map(|&formula| self.abstraction.lower(formula));
        let lowered: Vec<Term> = lowered.collect::<Result<_, _>>()?;
        self.abstraction.claims.extend(assumed);
        let mut blind_rounds = 0;
        loop {
            self.rounds += 1;
            self.abstraction.finish()?;
            // A model is looked for among the calls that are unfolded, and a refutation beyond them.
            let shallow = self.calls.stay_shallow(&mut self.abstraction)?;
            let model = match self.ask(&[&lowered[..], &shallow].concat())? {
                Answer::Sat(model) => model,
                Answer::Unsat if !shallow.is_empty() => {
                    match self.ask(&lowered)? {
                        Answer::Unsat => return Ok(Answer::Unsat),
                        Answer::Sat(deep) => {
                            self.calls.unfold(&mut self.abstraction, Some(&deep))?
                        }
                        Answer::Unknown(_) => self.calls.unfold(&mut self.abstraction, None)?,
                    }
                    continue;
                }
                other => return Ok(other),
            };
            let relevant = self.calls.relevant(&self.abstraction, &model)?;
            let round = Round::of(&self.abstraction, relevant, &model)?;
            let known = self.abstraction.lemmas();
            functions::congruence(&mut self.abstraction, &round)?;
            self.arrays.read_over_write(&mut self.abstraction, &round)?;
            datatypes::open(&mut self.abstraction, &round)?;
            quantifiers::witnesses(&mut self.abstraction, &round)?;
            if self.abstraction.lemmas() == known {
                self.instances.trigger(&mut self.abstraction, &round)?;
            }
            if self.abstraction.lemmas() > known {
                continue;
            }
            let lifted = lift::lift(&self.abstraction, &round, &model, self.rounds)?;
            if self.confirms(&lifted.model, assumed)? {
                return Ok(Answer::Sat(Arc::new(lifted.model)));
            }
            self.arrays.tell_apart(&mut self.abstraction, &round, &lifted)?;
            datatypes::tell_apart(&mut self.abstraction, &lifted)?;
            if self.abstraction.lemmas() == known {
                let refuted = self.instances.refine(&mut self.abstraction, &round, &lifted)?;
                blind_rounds += usize::from(!refuted);
            }
            if self.abstraction.lemmas() == known && !self.calls.widen()
                || blind_rounds > MAX_BLIND_ROUNDS
            {
                return Ok(Answer::Unknown(match self.abstraction.quantifiers.is_empty() {
                    true => Reason::Incomplete("the other theories have no new lemma"),
                    false => UNSETTLED,
                }));
            }
        }
    }

    fn ask(&mut self, assumptions: &[Term]) -> Result<Answer, Stop> {
        self.abstraction.finish()?;
        let Abstraction { terms, facts, budget, .. } = &self.abstraction;
        let unchanged = std::mem::replace(&mut self.sent, facts.len());
        let query = Query { terms, assertions: facts, unchanged, assumptions };
        Ok(self.session.check(self.solver, query, budget))
    }

    /// A recursion or a range that takes long is given more steps in later rounds.
    fn confirms(&self, model: &Model, assumed: &[Term]) -> Result<bool, Stop> {
        let Abstraction { terms, budget, .. } = &self.abstraction;
        let steps = budget.spent().saturating_mul(4).saturating_add(CONFIRMATION_STEPS);
        let evaluate = || {
            let mut evaluator = Evaluator::new(terms, model, budget);
            let mut all = self.formulas.iter().chain(assumed);
            all.try_fold(true, |all, &formula| Ok(all && evaluator.holds(formula)?))
        };
        Ok(settled(budget, steps, evaluate)?.unwrap_or(false))
    }
}

/// What the evaluator makes of `work` within `steps`, if it can say.
fn settled<T>(
    budget: &Budget,
    steps: u64,
    work: impl FnOnce() -> Result<T, Stop>,
) -> Result<Option<T>, Stop> {
    match budget.turn(steps, work) {
        // This fails again if the memory really is full.
        Err(Stop::Undecided | Stop::Memory) => budget.spend(0).map(|()| None),
        other => other,
    }
}
