//! Between the user's models and the solver's valuations.
//!
//! Invariant: a term has the same value under a model as its translation under the valuation.

use sigmastar_base::IBig;
use sigmastar_formula::{self as formula, Model, Sort};

use super::Translator;
use crate::expr::{Exprs, Fun, Id};
use crate::valuation::{Valuation, Value};

impl Translator<'_> {
    pub fn model(&self, exprs: &Exprs, valuation: &Valuation) -> Model {
        let int = |id: Id| exprs.as_int(id).map(IBig::from);
        let mut model = Model::default();
        for &(var, id) in &self.variables {
            match valuation.assigned.get(&id) {
                Some(Value::Text(text)) => model.set(var, formula::Value::String(text.clone())),
                Some(Value::Words(words)) => {
                    drop(model.finite_languages.insert(var, words.clone()))
                }
                Some(&Value::Constant(constant)) => match (exprs.sort(id), int(constant)) {
                    (Sort::Bool, _) => model.set(var, formula::Value::Bool(constant == Id::TRUE)),
                    (_, Some(value)) => model.set(var, formula::Value::Int(value)),
                    _ => {}
                },
                None => {}
            }
        }
        for (&id, value) in &valuation.assigned {
            if let (Some((Fun::ByZero { remainder }, &[dividend])), &Value::Constant(value)) =
                (exprs.app(id), value)
            {
                let table = if remainder { &mut model.mod_by_zero } else { &mut model.div_by_zero };
                table.extend(int(dividend).zip(int(value)));
            }
        }
        let mut model = self.with_languages(model);
        self.tabulate_lookups(exprs, valuation, &mut model);
        model
    }

    /// `model`, in which each defined language has the value of its definition.
    pub fn with_languages(&self, mut model: Model) -> Model {
        for &(var, definition) in &self.languages {
            model.set(var, formula::Value::RegLan(definition));
        }
        model
    }

    pub fn valuation(&self, exprs: &mut Exprs, model: &Model) -> Valuation {
        let mut valuation = Valuation::default();
        for &(var, id) in &self.variables {
            let value = model.get(var).and_then(|value| Value::of(exprs, value));
            valuation.assigned.extend(value.map(|value| (id, value)));
            let words = model.finite_languages.get(&var);
            valuation.assigned.extend(words.map(|words| (id, Value::Words(words.clone()))));
        }
        for (remainder, table) in [(false, &model.div_by_zero), (true, &model.mod_by_zero)] {
            for (dividend, value) in table {
                valuation.set_by_zero(
                    exprs,
                    remainder,
                    dividend.clone().into(),
                    value.clone().into(),
                );
            }
        }
        self.assign_lookups(exprs, model, &mut valuation);
        valuation
    }
}
