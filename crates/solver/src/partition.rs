//! Disjoint sets over the numbers below a bound.
//!
//! Invariant: groups come in the order of their first members, so no result depends on the order
//! of the joins.

use rustc_hash::FxHashMap;

pub struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    pub fn new(size: usize) -> Self {
        Partition { parents: (0..size).collect() }
    }

    pub fn leader(&mut self, mut member: usize) -> usize {
        while self.parents[member] != member {
            self.parents[member] = self.parents[self.parents[member]];
            member = self.parents[member];
        }
        member
    }

    pub fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.leader(a), self.leader(b));
        self.parents[a.max(b)] = a.min(b);
    }

    /// Gathers the items whose numbers lie in one set.
    pub fn group<T>(&mut self, items: impl IntoIterator<Item = (T, usize)>) -> Vec<Vec<T>> {
        let (mut groups, mut places) = (Vec::<Vec<T>>::new(), FxHashMap::default());
        for (item, member) in items {
            let place = *places.entry(self.leader(member)).or_insert(groups.len());
            groups.resize_with(groups.len().max(place + 1), Vec::new);
            groups[place].push(item);
        }
        groups
    }
}
