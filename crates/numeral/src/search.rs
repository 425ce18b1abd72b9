//! Best-first search for an accepting configuration of a [`Machine`].
//!
//! Invariant: the configurations that agree on their exact cells form an antichain in the other
//! cells. One that is dominated is dropped, as it accepts nothing that its better does not.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;
use sigmastar_arith::{Int, Var};
use sigmastar_base::{Budget, Stop};

use crate::machine::Machine;
use crate::row::value_of;

/// What a track read on the way to acceptance.
pub(crate) struct Reading {
    pub var: Var,
    /// The least significant first. Unless it is `measured`, they may be padded with zeros.
    pub digits: Vec<u8>,
    pub measured: bool,
    /// The value above those digits: 0, or -1 for a negative number.
    rest: Int,
}

impl Reading {
    pub fn value(&self, base: u32) -> Int {
        let low = value_of(self.digits.iter().rev(), base);
        if self.rest.is_zero() { low } else { low - Int::from(base).pow(self.digits.len()) }
    }
}

struct Node {
    parent: usize,
    /// The next member of the antichain.
    peer: Option<u32>,
    digit: Option<u8>,
    dominated: bool,
}

/// The configurations seen.
struct Store {
    width: usize,
    exact: usize,
    cells: Vec<Int>,
    nodes: Vec<Node>,
    /// The newest member of each antichain.
    chains: HashTable<u32>,
    comparisons: usize,
}

impl Store {
    fn cells(&self, node: usize) -> &[Int] {
        &self.cells[node * self.width..][..self.width]
    }

    /// Adds a configuration, unless it is dominated.
    fn insert(&mut self, new: &[Int], parent: usize, digit: Option<u8>) -> Option<usize> {
        let (key, slack) = new.split_at(self.exact);
        let split =
            |node: u32| self.cells[node as usize * self.width..][..self.width].split_at(self.exact);
        let hash = |key: &[Int]| FxBuildHasher.hash_one(key);
        let entry = self.chains.entry(hash(key), |&n| split(n).0 == key, |&n| hash(split(n).0));
        let mut peer = match &entry {
            Entry::Occupied(entry) => Some(*entry.get()),
            Entry::Vacant(_) => None,
        };
        let covers = |a: &[Int], b: &[Int]| a.iter().zip(b).all(|(a, b)| a >= b);
        // If the new one beats any member, no member beats it; so unlinking never comes too early.
        let (mut cursor, mut previous) = (peer, None::<u32>);
        while let Some(member) = cursor {
            self.comparisons += 1;
            cursor = self.nodes[member as usize].peer;
            if covers(split(member).1, slack) {
                return None;
            } else if covers(slack, split(member).1) {
                self.nodes[member as usize].dominated = true;
                *previous.map_or(&mut peer, |at| &mut self.nodes[at as usize].peer) = cursor;
            } else {
                previous = Some(member);
            }
        }
        entry.insert(self.nodes.len() as u32);
        self.cells.extend_from_slice(new);
        self.nodes.push(Node { parent, peer, digit, dominated: false });
        Some(self.nodes.len() - 1)
    }
}

/// What each lane reads on some accepting run; `None` if there is no such run.
pub(crate) fn search(machine: &Machine, budget: &Budget) -> Result<Option<Vec<Reading>>, Stop> {
    let mut store = Store {
        width: machine.start.len(),
        exact: machine.exact,
        cells: Vec::new(),
        nodes: Vec::new(),
        chains: HashTable::new(),
        comparisons: 0,
    };
    store.insert(&machine.start, 0, None);
    let (mut cells, mut next) = (machine.start.clone(), machine.start.clone());
    // Among equally promising nodes the deepest goes first, and then the oldest.
    let mut queue = BinaryHeap::from([(Reverse(0), 0, Reverse(0))]);
    while let Some((_, step, Reverse(node))) = queue.pop() {
        if store.nodes[node].dominated {
            continue;
        }
        cells.clone_from_slice(store.cells(node));
        if machine.accepts(&cells, step) {
            return Ok(Some(readings(machine, &store, node, step)));
        }
        let column = machine.position(step + 1).0;
        let tried = machine.successors(&cells, step, &mut next, |digit, next| {
            if let Some(child) = store.insert(next, node, digit) {
                let cost = column.saturating_add(machine.estimate(next, step + 1));
                queue.push((Reverse(cost), step + 1, Reverse(child)));
            }
        });
        budget.spend(1 + tried * (1 + store.width / 4) + std::mem::take(&mut store.comparisons))?;
        if store.nodes.len() > u32::MAX as usize / 2 {
            return Err(Stop::Memory);
        }
    }
    Ok(None)
}

fn readings(machine: &Machine, store: &Store, last: usize, steps: u64) -> Vec<Reading> {
    let path = std::iter::successors(Some(last), |&node| Some(store.nodes[node].parent));
    let mut digits: Vec<Option<u8>> =
        path.take(steps as usize).map(|node| store.nodes[node].digit).collect();
    digits.reverse();
    let column = machine.position(steps).0;
    let lanes = machine.lanes.iter().enumerate().map(|(at, lane)| {
        let own = digits.iter().skip(at).step_by(machine.lanes.len());
        Reading {
            var: lane.var,
            digits: own.flatten().copied().collect(),
            measured: lane.measured,
            rest: machine.end(store.cells(last), at, column).expect("the run accepts").clone(),
        }
    });
    lanes.collect()
}
