//! Expressions as trees, with a matcher that follows the definitions.

use std::ops::{Add, BitAnd, BitOr, Not};

use fastrand::Rng;
use sigmastar_base::{Text, UBig};

use crate::{Re, Regexes, UNBOUNDED};

/// Two letters that expressions name, one beyond ASCII, and one that stands for all others.
pub const LETTERS: [u32; 4] = [97, 98, 0x100, 0x2FFFF];
pub const LONGEST: usize = 4;

#[derive(Clone, Debug)]
pub enum Ast {
    Word(Vec<u32>),
    Range(u32, u32),
    Concat(Box<[Ast; 2]>),
    Union(Box<[Ast; 2]>),
    Inter(Box<[Ast; 2]>),
    Not(Box<Ast>),
    Loop(Box<Ast>, u64, u64),
}

pub const EMPTY: Ast = Ast::Range(98, 97);
pub const EPSILON: Ast = Ast::Word(Vec::new());
pub const ANY: Ast = Ast::Range(0, 0x2FFFF);

pub fn all() -> Ast {
    ANY.times(0, UNBOUNDED)
}

macro_rules! operator {
    ($name:ident $method:ident $variant:ident) => {
        impl $name for Ast {
            type Output = Ast;

            fn $method(self, other: Ast) -> Ast {
                Ast::$variant(Box::new([self, other]))
            }
        }
    };
}

operator!(Add add Concat);
operator!(BitOr bitor Union);
operator!(BitAnd bitand Inter);

impl Not for Ast {
    type Output = Ast;

    fn not(self) -> Ast {
        Ast::Not(Box::new(self))
    }
}

impl Ast {
    pub fn times(self, lo: u64, hi: u64) -> Ast {
        Ast::Loop(Box::new(self), lo, hi)
    }

    /// Counts are multiplied by up to `scale`.
    pub fn random(rng: &mut Rng, depth: u32, scale: u64) -> Ast {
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
    pub fn mutated(&self, rng: &mut Rng) -> Ast {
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

    pub fn build(&self, regexes: &mut Regexes) -> Re {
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

    pub fn accepts(&self, word: &[u32]) -> bool {
        self.spans(word)[0] >> word.len() & 1 == 1
    }

    /// Words too long for the bit rows are left to the other checks.
    pub fn confirms(&self, text: &Text) -> bool {
        *text.len() > UBig::from(100u8) || self.accepts(&text.chars().collect::<Vec<_>>())
    }
}

pub fn words() -> Vec<Vec<u32>> {
    let mut words = vec![Vec::new()];
    for index in 0.. {
        if words[index].len() == LONGEST {
            break;
        }
        words.extend(LETTERS.map(|c| [&words[index][..], &[c]].concat()));
    }
    words
}
