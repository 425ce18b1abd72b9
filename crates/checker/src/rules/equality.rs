//! Equals for equals, and sums of inequalities.

use rustc_hash::FxHashMap;
use sigmastar_base::IBig;

use super::{Clause, Lists, implies};
use crate::{Checked, Depth, Exprs, Fault, Id, Node, require};

/// `rewrite (f) (a b …)`: `a = b ∧ … ∧ f → f[a := b, …]`.
pub fn rewrite(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    substitution(exprs, lists, Depth::Deep)
}

/// `rewrite-parts (f) (a b …)`: as `rewrite`, but nothing within an atom of sort String changes.
pub fn rewrite_parts(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    substitution(exprs, lists, Depth::Shallow)
}

fn substitution(exprs: &Exprs, lists: Lists, depth: Depth) -> Checked<Clause> {
    let (mut premises, mut images) = (lists[0].clone(), FxHashMap::default());
    for pair in lists[1].chunks(2) {
        let (old, new) = (pair[0], pair[1]);
        premises.push(equation(exprs, old, new)?);
        require(!matches!(exprs.node(old), Node::Sum(_)), "a sum cannot be replaced")?;
        images.insert(old.atom(), new.negated_if(old.is_negated()));
    }
    implies(&premises, exprs.substitute(lists[0][0], &mut images, depth)?)
}

fn equation(exprs: &Exprs, a: Id, b: Id) -> Checked<Id> {
    require(exprs.sort(a) == exprs.sort(b), "the sides of an equation differ in sort")?;
    exprs.same(a, b)
}

/// `congruence (f(a…)) (b…)`: `a = b ∧ … → f(a…) = f(b…)`, for a function on integers or strings
/// whose arguments have an order.
pub fn congruence(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (term, new) = (lists[0][0], &lists[1]);
    let app = exprs.app(term).filter(|(fun, old)| fun.is_ordered() && old.len() == new.len());
    let (fun, old) = app.ok_or(Fault::Invalid("the rule does not take this application"))?;
    let premises = old.iter().zip(new).map(|(&a, &b)| equation(exprs, a, b));
    let premises = premises.collect::<Checked<Vec<_>>>()?;
    implies(&premises, exprs.same(term, exprs.apply(fun, new)?)?)
}

/// `linear (c s …)`: `s ≤ 0 ∧ … → c·s + … ≤ 0`, for positive constants `c`. The normal form rounds.
pub fn linear(exprs: &Exprs, lists: Lists) -> Checked<Clause> {
    let (mut premises, mut terms) = (Vec::new(), Vec::new());
    for pair in lists[0].chunks(2) {
        let factor = exprs.as_int(pair[0]).filter(|&factor| *factor > IBig::ZERO);
        terms.push((pair[1], factor.ok_or(Fault::Invalid("a factor is not positive"))?.clone()));
        premises.push(exprs.at_most(pair[1], 0)?);
    }
    implies(&premises, exprs.at_most(exprs.combine(&terms, 0)?, 0)?)
}
