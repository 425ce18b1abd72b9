//! The commands, options and flags that clients of Z3 and cvc5 use.

mod common;

use common::{Conversation, run, run_file};

/// Each command must get its reply before the next is sent. `...` ends a reply's start.
fn converse(args: &[&str], exchanges: &[(&str, &str)]) {
    let mut solver = Conversation::start(args);
    assert_eq!(solver.ask("(set-option :print-success true)"), "success");
    for (command, expected) in exchanges {
        let reply = solver.ask(command);
        match expected.strip_suffix("...") {
            Some(start) => assert!(reply.starts_with(start), "{command}: {reply}"),
            None => assert_eq!(reply, *expected, "{command}"),
        }
    }
}

#[test]
fn objectives_are_printed_as_z3_prints_them() {
    let script = "(declare-const x String) (declare-const n Int) (assert (str.contains x \"ab\"))
        (push) (minimize (str.len x)) (minimize n) (maximize n) (check-sat) (get-objectives) (pop)
        (push) (maximize (str.len x)) (check-sat) (get-objectives) (pop)
        (check-sat) (get-objectives)";
    let expected =
        "sat (objectives ((str.len x) 2) (n (* (- 1) oo)) (n (interval (* (- 1) oo) oo)) )
        sat (objectives ((str.len x) oo) ) sat (objectives )";
    let printed = run(&[], script).stdout;
    assert!(printed.split_whitespace().eq(expected.split_whitespace()), "{printed}");
}

#[test]
fn values_and_assignments() {
    converse(
        &[],
        &[
            ("(declare-const |a b| String)", "success"),
            ("(declare-fun n () Int)", "success"),
            ("(get-value (n))", "(error \"line 1 column 83: model is not available..."),
            (r#"(assert (! (= |a b| "q""\u{5c}é") :named is))"#, "success"),
            ("(assert (or (! (> n 0) :named positive) (! (= n (- 3)) :named three)))", "success"),
            ("(check-sat-assuming ((not positive)))", "sat"),
            (
                "(get-value (|a b| ( + n ; one\n 1)))",
                r#"((|a b| "q\u{22}\u{5c}\u{e9}") ((+ n 1) (- 2)))"#,
            ),
            ("(get-assignment)", "((is true) (positive false) (three true))"),
            ("(assert true)", "success"),
            ("(get-model)", "(error ..."),
            ("(exit)", "success"),
        ],
    );
}

#[test]
fn cores_leave_out_what_is_irrelevant() {
    converse(
        &["-in"],
        &[
            ("(declare-const x String)", "success"),
            ("(declare-const p Bool)", "success"),
            ("(declare-const q Bool)", "success"),
            (r#"(assert (! (str.prefixof "abc" x) :named start))"#, "success"),
            (r#"(assert (! (str.suffixof "c" x) :named end))"#, "success"),
            ("(assert (=> p (< (str.len x) 3)))", "success"),
            ("(check-sat-assuming (q p))", "unsat"),
            ("(get-unsat-core)", "(start p)"),
            ("(get-unsat-assumptions)", "(p)"),
            ("(check-sat)", "sat"),
            ("(get-unsat-core)", "(error ..."),
        ],
    );
}

#[test]
fn options_and_information() {
    converse(
        &["--incremental"],
        &[
            ("(get-info :name)", r#"(:name "sigmastar")"#),
            ("(get-info :version)", "(:version \"0...."),
            ("(get-info :all-statistics)", "(:check-sat-calls 0 ..."),
            ("(get-info :colour)", "unsupported"),
            ("(set-option :colour red)", "unsupported"),
            ("(set-option :produce-proofs true)", "success"),
            ("(set-option :produce-models 3)", "(error ..."),
            ("(set-option :random-seed 7)", "success"),
            ("(get-option :random-seed)", "7"),
            ("(set-option :timeout 90000)", "success"),
            ("(get-option :timeout)", "90000"),
            ("(push 3)", "success"),
            ("(get-info :assertion-stack-levels)", "(:assertion-stack-levels 3)"),
            (r#"(echo "a ""b""")"#, r#""a ""b""""#),
            ("(assert (< 1 2))", "success"),
            ("(get-assertions)", "((< 1 2))"),
            ("(reset)", "success"),
            ("(get-option :timeout)", "0"),
            ("(get-assertions)", "()"),
        ],
    );
    assert_eq!(run(&["-in"], r#"(echo "a ""b""")"#).stdout, "a \"b\"\n");
}

#[test]
fn an_unsupported_assertion_makes_sat_unknown_until_its_scope_ends() {
    converse(
        &[],
        &[
            ("(declare-const r Real)", "(error ..."),
            ("(assert (misspelt))", "(error ..."),
            ("(check-sat)", "sat"),
            ("(push 1)", "success"),
            ("(assert (< r r))", "(error ..."),
            ("(check-sat)", "unknown"),
            ("(get-info :reason-unknown)", "(:reason-unknown \"incomplete: an assertion..."),
            ("(check-sat-assuming (false))", "unsat"),
            ("(pop 1)", "success"),
            ("(check-sat)", "sat"),
        ],
    );
}

#[test]
fn sat_without_an_invalid_assertion_comes_with_a_warning() {
    let script =
        "(check-sat) (push) (assert (misspelt)) (asert false) (check-sat) (pop) (check-sat)";
    for result in [run(&[], script), run_file(&[], script)] {
        assert_eq!(result.stdout.lines().filter(|line| *line == "sat").count(), 3);
        assert_eq!(result.stderr, "; warning: this sat leaves out 2 invalid assertions\n");
    }
    assert_eq!(run(&[], "(assert (misspelt)) (assert false) (check-sat)").stderr, "");
}

#[test]
fn options_that_only_tune_another_solver_succeed() {
    converse(
        &["-smt2", "-in"],
        &[
            ("(set-option :smtlib2_compliant true)", "success"),
            ("(set-option :pp.max_depth 4294967295)", "success"),
            ("(set-option :model.inline_def true)", "success"),
            ("(set-option :smt.string_solver seq)", "success"),
            ("(get-option :smt.string_solver)", "seq"),
            ("(set-option :AUTO-CONFIG false)", "success"),
            ("(set-option :strings-fmf true)", "success"),
            ("(set-option :encoding ascii)", "unsupported"),
            ("(set-option :strings-alpha-card 256)", "unsupported"),
            ("(set-option :global-negate true)", "unsupported"),
            ("(set-option :rlimit 1000)", "unsupported"),
        ],
    );
}

#[test]
fn characters_and_ground_terms_print_as_in_z3() {
    converse(
        &["-in"],
        &[
            ("(declare-const c Unicode)", "success"),
            ("(declare-var x (Seq Unicode))", "success"),
            (r#"(simplify (str.++ "a" (seq.unit (_ Char 98))) :som true)"#, r#""ab""#),
            (r#"(simplify (seq.nth "abc" 1))"#, "(_ Char 98)"),
            ("(simplify (div_total 7 0))", "0"),
            ("(simplify (div 7 0))", "unsupported"),
            (r#"(simplify (seq.nth "abc" 3))"#, "unsupported"),
            ("(simplify (str.len x))", "unsupported"),
            ("(eval x)", "(error ..."),
            (r#"(assert (= x "hi"))"#, "success"),
            ("(check-sat (= c (seq.nth x 1)))", "sat"),
            ("(eval (str.len x) :completion true)", "2"),
            ("(get-value (c (seq.unit c)))", r#"((c (_ Char 105)) ((seq.unit c) "i"))"#),
        ],
    );
    let script = "(declare-const c Unicode) (assert (= (char.to_int c) 97)) (check-sat)";
    let model = "sat\n(\n  (define-fun c () Unicode (_ Char 97))\n)\n";
    assert_eq!(run(&["-model"], script).stdout, model);
}

#[test]
fn a_model_reads_back() {
    let assertions = r#"(assert (= |x y| "\u{0}""\u{5c}u{41}\u{d800}")) (assert (= (+ n 2) 0))
        (assert (= r (re.+ (str.to_re "a")))) (assert (str.in_re "aa" r)) (check-sat)"#;
    let declarations = "(declare-const |x y| String) (declare-const n Int) (declare-const r RegLan)
        (declare-const unused Bool)";
    let output = run_file(&["-model"], format!("{declarations} {assertions}")).stdout;
    let model = output.strip_prefix("sat\n(").unwrap().strip_suffix(")\n").unwrap();
    assert_eq!(model.matches("define-fun").count(), 4);
    assert_eq!(run(&[], format!("{model} {assertions}")).stdout, "sat\n");
}

#[test]
fn an_error_is_a_line_and_sets_the_status() {
    let result = run_file(&[], "(assert false)\n(check-sat)\n  (get-model)\n(check-sat)");
    let error = r#"(error "line 3 column 3: model is not available: the last answer was unsat")"#;
    assert_eq!((result.status, result.stdout), (1, format!("unsat\n{error}\nunsat\n")));
    let missing = run(&["no-such-file.smt2"], "");
    assert!(missing.status == 1 && missing.stderr.contains("no-such-file.smt2"));
    for flag in
        ["--frobnicate", "--strings-alpha-card=256", "-t:soon", "--timeout=-1", "--lang=sygus"]
    {
        assert_eq!(run(&[flag], "").status, 2, "{flag}");
    }
}

#[test]
fn the_flags_of_other_solvers_are_accepted() {
    for flags in [
        "-",
        "-smt2 -in -v:0 -T:600 -t:600000 -memory:4000 -nw smt.random_seed=3 timeout=600000",
        "--quiet --lang=smt2 --incremental --produce-models --strings-exp --tlimit=600000",
        "--nl-cov --no-strings-lazy-pp --decision justification --simplification=none --seed 3 -",
        "-q --no-interactive --lang smt2 -i -m --tlimit-per 600000 --timeout 0",
    ] {
        let result = run(&Vec::from_iter(flags.split(' ')), "(check-sat)");
        assert_eq!((result.status, &*result.stdout, &*result.stderr), (0, "sat\n", ""), "{flags}");
    }
    assert!(run(&["-in", "-st"], "(check-sat)").stdout.starts_with("sat\n(:check-sat-calls 1 "));
    assert!(run(&["--stats"], "(check-sat)").stderr.starts_with("(:check-sat-calls 1 "));
    assert!(run(&["-version"], "").stdout.starts_with("sigmastar 0."));
    assert!(run(&["--help"], "").stdout.contains("classify"));
    assert!(run(&["completions", "bash"], "").stdout.contains("--smtlib-version"));
}

#[test]
fn a_hex_escape_is_warned_of_once_unless_a_version_is_chosen() {
    let script = r#"(assert (= "\x41" "A")) (assert (= "\x42" "B")) (check-sat)"#;
    let guessed = run(&[], script);
    assert_eq!((&*guessed.stdout, guessed.stderr.lines().count()), ("unsat\n", 1));
    for (version, answer) in [("2.5", "sat\n"), ("2.6", "unsat\n")] {
        let chosen = run(&["--smtlib-version", version], script);
        assert_eq!((&*chosen.stdout, &*chosen.stderr), (answer, ""));
    }
    let shared = r#"(set-option :diagnostic-output-channel "stdout")"#;
    converse(&[], &[(shared, "success"), (r#"(assert (= "\x41" "A"))"#, "success")]);
}

#[test]
fn replies_follow_the_output_channel() {
    let folder = tempfile::tempdir().unwrap();
    let log = folder.path().join("log");
    let redirect = |to: &str| format!("(set-option :regular-output-channel \"{to}\") (check-sat)");
    let script = ["stdout", log.to_str().unwrap(), "stderr"].map(redirect).concat();
    let result = run_file(&[], script);
    assert_eq!([result.stdout, std::fs::read_to_string(log).unwrap(), result.stderr], ["sat\n"; 3]);
}

#[test]
fn easy_smt_drives_it_with_either_preset() -> std::io::Result<()> {
    for flags in [["-smt2", "-in", "-v:0"], ["--quiet", "--lang=smt2", "--incremental"]] {
        let mut context =
            easy_smt::ContextBuilder::new().solver(common::BINARY).solver_args(flags).build()?;
        let x = context.declare_const("x", context.atom("String"))?;
        let length = context.list(vec![context.atom("str.len"), x]);
        context.assert(context.list(vec![
            context.atom("str.prefixof"),
            context.atom("\"ab\""),
            x,
        ]))?;
        context.push()?;
        context.assert(context.named("short", context.lt(length, context.numeral(2))))?;
        assert_eq!(context.check()?, easy_smt::Response::Unsat);
        let core = context.get_unsat_core()?;
        assert_eq!(context.display(core).to_string(), "(short)");
        context.pop()?;
        context.assert(context.lt(length, context.numeral(3)))?;
        assert_eq!(context.check()?, easy_smt::Response::Sat);
        let values = context.get_value(vec![x, length])?;
        assert_eq!(context.display(values[0].1).to_string(), "\"ab\"");
        assert_eq!(context.get_u8(values[1].1), Some(2));
    }
    Ok(())
}
