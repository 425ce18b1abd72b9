//! What one reader does with the characters that reach it.
//!
//! A reader keeps what it has yet to read, as in a Nielsen transformation. A replacement guesses at
//! each character whether a match starts there, and a wrong guess fails later. Holding characters
//! back instead would multiply the states of the replacements in a chain.
//!
//! Invariant: a stored place has read all that it can. The rest of the words satisfies it exactly if
//! the whole words satisfy its literal, unless it was widened.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;
use sigmastar_regex::{Class, Re, Replacement};
use smallvec::SmallVec;

use super::network::{Network, Side, Symbol, Task, string_of};
use crate::expr::Exprs;
use crate::tuning::FORCED_DISCOUNT;

/// It follows the last character of a string.
pub const END: u32 = u32::MAX;

/// The number of a [`Place`].
pub type Position = u32;
/// The position of a reader that asks nothing more.
pub const DONE: Position = 0;

type Gram = SmallVec<[u32; 6]>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Control {
    Plain,
    Member(Re),
    Replacing {
        /// What would complete a match that starts at a character that was copied.
        owed: Re,
        /// What completes the present match; empty outside one.
        matching: Re,
        /// Whether its only replacement is made.
        spent: bool,
    },
    /// An equation that only counts the factors of each side, with the last characters of each
    /// that is still open.
    Counting([Option<Gram>; 2]),
}

const AT_REST: Control = Control::Replacing { owed: Re::EMPTY, matching: Re::EMPTY, spent: false };

#[derive(Clone, PartialEq, Eq, Hash)]
struct Place {
    reader: usize,
    control: Control,
    sides: [Side; 2],
}

/// What a place is waiting for.
#[derive(Clone, Copy, Default)]
pub struct Need {
    pub string: usize,
    /// The characters that wait with it.
    pub waiting: usize,
    /// The only character that the string can go on with, if it is a root and an equation says so.
    pub forced: Option<u32>,
    /// A string and the characters that it just copies to that string, as most of a chain does.
    pub copies: Option<(usize, Class)>,
    /// The symbols that it holds beyond those that it began with. They count less if forced.
    pub backlog: usize,
}

/// One way in which a reader goes on.
#[derive(Clone, Default)]
pub struct Move {
    pub to: Position,
    pub written: SmallVec<[u32; 4]>,
    /// Counters that must add up to 0, each with its change.
    pub counts: SmallVec<[(u32, i32); 2]>,
}

pub type Moves = Rc<[Move]>;

pub struct Places<'n> {
    network: &'n Network,
    places: Vec<(Place, Need)>,
    positions: FxHashMap<Place, Position>,
    moves: FxHashMap<(Position, u32, u32), Moves>,
    /// The counter of each factor of each equation. Those of the strings' lengths come first.
    grams: FxHashMap<(usize, Gram), u32>,
}

impl<'n> Places<'n> {
    pub fn new(network: &'n Network) -> Self {
        let done = Place { reader: 0, control: Control::Plain, sides: Default::default() };
        let (positions, moves, grams) = Default::default();
        Places { network, places: vec![(done, Need::default())], positions, moves, grams }
    }

    pub fn need(&self, position: Position) -> &Need {
        &self.places[position as usize].1
    }

    /// The first moves of `reader`, over the constants that it starts with.
    pub fn start(&mut self, exprs: &mut Exprs, reader: usize) -> Result<Moves, Stop> {
        let (sides, mut first) = (self.network.readers[reader].sides.clone(), Move::default());
        let control = match &self.network.readers[reader].task {
            Task::Member(re) => Control::Member(*re),
            Task::Write(_, Some(rule)) if rule.all || !exprs.regexes.nullable(rule.pattern) => {
                AT_REST
            }
            Task::Write(_, Some(rule)) => {
                first.written.extend_from_slice(&rule.with);
                Control::Plain
            }
            _ => Control::Plain,
        };
        self.settle(exprs, Place { reader, control, sides }, first)
    }

    /// The moves once `string` goes on with `letter`, or ends.
    pub fn feed(
        &mut self,
        exprs: &mut Exprs,
        from: Position,
        (string, letter): (usize, u32),
    ) -> Result<Moves, Stop> {
        if let Some(known) = self.moves.get(&(from, string as u32, letter)) {
            return Ok(known.clone());
        }
        let mut place = self.places[from as usize].0.clone();
        for side in &mut place.sides {
            for symbol in std::mem::take(side) {
                match (string_of(symbol) == Some(string), letter) {
                    (true, END) => {}
                    (true, _) => side.extend([letter as Symbol, symbol]),
                    (false, _) => side.push(symbol),
                }
            }
        }
        let moves = self.settle(exprs, place, Move::default())?;
        self.moves.insert((from, string as u32, letter), moves.clone());
        Ok(moves)
    }

    /// Moves that ask less than the place does, and hold less, if there are such. An equation goes
    /// on to count its factors of `gram` characters, or only the length if that is 0.
    pub fn widen(
        &mut self,
        exprs: &mut Exprs,
        from: Position,
        gram: usize,
    ) -> Result<Option<Moves>, Stop> {
        let place = &self.places[from as usize].0;
        Ok(match (&self.network.readers[place.reader].task, &place.control) {
            (Task::Member(_) | Task::Distinct, _) => Some(Rc::new([Move::default()])),
            (Task::Equal, Control::Plain) => {
                let padding = Some(Gram::from_elem(END, gram));
                let control = Control::Counting([padding.clone(), padding]);
                Some(self.settle(exprs, Place { control, ..place.clone() }, Move::default())?)
            }
            _ => None,
        })
    }

    fn settle(&mut self, exprs: &mut Exprs, place: Place, so_far: Move) -> Result<Moves, Stop> {
        let (mut open, mut moves, network) = (vec![(place, so_far)], Vec::new(), self.network);
        while let Some((mut place, mut step)) = open.pop() {
            exprs.budget.spend(12 + place.sides.iter().map(Side::len).sum::<usize>() / 4)?;
            let task = &network.readers[place.reader].task;
            let satisfied = match (task, &place.control) {
                (_, Control::Counting(_)) => self.count(&mut place, &mut step).then_some(true),
                (Task::Equal | Task::Distinct, _) => {
                    compare(&mut place.sides).map(|equal| equal == matches!(task, Task::Equal))
                }
                (_, Control::Member(Re::ALL)) => Some(true),
                _ => match place.sides[0].first().map(|&symbol| u32::try_from(symbol)) {
                    Some(Ok(letter)) => {
                        place.sides[0].remove(0);
                        for (control, written) in read(exprs, task, &place.control, letter)? {
                            let mut step = step.clone();
                            step.written.extend(written);
                            open.push((Place { control, ..place.clone() }, step));
                        }
                        continue;
                    }
                    Some(Err(_)) => None,
                    None => {
                        step.written.extend(matches!(task, Task::Write(..)).then_some(END));
                        Some(match place.control {
                            Control::Member(re) => exprs.regexes.nullable(re),
                            Control::Replacing { matching, .. } => matching == Re::EMPTY,
                            _ => true,
                        })
                    }
                },
            };
            match satisfied {
                Some(true) => moves.push(step),
                Some(false) => {}
                None => moves.push(Move { to: self.position(exprs, place)?, ..step }),
            }
        }
        // Branches of an automaton that meet again are one move.
        moves.sort_unstable_by_key(|step| step.to);
        moves.dedup_by(|a, b| (a.to, &a.written, &a.counts) == (b.to, &b.written, &b.counts));
        Ok(moves.into())
    }

    /// Counts the factors that end in the characters at hand. Returns whether both sides have ended.
    fn count(&mut self, place: &mut Place, step: &mut Move) -> bool {
        let Control::Counting(windows) = &mut place.control else { return false };
        for ((side, window), sign) in place.sides.iter_mut().zip(windows.iter_mut()).zip([1, -1]) {
            let Some(last) = window else { continue };
            let known = side.iter().take_while(|&&symbol| symbol >= 0).count();
            let letters: Vec<u32> = side.drain(..known).map(|c| c as u32).collect();
            let padding = if side.is_empty() { last.len().saturating_sub(1) } else { 0 };
            for letter in letters.into_iter().chain(std::iter::repeat_n(END, padding)) {
                last.push(letter);
                last.remove(0);
                let next = (self.network.strings.len() + self.grams.len()) as u32;
                let counter = self.grams.entry((place.reader, last.clone())).or_insert(next);
                step.counts.push((*counter, sign));
            }
            // The oldest character is in no later factor.
            last.iter_mut().take(1).for_each(|oldest| *oldest = END);
            window.take_if(|_| side.is_empty());
        }
        windows.iter().all(Option::is_none)
    }

    fn position(&mut self, exprs: &mut Exprs, place: Place) -> Result<Position, Stop> {
        if let Some(&known) = self.positions.get(&place) {
            return Ok(known);
        }
        let (reader, position) =
            (&self.network.readers[place.reader], self.places.len() as Position);
        let size = |sides: &[Side; 2]| sides.iter().map(Side::len).sum::<usize>();
        let backlog = size(&place.sides).saturating_sub(size(&reader.sides));
        let mut lead = place.sides.iter().flat_map(|side| side.iter().take_while(|&&c| c >= 0));
        let mut heads = place.sides.iter().filter_map(|side| string_of(*side.first()?));
        let (string, waiting) = (heads.next().unwrap_or(0), lead.clone().count().max(backlog));
        let forces = matches!(reader.task, Task::Equal) && self.network.writers[string].is_none();
        let forced = lead.next().filter(|_| forces).map(|&c| c as u32);
        let backlog = if forced.is_some() { backlog / FORCED_DISCOUNT } else { backlog };
        let copies = match &reader.task {
            Task::Write(output, Some(rule))
                if place.control == AT_REST && size(&place.sides) == 1 =>
            {
                let (edges, all) =
                    (exprs.regexes.edges(rule.pattern, exprs.budget)?, exprs.regexes.classes.all());
                Some((
                    *output,
                    edges
                        .iter()
                        .fold(all, |rest, edge| exprs.regexes.classes.minus(rest, edge.class)),
                ))
            }
            _ => None,
        };
        self.places.push((place.clone(), Need { string, waiting, forced, copies, backlog }));
        self.positions.insert(place, position);
        Ok(position)
    }
}

/// Cancels the common prefix. Returns whether the sides are equal, if that is settled.
fn compare(sides: &mut [Side; 2]) -> Option<bool> {
    let shared = sides[0].iter().zip(&sides[1]).take_while(|(a, b)| a == b).count();
    sides.iter_mut().for_each(|side| drop(side.drain(..shared)));
    match (&sides[0][..], &sides[1][..]) {
        ([], []) => Some(true),
        ([], rest) | (rest, []) => rest.iter().any(|&symbol| symbol >= 0).then_some(false),
        ([a, ..], [b, ..]) => (*a >= 0 && *b >= 0).then_some(false),
    }
}

/// The ways to read `letter`, each with what it writes.
fn read(
    exprs: &mut Exprs,
    task: &Task,
    control: &Control,
    letter: u32,
) -> Result<Vec<(Control, Vec<u32>)>, Stop> {
    Ok(match (task, control) {
        (_, &Control::Member(re)) => {
            let edges = exprs.regexes.edges(re, exprs.budget)?;
            let taken = edges.iter().filter(|e| exprs.regexes.classes.contains(e.class, letter));
            taken.map(|edge| (Control::Member(edge.target), Vec::new())).collect()
        }
        (Task::Write(_, Some(rule)), &Control::Replacing { owed, matching, spent }) => {
            replace(exprs, rule, (owed, matching, spent), letter)?
        }
        _ => vec![(Control::Plain, vec![letter])],
    })
}

fn replace(
    exprs: &mut Exprs,
    rule: &Replacement,
    (owed, matching, spent): (Re, Re, bool),
    letter: u32,
) -> Result<Vec<(Control, Vec<u32>)>, Stop> {
    let (budget, regexes) = (exprs.budget, &mut *exprs.regexes);
    let owed = regexes.derive(owed, letter, budget)?;
    if regexes.nullable(owed) {
        return Ok(Vec::new());
    }
    let within = matching != Re::EMPTY;
    let sought = if within || spent { matching } else { rule.pattern };
    let rest = regexes.derive(sought, letter, budget)?;
    let mut ways = Vec::new();
    if rest != Re::EMPTY {
        // A match is the shortest one.
        let matching = if regexes.nullable(rest) { Re::EMPTY } else { rest };
        let written = if within { Vec::new() } else { rule.substitute(letter).into_owned() };
        ways.push((Control::Replacing { owed, matching, spent: !rule.all }, written));
    }
    if !within && !regexes.nullable(rest) {
        let owed = regexes.union(&[owed, rest]);
        ways.push((Control::Replacing { owed, matching, spent }, vec![letter]));
    }
    Ok(ways)
}
