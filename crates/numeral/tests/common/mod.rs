//! The meaning of a problem, written out plainly.

use sigmastar_arith::{Int, Linear, solve_conjunction};
use sigmastar_base::Budget;
use sigmastar_numeral::{Outcome, Problem, Tape, solve};

pub fn accepts(tape: &Tape, word: &[u8]) -> bool {
    let mut states = tape.digits.initial.clone();
    for digit in word.iter().rev() {
        let edges = states.iter().flat_map(|&state| &tape.digits.edges[state as usize]);
        states = edges.filter(|edge| edge.0 >> digit & 1 == 1).map(|edge| edge.1).collect();
        states.sort_unstable();
        states.dedup();
    }
    (tape.min_len..=tape.max_len.unwrap_or(u64::MAX)).contains(&(word.len() as u64))
        && states.iter().any(|&state| tape.digits.accepting[state as usize])
}

pub fn value(word: &[u8], base: u32) -> Int {
    word.iter().fold(Int::ZERO, |value, &digit| value * Int::from(base) + Int::from(digit))
}

/// Whether the variables without a tape can be chosen to fit these values of the tapes.
pub fn extends(problem: &Problem, values: &[Int]) -> bool {
    let mut sums = problem.constraints.clone();
    for (tape, value) in problem.tapes.iter().zip(values) {
        sums.iter_mut().for_each(|sum| sum.substitute(tape.value, &Linear::constant(value)));
    }
    solve_conjunction(&sums, &Budget::unlimited()).unwrap().is_some()
}

/// Solves within `steps`, and checks the words.
pub fn checked(problem: &Problem, steps: u64) -> Option<Vec<Vec<u8>>> {
    let budget = Budget::unlimited();
    let outcome = budget.turn(steps, || solve(problem, &budget)).unwrap();
    println!("{} steps", budget.spent());
    let Outcome::Sat(words) = outcome.unwrap_or_else(|| panic!("too slow: {problem:?}")) else {
        return None;
    };
    assert_eq!(words.len(), problem.tapes.len());
    assert!(problem.tapes.iter().zip(&words).all(|(t, word)| accepts(t, word)), "{problem:?}");
    let len = |tape: usize| words[tape].len() as i64;
    assert!(problem.length_gaps.iter().all(|gap| len(gap.longer) - len(gap.shorter) <= gap.most));
    let values: Vec<Int> = words.iter().map(|word| value(word, problem.base)).collect();
    assert!(extends(problem, &values), "{problem:?}");
    Some(words)
}
