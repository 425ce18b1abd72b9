//! Propositional rules.

use rustc_hash::FxHashSet;

use super::{Clause, Lists};
use crate::{Checked, Exprs, Fault, Fun, Id, require};

/// The formulas that hold if `clause` is false.
fn negation(clause: &[Id]) -> FxHashSet<Id> {
    clause.iter().map(|&formula| !formula).chain([Id::TRUE]).collect()
}

/// `rup (C) (hints)`: `C`, if its negation makes each hinted clause in turn true or unit, until
/// one is false.
pub fn rup<'c>(
    exprs: &Exprs,
    claimed: &[Id],
    hints: &[usize],
    clause: impl Fn(usize) -> Option<&'c [Id]>,
) -> Checked<Clause> {
    let mut holds = negation(claimed);
    if claimed.iter().any(|formula| holds.contains(formula)) {
        return Ok(claimed.into());
    }
    for &hint in hints {
        let clause = clause(hint).ok_or(Fault::Invalid("a hint is not an earlier step"))?;
        exprs.charge(clause.len())?;
        if clause.iter().any(|formula| holds.contains(formula)) {
            continue;
        }
        let mut open = clause.iter().filter(|&&formula| !holds.contains(&!formula));
        match (open.next(), open.next()) {
            (None, _) => return Ok(claimed.into()),
            (Some(&unit), None) => holds.insert(unit),
            _ => return Err(Fault::Invalid("a hinted clause is not unit")),
        };
    }
    Err(Fault::Invalid("the hints reach no false clause"))
}

/// `tautology (f g…)`: that clause, if `f` is true by the truth table of its connective once each
/// `g` is false.
pub fn tautology(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (first, holds) = (lists[0][0], negation(&lists[0][1..]));
    let is = |formula: Id| holds.contains(&formula);
    let signed = |formula: Id| formula.negated_if(first.is_negated());
    let follows = match exprs.app(first.atom()) {
        Some((Fun::And, members)) if first.is_negated() => {
            holds.iter().any(|&formula| members.binary_search(&!formula).is_ok())
        }
        Some((Fun::And, members)) => members.iter().all(|&member| is(member)),
        Some((Fun::Iff, &[a, b])) => (is(a) && is(signed(b))) || (is(!a) && is(!signed(b))),
        Some((Fun::Ite, &[c, a, b])) => (is(c) && is(signed(a))) || (is(!c) && is(signed(b))),
        _ => false,
    };
    require(follows, "the clause does not follow from the connective of its first formula")?;
    Ok(lists[0].clone())
}
