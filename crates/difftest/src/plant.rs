//! Cases that are built around a model.
//!
//! Many random assertions together are nearly always refuted at once. Bent to fit a model, they
//! stay satisfiable with few solutions, so one unsound lemma shows as `unsat`.

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Model, Op, Sort, Value};

use crate::{Built, Case, Expr};

/// The longest value that is written into an assertion.
const MAX_WORD: usize = 12;

impl Case {
    /// The planted values, for the variables of `built`.
    pub(crate) fn planted_model(&self, built: &Built) -> Model {
        let mut model = Model::default();
        for (name, &var) in &built.vars {
            match self.planted.get(name) {
                Some(Expr::Int(value)) => model.set(var, Value::Int((*value).into())),
                Some(Expr::Word(word)) => model.set(var, Value::String(word.clone().into())),
                _ => {}
            }
        }
        model
    }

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
        let mut built = Built::default();
        let term = built.term(expr).ok()?;
        let (model, budget) = (self.planted_model(&built), Budget::unlimited());
        let eval = || Evaluator::new(&built.terms, &model, &budget).eval(term);
        match budget.turn(crate::exhaust::STEPS, eval).ok()?? {
            Value::Bool(value) => Some(Expr::Bool(value)),
            Value::Int(value) => i128::try_from(value).ok().map(Expr::Int),
            Value::String(text) => {
                (*text.len() <= MAX_WORD.into()).then(|| Expr::Word(text.chars().collect()))
            }
            Value::RegLan(_) => None,
        }
    }
}
