//! What printed patterns and pictures look like. The real engines judge them in engines/printing.rs.

use std::time::Duration;

use sigmastar_base::{Budget, Stop};
use sigmastar_pattern::Dialect::{Go, Js, Pcre, Python, Rust};
use sigmastar_pattern::draw::{Automaton, MAX_STATES};
use sigmastar_pattern::print::{self, MAX_SIZE, NOTHING, Printed, Refusal, Target};
use sigmastar_pattern::{Dialect, Language, Options};

fn read(pattern: &str, options: impl Into<Options>) -> Language {
    Language::new(pattern, &options.into(), &Budget::unlimited()).unwrap()
}

fn searching(dialect: Dialect) -> Options {
    Options { search: true, ..dialect.into() }
}

/// The pattern, once a comparison of the whole languages has confirmed it.
fn printed(language: &Language, target: impl Into<Target>) -> Result<Printed, Refusal> {
    let (target, budget) = (target.into(), Budget::unlimited());
    let printed = print::pattern(language, &target, &budget)?;
    let flags = if target.unicode { printed.flags } else { "" }.to_owned();
    let back =
        read(&printed.text, Options { flags, search: target.search, ..target.dialect.into() });
    assert_eq!(back.xor(language).shortest(&budget), Ok(None), "{}", printed.text);
    Ok(printed)
}

fn text(language: &Language, target: impl Into<Target>) -> String {
    printed(language, target).unwrap().text
}

/// Each line has what a case shows, the input and the output, with ` => ` between them.
fn check(from: impl Into<Options>, to: Dialect, table: &str) {
    let options = from.into();
    let target = Target { dialect: to, ..Target::from(&options) };
    let faults = table.trim().lines().filter_map(|line| {
        let [name, input, expected] = line.trim().split(" => ").collect::<Vec<_>>()[..] else {
            panic!("{line} is no case");
        };
        let found = text(&read(input, options.clone()), target);
        (found != expected).then(|| format!("{name} => {input} => {found}"))
    });
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "printed otherwise:\n{}", faults.join("\n"));
}

#[test]
fn what_needs_no_change_keeps_its_text() {
    let pattern = r"^(?P<year>\d{4})-(0[1-9]|1[0-2])\b.*?$";
    assert_eq!(text(&read(pattern, Python), Python), pattern);
    let plain = "([a-f]{2}:){5}(?:x|y)+?";
    for dialect in [Pcre, Python, Rust, Go] {
        assert_eq!(text(&read(plain, Js), dialect), plain);
    }
}

#[test]
fn look_around_goes_and_the_rest_stays() {
    check(
        Pcre,
        Go,
        r#"
        first letter => (?!0)\d{4}-\w+ => [1-9]\d{3}-\w+
        last letter => [a-z-]{1,63}(?<!-) => [a-z-]{0,62}[a-z]
        both ends => ^(?!.*-$)(?!-)[a-z-]{3,63}$ => ^[a-z][a-z-]{1,61}[a-z]$
        length => (?=.{3,8}$)[a-z]+ => [a-z]{3,8}
        words in any order => ^(?=.*foo)(?=.*bar).*$ => ^.*(?:foo.*bar|bar.*foo).*$
        in a loop => /\*(?:(?!\*/).)*\*/ => /\*(?:[^\n*]|\*+[^\n*/])*\*+/
        behind in a loop => //(?:.|(?<=\\)\n)*\n => //(?:.|\\\n)*\n
        plainly true => x(?<![0-9])y(?!z) => xy
        plainly false => a(?=b)c|d => d
        nested => (?=a(?<!b.))\w{2} => a\w
        possessive => "(?:[^"\\]++|\\.)*+" => "(?:[^"\\]*\\.)*[^"\\]*"
        back-reference => (["'])[a-z]*\1 => "[a-z]*"|'[a-z]*'
        "#,
    );
}

#[test]
fn choices_and_counts_are_tidied() {
    check(
        Pcre,
        Pcre,
        r"
        counts in a row add up => (?!.*b)[ab]{2}a* => a{2,}
        counts that meet join => (?!a{4})a* => a{0,3}
        classes join => (?!c)(?:a|b|c) => [ab]
        a common start is written once => (?!xc)x(?:a|b|c) => x[ab]
        common rounds at the end too => [a-z-]{3,7}(?<!-) => [a-z-]{2,6}[a-z]
        a run takes in what may be empty => (?!.*b)a?[ab]* => a*
        an empty choice is an option => a(?:bc|(?!b)) => a(?:bc)?
        an anchor beside it goes => (?:^|(?<!b))a => a
        an option of a loop is a star => (?!b)a(?:c+)? => ac*
        ",
    );
}

#[test]
fn a_search_stays_a_search() {
    check(
        searching(Pcre),
        Go,
        r"
        nothing is added => \bfoo\b => \bfoo\b
        neighbours are consumed => (?<!\d)\d{3}(?!\d) => (?:^|\D)\d{3}(?:$|\D)
        a prefix => (?<=\$)\d+ => \$\d+
        a final newline => ^a$ => ^a\n?$
        no choice twice => x(?!abc)[a-c]+ => x(?:ab?$|a(?:b[^c]|[^b])|(?:[bc]|a(?:[ac]|b[ab]))[a-c]*)
        all strings => (?!a)|a? => (?:)
        ",
    );
    let found_whole = Target { search: true, ..Go.into() };
    assert_eq!(text(&read("a|bc", Pcre), found_whole), "^(?:a|bc)$");
    assert_eq!(text(&read("^ab", searching(Pcre)), Go), r"^ab[\s\S]*");
}

#[test]
fn classes_get_the_names_that_mean_the_same() {
    check(
        Pcre,
        Rust,
        r"
        digits => \d{3} => [0-9]{3}
        names of ASCII => \w+@\w+\b => (?-u)\w+@\w+\b
        no complement there => \w\w[^\W_] => (?-u)\w\w[A-Za-z0-9]
        no riddle => (?!_)\w => [A-Za-z0-9]
        a property => \p{Lu}\h => \p{Lu}[\p{Zs}\t\u180E]
        ",
    );
    check(
        Python,
        Rust,
        r"
        an older Unicode => \d+ => [\d&&\p{age=14.0}]+
        separators => \s => [\s\x1C-\x1F]
        ",
    );
    check(Js, Rust, r"white space => \s => [\pZ\t-\r\uFEFF]");
    check(Python, Python, r"punctuation apart => (?!\d)[\w$]+ => (?:[^\W\d]|\$)[\w$]*");
    check(Pcre, Python, r"a flag => \w+\s\b => (?a)\w+\s\b");
}

#[test]
fn flags_go_inline_or_into_the_classes() {
    let flagged = |dialect: Dialect, flags: &str| Options { flags: flags.into(), ..dialect.into() };
    check(flagged(Pcre, "i"), Go, "case => (?!x)[a-z]hello => (?i)[a-wyz]hello");
    check(flagged(Pcre, "i"), Js, "no inline flags => ab => [Aa][Bb]");
    check(Pcre, Js, "nor flags in groups => (?i:a)b => [Aa]b");
    check(flagged(Pcre, "sx"), Rust, "dot and spaces => a . b => (?s)a.b");
    check(flagged(Js, "i"), Rust, "no Kelvin sign => asks => (?i-u)asks");
    check(Pcre, Go, "a part => (?i:hello world)(?!Y)[XY] => (?i)hello world(?-i:X)");
}

#[test]
fn combined_languages_are_one_pattern() {
    let schema = |pattern| read(pattern, searching(Js));
    let merged = schema("^[a-z][a-z0-9_]*$").and(&schema("^.{1,32}$"));
    assert_eq!(text(&merged, &searching(Js)), "^[a-z][a-z0-9_]{0,31}$");
    let (digits, word) = (read(r"\d+", Pcre), read("ab|c", Pcre));
    for (language, expected) in [
        (digits.of_length(2, Some(5)), r"\d{2,5}"),
        (digits.minus(&read("0.*", Pcre)), r"[1-9]\d*"),
        (read("[a-z]+", Pcre).and(&read("(ab|c)x", Pcre)), "(ab|c)x"),
        (digits.or(&word), r"\d+|ab|c"),
        (word.then(&digits), r"(?:ab|c)\d+"),
        (read("a$", Pcre).then(&read("^b", Pcre)), "ab"),
        (read("a", searching(Pcre)).complement(), "[^a]*"),
        (digits.and(&word), NOTHING),
        (digits.of_length(3, Some(2)), NOTHING),
    ] {
        assert_eq!(text(&language, Pcre), expected);
    }
}

#[test]
fn javascript_gets_its_flag_only_where_that_shows() {
    let for_js = |language: &Language, unicode| {
        let Printed { text, flags } = printed(language, Target { unicode, ..Js.into() }).unwrap();
        format!("/{text}/{flags}")
    };
    assert_eq!(for_js(&read("[^a]+", Pcre), false), "/[^a]+/");
    assert_eq!(for_js(&read("[^a]{2}", Pcre), true), "/[^a]{2}/u");
    assert!(for_js(&read("[^a]{2}", Pcre), false).ends_with(r"[\uDC00-\uDFFF]){2}/"));
    assert_eq!(for_js(&read("[😀a]", Pcre), false), r"/[a\u{1F600}]/u");
    assert_eq!(for_js(&read(r"\p{L}", Pcre), false), r"/\p{L}/u");
    assert_eq!(text(&read(r"\ud83d\ude00[^a]+", Js), Go), r"\x{1F600}[^a]+");
    assert!(
        read(&text(&read("[^a]{2}", Js), Rust), Rust).contains("😀", &Budget::unlimited()).unwrap()
    );
}

#[test]
fn counts_and_nesting_keep_to_the_limits_of_the_engine() {
    check(
        Pcre,
        Go,
        r"
        a large count => a{1500,2200} => a{1000}a{500,1000}a{0,200}
        no upper bound => a{1001,} => a{1000}a+
        a large product => (?:a{400}b){1,5} => (?:a{400}b){1,2}(?:a{400}b){0,2}(?:a{400}b)?
        ",
    );
    check(Rust, Pcre, "a large count => a{70000} => a{65535}a{4465}");
    let password = text(&read(r"^(?=.*\d).{8,200}$", Pcre), Rust);
    let regex = regex::Regex::new(&password).unwrap();
    for (length, matches) in [(6, false), (7, true), (120, true), (199, true), (200, false)] {
        assert_eq!(regex.is_match(&("a".repeat(length) + "1")), matches);
    }
}

#[test]
fn a_refusal_says_why() {
    let password = read(r"(?=.*[a-z])(?=.*[A-Z])(?=.*\d)(?=.*\W).{8,32}", Pcre);
    assert_eq!(printed(&password, Go), Err(Refusal::TooLong { limit: MAX_SIZE }));
    assert_eq!(printed(&read(".{1,64}", Js), Go), Err(Refusal::Halves { limit: MAX_SIZE }));
    let within =
        |limit| printed(&read("(?!b)[a-c]x", Pcre), Target { max_size: Some(limit), ..Go.into() });
    assert_eq!(within(5).unwrap().text, "[ac]x");
    assert_eq!(within(4), Err(Refusal::TooLong { limit: 4 }));
    let expired = Budget::unlimited().with_timeout(Duration::ZERO);
    assert_eq!(print::pattern(&password, &Go.into(), &expired), Err(Stop::Timeout.into()));
}

#[test]
fn a_long_or_deep_input_is_no_trouble() {
    let words: Vec<_> = (0..6000).map(|number| format!("w{number}x")).collect();
    assert!(text(&read(&format!(r"(?:{})\d", words.join("|")), Pcre), Rust).len() > MAX_SIZE);
    let nested = format!("{}(?!b).{}", "(?:a|x".repeat(200), ")".repeat(200));
    regex::Regex::new(&text(&read(&nested, Pcre), Rust)).unwrap();
    let letter = read("a", Pcre);
    let chain = (0..20_000).fold(letter.clone(), |chain, _| chain.complement().and(&letter));
    assert_eq!(text(&chain.or(&read("b", Pcre)), Pcre), "[ab]");
}

fn automaton(language: &Language) -> Automaton {
    Automaton::new(language, &Budget::unlimited()).unwrap()
}

#[test]
fn the_automaton_is_minimal() {
    for (pattern, states) in [
        ("", 1),
        ("a(?=b)", 1),
        ("a*a*|a+", 1),
        ("(?:a|b)*abb", 4),
        ("[ab]*a[ab]{4}", 32),
        ("(?:aa)*|(?:aaa)*", 6),
        ("tap|taps|top|tops", 5),
    ] {
        assert_eq!(automaton(&read(pattern, Pcre)).states(), states, "{pattern}");
    }
    // Its edges are characters, even if the pattern reads their halves.
    assert_eq!(automaton(&read("😀", Js)).states(), 2);
    let large = Automaton::new(&read("a{500}", Pcre), &Budget::unlimited());
    assert_eq!(large.unwrap_err(), Refusal::TooLarge { limit: MAX_STATES, what: "states" });
}

#[test]
fn labels_are_classes_and_stay_text() {
    let picture = automaton(&read("\\d+[<&\"]\x1b (?s).", Pcre));
    let dot = picture.dot();
    for line in [
        r#"1 -> 1 [label="\\d"];"#,
        r#"1 -> 2 [label="[<&amp;\"]"];"#,
        r#"2 -> 3 [label="\\x1B"];"#,
        r#"3 -> 4 [label="[ ]"];"#,
        r#"4 -> 5 [label="any"];"#,
        "5 [shape=doublecircle];",
    ] {
        assert!(dot.contains(line), "{line} is not in {dot}");
    }
    let svg = picture.svg(&Budget::unlimited()).unwrap();
    assert!(svg.contains(">[&lt;&amp;\"]</text>") && !svg.contains('\x1b'), "{svg}");
    assert_eq!(svg.matches("<circle").count(), 7);
}
