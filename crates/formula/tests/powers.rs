//! Large counts against compressed words: leaping over copies changes no answer, and its cost does
//! not follow the counts.

use std::collections::BTreeSet;

use fastrand::Rng;
use sigmastar_base::{Budget, Text, UBig};
use sigmastar_formula::{Evaluator, Model, Value};
use sigmastar_smtlib::{Reader, Script};

/// Whether `text` matches, and in how many steps; `None` if it takes more than `steps`.
fn matches(regex: &str, text: &Text, steps: u64) -> Option<(bool, u64)> {
    let (mut script, mut model) = (Script::default(), Model::default());
    let source = format!("(declare-const x String) (assert (str.in_re x {regex}))");
    Reader::new(source.as_bytes()).read_all(&mut script, &Budget::unlimited()).unwrap();
    model.set(script.declared().next().unwrap().1, Value::String(text.clone()));
    let budget = Budget::unlimited();
    let mut evaluator = Evaluator::new(&script.terms, &model, &budget);
    let answer = budget.turn(steps, || evaluator.holds(script.assertions()[0])).unwrap();
    answer.map(|answer| (answer, budget.spent()))
}

fn word(word: &str) -> String {
    format!("(str.to_re \"{word}\")")
}

fn times(body: &str, lo: impl Into<UBig>, hi: impl Into<UBig>) -> String {
    format!("((_ re.loop {} {}) {body})", lo.into(), hi.into())
}

fn powers(runs: &[(&str, UBig)]) -> Text {
    let mut text = Text::new();
    for (word, count) in runs {
        text.push_power(&Vec::from_iter(word.bytes().map(u32::from)), count.clone());
    }
    text
}

fn random_word(rng: &mut Rng) -> &'static str {
    ["a", "a", "a", "aa", "aaa", "aaaaa", "b", "ab", "ab", "ba", "aab"][rng.usize(..11)]
}

/// It has `holes` places where `#` stands.
fn random_regex(rng: &mut Rng, depth: u32, holes: u32) -> String {
    if depth == 0 {
        return match rng.u8(..8) {
            _ if holes > 0 => "#".into(),
            0 => "re.all".into(),
            1..=3 => "re.allchar".into(),
            _ => word(random_word(rng)),
        };
    }
    let left = rng.u32(..=holes);
    let [a, b, both] = [left, holes - left, holes].map(|holes| random_regex(rng, depth - 1, holes));
    match rng.u8(..14) {
        0..=3 => format!("(re.++ {a} {b})"),
        4..=6 => format!("(re.union {a} {b})"),
        7 => format!("(re.inter {a} (re.++ re.all {b}))"),
        8 => format!("(re.comp {both})"),
        9 => format!("(re.+ {both})"),
        10 => times(&both, rng.u8(..2), rng.u8(2..4)),
        11 => times(&both, [0u8, 1, 30, 33][rng.usize(..4)], rng.u8(33..36)),
        _ => both,
    }
}

/// The count is moved to where the answer changes, since a wrong leap is off by a few rounds.
#[test]
fn a_compressed_word_gets_the_answer_of_the_written_one() {
    let seeds = std::env::var("SEEDS").map_or(1500, |seeds| seeds.parse().unwrap());
    let (mut edges, mut leaps) = (0, 0);
    for seed in 0..seeds {
        let rng = &mut Rng::with_seed(seed);
        let run = |_| (random_word(rng), [1, rng.usize(257..600), 300][rng.usize(..3)].into());
        let text = powers(&Vec::from_iter((0..1 + seed % 3).map(run)));
        let written = Text::from(Vec::from_iter(text.chars()));
        let body = random_regex(rng, 2, 0);
        let around = random_regex(rng, 1 + seed as u32 % 2, 1 + u32::from(seed % 5 == 0));
        let (slack, open) = (rng.usize(..3), rng.u8(..4));
        let regex = |count: usize| {
            let hi = if open == 0 { 9999 } else { count + slack };
            around.replace('#', &times(&body, if open == 1 { 0 } else { count }, hi))
        };
        let answer = |count| matches(&regex(count), &text, 100_000);
        let (mut low, mut high) = (rng.usize(32..200), rng.usize(200..2000));
        let (Some(first), Some(last)) = (answer(low), answer(high)) else { continue };
        while first.0 != last.0 && low + 1 < high {
            let middle = (low + high) / 2;
            *if answer(middle).is_some_and(|own| own.0 == first.0) {
                &mut low
            } else {
                &mut high
            } = middle;
        }
        edges += usize::from(first.0 != last.0);
        for count in [low, low + 1] {
            // With the empty word as its shortest, no choice is ruled out for want of characters.
            let expected = matches(&format!("(re.opt {})", regex(count)), &written, 500_000);
            let Some((found, expected)) = answer(count).zip(expected) else { continue };
            assert_eq!(found.0, expected.0, "{} {text:?}", regex(count));
            leaps += usize::from(found.1 > 100 && 3 * found.1 < expected.1);
        }
    }
    assert!(edges > 100 && leaps > 200, "{edges} {leaps}");
}

#[test]
fn the_cost_does_not_follow_the_counts() {
    let (a, any) = (word("a"), "re.allchar");
    let field = format!("(re.++ {} (re.+ {any}))", word("&"));
    let short_field =
        format!("(re.inter {field} {} (re.comp (re.++ re.all {a})))", times(any, 0u8, 40u8));
    let (few, gapped) =
        (times(&a, 3u8, 4u8), format!("(re.union {} {})", word("aa"), word("aaaaa")));
    for n in [UBig::from(1_000_000u32), UBig::ONE << 63, UBig::from(10u8).pow(60)] {
        let exactly = |body: &str| times(body, n.clone(), n.clone());
        let at_most = |body: &str| times(body, 0u8, n.clone());
        let floating =
            |body: &str| format!("(re.++ re.all {} {} re.all)", exactly(body), word("1"));
        let fields = |count: UBig| powers(&[("x", 300u16.into()), ("&b", count), ("1", UBig::ONE)]);
        let letters = |count: UBig| powers(&[("a", count)]);
        let ended = |word, count: UBig| powers(&[(word, count), ("1", UBig::ONE)]);
        let blocks = format!("(re.++ {} (re.opt {}))", times(&a, UBig::ONE, n.clone()), word("b"));
        let marked = format!("(re.++ re.all {} {} {} re.all)", word("b"), exactly(any), word("1"));
        let thirds = |extra: u8| {
            powers(&[("aab", n.clone()), ("a", (&n % 3u8 + extra).into()), ("1", UBig::ONE)])
        };
        // Each regex, with a word of it and a neighbour that is none.
        for (regex, inside, outside) in [
            (floating(&field), fields(n.clone()), fields(&n - 1u8)),
            (floating(&short_field), fields(n.clone()), fields(&n - 1u8)),
            (format!("(re.comp {})", floating(&field)), fields(&n - 1u8), fields(n.clone())),
            (floating(&exactly(&field)), fields(&n * &n), fields(&n * &n - 1u8)),
            (at_most(&at_most(&few)), letters(&n * &n * 4u8), letters(5u8.into())),
            (
                exactly(&gapped),
                letters(&n * 2u8 + &n / 2u8 * 3u8),
                letters(&n * 2u8 + &n / 2u8 * 3u8 + 1u8),
            ),
            (
                format!("(re.++ {} (re.* {}))", at_most(&blocks), word("1")),
                ended("a", &n * &n),
                ended("a", &n * &n + 1u8),
            ),
            (marked, thirds(0), thirds(1)),
        ] {
            for (text, expected) in [(inside, true), (outside, false)] {
                let answer = matches(&regex, &text, 2_000_000);
                assert_eq!(answer.map(|answer| answer.0), Some(expected), "{regex} {text:?}");
            }
        }
    }
}

#[test]
fn a_short_word_is_not_matched_against_long_choices() {
    let n = 1u64 << 30;
    let choice = format!("(re.union {} {})", word("aaa"), times("re.allchar", 2 * n, 2 * n));
    for (extra, expected) in [(0, true), (1, false), (3, true)] {
        let text = powers(&[("a", (3 * n + extra).into())]);
        let answer = matches(&times(&choice, n, 2 * n), &text, 10_000);
        assert_eq!(answer.map(|answer| answer.0), Some(expected), "{extra}");
    }
}

#[test]
fn loops_of_loops_have_the_sums_of_their_counts() {
    for seed in 0..300 {
        let (rng, mut regex) = (&mut Rng::with_seed(seed), word("ab"));
        // The numbers of copies that match.
        let mut totals = BTreeSet::from([1]);
        for level in 0..rng.usize(2..4) {
            let lo = if level == seed as usize % 2 { rng.usize(30..34) } else { rng.usize(..5) };
            let hi = if rng.u8(..6) == 0 { 999 } else { lo + rng.usize(1..3) };
            let (mut sums, mut all) = (BTreeSet::from([0]), BTreeSet::new());
            for rounds in 0..=hi.min(lo + 200) {
                all.extend(sums.iter().filter(|_| rounds >= lo));
                let more = sums.iter().flat_map(|a| totals.iter().map(move |b| a + b));
                sums = more.filter(|&sum| sum < 200).collect();
            }
            (regex, totals) = (times(&regex, lo, hi), all);
        }
        for copies in (0..20).map(|_| rng.usize(16..200)) {
            let answer = matches(&regex, &powers(&[("ab", copies.into())]), 100_000);
            assert_eq!(answer.map(|a| a.0), Some(totals.contains(&copies)), "{regex} {copies}");
        }
    }
}
