//! The work in one cell: finding words, and making a solution of them or else a split.
//!
//! Invariant: a candidate meets all of its cell, but for the lengths that its words should have.

use std::collections::BTreeMap;
use std::sync::Arc;

use sigmastar_arith::{Int, Linear, Var, solve_conjunction};
use sigmastar_base::{Budget, Stop};

use super::cell::Cell;
use super::pump::{Pumped, Run};
use super::split::{self, Split};
use super::{Solution, System};
use crate::row::{given, value_of};
use crate::{DigitAutomaton, Outcome, Problem};

/// Values of integer variables. A missing one is 0.
#[derive(Clone, Default)]
pub(super) struct Point(pub BTreeMap<Var, Int>);

impl Point {
    pub fn value(&self, sum: &Linear) -> Int {
        sum.eval(|var| self.0.get(&var).cloned().unwrap_or_default())
    }
}

/// A word for each numeral, the most significant digit first.
pub(super) struct Words {
    pub digits: Vec<Vec<u8>>,
    pub values: Point,
}

pub(super) struct Candidate {
    pub words: Arc<Words>,
    /// The cell's constraints.
    pub sums: Vec<Linear>,
    /// Those, with the values of the words.
    pub given: Vec<Linear>,
    /// A solution of them.
    pub point: Point,
}

/// A numeral with one automaton.
pub(super) struct Numeral {
    pub value: Var,
    pub length: Linear,
    pub digits: Arc<DigitAutomaton>,
}

pub(super) struct Search<'a> {
    pub system: &'a System,
    /// Those of the system, then `base^by` for each shift.
    pub numerals: Vec<Numeral>,
    /// By numeral: the most leading zeros that it can have.
    pub padding: Vec<Option<u64>>,
    /// The index of the first variable that is not in use.
    unused: std::cell::Cell<usize>,
    pub budget: &'a Budget,
}

impl<'a> Search<'a> {
    /// `digits` are the automata of the system's numerals.
    pub fn new(system: &'a System, digits: &[Arc<DigitAutomaton>], budget: &'a Budget) -> Self {
        let (numerals, padding, unused) = (Vec::new(), Vec::new(), system.first_unused().into());
        let mut search = Search { system, numerals, padding, unused, budget };
        for (numeral, digits) in system.numerals.iter().zip(digits.iter().cloned()) {
            let (value, length) = (numeral.value, numeral.length.clone());
            search.numerals.push(Numeral { value, length, digits });
        }
        for shift in &system.shifts {
            let digits = Arc::new(DigitAutomaton::powers());
            let power = Numeral { value: search.fresh(), length: shift.by.plus(1), digits };
            search.numerals.push(power);
        }
        search.padding =
            search.numerals.iter().map(|numeral| numeral.digits.most_leading_zeros()).collect();
        search
    }

    pub fn fresh(&self) -> Var {
        Var::from_index(self.unused.replace(self.unused.get() + 1))
    }

    pub fn power(&self, exponent: usize) -> Int {
        Int::from(self.system.base).pow(exponent)
    }

    /// The position among the numerals of the power that `shift` multiplies by.
    pub fn power_of(&self, shift: usize) -> usize {
        self.system.numerals.len() + shift
    }

    pub fn solve(&self, sums: &[Linear]) -> Result<Option<Point>, Stop> {
        self.budget.spend(100 + 40 * sums.len())?;
        Ok(solve_conjunction(sums, self.budget)?.map(Point))
    }

    pub fn solve_with(&self, sums: &[Linear], more: &[Linear]) -> Result<Option<Point>, Stop> {
        self.solve(&[sums, more].concat())
    }

    /// The `inherited` words if they will do, or else new ones; `None` if the cell is empty.
    pub fn candidate(
        &self,
        cell: &Cell,
        inherited: Option<Arc<Words>>,
    ) -> Result<Option<Candidate>, Stop> {
        if let Some(words) = inherited
            && let Some(candidate) = self.complete(cell, words)?
        {
            return Ok(Some(candidate));
        }
        let Some(words) = self.search(&cell.relaxation(self)?)? else { return Ok(None) };
        Ok(Some(self.complete(cell, words)?.expect("the automaton has met these constraints")))
    }

    /// Words for some one choice of numbers as lengths, which spares the automaton reading those.
    pub fn guess(&self, cell: &Cell) -> Result<Option<Arc<Words>>, Stop> {
        let mut problem = cell.relaxation(self)?;
        let mut sums = problem.constraints.clone();
        let Some(mut point) = self.solve(&sums)? else { return Ok(None) };
        for (at, numeral) in self.numerals.iter().enumerate() {
            let least = numeral.length.plus(-Int::from(cell.min_len(at) + 2));
            point = self.solve_with(&sums, &[least])?.unwrap_or(point);
            sums.extend(is_zero(numeral.length.plus(-point.value(&numeral.length))));
        }
        problem.constraints = sums;
        self.search(&problem)
    }

    fn search(&self, problem: &Problem) -> Result<Option<Arc<Words>>, Stop> {
        let Outcome::Sat(mut digits) = crate::solve(problem, self.budget)? else { return Ok(None) };
        digits.truncate(self.numerals.len());
        Ok(Some(self.words(digits)))
    }

    fn words(&self, digits: Vec<Vec<u8>>) -> Arc<Words> {
        let value =
            |(numeral, word): (&Numeral, _)| (numeral.value, value_of(word, self.system.base));
        let values = Point(self.numerals.iter().zip(&digits).map(value).collect());
        Arc::new(Words { digits, values })
    }

    fn complete(&self, cell: &Cell, words: Arc<Words>) -> Result<Option<Candidate>, Stop> {
        let (sums, magnitudes) = (cell.arithmetic(self), cell.magnitudes(self, &words));
        let known = |var| words.values.0.get(&var).cloned();
        let given: Vec<Linear> =
            sums.iter().chain(&magnitudes).map(|sum| given(sum, known)).collect();
        Ok(self.solve(&given)?.map(|point| Candidate { words, sums, given, point }))
    }

    /// A solution that is made of the candidate, or else the way to split its cell.
    /// Longer words are written out only if `thorough`.
    pub fn fit(
        &self,
        cell: &Cell,
        candidate: &Candidate,
        thorough: bool,
    ) -> Result<Result<Solution, Split>, Stop> {
        let (mut longer, exact) = (None, self.exact(candidate)?);
        // Each turn gives more words their lengths, whose values may then ask for other lengths.
        for _ in 0..=self.numerals.len() {
            let now = longer.as_ref().unwrap_or(candidate);
            let fitting = if longer.is_some() { self.exact(now)? } else { exact.clone() };
            let mut run = Run::new(self, now);
            let plan = match fitting {
                Some(point) => Some((point, usize::MAX)),
                None => run.plan()?,
            };
            let Some((point, segments)) = plan else { break };
            if let Some(split) = split::by_length_set(self, &point) {
                return Ok(Err(split));
            }
            longer = match run.pump(cell, &point, segments)? {
                Pumped::Solution(solution) => return Ok(Ok(solution)),
                Pumped::Words(digits) if thorough => self.complete(cell, self.words(digits))?,
                _ => None,
            };
            if longer.is_none() {
                break;
            }
        }
        let point = exact.as_ref().unwrap_or(&candidate.point);
        if let Some(split) = split::by_length_set(self, point) {
            return Ok(Err(split));
        }
        let by_length =
            if exact.is_some() { None } else { split::by_length(self, cell, candidate)? };
        let choices = by_length.into_iter().chain(split::by_shift(self, cell, candidate, point));
        let simplest = choices.min_by_key(|choice| choice.0);
        Ok(Err(simplest.expect("words that break nothing are a solution").1))
    }

    /// A point at which each length is that of the candidate's word.
    fn exact(&self, candidate: &Candidate) -> Result<Option<Point>, Stop> {
        let lengths = self.numerals.iter().zip(&candidate.words.digits);
        let exact = lengths.flat_map(|(n, word)| is_zero(n.length.plus(-Int::from(word.len()))));
        self.solve_with(&candidate.given, &exact.collect::<Vec<_>>())
    }
}

/// The two constraints which say that `sum` is 0.
pub(super) fn is_zero(sum: Linear) -> [Linear; 2] {
    [-&sum, sum]
}
