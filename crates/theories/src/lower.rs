//! The abstraction: terms of strings and integers in place of those of the other theories.
//!
//! A value of another sort is an integer that names it, and a bit-vector is its number. An
//! application that has no such reading becomes a variable, and the theories are told of it.
//!
//! Invariant: each model of the user's formulas gives values to the new variables that satisfy all
//! facts. In those, trees and the arrays within them are numbered so that each comes after its parts.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, IBig, Ledger, Stop, deep};
use sigmastar_formula::{Node, Op, Sort, Term, Terms, Theory};

use crate::bits::{Circuits, Slices};
use crate::rules::Schema;
use crate::{arrays, datatypes, quantifiers};

/// Terms are only ever built with the sorts that their operators take.
pub const WELL_SORTED: &str = "the term is well sorted";

pub struct Abstraction<'a> {
    /// The user's arena, and all that is made for the query.
    pub terms: Terms,
    pub budget: &'a Budget,
    /// What the solver is given.
    pub facts: Vec<Term>,
    /// The user's formulas, and the bodies of the quantifiers that have witnesses.
    pub stated: Vec<Term>,
    /// What the evaluator may look at: the formulas, those assumed, and instances and witnesses.
    pub claims: Vec<Term>,
    /// The variables of other sorts, and the applications that have become variables, oldest first.
    pub opaque: Vec<Term>,
    pub quantifiers: Vec<Term>,
    pub slices: Slices,
    pub circuits: Circuits,
    /// For each datatype, a function that gives the position of the constructor.
    pub tags: FxHashMap<Sort, Term>,
    lowered: FxHashMap<Term, Term>,
    /// How many of the opaque terms have their axioms.
    defined: usize,
    learnt: FxHashSet<Term>,
    ledger: &'a mut Ledger<Schema>,
}

impl<'a> Abstraction<'a> {
    /// Works on a copy of `terms`.
    pub fn new(
        terms: &Terms,
        ledger: &'a mut Ledger<Schema>,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        budget.reserve(32 * terms.size()).and_then(|()| budget.spend(terms.size() / 8))?;
        let (facts, stated, opaque, quantifiers, slices, circuits, tags, lowered, learnt) =
            Default::default();
        Ok(Abstraction {
            terms: terms.clone(),
            budget,
            facts,
            stated,
            claims: Vec::new(),
            opaque,
            quantifiers,
            slices,
            circuits,
            tags,
            lowered,
            defined: 0,
            learnt,
            ledger,
        })
    }

    pub fn assert(&mut self, formula: Term) -> Result<(), Stop> {
        let fact = self.lower(formula)?;
        self.facts.push(fact);
        Ok(())
    }

    /// Asserts a lemma, unless it is known.
    pub fn learn(&mut self, schema: Schema, lemma: Term) -> Result<(), Stop> {
        if !self.learnt.insert(lemma) {
            return Ok(());
        }
        self.ledger.fire(schema);
        self.stated.extend((schema == Schema::Witness).then_some(lemma));
        self.claims.extend(matches!(schema, Schema::Instance | Schema::Witness).then_some(lemma));
        self.assert(lemma)
    }

    pub fn lemmas(&self) -> usize {
        self.learnt.len()
    }

    /// Asserts the axioms of the terms that were lowered since the last call.
    pub fn finish(&mut self) -> Result<(), Stop> {
        while let Some(&term) = self.opaque.get(self.defined) {
            self.defined += 1;
            arrays::define(self, term)?;
            datatypes::define(self, term)?;
        }
        Ok(())
    }

    /// What `term`, which has been lowered, has become.
    pub fn image(&self, term: Term) -> Term {
        self.lowered.get(&term).copied().unwrap_or(term)
    }

    pub fn lower(&mut self, term: Term) -> Result<Term, Stop> {
        if !self.terms.are_mixed(&[term]) {
            return Ok(term);
        }
        if let Some(&known) = self.lowered.get(&term) {
            return Ok(known);
        }
        self.budget.spend(8)?;
        let image = deep(|| self.translate(term))?;
        self.lowered.insert(term, image);
        Ok(image)
    }

    fn translate(&mut self, term: Term) -> Result<Term, Stop> {
        let (sort, args) = (self.terms.sort(term), self.terms.args(term).to_vec());
        let Node::App(op, _) = self.terms.node(term) else { return self.variable(term, sort) };
        if matches!(op, Op::Eq | Op::Distinct | Op::Lt | Op::Le | Op::Gt | Op::Ge)
            && let Some(circuit) = self.comparison(op, &args)?
        {
            return Ok(circuit);
        }
        match op {
            Op::Theory(Theory::Forall | Theory::Exists) => quantifiers::lower(self, term),
            Op::Theory(Theory::FromBits) => self.lower(args[0]),
            Op::Theory(Theory::Is) => datatypes::test(self, args[0], self.terms.index(args[1])),
            Op::Theory(
                Theory::Select | Theory::Store | Theory::Const | Theory::Make | Theory::Field,
            ) => {
                if let Some(field) = datatypes::known_field(&self.terms, term) {
                    return self.lower(field);
                }
                args.iter().try_for_each(|&arg| self.lower(arg).map(drop))?;
                self.variable(term, sort)
            }
            Op::Theory(_) => self.number_of_bits(term),
            Op::Eq if args.len() == 2 && self.width(args[0]).is_some() => {
                self.same_bits(args[0], args[1])
            }
            _ => {
                let args =
                    args.into_iter().map(|arg| self.lower(arg)).collect::<Result<Vec<_>, _>>()?;
                Ok(self.app(op, &args))
            }
        }
    }

    fn variable(&mut self, term: Term, sort: Sort) -> Result<Term, Stop> {
        let image = self.fresh(if let Sort::Other(_) = sort { Sort::Int } else { sort });
        self.opaque.push(term);
        if let Some(width) = self.terms.sorts.width(sort) {
            let range = self.below(image, IBig::ONE << width as usize);
            self.learn(Schema::BitRange, range)?;
        }
        Ok(image)
    }

    pub fn fresh(&mut self, sort: Sort) -> Term {
        self.terms.fresh_var(sort).term()
    }

    pub fn app(&mut self, op: Op, args: &[Term]) -> Term {
        match (op, args) {
            (Op::And | Op::Or, []) => self.terms.bool(op == Op::And),
            _ => self.terms.app(op, args).expect(WELL_SORTED),
        }
    }

    pub fn theory(&mut self, op: Theory, args: &[Term]) -> Term {
        self.app(Op::Theory(op), args)
    }

    pub fn select(&mut self, map: Term, point: &[Term]) -> Term {
        self.theory(Theory::Select, &[&[map], point].concat())
    }

    pub fn equal(&mut self, a: Term, b: Term) -> Term {
        self.app(Op::Eq, &[a.min(b), a.max(b)])
    }

    /// That each of `left` is the one of `right` at its position.
    pub fn all_equal(&mut self, left: &[Term], right: &[Term]) -> Term {
        let pairs = left.iter().zip(right).filter(|pair| pair.0 != pair.1);
        let each: Vec<Term> = pairs.map(|(&a, &b)| self.equal(a, b)).collect();
        self.app(Op::And, &each)
    }

    /// `0 <= number < end`.
    pub fn below(&mut self, number: Term, end: IBig) -> Term {
        let chain = [self.terms.int(-1), number, self.terms.int(end)];
        self.app(Op::Lt, &chain)
    }
}
