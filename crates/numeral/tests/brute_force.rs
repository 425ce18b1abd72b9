//! Random problems. Words that are found are checked; a refutation is checked against all short
//! words, or against a solution that the problem was built around.

mod common;
mod random;

use std::collections::BTreeSet;

use common::{accepts, checked, extends, value};
use fastrand::Rng;
use random::{constrain, random_form, random_tape, random_word, short_words};
use sigmastar_arith::Int;
use sigmastar_numeral::{LengthGap, Problem, Tape};

const STEPS: u64 = 50_000_000;

/// The words that `tape` accepts, up to the length with some `limit` words in all.
fn short_values(tape: &Tape, base: u32, limit: usize) -> BTreeSet<Int> {
    let words = short_words(base, limit);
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
            let word = random_word(&mut rng, &mut tape.digits, 25);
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
