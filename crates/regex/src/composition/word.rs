//! The word behind an entry of a row.
//!
//! Halving a loop would write out each round. Instead the rounds of each kind are counted, and
//! arranged anew so that equal ones stand together.
//!
//! Invariant: a word that is returned matches, leads between the two states, and has the length.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use sigmastar_base::{Stop, Text, UBig, deep};

use super::{Composer, Measure, Parts, halves};
use crate::Re;
use crate::tour::{Leg, tour};

impl Composer<'_> {
    /// `None` if the rows do not have this entry.
    pub(super) fn word(
        &mut self,
        re: Re,
        from: Re,
        to: Re,
        len: &UBig,
    ) -> Result<Option<Text>, Stop> {
        self.budget.spend(4)?;
        if from == to && len.is_zero() && self.regexes.nullable(re) {
            return Ok(Some(Text::new()));
        }
        deep(|| match self.parts(re, from) {
            Parts::Whole => {
                let part = self.between(re, from, to);
                match self.measure {
                    Measure::Existence => self.regexes.witness(part, self.budget),
                    Measure::Length => self.regexes.pump(part, len, self.budget),
                }
            }
            Parts::Either(members) => {
                for member in members {
                    let Some(row) = self.row(member, from)? else { continue };
                    if row.lengths(to).is_some_and(|lengths| lengths.contains(len)) {
                        return self.word(member, from, to, len);
                    }
                }
                Ok(None)
            }
            Parts::Then(head, tail) => {
                let Some((middle, cut)) = self.cut([head, tail], from, to, len)? else {
                    return Ok(None);
                };
                let Some(mut text) = self.word(head, from, middle, &cut)? else { return Ok(None) };
                let Some(rest) = self.word(tail, middle, to, &(len - cut))? else {
                    return Ok(None);
                };
                text.extend(&rest, self.budget)?;
                Ok(Some(text))
            }
            Parts::Rounds { body, lo, hi } => self.rounds(body, (lo, hi), from, to, len),
        })
    }

    /// The state and the length at which the word passes from `head` to `tail`.
    fn cut(
        &mut self,
        [head, tail]: [Re; 2],
        from: Re,
        to: Re,
        len: &UBig,
    ) -> Result<Option<(Re, UBig)>, Stop> {
        let Some(first) = self.row(head, from)? else { return Ok(None) };
        // Staying in a state makes many rounds alike, or needless.
        let mut middles = Vec::from_iter(&first.targets);
        middles.sort_by_key(|(middle, _)| (*middle != from, *middle != to));
        for (middle, before) in middles {
            if let Some(second) = self.row(tail, *middle)?
                && let Some(after) = second.lengths(to)
                && let Some(cut) = before.split(after, len, self.budget)?
            {
                return Ok(Some((*middle, cut)));
            }
        }
        Ok(None)
    }

    fn rounds(
        &mut self,
        body: Re,
        (lo, hi): (u64, u64),
        start: Re,
        end: Re,
        len: &UBig,
    ) -> Result<Option<Text>, Stop> {
        // How often each piece of the loop is needed. The longest go first, so each is cut once.
        let mut needed = BTreeMap::from([((Reverse(hi), lo, start, end, len.clone()), UBig::ONE)]);
        let mut legs = Vec::new();
        while let Some(((Reverse(hi), lo, from, to, len), times)) = needed.pop_first() {
            self.budget.spend(16)?;
            if lo == 0 && from == to && len.is_zero() {
                continue;
            }
            if hi == 1 {
                let Some(word) = self.word(body, from, to, &len)? else { return Ok(None) };
                legs.push(Leg { from, to, word, times });
                continue;
            }
            let [head, tail] = halves(lo, hi);
            let loops = [head, tail].map(|(lo, hi)| self.regexes.repeat(body, lo, hi));
            let Some((middle, cut)) = self.cut(loops, from, to, &len)? else { return Ok(None) };
            for ((lo, hi), from, to, len) in
                [(tail, middle, to, len - &cut), (head, from, middle, cut)]
            {
                *needed.entry((Reverse(hi), lo, from, to, len)).or_default() += &times;
            }
        }
        tour(legs, start, end, self.budget).map(Some)
    }
}
