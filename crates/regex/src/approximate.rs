//! Cheaper languages on either side of an expression.
//!
//! Invariant: a widened expression holds all words of the original, so it can only refute; a
//! narrowed one holds no others, so it can only give a witness.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, deep};

use crate::arena::Node;
use crate::boolean::Members;
use crate::tuning::{LARGE_COUNT, MANY_FLOATING};
use crate::{Re, Regexes, UNBOUNDED};

impl Regexes {
    /// Whether `re` is empty even with its large counts, outside complements, left open.
    pub(crate) fn is_empty_widened(&mut self, re: Re, budget: &Budget) -> Result<bool, Stop> {
        let wider = self.widened(re, &mut FxHashMap::default(), budget)?;
        Ok(wider != re && self.is_empty(wider, budget)?)
    }

    fn widened(
        &mut self,
        re: Re,
        known: &mut FxHashMap<Re, Re>,
        budget: &Budget,
    ) -> Result<Re, Stop> {
        if let Some(&wider) = known.get(&re) {
            return Ok(wider);
        }
        budget.spend(4)?;
        let mut each = |regexes: &mut Self, members: &[Re]| -> Result<Members, Stop> {
            members.iter().map(|&member| deep(|| regexes.widened(member, known, budget))).collect()
        };
        let wider = match self.node(re).clone() {
            Node::Concat(head, tail) => each(self, &[head, tail]).map(|m| self.concat_all(&m))?,
            Node::Union(members) => each(self, &members).map(|m| self.union(&m))?,
            Node::Inter(members) => each(self, &members).map(|m| self.inter(&m))?,
            Node::Loop { body, lo, hi } => {
                let body = each(self, &[body])?[0];
                let lo = if lo < LARGE_COUNT { lo } else { 1 };
                self.repeat(body, lo, if hi < LARGE_COUNT { hi } else { UNBOUNDED })
            }
            _ => re,
        };
        known.insert(re, wider);
        Ok(wider)
    }

    /// `re` with the many conjuncts that may match anywhere put in a row, if it has such. They
    /// overlap if the row would be longer than `room`.
    pub(crate) fn narrowed(
        &mut self,
        re: Re,
        room: u64,
        budget: &Budget,
    ) -> Result<Option<Re>, Stop> {
        let floats = |&conjunct: &Re| {
            let first = self.uncons(conjunct).0;
            let (body, least, _) = self.as_loop(first);
            let open_start = first == Re::ALL || (least > 0 && self.uncons(body).0 == Re::ALL);
            open_start && self.factors(conjunct).last() == Some(Re::ALL)
        };
        let (floating, mut others): (Vec<Re>, Vec<Re>) =
            self.conjuncts(&re).iter().copied().partition(floats);
        if floating.len() < MANY_FLOATING {
            return Ok(None);
        }
        let mut row = self.concat_all(&floating);
        if self.min_len(row) > room {
            row = self.overlapped(&floating, budget).map(|parts| self.concat_all(&parts))?;
        }
        others.push(row);
        Ok(Some(self.inter(&others)))
    }
}
