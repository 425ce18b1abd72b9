//! Numerals whose value nothing asks for. Only their lengths count, which the regex engine knows
//! without writing out an automaton or a word.
//!
//! Invariant: the items have the same solutions as before, but for the values that are left out.

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Stop, Text, UBig};
use sigmastar_numeral::lengths::Solution;
use sigmastar_regex::Re;

use super::tapes::{Claim, Tapes};
use crate::expr::{Exprs, Fun, Id};
use crate::tuning::{DIGIT_PRODUCT_STEPS, PADDED_DIGITS, PADDED_STEPS};

pub struct Idle {
    pub tape: Id,
    pub len: Linear,
    words: Re,
}

/// Whether `claim` only says of some variable that it is natural.
pub fn is_sign(claim: &Claim) -> bool {
    matches!(claim, Claim::AtMostZero(sum)
        if matches!(sum.terms(), [(_, c)] if c.is_negative()) && !sum.offset().is_positive())
}

/// Turns each such tape of a whole view into a claim on its length.
pub fn take(exprs: &mut Exprs, tapes: &mut Tapes) -> Result<Vec<Idle>, Stop> {
    let (items, budget, mut idle) = (&mut tapes.items, exprs.budget, Vec::new());
    if !tapes.is_whole {
        return Ok(idle);
    }
    budget.spend(8 * items.len())?;
    let mut uses: FxHashMap<Var, Vec<usize>> = FxHashMap::default();
    for (at, item) in items.iter().enumerate().filter(|(_, item)| !is_sign(&item.claim)) {
        item.claim.variables().into_iter().for_each(|var| uses.entry(var).or_default().push(at));
    }
    for at in 0..items.len() {
        let Claim::Tape(tape, len, languages) = &items[at].claim else { continue };
        // The one other use says that the tape is the value of its string.
        let &[_, other] = &uses[&Var::from_index(tape.index())][..] else { continue };
        let Claim::Zero(sum) = &items[other].claim else { continue };
        let is_unused = |(var, c): &(Var, Int)| {
            let is_value = matches!(exprs.app(Id::of_atom(*var)), Some((Fun::Value(_), _)));
            is_value && c.is_one() && uses[var].len() == 1
        };
        if sum.terms().len() != 2 || !sum.terms().iter().any(is_unused) {
            continue;
        }
        let digit = exprs.digits(0, tapes.base - 1);
        let any = exprs.regexes.star(digit);
        let words = exprs.regexes.inter(&[&languages[..], &[any]].concat());
        if budget.turn(2 * DIGIT_PRODUCT_STEPS, || exprs.regexes.lengths(words, budget))?.is_some()
        {
            idle.push(Idle { tape: *tape, len: len.clone(), words });
            items[at].claim = Claim::Length(len.clone(), words);
            items[other].claim = Claim::Zero(Linear::default());
        }
    }
    Ok(idle)
}

impl Idle {
    /// A word of this length. Where it can, a long one has a value that a model can hold.
    pub fn word(&self, exprs: &mut Exprs, len: &UBig) -> Result<Option<Text>, Stop> {
        let (zero, budget) = (exprs.digits(0, 0), exprs.budget);
        let regexes = &mut *exprs.regexes;
        if *len > Solution::MAX_DIGITS.into() {
            let zeros = regexes.star(zero);
            for digits in PADDED_DIGITS {
                let rest = regexes.repeat(Re::ANY, 0, digits);
                let padded = regexes.concat_all(&[zeros, rest]);
                let padded = regexes.inter(&[self.words, padded]);
                let word = || regexes.word_of_length(padded, len, budget);
                if let Some(word) = budget.turn(PADDED_STEPS, word)?.flatten() {
                    return Ok(Some(word));
                }
            }
        }
        regexes.word_of_length(self.words, len, budget)
    }
}
