//! Products of unknowns, which arithmetic takes for variables of their own.
//!
//! Nearly all that is known of them is one fact: where two sums are natural, so is their product,
//! which is a sum of monomials again. That gives signs, monotonicity, cancellation, bounds on
//! quotients and tangent planes. The work is to find two sums for which the round breaks it. The
//! plain form looks among finitely many; the thorough one also cuts at the round's values.
//!
//! Invariant: the round only guides the choice, and a lemma holds for any two sums.

mod divisors;
mod forms;

use rustc_hash::FxHashSet;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::ops::SquareRoot;
use sigmastar_base::{IBig, Stop};

use super::{Effort, Procedure};
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::round::Round;
use crate::rules::Schema;
use crate::tuning::{DEGREE_ROUND, MAX_MODULUS, MAX_TANGENT_BITS, RESIDUE_ROUND, USUAL_MODULUS};
use divisors::Divisors;
use forms::{Monomials, constraints};

#[derive(Default)]
pub struct Products {
    /// Monomials that the formula does not have, and that lemmas may speak of.
    helpers: Vec<Id>,
    /// The runs of the thorough form.
    failures: u64,
    divisors: Divisors,
}

/// `product = factors[0]·factors[1]`.
#[derive(Clone)]
struct Equation {
    factors: [Linear; 2],
    product: Linear,
}

impl Procedure for Products {
    const SCHEMAS: &[Schema] = &[
        Schema::ProductSigns,
        Schema::ProductOrder,
        Schema::ProductDivisors,
        Schema::ProductResidue,
    ];

    fn applies(&self, exprs: &Exprs, round: &Round) -> bool {
        round.opaque.iter().filter_map(|&id| Equation::of(exprs, id)).any(|it| it.is_broken(round))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let terms = [round.opaque, &self.helpers].concat();
        let equations = Vec::from_iter(terms.iter().filter_map(|&id| Equation::of(exprs, id)));
        let broken = Vec::from_iter(equations.iter().filter(|it| it.is_broken(round)));
        exprs.budget.spend(16 * equations.len())?;
        let mut lemmas = Lemmas { exprs, round, advice };
        if effort.thorough {
            for equation in &broken {
                lemmas.tangents(equation)?;
                self.divisors.skip_gaps(equation, &mut lemmas)?;
            }
            self.failures += 1;
            return match self.failures.is_power_of_two() {
                true => self.widen(&mut lemmas, &terms, &broken),
                false => Ok(()),
            };
        }
        for equation in &broken {
            let sides = equation.factors.each_ref().map(|factor| signs(&round.value(factor)));
            lemmas.cut(equation, [&sides[0], &sides[1]])?;
        }
        if lemmas.advice.lemmas.is_empty() {
            Monomials::new(lemmas.exprs, &terms)?.multiply_forms(&mut lemmas)?;
        }
        if lemmas.advice.lemmas.is_empty() {
            for first in &broken {
                equations.iter().try_for_each(|second| lemmas.order(first, second))?;
            }
        }
        Ok(())
    }
}

impl Products {
    /// Lets later lemmas speak of more monomials, and hints at factors that make the products linear.
    fn widen(
        &mut self,
        lemmas: &mut Lemmas,
        terms: &[Id],
        broken: &[&Equation],
    ) -> Result<(), Stop> {
        let (exprs, round) = (&mut *lemmas.exprs, lemmas.round);
        let fixed = broken.iter().filter_map(|equation| {
            let factor = equation.factors.iter().min_by_key(|factor| round.value(factor).abs())?;
            Some(exprs.is_zero(factor.plus(-round.value(factor))))
        });
        let fixed = Vec::from_iter(fixed);
        lemmas.advice.hint = Some(exprs.and(&fixed));
        let mut monomials = Monomials::new(exprs, terms)?;
        let constraints = constraints(exprs, round, &monomials)?;
        let bounded = FxHashSet::from_iter(&constraints);
        let is_equation = |sum: &Linear| bounded.contains(&-sum);
        let may_rise = |sum: &Linear| self.failures == DEGREE_ROUND && is_equation(sum);
        monomials.widen(exprs, &constraints, may_rise, &mut self.helpers)?;
        if self.failures == RESIDUE_ROUND {
            constraints
                .iter()
                .try_for_each(|sum| lemmas.residues(sum, is_equation(sum), &monomials))?;
        }
        Ok(())
    }
}

impl Equation {
    fn of(exprs: &Exprs, term: Id) -> Option<Equation> {
        let factors = exprs.args(term, Fun::Product)?.map(|factor| exprs.linear(factor));
        Some(Equation { factors, product: term.as_sum() })
    }

    fn is_broken(&self, round: &Round) -> bool {
        let [a, b] = self.factors.each_ref().map(|factor| round.value(factor));
        &a * &b != round.value(&self.product)
    }
}

/// A bound on a sum `a`: that `sign·a + offset` is natural.
#[derive(Clone, PartialEq)]
struct Side {
    sign: Int,
    offset: Int,
}

impl Side {
    fn new(sign: impl Into<Int>, offset: impl Into<Int>) -> Side {
        Side { sign: sign.into(), offset: offset.into() }
    }

    fn of(&self, sum: &Linear) -> Linear {
        sum.scaled(&self.sign).plus(self.offset.clone())
    }
}

/// The bounds at 0 and at 1 or -1 that `value` meets, the weaker first.
fn signs(value: &Int) -> [Side; 2] {
    match sign(value) {
        _ if value.is_zero() => [Side::new(1, 0), Side::new(-1, 0)],
        sign => [Side::new(sign.clone(), 0), Side::new(sign, -1)],
    }
}

/// 1 for 0.
fn sign(value: &Int) -> Int {
    Int::from(if value.is_negative() { -1 } else { 1 })
}

/// A side of each factor whose product is negative, given the values of the factors and of theirs.
fn broken_sides<'s>([a, b, product]: [&Int; 3], sides: [&'s [Side]; 2]) -> Option<[&'s Side; 2]> {
    let pairs = sides[0].iter().flat_map(|left| sides[1].iter().map(move |right| [left, right]));
    let excess = product - &(a * b);
    pairs.into_iter().find(|[left, right]| {
        let [a, b] =
            [(left, a), (right, b)].map(|(side, value)| &(&side.sign * value) + &side.offset);
        (&(&a * &b) + &(&(&left.sign * &right.sign) * &excess)).is_negative()
    })
}

struct Lemmas<'l, 'a> {
    exprs: &'l mut Exprs<'a>,
    round: &'l Round<'l>,
    advice: &'l mut Advice,
}

impl Lemmas<'_, '_> {
    /// Adds that where all `premises` are natural, so is `conclusion`.
    fn natural(&mut self, schema: Schema, premises: &[Linear], conclusion: &Linear) {
        let premises = Vec::from_iter(premises.iter().map(|sum| self.exprs.at_least(sum, 0)));
        self.advice.add(schema, premises, [self.exprs.at_least(conclusion, 0)]);
    }

    /// Multiplies a side of each factor, if the round breaks the result. It must meet the sides.
    fn cut(&mut self, equation: &Equation, sides: [&[Side]; 2]) -> Result<(), Stop> {
        self.exprs.budget.spend(64)?;
        let Equation { factors: [a, b], product } = equation;
        let values = [a, b, product].map(|sum| self.round.value(sum));
        if let Some([left, right]) = broken_sides(values.each_ref(), sides) {
            let mut expansion = product.scaled(&(&left.sign * &right.sign));
            expansion.add_scaled(a, &(&left.sign * &right.offset));
            expansion.add_scaled(&right.of(b), &left.offset);
            self.natural(Schema::ProductSigns, &[left.of(a), right.of(b)], &expansion);
        }
        Ok(())
    }

    /// Compares two products of which one has the larger factors in size.
    fn order(&mut self, first: &Equation, second: &Equation) -> Result<(), Stop> {
        self.exprs.budget.spend(128)?;
        let round = self.round;
        let [first, second] = [first, second].map(|Equation { factors, product }| {
            let signs = factors.each_ref().map(|factor| sign(&round.value(factor)));
            let product = product.scaled(&(&signs[0] * &signs[1]));
            Equation { factors: [0, 1].map(|at| factors[at].scaled(&signs[at])), product }
        });
        for (small, large) in [(&first, &second), (&second, &first)] {
            let ([a, b], [c, d]) = (&small.factors, &large.factors);
            for (c, d) in [(c, d), (d, c)] {
                // c·d - a·b = (c - a)·d + a·(d - b).
                let [least_a, least_d] = [a, d].map(|factor| round.value(factor).min(Int::ONE));
                let premises = [c - a, d - b, a.plus(-&least_a), d.plus(-&least_d)];
                let gain = &premises[0].scaled(&least_d) + &premises[1].scaled(&least_a);
                let conclusion = &(&large.product - &small.product) - &gain;
                if round.value(&conclusion).is_negative()
                    && premises.iter().all(|sum| !round.value(sum).is_negative())
                {
                    self.natural(Schema::ProductOrder, &premises, &conclusion);
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// The planes through the round's factors. A product that is too large in size is also bounded
    /// as far out as still excludes it, or the factors would only creep towards it.
    fn tangents(&mut self, equation: &Equation) -> Result<(), Stop> {
        let Equation { factors: [a, b], product } = equation;
        let is_square = a == b;
        let [a, b, product] = [a, b, product].map(|sum| self.round.value(sum));
        if product.bits().max(a.bits() + b.bits()) > MAX_TANGENT_BITS {
            return Ok(());
        }
        let at = |value: &Int| [Side::new(1, -value), Side::new(-1, value.clone())];
        for left in at(&a) {
            self.cut(equation, [&[left], &at(&b)])?;
        }
        let below = &(&product * &(&sign(&a) * &sign(&b))) - &Int::ONE;
        if below < (&a * &b).abs() {
            return Ok(());
        }
        for (own, other, is_first) in [(&a, &b, true), (&b, &a, false)] {
            let reach = match is_square {
                true => Int::from(IBig::from(&below).sqrt()),
                false => below.div_floor(&other.abs().max(Int::ONE)).max(own.abs()),
            };
            let (far, near) = ([Side::new(-sign(own), reach)], [Side::new(sign(other), 0)]);
            self.cut(equation, if is_first { [&far, &near] } else { [&near, &far] })?;
        }
        Ok(())
    }

    /// Where `sum` has a small multiple of an atom that is no factor, its monomials count modulo that.
    fn residues(
        &mut self,
        sum: &Linear,
        is_equation: bool,
        monomials: &Monomials,
    ) -> Result<(), Stop> {
        let atoms = sum.terms().iter().map(|(var, factor)| (Id::of_atom(*var), factor.abs()));
        let (inside, outside): (Vec<_>, Vec<_>) = atoms.partition(|term| monomials.has(term.0));
        let moduli = outside.iter().fold(Int::ZERO, |gcd, term| gcd.gcd(&term.1)).to_u64();
        let moduli = if is_equation && outside.is_empty() { Some(USUAL_MODULUS) } else { moduli };
        let Some(modulus @ 2..=MAX_MODULUS) = moduli else { return Ok(()) };
        for (monomial, _) in inside {
            let factors = self.exprs.factors(monomial);
            for last in 1..factors.len() {
                let head = self.exprs.monomial(&factors[..last]).as_sum();
                let rest = self.exprs.remainder(&factors[last].as_sum(), Linear::constant(modulus));
                for residue in 0..modulus {
                    self.exprs.budget.spend(64)?;
                    let excess = rest.plus(-Int::from(residue));
                    if let Some(product) = self.exprs.distribute(&excess, &head) {
                        let [premise, zero] = [excess, product].map(|sum| self.exprs.is_zero(sum));
                        self.advice.add(Schema::ProductResidue, [premise], [zero]);
                    }
                }
            }
        }
        Ok(())
    }
}
