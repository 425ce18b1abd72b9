//! The synchronous automaton of a group of tracks and rows.
//!
//! A step reads one digit of one track, so a column of `n` digits takes `n` steps and its
//! `base^n` choices merge on the way. For each row a configuration holds a *target*: what the sum
//! over the rests of its variables must be at most, be close below, or be congruent to. A digit is
//! subtracted from the target, which is divided by the base once the row's last track is read.
//! Targets shrink to the size of the coefficients, so there are finitely many configurations.
//!
//! For a gap it holds by how many digits the one word may still outgrow the other.
//!
//! A configuration is a row of integers. The first `exact` say where it is; in each of the others,
//! a larger value accepts all that a smaller one does.

use sigmastar_arith::{Int, Var};
use sigmastar_base::{Budget, Stop};

use crate::align::align;
use crate::row::{Row, Test, inverse};
use crate::track::{BOUND_DIGITS, ENDED, START, State, Track};

pub(crate) struct Lane<'a> {
    pub var: Var,
    pub delay: u64,
    track: &'a Track<'a>,
    /// The checks that mention it, with its coefficient.
    checks: Vec<(usize, Int)>,
    /// Whether a gap mentions it, so that it matters where its word ends.
    pub measured: bool,
}

struct Gap {
    /// The cell of the slack.
    cell: usize,
    longer: usize,
    shorter: usize,
}

/// The division of a congruence by the base, at one column.
struct Stage {
    /// The factor that the base shares with the modulus, and what is left of the modulus.
    common: Int,
    modulus: Int,
    /// The inverse of the rest of the base.
    inverse: Int,
}

enum Kind {
    AtMost,
    /// The least allowed sum is in the cell after the target.
    Within,
    /// By column; the last stage repeats.
    Multiple(Vec<Stage>),
}

struct Check {
    kind: Kind,
    /// The cell of the target.
    cell: usize,
    /// Lanes, in order, and coefficients.
    terms: Vec<(usize, Int)>,
}

pub(crate) struct Machine<'a> {
    pub lanes: Vec<Lane<'a>>,
    pub start: Vec<Int>,
    pub exact: usize,
    base: u32,
    checks: Vec<Check>,
    gaps: Vec<Gap>,
    /// From this column on, columns differ only in how near the bounds on lengths are.
    horizon: u64,
    /// The cell that holds minus the column if a length has a maximum, and otherwise the column, up
    /// to the one at which every word is long enough.
    progress: usize,
    long_enough: Option<u64>,
    /// `base^i - 1`, as far as needed.
    nines: Vec<Int>,
}

/// The cell that holds the step, up to the horizon. The lanes' states follow it.
const CLOCK: usize = 0;

impl<'a> Machine<'a> {
    pub fn new(
        base: u32,
        tracks: &[(Var, &'a Track<'a>)],
        rows: &[&Row],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let radix = Int::from(base);
        let (differences, rows): (Vec<&Row>, Vec<&Row>) =
            rows.iter().partition(|row| row.test == Test::Gap);
        let (delays, mut rows) = align(&radix, &rows, budget)?;
        rows.sort_by_key(|row| row.test == Test::AtMost);
        let lane = |&(var, track): &(Var, &'a Track)| {
            let delay = delays.get(&var).copied().unwrap_or(0);
            Lane { var, delay, track, checks: Vec::new(), measured: false }
        };
        let mut lanes: Vec<Lane> = tracks.iter().map(lane).collect();
        let mut start = vec![Int::from(START); 1 + lanes.len()];
        let mut checks = Vec::new();
        for row in &rows {
            let lanes = lanes.iter_mut().enumerate();
            let terms = lanes.filter_map(|(at, lane)| {
                let coefficient = row.sum.coefficient(lane.var)?;
                lane.checks.push((checks.len(), coefficient.clone()));
                Some((at, coefficient.clone()))
            });
            let (terms, cell, target) = (terms.collect(), start.len(), -row.sum.offset());
            let kind = match &row.test {
                Test::AtMost | Test::Gap => Kind::AtMost,
                Test::Within(_) => Kind::Within,
                Test::Multiple(modulus) => Kind::Multiple(stages(modulus, &radix, budget)?),
            };
            start.push(target.clone());
            if let Test::Within(width) = &row.test {
                start.push(target - width);
            }
            checks.push(Check { kind, cell, terms });
        }
        let exact = start.len() - rows.iter().filter(|row| row.test == Test::AtMost).count();
        let mut gaps = Vec::new();
        for row in differences {
            let [longer, shorter] = [Int::ONE, Int::MINUS_ONE].map(|sign| {
                let at = lanes.iter().position(|lane| row.sum.coefficient(lane.var) == Some(&sign));
                at.expect("a gap is a difference of tracks")
            });
            (lanes[longer].measured, lanes[shorter].measured) = (true, true);
            gaps.push(Gap { cell: start.len(), longer, shorter });
            start.push(-row.sum.offset());
        }
        let longest = lanes.iter().filter_map(|lane| lane.track.max_len).max();
        let progress = start.len();
        start.push(Int::ZERO);
        let nines =
            std::iter::successors(Some(Int::ZERO), |n| Some((n + Int::ONE) * &radix - Int::ONE));
        let nines =
            nines.take(1 + longest.unwrap_or(0).min(BOUND_DIGITS as u64) as usize).collect();
        let ready = lanes.iter().map(|lane| lane.delay.saturating_add(lane.track.min_len)).max();
        let long_enough = ready.filter(|_| longest.is_none());
        let waits = lanes.iter().map(|lane| lane.delay).chain(ready.filter(|_| longest.is_some()));
        let settles = checks.iter().map(|check| match &check.kind {
            Kind::Multiple(stages) => stages.len() as u64 - 1,
            _ => 0,
        });
        let horizon = waits.chain(settles).max().unwrap_or(0);
        Ok(Self { lanes, start, exact, base, checks, gaps, horizon, progress, long_enough, nines })
    }

    /// The column and the lane that are read at `step`.
    pub fn position(&self, step: u64) -> (u64, usize) {
        (step / self.lanes.len() as u64, (step % self.lanes.len() as u64) as usize)
    }

    fn state(&self, cells: &[Int], lane: usize) -> (usize, &'a State) {
        let at = cells[1 + lane].to_usize().expect("the cell holds a state");
        (at, &self.lanes[lane].track.states[at])
    }

    /// The rest of a lane, if its word may end before `column`.
    pub fn end(&self, cells: &[Int], lane: usize, column: u64) -> Option<&'a Int> {
        let long_enough =
            column.saturating_sub(self.lanes[lane].delay) >= self.lanes[lane].track.min_len;
        self.state(cells, lane).1.end.as_ref().filter(|_| long_enough)
    }

    pub fn accepts(&self, cells: &[Int], step: u64) -> bool {
        let (column, lane) = self.position(step);
        let end = |lane| self.end(cells, lane, column);
        if lane != 0 || (0..self.lanes.len()).any(|lane| end(lane).is_none()) {
            return false;
        }
        if self.gaps.iter().any(|gap| cells[gap.cell].is_negative()) {
            return false;
        }
        self.checks.iter().all(|check| {
            let sum: Int = check.terms.iter().filter_map(|(lane, c)| Some(end(*lane)? * c)).sum();
            let target = &cells[check.cell];
            match &check.kind {
                Kind::AtMost => sum <= *target,
                Kind::Within => sum <= *target && sum >= cells[check.cell + 1],
                Kind::Multiple(stages) => {
                    let stage = stage(stages, column);
                    target.mod_floor(&(&stage.common * &stage.modulus)).is_zero()
                }
            }
        })
    }

    /// Calls `visit` with each digit that can be read at `step`, and the configuration after it.
    /// There is no digit before or after a word. Returns the number of digits tried.
    pub fn successors(
        &self,
        cells: &[Int],
        step: u64,
        next: &mut [Int],
        mut visit: impl FnMut(Option<u8>, &[Int]),
    ) -> usize {
        let (column, at) = self.position(step);
        let lane = &self.lanes[at];
        let (from, state) = self.state(cells, at);
        let len = column.checked_sub(lane.delay);
        let (wait, edges) = match len {
            None => (Some((1, from)), &[][..]),
            Some(_) => {
                let ends = (lane.measured || !state.idles) && self.end(cells, at, column).is_some();
                (ends.then_some((1, ENDED)), &state.edges[..])
            }
        };
        let fits = |&&(_, to): &&(u16, usize)| {
            let least = len.unwrap_or(0) + 1 + lane.track.states[to].distance;
            lane.track.max_len.is_none_or(|max| least <= max)
        };
        let (next_column, next_lane) = self.position(step + 1);
        let clock = next_column.min(self.horizon) * self.lanes.len() as u64 + next_lane as u64;
        let mut tried = 0;
        for &(digits, to) in wait.iter().chain(edges.iter().filter(fits)) {
            for digit in (0..self.base as u8).filter(|digit| digits >> digit & 1 == 1) {
                tried += 1;
                next.clone_from_slice(cells);
                (next[CLOCK], next[1 + at]) = (clock.into(), to.into());
                next[self.progress] = match self.long_enough {
                    Some(ready) => next_column.min(ready).into(),
                    None => -Int::from(next_column),
                };
                let within = len.is_some() && to != ENDED;
                if (!lane.measured || self.measure(next, at, within))
                    && self.subtract(next, at, column, digit)
                {
                    visit(within.then_some(digit), next);
                }
            }
        }
        tried
    }

    /// Counts a step of `lane` in the gaps; false if one can no longer be met.
    fn measure(&self, cells: &mut [Int], lane: usize, within: bool) -> bool {
        self.gaps.iter().all(|gap| {
            let change = i64::from(gap.shorter == lane) - i64::from(gap.longer == lane);
            cells[gap.cell] += Int::from(if within { change } else { 0 });
            if self.state(cells, gap.longer).0 == ENDED && cells[gap.cell].is_positive() {
                cells[gap.cell] = Int::ZERO;
            }
            self.state(cells, gap.shorter).0 != ENDED || !cells[gap.cell].is_negative()
        })
    }

    /// Takes a digit of `lane` off the targets; false if one can no longer be met.
    fn subtract(&self, cells: &mut [Int], lane: usize, column: u64, digit: u8) -> bool {
        self.lanes[lane].checks.iter().all(|(check, coefficient)| {
            let check = &self.checks[*check];
            let weight = coefficient * Int::from(digit);
            if matches!(check.kind, Kind::Within) {
                cells[check.cell + 1] -= &weight;
            }
            cells[check.cell] -= weight;
            check.terms.last().is_some_and(|last| last.0 != lane)
                || self.carry(cells, check, column)
        })
    }

    /// Divides a target by the base, and clips it to the sums that are still possible.
    fn carry(&self, cells: &mut [Int], check: &Check, column: u64) -> bool {
        let (cell, base) = (check.cell, Int::from(self.base));
        if let Kind::Multiple(stages) = &check.kind {
            let stage = stage(stages, column);
            let (quotient, remainder) = cells[cell].div_mod_floor(&stage.common);
            cells[cell] = (quotient * &stage.inverse).mod_floor(&stage.modulus);
            return remainder.is_zero();
        }
        let mut high = cells[cell].div_floor(&base);
        let mut low = matches!(check.kind, Kind::Within).then(|| cells[cell + 1].div_ceil(&base));
        if low.as_ref().is_some_and(|low| *low > high) {
            return false;
        }
        if let Some(most) = self.extreme(cells, check, column + 1, true) {
            high = high.min(most);
        }
        let least = self.extreme(cells, check, column + 1, false);
        let possible = low.iter().chain(&least).all(|low| *low <= high);
        if low.is_some() {
            low = low.max(least);
        }
        cells[cell] = high;
        low.into_iter().for_each(|low| cells[cell + 1] = low);
        possible
    }

    /// The largest or smallest sum of a check over the digits from `column` on.
    fn extreme(&self, cells: &[Int], check: &Check, column: u64, largest: bool) -> Option<Int> {
        let terms = check.terms.iter().map(|(at, coefficient)| {
            let (lane, state) = (&self.lanes[*at], self.state(cells, *at).1);
            if coefficient.is_negative() == largest {
                return Some(state.least.as_ref()? * coefficient);
            }
            let len = column.checked_sub(lane.delay)?;
            let room =
                lane.track.max_len.and_then(|max| usize::try_from(max.saturating_sub(len)).ok());
            let by_length = room.and_then(|room| self.nines.get(room));
            Some(state.most.iter().chain(by_length).min()? * coefficient)
        });
        terms.sum()
    }

    /// A guess at the work that is left: the digits that each lane and each target still need.
    /// It overrates them, so that the search dives, and prefers small carries.
    pub fn estimate(&self, cells: &[Int], step: u64) -> u64 {
        let (column, reading) = self.position(step);
        let lanes = self.lanes.iter().enumerate().map(|(at, lane)| {
            let column = column + u64::from(at < reading);
            let distance = self.state(cells, at).1.distance;
            let by_state = distance.saturating_add(lane.delay.saturating_sub(column));
            by_state.max(lane.delay.saturating_add(lane.track.min_len).saturating_sub(column))
        });
        let targets = self.checks.iter().map(|check| match (&check.kind, &cells[check.cell]) {
            (_, target) if target.is_negative() => self.digits(target),
            (Kind::Multiple(_), target) => self.digits(target),
            (Kind::Within, _) if cells[check.cell + 1].is_positive() => {
                self.digits(&cells[check.cell + 1])
            }
            _ => 0,
        });
        let gaps = self.gaps.iter().map(|gap| (-&cells[gap.cell]).to_u64().unwrap_or(0));
        let (most, total) =
            lanes.chain(targets).chain(gaps).fold((0, 0), |(most, total): (u64, u64), need| {
                (most.max(need), total.saturating_add(need))
            });
        let carries = self.checks.iter().map(|check| self.digits(&cells[check.cell]).min(3));
        most.saturating_add(total).saturating_mul(2).saturating_add(carries.sum())
    }

    /// About the number of digits of `value`.
    fn digits(&self, value: &Int) -> u64 {
        match value.to_i64().map(i64::unsigned_abs) {
            Some(small) => small.checked_ilog(self.base.into()).map_or(0, |log| u64::from(log) + 1),
            None => (value.bits() as f64 / f64::from(self.base).log2()) as u64 + 1,
        }
    }
}

fn stage(stages: &[Stage], column: u64) -> &Stage {
    &stages[column.min(stages.len() as u64 - 1) as usize]
}

/// `base * rest ≡ target (mod m)` needs `g = gcd(base, m)` to divide the target, and then says
/// `rest ≡ target / g * (base / g)^-1 (mod m / g)`.
fn stages(modulus: &Int, base: &Int, budget: &Budget) -> Result<Vec<Stage>, Stop> {
    let mut stages: Vec<Stage> = Vec::new();
    while stages.last().is_none_or(|stage| !stage.common.is_one()) {
        let modulus = stages.last().map_or(modulus, |stage| &stage.modulus);
        budget.spend(10 + modulus.bits() / 16)?;
        let common = modulus.gcd(base);
        let modulus = modulus.div_floor(&common);
        let inverse = inverse(&base.div_floor(&common), &modulus).expect("they are coprime");
        stages.push(Stage { common, modulus, inverse });
    }
    Ok(stages)
}
