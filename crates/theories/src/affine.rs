//! Integer terms as linear functions of one unknown, and comparisons as inequalities between those.
//!
//! Invariant: the parts of a form are closed terms, and none has the factor 0.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::ops::{BitTest, RemEuclid};
use sigmastar_base::{IBig, Stop, deep};
use sigmastar_formula::{Node, Op, Term};

use crate::lower::Abstraction;
use crate::tuning::MAX_FORM;

/// `slope · unknown + Σ factor · part + constant`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Affine {
    pub slope: IBig,
    pub parts: BTreeMap<Term, IBig>,
    pub constant: IBig,
}

impl Affine {
    pub fn line(slope: impl Into<IBig>, constant: impl Into<IBig>) -> Self {
        Self { slope: slope.into(), parts: BTreeMap::new(), constant: constant.into() }
    }

    /// `self + factor · other`.
    pub fn plus(mut self, factor: impl Into<IBig>, other: &Affine) -> Self {
        let factor = factor.into();
        self.slope += &factor * &other.slope;
        self.constant += &factor * &other.constant;
        for (&part, own) in &other.parts {
            *self.parts.entry(part).or_default() += &factor * own;
        }
        self.parts.retain(|_, factor| !factor.is_zero());
        self
    }

    pub fn as_constant(&self) -> Option<&IBig> {
        (self.slope.is_zero() && self.parts.is_empty()).then_some(&self.constant)
    }

    /// Its value where the unknown is 0.
    pub fn offset(&self, abstraction: &mut Abstraction) -> Term {
        let mut sum = vec![abstraction.terms.int(self.constant.clone())];
        for (&part, factor) in &self.parts {
            let factor = abstraction.terms.int(factor.clone());
            sum.push(abstraction.app(Op::Mul, &[factor, part]));
        }
        if let [constant] = sum[..] { constant } else { abstraction.app(Op::Add, &sum) }
    }

    fn size(&self) -> usize {
        let numbers = self.parts.values().chain([&self.slope, &self.constant]);
        numbers.map(|number| 1 + number.bit_len() / 64).sum()
    }
}

/// Reads terms as forms, given those of some.
pub struct Forms<'o> {
    /// The terms that are not closed.
    open: &'o FxHashSet<Term>,
    known: FxHashMap<Term, Option<Affine>>,
}

impl<'o> Forms<'o> {
    pub fn new(open: &'o FxHashSet<Term>, term: Term, form: Affine) -> Self {
        Self { open, known: FxHashMap::from_iter([(term, Some(form))]) }
    }

    /// For terms without an unknown, given an empty set.
    pub fn closed(open: &'o FxHashSet<Term>) -> Self {
        Self { open, known: FxHashMap::default() }
    }

    pub fn of(&mut self, abstraction: &Abstraction, term: Term) -> Result<Option<Affine>, Stop> {
        if !self.known.contains_key(&term) {
            let whole = || Affine { parts: [(term, IBig::ONE)].into(), ..Affine::default() };
            let form = deep(|| self.work_out(abstraction, term))?;
            self.known.insert(term, form.or_else(|| (!self.open.contains(&term)).then(whole)));
        }
        abstraction.budget.spend(self.known[&term].as_ref().map_or(1, |form| 4 * form.size()))?;
        Ok(self.known[&term].clone())
    }

    pub fn of_all(
        &mut self,
        abstraction: &Abstraction,
        terms: &[Term],
    ) -> Result<Option<Vec<Affine>>, Stop> {
        terms.iter().map(|&term| self.of(abstraction, term)).collect()
    }

    fn work_out(&mut self, abstraction: &Abstraction, term: Term) -> Result<Option<Affine>, Stop> {
        let (op, args) = match abstraction.terms.node(term) {
            Node::Int(value) => return Ok(Some(Affine::line(0, value.clone()))),
            Node::App(op @ (Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Mod), args) => (op, args),
            _ => return Ok(None),
        };
        let Some(forms) = self.of_all(abstraction, args)? else { return Ok(None) };
        let scaled = |form: &Affine, factor: &IBig| Affine::default().plus(factor.clone(), form);
        let combine = |a: Affine, b: &Affine| match op {
            Op::Add => Some(a.plus(1, b)),
            Op::Sub => Some(a.plus(-1, b)),
            Op::Mul => (a.as_constant().map(|factor| scaled(b, factor)))
                .or_else(|| b.as_constant().map(|factor| scaled(&a, factor))),
            _ => {
                let modulus = b.as_constant().filter(|&modulus| *modulus > IBig::ZERO)?;
                let is_fixed = a.parts.is_empty() && (&a.slope % modulus).is_zero();
                is_fixed.then(|| Affine::line(0, a.constant.rem_euclid(modulus)))
            }
        };
        let is_small = |form: &Affine| form.size() <= MAX_FORM;
        Ok(match op {
            Op::Neg => Some(scaled(&forms[0], &IBig::NEG_ONE)),
            _ => {
                forms[1..].iter().try_fold(forms[0].clone(), |a, b| combine(a, b).filter(is_small))
            }
        })
    }
}

/// The cases in which a chain of comparisons has this `truth`. In each, some forms are at least 0.
pub fn inequalities(op: Op, sides: &[Affine], truth: bool) -> Option<Vec<Vec<Affine>>> {
    if op == Op::Distinct && sides.len() == 2 {
        return inequalities(Op::Eq, sides, !truth);
    } else if !matches!(op, Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt) {
        return None;
    }
    let exceeds = |a: &Affine, b: &Affine, gap: i32| Affine::line(0, -gap).plus(1, a).plus(-1, b);
    let mut all = Vec::new();
    for (a, b) in sides.iter().zip(&sides[1..]) {
        match op {
            Op::Le | Op::Lt => all.push(exceeds(b, a, (op == Op::Lt).into())),
            Op::Ge | Op::Gt => all.push(exceeds(a, b, (op == Op::Gt).into())),
            _ => all.extend([exceeds(a, b, 0), exceeds(b, a, 0)]),
        }
    }
    let denied = |form: &Affine| vec![exceeds(&Affine::default(), form, 1)];
    Some(if truth { vec![all] } else { all.iter().map(denied).collect() })
}
