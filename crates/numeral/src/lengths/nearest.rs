//! The words of a numeral in the order of their values: which one comes next above or below a number.
//!
//! A word is built from its most significant digit down. Each automaton knows which of its states
//! lie so many digits from the start, so it never enters a dead end. Only several together can, or one
//! that must not accept. A search that meets many dead ends stops, and says how far it has come.
//!
//! Invariant: where the goal is a gap, no word lies between the bound and the result, and the
//! result is the bound only if that is a word.

use fastrand::Rng;
use rustc_hash::FxHashSet;
use sigmastar_arith::Int;
use sigmastar_base::{Budget, Stop};

use super::Numeral;
use super::factor::{Factor, Zeros};

/// So many digits after the last of the bound are chosen with care. Lower ones hardly move a value.
const PRECISION: usize = 32;
/// The dead ends that a search may meet, beyond one for each digit.
const PATIENCE: usize = 256;
/// The states of each automaton that a hasty search follows below those digits.
const FEW_STATES: usize = 4;

/// A set of states for each automaton.
type Sets = Vec<Vec<u32>>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Way {
    Down,
    Up,
}

/// What a word is to be.
#[derive(Clone, Copy)]
pub(super) struct Wanted<'w> {
    /// It is these zeros, and then `len` digits.
    pub zeros: &'w Zeros,
    pub len: usize,
    /// The digits of the bound, the least significant first. Those beyond `len` are not read.
    pub bound: &'w [u8],
    pub way: Way,
    pub goal: Goal,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    /// The nearest word, or digits on the way to it.
    Gap,
    /// Any word nearby. So many low digits are drawn at random, whatever the bound. A `hasty` search
    /// follows only a few runs, so it misses more.
    Word { random: usize, hasty: bool },
}

/// The words that all of some automata accept.
pub(super) struct Dictionary {
    base: u32,
    factors: Vec<Factor>,
    /// Sets of states from which the automata have no common word, with its number of digits.
    dead: FxHashSet<(usize, Sets)>,
}

/// The choice of one digit.
struct Frame {
    sets: Sets,
    /// The higher digits from the first that is not the bound's.
    loose: usize,
    /// The digits that are still to be tried, as bits, and the one that is being tried.
    open: u16,
    digit: u8,
}

impl Dictionary {
    pub fn new(numeral: &Numeral, base: u32) -> Self {
        let filters =
            numeral.filters.iter().map(|filter| Factor::new(filter.digits.clone(), filter.negated));
        let factors =
            [Factor::new(numeral.digits.clone(), false)].into_iter().chain(filters).collect();
        Dictionary { base, factors, dead: FxHashSet::default() }
    }

    /// The most zeros that a word can start with, if there is a small bound.
    pub fn most_leading_zeros(&self) -> Option<u64> {
        self.required().filter_map(|factor| factor.automaton.most_leading_zeros()).min()
    }

    /// The same among the words whose value is not 0.
    pub fn most_zeros_before_a_value(&self) -> Option<u64> {
        self.required().filter_map(|factor| factor.automaton.positive().most_leading_zeros()).min()
    }

    /// Whether it is known that no word has `len` digits or more.
    pub fn ends_below(&self, len: usize) -> bool {
        self.required().any(|factor| factor.ends_below(len))
    }

    /// False only if no word has `len` digits.
    pub fn may_have_length(&mut self, len: usize, budget: &Budget) -> Result<bool, Stop> {
        for factor in self.factors.iter_mut().filter(|factor| !factor.negated) {
            if factor.top(len, &Zeros::exactly(Int::ZERO), budget)?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Counts of zeros, `count` and others around it, none of which completes `digits` to a word.
    pub fn rejecting(
        &mut self,
        digits: &[u8],
        count: &Int,
        budget: &Budget,
    ) -> Result<Option<Zeros>, Stop> {
        for factor in self.factors.iter_mut().filter(|factor| !factor.negated) {
            if let Some(zeros) = factor.rejecting(digits, count, budget)?.filter(|z| !z.is_exact())
            {
                return Ok(Some(zeros));
            }
        }
        Ok(None)
    }

    fn required(&self) -> impl Iterator<Item = &Factor> {
        self.factors.iter().filter(|factor| !factor.negated)
    }

    /// Digits at or beyond the bound, the most significant first. If the goal is a gap, `None`
    /// means that no word lies that way.
    pub fn nearest(
        &mut self,
        wanted: Wanted,
        rng: &mut Rng,
        budget: &Budget,
    ) -> Result<Option<Vec<u8>>, Stop> {
        let Wanted { zeros, len, way, goal, .. } = wanted;
        let tops = self.factors.iter_mut().map(|f| f.top(len, zeros, budget));
        let sets: Sets = tops.collect::<Result<_, _>>()?;
        let (is_gap, random, hasty) = match goal {
            Goal::Word { random, hasty } => (false, random, hasty),
            Goal::Gap => (true, 0, false),
        };
        let bound = |column: usize| wanted.bound.get(column).copied().unwrap_or(0);
        let (mut frames, mut entered, mut dead_ends) = (Vec::<Frame>::new(), Some((sets, 0)), 0);
        loop {
            if let Some((mut sets, loose)) = entered.take() {
                let spelt = frames.iter().map(|frame| frame.digit);
                let is_tired = dead_ends > len + PATIENCE;
                let mut factors = self.factors.iter().zip(&mut sets);
                if frames.len() == len {
                    if factors.all(|(factor, states)| states.is_empty() == factor.negated) {
                        return Ok(Some(spelt.collect()));
                    }
                    continue;
                } else if is_gap && (is_tired || loose > PRECISION) {
                    let rest = if way == Way::Up { 0 } else { self.base as u8 - 1 };
                    return Ok(Some(spelt.chain(std::iter::repeat(rest)).take(len).collect()));
                } else if is_tired {
                    return Ok(None);
                }
                let column = len - frames.len() - 1;
                let loose = loose.max(usize::from(column < random));
                let all = u16::MAX >> (16 - self.base);
                let mut open = all
                    & match (loose, way) {
                        (1.., _) => all,
                        (0, Way::Up) => all << bound(column),
                        (0, Way::Down) => u16::MAX >> (15 - bound(column)),
                    };
                for (factor, states) in factors.filter(|(factor, _)| !factor.negated) {
                    if hasty && loose > PRECISION {
                        states.truncate(FEW_STATES);
                    }
                    open &= factor.edges(states, column).fold(0, |digits, edge| digits | edge.0);
                }
                frames.push(Frame { sets, loose, open, digit: 0 });
            }
            let column = len - frames.len();
            let Some(frame) = frames.last_mut() else { return Ok(None) };
            budget.spend(frame.sets.iter().map(|states| 5 + states.len() / 3).sum())?;
            if frame.open == 0 {
                let failed = frames.pop().filter(|frame| frame.loose > 0 && !hasty);
                self.dead.extend(failed.map(|frame| (column + 1, frame.sets)));
                dead_ends += 1;
                continue;
            }
            frame.digit = match way {
                _ if column < random => {
                    let first = rng.u32(..self.base);
                    (frame.open.rotate_right(first).trailing_zeros() + first) % 16
                }
                Way::Up => frame.open.trailing_zeros(),
                Way::Down => frame.open.ilog2(),
            } as u8;
            frame.open &= !(1 << frame.digit);
            let factors = self.factors.iter().zip(&frame.sets);
            let below = (column, factors.map(|(f, s)| f.before(s, column, frame.digit)).collect());
            if self.dead.is_empty() || !self.dead.contains(&below) {
                let strays = frame.loose > 0 || frame.digit != bound(column);
                entered = Some((below.1, frame.loose + usize::from(strays)));
            }
        }
    }
}
