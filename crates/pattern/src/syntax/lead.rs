//! The first few characters of a match, by which many choices are seen to exclude each other.
//!
//! Invariant: a lead covers every match, and may cover more.

use super::draft::{Draft, Kind};
use crate::set::Set;

const PLACES: usize = 3;
/// A union of more ranges is widened, since each part of a pattern may keep one.
const MAX_RANGES: usize = 80;

#[derive(Clone, Default)]
pub(super) struct Lead {
    /// The characters that may stand at each place.
    sets: [Set; PLACES],
    /// Whether a match may end before that place.
    ends: [bool; PLACES],
}

impl Lead {
    pub fn of(draft: &Draft) -> Self {
        let mut lead = Self::default();
        match (&draft.kind, draft.as_class()) {
            (_, Some(set)) => (lead.sets[0], lead.ends[1]) = (set.clone(), true),
            (Kind::Leaf | Kind::Look(..) | Kind::Assign(..) | Kind::Test(..), _) => {
                lead = Self::empty();
            }
            (Kind::Reference(..), _) => {
                lead = Self { sets: std::array::from_fn(|_| Set::all()), ends: [true; PLACES] };
            }
            (Kind::Settled(_, body) | Kind::Capture(body, _), _) => lead = body.lead().clone(),
            (Kind::Alt(choices), _) => lead = Self::any_of(choices.iter().map(Draft::lead)),
            (Kind::Concat(parts), _) => {
                lead = Self::empty();
                for part in parts {
                    if lead.ends.contains(&true) {
                        lead = lead.then(part.lead());
                    }
                }
            }
            (Kind::Repeat(body, rounds), _) => {
                let optional = Self::any_of([body.lead(), &Self::empty()]);
                // Further rounds change nothing at these places.
                let count = rounds.max.map_or(PLACES, |max| PLACES.min(max as usize));
                lead = (0..count as u32).fold(Self::empty(), |lead, done| {
                    lead.then(if done < rounds.min { body.lead() } else { &optional })
                });
            }
        }
        lead
    }

    fn empty() -> Self {
        Self { ends: std::array::from_fn(|place| place == 0), ..Self::default() }
    }

    fn any_of<'a>(leads: impl IntoIterator<Item = &'a Lead>) -> Self {
        let leads = Vec::from_iter(leads);
        let ranges = |place: usize| leads.iter().flat_map(move |lead| lead.sets[place].ranges());
        Self {
            sets: std::array::from_fn(|place| widened(Set::new(ranges(place).copied()))),
            ends: std::array::from_fn(|place| leads.iter().any(|lead| lead.ends[place])),
        }
    }

    fn then(&self, next: &Lead) -> Self {
        let mut both = Self { sets: self.sets.clone(), ..Self::default() };
        for end in (0..PLACES).filter(|&end| self.ends[end]) {
            for place in end..PLACES {
                both.sets[place] = widened(both.sets[place].union(&next.sets[place - end]));
                both.ends[place] |= next.ends[place - end];
            }
        }
        both
    }

    /// Whether no text starts with a match of each.
    pub fn excludes(&self, other: &Lead) -> bool {
        (0..PLACES)
            .take_while(|&place| !self.ends[place] && !other.ends[place])
            .any(|place| self.sets[place].overlaps(&other.sets[place]).next().is_none())
    }
}

/// `set`, with its last ranges merged into one if it has too many. ASCII stays exact.
fn widened(set: Set) -> Set {
    match set.ranges().split_at_checked(MAX_RANGES) {
        Some((kept, [first, .., last])) => {
            Set::new(kept.iter().copied().chain([(first.0, last.1)]))
        }
        _ => set,
    }
}
