//! The library, and incremental use against solving from scratch.

mod common;

use std::time::Duration;

use fastrand::Rng;
use sigmastar::{Answer, AnySort, Error, Integer, Reason, Solver, Sort, Term, Value};

fn equal(a: &Term, b: impl Into<Term>) -> Term {
    Term::apply("=", [a.clone(), b.into()])
}

#[test]
fn a_failed_call_says_why_and_changes_nothing() {
    let (mut solver, x) = (Solver::new(), Term::var("x", Sort::String));
    for (formula, message) in [
        (equal(&x, 1), "argument 2 of = must be String, not Int"),
        (x.clone(), "a formula must be Bool, not String"),
        (equal(&x, Term::var("x", Sort::Int)), "'x' is String, not Int"),
        (equal(&x, "\u{30000}"), "U+30000 is beyond U+2FFFF"),
        (
            Term::apply("str.prefix", []),
            "unknown operator 'str.prefix'; did you mean 'str.prefixof'?",
        ),
    ] {
        assert_eq!(solver.assert(&formula), Err(Error::Term(message.into())));
    }
    assert!(matches!(solver.read("\n (assert y)"), Err(Error::Script { line: 2, column: 10, .. })));
    assert_eq!(solver.pop(), Err(Error::NoScope));
    assert_eq!(solver.model(), Err(Error::NoModel));
    assert_eq!(solver.check(), Answer::Sat);
    assert_eq!(solver.model(), Ok(vec![]));
    assert_eq!(solver.unsat_core(), Err(Error::NoCore));
}

#[test]
fn values_of_any_size() -> Result<(), Error> {
    let (mut solver, x) = (Solver::new(), Term::var("x", Sort::String));
    let huge: Integer = "100000000000000000000".parse()?;
    let surrogates =
        Term::apply("re.*", [Term::apply("str.to_re", [Term::from_code_points([0xD800])])]);
    solver.assert(&Term::apply("str.in_re", [x.clone(), surrogates]))?;
    solver.assert(&equal(&Term::apply("str.len", [x.clone()]), huge.clone()))?;
    assert_eq!(solver.check(), Answer::Sat);
    let Value::String(word) = solver.value(&x)? else { panic!("x is a string") };
    assert_eq!((word.len(), word.code_points().next(), word.to_text()), (huge, Some(0xD800), None));
    assert_eq!(solver.classify()?.theory, "A_sl");
    Ok(())
}

#[test]
fn terms_may_be_deep_and_shared() -> Result<(), Error> {
    let (mut solver, p) = (Solver::new(), Term::var("p", Sort::Bool));
    let deep = (0..100_001).fold(p.clone(), |term, _| Term::apply("not", [term]));
    let shared = (0..100).fold(deep, |term, _| Term::apply("and", [term.clone(), term]));
    assert_eq!(solver.check_assuming(&[shared])?, Answer::Sat);
    assert_eq!(solver.value(&p)?.to_bool(), Some(false));
    Ok(())
}

#[test]
fn a_check_on_another_thread_can_be_cancelled() {
    let mut solver = Solver::new();
    solver.push();
    solver.read(common::pigeonhole()).unwrap();
    let canceller = solver.canceller();
    let worker = std::thread::spawn(move || (solver.check(), solver));
    std::thread::sleep(Duration::from_millis(50));
    canceller.cancel();
    let (answer, mut solver) = worker.join().unwrap();
    assert_eq!(answer, Answer::Unknown(Reason::Cancelled));
    solver.set_timeout(Some(Duration::from_millis(10)));
    assert_eq!(solver.check(), Answer::Unknown(Reason::Timeout));
    solver.set_timeout(None);
    solver.pop().unwrap();
    assert_eq!(solver.check(), Answer::Sat);
}

fn pick<T: Copy>(rng: &mut Rng, options: &[T]) -> T {
    options[rng.usize(..options.len())]
}

fn random_regex(rng: &mut Rng, depth: u32) -> Term {
    if depth == 0 {
        return Term::apply("str.to_re", [pick(rng, &["", "a", "b", "ab"]).into()]);
    }
    let (op, arity) = pick(rng, &[("re.++", 2), ("re.union", 2), ("re.*", 1), ("re.comp", 1)]);
    Term::apply(op, (0..arity).map(|_| random_regex(rng, depth - 1)))
}

/// A formula of a decidable theory. Its variables are declared in whichever scope first uses them.
fn random_formula(rng: &mut Rng) -> Term {
    let [x, y] = [(); 2].map(|()| Term::var(pick(rng, &["x", "y", "z"]), Sort::String));
    let length = |string: Term| Term::apply("str.len", [string]);
    match rng.u32(..6) {
        0 => Term::apply("not", [random_formula(rng)]),
        1 => Term::apply("or", [random_formula(rng), random_formula(rng)]),
        2 => Term::apply("<", [length(x), Term::apply("+", [length(y), rng.i64(-2..3).into()])]),
        3 => Term::apply("str.in_re", [Term::apply("str.++", [x, y]), random_regex(rng, 2)]),
        _ => Term::apply("str.in_re", [x, random_regex(rng, 3)]),
    }
}

fn from_scratch<'a>(formulas: impl IntoIterator<Item = &'a Term>) -> Answer {
    let mut solver = Solver::new();
    formulas.into_iter().for_each(|formula| solver.assert(formula).unwrap());
    solver.check()
}

#[test]
fn random_sessions_agree_with_solving_from_scratch() -> Result<(), Error> {
    let (mut sat, mut unsat) = (0, 0);
    for seed in 0..100 {
        let (mut rng, mut solver) = (Rng::with_seed(seed), Solver::new());
        let (mut asserted, mut scopes) = (Vec::new(), Vec::new());
        for _ in 0..50 {
            match rng.u32(..8) {
                0 | 1 => {
                    scopes.push(asserted.len());
                    solver.push();
                }
                2 | 3 => {
                    assert_eq!(solver.pop().is_ok(), !scopes.is_empty());
                    asserted.truncate(scopes.pop().unwrap_or(asserted.len()));
                }
                4 | 5 => {
                    let formula = random_formula(&mut rng);
                    solver.assert_named(&asserted.len().to_string(), &formula)?;
                    asserted.push(formula);
                }
                _ => {
                    let assumed =
                        Vec::from_iter((0..rng.u32(..3)).map(|_| random_formula(&mut rng)));
                    let answer = solver.check_assuming(&assumed)?;
                    assert_eq!(
                        answer,
                        from_scratch(asserted.iter().chain(&assumed)),
                        "seed {seed}"
                    );
                    if answer == Answer::Sat {
                        sat += 1;
                        for formula in asserted.iter().chain(&assumed) {
                            assert_eq!(solver.value(formula)?, Value::Bool(true), "seed {seed}");
                        }
                    } else {
                        unsat += 1;
                        let names = solver.unsat_core()?.into_iter();
                        let named = names.map(|name| &asserted[name.parse::<usize>().unwrap()]);
                        let needed = solver.unsat_assumptions()?.into_iter().map(|i| &assumed[i]);
                        assert_eq!(from_scratch(named.chain(needed)), Answer::Unsat, "seed {seed}");
                    }
                }
            }
        }
    }
    assert!(sat > 100 && unsat > 100, "{sat} sat and {unsat} unsat");
    Ok(())
}

#[test]
fn quantifiers_and_text_see_their_own_variables() {
    let x = Term::var("x", Sort::String);
    let is_a = Term::apply("=", [x.clone(), "a".into()]);
    let mut solver = Solver::new();
    solver.assert(&Term::apply("not", [is_a.clone()])).unwrap();
    solver.push();
    solver.push();
    let longer = Term::apply("and", [is_a.clone(), Term::text("(= (str.len x) 2)")]);
    assert_eq!(solver.check_assuming(&[Term::exists([x.clone()], longer)]), Ok(Answer::Unsat));
    assert_eq!(solver.check_assuming(&[Term::exists([x.clone()], is_a.clone())]), Ok(Answer::Sat));
    assert_eq!(solver.check_assuming(&[Term::forall([x], is_a.clone())]), Ok(Answer::Unsat));
    assert!(matches!(solver.assert(&Term::text("true true")), Err(Error::Term(_))));
    assert_eq!((solver.pop_levels(3), solver.scopes()), (Err(Error::NoScope), 2));
    solver.reset();
    assert_eq!((solver.check_assuming(&[is_a]), solver.scopes()), (Ok(Answer::Sat), 0));
}

#[test]
fn other_theories_have_values_and_cores() {
    let mut solver = Solver::new();
    solver
        .read("(declare-datatype Cell ((empty) (full (text String)))) (declare-const c Cell)")
        .unwrap();
    let byte = Term::var_of("b", AnySort::bit_vec(8));
    let code = Term::text("(str.to_code (text c))");
    solver.assert(&Term::apply("=", [Term::apply("bv2nat", [byte.clone()]), code])).unwrap();
    let holds =
        |text: &str| Term::apply("=", [Term::text("c"), Term::apply("full", [text.into()])]);
    assert_eq!(solver.check_assuming(&[holds("A")]), Ok(Answer::Sat));
    assert_eq!(solver.value(&byte), Ok(Value::BitVec(8, 65.into())));
    let Ok(Value::Tree(cell)) = solver.value(&Term::text("c")) else { panic!("no tree") };
    let fields = Vec::from_iter(cell.fields().map(|(name, value)| (name, value.to_text())));
    assert_eq!((cell.constructor(), fields), ("full", vec![("text", Some("A".into()))]));
    assert_eq!(solver.check_assuming(&[Term::text("(is-full c)"), holds("€")]), Ok(Answer::Unsat));
    assert_eq!(solver.unsat_assumptions(), Ok(vec![1]));
}

#[test]
fn terms_declare_their_sorts_and_functions_in_each_scope() {
    let (user, mut solver) = (AnySort::named("a user"), Solver::new());
    let fields = vec![("head", user.clone()), ("tail", AnySort::named("List"))];
    let list = AnySort::datatype("List", [("nil", vec![]), ("cons", fields)]);
    let names = AnySort::array(AnySort::bit_vec(4), Sort::String);
    let (root, table) = (Term::var_of("root", &user), Term::var_of("names", &names));
    let users = Term::make(&list, "cons", [root.clone(), Term::make(&list, "nil", [])]);
    let name = Term::call("name", [Term::apply("head", [users])], Sort::String);
    let low = Term::apply("(_ extract 3 0)", [Term::bits(8, -2)]);
    let stored =
        Term::apply("store", [Term::make(&names, "const", ["".into()]), low, name.clone()]);
    for _ in 0..2 {
        solver.push();
        solver.assert(&equal(&table, stored.clone())).unwrap();
        assert_eq!(solver.check_assuming(&[equal(&name, "ada")]), Ok(Answer::Sat));
        let Ok(Value::Table(table)) = solver.value(&table) else { panic!("no table") };
        let entries = Vec::from_iter(table.entries().map(|(at, value)| (at, value.to_text())));
        assert_eq!(entries, [(vec![Value::BitVec(4, 14.into())], Some("ada".into()))]);
        assert_eq!(table.default_value().to_text().as_deref(), Some(""));
        assert_eq!(solver.value(&root), Ok(Value::Element("|a user|".into(), 0.into())));
        solver.pop().unwrap();
    }
}

#[test]
fn a_faulty_sort_says_why_and_changes_nothing() {
    let mut solver = Solver::new();
    let endless = AnySort::datatype("S", [("next", vec![("rest", AnySort::named("S"))])]);
    let of = |sort| Term::var_of("v", sort);
    for (term, message) in [
        (of(AnySort::bit_vec(0)), "at least one bit"),
        (of(endless), "no finite value"),
        (of(AnySort::datatype("S", [("a", vec![("r", AnySort::text("Real"))])])), "'Real'"),
        (of(AnySort::array(Sort::Int, AnySort::named("a| 0) (assert false"))), "holds '|'"),
        (of(AnySort::array(Sort::Int, Sort::RegLan)), "a regex"),
        (Term::call("f", [Term::call("f", [1.into()], Sort::Int)], Sort::Bool), "is Int, not Bool"),
        (Term::make(&AnySort::named("S"), "a", []), "'a'"),
    ] {
        let error = solver.assert(&equal(&term, term.clone())).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
        assert_eq!((solver.check(), solver.model()), (Answer::Sat, Ok(vec![])));
    }
    assert!(matches!(solver.minimize(&"a".into()), Err(Error::Term(_))));
}

#[test]
fn a_deep_value_is_walked_field_by_field() {
    let fields = vec![("before", AnySort::named("Nat"))];
    let nat = AnySort::datatype("Nat", [("zero", vec![]), ("after", fields)]);
    let deep = (0..50_000).fold(Term::make(&nat, "zero", []), |n, _| Term::apply("after", [n]));
    let mut solver = Solver::new();
    assert_eq!(solver.check(), Answer::Sat);
    let before = |value: &Value| match value {
        Value::Tree(tree) => tree.fields().next().map(|field| field.1),
        _ => None,
    };
    assert_eq!(std::iter::successors(solver.value(&deep).ok(), before).count(), 50_001);
}
