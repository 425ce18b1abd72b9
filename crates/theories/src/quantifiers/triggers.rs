//! Instances of a quantifier at which its applications become ones that the formulas have.
//!
//! These are few and mostly to the point, so they come before those that a model suggests.
//!
//! Invariant: every instance is valid, so a match need not be exact.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Stop, deep};
use sigmastar_formula::{Node, Op, Sort, Term, Terms, Theory};

use crate::lower::Abstraction;
use crate::tuning::MAX_TUPLES;

/// A term for each variable that has been matched.
type Binding = Vec<Option<Term>>;

/// The applications in the formulas, by what they apply.
pub struct Applications(FxHashMap<Head, Vec<Term>>);

/// An operator, with the function or else the sort that it is applied to.
pub type Head = (Op, Result<Term, Sort>);

pub fn head(terms: &Terms, term: Term) -> Option<Head> {
    let Node::App(op, &[first, ..]) = terms.node(term) else { return None };
    let sort = terms.sort(first);
    Some((op, if terms.sorts.is_function(sort) { Ok(first) } else { Err(sort) }))
}

impl Applications {
    pub fn of(abstraction: &Abstraction) -> Result<Self, Stop> {
        abstraction.budget.spend(4 * abstraction.opaque.len())?;
        let mut all = FxHashMap::<Head, Vec<Term>>::default();
        for &term in &abstraction.opaque {
            if let Some(head @ (Op::Theory(Theory::Select | Theory::Field), _)) =
                head(&abstraction.terms, term)
            {
                all.entry(head).or_default().push(term);
            }
        }
        Ok(Self(all))
    }

    /// The points at which one application in the body matches, if one has all the variables, and
    /// otherwise those at which several do together.
    pub fn points(
        &self,
        abstraction: &Abstraction,
        quantifier: Term,
    ) -> Result<Vec<Vec<Term>>, Stop> {
        let Abstraction { terms, budget, .. } = abstraction;
        let Some((_, variables, body)) = terms.quantifier(quantifier) else { return Ok(vec![]) };
        let open = terms.open_terms(&[], quantifier, budget)?;
        let matcher = Matcher { abstraction, variables, open: &open };
        let (unbound, mut points) = (vec![None; variables.len()], Vec::new());
        let mut joint = vec![unbound.clone()];
        for trigger in terms.subterms(&[body]).into_iter().filter(|term| open.contains(term)) {
            let Some(ground) = head(terms, trigger).and_then(|head| self.0.get(&head)) else {
                continue;
            };
            let extend = |from: &[Binding]| {
                let mut longer = Vec::new();
                for (before, &term) in from.iter().flat_map(|b| ground.iter().map(move |t| (b, t)))
                {
                    let mut binding = before.clone();
                    if matcher.matches(trigger, term, &mut binding)? && binding != *before {
                        longer.push(binding);
                    }
                    if longer.len() == MAX_TUPLES {
                        break;
                    }
                }
                Ok::<_, Stop>(longer)
            };
            points.extend(complete(extend(std::slice::from_ref(&unbound))?));
            if let longer @ [_, ..] = &extend(&joint)?[..] {
                joint = longer.to_vec();
            }
        }
        Ok(if points.is_empty() { complete(joint).collect() } else { points })
    }
}

fn complete(bindings: Vec<Binding>) -> impl Iterator<Item = Vec<Term>> {
    bindings.into_iter().filter_map(|binding| binding.into_iter().collect())
}

struct Matcher<'m> {
    abstraction: &'m Abstraction<'m>,
    variables: &'m [Term],
    open: &'m FxHashSet<Term>,
}

impl Matcher<'_> {
    /// A closed part and a variable that is taken match any term, since the two may be equal.
    fn matches(&self, pattern: Term, ground: Term, binding: &mut Binding) -> Result<bool, Stop> {
        let Abstraction { terms, budget, .. } = self.abstraction;
        budget.spend(1 + self.variables.len())?;
        let is_function = terms.sorts.is_function(terms.sort(pattern));
        if terms.sort(pattern) != terms.sort(ground) || is_function && pattern != ground {
            return Ok(false);
        }
        match (terms.node(pattern), terms.node(ground)) {
            _ if !self.open.contains(&pattern) => {}
            (Node::Var(_), _) => {
                if let Some(own) = self.variables.iter().position(|&own| own == pattern) {
                    binding[own].get_or_insert(ground);
                }
            }
            (Node::App(op, parts), Node::App(same, args))
                if op == same && parts.len() == args.len() =>
            {
                for (&part, &arg) in parts.iter().zip(args) {
                    if !deep(|| self.matches(part, arg, binding))? {
                        return Ok(false);
                    }
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}
