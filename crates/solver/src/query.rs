//! The way of one query: translate, preprocess, split, decide the components, assemble the model.
//!
//! Invariant: eliminated variables get their values last, from their definitions.

use sigmastar_base::Stop;
use sigmastar_formula::{Term, Value, Var};

use crate::answer::{Answer, Reason};
use crate::component::components;
use crate::expr::{Exprs, Id};
use crate::preprocess::simplify;
use crate::schedule::{self, VAST, Verdict};
use crate::statistics::Statistics;
use crate::translate::Translator;
use crate::tuning::LONG_STRING;

/// Decides `assertions` where some variables have `fixed` values. A model is not confirmed yet.
pub fn decide(
    exprs: &mut Exprs,
    translator: &mut Translator,
    assertions: &[Term],
    fixed: &[(Var, Value)],
    statistics: &mut Statistics,
) -> Result<Answer, Stop> {
    let mut props = equations(exprs, translator, fixed)?;
    props.extend(translator.translate_all(exprs, assertions)?);
    let Some(simplified) = simplify(exprs, &props)? else { return Ok(Answer::Unsat) };
    let components = components(exprs, &simplified.facts)?;
    let mut valuation = match schedule::decide(exprs, &components, statistics)? {
        Verdict::Sat(valuation) => valuation,
        Verdict::Unsat(_) => return Ok(Answer::Unsat),
        Verdict::Incomplete(why) => return Ok(Answer::Unknown(Reason::Incomplete(why))),
    };
    for &(var, definition) in simplified.eliminated.iter().rev() {
        if exprs.is_vast(definition) {
            return Ok(Answer::Unknown(Reason::Incomplete(VAST)));
        }
        let value = valuation.evaluate(exprs, definition)?;
        valuation.assigned.insert(var, value);
    }
    Ok(Answer::Sat(translator.model(exprs, &valuation).into()))
}

/// That each variable has its value, but for those whose value is too long to write out.
pub fn equations(
    exprs: &mut Exprs,
    translator: &mut Translator,
    values: &[(Var, Value)],
) -> Result<Vec<Id>, Stop> {
    let mut equations = Vec::new();
    for (var, value) in values {
        let constant = match value {
            &Value::Bool(value) => value.into(),
            Value::Int(value) => exprs.int(value.clone()),
            Value::String(text) if *text.len() <= LONG_STRING.into() => {
                exprs.word(&text.expand(exprs.budget)?)
            }
            _ => continue,
        };
        let var = translator.translate_all(exprs, &[var.term()])?[0];
        equations.push(exprs.same(var, constant));
    }
    Ok(equations)
}
