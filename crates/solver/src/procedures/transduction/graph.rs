//! The product of all readers: a graph whose edges give one root its next character, or end it.
//!
//! The root is the one that most characters wait for, so that the readers stay in step. Any choice
//! is complete, as a root either ends or goes on.
//!
//! Invariant: unless a state was left out, each solution is a path to the state with nothing open.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;
use sigmastar_regex::{Stretch, Walk};

use super::counts::{Counts, normalise};
use super::network::{Network, Task};
use super::reader::{DONE, END, Move, Moves, Places, Position};
use crate::expr::Exprs;

/// An edge reads a string's number above the bits of a character.
pub const LETTER_BITS: u32 = 18;

/// How closely the graph follows the network.
#[derive(Clone, Copy)]
pub struct Precision {
    /// The greatest backlog of a reader.
    pub backlog: usize,
    /// Beyond it, equations count their factors of this length. Without one, the state is left out.
    pub gram: Option<usize>,
}

/// What the edges record of each string.
#[derive(Clone, Copy, Default)]
pub struct Interest {
    pub word: bool,
    pub length: bool,
}

/// The position of each reader, and then for each root whether it is open.
type State = Vec<Position>;

/// An edge in the making.
#[derive(Clone)]
struct Flight {
    state: State,
    /// Characters on their way: the reader, the string and the character.
    queue: VecDeque<(usize, (usize, u32))>,
    /// The readers from this one on have yet to start.
    started: usize,
    /// Readers whose backlog was too great at some time.
    strained: Vec<usize>,
    word: Vec<u32>,
    counts: Counts,
}

pub struct Graph<'n> {
    network: &'n Network,
    interests: &'n [Interest],
    precision: Precision,
    places: Places<'n>,
    roots: Vec<usize>,
    /// Each state but the start, with the edge that found it.
    states: Vec<(Rc<[Position]>, usize)>,
    numbers: FxHashMap<Rc<[Position]>, usize>,
    explored: usize,
    pub edges: Vec<Stretch<Counts>>,
    /// The first edge into the goal.
    arrival: Option<usize>,
    /// Whether no state was left out, and whether none was widened either.
    pub is_complete: bool,
    pub is_exact: bool,
}

impl<'n> Graph<'n> {
    pub fn new(
        exprs: &mut Exprs,
        network: &'n Network,
        interests: &'n [Interest],
        precision: Precision,
    ) -> Result<Self, Stop> {
        let mut graph = Graph {
            network,
            interests,
            precision,
            places: Places::new(network),
            roots: network.roots().collect(),
            states: Vec::new(),
            numbers: FxHashMap::default(),
            explored: 0,
            edges: Vec::new(),
            arrival: None,
            is_complete: true,
            is_exact: true,
        };
        let state = [vec![DONE; network.readers.len()], vec![1; graph.roots.len()]].concat();
        graph.fly(exprs, Walk::START, Flight::new(state, 0))?;
        Ok(graph)
    }

    /// Explores breadth first until the goal is met, and returns what that path reads.
    pub fn shortest(
        &mut self,
        exprs: &mut Exprs,
        letters: &[u32],
    ) -> Result<Option<Vec<u32>>, Stop> {
        while self.arrival.is_none() && self.advance(exprs, letters)? {}
        let earlier = |&edge: &usize| Some(self.states[self.edges[edge].from.checked_sub(1)?].1);
        let path: Vec<usize> = std::iter::successors(self.arrival, earlier).collect();
        let word = path.iter().rev().flat_map(|&edge| &self.edges[edge].word);
        Ok(self.arrival.map(|_| word.copied().collect()))
    }

    /// Finds the edges of one more state. False if none is left.
    pub fn advance(&mut self, exprs: &mut Exprs, letters: &[u32]) -> Result<bool, Stop> {
        let Some((state, _)) = self.states.get(self.explored).cloned() else { return Ok(false) };
        self.explored += 1;
        let (readers, (root, forced)) = (self.network.readers.len(), self.next_root(&state));
        for &letter in
            [END].iter().chain(if forced.is_some() { forced.as_slice() } else { letters })
        {
            let mut flight = Flight::new(state.to_vec(), readers);
            flight.state[readers + root] = Position::from(letter != END);
            self.send(&mut flight, self.roots[root], letter);
            self.fly(exprs, self.explored, flight)?;
        }
        Ok(true)
    }

    /// The position among the roots of an open one, and its next character if that is known.
    fn next_root(&self, state: &[Position]) -> (usize, Option<u32>) {
        let (positions, open) = state.split_at(self.network.readers.len());
        let needs = positions.iter().filter(|&&at| at != DONE).map(|&at| self.places.need(at));
        let Some(need) = needs.rev().max_by_key(|need| (need.forced.is_some(), need.waiting))
        else {
            return (open.iter().position(|&is_open| is_open == 1).unwrap_or(0), None);
        };
        let mut string = need.string;
        while let Some(writer) = self.network.writers[string] {
            string = self.places.need(positions[writer]).string;
        }
        (self.roots.partition_point(|&root| root < string), need.forced)
    }

    fn send(&self, flight: &mut Flight, string: usize, letter: u32) {
        let Interest { word, length } = self.interests[string];
        if letter != END {
            flight.word.extend(word.then_some((string as u32) << LETTER_BITS | letter));
            flight.counts.extend(length.then_some((string as u32, 1)));
        }
        let audience = self.network.audience[string].iter();
        flight.queue.extend(audience.map(|&reader| (reader, (string, letter))));
    }

    /// Delivers all that is on its way, in each way that the readers allow.
    fn fly(&mut self, exprs: &mut Exprs, from: usize, flight: Flight) -> Result<(), Stop> {
        let mut flights = vec![flight];
        while let Some(mut flight) = flights.pop() {
            exprs.budget.spend(16 + flight.state.len() / 8 + flight.queue.len())?;
            loop {
                exprs.budget.spend(1)?;
                let Some((reader, moves)) = self.next_moves(exprs, &mut flight)? else {
                    break self.land(exprs, from, flight)?;
                };
                let Some((last, others)) = moves.split_last() else { break };
                for step in others {
                    flights.push(flight.clone());
                    flights.last_mut().into_iter().for_each(|other| self.take(other, reader, step));
                }
                self.take(&mut flight, reader, last);
            }
        }
        Ok(())
    }

    /// The next reader that has something to do, and its moves.
    fn next_moves(
        &mut self,
        exprs: &mut Exprs,
        flight: &mut Flight,
    ) -> Result<Option<(usize, Moves)>, Stop> {
        if flight.started < self.network.readers.len() {
            flight.started += 1;
            return Ok(Some((flight.started - 1, self.places.start(exprs, flight.started - 1)?)));
        }
        while let Some((reader, event)) = flight.queue.pop_front() {
            exprs.budget.spend(1)?;
            let (at, letter) = (flight.state[reader], event.1);
            match self.places.need(at).copies {
                Some((output, class))
                    if letter != END && exprs.regexes.classes.contains(class, letter) =>
                {
                    self.send(flight, output, letter)
                }
                _ if at == DONE => {}
                _ => return Ok(Some((reader, self.places.feed(exprs, at, event)?))),
            }
        }
        while let Some(reader) = flight.strained.pop() {
            let at = flight.state[reader];
            if self.places.need(at).backlog > self.precision.backlog {
                let widened = self.precision.gram.map(|gram| self.places.widen(exprs, at, gram));
                let moves = widened.transpose()?.flatten();
                (self.is_exact, self.is_complete) = (false, self.is_complete && moves.is_some());
                return Ok(Some((reader, moves.unwrap_or_default())));
            }
        }
        Ok(None)
    }

    fn take(&self, flight: &mut Flight, reader: usize, step: &Move) {
        flight.state[reader] = step.to;
        flight.counts.extend_from_slice(&step.counts);
        if self.places.need(step.to).backlog > self.precision.backlog {
            flight.strained.push(reader);
        }
        if let Task::Write(string, _) = self.network.readers[reader].task {
            step.written.iter().for_each(|&letter| self.send(flight, string, letter));
        }
    }

    fn land(&mut self, exprs: &Exprs, from: usize, flight: Flight) -> Result<(), Stop> {
        let Flight { state, word, mut counts, .. } = flight;
        exprs.budget.spend(8 + counts.len())?;
        normalise(&mut counts);
        let to = if state.iter().all(|&at| at == DONE) {
            self.arrival.get_or_insert(self.edges.len());
            Walk::GOAL
        } else if let Some(&known) = self.numbers.get(&state[..]) {
            known
        } else {
            let state: Rc<[Position]> = state.into();
            self.states.push((state.clone(), self.edges.len()));
            self.numbers.insert(state, self.states.len());
            self.states.len()
        };
        // Most characters do just what the one before them did.
        let repeats =
            |last: &Stretch<Counts>| (last.from, last.to, &last.counts) == (from, to, &counts);
        if !self.edges.last().is_some_and(repeats) {
            self.edges.push(Stretch { from, to, word, counts });
        }
        Ok(())
    }
}

impl Flight {
    fn new(state: State, started: usize) -> Self {
        let (queue, strained, word, counts) = Default::default();
        Flight { state, queue, started, strained, word, counts }
    }
}
