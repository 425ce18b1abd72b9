//! Certificates, as users of the command and the library get and check them.

mod common;

use std::fs;

use common::{Conversation, run, run_file};
use sigmastar::{Answer, Error, Reason, Solver, Sort, Term};

const REFUTED: &str = include_str!("../../checker/tests/stored/refuted.smt2");
const SATISFIABLE: &str = include_str!("../../checker/tests/stored/satisfiable.smt2");
const INCREMENTAL: &str = r#"(declare-const |x é| String) (declare-const p Bool)
    (assert (=> p (str.in_re |x é| (re.+ (str.to_re "ab")))))
    (check-sat)
    (check-sat-assuming (p (= (str.len |x é|) 3)))
    (push) (assert p) (assert (str.contains |x é| "aa")) (check-sat) (pop)
    (check-sat-assuming (p))"#;
/// A second pass changes nothing, which the rules cannot say of `str.replace_re_all`.
const BEYOND_THE_RULES: &str = r#"(declare-const x String)
    (assert (distinct (str.replace_re_all (str.replace_re_all x (re.range "a" "b") "c") (re.range "a" "b") "c")
                      (str.replace_re_all x (re.range "a" "b") "c")))
    (check-sat)"#;

#[test]
fn certifying_changes_no_answer() {
    let queries = REFUTED.matches("(check-sat)").count();
    assert_eq!(run(&["--certify"], REFUTED).stdout, "unsat\n".repeat(queries));
    assert_eq!(run(&["--certify"], SATISFIABLE).stdout, "sat\n".repeat(queries));
}

#[test]
fn written_certificates_verify_against_their_script_alone() {
    let folder = tempfile::tempdir().unwrap();
    let [script, out] =
        ["a.smt2", "a.cert"].map(|name| format!("{}/{name}", folder.path().display()));
    fs::write(&script, INCREMENTAL).unwrap();
    assert_eq!(run(&["--certificate", &out, &script], "").stdout, "sat\nunsat\nunsat\nsat\n");
    let accepted = run(&["verify", &script, &out], "");
    assert_eq!((accepted.status, &*accepted.stdout), (0, "query 2: refuted\nquery 3: refuted\n"));

    // Neither a slip in the order nor one name twice may cost the script.
    assert_eq!(run(&["--certificate", &script, &out], "").status, 1);
    assert_eq!(run(&["--certificate", &out, &out], "").status, 1);
    assert_eq!(fs::read_to_string(&script).unwrap(), INCREMENTAL);

    fs::write(&script, INCREMENTAL.replace("\"aa\"", "\"ba\"")).unwrap();
    let refused = run(&["verify", &script, &out], "");
    assert_eq!((refused.status, &*refused.stdout), (1, ""));
    assert!(refused.stderr.contains(", step "), "{}", refused.stderr);

    run(&["--certificate", &out], "(check-sat)");
    assert!(run(&["verify", &script, &out], "").stderr.contains("there is no certificate"));
}

#[test]
fn unsat_without_a_certificate_is_unknown() {
    assert_eq!(run_file(&[], BEYOND_THE_RULES).stdout, "unsat\n");
    let certified = run_file(&["--certify"], BEYOND_THE_RULES);
    assert_eq!(certified.stdout, "unknown\n");
    assert!(
        certified.stderr.contains("no certificate was found for str.replace_re"),
        "{}",
        certified.stderr
    );
    assert!(
        run_file(&["batch", "--certify", "--json"], BEYOND_THE_RULES)
            .stdout
            .contains(r#""answer":"unknown""#)
    );
    assert!(
        run_file(&["batch", "--certify", "--json"], INCREMENTAL)
            .stdout
            .contains("sat unsat unsat sat")
    );

    let mut solver = Solver::new();
    assert_eq!(solver.run(BEYOND_THE_RULES), Ok(vec![Answer::Unsat]));
    assert!(matches!(solver.certificate(), Err(Error::NoCertificate(_))));
    solver.set_certify(true);
    assert_eq!(solver.check(), Answer::Unknown(Reason::Uncertified));
}

#[test]
fn get_proof_prints_a_certificate() {
    let script =
        "(set-option :produce-proofs true) (declare-const i Int) (assert (< 0 i 1)) (check-sat)";
    let printed = run(&[], format!("{script} (get-proof)")).stdout;
    assert_eq!(
        Solver::new().verify_script(script, printed.strip_prefix("unsat\n").unwrap()),
        Ok(vec![1])
    );
    let mut client = Conversation::start(&[]);
    assert_eq!(client.ask("(check-sat)"), "sat");
    assert!(client.ask("(get-proof)").contains("proof is not available: the last answer was sat"));
}

#[test]
fn the_library_checks_certificates_of_built_terms() {
    let is = |text: &str| Term::apply("=", [Term::var("x", Sort::String), text.into()]);
    let mut solver = Solver::new();
    solver.set_certify(true);
    solver.assert(&is("a")).unwrap();
    assert_eq!(solver.check_assuming(&[is("b")]), Ok(Answer::Unsat));
    let certificate = solver.certificate().unwrap();
    assert_eq!(solver.verify(&certificate), Ok(()));
    assert_eq!(solver.check(), Answer::Sat);
    assert!(matches!(solver.certificate(), Err(Error::NoCertificate(_))));
    assert!(matches!(solver.verify(&certificate), Err(Error::Refused { step: Some(_), .. })));
}

#[test]
fn questions_about_patterns_are_certified() {
    for (question, a, b, status) in [
        ("subset", r"\d+", r"\w+", 0),
        ("equiv", r"(?=a)\w\b", "a", 0),
        ("equiv", "(a|b)*", "(a*b*)*", 0),
        ("overlap", "[\u{E0041}-\u{E0050}]+", "[\u{E0051}a]+", 1),
    ] {
        let done = run(&["re", question, "--certify", "--json", a, b], "");
        assert_eq!(done.status, status, "{done:?}");
        assert!(done.stdout.contains(r#""certified": true"#), "{done:?}");
    }
    assert_eq!(run(&["re", "subset", "--certify", "a*", "a"], "").status, 1);
}

#[test]
fn the_script_of_a_language_keeps_characters_beyond_smtlib() {
    let budget = sigmastar_base::Budget::unlimited();
    let options = sigmastar_pattern::Dialect::default().into();
    let language = |pattern| sigmastar_pattern::Language::new(pattern, &options, &budget).unwrap();
    let rest = language("[\u{E0041}-\u{E0050}]").minus(&language("[\u{E0041}-\u{E004F}]"));
    let mut solver = Solver::new();
    solver.read(rest.emptiness_script(&budget).unwrap()).unwrap();
    assert_eq!(solver.check(), Answer::Sat);
}
