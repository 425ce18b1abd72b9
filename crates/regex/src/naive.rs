//! The engine against a matcher that follows the definitions, on seeded random expressions.

use crate::witness::STRATEGIES;
use crate::{Re, Regexes, Replacement, Targets, UNBOUNDED};
use fastrand::Rng;
use sigmastar_base::{Budget, Text, UBig};

/// Two letters that expressions name, one beyond ASCII, and one that stands for all others.
const LETTERS: [u32; 4] = [97, 98, 0x100, 0x2FFFF];
const LONGEST: usize = 4;

#[derive(Clone, Debug)]
enum Ast {
    Word(Vec<u32>),
    Range(u32, u32),
    Concat(Box<[Ast; 2]>),
    Union(Box<[Ast; 2]>),
    Inter(Box<[Ast; 2]>),
    Not(Box<Ast>),
    Loop(Box<Ast>, u64, u64),
}

impl Ast {
    /// Counts are multiplied by up to `scale`.
    fn random(rng: &mut Rng, depth: u32, scale: u64) -> Ast {
        let child = |rng: &mut Rng| Ast::random(rng, depth - 1, scale);
        match if depth == 0 { rng.u8(0..3) } else { rng.u8(0..14) } {
            0 | 1 => Ast::Word((0..rng.u8(0..4)).map(|_| LETTERS[rng.usize(0..3)]).collect()),
            2 => [
                Ast::Range(97, 98),
                Ast::Range(0, 0x2FFFF),
                Ast::Range(0x100, 0x100),
                Ast::Range(98, 97),
            ][rng.usize(0..4)]
            .clone(),
            3..=5 => Ast::Concat(Box::new([child(rng), child(rng)])),
            6 | 7 => Ast::Union(Box::new([child(rng), child(rng)])),
            8 | 9 => Ast::Inter(Box::new([child(rng), child(rng)])),
            10 => Ast::Not(Box::new(child(rng))),
            _ => {
                let lo = rng.u64(0..3) * rng.u64(1..=scale);
                let hi =
                    if rng.bool() { UNBOUNDED } else { lo + rng.u64(0..3) * rng.u64(1..=scale) };
                Ast::Loop(Box::new(child(rng)), lo, hi)
            }
        }
    }

    /// A copy with other counts, and now and then another part.
    fn mutated(&self, rng: &mut Rng) -> Ast {
        let mut both = |pair: &[Ast; 2]| Box::new([pair[0].mutated(rng), pair[1].mutated(rng)]);
        let copy = match self {
            Ast::Concat(pair) => Ast::Concat(both(pair)),
            Ast::Union(pair) => Ast::Union(both(pair)),
            Ast::Inter(pair) => Ast::Inter(both(pair)),
            Ast::Not(inner) => Ast::Not(Box::new(inner.mutated(rng))),
            Ast::Loop(body, lo, hi) => {
                let lo = (lo + rng.u64(..2)).saturating_sub(rng.u64(..3));
                let hi = if rng.u8(..4) == 0 { UNBOUNDED } else { hi.saturating_add(rng.u64(..2)) };
                Ast::Loop(Box::new(body.mutated(rng)), lo, hi)
            }
            _ => self.clone(),
        };
        match rng.u8(..12) {
            0 => Ast::random(rng, 0, 1),
            1 => Ast::Loop(Box::new(copy), rng.u64(..2), UNBOUNDED),
            _ => copy,
        }
    }

    fn build(&self, regexes: &mut Regexes) -> Re {
        match self {
            Ast::Word(word) => regexes.word(word),
            Ast::Range(lo, hi) => regexes.range(*lo, *hi),
            Ast::Concat(pair) | Ast::Union(pair) | Ast::Inter(pair) => {
                let pair = [pair[0].build(regexes), pair[1].build(regexes)];
                match self {
                    Ast::Concat(_) => regexes.concat_all(&pair),
                    Ast::Union(_) => regexes.union(&pair),
                    _ => regexes.inter(&pair),
                }
            }
            Ast::Not(inner) => {
                let inner = inner.build(regexes);
                regexes.not(inner)
            }
            Ast::Loop(body, lo, hi) => {
                let body = body.build(regexes);
                regexes.repeat(body, *lo, *hi)
            }
        }
    }

    /// Bit `j` of row `i` is set if `word[i..j]` matches.
    fn spans(&self, word: &[u32]) -> Vec<u128> {
        let starts = 0..=word.len();
        let then = |a: &[u128], b: &[u128]| -> Vec<u128> {
            let ends =
                |row: &u128| (0..b.len()).filter(|j| row >> j & 1 == 1).fold(0, |e, j| e | b[j]);
            a.iter().map(ends).collect()
        };
        let zip = |a: &[u128], b: &[u128], op: fn(u128, u128) -> u128| -> Vec<u128> {
            a.iter().zip(b).map(|(&a, &b)| op(a, b)).collect()
        };
        match self {
            Ast::Word(own) => starts
                .map(|i| if word[i..].starts_with(own) { 1 << (i + own.len()) } else { 0 })
                .collect(),
            Ast::Range(lo, hi) => starts
                .map(|i| u128::from(word.get(i).is_some_and(|c| (lo..=hi).contains(&c))) << (i + 1))
                .collect(),
            Ast::Concat(pair) => then(&pair[0].spans(word), &pair[1].spans(word)),
            Ast::Union(pair) => zip(&pair[0].spans(word), &pair[1].spans(word), |a, b| a | b),
            Ast::Inter(pair) => zip(&pair[0].spans(word), &pair[1].spans(word), |a, b| a & b),
            Ast::Not(inner) => {
                let rows = starts.zip(inner.spans(word));
                rows.map(|(i, row)| !row & ((2 << word.len()) - (1 << i))).collect()
            }
            Ast::Loop(body, lo, hi) => {
                let once = body.spans(word);
                let mut power: Vec<u128> = starts.map(|i| 1 << i).collect();
                let mut all = vec![0; power.len()];
                for count in 0..=(*hi).min(lo + word.len() as u64) {
                    if count >= *lo {
                        all = zip(&all, &power, |a, b| a | b);
                    }
                    power = then(&power, &once);
                }
                all
            }
        }
    }

    fn accepts(&self, word: &[u32]) -> bool {
        self.spans(word)[0] >> word.len() & 1 == 1
    }

    /// Words too long for the bit rows are left to the other checks.
    fn confirms(&self, text: &Text) -> bool {
        *text.len() > UBig::from(100u8) || self.accepts(&text.chars().collect::<Vec<_>>())
    }
}

fn words() -> Vec<Vec<u32>> {
    let mut words = vec![Vec::new()];
    for index in 0.. {
        if words[index].len() == LONGEST {
            break;
        }
        words.extend(LETTERS.map(|c| [&words[index][..], &[c]].concat()));
    }
    words
}

fn for_each_case(cases: u64, scale: u64, mut check: impl FnMut(&mut Rng, &Ast, &mut Regexes, Re)) {
    let mut regexes = Regexes::new(0x2FFFF);
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let ast = Ast::random(&mut rng, 2 + seed as u32 % 3, scale);
        let re = ast.build(&mut regexes);
        check(&mut rng, &ast, &mut regexes, re);
    }
}

#[test]
fn membership_emptiness_and_short_lengths() {
    let (budget, words) = (&Budget::unlimited(), words());
    for_each_case(1500, 1, |_, ast, regexes, re| {
        let mirror = regexes.reverse(re, budget).unwrap();
        let mut lengths = [false; LONGEST + 1];
        for word in &words {
            let expected = ast.accepts(word);
            lengths[word.len()] |= expected;
            assert_eq!(regexes.matches(re, word, budget), Ok(expected), "{ast:?} {word:?}");
            let backwards: Vec<u32> = word.iter().rev().copied().collect();
            assert_eq!(regexes.matches(mirror, &backwards, budget), Ok(expected), "{ast:?}");
        }
        let least = lengths.iter().position(|&present| present);
        match regexes.shortest(re, budget).unwrap() {
            Some(word) => {
                assert!(ast.confirms(&word), "{ast:?} {word:?}");
                assert!(least.is_none_or(|len| *word.len() == UBig::from(len)), "{ast:?}");
            }
            None => assert_eq!(least, None, "{ast:?}"),
        }
        let set = regexes.lengths(re, budget).unwrap();
        for (len, present) in lengths.into_iter().enumerate() {
            assert_eq!(set.contains(&len.into()), present, "{ast:?} at {len}");
        }
    });
}

#[test]
fn length_sets_agree_with_the_automaton_layer_by_layer() {
    let budget = &Budget::unlimited();
    let mut checked = 0;
    for_each_case(1200, 20, |rng, ast, regexes, re| {
        let Ok(Some(nfa)) = budget.turn(100_000, || regexes.unfold(re, budget)) else { return };
        let set = regexes.lengths(re, budget).unwrap();
        let mut layer = nfa.initial.clone();
        for len in 0..130usize {
            let present = layer.iter().any(|&state| nfa.accepting[state as usize]);
            assert_eq!(set.contains(&len.into()), present, "{ast:?} at {len}");
            if rng.u8(0..40) == 0 {
                let word = regexes.word_of_length(re, &len.into(), budget).unwrap();
                assert_eq!(word.is_some(), present, "{ast:?} at {len}");
                let fits = |w: Text| *w.len() == len.into() && ast.confirms(&w);
                assert!(word.is_none_or(fits), "{ast:?} at {len}");
            }
            layer = layer.iter().flat_map(|&s| &nfa.edges[s as usize]).map(|edge| edge.1).collect();
            layer.sort_unstable();
            layer.dedup();
        }
        assert_eq!(regexes.is_empty(re, budget), Ok(set.min().is_none()), "{ast:?}");
        checked += 1;
    });
    assert!(checked > 1000);
}

#[test]
fn a_cut_word_passes_through_a_target() {
    let (budget, words) = (&Budget::unlimited(), words());
    for_each_case(400, 1, |rng, ast, regexes, re| {
        let (mut states, mut targets) = (Vec::new(), Targets::new(re, Re::ALL));
        while let Some(state) = targets.next(regexes, budget).unwrap() {
            states.push(state);
        }
        for _ in 0..40 {
            let word = &words[rng.usize(..words.len())];
            let (head, tail) = word.split_at(rng.usize(..=word.len()));
            let passes = states.iter().any(|&state| {
                let path = regexes.reach(re, state);
                regexes.matches(path, head, budget).unwrap()
                    && regexes.matches(state, tail, budget).unwrap()
            });
            assert_eq!(passes, ast.accepts(word), "{ast:?} {head:?} {tail:?}");
            let quotient = regexes.quotient(re, tail, budget).unwrap();
            assert_eq!(regexes.matches(quotient, head, budget), Ok(passes), "{ast:?}");
        }
    });
}

#[test]
fn preimages_hold_the_words_that_are_replaced_into_the_language() {
    let (budget, words) = (&Budget::unlimited(), words());
    for_each_case(400, 1, |rng, ast, regexes, re| {
        let pattern = Ast::random(rng, 2, 1).build(regexes);
        let rule =
            Replacement { pattern, with: words[rng.usize(..21)][..].into(), all: rng.bool() };
        let preimage = regexes.preimage(&rule, re, budget).unwrap();
        for word in words.iter().step_by(3) {
            let expected = ast.accepts(&regexes.replace(&rule, word, budget).unwrap());
            assert_eq!(regexes.matches(preimage, word, budget), Ok(expected), "{ast:?} {word:?}");
        }
    });
}

#[test]
fn huge_counts_cost_no_states() {
    let budget = &Budget::unlimited();
    let mut regexes = Regexes::new(0x2FFFF);
    let (pair, letter) = (regexes.word(&[97, 98]), regexes.range(97, 122));
    let (pairs, long) = (regexes.star(pair), regexes.repeat(letter, 1_000_000_000_001, UNBOUNDED));
    let both = regexes.inter(&[pairs, long]);
    let word = regexes.witness(both, budget).unwrap().unwrap();
    assert_eq!(*word.len(), UBig::from(1_000_000_000_002u64));
    assert!(regexes.size() < 10_000);
}

/// Small expressions are settled by the first strategy, so the others are asked here one by one.
#[test]
fn every_strategy_agrees_with_the_plain_search() {
    let budget = &Budget::unlimited();
    let mut verdicts = [0; STRATEGIES.len()];
    for_each_case(6000, 14, |rng, first, regexes, _| {
        let any = || Ast::Loop(Box::new(Ast::Range(0, 0x2FFFF)), 0, UNBOUNDED);
        let then = |a, b| Ast::Concat(Box::new([a, b]));
        let conjuncts = match rng.u8(..4) {
            0 => (0..5).map(|_| then(any(), then(Ast::random(rng, 1, 1), any()))).collect(),
            1 => vec![Ast::Not(Box::new(first.mutated(rng)))],
            2 => vec![first.mutated(rng)],
            _ => vec![Ast::random(rng, 2, 14), Ast::random(rng, 2, 14)],
        };
        let ast = conjuncts.into_iter().fold(first.clone(), |a, b| Ast::Inter(Box::new([a, b])));
        // Each has an arena of its own, or it would find the verdicts of the others there.
        let mut expected = None;
        for (index, (_, strategy)) in STRATEGIES.into_iter().enumerate() {
            *regexes = Regexes::new(0x2FFFF);
            let re = ast.build(regexes);
            let Ok(Some(Some(found))) = budget.turn(30_000, || strategy(regexes, re, budget))
            else {
                continue;
            };
            verdicts[index] += 1;
            assert_eq!(
                found.is_some(),
                *expected.get_or_insert(found.is_some()),
                "{index}: {ast:?}"
            );
            assert!(found.is_none_or(|word| ast.confirms(&word)), "{index}: {ast:?}");
        }
    });
    assert!(verdicts.iter().all(|&count| count > 20), "{verdicts:?}");
}

#[test]
fn a_flow_admits_the_letter_counts_of_every_word() {
    let words = words();
    for_each_case(300, 1, |_, ast, regexes, re| {
        let flow = regexes.flow(re);
        let count =
            1 + flow.loops.len() + flow.choices.iter().map(|choice| choice.1.len()).sum::<usize>();
        if count > 4 {
            return;
        }
        let base = LONGEST as u64 + 1;
        let candidates = (0..base.pow(count as u32 - 1)).map(|number| {
            let rest = (0..count as u32 - 1).map(|place| number / base.pow(place) % base);
            [1].into_iter().chain(rest).collect::<Vec<u64>>()
        });
        let consistent = |uses: &Vec<u64>| {
            let within = |&(outer, inner, lo, hi): &(usize, usize, u64, u64)| {
                lo * uses[outer] <= uses[inner]
                    && (hi == UNBOUNDED || uses[inner] <= hi * uses[outer])
            };
            let adds_up = |(whole, parts): &(usize, std::ops::Range<usize>)| {
                uses[*whole] == uses[parts.clone()].iter().sum()
            };
            flow.loops.iter().all(within) && flow.choices.iter().all(adds_up)
        };
        let candidates: Vec<Vec<u64>> = candidates.filter(consistent).collect();
        for word in words.iter().filter(|word| ast.accepts(word)) {
            let brings = |uses: &Vec<u64>| {
                let brought = |wanted: &dyn Fn(crate::Class) -> bool| -> u64 {
                    flow.leaves.iter().filter(|leaf| wanted(leaf.1)).map(|leaf| uses[leaf.0]).sum()
                };
                let has_room = |&c: &u32| {
                    word.iter().filter(|&&d| d == c).count() as u64
                        <= brought(&|class| regexes.classes.contains(class, c))
                };
                brought(&|_| true) == word.len() as u64 && LETTERS.iter().all(has_room)
            };
            assert!(candidates.iter().any(brings), "{ast:?} {word:?}");
        }
    });
}
