//! Rewrites a term that an engine would reject for its counts or its nesting.

use rustc_hash::FxHashMap;
use sigmastar_base::{Stop, deep};

use super::term::{Count, Id, Kind, Terms};
use super::{Refusal, proof};
use crate::Dialect;
use crate::set::Set;
use crate::syntax::{GO_MAX_COUNT, Node, PCRE_MAX_COUNT};

/// Rust allows 250 levels, and counts a group besides the choices or the sequence in it.
const MAX_NESTING: usize = 100;

/// `term` with each count that is over the dialect's greatest made of several. Go's limit is on
/// the product of nested counts.
pub(super) fn with_small_counts(
    terms: &mut Terms,
    term: Id,
    dialect: Dialect,
    limit: usize,
) -> Result<Id, Refusal> {
    let greatest = match dialect {
        Dialect::Go => GO_MAX_COUNT,
        Dialect::Pcre => PCRE_MAX_COUNT,
        _ => return Ok(term),
    };
    let mut copies = 0;
    // Each term comes with the greatest product of counts in it.
    let mut rule = |terms: &mut Terms, id, children: Vec<(Id, u32)>| {
        let inner = children.iter().map(|child| child.1).max().unwrap_or(1);
        let mut count = match terms.kind(id) {
            Kind::Repeat(_, count) => count,
            Kind::Anchor(_) => return (id, 1),
            _ => return (terms.rebuild(id, children.iter().map(|c| c.0).collect()), inner),
        };
        let (body, most) = (children[0].0, greatest / inner);
        let times = |count: Count| count.max.unwrap_or(count.min).max(1);
        let product = if dialect == Dialect::Go { inner * times(count).min(most) } else { 1 };
        let mut parts = Vec::new();
        while times(count) > most && copies <= limit {
            let min = count.min.min(most);
            parts.push(terms.repeat(body, Count::new(min, Some(most))));
            count = Count { min: count.min - min, max: count.max.map(|max| max - most), ..count };
            copies += 1;
        }
        count.greedy |= count.max == Some(count.min);
        parts.push(terms.repeat(body, count));
        (terms.seq(parts), product)
    };
    let (term, _) = terms.fold(term, &mut FxHashMap::default(), &mut rule)?;
    if copies > limit { Err(Refusal::TooLong { limit }) } else { Ok(term) }
}

/// `term` with its long chains of choices within choices cut up, as `a|.(?:b|.(?:c|d))` is into
/// `a|.b|.{2}(?:c|d)`.
pub(super) fn shallow(terms: &mut Terms, term: Id, universe: &Set) -> Result<Id, Refusal> {
    let cut = cut_chains(terms, term, MAX_NESTING)?;
    if cut == term {
        return Ok(term);
    }
    let anything = Node::Class(universe.clone()).repeat(0, None);
    let pair = [terms.node(term)?, terms.node(cut)?];
    let is_same = proof::interchangeable(pair, &anything, &anything, terms.budget)?;
    if is_same { Ok(cut) } else { Err(Refusal::Unproved) }
}

/// `term` at most `room` deep, as far as its loops allow.
fn cut_chains(terms: &mut Terms, term: Id, room: usize) -> Result<Id, Stop> {
    /// With less room, a cut adds about as many levels as it saves.
    const LEAST_ROOM: usize = 16;
    terms.charge()?;
    let depth = terms.facts(term).depth;
    if depth <= room || room < LEAST_ROOM {
        return Ok(term);
    }
    // Parts beside each other are cut each on its own, so that none is copied.
    let is_choice = matches!(terms.kind(term), Kind::Alt(_));
    if is_choice && let Some(pieces) = deep(|| lifted(terms, term, depth.min(room) / 2)) {
        let rest = terms.seq(pieces.path);
        let [near, far] = [pieces.others, rest].map(|id| deep(|| cut_chains(terms, id, room - 1)));
        return Ok(terms.alt([near?, far?]));
    }
    let children = terms.children(term);
    let children = children.iter().map(|&child| deep(|| cut_chains(terms, child, room - 1)));
    let children = children.collect::<Result<_, _>>()?;
    Ok(terms.rebuild(term, children))
}

/// A term as the choice of two.
struct Pieces {
    /// What comes before a deep part, that part, and what comes after it.
    path: [Id; 3],
    /// The term without the matches that go through that part.
    others: Id,
}

/// Lifts out the deepest part that lies `levels` below `term`, unless a loop is around it.
fn lifted(terms: &mut Terms, term: Id, levels: usize) -> Option<Pieces> {
    if levels == 0 {
        return Some(Pieces { path: [Id::EMPTY, term, Id::EMPTY], others: Id::NEVER });
    }
    let mut children = terms.children(term).to_vec();
    let place = (0..children.len()).max_by_key(|&i| terms.facts(children[i]).depth)?;
    let is_sequence = match terms.kind(term) {
        Kind::Seq(_) => true,
        Kind::Alt(_) | Kind::Repeat(_, Count { max: Some(1), .. }) => false,
        _ => return None,
    };
    let Pieces { mut path, others } = deep(|| lifted(terms, children[place], levels - 1))?;
    if is_sequence {
        let [before, after] =
            [&children[..place], &children[place + 1..]].map(|parts| terms.seq(parts.to_vec()));
        (path[0], path[2]) = (terms.then(before, path[0]), terms.then(path[2], after));
    }
    children[place] = others;
    Some(Pieces { path, others: terms.rebuild(term, children) })
}
