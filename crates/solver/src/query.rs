//! The way of one query: translate, simplify, split, decide each component, assemble the model.
//!
//! Invariant: components and procedures take turns under growing budgets, so one that never ends
//! cannot hide a refutation by another.

use sigmastar_base::{IBig, Stop};
use sigmastar_formula::{self as formula, Model, Term, Terms};
use sigmastar_regex::Re;

use crate::expr::{Exprs, Fun, Id, Node};
use crate::regularise::{merge_unary, regularise};
use crate::search::{Search, VAST, Verdict};
use crate::simplify::{Component, components, simplify};
use crate::statistics::Statistics;
use crate::translate::Translator;
use crate::valuation::{Valuation, Value};
use crate::{Answer, Reason};

const FIRST_TURN: u64 = 100_000;

/// Decides `assertions`. A model is not confirmed yet.
pub fn decide(
    exprs: &mut Exprs,
    terms: &Terms,
    assertions: &[Term],
    statistics: &mut Statistics,
) -> Result<Answer, Stop> {
    let mut translator = Translator::new(terms, assertions);
    let props: Vec<Id> = assertions
        .iter()
        .map(|&term| translator.translate(exprs, term))
        .collect::<Result<_, _>>()?;
    let Some(simplified) = simplify(exprs, &props)? else { return Ok(Answer::Unsat) };
    let components = components(exprs, &simplified.facts)?;

    let mut valuation = Valuation::default();
    let mut open: Vec<Task> = components.iter().map(Task::new).collect();
    let (mut steps, mut incomplete) = (FIRST_TURN, None);
    while !open.is_empty() {
        let alone = open.len() == 1;
        for mut task in std::mem::take(&mut open) {
            match task.turn(exprs, steps, alone, statistics)? {
                Some(Verdict::Unsat(_)) => return Ok(Answer::Unsat),
                Some(Verdict::Sat(part)) => valuation.assigned.extend(part.assigned),
                Some(Verdict::Incomplete(why)) => incomplete = Some(why),
                None => open.push(task),
            }
        }
        steps = steps.saturating_mul(4);
    }
    if let Some(why) = incomplete {
        return Ok(Answer::Unknown(Reason::Incomplete(why)));
    }
    for &(var, definition) in simplified.eliminated.iter().rev() {
        if exprs.is_vast(definition) {
            return Ok(Answer::Unknown(Reason::Incomplete(VAST)));
        }
        let value = valuation.evaluate(exprs, definition)?;
        valuation.assigned.insert(var, value);
    }
    Ok(Answer::Sat(model(exprs, &translator, &valuation)))
}

/// A component, and the state of the procedures that work on it.
struct Task<'c> {
    component: &'c Component,
    /// The component as one regex: unknown until tried, `Some(None)` if it is not one.
    language: Option<Option<Re>>,
    /// Over the facts with some merged into memberships, if there are such, and as they are.
    searches: Vec<Search>,
}

impl<'c> Task<'c> {
    fn new(component: &'c Component) -> Self {
        Task { component, language: None, searches: Vec::new() }
    }

    fn turn(
        &mut self,
        exprs: &mut Exprs,
        steps: u64,
        alone: bool,
        statistics: &mut Statistics,
    ) -> Result<Option<Verdict>, Stop> {
        let budget = exprs.budget;
        if let Some(verdict) = budget.turn(steps, || self.as_regex(exprs))?.flatten() {
            statistics.regular_components += 1;
            return Ok(Some(verdict));
        }
        if self.searches.is_empty() {
            statistics.searched_components += 1;
            // Where the whole is a regex, the search is to try another way.
            let merged = match self.language {
                Some(None) => merge_unary(exprs, self.component)?,
                _ => None,
            };
            let forms = merged.into_iter().chain([self.component.clone()]);
            self.searches = forms.map(|form| Search::new(exprs, form, Vec::new())).collect();
        }
        let alone = alone && self.language == Some(None) && self.searches.len() == 1;
        let steps = if alone { u64::MAX } else { steps };
        for search in &mut self.searches {
            if let Some(verdict) = budget.turn(steps, || search.run(exprs, statistics))? {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    fn as_regex(&mut self, exprs: &mut Exprs) -> Result<Option<Verdict>, Stop> {
        let var = self.component.only_string(exprs).filter(|_| !exprs.eager);
        if self.language.is_none() {
            self.language =
                Some(if var.is_some() { regularise(exprs, &self.component.facts)? } else { None });
        }
        let (Some(var), Some(Some(language))) = (var, self.language) else { return Ok(None) };
        let Some(word) = exprs.regexes.witness(language, exprs.budget)? else {
            return Ok(Some(Verdict::Unsat(Vec::new())));
        };
        let mut valuation = Valuation::default();
        valuation.assigned.insert(var, Value::Text(word));
        Ok(Some(Verdict::Sat(valuation)))
    }
}

fn model(exprs: &Exprs, translator: &Translator, valuation: &Valuation) -> Model {
    let int = |id: Id| exprs.as_int(id).map(IBig::from);
    let mut model = Model::default();
    for &(var, id) in &translator.variables {
        match valuation.assigned.get(&id) {
            Some(Value::Text(text)) => model.set(var, formula::Value::String(text.clone())),
            Some(&Value::Constant(constant)) => match (exprs.node(constant), int(constant)) {
                (&Node::Bool(value), _) => model.set(var, formula::Value::Bool(value)),
                (_, Some(value)) => model.set(var, formula::Value::Int(value)),
                _ => {}
            },
            None => {}
        }
    }
    for &(var, definition) in &translator.languages {
        model.set(var, formula::Value::RegLan(definition));
    }
    for (&id, value) in &valuation.assigned {
        if let (Some((Fun::ByZero { remainder }, &[dividend])), &Value::Constant(value)) =
            (exprs.app(id), value)
        {
            let table = if remainder { &mut model.mod_by_zero } else { &mut model.div_by_zero };
            table.extend(int(dividend).zip(int(value)));
        }
    }
    model
}
