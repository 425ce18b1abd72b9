//! Regular languages. In each statement, `L` is the envelope of the subject under the formulas `F`.

use rustc_hash::FxHashSet;

use super::{Clause, Lists, implies};
use crate::{Checked, Exprs, Fault, Fun, Id, UNBOUNDED, require};

/// Checks that no word leads from `regex` out of `states`, other than to one that is `covered`.
fn closed(exprs: &Exprs, regex: Id, states: &[Id], covered: &[Id]) -> Checked<()> {
    let known: FxHashSet<Id> = states.iter().chain(covered).copied().collect();
    let starts = exprs.members(Fun::Union, &regex);
    require(starts.iter().all(|state| known.contains(state)), "a first state is missing")?;
    let next = exprs.successors(states)?;
    require(next.iter().all(|state| known.contains(state)), "the states are not closed")
}

/// Checks that `regex` is empty: no state is nullable, and they are closed up to `pairs`. In a
/// pair `(p q)`, `q` is one of the states, and each member of its intersection is one of `p`'s.
fn no_word(exprs: &Exprs, regex: Id, states: &[Id], pairs: &[Id]) -> Checked<()> {
    require(states.iter().all(|&state| !exprs.shape(state).nullable), "a state accepts")?;
    let listed: FxHashSet<Id> = states.iter().copied().collect();
    for pair in pairs.chunks(2) {
        let [narrow, wide] = [&pair[0], &pair[1]].map(|state| exprs.members(Fun::Inter, state));
        exprs.charge(wide.len())?;
        let included = wide.iter().all(|member| narrow.binary_search(member).is_ok());
        require(included && listed.contains(&pair[1]), "a state does not cover the other")?;
    }
    closed(exprs, regex, states, &pairs.iter().copied().step_by(2).collect::<Vec<_>>())
}

/// `empty (s) (F) (states) (pairs)`: `¬F`, if the states and pairs show that `L` is empty.
pub fn empty(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    no_word(exprs, exprs.envelope(lists[0][0], &lists[1])?, &lists[2], &lists[3])?;
    implies(&lists[1], Id::FALSE)
}

/// `empty-mirror (s) (F) (states) (pairs)`: as `empty`, for the mirror image of `L`.
pub fn empty_mirror(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    no_word(exprs, exprs.mirror(exprs.envelope(lists[0][0], &lists[1])?)?, &lists[2], &lists[3])?;
    implies(&lists[1], Id::FALSE)
}

/// `same-language (r t) (states) (pairs)`: `r = t`, if their symmetric difference is empty.
pub fn same_language(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (r, t) = (lists[0][0], lists[0][1]);
    no_word(exprs, exprs.symmetric_difference(r, t)?, &lists[1], &lists[2])?;
    Ok(vec![exprs.same(r, t)?])
}

/// `separate (r t) (s)`: `r = t → (s ∈ r) = (s ∈ t)`.
pub fn separate(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (r, t, s) = (lists[0][0], lists[0][1], lists[1][0]);
    implies(&[exprs.same(r, t)?], exprs.same(exprs.member(s, r)?, exprs.member(s, t)?)?)
}

/// `bounds (s) (F)`: `F → min(L) ≤ |s| ≤ max(L)`, by the shape of `L`.
pub fn bounds(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (len, shape) =
        (exprs.len(lists[0][0])?, exprs.shape(exprs.envelope(lists[0][0], &lists[1])?));
    let short = if shape.max == UNBOUNDED { Id::TRUE } else { exprs.at_most(len, shape.max)? };
    implies(&lists[1], exprs.and(&[exprs.at_least(len, shape.min)?, short])?)
}

/// `lengths (s) (F) (n p)`: `F → |s|` is a length at which a layer accepts. Layer `i` holds the
/// states that `i` characters lead to. Layer `n + p` must lie in layer `n`, so that from `n` on
/// only `(|s| - n) mod p` matters.
pub fn lengths(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (start, period) = (exprs.as_count(lists[2][0])?, exprs.as_count(lists[2][1])?);
    let regex = exprs.envelope(lists[0][0], &lists[1])?;
    require(period > 0 && exprs.shape(regex).plain, "the period is 0, or the regex is not plain")?;
    let mut layer = exprs.members(Fun::Union, &regex).to_vec();
    // That `position` lies in a run of accepting layers among the next `count`.
    let accepts = |layer: &mut Vec<Id>, position: Id, count: u64| {
        let (mut runs, mut first) = (Vec::new(), None);
        for at in 0..=count {
            exprs.budget.spend(1)?;
            if at < count && layer.iter().any(|&state| exprs.shape(state).nullable) {
                first.get_or_insert(at);
            } else if let Some(first) = first.take() {
                let ends = [exprs.at_least(position, first)?, exprs.at_most(position, at - 1)?];
                runs.push(exprs.and(&ends)?);
            }
            if at < count {
                *layer = exprs.successors(layer)?;
            }
        }
        exprs.or(&runs)
    };
    let len = exprs.len(lists[0][0])?;
    let early = accepts(&mut layer, len, start)?;
    let cycle = layer.clone();
    let phase = exprs.apply(Fun::Mod, &[exprs.sub(len, lists[2][0])?, lists[2][1]])?;
    let late = exprs.and(&[exprs.at_least(len, start)?, accepts(&mut layer, phase, period)?])?;
    let repeats = layer.iter().all(|state| cycle.binary_search(state).is_ok());
    require(repeats, "the layers do not repeat")?;
    implies(&lists[1], exprs.or(&[early, late])?)
}

/// `split (u v) (f) (states)`: `f → (u ∈ path(r, q) ∧ v ∈ q) ∨ …` over the states `q`, if `f` has the
/// language `r` for `u·v`, and they are closed.
pub fn split(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let whole = exprs.concat(&lists[0])?;
    let language = exprs.language(lists[1][0])?.filter(|language| language.0 == whole);
    let (_, regex) =
        language.ok_or(Fault::Invalid("the formula has no language for the string"))?;
    closed(exprs, regex, &lists[2], &[])?;
    let mut clause = implies(&lists[1], Id::FALSE)?;
    for &state in &lists[2] {
        let head = exprs.member(lists[0][0], exprs.path(regex, state)?)?;
        clause.push(exprs.and(&[head, exprs.member(lists[0][1], state)?])?);
    }
    Ok(clause)
}

impl Exprs<'_> {
    /// The words that are in just one of two regexes.
    pub fn symmetric_difference(&self, r: Id, t: Id) -> Checked<Id> {
        self.union(&[self.inter(&[r, self.comp(t)?])?, self.inter(&[t, self.comp(r)?])?])
    }
}
