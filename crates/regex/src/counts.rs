//! Large counts as sets of lengths.
//!
//! Where all else in a conjunct has a fixed length, the count of its one loop is decided by the
//! length of the word: `(ab){1000000}c` is `(ab)*c` at length 2000001, and `(.{7})+` is `.*` at
//! the multiples of 7. The star has a few states and the length is arithmetic.
//!
//! Invariant: an expression is exactly the union of its cases.

use sigmastar_base::{Budget, Stop, UBig};

use crate::arena::Node;
use crate::boolean::Members;
use crate::length::End;
use crate::tuning::{LARGE_COUNT, MAX_CASES};
use crate::witness::Verdict;
use crate::{Progression, Re, Regexes, UNBOUNDED};

/// The words of `re` that have one of these lengths.
#[derive(Clone, Debug)]
pub(crate) struct Case {
    pub re: Re,
    pub lengths: Progression,
}

impl Case {
    pub fn whole(re: Re) -> Case {
        Case { re, lengths: Progression::at_least(0u8) }
    }

    fn any_word(min: UBig, max: End) -> Case {
        Case { re: Re::ALL, lengths: Progression::new(min, 1u8, max) }
    }
}

impl Regexes {
    /// The cases of an intersection or complement, if it has a count that they remove.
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
                if let Some(lengths) = a.lengths.meet(&b.lengths) {
                    met.push(Case { re: self.inter(&[a.re, b.re]), lengths });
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
                let Case { re, lengths } = self.relax(inner, false)?;
                let mut cases = vec![Case::whole(self.not(re))];
                if !lengths.start().is_zero() {
                    cases.push(Case::any_word(UBig::ZERO, End::At(lengths.start() - 1u8)));
                }
                cases.extend(lengths.last().map(|max| Case::any_word(max + 1u8, End::Never)));
                Some(cases)
            }
            Node::Union(members) if members.len() <= MAX_CASES => {
                let relaxed: Vec<_> = members.iter().map(|&m| self.relax(m, true)).collect();
                relaxed.iter().any(Option::is_some).then(|| {
                    let cases = members.iter().zip(relaxed);
                    cases.map(|(&member, case)| case.unwrap_or(Case::whole(member))).collect()
                })
            }
            _ => Some(vec![self.relax(conjunct, true)?]),
        }
    }

    /// Stars the loop with the largest count, if every other length in `re` is fixed. The lengths
    /// are an interval, unless `periodic`.
    fn relax(&mut self, re: Re, periodic: bool) -> Option<Case> {
        let mut factors: Members = self.factors(re).collect();
        let count = |factor: Re| match self.as_loop(factor) {
            (_, lo, UNBOUNDED) => lo,
            (_, _, hi) => hi,
        };
        let varying = factors.iter().position(|&factor| self.len_stride(factor) != 0);
        let index = varying.or((0..factors.len()).max_by_key(|&index| count(factors[index])))?;
        let (body, lo, hi) = self.as_loop(factors[index]);
        let unit = if periodic && lo < hi { self.as_loop(body).0 } else { body };
        if unit == body && count(factors[index]) < LARGE_COUNT {
            return None;
        }
        factors[index] = unit;
        if self.len_stride(body) != 0 || factors.iter().any(|&f| self.len_stride(f) != 0) {
            return None;
        }
        let round = self.min_len(body);
        let once: u128 = factors.iter().map(|&factor| u128::from(self.min_len(factor))).sum();
        let len = |count: u64| UBig::from(round) * count + once - self.min_len(unit);
        let (min, max) = (len(lo), End::from((hi != UNBOUNDED).then(|| len(hi))));
        factors[index] = self.star(unit);
        let step = if unit == body { 1 } else { round.max(1) };
        Some(Case { re: self.concat_all(&factors), lengths: Progression::new(min, step, max) })
    }

    /// Decides `re` through the length sets of its cases; `None` if it has no large count.
    pub(crate) fn witness_by_lengths(&mut self, re: Re, budget: &Budget) -> Result<Verdict, Stop> {
        let Some(cases) = self.cases(re) else { return Ok(None) };
        for case in cases {
            if self.is_empty(case.re, budget)? {
                continue;
            }
            if let Some(len) = self.lengths(case.re, budget)?.meet(&case.lengths, budget)?.min() {
                return self.word_of_length(case.re, len, budget).map(Some);
            }
        }
        Ok(Some(None))
    }
}
