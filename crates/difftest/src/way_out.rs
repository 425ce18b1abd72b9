//! Refuted cases, reopened.
//!
//! A false lemma is harmless in a formula that has no model anyway, and is seldom learnt in one that
//! has many. So take a refuted conjunction and any assignment M, keep the conjuncts that M satisfies,
//! and assert "the other conjuncts, or the variables are as in M". The solver learns again what it
//! learnt before, and if any of that excludes M, it answers `unsat`.
//!
//! Invariant: M is a model of the result.

use fastrand::Rng;
use sigmastar_formula::Op;
use sigmastar_solver::{Answer, Solver};

use crate::assign::{Assigner, truths};
use crate::case::{all, holds};
use crate::{Assignment, Built, Case, Expr, Limits};

impl Case {
    /// Up to `count` satisfiable cases made of this one. Every other M is random. The rest are
    /// models of all conjuncts but one, half of them with their integers led astray.
    pub fn ways_out(&self, count: usize, limits: &Limits) -> Vec<Case> {
        let built = self.built();
        let mut assigner = Assigner::new(self, &built, Rng::with_seed(!self.seed));
        let mut way_out = |round: usize| {
            let near =
                round.is_multiple_of(2).then(|| near_model(&built, &mut assigner.rng, limits));
            let assignment = match near.flatten() {
                Some(near) if assigner.rng.bool() => assigner.astray(near),
                Some(near) => assigner.complete(near),
                None => assigner.random(),
            };
            self.reopened(&built, assignment, &mut assigner.rng)
        };
        (0..count).filter_map(&mut way_out).collect()
    }

    fn reopened(&self, built: &Built, planted: Assignment, rng: &mut Rng) -> Option<Case> {
        let (mut assertions, mut failing) = (Vec::new(), Vec::new());
        for (assertion, holds) in self.assertions.iter().zip(truths(built, &planted)?) {
            if holds { &mut assertions } else { &mut failing }.push(assertion.clone());
        }
        let fix = |(&name, value): (&char, &Expr)| {
            holds(Op::Eq, [Expr::Var(name, value.sort()), value.clone()])
        };
        let mut cases = [all(failing), all(planted.iter().map(fix).collect())];
        rng.shuffle(&mut cases);
        assertions.push(holds(Op::Or, cases));
        Some(Case { assertions, planted, ..*self })
    }
}

/// A model of all assertions but one.
fn near_model(built: &Built, rng: &mut Rng, limits: &Limits) -> Option<Assignment> {
    let mut order: Vec<usize> = (0..built.assertions.len()).collect();
    rng.shuffle(&mut order);
    order.into_iter().take(3).find_map(|dropped| {
        let mut rest = built.assertions.clone();
        rest.remove(dropped);
        match limits.run(|budget| Solver::default().check(&built.terms, &rest, budget)) {
            Ok(Answer::Sat(model)) => Some(built.assignment(&model)),
            _ => None,
        }
    })
}
