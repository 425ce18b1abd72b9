//! Deciding the items of a view. Those that share variables are one system of the crate `numeral`.
//!
//! Invariant: a lemma has the reasons and premises of all items of the group that has no solution.

use rustc_hash::FxHashMap;
use sigmastar_arith::Var;
use sigmastar_base::Stop;
use sigmastar_numeral::lengths::Solution;

use super::decisions::Decisions;
use super::idle::{self, Idle};
use super::solved::Solved;
use super::tapes::{Claim, Item, Tapes};
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::Lemma;
use crate::partition::Partition;
use crate::round::Round;
use crate::rules::Schema;
use crate::words::{Reason, natural};

pub enum Finding {
    Lemma(Lemma),
    Solved(Box<Solved>),
    /// The steps ran out.
    Open,
}

/// Items that share variables.
pub struct Group {
    pub items: Vec<Item>,
    /// In ascending order.
    pub variables: Vec<Var>,
}

/// The groups share `steps`, so that a hard one does not hide the refutation of another.
pub fn decide(
    exprs: &mut Exprs,
    round: &Round,
    decisions: &mut Decisions,
    mut tapes: Tapes,
    steps: u64,
) -> Result<Finding, Stop> {
    let (mut values, mut words) = (Solution::default(), FxHashMap::default());
    let idle = idle::take(exprs, &mut tapes)?;
    let groups = groups(exprs, std::mem::take(&mut tapes.items), &idle)?;
    let (end, count, mut is_open) = (exprs.budget.spent() + steps, groups.len(), false);
    for (number, group) in (1..).zip(groups) {
        let (left, system) = (end.saturating_sub(exprs.budget.spent()), &mut tapes.system);
        let steps = if number < count { left / 2 } else { left };
        let Some(answer) = decisions.run(exprs, tapes.base, &group, steps)? else {
            is_open = true;
            continue;
        };
        let Some(solution) = answer else {
            let reasons = group.items.iter().map(|item| item.reason);
            let reason = reasons.fold(Reason::NONE, |all, next| system.reasons.both(all, next));
            let conflict = system.reasons.conflict(reason, Vec::new());
            let mut lemma = conflict.lemma(exprs, round, Schema::Numerals)?;
            lemma.premises.extend(group.items.into_iter().flat_map(|item| item.premises));
            lemma.premises.sort_unstable();
            lemma.premises.dedup();
            return Ok(Finding::Lemma(lemma));
        };
        let own = group.items.iter().filter_map(|item| match item.claim {
            Claim::Tape(value, ..) => Some(value),
            _ => None,
        });
        words.extend(own.zip(solution.words));
        values.values.extend(solution.values);
    }
    if is_open {
        return Ok(Finding::Open);
    }
    for numeral in idle {
        let Some(len) = values.value(&numeral.len) else { continue };
        words.extend(numeral.word(exprs, &natural(&len))?.map(|word| (numeral.tape, word)));
    }
    Ok(Finding::Solved(Box::new(Solved { tapes, values, words })))
}

/// The groups that speak of a numeral, the smallest first.
fn groups(exprs: &Exprs, items: Vec<Item>, idle: &[Idle]) -> Result<Vec<Group>, Stop> {
    exprs.budget.spend(exprs.size() / 8 + 8 * items.len())?;
    let mut partition = Partition::new(exprs.size() + items.len());
    let items = Vec::from_iter(items.into_iter().map(|item| (item.claim.variables(), item)));
    for ((variables, _), number) in items.iter().zip(exprs.size()..) {
        variables.iter().for_each(|var| partition.join(var.index(), number));
    }
    let group = |members: Vec<(Vec<Var>, Item)>| {
        let (variables, items): (Vec<_>, _) = members.into_iter().unzip();
        let mut variables = variables.concat();
        variables.sort_unstable();
        variables.dedup();
        Group { items, variables }
    };
    let is_value = |var: &Var| matches!(exprs.app(Id::of_atom(*var)), Some((Fun::Value(_), _)));
    let groups = partition.group(items.into_iter().zip(exprs.size()..)).into_iter().map(group);
    let is_numeral = |item: &Item| match &item.claim {
        Claim::Length(len, _) => idle.iter().any(|numeral| numeral.len == *len),
        claim => {
            matches!(claim, Claim::Tape(..))
                || (!idle::is_sign(claim) && claim.variables().iter().any(is_value))
        }
    };
    let mut groups = Vec::from_iter(groups.filter(|group| group.items.iter().any(is_numeral)));
    groups.sort_by_key(|group| group.items.len());
    Ok(groups)
}
