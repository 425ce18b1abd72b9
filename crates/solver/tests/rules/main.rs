//! A test for each rewrite rule and lemma schema.
//!
//! A case is one line: the rule's name, and conjuncts on which it fires. They speak of the strings
//! `x y z`, the integers `i j n` and the formulas `p q`, and of constants: the words `u v w`, the
//! characters `c d`, the positive integer `k` and the languages `R S`. `instance` gives these their
//! values in the example, and others at random.

mod instance;

use std::collections::BTreeSet;

use fastrand::Rng;
use instance::Instance;
use sigmastar_solver::Solver;

/// The random instances of each case.
const INSTANCES: usize = 24;

/// Makes a test of each case, and a function that lists them.
macro_rules! cases {
    ($prefix:literal $($name:ident: $conjuncts:literal)*) => {
        pub fn cases() -> Vec<(String, &'static str)> {
            vec![$((super::rule_name($prefix, stringify!($name)), $conjuncts)),*]
        }

        $(#[test]
        fn $name() {
            super::test_rule(&super::rule_name($prefix, stringify!($name)), $conjuncts);
        })*
    };
}

mod lemmas;
mod rewrites;

fn rule_name(prefix: &str, test: &str) -> String {
    format!("{prefix}{}", test.replace('_', "-"))
}

fn cases() -> Vec<(String, &'static str)> {
    [rewrites::cases(), lemmas::cases()].concat()
}

fn uses(solver: &Solver, rule: &str) -> u64 {
    solver.statistics().iter().find(|counter| counter.0 == rule).map_or(0, |counter| counter.1)
}

/// Solves `instance` with both schedules, with `rule` on and off. Returns whether it fired.
fn fires_and_holds(rule: &str, instance: &Instance) -> bool {
    let (mut fired, mut answers) = (false, BTreeSet::new());
    for new in [Solver::default, Solver::eager] {
        let (mut with, mut without) = (new(), new());
        answers.extend(instance.audit(&mut with));
        fired |= uses(&with, rule) > 0;
        if uses(&with, rule) > 0 && without.switch_off(rule) {
            answers.extend(instance.audit(&mut without));
            assert_eq!(uses(&without, rule), 0, "{rule} is off, and fires on {instance}");
        }
    }
    assert!(answers.len() < 2, "both sat and unsat, with or without {rule}: {instance}");
    fired
}

fn test_rule(rule: &str, conjuncts: &str) {
    let rng = &mut Rng::with_seed(0);
    let example = Instance::example(conjuncts, rng);
    assert!(fires_and_holds(rule, &example), "{rule} does not fire on its example");
    let fired = (0..INSTANCES).filter(|_| fires_and_holds(rule, &Instance::random(conjuncts, rng)));
    let fired = fired.count();
    assert!(fired >= INSTANCES / 8, "{rule} fires on only {fired} instances");
}

#[test]
fn each_rule_has_a_case() {
    let rules: BTreeSet<String> = Solver::rules().map(|rule| rule.0.into()).collect();
    let tested: BTreeSet<String> = cases().into_iter().map(|case| case.0).collect();
    assert_eq!(Vec::from_iter(rules.symmetric_difference(&tested)), [""; 0]);
}

/// The solver without one optional rule, or without half of them, may only be slower.
#[test]
fn no_answer_needs_an_optional_rule() {
    let optional: Vec<&str> = Solver::rules().filter(|rule| rule.2).map(|rule| rule.0).collect();
    let (rng, mut compared) = (&mut Rng::with_seed(0), 0);
    for (_, conjuncts) in cases() {
        let (example, mut solver) = (Instance::example(conjuncts, rng), Solver::default());
        let expected = example.solve(&mut solver);
        let used = optional.iter().filter(|rule| uses(&solver, rule) > 0).map(|&rule| vec![rule]);
        let halves = [(); 3].map(|()| optional.iter().copied().filter(|_| rng.bool()).collect());
        for off in used.chain(halves).chain([optional.clone()]) {
            let mut solver = Solver::default();
            assert!(off.iter().all(|rule| solver.switch_off(rule)));
            if let Some((answer, expected)) = example.solve(&mut solver).zip(expected) {
                assert_eq!(answer, expected, "without {off:?}: {example}");
                compared += 1;
            }
        }
    }
    assert!(compared > 4 * cases().len(), "only {compared} answers were compared");
}

#[test]
fn only_optional_rules_have_a_switch() {
    for (name, _, optional) in Solver::rules().chain([("no-such-rule", "", false)]) {
        assert_eq!(Solver::default().switch_off(name), optional, "{name}");
    }
}
