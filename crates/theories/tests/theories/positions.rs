//! Quantifiers over the positions of a string whose length has no bound.

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Model, Node, Value};
use sigmastar_theories::Theories;

use crate::{answer, check, script, word};

fn every(body: &str) -> String {
    format!("(forall ((k Int)) (=> (and (<= 0 k) (< k (str.len x))) {body}))")
}

#[test]
fn a_regular_claim_refutes_its_opposite_and_keeps_the_model_beside_it() {
    let digits = "(re.* (re.range '0' '9'))";
    let pairs = "(re.* (re.++ (str.to_re 'a') re.allchar))";
    let alternating = "(= (= (mod k 2) 0) (= (str.at x k) 'a'))";
    for (claim, refuted, satisfiable) in [
        (every("(distinct (str.at x k) '<')"), "(str.contains x '<s')", "(str.contains x 's>')"),
        (
            every("(str.is_digit (str.at x k))"),
            &*format!("(not (str.in_re x {digits}))"),
            "(= (str.to_int x) 90210)",
        ),
        (
            every("(<= 32 (str.to_code (str.at x k)) 126)"),
            "(= x (str.++ y '\\u{a}' (f y)))",
            "(= x (str.++ y '~' (f y)))",
        ),
        (
            every("(str.contains 'acgt' (str.at x (- (str.len x) k 1)))"),
            "(str.in_re x (re.++ re.all (re.range 'u' 'z') re.all))",
            "(str.in_re x (re.++ re.all (re.range 't' 'z') re.all))",
        ),
        (
            every("(=> (= (str.at x k) '%') (str.is_digit (str.at x (+ k 1))))"),
            "(or (str.contains x '%%') (str.suffixof '%' x))",
            "(or (str.contains x '%%') (str.prefixof '%' x))",
        ),
        (
            every(alternating),
            &*format!("(= (mod (str.len x) 2) 0) (not (str.in_re x {pairs}))"),
            &*format!("(not (str.in_re x {pairs}))"),
        ),
        (
            "(forall ((k Int)) (distinct (str.substr x k 3) '../'))".into(),
            "(str.contains x '/../')",
            "(str.contains x '/./..')",
        ),
        (
            "(not (exists ((k Int)) (and (<= i k j) (str.< (str.at x k) 'a'))))".into(),
            "(<= 0 i) (str.contains (str.substr x i (+ (- j i) 1)) 'Z')",
            "(<= 0 i j) (str.contains x 'Z')",
        ),
        (
            "(forall ((k Int)) (=> (< 0 k) (distinct (str.at x (* 3 k)) ',')))".into(),
            "(str.in_re x (re.++ (re.+ ((_ re.^ 3) re.allchar)) (str.to_re ',') re.all))",
            "(str.in_re x (re.++ (re.+ ((_ re.^ 2) re.allchar)) (str.to_re ',') re.all))",
        ),
    ] {
        assert_eq!(answer(&format!("{claim} {refuted}")), "unsat", "{claim} {refuted}");
        assert_eq!(answer(&format!("{claim} {satisfiable}")), "sat", "{claim} {satisfiable}");
    }
}

#[test]
fn a_claim_that_is_not_regular_is_refuted_at_a_landmark() {
    for (body, refuted) in [
        ("(= (str.at x k) (str.at y k))", "(= (str.len x) (str.len y)) (distinct x y)"),
        ("(= (str.at y k) (str.at x k))", "(not (str.prefixof x y))"),
        ("(distinct (str.at x k) y)", "(= (str.len y) 1) (str.contains x y)"),
        ("(= (select a k) (str.at x k))", "(= x (str.++ y 'p')) (= (select a (str.len y)) 'q')"),
        ("(str.< (str.at x k) y)", "(= y 'm') (str.contains x 'z')"),
        ("(= (f (str.at x k)) '')", "(= (f '<') 'lt') (str.contains x 'a<b')"),
        (
            "(distinct (str.at x k) (str.at x (+ k 1)))",
            "(str.in_re x (re.++ re.all (str.to_re 'aa') re.all))",
        ),
        ("(distinct (str.substr x k (str.len y)) y)", "(distinct y '') (str.contains x y)"),
        (
            "(= (str.at x k) (str.at y (+ k i)))",
            "(= (+ i (str.len x)) (str.len y)) (not (str.suffixof x y))",
        ),
    ] {
        assert_eq!(answer(&format!("{} {refuted}", every(body))), "unsat", "{body}");
    }
}

#[test]
fn another_variable_may_choose_the_string() {
    let claim = "(forall ((k Int) (n Int)) (=> (and (<= 0 n i) (<= 0 k (str.len (select a n)))) (distinct (str.at (select a n) k) ';')))";
    for (index, expected) in [("(<= 0 j i)", "unsat"), ("(<= 0 i j 3)", "sat")] {
        assert_eq!(answer(&format!("{claim} {index} (str.contains (select a j) ';')")), expected);
    }
}

/// Fills each `P` with a position, each `N` with a number, and each `B` with a formula.
fn random(template: &str, depth: u32, rng: &mut Rng) -> String {
    const CONNECTIVES: &[&str] =
        &["(not B)", "(and B B)", "(or B B)", "(=> B B)", "(= B B)", "(xor B B)", "(ite B B B)"];
    const ATOMS: &[&str] = &[
        "(= (str.at x P) 'a')",
        "(distinct 'b' (str.at x P))",
        "(str.<= (str.at x P) 'a')",
        "(str.< 'a' (str.at x P))",
        "(str.is_digit (str.at x P))",
        "(str.contains 'b0' (str.at x P))",
        "(< (* 2 (str.to_code (str.at x P))) (+ 195 N))",
        "(= (str.substr x P 2) 'ab')",
        "(str.suffixof 'b' (str.substr x P 2))",
        "(str.in_re (str.substr x P 3) (re.* (re.range 'a' 'b')))",
        "(= (str.at x P) (str.at x P))",
        "(= (mod P 2) 0)",
        "(< (mod P 3) 1)",
        "(<= N P)",
        "(= P N)",
        "(> (str.len x) P N)",
        "(< (str.len x) 3)",
    ];
    const POSITIONS: &[&str] = &[
        "k",
        "k",
        "k",
        "(+ k N)",
        "(+ k N)",
        "(+ (* 2 k) N)",
        "(- (str.len x) k N)",
        "(* (- 3) k)",
    ];
    let mut fill = |letter: char| {
        let choices = match letter {
            'B' if depth > 0 && rng.u8(..4) > 0 => CONNECTIVES,
            'B' => ATOMS,
            'P' => POSITIONS,
            'N' => &["(- 2)", "(- 1)", "0", "1", "2", "3"],
            _ => return letter.to_string(),
        };
        random(choices[rng.usize(..choices.len())], depth.saturating_sub(1), rng)
    };
    template.chars().map(&mut fill).collect()
}

/// The string is one model or any of the short words that are none. The solver meets those first,
/// so a lemma that says too much loses the model.
#[test]
fn no_lemma_loses_a_model_of_a_random_claim() {
    let mut words = vec![String::new()];
    for index in 0..121 {
        words.extend(["a", "b", "0"].map(|letter| words[index].clone() + letter));
    }
    let rounds = std::env::var("ROUNDS").map_or(400, |rounds| rounds.parse().unwrap());
    let mut with_lemma = 0;
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let claims = [
            "(forall ((k Int)) (=> (and (<= 0 k) (< k (str.len x))) B))",
            "(forall ((k Int)) (=> (< N k (+ (str.len x) N)) B))",
            "(not (exists ((k Int)) (and (<= (- 4) k 7) B B)))",
            "(forall ((k Int)) B)",
        ];
        let claim = random(claims[rng.usize(..claims.len())], 2, &mut rng);
        let (alone, budget) = (script(&format!("(assert {claim})")), Budget::unlimited());
        let x = alone.constants().find(|it| it.0 == "x").unwrap().1;
        let Node::Var(x) = alone.terms.node(x) else { panic!("x is a variable") };
        let truth = |text: &str| {
            let mut model = Model::default();
            model.set(x, Value::String(text.into()));
            Evaluator::new(&alone.terms, &model, &budget).holds(alone.assertions()[0]).ok()
        };
        let having =
            |wanted| Vec::from_iter(words.iter().filter(|text| truth(text) == Some(wanted)));
        let Some(model) = rng.choice(having(true)) else { continue };
        let choices = having(false).into_iter().chain([model]);
        let choices: String = choices.map(|text| format!("(str.to_re '{text}')")).collect();
        let query =
            script(&format!("(assert (and {claim} (str.in_re x (re.union re.none {choices}))))"));
        let mut theories = Theories::default();
        assert_eq!(
            word(&check(&mut theories, &query)),
            "sat",
            "{seed}: {claim} holds of {model:?}"
        );
        with_lemma += u64::from(theories.statistics().iter().any(|it| it.0 == "theory-positions"));
    }
    assert!(with_lemma > rounds / 10, "only {with_lemma} claims had a lemma");
}
