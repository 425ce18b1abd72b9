//! The search loop, and the intake of clauses under a standing trail.
//!
//! Invariant: level `i + 1` belongs to assumption `i`, and the theory has as many levels open as
//! the trail. The budget is polled only where the state is whole, so a stopped solve can go on.

mod analyze;

use std::cmp::Reverse;

use sigmastar_base::{Budget, Stop};

use self::analyze::Analyzer;
use crate::clauses::Clauses;
use crate::journal::{Derivation, Journal};
use crate::lazy::Lazy;
use crate::order::Order;
use crate::trail::{Reason, Trail};
use crate::{Implications, Lit, Theory, Var};

/// Conflicts in one unit of the Luby sequence.
const RESTART_UNIT: u64 = 100;
/// Conflicts in one solve, after which activity guides the lazy variables too.
const HARD_SOLVE: u64 = 100;
const FIRST_REDUCTION: usize = 2000;
const REDUCTION_STEP: usize = 300;

/// The answer of a solve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Every clause holds, and the theory has seen all values without conflict. Only a lazy variable
    /// may have no value, and then has the theory's phase.
    Sat,
    /// The assumptions that took part in the refutation; empty if none did.
    Unsat(Vec<Lit>),
}

/// An incremental CDCL solver. Give all its solves the same theory.
#[derive(Debug, Default)]
pub struct Solver {
    trail: Trail,
    clauses: Clauses,
    order: Order,
    lazy: Lazy,
    analyzer: Analyzer,
    phases: Vec<bool>,
    assumptions: Vec<Lit>,
    preferred: Vec<Lit>,
    /// The preferred literals before this one have values.
    next_preferred: usize,
    /// The clauses added since the last solve, end to end, and the length of each.
    queued: Vec<Lit>,
    queued_lens: Vec<usize>,
    implied: Implications,
    /// The false clause that is to be analysed.
    conflict: Vec<Lit>,
    refuted: bool,
    conflicts: u64,
    /// The conflicts of the solves before this one.
    conflicts_before: u64,
    decisions: u64,
    restarts: u64,
    last_restart: u64,
    reductions: usize,
    journal: Option<Journal>,
}

impl Solver {
    /// A solver that records how it derives each clause.
    pub fn with_journal() -> Self {
        Solver { journal: Some(Journal::default()), ..Solver::default() }
    }

    /// What a solver with a journal has derived, oldest first.
    pub fn derivations(&self) -> &[Derivation] {
        self.journal.as_ref().map_or(&[], |journal| &journal.derivations)
    }

    /// A new variable, whose first phase is false.
    pub fn new_var(&mut self) -> Var {
        let var = self.trail.add_var();
        self.clauses.add_var();
        self.analyzer.add_var();
        self.order.add(var);
        self.phases.push(false);
        var
    }

    /// The number of variables.
    pub fn var_count(&self) -> usize {
        self.phases.len()
    }

    /// Makes the next decision on the variable of `lit` choose `lit`, unless the theory has a
    /// phase for it.
    pub fn set_phase(&mut self, lit: Lit) {
        self.phases[lit.var().index()] = lit.is_positive();
    }

    /// From now on, decides `lit` before all variables but those of earlier calls. Unlike an
    /// assumption it is false in a model where it has to be.
    pub fn prefer(&mut self, lit: Lit) {
        self.preferred.push(lit);
    }

    /// Makes `var` one that may stay undecided while its clauses hold under the theory's phases, or
    /// undoes that. It can become lazy only while it is in no clause.
    pub fn set_lazy(&mut self, var: Var, lazy: bool) {
        self.lazy.set(var, lazy);
        if !lazy {
            self.order.insert(var);
        }
    }

    /// After `Outcome::Sat`, whether the clauses still hold now that the theory's phases have changed.
    pub fn is_satisfied(&mut self, theory: &mut impl Theory) -> bool {
        self.lazy.violated(&self.trail, theory, &mut 0).is_none()
    }

    /// Queues a clause for the next solve. Until then all values stay as they are.
    pub fn add_clause(&mut self, lits: &[Lit]) {
        self.queued.extend_from_slice(lits);
        self.queued_lens.push(lits.len());
    }

    /// The value of `lit` on the trail.
    #[inline]
    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.trail.value(lit)
    }

    /// Whether `lit` is true at level 0, and so in every model.
    #[inline]
    pub fn is_fixed(&self, lit: Lit) -> bool {
        self.value(lit) == Some(true) && self.trail.level_of(lit) == 0
    }

    /// The conflicts of all solves.
    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// The decisions of all solves.
    pub fn decisions(&self) -> u64 {
        self.decisions
    }

    /// Searches for a model in which the `assumptions` hold. It keeps as much of the trail as the
    /// new clauses and assumptions allow, and can be called again after an `Err`.
    pub fn solve(
        &mut self,
        assumptions: &[Lit],
        theory: &mut impl Theory,
        budget: &Budget,
    ) -> Result<Outcome, Stop> {
        if self.assumptions != assumptions {
            let shared = self.assumptions.iter().zip(assumptions).take_while(|(a, b)| a == b);
            self.backtrack(shared.count(), theory);
            assumptions.clone_into(&mut self.assumptions);
        }
        self.conflicts_before = self.conflicts;
        let mut steps = self.queued.len();
        self.take_in_queued(theory);
        while !self.refuted {
            budget.spend(std::mem::replace(&mut steps, 2))?;
            if let Some(clause) = self.clauses.propagate(&mut self.trail, &mut steps) {
                self.clauses.lits(clause).clone_into(&mut self.conflict);
            } else if self.consult(theory, budget)? {
                if self.trail.propagated == self.trail.lits.len()
                    && let Some(outcome) = self.decide(theory, &mut steps)
                {
                    return Ok(outcome);
                }
                continue;
            }
            let before = self.trail.lits.len();
            self.resolve_conflict(theory);
            self.restart_if_due(theory);
            steps += before.saturating_sub(self.trail.lits.len());
        }
        Ok(Outcome::Unsat(Vec::new()))
    }

    /// Hands the new literals to the theory and assigns what it implies. False on a conflict.
    fn consult(&mut self, theory: &mut impl Theory, budget: &Budget) -> Result<bool, Stop> {
        self.implied.clear();
        let assigned = &self.trail.lits[self.trail.handed_over..];
        let conflict = theory.propagate(assigned, &mut self.implied, budget)?;
        self.trail.handed_over = self.trail.lits.len();
        self.conflict.clear();
        if let Some(conflict) = conflict {
            self.conflict.extend(conflict.iter().map(|&lit| !lit));
            return Ok(false);
        }
        for (lit, reasons) in self.implied.iter() {
            debug_assert!(reasons.iter().all(|&reason| self.value(reason) == Some(true)));
            match self.trail.value(lit) {
                Some(true) => {}
                None => self.trail.assign_implied(lit, reasons),
                Some(false) => {
                    self.conflict.extend(reasons.iter().map(|&reason| !reason).chain([lit]));
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Opens a level for the next assumption or decision, or ends the search.
    fn decide(&mut self, theory: &mut impl Theory, steps: &mut usize) -> Option<Outcome> {
        let lit = match self.assumptions.get(self.trail.level()) {
            Some(&lit) if self.value(lit) == Some(false) => {
                return Some(Outcome::Unsat(self.analyzer.core(lit, &self.trail, &self.clauses)));
            }
            Some(&lit) => lit,
            None => {
                let lit = self.open_preference(steps).or_else(|| {
                    let var = self.undecided(theory, steps)?;
                    Some(Lit::new(var, theory.phase(var).unwrap_or(self.phases[var.index()])))
                });
                let Some(lit) = lit else { return Some(Outcome::Sat) };
                self.decisions += 1;
                lit
            }
        };
        self.trail.push_level();
        theory.push_level();
        if self.value(lit).is_none() {
            self.trail.assign(lit, Reason::Decision);
        }
        None
    }

    fn open_preference(&mut self, steps: &mut usize) -> Option<Lit> {
        while self.value(*self.preferred.get(self.next_preferred)?).is_some() {
            self.next_preferred += 1;
            *steps += 1;
        }
        Some(self.preferred[self.next_preferred])
    }

    /// The most active variable that needs a value.
    fn undecided(&mut self, theory: &mut impl Theory, steps: &mut usize) -> Option<Var> {
        let Self { trail, order, lazy, .. } = self;
        let next = |order: &mut Order| {
            std::iter::from_fn(|| order.pop())
                .find(|&var| trail.value(Lit::new(var, true)).is_none())
        };
        if trail.is_total() {
            return None;
        }
        next(order).or_else(|| {
            lazy.violated(trail, theory, steps)?.iter().for_each(|lit| order.insert(lit.var()));
            next(order)
        })
    }

    /// Learns from `self.conflict`, backjumps, and asserts the learnt clause.
    fn resolve_conflict(&mut self, theory: &mut impl Theory) {
        debug_assert!(self.conflict.iter().all(|&lit| self.value(lit) == Some(false)));
        self.conflicts += 1;
        let level = self.conflict.iter().map(|&lit| self.trail.level_of(lit)).max().unwrap_or(0);
        if level == 0 {
            if let Some(journal) = &mut self.journal {
                journal.derive(&[], &self.conflict, &self.trail, &self.clauses);
            }
            self.refuted = true;
            return;
        }
        self.backtrack(level, theory);
        let glue = self.analyzer.learn(&self.conflict, &self.trail, &self.clauses, &mut self.order);
        self.order.decay();
        let learnt = std::mem::take(&mut self.analyzer.learnt);
        if let Some(journal) = &mut self.journal {
            journal.derive(&learnt, &self.conflict, &self.trail, &self.clauses);
        }
        self.assert_first(&learnt, glue, theory);
        self.analyzer.learnt = learnt;
    }

    /// Stores a clause and assigns its first literal, at the level of its second: the last of the
    /// others to have become false.
    fn assert_first(&mut self, lits: &[Lit], glue: u32, theory: &mut impl Theory) {
        let (level, reason) = match lits.get(1) {
            Some(&second) => {
                (self.trail.level_of(second), Reason::Clause(self.clauses.attach(lits, glue)))
            }
            None => (0, Reason::Decision),
        };
        self.backtrack(level, theory);
        self.trail.assign(lits[0], reason);
    }

    fn restart_if_due(&mut self, theory: &mut impl Theory) {
        if self.clauses.removable() >= FIRST_REDUCTION + REDUCTION_STEP * self.reductions {
            self.reductions += 1;
            self.backtrack(0, theory);
            if let Some(journal) = &mut self.journal {
                journal.note_fixed(&self.trail, &self.clauses);
            }
            self.clauses.reduce();
        } else if self.conflicts - self.last_restart >= RESTART_UNIT * luby(self.restarts + 1) {
            self.restarts += 1;
            self.last_restart = self.conflicts;
            self.backtrack(self.assumptions.len(), theory);
        }
    }

    fn backtrack(&mut self, level: usize, theory: &mut impl Theory) {
        if level < self.trail.level() {
            let hard = self.conflicts - self.conflicts_before >= HARD_SOLVE;
            self.trail.backtrack(level, |lit| {
                self.phases[lit.var().index()] = lit.is_positive();
                if !self.lazy.has(lit.var()) || (hard && self.order.is_hot(lit.var())) {
                    self.order.insert(lit.var());
                }
            });
            self.next_preferred = 0;
            theory.backtrack(level);
        }
    }

    fn take_in_queued(&mut self, theory: &mut impl Theory) {
        let queued = std::mem::take(&mut self.queued);
        let mut rest = queued.as_slice();
        let mut clause: Vec<Lit> = Vec::new();
        for len in std::mem::take(&mut self.queued_lens) {
            let lits;
            (lits, rest) = rest.split_at(len);
            if self.refuted || lits.iter().any(|&lit| self.is_fixed(lit)) {
                continue;
            }
            clause.clear();
            clause.extend(lits.iter().filter(|&&lit| !self.is_fixed(!lit)));
            clause.sort_unstable();
            clause.dedup();
            if clause.windows(2).all(|pair| pair[0] != !pair[1]) {
                if let Some(journal) = self.journal.as_mut().filter(|_| clause.len() < len) {
                    journal.derive(&clause, lits, &self.trail, &self.clauses);
                }
                self.lazy.note(&clause);
                self.take_in(&mut clause, theory);
            }
        }
    }

    /// Adds a clause of distinct variables, none of them fixed.
    fn take_in(&mut self, clause: &mut [Lit], theory: &mut impl Theory) {
        let false_since = |lit: Lit| match self.value(lit) {
            Some(false) => self.trail.level_of(lit),
            _ => usize::MAX,
        };
        clause.sort_by_key(|&lit| Reverse(false_since(lit)));
        match *clause {
            [] => self.refuted = true,
            [_] => self.assert_first(clause, 0, theory),
            // A clause that is true only by a late literal may miss a propagation after a
            // backjump, but no conflict. That costs less than undoing the trail now.
            [first, second, ..]
                if self.value(second) != Some(false) || self.value(first) == Some(true) =>
            {
                self.clauses.attach(clause, 0);
            }
            [first, second, ..] if false_since(first) > false_since(second) => {
                self.assert_first(clause, 0, theory);
            }
            _ => {
                self.clauses.attach(clause, 0);
                (*clause).clone_into(&mut self.conflict);
                self.resolve_conflict(theory);
            }
        }
    }
}

/// Term `index`, from 1, of the sequence 1 1 2 1 1 2 4 ...
fn luby(mut index: u64) -> u64 {
    while !(index + 1).is_power_of_two() {
        index -= (1 << index.ilog2()) - 1;
    }
    index.div_ceil(2)
}
