//! The rules that give each letter, and the status that follows.

use sigmastar_base::Budget;
use sigmastar_fragment::{Profile, classify};
use sigmastar_smtlib::{Reader, Script};

fn profile(formulas: &[&str]) -> Profile {
    let text = format!(
        r#"(declare-const x String) (declare-const y String) (declare-const n Int)
           (declare-const r RegLan) (define-const A RegLan (re.* (str.to_re "a")))
           (assert {})"#,
        formulas.join(") (assert ")
    );
    let (mut script, budget) = (Script::default(), Budget::unlimited());
    Reader::new(text.as_bytes()).read_all(&mut script, &budget).unwrap();
    classify(&script.terms, script.assertions(), &budget).unwrap()
}

#[test]
fn each_theory_has_its_status() {
    let (s, e) = ("(str.in_re x A)", "(str.in_re x (re.* (re.comp A)))");
    let (l, c, equation) =
        ("(< (str.len x) n)", "(str.in_re (str.++ x y) A)", r#"(distinct x "")"#);
    let (binary, decimal) = ("(numstr n x)", "(= n (str.to_int x))");
    for (formulas, expected) in [
        (&[s][..], "A_s PSPACE-complete (Theorem 1)"),
        (&[l, c], "A_slc PSPACE-complete (Theorem 1)"),
        (&[e, l, c], "A_elc decidable (Theorem 2)"),
        (&[decimal], "A_sn PSPACE-complete (Theorem 4)"),
        (&[e, binary], "A_en decidable (Theorem 4)"),
        (&[l, binary], "A_sln decidable (Draghici, Haase and Manea)"),
        (&[l, decimal], "A_sln decidable (Starchak)"),
        (&[binary, decimal], "A_sn unclassified (numerals in two bases)"),
        (&[binary, c], "A_snc open (left open by the paper)"),
        (&[l, binary, c], "A_slnc undecidable (Theorem 5)"),
        (&[equation], "A_s decidable (Makanin, with regexes)"),
        (&[equation, l], "A_sl open (word equations with lengths)"),
        (&[equation, l, binary], "A_sln undecidable (Theorem 5)"),
        (&["(str.contains x y)"], "A_s unclassified (extended functions)"),
    ] {
        let profile = profile(formulas);
        assert_eq!(format!("{} {}", profile.theory, profile.status()), expected);
        assert_eq!(profile.theory.word_equations, formulas.contains(&equation));
    }
}

#[test]
fn only_a_complement_that_is_needed_makes_a_regex_extended() {
    for (regex, extended, depth) in [
        ("(re.comp A)", false, 1),
        ("(re.union A (re.inter A (re.diff A (re.comp A))))", false, 2),
        (r#"(re.* (re.diff re.allchar (re.union (str.to_re "a") (re.range "0" "9"))))"#, false, 1),
        (r#"(re.* (re.inter re.allchar (re.comp (re.range "0" "9"))))"#, false, 1),
        (r#"(re.++ A (re.comp (str.to_re "abc")))"#, false, 1),
        ("(re.++ (re.comp A) (re.comp A))", true, 1),
        ("(re.opt (re.inter A (re.++ A A)))", true, 0),
        ("(re.comp (re.++ A (re.comp A)))", true, 2),
    ] {
        let direct = profile(&[&format!("(str.in_re x {regex})")]);
        assert_eq!(
            (direct.theory.extended_regexes, direct.complement_depth),
            (extended, depth),
            "{regex}"
        );
        assert_eq!(profile(&["(str.in_re x r)", &format!("(= r {regex})")]), direct, "{regex}");
    }
}

#[test]
fn extended_functions_are_listed_once() {
    let linear = ["(= (* 2 n (- 3)) (mod n 2))", r#"(str.in_re x (str.to_re (str.++ "a" "b")))"#];
    assert!(profile(&linear).extended_functions.is_empty());
    let found = profile(&[
        "(str.prefixof (str.at x (* n n)) (str.at y 0))",
        "(str.in_re x (str.to_re y))",
        "(distinct A re.all)",
    ]);
    let expected = ["*", "= on RegLan", "str.at", "str.prefixof", "str.to_re"];
    assert_eq!(Vec::from_iter(found.extended_functions), expected);
}
