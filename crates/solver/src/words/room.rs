//! The room that a string needs for all of its memberships together.
//!
//! Arithmetic starts from the least lengths, at which it can be far harder to show that nothing
//! fits than to find words where there is room.
//!
//! Invariant: only a proven bound becomes a lemma; a guess is a hint.

use sigmastar_arith::Int;
use sigmastar_base::Stop;
use sigmastar_regex::{Re, UNBOUNDED};

use super::{Fact, Round};
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::{Advice, Kind};

/// Characters that a hint offers a string for each of its memberships.
const SPARE_ROOM: usize = 16;
/// A string this many times as long as they would be in a row is slow for another reason.
const AMPLE: u64 = 8;

/// A string, a language without a longest word that it is in, and the literal that says so.
type Membership = (Id, Re, Id);

/// Adds a lemma for each concatenation that is too short for its factors. True if one is.
pub fn lacks_room(exprs: &mut Exprs, round: &Round, advice: &mut Advice) -> Result<bool, Stop> {
    let (mut memberships, known) = (open_memberships(exprs, round), advice.lemmas.len());
    // A variable has all of them in its own language, where they give a smaller conflict.
    memberships.retain(|&(string, re, _)| {
        matches!(exprs.app(string), Some((Fun::Concat, _)))
            && exprs.regexes.as_containing(re).is_some()
    });
    for group in memberships.chunk_by(|a, b| a.0 == b.0).filter(|group| group.len() > 1) {
        let all = exprs.regexes.inter(&Vec::from_iter(group.iter().map(|member| member.1)));
        let (least, len) = (exprs.regexes.least_len(all, exprs.budget)?, exprs.len(group[0].0));
        if least > exprs.regexes.min_len(all) && (round.value)(&len) < least.into() {
            let mut clause: Vec<Id> = group.iter().map(|member| exprs.not(member.2)).collect();
            clause.push(exprs.at_least(&len, least));
            advice.add(Kind::Lengths, clause);
        }
    }
    Ok(advice.lemmas.len() > known)
}

/// The hint that the string with the most memberships be much longer, if it is short.
pub fn more_room(exprs: &mut Exprs, round: &Round) -> Option<Id> {
    let memberships = open_memberships(exprs, round);
    let most = memberships.chunk_by(|a, b| a.0 == b.0).max_by_key(|group| group.len())?;
    let (len, spare) = (exprs.len(most[0].0), Int::from(SPARE_ROOM * most.len()));
    let now = (round.value)(&len);
    let in_a_row: Int = most.iter().map(|member| Int::from(exprs.regexes.min_len(member.1))).sum();
    (now < &(&in_a_row + &spare) * &Int::from(AMPLE))
        .then(|| exprs.at_least(&len, &(&now + &now) + &spare))
}

/// Sorted by string.
fn open_memberships(exprs: &Exprs, round: &Round) -> Vec<Membership> {
    let open = round.literals.iter().filter_map(|literal| match literal.fact {
        Fact::Member(string, re) if exprs.regexes.max_len(re) == UNBOUNDED => {
            Some((string, re, literal.prop))
        }
        _ => None,
    });
    let mut memberships: Vec<Membership> = open.collect();
    memberships.sort_unstable();
    memberships
}
