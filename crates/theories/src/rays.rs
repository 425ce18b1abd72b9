//! Proofs that an objective has no bound.
//!
//! Two models differ by a step: in their integers, and in the counts of the powers in their strings.
//! The *ray* is the later model and all that further steps lead to. If the solver finds no point on
//! it that breaks a formula or falls behind in cost, the cost has no lower bound.
//!
//! Invariant: a ray has a point for each number of steps, since no count shrinks along it.

use rustc_hash::FxHashSet;
use sigmastar_base::{IBig, Ledger, Stop, Text};
use sigmastar_formula::{Evaluator, Model, Node, Op, Sort, Term, Value};
use sigmastar_solver::{Answer, Reason};

use crate::lift::constant;
use crate::lower::Abstraction;
use crate::{Search, Theories};

/// Whether `cost` is proved to fall for ever where the formulas and those `kept` hold.
pub(crate) fn falls_for_ever(
    search: &mut Search,
    kept: &[Term],
    cost: Term,
    models: [&Model; 2],
) -> Result<bool, Stop> {
    let (terms, budget) = (&search.abstraction.terms, search.abstraction.budget);
    let mut ledger = Ledger::default();
    let mut builder = Abstraction::new(terms, &mut ledger, budget)?;
    let (steps, zero) = (builder.fresh(Sort::Int), builder.terms.int(0));
    let facts = vec![builder.app(Op::Le, &[zero, steps])];
    let mut ray = Ray { builder, steps, facts, models };

    let mut claims = [&search.formulas, kept].concat();
    let parts = terms.subterms(&[&claims[..], &[cost]].concat());
    let binders = parts.iter().filter_map(|&part| terms.quantifier(part));
    let bound: FxHashSet<Term> = binders.flat_map(|binder| binder.1).copied().collect();
    for &part in parts.iter().filter(|part| !bound.contains(part)) {
        if matches!(terms.node(part), Node::Var(_)) && !ray.follow(part)? {
            return Ok(false);
        }
    }
    let [_, Value::Int(reached)] = ray.values(cost)? else { return Ok(false) };
    let pace = ray.line(&(&reached + 1), &reached);
    claims.push(ray.builder.app(Op::Le, &[cost, pace]));
    let all = ray.builder.app(Op::And, &claims);
    ray.facts.push(ray.builder.app(Op::Not, &[all]));
    match Theories::default().check(search.solver, &ray.builder.terms, &ray.facts, &[], budget) {
        Answer::Unknown(Reason::Stopped(stop)) => Err(stop),
        answer => Ok(matches!(answer, Answer::Unsat)),
    }
}

struct Ray<'r> {
    builder: Abstraction<'r>,
    /// How many steps a point lies beyond the later model.
    steps: Term,
    facts: Vec<Term>,
    models: [&'r Model; 2],
}

impl Ray<'_> {
    fn values(&self, term: Term) -> Result<[Value; 2], Stop> {
        let Abstraction { terms, budget, .. } = &self.builder;
        let [earlier, later] =
            self.models.map(|model| Evaluator::new(terms, model, budget).eval(term));
        Ok([earlier?, later?])
    }

    /// The number that goes on from `later` as `earlier` led to it.
    fn line(&mut self, earlier: &IBig, later: &IBig) -> Term {
        let [start, step] = [later.clone(), later - earlier].map(|it| self.builder.terms.int(it));
        let way = self.builder.app(Op::Mul, &[step, self.steps]);
        self.builder.app(Op::Add, &[start, way])
    }

    /// Puts `variable` on the ray, unless its values do not differ by a step. One whose value is no
    /// term stays free, which only makes the claim stronger.
    fn follow(&mut self, variable: Term) -> Result<bool, Stop> {
        let sort = self.builder.terms.sort(variable);
        if sort == Sort::RegLan || self.builder.terms.sorts.is_function(sort) {
            return Ok(true);
        }
        let value = match self.values(variable)? {
            [Value::Int(earlier), Value::Int(later)] if sort == Sort::Int => {
                Some(self.line(&earlier, &later))
            }
            [Value::String(earlier), Value::String(later)] => {
                match self.pumped(&earlier, &later)? {
                    None => return Ok(false),
                    string => string,
                }
            }
            [_, later] => constant(&mut self.builder, sort, &later, &Default::default())?,
        };
        self.facts.extend(value.map(|value| self.builder.equal(variable, value)));
        Ok(true)
    }

    /// The string whose powers go on growing, if the two have the same words and no count has shrunk.
    fn pumped(&mut self, earlier: &Text, later: &Text) -> Result<Option<Term>, Stop> {
        let (old, new) = (earlier.runs(), later.runs());
        let grows = old.iter().zip(new).all(|(a, b)| a.word == b.word && a.count <= b.count);
        if old.len() != new.len() || !grows {
            return Ok(None);
        }
        let mut parts = vec![self.builder.terms.string(&[]); 2];
        for (old, new) in old.iter().zip(new) {
            self.builder.budget.spend(16 + new.word.len())?;
            let word = self.builder.terms.string(&new.word);
            if new.count.is_one() {
                parts.push(word);
                continue;
            }
            let [from, to] = [old, new].map(|run| IBig::from(&run.count * run.word.len()));
            let (len, builder) = (self.line(&from, &to), &mut self.builder);
            let (power, unit) = (builder.fresh(Sort::String), builder.app(Op::ToRe, &[word]));
            let (star, own) = (builder.app(Op::ReStar, &[unit]), builder.app(Op::Len, &[power]));
            self.facts.extend([builder.app(Op::InRe, &[power, star]), builder.equal(own, len)]);
            parts.push(power);
        }
        Ok(Some(self.builder.app(Op::Concat, &parts)))
    }
}
