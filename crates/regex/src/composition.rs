//! A large count among other conjuncts, by repeated squaring.
//!
//! The other conjuncts are an automaton, the guide. Each part of the counted conjunct relates its
//! states: the part's words lead from one to another, with certain lengths. Concatenation composes
//! relations and a loop is a power of one, so a count costs its logarithm, whatever the body is.
//!
//! Invariant: a row holds no length without a word, and lacks none up to its horizon.

mod word;

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, UBig, deep};

use crate::arena::Node;
use crate::boolean::Members;
use crate::length::End;
use crate::tuning::LARGE_COUNT;
use crate::witness::Verdict;
use crate::{Lengths, Progression, Re, Regexes, Targets, UNBOUNDED};

/// A star of a counted body is taken as so many rounds at most. No guide has as many states.
const STAR_ROUNDS: u64 = 1 << 62;

/// What a row tells apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Measure {
    /// Nothing: every word has the length 0.
    Existence,
    Length,
}

/// Where the words of an expression lead from one state of the guide.
struct Row {
    /// Ascending by state; no set is empty.
    targets: Vec<(Re, Lengths)>,
    horizon: End,
}

impl Row {
    fn lengths(&self, to: Re) -> Option<&Lengths> {
        let index = self.targets.binary_search_by_key(&to, |target| target.0).ok()?;
        Some(&self.targets[index].1)
    }
}

/// For an expression and a state, its row; `None` if that takes too many progressions.
#[derive(Default)]
pub(crate) struct Rows(FxHashMap<(Measure, Re, Re), Option<Arc<Row>>>);

/// How the row of an expression follows from those of others.
enum Parts {
    /// It is left to the rest of the engine.
    Whole,
    Either(Members),
    Then(Re, Re),
    /// Two rounds or more at most, but not unboundedly many.
    Rounds {
        body: Re,
        lo: u64,
        hi: u64,
    },
}

struct Composer<'c> {
    regexes: &'c mut Regexes,
    measure: Measure,
    budget: &'c Budget,
}

impl Regexes {
    /// The conjunct of `re` with the most rounds and the guide, if that conjunct is worth taking apart.
    pub(crate) fn counted_conjunct(&mut self, re: Re) -> Option<(Re, Re)> {
        let mut conjuncts = Members::from_slice(self.conjuncts(&re));
        let index = (0..conjuncts.len()).max_by_key(|&index| self.rounds(conjuncts[index]))?;
        let counted = conjuncts.remove(index);
        self.has_counted_parts(counted).then(|| (counted, self.inter(&conjuncts)))
    }

    /// Whether `re` is counted, and is made of its parts without a product or a complement.
    pub(crate) fn has_counted_parts(&self, re: Re) -> bool {
        self.is_counted(re)
            && matches!(self.node(re), Node::Concat(..) | Node::Union(_) | Node::Loop { .. })
    }

    /// Whether loops in `re` multiply the states of some part by a large count.
    pub(crate) fn is_counted(&self, re: Re) -> bool {
        self.rounds(re) >= LARGE_COUNT
    }

    pub(crate) fn rounds(&self, re: Re) -> u64 {
        self.facts(re).rounds.into()
    }

    /// A word of `re`, or one of `len` characters.
    pub(crate) fn composed_word(
        &mut self,
        re: Re,
        len: Option<&UBig>,
        budget: &Budget,
    ) -> Result<Verdict, Stop> {
        let Some((counted, guide)) = self.counted_conjunct(re) else { return Ok(None) };
        let measure = if len.is_some() { Measure::Length } else { Measure::Existence };
        let mut composer = Composer { regexes: self, measure, budget };
        if matches!(composer.parts(counted, guide), Parts::Whole) {
            return Ok(None);
        }
        let Some(row) = composer.row(counted, guide)? else { return Ok(None) };
        let len = &len.cloned().unwrap_or_default();
        let fits = |(to, lengths): &&(Re, Lengths)| {
            composer.regexes.nullable(*to) && lengths.contains(len)
        };
        match row.targets.iter().find(fits) {
            Some(&(to, _)) => Ok(composer.word(counted, guide, to, len)?.map(Some)),
            None => Ok(row.horizon.allows(len).then_some(None)),
        }
    }

    /// The lengths of `counted & guide`, if its row has them all.
    pub(crate) fn composed_lengths(
        &mut self,
        counted: Re,
        guide: Re,
        budget: &Budget,
    ) -> Result<Option<Lengths>, Stop> {
        let row =
            Composer { regexes: self, measure: Measure::Length, budget }.row(counted, guide)?;
        let Some(row) = row.filter(|row| row.horizon == End::Never) else { return Ok(None) };
        let accepted = row.targets.iter().filter(|target| self.nullable(target.0));
        Lengths::of(accepted.flat_map(|target| target.1.parts()).cloned().collect(), budget)
            .map(Some)
    }
}

impl Composer<'_> {
    fn parts(&mut self, re: Re, from: Re) -> Parts {
        let regexes = &mut *self.regexes;
        match regexes.node(re).clone() {
            _ if regexes.rounds(re) <= 1 => Parts::Whole,
            Node::Concat(head, tail) => Parts::Then(head, tail),
            Node::Union(members) => Parts::Either(members[..].into()),
            Node::Loop { body, lo, hi } => match (lo, hi) {
                (0, UNBOUNDED) if from == Re::ALL || !regexes.is_counted(body) => Parts::Whole,
                (0, UNBOUNDED) => Parts::Rounds { body, lo, hi: STAR_ROUNDS },
                (_, UNBOUNDED) => Parts::Then(regexes.repeat(body, lo, lo), regexes.star(body)),
                (0, 1) => Parts::Either([Re::EPSILON, body][..].into()),
                (_, 1) => Parts::Either([body][..].into()),
                _ => Parts::Rounds { body, lo, hi },
            },
            _ => Parts::Whole,
        }
    }

    fn row(&mut self, re: Re, from: Re) -> Result<Option<Arc<Row>>, Stop> {
        self.budget.spend(2)?;
        let key = (self.measure, re, from);
        if let Some(known) = self.regexes.rows.0.get(&key) {
            return Ok(known.clone());
        }
        let row = deep(|| self.compute_row(re, from))?.map(Arc::new);
        self.regexes.rows.0.insert(key, row.clone());
        Ok(row)
    }

    fn compute_row(&mut self, re: Re, from: Re) -> Result<Option<Row>, Stop> {
        let (mut found, mut horizon) = (BTreeMap::<Re, Vec<Progression>>::new(), End::Never);
        let mut add = |to: Re, lengths: &Lengths| {
            found.entry(to).or_default().extend_from_slice(lengths.parts())
        };
        let halves = match self.parts(re, from) {
            Parts::Whole => {
                for to in self.targets(re, from)? {
                    let part = self.between(re, from, to);
                    match self.measure {
                        _ if self.regexes.is_empty(part, self.budget)? => {}
                        Measure::Existence => add(to, &Progression::point(0u8).into()),
                        Measure::Length => add(to, &*self.regexes.lengths(part, self.budget)?),
                    }
                }
                None
            }
            Parts::Either(members) => {
                for member in members {
                    let Some(row) = self.row(member, from)? else { return Ok(None) };
                    horizon = horizon.min(row.horizon.clone());
                    for (to, lengths) in &row.targets {
                        self.budget.spend(2 + lengths.parts().len())?;
                        add(*to, lengths);
                    }
                }
                None
            }
            Parts::Then(head, tail) => Some([head, tail]),
            Parts::Rounds { body, lo, hi } => {
                if self.regexes.as_loop(re).2 == UNBOUNDED {
                    horizon = End::At(hi.into());
                }
                Some(halves(lo, hi).map(|(lo, hi)| self.regexes.repeat(body, lo, hi)))
            }
        };
        if let Some([head, tail]) = halves {
            let Some(first) = self.row(head, from)? else { return Ok(None) };
            horizon = horizon.min(first.horizon.clone());
            for (middle, before) in &first.targets {
                let Some(second) = self.row(tail, *middle)? else { return Ok(None) };
                horizon = horizon.min(second.horizon.clone());
                for (to, after) in &second.targets {
                    let Some(sums) = before.sum(after, self.budget)? else { return Ok(None) };
                    add(*to, &sums);
                }
            }
        }
        let mut targets = Vec::new();
        for (to, parts) in found {
            targets.push((to, Lengths::of(parts, self.budget)?));
        }
        Ok(Some(Row { targets, horizon }))
    }

    /// The states to which words of `re` lead from `from`, and perhaps others.
    fn targets(&mut self, re: Re, from: Re) -> Result<Vec<Re>, Stop> {
        let wider = if from == Re::ALL || self.regexes.is_counted(re) { Re::ALL } else { re };
        let mut targets = Targets::new(from, wider);
        std::iter::from_fn(|| targets.next(self.regexes, self.budget).transpose()).collect()
    }

    /// The words of `re` that lead from one state to the other.
    fn between(&mut self, re: Re, from: Re, to: Re) -> Re {
        let path = self.regexes.reach(from, to);
        self.regexes.inter(&[re, path])
    }
}

/// The counts of two loops whose concatenation has the counts `lo` to `hi`.
fn halves(lo: u64, hi: u64) -> [(u64, u64); 2] {
    [(lo / 2, hi / 2), (lo - lo / 2, hi - hi / 2)]
}
