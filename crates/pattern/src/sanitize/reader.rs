//! The threads of the forbidden pattern as they read the output.
//!
//! Invariant: a reader is taken through the replacement once, and a set of readers over a letter of
//! it once, so a long replacement costs its length and not that times the readers.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;

use super::debt::Thread;
use super::machine::{Machine, Past, Place};
use super::program::Table;

/// A thread of the forbidden pattern, and the past of the output.
pub(super) type Reader = (Thread, Past);

pub(super) struct Replacement {
    letters: Vec<u32>,
    sets: Table<Rc<[Reader]>>,
    /// From a set and a letter to the next set.
    steps: FxHashMap<(u32, u32), u32>,
    /// From a reader to its set after all the letters.
    after: FxHashMap<Reader, u32>,
}

impl Replacement {
    pub fn new(letters: Vec<u32>) -> Self {
        let (steps, after) = (FxHashMap::default(), FxHashMap::default());
        Self { letters, sets: Table::default(), steps, after }
    }

    pub fn len(&self) -> usize {
        self.letters.len()
    }

    /// What `readers` become once the replacement is written.
    pub fn write(
        &mut self,
        machine: &mut Machine,
        readers: Vec<Reader>,
    ) -> Result<Vec<Reader>, Stop> {
        if self.letters.is_empty() {
            return Ok(readers);
        }
        let mut next = Vec::new();
        for &reader in &readers {
            let set = self.set_after(machine, reader)?;
            machine.budget.spend(self.sets[set].len())?;
            next.extend_from_slice(&self.sets[set]);
        }
        Ok(if readers.len() > 1 { merged(next) } else { next })
    }

    fn set_after(&mut self, machine: &mut Machine, reader: Reader) -> Result<u32, Stop> {
        if let Some(&known) = self.after.get(&reader) {
            return Ok(known);
        }
        let mut set = self.sets.add(Rc::from([reader])).0;
        for &letter in &self.letters {
            machine.budget.spend(1)?;
            if self.sets[set].is_empty() {
                break;
            } else if let Some(&known) = self.steps.get(&(set, letter)) {
                set = known;
                continue;
            }
            let next = write(machine, &self.sets[set], letter)?;
            machine.budget.spend(4 + next.len())?;
            let next = self.sets.add(next.into()).0;
            self.steps.insert((set, letter), next);
            set = next;
        }
        self.after.insert(reader, set);
        Ok(set)
    }
}

/// What `readers` become once `letter` is written. One that has succeeded makes the others idle.
pub(super) fn write(
    machine: &mut Machine,
    readers: &[Reader],
    letter: u32,
) -> Result<Vec<Reader>, Stop> {
    let mut next = Vec::new();
    for &(bad, past) in readers {
        let (place, first) = (Place { past, letter }, next.len());
        machine.step(bad, place, &mut |it| next.push((it.thread, past)))?;
        if next[first..].iter().any(|reader| reader.0 == Thread::DONE) {
            return Ok(vec![(Thread::DONE, Past::NONE)]);
        } else if next.len() > first {
            let past = machine.advance(place)?;
            next[first..].iter_mut().for_each(|reader| reader.1 = past);
        }
    }
    Ok(if readers.len() > 1 { merged(next) } else { next })
}

fn merged(mut readers: Vec<Reader>) -> Vec<Reader> {
    readers.sort_unstable_by_key(|reader| reader.0);
    readers.dedup();
    readers
}
