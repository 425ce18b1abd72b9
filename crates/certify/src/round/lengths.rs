//! What the round and the arithmetic tell each other.
//!
//! Invariant: for a string that the round made up, the equation between its length and its entry
//! in `lengths` is known. A length that the arithmetic has not heard of is 0.

use sigmastar_base::IBig;
use sigmastar_checker::{Checked, Fault, Fun, Id, Rule};

use super::{Flow, Round};

impl Round<'_, '_> {
    /// The proposed value of an integer term.
    pub(super) fn value(&self, term: Id) -> Option<IBig> {
        let sum = self.exprs.linear(term);
        sum.terms.iter().try_fold(sum.offset.clone(), |total, (atom, factor)| {
            let value = match self.lengths.get(atom) {
                Some(&sum) => self.value(sum)?,
                None => {
                    let unheard = self.exprs.args(*atom, Fun::Len).map(|_| IBig::ZERO);
                    self.search.value(*atom).or(unheard)?
                }
            };
            Some(total + value * factor)
        })
    }

    /// The proposed length of `string`.
    pub(super) fn length(&self, string: Id) -> Checked<IBig> {
        self.value(self.exprs.len(string)?).ok_or(Fault::Invalid("a length"))
    }

    /// Whether the proposal satisfies a conjunction of comparisons.
    pub(super) fn holds(&self, formula: Id) -> Option<bool> {
        let value = match self.exprs.app(formula.atom()) {
            _ if formula.atom() == Id::TRUE => true,
            Some((Fun::AtMostZero, &[sum])) => self.value(sum)? <= IBig::ZERO,
            Some((Fun::And, members)) => {
                members.iter().try_fold(true, |all, &member| Some(all & self.holds(member)?))?
            }
            _ => return None,
        };
        Some(value != formula.is_negated())
    }

    /// The lengths of made-up strings in `term`, each followed by its sum.
    fn made_up(&self, term: Id) -> Checked<Vec<Id>> {
        let keys = self.keys_in(term, &self.lengths)?;
        Ok(keys.into_iter().flat_map(|key| [key, self.lengths[&key]]).collect())
    }

    /// Makes known a condition on integers that the proposal satisfies.
    pub(super) fn suppose(&mut self, condition: Id) -> Flow {
        if !self.facts.knows(condition) {
            let pairs = self.made_up(condition)?;
            self.facts.suppose(self.replace(condition, &pairs)?);
            if !self.facts.knows(condition) {
                self.derive(Rule::RewriteParts, &[&[!condition], &pairs])?;
            }
        }
        Ok(())
    }

    /// Derives a known formula anew, without the lengths of made-up strings.
    fn for_arithmetic(&mut self, formula: Id) -> Flow<Id> {
        match self.made_up(formula)? {
            pairs if pairs.is_empty() => Ok(formula),
            pairs => self.derive(Rule::RewriteParts, &[&[formula], &pairs]),
        }
    }

    /// Learns a derived formula about integers that the proposal breaks.
    pub(super) fn correct(&mut self, formula: Id) -> Flow {
        let formula = self.for_arithmetic(formula)?;
        self.export(formula);
        Ok(())
    }

    /// Notes the length of `rest`, if the known equation `whole = joined` is the first to have it.
    pub(super) fn note_rest(&mut self, rest: Id, whole: Id, joined: Id) -> Flow {
        let exprs = self.exprs;
        let is_atom = matches!(exprs.app(rest), Some((Fun::Take | Fun::Drop, _)));
        if is_atom && self.met.insert(rest) {
            let len = exprs.len(rest)?;
            let sum = exprs.sub(exprs.add(exprs.len(whole)?, len)?, exprs.len(joined)?)?;
            let sum = self.replace(sum, &self.made_up(sum)?)?;
            let agree = self.derive(Rule::Length, &[&[whole, joined]])?;
            self.for_arithmetic(agree)?;
            if self.facts.knows(exprs.same(len, sum)?) {
                self.lengths.insert(len, sum);
            }
        }
        Ok(())
    }

    /// Corrects the proposal if the sides of a known equation differ in length.
    pub(super) fn check_equation(&mut self, a: Id, b: Id) -> Flow {
        self.met.extend(self.exprs.parts(&a).iter().chain(self.exprs.parts(&b)));
        if self.facts.origin(self.exprs.same(a, b)?).is_some()
            && self.length(a)? != self.length(b)?
        {
            let agree = self.derive(Rule::Length, &[&[a, b]])?;
            self.correct(agree)?;
        }
        Ok(())
    }

    /// Deals with a known comparison. True if it constrains a string by more than its length.
    pub(super) fn place_bound(&mut self, formula: Id) -> Flow<bool> {
        let exprs = self.exprs;
        if self.facts.origin(formula).is_some() && self.holds(formula) == Some(false) {
            self.correct(formula)?;
        }
        let sum = exprs.linear(exprs.children(formula)[0]);
        let string = |atom: Id| exprs.args(atom, Fun::Len).map(|args| args[0]);
        let has_no_room = !formula.is_negated()
            && sum.offset.is_zero()
            && sum
                .terms
                .iter()
                .all(|(atom, factor)| string(*atom).is_some() && *factor > IBig::ZERO);
        match sum.terms[..] {
            [(atom, _)] if has_no_room => {
                if let Some(string) =
                    string(atom).filter(|string| !self.bindings.contains_key(string))
                {
                    self.bind(string, Id::EMPTY)?;
                }
            }
            [(atom, _)] => {
                return Ok(matches!(exprs.app(atom), Some((Fun::Code | Fun::Value(_), _))));
            }
            _ if has_no_room => {
                let (one, whole) = (exprs.int(1)?, exprs.children(formula)[0]);
                for (atom, _) in &sum.terms {
                    self.conclude(Rule::Linear, &[&[one, whole, one, exprs.sub(*atom, whole)?]])?;
                }
            }
            _ => {}
        }
        Ok(false)
    }

    /// Binds the atoms whose proposed length is 0. False if there is none.
    pub(super) fn bind_empty_strings(&mut self) -> Flow<bool> {
        let mut any = false;
        for atom in self.atoms()? {
            if self.length(atom)?.is_zero() {
                any |= self.suppose_empty(atom)?;
            }
        }
        Ok(any)
    }

    pub(super) fn suppose_empty(&mut self, atom: Id) -> Flow<bool> {
        let empty = self.exprs.same(atom, Id::EMPTY)?;
        self.suppose(empty)?;
        Ok(self.add(empty))
    }
}
