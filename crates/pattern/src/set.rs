//! Sets of code points that belong to no arena, so that patterns can be shared and kept.
//!
//! Invariant: the ranges are inclusive, ascending, and neither overlap nor touch.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(crate) const MAX_CHAR: u32 = char::MAX as u32;

#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct Set(Arc<[(u32, u32)]>);

impl PartialEq for Set {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || self.0 == other.0
    }
}

impl Hash for Set {
    /// Reads a few ranges only, since a pattern may use a set of hundreds many times.
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0.len(), &self.0[..self.0.len().min(12)], self.0.last()).hash(state);
    }
}

impl Set {
    pub fn new(ranges: impl IntoIterator<Item = (u32, u32)>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        // The stable sort merges runs, and most inputs are two of them.
        ranges.sort();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1 + 1;
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(ranges.into())
    }

    pub fn range(first: u32, last: u32) -> Self {
        Self(Arc::new([(first, last)]))
    }

    pub fn one(c: impl Into<u32>) -> Self {
        let c = c.into();
        Self::range(c, c)
    }

    /// The set of the ranges whose ends `pairs` lists, so `"azAZ__"` is `[a-zA-Z_]`.
    pub fn of_pairs(pairs: &str) -> Self {
        let ends = pairs.chars().map(u32::from);
        Self::new(ends.clone().step_by(2).zip(ends.skip(1).step_by(2)))
    }

    pub fn all() -> Self {
        Self::range(0, MAX_CHAR)
    }

    pub fn surrogates() -> Self {
        Self::range(0xD800, 0xDFFF)
    }

    /// What a string can hold: all but the surrogates.
    pub fn scalars() -> Self {
        Self::surrogates().complement()
    }

    pub fn ranges(&self) -> &[(u32, u32)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn is_all(&self) -> bool {
        *self.0 == [(0, MAX_CHAR)]
    }

    pub fn len(&self) -> u32 {
        self.0.iter().map(|(first, last)| last - first + 1).sum()
    }

    /// The only member.
    pub fn single(&self) -> Option<u32> {
        match *self.0 {
            [(first, last)] if first == last => Some(first),
            _ => None,
        }
    }

    pub fn chars(&self) -> impl Iterator<Item = u32> {
        self.0.iter().flat_map(|&(first, last)| first..=last)
    }

    pub fn contains(&self, c: u32) -> bool {
        self.0.get(self.0.partition_point(|range| range.1 < c)).is_some_and(|range| range.0 <= c)
    }

    pub fn union(&self, other: &Set) -> Set {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => Self::new(self.0.iter().chain(other.ranges()).copied()),
        }
    }

    pub fn complement(&self) -> Set {
        let starts = [0].into_iter().chain(self.0.iter().map(|range| range.1 + 1));
        let ends = self.0.iter().map(|range| range.0).chain([MAX_CHAR + 1]);
        Self(starts.zip(ends).filter(|(start, end)| start < end).map(|(s, e)| (s, e - 1)).collect())
    }

    pub fn complement_if(self, negated: bool) -> Set {
        if negated { self.complement() } else { self }
    }

    /// The ranges of the intersection.
    pub fn overlaps<'a>(&'a self, other: &'a Set) -> impl Iterator<Item = (u32, u32)> {
        let (mut a, mut b) = (self.ranges(), other.ranges());
        std::iter::from_fn(move || {
            loop {
                let (x, y) = (*a.first()?, *b.first()?);
                if x.1 < y.1 {
                    a = &a[1..]
                } else {
                    b = &b[1..]
                }
                let (first, last) = (x.0.max(y.0), x.1.min(y.1));
                if first <= last {
                    return Some((first, last));
                }
            }
        })
    }

    pub fn intersection(&self, other: &Set) -> Set {
        Self(self.overlaps(other).collect())
    }

    pub fn minus(&self, other: &Set) -> Set {
        self.intersection(&other.complement())
    }

    pub fn is_subset(&self, other: &Set) -> bool {
        self.overlaps(other).eq(self.0.iter().copied())
    }
}
