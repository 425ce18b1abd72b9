//! Random systems over values and lengths. A solution is checked digit by digit; a refutation
//! against all short words, or against a solution that the system was built around.

mod random;

use fastrand::Rng;
use random::{constrain, random_form, random_tape, random_word, short_words};
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::Budget;
use sigmastar_numeral::lengths::{LengthSet, Numeral, Progression, Shift, System, decide};

const STEPS: u64 = 5_000_000;

fn variable(index: usize) -> Linear {
    Linear::var(Var::from_index(index))
}

/// The first `count` variables are values, and the next `count` their lengths.
fn random_numerals(rng: &mut Rng, count: usize, base: u32) -> System {
    let numeral = |at: usize| {
        let tape = random_tape(rng, at, base);
        Numeral { value: tape.value, length: variable(count + at), digits: tape.digits }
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
    let digits = &numeral.digits;
    let states = word.iter().rfold(digits.initial.clone(), |states, &d| digits.step(&states, d));
    states.iter().any(|&state| digits.accepting[state as usize])
}

fn holds(system: &System, point: &[Int]) -> bool {
    let value = |sum: &Linear| sum.eval(|var| point[var.index()].clone());
    let within = |length: Int, part: &Progression| {
        (part.start <= length && part.last.as_ref().is_none_or(|last| length <= *last))
            && (length - &part.start).mod_floor(&part.step).is_zero()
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
        let part = |_| Progression {
            start: rng.u8(..6).into(),
            step: rng.u8(1..5).into(),
            last: rng.bool().then(|| rng.u8(5..12).into()),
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
        let words: Vec<_> = numerals.map(|n| random_word(&mut rng, &mut n.digits, 60)).collect();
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
