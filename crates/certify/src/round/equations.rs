//! Equations that bind no atom.
//!
//! Invariant: an equation is cut or split only under the condition on lengths that this needs, so
//! a lemma covers all lengths that align in the same way.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;
use sigmastar_checker::{Checked, Fun, Id, Rule, Symbol};

use super::{Flow, Round};
use crate::tuning::{MAX_SPLITS, ROUNDS_BEFORE_COUNTING};

impl Round<'_, '_> {
    fn sides(&self, equation: Id) -> Checked<[Vec<Symbol>; 2]> {
        let sides = self.exprs.children(equation);
        Ok([self.exprs.symbols(&sides[..1])?, self.exprs.symbols(&sides[1..])?])
    }

    /// The strings before and after position `at`.
    fn halves(&self, side: &[Symbol], at: usize) -> Checked<[Id; 2]> {
        Ok([self.exprs.spell(&side[..at])?, self.exprs.spell(&side[at..])?])
    }

    /// Draws the conclusions that hold for all lengths. False if there is no new one.
    pub(super) fn simplify_equations(&mut self) -> Flow<bool> {
        let mut any = false;
        for equation in self.equations.clone() {
            if !self.handled.insert((Rule::Count, equation)) {
                continue;
            }
            let [left, right] = self.sides(equation)?;
            self.compare_counts(equation, &left, &right)?;
            let (m, n) = (left.len(), right.len());
            let front = balanced(left.iter().zip(&right).take(m.max(n) - 1)).map(|at| (at, at));
            let back = || balanced(left.iter().rev().zip(right.iter().rev()).take(m.max(n) - 1));
            if let Some((i, j)) = front.or_else(|| back().map(|at| (m - at, n - at))) {
                // If the ends are equally long, so are the starts.
                self.derive(Rule::Length, &[&self.exprs.children(equation)])?;
                self.conclude(Rule::Align, &[&self.halves(&left, i)?, &self.halves(&right, j)?])?;
                self.equations.retain(|&other| other != equation);
                any = true;
                continue;
            }
            for (a, b) in [(&left, &right), (&right, &left)] {
                any |= self.find_period(a, b)?;
            }
        }
        Ok(any)
    }

    /// Refutes an equation in which the counts of some letter cannot agree.
    fn compare_counts(&mut self, equation: Id, left: &[Symbol], right: &[Symbol]) -> Flow {
        let mut surplus: FxHashMap<Symbol, i64> = FxHashMap::default();
        left.iter().for_each(|&symbol| *surplus.entry(symbol).or_default() += 1);
        right.iter().for_each(|&symbol| *surplus.entry(symbol).or_default() -= 1);
        surplus.retain(|_, surplus| *surplus != 0);
        let atoms = || surplus.iter().filter(|entry| entry.0.letter().is_none()).map(|e| *e.1);
        if atoms().any(|surplus| surplus == 1) && atoms().any(|surplus| surplus == -1) {
            return Ok(());
        }
        let sides = self.exprs.children(equation);
        for letter in surplus.keys().filter_map(Symbol::letter) {
            self.derive(Rule::Count, &[&[sides[0], sides[1], self.exprs.word(&[letter])?]])?;
        }
        Ok(())
    }

    /// Where an atom at an end of `a` faces a constant and then itself, gives it a period.
    fn find_period(&mut self, a: &[Symbol], b: &[Symbol]) -> Flow<bool> {
        let (exprs, mut any) = (self.exprs, false);
        let is_atom = |symbol: &Symbol| symbol.letter().is_none();
        if let Some(at) = b.iter().position(is_atom).filter(|&at| at > 0 && b[at] == a[0]) {
            let [x, u] = self.halves(a, 1)?;
            let args = [x, exprs.spell(&b[..at])?, u, exprs.spell(&b[at + 1..])?];
            any |= self.conclude(Rule::Period, &[&args])?;
        }
        let last = a.len() - 1;
        if let Some(at) =
            b.iter().rposition(is_atom).filter(|&at| at + 1 < b.len() && b[at] == a[last])
        {
            let [u, x] = self.halves(a, last)?;
            let args = [x, exprs.spell(&b[at + 1..])?, u, exprs.spell(&b[..at])?];
            any |= self.conclude(Rule::PeriodMirror, &[&args])?;
        }
        Ok(any)
    }

    /// Solves all equations by the proposed lengths. False if there is none.
    pub(super) fn align(&mut self) -> Flow<bool> {
        if self.equations.is_empty() {
            return Ok(false);
        }
        self.search.topic = "the word equations";
        self.search.alignments += 1;
        if self.search.alignments.is_multiple_of(ROUNDS_BEFORE_COUNTING) {
            self.count_letters()?;
        }
        for _ in 0..MAX_SPLITS {
            let size = |&equation: &Id| {
                self.exprs
                    .children(equation)
                    .iter()
                    .map(|s| self.exprs.parts(s).len())
                    .sum::<usize>()
            };
            let Some(equation) = self.equations.iter().copied().min_by_key(size) else { break };
            self.split_heads(equation)?;
            self.settle()?;
            while self.simplify_equations()? {
                self.settle()?;
            }
            self.end_if_learnt()?;
        }
        self.equations.clear();
        Ok(true)
    }

    /// Makes one step in an equation, by the lengths of the first parts of its sides.
    fn split_heads(&mut self, equation: Id) -> Flow {
        let exprs = self.exprs;
        let sides = exprs.children(equation);
        let cut = |side: &Id| {
            let parts = exprs.parts(side);
            Checked::Ok([parts[0], exprs.concat(&parts[1..])?])
        };
        let (mut long, mut short) = (cut(&sides[0])?, cut(&sides[1])?);
        let order = self.length(long[0])?.cmp(&self.length(short[0])?);
        if order == Ordering::Less {
            std::mem::swap(&mut long, &mut short);
        }
        let len = self.length(short[0])?;
        if len.is_zero() {
            return self.suppose_empty(short[0]).map(drop);
        }
        if let (Some(word), Ok(len)) = (exprs.as_word(long[0]), usize::try_from(&len)) {
            long =
                [exprs.word(&word[..len])?, exprs.concat(&[exprs.word(&word[len..])?, long[1]])?];
        } else if order != Ordering::Equal {
            self.suppose(exprs.le(exprs.len(short[0])?, exprs.len(long[0])?)?)?;
            let rest = exprs.apply(Fun::Drop, &[long[0], exprs.len(short[0])?])?;
            if !self.conclude(Rule::Prefix, &[&long, &short])? {
                self.equations.retain(|&other| other != equation);
            }
            return self.note_rest(rest, long[0], exprs.concat(&[short[0], rest])?);
        }
        self.suppose(exprs.same(exprs.len(long[0])?, exprs.len(short[0])?)?)?;
        self.equations.retain(|&other| other != equation);
        self.conclude(Rule::Align, &[&long, &short]).map(drop)
    }

    /// Tells the arithmetic how often each letter occurs on the sides of each equation.
    fn count_letters(&mut self) -> Flow {
        let (exprs, mut letters) = (self.exprs, Vec::new());
        let mut sides: Vec<_> = self.equations.iter().map(|&f| exprs.children(f)).collect();
        sides.retain(|sides| sides.len() == 2);
        for part in sides.iter().flatten().flat_map(|side| exprs.parts(side)) {
            letters.extend(exprs.as_word(*part).unwrap_or_default());
        }
        letters.sort_unstable();
        letters.dedup();
        let letters = letters.iter().map(|&c| exprs.word(&[c])).collect::<Checked<Vec<_>>>()?;
        for sides in sides {
            for &letter in &letters {
                let agree = self.derive(Rule::Count, &[&[sides[0], sides[1], letter]])?;
                if self.holds(agree) != Some(true) {
                    self.export(agree);
                }
            }
        }
        for atom in self.atoms()? {
            let fit = self.derive(Rule::Letters, &[&[atom], &letters])?;
            if self.holds(fit) != Some(true) {
                self.correct(fit)?;
            }
        }
        // The round goes on, since these lemmas may be old.
        self.learnt = false;
        Ok(())
    }
}

/// How many pairs it takes until both sides have had the same atoms, and so the same length.
fn balanced<'s>(pairs: impl Iterator<Item = (&'s Symbol, &'s Symbol)>) -> Option<usize> {
    let mut surplus: FxHashMap<Id, i64> = FxHashMap::default();
    for (index, (a, b)) in pairs.enumerate() {
        for (symbol, sign) in [(a, 1), (b, -1)] {
            if let Symbol::Atom(atom) = symbol {
                let count = surplus.entry(*atom).or_default();
                *count += sign;
                if *count == 0 {
                    surplus.remove(atom);
                }
            }
        }
        if surplus.is_empty() {
            return Some(index + 1);
        }
    }
    None
}
