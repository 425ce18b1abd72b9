//! The pigeonhole principle: pairwise different strings need as many words as there are strings.
//!
//! Case analysis takes exponential time to find that out, and counting takes none.
//!
//! Invariant: the words counted include every word that a member of the clique can have.

use rustc_hash::FxHashMap;
use sigmastar_arith::Int;
use sigmastar_base::Stop;
use sigmastar_regex::{Re, UNBOUNDED};

use crate::expr::{Exprs, Id};
use crate::tuning::{FEW_WORDS, SCARCE_LENGTH};
use crate::words::{Conflict, Languages, Reason, Solved, Token, language, vars};

/// What is taken as given of the pinned lengths, from the most general lemma to the least.
#[derive(Clone, Copy, PartialEq)]
enum Given {
    Nothing,
    /// None exceeds the largest.
    Bound,
    Each,
}

/// A conflict among pairwise different strings around one of the variables `suspects`.
pub fn pigeonhole(
    exprs: &mut Exprs,
    solved: &mut Solved,
    suspects: &[usize],
) -> Result<Option<Conflict>, Stop> {
    let (mut strings, mut numbers) = (Vec::new(), FxHashMap::default());
    let mut apart: FxHashMap<(usize, usize), Reason> = FxHashMap::default();
    for exclusion in &solved.problem.exclusions {
        let [a, b] = exclusion.sides.each_ref().map(|side| {
            *numbers.entry(side).or_insert_with(|| {
                strings.push(side.clone());
                strings.len() - 1
            })
        });
        apart.extend([((a, b), exclusion.reason), ((b, a), exclusion.reason)]);
    }
    let is_suspect = |tokens: &Vec<Token>| vars(tokens).any(|var| suspects.contains(&var));
    let Some(suspect) = strings.iter().position(is_suspect) else { return Ok(None) };
    for given in [Given::Nothing, Given::Bound, Given::Each] {
        let (languages, reasons) = languages(exprs, solved, &strings, given);
        let system = &mut solved.problem.system;
        let (mut clique, mut reason, mut words) = (Vec::new(), Reason::NONE, Re::EMPTY);
        for next in [suspect].into_iter().chain((0..strings.len()).filter(|&n| n != suspect)) {
            exprs.budget.spend(1 + clique.len())?;
            let links: Option<Vec<Reason>> =
                clique.iter().map(|&member| apart.get(&(member, next)).copied()).collect();
            let language = language(exprs, &strings[next], &languages);
            let Some(links) =
                links.filter(|_| next == suspect || exprs.regexes.max_len(language) != UNBOUNDED)
            else {
                continue;
            };
            let used = links.into_iter().chain(vars(&strings[next]).map(|var| reasons[var]));
            reason = used.fold(reason, |all, next| system.reasons.both(all, next));
            words = exprs.regexes.union(&[words, language]);
            clique.push(next);
        }
        if has_fewer_words(exprs, words, clique.len())? {
            return Ok(Some(system.reasons.conflict(reason, Vec::new())));
        }
    }
    Ok(None)
}

/// Whether `string`, which is made of `tokens`, has few words to choose from, and short ones.
pub fn is_scarce(
    exprs: &mut Exprs,
    solved: &Solved,
    string: Id,
    tokens: &[Token],
) -> Result<bool, Stop> {
    let mut language = Re::EPSILON;
    for &token in tokens.iter().rev() {
        let part = match token {
            Token::Var(var) => own_language(exprs, &solved.languages, var),
            Token::Chars(chars) => exprs.regexes.word(&chars.to_vec(exprs)),
        };
        language = exprs.regexes.concat(part, language);
    }
    let len = exprs.len(string);
    let max = exprs.interval(&len).max.and_then(|max| max.to_u64()).unwrap_or(UNBOUNDED);
    let short = exprs.regexes.repeat(Re::ANY, 0, max);
    let language = exprs.regexes.inter(&[language, short]);
    Ok(exprs.regexes.max_len(language) <= SCARCE_LENGTH
        && has_fewer_words(exprs, language, FEW_WORDS)?)
}

fn own_language(exprs: &mut Exprs, languages: &Languages, var: usize) -> Re {
    let letters =
        languages.alphabets.get(&var).map_or(Re::ALL, |letters| exprs.regexes.star(letters.0));
    exprs.regexes.inter(&[languages.own[var].0, letters])
}

/// For each variable, a language that holds its word, and why.
fn languages(
    exprs: &mut Exprs,
    solved: &mut Solved,
    strings: &[Vec<Token>],
    given: Given,
) -> (Vec<Re>, Vec<Reason>) {
    let system = &mut solved.problem.system;
    let compared = strings.iter().flat_map(|tokens| vars(tokens)).map(|var| &system.variables[var]);
    let largest =
        compared.filter(|variable| variable.pinned).map(|variable| variable.size.clone()).max();
    let bound = |(var, &(_, mut why)): (usize, &(Re, Reason))| {
        let mut parts = vec![own_language(exprs, &solved.languages, var)];
        if let Some(letters) = solved.languages.alphabets.get(&var) {
            why = system.reasons.both(why, letters.1);
        }
        let variable = &system.variables[var];
        let size = match given {
            _ if !variable.pinned => None,
            Given::Nothing => None,
            Given::Bound => largest.as_ref(),
            Given::Each => Some(&variable.size),
        };
        if let Some(max) = size.and_then(Int::to_u64).filter(|&size| size < UNBOUNDED) {
            let min = if given == Given::Each { max } else { 0 };
            parts.push(exprs.regexes.repeat(Re::ANY, min, max));
            why = system.reasons.at_most_zero(why, variable.len.plus(-Int::from(max)));
            why = system.reasons.at_most_zero(why, (-&variable.len).plus(min));
        }
        (exprs.regexes.inter(&parts), why)
    };
    solved.languages.own.iter().enumerate().map(bound).unzip()
}

fn has_fewer_words(exprs: &mut Exprs, language: Re, bound: usize) -> Result<bool, Stop> {
    let (regexes, budget) = (&mut *exprs.regexes, exprs.budget);
    let mut found = Re::EMPTY;
    for _ in 0..bound {
        let others = regexes.difference(language, found);
        let Some(word) = regexes.witness(others, budget)? else { return Ok(true) };
        let word = regexes.word(&word.expand(budget)?);
        found = regexes.union(&[found, word]);
    }
    Ok(false)
}
