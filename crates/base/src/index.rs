//! The table of a hash-consed arena, which finds the id of a node.
//!
//! Invariant: each id is stored with its hash, so growing the table reads no node. In a large arena
//! each such read would miss the cache.

use hashbrown::HashTable;

/// Ids by the hashes of their nodes.
pub struct Index<Id>(HashTable<(Id, u32)>);

/// The table takes a bucket from the low bits and a tag from the high ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl<Id: Copy> Index<Id> {
    /// An empty table with room for `capacity` ids.
    pub fn with_capacity(capacity: usize) -> Self {
        Index(HashTable::with_capacity(capacity))
    }

    /// The id with this `hash` whose node `is_wanted`.
    pub fn find(&self, hash: u64, is_wanted: impl Fn(Id) -> bool) -> Option<Id> {
        let hash = hash as u32;
        self.0.find(spread(hash), |&(id, own)| own == hash && is_wanted(id)).map(|slot| slot.0)
    }

    /// Adds an id that is not there yet.
    pub fn insert(&mut self, hash: u64, id: Id) {
        let hash = hash as u32;
        self.0.insert_unique(spread(hash), (id, hash), |slot| spread(slot.1));
    }
}
