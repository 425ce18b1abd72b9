//! The atoms `var <= k`, and the Boolean variables that name them.
//!
//! Invariant: the atoms of one variable are sorted by `k`. The negation of an atom is the lower
//! bound `k + 1`, as all variables are integers.

use sigmastar_sat::{self as sat, Lit, Solver};

use crate::bounds::{Bounds, Side};
use crate::{Int, Var};

#[derive(Debug, Default)]
pub(crate) struct Atoms {
    by_var: Vec<Vec<(Int, sat::Var)>>,
    by_name: Vec<Option<(Var, Int)>>,
    /// Atoms that may be implied by bounds that are older than they are.
    pub fresh: Vec<sat::Var>,
}

impl Atoms {
    /// The literal that says `value` bounds `var` on `side`.
    pub fn intern(&mut self, var: Var, side: Side, value: Int, sat: &mut Solver) -> Lit {
        let k = if side == Side::Upper { value } else { value - Int::ONE };
        if self.by_var.len() <= var.index() {
            self.by_var.resize_with(var.index() + 1, Vec::new);
        }
        let atoms = &mut self.by_var[var.index()];
        let at = atoms.binary_search_by(|atom| atom.0.cmp(&k)).unwrap_or_else(|at| {
            let name = sat.new_var();
            atoms.insert(at, (k.clone(), name));
            self.by_name.resize(name.index(), None);
            self.by_name.push(Some((var, k)));
            self.fresh.push(name);
            at
        });
        Lit::new(atoms[at].1, side == Side::Upper)
    }

    /// The bound that `lit` asserts, if it is an atom's.
    #[inline]
    pub fn bound(&self, lit: Lit) -> Option<(Var, Side, Int)> {
        let (var, k) = self.by_name.get(lit.var().index())?.as_ref()?;
        Some(match lit.is_positive() {
            true => (*var, Side::Upper, k.clone()),
            false => (*var, Side::Lower, k + Int::ONE),
        })
    }

    /// How many atoms `var` has.
    pub fn count(&self, var: Var) -> usize {
        self.by_var.get(var.index()).map_or(0, Vec::len)
    }

    /// The atoms of `var` that its bounds leave undecided.
    pub fn open(&self, var: Var, bounds: &Bounds) -> &[(Int, sat::Var)] {
        let atoms = self.by_var.get(var.index()).map_or(&[][..], Vec::as_slice);
        let below = |side| bounds.get(var, side).map(|limit| count_below(atoms, &limit.value));
        &atoms[below(Side::Lower).unwrap_or(0)..below(Side::Upper).unwrap_or(atoms.len())]
    }
}

/// The literals of `atoms` that the bound `value` implies, the strongest first.
pub(crate) fn implied_by(
    atoms: &[(Int, sat::Var)],
    side: Side,
    value: &Int,
) -> impl Iterator<Item = Lit> {
    let (below, above) = atoms.split_at(count_below(atoms, value));
    let (below, above) = if side == Side::Lower { (below, &[][..]) } else { (&[][..], above) };
    below.iter().rev().chain(above).map(move |atom| Lit::new(atom.1, side == Side::Upper))
}

fn count_below(atoms: &[(Int, sat::Var)], value: &Int) -> usize {
    atoms.partition_point(|atom| atom.0 < *value)
}
