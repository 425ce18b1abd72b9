//! Cases that are built around a model.
//!
//! Many random assertions together are nearly always refuted at once. Bent to fit a model, they
//! stay satisfiable with few solutions, so one unsound lemma shows as `unsat`.

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Op, Sort};

use crate::case::MAX_WORD;
use crate::exhaust::STEPS;
use crate::{Assignment, Built, Case, Expr, Profile};

/// The longest value that is written into an assertion, where literals are not meant to be long.
const MAX_SHORT_WORD: usize = 12;

impl Case {
    /// Makes each assertion true under the planted values: an equation mostly by a constant for its
    /// right side, anything else by negation.
    pub(crate) fn bend(&mut self, rng: &mut Rng) {
        for assertion in std::mem::take(&mut self.assertions) {
            let bent = match (self.constant(&assertion), &assertion) {
                (None, _) => continue,
                (Some(Expr::Bool(true)), _) => assertion,
                (_, Expr::App(Op::Eq, _, sides)) if rng.u8(..4) > 0 => {
                    let Some(value) = self.constant(&sides[0]) else { continue };
                    Expr::App(Op::Eq, Sort::Bool, vec![sides[0].clone(), value])
                }
                _ => Expr::App(Op::Not, Sort::Bool, vec![assertion]),
            };
            self.assertions.push(bent);
        }
    }

    /// The value of `expr` under the planted values, if a small constant can say it.
    fn constant(&self, expr: &Expr) -> Option<Expr> {
        let longest = if self.profile == Profile::Literals { MAX_WORD } else { MAX_SHORT_WORD };
        evaluate(expr, &self.planted, longest)
    }
}

/// The value of `expr`, if a constant of at most `longest` characters can say it.
pub(crate) fn evaluate(expr: &Expr, assignment: &Assignment, longest: usize) -> Option<Expr> {
    let mut built = Built::default();
    let term = built.term(expr).ok()?;
    let (model, budget) = (built.model(assignment), Budget::unlimited());
    let eval = || Evaluator::new(&built.terms, &model, &budget).eval(term);
    Expr::constant(&budget.turn(STEPS, eval).ok()??, longest)
}
