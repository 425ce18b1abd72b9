//! Regexes that a script gives as the text of a pattern.

use sigmastar::{Answer, Solver};

const PRELUDE: &str = "(reset) (declare-const x String)";

fn is_valid(definitions: &str, formula: &str) -> bool {
    let script = format!("{PRELUDE} {definitions} (assert (not {formula})) (check-sat)");
    Solver::new().run(script).unwrap() == [Answer::Unsat]
}

#[test]
fn a_pattern_means_what_it_does_in_its_solver() {
    let formulas = r#"(and (str.in_re "u{ab}" (re.from_ecma2020 '\u{ab}')) (str.in_re "a" (re.from_ecma2020_flags '\u{61}' "u")))
        (and (str.in_re "\u{a}" (re.from_ecma2020_flags "." "s")) (not (str.in_re "\u{a}" (re.from_ecma2020 "."))))
        (and (str.in_re "\u{1f600}" (re.from_ecma2020 ".")) (not (str.in_re "12" (re.from_ecma2020 "^(?![0-9]*$)\w+$"))))
        (and (str.in_re "\u{a} " (re.from.str ".\s")) (not (str.in_re "\u{9}" (re.from.str "[\s]"))))"#;
    formulas.lines().for_each(|formula| assert!(is_valid("", formula), "{formula}"));
}

#[test]
fn a_pattern_keeps_its_backslashes_and_its_operators() {
    let is_digit = |member| format!("(= (str.is_digit x) {member})");
    assert!(is_valid("", &is_digit(r#"(str.in.re x (re.from.str "^\d$"))"#)));
    let hidden = "(define-fun re.range ((a String) (b String)) RegLan re.all)";
    assert!(is_valid(hidden, &is_digit(r"(str.in_re x (re.from_ecma2020 '\d'))")));
    assert!(is_valid("", r#"(= (str.in_re x (re.from_ecma2020 '\);"\|')) (= x ");""|"))"#));
}

#[test]
fn no_sat_follows_a_pattern_that_is_refused() {
    let anchored = r#"(re.from_ecma2020 "^a")"#;
    for commands in [
        "(assert (str.in_re x (re.from_ecma2020 x)))",
        r#"(assert (str.in_re x (re.from_ecma2020 "(a+)\1")))"#,
        r#"(assert (str.in_re x (re.from.str "a\n")))"#,
        r#"(assert (str.in_re x (re.from.str "a+?")))"#,
        &format!("(assert (str.in_re x (re.++ re.all {anchored})))"),
        &format!("(define-const r RegLan {anchored}) (assert (str.in_re x (re.* r)))"),
        &format!("(declare-const r RegLan) (assert (= r {anchored}))"),
    ] {
        let mut solver = Solver::new();
        assert!(solver.read(format!("{PRELUDE} {commands}")).is_err(), "{commands}");
        assert!(matches!(solver.check(), Answer::Unknown(_)), "{commands}");
    }
}
