//! Quantifiers over strings that are only tested or looked up.

use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Model};

use crate::{answer, script};

const LOWER: &str = "(re.+ (re.range 'a' 'z'))";

#[test]
fn each_claim_is_decided_both_ways() {
    let short = "(str.in_re w ((_ re.loop 1 8) (re.range 'a' 'z')))";
    let address = "(str.in_re w (re.++ (str.to_re 'http') (re.opt (str.to_re 's')) (str.to_re '://') re.all))";
    let blocks = "(re.++ (re.+ (str.to_re 'ab')) (re.+ (str.to_re 'cde')))";
    for (claim, refuted, satisfiable) in [
        (
            format!(
                "(forall ((w String) (z String)) (=> (str.in_re w {LOWER}) (str.prefixof '/' z)
                    (or (< i 0) (and (not (str.contains w '0')) (distinct z '/etc')))))"
            ),
            "(= i 0)",
            "(< i 3)",
        ),
        (
            format!(
                "(forall ((w String)) (exists ((z String))
                    (and (= (str.in_re w {LOWER}) (= (str.len z) 2)) (str.prefixof x z))))"
            ),
            "(= (str.len x) 3)",
            "(= (str.len x) 2)",
        ),
        (
            format!(
                "(forall ((w String)) (=> (str.in_re w {LOWER})
                    (not (str.contains (str.++ '/' w x) '..'))))"
            ),
            "(= x (str.++ y '..'))",
            "(= x (str.++ y '.txt'))",
        ),
        (format!("(forall ((w String)) (=> {short} (<= (str.len w) i)))"), "(< i 8)", "(< i 9)"),
        (
            format!("(forall ((w String)) (=> {address} (str.prefixof x w)))"),
            "(> (str.len x) 4)",
            "(> (str.len x) 3)",
        ),
        (
            format!(
                "(str.in_re x {blocks})
                (forall ((w String)) (=> (str.in_re w {blocks}) (<= (str.len x) (str.len w))))"
            ),
            "(distinct x 'abcde')",
            "(= x 'abcde')",
        ),
        (
            "(forall ((w String)) (=> (str.contains 'abc' w) (distinct (f w) 'no')))".into(),
            "(= (f 'bc') 'no')",
            "(= (f 'ac') 'no') (= (f 'cb') 'no')",
        ),
    ] {
        assert_eq!(answer(&format!("{claim} {refuted}")), "unsat", "{claim} {refuted}");
        assert_eq!(answer(&format!("{claim} {satisfiable}")), "sat", "{claim} {satisfiable}");
    }
}

#[test]
fn variables_may_follow_each_other_in_a_membership() {
    let pairs = "(re.* (str.to_re 'ab'))";
    for variables in ["(w String) (z String)", "(z String) (w String)"] {
        let closed = |glue| {
            format!(
                "(forall ({variables}) (=> (str.in_re w {pairs}) (str.in_re z {pairs})
                    (str.in_re (str.++ 'a' (str.++ 'b' w {glue}) z) {pairs})))"
            )
        };
        assert_eq!(answer(&closed("''")), "sat");
        assert_eq!(answer(&closed("'b'")), "unsat");
        let seam = |first| {
            format!(
                "(forall ({variables}) (=> (str.in_re w {first}) (str.in_re z {pairs})
                    (not (str.in_re (str.++ w z) (re.++ re.all (str.to_re 'bbba') re.all)))))"
            )
        };
        assert_eq!(answer(&seam("((_ re.loop 0 3) (re.range 'a' 'b'))")), "unsat");
        assert_eq!(answer(&seam("((_ re.loop 0 2) (re.range 'a' 'b'))")), "sat");
    }
    // The state after the first copy says nothing of the second.
    let square = "(forall ((w String) (z String)) (not (str.in_re (str.++ w z w)
        (re.++ (re.range 'a' 'c') (str.to_re 'b')))))";
    assert_ne!(answer(&format!("{square} (= x 'b')")), "sat");
}

#[test]
fn a_claim_that_its_guard_settles_needs_no_cells() {
    let pairs: String = ('a'..='z').map(|it| format!("(str.contains w '{it}{it}')")).collect();
    for conjuncts in [
        "(= (f 'a') 'ok') (= (f 'b') '')
            (forall ((w String)) (=> (= (f w) 'ok') (<= (str.len w) 2147483647)))"
            .into(),
        format!("(forall ((w String)) (=> (= (f w) 'bad') (or {pairs})))"),
        "(= i 0) (forall ((k Int) (w String)) (or (= i 0) (<= (str.len w) 2147483647) (< k 0)))"
            .into(),
    ] {
        assert_eq!(answer(&conjuncts), "sat", "{conjuncts}");
    }
}

#[test]
fn counterexamples_without_end_are_given_up() {
    let claim =
        "(forall ((w String)) (=> (str.in_re w (re.* (str.to_re 'a'))) (<= (str.len w) i)))";
    assert_eq!(answer(claim), "unknown");
}

/// The language of a test must hold just the words on which the evaluator finds the atom true.
#[test]
fn a_test_agrees_with_its_atom_on_all_short_words() {
    let mut words = vec![String::new()];
    for index in 0..15 {
        words.extend(["a", "b"].map(|letter| words[index].clone() + letter));
    }
    let mut atoms = Vec::new();
    for relation in ["=", "distinct", "str.prefixof", "str.suffixof", "str.contains"] {
        for word in ["''", "'ab'", "'abaab'"] {
            atoms.extend([format!("({relation} S {word})"), format!("({relation} {word} S)")]);
        }
    }
    for relation in ["=", "distinct", "<", "<=", ">", ">="] {
        let sides = ["(str.len S) 3", "3 (str.len S)", "(str.len S) (- 1)", "1 (str.len S) 4"];
        let chains = sides.iter().take(if relation == "distinct" { 3 } else { 4 });
        atoms.extend(chains.map(|sides| format!("({relation} {sides})")));
    }
    let long = "a".repeat(40);
    atoms.extend(
        [
            "(re.* (re.union (str.to_re 'ab') (str.to_re 'baa')))",
            "(re.comp (re.++ re.all (str.to_re 'aab') re.allchar))",
            "(re.inter ((_ re.loop 2 3) (re.++ (re.opt (str.to_re 'a')) (str.to_re 'b'))) (re.++ re.allchar (str.to_re 'b') re.all))",
            "(re.++ (re.* (str.to_re 'b')) ((_ re.loop 41 42) (str.to_re 'a')) (re.* (str.to_re 'b')))",
        ]
        .map(|regex| format!("(str.in_re S {regex})")),
    );
    for string in [
        "W".into(),
        "(str.++ 'a' W)".into(),
        "(str.++ W 'ab')".into(),
        "(str.++ 'a' (str.++ 'b' W 'a') 'b')".into(),
        format!("(str.++ W '{long}' 'b')"),
        format!("(str.++ '{long}' W 'b')"),
    ] {
        let claim = |atom: &String, word: &String| {
            let [bound, ground] =
                ["w", &format!("'{word}'")].map(|it| atom.replace('S', &string.replace('W', it)));
            format!("(assert (forall ((w String)) (=> (= w '{word}') (= {bound} {ground}))))")
        };
        for atom in &atoms {
            let claims = script(&String::from_iter(words.iter().map(|word| claim(atom, word))));
            let (model, budget) = (Model::default(), Budget::unlimited());
            for (&claim, word) in claims.assertions().iter().zip(&words) {
                let holds = Evaluator::new(&claims.terms, &model, &budget).holds(claim);
                assert_eq!(holds, Ok(true), "{atom} of {string} at {word:?}");
            }
        }
    }
}
