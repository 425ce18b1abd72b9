//! Functions that are defined by recursion, unfolded to a growing depth.
//!
//! A call is reached only under the conditions on its way. Assuming that no folded call is reached
//! leaves just the models that the unfolded ones determine.
//!
//! Invariant: each unfolding opens every call that is folded, so any finite recursion is reached.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_formula::{Node, Op, Term, Terms, Theory};

use crate::lower::Abstraction;
use crate::rules::Schema;

#[derive(Default)]
pub struct Calls {
    /// For each call that an unfolding has brought, a formula that holds where its value matters.
    reached: FxHashMap<Term, Term>,
    unfolded: FxHashSet<Term>,
}

impl Calls {
    /// Unfolds the calls that are reached in any case. Gives formulas of the abstraction which say
    /// that no folded call is reached.
    pub fn stay_shallow(&mut self, abstraction: &mut Abstraction) -> Result<Vec<Term>, Stop> {
        let is_given = |call: &Term| !self.reached.contains_key(call);
        for call in Vec::from_iter(self.folded(abstraction).into_iter().filter(is_given)) {
            self.open(abstraction, call)?;
        }
        let folded = self.folded(abstraction);
        let unreached = |call| {
            let denied = abstraction.app(Op::Not, &[*self.reached.get(&call)?]);
            Some(abstraction.lower(denied))
        };
        folded.into_iter().filter_map(unreached).collect()
    }

    /// Unfolds each folded call. Returns whether there was one.
    pub fn unfold(&mut self, abstraction: &mut Abstraction) -> Result<bool, Stop> {
        let folded = self.folded(abstraction);
        folded
            .iter()
            .try_for_each(|&call| self.open(abstraction, call))
            .map(|()| !folded.is_empty())
    }

    fn folded(&self, abstraction: &Abstraction) -> Vec<Term> {
        let is_folded =
            |&term: &Term| is_call(&abstraction.terms, term) && !self.unfolded.contains(&term);
        abstraction.opaque.iter().copied().filter(is_folded).collect()
    }

    fn open(&mut self, abstraction: &mut Abstraction, call: Term) -> Result<(), Stop> {
        let args = abstraction.terms.args(call).to_vec();
        let Some(function) = abstraction.terms.recursion(args[0]).cloned() else { return Ok(()) };
        let body = abstraction.terms.substitute(
            function.body,
            &function.parameters,
            &args[1..],
            abstraction.budget,
        )?;
        let lemma = abstraction.equal(call, body);
        self.unfolded.insert(call);
        abstraction.learn(Schema::Unfold, lemma)?;

        let start = self.reached.get(&call).copied().unwrap_or(abstraction.terms.bool(true));
        let mut ways = FxHashMap::from_iter([(body, vec![start])]);
        let subterms = abstraction.terms.subterms(&[body]);
        // Going down by number, a term has all its ways before it passes them on.
        for term in subterms.into_iter().rev() {
            let (Some(own), Node::App(op, args)) =
                (ways.remove(&term), abstraction.terms.node(term))
            else {
                continue;
            };
            abstraction.budget.spend(8 * args.len())?;
            if !abstraction.terms.are_mixed(&[term]) || abstraction.terms.quantifier(term).is_some()
            {
                continue;
            }
            let (args, mut way) = (args.to_vec(), abstraction.app(Op::Or, &own));
            if is_call(&abstraction.terms, term) {
                let all = Vec::from_iter(self.reached.get(&term).copied().into_iter().chain([way]));
                self.reached.insert(term, abstraction.app(Op::Or, &all));
            }
            let outer = way;
            for (index, &arg) in args.iter().enumerate() {
                ways.entry(arg).or_default().push(way);
                // The way to the next argument, as the evaluator goes.
                let (from, condition) = match (op, index) {
                    (Op::Ite, 0) | (Op::And | Op::Implies, _) => (way, arg),
                    (Op::Ite, 1) => (outer, abstraction.app(Op::Not, &[args[0]])),
                    (Op::Or, _) => (way, abstraction.app(Op::Not, &[arg])),
                    _ => continue,
                };
                way = abstraction.app(Op::And, &[from, condition]);
            }
        }
        Ok(())
    }
}

fn is_call(terms: &Terms, term: Term) -> bool {
    matches!(terms.theory(term), Some((Theory::Select, args)) if terms.recursion(args[0]).is_some())
}
