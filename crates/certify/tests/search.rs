//! The search for certificates, without the solver before it.

use sigmastar_base::Budget;
use sigmastar_certify::{Failure, Query, certify};
use sigmastar_smtlib::{Reader, Script};

const PRELUDE: &str = "(declare-const i Int) (declare-const j Int) (declare-const k Int)
    (declare-const x String) (declare-const y String) (declare-const z String)";

/// The core, should one be asked for, is the last conjunct that was found, whether or not it suffices.
fn search(assertions: &str) -> Result<String, Failure> {
    let (mut script, budget) = (Script::default(), Budget::unlimited());
    let text = format!("{PRELUDE} {assertions}");
    Reader::new(text.as_bytes()).read_all(&mut script, &budget).unwrap();
    let query = Query { script: &script, formulas: script.assertions() };
    let work = || Ok(certify(query, 1, &budget, |conjuncts| vec![conjuncts.len() - 1]));
    budget.turn(5_000_000, work).unwrap().unwrap()
}

/// A lemma about periods once made the solver refute the first two.
#[test]
fn a_wrong_unsat_gets_no_certificate() {
    for assertions in [
        r#"(assert (= (str.++ x y) (str.++ "a" x))) (assert (or (= (str.at x i) "b") (< i 0)))"#,
        r#"(assert (= (str.++ y x) (str.++ x "a"))) (assert (or (= (str.at x i) "b") (< i 0)))"#,
        "(assert (distinct (div i 0) 0))",
        "(assert (distinct (mod i 0) i))",
    ] {
        let result = search(assertions);
        assert!(matches!(result, Err(Failure::Stuck(_) | Failure::Stopped(..))), "{result:?}");
    }
}

#[test]
fn conflicts_that_only_integers_have_get_steps() {
    for assertions in [
        // Pugh's example, whose real shadow is not empty.
        "(assert (<= 27 (+ (* 11 i) (* 13 j)) 45)) (assert (<= (- 10) (- (* 7 i) (* 9 j)) 4))",
        "(assert (= (+ (* 6 i) (* 10 j) (* 15 k)) 1)) (assert (= (+ (* 4 i) (* 14 j) (* 9 k)) 2))",
        "(assert (= (+ (* 7 (str.len x)) (* 11 (str.len y))) 59))",
    ] {
        assert!(search(assertions).is_ok_and(|text| text.contains("linear")), "{assertions}");
    }
}

#[test]
fn learnt_clauses_are_replayed_across_restarts() {
    let mut text = String::new();
    for pigeon in 0..7 {
        let places = Vec::from_iter((0..6).map(|hole| format!("p{pigeon}h{hole}")));
        for (hole, place) in places.iter().enumerate() {
            text += &format!("(declare-const {place} Bool)");
            text.extend(
                (0..pigeon).map(|other| format!("(assert (=> {place} (not p{other}h{hole})))")),
            );
        }
        text += &format!("(assert (or {}))", places.join(" "));
    }
    assert!(search(&text).unwrap().matches("rup").count() > 200);
}

#[test]
fn only_what_the_refutation_uses_is_written() {
    let text = search(
        r#"(assert (= (str.replace y "a" "b") z)) (assert (str.in_re x (re.+ (str.to_re "ab"))))
           (assert (> i j)) (assert (str.contains x "aa"))"#,
    );
    assert_eq!(text.unwrap().matches("assume").count(), 2);
}
