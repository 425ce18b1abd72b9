//! From a term that matches whole texts to one that is searched for: `.*a` is `a$`.

use sigmastar_base::deep;

use super::settle::is_pinned;
use super::term::{Count, Id, Kind, Terms};
use crate::set::Set;
use crate::syntax::Side;

/// A term that is found in just the texts over `universe` that `whole` matches.
pub(super) fn searched(terms: &mut Terms, whole: Id, universe: &Set) -> Id {
    let any = terms.class(universe.clone());
    if whole == terms.anything(universe) {
        return Id::EMPTY;
    }
    [Side::Behind, Side::Ahead].into_iter().fold(whole, |term, side| {
        opened(terms, term, side, any).unwrap_or_else(|| pinned(terms, term, side))
    })
}

fn pinned(terms: &mut Terms, term: Id, side: Side) -> Id {
    if is_pinned(terms, term, side) { term } else { beside(terms, &[term], Id::edge(side), side) }
}

/// `parts` with `outer` at their end on `side`.
fn beside(terms: &mut Terms, parts: &[Id], outer: Id, side: Side) -> Id {
    match side {
        Side::Ahead => terms.seq(parts.iter().copied().chain([outer])),
        Side::Behind => terms.seq([outer].into_iter().chain(parts.iter().copied())),
    }
}

/// The term for `term` at the end of the text on `side`, with any text there left out. `None` if
/// it has none to leave out.
fn opened(terms: &mut Terms, term: Id, side: Side, any: Id) -> Option<Id> {
    terms.owe(1);
    let choices = match terms.kind(term) {
        Kind::Repeat(body, Count { min, max: None, .. }) if body == any => {
            return Some(terms.repeat(any, Count::new(min, Some(min))));
        }
        Kind::Seq(parts) => {
            let split = if side == Side::Ahead { parts.split_last() } else { parts.split_first() };
            let (&outer, rest) = split?;
            let outer = deep(|| opened(terms, outer, side, any))?;
            return Some(beside(terms, rest, outer, side));
        }
        Kind::Alt(choices) => choices.to_vec(),
        Kind::Repeat(body, Count { min: 0, max: Some(1), .. }) => {
            [&[Id::EMPTY], &*terms.choices(body)].concat()
        }
        _ => return None,
    };
    let open: Vec<_> = choices.iter().map(|&c| deep(|| opened(terms, c, side, any))).collect();
    open.iter().flatten().next()?;
    let choices = choices.into_iter().zip(open);
    let choices = choices.map(|(choice, open)| open.unwrap_or_else(|| pinned(terms, choice, side)));
    let choices: Vec<_> = choices.collect();
    Some(terms.alt(choices))
}
