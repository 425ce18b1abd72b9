//! The evaluator's matcher against the definitions of the regex operators.

use proptest::prelude::*;
use sigmastar_base::ops::BitTest;
use sigmastar_base::{Budget, Text, UBig};
use sigmastar_formula::{Evaluator, Model, Op, Sort, Term, Terms, Value};

#[derive(Clone, Debug)]
enum Regex {
    Word(Vec<u32>),
    Loop(Box<Regex>, usize, Option<usize>),
    App(Op, Vec<Regex>),
}

/// For each start in a word of under 128 letters, the set of ends.
type Spans = Vec<u128>;

fn compose(a: &Spans, b: &Spans) -> Spans {
    let after =
        |ends: &u128| (0..b.len()).filter(|i| ends >> i & 1 == 1).fold(0, |all, i| all | b[i]);
    a.iter().map(after).collect()
}

impl Regex {
    fn spans(&self, word: &[u32]) -> Spans {
        let each = |ends: &dyn Fn(usize) -> u128| (0..=word.len()).map(ends).collect::<Spans>();
        let from = |start: usize| (1u128 << (word.len() + 1)) - (1 << start);
        match self {
            Regex::Word(w) => {
                each(&|i| if word[i..].starts_with(w) { 1 << (i + w.len()) } else { 0 })
            }
            Regex::Loop(body, lo, hi) => {
                let (body, mut power, mut all) =
                    (body.spans(word), each(&|i| 1 << i), each(&|_| 0));
                for count in 0..=hi.unwrap_or(lo + word.len()) {
                    all = each(&|i| all[i] | if count >= *lo { power[i] } else { 0 });
                    power = compose(&power, &body);
                }
                all
            }
            Regex::App(op, args) => {
                let args: Vec<Spans> = args.iter().map(|arg| arg.spans(word)).collect();
                match op {
                    Op::ReAll => each(&from),
                    Op::ReAllChar => each(&|i| from(i) & 2 << i),
                    Op::ReComp => each(&|i| from(i) & !args[0][i]),
                    Op::ReUnion => each(&|i| args.iter().fold(0, |all, arg| all | arg[i])),
                    Op::ReInter => each(&|i| args.iter().fold(!0, |all, arg| all & arg[i])),
                    Op::ReDiff => {
                        each(&|i| args[1..].iter().fold(args[0][i], |all, arg| all & !arg[i]))
                    }
                    _ => args.iter().fold(each(&|i| 1 << i), |all, arg| compose(&all, arg)),
                }
            }
        }
    }

    fn accepts(&self, word: &[u32]) -> bool {
        self.spans(word)[0] >> word.len() == 1
    }

    fn term(&self, terms: &mut Terms) -> Term {
        let (op, args) = match self {
            Regex::Word(word) => (Op::ToRe, vec![terms.string(word)]),
            Regex::Loop(body, lo, hi) => {
                let mut args = vec![body.term(terms), terms.int(*lo)];
                args.extend(hi.map(|hi| terms.int(hi)));
                (Op::ReLoop, args)
            }
            Regex::App(op, args) => (*op, args.iter().map(|arg| arg.term(terms)).collect()),
        };
        terms.app(op, &args).unwrap()
    }
}

/// Some counts and literals are large enough for the matcher to cut the word.
fn regex(large: usize) -> impl Strategy<Value = Regex> {
    let count = move || prop_oneof![3 => 0..4usize, 1 => large..large + 4];
    let leaf = prop_oneof![
        4 => prop::collection::vec(0..2u32, 0..3).prop_map(Regex::Word),
        1 => Just(Regex::Word(vec![0; large])),
        2 => Just(Regex::App(Op::ReAll, vec![])),
        2 => Just(Regex::App(Op::ReAllChar, vec![])),
    ];
    leaf.prop_recursive(4, 12, 3, move |inner| {
        let ops = &[Op::ReConcat, Op::ReConcat, Op::ReUnion, Op::ReInter, Op::ReDiff];
        prop_oneof![
            3 => (prop::sample::select(ops), prop::collection::vec(inner.clone(), 2..5))
                .prop_map(|(op, args)| Regex::App(op, args)),
            1 => inner.clone().prop_map(|r| Regex::App(Op::ReComp, vec![r])),
            2 => (inner, count(), prop::option::of(count()))
                .prop_map(|(r, lo, hi)| Regex::Loop(r.into(), lo, hi)),
        ]
    })
}

fn word() -> impl Strategy<Value = Vec<u32>> {
    let run =
        (prop::collection::vec(0..2u32, 1..3), prop_oneof![0..3usize, 16..18usize, 31..36usize]);
    prop::collection::vec(run, 0..4).prop_map(|runs| {
        runs.iter().flat_map(|(word, count)| word.repeat(*count)).take(75).collect()
    })
}

fn holds(terms: &mut Terms, op: Op, args: &[Term]) -> bool {
    let formula = terms.app(op, args).unwrap();
    Evaluator::new(terms, &Model::default(), &Budget::unlimited()).holds(formula).unwrap()
}

/// In how many non-empty `pieces` the `word` can be cut, in ascending order.
fn piece_counts(pieces: &[Vec<u32>], word: &[u32]) -> Vec<usize> {
    let mut counts = vec![UBig::ONE];
    for end in 1..=word.len() {
        let last = pieces.iter().filter(|piece| !piece.is_empty() && word[..end].ends_with(piece));
        counts.push(last.fold(UBig::ZERO, |all, piece| all | (&counts[end - piece.len()] << 1)));
    }
    (0..=word.len()).filter(|&count| counts[word.len()].bit(count)).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: prop::test_runner::RngSeed::Fixed(1),
        ..ProptestConfig::default()
    })]

    #[test]
    fn membership_follows_the_definition(regex in regex(32), word in word()) {
        let mut terms = Terms::new();
        let args = [terms.string(&word), regex.term(&mut terms)];
        prop_assert_eq!(holds(&mut terms, Op::InRe, &args), regex.accepts(&word));
    }

    /// The powers are long enough to stay compressed, and the counts lie around the extremes.
    #[test]
    fn a_large_loop_counts_the_pieces_of_a_compressed_word(
        body in prop::collection::vec(prop::collection::vec(0..2u32, 0..4), 1..7),
        runs in prop::collection::vec((prop::collection::vec(0..2u32, 1..3), 257..270usize), 1..3),
        (is_low, offset, width) in (any::<bool>(), 0..6usize, 0..3usize),
    ) {
        let mut text = Text::new();
        runs.iter().for_each(|(word, count)| text.push_power(word, (*count).into()));
        let counts = piece_counts(&body, &text.chars().collect::<Vec<_>>());
        let extreme = if is_low { counts.first() } else { counts.last() };
        let lo = extreme.unwrap_or(&100) + offset - 3;
        let padded = body.contains(&vec![]);
        let expected = counts.iter().any(|&count| (padded || count >= lo) && count <= lo + width);

        let body = body.into_iter().map(Regex::Word).chain([Regex::App(Op::ReNone, vec![])]);
        let body = Regex::App(Op::ReUnion, body.collect());
        let (mut terms, mut model) = (Terms::new(), Model::default());
        let var = terms.fresh_var(Sort::String);
        model.set(var, Value::String(text));
        let regex = Regex::Loop(body.into(), lo, Some(lo + width)).term(&mut terms);
        let formula = terms.app(Op::InRe, &[var.term(), regex])?;
        let budget = Budget::unlimited();
        prop_assert_eq!(Evaluator::new(&terms, &model, &budget).holds(formula), Ok(expected));
    }

    #[test]
    fn replacement_takes_the_leftmost_shortest_matches(regex in regex(2), word in word()) {
        let (spans, mut expected, mut at) = (regex.spans(&word), Vec::new(), 0);
        while at < word.len() {
            let longer = spans[at] >> (at + 1);
            expected.push(if longer == 0 { word[at] } else { 9 });
            at += 1 + if longer == 0 { 0 } else { longer.trailing_zeros() as usize };
        }
        let mut terms = Terms::new();
        let args = [terms.string(&word), regex.term(&mut terms), terms.string(&[9])];
        let sides = [terms.app(Op::ReplaceReAll, &args)?, terms.string(&expected)];
        prop_assert!(holds(&mut terms, Op::Eq, &sides));
    }

    /// Within the words of at most three letters, of which the letter 2 stands for all others.
    #[test]
    fn equality_compares_languages(a in regex(2), b in regex(2)) {
        let short = Regex::Loop(Regex::App(Op::ReAllChar, vec![]).into(), 0, Some(3));
        let [a, b] = [a, b].map(|r| Regex::App(Op::ReInter, vec![r, short.clone()]));
        let spell = |len: u32, n: u32| (0..len).map(|i| n / 3u32.pow(i) % 3).collect::<Vec<_>>();
        let mut words = (0..=3).flat_map(|len| (0..3u32.pow(len)).map(move |n| spell(len, n)));
        let mut terms = Terms::new();
        let sides = [a.term(&mut terms), b.term(&mut terms)];
        prop_assert_eq!(holds(&mut terms, Op::Eq, &sides), words.all(|w| a.accepts(&w) == b.accepts(&w)));
    }
}

#[test]
fn a_long_chain_after_a_wildcard_takes_linear_time() {
    const LENGTH: usize = 20_000;
    let mut terms = Terms::new();
    let ends = [terms.string(&[0]), terms.string(&[1])];
    let (class, all) = (terms.app(Op::ReRange, &ends).unwrap(), terms.app(Op::ReAll, &[]).unwrap());
    let chain = (0..LENGTH).fold(all, |head, _| terms.app(Op::ReConcat, &[head, class]).unwrap());
    for (outsider, expected) in [(0, true), (1, false), (LENGTH, false)] {
        let mut word = vec![0; LENGTH + 1];
        word[outsider] = 2;
        let args = [terms.string(&word), chain];
        let (formula, budget) = (terms.app(Op::InRe, &args).unwrap(), Budget::unlimited());
        let holds = || Evaluator::new(&terms, &Model::default(), &budget).holds(formula);
        assert_eq!(budget.turn(100 * LENGTH as u64, holds), Ok(Some(expected)));
    }
}
