//! From words for the free variables of a system to a model of the round.
//!
//! Invariant: a bound variable gets the word that its value spells.

use rustc_hash::FxHashMap;
use sigmastar_base::{Stop, Text};
use sigmastar_formula::Sort;

use super::{Reason, System, Token};
use crate::expr::{Exprs, Fun, Id};
use crate::round::Round;
use crate::valuation::{Valuation, Value};

pub fn spell(exprs: &Exprs, tokens: &[Token], words: &[Text]) -> Text {
    let mut text = Text::new();
    for token in tokens {
        match *token {
            Token::Var(var) => text.append(&words[var]),
            Token::Chars(chars) => text.push(chars.get(exprs)),
        }
    }
    text
}

/// The word of each of the user's variables, given `words` for the free ones.
pub fn spell_variables(
    exprs: &Exprs,
    system: &mut System,
    words: &[Text],
) -> Result<FxHashMap<Id, Text>, Stop> {
    let mut values = FxHashMap::default();
    for var in 0..words.len() {
        if let Some(term) = system.variables[var].term.filter(|&term| exprs.is_var(term)) {
            let tokens = system.expand(exprs, &[Token::Var(var)], &mut { Reason::NONE })?;
            values.insert(term, spell(exprs, &tokens, words));
        }
    }
    Ok(values)
}

/// The round's assignment, with `words` for its strings.
pub fn valuation(exprs: &mut Exprs, round: &Round, mut words: FxHashMap<Id, Text>) -> Valuation {
    let mut valuation = Valuation::default();
    for &var in &round.component.variables {
        let value = match exprs.sort(var) {
            Sort::Int => Value::Constant(exprs.int(round.value(&var.as_sum()))),
            Sort::Bool => Value::Constant(round.holds(exprs, var).into()),
            Sort::String => Value::Text(words.remove(&var).unwrap_or_default()),
            Sort::RegLan | Sort::Other(_) => continue,
        };
        valuation.assigned.insert(var, value);
    }
    for &term in round.opaque {
        if let Some((Fun::ByZero { remainder }, &[dividend])) = exprs.app(term) {
            let (dividend, value) =
                (round.value(&exprs.linear(dividend)), round.value(&term.as_sum()));
            valuation.set_by_zero(exprs, remainder, dividend, value);
        }
    }
    valuation
}
