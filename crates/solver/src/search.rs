//! The general procedure: CDCL with linear arithmetic, refined by the string theories.
//!
//! Each round the SAT core and the simplex propose truth values, integers and lengths. The string
//! theories then build words that fit, or say in a lemma why none do.
//!
//! Invariant: all that is asserted follows from the facts, so the search can be stopped at any
//! point and resumed.

pub mod define;
mod encode;
mod instantiate;
mod justify;
mod steer;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Stop, Text};
use sigmastar_formula::Sort;
use sigmastar_sat::{Lit, Outcome};

use crate::expr::{Exprs, Fun, Id, Node};
use crate::lemma::{Advice, Kind, Lemma};
use crate::simplify::Component;
use crate::statistics::Statistics;
use crate::trace::trace;
use crate::valuation::{Valuation, Value};
use crate::words::{Round, Words};
use encode::Encoder;
use justify::{Justification, Walk};
use steer::Steering;

/// The least steps in which a hint may show its worth.
const HINT_STEPS: u64 = 200_000;
/// From this round on the search takes care to be fair, whatever the theories say.
const MANY_ROUNDS: u64 = 128;

pub const VAST: &str = "sharing makes a string longer than 2^28 characters and variables";

pub enum Verdict {
    Sat(Valuation),
    /// With the positions of the assumptions that the refutation uses.
    Unsat(Vec<usize>),
    Incomplete(&'static str),
}

pub struct Search {
    component: Component,
    /// Those facts of the component that are only assumed.
    assumptions: Vec<Id>,
    encoder: Encoder,
    /// The clauses that a model must satisfy. Those before `encoded` are known to the SAT core.
    constraints: Vec<Vec<Id>>,
    encoded: usize,
    expansions: FxHashMap<Id, Id>,
    learnt: FxHashSet<Vec<Id>>,
    advice: Advice,
    steering: Steering,
    words: Words,
    /// Whether the formula speaks of positions within strings.
    positional: bool,
    has_numerals: bool,
    round: u64,
}

impl Search {
    pub fn new(exprs: &mut Exprs, component: Component, assumptions: Vec<Id>) -> Self {
        let positional = component.uses(exprs, Fun::is_positional);
        let has_numerals = component.uses(exprs, |fun| matches!(fun, Fun::Value(_) | Fun::FromInt));
        let assumed: FxHashSet<Id> = assumptions.iter().copied().collect();
        let asserted = component.facts.iter().filter(|fact| !assumed.contains(fact));
        let mut constraints: Vec<Vec<Id>> = assumptions.iter().map(|&prop| vec![prop]).collect();
        constraints.extend(asserted.map(|&fact| exprs.disjuncts(fact)));
        constraints.iter().for_each(|clause| trace(exprs, "fact", clause));
        Search {
            component,
            encoded: assumptions.len(),
            assumptions,
            encoder: Encoder::new(),
            constraints,
            expansions: FxHashMap::default(),
            learnt: FxHashSet::default(),
            advice: Advice::default(),
            steering: Steering::default(),
            words: Words::default(),
            positional,
            has_numerals,
            round: 0,
        }
    }

    pub fn run(&mut self, exprs: &mut Exprs, statistics: &mut Statistics) -> Result<Verdict, Stop> {
        let before = (self.encoder.sat.conflicts(), self.encoder.sat.decisions());
        let verdict = self.rounds(exprs, statistics);
        statistics.conflicts += self.encoder.sat.conflicts() - before.0;
        statistics.decisions += self.encoder.sat.decisions() - before.1;
        verdict
    }

    fn rounds(&mut self, exprs: &mut Exprs, statistics: &mut Statistics) -> Result<Verdict, Stop> {
        loop {
            self.take_advice(exprs, statistics)?;
            if let Some(core) = self.propose(exprs)? {
                return Ok(Verdict::Unsat(core));
            }
            self.round += 1;
            statistics.rounds += 1;
            let justification = self.justify(exprs)?;
            if !justification.unexpanded.is_empty() {
                for (prop, meaning) in justification.unexpanded {
                    let unless = exprs.not(prop);
                    self.encoder.add_clause(exprs, &[unless, meaning])?;
                    self.expansions.insert(prop, meaning);
                }
                continue;
            }
            if justification.vast {
                return Ok(Verdict::Incomplete(VAST));
            }
            if let Some(valuation) = self.build_model(exprs, &justification)? {
                return Ok(Verdict::Sat(valuation));
            }
            let is_known = |lemma: &Lemma| self.learnt.contains(&lemma.clause);
            if self.advice.hint.is_none() && self.advice.lemmas.iter().all(is_known) {
                return Ok(Verdict::Incomplete(match justification.opaque.is_empty() {
                    true => "the string theory has no new lemma",
                    false => "a regular language that is not defined, or a count of 2^63 or more",
                }));
            }
        }
    }

    fn take_advice(&mut self, exprs: &mut Exprs, statistics: &mut Statistics) -> Result<(), Stop> {
        while let Some(lemma) = self.advice.lemmas.last() {
            if !self.learnt.contains(&lemma.clause) {
                if lemma.kind.is_constraint() {
                    self.constraints.push(lemma.clause.clone());
                } else {
                    self.encoder.add_lemma(exprs, &lemma.clause)?;
                }
                trace(exprs, (self.round, lemma.kind), &lemma.clause);
                self.learnt.insert(lemma.clause.clone());
                statistics.lemmas[lemma.kind as usize] += 1;
                self.advice.endless |= lemma.kind == Kind::Instance;
            }
            self.advice.lemmas.pop();
        }
        while let Some(clause) = self.constraints.get(self.encoded) {
            self.encoder.add_clause(exprs, clause)?;
            self.encoded += 1;
        }
        if let Some(hint) = self.advice.hint {
            self.encoder.drop_switches();
            self.steering.hint(self.encoder.switch(exprs, hint)?, self.round);
            trace(exprs, "hint", &[hint]);
            self.advice.hint = None;
        }
        Ok(())
    }

    /// Finds an assignment that the clauses and arithmetic allow, or returns the core.
    fn propose(&mut self, exprs: &mut Exprs) -> Result<Option<Vec<usize>>, Stop> {
        loop {
            if self.advice.endless || self.round >= MANY_ROUNDS {
                self.steering.keep_fair(
                    exprs,
                    &mut self.encoder,
                    &self.component.members,
                    self.round,
                )?;
            }
            let assume = |&prop: &Id| self.encoder.lit(exprs, prop);
            let mut assumed: Vec<Lit> =
                self.assumptions.iter().map(assume).collect::<Result<_, _>>()?;
            let steered = self.steering.assumption(self.round).filter(|lit| !assumed.contains(lit));
            assumed.extend(steered);
            if !self.steering.has_hint() {
                self.encoder.drop_switches();
            }
            self.encoder.finish(exprs)?;
            let (budget, encoder) = (exprs.budget, &mut self.encoder);
            // A hint may be harder than the problem, and gets only a share of the effort.
            let steps =
                if self.steering.has_hint() { HINT_STEPS + budget.spent() / 4 } else { u64::MAX };
            let Some(outcome) = budget.turn(steps, || encoder.solve(&assumed, budget))? else {
                self.steering.refuted(self.round);
                continue;
            };
            match outcome {
                Outcome::Sat => return Ok(None),
                Outcome::Unsat(core) if steered.is_some_and(|lit| core.contains(&lit)) => {
                    self.steering.refuted(self.round)
                }
                Outcome::Unsat(core) => {
                    let core: FxHashSet<Lit> = core.into_iter().collect();
                    return Ok(Some(
                        (0..self.assumptions.len())
                            .filter(|&i| core.contains(&assumed[i]))
                            .collect(),
                    ));
                }
            }
        }
    }

    fn justify(&self, exprs: &mut Exprs) -> Result<Justification, Stop> {
        let (encoder, expansions) = (&self.encoder, &self.expansions);
        Walk {
            exprs,
            encoder,
            expansions,
            positional: self.positional,
            wants_bounds: self.has_numerals,
        }
        .run(&self.constraints)
    }

    /// A model that extends the current assignment; if there is none, the advice says why.
    fn build_model(
        &mut self,
        exprs: &mut Exprs,
        justification: &Justification,
    ) -> Result<Option<Valuation>, Stop> {
        let round = Round {
            number: self.round,
            literals: &justification.literals,
            pinned: &justification.pinned,
            bounds: &justification.bounds,
            positional: self.positional,
            value: &|sum| self.encoder.value(sum),
        };
        let Some(words) = self.words.check(exprs, &round, &mut self.advice)? else {
            return Ok(None);
        };
        let mut valuation = self.valuation(exprs, words, &justification.opaque);
        if justification.opaque.is_empty() || self.satisfies(exprs, &mut valuation)? {
            return Ok(Some(valuation));
        }
        for &term in &justification.opaque {
            instantiate::instantiate(exprs, term, &mut valuation, &mut self.advice)?;
        }
        Ok(None)
    }

    fn valuation(
        &self,
        exprs: &mut Exprs,
        mut words: FxHashMap<Id, Text>,
        opaque: &[Id],
    ) -> Valuation {
        let mut valuation = Valuation::default();
        for &var in &self.component.variables {
            match exprs.sort(var) {
                Sort::Int => valuation.set_int(exprs, var, self.encoder.value(&var.as_sum())),
                Sort::Bool => drop(
                    valuation
                        .assigned
                        .insert(var, Value::Constant(self.encoder.holds(exprs, var).into())),
                ),
                Sort::String => drop(
                    valuation
                        .assigned
                        .insert(var, Value::Text(words.remove(&var).unwrap_or_default())),
                ),
                Sort::RegLan => {}
            }
        }
        for &term in opaque {
            if let Node::App(fun @ Fun::ByZero { .. }, args) = exprs.node(term).clone() {
                let dividend = self.encoder.value(&exprs.linear(args[0]));
                let dividend = exprs.sum(sigmastar_arith::Linear::constant(dividend));
                let point = exprs.raw(fun, &[dividend]);
                valuation.set_int(exprs, point, self.encoder.value(&term.as_sum()));
            }
        }
        valuation
    }

    fn satisfies(&self, exprs: &mut Exprs, valuation: &mut Valuation) -> Result<bool, Stop> {
        for &fact in &self.component.facts {
            if valuation.constant(exprs, fact)? != Id::TRUE {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
