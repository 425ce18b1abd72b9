//! The search: clauses for the SAT core, each with its step, and a round for each proposal.
//!
//! Invariant: a formula has a literal only together with the clauses of its connective, so a turn
//! can end anywhere and the search go on later.

mod linear;
mod relevance;
mod replay;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{self as arith, Arith, Bound, Linear};
use sigmastar_base::{IBig, deep};
use sigmastar_checker::{Checked, Clause, Exprs, Fault, Fun, Id, Kernel, Rule};
use sigmastar_formula::Sort;
use sigmastar_sat::{Lit, Outcome, Solver};

pub use self::relevance::Relevant;
use crate::automata::Automata;
use crate::proof::{Proof, Ref};
use crate::round;
use crate::tuning::LAST_STEPS;

pub struct Search<'a> {
    pub exprs: &'a Exprs<'a>,
    pub proof: Proof<'a>,
    pub automata: Automata<'a>,
    /// What the last round worked on.
    pub topic: &'static str,
    /// How many rounds have aligned equations.
    pub alignments: u64,
    /// The formulas that every proposal must justify.
    roots: Vec<Id>,
    /// The step that refutes the query outright, if there is one.
    refuted: Option<Ref>,
    sat: Solver,
    arith: Arith,
    literals: FxHashMap<Id, Lit>,
    formulas: FxHashMap<Lit, Id>,
    variables: FxHashMap<Id, arith::Var>,
    atoms: FxHashMap<arith::Var, Id>,
    /// The step of each clause that the SAT core was given.
    given: FxHashMap<Vec<Lit>, Ref>,
    /// The steps whose clauses it is yet to be given.
    queue: Vec<Ref>,
    definitions: FxHashMap<Id, Id>,
    /// The terms whose definitions hold no string constraint, and so come at once.
    eager: Vec<Id>,
}

impl<'a> Search<'a> {
    /// A search on the conjuncts of the query that are in `goal`, or else on all.
    pub fn new(kernel: &'a Kernel<'a>, goal: Option<&FxHashSet<Id>>) -> Checked<Self> {
        let mut search = Search {
            exprs: &kernel.exprs,
            proof: Proof { kernel, steps: Vec::new() },
            automata: Automata::new(&kernel.exprs),
            topic: "the Boolean structure and the arithmetic",
            alignments: 0,
            roots: Vec::new(),
            refuted: None,
            sat: Solver::with_journal(),
            arith: Arith::with_full_conflicts(),
            literals: FxHashMap::default(),
            formulas: FxHashMap::default(),
            variables: FxHashMap::default(),
            atoms: FxHashMap::default(),
            given: FxHashMap::default(),
            queue: Vec::new(),
            definitions: FxHashMap::default(),
            eager: Vec::new(),
        };
        let mut seen = FxHashSet::default();
        for position in 0..kernel.query.formulas.len() {
            match search.proof.take(Rule::Assume, &[&[kernel.exprs.int(position)?]]) {
                Ok(step) if search.proof.clause(step).is_empty() => {
                    search.refuted = Some(step);
                    break;
                }
                Ok(step) => search.assert(step, goal, &mut seen),
                // A formula that has no normal form may not be needed.
                Err(Fault::Invalid(_)) => search.topic = "a count that is too large",
                Err(stop) => return Err(stop),
            }
        }
        search.queue.reverse();
        Ok(search)
    }

    /// Makes roots of the conjuncts of the formula that `step` yields.
    fn assert(
        &mut self,
        step: Ref,
        goal: Option<&FxHashSet<Id>>,
        seen: &mut FxHashSet<(Id, bool)>,
    ) {
        let mut stack = vec![(step, goal.is_none())];
        while let Some((step, wanted)) = stack.pop() {
            let formula = self.proof.clause(step)[0];
            let wanted = wanted || goal.is_some_and(|goal| goal.contains(&formula));
            match self.exprs.args(formula, Fun::And) {
                _ if !seen.insert((formula, wanted)) => {}
                Some(members) => {
                    for &member in members {
                        let part = self.proof.tautology(vec![!formula, member]);
                        stack.push((self.proof.rup(vec![member], vec![step, part]), wanted));
                    }
                }
                _ if wanted => {
                    self.roots.push(formula);
                    self.queue.push(step);
                }
                _ => {}
            }
        }
    }

    /// Goes on until the clauses are refuted.
    pub fn run(&mut self) -> Checked<()> {
        let budget = self.exprs.budget;
        while self.refuted.is_none() {
            self.flush()?;
            if self.sat.solve(&[], &mut self.arith, budget)? != Outcome::Sat {
                break;
            }
            if !self.arith.make_integral(&mut self.sat, budget)? {
                continue;
            }
            let (before, relevant) = (self.size(), self.relevant()?);
            self.automata.start_round();
            round::run(self, &relevant)?;
            self.flush()?;
            if self.size() == before && !self.automata.try_harder(LAST_STEPS) {
                return Err(Fault::Invalid(self.topic));
            }
        }
        Ok(())
    }

    /// It grows with whatever can change the next round.
    fn size(&self) -> usize {
        self.given.len() + self.definitions.len() + self.literals.len()
    }

    /// The certificate, after [`run`](Self::run) has ended.
    pub fn write(mut self, number: usize) -> Checked<String> {
        let last = match self.refuted {
            Some(step) => step,
            None => self.replay()?,
        };
        crate::write::certificate(&self.proof, last, number)
    }

    /// Adds the clause of `step`, from the next proposal on.
    pub fn learn(&mut self, step: Ref) {
        self.queue.push(step);
    }

    /// Adds what `term` means.
    pub fn define(&mut self, term: Id) -> Checked<()> {
        if !self.definitions.contains_key(&term) {
            let step = self.proof.take(Rule::Define, &[&[term]])?;
            self.definitions.insert(term, *self.proof.clause(step).first().unwrap_or(&Id::FALSE));
            self.learn(step);
        }
        Ok(())
    }

    fn flush(&mut self) -> Checked<()> {
        loop {
            while let Some(&term) = self.eager.last() {
                self.define(term)?;
                self.eager.pop();
            }
            let Some(step) = self.queue.pop() else { return Ok(()) };
            self.give(step).inspect_err(|_| self.queue.push(step))?;
        }
    }

    fn give(&mut self, step: Ref) -> Checked<()> {
        let clause = self.proof.clause(step).to_vec();
        if clause.is_empty() {
            self.refuted = Some(step);
        } else if !clause.contains(&Id::TRUE) {
            let lits = clause.iter().map(|&formula| self.literal(formula));
            let mut lits = lits.collect::<Checked<Vec<Lit>>>()?;
            lits.sort_unstable();
            if !self.given.contains_key(&lits) {
                self.sat.add_clause(&lits);
                self.given.insert(lits, step);
            }
        }
        Ok(())
    }

    /// The literal of a formula that is not constant.
    fn literal(&mut self, formula: Id) -> Checked<Lit> {
        let (exprs, atom) = (self.exprs, formula.atom());
        let signed = |lit: Lit| if formula.is_negated() { !lit } else { lit };
        if let Some(&lit) = self.literals.get(&atom) {
            return Ok(signed(lit));
        }
        exprs.budget.spend(8)?;
        let mut clauses: Vec<Clause> = Vec::new();
        let mut lit = None;
        match exprs.app(atom) {
            Some((Fun::And, members)) => {
                clauses.extend(members.iter().map(|&member| vec![!atom, member]));
                clauses.push([atom].into_iter().chain(members.iter().map(|&m| !m)).collect());
            }
            Some((Fun::Iff, &[a, b])) => clauses = cases(atom, a, b, !b),
            Some((Fun::Ite, &[c, a, b])) => clauses = cases(atom, c, a, b),
            Some((Fun::AtMostZero, &[sum])) => {
                let sum = self.linear(sum);
                let Bound::Lit(own) = self.arith.at_most_zero(&sum, &mut self.sat) else {
                    return Err(Fault::Invalid("a constant comparison"));
                };
                lit = Some(own);
            }
            Some((Fun::Equal, sides)) => {
                let step = self.proof.take(Rule::Length, &[sides])?;
                self.learn(step);
            }
            _ => {}
        }
        if !clauses.is_empty() {
            for child in exprs.children(atom).into_iter().filter(|c| c.atom() != Id::TRUE) {
                deep(|| self.literal(child))?;
            }
        }
        let lit = lit.unwrap_or_else(|| Lit::new(self.sat.new_var(), true));
        self.literals.insert(atom, lit);
        self.formulas.extend([(lit, atom), (!lit, !atom)]);
        for clause in clauses {
            let step = self.proof.tautology(clause);
            self.learn(step);
        }
        Ok(signed(lit))
    }

    fn linear(&mut self, sum: Id) -> Linear {
        let sum = self.exprs.linear(sum);
        let terms = sum.terms.iter().map(|(atom, factor)| (self.variable(*atom), factor.into()));
        Linear::from_terms(terms, &sum.offset)
    }

    fn variable(&mut self, atom: Id) -> arith::Var {
        *self.variables.entry(atom).or_insert_with(|| {
            let natural = self.exprs.is_natural(atom);
            let var = if natural { self.arith.new_natural() } else { self.arith.new_var() };
            self.atoms.insert(var, atom);
            if matches!(self.exprs.app(atom), Some((Fun::Ite | Fun::Div | Fun::Mod, _))) {
                self.eager.push(atom);
            }
            var
        })
    }

    /// The proposed truth value of `formula`, if it has a literal.
    pub fn truth(&self, formula: Id) -> Option<bool> {
        debug_assert_eq!(self.exprs.sort(formula), Sort::Bool);
        let value = match formula.atom() {
            Id::TRUE => true,
            atom => self.sat.value(*self.literals.get(&atom)?)?,
        };
        Some(value != formula.is_negated())
    }

    /// The proposed value of an integer atom, if the arithmetic knows it.
    pub fn value(&self, atom: Id) -> Option<IBig> {
        self.variables.get(&atom).map(|&var| self.arith.value(var).into())
    }
}

/// The clauses which say that `formula` is `then` under `condition`, and else `otherwise`.
fn cases(formula: Id, condition: Id, then: Id, otherwise: Id) -> Vec<Clause> {
    let branches = [(condition, then), (!condition, otherwise)];
    branches.iter().flat_map(|&(c, v)| [vec![formula, !c, !v], vec![!formula, !c, v]]).collect()
}
