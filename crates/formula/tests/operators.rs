//! Each operator's meaning, corner cases included, and its cost on large values.

use sigmastar_base::{Budget, Stop, Text, UBig};
use sigmastar_formula::{Evaluator, Model, Value};
use sigmastar_smtlib::{Reader, Script};

/// Evaluates `formula` in at most `steps`, with the string `x` worth `value`.
fn truth(formula: &str, value: &Text, steps: u64) -> Result<Option<bool>, Stop> {
    let (mut script, budget, mut model) =
        (Script::default(), Budget::unlimited(), Model::default());
    let text = format!("(declare-const x String) (declare-const r RegLan) (assert {formula})");
    Reader::new(text.as_bytes()).read_all(&mut script, &budget).unwrap();
    model.set(script.declared().next().unwrap().1, Value::String(value.clone()));
    let mut evaluator = Evaluator::new(&script.terms, &model, &budget);
    budget.turn(steps, || evaluator.holds(script.assertions()[0]))
}

fn all_hold(value: &Text, steps: u64, formulas: &str) {
    for formula in formulas.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let shown = &formula[..formula.len().min(200)];
        assert_eq!(truth(formula, value, steps), Ok(Some(true)), "{shown}");
    }
}

fn power(word: &str, count: impl Into<UBig>) -> Text {
    Text::from(word).repeat(count.into(), &Budget::unlimited()).unwrap()
}

#[test]
fn booleans_and_integers() {
    let formulas = "
        (and (xor true true true) (not (xor true true)) (=> true false false) (not (=> true true false)))
        (and (< 1 2 3) (not (< 1 3 2)) (<= 1 1 2) (> 3 2 1) (>= 2 2 1) (not (= 1 1 2)))
        (and (distinct 1 2 3) (not (distinct 1 2 1)) (not (distinct true false true)))
        (= (- 10 3 2) (+ 1 2 2) (abs (- 5)) (div 100 5 4) (ite false 0 5))
        (and (= (div (- 7) 2) (- 4)) (= (mod (- 7) 2) 1) (= (div 7 (- 2)) (- 3)) (= (mod 7 (- 2)) 1))
        (and (= (div (- 7) (- 2)) 4) (= (div 7 0) 0) (= (mod 7 0) 7))
        (= (* 4294967296 4294967296 2) 36893488147419103232)";
    all_hold(&Text::new(), 1000, formulas);
}

#[test]
fn strings() {
    let formulas = r#"
        (and (str.< "" "a" "ab" "b") (not (str.< "a" "a")) (str.<= "a" "a") (not (str.<= "b" "ab")))
        (= "" (str.at "abc" 3) (str.at "abc" (- 1)) (str.substr "abc" 1 0) (str.substr "abc" (- 1) 2))
        (= "bc" (str.substr "abc" 1 9) (str.++ (str.at "abc" 1) "" "c"))
        (and (str.prefixof "" "") (str.prefixof "a" "ab") (not (str.prefixof "ab" "a")))
        (and (str.suffixof "b" "ab") (not (str.suffixof "a" "ab")) (str.contains "" ""))
        (and (str.contains "aabaaab" "aaab") (not (str.contains "a" "aa")))
        (= 3 (str.indexof "abc" "" 3) (str.indexof "abcabc" "a" 1) (str.len "\u{2ffff}\u0041"""))
        (= (- 1) (str.indexof "abc" "" 4) (str.indexof "abc" "a" (- 1)) (str.indexof "abc" "d" 0))
        (and (= (str.replace "aa" "a" "b") "ba") (= (str.replace "a" "" "b") "ba") (= (str.replace "a" "c" "b") "a"))
        (and (= (str.replace_all "aaa" "aa" "a") "aa") (= (str.replace_all "a" "" "b") "a"))
        (= (str.replace_re "baab" (re.+ (str.to_re "a")) "c") "bcab")
        (= (str.replace_re "baab" (re.* (str.to_re "a")) "c") "cbaab")
        (= (str.replace_re "abc" (re.union (str.to_re "abc") (str.to_re "b")) "-") "-")
        (= (str.replace_re_all "baab" (re.* (str.to_re "a")) "c") "bccb")
        (= (str.replace_re_all "aaabab" (str.to_re "ab") "") (str.replace_re "aa" re.none "c"))
        (and (str.is_digit "7") (not (str.is_digit "77")) (not (str.is_digit "")) (not (str.is_digit ":")))
        (and (= (str.to_code "A") 65) (= (str.to_code "AB") (- 1)) (= (str.from_code 196607) "\u{2ffff}"))
        (= "" (str.from_code 196608) (str.from_code (- 1)) (str.from_int (- 1)))
        (= (- 1) (str.to_int "") (str.to_int "-1") (str.to_int "+1") (str.to_int "1_0"))
        (and (= (str.to_int "007") 7) (= (str.to_int "00") 0) (= (str.from_int 0) "0"))
        (and (numstr 0 "") (numstr 5 "0101") (not (numstr 2 "2")) (not (numstr (- 1) "a")))"#;
    all_hold(&Text::new(), 1000, formulas);
}

#[test]
fn regexes() {
    let formulas = r#"
        (= re.none r (re.range "b" "a") (re.range "" "a") (re.range "a" "bb") (re.+ re.none))
        (= re.none ((_ re.loop 2 1) re.all) (re.comp re.all) (re.diff re.allchar (re.range "\u{0}" "\u{2ffff}")))
        (= (str.to_re "") (re.* re.none) ((_ re.^ 0) re.none) (re.opt re.none))
        (str.in_re "ab" (re.comp re.allchar))
        (str.in_re "bbc" (re.++ (re.* (str.to_re x)) (re.range x "d")))
        (str.in_re "y" (ite (= x "b") (str.to_re "y") re.none))
        (and (str.in_re "bbb" ((_ re.loop 2) (str.to_re x))) (not (str.in_re "b" ((_ re.loop 2) (str.to_re x)))))
        (= (re.* (re.range "a" "b")) (re.* (re.++ (re.* (str.to_re "a")) (re.* (str.to_re "b")))))
        (distinct (re.* (str.to_re "a")) (re.+ (str.to_re "a")) (re.* (str.to_re "aa")))"#;
    all_hold(&"b".into(), 10_000, formulas);
}

#[test]
fn a_compressed_word_is_never_written_out() {
    let formulas = r#"
        (= (str.len (str.++ x "a" x)) 600000000000000000001)
        (= (str.++ x "abc") (str.++ "a" (str.substr x 1 (str.len x)) "abc") (str.++ "abc" x))
        (and (str.in_re x (re.* (str.to_re "abc"))) (not (str.in_re x (re.* ((_ re.^ 7) re.allchar)))))
        (and (str.contains x "cabca") (not (str.contains x "cc")) (str.contains (str.++ x "c") "cc"))
        (= (str.indexof (str.++ "ab" x "d") (str.++ (str.substr x 3 (str.len x)) "d") 0) 5)
        (and (str.prefixof "abca" x) (str.suffixof "cabc" x) (str.< x (str.++ x "a") "ac"))
        (= (str.at x 100000000000000000000) "b")
        (= (str.to_int x) (- 1))
        (= (str.len (str.replace x "ca" "")) (- (str.len x) 2))
        (str.in_re x (str.to_re x))
        (str.in_re (str.substr x 0 3000000000000) ((_ re.^ 1000000000000) (str.to_re "abc")))"#;
    let huge = power("abc", UBig::from(10u8).pow(20));
    all_hold(&huge, 100_000, formulas);
    assert_eq!(truth(r#"(= (str.replace_all x "a" "") "")"#, &huge, u64::MAX), Err(Stop::Memory));
}

#[test]
fn pieces_of_varying_width_are_counted_without_a_walk() {
    let (a, n) = (r#"(str.to_re "a")"#, 600_000_000_000u64);
    let body = format!("((_ re.loop 2 3) {a})");
    let formulas = [(0, n / 3 - 1), (0, n / 3), (n / 2, n), (n / 2 + 1, n)]
        .map(|(lo, hi)| format!("(str.in_re x ((_ re.loop {lo} {hi}) {body}))"));
    for (formula, holds) in formulas.iter().zip([false, true, true, false]) {
        assert_eq!(truth(formula, &power("a", n), 10_000), Ok(Some(holds)), "{formula}");
    }
}

#[test]
fn large_counts_and_literals_take_linear_work() {
    let (a, n) = (r#"(str.to_re "a")"#, 20_000);
    let literal = "a".repeat(n / 2);
    let stars = format!("(re.* {a}) ").repeat(150);
    let formulas = format!(
        r#"(str.in_re x (re.+ (re.++ re.all {a} ((_ re.^ 1000) re.allchar))))
           (str.in_re x (re.++ re.all (str.to_re "{literal}") re.all))
           (not (str.contains x "{literal}b"))
           (str.in_re x (re.++ {stars}))
           (str.in_re x ((_ re.loop 1 {n}) (re.union {a} (str.to_re "aa"))))
           (= x (str.replace_re_all x (re.++ (re.* {a}) (str.to_re "b")) ""))"#
    );
    all_hold(&"a".repeat(n).as_str().into(), 100 * n as u64, &formulas);
}

#[test]
fn deep_nesting_takes_linear_work() {
    let depth = 50_000;
    let nest = |open: &str, core: &str| open.repeat(depth) + core + &")".repeat(depth);
    let (concat, union) = (nest("(str.++ x ", "x"), nest("(re.union (str.to_re x) ", "re.none"));
    let formulas = format!("(= (str.len {concat}) {})\n(str.in_re x {union})", depth + 1);
    all_hold(&"a".into(), 50 * depth as u64, &formulas);
}

/// The values are those of Z3 5.5 and cvc5 1.4, and for patterns those of OSTRICH's own tests.
#[test]
fn the_functions_of_other_solvers() {
    let formulas = r#"
        (= 4 (seq.last_indexof "abcabc" "bc") (seq.last_indexof "abcd" "") (seq.last_indexof "aaaaaa" "aa"))
        (and (= (seq.last_indexof "" "") 0) (= (seq.last_indexof "a" "b") (- 1)))
        (and (= (rem 7 (- 2)) (rem (- 7) (- 2)) (- 1)) (= (rem (- 7) 2) 1))
        (and (= (seq.power "ab" 3) "ababab") (= (str.power "ab" (- 1)) seq.empty (as seq.empty String)))
        (and (= (char.to_int (seq.nth "abc" 1)) 98) (char.<= (_ Char 97) (_ Char #x61)))
        (and ((_ at-most 1) true false) (not ((_ at-least 2) true false)) (_ at-most 0))
        (and ((_ pble -1 2 -3) true true) ((_ pbge 2 2 1) true false) (not ((_ pbeq 2 1 2) true true)))
        (and (str.in_re "" (re.loop re.allchar (- 1) 2)) (not (str.in_re "" (re.loop re.all 0 (- 1)))))
        (str.in_re "cba" (re.reverse (re.++ (str.to_re (str.++ "a" "b")) (re.* (str.to_re "c")))))
        (and (str.in_re "b" (re.xor re.allchar (str.to_re "a"))) (not (str.in_re "" (re.xor re.all re.eps))))
        (and (= (str.to_lower "AZ@[\u{c0}az") "az@[\u{c0}az") (= (str.to_upper "az`{\u{161}") "AZ`{\u{161}"))
        (and (= (str.update "abcd" 1 "XY") "aXYd") (= (str.update "abcd" 3 "XY") "abcX"))
        (= "abcd" (str.update "abcd" 4 "X") (str.update "abcd" (- 1) "XY") (str.rev "dcba"))
        (and (= (str.indexof_re "abcd" (re.* re.none) 4) 4) (= (str.indexof_re "abcd" re.all 5) (- 1)))
        (= 1 (str.indexof_re "abcd" (re.union (str.to_re "c") (str.to_re "bcd")) 0))
        (and (= (div_total 7 0) 0) (= (mod_total (- 7) 0) (- 7)) (= (mod_total (- 7) (- 2)) 1))"#;
    all_hold(&Text::new(), 1000, formulas);
    let long = r#"
        (= (str.to_upper (str.rev x)) (str.rev (str.to_upper x)))
        (and (= (seq.last_indexof x "a") (- (str.len x) 2)) (= (seq.nth (str.rev x) 0) (_ Char 98)))"#;
    all_hold(&power("ab", 10u64.pow(15)), 1000, long);
}
