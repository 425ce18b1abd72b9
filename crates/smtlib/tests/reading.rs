//! What scripts mean, which errors they get, and that printing reads back.

use std::io::{self, Read};

use sigmastar_base::Budget;
use sigmastar_smtlib::{Dialect, Error, ErrorKind, Reader, Script, print};

/// Hands out one byte at a time.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

/// The assertions, printed, with the errors and the warnings.
#[derive(Debug, PartialEq)]
struct Reading {
    assertions: Vec<String>,
    errors: Vec<Error>,
    warnings: Vec<String>,
}

fn drain(mut reader: Reader<'_>) -> Reading {
    let (mut script, budget) = (Script::default(), Budget::unlimited());
    let commands = std::iter::from_fn(|| reader.next(&mut script, &budget));
    let errors = commands.filter_map(Result::err).collect();
    let show = |&assertion| {
        let mut out = String::new();
        print::term(&mut out, &script.terms, assertion, &mut |out, var| {
            let declared = script.declared().find(|declared| declared.1 == var);
            print::symbol(out, &declared.map_or("?".into(), |declared| declared.0));
        });
        out
    };
    let assertions = script.assertions().iter().map(show).collect();
    Reading { assertions, errors, warnings: reader.take_warnings() }
}

/// Reads `script` whole and as a stream, which must come to the same.
fn read(script: impl AsRef<[u8]>) -> Reading {
    let whole = drain(Reader::new(script.as_ref()));
    assert_eq!(whole, drain(Reader::streaming(Trickle(script.as_ref()))));
    whole
}

const PRELUDE: &str = "(declare-const x String) (declare-fun n () Int) (declare-const p Bool)\n";

fn meaning(commands: &str) -> String {
    let reading = read(format!("{PRELUDE}{commands}"));
    assert_eq!(reading.errors, [], "{commands}");
    reading.assertions.join(" ")
}

#[test]
fn sugar_is_expanded() {
    for (commands, expected) in [
        ("(assert (let ((n 1) (m n)) (let ((n (+ n m))) (< n m))))", "(< (+ 1 n) n)"),
        ("(assert (and (let ((p false)) p) |p|))", "(and false p)"),
        (
            "(define-fun f ((n Int) (m Int)) Int (- n m)) (assert (= (f 1 (f n 2)) 0))",
            "(= (- 1 (- n 2)) 0)",
        ),
        ("(define-fun abs ((n Int)) Int n) (assert (= (abs 1) -1))", "(= 1 (- 1))"),
        ("(define-sort Of (A B) B) (define-const c (Of Int Bool) p) (assert (as c Bool))", "p"),
        ("(assert (! p :weight 1 :pattern (n) :named q)) (assert (not q))", "p (not p)"),
        ("(assert (or (and) (or) (and p) (distinct n)))", "(or true false p true)"),
        (
            "(assert (str.in_re (_ char #x41) ((_ re.^ 2) re.all)))",
            r#"(str.in_re "A" ((_ re.loop 2 2) re.all))"#,
        ),
        ("(assert ((_ divisible 3) (str.indexof x x)))", "(= (mod (str.indexof x x 0) 3) 0)"),
        (
            "(define-const r (RegEx String) (re.loop re.nostr 1)) (assert (str.in.re x r))",
            "(str.in_re x ((_ re.loop 1) re.none))",
        ),
        ("(assert (not (=> (exists ((n Int)) (< n 0)) p) ))", "(not (=> (< ? 0) p))"),
        ("(assert (not (forall ((n Int)) (< n 0))))", "(not (< ? 0))"),
        ("(assert (xor p (exists ((n Int)) (< n 0))))", "(xor p (exists ((? Int)) (< ? 0)))"),
        ("(assert (and distinct (iff (or x) x)))", "(and true (= x x))"),
        ("(assert (if (iff and or) xor p))", "(ite (= true false) false p)"),
        ("(assert (str.in_re x (re.loop re.all n 2)))", "(str.in_re x (re.loop re.all n 2))"),
        (
            "(declare-const |a b| Bool) (declare-const |let| Bool) (assert (or |a b| |let|))",
            "(or |a b| |let|)",
        ),
    ] {
        assert_eq!(meaning(commands), expected);
    }
}

#[test]
fn scopes_take_back_their_names_unless_they_are_global() {
    let scoped =
        "(push 2) (declare-const y Int) (assert p) (pop 1) (declare-const y Bool) (assert y)";
    assert_eq!(meaning(scoped), "y");
    assert_eq!(meaning(&format!("{scoped} (pop 1) (assert true)")), "true");
    assert_eq!(
        meaning(&format!("(assert p) {scoped} (reset-assertions) (assert (not p))")),
        "(not p)"
    );
    assert_eq!(meaning("(assert p) (reset) (declare-const x Bool) (assert x)"), "x");
    let global =
        "(set-option :global-declarations true) (push) (define-const q Bool (not p)) (pop)";
    assert_eq!(meaning(&format!("{global} (assert q)")), "(not p)");
}

#[test]
fn a_popped_scope_leaves_nothing_behind() {
    let round =
        "(push) (declare-const y String) (assert (exists ((z String)) (= y z \"a\"))) (pop)";
    let mut script = Script::default();
    Reader::new(round.repeat(3).as_bytes()).read_all(&mut script, &Budget::unlimited()).unwrap();
    assert_eq!((script.terms.size(), script.declared().count()), (0, 0));
}

#[test]
fn escapes_follow_the_dialect() {
    let old_name = "(assert (= 0 (str.to.int x)))";
    for (literal, standard, legacy) in [
        (r#"\u{41}\u0042\u{2FFFF}"""#, r"AB\u{2ffff}\u{22}", r"AB\u{2ffff}\u{22}"),
        (
            r"\u{30000}\u{}\u41",
            r"\u{5c}u{30000}\u{5c}u{}\u{5c}u41",
            r"\u{5c}u{30000}\u{5c}u{}\u{5c}u41",
        ),
        (r"\x41\n\xg", r"\u{5c}x41\u{5c}n\u{5c}xg", r"A\u{a}xg"),
        (r"\101\477\0", r"\u{5c}101\u{5c}477\u{5c}0", r"A'7\u{0}"),
        (r"\\u{41}\", r"\u{5c}A\u{5c}", r"\u{5c}u{41}\u{5c}"),
        ("é😀", r"\u{e9}\u{1f600}", r"\u{e9}\u{1f600}"),
    ] {
        let [written, standard, legacy] =
            [literal, standard, legacy].map(|s| format!(r#"(= x "{s}")"#));
        assert_eq!(meaning(&format!("(assert {written})")), standard);
        assert!(
            meaning(&format!("(assert {written}) {old_name}")).starts_with(&legacy),
            "{literal}"
        );
        assert!(meaning(&format!("{old_name} (assert {written})")).ends_with(&legacy), "{literal}");
        assert!(
            meaning(&format!("{old_name} (assert {standard})")).ends_with(&standard),
            "{literal}"
        );

        let script = format!("{PRELUDE}(assert {written}) {old_name}");
        let mut reader = Reader::new(script.as_bytes());
        reader.set_dialect(Dialect::Standard);
        assert_eq!(drain(reader).assertions[0], standard);
    }
}

#[test]
fn an_old_name_in_a_comment_or_literal_changes_nothing() {
    let reading =
        read(format!("{PRELUDE}(assert (= \"\\x41\" \"\\x42\" \"str.in.re\")) ; str.to.re"));
    assert!(reading.assertions[0].contains("x41"));
    assert!(matches!(&reading.warnings[..], [only] if only.starts_with("line 2 column 12: \\x")));
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let clean = "; café\n(declare-const é String)\n(assert (= é \"ü€\n\"))\n (oops)";
    let expected = read(clean);
    assert_eq!(expected.assertions, [r#"(= |é| "\u{fc}\u{20ac}\u{a}")"#]);
    assert_eq!((expected.errors[0].line, expected.errors[0].column), (5, 3));
    let marked = format!("\u{feff}{clean}");
    for text in [clean, &marked, &clean.replace('\n', "\r\n"), &clean.replace('\n', "\r")] {
        let encodings: [Vec<u8>; 5] = [
            text.into(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        encodings.iter().for_each(|bytes| assert_eq!(read(bytes), expected));
    }
    let windows = read(Vec::from_iter(clean.chars().map(|c| u8::try_from(c).unwrap_or(0x80))));
    assert_eq!((windows.assertions, windows.warnings.len()), (expected.assertions, 1));
    let pair: Vec<u8> =
        "(assert (= \"😀\" \"\"))".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(read(pair).assertions, [r#"(= "\u{1f600}" "")"#]);
    assert_eq!(meaning("(assert (= x \"\r\n\"))"), r#"(= x "\u{d}\u{a}")"#);
}

#[test]
fn an_error_names_its_place_and_cause_and_reading_goes_on() {
    use ErrorKind::{Invalid, Unsupported};
    for (command, column, kind, message) in [
        ("(asert p)", 2, Invalid, "unknown command 'asert'; did you mean 'assert'?"),
        ("(assert (str.contain x x))", 10, Invalid, "did you mean 'str.contains'?"),
        (
            "(assert (= (str.len n) 0))",
            12,
            Invalid,
            "argument 1 of str.len must be String, not Int",
        ),
        ("(assert (not p p))", 9, Invalid, "not takes 1 argument, not 2"),
        ("(assert x)", 9, Invalid, "this term must be Bool, not String"),
        ("(assert p p)", 11, Invalid, "expected ')' to end the command, found 'p'"),
        ("(assert (= x 'a'))", 14, Unsupported, "straight double quotes"),
        ("(assert (let ((q p)) ))", 22, Invalid, "expected a term, found ')'"),
        ("\x1b[32m", 2, Invalid, "colour codes"),
        ("(assert (rem n x))", 9, Invalid, "argument 2 of rem must be Int, not String"),
        ("(assert (char.is_digit x))", 9, Unsupported, "must be Unicode, not String"),
        ("(assert ((_ pble 1 1) p p))", 9, Invalid, "this takes 1 argument, not 2"),
        ("(assert (= x \"\u{30000}\"))", 14, Invalid, "beyond U+2FFFF"),
        ("(declare-const x Int)", 16, Invalid, "'x' is already declared"),
        ("(declare-const y string)", 18, Invalid, "did you mean 'String'?"),
        ("(pop 1)", 2, Invalid, "the number of open scopes is 0"),
        (") stray words", 1, Invalid, "expected '(' to start a command"),
        ("(declare-const y Real)", 18, Unsupported, "the sort 'Real'"),
        ("(declare-const y (_ BitVec 0))", 28, Invalid, "at least one bit"),
        ("(declare-fun f (RegLan) Int)", 17, Unsupported, "a regex or character within"),
        ("(assert (< n 1.5))", 14, Unsupported, "the sort Real"),
        ("(assert (forall ((m Int)) m))", 9, Invalid, "the body of forall must be Bool"),
        ("(assert (bvult #b1 #x1))", 9, Invalid, "one width, not ((_ BitVec 1) (_ BitVec 4))"),
        ("(assert (= #b1 n))", 9, Invalid, "argument 2 of = must be (_ BitVec 1), not Int"),
        ("(assert (= #b1 ((_ extract 1 1) #b1)))", 16, Invalid, "do not fit extract"),
        ("(assert (select n n))", 9, Invalid, "do not fit select"),
        ("(declare-fun f (Int) Bool) (assert (f x))", 36, Invalid, "'f' takes (Int), not (String)"),
        ("(declare-datatype T ((c (s T))))", 31, Invalid, "the datatype T has no finite value"),
        ("(declare-datatype T ((a) (b))) (assert (match a ((a p))))", 40, Invalid, "no case"),
    ] {
        let reading = read(format!("{PRELUDE}{command}\n(assert true)"));
        let [error] = &reading.errors[..] else { panic!("{command}: {reading:?}") };
        assert_eq!((error.line, error.column, error.kind), (2, column, kind), "{command}");
        assert!(error.message.contains(message), "{command}: {error}");
        assert_eq!(reading.assertions, ["true"], "{command}");
    }
    assert!(read("(assert (= \"a").errors[0].message.contains("never ends"));
    assert!(read("(assert (and true").errors[0].message.contains("before this '(' is closed"));
}

#[test]
fn what_another_solver_accepts_is_a_loss_and_no_typing_error() {
    for commands in [
        "(assert (= (+ p 1) 2))",
        "(assert (= p 1))",
        "(assert (< n))",
        "(assert (= (atan2 n n) (complex.real n)))",
        "(assert (= (char.to_int x) 97))",
        "(assert (str.in_re x (re.all x)))",
        "(assert (str.in_re x ((_ re.* 1) re.allchar)))",
        "(assert (str.in_re x ((_ re.loop 1) re.allchar 2)))",
        "(assert (= (int.pow2 n) (sin n)))",
        r#"(assert (= 1 (seq.len (seq.unit "ab"))))"#,
        "(assert (= 1 (seq.len (seq.unit (seq.unit (_ Char 1))))))",
        "(assert (= x (seq.power x n)))",
        "(assert (= x (str.trim x)))",
        "(assert (str.in_re x ((_ re.loop? 1 2) re.all)))",
        "(declare-sort -> 2)",
        "(declare-fun f (Int) Bool) (assert (f p))",
        "(define-fun-rec x ((n Int)) Bool p)",
        "(declare-const x Int) (assert (= (as x Int) 1))",
        "(declare-fun x (Int) Int) (define-const y Int (x 1)) (assert (= y 1))",
        "(declare-const l (List Int)) (assert (= l l))",
        "(declare-datatypes (T) ((O none (some (it T))))) (declare-const a (O Int))
            (declare-const b (O String)) (assert (= a none))",
        "(define-sort Ints () (Array Int Real)) (declare-const a Ints) (assert (= a a))",
        "(block-model :literals)",
        r#"(define-fun-rec str.rev ((s Real)) String x) (assert (= (str.rev "ab") "ab"))"#,
        "(declare-datatypes ((T 0)) (((mk (rem Real))))) (assert (= 1 (rem 1 1)))",
    ] {
        let (mut script, budget) = (Script::default(), Budget::unlimited());
        let mut reader = Reader::new(format!("{PRELUDE}{commands}").into_bytes());
        while reader.next(&mut script, &budget).is_some() {}
        let state = (script.loss(), script.dropped(), script.assertions().len());
        assert_eq!(state, (Some(ErrorKind::Unsupported), 0, 0), "{commands}");
    }
}

#[test]
fn only_numerals_make_a_loop_old() {
    for (counts, literal) in [("1 2", r"\u{a}"), ("1 (+ n 1)", r"\u{5c}n"), ("n 2", r"\u{5c}n")] {
        let (first, second) =
            (r#"(= x "\n")"#, format!("(str.in_re x (re.loop (re.* re.all) {counts}))"));
        for commands in [
            format!("(assert {first}) (assert {second})"),
            format!("(assert {second}) (assert {first})"),
        ] {
            assert!(meaning(&commands).contains(&format!("(= x \"{literal}\")")), "{commands}");
        }
    }
}

#[test]
fn definitions_that_double_are_refused_and_sharing_stays_shared() {
    let chain = |body: &str| {
        let level = |i: usize| {
            format!("(define-fun f{i} ((n Int)) Int {})", body.replace('f', &format!("f{}", i - 1)))
        };
        let levels: String = (1..60).map(level).collect();
        let script = format!(
            "{PRELUDE}(define-fun f0 ((n Int)) Int (+ n 1)) {levels} (assert (< (f59 n) 0))"
        );
        drain(Reader::new(script.as_bytes()))
    };
    assert!(chain("(f (f n))").errors[0].message.starts_with("expanding 'f21' takes over"));
    let shared = chain("(+ (f n) (f n))");
    assert!(shared.errors.is_empty() && shared.assertions[0].len() < 10_000);
    let again = meaning(&format!("(assert {})", shared.assertions[0]));
    assert_eq!(again.matches('+').count(), shared.assertions[0].matches('+').count());
}

#[test]
fn nesting_needs_no_stack() {
    let depth = 100_000;
    let nested = "(not ".repeat(depth) + "p" + &")".repeat(depth);
    assert_eq!(meaning(&format!("(assert {nested})")), nested);
    let lets = "(let ((p (not p))) ".repeat(depth) + "p" + &")".repeat(depth);
    assert_eq!(meaning(&format!("(assert {lets})")), nested);
}
