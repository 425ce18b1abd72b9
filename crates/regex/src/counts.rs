//! Large counts as length bounds.
//!
//! Where all else in a conjunct has a fixed length, the count of its one loop is decided by the
//! length of the word: `(ab){1000000}c` is `(ab)*c` at length 2000001. The star has a few states
//! and the length is arithmetic.
//!
//! Invariant: an expression is exactly the union of its cases.

use sigmastar_base::{Budget, Stop, Text, UBig};

use crate::arena::Node;
use crate::boolean::Members;
use crate::facts::LARGE_COUNT;
use crate::length::ENDLESS;
use crate::{Re, Regexes, UNBOUNDED};

const MAX_CASES: usize = 32;

/// The words of `re` whose length is from `min` to `max`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub re: Re,
    pub min: u128,
    pub max: u128,
}

impl Case {
    fn whole(re: Re) -> Case {
        Case { re, min: 0, max: ENDLESS }
    }
}

impl Regexes {
    /// The cases of an intersection or complement, if it has a large count that they remove.
    pub(crate) fn cases(&mut self, re: Re) -> Option<Vec<Case>> {
        let (mut kept, mut cases) = (Members::new(), vec![Case::whole(Re::ALL)]);
        let conjuncts = Members::from_slice(self.conjuncts(&re));
        for &conjunct in &conjuncts {
            let own = self.conjunct_cases(conjunct);
            let Some(own) = own.filter(|own| own.len() * cases.len() <= MAX_CASES) else {
                kept.push(conjunct);
                continue;
            };
            let mut met = Vec::new();
            for (a, b) in cases.iter().flat_map(|a| own.iter().map(move |b| (a, b))) {
                let (min, max) = (a.min.max(b.min), a.max.min(b.max));
                if min <= max {
                    met.push(Case { re: self.inter(&[a.re, b.re]), min, max });
                }
            }
            cases = met;
        }
        if kept.len() == conjuncts.len() {
            return None;
        }
        let kept = self.inter(&kept);
        cases.iter_mut().for_each(|case| case.re = self.inter(&[case.re, kept]));
        Some(cases)
    }

    fn conjunct_cases(&mut self, conjunct: Re) -> Option<Vec<Case>> {
        match self.node(conjunct).clone() {
            Node::Not(inner) => {
                let Case { re, min, max } = self.relax(inner)?;
                let mut cases = vec![Case::whole(self.not(re))];
                cases.extend(min.checked_sub(1).map(|max| Case { re: Re::ALL, min: 0, max }));
                cases.extend(max.checked_add(1).map(|min| Case { re: Re::ALL, min, max: ENDLESS }));
                Some(cases)
            }
            Node::Union(members) if members.len() <= MAX_CASES => {
                let relaxed: Vec<_> = members.iter().map(|&member| self.relax(member)).collect();
                relaxed.iter().any(Option::is_some).then(|| {
                    let cases = members.iter().zip(relaxed);
                    cases.map(|(&member, case)| case.unwrap_or(Case::whole(member))).collect()
                })
            }
            _ => Some(vec![self.relax(conjunct)?]),
        }
    }

    /// Stars the loop with the largest count, if every other length in `re` is fixed.
    fn relax(&mut self, re: Re) -> Option<Case> {
        let mut factors: Members = self.factors(re).collect();
        let count = |factor: Re| match self.as_loop(factor) {
            (_, lo, UNBOUNDED) => lo,
            (_, _, hi) => hi,
        };
        let varying = factors.iter().position(|&factor| self.len_stride(factor) != 0);
        let index = varying.or((0..factors.len()).max_by_key(|&index| count(factors[index])))?;
        if count(factors[index]) < LARGE_COUNT {
            return None;
        }
        let (body, lo, hi) = self.as_loop(factors[index]);
        factors[index] = body;
        if factors.iter().any(|&factor| self.len_stride(factor) != 0) {
            return None;
        }
        let round = u128::from(self.min_len(body));
        let rest = factors.iter().map(|&f| u128::from(self.min_len(f))).sum::<u128>() - round;
        let len = |count: u64| (round * u128::from(count)).checked_add(rest);
        let (min, max) = (len(lo)?, if hi == UNBOUNDED { ENDLESS } else { len(hi)? });
        factors[index] = self.star(body);
        Some(Case { re: self.concat_all(&factors), min, max })
    }

    /// Decides `re` through the length sets of its cases; `None` if it has no large count.
    pub(crate) fn witness_by_lengths(
        &mut self,
        re: Re,
        budget: &Budget,
    ) -> Result<Option<Option<Text>>, Stop> {
        let Some(cases) = self.cases(re) else { return Ok(None) };
        for case in cases {
            if self.is_empty(case.re, budget)? {
                continue;
            }
            if let Some(len) = self.lengths(case.re, budget)?.clip(case.min, case.max).min() {
                return self.word_of_length(case.re, &UBig::from(len), budget).map(Some);
            }
        }
        Ok(Some(None))
    }
}
