//! Regexes, for the evaluator alone.
//!
//! Invariant: equal shapes have one id, and unions and intersections are sorted and free of
//! repeats. So a regex has finitely many derivatives, and a state met again is recognised.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sigmastar_base::ops::{BitTest, UnsignedAbs};
use sigmastar_base::{Budget, MAX_SMT_CHAR, Stop, Text, UBig};
use smallvec::SmallVec;

use super::counts::{Assumptions, Count, Counts};

/// Derivatives take a new state for each unit of a count or a literal. From this size on, that is
/// worth avoiding.
pub const LARGE: u64 = 32;
/// Nested counts are multiplied up to this many bits, or deep nesting would take quadratic space.
const MAX_PRODUCT_BITS: usize = 1024;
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
    /// The counts are below `LARGE`. The least is 0 if the body accepts the empty word.
    Loop(Re, u64, Option<u64>),
    /// Any other loop that a term holds. Its counts are an interval of constants.
    Large(Re, Rc<Counts>),
    /// What derivatives have left of a large loop. Some count is positive.
    Counter(Re, Rc<Counts>),
    /// A counter without its counts, in an outline.
    Blank(Re),
}

impl Shape {
    /// The operands of anything but a loop.
    pub fn operands(&self) -> SmallVec<[Re; 4]> {
        match *self {
            Shape::Cat(a, b) => SmallVec::from_slice(&[a, b]),
            Shape::Or(ref members) | Shape::And(ref members) => SmallVec::from_slice(members),
            Shape::Not(inner) => SmallVec::from_slice(&[inner]),
            _ => SmallVec::new(),
        }
    }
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
    /// Whether a counter or a blank stands within.
    pub has_counter: bool,
    /// An interval that holds every word's first character.
    pub first: (u32, u32),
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

    fn repeated(self, lo: u64, hi: Option<u64>) -> Facts {
        Facts {
            min: self.min.saturating_mul(lo),
            max: self.max.saturating_mul(hi.unwrap_or(u64::MAX)),
            largest: self.largest.max(hi.unwrap_or(lo)),
            ..self
        }
    }

    fn either(self, other: Facts) -> Facts {
        Facts {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
            largest: self.largest.max(other.largest),
            has_counter: self.has_counter || other.has_counter,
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
    pub(super) steps: FxHashMap<(Re, u32), Re>,
    pub(super) assumed: Assumptions,
    /// The distance at which the counts of a counter are joined into progressions.
    pub(super) stride: u64,
}

impl<'a> Languages<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (letters, nodes, ids, steps, assumed) = Default::default();
        let mut table = Self { budget, letters, nodes, ids, steps, assumed, stride: 1 };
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

    pub(super) fn intern(&mut self, shape: Shape) -> Re {
        let next = Re(self.nodes.len() as u32);
        let re = *self.ids.entry(shape.clone()).or_insert(next);
        if re == next {
            let facts = self.facts_of(&shape);
            self.nodes.push((shape, facts));
        }
        re
    }

    fn facts_of(&self, shape: &Shape) -> Facts {
        let literal =
            |len, first| Facts { min: len, max: len, largest: len, has_counter: false, first };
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
                    has_counter: a.has_counter || b.has_counter,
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
            Shape::Loop(body, lo, hi) => self.facts(body).repeated(lo, hi),
            Shape::Large(body, ref counts) | Shape::Counter(body, ref counts) => {
                let value = |count: &Count| u64::try_from(&count.base).unwrap_or(u64::MAX);
                let facts =
                    self.facts(body).repeated(value(&counts.lo), counts.hi.as_ref().map(value));
                Facts { has_counter: matches!(shape, Shape::Counter(..)), ..facts }
            }
            Shape::Blank(body) => Facts { has_counter: true, ..self.facts(body) },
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

    pub(super) fn span(&mut self, start: u32, end: u32) -> Re {
        match self.letters[start as usize..end as usize] {
            [] => Re::EPSILON,
            [code] => self.range(code, code),
            _ => self.intern(Shape::Word(start, end)),
        }
    }

    pub fn text(&mut self, text: &Text) -> Result<Re, Stop> {
        text.runs().iter().try_rfold(Re::EPSILON, |tail, run| {
            let word = self.word(&run.word)?;
            let power = self.looped(word, run.count.clone(), Some(run.count.clone()))?;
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
    pub fn looped(&mut self, mut body: Re, mut lo: UBig, mut hi: Option<UBig>) -> Result<Re, Stop> {
        if hi == Some(UBig::ZERO) || body == Re::NONE || body == Re::EPSILON {
            return Ok(if lo.is_zero() { Re::EPSILON } else { body });
        }
        if self.facts(body).nullable() {
            lo = UBig::ZERO;
        }
        // `k` rounds of the outer loop are `k·least` to `k·most` of the inner one. The gap from
        // there to `k + 1` rounds only shrinks as `k` grows.
        while let Some((inner, least, most)) = self.as_loop(body) {
            let bits = |lo: &UBig, hi: &Option<UBig>| hi.as_ref().unwrap_or(lo).bit_len();
            let bits = bits(&lo, &hi) + bits(&least, &most);
            self.budget.spend(1 + bits / 64)?;
            let is_gapless = || match &most {
                Some(most) => (&lo + 1u8) * &least <= &lo * most + 1u8,
                None => !lo.is_zero() || least <= UBig::ONE,
            };
            if bits > MAX_PRODUCT_BITS || !(hi.as_ref() == Some(&lo) || is_gapless()) {
                break;
            }
            (body, lo, hi) = (inner, lo * least, hi.zip(most).map(|(hi, most)| hi * most));
        }
        let small = |count: &UBig| u64::try_from(count).ok().filter(|&count| count < LARGE);
        Ok(match (small(&lo), hi.as_ref().map(small)) {
            (Some(lo), hi @ (None | Some(Some(_)))) => self.repeat(body, lo, hi.flatten()),
            _ => self.intern(Shape::Large(
                body,
                Counts::new(Count::new(lo), hi.map(Count::new), 1).into(),
            )),
        })
    }

    /// The body and the counts of a loop that is no counter.
    pub fn as_loop(&self, re: Re) -> Option<(Re, UBig, Option<UBig>)> {
        let value = |count: &Count| (&count.base).unsigned_abs();
        match *self.shape(re) {
            Shape::Loop(body, lo, hi) => Some((body, lo.into(), hi.map(UBig::from))),
            Shape::Large(body, ref counts) => {
                Some((body, value(&counts.lo), counts.hi.as_ref().map(value)))
            }
            _ => None,
        }
    }

    /// It is assumed from now on that the counts are in order, and which of them are 0.
    pub(super) fn counter(&mut self, body: Re, counts: Counts) -> Re {
        let may_end = self.assumed.is_zero(&counts.lo);
        match &counts.hi {
            None if may_end => return self.repeat(body, 0, None),
            None => {}
            Some(hi) if self.assumed.is_zero(hi) => return Re::EPSILON,
            Some(hi) => self.assumed.require_order(&counts.lo, hi),
        }
        self.intern(Shape::Counter(body, counts.into()))
    }

    /// The members of a union; anything else is its own one alternative.
    pub(super) fn alternatives(&self, re: Re) -> SmallVec<[Re; 4]> {
        match self.shape(re) {
            Shape::Or(members) => SmallVec::from_slice(members),
            _ => SmallVec::from_slice(&[re]),
        }
    }

    /// As [`Languages::looped`], for counts below `LARGE`.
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
        let mut flat = SmallVec::<[Re; 16]>::new();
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
}
