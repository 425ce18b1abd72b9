//! `seq.nth`, which outside its string is an unspecified function of both arguments.
//!
//! Invariant: a use has the value of the earliest use with equal arguments, and a free one if there
//! is none. That eliminates the function without a side condition (Bryant, German and Velev).

use sigmastar_arith::Linear;
use sigmastar_base::{IBig, MAX_SMT_CHAR, Stop, Text};
use sigmastar_formula::{self as formula, Evaluator, Model, Sort, Term};

use super::Translator;
use crate::expr::{Exprs, Fun, Id};
use crate::valuation::{Valuation, Value};

/// One use of `seq.nth`.
#[derive(Clone, Copy)]
pub struct Lookup {
    terms: [Term; 2],
    args: [Id; 2],
    /// An integer variable: the code outside the string, or 0 if it is no code.
    free: Id,
}

impl Lookup {
    fn character(&self, exprs: &mut Exprs) -> Id {
        let is_code = exprs.between(&self.free.as_sum(), 0, u64::from(MAX_SMT_CHAR));
        let (character, nul) = (exprs.apply(Fun::FromCode, &[self.free]), exprs.word(&[0]));
        exprs.ite(is_code, character, nul)
    }
}

impl Translator<'_> {
    pub(super) fn nth(&mut self, exprs: &mut Exprs, terms: [Term; 2]) -> Result<Id, Stop> {
        let args = [self.translate(exprs, terms[0])?, self.translate(exprs, terms[1])?];
        let (len, index) = (exprs.len(args[0]), exprs.linear(args[1]));
        let bounds = [exprs.at_least(&index, 0), exprs.lt(&index, &len)];
        let (inside, at) = (exprs.and(&bounds), exprs.substr(args[0], index, Linear::constant(1)));
        if inside == Id::TRUE {
            return Ok(at);
        }
        let lookup = Lookup { terms, args, free: exprs.fresh(Sort::Int) };
        let mut outside = lookup.character(exprs);
        for earlier in self.lookups.iter().rev() {
            exprs.budget.spend(4)?;
            let same_index = exprs.same(args[1], earlier.args[1]);
            if same_index != Id::FALSE {
                let same = [same_index, exprs.same(args[0], earlier.args[0])];
                let (same, character) = (exprs.and(&same), earlier.character(exprs));
                outside = exprs.ite(same, character, outside);
            }
        }
        self.lookups.push(lookup);
        Ok(exprs.ite(inside, at, outside))
    }

    /// The values of the arguments; none if a limit is reached, which the caller meets again.
    fn key(&self, exprs: &Exprs, model: &Model, lookup: &Lookup) -> Option<(Text, IBig)> {
        let mut evaluator = Evaluator::new(self.terms, model, exprs.budget);
        match lookup.terms.map(|term| evaluator.eval(term)) {
            [Ok(formula::Value::String(text)), Ok(formula::Value::Int(index))] => {
                Some((text, index))
            }
            _ => None,
        }
    }

    /// Enters into `model` what `valuation` says of positions outside a string.
    pub(super) fn tabulate_lookups(&self, exprs: &Exprs, valuation: &Valuation, model: &mut Model) {
        for lookup in &self.lookups {
            let Some((text, index)) = self.key(exprs, model, lookup) else { return };
            let free = match valuation.assigned.get(&lookup.free) {
                Some(&Value::Constant(id)) => exprs.as_int(id).and_then(|int| int.to_u64()),
                _ => None,
            };
            let code = free.and_then(|code| u32::try_from(code).ok());
            let code = code.filter(|&code| code <= MAX_SMT_CHAR).unwrap_or(0);
            if model.nth(&text, &index).is_none() {
                model.nth_outside.entry(index).or_default().push((text, code));
            }
        }
    }

    /// The other way round.
    pub(super) fn assign_lookups(&self, exprs: &mut Exprs, model: &Model, to: &mut Valuation) {
        for lookup in &self.lookups {
            let key = self.key(exprs, model, lookup);
            let code = key.and_then(|(text, index)| model.nth(&text, &index)).unwrap_or(0);
            to.assigned.insert(lookup.free, Value::Constant(exprs.int(u64::from(code))));
        }
    }
}
