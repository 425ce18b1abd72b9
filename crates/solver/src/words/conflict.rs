//! Why a set of literals has no solution, and the lemma that says so.
//!
//! Invariant: where the literals and conditions of a conflict hold, one of its escapes does. In the
//! current round the former are true and the latter false.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::Stop;
use sigmastar_regex::{Class, Lengths, Progression, Re, UNBOUNDED};

use crate::expr::{Exprs, Id};
use crate::lemma::Lemma;
use crate::round::Round;
use crate::rules::Schema;
use crate::tuning::{ATTEMPT_STEPS, MAX_CONDITIONS_PER_ATOM};

/// A node of [`Reasons`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Reason(u32);

impl Reason {
    pub const NONE: Reason = Reason(0);
}

enum Node {
    None,
    Literal(usize),
    /// This sum is at most zero.
    Condition(Linear),
    Both(Reason, Reason),
}

/// Sets of premises, shared as a graph so that joining two costs nothing.
pub struct Reasons(Vec<Node>);

impl Reasons {
    pub fn new() -> Self {
        Reasons(vec![Node::None])
    }

    fn push(&mut self, node: Node) -> Reason {
        self.0.push(node);
        Reason(self.0.len() as u32 - 1)
    }

    pub fn literal(&mut self, index: usize) -> Reason {
        self.push(Node::Literal(index))
    }

    pub fn both(&mut self, a: Reason, b: Reason) -> Reason {
        match (a, b) {
            (Reason::NONE, only) | (only, Reason::NONE) => only,
            _ if a == b => a,
            _ => self.push(Node::Both(a, b)),
        }
    }

    /// `reason`, and that `sum <= 0`.
    pub fn at_most_zero(&mut self, reason: Reason, sum: Linear) -> Reason {
        if sum.as_constant().is_some() {
            return reason;
        }
        let condition = self.push(Node::Condition(sum));
        self.both(reason, condition)
    }

    /// `reason`, and that `sum = 0`.
    pub fn zero(&mut self, reason: Reason, sum: Linear) -> Reason {
        let reason = self.at_most_zero(reason, -&sum);
        self.at_most_zero(reason, sum)
    }

    pub fn conflict(&self, reason: Reason, escapes: Vec<Escape>) -> Conflict {
        let mut conflict = Conflict { literals: Vec::new(), conditions: Vec::new(), escapes };
        let (mut stack, mut seen) = (vec![reason], FxHashSet::default());
        while let Some(reason) = stack.pop() {
            match &self.0[reason.0 as usize] {
                _ if !seen.insert(reason) => {}
                Node::None => {}
                Node::Literal(index) => conflict.literals.push(*index),
                Node::Condition(sum) => conflict.conditions.push(sum.clone()),
                Node::Both(a, b) => stack.extend([a, b]),
            }
        }
        conflict.literals.sort_unstable();
        conflict.literals.dedup();
        conflict
    }

    pub fn fail(&self, reason: Reason, escapes: Vec<Escape>) -> Failure {
        Failure::Conflicts(vec![self.conflict(reason, escapes)])
    }
}

/// A way out of a conflict.
#[derive(Clone)]
pub enum Escape {
    /// The sum is the length of a word of one of the languages.
    Length(Linear, Vec<Re>),
    /// The sum is a character of the class.
    Code(Linear, Class),
    Holds(Id),
}

pub struct Conflict {
    /// Positions in the round's literals.
    pub literals: Vec<usize>,
    /// Sums that are at most zero.
    pub conditions: Vec<Linear>,
    pub escapes: Vec<Escape>,
}

pub enum Failure {
    Stopped(Stop),
    /// At least one.
    Conflicts(Vec<Conflict>),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        Failure::Stopped(stop)
    }
}

impl Failure {
    pub fn ignore_conflicts<T>(result: Result<T, Failure>) -> Result<Option<T>, Stop> {
        match result {
            Err(Failure::Stopped(stop)) => Err(stop),
            other => Ok(other.ok()),
        }
    }
}

impl Conflict {
    pub fn depends_on_lengths(&self) -> bool {
        !self.conditions.is_empty() || !self.escapes.is_empty()
    }

    pub fn lemma(self, exprs: &mut Exprs, round: &Round, schema: Schema) -> Result<Lemma, Stop> {
        let mut premises: Vec<Id> =
            self.literals.iter().map(|&index| round.literals[index].prop).collect();
        // Of the bounds on one linear form, the tightest says it all.
        let mut tightest: FxHashMap<Linear, Int> = FxHashMap::default();
        for sum in self.conditions {
            exprs.budget.spend(4)?;
            let offset =
                tightest.entry(sum.plus(-sum.offset())).or_insert_with(|| sum.offset().clone());
            *offset = sum.offset().max(offset).clone();
        }
        // A long chain of conditions allows little more than the present values, which say it cheaply.
        let atoms: FxHashSet<Var> =
            tightest.keys().flat_map(Linear::terms).map(|term| term.0).collect();
        if tightest.len() > MAX_CONDITIONS_PER_ATOM * (atoms.len() + 1) {
            let sides = atoms.into_iter().flat_map(|atom| [Linear::var(atom), -&Linear::var(atom)]);
            tightest = sides
                .map(|form| (-round.value(&form), form))
                .map(|(offset, form)| (form, offset))
                .collect();
        }
        premises.extend(
            tightest.into_iter().map(|(form, offset)| exprs.at_most_zero(form.plus(offset))),
        );
        let mut conclusions = Vec::new();
        for escape in self.escapes {
            match escape {
                Escape::Holds(prop) => conclusions.push(prop),
                Escape::Code(code, class) => {
                    let ranges = exprs.regexes.classes.ranges(class);
                    conclusions
                        .extend(ranges.into_iter().map(|(lo, hi)| exprs.between(&code, lo, hi)));
                }
                Escape::Length(len, languages) => {
                    other_lengths(exprs, round, &len, &languages, &mut conclusions)?
                }
            }
        }
        for props in [&mut premises, &mut conclusions] {
            props.sort_unstable();
            props.dedup();
        }
        Ok(Lemma { schema, premises, conclusions })
    }
}

/// Pushes formulas, all false now, of which one holds if `len` is a length of one of `languages`.
fn other_lengths(
    exprs: &mut Exprs,
    round: &Round,
    len: &Linear,
    languages: &[Re],
    conclusions: &mut Vec<Id>,
) -> Result<(), Stop> {
    let (budget, now) = (exprs.budget, round.value(len));
    let mut parts: Vec<Progression> = Vec::new();
    for &language in languages {
        let least = exprs.regexes.least_len(language, budget)?;
        if least > exprs.regexes.min_len(language) && now < least.into() {
            conclusions.push(exprs.at_least(len, least));
            continue;
        }
        // The exact set may be costly, but the steps for it grow, so it is reached in the end.
        let steps = ATTEMPT_STEPS.saturating_mul(round.number.saturating_pow(2));
        if let Some(lengths) = budget.turn(steps, || exprs.regexes.lengths(language, budget))? {
            parts.extend_from_slice(lengths.parts());
            continue;
        }
        let (min, max) = (exprs.regexes.min_len(language), exprs.regexes.max_len(language));
        conclusions.push(exprs.at_least(len, Int::from(min).max(&now + &Int::ONE)));
        let below = &now - &Int::ONE;
        if below >= min.into() {
            conclusions.push(
                exprs.at_most(len, if max == UNBOUNDED { below } else { below.min(max.into()) }),
            );
        }
    }
    // Outside a progression's span a bound is enough; only within it does the residue matter.
    let (mut below, mut above) = (None, None);
    for part in Lengths::of(parts, budget)?.parts() {
        let int = |n: &sigmastar_base::UBig| Int::from(n.clone());
        let (start, step, last) = (int(part.start()), int(part.step()), part.last().map(int));
        if start > now {
            above = Some(above.map_or(start.clone(), |above: Int| above.min(start)));
        } else if last.as_ref().is_some_and(|last| *last < now) {
            below = below.max(last);
        } else {
            let residue = exprs.remainder(len, Linear::constant(step.clone()));
            let mut within = vec![
                exprs.eq(&residue, &Linear::constant(start.mod_floor(&step))),
                exprs.at_least(len, start),
            ];
            within.extend(last.map(|last| exprs.at_most(len, last)));
            conclusions.push(exprs.and(&within));
        }
    }
    conclusions.extend(below.map(|below| exprs.at_most(len, below)));
    conclusions.extend(above.map(|above| exprs.at_least(len, above)));
    Ok(())
}
