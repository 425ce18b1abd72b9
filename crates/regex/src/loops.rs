//! A concatenation as a row of loops with counts of any size.
//!
//! The rules `AdjacentLoops` and `NestedLoops` stop where a count would pass 2^64, and a caller
//! writes a larger one as loops of loops. Here they go on, so that such a count is one number again.
//!
//! Invariant: the loops in a row have the words of the concatenation.

use sigmastar_base::{Budget, Stop, UBig};

use crate::arena::Node;
use crate::boolean::Members;
use crate::length::End;
use crate::{Re, Regexes, UNBOUNDED};

/// From `lo` to `hi` words of `body`; `lo` is 0 if the body has the empty word.
pub(crate) struct Loop {
    pub body: Re,
    pub lo: UBig,
    pub hi: End,
    /// The factors that it stands for.
    pub factors: Members,
}

impl Loop {
    /// The count up to which derivatives make new states.
    pub fn count(&self) -> &UBig {
        self.hi.get().unwrap_or(&self.lo)
    }

    pub fn is_exact(&self) -> bool {
        self.hi.get() == Some(&self.lo)
    }
}

impl Regexes {
    pub(crate) fn loops(&self, re: Re, budget: &Budget) -> Result<Vec<Loop>, Stop> {
        let mut loops = Vec::<Loop>::new();
        for factor in self.factors(re) {
            let next = self.flat_loop(factor, budget)?;
            match loops.last_mut() {
                Some(last) if last.body == next.body => {
                    (last.lo, last.hi) = (next.lo + &last.lo, next.hi.plus(&last.hi));
                    last.factors.push(factor);
                }
                _ => loops.push(next),
            }
        }
        Ok(loops)
    }

    fn flat_loop(&self, re: Re, budget: &Budget) -> Result<Loop, Stop> {
        let factors = Members::from_slice(&[re]);
        let mut flat = Loop { body: re, lo: UBig::ONE, hi: End::At(UBig::ONE), factors };
        budget.spend(1)?;
        while let Node::Loop { body, lo, hi } = *self.node(flat.body)
            && (flat.is_exact() || (&flat.lo + 1u8) * lo <= &flat.lo * hi + 1u8)
        {
            budget.spend(2 + flat.count().as_words().len() / 2)?;
            flat.hi = flat.hi.get().filter(|_| hi != UNBOUNDED).map(|most| most * hi).into();
            (flat.body, flat.lo) = (body, flat.lo * lo);
        }
        if self.nullable(flat.body) {
            flat.lo = UBig::ZERO;
        }
        Ok(flat)
    }
}
