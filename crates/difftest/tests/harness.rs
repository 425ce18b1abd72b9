//! The tester itself: it must cover the language, and catch a solver that is wrong.

use std::collections::HashSet;

use sigmastar_base::Budget;
use sigmastar_difftest::{
    Built, Case, Expr, Finding, Judge, Profile, find_model, generate, shrink,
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
    assert_eq!(Op::ALL.iter().find(|op| !seen.contains(op)), None);
}

#[test]
fn each_profile_has_both_answers() {
    for profile in Profile::ALL {
        let has_model =
            |&seed: &u64| find_model(&generate(profile, seed).build().unwrap(), 200).is_some();
        let sat = (0..200).filter(has_model).count();
        assert!((40..160).contains(&sat), "{profile:?}: {sat} of 200 have a small model");
    }
}

#[test]
fn each_kind_of_fault_is_caught() {
    type Solve = fn(&Built, &Budget) -> Answer;
    let faulty: [(Solve, Finding); 5] = [
        (|_, _| Answer::Unsat, Finding::WrongUnsat),
        (|_, _| Answer::Sat(Model::default()), Finding::BadModel),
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
        let small = shrink(case, fails);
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
