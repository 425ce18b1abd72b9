//! The text of certificates: stored ones keep holding, and damaged ones get a clear refusal.

use std::process::Command;
use std::time::Duration;

use sigmastar_base::{Budget, Stop};
use sigmastar_checker::{Fault, Refusal, verify};
use sigmastar_smtlib::Reader;

const REFUTED: &str = include_str!("stored/refuted.smt2");
const SATISFIABLE: &str = include_str!("stored/satisfiable.smt2");
const STORED: &str = include_str!("stored/version-1.cert");
const HEADER: &str = "(certificate 1 (query 1)\n";

fn check(script: &str, text: impl AsRef<[u8]>) -> Result<Vec<usize>, Refusal> {
    let budget = Budget::unlimited().with_timeout(Duration::from_secs(60));
    let work = || Ok(verify(&mut Reader::new(script.as_bytes()), text.as_ref(), &budget, |_| {}));
    budget.turn(20_000_000, work).unwrap().unwrap()
}

fn certificates() -> Vec<String> {
    STORED.split_inclusive("\n)\n").map(String::from).collect()
}

#[test]
fn version_1_keeps_holding_in_any_encoding() {
    let all = Vec::from_iter(1..=REFUTED.matches("(check-sat)").count());
    let wide: Vec<u8> =
        format!("\u{FEFF}{STORED}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(check(REFUTED, STORED), Ok(all.clone()));
    assert_eq!(
        check(REFUTED, format!("\u{FEFF}; note\r\n{}", STORED.replace('\n', "\r\n"))),
        Ok(all.clone())
    );
    assert_eq!(check(REFUTED, wide), Ok(all));
}

#[test]
fn the_example_of_the_specification_holds() {
    let page = include_str!("../../../docs/certificates.md");
    let example = page.split("```text\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(check(REFUTED, example), Ok(vec![1]));
}

#[test]
fn no_certificate_refutes_the_query_that_has_a_model() {
    for certificate in certificates() {
        assert!(check(REFUTED, &certificate).is_ok());
        assert!(check(SATISFIABLE, &certificate).is_err(), "{certificate}");
    }
}

#[test]
fn a_refusal_names_the_place_and_the_cause() {
    for (body, message) in [
        ("", "line 2: the text is cut off"),
        (")", "line 2: the last clause is not empty"),
        ("(step 1 assume (0)))", "line 2: the last clause is not empty"),
        ("(step 1 rup () 1))", "line 2, step 1 (rup): a hint is not an earlier step"),
        (
            "(step 1 assume (0))\n(step 2 rup () 1))",
            "line 3, step 2 (rup): the hints reach no false clause",
        ),
        ("(step 2 assume (0)))", "line 2: steps must be numbered 1, 2 and so on"),
        ("(step 1 trust ()))", "line 2: unknown rule"),
        ("(step 1 assume (0) (0)))", "line 2, step 1 (assume): the rule takes other arguments"),
        ("(let $1 not $1))", "line 2: the term has not been named"),
        ("(let $1 var \"w\"))", "line 2: the query has no such variable"),
        ("(let $1 str.len 1))", "line 2: the function takes other arguments"),
        ("(let $1 str.len \"\\u{30000}\"))", "line 2: a malformed string"),
        ("(let $1 var \"x\") (let $2 not ~$1))", "line 2: only a formula can be negated"),
    ] {
        assert_eq!(check(REFUTED, format!("{HEADER}{body}")).unwrap_err().to_string(), message);
    }
    for (text, cause) in [
        ("", "no certificate"),
        ("unsat", "expected (certificate"),
        ("(certificate 2 (query 1))", "that version"),
        ("(certificate 1 (query 0))", "must ascend"),
        ("(certificate 1 (query 99))", "no such query"),
        (&certificates()[0].repeat(2), "must ascend"),
    ] {
        assert!(check(REFUTED, text).unwrap_err().to_string().contains(cause), "{text}");
    }
}

#[test]
fn every_cut_is_refused() {
    for certificate in certificates().iter().take(6) {
        for end in 0..certificate.len() - 1 {
            assert!(check(REFUTED, &certificate[..end]).is_err());
        }
    }
}

/// A certificate that starts with `first`, applies `next` again and again, and ends with `last`.
/// In those two, `@` is the latest name.
fn tower(first: &str, next: &str, height: usize, last: &str) -> String {
    let latest = |text: &str, n: usize| text.replace('@', &format!("${n}"));
    let floors = (1..=height).map(|n| format!("(let ${} {})\n", n + 1, latest(next, n)));
    format!("{HEADER}(let $1 {first})\n{}{})", floors.collect::<String>(), latest(last, height + 1))
}

#[test]
fn deep_and_huge_terms_end_in_a_refusal() {
    const ALL_LAYERS: &str = "(let $2 var \"x\") (let $3 str.in_re $2 $1) (step 1 lengths ($2) ($3) (9000000000000000000 1))";
    for text in [
        tower("str.++ \"ab\" \"c\"", "str.++ @ @", 200, ""),
        tower("+ 2 1", "* @ @", 200, ""),
        tower("str.++ \"ab\" \"a\"", "str.replace_all @ \"a\" @", 200, ""),
        tower("class 97 98", "re.++ @ @", 200, ""),
        tower("class 97 98", "", 0, ALL_LAYERS),
    ] {
        let budget = Budget::unlimited().with_memory(1 << 30);
        let mut fault = None;
        let work = || {
            fault = verify(&mut Reader::new(REFUTED.as_bytes()), text.as_bytes(), &budget, |_| {})
                .err();
            Ok(())
        };
        budget.turn(2_000_000, work).unwrap();
        assert!(matches!(fault.unwrap().fault, Fault::Stopped(Stop::TurnOver | Stop::Memory)));
    }
    let deep = [
        tower(
            "var \"x\"",
            "str.replace @ \"a\" \"b\"",
            100_000,
            "(let $100002 = @ \"a\") (step 1 rewrite ($100002) ($1 \"a\"))",
        ),
        tower("class 97 98", "re.loop @ 0 2", 50_000, "(step 1 same-language (@ $1) (@) ())"),
        format!("{HEADER}(step 1 rup {}", "(".repeat(1_000_000)),
        format!("{HEADER}(step 1 assume ({})))", "9".repeat(1_000_000)),
    ];
    deep.iter().for_each(|text| assert!(check(REFUTED, text).is_err()));
}

/// `ROUNDS` in the environment asks for a longer run.
#[test]
fn mangled_certificates_never_refute_a_model() {
    let (mut rng, certificates) = (fastrand::Rng::with_seed(0), certificates());
    let tokens = |text| Vec::from_iter(str::split_inclusive(text, [' ', '(', ')', '\n']));
    let pool = tokens(STORED);
    for _ in 0..std::env::var("ROUNDS").map_or(3000, |rounds| rounds.parse().unwrap()) {
        let mut text = tokens(&certificates[rng.usize(..certificates.len())]);
        for _ in 0..rng.u8(1..4) {
            let (at, other) = (rng.usize(..text.len()), rng.usize(..text.len()));
            match rng.u8(..4) {
                0 => text[at] = pool[rng.usize(..pool.len())],
                1 => text[at] = "",
                2 => text.insert(at, text[other]),
                _ => text.swap(at, other),
            }
        }
        assert!(check(SATISFIABLE, text.concat()).is_err(), "{}", text.concat());
    }
}

#[test]
fn the_program_gives_its_verdict_as_its_status() {
    let status = |args: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sigmastar-check"));
        command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/stored"));
        command.args(args).output().unwrap().status.code()
    };
    assert_eq!(status(&["refuted.smt2", "version-1.cert", "60", "500"]), Some(0));
    assert_eq!(status(&["satisfiable.smt2", "version-1.cert"]), Some(1));
    assert_eq!(status(&["refuted.smt2", "missing.cert"]), Some(1));
    assert_eq!(status(&["refuted.smt2"]), Some(2));
}

#[test]
fn the_checker_is_built_without_the_solver() {
    let lock = include_str!("../../../Cargo.lock");
    let (mut reached, mut next) = (vec!["sigmastar-checker"], 0);
    while let Some(name) = reached.get(next) {
        let package = lock.split("[[package]]").find(|p| p.contains(&format!("name = \"{name}\"")));
        for used in package.unwrap().split('"').filter(|word| word.starts_with("sigmastar")) {
            if !reached.contains(&used) {
                reached.push(used);
            }
        }
        next += 1;
    }
    reached.sort_unstable();
    assert_eq!(
        reached,
        ["base", "checker", "formula", "smtlib"].map(|name| format!("sigmastar-{name}"))
    );
}
