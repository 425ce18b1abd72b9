//! The exact set of lengths of an expression, and a word for each of them.
//!
//! Concatenation, union, loops and stars are arithmetic on the lengths of their parts, so counts are
//! never unrolled there. Everything else goes through its automaton, or through `composition`.
//!
//! Invariant: [`Regexes::lengths`] holds `n` exactly if [`Regexes::word_of_length`] finds a word.

mod descent;
mod lassos;
mod progression;
mod rounds;
mod semigroup;
mod set;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Named, Stop, Text, UBig, deep};

pub(crate) use progression::End;
pub use progression::Progression;
pub use set::Lengths;

use crate::arena::Node;
use crate::counts::Case;
use crate::tuning::{
    FIRST_LENGTH_TURN, SHORT, STEPS_PER_LETTER, STEPS_PER_STATE, counting_share, length_share,
};
use crate::witness::Verdict;
use crate::{LengthStrategy, Re, Regexes, UNBOUNDED};
use lassos::Lassos;
use semigroup::Semigroup;

#[derive(Default)]
pub(crate) struct LengthCache {
    sets: FxHashMap<Re, Arc<Lengths>>,
    lassos: FxHashMap<Re, Arc<Lassos>>,
    words: FxHashMap<(Re, UBig), Option<Text>>,
}

/// How the lengths of an expression follow from those of others.
enum Shape {
    /// The one length of a plain expression.
    Fixed(u64),
    /// From `lo` to `hi` shortest words of the plain `body` give all lengths.
    Power {
        body: Re,
        lo: u64,
        hi: u64,
    },
    Star(Re),
    Sum(Re, Re),
    Cases(Vec<Case>),
    Automaton,
}

impl Regexes {
    /// The lengths of the words of `re`.
    pub fn lengths(&mut self, re: Re, budget: &Budget) -> Result<Arc<Lengths>, Stop> {
        if let Some(known) = self.length_cache.sets.get(&re) {
            return Ok(known.clone());
        }
        budget.spend(8)?;
        let lengths = Arc::new(deep(|| self.compute_lengths(re, budget))?);
        self.length_cache.sets.insert(re, lengths.clone());
        Ok(lengths)
    }

    /// A word of `re` with `len` characters, in compressed form, or `None` if there is none.
    pub fn word_of_length(
        &mut self,
        re: Re,
        len: &UBig,
        budget: &Budget,
    ) -> Result<Option<Text>, Stop> {
        let small = u64::try_from(len).ok();
        if self.is_dead(re) || small.is_some_and(|len| !self.facts(re).admits(len)) {
            return Ok(None);
        }
        if len.is_zero() {
            return Ok(self.nullable(re).then(Text::new));
        }
        let key = (re, len.clone());
        if let Some(known) = self.length_cache.words.get(&key) {
            return Ok(known.clone());
        }
        let mut steps = FIRST_LENGTH_TURN;
        let found = 'turns: loop {
            for &strategy in LengthStrategy::ALL {
                if self.ledgers.length_strategies.is_on(strategy) {
                    let share = steps * length_share(strategy, self.rounds(re));
                    let attempt = || self.attempt_length(strategy, re, len, steps, budget);
                    if let Some(Some(found)) = budget.turn(share, attempt)? {
                        break 'turns found;
                    }
                }
            }
            steps = (4 * steps).min(u64::MAX / 64);
        };
        self.length_cache.words.insert(key, found.clone());
        Ok(found)
    }

    /// `len` is positive, and `steps` is the size of a turn in this round.
    pub(crate) fn attempt_length(
        &mut self,
        strategy: LengthStrategy,
        re: Re,
        len: &UBig,
        steps: u64,
        budget: &Budget,
    ) -> Result<Verdict, Stop> {
        let (room, states) = (u64::try_from(len).unwrap_or(UNBOUNDED), steps / STEPS_PER_STATE);
        let verdict = match strategy {
            LengthStrategy::Descent if room > SHORT.max(steps / STEPS_PER_LETTER) => None,
            LengthStrategy::Descent => Some(self.descend(re, room, budget)?),
            LengthStrategy::Superstring => (self.least_len(re, budget)? > room).then_some(None),
            LengthStrategy::Narrowing => match self.narrowed(re, room, budget)? {
                Some(narrow) => self.word_of_length(narrow, len, budget)?.map(Some),
                None => None,
            },
            LengthStrategy::Pumping => Some(self.pump(re, len, budget)?),
            LengthStrategy::Composition => self.composed_word(re, Some(len), budget)?,
            LengthStrategy::Rounds => {
                self.word_by_rounds(re, &Progression::point(len.clone()), budget)?
            }
            LengthStrategy::Counters => self.word_by_counters(re, Some(len), budget)?,
            // The whole automaton may be out of reach while a part of it has a fitting cycle.
            LengthStrategy::Lasso => {
                let part = self.unfold_part(re, states as usize, budget)?;
                Lassos::of(&part, budget)?.word(len, &self.classes).map(Some)
            }
        };
        Ok(verdict.inspect(|_| self.ledgers.length_strategies.fire(strategy)))
    }

    fn shape(&mut self, re: Re, budget: &Budget) -> Result<Shape, Stop> {
        let facts = *self.facts(re);
        Ok(match self.node(re).clone() {
            _ if facts.plain && facts.stride == 0 => Shape::Fixed(facts.min),
            Node::Empty => Shape::Cases(Vec::new()),
            Node::Concat(head, tail) => Shape::Sum(head, tail),
            Node::Union(members) => {
                Shape::Cases(members.iter().copied().map(Case::whole).collect())
            }
            Node::Loop { body, lo, hi } => self.loop_shape(body, lo, hi),
            _ => self.cases(re, budget)?.map_or(Shape::Automaton, Shape::Cases),
        })
    }

    fn loop_shape(&mut self, body: Re, lo: u64, hi: u64) -> Shape {
        let once = *self.facts(body);
        let all_multiples = hi == UNBOUNDED && once.stride.is_multiple_of(once.min);
        match (lo, hi) {
            _ if once.plain
                && (1..u64::MAX).contains(&once.min)
                && (once.stride == 0 || all_multiples) =>
            {
                Shape::Power { body, lo, hi }
            }
            (0, UNBOUNDED) => Shape::Star(body),
            (_, UNBOUNDED) => Shape::Sum(self.repeat(body, lo, lo), self.star(body)),
            (1, 1) => Shape::Sum(body, Re::EPSILON),
            (_, 1) => Shape::Cases([Re::EPSILON, body].map(Case::whole).into()),
            _ => {
                let half = self.repeat(body, lo / 2, hi / 2);
                Shape::Sum(half, self.repeat(body, lo - lo / 2, hi - hi / 2))
            }
        }
    }

    fn compute_lengths(&mut self, re: Re, budget: &Budget) -> Result<Lengths, Stop> {
        match self.shape(re, budget)? {
            Shape::Fixed(len) => return Ok(Progression::point(len).into()),
            Shape::Power { body, lo, hi } => {
                let step = UBig::from(self.min_len(body));
                let last = (hi != UNBOUNDED).then(|| &step * hi);
                return Ok(Progression::new(&step * lo, step, last.into()).into());
            }
            Shape::Sum(left, right) => {
                let (left, right) = (self.lengths(left, budget)?, self.lengths(right, budget)?);
                if let Some(sum) = left.sum(&right, budget)? {
                    return Ok(sum);
                }
            }
            Shape::Cases(cases) => {
                let mut parts = Vec::new();
                for case in cases {
                    parts.extend_from_slice(
                        self.lengths(case.re, budget)?.meet(&case.lengths, budget)?.parts(),
                    );
                }
                return Lengths::of(parts, budget);
            }
            Shape::Star(body) => return self.semigroup(body, budget)?.lengths(budget),
            Shape::Automaton => {
                if let Some(lengths) = self.lengths_of_counted(re, budget)? {
                    return Ok(lengths);
                }
            }
        }
        self.lassos(re, budget)?.lengths(budget)
    }

    /// Composition takes turns with the automaton: a large guide is as bad for the one as a large
    /// count for the other. `None` leaves it to the automaton.
    fn lengths_of_counted(&mut self, re: Re, budget: &Budget) -> Result<Option<Lengths>, Stop> {
        let is_on = self.ledgers.length_strategies.is_on(LengthStrategy::Composition);
        let Some((counted, guide)) = self.counted_conjunct(re).filter(|_| is_on) else {
            return Ok(None);
        };
        let (mut steps, share) = (FIRST_LENGTH_TURN, counting_share(self.rounds(re)));
        while budget.turn(4 * steps, || self.lassos(re, budget))?.is_none() {
            if let Some(found) =
                budget.turn(steps * share, || self.composed_lengths(counted, guide, budget))?
            {
                return Ok(found.inspect(|_| {
                    self.ledgers.length_strategies.fire(LengthStrategy::Composition)
                }));
            }
            steps = (4 * steps).min(u64::MAX / 64);
        }
        Ok(None)
    }

    fn semigroup(&mut self, body: Re, budget: &Budget) -> Result<Semigroup, Stop> {
        Semigroup::generated_by(&*self.lengths(body, budget)?, budget)
    }

    fn lassos(&mut self, re: Re, budget: &Budget) -> Result<Arc<Lassos>, Stop> {
        if let Some(known) = self.length_cache.lassos.get(&re) {
            return Ok(known.clone());
        }
        let lassos = Arc::new(Lassos::of(&self.unfold(re, budget)?, budget)?);
        self.length_cache.lassos.insert(re, lassos.clone());
        Ok(lassos)
    }

    /// Builds a word of length `len` along the shape that gave the lengths.
    pub(crate) fn pump(
        &mut self,
        re: Re,
        len: &UBig,
        budget: &Budget,
    ) -> Result<Option<Text>, Stop> {
        if !self.lengths(re, budget)?.contains(len) {
            return Ok(None);
        }
        let key = (re, len.clone());
        if let Some(known) = self.length_cache.words.get(&key) {
            return Ok(known.clone());
        }
        budget.spend(8)?;
        let word = deep(|| self.pump_parts(re, len, budget))?;
        self.length_cache.words.insert(key, word.clone());
        Ok(word)
    }

    fn pump_parts(&mut self, re: Re, len: &UBig, budget: &Budget) -> Result<Option<Text>, Stop> {
        let (mut text, shape) = (Text::new(), self.shape(re, budget)?);
        let is_composed = match shape {
            Shape::Sum(..) => (2..UNBOUNDED).contains(&self.as_loop(re).2),
            Shape::Automaton => !self.length_cache.lassos.contains_key(&re),
            _ => false,
        };
        if is_composed && let Some(word) = self.composed_word(re, Some(len), budget)? {
            return Ok(word);
        }
        match shape {
            Shape::Fixed(_) => self.push_shortest_plain(re, &mut text, budget)?,
            Shape::Power { body, .. } => {
                self.push_shortest_plain(body, &mut text, budget)?;
                text = text.repeat(len / self.min_len(body), budget)?;
            }
            Shape::Sum(left, right) => {
                let (lefts, rights) = (self.lengths(left, budget)?, self.lengths(right, budget)?);
                let Some(cut) = lefts.split(&rights, len, budget)? else { return Ok(None) };
                for (part, len) in [(right, len - &cut), (left, cut)].into_iter().rev() {
                    let Some(word) = self.pump(part, &len, budget)? else { return Ok(None) };
                    text.extend(&word, budget)?;
                }
            }
            Shape::Cases(cases) => {
                for case in cases.iter().filter(|case| case.lengths.contains(len)) {
                    if let Some(word) = self.pump(case.re, len, budget)? {
                        return Ok(Some(word));
                    }
                }
                return Ok(None);
            }
            Shape::Star(body) => {
                for (len, count) in self.semigroup(body, budget)?.summands(len, budget)? {
                    let Some(word) = self.pump(body, &len, budget)? else { return Ok(None) };
                    text.extend(&word.repeat(count, budget)?, budget)?;
                }
            }
            Shape::Automaton => return Ok(self.lassos(re, budget)?.word(len, &self.classes)),
        }
        Ok(Some(text))
    }
}
