//! Functions that are defined by recursion, unfolded where a model or a refutation needs it.
//!
//! A call is reached only under the conditions on its way, which raise its flag. Assuming that no
//! folded call is reached leaves just the models that the unfolded ones determine.
//!
//! Invariant: raising all flags satisfies what is said of them, so they refute nothing by themselves.
//! Each unfolding opens the oldest folded call, so any finite recursion is reached.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_formula::{Evaluator, Model, Node, Op, Sort, Term, Terms, Theory};

use crate::affine::Forms;
use crate::lower::Abstraction;
use crate::rules::Schema;
use crate::tuning::FEW_CALLS;

#[derive(Default)]
pub struct Calls {
    /// For each call, a flag that is raised where its value matters.
    reached: FxHashMap<Term, Term>,
    unfolded: FxHashSet<Term>,
    /// For each opaque term that an unfolding has brought, the lowered conditions that lead to it.
    ways: FxHashMap<Term, Vec<Term>>,
    /// How many of the abstraction's claims have raised the flags of their calls.
    claims: usize,
}

impl Calls {
    /// Unfolds the calls that stand outside all bodies. Gives formulas of the abstraction which say
    /// that no folded call is reached.
    pub fn stay_shallow(&mut self, abstraction: &mut Abstraction) -> Result<Vec<Term>, Stop> {
        let mut given = self.folded(abstraction);
        given.retain(|call| !self.reached.contains_key(call));
        if given.is_empty() && self.reached.is_empty() {
            return Ok(Vec::new());
        }
        let always = abstraction.terms.bool(true);
        while let Some(&claim) = abstraction.claims.get(self.claims) {
            self.claims += 1;
            self.raise_flags(abstraction, claim, always)?;
        }
        given.iter().for_each(|&call| _ = self.reached.entry(call).or_insert(always));
        given.into_iter().try_for_each(|call| self.open(abstraction, call))?;
        let folded = self.folded(abstraction);
        let flags = folded.iter().filter_map(|call| self.reached.get(call));
        Ok(flags.map(|&flag| abstraction.app(Op::Not, &[flag])).collect())
    }

    /// Unfolds the oldest folded calls, and those that `model` reaches; all if there is no model.
    /// Opening all each time would be exponential in the depth of a tree.
    pub fn unfold(
        &mut self,
        abstraction: &mut Abstraction,
        model: Option<&Model>,
    ) -> Result<(), Stop> {
        let mut chosen = self.folded(abstraction);
        if let Some(model) = model {
            let mut evaluator = Evaluator::new(&abstraction.terms, model, abstraction.budget);
            for call in chosen.split_off(FEW_CALLS.min(chosen.len())) {
                let flag = self.reached.get(&call);
                chosen.extend(flag.map_or(Ok(false), |&it| evaluator.holds(it))?.then_some(call));
            }
        }
        // A chain grows by a share of its length, or its rounds would be quadratic.
        let enough = self.unfolded.len() + self.unfolded.len() / 4;
        while !chosen.is_empty() {
            chosen.into_iter().try_for_each(|call| self.open(abstraction, call))?;
            chosen = self.folded(abstraction);
            abstraction.budget.spend(abstraction.opaque.len())?;
            if chosen.len() > FEW_CALLS || self.unfolded.len() >= enough {
                break;
            }
        }
        Ok(())
    }

    /// The opaque terms whose values matter in `model`. Those of the branches that it does not take
    /// are most of them, and would draw lemmas for nothing.
    pub fn relevant(&self, abstraction: &Abstraction, model: &Model) -> Result<Vec<Term>, Stop> {
        if self.ways.is_empty() {
            return Ok(abstraction.opaque.clone());
        }
        let (terms, mut roots) = (&abstraction.terms, Vec::new());
        let mut evaluator = Evaluator::new(terms, model, abstraction.budget);
        let tagged = |term: Term| match *terms.args(term) {
            [tag, tree] if abstraction.tags.get(&terms.sort(tree)) == Some(&tag) => Some(tree),
            _ => None,
        };
        for &term in abstraction.opaque.iter().filter(|&&term| tagged(term).is_none()) {
            let mut ways = self.ways.get(&term).into_iter().flatten();
            let is_taken = ways.try_fold(false, |any, &way| Ok(any || evaluator.holds(way)?))?;
            roots.extend((is_taken || !self.ways.contains_key(&term)).then_some(term));
        }
        let needed = FxHashSet::from_iter(terms.subterms(&roots));
        abstraction.budget.spend(abstraction.opaque.len() + 2 * needed.len())?;
        let is_needed = |&term: &Term| match tagged(term) {
            Some(tree) => needed.contains(&tree) || terms.theory(tree).is_none(),
            None => needed.contains(&term),
        };
        Ok(abstraction.opaque.iter().copied().filter(is_needed).collect())
    }

    /// Lets every term so far matter. Returns whether one may not have.
    pub fn widen(&mut self) -> bool {
        !std::mem::take(&mut self.ways).is_empty()
    }

    fn folded(&self, abstraction: &Abstraction) -> Vec<Term> {
        let is_folded =
            |&term: &Term| is_call(&abstraction.terms, term) && !self.unfolded.contains(&term);
        abstraction.opaque.iter().copied().filter(is_folded).collect()
    }

    fn open(&mut self, abstraction: &mut Abstraction, call: Term) -> Result<(), Stop> {
        let args = abstraction.terms.args(call).to_vec();
        let Some(function) = abstraction.terms.recursion(args[0]).cloned() else { return Ok(()) };
        let values = in_normal_form(abstraction, &args[1..])?;
        let body = abstraction.terms.substitute(
            function.body,
            &function.parameters,
            &values,
            abstraction.budget,
        )?;
        let start = self.reached.get(&call).copied().unwrap_or(abstraction.terms.bool(true));
        let (lemma, known) = (abstraction.equal(call, body), abstraction.opaque.len());
        self.unfolded.insert(call);
        abstraction.learn(Schema::Unfold, lemma)?;
        self.ways.extend(abstraction.opaque[known..].iter().map(|&term| (term, Vec::new())));
        self.raise_flags(abstraction, body, start)
    }

    /// Asserts that each call in `body` is reached if `start` and the conditions on its way hold.
    fn raise_flags(
        &mut self,
        abstraction: &mut Abstraction,
        body: Term,
        start: Term,
    ) -> Result<(), Stop> {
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
            if let Some(ways) = self.ways.get_mut(&term) {
                ways.push(abstraction.lower(way)?);
            }
            if is_call(&abstraction.terms, term) {
                let flag =
                    *self.reached.entry(term).or_insert_with(|| abstraction.fresh(Sort::Bool));
                let raised = abstraction.app(Op::Implies, &[way, flag]);
                abstraction.assert(raised)?;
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

/// `args` with each integer as a sum of distinct parts. Then `f((n - 1) - 1)` and `f(n - 2)` have one
/// body, and so share their calls.
fn in_normal_form(abstraction: &mut Abstraction, args: &[Term]) -> Result<Vec<Term>, Stop> {
    let nothing = FxHashSet::default();
    let mut forms = Forms::closed(&nothing);
    let normal = |&arg: &Term| match abstraction.terms.sort(arg) {
        Sort::Int => Ok(forms.of(abstraction, arg)?.map_or(arg, |form| form.offset(abstraction))),
        _ => Ok(arg),
    };
    args.iter().map(normal).collect()
}
