//! A set of inequalities, indexed for the elimination of variables.
//!
//! Invariant: each normalised form has one row, with its tightest bounds, and these do not cross.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::why::{Reasons, Why};
use crate::bounds::Side;
use crate::{Int, Linear, Var};

/// `sum <= 0`, or `sum = 0` where that is said.
#[derive(Clone)]
pub(super) struct Constraint {
    pub sum: Linear,
    pub why: Why,
}

#[derive(Clone)]
struct Row {
    form: Linear,
    bounds: [Option<(Int, Why)>; 2],
}

/// Whether eliminating a variable is inexact, and how many inequalities it adds.
type Cost = (bool, i64);

#[derive(Clone, Default)]
struct Column {
    /// Some of these rows may be gone.
    rows: Vec<usize>,
    /// By side: the inequalities that bound the variable, and those with a coefficient beyond 1.
    bounds: [i64; 2],
    steep: [i64; 2],
    /// The key in `System::ranking`.
    cost: Option<Cost>,
    stale: bool,
}

#[derive(Clone)]
pub(super) struct System {
    rows: Vec<Option<Row>>,
    by_form: FxHashMap<Linear, usize>,
    columns: Vec<Column>,
    /// Rows whose bounds meet. Some may be gone.
    equalities: Vec<usize>,
    ranking: BTreeSet<(Cost, Var)>,
    stale: Vec<Var>,
}

impl System {
    pub fn new(vars: usize) -> Self {
        Self {
            rows: Vec::new(),
            by_form: FxHashMap::default(),
            columns: vec![Column::default(); vars],
            equalities: Vec::new(),
            ranking: BTreeSet::new(),
            stale: Vec::new(),
        }
    }

    /// About the work of a clone.
    pub fn size(&self) -> usize {
        self.rows.len() + self.columns.len()
    }

    /// How many inequalities mention `var`.
    pub fn occurrences(&self, var: Var) -> i64 {
        self.columns[var.index()].bounds.iter().sum()
    }

    /// Adds an inequality, or says why it contradicts its opposite.
    pub fn add(&mut self, new: Constraint, reasons: &mut Reasons) -> Result<(), Why> {
        if let Some(constant) = new.sum.as_constant() {
            return if constant.is_positive() { Err(new.why) } else { Ok(()) };
        }
        let (form, side, value) = Side::normalize(new.sum);
        let at = *self.by_form.entry(form).or_insert_with_key(|form| {
            form.terms().iter().for_each(|t| self.columns[t.0.index()].rows.push(self.rows.len()));
            self.rows.push(Some(Row { form: form.clone(), bounds: [None, None] }));
            self.rows.len() - 1
        });
        let mut row = self.rows[at].take().expect("an indexed row is there");
        match &row.bounds[side as usize] {
            Some((old, _)) if old.cmp(&value) != side.beyond() => {}
            old => {
                if old.is_none() {
                    self.count(&row.form, side, 1);
                }
                match &row.bounds[!side as usize] {
                    Some((other, _)) if *other == value => self.equalities.push(at),
                    Some((other, why)) if other.cmp(&value) == side.beyond() => {
                        return Err(reasons.union(*why, new.why));
                    }
                    _ => {}
                }
                row.bounds[side as usize] = Some((value, new.why));
            }
        }
        self.rows[at] = Some(row);
        Ok(())
    }

    /// Removes and returns the inequalities that mention `var`.
    pub fn take(&mut self, var: Var) -> Vec<Constraint> {
        let mut taken = Vec::new();
        for at in std::mem::take(&mut self.columns[var.index()].rows) {
            taken.extend(self.remove(at).into_iter().flatten());
        }
        taken
    }

    /// Removes and returns an equality, whose coefficients have no common factor.
    pub fn take_equality(&mut self, reasons: &mut Reasons) -> Option<Constraint> {
        loop {
            let at = self.equalities.pop()?;
            if let [Some(lower), Some(upper)] = self.remove(at) {
                return Some(Constraint {
                    sum: upper.sum,
                    why: reasons.union(lower.why, upper.why),
                });
            }
        }
    }

    /// The variable that is cheapest to eliminate, and whether its real shadow is exact.
    pub fn cheapest(&mut self) -> Option<(Var, bool)> {
        for var in self.stale.drain(..) {
            let column = &mut self.columns[var.index()];
            let [lower, upper] = column.bounds;
            let inexact = column.steep.iter().all(|&count| count > 0);
            let cost = (lower + upper > 0).then_some((inexact, lower * upper - lower - upper));
            column.stale = false;
            if let Some(old) = std::mem::replace(&mut column.cost, cost) {
                self.ranking.remove(&(old, var));
            }
            self.ranking.extend(cost.map(|cost| (cost, var)));
        }
        self.ranking.first().map(|&((inexact, _), var)| (var, !inexact))
    }

    /// The form with the fewest values between its bounds: its upper bound, which carries the
    /// reasons of both, and that number of values.
    pub fn narrowest(&self, reasons: &mut Reasons) -> Option<(Constraint, Int)> {
        let ranges = self.rows.iter().flatten().filter_map(|row| match &row.bounds {
            [Some(lower), Some(upper)] => Some((&row.form, lower, upper)),
            _ => None,
        });
        let (form, lower, upper) = ranges.min_by_key(|(_, lower, upper)| &upper.0 - &lower.0)?;
        let sum = Side::Upper.constraint(form, &upper.0);
        let why = reasons.union(lower.1, upper.1);
        Some((Constraint { sum, why }, &upper.0 - &lower.0 + Int::ONE))
    }

    fn remove(&mut self, at: usize) -> [Option<Constraint>; 2] {
        let Some(row) = self.rows[at].take() else { return [None, None] };
        self.by_form.remove(&row.form);
        Side::BOTH.map(|side| {
            let (value, why) = row.bounds[side as usize].as_ref()?;
            self.count(&row.form, side, -1);
            Some(Constraint { sum: side.constraint(&row.form, value), why: *why })
        })
    }

    fn count(&mut self, form: &Linear, side: Side, change: i64) {
        for (var, coefficient) in form.terms() {
            let column = &mut self.columns[var.index()];
            let side = side.times(coefficient) as usize;
            column.bounds[side] += change;
            column.steep[side] += if coefficient.is_unit() { 0 } else { change };
            if !std::mem::replace(&mut column.stale, true) {
                self.stale.push(*var);
            }
        }
    }
}
