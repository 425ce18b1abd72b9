//! The pigeonhole principle: pairwise different strings need as many words as there are strings.
//!
//! Case analysis takes exponential time to find that out, and counting takes none.
//!
//! Invariant: the words counted include every word that a member of the clique can have.

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;
use sigmastar_regex::{Re, UNBOUNDED};

use super::conflict::{Conflict, Reason};
use super::solve::Solved;
use super::system::Token;
use crate::expr::Exprs;

/// A conflict among pairwise different variables around one of `suspects`.
pub fn pigeonhole(
    exprs: &mut Exprs,
    solved: &mut Solved,
    suspects: &[usize],
) -> Result<Option<Conflict>, Stop> {
    let Some(&suspect) = suspects.first() else { return Ok(None) };
    let mut apart: FxHashMap<(usize, usize), Reason> = FxHashMap::default();
    for exclusion in &solved.problem.exclusions {
        if let (&[Token::Var(a)], &[Token::Var(b)]) =
            (&exclusion.sides[0][..], &exclusion.sides[1][..])
        {
            apart.extend([((a, b), exclusion.reason), ((b, a), exclusion.reason)]);
        }
    }
    let system = &mut solved.problem.system;
    for with_lengths in [false, true] {
        let (mut clique, mut reason, mut words) = (Vec::new(), Reason::NONE, Re::EMPTY);
        for var in [suspect]
            .into_iter()
            .chain((0..solved.languages.own.len()).filter(|&var| var != suspect))
        {
            exprs.budget.spend(1 + clique.len())?;
            let Some(links) =
                clique.iter().map(|&member| apart.get(&(member, var))).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let ((mut language, mut why), variable) =
                (solved.languages.own[var], &system.variables[var]);
            if let Some(size) = variable
                .size
                .to_u64()
                .filter(|&size| with_lengths && variable.pinned && size < UNBOUNDED)
            {
                let sized = exprs.regexes.repeat(Re::ANY, size, size);
                language = exprs.regexes.inter(&[language, sized]);
                why = system.reasons.zero(why, variable.len.plus(-&variable.size));
            }
            if exprs.regexes.max_len(language) == UNBOUNDED && var != suspect {
                continue;
            }
            reason = links
                .into_iter()
                .chain([&why])
                .fold(reason, |all, &next| system.reasons.both(all, next));
            words = exprs.regexes.union(&[words, language]);
            clique.push(var);
        }
        if has_fewer_words(exprs, words, clique.len())? {
            return Ok(Some(system.reasons.conflict(reason, Vec::new())));
        }
    }
    Ok(None)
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
