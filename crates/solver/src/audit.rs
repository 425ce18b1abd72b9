//! The audit: every use of a rule in one query, evaluated under given assignments.
//!
//! Rewrites and lemmas are evaluated by `semantics`. That in turn is held against the independent
//! evaluator, on each term of the query and its translation.
//!
//! Invariant: a step is passed over only if evaluating it meets a limit.

use sigmastar_base::{Budget, Named, Stop};
use sigmastar_formula::{self as formula, Evaluator, Model, Sort, Term};

use crate::expr::{Exprs, Id};
use crate::rules::Step;
use crate::trace::show_all;
use crate::translate::Translator;
use crate::tuning::AUDIT_STEPS;
use crate::valuation::{Valuation, Value};

/// What an audit has found.
#[derive(Clone, Debug, Default)]
pub struct Audit {
    /// How many times a step was evaluated under an assignment.
    pub checked: u64,
    /// A line for each step that is false under one of the assignments. It starts with the rule's
    /// name, or with `translation`.
    pub faults: Vec<String>,
}

/// Evaluates the steps that `exprs` has recorded, with a `budget` of its own.
pub fn audit<'a, 'm>(
    exprs: &mut Exprs<'a>,
    translator: &Translator,
    assignments: impl Iterator<Item = &'m Model>,
    budget: &'a Budget,
) -> Audit {
    let (mut steps, mut audit) = (exprs.steps.take().unwrap_or_default(), Audit::default());
    let mut seen = rustc_hash::FxHashSet::default();
    steps.retain(|step| seen.insert(step.clone()));
    let translations = translator.translations();
    exprs.budget = budget;
    for assignment in assignments {
        let model = translator.with_languages(assignment.clone());
        let mut evaluator = Evaluator::new(translator.terms, &model, budget);
        let mut valuation = translator.valuation(exprs, &model);
        let end = budget.spent().saturating_add(AUDIT_STEPS[1]);
        let mut is_false = |holds: &mut dyn FnMut() -> Result<bool, Stop>| {
            let steps = AUDIT_STEPS[0].min(end.saturating_sub(budget.spent()));
            let verdict = (steps > 0).then(|| budget.turn(steps, holds).ok().flatten()).flatten();
            audit.checked += u64::from(verdict.is_some());
            verdict == Some(false)
        };
        let mut faults = Vec::new();
        for &(term, id) in &translations {
            if is_false(&mut || agree(exprs, &mut valuation, &mut evaluator, term, id)) {
                faults.push(format!("translation: {}, under {model:?}", show_all(exprs, &[id])));
            }
        }
        for step in &steps {
            if is_false(&mut || holds(exprs, &mut valuation, step)) {
                faults.push(format!("{}, under {model:?}", describe(exprs, step)));
            }
        }
        audit.faults.append(&mut faults);
    }
    audit
}

fn holds(exprs: &mut Exprs, valuation: &mut Valuation, step: &Step) -> Result<bool, Stop> {
    match step {
        &Step::Rewrite { from, to, .. } if exprs.sort(from) == Sort::RegLan => {
            let sides = [valuation.constant(exprs, from)?, valuation.constant(exprs, to)?];
            let same = exprs.raw(crate::expr::Fun::SameLanguage, &sides);
            Ok(sides[0] == sides[1] || valuation.holds(exprs, same)?)
        }
        &Step::Rewrite { from, to, .. } => {
            Ok(valuation.evaluate(exprs, from)? == valuation.evaluate(exprs, to)?)
        }
        Step::Lemma { premises, conclusions, .. } => {
            let premises = premises.iter().map(|&premise| (premise, false));
            let mut ways = premises.chain(conclusions.iter().map(|&conclusion| (conclusion, true)));
            ways.try_fold(false, |any, (prop, way)| Ok(any || valuation.holds(exprs, prop)? == way))
        }
    }
}

/// Whether `term` and its translation `id` have one value.
fn agree(
    exprs: &mut Exprs,
    valuation: &mut Valuation,
    evaluator: &mut Evaluator,
    term: Term,
    id: Id,
) -> Result<bool, Stop> {
    // A language shows in the memberships that use it.
    let expected = evaluator.eval(term)?;
    let Some(expected) = Value::of(exprs, &expected) else {
        return Ok(matches!(expected, formula::Value::RegLan(_)));
    };
    Ok(valuation.evaluate(exprs, id)? == expected)
}

fn describe(exprs: &Exprs, step: &Step) -> String {
    let (name, left, sign, right) = match step {
        Step::Rewrite { rule, from, to } => (rule.name(), &[*from][..], "=", &[*to][..]),
        Step::Lemma { schema, premises, conclusions } => {
            (schema.name(), &premises[..], "→", &conclusions[..])
        }
    };
    format!("{name}: {} {sign} {}", show_all(exprs, left), show_all(exprs, right))
}
