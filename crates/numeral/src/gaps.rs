//! Differences between lengths as constraints on values, by the paper's encoding of `leqLen`.
//!
//! A tape gets a 1 in front, and a second tape holds the power of the base that this 1 stands for.
//! One word is at most `k` longer than another exactly if its power is at most `base^k` times theirs.
//!
//! Invariant: the value of a marked tape, less its power, is the value of the original tape.

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, Stop};

use crate::{DigitAutomaton, Outcome, Problem, Tape};

const ZERO: u16 = 1 << 0;
const ONE: u16 = 1 << 1;

pub(crate) fn solve(problem: &Problem, budget: &Budget) -> Result<Outcome, Stop> {
    // The encoding doubles the tapes, so it waits until the lengths are seen to matter.
    let mut plain = Problem { length_gaps: Vec::new(), ..problem.clone() };
    let Outcome::Sat(words) = crate::solve(&plain, budget)? else { return Ok(Outcome::Unsat) };
    let len = |tape: usize| words[tape].len() as i64;
    if problem.length_gaps.iter().all(|gap| len(gap.longer) - len(gap.shorter) <= gap.most) {
        return Ok(Outcome::Sat(words));
    }

    let used = problem.constraints.iter().flat_map(Linear::terms).map(|term| term.0);
    let last = used.chain(problem.tapes.iter().map(|tape| tape.value)).map(Var::index).max();
    let power_of = |tape: usize| Var::from_index(last.unwrap_or(0) + 1 + tape);
    let mut marked: Vec<usize> =
        problem.length_gaps.iter().flat_map(|gap| [gap.longer, gap.shorter]).collect();
    marked.sort_unstable();
    marked.dedup();

    let base = Int::from(problem.base);
    for &index in &marked {
        let tape = &mut plain.tapes[index];
        mark(tape);
        let (value, power) = (Linear::var(tape.value), Linear::var(power_of(index)));
        for sum in &mut plain.constraints {
            if let Some(factor) = sum.coefficient(tape.value).cloned() {
                sum.add_scaled(&power, &-factor);
            }
        }
        plain.constraints.extend([&power - &value, (&value - &power.scaled(&base)).plus(1)]);
        let digits = DigitAutomaton {
            initial: vec![0],
            accepting: vec![false, true],
            edges: vec![vec![(ZERO, 0), (ONE, 1)], Vec::new()],
        };
        plain.tapes.push(Tape { value: power_of(index), digits, min_len: 0, max_len: None });
    }
    for gap in &problem.length_gaps {
        let [longer, shorter] =
            [(gap.longer, -gap.most), (gap.shorter, gap.most)].map(|(tape, shift)| {
                Linear::var(power_of(tape)).scaled(&base.pow(shift.max(0) as usize))
            });
        plain.constraints.push(&longer - &shorter);
    }
    let Outcome::Sat(mut words) = crate::solve(&plain, budget)? else { return Ok(Outcome::Unsat) };
    words.truncate(problem.tapes.len());
    for index in marked {
        words[index].remove(0);
    }
    Ok(Outcome::Sat(words))
}

/// Puts a 1 before each word of `tape`.
fn mark(tape: &mut Tape) {
    let digits = &mut tape.digits;
    let end = digits.accepting.len() as u32;
    for (accepting, edges) in digits.accepting.iter_mut().zip(&mut digits.edges) {
        edges.extend(std::mem::take(accepting).then_some((ONE, end)));
    }
    digits.accepting.push(true);
    digits.edges.push(Vec::new());
    tape.min_len = tape.min_len.saturating_add(1);
    tape.max_len = tape.max_len.map(|max| max.saturating_add(1));
}
