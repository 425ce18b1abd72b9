//! The engine's loop of matching and copying as an automaton over the input, with one thread of
//! the forbidden pattern on the output. The replacement is written where a match starts.
//!
//! Invariant: a state accepts the rest of an input exactly if its guesses about the matches come
//! true there, and the forbidden thread succeeds on what is written.

use sigmastar_base::Stop;

use super::debt::{Debt, Thread};
use super::machine::{Machine, Move, Past, Place};
use super::path::Path;
use super::program::{Loop, Op, OpId};
use super::reader::{self, Replacement};
use crate::set::Set;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct State {
    /// Inside a match, what is left of the thread that wins it.
    pub winner: Option<Path>,
    pub debt: Debt,
    pub input: Past,
    pub bad: Thread,
    pub output: Past,
    /// Whether the input so far ends in the first half of a character.
    pub halfway: bool,
}

/// One guess about what happens at a place.
#[derive(Clone, Copy)]
struct Guess {
    /// The thread that consumes the letter. With none, the letter is copied.
    winner: Option<Path>,
    debt: Debt,
    replacements: u8,
}

pub(super) struct Run<'a> {
    pub machine: Machine<'a>,
    pub start: State,
    remove: Path,
    with: Replacement,
    /// Whether a match can start at the start only.
    anchored: bool,
    /// The forbidden thread before its match has begun, if the two patterns are the same.
    waiting_twin: Option<Path>,
    /// Whether neither pattern looks behind.
    forgets: bool,
    guesses: Vec<Guess>,
}

impl<'a> Run<'a> {
    pub fn new(
        mut machine: Machine<'a>,
        remove: OpId,
        with: Vec<u32>,
        bad: OpId,
    ) -> Result<Self, Stop> {
        let program = &mut machine.debts.paths.program;
        let body = program.op(Op::Class(Set::all()));
        let skip = program.op(Op::Loop(Loop { body, min: 0, max: None, greedy: false }));
        let [anchored, bad_anchored] = [remove, bad].map(|op| program.facts(op).anchored);
        let behinds = [remove, bad].map(|op| program.look_behinds(op));
        let [input, output] = [0, 1].map(|side| machine.start(&behinds[side]));
        let mut path = machine.push(bad, Path::END)?;
        if !bad_anchored {
            path = machine.push(skip, path)?;
        }
        let bad_thread = Thread::free(path);
        Ok(Self {
            start: State {
                winner: None,
                debt: Debt::NONE,
                input,
                bad: bad_thread,
                output,
                halfway: false,
            },
            remove: machine.push(remove, Path::END)?,
            with: Replacement::new(with),
            anchored,
            waiting_twin: (remove == bad && !bad_anchored).then_some(path),
            forgets: behinds.iter().all(Vec::is_empty),
            guesses: Vec::new(),
            machine,
        })
    }

    /// Whether the output is forbidden if the input ends here.
    pub fn accepts(&mut self, state: State) -> Result<bool, Stop> {
        let mut ends = Vec::new();
        if !state.halfway {
            self.follow(state, Place::END, &mut ends)?;
        }
        Ok(!ends.is_empty())
    }

    /// Adds to `next` the states after `letter`.
    pub fn step(&mut self, state: State, letter: u32, next: &mut Vec<State>) -> Result<(), Stop> {
        let c = self.machine.alphabet.best(letter);
        if state.halfway == (0xDC00..0xE000).contains(&c) {
            self.follow(State { halfway: (0xD800..0xDC00).contains(&c), ..state }, letter, next)?;
        }
        Ok(())
    }

    fn follow(&mut self, state: State, letter: u32, next: &mut Vec<State>) -> Result<(), Stop> {
        let place = Place { past: state.input, letter };
        self.guesses.clear();
        self.guess(state, place)?;
        for index in 0..self.guesses.len() {
            let Guess { winner, debt, replacements } = self.guesses[index];
            let mut readers = vec![(state.bad, state.output)];
            for _ in 0..replacements {
                readers = self.with.write(&mut self.machine, readers)?;
            }
            if winner.is_none() {
                readers = reader::write(&mut self.machine, &readers, letter)?;
            }
            for (bad, output) in readers {
                let input = self.machine.advance(place)?;
                let target = State { winner, debt, input, bad, output, halfway: state.halfway };
                if !(self.anchored && self.needs_a_match(target)) {
                    next.push(target);
                }
            }
        }
        Ok(())
    }

    fn guess(&mut self, state: State, place: Place) -> Result<(), Stop> {
        let moves = state.winner.map(|winner| self.machine.moves(winner, place)).transpose()?;
        if moves.as_ref().is_some_and(|moves| moves.is_empty()) {
            return Ok(());
        }
        let Some(debt) = self.machine.step_debt(state.debt, place)? else { return Ok(()) };
        let Some(moves) = moves else { return self.seek(debt, false, place) };
        let ended = self.choose(&moves, debt, 0)?;
        ended.into_iter().try_for_each(|debt| self.seek(debt, true, place))
    }

    /// The guesses where the engine tries a match, maybe `adjacent` to the previous one.
    fn seek(&mut self, debt: Debt, adjacent: bool, place: Place) -> Result<(), Stop> {
        let (moves, habits) = (self.machine.moves(self.remove, place)?, self.machine.habits);
        self.miss(&moves, debt, 0)?;
        for debt in self.choose(&moves, debt, 1)? {
            let longer = moves.iter().filter(|it| habits.retries && !it.ends);
            let longer: Vec<_> = longer.copied().collect();
            self.miss(&longer, debt, u8::from(!(adjacent && habits.is_automaton)))?;
            self.choose(&longer, debt, 2)?;
        }
        Ok(())
    }

    /// Guesses that all of `moves` fail.
    fn miss(&mut self, moves: &[Move], debt: Debt, replacements: u8) -> Result<(), Stop> {
        let losers: Vec<_> = moves.iter().map(|it| it.thread).collect();
        let debt = self.machine.debts.with_losers(debt, &losers)?;
        self.guesses.extend(debt.map(|debt| Guess { winner: None, debt, replacements }));
        Ok(())
    }

    /// Guesses that each of `moves` is the first to succeed. Returns the debts of those that end.
    fn choose(
        &mut self,
        moves: &[Move],
        mut debt: Debt,
        replacements: u8,
    ) -> Result<Vec<Debt>, Stop> {
        let (debts, mut ended) = (&mut self.machine.debts, Vec::new());
        for (index, &Move { thread, ends }) in moves.iter().enumerate() {
            if let Some(debt) = debts.both(debt, thread.debt)? {
                if ends {
                    ended.push(debt);
                } else if !debts.rules_out(debt, Thread { debt, ..thread }) {
                    self.guesses.push(Guess { winner: Some(thread.path), debt, replacements });
                }
            }
            if index + 1 < moves.len() {
                let Some(more) = debts.with_losers(debt, &[thread])? else { break };
                debt = more;
            }
        }
        Ok(ended)
    }

    /// Whether the forbidden thread evidently fails if the rest of the input is just copied.
    fn needs_a_match(&self, state: State) -> bool {
        state.winner.is_none()
            && state.input == state.output
            && self.machine.debts.rules_out(state.debt, state.bad)
    }

    /// A length that no accepted input is below, and a guess at the least one.
    pub fn distance(&self, state: State) -> (u64, u64) {
        let least = |path| u64::from(self.machine.debts.paths.least(path));
        let (hit, with) = (least(self.remove), self.with.len() as u64);
        let (winner, bad) = (state.winner.map_or(0, least), least(state.bad.path));
        let waits = self.waiting_twin == Some(state.bad.path);
        let needs_a_match = self.needs_a_match(state);
        let for_output = match hit {
            _ if with <= hit && (needs_a_match || waits && self.forgets) => {
                bad.max(with) + hit - with
            }
            _ if with <= hit => bad,
            // At most two matches start at a letter, and one at the end.
            0 => bad.saturating_sub(with).div_ceil(2 * with + 1),
            _ => (bad * hit).div_ceil(with),
        };
        (winner + for_output, winner + bad + if needs_a_match || waits { hit } else { 0 })
    }
}
