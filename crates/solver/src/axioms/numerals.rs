//! What the values of two numerals say of them as text.
//!
//! Invariant: each lemma has as premises that both strings are numerals, so it holds of any two.

use sigmastar_regex::Re;

use crate::expr::{Exprs, Id, ZERO};
use crate::lemma::Lemma;
use crate::round::{Fact, Round};
use crate::rules::Schema;

/// A base in which both strings may be numerals, and in which the round converts a part of each.
fn common_base(exprs: &Exprs, round: &Round, strings: [Id; 2]) -> Option<u32> {
    let is_converted = |string: Id, wanted: u32| {
        let parts = exprs.parts(string);
        let letters =
            parts.iter().filter_map(|&part| exprs.as_word(part)).flat_map(|word| word.iter());
        letters.into_iter().all(|c| (ZERO..ZERO + wanted).contains(c))
            && round.has(|fact| match *fact {
                Fact::Numeral { string: own, base, .. } if base == wanted => exprs
                    .parts(own)
                    .iter()
                    .any(|&part| exprs.as_word(part).is_none() && parts.contains(&part)),
                _ => false,
            })
    };
    [10, 2].into_iter().find(|&base| strings.iter().all(|&string| is_converted(string, base)))
}

/// If `a` and `b` are numerals of one value, they differ only where one has more leading zeros.
pub fn same_numeral(exprs: &mut Exprs, round: &Round, a: Id, b: Id) -> Option<Lemma> {
    let base = common_base(exprs, round, [a, b])?;
    let [value_a, value_b] = [a, b].map(|string| exprs.value(string, base));
    let zero = exprs.digits(0, 0);
    let zero_first = exprs.regexes.concat(zero, Re::ALL);
    let premises = vec![exprs.at_least(&value_a, 0), exprs.eq(&value_a, &value_b)];
    let mut conclusions = vec![exprs.equal(a, b)];
    for (longer, shorter) in [(a, b), (b, a)] {
        let (long, short) = (exprs.len(longer), exprs.len(shorter));
        let padded = [exprs.lt(&short, &long), exprs.member_of(longer, zero_first)];
        conclusions.push(exprs.and(&padded));
    }
    Some(Lemma { schema: Schema::SameNumeral, premises, conclusions })
}

/// Numerals of one length sort as their values do. `less` is the atom `a < b`.
pub fn numeral_order(exprs: &mut Exprs, round: &Round, less: Id, a: Id, b: Id) -> Option<Lemma> {
    let base = common_base(exprs, round, [a, b])?;
    let [value_a, value_b] = [a, b].map(|string| exprs.value(string, base));
    let (len_a, len_b, smaller) = (exprs.len(a), exprs.len(b), exprs.lt(&value_a, &value_b));
    let premises =
        vec![exprs.at_least(&value_a, 0), exprs.at_least(&value_b, 0), exprs.eq(&len_a, &len_b)];
    Some(Lemma {
        schema: Schema::NumeralOrder,
        premises,
        conclusions: vec![exprs.iff(less, smaller)],
    })
}
