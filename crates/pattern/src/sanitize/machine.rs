//! The steps of threads, in the order in which a backtracking engine tries them.
//!
//! A step knows the next letter and the *past*, which holds for each look-behind the threads that
//! began at all earlier places. So `\b` and its like are settled at once, and a longer look-ahead
//! becomes a debt.
//!
//! Invariant: what a step returns speaks of the text after the letter. At the end of the text no
//! thread moves, so there every debt is paid or dropped.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop, deep};

use super::Habits;
use super::debt::{Debt, Debts, Goal, Thread};
use super::path::{Item, Path, Paths};
use super::program::{Loop, Op, OpId, Program, Table};
use crate::alphabet::Alphabet;

/// Lists of moves up to this length are searched for a repeat, and longer ones hashed.
const SHORT: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Past(u32);

impl Past {
    /// That of a pattern without look-behind.
    pub const NONE: Past = Past(0);
}

/// A place in a text.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub past: Past,
    /// The next letter, or [`Place::END`].
    pub letter: u32,
}

impl Place {
    pub const END: u32 = u32::MAX;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Move {
    pub thread: Thread,
    /// Whether the match ends before the letter, and does not consume it.
    pub ends: bool,
}

pub(super) type Moves = Rc<[Move]>;

pub(super) struct Machine<'a> {
    pub debts: Debts<'a>,
    pub alphabet: &'a Alphabet,
    pub habits: Habits,
    pub budget: &'a Budget,
    /// The body of each look-behind, in ascending order, with its threads.
    pasts: Table<Rc<[(OpId, Goal)]>>,
    stuck: Moves,
    moves: FxHashMap<(Path, Place), Moves>,
    goals: FxHashMap<(Goal, Place), Goal>,
    /// For the body of a look-behind: the goal that it ends here, and its threads that go on.
    behinds: FxHashMap<(OpId, Place), (Goal, Goal)>,
    futures: FxHashMap<Place, Past>,
}

impl<'a> Machine<'a> {
    pub fn new(
        program: Program,
        alphabet: &'a Alphabet,
        habits: Habits,
        budget: &'a Budget,
    ) -> Self {
        let mut pasts = Table::default();
        pasts.add(Rc::from([]));
        Self {
            debts: Debts::new(Paths::new(program), budget),
            alphabet,
            habits,
            budget,
            pasts,
            stuck: Rc::from([]),
            moves: FxHashMap::default(),
            goals: FxHashMap::default(),
            behinds: FxHashMap::default(),
            futures: FxHashMap::default(),
        }
    }

    /// The past at the start of a text, for the look-behinds with these `bodies`.
    pub fn start(&mut self, bodies: &[OpId]) -> Past {
        Past(self.pasts.add(bodies.iter().map(|&body| (body, Goal::MISSED)).collect()).0)
    }

    /// The past after the letter of `place`.
    pub fn advance(&mut self, place: Place) -> Result<Past, Stop> {
        if let Some(&past) = self.futures.get(&place) {
            return Ok(past);
        }
        let trackers = self.pasts[place.past.0].clone();
        let next = trackers.iter().map(|&(body, _)| Ok((body, self.behind(body, place)?.1)));
        let next = next.collect::<Result<_, Stop>>()?;
        let past = Past(self.pasts.add(next).0);
        self.futures.insert(place, past);
        Ok(past)
    }

    fn behind(&mut self, body: OpId, place: Place) -> Result<(Goal, Goal), Stop> {
        if let Some(&known) = self.behinds.get(&(body, place)) {
            return Ok(known);
        }
        let trackers = &self.pasts[place.past.0];
        let earlier = trackers[trackers.partition_point(|tracker| tracker.0 < body)].1;
        let (fresh, mut split) = (Thread::free(self.push(body, Path::END)?), [vec![], vec![]]);
        for &thread in self.debts.threads(earlier).clone().iter().chain([&fresh]) {
            self.step(thread, place, &mut |it| split[usize::from(it.ends)].push(it.thread))?;
        }
        let [going, ending] = split;
        let both = (self.debts.goal(ending)?, self.debts.set(going)?);
        self.behinds.insert((body, place), both);
        Ok(both)
    }

    pub fn push(&mut self, op: OpId, rest: Path) -> Result<Path, Stop> {
        let before = self.debts.paths.len();
        let path = self.debts.paths.push(op, rest);
        self.budget.spend(1 + 4 * (self.debts.paths.len() - before))?;
        Ok(path)
    }

    /// Hands `take` the moves of `thread`, the preferred ones first.
    pub fn step(
        &mut self,
        thread: Thread,
        place: Place,
        take: &mut impl FnMut(Move),
    ) -> Result<(), Stop> {
        let moves = self.moves(thread.path, place)?;
        if !moves.is_empty()
            && let Some(debt) = self.step_debt(thread.debt, place)?
        {
            self.burden(&moves, debt, take)?;
        }
        Ok(())
    }

    fn burden(
        &mut self,
        moves: &[Move],
        debt: Debt,
        take: &mut impl FnMut(Move),
    ) -> Result<(), Stop> {
        self.budget.spend(moves.len())?;
        for &Move { thread, ends } in moves {
            if let Some(debt) = self.debts.both(debt, thread.debt)? {
                take(Move { thread: Thread { debt, ..thread }, ends });
            }
        }
        Ok(())
    }

    /// What is left of `debt` after `place`, unless it cannot be paid.
    pub fn step_debt(&mut self, debt: Debt, place: Place) -> Result<Option<Debt>, Stop> {
        if debt == Debt::NONE {
            return Ok(Some(debt));
        }
        let (miss, meet) = self.debts.parts(debt).clone();
        let miss = self.step_goal(miss, place)?;
        let meet =
            meet.iter().map(|&goal| self.step_goal(goal, place)).collect::<Result<_, _>>()?;
        self.debts.debt(miss, meet)
    }

    fn step_goal(&mut self, goal: Goal, place: Place) -> Result<Goal, Stop> {
        self.budget.spend(1)?;
        if let Some(&known) = self.goals.get(&(goal, place)) {
            return Ok(known);
        }
        let (threads, mut next) = (self.debts.threads(goal).clone(), Vec::new());
        let mut step = |&thread| self.step(thread, place, &mut |it| next.push(it.thread));
        deep(|| threads.iter().try_for_each(&mut step))?;
        let next = self.debts.goal(next)?;
        self.goals.insert((goal, place), next);
        Ok(next)
    }

    /// The moves of a thread without debt, the preferred ones first.
    pub fn moves(&mut self, path: Path, place: Place) -> Result<Moves, Stop> {
        self.budget.spend(1)?;
        let top = self.debts.paths.top(path);
        if let Some((item, _)) = top
            && let Op::Class(set) = &self.debts.paths.program.ops[item.op]
            && (place.letter == Place::END || !set.contains(self.alphabet.best(place.letter)))
        {
            return Ok(self.stuck.clone());
        } else if let Some(known) = self.moves.get(&(path, place)) {
            return Ok(known.clone());
        }
        let mut moves = match top {
            Some((item, rest)) => deep(|| self.work_out(item, rest, place))?,
            None => vec![Move { thread: Thread::DONE, ends: true }],
        };
        self.budget.spend(4 + moves.len())?;
        drop_repeats(&mut moves);
        let moves = if moves.is_empty() { self.stuck.clone() } else { moves.into() };
        self.moves.insert((path, place), moves.clone());
        Ok(moves)
    }

    fn work_out(&mut self, item: Item, rest: Path, place: Place) -> Result<Vec<Move>, Stop> {
        let (goal, negated) = match self.debts.paths.program.ops[item.op].clone() {
            Op::Class(_) => {
                let thread = Thread::free(self.debts.paths.move_on(rest));
                return Ok(vec![Move { thread, ends: false }]);
            }
            Op::Concat(_) => unreachable!("a path holds the parts of a concatenation"),
            Op::Alt(choices) => {
                let paths = choices.iter().map(|&choice| self.push(choice, rest));
                let paths: Vec<_> = paths.collect::<Result<_, _>>()?;
                return self.in_order(paths, place);
            }
            Op::Loop(counts) => {
                let ways = self.ways_on(item, counts, rest)?;
                return self.in_order(ways.into_iter().flatten(), place);
            }
            Op::Ahead { body, negated } => {
                let thread = Thread::free(self.push(body, Path::END)?);
                let goal = self.debts.goal(vec![thread])?;
                (self.step_goal(goal, place)?, negated)
            }
            Op::Behind { body, negated } => (self.behind(body, place)?.0, negated),
        };
        let mut burdened = Vec::new();
        if let Some(debt) = self.debts.demand(goal, negated)? {
            let moves = self.moves(rest, place)?;
            self.burden(&moves, debt, &mut |it| burdened.push(it))?;
        }
        Ok(burdened)
    }

    /// The paths into one more round and out of a loop, the preferred one first.
    fn ways_on(&mut self, item: Item, counts: Loop, rest: Path) -> Result<[Option<Path>; 2], Stop> {
        let Loop { body, min, max, greedy } = counts;
        if item.idle {
            return Ok([(!self.habits.rejects_empty_round).then_some(rest), None]);
        }
        let exit = (item.done >= min).then_some(rest);
        if max.is_some_and(|max| item.done >= max) {
            return Ok([exit, None]);
        }
        let may_idle = self.debts.paths.program.facts(body).least == 0;
        let next = Item {
            op: item.op,
            done: item.done.saturating_add(1).min(max.unwrap_or(min)),
            idle: may_idle && self.habits.watches(item.done, min, max),
        };
        let again = self.debts.paths.push_item(next, rest);
        let round = Some(self.push(body, again)?);
        Ok(if greedy { [round, exit] } else { [exit, round] })
    }

    fn in_order(
        &mut self,
        paths: impl IntoIterator<Item = Path>,
        place: Place,
    ) -> Result<Vec<Move>, Stop> {
        let mut all = Vec::new();
        for path in paths {
            all.extend_from_slice(&self.moves(path, place)?);
        }
        Ok(all)
    }
}

/// A move that has failed once fails again.
fn drop_repeats(moves: &mut Vec<Move>) {
    if moves.len() > SHORT {
        let mut seen = FxHashSet::default();
        return moves.retain(|&it| seen.insert(it));
    }
    for index in (1..moves.len()).rev() {
        if moves[..index].contains(&moves[index]) {
            moves.remove(index);
        }
    }
}
