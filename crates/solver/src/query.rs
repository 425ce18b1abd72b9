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
    Ok(match solve(exprs, &props, statistics)? {
        Verdict::Sat(valuation) => Answer::Sat(translator.model(exprs, &valuation).into()),
        Verdict::Unsat(_) => Answer::Unsat,
        Verdict::Incomplete(why) => Answer::Unknown(Reason::Incomplete(why)),
    })
}

/// Decides the conjunction of `props`.
pub fn solve(
    exprs: &mut Exprs,
    props: &[Id],
    statistics: &mut Statistics,
) -> Result<Verdict, Stop> {
    let Some(simplified) = simplify(exprs, props)? else { return Ok(Verdict::Unsat(Vec::new())) };
    let components = components(exprs, &simplified.facts)?;
    let mut verdict = schedule::decide(exprs, &components, statistics)?;
    let Verdict::Sat(valuation) = &mut verdict else { return Ok(verdict) };
    for &(var, definition) in simplified.eliminated.iter().rev() {
        if exprs.is_vast(definition) {
            return Ok(Verdict::Incomplete(VAST));
        }
        let value = valuation.evaluate(exprs, definition)?;
        valuation.assigned.insert(var, value);
    }
    Ok(verdict)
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
