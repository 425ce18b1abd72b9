//! Constructors for characters, words, concatenations and loops.
//!
//! Invariant: concatenation nests to the right, and counts stay symbolic: nested and adjacent
//! loops over one body are merged, never unrolled.

use std::ops::Range;

use smallvec::SmallVec;

use crate::arena::{Node, Span};
use crate::tuning::MAX_COPIED;
use crate::{Class, Identity, Re, Regexes, Rule, UNBOUNDED};

/// Combines two upper counts. `None` if a finite result would not fit.
fn upper(a: u64, b: u64, op: fn(u64, u64) -> Option<u64>) -> Option<u64> {
    if a == UNBOUNDED || b == UNBOUNDED { Some(UNBOUNDED) } else { lower(a, b, op) }
}

fn lower(a: u64, b: u64, op: fn(u64, u64) -> Option<u64>) -> Option<u64> {
    op(a, b).filter(|&count| count != UNBOUNDED)
}

impl Regexes {
    /// The words of one character from `class`.
    pub fn class(&mut self, class: Class) -> Re {
        if class.is_empty() { Re::EMPTY } else { self.intern(Node::Class(class)) }
    }

    /// The words of one character from `lo` to `hi` inclusive.
    pub fn range(&mut self, lo: u32, hi: u32) -> Re {
        let class = self.classes.range(lo, hi);
        self.class(class)
    }

    /// The word of the one character `c`.
    pub fn char(&mut self, c: u32) -> Re {
        self.range(c, c)
    }

    /// Just `word`.
    pub fn word(&mut self, word: &[u32]) -> Re {
        match *word {
            [] => Re::EPSILON,
            [c] => self.char(c),
            _ if word.iter().any(|&c| c > self.classes.max_char()) => Re::EMPTY,
            _ => {
                let end = word.len() as u32;
                let word = self.intern_word(word);
                self.spelt(Span { word, start: 0, end })
            }
        }
    }

    pub(crate) fn spelt(&mut self, span: Span) -> Re {
        match *self.letters(span) {
            [] => Re::EPSILON,
            [c] => self.char(c),
            _ => self.intern(Node::Word(span)),
        }
    }

    /// The characters of `re`, if [`Regexes::word`] made it from two or more.
    pub fn as_literal(&self, re: Re) -> Option<&[u32]> {
        match *self.node(re) {
            Node::Word(span) => Some(self.letters(span)),
            _ => None,
        }
    }

    /// The word of the characters in `range` of a literal, without a copy of them.
    pub fn part_of_literal(&mut self, literal: Re, range: Range<usize>) -> Option<Re> {
        let Node::Word(span) = *self.node(literal) else { return None };
        self.letters(span).get(range.clone())?;
        Some(self.spelt(span.skip(range.start).take(range.len())))
    }

    /// The words of `head` followed by those of `tail`.
    pub fn concat(&mut self, head: Re, tail: Re) -> Re {
        if tail == Re::EPSILON {
            return self.by(Identity::ConcatUnit, head);
        }
        if !matches!(self.node(head), Node::Concat(..)) {
            return self.prepend(head, tail);
        }
        let factors: SmallVec<[Re; 8]> = self.factors(head).take(MAX_COPIED + 1).collect();
        if factors.len() > MAX_COPIED {
            let once = self.intern(Node::Loop { body: head, lo: 1, hi: 1 });
            return self.prepend(once, tail);
        }
        let product = factors.into_iter().rev().fold(tail, |tail, head| self.prepend(head, tail));
        self.by(Identity::ConcatAssoc, product)
    }

    /// The concatenation of `parts`, in order.
    pub fn concat_all(&mut self, parts: &[Re]) -> Re {
        parts.iter().rev().fold(Re::EPSILON, |tail, &part| self.concat(part, tail))
    }

    /// The words that have a word of `re` as a factor.
    pub fn containing(&mut self, re: Re) -> Re {
        self.concat_all(&[Re::ALL, re, Re::ALL])
    }

    fn prepend(&mut self, head: Re, mut tail: Re) -> Re {
        if head == Re::EMPTY || tail == Re::EMPTY {
            return self.by(Identity::ConcatZero, Re::EMPTY);
        }
        while head == Re::ALL
            && tail != Re::EPSILON
            && self.nullable(self.uncons(tail).0)
            && self.applies(Rule::AllAbsorbs)
        {
            tail = self.uncons(tail).1;
        }
        let (next, rest) = self.uncons(tail);
        if tail == Re::EPSILON {
            return self.by(Identity::ConcatUnit, head);
        }
        if head == Re::EPSILON {
            return self.by(Identity::ConcatUnit, tail);
        }
        if next == Re::ALL && self.nullable(head) && self.applies(Rule::AllAbsorbs) {
            return tail;
        }
        let ((body, lo, hi), (next_body, next_lo, next_hi)) =
            (self.as_loop(head), self.as_loop(next));
        if body == next_body
            && (body != head || body != next || body == Re::ANY)
            && let Some(lo) = lower(lo, next_lo, u64::checked_add)
            && let Some(hi) = upper(hi, next_hi, u64::checked_add)
            && self.applies(Rule::AdjacentLoops)
        {
            let merged = self.repeat(body, lo, hi);
            return self.concat(merged, rest);
        }
        self.intern(Node::Concat(head, tail))
    }

    /// From `lo` to `hi` words of `body` in a row; `hi` may be [`UNBOUNDED`], `lo` may not.
    pub fn repeat(&mut self, body: Re, lo: u64, hi: u64) -> Re {
        if lo > hi || (body == Re::EMPTY && lo > 0) {
            return self.by(Identity::LoopZero, Re::EMPTY);
        }
        if hi == 0 || body == Re::EMPTY || body == Re::EPSILON {
            return self.by(Identity::LoopUnit, Re::EPSILON);
        }
        if hi == 1 && (lo == 1 || self.nullable(body)) {
            return self.by(Identity::LoopOnce, body);
        }
        let lo =
            if lo > 0 && self.nullable(body) { self.by(Identity::LoopNullable, 0) } else { lo };
        if let Node::Loop { body: inner, lo: least, hi: most } = *self.node(body) {
            // The counts of `lo` and `lo + 1` rounds lie furthest apart; if they touch, all do.
            let next_starts = u128::from(least) * (u128::from(lo) + 1);
            if (lo == hi || next_starts <= u128::from(most) * u128::from(lo) + 1)
                && let Some(lo) = lower(least, lo, u64::checked_mul)
                && let Some(hi) = upper(most, hi, u64::checked_mul)
                && self.applies(Rule::NestedLoops)
            {
                return self.repeat(inner, lo, hi);
            }
        }
        self.intern(Node::Loop { body, lo, hi })
    }

    /// Any number of words of `body` in a row.
    pub fn star(&mut self, body: Re) -> Re {
        self.repeat(body, 0, UNBOUNDED)
    }

    /// The one word of `re`, if it is written as a word.
    pub fn as_word(&self, re: Re) -> Option<Vec<u32>> {
        if !self.facts(re).plain || self.len_stride(re) != 0 {
            return None;
        }
        let mut chars = Vec::new();
        for factor in self.factors(re) {
            match *self.node(factor) {
                Node::Class(class) if self.classes.size(class) == 1 => {
                    chars.extend(self.classes.pick(class));
                }
                Node::Word(span) => chars.extend(self.letters(span)),
                _ => return None,
            }
        }
        Some(chars)
    }

    /// The class of `re`, if it is written as one.
    pub fn as_class(&self, re: Re) -> Option<Class> {
        match *self.node(re) {
            Node::Class(class) => Some(class),
            _ => None,
        }
    }

    /// If `re` is written as any word over a class with certain lengths: the class as an
    /// expression, and the least length, the step and the greatest length.
    pub fn as_counted(&self, re: Re) -> Option<(Re, [u64; 3])> {
        let (body, ..) = self.as_loop(re);
        let (letter, least, most) = self.as_loop(body);
        self.as_class(letter).filter(|_| least == most)?;
        let (min, max) = (self.min_len(re), self.max_len(re));
        let saturated = min == u64::MAX || (max == UNBOUNDED && self.as_loop(re).2 != UNBOUNDED);
        (!saturated).then_some((letter, [min, least, max]))
    }

    /// `inner`, if `re` is written as [`Regexes::containing`] it.
    pub fn as_containing(&mut self, re: Re) -> Option<Re> {
        let (Re::ALL, rest) = self.uncons(re) else { return None };
        let factors: SmallVec<[Re; 8]> = self.factors(rest).collect();
        let (&Re::ALL, inner) = factors.split_last()? else { return None };
        Some(self.concat_all(inner))
    }

    /// The first factor and the rest.
    pub(crate) fn uncons(&self, re: Re) -> (Re, Re) {
        match *self.node(re) {
            Node::Concat(head, tail) => (head, tail),
            _ => (re, Re::EPSILON),
        }
    }

    pub(crate) fn factors(&self, mut re: Re) -> impl Iterator<Item = Re> + '_ {
        std::iter::from_fn(move || {
            let (head, tail) = self.uncons(re);
            re = tail;
            (head != Re::EPSILON).then_some(head)
        })
    }

    /// Body and counts, taking what is no loop as one round of itself.
    pub(crate) fn as_loop(&self, re: Re) -> (Re, u64, u64) {
        match *self.node(re) {
            Node::Loop { body, lo, hi } => (body, lo, hi),
            _ => (re, 1, 1),
        }
    }
}
