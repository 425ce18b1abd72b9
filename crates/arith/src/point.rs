//! The current value of every variable and linear form.
//!
//! Only the caller's variables are set; a form follows them. Every row of the tableau is an
//! identity between forms, so any point satisfies it, and other procedures may move the point too.

use smallvec::SmallVec;

use crate::rational::Rational;
use crate::{Int, Linear, Var};

#[derive(Debug)]
struct Entry {
    value: Rational,
    /// What the variable stands for: a form, or itself.
    form: Linear,
    /// The forms that mention the variable, with its coefficient in each.
    uses: SmallVec<[(Var, Int); 2]>,
    touched: bool,
    saved: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Point {
    entries: Vec<Entry>,
    /// The variables and forms that changed since they were last compared with their bounds.
    touched: Vec<Var>,
    /// The values at the last commit, of the variables that have moved since.
    saved: Vec<(Var, Rational)>,
}

impl Point {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Adds a variable that stands for `form`, or a free one with the value 0.
    pub fn add_var(&mut self, form: Option<Linear>) -> Var {
        let var = Var::from_index(self.len());
        let mut value = Rational::ZERO;
        for (term, coefficient) in form.iter().flat_map(Linear::terms) {
            value.add_scaled(self.value(*term), coefficient);
            self.entries[term.index()].uses.push((var, coefficient.clone()));
        }
        let form = form.unwrap_or_else(|| Linear::var(var));
        self.entries.push(Entry {
            value,
            form,
            uses: SmallVec::new(),
            touched: false,
            saved: false,
        });
        var
    }

    #[inline]
    pub fn value(&self, var: Var) -> &Rational {
        &self.entries[var.index()].value
    }

    #[inline]
    pub fn form(&self, var: Var) -> &Linear {
        &self.entries[var.index()].form
    }

    #[inline]
    pub fn is_form(&self, var: Var) -> bool {
        self.form(var).terms().len() > 1
    }

    #[inline]
    pub fn uses(&self, var: Var) -> &[(Var, Int)] {
        &self.entries[var.index()].uses
    }

    /// Adds `delta` to a variable that is not a form, and returns the work done.
    pub fn shift(&mut self, var: Var, delta: &Rational) -> usize {
        let entry = &mut self.entries[var.index()];
        if !std::mem::replace(&mut entry.saved, true) {
            self.saved.push((var, entry.value.clone()));
        }
        entry.value.add_scaled(delta, &Int::ONE);
        let uses = std::mem::take(&mut entry.uses);
        self.touch(var);
        for (form, coefficient) in &uses {
            self.entries[form.index()].value.add_scaled(delta, coefficient);
            self.touch(*form);
        }
        self.entries[var.index()].uses = uses;
        1 + self.uses(var).len()
    }

    /// Sets a variable that is not a form, and returns the work done.
    pub fn set(&mut self, var: Var, value: Rational) -> usize {
        if *self.value(var) == value {
            return 1;
        }
        self.shift(var, &self.value(var).distance_to(value))
    }

    #[inline]
    pub fn touch(&mut self, var: Var) {
        if !std::mem::replace(&mut self.entries[var.index()].touched, true) {
            self.touched.push(var);
        }
    }

    pub fn touched(&self) -> &[Var] {
        &self.touched
    }

    #[inline]
    pub fn pop_touched(&mut self) -> Option<Var> {
        let var = self.touched.pop()?;
        self.entries[var.index()].touched = false;
        Some(var)
    }

    /// Makes this the point that [`restore`](Self::restore) returns to.
    pub fn commit(&mut self) {
        for (var, _) in self.saved.drain(..) {
            self.entries[var.index()].saved = false;
        }
    }

    pub fn restore(&mut self) {
        while let Some((var, value)) = self.saved.pop() {
            self.set(var, value);
            self.entries[var.index()].saved = false;
        }
    }
}
