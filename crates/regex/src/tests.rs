//! The engine against a matcher that follows the definitions, on seeded random expressions.

mod naive;
mod rules;
mod strategies;

use crate::{Re, Regexes, Replacement, Targets, UNBOUNDED};
use fastrand::Rng;
use naive::{Ast, LETTERS, LONGEST, words};
use sigmastar_base::{Budget, Text, UBig};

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
fn a_minimal_automaton_is_the_one_name_of_its_language() {
    let (budget, words, mut named) = (&Budget::unlimited(), words(), 0);
    for_each_case(600, 1, |_, ast, regexes, re| {
        let minimal = regexes.minimal(re, 1_000_000, budget).unwrap();
        for word in &words {
            assert_eq!(regexes.matches(minimal, word, budget), Ok(ast.accepts(word)), "{ast:?}");
        }
        let mirror = regexes.reverse(re, budget).unwrap();
        let backwards = regexes.unfold(mirror, budget).unwrap();
        let same = regexes.automaton(backwards.reversed());
        let other = regexes.minimal(same, 1_000_000, budget).unwrap();
        if minimal != re && other != same {
            assert_eq!(minimal, other, "{ast:?}");
            named += 1;
        }
    });
    assert!(named > 300, "{named}");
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
        let rule = Replacement {
            pattern,
            with: words[rng.usize(..21)][..].into(),
            all: rng.bool(),
            shift: 0,
        };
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

#[test]
fn a_flow_admits_the_letter_counts_of_every_word() {
    let words = words();
    for_each_case(300, 1, |_, ast, regexes, re| {
        let flow = regexes.flow(re);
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
        for word in words.iter().filter(|word| ast.accepts(word)) {
            let uses = regexes.uses(re, word, &Budget::unlimited()).unwrap();
            let uses: Vec<u64> = uses.into_iter().map(|count| count as u64).collect();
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
            assert!(uses[0] == 1 && consistent(&uses) && brings(&uses), "{ast:?} {word:?}");
        }
    });
}
