//! Large counts in several conjuncts, as counters.
//!
//! With its large loops taken as stars, each conjunct is a small automaton, some of whose edges
//! start a round. A word of the intersection is a path through their product that starts the right
//! number of rounds of each loop. How often it takes each edge is a question of linear arithmetic.
//!
//! Invariant: a word comes only from cases that lie within the expression, and a refutation only
//! from cases that cover it.

mod path;
mod product;

use sigmastar_base::{Budget, Stop, UBig};

use crate::arena::Node;
use crate::boolean::Members;
use crate::length::End;
use crate::loops::Loop;
use crate::tuning::{LARGE_COUNT, MAX_CASES, MAX_COUNTERS};
use crate::witness::Verdict;
use crate::{Class, Re, Regexes, UNBOUNDED};

/// A word of `body`, or with a count that many of them.
#[derive(Clone)]
struct Factor {
    body: Re,
    count: Option<(UBig, End)>,
}

impl Factor {
    fn once(body: Re) -> Factor {
        Factor { body, count: None }
    }

    fn counted(body: Re, lo: impl Into<UBig>, hi: End) -> Factor {
        Factor { body, count: Some((lo.into(), hi)) }
    }
}

/// A concatenation.
type Chain = Vec<Factor>;

fn counts(chain: &[Factor]) -> impl Iterator<Item = &(UBig, End)> {
    chain.iter().filter_map(|factor| factor.count.as_ref())
}

/// An intersection of chains, which stands for a part of an expression.
#[derive(Clone)]
struct Case {
    chains: Vec<Chain>,
    /// Whether the expression has all its words.
    is_within: bool,
    /// Whether it is one of the cases that together have all words of the expression.
    covers: bool,
}

impl Case {
    fn exact(chain: Chain) -> Case {
        Case { chains: vec![chain], is_within: true, covers: true }
    }

    fn and(&self, other: &Case) -> Option<Case> {
        let (is_within, covers) = (self.is_within && other.is_within, self.covers && other.covers);
        let chains = || [&self.chains[..], &other.chains].concat();
        (is_within || covers).then(|| Case { chains: chains(), is_within, covers })
    }

    fn counters(&self) -> usize {
        self.chains.iter().map(|chain| counts(chain).count()).sum()
    }
}

impl Regexes {
    /// A word of `re`, or one of `len` characters.
    pub(crate) fn word_by_counters(
        &mut self,
        re: Re,
        len: Option<&UBig>,
        budget: &Budget,
    ) -> Result<Verdict, Stop> {
        let (counted, guide): (Members, Members) =
            self.conjuncts(&re).iter().copied().partition(|&conjunct| self.is_counted(conjunct));
        // One count is left to composition, which cannot enter a complement.
        if counted.len() < 2 && !counted.iter().any(|&c| matches!(self.node(c), Node::Not(_))) {
            return Ok(None);
        }
        let mut first = Case::exact(vec![Factor::once(self.inter(&guide))]);
        let length = |len: &UBig| vec![Factor::counted(Re::ANY, len.clone(), End::At(len.clone()))];
        first.chains.extend(len.map(length));
        let mut cases = vec![first];
        for conjunct in counted {
            let own = self.counter_cases(conjunct, budget)?;
            if cases.len() * own.len() > MAX_CASES {
                return Ok(None);
            }
            cases = cases.iter().flat_map(|a| own.iter().filter_map(|b| a.and(b))).collect();
            if cases.iter().any(|case| case.counters() > MAX_COUNTERS) {
                return Ok(None);
            }
        }
        cases.sort_by_key(|case| !case.is_within);
        for case in cases {
            let graph = self.counter_product(&case.chains, budget)?;
            let bounds = Vec::from_iter(case.chains.iter().flat_map(|chain| counts(chain)));
            if let Some(word) = path::word(&graph, &bounds, budget)? {
                return Ok(case.is_within.then_some(Some(word)));
            }
        }
        Ok(Some(None))
    }

    fn counter_cases(&mut self, conjunct: Re, budget: &Budget) -> Result<Vec<Case>, Stop> {
        let mut cases = Vec::new();
        for member in Members::from_slice(self.alternatives(&conjunct)) {
            match *self.node(member) {
                Node::Not(inner) => self.push_complement(inner, &mut cases, budget)?,
                _ => cases.push(Case::exact(self.chain(member, budget)?)),
            }
        }
        Ok(cases)
    }

    /// A word outside `re` matches with no counts at all, or with one that is wrong. The converse
    /// holds if a word determines its counts. Otherwise it may have too few or too many of a letter.
    fn push_complement(
        &mut self,
        re: Re,
        cases: &mut Vec<Case>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let mut chain = self.chain(re, budget)?;
        if !(1..=MAX_COUNTERS).contains(&counts(&chain).count()) {
            cases.push(Case::exact(vec![Factor::once(self.not(re))]));
            return Ok(());
        }
        let open = |f: &Factor| if f.count.is_some() { self.star(f.body) } else { f.body };
        let open: Members = chain.iter().map(open).collect();
        let open = self.concat_all(&open);
        cases.push(Case::exact(vec![Factor::once(self.not(open))]));
        let is_within = self.determines_counts(&chain, budget)?;
        let any_count = || (UBig::ZERO, End::Never);
        let free =
            |factor: &mut Factor| factor.count.as_mut().map(|c| std::mem::replace(c, any_count()));
        let right: Vec<_> = chain.iter_mut().map(free).collect();
        for (index, count) in right.iter().enumerate() {
            for wrong in count.iter().flat_map(outside) {
                let mut chain = chain.clone();
                chain[index].count = Some(wrong);
                cases.push(Case { is_within, ..Case::exact(chain) });
            }
        }
        if !is_within {
            for class in self.leaf_classes(re, budget)? {
                let chains = self.wrong_occurrences(re, class, budget)?;
                cases.extend(chains.into_iter().map(|c| Case { covers: false, ..Case::exact(c) }));
            }
        }
        Ok(())
    }

    /// The words with fewer or more characters of `class` than any of `re`, if that is a large count.
    fn wrong_occurrences(
        &mut self,
        re: Re,
        class: Class,
        budget: &Budget,
    ) -> Result<Vec<Chain>, Stop> {
        let (least, most) = self.occurrences(re, class, budget)?;
        let most = (LARGE_COUNT..UNBOUNDED).contains(&most).then(|| most.into());
        let right = (if least < LARGE_COUNT { UBig::ZERO } else { least.into() }, most.into());
        let others = self.classes.not(class);
        let (letter, other) = (self.class(class), self.class(others));
        let gap = self.star(other);
        let body = self.concat(letter, gap);
        let chain = |(lo, hi)| vec![Factor::once(gap), Factor::counted(body, lo, hi)];
        Ok(outside(&right).map(chain).collect())
    }

    fn chain(&mut self, re: Re, budget: &Budget) -> Result<Chain, Stop> {
        let loops = self.loops(re, budget)?;
        let factor = |own: Loop| match *own.count() < LARGE_COUNT.into() {
            true => Factor::once(self.concat_all(&own.factors)),
            false => Factor::counted(own.body, own.lo, own.hi),
        };
        Ok(loops.into_iter().map(factor).collect())
    }
}

/// The intervals below and above `count`.
fn outside((lo, hi): &(UBig, End)) -> impl Iterator<Item = (UBig, End)> + use<> {
    let below = (!lo.is_zero()).then(|| (UBig::ZERO, End::At(lo - 1u8)));
    below.into_iter().chain(hi.get().map(|hi| (hi + 1u8, End::Never)))
}
