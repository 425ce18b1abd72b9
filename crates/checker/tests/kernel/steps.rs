//! For each rule, steps that must pass with their clauses, and steps that must fail with the cause.

use sigmastar_base::Budget;
use sigmastar_checker::{Checked, Exprs, Fault, Fun, Id, Kernel, Query, Rule, Step};
use sigmastar_formula::Term;
use sigmastar_smtlib::{Command, Reader, Script};

use Expect::{Fails, Gives, Passes};

const PRELUDE: &str = r#"
    (declare-const p Bool) (declare-const q Bool) (declare-const r Bool)
    (declare-const i Int) (declare-const j Int)
    (declare-const x String) (declare-const y String) (declare-const z String)
    (define-const a RegLan (str.to_re "a")) (define-const b RegLan (str.to_re "b"))
    (define-const a* RegLan (re.* a)) (define-const b* RegLan (re.* b))
    (define-const ab* RegLan (re.* (re.++ a b))) (define-const aab RegLan (re.++ a* b))
    (define-const no RegLan (re.inter a* aab)) (define-const narrow RegLan (re.inter no (re.comp b)))
    (assert p) (assert (or (not p) q)) (assert (or (not q) r))"#;

enum Expect {
    /// The clause, as terms.
    Gives(&'static str),
    /// It holds functions that SMT-LIB lacks, and has this many formulas.
    Passes(usize),
    /// A part of the cause.
    Fails(&'static str),
}

/// The lists are set apart by `|`. A `rup` has the three assertions as its hints.
#[rustfmt::skip]
const STEPS: &[(&str, &str, Expect)] = &[
    ("assume", "1", Gives("(=> p q)")),
    ("assume", "3", Fails("no such formula")),
    ("assume", "(- 1)", Fails("expected a constant")),
    ("assume", "i", Fails("expected a constant")),
    ("rup", "r", Gives("r")),
    ("rup", "q (> i 0)", Gives("q (> i 0)")),
    ("rup", "(not r)", Fails("no false clause")),
    ("rup", "", Fails("no false clause")),
    ("rup", "(not p)", Fails("no false clause")),
    ("tautology", "(not (and p q)) q", Gives("(not (and p q)) q")),
    ("tautology", "(and p q) (not p) (not q)", Gives("(and p q) (not p) (not q)")),
    ("tautology", "(= p q) p q", Gives("(= p q) p q")),
    ("tautology", "(not (ite p q r)) p r", Gives("(not (ite p q r)) p r")),
    ("tautology", "(and p q) (not p)", Fails("does not follow")),
    ("tautology", "(not (and p q)) r", Fails("does not follow")),
    ("tautology", "(= p q) p (not q)", Fails("does not follow")),
    ("tautology", "(ite p q r) p (not q)", Fails("does not follow")),
    ("tautology", "p", Fails("does not follow")),
    ("rewrite", r#"(= (str.at x 0) y) | x "ab""#, Gives(r#"(distinct x "ab") (distinct (str.at x 0) y) (= y "a")"#)),
    ("rewrite", "(> i 0) | i x", Fails("differ in sort")),
    ("rewrite", "(> i 0) | (+ i 1) j", Fails("a sum")),
    ("rewrite", "(> i 0) | i", Fails("other arguments")),
    ("rewrite-parts", "(= (str.at x 0) x) | x y", Gives("(distinct x y) (distinct (str.at x 0) x) (= (str.at x 0) y)")),
    ("rewrite-parts", "p | x a", Fails("differ in sort")),
    ("congruence", "(str.at x i) | y i 1", Gives("(distinct x y) (= (str.at x i) (str.at y i))")),
    ("congruence", "(str.at x i) | y i", Fails("does not take")),
    ("congruence", "(str.at x i) | y x 1", Fails("differ in sort")),
    ("congruence", "(* i j) | j i", Fails("does not take")),
    ("linear", "1 (- i j) 1 (+ i j 1)", Gives("(> i j) (>= (+ i j) 0) (< i 0)")),
    ("linear", "(- 1) i", Fails("not positive")),
    ("linear", "0 i", Fails("not positive")),
    ("linear", "j i", Fails("not positive")),
    ("define", "(ite p i j)", Gives("(ite p (= (ite p i j) i) (= (ite p i j) j))")),
    ("define", "(str.replace x y z)", Passes(1)),
    ("define", "x", Fails("no definition")),
    ("define", "(str.len x)", Fails("no definition")),
    ("length", "x (str.++ y z)", Gives("(distinct x (str.++ y z)) (= (str.len x) (+ (str.len y) (str.len z)))")),
    ("length", "i j", Fails("other arguments")),
    ("count", r#"(str.++ x "a") (str.++ "b" x) "a""#, Gives(r#"(distinct (str.++ x "a") (str.++ "b" x))"#)),
    ("count", r#"x y "ab""#, Fails("one character")),
    ("count", "x y z", Fails("one character")),
    ("letters", r#"x | "a" "b""#, Passes(1)),
    ("letters", r#"x | "a" "a""#, Fails("do not ascend")),
    ("letters", r#"x | """#, Fails("one character")),
    ("same-code", "x y", Gives("(distinct (str.to_code x) (str.to_code y)) (< (str.to_code x) 0) (= x y)")),
    ("same-code", "x i", Fails("other arguments")),
    ("period", r#"x "a" y z"#, Gives(r#"(distinct (str.++ x y) (str.++ "a" x z)) (str.in_re x (re.++ a* (re.union a (str.to_re ""))))"#)),
    ("period", r#"x "" y z"#, Fails("is empty")),
    ("period", "x y y z", Fails("not a constant")),
    ("period-mirror", r#"x "a" y z"#, Gives(r#"(distinct (str.++ y x) (str.++ z x "a")) (str.in_re x (re.++ (re.union a (str.to_re "")) a*))"#)),
    ("period-mirror", r#"x "" y z"#, Fails("is empty")),
    ("align", "x y | y z", Gives("(distinct (str.++ x y) (str.++ y z)) (distinct (str.len x) (str.len y)) (and (= x y) (= y z))")),
    ("align", "x y | z", Fails("other arguments")),
    ("prefix", "x y | y z", Passes(3)),
    ("prefix", "x y", Fails("other arguments")),
    ("empty", "x | (str.in_re x a*) (str.in_re x aab) | no |", Gives("(not (str.in_re x a*)) (not (str.in_re x aab))")),
    ("empty", "x | (str.in_re x narrow) | no | narrow no", Gives("(not (str.in_re x narrow))")),
    ("empty", "x | (str.in_re x no) | narrow | no narrow", Fails("does not cover")),
    ("empty", "x | (str.in_re x narrow) | | narrow no", Fails("does not cover")),
    ("empty", "x | (str.in_re x a*) | a* |", Fails("a state accepts")),
    ("empty", "x | (str.in_re x aab) | aab |", Fails("not closed")),
    ("empty", "x | (str.in_re x a*) | no |", Fails("first state")),
    ("empty", "x | (str.in_re x a*) (str.in_re y aab) | no |", Fails("first state")),
    ("empty", "x | (str.in_re x (re.* (str.to_re y))) | (re.* (str.to_re y)) |", Fails("plain")),
    ("empty", "x | p | |", Fails("no language")),
    ("empty", "x | (= y z) | |", Fails("not about the subject")),
    ("empty-mirror", "x | (str.in_re x no) | (re.inter a* (re.++ b a*)) |", Gives("(not (str.in_re x no))")),
    ("empty-mirror", "x | (str.in_re x no) | no |", Fails("first state")),
    ("bounds", "x | (str.in_re x ((_ re.loop 2 5) a))", Gives("(not (str.in_re x ((_ re.loop 2 5) a))) (<= 2 (str.len x) 5)")),
    ("bounds", "x | (> i 0)", Fails("no language")),
    ("lengths", "x | (str.in_re x ab*) | 0 2", Gives("(not (str.in_re x ab*)) (<= 0 (mod (str.len x) 2) 0)")),
    ("lengths", "x | (str.in_re x ab*) | 0 3", Fails("do not repeat")),
    ("lengths", "x | (str.in_re x ab*) | 2 0", Fails("period is 0")),
    ("split", "x y | (str.in_re (str.++ x y) ab*) | ab* (re.++ b ab*)", Passes(3)),
    ("split", "x y | (str.in_re (str.++ x y) ab*) | ab*", Fails("not closed")),
    ("split", "y x | (str.in_re (str.++ x y) ab*) | ab* (re.++ b ab*)", Fails("no language")),
    ("same-language", "no re.none | no |", Gives("(= no re.none)")),
    ("same-language", "aab re.none | aab |", Fails("not closed")),
    ("separate", r#"a* b* | "a""#, Gives("(distinct a* b*)")),
    ("separate", "a* x | x", Fails("other arguments")),
];

fn read(script: &mut Script, list: &str) -> Vec<Term> {
    let text = format!("(get-value (true {list}))");
    match Reader::new(text.as_bytes()).next(script, &Budget::unlimited()) {
        Some(Ok(Command::GetValue(terms))) => {
            terms[1..].iter().map(|labelled| labelled.term).collect()
        }
        other => panic!("{list}: {other:?}"),
    }
}

fn take(kernel: &Kernel, rule: Rule, lists: Vec<Vec<Id>>) -> Checked<Vec<Id>> {
    let clause = |&term: &Term| {
        let formula = kernel.translate(term).unwrap();
        let cases = kernel.exprs.args(!formula, Fun::And);
        cases.map_or(vec![formula], |cases| cases.iter().map(|&case| !case).collect())
    };
    let clauses: Vec<Vec<Id>> = kernel.query.formulas.iter().map(clause).collect();
    kernel.take(&Step { rule, lists, hints: vec![0, 1, 2] }, |hint| Some(&clauses[hint][..]))
}

#[test]
fn steps_pass_and_fail_as_stated() {
    let budget = Budget::unlimited();
    for (name, text, expect) in STEPS {
        let rule = *Rule::ALL.iter().find(|rule| rule.signature().0 == *name).unwrap();
        let mut script = Script::default();
        Reader::new(PRELUDE.as_bytes()).read_all(&mut script, &budget).unwrap();
        let lists: Vec<Vec<Term>> = text.split('|').map(|list| read(&mut script, list)).collect();
        let stated = read(&mut script, if let Gives(clause) = expect { clause } else { "" });
        let query = Query { script: &script, formulas: script.assertions() };
        let kernel = Kernel::new(Exprs::new(&budget).unwrap(), query);
        let normal =
            |list: &Vec<Term>| Vec::from_iter(list.iter().map(|&t| kernel.translate(t).unwrap()));
        let mut stated = normal(&stated);
        stated.sort_unstable();
        match (take(&kernel, rule, lists.iter().map(normal).collect()), expect) {
            (Ok(clause), Gives(_)) if clause == stated => {}
            (Ok(clause), Passes(count)) if clause.len() == *count => {}
            (Err(Fault::Invalid(cause)), Fails(part)) if cause.contains(part) => {}
            (other, _) => panic!("{name} {text}: {other:?}"),
        }
    }
}

#[test]
fn every_rule_has_steps_of_both_kinds_and_a_row_in_the_specification() {
    for (name, _) in Rule::ALL.iter().map(|rule| rule.signature()) {
        let has =
            |fails| STEPS.iter().any(|step| step.0 == name && matches!(step.2, Fails(_)) == fails);
        assert!(has(true) && has(false), "{name}");
        assert!(
            include_str!("../../../../docs/certificates.md").contains(&format!("| `{name} (")),
            "{name}"
        );
    }
}
