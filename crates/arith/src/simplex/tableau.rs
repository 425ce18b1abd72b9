//! The sparse tableau, over the integers.
//!
//! Only the rows of the caller's variables are stored. The row of a basic form is computed when
//! the form breaks a bound, so the many forms that never do cost nothing in a pivot.
//!
//! Invariant: a row is a sum that is 0, of one basic variable, with a negative coefficient, and of
//! nonbasic ones. Frozen variables are left out, so a row relates changes, not values.

use crate::{Int, Linear, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Basic,
    Nonbasic,
    /// Nonbasic, and fixed for ever.
    Frozen,
}

#[derive(Debug, Default)]
pub(super) struct Tableau {
    roles: Vec<Role>,
    rows: Vec<Option<Box<Linear>>>,
    /// For a nonbasic variable, the basic ones whose stored rows mention it.
    columns: Vec<Vec<Var>>,
}

impl Tableau {
    pub fn add_var(&mut self, role: Role) {
        self.roles.push(role);
        self.rows.push(None);
        self.columns.push(Vec::new());
    }

    #[inline]
    pub fn role(&self, var: Var) -> Role {
        self.roles[var.index()]
    }

    #[inline]
    pub fn column(&self, var: Var) -> &[Var] {
        &self.columns[var.index()]
    }

    pub fn stored(&self, basic: Var) -> &Linear {
        self.rows[basic.index()].as_ref().expect("a column lists stored rows")
    }

    /// The row of `basic`, which stands for `form`.
    pub fn row(&self, basic: Var, form: &Linear) -> Linear {
        if let Some(row) = &self.rows[basic.index()] {
            return (**row).clone();
        }
        let mut scale = Int::ONE;
        for &(var, _) in form.terms().iter().filter(|term| self.role(term.0) == Role::Basic) {
            let denominator = denominator(self.stored(var), var);
            scale *= denominator.div_floor(&denominator.gcd(&scale));
        }
        let mut terms = vec![(basic, -&scale)];
        for (var, coefficient) in form.terms() {
            match self.role(*var) {
                Role::Frozen => {}
                Role::Nonbasic => terms.push((*var, coefficient * &scale)),
                Role::Basic => {
                    let row = self.stored(*var);
                    let factor = coefficient * scale.div_floor(&denominator(row, *var));
                    let others = row.terms().iter().filter(|term| term.0 != *var);
                    terms.extend(others.map(|(other, weight)| (*other, weight * &factor)));
                }
            }
        }
        let mut row = Linear::from_terms(terms, 0);
        row.tighten();
        row
    }

    /// Swaps `leaving`, whose row is `row`, with `entering`. Returns the work done.
    pub fn pivot(&mut self, leaving: Var, entering: Var, mut row: Linear, store: bool) -> usize {
        if let Some(old) = self.rows[leaving.index()].take() {
            for &(var, _) in old.terms().iter().filter(|term| term.0 != leaving) {
                unlink(&mut self.columns[var.index()], leaving);
            }
        }
        self.roles[leaving.index()] = Role::Nonbasic;
        self.roles[entering.index()] = Role::Basic;
        if denominator(&row, entering).is_negative() {
            row = -&row;
        }
        let scale = denominator(&row, entering);
        let others = || row.terms().iter().map(|term| term.0).filter(|&var| var != entering);

        let mut work = row.terms().len();
        for basic in std::mem::take(&mut self.columns[entering.index()]) {
            let old = self.rows[basic.index()].as_mut().expect("a column lists stored rows");
            let mut new = old.scaled(&scale);
            new.add_scaled(&row, &-denominator(old, entering));
            new.tighten();
            for var in others() {
                match (old.coefficient(var), new.coefficient(var)) {
                    (None, _) => self.columns[var.index()].push(basic),
                    (_, None) => unlink(&mut self.columns[var.index()], basic),
                    _ => {}
                }
            }
            work += old.terms().len() + row.terms().len();
            **old = new;
        }
        if store {
            others().for_each(|var| self.columns[var.index()].push(entering));
            self.rows[entering.index()] = Some(Box::new(row));
        }
        work
    }

    /// Drops the column of a nonbasic variable that will never move again.
    pub fn freeze(&mut self, var: Var) {
        self.roles[var.index()] = Role::Frozen;
        for basic in std::mem::take(&mut self.columns[var.index()]) {
            if let Some(row) = &mut self.rows[basic.index()] {
                row.remove(var);
            }
        }
    }
}

/// What the other terms of `row` are divided by to give `var`.
pub(super) fn denominator(row: &Linear, var: Var) -> Int {
    -row.coefficient(var).expect("the variable is in the row")
}

fn unlink(column: &mut Vec<Var>, basic: Var) {
    if let Some(at) = column.iter().rposition(|&var| var == basic) {
        column.swap_remove(at);
    }
}
