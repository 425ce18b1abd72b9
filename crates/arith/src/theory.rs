//! The solver that the SAT core talks to: it turns sums into atoms and literals into bounds.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};
use sigmastar_sat::{self as sat, Implications, Lit, Solver, Theory};

use crate::atoms::{Atoms, implied_by};
use crate::bounds::{Limit, Side};
use crate::integral::Schedule;
use crate::simplex::Simplex;
use crate::{Int, Linear, Var, propagate};

/// What a constraint comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// It is true, or false, for all values.
    Always(bool),
    /// It holds exactly when this literal does.
    Lit(Lit),
}

/// Linear integer arithmetic, tied to one [`Solver`].
#[derive(Debug, Default)]
pub struct Arith {
    pub(crate) simplex: Simplex,
    pub(crate) schedule: Schedule,
    pub(crate) atoms: Atoms,
    forms: FxHashMap<Linear, Var>,
    natural: Vec<bool>,
    tightened: Vec<(Var, Side)>,
}

impl Arith {
    /// A solver whose conflicts also name the bounds that hold for ever, as a proof needs.
    pub fn with_full_conflicts() -> Self {
        let mut arith = Arith::default();
        arith.simplex.never_freezes = true;
        arith
    }

    /// A new unbounded variable, with the value 0.
    pub fn new_var(&mut self) -> Var {
        self.simplex.add_var(false)
    }

    /// A new variable that is never negative, with the value 0.
    pub fn new_natural(&mut self) -> Var {
        let var = self.simplex.add_var(true);
        self.natural.resize(var.index(), false);
        self.natural.push(true);
        var
    }

    /// Whether `var` came from [`new_natural`](Self::new_natural).
    pub fn is_natural(&self, var: Var) -> bool {
        self.natural.get(var.index()) == Some(&true)
    }

    /// The literal for `sum <= 0`. Equivalent constraints share it, and `sum >= 1` is its
    /// negation. No value changes.
    pub fn at_most_zero(&mut self, sum: &Linear, sat: &mut Solver) -> Bound {
        // Terms that can only add to the constant's verdict do not matter.
        let holds = !sum.offset().is_positive();
        if sum.terms().iter().all(|(var, c)| self.is_natural(*var) && c.is_negative() == holds) {
            return Bound::Always(holds);
        }
        let (form, side, value) = Side::normalize(sum.clone());
        let var = match form.terms() {
            [(var, _)] => *var,
            _ => *self.forms.entry(form).or_insert_with_key(|f| self.simplex.add_form(f.clone())),
        };
        Bound::Lit(self.atoms.intern(var, side, value, sat))
    }

    /// The `sum <= 0` that `lit` asserts; `None` if it is not arithmetic.
    pub fn constraint(&self, lit: Lit) -> Option<Linear> {
        let (var, side, value) = self.atoms.bound(lit)?;
        Some(side.constraint(self.simplex.point.form(var), &value))
    }

    /// The value of `var`, from when [`make_integral`](Self::make_integral) gives true until the
    /// next solve.
    pub fn value(&self, var: Var) -> Int {
        self.simplex.point.value(var).floor()
    }

    /// The [`value`](Self::value) of a sum.
    pub fn eval(&self, sum: &Linear) -> Int {
        sum.eval(|var| self.value(var))
    }

    /// Asserts the bound of `lit`, and implies the atoms of its variable that it decides.
    fn assert(&mut self, lit: Lit, implied: &mut Implications) -> Result<(), Vec<Lit>> {
        let Some((var, side, value)) = self.atoms.bound(lit) else { return Ok(()) };
        let bounds = &mut self.simplex.bounds;
        if !bounds.improves(var, side, &value) {
            return Ok(());
        }
        if let Some(opposite) = bounds.get(var, !side)
            && opposite.value.cmp(&value) == side.beyond()
        {
            return Err(opposite.reason.into_iter().chain([lit]).collect());
        }
        for weaker in implied_by(self.atoms.open(var, bounds), side, &value).skip(1) {
            implied.push(weaker, &[lit]);
        }
        bounds.set(var, side, Limit { value, reason: Some(lit) });
        self.simplex.point.touch(var);
        self.tightened.push((var, side));
        Ok(())
    }

    fn imply_fresh(&mut self, implied: &mut Implications) {
        while let Some(name) = self.atoms.fresh.pop() {
            for lit in [Lit::new(name, true), Lit::new(name, false)] {
                if let Some((var, side, value)) = self.atoms.bound(lit)
                    && !self.simplex.bounds.improves(var, side, &value)
                {
                    implied.push(lit, self.simplex.bounds.limit(var, side).reason.as_slice());
                }
            }
        }
    }
}

impl Theory for Arith {
    fn propagate(
        &mut self,
        assigned: &[Lit],
        implied: &mut Implications,
        budget: &Budget,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        self.tightened.clear();
        if let Err(conflict) = assigned.iter().try_for_each(|&lit| self.assert(lit, implied)) {
            return Ok(Some(conflict));
        }
        self.imply_fresh(implied);
        let before = implied.count();
        let work = propagate::through_forms(&self.simplex, &self.atoms, &self.tightened, implied);
        budget.spend(work)?;
        // These atoms were unassigned, so another call follows. Waiting for the last one moves the
        // point once for a whole chain of implications, and not once for each link.
        if implied.count() > before {
            return Ok(None);
        }
        self.simplex.check(budget)
    }

    fn push_level(&mut self) {
        self.simplex.bounds.push_level();
    }

    fn backtrack(&mut self, level: usize) {
        self.simplex.bounds.backtrack(level);
    }

    /// The atom's truth at the current point, so that deciding it needs no pivot. A value in the
    /// gap between the atom and its negation goes towards 0.
    fn phase(&mut self, name: sat::Var) -> Option<bool> {
        let (var, _, k) = self.atoms.bound(Lit::new(name, true))?;
        let value = self.simplex.point.value(var);
        Some(if value.is_positive() { value.floor() <= k } else { value.compare(&k).is_le() })
    }
}
