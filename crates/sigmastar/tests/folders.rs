//! The commands that work through folders: `batch` and `classify`.

mod common;

use std::fs;
use std::path::Path;
use std::process::Command;

use common::{pigeonhole, run};
use serde_json::{Value, json};
use tempfile::TempDir;

const MEMBER: &str = "(declare-const x String) (assert (str.in_re x re.allchar))";

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("inner")).unwrap();
    for (name, script) in [
        ("=a,\"b\"\n.smt2", format!("(set-info :status sat) {MEMBER} (check-sat)")),
        ("broken.smt2", "(assert".into()),
        ("hard.smt2", pigeonhole() + "(check-sat)"),
        ("inner/mislabelled.SMT2", format!("(set-info :status unsat) {MEMBER} (check-sat)")),
        (
            "inner/two.smt2",
            format!("{MEMBER} (push) (assert (= (str.len x) 2)) (check-sat) (pop) (check-sat)"),
        ),
        ("notes.txt", "not a script".into()),
    ] {
        fs::write(folder.path().join(name), script).unwrap();
    }
    folder
}

fn objects(lines: &str) -> Vec<Value> {
    let mut all: Vec<Value> = lines.lines().map(|l| serde_json::from_str(l).unwrap()).collect();
    all.sort_by_key(|object| object["file"].to_string());
    all
}

fn column(objects: &[Value], key: &str) -> Value {
    objects.iter().map(|object| object[key].clone()).collect()
}

fn words(line: Option<&str>) -> Vec<&str> {
    line.unwrap().split_whitespace().collect()
}

#[test]
fn batch_reports_each_file_and_checks_its_status() {
    let folder = folder();
    let result = run(&["batch", "--json", "--timeout=1", folder.path().to_str().unwrap()], "");
    let records = objects(&result.stdout);
    assert_eq!(column(&records, "answer"), json!(["sat", "error", "unknown", "sat", "unsat sat"]));
    assert_eq!(column(&records, "wrong"), json!([false, false, false, true, false]));
    assert_eq!(column(&records, "theory"), json!(["A_s", "", "A_s", "A_s", "A_sl"]));
    assert_eq!(column(&records, "reason"), json!(["", "", "timeout", "", ""]));
    assert_eq!(result.status, 1);
    assert!(result.stderr.contains("mislabelled.SMT2: the answer is sat, but :status says unsat"));
    assert_eq!(words(result.stderr.lines().last())[..7], ["total", "5", "3", "1", "1", "1", "1"]);
}

/// Runs `batch` inside `folder`, and returns its status.
fn batch_in(folder: &Path, args: &[&str]) -> Option<i32> {
    let mut command = Command::new(common::BINARY);
    command.current_dir(folder).args(["batch", "-j1"]).args(args).output().unwrap().status.code()
}

#[test]
fn batch_resumes_from_wherever_it_was_cut() {
    let folder = folder();
    let (root, odd) = (folder.path(), "=a,\"b\"\n.smt2");
    let without_times =
        |text: &str| text.replace(|c: char| c.is_ascii_digit() || ".e-".contains(c), "");
    for output in ["results.csv", "results.jsonl"] {
        assert_eq!(batch_in(root, &[odd, "inner/two.smt2", "-o", output]), Some(0));
        let whole = fs::read_to_string(root.join(output)).unwrap();
        assert_eq!(batch_in(root, &[odd, "-o", output]), Some(1), "results are not overwritten");
        for cut in (0..whole.len()).step_by(7).chain([whole.len() - 1, whole.len()]) {
            fs::write(root.join(output), &whole[..cut]).unwrap();
            assert_eq!(batch_in(root, &[odd, "inner/two.smt2", "-o", output, "--resume"]), Some(0));
            let resumed = fs::read_to_string(root.join(output)).unwrap();
            assert_eq!(without_times(&resumed), without_times(&whole), "cut at {cut}");
        }
        let before = fs::read(root.join(output)).unwrap();
        batch_in(root, &["./inner/../inner/two.smt2", "-o", output, "--resume"]);
        assert_eq!(fs::read(root.join(output)).unwrap(), before);
    }
    let table = fs::read_to_string(root.join("results.csv")).unwrap();
    assert!(table.contains("\n\"./=a,\"\"b\"\"\n.smt2\",sat,sat,"), "{table}");
    assert_eq!(batch_in(root, &[odd, "-o", "notes.txt", "--resume"]), Some(1));
    assert_eq!(fs::read_to_string(root.join("notes.txt")).unwrap(), "not a script");
}

#[test]
fn batch_resumes_results_of_version_1() {
    let folder = folder();
    let files = ["=a,\"b\"\n.smt2", "broken.smt2", "inner/two.smt2", "inner/mislabelled.SMT2"];
    for (output, stored) in [
        ("old.csv", include_str!("stored/version-1.csv")),
        ("old.jsonl", include_str!("stored/version-1.jsonl")),
    ] {
        fs::write(folder.path().join(output), stored).unwrap();
        batch_in(folder.path(), &[&files[..], &["-o", output, "--resume"]].concat());
        let resumed = fs::read_to_string(folder.path().join(output)).unwrap();
        let added = Vec::from_iter(resumed.strip_prefix(stored).unwrap().lines());
        assert!(matches!(added[..], [line] if line.contains(files[3])), "{added:?}");
    }
}

#[test]
fn classify_goes_on_past_files_that_it_cannot_read() {
    let folder = folder();
    let result = run(&["classify", "--json", folder.path().to_str().unwrap(), "missing"], "");
    let records = objects(&result.stdout);
    assert_eq!(column(&records, "theory"), json!(["A_s", null, "A_s", "A_s", "A_sl", null]));
    assert!(records[1]["error"].as_str().unwrap().starts_with("line 1 column 8"));
    assert!(records[5]["error"].as_str().unwrap().starts_with("cannot read"));
    let expected = json!({
        "file": folder.path().join("inner/two.smt2"), "theory": "A_sl", "word_equations": false,
        "extended_functions": [], "complement_depth": 0, "status": "PSPACE-complete",
        "source": "Theorem 1",
    });
    assert_eq!((&records[4], result.status), (&expected, 1));
}

#[test]
fn classify_describes_one_file_and_tabulates_many() {
    let folder = folder();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().to_owned();
    let one = run(&["classify", &path("inner/two.smt2")], "");
    assert_eq!(words(one.stdout.lines().nth(1)), ["theory", "A_sl"]);
    let many = run(&["classify", &path(""), "--svg", &path("figure.svg")], "");
    assert_eq!(words(many.stdout.lines().nth(2))[..3], ["A_s", "3", "75.00%"]);
    assert!(fs::read_to_string(path("figure.svg")).unwrap().contains(">1 (25.00%)<"));
}
