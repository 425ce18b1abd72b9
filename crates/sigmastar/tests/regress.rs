//! Every script under `tests/regress/` and `examples/` gets the answers of its `:status` lines,
//! one for each query, in order. Together the scripts use every kind of lemma.

mod common;

use std::collections::BTreeMap;
use std::path::Path;

use walkdir::WalkDir;

/// Only keeps a hang from blocking the run; no case should come near it.
const TIMEOUT: &str = "--timeout=60";

/// What is wrong with the answers. The statistics are added to `counts`.
fn fault(path: &Path, counts: &mut BTreeMap<String, u64>) -> Option<String> {
    let script = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let stated = script.lines().filter_map(|line| line.trim().strip_prefix("(set-info :status "));
    let expected: Vec<&str> = stated.filter_map(|rest| rest.split(')').next()).collect();
    let run = common::run(&[TIMEOUT, "-st", path.to_str().unwrap()], "");
    let words: Vec<&str> = run.stdout.split_whitespace().collect();
    for pair in words.windows(2).filter(|pair| pair[0].starts_with(":lemmas-")) {
        *counts.entry(pair[0].into()).or_default() += pair[1].parse::<u64>().unwrap();
    }
    let is_answer = |line: &&str| matches!(*line, "sat" | "unsat" | "unknown");
    let answers: Vec<&str> = run.stdout.lines().filter(is_answer).collect();
    (expected.is_empty() || answers != expected || run.status != 0)
        .then(|| format!("{}: expected {expected:?}, got {run:?}", path.display()))
}

#[test]
fn each_script_gets_its_stated_answers() {
    let mut counts = BTreeMap::new();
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
        .filter_map(|path| fault(&path, &mut counts))
        .collect();
    assert!(faults.is_empty(), "{} scripts fail:\n{}", faults.len(), faults.join("\n"));
    assert!(!counts.is_empty() && counts.values().all(|&count| count > 0), "{counts:?}");
}
