//! Recursive functions whose calls are shared, branch, or go deep.

use sigmastar_theories::Theories;

use crate::{check, script, word};

const FUNCTIONS: &str = "
    (define-fun-rec twice ((n Int)) Int (ite (<= n 0) 0 (+ 2 (twice (- n 1)))))
    (define-fun-rec down ((n Int)) Int (ite (= n 0) 0 (+ 1 (down (- n 1)))))
    (define-fun-rec unless ((w String) (n Int)) Int (ite (= w '') (twice n) 1))
    (define-fun-rec fib ((n Int)) String
        (ite (<= n 0) 'b' (ite (= n 1) 'a' (str.++ (fib (- n 1)) (fib (- n 2))))))
    (declare-datatype Tree ((leaf) (node (left Tree) (right Tree) (turn Bool))))
    (declare-const tree Tree)
    (define-fun-rec path ((r Tree)) String
        (match r ((leaf '') ((node p q k) (ite k (str.++ 'l' (path p)) (str.++ 'r' (path q)))))))";

/// The answer, and how many calls were unfolded for it.
fn solve(conjuncts: &str) -> (&'static str, u64) {
    let mut theories = Theories::default();
    let answer = check(&mut theories, &script(&format!("{FUNCTIONS} (assert (and {conjuncts}))")));
    let unfolded = theories.statistics().into_iter().find(|it| it.0 == "theory-unfold");
    (word(&answer), unfolded.map_or(0, |it| it.1))
}

#[test]
fn a_call_that_one_way_misses_is_reached_by_another() {
    for conjuncts in [
        "(= (unless x i) 1) (= (twice i) 10)",
        "(= (twice i) 10) (= (unless x i) 1)",
        "(= (unless x i) 1) (= (unless y i) 10)",
        "(= (unless x 5) 1) (forall ((k Int)) (=> (<= 4 k 5) (= (str.len (select a k)) (twice k))))",
    ] {
        assert_eq!(solve(conjuncts).0, "sat", "{conjuncts}");
    }
    assert_eq!(solve("(= (unless x i) 4) (= (twice i) 10)").0, "unsat");
}

#[test]
fn a_call_behind_a_false_guard_need_not_end() {
    assert_eq!(solve("(< i 0) (=> (>= i 0) (= (down i) 3))").0, "sat");
    assert_eq!(solve("(< i 5) (ite (< i 0) (= x 'a' 'b') (= (down i) 3))").0, "sat");
}

#[test]
fn calls_at_one_distance_share_their_bodies() {
    let (answer, unfolded) = solve("(= (str.len (fib i)) 233)");
    assert_eq!(answer, "sat");
    assert!(unfolded < 100, "{unfolded}");
    assert_eq!(solve("(= (str.len (fib i)) 234) (< i 15)").0, "unsat");
}

#[test]
fn a_tree_is_not_unfolded_level_by_level() {
    let (answer, unfolded) = solve("(= (path tree) 'lrrlrl')");
    assert_eq!(answer, "sat");
    assert!(unfolded < 1 << 6, "{unfolded}");
    assert_eq!(solve("(= (path tree) 'lrxl')").0, "unsat");
}

#[test]
fn a_long_chain_of_calls_is_reached() {
    assert_eq!(solve("(= (twice i) 600)").0, "sat");
}
