//! Random problems. Words that are found are checked; a refutation is checked against all short
//! words, or against a solution that the problem was built around.

mod common;

use std::collections::BTreeSet;

use common::{accepts, checked, extends, sum, value};
use fastrand::Rng;
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_numeral::{DigitAutomaton, LengthGap, Problem, Tape};

const STEPS: u64 = 50_000_000;

fn random_tape(rng: &mut Rng, index: usize, base: u32) -> Tape {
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

fn random_form(rng: &mut Rng, vars: usize, base: u32) -> Linear {
    let base = i64::from(base);
    let choices = [0, 0, 0, 0, 1, 1, 1, 2, 3, 5, 6, base, base * base];
    let mut factor = || choices[rng.usize(..choices.len())] * if rng.bool() { 1 } else { -1 };
    sum(&(0..vars).map(|_| factor()).collect::<Vec<_>>(), 0)
}

/// `sum <= 0`, and often a lower bound too, which is at most 0.
fn constrain(rng: &mut Rng, sum: Linear, constraints: &mut Vec<Linear>) {
    let width = [0, 0, 0, 1, 2, 40, -1, -1][rng.usize(..8)];
    constraints.extend((width >= 0).then(|| (-&sum).plus(-width)));
    constraints.push(sum);
}

/// The words that `tape` accepts, up to the length with some `limit` words in all.
fn short_values(tape: &Tape, base: u32, limit: usize) -> BTreeSet<Int> {
    let mut words = vec![vec![]];
    for at in 0..limit / base as usize {
        words.extend((0..base as u8).map(|d| [&words[at][..], &[d]].concat()).collect::<Vec<_>>());
    }
    words.iter().filter(|word| accepts(tape, word)).map(|word| value(word, base)).collect()
}

#[test]
fn refutations_agree_with_enumeration() {
    let mut answers = [0; 2];
    for seed in 0..1500 {
        let mut rng = Rng::with_seed(seed);
        let base = [2, 2, 3, 4, 10][rng.usize(..5)];
        let tapes: Vec<Tape> =
            (0..rng.usize(1..=3)).map(|i| random_tape(&mut rng, i, base)).collect();
        let vars = tapes.len() + rng.usize(..3);
        let mut constraints = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            let sum = random_form(&mut rng, vars, base).plus(rng.i64(-20..=20));
            constrain(&mut rng, sum, &mut constraints);
        }
        let problem = Problem { base, tapes, constraints, length_gaps: Vec::new() };
        let sat = checked(&problem, STEPS).is_some();
        answers[usize::from(sat)] += 1;
        if !sat {
            let mut points = vec![vec![]];
            for tape in &problem.tapes {
                let values = short_values(tape, base, [600, 62, 20][problem.tapes.len() - 1]);
                let longer = |p: &Vec<Int>| {
                    values.iter().map(|v| [p, &[v.clone()][..]].concat()).collect::<Vec<_>>()
                };
                points = points.iter().flat_map(longer).collect();
            }
            assert!(!points.iter().any(|point| extends(&problem, point)), "seed {seed}");
        }
    }
    assert!(answers.iter().all(|&count| count > 300), "{answers:?}");
}

#[test]
fn planted_long_solutions_are_not_refuted() {
    for seed in 0..600 {
        let mut rng = Rng::with_seed(seed);
        let base = [2, 3, 6, 10][rng.usize(..4)];
        let (mut tapes, mut planted, mut lens) = (Vec::new(), Vec::new(), Vec::new());
        for index in 0..rng.usize(1..=3) {
            let mut tape = random_tape(&mut rng, index, base);
            let (mut word, mut state) = (Vec::new(), 0);
            for _ in 0..rng.usize(..25) {
                let (digits, to) = *rng.choice(&tape.digits.edges[state]).unwrap();
                let choices: Vec<u8> = (0..16).filter(|d| digits >> d & 1 == 1).collect();
                if let Some(digit) = rng.choice(choices) {
                    word.insert(0, digit);
                    state = to as usize;
                }
            }
            tape.digits.accepting[state] = true;
            let len = word.len() as u64;
            tape.min_len = [0, len, len / 2][rng.usize(..3)];
            tape.max_len = [None, Some(len), Some(len + 2)][rng.usize(..3)];
            planted.push(value(&word, base));
            lens.push(len as i64);
            tapes.push(tape);
        }
        let mut length_gaps = Vec::new();
        if let [a, b] = lens[..]
            && a.max(b) < 10
        {
            length_gaps.push(LengthGap { longer: 0, shorter: 1, most: a - b });
            length_gaps.push(LengthGap { longer: 1, shorter: 0, most: b - a + rng.i64(0..2) });
        }
        planted.extend((0..rng.usize(..3)).map(|_| Int::from(rng.i64(-999..999))));
        let mut constraints = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            let form = random_form(&mut rng, planted.len(), base.min(3));
            let sum = form.plus(-form.eval(|var| planted[var.index()].clone()));
            constrain(&mut rng, sum, &mut constraints);
        }
        let problem = Problem { base, tapes, constraints, length_gaps };
        assert!(checked(&problem, STEPS).is_some(), "seed {seed}");
    }
}
