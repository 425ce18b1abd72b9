//! Each limit ends a query with its reason, and the session goes on.

mod common;

use std::io::Write;

use common::{Conversation, pigeonhole, run, run_file};

const REASON: &str = "(get-info :reason-unknown)";

#[test]
fn the_session_outlives_each_limit() {
    for (flag, option, reason) in [
        ("-t:20", "", "timeout"),
        ("--timeout=0.02", "", "timeout"),
        ("-in", "(set-option :timeout 20)", "timeout"),
        ("--memory=1", "", "memout"),
    ] {
        let mut solver = Conversation::start(&[flag, "-in"]);
        solver.say("(push) ");
        solver.say(&format!("{option} {} (check-sat) {REASON}", pigeonhole()));
        assert_eq!(solver.hear(), "unknown");
        assert_eq!(solver.hear(), format!("(:reason-unknown \"{reason}\")"), "{flag}");
        assert_eq!(solver.ask("(pop) (set-option :timeout 0) (check-sat)"), "sat", "{flag}");
    }
}

#[test]
fn after_the_total_time_every_query_is_unknown() {
    let script = format!("(push) {0} (check-sat) (pop) {0} (check-sat) {REASON}", pigeonhole());
    let expected = "unknown\nunknown\n(:reason-unknown \"timeout\")\n";
    assert_eq!(run(&["--tlimit=20"], &script).stdout, expected);
    assert_eq!(run_file(&["-T:0.02"], &script).stdout, expected);
}

#[test]
fn time_that_runs_out_while_reading_loses_nothing_that_a_later_query_needs() {
    let long = format!("(declare-const p Bool) (assert (and {} (not p)))", "p ".repeat(5000));
    let last = run_file(&["--timeout=1e-9"], format!("{long}\n(check-sat) {REASON}"));
    assert_eq!(last.stdout, "unknown\n(:reason-unknown \"timeout\")\n");
    let again = format!("{long} (check-sat) (set-option :timeout 0) (check-sat)");
    assert_eq!(run_file(&["--timeout=1e-9"], again).stdout, "unknown\nunsat\n");
}

#[test]
fn memory_that_runs_out_while_reading_gives_unknown() {
    let literal = "a".repeat(1 << 22);
    let script =
        format!("(push) (assert (= \"{literal}\" \"\")) (check-sat) {REASON} (pop) (check-sat)");
    let result = run_file(&["--memory=30"], script);
    assert_eq!(result.stdout, "unknown\n(:reason-unknown \"memout\")\nsat\n");
}

#[test]
fn a_command_larger_than_the_memory_is_passed_over() {
    let literal = "(a)\n".repeat(10 << 20);
    let script = format!(
        "(push) (assert (= \"\\\\\" \"\\\\\")) (assert (= \"{literal}\" \"\")) (check-sat) {REASON}
        (pop) (check-sat)\n(pop)"
    );
    for result in [run(&["--memory=30"], &script), run_file(&["--memory=30"], &script)] {
        let replies = "unknown\n(:reason-unknown \"memout\")\nsat\n(error \"line 10485763 column 2";
        assert!(result.stdout.starts_with(replies), "{result:?}");
    }
    let query = run(&["--memory=30"], format!("(get-value (\"{literal}\"))"));
    assert!(query.status == 1 && query.stdout.contains("memout"), "{query:?}");
}

#[test]
fn a_limit_of_zero_does_not_stop_a_question_about_a_regex() {
    let result = run(&["re", "count", "--timeout=0", "--memory=0", "[ab]{0,12}a[ab]{12}"], "");
    assert_eq!((result.status, &*result.stdout), (0, "33550336\n"));
}

#[test]
fn an_unknown_answer_names_a_theory_that_nobody_can_decide() {
    let hard = "(declare-const x String) (assert (str.in_re (str.++ x x) re.all))
        (assert (numstr (str.len x) x))";
    let result = run_file(&["--timeout=0.3"], format!("{hard} {} (check-sat)", pigeonhole()));
    assert_eq!(result.stdout, "unknown\n");
    assert!(result.stderr.contains("A_slnc, which is undecidable"), "{result:?}");
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_the_query_and_then_the_program() {
    use std::os::unix::process::ExitStatusExt;

    let mut solver = Conversation::start(&[]);
    let id = solver.child.id().to_string();
    let press = || std::process::Command::new("kill").args(["-INT", &id]).status().unwrap();
    // The echo is written just before the query starts.
    solver.ask(&format!("(push) {} (echo \"\") (check-sat) {REASON}", pigeonhole()));
    std::thread::sleep(std::time::Duration::from_millis(500));
    press();
    assert_eq!(solver.hear(), "unknown");
    assert_eq!(solver.hear(), "(:reason-unknown \"interrupted\")");
    assert_eq!(solver.ask("(pop) (check-sat)"), "sat");
    press();
    assert_eq!(solver.child.wait().unwrap().signal(), Some(2));
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let mut child = common::spawn(&[]);
    drop(child.stdout.take());
    child.stdin.as_mut().unwrap().write_all(b"(check-sat)").unwrap();
    let _still_open = child.stdin.take();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn a_string_too_long_to_print_is_refused_but_can_be_asked_about() {
    let script = r#"(declare-const x String) (assert (str.in_re x (re.* (str.to_re "abc"))))
        (assert (= (str.len x) 300000000000000000000)) (check-sat) (get-model)
        (get-value ((str.substr x 100000000000000000000 4)))"#;
    let stdout = run(&[], script).stdout;
    let ["sat", refusal, value] = Vec::from_iter(stdout.lines())[..] else { panic!("{stdout}") };
    assert!(refusal.contains("300000000000000000000 characters is too long to print"));
    assert!(value.ends_with(r#" "bcab"))"#));
}

#[test]
fn deep_nesting_is_solved() {
    let depth = 100_000;
    let nest = |open: &str, core: &str| open.repeat(depth) + core + &")".repeat(depth);
    for formula in [
        nest("(not ", "(= x \"a\")"),
        nest("(and (> n 0) (or (< n 0) ", "(= x \"a\")") + &")".repeat(depth),
        format!("(= 1 {})", nest("(ite (> n 0) 0 ", "(str.len x)")),
        nest("(let ((n (+ n 1))) ", "(= n (str.len x))"),
        format!("(str.in_re x {})", nest("(re.union (str.to_re \"a\") ", "re.none")),
        format!("(str.in_re x {})", nest("(re.* ", "(str.to_re \"a\")")),
        format!("(= n {})", nest("(+ 1 ", "(str.len x)")),
        format!("(= x {})", nest("(str.++ \"a\" ", "\"\"")),
        format!("(str.in_re x {})", nest("(re.++ (str.to_re \"a\") ", "re.all")),
    ] {
        let script = format!(
            "(declare-const x String) (declare-const n Int) (assert {formula}) (check-sat)"
        );
        assert_eq!(run_file(&["--timeout=60"], script).stdout, "sat\n", "{}", &formula[..40]);
    }
}

#[test]
fn sharing_that_doubles_is_solved_or_refused() {
    for (base, step, claim, expected) in [
        ("n", "(+ v v)", "(> v 5)", "sat\n"),
        ("x", "(str.++ v v)", "(> (str.len v) 5)", "sat\n"),
        ("(> n 0)", "(ite (= x \"\") v (not v))", "(and v (< n 0))", "unsat\n"),
        ("3", "(* v v)", "(> v n)", "unknown\n"),
    ] {
        let lets = format!("(let ((v {step})) ").repeat(100) + claim + &")".repeat(100);
        let script = format!(
            "(declare-const x String) (declare-const n Int) (assert (let ((v {base})) {lets}))
            (check-sat)"
        );
        assert_eq!(run(&[], script).stdout, expected, "{step}");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_of_the_system_gives_memout_whatever_the_flags_allow() {
    let depth = 2_000_000;
    let formula = "(not ".repeat(depth) + "p" + &")".repeat(depth);
    let mut file = tempfile::NamedTempFile::new().unwrap();
    write!(file, "(declare-const p Bool) (assert {formula}) (check-sat) {REASON}").unwrap();
    // The small caps are met in reading, and the large ones in recursion.
    for cap in ["-d 30000", "-d 450000", "-v 100000", "-v 450000"] {
        for flag in ["--timeout=60", "--memory=4000"] {
            let output = std::process::Command::new("sh")
                .args(["-c", &format!("ulimit {cap} && exec \"$@\""), "sh", common::BINARY, flag])
                .arg(file.path())
                .output()
                .unwrap();
            let replies = b"unknown\n(:reason-unknown \"memout\")\n";
            assert!(
                output.status.success() && output.stdout == replies,
                "{cap} {flag}: {output:?}"
            );
        }
    }
}
