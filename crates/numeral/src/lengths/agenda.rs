//! The order in which cells are visited.
//!
//! Beside the cells that a refutation must empty there are *probes*: parts of them in which a
//! solution is easier to find, because the lengths are small or fixed. Both get equal steps.
//!
//! Invariant: every solution lies in an open cell that is no probe, and every cell gets its turn.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use sigmastar_base::Stop;

use super::Solution;
use super::cell::Cell;
use super::search::{Search, Words};

/// How much later a cell is visited than its parent: if the parent's words lie in it or it is the
/// only part, and otherwise.
const DELAYS: [u64; 2] = [1, 3];
/// Steps for the first visit of a cell. A visit that is cut is repeated later, with four times as many.
const FIRST_STEPS: u64 = 1 << 20;
/// Steps that the probes still get after a solution that is too long to write out, beyond as many
/// as it took to find that.
const SHORTER_STEPS: u64 = 1 << 22;

enum Start {
    Afresh,
    /// With words that may still do.
    From(Rc<Words>),
    /// With any numbers for the lengths, only to see how long the words then are.
    Guessing,
}

struct Visit {
    cell: Cell,
    start: Start,
    steps: u64,
}

#[derive(Default)]
struct Queue {
    /// By turn, and then by age.
    open: BTreeMap<(u64, u64), Visit>,
    added: u64,
    spent: u64,
}

impl Queue {
    fn add(&mut self, turn: u64, cell: Cell, start: Start) {
        self.added += 1;
        self.open.insert((turn, self.added), Visit { cell, start, steps: FIRST_STEPS });
    }
}

enum Found {
    Nothing,
    Solution(Solution),
    Parts(Vec<Cell>, Rc<Words>),
}

#[derive(Default)]
struct Agenda {
    cells: Queue,
    probes: Queue,
    /// The lengths of the words that have been made a probe.
    probed: FxHashSet<Vec<usize>>,
    /// The steps of the visits that could write long words out.
    thorough_steps: u64,
}

pub(super) fn run(search: &Search) -> Result<Option<Solution>, Stop> {
    let Some(root) = Cell::root(search)? else { return Ok(None) };
    let mut agenda = Agenda::default();
    agenda.cells.add(0, root.clone(), Start::Afresh);
    let mut solution = agenda.visit(search, false)?;
    if solution.as_ref().map_or(!agenda.cells.open.is_empty(), Solution::is_vast) {
        let short = root.short_part(search)?;
        agenda.probes.add(0, short.clone(), Start::Guessing);
        if short.bounds != root.bounds {
            agenda.probes.add(1, short, Start::Afresh);
        }
    }
    while solution.is_none() && !agenda.cells.open.is_empty() {
        let Agenda { cells, probes, .. } = &agenda;
        solution = agenda.visit(search, !probes.open.is_empty() && probes.spent <= cells.spent)?;
    }
    let end = 2 * agenda.probes.spent + agenda.cells.spent + SHORTER_STEPS;
    while solution.as_ref().is_some_and(Solution::is_vast)
        && !agenda.probes.open.is_empty()
        && agenda.probes.spent < end
    {
        solution = agenda.visit(search, true)?.or(solution);
    }
    Ok(solution)
}

impl Agenda {
    /// Visits the next cell or probe.
    fn visit(&mut self, search: &Search, is_probe: bool) -> Result<Option<Solution>, Stop> {
        // Writing words out is costly, and vain if there is no solution, so it has half of the steps.
        let thorough =
            2 * self.thorough_steps <= self.cells.spent + self.probes.spent + FIRST_STEPS;
        let queue = if is_probe { &mut self.probes } else { &mut self.cells };
        let Some(((turn, number), visit)) = queue.open.pop_first() else { return Ok(None) };
        let start = search.budget.spent();
        let found = search.budget.turn(visit.steps, || look(search, &visit, thorough))?;
        queue.spent += search.budget.spent() - start;
        self.thorough_steps += if thorough { search.budget.spent() - start } else { 0 };
        match found {
            Some(Found::Solution(solution)) => return Ok(Some(solution)),
            Some(Found::Nothing) => {}
            Some(Found::Parts(parts, words)) => {
                let alone = parts.len() == 1;
                for part in parts {
                    let inherits = part.admits(&words);
                    let start = if inherits { Start::From(words.clone()) } else { Start::Afresh };
                    queue.add(turn + DELAYS[usize::from(!alone && !inherits)], part, start);
                }
                if self.probed.insert(words.digits.iter().map(Vec::len).collect()) {
                    let like = visit.cell.part_like(search, &words)?;
                    if like.bounds != visit.cell.bounds {
                        self.probes.add(turn, like, Start::Afresh);
                    }
                }
            }
            None => {
                let again = Visit { steps: visit.steps.saturating_mul(4), ..visit };
                queue.open.insert((turn + DELAYS[1], number), again);
            }
        }
        Ok(None)
    }
}

fn look(search: &Search, Visit { cell, start, .. }: &Visit, thorough: bool) -> Result<Found, Stop> {
    let inherited = match start {
        Start::Afresh => None,
        Start::From(words) => Some(words.clone()),
        Start::Guessing => {
            return Ok(search
                .guess(cell)?
                .map_or(Found::Nothing, |words| Found::Parts(Vec::new(), words)));
        }
    };
    let Some(candidate) = search.candidate(cell, inherited)? else { return Ok(Found::Nothing) };
    Ok(match search.fit(cell, &candidate, thorough)? {
        Ok(solution) => Found::Solution(solution),
        Err(split) => Found::Parts(split.parts(search, cell)?, candidate.words),
    })
}
