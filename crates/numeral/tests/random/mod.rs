//! Random parts of problems.

use fastrand::Rng;
use sigmastar_arith::{Linear, Var};
use sigmastar_numeral::{DigitAutomaton, Tape};

pub fn random_tape(rng: &mut Rng, index: usize, base: u32) -> Tape {
    let states = rng.u32(1..=4);
    let mut digits = DigitAutomaton::default();
    for state in 0..states {
        digits.initial.extend((state == 0 || rng.u8(..4) == 0).then_some(state));
        digits.accepting.push(state + 1 == states || rng.u8(..4) == 0);
        let mut edges = vec![(rng.u16(1..1 << base), (state + 1).min(states - 1))];
        edges.extend((0..rng.u8(..3)).map(|_| (rng.u16(..1 << base), rng.u32(..states))));
        digits.edges.push(edges);
    }
    let min_len = if rng.bool() { 0 } else { rng.u64(..4) };
    let max_len = (rng.u8(..3) == 0).then(|| (min_len + rng.u64(..5)).saturating_sub(1));
    Tape { value: Var::from_index(index), digits, min_len, max_len }
}

pub fn random_form(rng: &mut Rng, vars: usize, base: u32) -> Linear {
    let base = i64::from(base);
    let choices = [0, 0, 0, 0, 1, 1, 1, 2, 3, 5, 6, base, base * base];
    let mut factor = || choices[rng.usize(..choices.len())] * if rng.bool() { 1 } else { -1 };
    Linear::from_terms((0..vars).map(|index| (Var::from_index(index), factor().into())), 0)
}

/// `sum <= 0`, and often a lower bound too, which is at most 0.
pub fn constrain(rng: &mut Rng, sum: Linear, constraints: &mut Vec<Linear>) {
    let width = [0, 0, 0, 1, 2, 40, -1, -1][rng.usize(..8)];
    constraints.extend((width >= 0).then(|| (-&sum).plus(-width)));
    constraints.push(sum);
}

/// A random walk of fewer than `limit` steps, whose end is made accepting.
pub fn random_word(rng: &mut Rng, automaton: &mut DigitAutomaton, limit: usize) -> Vec<u8> {
    let (mut word, mut state) = (Vec::new(), 0);
    for _ in 0..rng.usize(..limit) {
        let (digits, to) = *rng.choice(&automaton.edges[state]).unwrap();
        let choices: Vec<u8> = (0..16).filter(|d| digits >> d & 1 == 1).collect();
        if let Some(digit) = rng.choice(choices) {
            word.insert(0, digit);
            state = to as usize;
        }
    }
    automaton.accepting[state] = true;
    word
}

/// The shortest words, about `limit` of them.
pub fn short_words(base: u32, limit: usize) -> Vec<Vec<u8>> {
    let mut words = vec![vec![]];
    for at in 0..limit / base as usize {
        words.extend((0..base as u8).map(|d| [&words[at][..], &[d]].concat()).collect::<Vec<_>>());
    }
    words
}
