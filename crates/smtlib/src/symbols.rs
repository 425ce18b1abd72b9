//! A stack of names, of which the newest hides the older of the same spelling.
//!
//! Invariant: the table holds exactly the entries that nothing hides, and truncation gives back
//! all that the dropped entries took.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

#[derive(Clone, Debug)]
struct Entry<T> {
    /// The name is `start..end` of the spellings.
    start: usize,
    end: usize,
    hash: u64,
    hides: Option<usize>,
    meaning: T,
}

#[derive(Clone, Debug)]
pub struct Symbols<T> {
    entries: Vec<Entry<T>>,
    spellings: Vec<u8>,
    table: HashTable<usize>,
}

impl<T> Default for Symbols<T> {
    fn default() -> Self {
        Self { entries: Vec::new(), spellings: Vec::new(), table: HashTable::new() }
    }
}

impl<T> Symbols<T> {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    #[inline]
    pub fn get(&self, name: &[u8]) -> Option<&T> {
        let index = self.table.find(FxBuildHasher.hash_one(name), |&index| {
            let entry = &self.entries[index];
            self.spellings[entry.start..entry.end] == *name
        })?;
        Some(&self.entries[*index].meaning)
    }

    pub fn bind(&mut self, name: &[u8], meaning: T) {
        let Self { entries, spellings, table } = self;
        let hash = FxBuildHasher.hash_one(name);
        let same = |&index: &usize| spellings[entries[index].start..entries[index].end] == *name;
        let hides = table.find_mut(hash, same).map(|slot| std::mem::replace(slot, entries.len()));
        if hides.is_none() {
            table.insert_unique(hash, entries.len(), |&index| entries[index].hash);
        }
        let start = spellings.len();
        spellings.extend_from_slice(name);
        entries.push(Entry { start, end: spellings.len(), hash, hides, meaning });
    }

    pub fn truncate(&mut self, len: usize) {
        while self.entries.len() > len
            && let Some(entry) = self.entries.pop()
        {
            if let Ok(mut slot) = self.table.find_entry(entry.hash, |&i| i == self.entries.len()) {
                match entry.hides {
                    Some(older) => *slot.get_mut() = older,
                    None => drop(slot.remove()),
                }
            }
            self.spellings.truncate(entry.start);
        }
    }

    /// Oldest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&[u8], &T)> {
        self.entries.iter().map(|entry| (&self.spellings[entry.start..entry.end], &entry.meaning))
    }
}
