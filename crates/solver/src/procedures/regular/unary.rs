//! Facts about one string, as memberships within a component that has other variables too.
//!
//! That pays in two cases. If only such facts speak of positions, the search needs no positions at
//! all. And a string that otherwise only differs from others needs no length.
//!
//! Invariant: the new facts have the same models as the old.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_formula::Sort;

use super::regularise;
use crate::component::Component;
use crate::expr::{Exprs, Fun, Id};

/// The variables below an expression.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    None,
    One(Id),
    Many,
}

/// `component` with memberships in place of some facts, if that is likely to help.
pub fn merge_unary(exprs: &mut Exprs, component: &Component) -> Result<Option<Component>, Stop> {
    let compared: Vec<[Id; 2]> =
        component.facts.iter().filter_map(|&fact| disequation(exprs, fact)).collect();
    if compared.is_empty() && !component.uses(exprs, Fun::is_positional) {
        return Ok(None);
    }
    let survey = survey(exprs, component)?;
    let (mut unary, mut others) = (Vec::new(), Vec::new());
    for &fact in &component.facts {
        match survey.get(&fact) {
            Some(&(Scope::One(var), _)) if exprs.sort(var) == Sort::String => {
                unary.push((var, fact))
            }
            _ => others.push(fact),
        }
    }
    let is_positional = |fact: &Id| survey.get(fact).is_some_and(|entry| entry.1);
    let needs_positions = others.iter().any(is_positional);
    let binding = others.iter().copied().filter(|&fact| disequation(exprs, fact).is_none());
    let mut loose: FxHashSet<Id> = compared.into_iter().flatten().collect();
    for var in Component::of(exprs, binding.collect())?.variables {
        loose.remove(&var);
    }

    let kept = others.len();
    let mut facts = others;
    unary.sort_unstable();
    for own in unary.chunk_by(|a, b| a.0 == b.0) {
        let var = own[0].0;
        let pays = |fact: &Id| loose.contains(&var) || (!needs_positions && is_positional(fact));
        let (merged, rest): (Vec<Id>, Vec<Id>) = own.iter().map(|entry| entry.1).partition(pays);
        match regularise(exprs, var, &merged)? {
            Some(re) if !merged.is_empty() => facts.push(exprs.member_of(var, re)),
            None if merged.iter().any(is_positional) => return Ok(None),
            _ => facts.extend(merged),
        }
        facts.extend(rest);
    }
    if facts[kept..].iter().all(|fact| survey.contains_key(fact))
        && facts.len() == component.facts.len()
    {
        return Ok(None);
    }
    Component::of(exprs, facts).map(Some)
}

/// The two variables, if `fact` says that they differ.
fn disequation(exprs: &Exprs, fact: Id) -> Option<[Id; 2]> {
    let [atom] = exprs.args(fact, Fun::Not)?;
    exprs.args(atom, Fun::Equal).filter(|sides| sides.iter().all(|&side| exprs.is_var(side)))
}

/// For each member, its variables and whether it speaks of positions.
fn survey(exprs: &Exprs, component: &Component) -> Result<FxHashMap<Id, (Scope, bool)>, Stop> {
    let mut members = component.members.clone();
    members.sort_unstable();
    let mut survey: FxHashMap<Id, (Scope, bool)> = FxHashMap::default();
    for id in members {
        let children = exprs.children(id);
        exprs.budget.spend(2 + children.len())?;
        let mut scope = if exprs.is_var(id) { Scope::One(id) } else { Scope::None };
        let mut positional = exprs.app(id).is_some_and(|app| app.0.is_positional());
        for &(below, has_positions) in children.iter().filter_map(|child| survey.get(child)) {
            scope = if scope == Scope::None || scope == below { below } else { Scope::Many };
            positional |= has_positions;
        }
        survey.insert(id, (scope, positional));
    }
    Ok(survey)
}
