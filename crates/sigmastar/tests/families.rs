//! Families of formulas that are too long or too many to keep as files.

mod common;

use std::fmt::Write;
use std::time::Duration;

use sigmastar::{Answer, Reason, Solver};

/// Only keeps a hang from blocking the run; no case should come near it.
const TIMEOUT: Duration = Duration::from_secs(120);

/// The answer for `assertions` over the strings `s0`, `s1`... and the integers `n0`, `n1`...
fn check(assertions: impl IntoIterator<Item = String>) -> Answer {
    let mut script =
        each(0..200, |i| format!("(declare-const s{i} String)(declare-const n{i} Int)"));
    assertions.into_iter().for_each(|assertion| write!(script, "(assert {assertion})").unwrap());
    let mut solver = Solver::new();
    solver.set_timeout(Some(TIMEOUT));
    solver.read(script).unwrap();
    solver.check()
}

fn each<T>(items: impl IntoIterator<Item = T>, text: impl FnMut(T) -> String) -> String {
    items.into_iter().map(text).collect::<Vec<_>>().join(" ")
}

fn answer(sat: bool) -> Answer {
    if sat { Answer::Sat } else { Answer::Unsat }
}

/// The paper's `eqLen`, over the string `s{own}` and the four integers from `n{own}` on.
fn eq_len(a: &str, b: &str, own: usize) -> String {
    let (z, [i, j, m, n]) = (format!("s{own}"), [0, 1, 2, 3].map(|k| format!("n{}", own + k)));
    format!(
        r#"(and (str.in_re {z} (re.++ (str.to_re "1") (re.* (str.to_re "0"))))
            (numstr {i} {z}) (numstr {j} (str.++ {z} "0"))
            (numstr {m} (str.++ "1" {a})) (numstr {n} (str.++ "1" {b}))
            (<= {i} {m}) (< {m} {j}) (<= {i} {n}) (< {n} {j}))"#
    )
}

fn eq(a: &str, b: &str) -> String {
    let both = |a, b| format!(r#"(numstr n20 (str.++ "1" {a} "1" {b}))"#);
    format!("(and {} {} {})", eq_len(a, b, 10), both(a, b), both(b, a))
}

fn leq_len(a: &str, b: &str) -> String {
    let padded = eq_len(&format!("(str.++ {a} s2)"), b, 10);
    format!(r#"(and (str.in_re s2 (re.* (re.range "0" "1"))) {padded})"#)
}

#[test]
fn the_papers_encodings_hold_on_all_short_binary_words() {
    let words = (1u8..16).map(|marked| format!("{marked:b}")[1..].to_owned());
    for (a, b) in words.clone().flat_map(|a| words.clone().map(move |b| (a.clone(), b))) {
        let values = format!(r#"(and (= s0 "{a}") (= s1 "{b}"))"#);
        for (encoding, holds) in [
            (eq_len("s0", "s1", 10), a.len() == b.len()),
            (eq("s0", "s1"), a == b),
            (leq_len("s0", "s1"), a.len() <= b.len()),
        ] {
            assert_eq!(
                check([values.clone(), encoding.clone()]),
                answer(holds),
                "{a}, {b}: {encoding}"
            );
        }
    }
}

#[test]
fn the_papers_encodings_hold_for_unknown_words_of_bounded_length() {
    let bounded =
        || (0..2).map(|i| format!(r#"(str.in_re s{i} ((_ re.loop 0 3) (re.range "0" "1")))"#));
    for (encoding, meaning) in [
        (eq_len("s0", "s1", 10), "(= (str.len s0) (str.len s1))"),
        (eq("s0", "s1"), "(= s0 s1)"),
        (leq_len("s0", "s1"), "(<= (str.len s0) (str.len s1))"),
    ] {
        for (claim, sat) in [(meaning.to_owned(), true), (format!("(not {meaning})"), false)] {
            assert_eq!(check(bounded().chain([encoding.clone(), claim])), answer(sat), "{meaning}");
        }
    }
}

#[test]
fn distinct_strings_fit_exactly_as_many_words_as_there_are() {
    let sixteen = each(0..16, |word| format!(r#"(= $ "w{word}")"#));
    for (constraint, words) in [
        (r#"(str.in_re $ ((_ re.^ 2) (re.range "0" "9")))"#, 100),
        (r#"(str.in_re $ ((_ re.loop 0 5) (re.range "0" "1")))"#, 63),
        (r#"(and (str.in_re $ (re.* (re.range "0" "1"))) (<= (str.len $) 3))"#, 15),
        (&format!("(or {sixteen})"), 16),
    ] {
        for count in [words, words + 1] {
            let own = (0..count).map(|i| constraint.replace('$', &format!("s{i}")));
            let apart = format!("(distinct {})", each(0..count, |i| format!("s{i}")));
            assert_eq!(
                check(own.chain([apart])),
                answer(count == words),
                "{count} of {constraint}"
            );
        }
    }
}

#[test]
fn many_factors_fit_in_the_sum_of_their_lengths() {
    let mut rng = fastrand::Rng::with_seed(1);
    let words: Vec<String> = (0..120).map(|_| (0..5).map(|_| rng.lowercase()).collect()).collect();
    let factors = words.iter().map(|word| format!(r#"(str.contains s0 "{word}")"#));
    assert_eq!(check(factors.clone().chain(["(<= (str.len s0) 600)".into()])), Answer::Sat);
    let tied = r#"(and (= (str.len s0) (+ (str.len s1) 200)) (= (str.at s0 3) "x"))"#;
    assert_eq!(check(factors.take(24).chain([tied.into()])), Answer::Sat);
}

#[test]
fn letters_at_unknown_positions_need_a_position_each() {
    let letters = || ('a'..='z').zip(0..).map(|(c, i)| format!(r#"(= (str.at s0 n{i}) "{c}")"#));
    for len in [25, 26] {
        assert_eq!(check(letters().chain([format!("(= (str.len s0) {len})")])), answer(len == 26));
    }
}

#[test]
fn scans_of_hundreds_of_steps() {
    let no_slash = (0..300).map(|i| format!(r#"(distinct (str.at s0 {i}) "/")"#));
    for (index, sat) in [(299, false), (300, true)] {
        let found = format!(r#"(and (= n0 (str.indexof s0 "/" 0)) (<= 0 n0 {index}))"#);
        assert_eq!(check(no_slash.clone().chain([found])), answer(sat));
    }
    let either = |i| {
        format!(
            r#"(=> (< {i} (str.len s0)) (or (= (str.at s0 {i}) "a") (str.is_digit (str.at s0 {i}))))"#
        )
    };
    let long = "(>= (str.len s0) (+ 150 (str.len s1)))".into();
    assert_eq!(check((0..200).map(either).chain([long])), Answer::Sat);
}

/// `body`, where `v` is `seed` after 60 rounds of `step`.
fn doubled(seed: &str, step: &str, body: &str) -> String {
    format!(
        "(let ((v {seed})) {}{body}{}",
        format!("(let ((v {step})) ").repeat(60),
        ")".repeat(61)
    )
}

#[test]
fn sharing_is_not_written_out() {
    let regex = doubled(r#"(re.++ (str.to_re "a") re.allchar)"#, "(re.++ v v)", "(str.in_re s0 v)");
    assert_eq!(check([regex, "(< (str.len s0) 1000)".into()]), Answer::Unsat);
    let string =
        doubled("s0", r#"(str.++ v "a" v "b")"#, r#"(str.in_re v (re.* (str.to_re "ba")))"#);
    assert_eq!(check([string]), Answer::Unknown(Reason::Incomplete));
    let square = doubled("n0", "(* v v)", "(> v 0)");
    assert_eq!(check([square, "(= n0 3)".into()]), Answer::Unknown(Reason::Memory));
}

#[test]
fn a_word_too_long_to_print_is_refused_after_sat() {
    let script = include_str!("regress/counts/length-beyond-machine-words.smt2");
    let run = common::run(
        &[],
        format!("{script}(get-value ((> (str.len x) 100000000000000000000)))(get-model)"),
    );
    let lines: Vec<&str> = run.stdout.lines().collect();
    assert!(
        matches!(lines[..], ["sat", value, error] if value.ends_with("true))") && error.starts_with("(error")),
        "{run:?}"
    );
}

/// Lower-case letters with no pattern to them.
fn noise(len: usize, mut seed: u32) -> String {
    let mut letter = |_| {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        char::from(b'a' + (seed >> 24) as u8 % 26)
    };
    (0..len).map(&mut letter).collect()
}

#[test]
fn a_long_constant_is_cut_among_variables() {
    for half in [noise(10_000, 1), "a".repeat(10_000)] {
        let text = format!(r#""{half}#{half}""#);
        let three = format!(r##"(= (str.++ s0 s1 s2) {text}) (str.contains s1 "#")"##);
        for (assertion, sat) in [
            (format!("(= (str.++ s0 s0) (str.++ {text} {text}))"), true),
            (format!("(= (str.++ s0 s1 s0 s1) {text})"), false),
            (format!("(and {three} (= (str.len s1) 5))"), true),
            (format!("(and {three} (> (str.len s0) 9999) (> (str.len s2) 9999))"), true),
            (format!("(and {three} (> (str.len s0) 10000))"), false),
            (
                format!(r##"(and (= (str.++ s0 "#" s1) {text}) (< (str.len s0) (str.len s1)))"##),
                false,
            ),
            (format!(r##"(and (= (str.++ s0 "#" s1) {text}) (> (str.len s0) 10))"##), true),
            (format!("(= (str.indexof {text} s0 0) 10000)"), true),
            (
                format!(
                    r##"(and (str.contains {text} s0) (str.suffixof "#" s0) (> (str.len s0) 10001))"##
                ),
                false,
            ),
        ] {
            let shown = assertion.replace(&half, "..");
            assert_eq!(check([assertion]), answer(sat), "{shown}");
        }
    }
}

#[test]
fn many_factors_overlap_no_more_than_they_can() {
    let within = |words: &[String], len: usize| {
        let factors = words.iter().map(|word| format!(r#"(str.contains s0 "{word}")"#));
        // The second form has an integer, so its lengths are a matter of arithmetic.
        [format!("(<= (str.len s0) {len})"), format!("(<= (str.len s0) n0 {len})")]
            .map(|bound| check(factors.clone().chain([bound])))
    };
    let keys: Vec<String> = (0..40).map(|key| format!("k{key:03}")).collect();
    assert_eq!(within(&keys, 160), [Answer::Sat, Answer::Sat]);
    assert_eq!(within(&keys, 159), [Answer::Unsat, Answer::Unsat]);

    let split = keys.iter().map(|key| format!(r#"(str.contains (str.++ s1 "/" s2) "{key}")"#));
    assert_eq!(check(split.chain(["(< (+ (str.len s1) (str.len s2)) 150)".into()])), Answer::Unsat);

    let text = noise(60, 2);
    let mut reads: Vec<String> = (0..=54).step_by(2).map(|at| text[at..at + 6].into()).collect();
    reads.sort();
    assert_eq!(within(&reads, 60), [Answer::Sat, Answer::Sat]);
    assert_eq!(within(&reads, 50), [Answer::Unsat, Answer::Unsat]);
}

#[test]
fn the_order_of_strings_has_no_cycle() {
    let chain = || (0..40).map(|i| format!("(str.<{} s{i} s{})", ["", "="][i % 2], i + 1));
    assert_eq!(check(chain().chain(["(str.<= s40 s0)".into()])), Answer::Unsat);
    assert_eq!(check(chain().take(9).chain(["(str.< s0 s9)".into()])), Answer::Sat);
}

#[test]
fn distinct_integers_need_a_value_each() {
    for (values, sat) in [(15, true), (14, false)] {
        let apart = format!("(distinct {})", each(0..15, |i| format!("(str.len s{i})")));
        let bounds = (0..15).map(|i| format!("(< (str.len s{i}) {values})"));
        assert_eq!(check(bounds.chain([apart])), answer(sat));
    }
}

#[test]
fn a_word_conjugates_two_constants_exactly_if_it_does_so_written_out() {
    let binary = |marked: u8| format!("{marked:b}")[1..].to_owned();
    for (w, v) in (16..32).flat_map(|w| (16..32).map(move |v| (binary(w), binary(v)))) {
        let fits = |x: &String| format!("{w}{x}") == format!("{x}{v}");
        let solutions: Vec<String> = (1..128).map(binary).filter(fits).collect();
        let equation = format!(r#"(= (str.++ "{w}" s0) (str.++ s0 "{v}"))"#);
        // Of the words below seven characters, the equation and the list must admit the same.
        let listed = each(&solutions, |x| format!(r#"(= s0 "{x}")"#));
        let differ = format!("(and (< (str.len s0) 7) (xor {equation} (or false false {listed})))");
        assert_eq!(check([differ]), Answer::Unsat, "{w}, {v}");
    }
}

#[test]
fn a_chain_of_diamonds_links_its_ends() {
    let diamonds = |v: char| {
        (0..60).map(move |i| {
            let via = |middle| format!("(= {v}{i} {v}{middle} {v}{})", i + 1);
            format!("(or {} {})", via(70 + i), via(130 + i))
        })
    };
    for (v, ends, sat) in [
        ('s', "(distinct s0 s60)", false),
        ('n', "(< n0 n60)", false),
        ('s', r#"(and (str.contains s0 "a") (not (str.contains s60 "a")))"#, false),
        ('s', "(distinct s0 s70)", true),
    ] {
        assert_eq!(check(diamonds(v).chain([ends.into()])), answer(sat), "{ends}");
    }
}

#[test]
fn cases_imply_exactly_the_equalities_that_each_of_them_does() {
    let mut rng = fastrand::Rng::with_seed(1);
    for v in ['s', 'n'].repeat(300) {
        let case = |_| (0..rng.usize(2..6)).map(|_| [rng.usize(..5), rng.usize(..5)]).collect();
        let cases: Vec<Vec<[usize; 2]>> = (0..2).map(case).collect();
        let links_the_first_two = |case: &Vec<[usize; 2]>| {
            let mut class = [0, 1, 2, 3, 4];
            case.iter().for_each(|&[a, b]| {
                class = class.map(|own| if own == class[a] { class[b] } else { own })
            });
            class[0] == class[1]
        };
        let written = each(&cases, |case| {
            format!("(and {})", each(case, |[a, b]| format!("(= {v}{a} {v}{b})")))
        });
        let choice = format!("({} {written})", if rng.bool() { "or" } else { "ite (> n9 0)" });
        let sat = !cases.iter().all(links_the_first_two);
        let apart = format!("(distinct {v}0 {v}1)");
        assert_eq!(check([choice.clone(), apart]), answer(sat), "{choice}");
    }
}

#[test]
fn definitions_from_a_long_constant_are_evaluated_and_checked() {
    let text = format!(r#"(= s0 "{}needle{0}needle")"#, "ab".repeat(40_000));
    let cut = r#"(= (str.replace s0 "needle" "") s1)"#.to_owned();
    for (order, index, sat) in [
        ([&text, &cut], 160_000, true),
        ([&cut, &text], 160_000, true),
        ([&text, &cut], 80_000, false),
    ] {
        let found = format!(r#"(= (str.indexof s1 "needle" 1) {index})"#);
        assert_eq!(check(order.into_iter().cloned().chain([found])), answer(sat));
    }
}

/// Two morphisms that agree on a word of their letters are never refuted, whatever is counted.
#[test]
fn morphisms_that_meet_are_not_told_apart() {
    let rng = &mut fastrand::Rng::with_seed(0);
    let mut met = 0;
    while met < 40 {
        let images = [(); 2].map(|()| {
            [(); 3].map(|()| String::from_iter((0..rng.usize(1..5)).map(|_| rng.char('0'..='1'))))
        });
        let (mut open, mut meets) = (vec![[String::new(), String::new()]], false);
        for _ in 0..9 {
            let longer = |pair: &[String; 2], at: usize| {
                [0, 1].map(|side| pair[side].clone() + &images[side][at])
            };
            open = open.iter().flat_map(|pair| (0..3).map(|at| longer(pair, at))).collect();
            open.retain(|[a, b]| a.starts_with(b) || b.starts_with(a));
            meets |= open.iter().any(|[a, b]| a == b);
        }
        if meets && (0..3).all(|at| images[0][at] != images[1][at]) {
            let [left, right] = images.each_ref().map(|images| {
                let stage = |inner, (letter, image)| {
                    format!(r#"(str.replace_all {inner} "{letter}" "{image}")"#)
                };
                ('a'..).zip(images).fold("s0".to_owned(), stage)
            });
            let facts = [
                r#"(str.in_re s0 (re.+ (re.range "a" "c")))"#.into(),
                "(< 30 (str.len s0))".into(),
                format!("(= {left} {right})"),
            ];
            assert_eq!(check(facts), Answer::Sat, "{images:?}");
            met += 1;
        }
    }
}
