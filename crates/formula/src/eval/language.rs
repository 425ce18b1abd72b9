//! Regexes and their derivatives, for the evaluator alone.
//!
//! Invariant: equal shapes have one id, and unions and intersections are sorted and free of
//! repeats. So a regex has finitely many derivatives, and a state met again is recognised.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, MAX_SMT_CHAR, Stop, Text, deep};

/// A concatenation whose words are at least this long takes as many states as a large count.
const LONG_CHAIN: u64 = 256;

/// A regex in a [`Languages`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Re(u32);

impl Re {
    pub const NONE: Re = Re(0);
    pub const EPSILON: Re = Re(1);
    pub const ANY_CHAR: Re = Re(2);
    pub const ALL: Re = Re(3);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    None,
    Epsilon,
    Range(u32, u32),
    /// The span `start..end` of [`Languages::letters`], at least two long.
    Word(u32, u32),
    Cat(Re, Re),
    Or(Rc<[Re]>),
    And(Rc<[Re]>),
    Not(Re),
    /// The least count is 0 if the body accepts the empty word.
    Loop(Re, u64, Option<u64>),
}

/// What is known of a regex without a search.
#[derive(Clone, Copy, Debug)]
pub struct Facts {
    /// No word is shorter; 0 exactly if the empty word is accepted.
    pub min: u64,
    /// No word is longer, unless this is `u64::MAX`.
    pub max: u64,
    /// The largest count, or length of a literal or a long chain, within.
    pub largest: u64,
    /// An interval that holds every word's first character.
    first: (u32, u32),
}

impl Facts {
    const NO_FIRST: (u32, u32) = (u32::MAX, 0);

    pub fn nullable(self) -> bool {
        self.min == 0
    }

    /// The length of every word, if they are known to have the same.
    pub fn width(self) -> Option<u64> {
        (self.min == self.max && self.max != u64::MAX).then_some(self.min)
    }

    fn either(self, other: Facts) -> Facts {
        Facts {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            largest: self.largest.max(other.largest),
            first: (self.first.0.min(other.first.0), self.first.1.max(other.first.1)),
        }
    }
}

/// Hash-consed regexes, with the derivatives taken so far.
pub struct Languages<'a> {
    pub(super) budget: &'a Budget,
    pub(super) letters: Vec<u32>,
    nodes: Vec<(Shape, Facts)>,
    ids: FxHashMap<Shape, Re>,
    steps: FxHashMap<(Re, u32), Re>,
}

impl<'a> Languages<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (ids, steps) = Default::default();
        let mut table = Self { budget, letters: Vec::new(), nodes: Vec::new(), ids, steps };
        let any = Shape::Range(0, MAX_SMT_CHAR);
        for shape in [Shape::None, Shape::Epsilon, any, Shape::Loop(Re::ANY_CHAR, 0, None)] {
            table.intern(shape);
        }
        table
    }

    pub fn shape(&self, re: Re) -> &Shape {
        &self.nodes[re.0 as usize].0
    }

    pub fn facts(&self, re: Re) -> Facts {
        self.nodes[re.0 as usize].1
    }

    fn intern(&mut self, shape: Shape) -> Re {
        let next = Re(self.nodes.len() as u32);
        let re = *self.ids.entry(shape.clone()).or_insert(next);
        if re == next {
            let facts = self.facts_of(&shape);
            self.nodes.push((shape, facts));
        }
        re
    }

    fn facts_of(&self, shape: &Shape) -> Facts {
        let literal = |len, first| Facts { min: len, max: len, largest: len, first };
        let none = Facts { min: u64::MAX, ..literal(0, Facts::NO_FIRST) };
        match *shape {
            Shape::None => none,
            Shape::Epsilon => literal(0, Facts::NO_FIRST),
            Shape::Range(lo, hi) => literal(1, (lo, hi)),
            Shape::Word(start, end) => {
                let first = self.letters[start as usize];
                literal(u64::from(end - start), (first, first))
            }
            Shape::Cat(a, b) => {
                let (a, b) = (self.facts(a), self.facts(b));
                let min = a.min.saturating_add(b.min);
                Facts {
                    min,
                    max: a.max.saturating_add(b.max),
                    largest: a.largest.max(b.largest).max(if min < LONG_CHAIN { 0 } else { min }),
                    first: if a.nullable() { a.either(b).first } else { a.first },
                }
            }
            Shape::Or(ref members) => members.iter().fold(none, |f, &r| f.either(self.facts(r))),
            Shape::And(ref members) => members.iter().fold(self.facts(Re::ALL), |a, &b| {
                let b = self.facts(b);
                Facts { min: a.min.max(b.min), max: a.max.min(b.max), ..a.either(b) }
            }),
            Shape::Not(inner) => {
                let inner = self.facts(inner);
                Facts { min: inner.nullable().into(), ..inner.either(self.facts(Re::ALL)) }
            }
            Shape::Loop(body, lo, hi) => {
                let body = self.facts(body);
                Facts {
                    min: body.min.saturating_mul(lo),
                    max: body.max.saturating_mul(hi.unwrap_or(u64::MAX)),
                    largest: body.largest.max(hi.unwrap_or(lo)),
                    first: body.first,
                }
            }
        }
    }

    pub fn range(&mut self, lo: u32, hi: u32) -> Re {
        if lo > hi { Re::NONE } else { self.intern(Shape::Range(lo, hi)) }
    }

    pub fn word(&mut self, word: &[u32]) -> Result<Re, Stop> {
        self.budget.spend(word.len() / 16)?;
        let start = self.letters.len() as u32;
        let end = u32::try_from(self.letters.len() + word.len()).map_err(|_| Stop::Memory)?;
        self.letters.extend_from_slice(word);
        Ok(self.span(start, end))
    }

    fn span(&mut self, start: u32, end: u32) -> Re {
        match self.letters[start as usize..end as usize] {
            [] => Re::EPSILON,
            [code] => self.range(code, code),
            _ => self.intern(Shape::Word(start, end)),
        }
    }

    pub fn text(&mut self, text: &Text) -> Result<Re, Stop> {
        text.runs().iter().try_rfold(Re::EPSILON, |tail, run| {
            let count = u64::try_from(&run.count).map_err(|_| Stop::Memory)?;
            let word = self.word(&run.word)?;
            let power = self.repeat(word, count, Some(count));
            Ok(self.cat(power, tail))
        })
    }

    pub fn cat(&mut self, a: Re, b: Re) -> Re {
        match (a, b) {
            (Re::NONE, _) | (_, Re::NONE) => Re::NONE,
            (Re::EPSILON, other) | (other, Re::EPSILON) => other,
            _ => self.intern(Shape::Cat(a, b)),
        }
    }

    pub fn not(&mut self, re: Re) -> Re {
        match (re, self.shape(re)) {
            (Re::NONE, _) => Re::ALL,
            (Re::ALL, _) => Re::NONE,
            (_, &Shape::Not(inner)) => inner,
            _ => self.intern(Shape::Not(re)),
        }
    }

    /// From `lo` to `hi` copies of `body`, where `lo <= hi`.
    pub fn repeat(&mut self, body: Re, lo: u64, hi: Option<u64>) -> Re {
        let lo = if self.facts(body).nullable() { 0 } else { lo };
        match (self.shape(body), lo, hi) {
            (_, _, Some(0)) | (Shape::None, 0, _) => Re::EPSILON,
            (Shape::None | Shape::Epsilon | Shape::Loop(_, 0, None), ..) | (_, 1, Some(1)) => body,
            (&Shape::Loop(inner, 1, None), ..) => self.repeat(inner, lo, None),
            _ => self.intern(Shape::Loop(body, lo, hi)),
        }
    }

    pub fn or(&mut self, members: &[Re]) -> Re {
        self.join(members, Re::NONE, Re::ALL, Shape::Or)
    }

    pub fn and(&mut self, members: &[Re]) -> Re {
        self.join(members, Re::ALL, Re::NONE, Shape::And)
    }

    fn join(&mut self, members: &[Re], unit: Re, zero: Re, shape: fn(Rc<[Re]>) -> Shape) -> Re {
        /// Flattening each level of a deeply nested union would take quadratic time. Derivatives
        /// of a union are flat whatever it is, and an intersection's nest no deeper than it does.
        const MAX_FLATTENED: usize = 16;
        if let [only] = members {
            return *only;
        }
        let mut flat = smallvec::SmallVec::<[Re; 16]>::new();
        for &member in members {
            match (self.shape(member), unit) {
                _ if member == zero => return zero,
                _ if member == unit => {}
                (Shape::Or(inner), Re::NONE) | (Shape::And(inner), Re::ALL)
                    if inner.len() <= MAX_FLATTENED =>
                {
                    flat.extend_from_slice(inner);
                }
                _ => flat.push(member),
            }
        }
        flat.sort_unstable();
        flat.dedup();
        match flat[..] {
            [] => unit,
            [only] => only,
            _ => self.intern(shape(flat[..].into())),
        }
    }

    /// The words that follow `code` in the words of `re`.
    #[inline]
    pub fn step(&mut self, re: Re, code: u32) -> Result<Re, Stop> {
        self.budget.spend(1)?;
        if let Some(&next) = self.steps.get(&(re, code)) {
            return Ok(next);
        }
        let next = deep(|| self.derive(re, code))?;
        self.steps.insert((re, code), next);
        Ok(next)
    }

    /// Antimirov's partial derivatives, joined. An entry `(head, tail)` of `work` stands for the
    /// derivative of `head`, followed by `tail`.
    fn derive(&mut self, re: Re, code: u32) -> Result<Re, Stop> {
        let mut work = smallvec::SmallVec::<[(Re, Re); 16]>::from_slice(&[(re, Re::EPSILON)]);
        let (mut found, mut seen) = (smallvec::SmallVec::<[Re; 16]>::new(), FxHashSet::default());
        let mut visits = 0;
        while let Some((head, tail)) = work.pop() {
            self.budget.spend(2)?;
            let (lo, hi) = self.facts(head).first;
            if code < lo || code > hi {
                continue;
            }
            // Most steps are short, and for them repeating a visit is cheaper than recording it.
            visits += 1;
            if visits > 32 && !seen.insert((head, tail)) {
                continue;
            }
            let rest = match self.shape(head).clone() {
                Shape::None | Shape::Epsilon => continue,
                Shape::Range(..) => Re::EPSILON,
                Shape::Word(start, end) => self.span(start + 1, end),
                Shape::Cat(a, b) => {
                    work.push((a, self.cat(b, tail)));
                    work.extend(self.facts(a).nullable().then_some((b, tail)));
                    continue;
                }
                Shape::Or(members) => {
                    work.extend(members.iter().map(|&member| (member, tail)));
                    continue;
                }
                Shape::Loop(body, lo, hi) => {
                    let again = self.repeat(body, lo.saturating_sub(1), hi.map(|hi| hi - 1));
                    work.push((body, self.cat(again, tail)));
                    continue;
                }
                Shape::And(members) => {
                    let steps = members.iter().map(|&member| self.step(member, code));
                    let steps = steps.collect::<Result<Vec<_>, _>>()?;
                    self.and(&steps)
                }
                Shape::Not(inner) => self.step(inner, code).map(|next| self.not(next))?,
            };
            found.push(self.cat(rest, tail));
        }
        if found.len() > 4 {
            found = self.merge_counts(&found).into();
        }
        Ok(self.or(&found))
    }

    /// Joins `r{a,b}·t` and `r{c,d}·t` where the counts touch, which keeps the states of
    /// `.*a.{n}` small.
    fn merge_counts(&mut self, members: &[Re]) -> Vec<Re> {
        let (mut merged, mut loops) = (Vec::new(), Vec::new());
        for &member in members {
            let (head, tail) = match *self.shape(member) {
                Shape::Cat(head, tail) => (head, tail),
                _ => (member, Re::EPSILON),
            };
            match *self.shape(head) {
                Shape::Loop(body, lo, hi) => loops.push((body, tail, lo, hi)),
                _ => merged.push(member),
            }
        }
        loops.sort_unstable();
        loops.dedup_by(|next, kept| {
            let touch = (next.0, next.1) == (kept.0, kept.1)
                && kept.3.is_none_or(|hi| next.2 <= hi.saturating_add(1));
            if touch {
                kept.3 = kept.3.zip(next.3).map(|(a, b)| a.max(b));
            }
            touch
        });
        for (body, tail, lo, hi) in loops {
            let head = self.repeat(body, lo, hi);
            merged.push(self.cat(head, tail));
        }
        merged
    }
}
