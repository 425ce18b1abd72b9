//! Tables of named rules, with a counter and a switch for each.
//!
//! Invariant: no decision reads a counter, so counting never changes an answer.

use std::marker::PhantomData;

/// A row of a table that [`rules!`](crate::rules) made.
pub trait Named: Copy + 'static {
    /// Every row, in order.
    const ALL: &'static [Self];

    /// Its position in `ALL`.
    fn index(self) -> usize;
    /// The name under which statistics count it.
    fn name(self) -> &'static str;
    /// What it says, in one line.
    fn statement(self) -> &'static str;
}

/// Declares an enum that implements [`Named`]. A row is `Variant "name" "statement";`, and the
/// table's prefix goes before each name.
#[macro_export]
macro_rules! rules {
    ($(#[$meta:meta])* $vis:vis enum $table:ident $prefix:literal {
        $($rule:ident $name:literal $statement:literal;)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        $vis enum $table {
            $(#[doc = concat!("`", $statement, "`")] $rule,)*
        }

        impl $crate::Named for $table {
            const ALL: &'static [Self] = &[$(Self::$rule),*];

            fn index(self) -> usize {
                self as usize
            }

            fn name(self) -> &'static str {
                [$(concat!($prefix, $name)),*][self as usize]
            }

            fn statement(self) -> &'static str {
                [$($statement),*][self as usize]
            }
        }
    };
}

/// How often each rule of a table has fired, and which are switched off.
#[derive(Clone, Debug)]
pub struct Ledger<R> {
    rows: Box<[Row]>,
    table: PhantomData<R>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Row {
    fired: u64,
    off: bool,
}

impl<R: Named> Default for Ledger<R> {
    fn default() -> Self {
        Ledger { rows: vec![Row::default(); R::ALL.len()].into(), table: PhantomData }
    }
}

impl<R: Named> Ledger<R> {
    /// Whether `rule` may be used.
    #[inline]
    pub fn is_on(&self, rule: R) -> bool {
        !self.rows[rule.index()].off
    }

    /// Allows or forbids `rule`.
    pub fn switch(&mut self, rule: R, on: bool) {
        self.rows[rule.index()].off = !on;
    }

    /// Counts one use of `rule`.
    #[inline]
    pub fn fire(&mut self, rule: R) {
        self.rows[rule.index()].fired += 1;
    }

    /// How often `rule` was used.
    pub fn count(&self, rule: R) -> u64 {
        self.rows[rule.index()].fired
    }

    /// The name and count of every rule.
    pub fn counts(&self) -> impl Iterator<Item = (&'static str, u64)> + '_ {
        R::ALL.iter().map(|&rule| (rule.name(), self.count(rule)))
    }

    /// Adds the counts of `other`.
    pub fn add(&mut self, other: &Self) {
        self.rows.iter_mut().zip(&other.rows).for_each(|(own, other)| own.fired += other.fired);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    rules! {
        enum Law "law-" {
            Unit "unit" "1·a = a";
            Zero "zero" "0·a = 0";
        }
    }

    #[test]
    fn each_rule_has_its_own_counter_and_switch() {
        let mut ledger = Ledger::default();
        ledger.fire(Law::Zero);
        ledger.add(&ledger.clone());
        ledger.switch(Law::Unit, false);
        assert_eq!(Vec::from_iter(ledger.counts()), [("law-unit", 0), ("law-zero", 2)]);
        assert!(!ledger.is_on(Law::Unit) && ledger.is_on(Law::Zero));
        assert_eq!(Law::Zero.statement(), "0·a = 0");
    }
}
