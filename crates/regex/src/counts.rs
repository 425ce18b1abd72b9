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
use crate::loops::Loop;
use crate::tuning::{LARGE_COUNT, MAX_CASES};
use crate::witness::Verdict;
use crate::{Progression, Re, Regexes};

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
    pub(crate) fn cases(&mut self, re: Re, budget: &Budget) -> Result<Option<Vec<Case>>, Stop> {
        let (mut kept, mut cases) = (Members::new(), vec![Case::whole(Re::ALL)]);
        let conjuncts = Members::from_slice(self.conjuncts(&re));
        for &conjunct in &conjuncts {
            let own = self.conjunct_cases(conjunct, budget)?;
            let Some(own) = own.filter(|own| own.len() * cases.len() <= MAX_CASES) else {
                kept.push(conjunct);
                continue;
            };
            let mut met = Vec::new();
            for (a, b) in cases.iter().flat_map(|a| own.iter().map(move |b| (a, b))) {
                budget.spend(a.lengths.cost() + b.lengths.cost())?;
                if let Some(lengths) = a.lengths.meet(&b.lengths) {
                    met.push(Case { re: self.inter(&[a.re, b.re]), lengths });
                }
            }
            cases = met;
        }
        if kept.len() == conjuncts.len() {
            return Ok(None);
        }
        let kept = self.inter(&kept);
        cases.iter_mut().for_each(|case| case.re = self.inter(&[case.re, kept]));
        Ok(Some(cases))
    }

    fn conjunct_cases(&mut self, conjunct: Re, budget: &Budget) -> Result<Option<Vec<Case>>, Stop> {
        Ok(match self.node(conjunct).clone() {
            Node::Not(inner) => self.relax(inner, false, budget)?.map(|Case { re, lengths }| {
                let mut cases = vec![Case::whole(self.not(re))];
                if !lengths.start().is_zero() {
                    cases.push(Case::any_word(UBig::ZERO, End::At(lengths.start() - 1u8)));
                }
                cases.extend(lengths.last().map(|max| Case::any_word(max + 1u8, End::Never)));
                cases
            }),
            Node::Union(members) if members.len() <= MAX_CASES => {
                let relaxed = members.iter().map(|&member| self.relax(member, true, budget));
                let relaxed = relaxed.collect::<Result<Vec<_>, _>>()?;
                relaxed.iter().any(Option::is_some).then(|| {
                    let cases = members.iter().zip(relaxed);
                    cases.map(|(&member, case)| case.unwrap_or(Case::whole(member))).collect()
                })
            }
            _ => self.relax(conjunct, true, budget)?.map(|case| vec![case]),
        })
    }

    /// Stars the loop with the largest count, if every other length in `re` is fixed. The lengths
    /// are an interval, unless `periodic`.
    fn relax(&mut self, re: Re, periodic: bool, budget: &Budget) -> Result<Option<Case>, Stop> {
        let mut loops = self.loops(re, budget)?;
        let largest = (0..loops.len()).max_by_key(|&i| (!loops[i].is_exact(), loops[i].count()));
        let Some(index) = largest else { return Ok(None) };
        let Loop { body, ref hi, .. } = loops[index];
        let is_exact = loops[index].is_exact();
        let unit = if periodic && !is_exact { self.as_loop(body).0 } else { body };
        if (unit == body && *loops[index].count() < LARGE_COUNT.into())
            || loops.iter().any(|own| self.len_stride(own.body) != 0)
            || loops.iter().filter(|own| !own.is_exact()).count() > 1
        {
            return Ok(None);
        }
        let round = self.min_len(body);
        let min: UBig = loops.iter().map(|own| &own.lo * self.min_len(own.body)).sum();
        let max = hi.get().map(|hi| (hi - &loops[index].lo) * round + &min);
        let lengths =
            Progression::new(min, if unit == body { 1 } else { round.max(1) }, max.into());
        loops[index].factors = Members::from_slice(&[self.star(unit)]);
        let factors: Members = loops.into_iter().flat_map(|own| own.factors).collect();
        Ok(Some(Case { re: self.concat_all(&factors), lengths }))
    }

    /// Decides `re` through the length sets of its cases; `None` if it has no large count.
    pub(crate) fn witness_by_lengths(&mut self, re: Re, budget: &Budget) -> Result<Verdict, Stop> {
        let Some(cases) = self.cases(re, budget)? else { return Ok(None) };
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

    /// Decides `re` if it is one counted conjunct, and others that only bound the length.
    pub(crate) fn witness_by_rounds(&mut self, re: Re, budget: &Budget) -> Result<Verdict, Stop> {
        let Some(cases) = self.cases(re, budget)? else { return Ok(None) };
        let mut verdict = Some(None);
        for case in cases.iter().filter(|case| case.re != Re::EMPTY) {
            match self.word_by_rounds(case.re, &case.lengths, budget)? {
                Some(None) => {}
                None => verdict = None,
                word => return Ok(word),
            }
        }
        Ok(verdict)
    }
}
