//! Bounds on a quantified number, from the linear comparisons that guard the body.
//!
//! Each comparison bounds each of its parts by the bounds of the others.
//!
//! Invariant: a bound holds wherever the body comes out as wanted.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::ops::{Abs, BitTest, DivEuclid};
use sigmastar_base::{IBig, Stop};

use super::Evaluator;
use crate::{Node, Op, Term, Theory};

/// `a + gap <= b`.
type Order = (Term, u8, Term);

/// `Σ factor · part <= most`, over open terms that are no sums.
struct Inequality {
    parts: Vec<(Term, IBig)>,
    most: IBig,
}

impl Evaluator<'_> {
    /// The least and the greatest value of `variable` at which the body may come out as `wanted`.
    pub(super) fn range(
        &mut self,
        variable: Term,
        body: Term,
        wanted: bool,
        open: &FxHashSet<Term>,
    ) -> Result<Option<[IBig; 2]>, Stop> {
        let (terms, mut all) = (self.terms, Vec::new());
        for order in self.orders(body, wanted)? {
            if open.contains(&order.0) || open.contains(&order.2) {
                all.push(self.inequality(order, open)?);
            }
        }
        // For a part and a sign, the most that their product can be.
        let mut most = FxHashMap::<(Term, bool), IBig>::default();
        for &(part, _) in all.iter().flat_map(|it| &it.parts) {
            if terms.sorts.width(terms.sort(part)).is_some() {
                most.insert((part, false), IBig::ZERO);
            }
        }
        loop {
            let known = most.len();
            all.iter().try_for_each(|inequality| self.tighten(&mut most, inequality))?;
            if most.len() == known {
                break;
            }
        }
        let [lo, hi] = [false, true].map(|sign| most.remove(&(variable, sign)));
        Ok(lo.zip(hi).map(|(lo, hi)| match terms.sorts.width(terms.sort(variable)) {
            Some(width) => [-lo, hi.min((IBig::ONE << width as usize) - 1)],
            None => [-lo, hi],
        }))
    }

    fn tighten(
        &self,
        most: &mut FxHashMap<(Term, bool), IBig>,
        Inequality { parts, most: total }: &Inequality,
    ) -> Result<(), Stop> {
        for (part, factor) in parts {
            let mut others = parts.iter().filter(|other| other.0 != *part);
            let room = others.try_fold(total.clone(), |room, (other, factor)| {
                Some(room + factor.abs() * most.get(&(*other, *factor < IBig::ZERO))?)
            });
            self.budget.spend(parts.len() * (1 + room.as_ref().map_or(0, IBig::bit_len) / 64))?;
            if let Some(bound) = room.map(|room| room.div_euclid(factor.abs())) {
                let known = most.entry((*part, *factor > IBig::ZERO)).or_insert(bound.clone());
                *known = bound.min(known.clone());
            }
        }
        Ok(())
    }

    /// A bit-vector stands for its number.
    fn inequality(
        &mut self,
        (a, gap, b): Order,
        open: &FxHashSet<Term>,
    ) -> Result<Inequality, Stop> {
        let (mut parts, mut most) = (Vec::new(), -IBig::from(gap));
        let mut work = BTreeMap::from([(a, IBig::ONE)]);
        *work.entry(b).or_default() -= 1;
        // Going down by number, a term has its whole factor before it passes that on.
        while let Some((term, mut factor)) = work.pop_last() {
            let args = self.terms.args(term);
            self.budget.spend((1 + args.len()) * (1 + factor.bit_len() / 64))?;
            let moving = Vec::from_iter(args.iter().filter(|arg| open.contains(arg)));
            match self.terms.node(term) {
                _ if factor.is_zero() => {}
                _ if !open.contains(&term) => most -= factor * self.int(term)?,
                Node::App(op @ (Op::Add | Op::Sub | Op::Neg | Op::Theory(Theory::FromBits)), _) => {
                    for (at, &arg) in args.iter().enumerate() {
                        let is_negated = op == Op::Neg || op == Op::Sub && at > 0;
                        *work.entry(arg).or_default() +=
                            if is_negated { -&factor } else { factor.clone() };
                    }
                }
                Node::App(Op::Mul, _) if moving.len() == 1 => {
                    for &closed in args.iter().filter(|arg| !open.contains(arg)) {
                        let value = self.int(closed)?;
                        factor = self.arithmetic(Op::Mul, factor, value)?;
                    }
                    *work.entry(*moving[0]).or_default() += factor;
                }
                _ => parts.push((term, factor)),
            }
        }
        Ok(Inequality { parts, most })
    }

    /// Comparisons that hold wherever `body` is `truth`.
    fn orders(&self, body: Term, truth: bool) -> Result<Vec<Order>, Stop> {
        let (mut orders, mut stack, mut seen) =
            (Vec::new(), vec![(body, truth)], FxHashSet::default());
        while let Some((term, truth)) = stack.pop() {
            let (Node::App(op, args), true) = (self.terms.node(term), seen.insert((term, truth)))
            else {
                continue;
            };
            self.budget.spend(args.len())?;
            match (op, truth) {
                (Op::Not, _) => stack.push((args[0], !truth)),
                (Op::And, true) | (Op::Or, false) => {
                    stack.extend(args.iter().map(|&arg| (arg, truth)))
                }
                (Op::Implies, false) => {
                    stack.extend((1..).zip(args).map(|(at, &arg)| (arg, at < args.len())))
                }
                (Op::Le | Op::Lt | Op::Ge | Op::Gt, _) if truth || args.len() == 2 => {
                    let (rises, gap) = (
                        matches!(op, Op::Le | Op::Lt) == truth,
                        matches!(op, Op::Lt | Op::Gt) == truth,
                    );
                    let order = |pair: &[Term]| {
                        (pair[usize::from(!rises)], u8::from(gap), pair[usize::from(rises)])
                    };
                    orders.extend(args.windows(2).map(order));
                }
                _ => {}
            }
        }
        Ok(orders)
    }
}
