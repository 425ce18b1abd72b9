//! The search: CDCL with linear arithmetic, which proposes and is then told better.
//!
//! In each round the SAT core and the simplex propose truth values, integers and lengths. The
//! procedures then build words that fit, or say in a lemma why none do.
//!
//! Invariant: all that is asserted follows from the facts, so the search can be stopped at any
//! point and resumed.

mod encode;
mod justify;
mod steer;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_sat::{Lit, Outcome, Solver};

use crate::component::Component;
use crate::expr::{Exprs, Id};
use crate::lemma::{Advice, Lemma};
use crate::round::Round;
use crate::rules::Schema;
use crate::statistics::Statistics;
use crate::trace::trace;
use crate::tuning::{HINT_STEPS, MANY_ROUNDS};
pub use encode::Encoder;
pub use justify::Justification;
use justify::Walk;
use steer::Steering;

/// What the formula speaks of, which the rounds then have to show.
#[derive(Clone, Copy, Default)]
pub struct Features {
    /// Positions within strings. An occurrence of a word then gets a position, not a regex.
    pub positions: bool,
    /// Numerals, products or replacements. A round then lists its bounds.
    pub bounds: bool,
}

pub enum Proposal {
    Assignment(Box<Justification>),
    /// With the positions of the assumptions that the refutation uses.
    Refuted(Vec<usize>),
}

pub struct Search {
    component: Component,
    /// Those facts of the component that are only assumed.
    assumptions: Vec<Id>,
    encoder: Encoder,
    /// The clauses that a model must satisfy. Those before `encoded` are known to the SAT core.
    constraints: Vec<Vec<Id>>,
    encoded: usize,
    /// How many of them are facts.
    stated: usize,
    expansions: FxHashMap<Id, Id>,
    learnt: FxHashSet<Lemma>,
    steering: Steering,
    pub features: Features,
    /// The members of the component, if it has been extended.
    absorbed: FxHashSet<Id>,
    round: u64,
    /// The rounds, conflicts and decisions that statistics have been told of.
    reported: [u64; 3],
}

impl Search {
    pub fn new(
        exprs: &mut Exprs,
        component: Component,
        assumptions: Vec<Id>,
        features: Features,
    ) -> Self {
        let assumed: FxHashSet<Id> = assumptions.iter().copied().collect();
        let asserted = component.facts.iter().filter(|fact| !assumed.contains(fact));
        let mut constraints: Vec<Vec<Id>> = assumptions.iter().map(|&prop| vec![prop]).collect();
        constraints.extend(asserted.map(|&fact| exprs.disjuncts(fact)));
        constraints.iter().for_each(|clause| trace(exprs, "fact", clause));
        Search {
            component,
            encoded: assumptions.len(),
            stated: constraints.len(),
            assumptions,
            encoder: Encoder::new(),
            constraints,
            expansions: FxHashMap::default(),
            learnt: FxHashSet::default(),
            steering: Steering::default(),
            features,
            absorbed: FxHashSet::default(),
            round: 0,
            reported: [0; 3],
        }
    }

    /// Adds `facts` to a search that began with none, and starts its rounds anew. The `preferred`
    /// formulas are decided first, and a model rests on those that come out true.
    pub fn extend(
        &mut self,
        exprs: &mut Exprs,
        facts: Vec<Id>,
        preferred: Vec<Id>,
    ) -> Result<&Component, Stop> {
        self.component.absorb(exprs, [&facts[..], &preferred].concat(), &mut self.absorbed)?;
        for prop in preferred {
            let lit = self.encoder.lit(exprs, prop)?;
            self.encoder.sat.prefer(lit);
            self.constraints.insert(self.encoded, vec![prop]);
            self.encoded += 1;
        }
        self.constraints.extend(facts.iter().map(|&fact| exprs.disjuncts(fact)));
        self.component.facts.extend(facts);
        self.stated = self.constraints.len();
        (self.steering, self.round, self.reported[0]) = (Steering::default(), 0, 0);
        Ok(&self.component)
    }

    /// Takes the lemmas and the hint out of `advice`, and starts the next round.
    pub fn propose(&mut self, exprs: &mut Exprs, advice: &mut Advice) -> Result<Proposal, Stop> {
        self.take_advice(exprs, advice)?;
        if let Some(core) = self.assign(exprs, advice.endless)? {
            return Ok(Proposal::Refuted(core));
        }
        self.round += 1;
        let Search { ref encoder, ref expansions, features, .. } = *self;
        let mut walk = Walk { exprs, encoder, expansions, features };
        let justification = walk.run(&self.constraints, self.stated)?;
        Ok(Proposal::Assignment(Box::new(justification)))
    }

    /// The present round, whose assignment `propose` has justified.
    pub fn round<'r>(&'r self, justification: &'r Justification) -> Round<'r> {
        let Justification { literals, pinned, bounds, applications, opaque, .. } = justification;
        let (number, component, assignment) = (self.round, &self.component, &self.encoder);
        let stated = justification.stated;
        Round {
            number,
            stated,
            component,
            assignment,
            literals,
            pinned,
            bounds,
            applications,
            opaque,
        }
    }

    /// Asserts what each literal means. From now on that stands for it.
    pub fn expand(
        &mut self,
        exprs: &mut Exprs,
        literals: Vec<(Id, (Schema, Id))>,
    ) -> Result<(), Stop> {
        for (prop, (schema, meaning)) in literals {
            let unless = exprs.not(prop);
            self.encoder.add_clause(exprs, &[unless, meaning])?;
            self.expansions.insert(prop, meaning);
            exprs.note_lemma(schema, &[prop], &[meaning]);
        }
        Ok(())
    }

    /// From now on, assumes `props` in place of what was assumed. No model need justify them.
    pub fn assume(&mut self, props: Vec<Id>) {
        self.assumptions = props;
    }

    /// For clauses over new variables, which must exclude no model of the facts.
    pub fn encoder(&mut self) -> &mut Encoder {
        &mut self.encoder
    }

    pub fn sat(&self) -> &Solver {
        &self.encoder.sat
    }

    pub fn knows(&self, lemma: &Lemma) -> bool {
        self.learnt.contains(lemma)
    }

    /// Adds the work since the last report to `statistics`.
    pub fn report(&mut self, statistics: &mut Statistics) {
        let now = [self.round, self.encoder.sat.conflicts(), self.encoder.sat.decisions()];
        let before = std::mem::replace(&mut self.reported, now);
        statistics.rounds += now[0] - before[0];
        statistics.conflicts += now[1] - before[1];
        statistics.decisions += now[2] - before[2];
    }

    fn take_advice(&mut self, exprs: &mut Exprs, advice: &mut Advice) -> Result<(), Stop> {
        while let Some(lemma) = advice.lemmas.last() {
            if !self.knows(lemma) {
                let mut clause = lemma.clause(exprs);
                trace(exprs, (self.round, lemma.schema), &clause);
                if lemma.schema.is_constraint() {
                    self.constraints.push(clause);
                } else {
                    clause.sort_unstable();
                    self.encoder.add_lemma(exprs, &clause)?;
                }
                exprs.note_lemma(lemma.schema, &lemma.premises, &lemma.conclusions);
            }
            self.learnt.extend(advice.lemmas.pop());
        }
        while let Some(clause) = self.constraints.get(self.encoded) {
            self.encoder.add_clause(exprs, clause)?;
            self.encoded += 1;
        }
        if let Some(hint) = advice.hint {
            self.encoder.drop_switches();
            self.steering.hint(self.encoder.switch(exprs, hint)?, self.round);
            trace(exprs, "hint", &[hint]);
            advice.hint = None;
        }
        Ok(())
    }

    /// Finds an assignment that the clauses and arithmetic allow, or returns the core.
    fn assign(&mut self, exprs: &mut Exprs, endless: bool) -> Result<Option<Vec<usize>>, Stop> {
        loop {
            if endless || self.round >= MANY_ROUNDS {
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
}
