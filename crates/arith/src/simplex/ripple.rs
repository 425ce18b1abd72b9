//! Repair without pivots, for chains such as `x1 < x2 < ...`, whose tableau is quadratic.
//!
//! A broken form is mended by moving one of its variables, which may break the next form: first
//! upwards, ignoring upper bounds, then downwards. On difference constraints this is Bellman-Ford
//! with Tarjan's subtree disassembly. On other forms it is a guess, so a cycle or a dead end
//! counts as a conflict only if the sum of its constraints contradicts the variables' bounds.
//!
//! Invariant: the point is changed only if fewer bounds are broken, and no frozen variable moved.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};
use sigmastar_sat::Lit;

use super::Simplex;
use super::tableau::Role;
use crate::bounds::Side;
use crate::rational::Rational;
use crate::{Int, Linear, Var};

/// The steps that one ripple may take, per variable.
const WORK_PER_VAR: usize = 256;

/// Why a variable moved: to meet a form's bound, which the move of `parent` may have broken.
#[derive(Clone, Copy)]
struct Cause {
    form: Var,
    side: Side,
    parent: Option<Var>,
}

#[derive(Default)]
struct Node {
    cause: Option<Cause>,
    children: Vec<Var>,
    queued: bool,
}

enum Halt {
    Conflict(Vec<Lit>),
    GiveUp,
    Stopped(Stop),
}

struct Ripple<'a> {
    simplex: &'a mut Simplex,
    towards: Side,
    tree: FxHashMap<Var, Node>,
    queue: VecDeque<Var>,
    undo: Vec<(Var, Rational)>,
    work: usize,
    /// How much of the work the budget has been told of.
    charged: usize,
    budget: &'a Budget,
}

impl Simplex {
    /// Tries to mend the broken bounds without pivots; may find a conflict instead.
    pub(super) fn ripple(&mut self, budget: &Budget) -> Result<Option<Vec<Lit>>, Stop> {
        let mut fewest = self.breaches().len();
        let mut ripple = Ripple {
            simplex: self,
            towards: Side::Upper,
            tree: FxHashMap::default(),
            queue: VecDeque::new(),
            undo: Vec::new(),
            work: fewest,
            charged: 0,
            budget,
        };
        let result = [Side::Upper, Side::Lower].into_iter().try_for_each(|towards| {
            ripple.sweep(towards)?;
            let left = ripple.simplex.breaches();
            let thawed = left.iter().any(|&var| ripple.simplex.tableau.role(var) == Role::Frozen);
            if left.len() < fewest && !thawed {
                fewest = left.len();
                ripple.undo.clear();
            }
            Ok(())
        });
        let Ripple { undo, work, charged, .. } = ripple;
        for (var, value) in undo.into_iter().rev() {
            self.point.set(var, value);
        }
        if let Err(Halt::Stopped(stop)) = result {
            return Err(stop);
        }
        budget.spend(work - charged)?;
        match result {
            Err(Halt::Conflict(conflict)) => return Ok(Some(conflict)),
            _ if fewest > 0 => self.ripple_debt = 2 * work,
            _ => {}
        }
        Ok(None)
    }

    fn breaches(&self) -> Vec<Var> {
        let suspects = self.broken.iter().chain(self.point.touched()).copied();
        let mut breaches: Vec<Var> = suspects.filter(|&var| self.breach(var).is_some()).collect();
        breaches.sort_unstable();
        breaches.dedup();
        breaches
    }
}

impl Ripple<'_> {
    fn sweep(&mut self, towards: Side) -> Result<(), Halt> {
        self.towards = towards;
        self.tree.clear();
        for form in self.simplex.breaches() {
            if let Some(side) = self.simplex.breach(form) {
                self.mend(Cause { form, side, parent: None })?;
            }
        }
        while let Some(var) = self.queue.pop_front() {
            if !std::mem::take(&mut self.node(var).queued) {
                continue;
            }
            for at in 0..self.simplex.point.uses(var).len() {
                let (form, coefficient) = &self.simplex.point.uses(var)[at];
                let side = towards.times(coefficient);
                if self.simplex.breach(*form) == Some(side) {
                    self.mend(Cause { form: *form, side, parent: Some(var) })?;
                }
            }
        }
        Ok(())
    }

    fn node(&mut self, var: Var) -> &mut Node {
        self.tree.entry(var).or_default()
    }

    fn mend(&mut self, cause: Cause) -> Result<(), Halt> {
        self.work += self.simplex.point.form(cause.form).terms().len();
        let charged = std::mem::replace(&mut self.charged, self.work);
        self.budget.spend(self.work - charged).map_err(Halt::Stopped)?;
        if self.work > WORK_PER_VAR * self.simplex.point.len() {
            return Err(Halt::GiveUp);
        }
        let Some((var, delta)) = self.choose(cause) else { return Ok(()) };
        if self.disassemble(var, cause.parent) {
            return Err(self.refute(cause, Some(var)));
        }
        self.undo.push((var, self.simplex.point.value(var).clone()));
        self.work += self.simplex.point.shift(var, &delta);
        if self.towards == Side::Lower && self.simplex.breach(var) == Some(Side::Lower) {
            return Err(self.refute(cause, None));
        }
        if let Some(parent) = cause.parent {
            self.node(parent).children.push(var);
        }
        let node = self.node(var);
        node.cause = Some(cause);
        if !std::mem::replace(&mut node.queued, true) {
            self.queue.push_back(var);
        }
        Ok(())
    }

    /// The variable to move for `cause`, and by how much.
    fn choose(&self, cause: Cause) -> Option<(Var, Rational)> {
        let Simplex { bounds, point, .. } = &*self.simplex;
        let gap = self.simplex.gap(cause.form, cause.side);
        let candidates = point.form(cause.form).terms().iter().filter(|(var, coefficient)| {
            (!cause.side).times(coefficient) == self.towards
                && (self.towards == Side::Lower || !bounds.is_fixed(*var))
        });
        let moves = candidates.map(|(var, coefficient)| (*var, gap.scaled(&Int::ONE, coefficient)));
        moves.min_by_key(|(var, delta)| {
            let blocked = bounds.blocks(*var, self.towards, point.value(*var));
            (
                !self.simplex.has_room(*var, delta),
                blocked,
                !delta.is_integer(),
                point.uses(*var).len(),
            )
        })
    }

    /// Takes the descendants of `root` off the queue, as its move will reach them again. True if
    /// `sought` is one of them, which closes a cycle.
    fn disassemble(&mut self, root: Var, sought: Option<Var>) -> bool {
        let mut stack = vec![root];
        while let Some(var) = stack.pop() {
            if Some(var) == sought {
                return true;
            }
            for child in std::mem::take(&mut self.node(var).children) {
                let node = self.node(child);
                if node.cause.is_some_and(|cause| cause.parent == Some(var)) {
                    node.queued = false;
                    stack.push(child);
                }
            }
        }
        false
    }

    /// Adds up the constraints from `last` back to the root or to `until`.
    fn refute(&self, last: Cause, until: Option<Var>) -> Halt {
        let Simplex { bounds, point, .. } = &*self.simplex;
        let earlier = |cause: &Cause| {
            self.tree.get(&cause.parent.filter(|&parent| Some(parent) != until)?)?.cause
        };
        let (mut terms, mut least, mut conflict) = (Vec::new(), Int::ZERO, Vec::new());
        for cause in std::iter::successors(Some(last), earlier).take(self.tree.len() + 1) {
            let limit = bounds.limit(cause.form, cause.side);
            let sum = cause.side.constraint(point.form(cause.form), &limit.value);
            terms.extend_from_slice(sum.terms());
            least += sum.offset();
            conflict.extend(limit.reason);
        }
        for (var, coefficient) in Linear::from_terms(terms, 0).terms() {
            let Some(limit) = bounds.get(*var, Side::Lower.times(coefficient)) else {
                return Halt::GiveUp;
            };
            least += coefficient * &limit.value;
            conflict.extend(limit.reason);
        }
        if least.is_positive() { Halt::Conflict(conflict) } else { Halt::GiveUp }
    }
}
