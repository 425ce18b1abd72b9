//! One round: from the relevant literals of a proposal to lemmas that exclude it.
//!
//! Equations are solved by substitution. The stages that need no lengths come first, since their
//! lemmas are the most general.
//!
//! Invariant: what is supposed holds in the proposal, so each lemma is false in it or brings a new
//! atom. No lemma speaks of the length of a string that the round made up.

mod equations;
mod functions;
mod lengths;
mod measures;
mod regular;
mod substitution;

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_checker::{Checked, Exprs, Fault, Fun, Id, Rule};

use self::functions::Integers;
use crate::facts::{Facts, Inference};
use crate::search::{Relevant, Search};

/// Why a round ends.
enum Halt {
    /// The search has something new.
    Learnt,
    Fault(Fault),
}

impl<T: Into<Fault>> From<T> for Halt {
    fn from(fault: T) -> Self {
        Halt::Fault(fault.into())
    }
}

type Flow<T = ()> = Result<T, Halt>;

struct Round<'r, 'a> {
    exprs: &'a Exprs<'a>,
    search: &'r mut Search<'a>,
    relevant: &'r Relevant,
    facts: Facts<'a>,
    /// Known formulas that are yet to be normalised and sorted.
    pending: VecDeque<Id>,
    /// The formulas that have been pending.
    added: FxHashSet<Id>,
    /// Atoms with strings or regexes that they are known to equal. There is no cycle.
    bindings: FxHashMap<Id, Id>,
    /// The length of each string that the round made up, as a sum that the arithmetic knows.
    lengths: FxHashMap<Id, Id>,
    /// The strings that have been met, each as an atom.
    met: FxHashSet<Id>,
    /// The equations that bind no atom.
    equations: Vec<Id>,
    /// All other constraints on strings.
    constraints: Vec<Id>,
    /// The formulas that a stage has dealt with, each with the rule that it used.
    handled: FxHashSet<(Rule, Id)>,
    learnt: bool,
}

/// Gives `search` lemmas or definitions, unless no stage finds any.
pub fn run(search: &mut Search, relevant: &Relevant) -> Checked<()> {
    let mut round = Round {
        exprs: search.exprs,
        facts: Facts::new(search.proof.kernel),
        search,
        relevant,
        pending: VecDeque::new(),
        added: FxHashSet::default(),
        bindings: FxHashMap::default(),
        lengths: FxHashMap::default(),
        met: FxHashSet::default(),
        equations: Vec::new(),
        constraints: Vec::new(),
        handled: FxHashSet::default(),
        learnt: false,
    };
    match round.stages() {
        Err(Halt::Fault(fault)) => Err(fault),
        Ok(()) | Err(Halt::Learnt) => Ok(()),
    }
}

impl Round<'_, '_> {
    fn stages(&mut self) -> Flow {
        let exprs = self.exprs;
        let mut literals = self.relevant.literals.clone();
        // Constants make short substitutions.
        literals.sort_by_key(|&f| !exprs.children(f).iter().any(|&c| exprs.as_word(c).is_some()));
        for literal in literals {
            self.facts.suppose(literal);
            self.add(literal);
        }
        self.saturate()?;
        self.compare_languages()?;
        self.find_empty_language()?;
        for &term in &self.relevant.undefined {
            self.search.topic = "the string functions";
            self.search.define(term)?;
            self.learnt = true;
        }
        self.end_if_learnt()?;
        self.check_lengths()?;
        loop {
            if self.align()? || self.split_memberships()? || self.bind_empty_strings()? {
                self.saturate()?;
                self.find_empty_language()?;
                self.check_lengths()?;
            } else if self.evaluate(Integers::Proposed)?
                || self.check_measures()?
                || self.enumerate()?
            {
                self.settle()?;
                self.find_empty_language()?;
            } else {
                self.name_obstacle();
                return self.locate_differences();
            }
        }
    }

    /// Draws all conclusions about equations that need no lengths.
    fn saturate(&mut self) -> Flow {
        self.settle()?;
        while self.evaluate(Integers::Same)?
            || self.evaluate(Integers::Equated)?
            || self.simplify_equations()?
        {
            self.settle()?;
        }
        Ok(())
    }

    fn end_if_learnt(&self) -> Flow {
        if self.learnt { Err(Halt::Learnt) } else { Ok(()) }
    }

    /// Makes a known formula one that the stages look at.
    fn add(&mut self, formula: Id) -> bool {
        let is_new = formula != Id::TRUE && self.added.insert(formula);
        self.pending.extend(is_new.then_some(formula));
        is_new
    }

    /// The conclusion of a step whose premises are known. A contradiction ends the round.
    fn derive(&mut self, rule: Rule, lists: &[&[Id]]) -> Flow<Id> {
        let conclusion = self.facts.derive(rule, lists)?;
        if conclusion == Id::FALSE {
            self.export(conclusion);
            return Err(Halt::Learnt);
        }
        Ok(conclusion)
    }

    /// Derives a conclusion for the stages to look at. False if they have seen it.
    fn conclude(&mut self, rule: Rule, lists: &[&[Id]]) -> Flow<bool> {
        let conclusion = self.derive(rule, lists)?;
        Ok(self.add(conclusion))
    }

    /// Learns why a derived formula holds.
    fn export(&mut self, formula: Id) {
        self.facts.origin(formula).into_iter().for_each(|inference| self.learn(inference));
    }

    fn learn(&mut self, inference: Inference) {
        let step = self.facts.lemma(inference, &mut self.search.proof);
        self.search.learn(step);
        self.learnt = true;
    }

    /// Goes on in a case of `inference` that the proposal has chosen, or else learns it.
    fn choose(&mut self, inference: Inference) -> Flow {
        let mut cases = self.facts.cases(inference).iter().copied();
        match cases.find(|&case| self.search.truth(case) == Some(true)) {
            Some(case) => {
                self.facts.suppose(case);
                self.add(case);
            }
            None => self.learn(inference),
        }
        Ok(())
    }

    /// Normalises the pending formulas, binds what they solve, and repeats until all are normal.
    fn settle(&mut self) -> Flow {
        loop {
            let bound = self.bindings.len();
            while let Some(formula) = self.pending.pop_front() {
                self.place(formula)?;
            }
            if self.bindings.len() == bound {
                return Ok(());
            }
            self.pending.extend(self.equations.drain(..).chain(self.constraints.drain(..)));
        }
    }

    fn place(&mut self, formula: Id) -> Flow {
        let exprs = self.exprs;
        exprs.budget.spend(2)?;
        match exprs.app(formula.atom()) {
            Some((Fun::And, members)) if !formula.is_negated() => {
                for &member in members {
                    self.conclude(Rule::Tautology, &[&[!formula, member]])?;
                }
                return Ok(());
            }
            Some((Fun::AtMostZero, _)) if !self.place_bound(formula)? => return Ok(()),
            Some((Fun::AtMostZero | Fun::Equal | Fun::Member | Fun::Contains, _)) => {}
            Some((Fun::SameLanguage, _)) => {}
            _ => return Ok(()),
        }
        let normal = self.normalise(formula)?;
        if normal != formula {
            if self.add(normal) {
                self.pending.rotate_right(1);
            }
            return Ok(());
        }
        let Some((fun @ (Fun::Equal | Fun::SameLanguage), &[a, b])) = exprs.app(formula) else {
            self.constraints.push(formula);
            return Ok(());
        };
        if fun == Fun::Equal {
            self.check_equation(a, b)?;
        }
        if !self.bind(b, a)? && !self.bind(a, b)? {
            if fun == Fun::Equal { &mut self.equations } else { &mut self.constraints }
                .push(formula);
        }
        Ok(())
    }
}
