//! The search for an input that a run accepts.
//!
//! Three walks take turns, one in each [`Gait`].
//!
//! Invariant: a walk skips a state only if it has expanded one that accepts all the same inputs,
//! so each walk proves that there is no leak if it runs out of states.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;

use super::debt::{Debt, Thread};
use super::machine::Past;
use super::path::Path;
use super::run::{Run, State};

/// The steps of a walk's first turn. They double up to the second number.
const FIRST_TURN: u64 = 200;
const TURN: u64 = 100_000;
/// The steps that A* has in all, once a leak is known.
const SHORTENING_STEPS: u64 = 10_000_000;
/// The most states that a new one is compared with. Beyond this they are mostly incomparable.
const WIDTH: usize = 64;

pub(super) struct Found {
    pub letters: Vec<u32>,
    pub shortest: bool,
}

pub(super) fn find(run: &mut Run) -> Result<Option<Found>, Stop> {
    let mut walks = [Gait::Forgetful, Gait::Greedy].map(|gait| Walk::new(run, gait));
    let (mut exact, mut turn, mut spent) = (Walk::new(run, Gait::Exact), FIRST_TURN, 0);
    let letters = 'found: loop {
        for walk in walks.iter_mut().filter(|walk| !walk.has_found).chain([&mut exact]) {
            match (walk.go(run, turn)?, walk.gait) {
                (Outcome::Exhausted, _) => return Ok(None),
                (Outcome::Found(letters), Gait::Exact) => {
                    return Ok(Some(Found { letters, shortest: true }));
                }
                (Outcome::Found(letters), Gait::Greedy) => break 'found letters,
                _ => {}
            }
        }
        (spent, turn) = (spent + turn, TURN.min(2 * turn));
    };
    drop(walks);
    // Of two inputs of one length that of A* reads better, but it is not worth a long search.
    let mut outcome = exact.go(run, TURN)?;
    if let Outcome::Paused = outcome {
        exact.limit = letters.len() as u64;
        outcome = exact.go(run, SHORTENING_STEPS.saturating_sub(spent))?;
    }
    Ok(Some(match outcome {
        Outcome::Found(letters) => Found { letters, shortest: true },
        Outcome::Exhausted => Found { letters, shortest: true },
        Outcome::Paused => Found { letters, shortest: false },
    }))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Gait {
    /// A*, which finds a shortest input.
    Exact,
    /// The nearest to acceptance first, which finds a long input much sooner.
    Greedy,
    /// As greedy, but it forgets that a thread must fail unless the forbidden one is like it. It
    /// has far fewer states and accepts more, so an input that it finds means nothing.
    Forgetful,
}

enum Outcome {
    Found(Vec<u32>),
    Exhausted,
    Paused,
}

#[derive(Clone, Copy)]
struct Visit {
    state: State,
    parent: u32,
    letter: u32,
    len: u32,
    /// How many of the letters so far are not printable.
    odd: u32,
}

/// The length of an input, and then how many of its letters are not printable.
type Cost = (u32, u32);

impl Visit {
    fn cost(&self) -> Cost {
        (self.len, self.odd)
    }
}

/// What two states must share to be compared: the winner, the shape of the forbidden thread, the
/// two pasts, and whether they stand in a character.
type Group = (Option<Path>, u32, Past, Past, bool);

/// A state that has been expanded.
struct Rival {
    mask: u64,
    debt: Debt,
    bad: Thread,
    cost: Cost,
}

struct Walk {
    gait: Gait,
    has_found: bool,
    /// Only inputs below this length are sought.
    limit: u64,
    visits: Vec<Visit>,
    queue: BinaryHeap<Reverse<([u64; 4], u32)>>,
    /// The least cost at which each state has been met.
    seen: FxHashMap<State, Cost>,
    rivals: FxHashMap<Group, Vec<Rival>>,
}

impl Walk {
    fn new(run: &Run, gait: Gait) -> Self {
        Self {
            gait,
            has_found: false,
            limit: u64::MAX,
            visits: vec![Visit { state: run.start, parent: 0, letter: 0, len: 0, odd: 0 }],
            queue: BinaryHeap::from([Reverse(([0; 4], 0))]),
            seen: FxHashMap::from_iter([(run.start, (0, 0))]),
            rivals: FxHashMap::default(),
        }
    }

    /// Goes on for about `steps`.
    fn go(&mut self, run: &mut Run, steps: u64) -> Result<Outcome, Stop> {
        let budget = run.machine.budget;
        let (end, mut next) = (budget.spent().saturating_add(steps), Vec::new());
        while budget.spent() < end {
            let Some(Reverse((_, index))) = self.queue.pop().filter(|top| top.0.0[0] < self.limit)
            else {
                return Ok(Outcome::Exhausted);
            };
            let visit = self.visits[index as usize];
            if self.seen[&visit.state] < visit.cost() || !self.admit(run, visit)? {
                continue;
            }
            if run.accepts(visit.state)? {
                self.has_found = true;
                return Ok(Outcome::Found(self.spell(index)));
            }
            for letter in 0..run.machine.alphabet.len() {
                run.step(visit.state, letter, &mut next)?;
                budget.spend(1 + 2 * next.len())?;
                let printable = (0x20..0x7F).contains(&run.machine.alphabet.best(letter));
                let (len, odd) = (visit.len + 1, visit.odd + u32::from(!printable));
                for mut state in next.drain(..) {
                    if self.gait == Gait::Forgetful {
                        // In a match the forbidden thread stands still, so none is in step with it.
                        let like = state.winner.map_or(state.bad.path, |_| Path::END);
                        state.debt = run.machine.debts.narrowed(state.debt, like)?;
                    }
                    self.meet(run, Visit { state, parent: index, letter, len, odd });
                }
            }
        }
        Ok(Outcome::Paused)
    }

    fn is_exact(&self) -> bool {
        self.gait == Gait::Exact
    }

    fn meet(&mut self, run: &Run, visit: Visit) {
        let exact = self.is_exact();
        match self.seen.entry(visit.state) {
            Entry::Occupied(known) if !exact || *known.get() <= visit.cost() => return,
            entry => drop(entry.insert_entry(visit.cost())),
        }
        let ((least, guess), len) = (run.distance(visit.state), u64::from(visit.len));
        // Of equal inputs, the one whose matches come first is taken.
        let copies = u64::from(visit.state.winner.is_none());
        let rank = match exact {
            true => [len + least, visit.odd.into(), least, copies],
            false => [guess, visit.odd.into(), len, copies],
        };
        self.queue.push(Reverse((rank, self.visits.len() as u32)));
        self.visits.push(visit);
    }

    /// Records the state, unless one that owes no more and forbids no less has been expanded.
    fn admit(&mut self, run: &Run, visit: Visit) -> Result<bool, Stop> {
        let (debts, State { winner, debt, input, bad, output, halfway }) =
            (&run.machine.debts, visit.state);
        let group = (winner, debts.paths.shape(bad.path), input, output, halfway);
        let cost = if self.is_exact() { visit.cost() } else { (0, 0) };
        let rivals = self.rivals.entry(group).or_default();
        run.machine.budget.spend(8 + rivals.len())?;
        let new = Rival { mask: debts.mask(debt), debt, bad, cost };
        let beats = |a: &Rival, b: &Rival| {
            a.mask & !b.mask == 0
                && a.cost <= b.cost
                && debts.covers(a.bad, b.bad)
                && debts.implies(b.debt, a.debt)
        };
        // A state that beats one is likely to beat more, so it moves away from being forgotten.
        if let Some(place) = rivals.iter().rposition(|rival| beats(rival, &new)) {
            rivals[place..].rotate_left(1);
            return Ok(false);
        }
        rivals.retain(|rival| !beats(&new, rival));
        if rivals.len() == WIDTH {
            rivals.remove(0);
        }
        rivals.push(new);
        Ok(true)
    }

    fn spell(&self, mut index: u32) -> Vec<u32> {
        let mut letters = Vec::new();
        while index != 0 {
            letters.push(self.visits[index as usize].letter);
            index = self.visits[index as usize].parent;
        }
        letters.reverse();
        letters
    }
}
