//! Each operator on vectors of three bits, against the machine's arithmetic.

use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Model};
use sigmastar_solver::Answer;
use sigmastar_theories::Theories;

use crate::{answer, check, script, word};

type Operator = (&'static str, fn(i8, i8) -> i8);

fn signed(x: i8) -> i8 {
    x << 5 >> 5
}

fn overflows(x: i8) -> i8 {
    (signed(x) != x).into()
}

const VECTORS: &[Operator] = &[
    ("(bvnot X)", |x, _| !x),
    ("(bvneg X)", |x, _| -x),
    ("(bvand X Y)", |x, y| x & y),
    ("(bvor X Y)", |x, y| x | y),
    ("(bvxor X Y #b101)", |x, y| x ^ y ^ 5),
    ("(bvnand X Y)", |x, y| !(x & y)),
    ("(bvnor X #b011)", |x, _| !(x | 3)),
    ("(bvxnor X Y)", |x, y| !(x ^ y)),
    ("(bvadd X Y)", |x, y| x + y),
    ("(bvsub X Y)", |x, y| x - y),
    ("(bvmul X Y)", |x, y| x * y),
    ("(bvudiv X Y)", |x, y| x.checked_div(y).unwrap_or(-1)),
    ("(bvurem X Y)", |x, y| x.checked_rem(y).unwrap_or(x)),
    ("(bvsdiv X Y)", |x, y| signed(x).checked_div(signed(y)).unwrap_or(if x > 3 { 1 } else { -1 })),
    ("(bvsrem X Y)", |x, y| signed(x).checked_rem(signed(y)).unwrap_or(x)),
    ("(bvsmod X Y)", |x, y| {
        signed(x).checked_rem(signed(y)).map_or(x, |r| (r + signed(y)) % signed(y))
    }),
    ("(bvshl X Y)", |x, y| x << y),
    ("(bvlshr X Y)", |x, y| x >> y),
    ("(bvashr X Y)", |x, y| signed(x) >> y),
    ("((_ rotate_left 4) X)", |x, _| x << 1 | x >> 2),
    ("((_ rotate_right 1) X)", |x, _| x >> 1 | x << 2),
    ("(ext_rotate_left X Y)", |x, y| (x * 9) >> (3 - y % 3)),
    ("(ext_rotate_right X Y)", |x, y| (x * 9) >> (y % 3)),
    ("((_ extract 4 2) (concat X Y))", |x, y| (x << 3 | y) >> 2),
    ("((_ extract 4 2) ((_ sign_extend 2) X))", |x, _| signed(x) >> 2),
    ("((_ zero_extend 2) (bvcomp X Y))", |x, y| (x == y).into()),
    ("((_ repeat 3) (bvredor X))", |x, _| -i8::from(x != 0)),
    ("((_ repeat 3) (bvredand X))", |x, _| -i8::from(x == 7)),
    ("((_ int2bv 3) (- (div (sbv_to_int X) 2) (ubv_to_int Y)))", |x, y| (signed(x) >> 1) - y),
];

const PREDICATES: &[Operator] = &[
    ("(bvult X Y)", |x, y| (x < y).into()),
    ("(bvule X Y)", |x, y| (x <= y).into()),
    ("(bvugt X Y)", |x, y| (x > y).into()),
    ("(bvuge X Y)", |x, y| (x >= y).into()),
    ("(bvslt X Y)", |x, y| (signed(x) < signed(y)).into()),
    ("(bvsle X Y)", |x, y| (signed(x) <= signed(y)).into()),
    ("(bvsgt X Y)", |x, y| (signed(x) > signed(y)).into()),
    ("(bvsge X Y)", |x, y| (signed(x) >= signed(y)).into()),
    ("(bvnego X)", |x, _| overflows(-signed(x))),
    ("(bvuaddo X Y)", |x, y| (x + y > 7).into()),
    ("(bvusubo X Y)", |x, y| (x < y).into()),
    ("(bvumulo X Y)", |x, y| (x * y > 7).into()),
    ("(bvsaddo X Y)", |x, y| overflows(signed(x) + signed(y))),
    ("(bvssubo X Y)", |x, y| overflows(signed(x) - signed(y))),
    ("(bvsmulo X Y)", |x, y| overflows(signed(x) * signed(y))),
    ("(bvumul_noovfl X Y)", |x, y| (x * y <= 7).into()),
    ("(bvsmul_noovfl X Y)", |x, y| (signed(x) * signed(y) <= 3).into()),
    ("(bvsmul_noudfl X Y)", |x, y| (signed(x) * signed(y) >= -4).into()),
    ("(bvsdivo X Y)", |x, y| signed(x).checked_div(signed(y)).map_or(0, overflows)),
];

fn constant(x: i8) -> String {
    format!("#b{:03b}", x & 7)
}

/// Each operator as a vector, with its value on each pair of arguments.
fn tables() -> impl Iterator<Item = (String, Vec<[String; 3]>)> {
    let predicates =
        PREDICATES.iter().map(|(text, value)| (format!("(ite {text} #b001 #b000)"), value));
    let all = VECTORS.iter().map(|(text, value)| (text.to_string(), value)).chain(predicates);
    all.map(|(text, value)| {
        (text, (0..64).map(|n| [n / 8, n % 8, value(n / 8, n % 8)].map(constant)).collect())
    })
}

#[test]
fn the_evaluator_has_each_value() {
    for (text, table) in tables() {
        let case = |[x, y, z]: &[String; 3]| {
            format!("(assert (= {} {z}))", text.replace('X', x).replace('Y', y))
        };
        let script = script(&table.iter().map(case).collect::<String>());
        let (model, budget) = (Model::default(), Budget::unlimited());
        let mut evaluator = Evaluator::new(&script.terms, &model, &budget);
        for (&assertion, row) in script.assertions().iter().zip(&table) {
            assert_eq!(evaluator.holds(assertion), Ok(true), "{text} {row:?}");
        }
    }
}

#[test]
fn the_solver_allows_no_other_value() {
    for (text, table) in tables() {
        let row = |[x, y, z]: &[String; 3]| format!("(and (= X {x}) (= Y {y}) (= {text} {z}))");
        let rows = table.iter().map(row).collect::<String>();
        let of_unknowns = |formula: String| {
            formula.replace('X', "((_ extract 2 0) s)").replace('Y', "((_ extract 6 4) t)")
        };
        // The second makes circuits of all that is computed from `s` and `t`.
        for beside in ["", "(= (bvand s t) (bvand t s))"] {
            let others = format!("{beside} (not (or {rows}))");
            assert_eq!(answer(&of_unknowns(others)), "unsat", "{text} {beside}");
            assert_eq!(answer(&of_unknowns(row(&table[43]) + beside)), "sat", "{text} {beside}");
        }
    }
}

#[test]
fn machine_words_meet_lengths_and_codes() {
    let code = |at| format!("((_ int2bv 32) (str.to_code (str.at x {at})))");
    let lower = |len| format!("(str.in_re x ((_ re.^ {len}) (re.range 'a' 'z')))");
    let fnv = (0..2).fold("#x811c9dc5".to_owned(), |hash, at| {
        format!("(bvmul (bvxor {hash} {}) #x01000193)", code(at))
    });
    let of_ok = b"ok"
        .iter()
        .fold(0x811c_9dc5, |hash: u32, &c| (hash ^ u32::from(c)).wrapping_mul(0x0100_0193));
    let parity =
        |sum| format!("{} (= (bvxor {}) {sum})", lower(6), String::from_iter((0..6).map(code)));
    let is_power =
        "(= A ((_ int2bv 32) (str.len x))) (= (bvand A (bvsub A #x00000001)) #x00000000)";
    let masked = "(bvult (bvand A ((_ int2bv 32) N)) A) (bvsle #x00000001 ((_ int2bv 32) N))";
    let repeats =
        |word| format!("(str.in_re x (re.+ (str.to_re '{word}'))) (< 99 (str.len x) 9999)");
    for (conjuncts, expected) in [
        (format!("{} (= {fnv} #x{of_ok:08x})", lower(2)), "sat"),
        (parity("#x0000001f"), "sat"),
        (parity("#x00000040"), "unsat"),
        (format!("{is_power} {}", repeats("abcd")), "sat"),
        (format!("{is_power} {}", repeats("abc")), "unsat"),
        (format!("{masked} (<= (str.len x) 65536)").replace('N', "(str.len x)"), "sat"),
        (format!("{masked} (<= 0 i 1000)").replace('N', "(+ i 1)"), "sat"),
        (format!("(= x '') (distinct (bvand A {}) A)", code(0)), "unsat"),
        (
            "(distinct (bvadd A B) (bvadd (bvxor A B) (bvshl (bvand A B) #x00000001)))".into(),
            "unsat",
        ),
        ("(distinct (bvmul A (bvadd B #x00000001)) (bvadd (bvmul A B) A))".into(), "unsat"),
        ("(bvumulo A B) (= (bvmul A B) ((_ int2bv 32) (str.len x))) (= x 'GET /')".into(), "sat"),
        // A division by 0 is unspecified in a circuit too.
        (
            "(= (bvor A B) #x00000000) (= ((_ int2bv 32) (div (bv2nat A) (bv2nat B))) #x00000007)"
                .into(),
            "sat",
        ),
    ] {
        let words = "(declare-const A (_ BitVec 32)) (declare-const B (_ BitVec 32))";
        let script = script(&format!("{words} (assert (and {conjuncts}))"));
        assert_eq!(word(&check(&mut Theories::default(), &script)), expected, "{conjuncts}");
    }
}

#[test]
fn the_bits_of_a_length_do_not_make_it_long() {
    let [x, y] = ["x", "y"].map(|name| format!("((_ int2bv 32) (str.len {name}))"));
    for (conjuncts, most) in [
        (format!("(bvult (bvand A {x}) A) (bvsle #x00000001 {x})"), 256),
        (format!("(= (bvxor A {x}) (bvnot {y})) (bvugt A #x7fffffff)"), 256),
        (format!("(bvugt (bvand A {x} {y}) #x00000400)"), 65536),
    ] {
        let script = script(&format!(
            "(declare-const A (_ BitVec 32)) (assert (and {conjuncts}))
            (assert (or (<= (str.len x) {most}) (> (str.len x) {most})))"
        ));
        let Answer::Sat(model) = check(&mut Theories::default(), &script) else { panic!() };
        let is_short = script.terms.args(script.assertions()[1])[0];
        let budget = Budget::unlimited();
        assert_eq!(Evaluator::new(&script.terms, &model, &budget).holds(is_short), Ok(true));
    }
}
