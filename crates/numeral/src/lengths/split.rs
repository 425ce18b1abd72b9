//! Choosing the predicate on which a cell is split.
//!
//! Invariant: the parts of a split cover the cell, and each settles something more. The predicate
//! is at most a constant factor larger than the simplest that tells the words from their lengths.

use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;

use super::cell::{Cell, Form, spare};
use super::neighbours;
use super::search::{Candidate, Point, Search, is_zero};

/// A bound that holds anyway is taken this far beyond twice the one that was needed, so that the
/// words grow long enough to have cycles.
const HEADROOM: i64 = 8;
/// A predicate that fails only together with others counts as this many times as large.
const JOINT_PENALTY: u64 = 3;

#[derive(Clone)]
pub(super) enum Split {
    /// The form is at most the first number, or above it. The second is further from the words,
    /// and is taken instead if the form is beyond it anyway.
    Bound(Form, i64, i64),
    /// By the residue of a length for this multiple of its present modulus.
    Residue(usize, u64),
    /// A length is below this, or else it is measured.
    Magnitude(usize, u64),
    /// The progressions of a length set are halved.
    Parts(usize),
    /// The head of a shift is at most this, or above it.
    Head(usize, Int),
}

/// A split, after the size of its predicate.
pub(super) type Choice = (u64, Split);

impl Split {
    /// Those parts of `cell` that arithmetic allows.
    pub fn parts(&self, search: &Search, cell: &Cell) -> Result<Vec<Cell>, Stop> {
        if let Split::Bound(form, near, far) = *self
            && near != far
        {
            let further = Split::Bound(form, far, far);
            let behind = further.part(cell.clone(), u64::from(far < near));
            if !behind.is_possible(search)? {
                return Ok(vec![further.part(cell.clone(), u64::from(far > near))]);
            }
        }
        let count = match *self {
            Split::Residue(at, modulus) => modulus / cell.settled[at].modulus,
            _ => 2,
        };
        let mut parts = Vec::new();
        for number in 0..count {
            let part = self.part(cell.clone(), number);
            parts.extend(part.is_possible(search)?.then_some(part));
        }
        Ok(parts)
    }

    fn part(&self, mut cell: Cell, number: u64) -> Cell {
        let first = number == 0;
        match *self {
            Split::Bound(form, bound, _) => {
                let bounds = cell.bounds.entry(form).or_default();
                if first { bounds.lower(bound) } else { bounds.raise(bound + 1) }
            }
            Split::Residue(at, modulus) => {
                let settled = &mut cell.settled[at];
                settled.residue += number * settled.modulus;
                settled.modulus = modulus;
            }
            Split::Magnitude(at, least) => {
                cell.settled[at].measured |= !first;
                let below = least as i64 - 1;
                return Split::Bound(Form::Length(at), below, below).part(cell, number);
            }
            Split::Parts(set) => {
                let parts = &mut cell.parts[set];
                let middle = parts.start.midpoint(parts.end);
                *parts = if first { parts.start..middle } else { middle..parts.end };
            }
            Split::Head(shift, ref bound) => {
                let (bounds, splits) = &mut cell.heads[shift];
                if first {
                    bounds.lower(bound.clone())
                } else {
                    bounds.raise(bound + Int::ONE)
                }
                *splits += 1;
            }
        }
        cell
    }
}

/// The split of a length set that `point` breaks.
pub(super) fn by_length_set(search: &Search, point: &Point) -> Option<Split> {
    let broken = search.system.length_sets.iter().position(|set| {
        let length = point.value(&set.length);
        neighbours(&set.parts, &length)[0] != Some(length)
    });
    broken.map(Split::Parts)
}

/// The split that comes nearest to fixing a factor of a shift which the candidate breaks.
pub(super) fn by_shift(
    search: &Search,
    cell: &Cell,
    candidate: &Candidate,
    point: &Point,
) -> Option<Choice> {
    let words = &candidate.words;
    let value = |sum: &Linear| point.value(sum) + words.values.value(sum) - sum.offset();
    let mut choices = Vec::new();
    for (at, shift) in search.system.shifts.iter().enumerate() {
        let (power, head) = (search.power_of(at), value(&shift.head));
        let product = &head * value(&search.numerals[power].value.into());
        if value(&shift.shifted) == product {
            continue;
        }
        let (form, size) = (Form::Length(power), head.bits() as u64 + cell.heads[at].1);
        let digits = form.of(words);
        let bound = digits - i64::from(cell.bounds[&form].max == Some(digits));
        choices.push((digits.unsigned_abs(), Split::Bound(form, bound, bound)));
        let bound = if value(&shift.shifted) < product { head - Int::ONE } else { head };
        choices.push((2 * size, Split::Head(at, bound)));
    }
    choices.into_iter().min_by_key(|choice| choice.0)
}

/// A simple predicate on which no lengths that fit the candidate's values agree with its words.
pub(super) fn by_length(
    search: &Search,
    cell: &Cell,
    candidate: &Candidate,
) -> Result<Option<Choice>, Stop> {
    let walk = Walk { search, cell, candidate };
    let forms: Vec<Form> = Form::all(search.numerals.len()).collect();
    let mut point = candidate.point.clone();
    let Some((size, split)) = walk.until_failure(&forms, &mut point, u64::MAX)? else {
        return Ok(None);
    };
    // One that fails by itself rules the words out in every part, and leaves other numerals alone.
    let mut best = (JOINT_PENALTY.saturating_mul(size + 1), split);
    for &form in &forms {
        best = walk.until_failure(&[form], &mut point.clone(), best.0)?.unwrap_or(best);
    }
    Ok(Some(best))
}

struct Walk<'w> {
    search: &'w Search<'w>,
    cell: &'w Cell,
    candidate: &'w Candidate,
}

/// A predicate, with the constraints which say that the lengths agree with the words on it.
type Difference = (Choice, Vec<Linear>);

impl Walk<'_> {
    /// Moves `point` to agree with the words on ever larger predicates of `forms`, below the size
    /// `limit`. Returns the first on which it cannot.
    fn until_failure(
        &self,
        forms: &[Form],
        point: &mut Point,
        limit: u64,
    ) -> Result<Option<Choice>, Stop> {
        let mut agreed = Vec::new();
        loop {
            self.search.budget.spend(20 * forms.len())?;
            let differences = forms.iter().flat_map(|&form| self.differences(form, point));
            let simplest = differences.min_by_key(|difference| difference.0.0);
            let Some((choice, agreement)) = simplest.filter(|simplest| simplest.0.0 < limit) else {
                return Ok(None);
            };
            agreed.extend(agreement);
            match self.search.solve_with(&self.candidate.given, &agreed)? {
                Some(next) => *point = next,
                None => return Ok(Some(choice)),
            }
        }
    }

    /// For each kind of predicate on `form`, the simplest on which `point` and the words differ.
    fn differences(&self, form: Form, point: &Point) -> Vec<Difference> {
        let sum = form.sum(self.search);
        let (shown, meant) = (form.of(&self.candidate.words), point.value(&sum));
        if meant == shown.into() {
            return Vec::new();
        }
        let mut differences = vec![bound(form, &sum, shown, &meant)];
        if let Form::Length(at) = form {
            differences.extend(self.residue(at, &sum, shown, &meant));
            differences.extend(self.magnitude(at, &sum, shown, &meant));
        }
        differences
    }

    fn residue(&self, at: usize, length: &Linear, shown: i64, meant: &Int) -> Option<Difference> {
        let (excess, old) = (meant - Int::from(shown), Int::from(self.cell.settled[at].modulus));
        let least = (2u64..).map(Int::from).find(|modulus| !excess.mod_floor(modulus).is_zero())?;
        let modulus = (&old * &least).div_floor(&old.gcd(&least)).to_u64()?;
        let multiple = Linear::var(self.search.fresh()).scaled(&least).plus(shown);
        Some((
            (modulus.checked_mul(2)?, Split::Residue(at, modulus)),
            is_zero(length - &multiple).into(),
        ))
    }

    fn magnitude(&self, at: usize, length: &Linear, shown: i64, meant: &Int) -> Option<Difference> {
        let search = self.search;
        let digits = (0..=shown as usize).find(|&digits| search.power(digits) > *meant);
        let left = digits.map(|digits| shown as u64 - digits as u64);
        let least = (0..=shown as u64).find(|&least| Some(spare(search, least)) > left)?;
        let most = search.power((shown as u64 - spare(search, least)) as usize) - Int::ONE;
        Some(((2 * least, Split::Magnitude(at, least)), vec![length.plus(-most)]))
    }
}

/// A bound between the two values of a form, which is at most twice as far from 0 as it must be.
fn bound(form: Form, sum: &Linear, shown: i64, meant: &Int) -> Difference {
    let reach = Int::from(2 * shown.abs() + HEADROOM);
    let meant = meant.clone().clamp(-&reach, reach).to_i64().unwrap_or_default();
    let (low, high) = (shown.min(meant), shown.max(meant) - 1);
    let least = 0.clamp(low, high);
    let bound = least + least.signum() * least.abs().min((high - low) / 2);
    let far = if meant > shown { high } else { low };
    let agreement = if meant > shown { sum.plus(-bound) } else { (-sum).plus(bound + 1) };
    ((least.unsigned_abs() + 1, Split::Bound(form, bound, far)), vec![agreement])
}
