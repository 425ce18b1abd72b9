//! Questions whose answers are known without an engine.

use std::collections::HashSet;
use std::time::Duration;

use sigmastar_base::{Budget, Stop, UBig};
use sigmastar_pattern::Dialect::{Js, Pcre, Python, Rust};
use sigmastar_pattern::{
    Dialect, Error, ErrorKind, Language, Leak, PatternError, find_leak, quoted, to_smt,
};

fn read(dialect: Dialect, pattern: &str) -> Language {
    Language::new(pattern, &dialect.into(), &Budget::unlimited()).unwrap()
}

fn shortest(language: &Language) -> Option<String> {
    language.shortest(&Budget::unlimited()).unwrap()
}

fn examples(pattern: &str, count: usize) -> Vec<String> {
    let mut found = Vec::new();
    read(Pcre, pattern).examples(count, &Budget::unlimited(), &mut found).unwrap();
    found
}

fn samples(pattern: &str, count: usize, seed: u64) -> Vec<String> {
    let mut found = Vec::new();
    read(Pcre, pattern).samples(count, seed, None, &Budget::unlimited(), &mut found).unwrap();
    found
}

fn refusal<T>(result: Result<T, Error>) -> PatternError {
    match result {
        Err(Error::Pattern(error)) => error,
        _ => panic!("the pattern was not refused"),
    }
}

fn leak(dialect: Dialect, remove: &str, with: &str, forbid: &str) -> Result<Option<Leak>, Error> {
    find_leak(remove, with, forbid, &dialect.into(), &Budget::unlimited())
}

#[test]
fn assertions_equal_their_plain_forms() {
    for (dialect, pattern, plain) in [
        (Pcre, r"a$\n?", r"a\n?"),
        (Js, r"a$\n?", "a"),
        (Pcre, r"(?m)a\n^", "(*F)"),
        (Python, r"(?m)a\n^", r"a\n"),
        (Pcre, r"(?:(?!ab)[ab])*", "b*a*"),
        (Pcre, r"(?:[ab](?<!aa))*", "b*(?:ab+)*a?"),
        (Pcre, r"(?:\b[a ]\b)+", "a(?: a)*"),
        (Pcre, r"[ab]{2}(?<=a(?=bc).)[bc]", "abc"),
        (Pcre, r"[ab](?=[ab](?<!aa|bb))[ab]", "ab|ba"),
        (Js, r"[ab]*(?<=^(?:ab)*)", "(?:ab)*"),
        (Pcre, r"(?:a(?=(?:aa)*b)|c)*b", "c*a?b"),
        (Pcre, r"\R\n", r"(?:\r\n|[\n\x0B\f\x85\x{2028}\x{2029}])\n"),
        (Rust, r"(?mR)\r?$\n", r"\n"),
    ] {
        assert_eq!(shortest(&read(dialect, pattern).xor(&read(dialect, plain))), None, "{pattern}");
    }
}

#[test]
fn javascript_counts_code_units_unless_the_pattern_implies_u() {
    let holds = |pattern| read(Js, pattern).contains("😀", &Budget::unlimited()).unwrap();
    assert_eq!(
        [".", "..", "[😀]", r"\u{1F600}|x", r"\P{L}"].map(holds),
        [false, true, false, true, true]
    );
}

#[test]
fn code_units_and_code_points_combine() {
    assert_eq!(shortest(&read(Js, ".{4}")).as_deref(), Some("aaaa"));
    for (units, points) in [
        (r"\ud83d[\ude00-\ude02]|[^]", r"[😀-😂]|[\0-\x{FFFF}]"),
        (r"[\ud800\ud801][^](?<!\ud801[^\udc00])", r"[\x{10000}-\x{10400}]"),
        ("(?:(?!😀😀)[^])*", "(?s)(?:(?!😀😀).)*"),
    ] {
        assert_eq!(shortest(&read(Js, units).xor(&read(Pcre, points))), None, "{units}");
    }
    assert_eq!(shortest(&read(Js, r"\ud83d").then(&read(Js, r"\ude00"))), None);
}

#[test]
fn witnesses_are_shortest_and_readable() {
    for (pattern, expected) in [
        (r"\w+@\w+\.com", "a@a.com"),
        (r"\x01|\x02|~", "~"),
        (r"\x01|aa", "\x01"),
        (r"[^\0-\x7F]", "¡"),
        (r"[\x{D7FF}-\x{E000}](?<!\x{D7FF})", "\u{E000}"),
        (r".*(?<=b.{40})", &format!("b{}", "a".repeat(40))),
        (r"\x{10FFFF}", "\u{10FFFF}"),
    ] {
        assert_eq!(shortest(&read(Pcre, pattern)).as_deref(), Some(expected));
    }
    assert_eq!(shortest(&read(Python, r"[\ud800-\udfff]")), None);
    assert_eq!(shortest(&read(Python, r"(?=.*b)a{100000}.")).map(|word| word.len()), Some(100_001));
}

#[test]
fn examples_come_by_length_each_once() {
    assert_eq!(examples("(a|b|ab)*", 7), ["", "a", "b", "aa", "ab", "ba", "bb"]);
    assert_eq!(examples(r"x{9}|\t|y|y", 10), ["y", "\t", "xxxxxxxxx"]);
    assert!(examples("(*F)", 10).is_empty());
    let many = examples(".", 70_000);
    assert!(many[..95].iter().all(|word| word.is_ascii()));
    assert_eq!(many.iter().collect::<HashSet<_>>().len(), 70_000);
}

#[test]
fn samples_follow_the_seed_and_exhaust_a_small_language() {
    let drawn = samples(r"\w+-\d{2}", 50, 1);
    assert_eq!(drawn, samples(r"\w+-\d{2}", 50, 1));
    assert_ne!(drawn, samples(r"\w+-\d{2}", 50, 2));
    assert!(drawn.iter().map(String::len).collect::<HashSet<_>>().len() > 10);
    let mut all = samples(r"[ab]{1,2}|\0|c{90}", 100, 3);
    all.sort();
    assert_eq!(all, ["\0", "a", "aa", "ab", "b", "ba", "bb", &"c".repeat(90)]);
}

#[test]
fn counts_are_of_strings_and_not_of_paths() {
    let budget = Budget::unlimited();
    let count = |pattern| read(Pcre, pattern).count(&budget).unwrap();
    assert_eq!(count("(a|a|aa){0,3}"), Some(7u8.into()));
    assert_eq!(count("(?s)."), Some((0x110000u32 - 0x800).into()));
    assert_eq!(count(r"\d{40}"), Some(UBig::from(10u8).pow(40)));
    assert_eq!(count("a*(?=b)c|d"), Some(UBig::ONE));
    assert_eq!(count("(*F)"), Some(UBig::ZERO));
    assert_eq!(count(".*a.{40}"), None);
    let fibonacci = read(Pcre, "(?!.*11)[01]*").count_by_length(6, &budget).unwrap();
    assert_eq!(fibonacci, [1u8, 2, 3, 5, 8, 13, 21].map(UBig::from));
}

#[test]
fn a_budget_ends_a_hard_question() {
    let budget = Budget::unlimited().with_timeout(Duration::from_millis(20));
    assert_eq!(read(Pcre, "[ab]{0,60}a[ab]{60}").count(&budget), Err(Stop::Timeout));
}

#[test]
fn sanitisers_leak_or_are_proved_safe() {
    for dialect in Dialect::ALL {
        let found = |remove, with, forbid| leak(dialect, remove, with, forbid).unwrap();
        assert_eq!(found("[^A-Za-z0-9 .-@:/]", "", "<").unwrap().output, "<");
        assert_eq!(found(r"[^A-Za-z0-9 .\-@:/]", "", "<"), None);
        let nested = found("<script>", "", "<script>").unwrap();
        assert_eq!((nested.input.len(), &*nested.output), (16, "<script>"));
        assert_eq!(found("<script>", "_", "<script>"), None);
        // Greed and the order of alternatives decide these.
        assert_eq!(found(" +", " ", "  "), None);
        assert_eq!(found(" +?", " ", "  ").unwrap().input, "  ");
        assert_eq!(found("ab|a", "X", "^Xb").unwrap().input, "Xb");
        assert_eq!(found("ab|a|X", "Y", "^Yb").unwrap().input, "Xb");
        assert_eq!(found(r"^\s+|\s+$", "", r"^\s|\s$"), None);
    }
}

#[test]
fn what_is_not_modelled_is_pointed_at() {
    for (dialect, pattern, fault) in [
        (Pcre, r"(a+)\1", r"\1"),
        (Pcre, r"(.)\1", r"\1"),
        (Pcre, r"(?:(a)|b\g1)*", r"\g1"),
        (Pcre, r"(?=(a))a\1", r"\1"),
        (Pcre, "(a(?2))(b(?1))", "(?1)"),
        (Pcre, "(?<=(?(?=a)a)b)", "(?<=(?(?=a)a)b)"),
        (Pcre, "(*CRLF)a", "(*CRLF)"),
        (Pcre, "a(*SKIP)b", "(*SKIP)"),
        (Pcre, "a(?R)?b", "(?R)"),
        (Pcre, "(?:a|ab){1,9999}+", "{1,9999}+"),
        (Pcre, r"a\Kb", r"\K"),
        (Python, r"(?:(a)|b){2}+\1", "{2}+"),
        (Python, "(?P<n>a*)(?P=n)", "(?P=n)"),
        (Js, r"(?<=\1(a))", r"(?<=\1(a))"),
    ] {
        let error = refusal(Language::new(pattern, &dialect.into(), &Budget::unlimited()));
        assert_eq!((error.kind, &pattern[error.span]), (ErrorKind::Unsupported, fault));
    }
    let error = refusal(Language::new("漢\x1B(a+)\\1", &Pcre.into(), &Budget::unlimited()));
    let expected = "a back-reference is not regular unless its group is finite at position 6\n  漢\\u{1b}(a+)\\1\n              ^^";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn size_and_depth_cause_no_overflow() {
    for dialect in Dialect::ALL {
        let nested = |depth| format!("{}a{}", "(?:b|".repeat(depth), ")+".repeat(depth));
        assert_eq!(shortest(&read(dialect, &nested(60))).map(|word| word.len()), Some(1));
        refusal(Language::new(&nested(100_000), &dialect.into(), &Budget::unlimited()));
    }
    let long = read(Pcre, &r"\ba\b ".repeat(20_000));
    assert_eq!(shortest(&long), Some("a ".repeat(20_000)));
}

#[test]
fn smt_terms_read_as_written() {
    let smt = |pattern| to_smt(pattern, &Pcre.into(), &Budget::unlimited()).unwrap();
    for (pattern, term) in [
        (r#"^a"\\é$"#, r#"(str.to_re "a""\u{5c}\u{e9}")"#),
        ("[a-c]+|x?", r#"(re.union (re.+ (re.range "a" "c")) (re.opt (str.to_re "x")))"#),
        (".{2,5}", r#"((_ re.loop 2 5) (re.diff re.allchar (str.to_re "\u{a}")))"#),
    ] {
        assert_eq!(smt(pattern).term, term);
        assert!(!smt(pattern).clipped);
    }
    assert!(smt(r"\x{30000}").clipped);
}

#[test]
fn quoting_lets_no_control_through() {
    assert_eq!(
        quoted("é\"\n\x1B\u{9B}\u{202E}\u{E0001}"),
        r#""é\"\n\u001b\u009b\u202e\udb40\udc01""#
    );
}
