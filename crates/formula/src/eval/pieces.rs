//! Membership in a loop with a large count, by the fewest and the most pieces that a word can be
//! cut into. On a word without powers, derivatives of the loop would take a new state for each
//! unit of the count.
//!
//! Invariant: both extremes are reached by some way of cutting; the counts between need not be.

use sigmastar_base::{Stop, Text, UBig};

use super::language::{Languages, Re};

/// The ways of cutting a prefix whose last piece has left the body in `state`.
#[derive(Clone, Copy, PartialEq)]
struct Cuts {
    state: Re,
    /// Their fewest and most pieces.
    pieces: [u64; 2],
}

fn hull(a: [u64; 2], b: [u64; 2]) -> [u64; 2] {
    [a[0].min(b[0]), a[1].max(b[1])]
}

impl Languages<'_> {
    /// Whether `text` is `lo` to `hi` words of `body`; `None` if the extremes do not tell.
    pub(super) fn accepts_pieces(
        &mut self,
        body: Re,
        (lo, hi): (UBig, Option<UBig>),
        text: &Text,
    ) -> Result<Option<bool>, Stop> {
        let mut open = vec![Cuts { state: Re::EPSILON, pieces: [0, 0] }];
        for code in text.chars() {
            self.cut_step(body, code, &mut open)?;
            if open.is_empty() {
                break;
            }
        }
        let Some(pieces) = self.complete(&open) else { return Ok(Some(false)) };
        // Empty pieces are not counted. If the body has them, `lo` is 0 and none is needed.
        let [fewest, most] = pieces.map(UBig::from);
        let too_few = |count: &UBig| *count < lo;
        let too_many = |count: &UBig| hi.as_ref().is_some_and(|hi| count > hi);
        let straddles = too_few(&fewest) && too_many(&most);
        Ok((!straddles).then(|| !too_few(&most) && !too_many(&fewest)))
    }

    /// The extremes over the ways of cutting whose last piece is a whole word.
    fn complete(&self, open: &[Cuts]) -> Option<[u64; 2]> {
        let whole = open.iter().filter(|cuts| self.facts(cuts.state).nullable());
        whole.map(|cuts| cuts.pieces).reduce(hull)
    }

    /// Reads `code` into each last piece, and into a new one after those that are whole.
    fn cut_step(&mut self, body: Re, code: u32, open: &mut Vec<Cuts>) -> Result<(), Stop> {
        let started = self.complete(open).map(|pieces| pieces.map(|count| count + 1));
        open.extend(started.map(|pieces| Cuts { state: body, pieces }));
        for cuts in open.iter_mut() {
            cuts.state = self.step(cuts.state, code)?;
        }
        open.retain(|cuts| cuts.state != Re::NONE);
        open.sort_unstable_by_key(|cuts| cuts.state);
        open.dedup_by(|next, kept| {
            let same = next.state == kept.state;
            if same {
                kept.pieces = hull(kept.pieces, next.pieces);
            }
            same
        });
        Ok(())
    }
}
