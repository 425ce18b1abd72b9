//! The tester itself: it must cover the language, and catch a solver that is wrong.

use std::collections::HashSet;
use std::process::Command;
use std::time::{Duration, Instant};

use sigmastar_base::Budget;
use sigmastar_difftest::{
    Built, Case, Expr, Finding, Judge, Limits, Profile, Trial, Watch, find_model, generate, shrink,
};
use sigmastar_formula::{Model, Op};
use sigmastar_solver::{Answer, Reason};

fn ops(case: &Case) -> Vec<Op> {
    let subterms = case.assertions.iter().flat_map(Expr::subterms);
    subterms
        .filter_map(|expr| if let Expr::App(op, ..) = expr { Some(*op) } else { None })
        .collect()
}

#[test]
fn every_operator_is_generated() {
    let cases = (0..1000).map(|seed| generate(Profile::Everything, seed));
    let seen: HashSet<Op> = cases.flat_map(|case| ops(&case)).collect();
    // To Z3, `seq.nth` gives a character, a sort that the generator does not have.
    assert_eq!(Op::ALL.iter().find(|&op| !seen.contains(op) && *op != Op::Nth), None);
}

#[test]
fn each_profile_has_both_answers() {
    for profile in Profile::ALL {
        let has_model =
            |&seed: &u64| find_model(&generate(profile, seed).build().unwrap(), 200).is_some();
        let sat = (0..200).filter(has_model).count();
        assert!((30..170).contains(&sat), "{profile:?}: {sat} of 200 have a small model");
    }
}

#[test]
fn each_kind_of_fault_is_caught() {
    type Solve = fn(&Built, &Budget) -> Answer;
    let faulty: [(Solve, Finding); 5] = [
        (|_, _| Answer::Unsat, Finding::WrongUnsat),
        (|_, _| Answer::Sat(Model::default().into()), Finding::BadModel),
        (|_, _| Answer::Unknown(Reason::ModelRejected), Finding::BadModel),
        (|_, _| Answer::Unknown(Reason::Incomplete("on purpose")), Finding::Undecided),
        (|_, _| panic!("on purpose"), Finding::Panic),
    ];
    let mut judge = Judge::alone(1000, 100);
    for (solve, expected) in faulty {
        let mut reports =
            (0..20).map(|seed| judge.judge_with(&generate(Profile::Regex, seed), solve));
        assert_eq!(reports.find_map(|report| report.unwrap().finding), Some(expected));
    }
}

#[test]
fn shrinking_leaves_little_but_the_cause() {
    let fails = |case: &Case| ops(case).contains(&Op::Substr);
    for case in (0..100).map(|seed| generate(Profile::Functions, seed)).filter(fails) {
        let fails_still = |trial: &Trial| matches!(trial, Trial::Query(case) if fails(case));
        let Trial::Query(small) = shrink(Trial::Query(case), fails_still) else { panic!() };
        assert!(
            fails(&small) && small.assertions.len() == 1 && ops(&small).len() <= 4,
            "{small:?}"
        );
    }
}

#[test]
fn planted_cases_are_known_to_be_satisfiable() {
    let cases = (0..300).map(|seed| generate(Profile::Everything, seed));
    let planted: Vec<Case> = cases.filter(|case| !case.planted.is_empty()).collect();
    assert!(planted.len() > 50);
    for case in planted {
        let report = Judge::alone(1000, 1).judge_with(&case, |_, _| Answer::Unsat).unwrap();
        assert_eq!(report.finding, Some(Finding::WrongUnsat), "{case:?}");
    }
}

#[test]
fn a_way_out_is_a_known_model() {
    let limits = Limits::steps(100_000);
    let cases = (0..100).map(|seed| generate(Profile::Everything, seed));
    let opened: Vec<Case> = cases.flat_map(|case| case.ways_out(2, &limits)).collect();
    assert!(opened.len() > 150);
    for case in &opened {
        let report = Judge::alone(1000, 1).judge_with(case, |_, _| Answer::Unsat).unwrap();
        assert_eq!(report.finding, Some(Finding::WrongUnsat), "{case:?}");
    }
    let values = || opened.iter().flat_map(|case| case.planted.values());
    assert!(values().any(|value| matches!(value, Expr::Int(..0))));
    assert!(values().any(|value| matches!(value, Expr::Int(1000..))));
}

/// The watch is told the time and the size, so nothing here waits or allocates.
#[test]
fn the_watch_sees_each_overrun() {
    let (watch, hour, memory) = (Watch::default(), Duration::from_secs(3600), 100 << 20);
    let limits = Limits { time: Some(hour), watch: Some(watch.clone()), ..Limits::steps(1) };
    let before = Instant::now();
    let sees = |now, resident| watch.overrun(now, resident, memory).is_some();
    let look = |_: &Budget| {
        let late = Instant::now() + hour + Duration::from_millis(1001);
        [sees(before + hour, 2 * memory), sees(late, memory), sees(before, 4 * memory)]
    };
    assert_eq!(watch.during(|| limits.run(look)), Ok([false, true, true]));
    assert!(!sees(before + 2 * hour, 4 * memory), "nothing is running");
}

#[test]
fn the_command_saves_what_its_workers_find() {
    let out = format!("{}/findings", env!("CARGO_TARGET_TMPDIR"));
    _ = std::fs::remove_dir_all(&out);
    // Without steps, the solver leaves formulas undecided that it must decide.
    let options = "--no-peers --profile lengths --count 60 --steps 0 --keep 2 --timeout-ms 100000";
    let mut command = Command::new(env!("CARGO_BIN_EXE_difftest"));
    let output = command.args(options.split(' ')).args(["--out", &out]).output().unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    assert_eq!(output.status.code(), Some(1), "{text}");
    assert!(text.contains("undecided: ") && text.contains("60 formulas"), "{text}");
    assert_eq!(std::fs::read_dir(&out).unwrap().count(), 2);
}
