//! Each identity and rule fires on random instances of its left side, and the result has the words
//! that the naive matcher gives the instance.

use fastrand::Rng;
use sigmastar_base::{Budget, Named};

use super::naive::{ANY, Ast, EMPTY, EPSILON, all, words};
use crate::search::Order;
use crate::{Identity, Regexes, Rule, UNBOUNDED};

const INSTANCES: u64 = 60;

/// What the letters of a statement stand for.
struct Parts {
    rng: Rng,
    r: Ast,
}

impl Parts {
    /// The same expression each time.
    fn r(&self) -> Ast {
        self.r.clone()
    }

    fn any(&mut self) -> Ast {
        Ast::random(&mut self.rng, 2, 1)
    }

    fn nullable(&mut self) -> Ast {
        self.any().times(0, 2)
    }

    fn class(&mut self) -> Ast {
        let [lo, hi] = [[97, 97], [97, 98], [98, 0x100], [0, 0x2FFFF]][self.rng.usize(..4)];
        Ast::Range(lo, hi)
    }

    fn count(&mut self) -> u64 {
        self.rng.u64(..4)
    }

    fn looped(&mut self, body: Ast) -> Ast {
        let lo = self.count();
        body.times(lo, if self.count() == 0 { UNBOUNDED } else { lo + self.count() })
    }

    fn either(&mut self, a: Ast, b: Ast) -> Ast {
        if self.rng.bool() { a } else { b }
    }
}

fn fired(regexes: &Regexes, name: &str) -> bool {
    regexes.counts().any(|(own, count)| own == name && count > 0)
}

fn check(name: &str, has_switch: bool, instance: fn(&mut Parts) -> Ast) {
    let (budget, words, mut firings) = (&Budget::unlimited(), words(), 0);
    for seed in 0..INSTANCES {
        let mut rng = Rng::with_seed(seed);
        let ast = instance(&mut Parts { r: Ast::random(&mut rng, 1, 1), rng });
        let expected = Vec::from_iter(words.iter().map(|word| ast.accepts(word)));
        for on in [true, false] {
            let mut regexes = Regexes::new(0x2FFFF);
            assert_eq!(regexes.switch(name, on), has_switch);
            let re = ast.build(&mut regexes);
            firings += u64::from(on && fired(&regexes, name));
            for (word, &expected) in words.iter().zip(&expected) {
                assert_eq!(regexes.matches(re, word, budget), Ok(expected), "{ast:?} {word:?}");
            }
            assert!(on || !has_switch || !fired(&regexes, name), "{ast:?}");
        }
    }
    assert!(firings >= INSTANCES / 6, "{name} fired on {firings} instances");
}

/// A test for each row. The `match` makes a row without one a compile error.
macro_rules! tests {
    ($table:ident, $has_switch:literal, $($others:pat,)? { $($test:ident $row:ident $instance:expr;)* }) => {
        const _: fn($table) = |row| match row { $($table::$row)|* $(| $others)? => {} };
        $(#[test]
        fn $test() {
            check($table::$row.name(), $has_switch, $instance);
        })*
    };
}

tests!(Identity, false, {
    concat_unit ConcatUnit |p| p.either(EPSILON + p.r(), p.r() + EPSILON);
    concat_zero ConcatZero |p| p.either(EMPTY + p.r(), p.r() + EMPTY);
    concat_assoc ConcatAssoc |p| (p.any() + p.any()) + p.any();
    loop_zero LoopZero |p| { let body = p.either(EMPTY, p.r()); body.times(p.count(), p.count()) };
    loop_unit LoopUnit |p| { let body = p.either(EMPTY, EPSILON); p.looped(body) | p.r().times(0, 0) };
    loop_once LoopOnce |p| p.any().times(p.count() / 2, 1);
    loop_nullable LoopNullable |p| { let body = p.nullable(); p.looped(body) };
    union_set UnionSet |p| (p.r() | p.any()) | (EMPTY | p.r());
    union_all UnionAll |p| all() | p.any();
    inter_set InterSet |p| (p.r() & !p.any()) & (all() & p.r());
    inter_zero InterZero |p| EMPTY & p.any();
    inter_epsilon InterEpsilon |p| EPSILON & p.any();
    not_constant NotConstant |p| !p.either(EMPTY, all());
    not_not NotNot |p| !!p.any();
    facts Facts |p| (p.class() + p.any()) & (p.any() + p.class());
});

tests!(Rule, true, Rule::Subsumption, {
    all_absorbs AllAbsorbs |p| { let r = p.nullable(); p.class() + p.either(all() + r.clone(), r + all()) + p.class() };
    adjacent_loops AdjacentLoops |p| p.looped(p.r()) + p.looped(p.r());
    nested_loops NestedLoops |p| { let class = p.class(); let inner = p.looped(class); p.looped(inner) };
    union_classes UnionClasses |p| p.class() | p.any() | p.class();
    union_loops UnionLoops |p| { let (r, t) = (p.class(), p.r()); (p.looped(r.clone()) + t.clone()) | (p.looped(r) + t) };
    union_epsilon UnionEpsilon |p| EPSILON | p.any() | p.any();
    union_opposites UnionOpposites |p| p.r() | !(p.r() & !p.any());
    inter_class_loops InterClassLoops |p| { let (a, b) = (p.class(), p.class()); p.looped(a) & p.looped(b) };
    inter_opposites InterOpposites |p| p.r() & !(p.r() | p.any());
    class_difference ClassDifference |p| p.class() & !p.class() & p.class();
    not_length NotLength |p| !p.looped(ANY);
    not_containing NotContaining |p| !(all() + p.class() + all());
});

#[test]
fn subsumption() {
    let (budget, name, mut firings) = (&Budget::unlimited(), Rule::Subsumption.name(), 0);
    for seed in 0..INSTANCES {
        let mut p = Parts { r: EMPTY, rng: Rng::with_seed(seed) };
        let [a, b] = [(); 2].map(|()| all() + p.class() + ANY.times(6, 6 + p.count() / 2));
        let ast = (a + p.nullable()) & !b;
        let [with, without] = [true, false].map(|on| {
            let mut regexes = Regexes::new(0x2FFFF);
            regexes.switch(name, on);
            let re = ast.build(&mut regexes);
            let word = regexes.search(re, Order::BreadthFirst, budget).unwrap();
            assert!(word.iter().all(|word| ast.confirms(word)) && (on || !fired(&regexes, name)));
            firings += u64::from(fired(&regexes, name));
            word.map(|word| word.len().clone())
        });
        assert_eq!(with, without, "{ast:?}");
    }
    assert!(firings >= INSTANCES / 6, "{firings}");
}

#[test]
fn answers_stay_with_every_switch_off() {
    let budget = &Budget::unlimited();
    let (mut full, mut bare) = (Regexes::new(0x2FFFF), Regexes::new(0x2FFFF));
    for (name, _) in full.counts() {
        bare.switch(name, false);
    }
    for seed in 0..1000 {
        let ast = Ast::random(&mut Rng::with_seed(seed), 3, 1);
        let [with, without] = [&mut full, &mut bare].map(|regexes| {
            let re = ast.build(regexes);
            let mut word = |len: u8| regexes.word_of_length(re, &len.into(), budget).unwrap();
            ([1, 4, 70].map(|len| word(len).is_some()), regexes.is_empty(re, budget))
        });
        assert_eq!(with, without, "{ast:?}");
    }
}
