//! Terms that stand for something else, and are right only in some places.
//!
//! `(exists (..) body)` is read as `(and body marker)` over fresh variables, and `forall` as
//! `(or body marker)`. The marker is a fresh Boolean, which shows where the quantifier went.

use rustc_hash::FxHashSet;
use sigmastar_formula::{Node, Op, Sort, Term};

use crate::Script;
use crate::error::{Parsed, invalid};

/// Where a marked term may stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Positive,
    Negative,
    /// Of a regex: it is matched against a whole string, not a part of one.
    Whole,
}

impl Place {
    fn negated(self) -> Self {
        if self == Self::Positive { Self::Negative } else { Self::Positive }
    }
}

impl Script {
    pub(crate) fn restrict(&mut self, term: Term, place: Place) {
        if let Err(index) = self.markers.binary_search_by_key(&term, |marker| marker.0) {
            self.markers.insert(index, (term, place));
        }
    }

    /// The term for a quantifier that is existential in `place`, to which `marker` is restricted.
    pub(crate) fn mark_quantifier(
        &mut self,
        body: Term,
        marker: Term,
        place: Place,
        at: usize,
    ) -> Parsed<Term> {
        let (op, name) =
            if place == Place::Positive { (Op::And, "exists") } else { (Op::Or, "forall") };
        let marked = self.terms.app(op, &[body, marker]);
        marked.map_err(|_| invalid(at, format!("the body of {name} must be Bool")))
    }

    pub(crate) fn place(&self, term: Term) -> Option<Place> {
        let index = self.markers.binary_search_by_key(&term, |marker| marker.0).ok()?;
        Some(self.markers[index].1)
    }

    /// Fails if `root`, which may be `asserted`, has a quantifier or an anchored pattern where
    /// that is not supported.
    pub fn check_places(&self, root: Term, asserted: bool) -> Result<(), &'static str> {
        let Some(&(oldest, _)) = self.markers.first() else { return Ok(()) };
        // `None` stands for any other place, and for both polarities.
        let mut work = vec![(root, asserted.then_some(Place::Positive))];
        let mut seen = FxHashSet::default();
        while let Some((term, place)) = work.pop() {
            if term < oldest || !seen.insert((term, place)) {
                continue;
            }
            match self.place(term).filter(|&needed| place != Some(needed)) {
                None => {}
                Some(Place::Positive) => {
                    return Err("the quantifier exists is supported only in positive position");
                }
                Some(Place::Negative) => {
                    return Err("the quantifier forall is supported only in negative position");
                }
                Some(Place::Whole) => {
                    return Err(
                        "a pattern with anchors or look-around is supported only where it \
                                spans a whole string",
                    );
                }
            }
            let Node::App(op, args) = self.terms.node(term) else { continue };
            // A name for a language may be used anywhere.
            let is_regex = |&arg: &Term| {
                self.terms.sort(arg) == Sort::RegLan
                    && matches!(self.terms.node(arg), Node::App(..))
            };
            let compares = matches!(op, Op::Eq | Op::Distinct) && args.iter().all(is_regex);
            work.extend(args.iter().enumerate().map(|(index, &arg)| match op {
                Op::Not => (arg, place.map(Place::negated)),
                Op::Implies if index + 1 < args.len() => (arg, place.map(Place::negated)),
                Op::And | Op::Or | Op::Implies => (arg, place),
                Op::ReUnion | Op::ReInter | Op::ReDiff | Op::ReComp | Op::ReOpt => (arg, place),
                Op::Ite if index > 0 => (arg, place),
                _ if compares || op == Op::InRe && index == 1 => (arg, Some(Place::Whole)),
                _ => (arg, None),
            }));
        }
        Ok(())
    }
}
