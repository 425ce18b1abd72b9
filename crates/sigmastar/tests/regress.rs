//! Every script under `tests/regress/` and `examples/` gets the answers of its `:status` lines,
//! one for each query, in order.

mod common;

use std::path::Path;

use walkdir::WalkDir;

/// Only keeps a hang from blocking the run; no case should come near it.
const TIMEOUT: &str = "--timeout=60";

fn fault(path: &Path) -> Option<String> {
    let script = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let stated = script.lines().filter_map(|line| line.trim().strip_prefix("(set-info :status "));
    let expected: Vec<&str> = stated.filter_map(|rest| rest.split(')').next()).collect();
    let run = common::run(&[TIMEOUT, path.to_str().unwrap()], "");
    let is_answer = |line: &&str| matches!(*line, "sat" | "unsat" | "unknown");
    let answers: Vec<&str> = run.stdout.lines().filter(is_answer).collect();
    (expected.is_empty() || answers != expected || run.status != 0)
        .then(|| format!("{}: expected {expected:?}, got {run:?}", path.display()))
}

#[test]
fn each_script_gets_its_stated_answers() {
    let faults: Vec<String> = ["tests/regress", "../../examples"]
        .into_iter()
        .flat_map(|folder| {
            let entries = WalkDir::new(folder).sort_by_file_name().into_iter();
            let paths = entries.map(|entry| entry.unwrap().into_path());
            let scripts: Vec<_> =
                paths.filter(|p| p.extension() == Some("smt2".as_ref())).collect();
            assert!(!scripts.is_empty(), "no script under {folder}");
            scripts
        })
        .filter_map(|path| fault(&path))
        .collect();
    assert!(faults.is_empty(), "{} scripts fail:\n{}", faults.len(), faults.join("\n"));
}
