//! The order in which cells are visited.
//!
//! Beside the cells that a refutation must empty there are *probes*: parts of them in which a
//! solution is easier to find, because the lengths are small or fixed. Both get equal steps, and
//! [`Leap`] gets as many as the two together.
//!
//! Invariant: every solution lies in an open cell that is no probe, and every cell gets its turn.
//! That also holds after a cut.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop};

use super::automata::{Automata, Failed};
use super::cell::Cell;
use super::leap::Leap;
use super::search::{Search, Words};
use super::simplify::{Aliases, simplify};
use super::{Answer, Solution, System};

/// How much later a cell is visited than its parent: if the parent's words lie in it or it is the
/// only part, and otherwise.
const DELAYS: [u64; 2] = [1, 3];
/// Steps of leaping before the automaton starts. Most systems need no more.
const FIRST_LEAP: u64 = 1 << 16;
/// Steps for the first visit of a cell. A visit that is cut is repeated later, with four times as many.
const FIRST_STEPS: u64 = 1 << 18;
/// Steps that the probes still get after a solution that is too long to write out. If a value is too
/// large as well, no model may hold it, so they get more, and as many as it took to find that.
const SHORTER_STEPS: [u64; 2] = [1 << 19, 1 << 21];

enum Start {
    Afresh,
    /// With words that may still do.
    From(Arc<Words>),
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
    Parts(Vec<Cell>, Arc<Words>),
}

#[derive(Default)]
struct Agenda {
    cells: Queue,
    probes: Queue,
    /// The lengths of the words that have been made a probe.
    probed: FxHashSet<Vec<usize>>,
    /// The steps of the visits that could write long words out.
    thorough_steps: u64,
    /// The cell of all solutions, until its first probes are made.
    root: Option<Cell>,
    /// The best so far, and the steps of the probes up to which they look for a shorter one.
    solution: Option<(Solution, u64)>,
}

/// What the automaton does next.
enum Stage {
    Start,
    Explore(Box<Agenda>),
    /// It takes in a filter that a word has failed, within so many steps.
    Filter(Failed, u64),
}

/// The work of deciding a [`System`], which goes on after a cut.
pub struct Decision {
    system: System,
    aliases: Aliases,
    leap: Leap,
    automata: Automata,
    stage: Stage,
    /// The steps that leaping has to catch up with.
    due: u64,
    /// Once there is an answer.
    answer: Option<Answer>,
}

impl Decision {
    /// Panics later if the base is out of range.
    pub fn new(mut system: System, budget: &Budget) -> Result<Self, Stop> {
        let aliases = simplify(&mut system, budget)?;
        Ok(Decision {
            leap: Leap::new(&system, budget)?,
            automata: Automata::new(&system),
            system,
            aliases,
            stage: Stage::Start,
            due: FIRST_LEAP,
            answer: None,
        })
    }

    /// Goes on until it has an answer, or a good place to pause after `steps`.
    pub fn run(&mut self, steps: u64, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let start = budget.spent();
        while self.answer.is_none() && budget.spent() - start < steps {
            let before = budget.spent();
            let answer = if self.leap.is_behind(self.due) {
                self.leap.round(&self.system, budget)?
            } else {
                let answer = self.advance(budget)?;
                self.due += budget.spent() - before;
                answer
            };
            self.answer = answer.map(|answer| answer.map(|found| self.aliases.restore(found)));
        }
        Ok(self.answer.clone())
    }

    /// One piece of the automaton's work. It takes in a filter only once a word has failed that.
    fn advance(&mut self, budget: &Budget) -> Result<Option<Answer>, Stop> {
        let search = &Search::new(&self.system, &self.automata.digits, budget);
        match &mut self.stage {
            Stage::Start => {
                let Some(root) = Cell::root(search)? else { return Ok(Some(None)) };
                let mut agenda = Agenda { root: Some(root.clone()), ..Agenda::default() };
                agenda.cells.add(0, root, Start::Afresh);
                self.stage = Stage::Explore(Box::new(agenda));
            }
            Stage::Explore(agenda) if !agenda.is_over() => {
                let had_solution = agenda.solution.is_some();
                agenda.advance(search)?;
                if !had_solution && agenda.solution.as_ref().is_some_and(|best| best.0.is_vast()) {
                    self.due += SHORTER_STEPS[0];
                }
            }
            Stage::Explore(agenda) => {
                let Some((solution, _)) = &agenda.solution else { return Ok(Some(None)) };
                match self.automata.failed(&self.system, &solution.words, budget)? {
                    Some(failed) => self.stage = Stage::Filter(failed, FIRST_LEAP),
                    None => return Ok(Some(Some(solution.clone()))),
                }
            }
            &mut Stage::Filter(failed, steps) => {
                let downwards = steps.ilog2() % 2 == 1;
                let take_in = || self.automata.take_in(&self.system, failed, downwards, budget);
                self.stage = match budget.turn(steps, take_in)? {
                    Some(()) => Stage::Start,
                    None => Stage::Filter(failed, steps.saturating_mul(2)),
                };
            }
        }
        Ok(None)
    }
}

impl Agenda {
    /// Whether there is no solution, or none that is better than the one it has.
    fn is_over(&self) -> bool {
        let is_probed =
            |end| self.root.is_none() && (self.probes.open.is_empty() || self.probes.spent >= end);
        match &self.solution {
            Some((solution, end)) => !solution.is_vast() || is_probed(*end),
            None => self.cells.open.is_empty(),
        }
    }

    fn advance(&mut self, search: &Search) -> Result<(), Stop> {
        if let Some(root) = self.root.as_ref().filter(|_| self.cells.spent > 0) {
            let short = root.short_part(search)?;
            self.probes.add(0, short.clone(), Start::Guessing);
            if short.bounds != root.bounds {
                self.probes.add(1, short, Start::Afresh);
            }
            self.root = None;
            return Ok(());
        }
        let is_probe = self.solution.is_some()
            || (!self.probes.open.is_empty() && self.probes.spent <= self.cells.spent);
        if let Some(solution) = self.visit(search, is_probe)? {
            let end = match solution.values.values().all(Option::is_some) {
                true => self.probes.spent + SHORTER_STEPS[0],
                false => 2 * self.probes.spent + self.cells.spent + SHORTER_STEPS[1],
            };
            self.solution = Some((solution, self.solution.as_ref().map_or(end, |best| best.1)));
        }
        Ok(())
    }

    /// Visits the next cell or probe.
    fn visit(&mut self, search: &Search, is_probe: bool) -> Result<Option<Solution>, Stop> {
        // Writing words out is costly, and vain if there is no solution, so it has half of the steps.
        let thorough =
            2 * self.thorough_steps <= self.cells.spent + self.probes.spent + FIRST_STEPS;
        let queue = if is_probe { &mut self.probes } else { &mut self.cells };
        let Some(first) = queue.open.first_entry() else { return Ok(None) };
        let start = search.budget.spent();
        let found =
            search.budget.turn(first.get().steps, || look(search, first.get(), thorough))?;
        let ((turn, number), visit) = first.remove_entry();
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
