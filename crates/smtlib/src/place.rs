//! Terms whose place matters: a pattern with anchors, and a quantifier that is only an `exists`.
//!
//! Invariant: each quantifier has variables of its own, so they can be set free where it stands.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::deep;
use sigmastar_formula::{Node, Op, Sort, Term, Terms};

use crate::Script;

/// The truth value that helps the assertion, for each argument of a term that `truth` helps.
fn polarities(
    op: Op,
    args: &[Term],
    truth: Option<bool>,
) -> impl Iterator<Item = (Term, Option<bool>)> {
    args.iter().enumerate().map(move |(index, &arg)| match op {
        Op::Not => (arg, truth.map(|truth| !truth)),
        Op::Implies if index + 1 < args.len() => (arg, truth.map(|truth| !truth)),
        Op::And | Op::Or | Op::Implies => (arg, truth),
        Op::Ite if index > 0 => (arg, truth),
        _ => (arg, None),
    })
}

/// `term` without the quantifiers that ask for a witness. Elsewhere nothing changes.
fn freed(
    terms: &mut Terms,
    term: Term,
    truth: Option<bool>,
    known: &mut FxHashMap<(Term, bool), Term>,
) -> Term {
    let (Some(truth), true, Node::App(op, args)) =
        (truth, terms.are_mixed(&[term]), terms.node(term))
    else {
        return term;
    };
    if let Some(&known) = known.get(&(term, truth)) {
        return known;
    }
    let result = match terms.quantifier(term) {
        Some((is_forall, _, body)) if is_forall != truth => {
            deep(|| freed(terms, body, Some(truth), known))
        }
        _ => {
            let args: Vec<_> = polarities(op, args, Some(truth)).collect();
            let args =
                args.into_iter().map(|(arg, truth)| deep(|| freed(terms, arg, truth, known)));
            let args: Vec<Term> = args.collect();
            terms.app(op, &args).unwrap_or(term)
        }
    };
    known.insert((term, truth), result);
    result
}

impl Script {
    /// `formula` with free variables in place of those that it says exist.
    pub fn skolemised(&mut self, formula: Term) -> Term {
        freed(&mut self.terms, formula, Some(true), &mut FxHashMap::default())
    }

    /// Notes that the regex `term` is right only when matched against a whole string.
    pub(crate) fn anchor(&mut self, term: Term) {
        if let Err(index) = self.anchored.binary_search(&term) {
            self.anchored.insert(index, term);
        }
    }

    /// Fails if `root` has an anchored pattern where that is not supported.
    pub fn check_places(&self, root: Term) -> Result<(), &'static str> {
        let Some(&oldest) = self.anchored.first() else { return Ok(()) };
        let (mut work, mut seen) = (vec![(root, false)], FxHashSet::default());
        while let Some((term, is_whole)) = work.pop() {
            if term < oldest || !seen.insert((term, is_whole)) {
                continue;
            }
            if !is_whole && self.anchored.binary_search(&term).is_ok() {
                return Err("a pattern with anchors or look-around is supported only where it \
                            spans a whole string");
            }
            let Node::App(op, args) = self.terms.node(term) else { continue };
            // A name for a language may be used anywhere.
            let is_regex = |&arg: &Term| {
                self.terms.sort(arg) == Sort::RegLan
                    && matches!(self.terms.node(arg), Node::App(..))
            };
            let compares = matches!(op, Op::Eq | Op::Distinct) && args.iter().all(is_regex);
            work.extend(args.iter().enumerate().map(|(index, &arg)| match op {
                Op::ReUnion | Op::ReInter | Op::ReDiff | Op::ReComp | Op::ReOpt => (arg, is_whole),
                Op::Ite if index > 0 => (arg, is_whole),
                _ => (arg, compares || op == Op::InRe && index == 1),
            }));
        }
        Ok(())
    }
}
