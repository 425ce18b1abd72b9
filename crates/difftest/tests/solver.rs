//! The solver against exhaustive search, on seeded random formulas.

use sigmastar_difftest::{Judge, Profile, Verdict, generate};
use sigmastar_solver::Solver;

const CASES: u64 = 400;

fn judge() -> Judge {
    Judge::alone(300_000, 400)
}

fn agrees(profile: Profile) {
    let mut judge = judge();
    let mut answers = Vec::new();
    for seed in 0..CASES {
        let case = generate(profile, seed);
        let report = judge.judge(&case).unwrap();
        answers.push(report.answer);
        if let Some(finding) = report.finding {
            panic!("{} at seed {seed}:\n{}", finding.name(), judge.minimal_script(case, report));
        }
    }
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
    equations Equations
    functions Functions
    conversions Conversions
    everything Everything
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
