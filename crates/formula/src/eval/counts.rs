//! The counts of large loops, which may depend on parameters.
//!
//! With a parameter `t`, one derivative stands for those at `t = 0, 1, 2, …`, as long as each
//! comparison of counts comes out as it does at 0.
//!
//! Invariant: a result relies on the order of two counts only through [`Assumptions`].

use sigmastar_base::ops::{BitTest, UnsignedAbs};
use sigmastar_base::{IBig, UBig};

/// A parameter. None is used twice, so a cached derivative has its assumptions on record.
pub type Parameter = u64;

/// A constant plus multiples of parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Count {
    /// The value where all parameters are 0.
    pub base: IBig,
    /// Ascending by parameter; no factor is 0.
    slopes: Vec<(Parameter, IBig)>,
}

impl Count {
    pub fn new(base: impl Into<IBig>) -> Count {
        Count { base: base.into(), slopes: Vec::new() }
    }

    pub fn plus(&self, constant: impl Into<IBig>) -> Count {
        Count { base: &self.base + constant.into(), slopes: self.slopes.clone() }
    }

    fn minus(&self, other: &Count) -> Count {
        let mut difference = self.plus(-&other.base);
        for (parameter, slope) in &other.slopes {
            difference.add_slope(*parameter, -slope);
        }
        difference
    }

    fn add_slope(&mut self, parameter: Parameter, slope: IBig) {
        let slope = self.take_slope(parameter) + slope;
        if !slope.is_zero() {
            let index = self.slopes.partition_point(|own| own.0 < parameter);
            self.slopes.insert(index, (parameter, slope));
        }
    }

    fn take_slope(&mut self, parameter: Parameter) -> IBig {
        let index = self.slopes.iter().position(|own| own.0 == parameter);
        index.map_or(IBig::ZERO, |index| self.slopes.remove(index).1)
    }

    fn is_multiple_of(&self, step: u64) -> bool {
        let mut factors = self.slopes.iter().map(|own| &own.1).chain([&self.base]);
        step == 1 || factors.all(|factor| (factor % IBig::from(step)).is_zero())
    }

    /// The count that goes on from `self` as `before` led to it, once for each unit of `t`.
    fn extrapolated(&self, before: &Count, t: Parameter) -> Option<Count> {
        let (change, mut count) = (self.minus(before), self.clone());
        count.add_slope(t, change.base);
        change.slopes.is_empty().then_some(count)
    }

    /// With `value` for `t`; with `t + value` if it `stays`.
    fn at(&self, t: Parameter, value: &UBig, stays: bool) -> Count {
        let mut count = self.clone();
        let slope = count.take_slope(t);
        count.base += &slope * value;
        if stays {
            count.add_slope(t, slope);
        }
        count
    }
}

/// The counts `lo`, `lo + step`, and so on up to `hi`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Counts {
    pub lo: Count,
    /// A member.
    pub hi: Option<Count>,
    /// 1 if there is one member, or no last one.
    pub step: u64,
}

impl Counts {
    pub fn new(lo: Count, hi: Option<Count>, step: u64) -> Counts {
        let step = if hi.as_ref() == Some(&lo) { 1 } else { step };
        Counts { lo, hi, step }
    }

    fn is_single(&self) -> bool {
        self.hi.as_ref() == Some(&self.lo)
    }

    /// The machine words that the largest count takes beyond the first.
    pub fn words(&self) -> usize {
        self.hi.as_ref().unwrap_or(&self.lo).base.bit_len() / 64
    }

    /// What is left after one round.
    pub fn after_round(&self, assumed: &mut Assumptions) -> Counts {
        let lo = if assumed.is_zero(&self.lo) { Count::new(self.step) } else { self.lo.clone() };
        Counts::new(lo.plus(-1), self.hi.as_ref().map(|hi| hi.plus(-1)), self.step)
    }

    /// True only if every member of `other` is one of these.
    pub fn covers(&self, other: &Counts, assumed: &mut Assumptions) -> bool {
        let ends_later = |assumed: &mut Assumptions| match (&self.hi, &other.hi) {
            (Some(own), Some(other)) => assumed.at_most(other, own),
            (own, _) => own.is_none(),
        };
        self.lo.base <= other.lo.base
            && (other.is_single() || other.step.is_multiple_of(self.step))
            && other.lo.minus(&self.lo).is_multiple_of(self.step)
            && ends_later(assumed)
            && assumed.at_most(&self.lo, &other.lo)
    }

    /// The members of both, if `next` lies within these or continues them at a distance of `step`.
    pub fn joined(&self, next: &Counts, step: u64, assumed: &mut Assumptions) -> Option<Counts> {
        if self.covers(next, assumed) {
            return Some(self.clone());
        }
        let hi = self.hi.as_ref()?;
        let step = if next.hi.is_none() { 1 } else { step };
        let continues = [self, next].iter().all(|own| own.is_single() || own.step == step)
            && next.lo.minus(&self.lo).is_multiple_of(step)
            && assumed.at_most(&next.lo, &hi.plus(step))
            && assumed.at_most(&self.lo, &next.lo)
            && next.hi.as_ref().is_none_or(|last| assumed.at_most(hi, last));
        continues.then(|| Counts::new(self.lo.clone(), next.hi.clone(), step))
    }

    /// The same members in progressions of this `step`, where they can be written so.
    pub fn strands(&self, step: u64) -> Vec<Counts> {
        let is_constant = |hi: &&Count| hi.slopes.is_empty() && self.lo.slopes.is_empty();
        let Some(hi) =
            self.hi.as_ref().filter(is_constant).filter(|_| step.is_multiple_of(self.step))
        else {
            return vec![self.clone()];
        };
        let starts = (0..step / self.step).map(|index| self.lo.plus(index * self.step));
        let strand = |lo: Count| {
            let last = hi.plus(-((&hi.base - &lo.base) % IBig::from(step)));
            Counts::new(lo, Some(last), step)
        };
        starts.take_while(|lo| lo.base <= hi.base).map(strand).collect()
    }

    /// The counts that go on from these as `before` led to them, once for each unit of `t`.
    pub fn extrapolated(&self, before: &Counts, t: Parameter) -> Option<Counts> {
        let lo = self.lo.extrapolated(&before.lo, t)?;
        let hi = match (&self.hi, &before.hi) {
            (Some(hi), Some(before)) => Some(hi.extrapolated(before, t)?),
            (None, None) => None,
            _ => return None,
        };
        let is_member = hi.as_ref().is_none_or(|hi| hi.minus(&lo).is_multiple_of(self.step));
        is_member.then(|| Counts::new(lo, hi, self.step))
    }

    /// With `value` for `t`; with `t + value` if it `stays`.
    pub fn at(&self, t: Parameter, value: &UBig, stays: bool) -> Counts {
        let hi = self.hi.as_ref().map(|hi| hi.at(t, value, stays));
        Counts::new(self.lo.at(t, value, stays), hi, self.step)
    }
}

/// What the derivatives taken so far rely on: counts with parameters, none of which is negative.
#[derive(Default)]
pub struct Assumptions {
    not_negative: Vec<Count>,
    parameters: Parameter,
}

/// A parameter, and where the assumptions about it start.
#[derive(Clone, Copy)]
pub struct Scope {
    pub parameter: Parameter,
    start: usize,
}

impl Assumptions {
    /// Whether `a <= b` where all parameters are 0. If so, it is assumed from now on.
    pub fn at_most(&mut self, a: &Count, b: &Count) -> bool {
        let holds = a.base <= b.base;
        if holds {
            self.require_order(a, b);
        }
        holds
    }

    /// Assumes `a <= b`. If that fails where all parameters are 0, they have no values left.
    pub fn require_order(&mut self, a: &Count, b: &Count) {
        if a.slopes != b.slopes {
            self.not_negative.push(b.minus(a));
        }
    }

    /// Whether `count` is 0 rather than positive. Either is assumed from now on.
    pub fn is_zero(&mut self, count: &Count) -> bool {
        let is_zero = !self.at_most(&Count::new(1), count);
        if is_zero {
            self.require_order(count, &Count::new(0));
            self.require_order(&Count::new(0), count);
        }
        is_zero
    }

    /// A new parameter. Scopes are closed in the opposite order.
    pub fn open(&mut self) -> Scope {
        self.parameters += 1;
        Scope { parameter: self.parameters, start: self.not_negative.len() }
    }

    /// For how many values of the parameter, from 0 on and at most `most`, all assumptions hold.
    pub fn values(&self, scope: Scope, most: UBig) -> UBig {
        let limit = |count: &Count| {
            if count.base < IBig::ZERO {
                return Some(UBig::ZERO);
            }
            let (_, slope) = count.slopes.iter().find(|own| own.0 == scope.parameter)?;
            let fall = UBig::try_from(-slope).ok()?;
            Some((&count.base).unsigned_abs() / fall + 1u8)
        };
        self.not_negative[scope.start..].iter().filter_map(limit).fold(most, UBig::min)
    }

    /// Leaves what the other parameters must meet if this one took the values up to `last`.
    pub fn close(&mut self, scope: Scope, last: &UBig) {
        for mut count in self.not_negative.split_off(scope.start) {
            let slope = count.take_slope(scope.parameter);
            count.base += slope.min(IBig::ZERO) * last;
            if !count.slopes.is_empty() {
                self.not_negative.push(count);
            }
        }
    }
}
