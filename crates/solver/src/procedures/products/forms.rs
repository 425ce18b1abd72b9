//! The sums that are worth multiplying: factors, the round's constraints, what a factor multiplies in
//! one of those, and the differences of what it multiplies anywhere.
//!
//! Invariant: two sums are multiplied only if all monomials of the result are known, so there are
//! finitely many lemmas until `widen` makes more known.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;

use super::{Equation, Lemmas, Side, broken_sides, sign, signs};
use crate::expr::{Args, Exprs, Fun, Id};
use crate::round::Round;
use crate::tuning::{MAX_HELPERS, MAX_PRODUCT_LEMMAS, MAX_SIDES};

/// The known monomials, with their factors as those of degree one.
pub struct Monomials {
    by_factors: BTreeMap<Args, Id>,
    /// For each, the known monomials by which it can be multiplied, and the results.
    multiples: BTreeMap<Id, BTreeMap<Id, Id>>,
    members: FxHashSet<Id>,
}

/// Sums without an offset, each with bounds that the round meets.
#[derive(Default)]
struct Forms {
    list: Vec<(Linear, Int, Vec<Side>)>,
    positions: FxHashMap<Linear, usize>,
}

impl Monomials {
    pub fn new(exprs: &Exprs, terms: &[Id]) -> Result<Self, Stop> {
        let mut by_factors = BTreeMap::new();
        for &term in terms {
            let factors = exprs.factors(term);
            if factors.len() > 1 {
                by_factors
                    .extend(factors.iter().map(|&factor| (Args::from_slice(&[factor]), factor)));
                by_factors.insert(factors, term);
            }
        }
        let mut multiples = BTreeMap::<Id, BTreeMap<Id, Id>>::new();
        for (factors, &whole) in by_factors.iter().filter(|entry| entry.0.len() > 1) {
            for part in divisors(factors, exprs)? {
                if let Some(&left) = by_factors.get(&part)
                    && let Some(&right) = by_factors.get(&without(factors, &part))
                {
                    multiples.entry(left).or_default().insert(right, whole);
                }
            }
        }
        Ok(Monomials { members: by_factors.values().copied().collect(), by_factors, multiples })
    }

    pub fn has(&self, atom: Id) -> bool {
        self.members.contains(&atom)
    }

    /// The terms of `a·b`, for sums without an offset, or `None` for one that is not known.
    fn times(&self, a: &Linear, b: &Linear) -> impl Iterator<Item = Option<(Id, Int)>> {
        a.terms().iter().flat_map(move |(left, k)| {
            let multiples = self.multiples.get(&Id::of_atom(*left));
            b.terms()
                .iter()
                .map(move |(right, l)| Some((*multiples?.get(&Id::of_atom(*right))?, k * l)))
        })
    }

    /// Adds a lemma for pairs of sums whose product the round gives the wrong sign.
    pub fn multiply_forms(&self, lemmas: &mut Lemmas) -> Result<(), Stop> {
        let (round, budget) = (lemmas.round, lemmas.exprs.budget);
        let forms = self.forms(lemmas.exprs, round)?.list;
        let mut by_first_atom = BTreeMap::<Id, Vec<usize>>::new();
        for (index, (a, value_a, sides_a)) in forms.iter().enumerate() {
            let first = Id::of_atom(a.terms()[0].0);
            by_first_atom.entry(first).or_default().push(index);
            let partners = self.multiples[&first].keys().filter_map(|atom| by_first_atom.get(atom));
            for (b, value_b, sides_b) in partners.flatten().map(|&other| &forms[other]) {
                budget.spend(8 * a.terms().len() * b.terms().len())?;
                let Some(terms) = self.times(a, b).collect::<Option<Vec<_>>>() else { continue };
                let terms = terms.into_iter().map(|(atom, k)| (atom.as_sum().terms()[0].0, k));
                let product = Linear::from_terms(terms, 0);
                let values = [value_a, value_b, &round.value(&product)];
                if broken_sides(values, [sides_a, sides_b]).is_some() {
                    let equation = Equation { factors: [a.clone(), b.clone()], product };
                    lemmas.cut(&equation, [sides_a, sides_b])?;
                    if lemmas.advice.lemmas.len() >= MAX_PRODUCT_LEMMAS {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    fn forms(&self, exprs: &Exprs, round: &Round) -> Result<Forms, Stop> {
        let mut forms = Forms::default();
        let mut add = |sum: Linear| {
            if sum.terms().iter().all(|term| self.multiples.contains_key(&Id::of_atom(term.0))) {
                forms.add(&sum, round);
            }
            exprs.budget.spend(16 + sum.terms().len())
        };
        self.multiples.keys().try_for_each(|atom| add(atom.as_sum()))?;
        for sum in constraints(exprs, round, self)? {
            let mut cofactors = BTreeMap::<Id, Linear>::new();
            for (var, k) in sum.terms() {
                let whole = Id::of_atom(*var);
                let factors = exprs.factors(whole);
                for part in divisors(&factors, exprs)? {
                    if let Some(&part_id) = self.by_factors.get(&part)
                        && let Some(rest) = self.by_factors.get(&without(&factors, &part))
                    {
                        cofactors.entry(part_id).or_default().add_scaled(&rest.as_sum(), k);
                    }
                }
            }
            for (part, cofactor) in cofactors {
                let var = part.as_sum().terms()[0].0;
                let cofactor = cofactor.plus(sum.coefficient(var).cloned().unwrap_or_default());
                // The derivative, which completes a square.
                if let Some(k) = cofactor.coefficient(var) {
                    add(&cofactor + &part.as_sum().scaled(k))?;
                }
                add(cofactor)?;
            }
            add(sum)?;
        }
        for others in self.multiples.values() {
            for (index, a) in others.keys().enumerate() {
                others.keys().take(index).try_for_each(|b| add(&a.as_sum() - &b.as_sum()))?;
            }
        }
        Ok(forms)
    }

    /// Adds to `helpers` the cofactors and square roots of known monomials, and the one monomial that
    /// a constraint lacks for its product with a factor. That raises the degree only if it `may_rise`.
    pub fn widen(
        &mut self,
        exprs: &mut Exprs,
        constraints: &[Linear],
        may_rise: impl Fn(&Linear) -> bool,
        helpers: &mut Vec<Id>,
    ) -> Result<(), Stop> {
        let mut wanted: Vec<Args> = Vec::new();
        let degree = self.by_factors.keys().map(Args::len).max().unwrap_or(0);
        for factors in self.by_factors.keys() {
            let root = Args::from_iter(factors.iter().step_by(2).copied());
            wanted.extend((without(factors, &root) == root).then_some(root));
        }
        for factors in self.by_factors.keys() {
            wanted.extend(factors.iter().map(|&factor| without(factors, &[factor])));
        }
        for sum in constraints.iter().filter(|sum| sum.terms().len() > 1) {
            for (_, &factor) in self.by_factors.iter().filter(|entry| entry.0.len() == 1) {
                exprs.budget.spend(8 * sum.terms().len())?;
                let terms = sum.terms().iter();
                let terms = terms.map(|term| exprs.joint_factors(Id::of_atom(term.0), factor));
                let mut missing = terms.filter(|factors| !self.by_factors.contains_key(factors));
                if let (Some(factors), None) = (missing.next(), missing.next()) {
                    wanted.extend(
                        (factors.len() <= degree + usize::from(may_rise(sum))).then_some(factors),
                    );
                }
            }
        }
        for factors in wanted {
            for head in (2..=factors.len()).map(|len| &factors[..len]) {
                if helpers.len() < MAX_HELPERS && !self.by_factors.contains_key(head) {
                    helpers.push(exprs.monomial(head));
                    self.by_factors.insert(head.into(), helpers[helpers.len() - 1]);
                }
            }
        }
        Ok(())
    }
}

impl Forms {
    /// Notes the sign of `sum` as bounds on its primitive part.
    fn add(&mut self, sum: &Linear, round: &Round) {
        let Some((_, first)) = sum.terms().first() else { return };
        let (content, direction) = (sum.content(), sign(first));
        let unit = &content * &direction;
        let form =
            Linear::from_terms(sum.terms().iter().map(|(var, k)| (*var, k.div_floor(&unit))), 0);
        let position = *self.positions.entry(form).or_insert_with_key(|form| {
            self.list.push((form.clone(), round.value(form), Vec::new()));
            self.list.len() - 1
        });
        let sides = &mut self.list[position].2;
        for Side { sign, offset } in signs(&round.value(sum)) {
            let offset = (&(&sign * sum.offset()) + &offset).div_floor(&content);
            let side = Side { sign: &sign * &direction, offset };
            if sides.len() < MAX_SIDES && !sides.contains(&side) {
                sides.push(side);
            }
        }
    }
}

/// The sums that the round bounds and that have a known monomial, in normal form. An `ite` that is
/// no factor stands for its present branch.
pub fn constraints(exprs: &Exprs, round: &Round, known: &Monomials) -> Result<Vec<Linear>, Stop> {
    let branch = |atom: Id| {
        let [condition, then, otherwise] =
            exprs.args(atom, Fun::Ite).filter(|_| !known.has(atom))?;
        Some(exprs.linear(if round.holds(exprs, condition) { then } else { otherwise }))
    };
    let (mut sums, mut seen) = (Vec::new(), FxHashSet::default());
    for (_, sum) in round.bounds {
        let mut sum = sum.clone();
        // The last atom first, since its branch has only earlier ones.
        while let Some((var, value)) =
            sum.terms().iter().rev().find_map(|term| Some((term.0, branch(Id::of_atom(term.0))?)))
        {
            exprs.budget.spend(4 + sum.terms().len())?;
            sum.substitute(var, &value);
        }
        exprs.budget.spend(4 + sum.terms().len())?;
        let sum = exprs.expanded(&sum);
        if sum.terms().iter().any(|term| known.has(Id::of_atom(term.0))) && seen.insert(sum.clone())
        {
            sums.push(sum);
        }
    }
    Ok(sums)
}

/// Each selection from the ascending `factors`, once.
fn divisors(factors: &[Id], exprs: &Exprs) -> Result<Vec<Args>, Stop> {
    let mut divisors = vec![Args::new()];
    for run in factors.chunk_by(Id::eq) {
        exprs.budget.spend(8 * divisors.len() * run.len())?;
        let powers = |head: &Args| {
            Vec::from_iter((0..=run.len()).map(|count| [head, &run[..count]].concat().into()))
        };
        divisors = divisors.iter().flat_map(powers).collect();
    }
    Ok(divisors)
}

/// The ascending `factors`, less the ascending `part` of them.
fn without(factors: &[Id], part: &[Id]) -> Args {
    let mut part = part.iter().peekable();
    factors.iter().copied().filter(|factor| part.next_if_eq(&factor).is_none()).collect()
}
