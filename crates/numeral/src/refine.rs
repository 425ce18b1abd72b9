//! Adds rows one at a time, each time one that the present words break.
//!
//! The automaton's states multiply with its rows and tapes, so a search takes only the active rows
//! that are connected to the new one. Independent groups never meet, rows that hold anyway cost
//! nothing, and a small contradiction is found among few rows.
//!
//! Invariant: the values meet every active row.

use std::collections::{BTreeMap, BTreeSet};

use sigmastar_arith::{Int, Var, solve_conjunction};
use sigmastar_base::{Budget, Stop};

use crate::Problem;
use crate::machine::Machine;
use crate::row::{Row, Test, given};
use crate::search::search;
use crate::track::Track;

/// A constant with more bits than this is far.
const FAR_BITS: usize = 16;

/// A word for each tape such that all `rows` hold.
pub(crate) fn solve(
    problem: &Problem,
    mut rows: Vec<Row>,
    budget: &Budget,
) -> Result<Option<Vec<Vec<u8>>>, Stop> {
    let mut state = Refinement {
        base: problem.base,
        tracks: BTreeMap::new(),
        active: BTreeMap::new(),
        values: BTreeMap::new(),
        words: BTreeMap::new(),
        budget,
    };
    for tape in &problem.tapes {
        state.tracks.insert(tape.value, Track::of_tape(tape, problem.base, budget)?);
    }
    // Rows that prune come first. A far bound comes last: it repeats the search for each digit.
    rows.sort_by_cached_key(|row| {
        let vars = row.sum.terms().len();
        let loose = matches!(row.test, Test::AtMost | Test::Gap);
        let has_free = row.vars().any(|var| state.is_free(var));
        (
            loose && has_free,
            loose && row.sum.offset().bits() > FAR_BITS,
            vars > 1,
            loose,
            vars,
            row.steepest(),
        )
    });
    // An upper bound on a tape only ever shortens a search.
    for row in &rows {
        if let [(var, coefficient)] = row.sum.terms()
            && coefficient.is_positive()
            && !matches!(row.test, Test::Multiple(_))
            && state.tracks.contains_key(var)
        {
            state.activate(row);
        }
    }
    for tape in &problem.tapes {
        if !state.solve_around(tape.value)? {
            return Ok(None);
        }
    }
    while let Some(row) = rows.iter().find(|row| !state.meets(row)) {
        budget.spend(rows.len())?;
        if row.vars().any(|var| state.is_free(var)) && state.solve_free(&rows)? {
            continue;
        }
        state.activate(row);
        let Some(var) = row.vars().next() else { return Ok(None) };
        if !state.solve_around(var)? {
            return Ok(None);
        }
    }
    Ok(problem.tapes.iter().map(|tape| state.words.remove(&tape.value)).collect())
}

struct Refinement<'a> {
    base: u32,
    tracks: BTreeMap<Var, Track<'a>>,
    /// The active rows of each variable.
    active: BTreeMap<Var, Vec<&'a Row>>,
    values: BTreeMap<Var, Int>,
    words: BTreeMap<Var, Vec<u8>>,
    budget: &'a Budget,
}

impl<'a> Refinement<'a> {
    fn value(&self, var: Var) -> Int {
        self.values.get(&var).cloned().unwrap_or_default()
    }

    fn is_free(&self, var: Var) -> bool {
        !self.tracks.contains_key(&var)
    }

    fn meets(&self, row: &Row) -> bool {
        match row.test {
            Test::Gap => row.holds(|var| self.words[&var].len().into()),
            _ => row.holds(|var| self.value(var)),
        }
    }

    /// Meets all rows that have a free variable, if the present words allow that.
    fn solve_free(&mut self, rows: &[Row]) -> Result<bool, Stop> {
        let open = rows.iter().filter(|row| row.vars().any(|var| self.is_free(var)));
        let sums = open.flat_map(Row::inequalities);
        let sums: Vec<_> = sums
            .map(|sum| given(&sum, |var| (!self.is_free(var)).then(|| self.value(var))))
            .collect();
        let values = solve_conjunction(&sums, self.budget)?;
        Ok(values.map(|values| self.values.extend(values)).is_some())
    }

    fn activate(&mut self, row: &'a Row) {
        row.vars().for_each(|var| self.active.entry(var).or_default().push(row));
    }

    /// The variables that active rows connect to `seed`, neighbours close together, and the rows.
    fn group(&self, seed: Var) -> (Vec<Var>, Vec<&'a Row>) {
        let (mut vars, mut rows, mut seen) = (Vec::new(), Vec::new(), BTreeSet::from([seed]));
        let mut stack = vec![seed];
        while let Some(var) = stack.pop() {
            vars.push(var);
            for &row in self.active.get(&var).into_iter().flatten() {
                rows.extend((row.vars().next() == Some(var)).then_some(row));
                stack.extend(row.vars().filter(|&other| seen.insert(other)));
            }
        }
        (vars, rows)
    }

    /// Finds new values for the group of `seed`; false if there are none.
    fn solve_around(&mut self, seed: Var) -> Result<bool, Stop> {
        let (vars, rows) = self.group(seed);
        if vars.iter().all(|&var| self.is_free(var)) {
            let sums: Vec<_> = rows.iter().flat_map(|row| row.inequalities()).collect();
            let values = solve_conjunction(&sums, self.budget)?;
            return Ok(values.map(|values| self.values.extend(values)).is_some());
        }
        let signed = Track::signed(self.base);
        let tracks: Vec<(Var, &Track)> =
            vars.iter().map(|&var| (var, self.tracks.get(&var).unwrap_or(&signed))).collect();
        let machine = Machine::new(self.base, &tracks, &rows, self.budget)?;
        let Some(readings) = search(&machine, self.budget)? else { return Ok(false) };
        for reading in readings {
            self.values.insert(reading.var, reading.value(self.base));
            if let Some(track) = self.tracks.get(&reading.var) {
                let word = match reading.measured {
                    true => reading.digits.into_iter().rev().collect(),
                    false => track.word(reading.digits, self.budget)?,
                };
                self.words.insert(reading.var, word);
            }
        }
        debug_assert!(rows.iter().all(|row| self.meets(row)));
        Ok(true)
    }
}
