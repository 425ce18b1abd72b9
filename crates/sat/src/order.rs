//! VSIDS: a heap of variables by decaying activity.
//!
//! Invariant: every unassigned variable that is not lazy is in the heap. Ties go to the older variable.

use crate::Var;

const DECAY: f64 = 0.95;
const RESCALE_ABOVE: f64 = 1e100;
/// What is left of one bump after some sixty conflicts.
const HOT: f64 = 0.05;
const ABSENT: u32 = u32::MAX;

#[derive(Debug)]
pub(crate) struct Order {
    activity: Vec<f64>,
    position: Vec<u32>,
    heap: Vec<Var>,
    increment: f64,
}

impl Default for Order {
    fn default() -> Self {
        Self { activity: Vec::new(), position: Vec::new(), heap: Vec::new(), increment: 1.0 }
    }
}

impl Order {
    pub fn add(&mut self, var: Var) {
        self.activity.push(0.0);
        self.position.push(ABSENT);
        self.insert(var);
    }

    pub fn insert(&mut self, var: Var) {
        if self.position[var.index()] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1, var);
        }
    }

    pub fn pop(&mut self) -> Option<Var> {
        let last = self.heap.pop()?;
        let top = self.heap.first().copied().unwrap_or(last);
        if top != last {
            self.sift_down(last);
        }
        self.position[top.index()] = ABSENT;
        Some(top)
    }

    pub fn bump(&mut self, var: Var) {
        self.activity[var.index()] += self.increment;
        if self.position[var.index()] != ABSENT {
            self.sift_up(self.position[var.index()] as usize, var);
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > RESCALE_ABOVE {
            self.increment /= RESCALE_ABOVE;
            self.activity.iter_mut().for_each(|activity| *activity /= RESCALE_ABOVE);
        }
    }

    /// Whether `var` took part in a recent conflict.
    pub fn is_hot(&self, var: Var) -> bool {
        self.activity[var.index()] > HOT * self.increment
    }

    fn precedes(&self, a: Var, b: Var) -> bool {
        let (x, y) = (self.activity[a.index()], self.activity[b.index()]);
        x > y || (x == y && a < b)
    }

    fn place(&mut self, at: usize, var: Var) {
        self.heap[at] = var;
        self.position[var.index()] = at as u32;
    }

    fn sift_up(&mut self, mut at: usize, var: Var) {
        while at > 0 && self.precedes(var, self.heap[(at - 1) / 2]) {
            self.place(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.place(at, var);
    }

    fn sift_down(&mut self, var: Var) {
        let mut at = 0;
        while 2 * at + 1 < self.heap.len() {
            let mut child = 2 * at + 1;
            if child + 1 < self.heap.len() && self.precedes(self.heap[child + 1], self.heap[child])
            {
                child += 1;
            }
            if !self.precedes(self.heap[child], var) {
                break;
            }
            self.place(at, self.heap[child]);
            at = child;
        }
        self.place(at, var);
    }
}
