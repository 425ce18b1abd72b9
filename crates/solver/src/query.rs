//! The way of one query: translate, preprocess, split, decide the components, assemble the model.
//!
//! Invariant: eliminated variables get their values last, from their definitions.

use sigmastar_base::Stop;
use sigmastar_formula::Term;

use crate::answer::{Answer, Reason};
use crate::component::components;
use crate::expr::Exprs;
use crate::preprocess::simplify;
use crate::schedule::{self, VAST, Verdict};
use crate::statistics::Statistics;
use crate::translate::Translator;

/// Decides `assertions`. A model is not confirmed yet.
pub fn decide(
    exprs: &mut Exprs,
    translator: &mut Translator,
    assertions: &[Term],
    statistics: &mut Statistics,
) -> Result<Answer, Stop> {
    let props = translator.translate_all(exprs, assertions)?;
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
    Ok(Answer::Sat(translator.model(exprs, &valuation)))
}
