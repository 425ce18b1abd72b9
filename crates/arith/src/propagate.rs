//! Interval reasoning over short forms: the bounds of all but one of a form and its variables
//! bound the last. A derived bound is used only to imply an atom that exists, so this ends.

use sigmastar_sat::{Implications, Lit};
use smallvec::SmallVec;

use crate::atoms::{Atoms, implied_by};
use crate::bounds::{Limit, Side};
use crate::simplex::Simplex;
use crate::{Int, Var};

/// Longer forms seldom give a bound, and their reasons are weak.
const MAX_TERMS: usize = 7;
/// A variable in more forms than this would make each of its bounds costly.
const MAX_USES: usize = 32;

/// Implies atoms from the `tightened` bounds, and returns the work done.
pub(crate) fn through_forms(
    simplex: &Simplex,
    atoms: &Atoms,
    tightened: &[(Var, Side)],
    implied: &mut Implications,
) -> usize {
    let mut work = 0;
    for &(var, side) in tightened {
        let uses = simplex.point.uses(var);
        if simplex.point.is_form(var) {
            work += through_form(simplex, atoms, var, !side, implied);
        } else if uses.len() <= MAX_USES {
            for (form, coefficient) in uses {
                work += through_form(simplex, atoms, *form, side.times(coefficient), implied);
            }
        }
    }
    work
}

/// The terms of `form`, and minus `form` itself, add up to 0. So bounds on `side` for all but one
/// of these summands bound the last on the other side.
fn through_form(
    simplex: &Simplex,
    atoms: &Atoms,
    form: Var,
    side: Side,
    implied: &mut Implications,
) -> usize {
    let terms = simplex.point.form(form).terms();
    if terms.len() > MAX_TERMS {
        return 1;
    }
    let itself = (form, Int::MINUS_ONE);
    let summands = || terms.iter().chain([&itself]);
    let limit = |(var, coefficient): &(Var, Int)| -> Option<&Limit> {
        simplex.bounds.get(*var, side.times(coefficient))
    };
    let (mut total, mut unbounded) = (Int::ZERO, None);
    for summand in summands() {
        match limit(summand) {
            Some(limit) => total += &limit.value * &summand.1,
            None if unbounded.is_some() => return 1,
            None => unbounded = Some(summand.0),
        }
    }
    for summand in summands().filter(|summand| unbounded.is_none_or(|var| var == summand.0)) {
        let (var, coefficient) = summand;
        let open = atoms.open(*var, &simplex.bounds);
        if open.is_empty() {
            continue;
        }
        let rest = limit(summand).map_or(Int::ZERO, |own| &own.value * coefficient) - &total;
        let derived = (!side).times(coefficient);
        let value = match derived {
            Side::Lower => rest.div_ceil(coefficient),
            Side::Upper => rest.div_floor(coefficient),
        };
        if let Some(lit) = implied_by(open, derived, &value).next() {
            let others = summands().filter(|other| other.0 != *var);
            let reasons: SmallVec<[Lit; MAX_TERMS]> =
                others.filter_map(|other| limit(other)?.reason).collect();
            implied.push(lit, &reasons);
        }
    }
    terms.len()
}
