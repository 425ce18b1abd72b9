//! Conversions from strings to numbers.
//!
//! Invariant: the argument of a `Code` is a single part.

use sigmastar_arith::Linear;
use sigmastar_base::MAX_SMT_CHAR;

use super::{Rule, mapping};
use crate::expr::{Exprs, Fun, Id, ZERO};
use crate::rules::Rewrite;

impl Exprs<'_> {
    pub fn code(&mut self, string: Id) -> Linear {
        const RULES: &[Rule<1>] = &[
            (Rewrite::CodeFromCode, code_from_code),
            (Rewrite::CodeMap, mapping::code),
            (Rewrite::CodeName, code_name),
        ];
        let code = self.rewrite(Fun::Code, [string], RULES);
        self.linear(code)
    }

    pub fn value(&mut self, string: Id, base: u32) -> Linear {
        const RULES: &[Rule<1>] =
            &[(Rewrite::ValueFromInt, value_from_int), (Rewrite::ValueZeros, value_zeros)];
        let value = self.rewrite(Fun::Value(base), [string], RULES);
        self.linear(value)
    }
}

fn code_from_code(exprs: &mut Exprs, _: Fun, [string]: [Id; 1]) -> Option<Id> {
    let [code] = exprs.args(string, Fun::FromCode)?;
    let (valid, none) = (exprs.between(&exprs.linear(code), 0, MAX_SMT_CHAR), exprs.int(-1));
    Some(exprs.ite(valid, code, none))
}

fn code_name(exprs: &mut Exprs, fun: Fun, [string]: [Id; 1]) -> Option<Id> {
    let name = exprs.name(string);
    (name != string).then(|| exprs.raw(fun, &[name]))
}

fn value_from_int(exprs: &mut Exprs, fun: Fun, [string]: [Id; 1]) -> Option<Id> {
    let [number] = exprs.args(string, Fun::FromInt).filter(|_| fun == Fun::Value(10))?;
    let (natural, none) = (exprs.at_least(&exprs.linear(number), 0), exprs.int(-1));
    Some(exprs.ite(natural, number, none))
}

fn value_zeros(exprs: &mut Exprs, fun: Fun, [string]: [Id; 1]) -> Option<Id> {
    let mut parts = exprs.parts(string);
    let word = exprs.as_word(*parts.first()?).filter(|word| word[0] == ZERO)?.clone();
    parts[0] = exprs.word(&word[word.iter().take_while(|&&c| c == ZERO).count()..]);
    let rest = exprs.concat(&parts);
    let (len, value) = (exprs.len(rest), exprs.apply(fun, &[rest]));
    let (empty, zero) = (exprs.at_most(&len, 0), exprs.int(0));
    Some(exprs.ite(empty, zero, value))
}
