//! The kinds of problem that conversions produce. Work is counted in budget steps.

mod common;

use common::checked;
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_numeral::{DigitAutomaton, Problem, Tape};

const STEPS: u64 = 1_000_000;

/// A problem with one tape per pattern. A pattern is a list of digit sets, most significant first,
/// each with an optional `*`; `.` is any digit.
fn problem(base: u32, patterns: &[&str], zero: &[Linear], at_most_zero: &[Linear]) -> Problem {
    let tape = |(index, pattern): (usize, &&str)| {
        let mut digits =
            DigitAutomaton { initial: vec![0], edges: vec![vec![]], accepting: vec![] };
        // The states that the next item may follow.
        let mut ends = vec![0];
        for item in pattern.split(' ').rev() {
            let bit =
                |c: char| if c == '.' { u16::MAX } else { c.to_digit(16).map_or(0, |d| 1 << d) };
            let edge = (item.chars().map(bit).fold(0, |a, b| a | b), digits.edges.len() as u32);
            ends.iter().for_each(|&end| digits.edges[end].push(edge));
            digits.edges.push(if item.ends_with('*') { vec![edge] } else { vec![] });
            ends.retain(|_| item.ends_with('*'));
            ends.push(edge.1 as usize);
        }
        digits.accepting = (0..digits.edges.len()).map(|state| ends.contains(&state)).collect();
        Tape { value: Var::from_index(index), digits, min_len: 0, max_len: None }
    };
    let equalities = zero.iter().flat_map(|sum| [sum.clone(), -sum]);
    let constraints = equalities.chain(at_most_zero.iter().cloned()).collect();
    let tapes = patterns.iter().enumerate().map(tape).collect();
    Problem { base, tapes, constraints, length_gaps: Vec::new() }
}

fn is_sat(base: u32, patterns: &[&str], zero: &[Linear], at_most_zero: &[Linear]) -> bool {
    checked(&problem(base, patterns, zero, at_most_zero), STEPS).is_some()
}

fn ten_to(power: usize) -> Int {
    Int::from(10).pow(power)
}

/// The sum of `factors[i]` times variable `i`, and `offset`.
fn sum<T: Clone + Into<Int>>(factors: &[T], offset: impl Into<Int>) -> Linear {
    let terms = factors.iter().enumerate().map(|(i, c)| (Var::from_index(i), c.clone().into()));
    Linear::from_terms(terms, offset)
}

#[test]
fn residues() {
    assert!(!is_sat(10, &[".* 02468"], &[sum(&[1, -2], -1)], &[]));
    assert!(!is_sat(10, &["0369*"], &[sum(&[1, -3 * 9973], -1)], &[]));
    assert!(is_sat(10, &["123*"], &[sum(&[1, -9973], -5000)], &[]));
    let both = problem(10, &["1 1*"], &[sum(&[1, -7], 0), sum(&[1, 0, -17], 0)], &[]);
    assert_eq!(checked(&both, STEPS), Some(vec![vec![1; 48]]));
    // A power of ten is no multiple of 9973, and leaves 1, 10 or 26 modulo 37.
    assert!(!is_sat(10, &["1 0*"], &[sum(&[1, -9973], 0)], &[]));
    let remainder = |low: i64, high: i64| [sum(&[0, 0, -1], low), sum(&[0, 0, 1], -high)];
    assert!(!is_sat(10, &["1 0*"], &[sum(&[1, -37, -1], 0)], &remainder(11, 25)));
    assert!(is_sat(10, &["1 0*"], &[sum(&[1, -37, -1], 0)], &remainder(11, 26)));
    assert!(is_sat(
        10,
        &["1 .*"],
        &[sum(&[Int::ONE, -ten_to(30) - Int::from(57)], -ten_to(20))],
        &[]
    ));
}

#[test]
fn carries() {
    assert!(!is_sat(10, &["9 9*", ".* 7 .*"], &[sum(&[1, -1], 1)], &[]));
    assert!(!is_sat(2, &["1 0*", "1 0*", ".* 1 .* 1 .* 1 .*"], &[sum(&[1, 1, -1], 0)], &[]));
    assert!(is_sat(2, &["1 0*", "1 1*"], &[sum(&[1, -1], -1)], &[sum(&[0, -1], ten_to(30))]));
}

#[test]
fn five_decimal_tapes() {
    let total = [sum(&[1, 1, 1, 1, -1], 0)];
    let rising =
        [sum(&[1, -1], 1), sum(&[0, 1, -1], 1), sum(&[0, 0, 1, -1], 1), sum(&[-1], ten_to(30))];
    for (whole, sat) in [("2 .* 5 .*", true), ("5 .* 5 .*", false)] {
        let patterns = ["1 13579*", "2468*", ".* 7 .* 7", "9 .* 3", whole];
        assert_eq!(is_sat(10, &patterns, &total, &rising), sat);
    }
    assert!(!is_sat(10, &["012*", "012*", "012*", "012*", ".* 9 .*"], &total, &rising));
    assert!(!is_sat(10, &["0369*", "0369*", "0369*", "0369*", "0369* 1 0369*"], &total, &rising));
    let mixed = [sum(&[3, 5, -7], 11), sum(&[0, 0, 2, 13, -1], ten_to(29))];
    for (third, sat) in [("2 .*", true), ("3 .*", false)] {
        let patterns = ["1 .* 1", "2 .* 2", third, ".* 4 4 .*", "12345*"];
        assert_eq!(is_sat(10, &patterns, &mixed, &rising[3..]), sat);
    }
}

#[test]
fn concatenated_numerals() {
    let joined = sum(&[Int::MINUS_ONE, ten_to(40), ten_to(20), Int::ONE], 0);
    let sevens = sum(&[1, 0, 0, 0, -7], -3);
    for (whole, sat) in [(".* 5 5 .*", true), (".* 9 .*", false)] {
        let patterns = [whole, "1 012345678*", "12345*", "2468*"];
        let mut problem = problem(10, &patterns, &[joined.clone(), sevens.clone()], &[]);
        for tape in &mut problem.tapes[2..] {
            (tape.min_len, tape.max_len) = (20, Some(20));
        }
        assert_eq!(checked(&problem, STEPS).is_some(), sat);
    }
}

#[test]
fn far_length_limits_are_not_walked_to() {
    let mut problem = problem(10, &["0369*"], &[sum(&[1, -3], -1)], &[]);
    (problem.tapes[0].min_len, problem.tapes[0].max_len) = (1 << 40, Some(u64::MAX));
    assert_eq!(checked(&problem, STEPS), None);
}

#[test]
fn a_long_numeral_is_found() {
    let mut problem = problem(10, &["1 .*"], &[sum(&[1, -7], -3)], &[]);
    problem.tapes[0].min_len = 5000;
    assert!(checked(&problem, STEPS).is_some());
}
