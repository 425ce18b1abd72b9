//! The solver against exhaustive search, on seeded random formulas.

use sigmastar_difftest::{Judge, Mixed, Profile, Trial, Verdict, generate};
use sigmastar_solver::{Answer, Query, Session, Solver};

const CASES: u64 = 400;

fn judge() -> Judge {
    Judge::alone(300_000, 400)
}

fn agrees(profile: Profile) {
    let mut judge = judge();
    let (mut answers, mut audited) = (Vec::new(), 0);
    for seed in 0..CASES {
        let (report, trial) = judge.examine(Trial::generate(profile, seed)).unwrap();
        answers.push(report.answer);
        audited += report.audited;
        if let Some((finding, trial)) = report.finding.zip(trial) {
            panic!("{} at seed {seed}:\n{}", finding.name(), judge.minimal_script(trial, report));
        }
    }
    assert!(audited > 100 * CASES || profile == Profile::Sessions, "only {audited} steps audited");
    for verdict in [Verdict::Sat, Verdict::Unsat] {
        let count = answers.iter().filter(|&&answer| answer == verdict).count();
        assert!(count as u64 > CASES / 8, "only {count} are {verdict}");
    }
}

macro_rules! profiles {
    ($($name:ident $profile:ident)*) => {$(
        #[test]
        fn $name() {
            agrees(Profile::$profile);
        }
    )*};
}

profiles! {
    regex Regex
    lengths Lengths
    numbers Numbers
    numerals Numerals
    equations Equations
    functions Functions
    conversions Conversions
    everything Everything
    counts Counts
    literals Literals
    constants Constants
    unicode Unicode
    sessions Sessions
}

/// A client with a time limit asks again, and must not get what a stopped query has left behind.
#[test]
fn a_query_that_is_stopped_again_and_again_comes_to_a_right_answer() {
    let (mut judge, mut stops) = (judge(), 0);
    for (seed, profile) in (0..CASES).zip(Profile::ALL.into_iter().cycle()) {
        let case = generate(profile, seed);
        let report = judge.judge_with(&case, |built, budget| {
            let (mut solver, mut session) = (Solver::default(), Session::default());
            let (terms, assertions) = (&built.terms, &built.assertions[..]);
            let mut ask = |unchanged| {
                let query = Query { terms, assertions, unchanged, assumptions: &[] };
                session.check(&mut solver, query, budget)
            };
            for (round, steps) in (4..16).map(|bits| (1 << bits) + seed).enumerate() {
                let unchanged = assertions.len() * round.min(1);
                match budget.turn(steps, || Ok(ask(unchanged))) {
                    Ok(Some(answer @ (Answer::Sat(_) | Answer::Unsat))) => return answer,
                    _ => stops += 1,
                }
            }
            ask(assertions.len())
        });
        assert_eq!(report.unwrap().finding, None, "{profile} at seed {seed}");
    }
    assert!(stops > CASES, "only {stops} queries were stopped");
}

#[test]
fn other_theories() {
    let mut judge = judge();
    for profile in Profile::MIXED {
        let (mut answers, mut planted) = ([0; 3], 0);
        for seed in 0..CASES / 2 {
            let (report, trial) = judge.examine(Trial::generate(profile, seed)).unwrap();
            answers[report.answer as usize] += 1;
            if let Some((finding, trial)) = report.finding.zip(trial) {
                panic!(
                    "{} at seed {seed}:\n{}",
                    finding.name(),
                    judge.minimal_script(trial, report)
                );
            }
            planted += u64::from(Mixed::generate(profile, seed).has_planted_model());
        }
        let [sat, unsat, unknown] = answers;
        assert!(
            sat.min(unsat).min(planted) > CASES / 12 && unknown < CASES / 12,
            "{profile}: {answers:?}, {planted} planted"
        );
    }
}

/// Larger formulas reach code that small ones do not.
#[test]
fn rows() {
    let mut judge = Judge::alone(100_000, 20);
    for (seed, profile) in (0..CASES).zip(Profile::ROWS.into_iter().cycle()) {
        let (report, trial) = judge.examine(Trial::generate(profile, seed)).unwrap();
        if let Some((finding, trial)) = report.finding.zip(trial) {
            panic!("{} at seed {seed}:\n{}", finding.name(), judge.minimal_script(trial, report));
        }
    }
}

/// What is learnt in refuting a formula must not exclude a model that is added to it. Lemmas are
/// most varied among the extended functions, so those get more ways out than `agrees` plants.
#[test]
fn a_planted_way_out_is_found() {
    let (mut judge, mut opened) = (judge(), 0);
    for seed in CASES..CASES + 3000 {
        let case = generate(Profile::Functions, seed);
        let built = case.build().unwrap();
        let check = |budget: &_| Solver::default().check(&built.terms, &built.assertions, budget);
        if !matches!(judge.limits.run(check), Ok(Answer::Unsat)) {
            continue;
        }
        for trial in case.ways_out(4, &judge.limits).into_iter().map(Trial::Query) {
            let report = judge.judge(&trial).unwrap();
            opened += u32::from(report.answer == Verdict::Sat);
            if let Some(finding) = report.finding {
                panic!(
                    "{} at seed {seed}:\n{}",
                    finding.name(),
                    judge.minimal_script(trial, report)
                );
            }
        }
    }
    assert!(opened > 3000, "only {opened} ways out were found");
}

/// What a solver keeps from one query must not spoil the next.
#[test]
fn one_solver_serves_many_queries() {
    let (mut judge, mut solver) = (judge(), Solver::default());
    for (seed, profile) in (CASES..2 * CASES).zip(Profile::ALL.into_iter().cycle()) {
        let report = judge.judge_with(&generate(profile, seed), |built, budget| {
            solver.check(&built.terms, &built.assertions, budget)
        });
        let report = report.unwrap();
        assert_eq!(report.finding, None, "{profile:?}, seed {seed}: {:?}", report.notes);
    }
}
