//! The generators of the complete theories: each formula must lie in its row.

use sigmastar_base::Budget;
use sigmastar_difftest::{Case, Expr, Finding, Judge, Profile, generate};
use sigmastar_formula::Op;
use sigmastar_fragment::classify;
use sigmastar_solver::Answer;

fn cases(profile: Profile) -> impl Iterator<Item = Case> {
    (0..100).map(move |seed| generate(profile, seed))
}

fn uses(case: &Case, wanted: Op) -> bool {
    let mut subterms = case.assertions.iter().flat_map(Expr::subterms);
    subterms.any(|expr| matches!(expr, Expr::App(op, ..) if *op == wanted))
}

/// The letters are those of the theories' names, with `w` for word equations.
#[test]
fn each_row_has_the_letters_of_its_theory_and_no_others() {
    use Profile::*;
    let rows = [
        (RowS, ""),
        (RowE, "e"),
        (RowEl, "el"),
        (RowSlc, "lc"),
        (RowElc, "elc"),
        (RowSn, "n"),
        (RowEn, "en"),
        (RowElnBounded, "eln"),
        (RowEln, "eln"),
        (RowStraight, "elw"),
        (RowChainFree, "elw"),
        (RowQuadratic, "ew"),
    ];
    for (profile, expected) in rows {
        let mut seen = [false; 5];
        for case in cases(profile) {
            let built = case.build().unwrap();
            let t = classify(&built.terms, &built.assertions, &Budget::unlimited()).unwrap().theory;
            let has = [t.extended_regexes, t.lengths, t.numbers, t.concatenation, t.word_equations];
            seen = std::array::from_fn(|at| seen[at] || has[at]);
        }
        let letters: String = "elncw".chars().zip(seen).filter(|l| l.1).map(|l| l.0).collect();
        assert_eq!(letters, expected, "{profile}");
    }
}

#[test]
fn numerals_keep_to_one_base_and_are_not_concatenated() {
    let profiles = [Profile::Numerals, Profile::RowEn, Profile::RowElnBounded, Profile::RowEln];
    for case in profiles.into_iter().flat_map(cases) {
        let decimal = uses(&case, Op::ToInt) || uses(&case, Op::FromInt);
        assert!(!(uses(&case, Op::Concat) || decimal && uses(&case, Op::NumStr)), "{case:?}");
    }
    let planted = cases(Profile::Numerals).flat_map(|case| case.planted.into_values());
    assert!(planted.filter(|value| matches!(value, Expr::Word(w) if w.len() > 100)).count() > 0);
}

#[test]
fn no_variable_of_a_quadratic_system_occurs_three_times() {
    for case in cases(Profile::RowQuadratic) {
        let equations = case.assertions.iter().filter(|a| matches!(a, Expr::App(Op::Eq, ..)));
        let parts: Vec<&Expr> = equations.flat_map(Expr::subterms).collect();
        for variable in parts.iter().filter(|part| matches!(part, Expr::Var(..))) {
            assert!(parts.iter().filter(|part| *part == variable).count() <= 2, "{case:?}");
        }
    }
}

#[test]
fn a_planted_model_is_a_model() {
    let all = Profile::ROWS.into_iter().chain([Profile::Numerals]).flat_map(cases);
    let planted: Vec<Case> = all.filter(|case| !case.planted.is_empty()).collect();
    assert!(planted.len() > 300);
    for case in planted {
        let report = Judge::alone(1000, 1).judge_with(&case, |_, _| Answer::Unsat).unwrap();
        assert_eq!(report.finding, Some(Finding::WrongUnsat), "{case:?}");
    }
}
