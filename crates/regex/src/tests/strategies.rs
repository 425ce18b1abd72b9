//! Each strategy alone gives verdicts on random instances. The naive matcher confirms its words and
//! finds no short word that it denies, and the plain automaton agrees on longer ones.

use fastrand::Rng;
use sigmastar_base::{Budget, Named, Text, UBig};

use super::naive::{ANY, Ast, EPSILON, LETTERS, all, words};
use crate::search::Order;
use crate::{LengthStrategy, Re, Regexes, Strategy, UNBOUNDED};

const INSTANCES: u64 = 500;
const STEPS: u64 = 30_000;

type Instance = fn(&mut Rng) -> Ast;

fn counted(rng: &mut Rng) -> Ast {
    Ast::random(rng, 3, 14)
}

fn unrelated(rng: &mut Rng) -> Ast {
    counted(rng) & Ast::random(rng, 2, 14) & Ast::random(rng, 2, 14)
}

fn similar(rng: &mut Rng) -> Ast {
    let first = counted(rng);
    let second = first.mutated(rng);
    first & if rng.bool() { second } else { !second }
}

/// Words that must all occur, within a length that may be too short.
fn floating(rng: &mut Rng) -> Ast {
    let short = ANY.times(0, rng.u64(4..16));
    let mut word = || Ast::Word((0..3).map(|_| LETTERS[rng.usize(..3)]).collect());
    (0..5).fold(short, |others, _| others & (all() + word() + all()))
}

fn large_loop(rng: &mut Rng) -> Ast {
    let lo = rng.u64(20..30);
    let rounds = Ast::random(rng, 1, 1).times(lo, lo + rng.u64(..2) * rng.u64(..9));
    (Ast::random(rng, 1, 1) + rounds) & (Ast::random(rng, 1, 1).times(0, 99) | !counted(rng))
}

fn fixed_widths(rng: &mut Rng) -> Ast {
    let looped = |rng: &mut Rng| {
        let lo = rng.u64(..40);
        let body = Ast::Word(vec![97; rng.usize(1..4)]).times(lo, lo + rng.u64(..30));
        body + Ast::Word(vec![97; rng.usize(..3)])
    };
    looped(rng) & if rng.bool() { looped(rng) } else { !looped(rng) }
}

/// A counted body of any kind, perhaps under a star, and a guide that is seldom disjoint from it.
fn guided(rng: &mut Rng) -> Ast {
    let part = |rng: &mut Rng| Ast::random(rng, 2, 1) | Ast::random(rng, 0, 1);
    let lo = rng.u64(..2) * rng.u64(20..30);
    let mut counted = part(rng).times(lo, lo.max(24) + rng.u64(..3)) + part(rng);
    if rng.u8(..4) == 0 {
        counted = counted.times(0, UNBOUNDED) + part(rng);
    }
    let guide = match rng.u8(..3) {
        0 => !(all() + part(rng) + ANY + Ast::random(rng, 0, 1) + all()),
        1 => (part(rng) + ANY).times(1, UNBOUNDED),
        _ => all() + part(rng) + all() + Ast::random(rng, 1, 1),
    };
    (part(rng) + counted) & guide
}

/// Large loops in two conjuncts that are seldom disjoint, the second perhaps in a complement.
fn rivals(rng: &mut Rng) -> Ast {
    let looped = |rng: &mut Rng| {
        let gaps = [all(), Ast::Range(98, 0x100).times(0, UNBOUNDED), Ast::random(rng, 1, 1)];
        let gap = |rng: &mut Rng| gaps[rng.usize(..3)].clone();
        let body = [Ast::Word(vec![97]), ANY, EPSILON][rng.usize(..5) % 3].clone() + gap(rng);
        let lo = rng.u64(..2) * rng.u64(23..27);
        let hi = if rng.u8(..5) == 0 { UNBOUNDED } else { lo.max(24) + rng.u64(..2) };
        gap(rng) + body.times(lo, hi) + gap(rng)
    };
    let first = looped(rng);
    match rng.u8(..6) {
        0 | 1 => first & looped(rng),
        2 | 3 => first & !looped(rng),
        4 => (first.clone() | looped(rng)) & !first.mutated(rng),
        _ => (first + looped(rng)) & looped(rng) & !Ast::random(rng, 2, 1),
    }
}

/// Loops in loops with narrow counts, whose lengths have gaps.
fn nested(rng: &mut Rng) -> Ast {
    let shared = Ast::random(rng, 1, 1) | Ast::Word(vec![97; rng.usize(1..4)]);
    (0..rng.u8(2..4)).fold(shared.clone(), |body, _| {
        let lo = rng.u64(..7);
        let looped =
            body.times(lo, if rng.u8(..6) == 0 { UNBOUNDED } else { lo.max(4) + rng.u64(..2) });
        match rng.u8(..5) {
            0 => looped + shared.clone(),
            1 => Ast::random(rng, 1, 1) + looped,
            2 => looped | shared.clone(),
            _ => looped,
        }
    })
}

fn nested_with_lengths(rng: &mut Rng) -> Ast {
    let (lo, step) = (rng.u64(12..40), rng.u64(1..4));
    nested(rng) & ANY.times(step, step).times(lo, if rng.bool() { UNBOUNDED } else { lo + 2 })
}

/// Two loops that count the same letter.
fn marked(rng: &mut Rng) -> Ast {
    let looped = |rng: &mut Rng| {
        let (lo, filler) = (rng.u64(..4), Ast::Range(98, 0x100).times(rng.u64(..2), rng.u64(1..4)));
        (filler + Ast::Word(vec![97])).times(lo, lo + rng.u64(..2)) + Ast::random(rng, 1, 1)
    };
    looped(rng) & looped(rng)
}

/// Words with counted gaps that may match anywhere, less nearly the same.
fn gaps(rng: &mut Rng) -> Ast {
    let (mut kept, mut taken) = (all(), all());
    for _ in 0..rng.u8(1..4) {
        let (word, lo, hi) = (Ast::random(rng, 1, 1), rng.u64(..3), rng.u64(3..9));
        let other = [word.clone(), word.mutated(rng), word.clone() | Ast::random(rng, 1, 1)];
        kept = kept + word + ANY.times(lo, hi);
        taken = taken + other[rng.usize(..3)].clone() + ANY.times(lo, hi + rng.u64(..4) - 1);
    }
    let end = Ast::Word(vec![LETTERS[0]]) + all();
    (kept + end.clone()) & !(taken + end)
}

/// An arena of its own, or a strategy would find the verdicts of the others there.
fn fresh(ast: &Ast) -> (Regexes, Re) {
    let mut regexes = Regexes::new(0x2FFFF);
    let re = ast.build(&mut regexes);
    (regexes, re)
}

/// `attempt` is given a length if the strategy takes one.
fn check(
    name: &str,
    instance: Instance,
    takes_length: bool,
    attempt: impl Fn(&mut Regexes, Re, &UBig, &Budget) -> Option<Option<Text>>,
) {
    let (budget, words, mut verdicts) = (&Budget::unlimited(), words(), 0);
    for seed in 0..INSTANCES {
        let mut rng = Rng::with_seed(seed);
        let ast = instance(&mut rng);
        let len = if rng.bool() { rng.u64(1..12) } else { rng.u64(1..90) };
        let (mut regexes, re) = fresh(&ast);
        if re == Re::EMPTY {
            continue;
        }
        let Some(found) = attempt(&mut regexes, re, &len.into(), budget) else { continue };
        assert!(regexes.counts().any(|(own, count)| own == name && count > 0));
        let ast = if takes_length { ast & ANY.times(len, len) } else { ast };
        assert!(found.iter().all(|word| ast.confirms(word)), "{ast:?} {found:?}");
        assert!(found.is_some() || !words.iter().any(|word| ast.accepts(word)), "{ast:?}");
        let (mut regexes, re) = fresh(&ast);
        if let Some(word) = &found {
            let word = word.expand(budget).unwrap();
            let matches = budget.turn(10 * STEPS, || regexes.matches(re, &word, budget));
            assert_ne!(matches, Ok(Some(false)), "{ast:?}");
        } else {
            let plain = budget.turn(10 * STEPS, || regexes.search(re, Order::BreadthFirst, budget));
            assert_eq!(plain.unwrap().flatten(), None, "{ast:?}");
        }
        verdicts += 1;
    }
    assert!(verdicts >= 10, "{name} gave {verdicts} verdicts");
}

fn any_word(strategy: Strategy, instance: Instance) {
    check(strategy.name(), instance, false, |regexes, re, _, budget| {
        budget.turn(STEPS, || regexes.attempt(strategy, re, budget)).unwrap().flatten()
    });
}

fn one_length(strategy: LengthStrategy, instance: Instance) {
    check(strategy.name(), instance, true, |regexes, re, len, budget| {
        let attempt = || regexes.attempt_length(strategy, re, len, STEPS, budget);
        budget.turn(STEPS, attempt).unwrap().flatten()
    });
}

#[test]
fn tracking_finds_a_shortest_word() {
    let (budget, mut compared) = (&Budget::unlimited(), 0);
    for seed in 0..2 * INSTANCES {
        let mut rng = Rng::with_seed(seed);
        let ast = if rng.bool() { gaps(&mut rng) } else { similar(&mut rng) | gaps(&mut rng) };
        let (mut regexes, re) = fresh(&ast);
        let mut search = |order| budget.turn(STEPS, || regexes.search(re, order, budget)).unwrap();
        if let (Some(Some(any)), Some(Some(least))) =
            (search(Order::Greedy), search(Order::BreadthFirst))
            && let Some(found) = regexes.shortest_by_tracking(re, &any, budget).unwrap()
        {
            assert!(found.len() == least.len() && ast.confirms(&found), "{ast:?} {found:?}");
            compared += 1;
        }
    }
    assert!(compared > INSTANCES / 2, "only {compared} were compared");
}

/// A test for each row. The `match` makes a row without one a compile error.
macro_rules! tests {
    ($table:ident, $check:ident, { $($test:ident $row:ident $($instance:ident)+;)* }) => {
        const _: fn($table) = |row| match row { $($table::$row)|* => {} };
        $(#[test]
        fn $test() {
            $($check($table::$row, $instance);)+
        })*
    };
}

tests!(Strategy, any_word, {
    search Search unrelated similar;
    superstring Superstring floating;
    letters Letters marked;
    inclusion Inclusion similar;
    narrowing Narrowing floating;
    lengths Lengths large_loop fixed_widths;
    composition Composition guided large_loop;
    rounds Rounds nested_with_lengths;
    counters Counters rivals fixed_widths similar;
    widening Widening large_loop;
    mirror Mirror unrelated similar;
    refinement Refinement unrelated floating;
    tracking Tracking unrelated similar gaps;
});

tests!(LengthStrategy, one_length, {
    length_descent Descent similar;
    length_superstring Superstring floating;
    length_narrowing Narrowing floating;
    length_pumping Pumping counted similar large_loop;
    length_composition Composition guided large_loop counted;
    length_rounds Rounds nested counted;
    length_counters Counters rivals;
    length_lasso Lasso counted;
});
