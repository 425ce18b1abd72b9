//! One variable's automaton, with what each state knows of the digits still to come.
//!
//! The *rest* of a variable is its value without the digits already read. Invariant: every edge
//! leads to a state that can accept, and `least <= rest <= most` there.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use sigmastar_arith::Int;
use sigmastar_base::{Budget, Stop};

use crate::{DigitAutomaton, Tape};

/// The state before the first digit.
pub(crate) const START: usize = 0;
/// The state after the word has ended. It reads the zeros that keep the tapes in step.
pub(crate) const ENDED: usize = 1;
/// Bounds on the rest are kept up to this many digits.
pub(crate) const BOUND_DIGITS: usize = 128;

#[derive(Clone, Debug, Default)]
pub(crate) struct State {
    pub edges: Vec<(u16, usize)>,
    /// The rest, if the word may end here.
    pub end: Option<Int>,
    /// Whether reading zeros here for ever is as good as ending.
    pub idles: bool,
    /// The fewest digits to an end.
    pub distance: u64,
    pub least: Option<Int>,
    pub most: Option<Int>,
}

#[derive(Debug)]
pub(crate) struct Track<'a> {
    pub states: Vec<State>,
    pub min_len: u64,
    pub max_len: Option<u64>,
    automaton: Option<&'a DigitAutomaton>,
}

fn all_digits(base: u32) -> u16 {
    u16::MAX >> (16 - base)
}

impl<'a> Track<'a> {
    /// The track of any integer, in radix complement: the rest of a negative one ends as -1.
    pub fn signed(base: u32) -> Self {
        let any = all_digits(base);
        let sign = |state, least, most, end| State {
            edges: vec![(any, state)],
            end: Some(end),
            idles: true,
            distance: 0,
            least,
            most,
        };
        let states = vec![
            State { edges: vec![(any, 2), (any, 3)], distance: 1, ..State::default() },
            State::default(),
            sign(2, Some(Int::ZERO), None, Int::ZERO),
            sign(3, None, Some(Int::MINUS_ONE), Int::MINUS_ONE),
        ];
        Self { states, min_len: 0, max_len: None, automaton: None }
    }

    pub fn of_tape(tape: &'a Tape, base: u32, budget: &Budget) -> Result<Self, Stop> {
        let automaton = &tape.digits;
        let state = |members: &[u32]| {
            let edges = members.iter().flat_map(|&member| &automaton.edges[member as usize]);
            let edges = edges.map(|&(digits, to)| (digits & all_digits(base), to as usize + 2));
            State {
                edges: edges.filter(|edge| edge.0 != 0).collect(),
                end: members.iter().any(|&m| automaton.accepting[m as usize]).then_some(Int::ZERO),
                distance: u64::MAX,
                ..State::default()
            }
        };
        let ended = State { end: Some(Int::ZERO), ..state(&[]) };
        let mut states = vec![state(&automaton.initial), ended];
        states.extend((0..automaton.edges.len() as u32).map(|member| state(&[member])));
        budget.spend(states.iter().map(|state| 10 * (1 + state.edges.len())).sum())?;

        let mut sources = vec![Vec::new(); states.len()];
        for (from, state) in states.iter().enumerate() {
            state.edges.iter().for_each(|&(digits, to)| sources[to].push((digits, from)));
        }
        measure_distances(&mut states, &sources);
        let live: Vec<bool> = states.iter().map(|state| state.distance < u64::MAX).collect();
        for (at, state) in states.iter_mut().enumerate() {
            state.edges.retain(|edge| live[edge.1]);
            state.idles =
                tape.max_len.is_none() && state.edges.iter().any(|e| e.0 & 1 == 1 && e.1 == at);
        }
        let (base, cap) = (Int::from(base), Int::from(base).pow(BOUND_DIGITS));
        bound_below(&mut states, &sources, &base, &cap);
        bound_above(&mut states, &sources, &base, &cap);
        Ok(Self {
            states,
            min_len: tape.min_len,
            max_len: tape.max_len,
            automaton: Some(automaton),
        })
    }

    /// The shortest word of the tape that differs from `digits`, which come least significant
    /// first, only by leading zeros.
    pub fn word(&self, mut digits: Vec<u8>, budget: &Budget) -> Result<Vec<u8>, Stop> {
        let automaton = self.automaton.expect("a word belongs to a tape");
        let significant = digits.iter().rposition(|&digit| digit != 0).map_or(0, |at| at + 1);
        let mut states = automaton.initial.clone();
        let mut len = 0;
        while len < significant || (len as u64) < self.min_len || !automaton.can_end(&states) {
            budget.spend(states.len())?;
            states = automaton.step(&states, digits[len]);
            len += 1;
        }
        digits.truncate(len);
        digits.reverse();
        Ok(digits)
    }
}

/// For each state, the edges that lead to it.
type Sources = [Vec<(u16, usize)>];

fn ends(states: &[State]) -> impl Iterator<Item = usize> {
    (0..states.len()).filter(|&at| states[at].end.is_some())
}

fn measure_distances(states: &mut [State], sources: &Sources) {
    let mut queue: VecDeque<_> = ends(states).map(|at| (at, 0)).collect();
    while let Some((at, distance)) = queue.pop_front() {
        if distance < states[at].distance {
            states[at].distance = distance;
            queue.extend(sources[at].iter().map(|&(_, from)| (from, distance + 1)));
        }
    }
}

/// Dijkstra's algorithm fits, as one more low digit never lowers a value.
fn bound_below(states: &mut [State], sources: &Sources, base: &Int, cap: &Int) {
    let mut heap: BinaryHeap<_> = ends(states).map(|at| Reverse((Int::ZERO, at))).collect();
    while let Some(Reverse((least, at))) = heap.pop() {
        if states[at].least.is_none() {
            for &(digits, from) in &sources[at] {
                let value = &least * base + Int::from(digits.trailing_zeros());
                heap.push(Reverse((value.min(cap.clone()), from)));
            }
            states[at].least = Some(least);
        }
    }
}

/// Bounds the states that reach no cycle, in reverse topological order.
fn bound_above(states: &mut [State], sources: &Sources, base: &Int, cap: &Int) {
    let mut waiting: Vec<usize> = states.iter().map(|state| state.edges.len()).collect();
    let mut ready: Vec<usize> = ends(states).filter(|&at| waiting[at] == 0).collect();
    while let Some(at) = ready.pop() {
        let values = states[at].edges.iter().filter_map(|&(digits, to)| {
            Some(states[to].most.as_ref()? * base + Int::from(digits.ilog2()))
        });
        let most = values.max().unwrap_or_default();
        if most < *cap {
            states[at].most = Some(most);
            for &(_, from) in &sources[at] {
                waiting[from] -= 1;
                ready.extend((waiting[from] == 0).then_some(from));
            }
        }
    }
}
