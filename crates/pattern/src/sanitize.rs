//! Whether replacing every match of one pattern always leaves a string free of another.
//!
//! One automaton reads an input together with marks for where the engine finds a match and where
//! it finds none. The search runs it beside the forbidden pattern, which reads the output.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop};
use sigmastar_regex::Re;

use crate::nfa::Nfa;
use crate::set::Set;
use crate::space::Space;
use crate::syntax::{self, Node, Side, Syntax};
use crate::{Dialect, Error, ErrorKind, Options, PatternError, look, marked, priority, utf16};

const OPEN: u32 = marked::FREE_MARKS[0];
const CLOSE: u32 = marked::FREE_MARKS[1];
/// No match starts here.
const MISS: u32 = marked::FREE_MARKS[2];

/// An input that gets something forbidden past a sanitiser.
#[derive(Debug, PartialEq, Eq)]
pub struct Leak {
    /// A shortest such input.
    pub input: String,
    /// What the sanitiser makes of it.
    pub output: String,
}

/// Looks for an input in which `forbid` has a match once every match of `remove` is replaced by
/// the literal text `with`, in one pass, as the dialect's engine does it. `options.search` is idle.
pub fn find_leak(
    remove: &str,
    with: &str,
    forbid: &str,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Leak>, Error> {
    let [removed, forbidden] = parse_alike([remove, forbid], options)?;
    let refuse = |(why, span)| PatternError::new(ErrorKind::Unsupported, why, remove, span);
    let root = removed.root;
    if matches!(options.dialect, Dialect::Pcre | Dialect::Python)
        && priority::may_prefer_empty(&root)
    {
        // These engines would try again at the same place, for a longer match.
        let why = "replacing is not supported where an empty match can win over a longer one";
        return Err(refuse((why, 0..remove.len())).into());
    }
    let mark = |code: u32| Node::Class(Set::one(code));
    let hit = [mark(OPEN), priority::preferred(&root).map_err(refuse)?, mark(CLOSE)];
    // A character is copied after a miss, or after an empty hit, as the search checks.
    let after_hit =
        if root.width().0 == 0 { Node::any().repeat(0, Some(1)) } else { Node::empty() };
    let (hit, miss) = (Node::concat(hit), Node::concat([root.look(Side::Ahead, true), mark(MISS)]));
    let round =
        Node::alt([Node::concat([hit, after_hit]), Node::concat([miss.clone(), Node::any()])]);
    let run = Node::concat([round.repeat(0, None), miss.repeat(0, Some(1))]);
    let run = marked::automaton(&run, budget)?;

    let bad = look::language(&forbidden.root, true, budget)?;
    let universe = if removed.code_units { utf16::units() } else { Set::scalars() };
    let with = utf16::codes(with, removed.code_units);
    let sets = run.labels().cloned().chain([utf16::high_halves(), utf16::low_halves()]).collect();
    let mut space = Space::new(&universe, &[&bad], sets, budget)?;
    let bad = space.load(&bad)?;
    let with_letters = space.alphabet.spell(&with);
    let mut search = Search { space, run, with_letters, dialect: options.dialect };
    let Some(trace) = search.shortest(bad)? else { return Ok(None) };

    let (mut input, mut output) = (Vec::new(), Vec::new());
    for event in trace {
        match event {
            Event::Copy(c) => [&mut input, &mut output].into_iter().for_each(|text| text.push(c)),
            Event::Drop(c) => input.push(c),
            Event::Insert => output.extend(&with),
            Event::Nothing => {}
        }
    }
    Ok(Some(Leak { input: utf16::text(input), output: utf16::text(output) }))
}

/// Reads both patterns over one kind of character: if one implies JavaScript's `u`, both have it.
fn parse_alike(patterns: [&str; 2], options: &Options) -> Result<[Syntax; 2], PatternError> {
    let both = [syntax::parse(patterns[0], options)?, syntax::parse(patterns[1], options)?];
    if both[0].code_units == both[1].code_units {
        return Ok(both);
    }
    parse_alike(patterns, &Options { flags: format!("{}u", options.flags), ..options.clone() })
}

/// Where the engine's loop of matching and copying stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    /// About to try a match, maybe at the very end of the previous one.
    Seeking {
        adjacent: bool,
    },
    /// In a match that is empty so far.
    Opened {
        adjacent: bool,
    },
    Matching,
    /// About to copy one character, or to end.
    Copying,
}

#[derive(Clone, Copy)]
enum Event {
    Copy(u32),
    Drop(u32),
    Insert,
    Nothing,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    run: usize,
    phase: Phase,
    /// What the rest of the output must be for it to be forbidden.
    bad: Re,
    /// Whether the input so far ends in the first half of a character.
    halfway: bool,
}

struct Search<'a> {
    space: Space<'a>,
    run: Nfa,
    with_letters: Vec<u32>,
    dialect: Dialect,
}

impl Search<'_> {
    /// The events of a shortest input that ends in `bad`, and of those the most readable.
    fn shortest(&mut self, bad: Re) -> Result<Option<Vec<Event>>, Stop> {
        let start =
            State { run: 0, phase: Phase::Seeking { adjacent: false }, bad, halfway: false };
        let mut visits = vec![(start, 0, Event::Nothing)];
        let mut queue = BinaryHeap::from([Reverse((0u64, 0u64, 0))]);
        let mut settled = FxHashSet::default();
        while let Some(Reverse((len, ugliness, index))) = queue.pop() {
            let state = visits[index].0;
            if !settled.insert(state) {
                continue;
            }
            let ended = state.phase == Phase::Copying && self.run.states[state.run].accepts;
            if ended && !state.halfway && self.space.regexes.nullable(state.bad) {
                let back = std::iter::successors(Some(index), |&i| (i > 0).then(|| visits[i].1));
                let mut trace: Vec<_> = back.map(|i| visits[i].2).collect();
                trace.reverse();
                return Ok(Some(trace));
            }
            for (next, event, letter) in self.moves(state)? {
                self.space.budget.spend(4)?;
                let (len, ugliness) =
                    letter.map_or((len, ugliness), |l| (len + 1, ugliness + u64::from(l)));
                queue.push(Reverse((len, ugliness, visits.len())));
                visits.push((next, index, event));
            }
        }
        Ok(None)
    }

    /// Each next state, with what happens on the way and the letter of input that is read.
    fn moves(&mut self, state: State) -> Result<Vec<(State, Event, Option<u32>)>, Stop> {
        let mut moves = Vec::new();
        for (label, run) in self.run.states[state.run].edges.clone() {
            for mark in [OPEN, CLOSE, MISS].into_iter().filter(|&mark| label.contains(mark)) {
                let (phase, inserts) = match (state.phase, mark) {
                    (Phase::Seeking { adjacent }, OPEN) => (Phase::Opened { adjacent }, false),
                    (Phase::Seeking { .. }, MISS) => (Phase::Copying, false),
                    (Phase::Matching, CLOSE) => (Phase::Seeking { adjacent: true }, true),
                    // Rust and Go skip an empty match that touches the previous one.
                    (Phase::Opened { adjacent }, CLOSE) => (
                        Phase::Copying,
                        !adjacent || !matches!(self.dialect, Dialect::Rust | Dialect::Go),
                    ),
                    _ => continue,
                };
                let written = if inserts { &self.with_letters[..] } else { &[] };
                let bad = written.iter().try_fold(state.bad, |re, &l| self.space.derive(re, l))?;
                let event = if inserts { Event::Insert } else { Event::Nothing };
                moves.push((State { run, phase, bad, ..state }, event, None));
            }
            for letter in self.space.alphabet.letters(&label).chars() {
                let c = self.space.alphabet.best(letter);
                if state.halfway != (0xDC00..0xE000).contains(&c) {
                    continue;
                }
                let read = State { run, halfway: (0xD800..0xDC00).contains(&c), ..state };
                match state.phase {
                    Phase::Seeking { .. } => {}
                    Phase::Opened { .. } | Phase::Matching => {
                        moves.push((
                            State { phase: Phase::Matching, ..read },
                            Event::Drop(c),
                            Some(letter),
                        ));
                    }
                    Phase::Copying => {
                        let phase = Phase::Seeking { adjacent: false };
                        let edges = self.space.edges(state.bad)?;
                        let taken = edges.iter().filter(|(letters, _)| letters.contains(letter));
                        moves.extend(taken.map(|&(_, bad)| {
                            (State { phase, bad, ..read }, Event::Copy(c), Some(letter))
                        }));
                    }
                }
            }
        }
        Ok(moves)
    }
}
