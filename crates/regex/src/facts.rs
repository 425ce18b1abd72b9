//! What is known of an expression from its syntax alone.
//!
//! Invariant: `nullable` is exact and the rest over-approximates the language. For a plain
//! expression `min` and `max` are exact too, unless they saturate.

use num_integer::Integer;

use crate::arena::Node;
use crate::class::char_signature;
use crate::{Re, Regexes, UNBOUNDED};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Facts {
    /// Signature of the characters that start a word.
    pub first: u128,
    /// Signature of the characters that end a word.
    pub last: u128,
    pub min: u64,
    pub max: u64,
    /// Every length is `min` plus a multiple of this; 0 if `min` is the only length.
    pub stride: u64,
    /// The greatest product of the counts of nested loops, saturating; a star counts as 1.
    pub rounds: u32,
    pub nullable: bool,
    /// Built from classes, words, concatenation, union and loops alone, hence not empty.
    pub plain: bool,
}

impl Facts {
    pub const NOTHING: Facts = Facts { nullable: false, plain: false, ..Facts::EPSILON };
    const EPSILON: Facts = Facts {
        first: 0,
        last: 0,
        min: 0,
        max: 0,
        stride: 0,
        rounds: 1,
        nullable: true,
        plain: true,
    };

    fn word(first: u128, last: u128, len: u64) -> Facts {
        Facts { first, last, min: len, max: len, nullable: false, ..Facts::EPSILON }
    }

    fn unknown(nullable: bool) -> Facts {
        let min = u64::from(!nullable);
        Facts {
            first: !0,
            last: !0,
            min,
            max: UNBOUNDED,
            stride: 1,
            rounds: 1,
            nullable,
            plain: false,
        }
    }

    /// Whether a word of `len` characters is possible.
    pub fn admits(&self, len: u64) -> bool {
        (self.min..=self.max).contains(&len) && (len - self.min).is_multiple_of(self.stride)
    }

    fn then(&self, next: &Facts) -> Facts {
        Facts {
            first: self.first | if self.nullable { next.first } else { 0 },
            last: next.last | if next.nullable { self.last } else { 0 },
            min: self.min.saturating_add(next.min),
            max: self.max.saturating_add(next.max),
            stride: self.stride.gcd(&next.stride),
            rounds: self.rounds.max(next.rounds),
            nullable: self.nullable && next.nullable,
            plain: self.plain && next.plain,
        }
    }

    fn repeat(&self, lo: u64, hi: u64) -> Facts {
        let count = if hi == UNBOUNDED { lo.max(1) } else { hi };
        Facts {
            min: self.min.saturating_mul(lo),
            max: self.max.saturating_mul(hi),
            stride: if lo == hi { self.stride } else { self.stride.gcd(&self.min) },
            rounds: self.rounds.saturating_mul(count.try_into().unwrap_or(u32::MAX)),
            nullable: self.nullable || lo == 0,
            ..*self
        }
    }

    fn or(self, other: Facts) -> Facts {
        Facts {
            first: self.first | other.first,
            last: self.last | other.last,
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            stride: self.stride.gcd(&other.stride).gcd(&self.min.abs_diff(other.min)),
            rounds: self.rounds.max(other.rounds),
            nullable: self.nullable || other.nullable,
            plain: self.plain && other.plain,
        }
    }

    fn and(self, other: &Facts) -> Option<Facts> {
        if !self.min.abs_diff(other.min).is_multiple_of(self.stride.gcd(&other.stride)) {
            return None;
        }
        let (first, last) = (self.first & other.first, self.last & other.last);
        let nullable = self.nullable && other.nullable;
        let max = if first == 0 || last == 0 { 0 } else { self.max.min(other.max) };
        // Keep the sparser progression, from its first member that both allow.
        let sparser =
            if self.stride.wrapping_sub(1) > other.stride.wrapping_sub(1) { &self } else { other };
        let floor = self.min.max(other.min).max(u64::from(!nullable));
        let gap = (floor - sparser.min).checked_next_multiple_of(sparser.stride.max(1));
        let min = sparser.min.saturating_add(gap.unwrap_or(u64::MAX));
        let (stride, rounds) = (sparser.stride, self.rounds.max(other.rounds));
        (min <= max).then_some(Facts {
            first,
            last,
            min,
            max,
            stride,
            rounds,
            nullable,
            plain: false,
        })
    }

    /// A saturated minimum is only a bound, so it anchors no progression.
    fn settle(mut self) -> Facts {
        if self.min == u64::MAX {
            self.stride = 1;
        } else if self.min == self.max {
            self.stride = 0;
        }
        self
    }
}

impl Regexes {
    /// The facts of a new node, or `None` if they show that it is empty.
    pub(crate) fn derive_facts(&self, node: &Node) -> Option<Facts> {
        let facts = match *node {
            Node::Empty => return None,
            Node::Epsilon => Facts::EPSILON,
            Node::Class(class) => Facts::word(class.signature(), class.signature(), 1),
            Node::Word(span) => {
                let word = self.letters(span);
                let [first, last] = [word[0], word[word.len() - 1]].map(char_signature);
                Facts::word(first, last, word.len() as u64)
            }
            Node::Concat(head, tail) => self.facts(head).then(self.facts(tail)),
            Node::Loop { body, lo, hi } => self.facts(body).repeat(lo, hi),
            Node::Union(ref members) => {
                members.iter().map(|&m| *self.facts(m)).reduce(Facts::or)?
            }
            Node::Inter(ref members) => {
                let meet = |facts: Facts, &m: &Re| facts.and(self.facts(m)).map(Facts::settle);
                members[1..].iter().try_fold(*self.facts(members[0]), meet)?
            }
            Node::Not(inner) => {
                Facts { rounds: self.facts(inner).rounds, ..Facts::unknown(!self.nullable(inner)) }
            }
            Node::Reach { from, to } => self.reach_facts(from, to)?,
            Node::Quotient { re, suffix, nullable } => {
                let (whole, cut) = (self.facts(re), self.chars(suffix).len() as u64);
                let min = whole.min.saturating_sub(cut).max(u64::from(!nullable));
                let max =
                    if whole.max == UNBOUNDED { UNBOUNDED } else { whole.max.checked_sub(cut)? };
                (min <= max).then_some(Facts {
                    first: whole.first,
                    rounds: whole.rounds,
                    min,
                    max,
                    ..Facts::unknown(nullable)
                })?
            }
            Node::Preimage { output, .. } => Facts::unknown(self.nullable(output)),
            Node::State { nfa, state } => {
                let (explicit, state) = (&self.nfas[nfa as usize], state as usize);
                let facts = Facts::unknown(explicit.nfa.accepting[state]);
                let max = explicit.longest.get(state).map_or(UNBOUNDED, |&max| max.into());
                (facts.min <= max).then_some(Facts { max, ..facts })?
            }
        };
        Some(facts.settle())
    }

    fn reach_facts(&self, from: Re, to: Re) -> Option<Facts> {
        let (source, target) = (self.facts(from), self.facts(to));
        let mut facts = Facts { rounds: source.rounds, ..Facts::unknown(from == to) };
        if source.plain {
            // All states behind a plain one are plain, so their lengths are exact, and a path
            // followed by a word of the target is a word of the source.
            facts.first = source.first;
            facts.min = facts.min.max(source.min.saturating_sub(target.min));
            if source.max != UNBOUNDED {
                facts.max = source.max.checked_sub(target.max)?;
            }
        }
        (facts.min <= facts.max).then_some(facts)
    }
}
