//! Constructs that are spelled out, and the borders of each dialect's syntax.

use sigmastar_base::Budget;
use sigmastar_pattern::Dialect::{Go, Js, Pcre, Python};
use sigmastar_pattern::{Dialect, Error, ErrorKind, Language, Options};

fn read(pattern: &str, options: &Options) -> Result<Language, ErrorKind> {
    Language::new(pattern, options, &Budget::unlimited()).map_err(|error| match error {
        Error::Pattern(error) => error.kind,
        Error::Stop(stop) => panic!("{stop}"),
    })
}

fn with_flags(dialect: Dialect, flags: &str) -> Options {
    Options { flags: flags.into(), ..dialect.into() }
}

#[test]
fn constructs_equal_their_plain_forms() {
    for (dialect, flags, pattern, plain) in [
        (Pcre, "", "(?>a|ab)c", "ac"),
        (Pcre, "", "a*+a|b", "b"),
        (Pcre, "U", "a++b?", "a+b?"),
        (Pcre, "", r"\d{1,5000}+\d", r"\d{5001}"),
        (Pcre, "", "(?>a+?)a", "aa"),
        (Pcre, "", "(?:|a)*+a?", "a?"),
        (Pcre, "", r#""(?:[^"\\]*+|\\.)*+""#, r#""[^"\\]*""#),
        (Pcre, "", "(?:a|ab){2}+", "aa|aba"),
        (Python, "", "(?:a|ab){2}+", "aa"),
        (Pcre, "", r#"(["'])[a-z]*\1"#, r#""[a-z]*"|'[a-z]*'"#),
        (Pcre, "", r"(?>(a|aa)\1)", "aa"),
        (Python, "", r"(?>(a??)b?\1)a?", "b?a?"),
        (Js, "", r"(?=((a|)\2))\1a", "a|aaa"),
        (Pcre, "", r".(?<=(?(?=a)a|b))", "[ab]"),
        (Pcre, "", r"(?:([ab])-\1)*", "(?:a-a|b-b)*"),
        (Pcre, "", r"([ab])+\1", "[ab]*(?:aa|bb)"),
        (Pcre, "", r"(a)?b\1", "aba"),
        (Js, "", r"(a)?b\1", "aba|b"),
        (Js, "", r"\k<n>(?<n>a)", "a"),
        (Pcre, "", r"(?:(a)|b){2}\1", "(?:aa|ab|ba)a"),
        (Js, "", r"(?:(a)|b){2}\1", "[ab](?:aa|b)"),
        (Js, "", r"(?=(a+))\1a?b", "a+b"),
        (Js, "", r"(?:(?<n>a)|(?<n>b))\k<n>", "aa|bb"),
        (
            Js,
            "",
            r"(?<\u0061\u{62}>x)\k<a\u0062>.",
            r"xx[^\n\r\x{2028}\x{2029}\x{10000}-\x{10FFFF}]",
        ),
        (Pcre, "i", r"<(blockquotation|p)></\1>", "(?i)<blockquotation></blockquotation>|<p></p>"),
        (Pcre, "", r"((?i)a)\1", "aa|AA"),
        (Pcre, "", r"(?|(?<p>x)|(?<p>y))(z)\g{ 2 }\k{ p }", "xzzx|yzzy"),
        (Python, "i", r"[]a-c-][^]0-2]", r"[]a-cA-C-][^]012]"),
        (Python, "", "(<)?a+(?(1)>)", "<a+>|a+"),
        (Pcre, "", r"(?(DEFINE)(?<n>\d+))(?&n)\.(?&n)", r"\d+\.\d+"),
        (Pcre, "", r"\N{ U+41 }[\N{ U+42 }]", "AB"),
        (Pcre, "", "[[:<:]]+x|y[[:<:]]?", "x|y"),
        (Pcre, "", "(*LIMIT_MATCH=9)a(*:m)b(*MARK:n)", "ab"),
        (Js, "v", r"[[a-e]--[b-d]][\q{xy|z|}&&\q{xy|}]", "[ae](?:xy)?"),
        (Js, "iv", r"[\q{aB|b}--B]|[\P{Lu}&&[a0]]", "[aA][bB]|0"),
        (Go, "", r"a(?i)*b\Q*\E+c{02}", r"a*[bB]\*+[cC]\{02}"),
    ] {
        let plain = read(plain, &Pcre.into()).unwrap();
        let difference = read(pattern, &with_flags(dialect, flags)).unwrap().xor(&plain);
        assert_eq!(difference.shortest(&Budget::unlimited()).unwrap(), None, "{pattern}");
    }
}

#[test]
fn what_the_engine_rejects_is_invalid() {
    let old_python = Options { python_minor: 10, ..Python.into() };
    for (options, patterns) in [
        (Pcre.into(), r"(?|(?<p>x)|(?<q>y)) (?|(?<p>x)|(y)(?<p>z)) (?<n²>x) (?<٣>x) (?<Ⅷ>x)"),
        (Pcre.into(), r"a(*:)b (*MARK) (*NOSUCH) a(*UCP) (*:m)+ \N{U+} \2(a) \k<n> \g0 (a)\g{-2}"),
        (Pcre.into(), r"(a)(?(1)a|b|c) (?1) (?<=a{300}|bc?) (?<=(?:a{300}|b))"),
        (Python.into(), r"(?P<n²>x) (a\1) \1(a) (?P=n)(?P<n>a) (?(2)a)(b) (a|bc)(?<=\1) a*?+"),
        (old_python, "(?>a) a++"),
        (Js.into(), r"(?<n²>x) (?<\u0031>x) (?<a>x)(?<\u0061>y) (?<a>x)\k<b> (?>a) a++ (?<=a)*"),
        (with_flags(Js, "v"), r"[a&&b--c] [ab--c] [a-c&&b] [^\q{ab}] [(] [a!!] [a-] [a&&&b] [a&&"),
        (with_flags(Js, "uv"), "a"),
        (Go.into(), r"(?=a) (a)\1 a++ a{1001} (a{40}){40} \Z \e \C (?x)a (?<é>a) \p{Garay}"),
    ] {
        for pattern in patterns.split(' ') {
            assert_eq!(read(pattern, &options).err(), Some(ErrorKind::Invalid), "{pattern}");
        }
    }
}

#[test]
fn what_is_exponential_to_spell_out_is_refused() {
    let references: String = (1..=40).map(|n| format!(r"\g{{{n}}}")).collect();
    let calls: String = (1..=60).map(|n| format!("((?{n})(?{n}))")).collect();
    for pattern in [
        "([ab])".repeat(40) + &references,
        r"([ab])\g-1".repeat(65),
        format!("(a){calls}"),
        format!("{}a{}", "(?>".repeat(200), "+b|a)".repeat(200)),
        format!("(?>{}a)", "a?".repeat(50_000)),
        format!("(?>{}a)", "a+b|".repeat(50_000)),
        r"(a{0,60000})\1".into(),
        r"(?>(a{0,60000})\1)".into(),
        r"([a-z]{2})".to_owned() + &r"\1".repeat(30_000),
        format!("(?J){}{}", "(?<n>a)".repeat(50_000), r"\k<n>".repeat(50_000)),
        r"(?:(a)|b){60000}\1".into(),
        "(?>(?:(?:a*b*){60000}){60000}a)".into(),
    ] {
        let start = &pattern[..pattern.len().min(20)];
        assert_eq!(read(&pattern, &Pcre.into()).err(), Some(ErrorKind::Unsupported), "{start}");
    }
    let classes = "[".repeat(100_000);
    assert_eq!(read(&classes, &with_flags(Js, "v")).err(), Some(ErrorKind::Unsupported));
}
