//! Expressions as clauses and simplex bounds.
//!
//! Connectives become Tseitin gates and comparisons become bounds. String atoms are plain
//! variables here, tied only to what they say of lengths.
//!
//! Invariant: once `finish` has succeeded, every encoded term has its definition asserted, and
//! the length of every encoded string is encoded. A stop leaves the work queued.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Arith, Bound, Int, Linear, Var};
use sigmastar_base::{Budget, Stop, deep};
use sigmastar_formula::Sort;
use sigmastar_sat::{Lit, Outcome, Solver};

use crate::axioms::{Case, definition, length_facts};
use crate::expr::{Exprs, Fun, Id};
use crate::round::Assignment;

pub struct Encoder {
    pub sat: Solver,
    arith: Arith,
    truth: Lit,
    lits: FxHashMap<Id, Lit>,
    atoms: FxHashMap<Id, Var>,
    strings: FxHashSet<Id>,
    definitions: FxHashMap<Id, Vec<Case>>,
    undefined: Vec<Id>,
    switches: Vec<Lit>,
}

impl Assignment for Encoder {
    fn holds(&self, exprs: &Exprs, prop: Id) -> bool {
        let (atom, positive) = exprs.unsigned(prop);
        self.lits.get(&atom).and_then(|&lit| self.sat.value(lit)) == Some(positive)
    }

    fn value(&self, sum: &Linear) -> Int {
        sum.eval(|atom| {
            self.atoms.get(&Id::of_atom(atom)).map_or(Int::ZERO, |&var| self.arith.value(var))
        })
    }
}

impl Encoder {
    pub fn new() -> Self {
        let mut sat = Solver::default();
        let truth = Lit::new(sat.new_var(), true);
        sat.add_clause(&[truth]);
        Encoder {
            sat,
            arith: Arith::default(),
            truth,
            lits: [(Id::TRUE, truth), (Id::FALSE, !truth)].into_iter().collect(),
            atoms: FxHashMap::default(),
            strings: FxHashSet::default(),
            definitions: FxHashMap::default(),
            undefined: Vec::new(),
            switches: Vec::new(),
        }
    }

    pub fn definition(&self, term: Id) -> &[Case] {
        self.definitions.get(&term).map_or(&[], Vec::as_slice)
    }

    pub fn add_clause(&mut self, exprs: &mut Exprs, clause: &[Id]) -> Result<(), Stop> {
        let lits: Vec<Lit> =
            clause.iter().map(|&prop| self.lit(exprs, prop)).collect::<Result<_, _>>()?;
        self.sat.add_clause(&lits);
        Ok(())
    }

    /// Adds a clause that only prunes. No model rests on its comparisons, so new ones are lazy.
    pub fn add_lemma(&mut self, exprs: &mut Exprs, clause: &[Id]) -> Result<(), Stop> {
        let lits: Vec<Lit> =
            clause.iter().map(|&prop| self.lazy_lit(exprs, prop)).collect::<Result<_, _>>()?;
        self.sat.add_clause(&lits);
        Ok(())
    }

    /// A literal that implies `prop`, and costs the search next to nothing while it is false.
    pub fn switch(&mut self, exprs: &mut Exprs, prop: Id) -> Result<Lit, Stop> {
        let (atom, positive) = exprs.unsigned(prop);
        let args = exprs.children(atom);
        let mut each =
            |exprs: &mut Exprs, props: &[Id], positive: bool| -> Result<Vec<Lit>, Stop> {
                let switch = |&prop: &Id| {
                    let prop = exprs.signed(prop, positive);
                    deep(|| self.switch(exprs, prop))
                };
                props.iter().map(switch).collect()
            };
        let clauses: Vec<Vec<Lit>> = match (exprs.app(atom).map(|app| app.0), positive) {
            (Some(Fun::And), false) => vec![each(exprs, &args, false)?],
            (Some(Fun::And), true) => {
                each(exprs, &args, true)?.into_iter().map(|lit| vec![lit]).collect()
            }
            (Some(Fun::IsZero), true) => {
                let sum = exprs.linear(args[0]);
                let sides = [exprs.at_most(&sum, 0), exprs.at_least(&sum, 0)];
                each(exprs, &sides, true)?.into_iter().map(|lit| vec![lit]).collect()
            }
            _ => return self.lazy_lit(exprs, prop),
        };
        let switch = self.fresh();
        for mut clause in clauses {
            clause.push(!switch);
            self.sat.add_clause(&clause);
        }
        self.switches.push(switch);
        Ok(switch)
    }

    /// Turns all switches off for good.
    pub fn drop_switches(&mut self) {
        self.switches.drain(..).for_each(|switch| self.sat.add_clause(&[!switch]));
    }

    fn lazy_lit(&mut self, exprs: &mut Exprs, prop: Id) -> Result<Lit, Stop> {
        let (atom, positive) = exprs.unsigned(prop);
        let Some([sum]) =
            exprs.args(atom, Fun::AtMostZero).filter(|_| !self.lits.contains_key(&atom))
        else {
            return self.lit(exprs, prop);
        };
        exprs.budget.spend(16)?;
        let (sum, known) = (self.sum(exprs, &exprs.linear(sum)), self.sat.var_count());
        let lit = self.any_bound(&sum);
        if self.sat.var_count() > known {
            self.sat.set_lazy(lit.var(), true);
        }
        Ok(if positive { lit } else { !lit })
    }

    /// Asserts the definitions of all terms that were encoded since the last call.
    pub fn finish(&mut self, exprs: &mut Exprs) -> Result<(), Stop> {
        while let Some(id) = self.undefined.pop() {
            self.define(exprs, id).inspect_err(|_| self.undefined.push(id))?;
        }
        Ok(())
    }

    /// Finds truth values and integers that satisfy the clauses.
    pub fn solve(&mut self, assumed: &[Lit], budget: &Budget) -> Result<Outcome, Stop> {
        let Encoder { sat, arith, .. } = self;
        loop {
            let outcome = sat.solve(assumed, arith, budget)?;
            if outcome != Outcome::Sat
                || (arith.make_integral(sat, budget)? && sat.is_satisfied(arith))
            {
                return Ok(outcome);
            }
        }
    }

    pub fn lit(&mut self, exprs: &mut Exprs, prop: Id) -> Result<Lit, Stop> {
        let (atom, positive) = exprs.unsigned(prop);
        let lit = match self.lits.get(&atom) {
            Some(&lit) => lit,
            None => {
                exprs.budget.spend(16)?;
                let lit = deep(|| self.new_lit(exprs, atom))?;
                self.lits.insert(atom, lit);
                lit
            }
        };
        Ok(if positive { lit } else { !lit })
    }

    fn new_lit(&mut self, exprs: &mut Exprs, atom: Id) -> Result<Lit, Stop> {
        let args = exprs.children(atom);
        match exprs.app(atom).map(|app| app.0) {
            Some(fun @ (Fun::And | Fun::Iff | Fun::Ite)) => {
                let inputs: Vec<Lit> =
                    args.iter().map(|&arg| self.lit(exprs, arg)).collect::<Result<_, _>>()?;
                Ok(match fun {
                    Fun::And => self.and(&inputs),
                    Fun::Iff => self.ite(inputs[0], inputs[1], !inputs[1]),
                    _ => self.ite(inputs[0], inputs[1], inputs[2]),
                })
            }
            Some(fun @ (Fun::AtMostZero | Fun::IsZero)) => {
                let sum = self.sum(exprs, &exprs.linear(args[0]));
                let at_most = self.bound(&sum);
                if fun == Fun::AtMostZero {
                    return Ok(at_most);
                }
                let at_least = self.bound(&-&sum);
                Ok(self.and(&[at_most, at_least]))
            }
            _ => {
                self.undefined.push(atom);
                Ok(self.fresh())
            }
        }
    }

    fn fresh(&mut self) -> Lit {
        let lit = Lit::new(self.sat.new_var(), true);
        self.sat.set_phase(!lit);
        lit
    }

    fn and(&mut self, inputs: &[Lit]) -> Lit {
        let gate = self.fresh();
        inputs.iter().for_each(|&input| self.sat.add_clause(&[!gate, input]));
        self.sat.add_clause(&inputs.iter().map(|&input| !input).chain([gate]).collect::<Vec<_>>());
        gate
    }

    fn ite(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        let gate = self.fresh();
        for (unless, branch) in [(!condition, then), (condition, otherwise)] {
            self.sat.add_clause(&[unless, !gate, branch]);
            self.sat.add_clause(&[unless, gate, !branch]);
        }
        gate
    }

    /// The literal of `sum <= 0`, for a sum over simplex variables.
    fn bound(&mut self, sum: &Linear) -> Lit {
        let lit = self.any_bound(sum);
        self.sat.set_lazy(lit.var(), false);
        lit
    }

    /// As `bound`, but a lazy atom stays lazy.
    fn any_bound(&mut self, sum: &Linear) -> Lit {
        match self.arith.at_most_zero(sum, &mut self.sat) {
            Bound::Lit(lit) => lit,
            Bound::Always(true) => self.truth,
            Bound::Always(false) => !self.truth,
        }
    }

    /// `sum` over simplex variables.
    fn sum(&mut self, exprs: &Exprs, sum: &Linear) -> Linear {
        let terms = sum
            .terms()
            .iter()
            .map(|(atom, factor)| (self.atom(exprs, Id::of_atom(*atom)), factor.clone()));
        Linear::from_terms(terms, sum.offset().clone())
    }

    fn atom(&mut self, exprs: &Exprs, atom: Id) -> Var {
        if let Some(&var) = self.atoms.get(&atom) {
            return var;
        }
        let interval = exprs.interval(&atom.as_sum());
        let natural = interval.min == Some(Int::ZERO);
        let var = if natural { self.arith.new_natural() } else { self.arith.new_var() };
        let above = interval.min.filter(|_| !natural).map(|min| (-&Linear::var(var)).plus(min));
        let below = interval.max.map(|max| Linear::var(var).plus(-max));
        for excess in above.into_iter().chain(below) {
            let within = self.bound(&excess);
            self.sat.add_clause(&[within]);
        }
        self.atoms.insert(atom, var);
        self.undefined.push(atom);
        var
    }

    fn define(&mut self, exprs: &mut Exprs, id: Id) -> Result<(), Stop> {
        exprs.budget.spend(16)?;
        if exprs.sort(id) == Sort::Int {
            exprs.note_interval(id);
        }
        match (exprs.sort(id), exprs.args(id, Fun::Ite)) {
            (Sort::Int, Some([condition, then, otherwise])) => {
                let condition = self.lit(exprs, condition)?;
                for (unless, branch) in [(!condition, then), (condition, otherwise)] {
                    let excess = self.sum(exprs, &(&id.as_sum() - &exprs.linear(branch)));
                    for side in [-&excess, excess] {
                        let side = self.bound(&side);
                        self.sat.add_clause(&[unless, side]);
                    }
                }
                return Ok(());
            }
            (Sort::String, _) => {
                let len = exprs.len(id);
                self.sum(exprs, &len);
            }
            _ => {}
        }
        for arg in exprs.children(id) {
            match exprs.sort(arg) {
                Sort::String => {
                    let new =
                        exprs.parts(arg).into_iter().filter(|&part| exprs.as_word(part).is_none());
                    self.undefined.extend(new.filter(|&part| self.strings.insert(part)));
                }
                Sort::Int => drop(self.sum(exprs, &exprs.linear(arg))),
                Sort::Bool | Sort::RegLan | Sort::Other(_) => {}
            }
        }
        let definition = definition(exprs, id);
        let lengths = length_facts(exprs, id).filter(|axiom| exprs.rules.lemmas.is_on(axiom.0));
        for (schema, cases) in definition.iter().chain(&lengths) {
            for &(guard, consequence) in cases {
                // A guard that is false still has to be encoded, for the walk that justifies it.
                let unless = !self.lit(exprs, guard)?;
                if consequence != Id::TRUE && guard != Id::FALSE {
                    let lit = self.lit(exprs, consequence)?;
                    self.sat.add_clause(&[unless, lit]);
                    exprs.note_lemma(*schema, &[guard], &[consequence]);
                }
            }
        }
        self.definitions.extend(definition.map(|(_, cases)| (id, cases)));
        Ok(())
    }
}
