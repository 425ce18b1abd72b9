//! Steps for a conflict of the arithmetic: Fourier–Motzkin elimination with rounding, and Pugh's
//! case splits where a shadow is inexact.
//!
//! Invariant: the coordinates of the rows differ from those of their nodes by a unimodular map.
//! That keeps the common factor of each sum, so both round alike.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::deep;
use sigmastar_checker::{Checked, Exprs, Fault, Id, Rule};

use crate::proof::{Proof, Ref};

type Atoms = FxHashMap<Var, Id>;

pub fn as_term(exprs: &Exprs, atoms: &Atoms, sum: &Linear) -> Checked<Id> {
    let terms: Vec<_> = sum.terms().iter().map(|(var, c)| (atoms[var], c.into())).collect();
    exprs.combine(&terms, sum.offset())
}

/// Why a sum is at most 0.
enum Why {
    Given,
    /// It is a rounded combination of these nodes.
    Sum([(Int, usize); 2]),
    /// By this step, from these nodes.
    Lemma(Ref, Vec<usize>),
}

/// `sum <= 0`, in the coordinates of the moment.
#[derive(Clone)]
struct Row {
    sum: Linear,
    node: usize,
}

pub struct Elimination<'p, 'a> {
    proof: &'p mut Proof<'a>,
    atoms: &'p Atoms,
    nodes: Vec<(Linear, Why)>,
}

impl<'p, 'a> Elimination<'p, 'a> {
    /// The step which says that not all of `sums` are at most 0.
    pub fn refute(
        proof: &'p mut Proof<'a>,
        atoms: &'p Atoms,
        mut sums: Vec<Linear>,
    ) -> Checked<Ref> {
        let mut vars: Vec<Var> = sums.iter().flat_map(Linear::terms).map(|term| term.0).collect();
        vars.retain(|var| proof.kernel.exprs.is_natural(atoms[var]));
        vars.sort_unstable();
        vars.dedup();
        sums.extend(vars.into_iter().map(|var| -&Linear::var(var)));
        let mut this = Elimination { proof, atoms, nodes: Vec::new() };
        let rows = sums.into_iter().map(|sum| this.row(sum.clone(), sum, Why::Given)).collect();
        let absurd = this.solve(rows)?.ok_or(Fault::Invalid("a lemma of the arithmetic"))?;
        Ok(this.lemma(absurd)?.0)
    }

    fn row(&mut self, mut sum: Linear, mut original: Linear, why: Why) -> Row {
        sum.tighten();
        original.tighten();
        self.nodes.push((original, why));
        Row { sum, node: self.nodes.len() - 1 }
    }

    /// The combination of `a` and `b` in which `var` cancels.
    fn cancel(&mut self, a: &Row, b: &Row, var: Var) -> Checked<Row> {
        self.proof.kernel.exprs.budget.spend(4 + a.sum.terms().len() + b.sum.terms().len())?;
        let (p, q) = (factor(b, var).abs(), factor(a, var).abs());
        let (mut sum, mut original) = (a.sum.scaled(&p), self.nodes[a.node].0.scaled(&p));
        sum.add_scaled(&b.sum, &q);
        original.add_scaled(&self.nodes[b.node].0, &q);
        Ok(self.row(sum, original, Why::Sum([(p, a.node), (q, b.node)])))
    }

    /// A node whose sum is a positive constant, if the rows have no integer solution.
    fn solve(&mut self, mut rows: Vec<Row>) -> Checked<Option<usize>> {
        loop {
            self.proof.kernel.exprs.budget.spend(4 * rows.len())?;
            rows.sort_by(|a, b| {
                (a.sum.terms(), b.sum.offset()).cmp(&(b.sum.terms(), a.sum.offset()))
            });
            rows.dedup_by(|later, kept| later.sum.terms() == kept.sum.terms());
            match rows.first().map(|row| row.sum.as_constant()) {
                None => return Ok(None),
                Some(Some(constant)) if constant.is_positive() => return Ok(Some(rows[0].node)),
                Some(Some(_)) => {
                    rows.remove(0);
                    continue;
                }
                Some(None) => {}
            }
            let mut equation: Option<(Int, Var, usize, usize)> = None;
            for (index, row) in rows.iter().enumerate() {
                let opposite = -&row.sum;
                let found = rows.binary_search_by(|other| other.sum.terms().cmp(opposite.terms()));
                let Ok(other) = found else { continue };
                let least =
                    row.sum.terms().iter().map(|(var, c)| (c.abs(), *var, index, other)).min();
                if rows[other].sum.offset() > opposite.offset() {
                    return Ok(Some(self.cancel(row, &rows[other], row.sum.terms()[0].0)?.node));
                } else if rows[other].sum.offset() == opposite.offset() {
                    equation = equation.into_iter().chain(least).min();
                }
            }
            if let Some((_, var, a, b)) = equation {
                rows = self.substitute([rows[a].clone(), rows[b].clone()], var, rows)?;
                continue;
            }
            let (var, exact) = cheapest(&rows);
            if !exact {
                return deep(|| self.splinter(rows, var));
            }
            rows = self.shadow(&rows, var)?;
        }
    }

    /// Eliminates `var` by an equation, or if its factor is no unit, makes the others smaller.
    fn substitute(&mut self, sides: [Row; 2], var: Var, mut rows: Vec<Row>) -> Checked<Vec<Row>> {
        let own = factor(&sides[0], var);
        let others = sides[0].sum.terms().iter().filter(|term| term.0 != var);
        let shift = others.map(|(other, c)| (*other, -c.div_floor(&own)));
        let image = Linear::from_terms(shift.chain([(var, Int::ONE)]), 0);
        for row in rows.iter_mut().filter(|row| row.sum.coefficient(var).is_some()) {
            if own.is_unit() {
                let alike = factor(row, var).is_positive() == own.is_positive();
                *row = self.cancel(row, &sides[usize::from(alike)], var)?;
            } else {
                row.sum.substitute(var, &image);
            }
        }
        Ok(rows)
    }

    /// What follows from the rows without `var`, over the reals.
    fn shadow(&mut self, rows: &[Row], var: Var) -> Checked<Vec<Row>> {
        let mut shadow = Vec::from_iter(rows.iter().filter(|r| factor(r, var).is_zero()).cloned());
        for upper in rows.iter().filter(|row| factor(row, var).is_positive()) {
            for lower in rows.iter().filter(|row| factor(row, var).is_negative()) {
                shadow.push(self.cancel(upper, lower, var)?);
            }
        }
        Ok(shadow)
    }

    /// Refutes that a lower bound of `var` is met exactly, and so raises it, until the real shadow
    /// lies in the dark one.
    fn splinter(&mut self, mut rows: Vec<Row>, var: Var) -> Checked<Option<usize>> {
        let shadow = self.shadow(&rows, var)?;
        if let Some(absurd) = self.solve(shadow)? {
            return Ok(Some(absurd));
        }
        for index in 0..rows.len() {
            let mut left = -factor(&rows[index], var) - Int::ONE;
            while left.is_positive() {
                left -= Int::ONE;
                let Row { sum, node } = rows[index].clone();
                let original = self.nodes[node].0.clone();
                let met = self.row(-&sum, -&original, Why::Given);
                let supposed = met.node;
                let Some(absurd) = self.solve([&rows[..], &[met]].concat())? else {
                    return Ok(None);
                };
                let (step, mut premises) = self.lemma(absurd)?;
                if !premises.contains(&supposed) {
                    return Ok(Some(absurd));
                }
                premises.retain(|&premise| premise != supposed);
                rows[index] = self.row(sum.plus(1), original.plus(1), Why::Lemma(step, premises));
            }
        }
        let shadow = self.shadow(&rows, var)?;
        self.solve(shadow)
    }

    /// The step that refutes the given nodes on which `absurd` rests, and those nodes.
    fn lemma(&mut self, absurd: usize) -> Checked<(Ref, Vec<usize>)> {
        let exprs = &self.proof.kernel.exprs;
        let (mut cone, mut seen, mut next) = (vec![absurd], FxHashSet::default(), 0);
        while let Some(&node) = cone.get(next) {
            let parents = match &self.nodes[node].1 {
                Why::Given => Vec::new(),
                Why::Sum(parents) => vec![parents[0].1, parents[1].1],
                Why::Lemma(_, premises) => premises.clone(),
            };
            cone.extend(parents.into_iter().filter(|&parent| seen.insert(parent)));
            next += 1;
        }
        cone.sort_unstable();
        let term = |node: usize| as_term(exprs, self.atoms, &self.nodes[node].0);
        let (mut given, mut clause, mut hints) = (Vec::new(), Vec::new(), Vec::new());
        for node in cone {
            match &self.nodes[node].1 {
                Why::Given => {
                    given.push(node);
                    clause.push(!exprs.at_most(term(node)?, 0)?);
                }
                Why::Sum([(p, a), (q, b)]) => {
                    let pairs = [exprs.int(p)?, term(*a)?, exprs.int(q)?, term(*b)?];
                    hints.push(self.proof.take(Rule::Linear, &[&pairs])?);
                }
                Why::Lemma(step, _) => hints.push(*step),
            }
        }
        clause.retain(|&formula| formula != Id::FALSE);
        Ok((self.proof.rup(clause, hints), given))
    }
}

fn factor(row: &Row, var: Var) -> Int {
    row.sum.coefficient(var).cloned().unwrap_or_default()
}

/// The variable whose elimination adds the fewest rows, and whether that loses nothing.
fn cheapest(rows: &[Row]) -> (Var, bool) {
    // For each side: how many rows bound it, and whether one has a factor that is no unit.
    let mut sides: BTreeMap<Var, [(usize, bool); 2]> = BTreeMap::new();
    for (var, c) in rows.iter().flat_map(|row| row.sum.terms()) {
        let side = &mut sides.entry(*var).or_default()[usize::from(c.is_positive())];
        *side = (side.0 + 1, side.1 || !c.is_unit());
    }
    let costs = sides.into_iter().map(|(var, [lo, hi])| (lo.1 && hi.1, lo.0 * hi.0, var));
    let (inexact, _, var) = costs.min().expect("a row has a variable");
    (var, !inexact)
}
