//! The integers that a quantified variable must be run through.
//!
//! The linear comparisons that it stands in cut the integers into stretches, and each is first tried
//! as a whole. So do the ends of the strings that it is a position in.
//!
//! Invariant: within a stretch, each of those comparisons has one outcome.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{IBig, Stop};

use super::Evaluator;
use crate::{Node, Op, Sort, Term, Value};

/// What is known of a variable that stands for many values at once.
#[derive(Default)]
pub(super) struct Generic {
    /// How the two sides of some comparisons are ordered.
    pub orders: FxHashMap<[Term; 2], Ordering>,
    /// Pairs of a string and a position that lies outside it.
    pub outside: FxHashSet<[Term; 2]>,
    /// Whether it may be a point at which it is looked up, or a value that it is compared with.
    pub may_meet: bool,
}

/// Neighbouring integers, as one case.
pub(super) struct Stretch {
    /// One of them: the least, if there is one.
    pub first: IBig,
    /// The greatest, if there are finitely many.
    pub last: Option<IBig>,
    pub generic: Rc<Generic>,
}

#[derive(Default)]
struct Linear {
    comparisons: Vec<[Term; 2]>,
    /// Strings, each with a position that is looked at.
    positions: Vec<[Term; 2]>,
}

/// A linear function of the variable.
struct Line {
    start: IBig,
    slope: IBig,
}

impl Line {
    /// The one with these values at 0 and 1.
    fn through(start: IBig, next: IBig) -> Self {
        Self { slope: next - &start, start }
    }

    fn at(&self, point: &IBig) -> IBig {
        &self.start + &self.slope * point
    }

    /// The integers around where it crosses `level`. The division rounds towards 0.
    fn near(&self, level: &IBig) -> impl Iterator<Item = IBig> {
        let crossing = (!self.slope.is_zero()).then(|| (level - &self.start) / &self.slope);
        crossing.into_iter().flat_map(|crossing| [&crossing - 1, crossing.clone(), crossing + 1])
    }
}

impl Evaluator<'_> {
    /// The integers of `range`, or all, cut at `points` and wherever a linear comparison of
    /// `variable` turns.
    pub(super) fn stretches(
        &mut self,
        variable: Term,
        body: Term,
        open: &FxHashSet<Term>,
        points: Option<&[Value]>,
        range: Option<[IBig; 2]>,
    ) -> Result<Vec<Stretch>, Stop> {
        let number = |point: &Value| if let Value::Int(n) = point { Some(n.clone()) } else { None };
        let mut cuts: BTreeSet<IBig> = points.into_iter().flatten().filter_map(number).collect();
        cuts.extend(range.iter().flatten().cloned());
        let (mut at, mut lines) = ([self.inner()?, self.inner()?], Vec::new());
        for (value, inner) in at.iter_mut().enumerate() {
            inner.bindings.insert(variable, Some(Value::Int(value.into())));
        }
        let (Linear { comparisons, positions }, mut ends) =
            (self.linear(variable, body, open)?, Vec::new());
        for [a, b] in comparisons {
            let line = Line::through(at[0].int(a)? - at[0].int(b)?, at[1].int(a)? - at[1].int(b)?);
            cuts.extend(line.near(&IBig::ZERO));
            lines.push(([a, b], line));
        }
        for [string, position] in positions {
            let line = Line::through(at[0].int(position)?, at[1].int(position)?);
            let len = IBig::from(self.text(string)?.len().clone());
            cuts.extend(line.near(&IBig::ZERO).chain(line.near(&len)));
            ends.push(([string, position], line, len));
        }
        self.budget.spend(cuts.len().saturating_mul(4 * (lines.len() + ends.len()) + 4))?;
        let cuts = if cuts.is_empty() { vec![IBig::ZERO] } else { Vec::from_iter(cuts) };
        let mut all = vec![(&cuts[0] - 1, None)];
        for (index, cut) in cuts.iter().enumerate() {
            all.push((cut.clone(), Some(cut.clone())));
            let last = cuts.get(index + 1).map(|next| next - 1);
            all.extend((last.as_ref() != Some(cut)).then(|| (cut + 1, last)));
        }
        all.retain(|(first, _)| range.as_ref().is_none_or(|[lo, hi]| lo <= first && first <= hi));
        let stretch = |(first, last): (IBig, Option<IBig>)| {
            let orders = lines.iter().map(|(pair, line)| (*pair, line.at(&first).cmp(&IBig::ZERO)));
            let outside = ends
                .iter()
                .filter(|(_, line, len)| !(&IBig::ZERO..len).contains(&&line.at(&first)));
            let generic = Generic {
                orders: orders.collect(),
                outside: outside.map(|end| end.0).collect(),
                may_meet: points.is_none(),
            };
            Stretch { first, last, generic: Rc::new(generic) }
        };
        Ok(all.into_iter().map(stretch).collect())
    }

    /// Where `body` uses terms that are linear in `variable` and else closed.
    fn linear(&self, variable: Term, body: Term, open: &FxHashSet<Term>) -> Result<Linear, Stop> {
        let (mut linear, mut found) = (FxHashSet::from_iter([variable]), Linear::default());
        for term in self.terms.subterms(&[body]).into_iter().filter(|term| open.contains(term)) {
            let Node::App(op, args) = self.terms.node(term) else { continue };
            let fits = |arg: &Term| linear.contains(arg) || !open.contains(arg);
            let moving = args.iter().filter(|arg| open.contains(arg)).count();
            match op {
                Op::Add | Op::Sub | Op::Neg | Op::Mul => {
                    let is_linear = args.iter().all(fits) && (op != Op::Mul || moving == 1);
                    linear.extend(is_linear.then_some(term));
                }
                Op::Eq | Op::Distinct | Op::Le | Op::Lt | Op::Ge | Op::Gt
                    if self.terms.sort(args[0]) == Sort::Int =>
                {
                    for (at, &b) in args.iter().enumerate() {
                        let before =
                            &args[if op == Op::Distinct { 0 } else { at.saturating_sub(1) }..at];
                        self.budget.spend(before.len())?;
                        let each =
                            before.iter().map(|&a| [a, b]).filter(|pair| pair.iter().all(fits));
                        found.comparisons.extend(
                            each.filter(|pair| pair.iter().any(|side| open.contains(side))),
                        );
                    }
                }
                Op::At | Op::Substr if !open.contains(&args[0]) && linear.contains(&args[1]) => {
                    found.positions.push([args[0], args[1]]);
                }
                _ => {}
            }
        }
        Ok(found)
    }
}
