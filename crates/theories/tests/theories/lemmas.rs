//! For each lemma schema, a formula that it refutes, and a near one with a model that it must keep.

use std::collections::BTreeSet;

use sigmastar_theories::Theories;

use crate::{answer, check, script, word};

const CASES: &[(&str, &str, &str)] = &[
    (
        "congruence",
        "(= (str.++ x 'a') (str.++ y 'a')) (distinct (f x) (f y))",
        "(= (str.++ x 'a') (str.++ 'a' y)) (distinct (f x) (f y))",
    ),
    (
        "unfold",
        "(= (joined (cons x (cons 'ab' l))) 'a')",
        "(= (joined l) 'abc') (= (head (tail (tail l))) 'b') ((_ is cons) (tail (tail l)))",
    ),
    ("read-written", "(= (select (store a i 'p') i) 'q')", "(= (select (store a i 'p') j) 'q')"),
    (
        "read-over-write",
        "(< i j) (= b (store a i x)) (distinct (select a j) (select b j))",
        "(<= i j) (= b (store a i x)) (distinct (select a j) (select b j))",
    ),
    (
        "read-constant",
        "(= a ((as const (Array Int String)) 'p')) (= (select a i) 'q')",
        "(= (store a j 'p') ((as const (Array Int String)) 'p')) (= (select a i) 'q')",
    ),
    (
        "extensionality",
        "(distinct a (store a i (select a i)))",
        "(distinct a (store a i (select a j)))",
    ),
    (
        "unwritten",
        "(= ((as const (Array Int Bool)) true) (store (store ((as const (Array Int Bool)) false) i true) j true))",
        "(= ((as const (Array Bool Bool)) true) (store (store ((as const (Array Bool Bool)) false) (= i 0) true) (= j 0) true))",
    ),
    (
        "element",
        "(is-object o) (= o (select (members o) x))",
        "(is-object o) (= o2 (select (members o) x)) (is-object o2)",
    ),
    (
        "constructor",
        "(= l (cons x m)) (= m (cons y l))",
        "(= l (cons x m)) (= m (tail l)) (distinct m (as nil (List String)))",
    ),
    (
        "some-constructor",
        "(not ((_ is nil) l)) (not (is-cons l))",
        "(not ((_ is red) c)) (not (is-green c))",
    ),
    ("expand", "(distinct c d red green (grey true))", "(distinct c d red green)"),
    ("bit-range", "(= (bv2nat s) (+ 256 (str.len x)))", "(= (bv2nat s) (+ 255 (str.len x)))"),
    (
        "bits",
        "(bvugt (bvand s t) (bvor s t))",
        "(= (bvxor s t) ((_ int2bv 8) (str.to_code x))) (= x 'z') (= (bvand s t) #x05)",
    ),
    (
        "no-wrap",
        "(<= 0 i 127) (bvslt (bvand s ((_ int2bv 8) i)) #x00)",
        "(<= (- 1) i 127) (bvslt (bvand s ((_ int2bv 8) i)) #x00)",
    ),
    (
        "witness",
        "(= (= x x) (exists ((k Int)) (< (str.len (f x)) k 0)))",
        "(= (= x x) (exists ((k Int)) (< (str.len (f x)) k 2)))",
    ),
    (
        "instance",
        "(forall ((w U)) (= (name w) 'n')) (distinct (name u) (name v))",
        "(forall ((w U)) (str.prefixof 'n' (name w))) (distinct (name u) (name v))",
    ),
    (
        "positions",
        "(forall ((k Int)) (distinct (str.at x k) 'b')) (not (str.in_re x (re.* (re.diff re.allchar (str.to_re 'b')))))",
        "(forall ((k Int)) (distinct (str.at x k) 'b')) (not (str.in_re x (re.* (re.diff re.allchar (re.range 'a' 'b')))))",
    ),
    (
        "difference",
        "(forall ((k Int)) (= (str.at x k) (str.at y k))) (distinct x y)",
        "(forall ((k Int)) (=> (< k (str.len x)) (= (str.at x k) (str.at y k)))) (distinct x y '')",
    ),
];

#[test]
fn each_schema_refutes_its_case_and_keeps_the_model_beside_it() {
    for (name, refuted, satisfiable) in CASES {
        let mut theories = Theories::default();
        let result = check(&mut theories, &script(&format!("(assert (and {refuted}))")));
        assert_eq!(word(&result), "unsat", "{refuted}");
        let used = theories.statistics();
        assert!(used.iter().any(|used| used.0 == format!("theory-{name}")), "{name}: {used:?}");
        assert_eq!(answer(satisfiable), "sat", "{satisfiable}");
    }
}

#[test]
fn each_schema_has_a_case() {
    let tested: BTreeSet<String> = CASES.iter().map(|case| format!("theory-{}", case.0)).collect();
    assert_eq!(tested, Theories::rules().map(|rule| rule.0.to_owned()).collect());
}

#[test]
fn quantifiers_over_ranges_and_languages_are_decided() {
    let every = |body| format!("(forall ((k Int)) (=> (and (<= 0 k) (< k (str.len x))) {body}))");
    let sorted = "(forall ((p Int) (q Int)) (=> (< (- 1) p q (str.len x)) (str.< (str.at x p) (str.at x q))))";
    let within = |outer| {
        format!(
            "(forall ((w String)) (=> (str.in_re w (re.+ (str.to_re 'ab'))) (str.in_re w {outer})))"
        )
    };
    for (conjuncts, expected) in [
        (every("(distinct (str.at x k) '<')") + "(= (str.len x) 3)", "sat"),
        (every("(distinct (str.at x k) '<')") + "(= (str.at x i) '<')", "unsat"),
        (every("(= (select a k) (str.at x k))") + "(= x 'abc') (= (select a 3) 'd')", "sat"),
        (format!("{sorted} (= (str.len x) 3)"), "sat"),
        (format!("{sorted} (= x (str.++ y y)) (= (str.len y) 1)"), "unsat"),
        (within("(re.* (re.range 'a' 'b'))"), "sat"),
        (within("(re.++ re.all (str.to_re 'a'))"), "unsat"),
        ("(forall ((w String)) (=> (str.prefixof 'ab' w) (str.contains w 'b')))".into(), "sat"),
        ("(forall ((w String)) (=> (str.contains w 'b') (str.suffixof 'b' w)))".into(), "unsat"),
        ("(= (< i 0) (exists ((w String)) (and (str.suffixof 'b' w) (distinct w 'b')))) (< i 0)".into(), "sat"),
        ("(forall ((k Int)) (=> (and (>= k 0) (< (+ k 1) (str.len x))) (distinct (str.at x k) (str.at x (+ k 1))))) (= (str.len x) 4)".into(), "sat"),
        ("(forall ((k Int)) (ite (< 2 (* 2 k) 7) (= (select a k) 'in') (= (select a k) 'out')))".into(), "sat"),
        ("(forall ((k Int)) (ite (< 2 (* 2 k) 7) (= (select a k) 'in') (= (select a k) 'out'))) (= (select a 3) (select a 4))".into(), "unsat"),
        ("(forall ((k Int)) (or (< (- 9 k) i) (> (- k) j)))".into(), "sat"),
        ("(forall ((k Int)) (or (< (- 9 k) i) (> (- k) j))) (< (- i j) 10)".into(), "unsat"),
        ("(forall ((k Int)) (or (distinct k i) (< (str.len x) k)))".into(), "sat"),
        ("(forall ((w String)) (= w x))".into(), "unsat"),
        ("(forall ((w String)) (distinct w x))".into(), "unsat"),
        ("(forall ((w U)) (= w u)) (distinct (name u) (name v))".into(), "unsat"),
        ("(forall ((e Colour)) (exists ((g Colour)) (distinct e g)))".into(), "sat"),
    ] {
        assert_eq!(answer(&conjuncts), expected, "{conjuncts}");
    }
}

/// It has models, but none that is a finite table.
#[test]
fn triggers_match_through_operators_and_together() {
    let variables = "((w String) (k Int) (n Int) (p Int) (q Int))";
    for (body, goal) in [
        (
            "(= (f (str.substr w (+ k n) (- p q))) (select a (+ k n p q)))",
            "(distinct (f (str.substr x (+ i 11) (- j 13))) (select a (+ i j 24)))",
        ),
        (
            "(distinct (f (str.at w (+ k n))) (select a (- p q)))",
            "(= (f (str.at x (+ i 11))) (select a (- j 13)))",
        ),
    ] {
        assert_eq!(answer(&format!("(forall {variables} {body}) {goal}")), "unsat", "{body}");
    }
}

#[test]
fn a_comparison_is_refuted_just_past_its_turn() {
    for claim in ["(<= k (str.len x))", "(>= (+ k 2) (- i (str.len x)))", "(= k i)"] {
        assert_eq!(answer(&format!("(forall ((k Int)) {claim})")), "unsat", "{claim}");
    }
}

#[test]
fn a_long_range_is_decided() {
    let codes = "(forall ((k Int)) (=> (<= 0 k 499) (= (str.to_code (str.at x k)) (+ 65 (mod (* k k) 26)))))";
    assert_eq!(answer(codes), "sat");
    assert_eq!(answer(&format!("{codes} (= (str.at x 498) (str.at x 499))")), "unsat");
}

#[test]
fn a_range_may_be_vast_or_bounded_by_sums() {
    let vast = "(forall ((k Int)) (=> (<= 0 k 1000000000000) (distinct (str.at x k) 'a') (< k i)))";
    assert_eq!(answer(&format!("{vast} (= x 'ab')")), "sat");
    assert_eq!(answer(&format!("{vast} (= x 'ab') (<= i 1000000000000)")), "unsat");
    let square_free =
        "(forall ((k Int) (n Int)) (=> (<= 0 k) (< 0 n) (<= (+ k (* 2 n)) (str.len x))
        (distinct (str.substr x k n) (str.substr x (+ k n) n))))";
    for (word, expected) in [("abcacb", "sat"), ("abcabc", "unsat"), ("abcbaa", "unsat")] {
        assert_eq!(answer(&format!("{square_free} (= x '{word}')")), expected, "{word}");
    }
}

/// The claim fails at one point at most, so a bound that is too tight would confirm it.
#[test]
fn no_bound_loses_a_point_of_random_guards() {
    let mut rng = fastrand::Rng::with_seed(1);
    let number = |it: i32| if it < 0 { format!("(- {})", -it) } else { it.to_string() };
    for _ in 0..300 {
        let rows = [(); 3].map(|()| [-3..4, -3..4, -9..10].map(|range| rng.i32(range)));
        let guard = |[a, b, c]: [i32; 3]| {
            format!("(< (- (* {} k) (* n {})) {})", number(a), number(b), number(c))
        };
        let (k, n) = (rng.i32(-4..=4), rng.i32(-4..=4));
        let claim = format!(
            "(forall ((k Int) (n Int)) (=> (<= (- 4) k) (<= (- 4) n) (<= (+ k n) 8) {}
                (distinct (+ (* 100 k) n) {})))",
            rows.map(guard).concat(),
            number(100 * k + n)
        );
        let is_inside = rows.iter().all(|[a, b, c]| a * k - b * n < *c);
        assert_eq!(answer(&claim), if is_inside { "unsat" } else { "sat" }, "{claim}");
    }
}

#[test]
fn a_range_may_be_one_of_vectors() {
    let claim = |end| {
        format!(
            "(forall ((k (_ BitVec 32))) (=> (bvult k {end}) (distinct (str.at x (bv2nat k)) 'a')))"
        )
    };
    assert_eq!(answer(&format!("{} (= x 'bbba')", claim("#x00000003"))), "sat");
    assert_eq!(answer(&format!("{} (= x 'bbba')", claim("#x00000004"))), "unsat");
    let beyond = "(forall ((k (_ BitVec 16))) (=> (< 65533 (bv2nat k) 70000) (bvugt k #xfff0)))";
    assert_eq!(answer(beyond), "sat");
}

#[test]
fn a_quantifier_that_is_not_confirmed_gives_unknown() {
    assert_eq!(answer("(forall ((w String)) (= (f w) (str.++ w 'a')))"), "unknown");
}

/// A declared sort may have just the elements that are written, and a sort of arrays may be small.
#[test]
fn constant_arrays_are_decided_over_any_index() {
    let all = |index, value| format!("((as const (Array {index} Bool)) {value})");
    let filled = |index, at: &[&str]| {
        let stores =
            at.iter().fold(all(index, false), |array, at| format!("(store {array} {at} true)"));
        format!("(= {} {stores})", all(index, true))
    };
    let (yes, no) = (all("Bool", true), all("Bool", false));
    let (same, other) = (format!("(store {no} true true)"), format!("(store {no} false true)"));
    for (conjuncts, expected) in [
        (filled("U", &["u"]), "sat"),
        (filled("U", &["u"]) + "(distinct u v)", "unsat"),
        (filled("U", &["u", "v"]) + "(distinct u v)", "sat"),
        (filled("U", &[]), "unsat"),
        (filled("(Array Bool Bool)", &[&yes, &no, &same]), "unsat"),
        (filled("(Array Bool Bool)", &[&yes, &no, &same, &other]), "sat"),
    ] {
        assert_eq!(answer(&conjuncts), expected, "{conjuncts}");
    }
}

#[test]
fn a_datatype_may_hold_itself_through_an_array() {
    let [inner, constant] = ["(select (members o) x)", "(as const (Array String Json))"];
    for (conjuncts, expected) in [
        (
            format!(
                "(is-object o) (is-object {inner}) (= (select (members {inner}) y) (text 'root'))"
            ),
            "sat",
        ),
        (format!("(is-object o) (is-object {inner}) (= (select (members {inner}) y) o)"), "unsat"),
        ("(is-object o) (= o2 (object (store (members o) x o))) (distinct o o2)".into(), "sat"),
        ("(is-object o) (= o (object (store (members o2) x o)))".into(), "unsat"),
        (format!("(= o (object ({constant} o)))"), "unsat"),
        (format!("(is-object o) (= ({constant} o) (store (members o) x o))"), "unsat"),
        (format!("(is-object o) (= ({constant} o2) (store (members o) x o2))"), "sat"),
        (
            format!(
                "(is-object o) (is-object o2) (is-object {inner}) (distinct o o2 {inner} (object ({constant} null)))"
            ),
            "sat",
        ),
    ] {
        assert_eq!(answer(&conjuncts), expected, "{conjuncts}");
    }
}

#[test]
fn an_update_changes_one_field_of_a_tree_that_has_it() {
    for (conjuncts, expected) in [
        ("(is-cons l) (= m ((_ update-field head) l x)) (distinct m (cons x (tail l)))", "unsat"),
        ("(is-nil l) (distinct l ((_ update tail) l m))", "unsat"),
        ("(distinct l ((_ update tail) l m))", "sat"),
    ] {
        assert_eq!(answer(conjuncts), expected, "{conjuncts}");
    }
}

#[test]
fn the_sorts_in_use_say_what_a_name_of_a_datatype_means() {
    let older = "(declare-datatypes (A B) ((Either (left (one A)) (right (two B)))))
        (declare-datatypes () ((User (user (id Int) (label String))) (Group nobody (group (label String)))))
        (declare-const e (Either String Int)) (declare-const e2 (Either Int Int))
        (declare-const p User) (declare-const g Group)";
    for (conjuncts, expected) in [
        ("(= l (cons 'a' nil)) (distinct (tail l) nil)", "unsat"),
        ("(= e (left x)) (distinct (one e) x)", "unsat"),
        ("(= e (left x)) (= e2 (left i))", "sat"),
        ("(= p (user 1 x)) (= g (group x)) (distinct (label p) (label g))", "unsat"),
        ("(= p (user 1 x)) (= g (group y)) (distinct (label p) (label g))", "sat"),
        ("(distinct (user (id p) x) ((_ update label) p x))", "unsat"),
        ("(distinct (a i) (select a i))", "unsat"),
    ] {
        let script = script(&format!("{older} (assert (and {conjuncts}))"));
        assert_eq!(word(&check(&mut Theories::default(), &script)), expected, "{conjuncts}");
    }
}
