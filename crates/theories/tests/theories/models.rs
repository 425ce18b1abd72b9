//! What is printed of a model, and the best models for objectives.

use sigmastar_base::Budget;
use sigmastar_smtlib::print::{self, Values};
use sigmastar_solver::Answer;
use sigmastar_theories::Theories;

use crate::{answer, check, script, word};

/// The values of the constants called `names`, after `commands`.
fn values(commands: &str, names: &str) -> Vec<String> {
    let (script, budget) = (script(commands), Budget::unlimited());
    let Answer::Sat(model) = check(&mut Theories::default(), &script) else { panic!("{commands}") };
    let value = |name| {
        let (mut out, term) =
            (String::new(), script.constants().find(|it| it.0 == name).unwrap().1);
        Values::new(&script.terms, &model, &budget).value(&mut out, term).unwrap();
        out.replace('"', "'")
    };
    names.split(' ').map(value).collect()
}

#[test]
fn values_are_printed_as_z3_prints_them() {
    let commands =
        "(assert (and (= s (bvneg #x01)) (= c (grey true)) (= l (cons 'p' (as nil (List String))))
        (= a (store ((as const (Array Int String)) 'q') (- 1) 'r')) (= (name u) 'n')))";
    let expected = [
        "#xff",
        "(grey true)",
        "(cons 'p' (as nil (List String)))",
        "(store ((as const (Array Int String)) 'q') (- 1) 'r')",
        "U!val!0",
        "(lambda ((x!0 U)) 'n')",
    ];
    assert_eq!(values(commands, "s c l a u name"), expected);
}

#[test]
fn a_printed_function_has_the_values_that_were_asked() {
    let asked = "(= (f 'a') 'b') (= (f 'b') 'c') (= (f (f x)) 'a')";
    let [function, x] = &values(&format!("(assert (and {asked}))"), "f x")[..] else { panic!() };
    let body = function.strip_prefix("(lambda ((x!0 String)) ").unwrap();
    let again = format!(
        "(define-fun g ((x!0 String)) String {body} (assert (= x {x})) (assert (not (and {})))",
        asked.replace("(f ", "(g ")
    );
    assert_eq!(word(&check(&mut Theories::default(), &script(&again))), "unsat");
}

#[test]
fn a_printed_formula_means_the_same() {
    let formula = "(and (forall ((k Int)) (=> (< 0 k 3) (= (select (store a k x) 1) (f (head l)))))
        ((_ is grey) c) (= ((_ extract 3 0) (bvand s t)) #x3) (= m (cons x (as nil (List String)))))";
    let (script, mut printed) = (script(&format!("(assert {formula})")), String::new());
    print::term(&mut printed, &script.terms, script.assertions()[0], &mut |out, var| {
        out.push_str(
            &script.constants().find(|it| it.1 == var.term()).map_or("k".into(), |it| it.0),
        );
    });
    assert_eq!(answer(&printed), "sat");
    assert_eq!(answer(&format!("(distinct {formula} {printed})")), "unsat");
}

#[test]
fn objectives_are_met_in_their_order() {
    let facts = "(assert (and (str.contains x 'stone') (str.contains x 'nest') (<= i (str.len x)) (bvult s #x80)))";
    assert_eq!(
        values(&format!("{facts} (minimize (str.len x)) (maximize i) (maximize s)"), "i s"),
        ["7", "#x7f"]
    );
    let popped = format!("{facts} (assert (< (- 1000) i)) (push) (maximize i) (pop) (minimize i)");
    assert_eq!(values(&popped, "i"), ["(- 999)"]);
}

/// The answer, and the first objective that has no bound.
fn optimum(conjuncts: &str, objectives: &str) -> (&'static str, Option<usize>) {
    let mut theories = Theories::default();
    let answer = check(&mut theories, &script(&format!("(assert (and {conjuncts})) {objectives}")));
    (word(&answer), theories.unbounded)
}

#[test]
fn an_objective_is_proved_to_have_no_bound() {
    let pairs = "(str.in_re x (re.++ (str.to_re '<') (re.* (str.to_re 'ab')) (str.to_re '>')))";
    for (conjuncts, objectives, first) in [
        ("(< i (str.len x) 4)", "(minimize i)", 0),
        (pairs, "(maximize (str.len x))", 0),
        ("(= i (str.indexof x '@' 0)) (not (str.contains x 'aa'))", "(maximize i)", 0),
        ("(= (mod i 7) 3) (bvult s t) (is-grey c)", "(maximize (- i (bv2nat s)))", 0),
        (pairs, "(minimize (str.len x)) (maximize i) (minimize j)", 1),
    ] {
        assert_eq!(optimum(conjuncts, objectives), ("sat", Some(first)), "{conjuncts}");
    }
}

#[test]
fn a_distant_bound_is_not_taken_for_none() {
    let far = 1u128 << 70;
    for (conjuncts, objectives) in [
        (format!("(< i {far})"), "(maximize i)"),
        (format!("(or (< 0 i {far}) (= x 'a' y 'b'))"), "(maximize i)"),
        (format!("(= i (str.len x)) (< (+ i (str.len y)) {far})"), "(maximize i)"),
        ("(< j i)".into(), &*format!("(maximize (mod i {far}))")),
        (format!("(<= 0 j) (< i (+ j {far}))"), "(minimize j) (maximize i)"),
        ("(str.in_re x ((_ re.loop 0 99999) (str.to_re 'ab')))".into(), "(maximize (str.len x))"),
    ] {
        assert_eq!(optimum(&conjuncts, objectives), ("sat", None), "{conjuncts}");
    }
}

#[test]
fn an_objective_that_grows_along_no_ray_gives_unknown() {
    assert_eq!(optimum("true", "(maximize (str.to_int x))"), ("unknown", None));
}
