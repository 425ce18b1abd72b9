//! What a literal demands of words, in the form that is cheapest to unroll.
//!
//! Invariant: a literal implies its demands, and the words that they were made for violate them.

use sigmastar_base::Stop;
use sigmastar_regex::{Nfa, Re};

use super::{Letters, Words};
use crate::expr::{Exprs, Id, find};
use crate::round::Fact;
use crate::tuning::{AUTOMATON_STEPS, FEW_STATES, MINIMAL_STEPS, STEPS_PER_STATE};

pub enum Demand {
    /// Some run on the string accepts.
    Accept(Id, Nfa),
    /// No run does. This needs no subsets.
    Reject(Id, Nfa),
    Equal(Id, Id),
}

fn spell(exprs: &Exprs, string: Id, words: &Words) -> Result<Vec<u32>, Stop> {
    let mut word = Vec::new();
    for part in exprs.parts(string) {
        let own = exprs.as_word(part).map_or_else(|| &words[&part][..], |own| &own[..]);
        exprs.budget.spend(1 + own.len() / 8)?;
        word.extend_from_slice(own);
    }
    Ok(word)
}

/// `None` if `words` satisfy `fact`. Otherwise its demands, unless it cannot be unrolled: one
/// character for each letter cannot keep two unknown strings apart.
pub fn violated(
    exprs: &mut Exprs,
    fact: &Fact,
    words: &Words,
) -> Result<Option<Vec<Demand>>, Stop> {
    let spell = |string| spell(exprs, string, words);
    Ok(match *fact {
        Fact::Equal(a, b) => (spell(a)? != spell(b)?).then(|| vec![Demand::Equal(a, b)]),
        Fact::Avoid(a, b) => find(&spell(a)?, &spell(b)?).map(|_| Vec::new()),
        Fact::Distinct(a, b) if spell(a)? != spell(b)? => None,
        Fact::Distinct(a, b) if exprs.is_constant(a) || exprs.is_constant(b) => {
            let (string, word) = (if exprs.is_constant(a) { b } else { a }, spell(a)?);
            let own = exprs.regexes.word(&word);
            let others = exprs.regexes.not(own);
            Some(membership(exprs, string, others, &word)?)
        }
        Fact::Member(string, re) => {
            let word = spell(string)?;
            match exprs.regexes.matches(re, &word, exprs.budget)? {
                true => None,
                false => Some(membership(exprs, string, re, &word)?),
            }
        }
        _ => Some(Vec::new()),
    })
}

/// The automaton of `re` if it is small, or else those of the conjuncts that lack `word`.
fn membership(exprs: &mut Exprs, string: Id, re: Re, word: &[u32]) -> Result<Vec<Demand>, Stop> {
    let (regexes, budget) = (&mut *exprs.regexes, exprs.budget);
    let mut parts = Vec::new();
    for conjunct in regexes.conjuncts(&re).to_vec() {
        parts.extend((!regexes.matches(conjunct, word, budget)?).then_some(conjunct));
    }
    let mut demands = Vec::new();
    for part in [re].into_iter().chain(parts.iter().copied().filter(|&part| part != re)) {
        let minimal = regexes.minimal(part, MINIMAL_STEPS, budget)?;
        let accepting = budget.turn(AUTOMATON_STEPS, || regexes.unfold(minimal, budget))?;
        let states = accepting.as_ref().map_or(usize::MAX, |automaton| automaton.edges.len());
        let accept = accepting.map(|automaton| Demand::Accept(string, automaton));
        if part == re && states <= FEW_STATES {
            return Ok(Vec::from_iter(accept));
        }
        if parts.contains(&part) {
            let (others, steps) =
                (regexes.not(part), (states as u64).saturating_mul(STEPS_PER_STATE));
            let rejecting =
                budget.turn(steps.min(AUTOMATON_STEPS), || regexes.unfold(others, budget))?;
            let smaller = rejecting.filter(|other| states > FEW_STATES.max(other.edges.len()));
            demands.extend(smaller.map(|automaton| Demand::Reject(string, automaton)).or(accept));
        }
    }
    Ok(demands)
}

impl Demand {
    /// Gives `letters` the distinctions that it makes.
    pub fn refine(&self, exprs: &mut Exprs, letters: &mut Letters) -> Result<(), Stop> {
        let wanted: Vec<_> = match self {
            Demand::Accept(_, automaton) | Demand::Reject(_, automaton) => {
                automaton.edges.iter().flatten().map(|edge| edge.0).collect()
            }
            &Demand::Equal(a, b) => {
                let parts = exprs.parts(a).into_iter().chain(exprs.parts(b));
                let words = Vec::from_iter(parts.filter_map(|part| exprs.as_word(part).cloned()));
                let characters = words.iter().flat_map(|word| word.iter());
                characters.map(|&c| exprs.regexes.classes.range(c, c)).collect()
            }
        };
        letters.refine(&mut exprs.regexes.classes, wanted, exprs.budget)
    }
}
