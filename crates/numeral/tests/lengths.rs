//! Random systems over values and lengths. A solution is checked digit by digit; a refutation
//! against all short words, or against a solution that the system was built around.

mod random;

use std::sync::Arc;

use fastrand::Rng;
use random::{constrain, random_form, random_tape, random_word, short_words};
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Budget, UBig};
use sigmastar_numeral::DigitAutomaton;
use sigmastar_numeral::lengths::{Decision, Filter, LengthSet, Numeral, Shift, System, decide};
use sigmastar_regex::Progression;

const STEPS: u64 = 5_000_000;

fn variable(index: usize) -> Linear {
    Linear::var(Var::from_index(index))
}

/// The first `count` variables are values, and the next `count` their lengths.
fn random_numerals(rng: &mut Rng, count: usize, base: u32) -> System {
    let numeral = |at: usize| {
        let tape = random_tape(rng, at, base);
        let (length, digits) = (variable(count + at), tape.digits.into());
        Numeral { value: tape.value, length, digits, filters: Vec::new() }
    };
    System { base, numerals: (0..count).map(numeral).collect(), ..System::default() }
}

/// The values of `words`, and then their lengths.
fn point(base: u32, words: &[&[u8]]) -> Vec<Int> {
    let value = |word: &&[u8]| {
        word.iter().fold(Int::ZERO, |value, &digit| value * Int::from(base) + Int::from(digit))
    };
    words.iter().map(value).chain(words.iter().map(|word| word.len().into())).collect()
}

fn accepts(numeral: &Numeral, word: &[u8]) -> bool {
    let has = |digits: &DigitAutomaton| {
        let states =
            word.iter().rfold(digits.initial.clone(), |states, &d| digits.step(&states, d));
        states.iter().any(|&state| digits.accepting[state as usize])
    };
    has(&numeral.digits)
        && numeral.filters.iter().all(|filter| has(&filter.digits) != filter.negated)
}

fn holds(system: &System, point: &[Int]) -> bool {
    let value = |sum: &Linear| sum.eval(|var| point[var.index()].clone());
    let within = |length: Int, part: &Progression| {
        let [start, step] = [part.start(), part.step()].map(|n| Int::from(n.clone()));
        (start <= length && part.last().is_none_or(|last| length <= last.clone().into()))
            && (length - start).mod_floor(&step).is_zero()
    };
    let power = |by: &Linear| Int::from(system.base).pow(value(by).to_usize().unwrap());
    system.constraints.iter().all(|sum| !value(sum).is_positive())
        && system.length_sets.iter().all(|s| s.parts.iter().any(|p| within(value(&s.length), p)))
        && system.shifts.iter().all(|s| value(&s.shifted) == value(&s.head) * power(&s.by))
}

/// Whether `system` has a solution, which is checked unless it is too long; `None` if steps run out.
fn checked(system: &System, steps: u64) -> Option<bool> {
    let budget = Budget::unlimited();
    let Some(solution) = budget.turn(steps, || decide(system, &budget)).unwrap()? else {
        return Some(false);
    };
    if solution.words.iter().all(|word| *word.len() < 3000u32.into()) {
        let digits =
            solution.words.iter().map(|word| word.chars().map(|c| c as u8 - b'0').collect());
        let words: Vec<Vec<u8>> = digits.collect();
        let point = point(system.base, &words.iter().map(Vec::as_slice).collect::<Vec<_>>());
        assert!(system.numerals.iter().zip(&words).all(|(n, word)| accepts(n, word)), "{system:?}");
        assert!(holds(system, &point), "{system:?}");
        assert!(
            (0..point.len()).all(|at| solution.value(&variable(at)).as_ref() == Some(&point[at]))
        );
    }
    Some(true)
}

fn has_short_solution(system: &System) -> bool {
    let words = short_words(system.base, [2000, 126, 30][system.numerals.len() - 1]);
    let mut choices: Vec<Vec<&[u8]>> = vec![vec![]];
    for numeral in &system.numerals {
        let own = words.iter().filter(|word| accepts(numeral, word));
        choices = own.flat_map(|w| choices.iter().map(|c| [&c[..], &[&w[..]]].concat())).collect();
    }
    choices.iter().any(|words| holds(system, &point(system.base, words)))
}

fn random_system(rng: &mut Rng, count: usize) -> System {
    let base = [2, 2, 3, 10][rng.usize(..4)];
    let mut system = random_numerals(rng, count, base);
    for _ in 0..rng.usize(1..=2) {
        let sum = random_form(rng, 2 * count, 2).plus(rng.i64(-20..=20));
        constrain(rng, sum, &mut system.constraints);
    }
    if rng.bool() {
        let part = |_| {
            let (start, step) = (rng.u8(..6).into(), rng.u8(1..5).into());
            Progression::up_to(start, step, rng.bool().then(|| rng.u8(5..12).into()))
        };
        let parts = (0..3).map(part).collect();
        system.length_sets.push(LengthSet { length: variable(count), parts });
    }
    system
}

#[test]
fn answers_agree_with_enumeration() {
    let mut answers = [0; 2];
    for seed in 0..600 {
        let system = random_system(&mut Rng::with_seed(seed), 1 + seed as usize % 3);
        let Some(sat) = checked(&system, STEPS) else { continue };
        assert!(sat || !has_short_solution(&system), "seed {seed}");
        answers[usize::from(sat)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 100), "{answers:?}");
    assert!(answers[0] + answers[1] >= 580, "{answers:?}");
}

#[test]
fn a_concatenation_is_refuted_only_if_it_has_no_short_solution() {
    let mut answers = [0; 2];
    for seed in 0..200 {
        let mut system = random_system(&mut Rng::with_seed(seed), 3);
        // The third numeral is the first, followed by the second.
        let [head, tail, whole, _, by, _] = std::array::from_fn(variable);
        let excess = &(&variable(3) + &by) - &variable(5);
        system.constraints.extend([-&excess, excess]);
        system.shifts.push(Shift { shifted: &whole - &tail, head, by, tail });
        if let Some(sat) = checked(&system, STEPS / 5) {
            assert!(sat || !has_short_solution(&system), "seed {seed}");
            answers[usize::from(sat)] += 1;
        }
    }
    assert!(answers.iter().all(|&count| count > 15), "{answers:?}");
}

#[test]
fn planted_long_solutions_are_not_refuted() {
    let mut found = 0;
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let (base, count) = ([2, 3, 10][rng.usize(..3)], rng.usize(1..=2));
        let mut system = random_numerals(&mut rng, count, base);
        let numerals = system.numerals.iter_mut();
        let words: Vec<_> =
            numerals.map(|n| random_word(&mut rng, Arc::make_mut(&mut n.digits), 60)).collect();
        let planted = point(base, &words.iter().map(Vec::as_slice).collect::<Vec<_>>());
        for _ in 0..rng.usize(1..=2) {
            let form = random_form(&mut rng, planted.len(), 2);
            let sum = form.plus(-form.eval(|var| planted[var.index()].clone()));
            constrain(&mut rng, sum, &mut system.constraints);
        }
        let answer = checked(&system, STEPS);
        assert_ne!(answer, Some(false), "seed {seed}");
        found += usize::from(answer.is_some());
    }
    assert!(found >= 190, "{found}");
}

#[test]
fn filters_agree_with_enumeration() {
    let mut answers = [0; 2];
    for seed in 0..400 {
        let mut rng = Rng::with_seed(seed);
        let mut system = random_system(&mut rng, 1 + seed as usize % 2);
        for numeral in &mut system.numerals {
            let digits = random_tape(&mut rng, 0, system.base).digits.into();
            numeral.filters.push(Filter { digits, negated: rng.bool() });
        }
        let Some(sat) = checked(&system, STEPS) else { continue };
        assert!(sat || !has_short_solution(&system), "seed {seed}");
        answers[usize::from(sat)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 40), "{answers:?}");
}

#[test]
fn a_decision_that_is_cut_again_and_again_comes_to_the_same_answer() {
    let mut cuts = 0;
    for seed in 0..300 {
        let system = random_system(&mut Rng::with_seed(seed), 2);
        let Some(expected) = checked(&system, STEPS) else { continue };
        let (budget, mut steps) = (&Budget::unlimited(), 50);
        let mut decision = Decision::new(system, budget).unwrap();
        let answer = loop {
            match budget.turn(steps, || decision.run(u64::MAX, budget)).unwrap().flatten() {
                Some(answer) => break answer,
                None => (cuts, steps) = (cuts + 1, steps + steps / 4),
            }
        };
        assert_eq!(answer.is_some(), expected, "seed {seed}");
    }
    assert!(cuts > 1000, "{cuts}");
}

/// Such words are `0^(3k)` and then 5, so the length is 1 more than a multiple of 3.
#[test]
fn zeros_fill_a_word_that_is_too_long_to_write_out() {
    let edges = vec![vec![(1 << 5, 1)], vec![(1, 2)], vec![(1, 3)], vec![(1, 1)]];
    let accepting = vec![false, true, false, false];
    let digits = DigitAutomaton { initial: vec![0], accepting, edges }.into();
    let numeral =
        Numeral { value: Var::from_index(0), length: variable(1), digits, filters: Vec::new() };
    for (more, is_length) in [(0u8, true), (1, false), (2, false), (3, true)] {
        let length = UBig::from(10u8).pow(30) + more;
        let excess = (&variable(1) - &variable(0)).plus(Int::from(5) - Int::from(length.clone()));
        let (numerals, constraints) = (vec![numeral.clone()], vec![-&excess, excess]);
        let system = System { base: 10, numerals, constraints, ..System::default() };
        let solution = decide(&system, &Budget::unlimited()).unwrap();
        let found = solution.map(|found| (found.words[0].len().clone(), found.value(&variable(0))));
        assert_eq!(found, is_length.then_some((length, Some(5.into()))));
    }
}
