//! Conflict analysis: first-UIP learning, recursive minimisation, and failed assumptions.
//!
//! Invariant: between calls every mark is `Unseen`.

use crate::Lit;
use crate::clauses::Clauses;
use crate::order::Order;
use crate::trail::Trail;

/// Minimisation gives up below this depth, which also bounds its recursion.
const MAX_DEPTH: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// In the learnt clause, or implied by it.
    Seen,
    /// Known not to be implied by the learnt clause.
    Needed,
}

#[derive(Debug, Default)]
pub(super) struct Analyzer {
    /// The asserting literal, then one of the highest level among the rest, then the rest.
    pub learnt: Vec<Lit>,
    marks: Vec<Mark>,
    marked: Vec<Lit>,
    levels: Vec<usize>,
}

impl Analyzer {
    pub fn add_var(&mut self) {
        self.marks.push(Mark::Unseen);
    }

    /// Learns from a false clause with a literal at the current level, and returns the glue.
    pub fn learn(
        &mut self,
        conflict: &[Lit],
        trail: &Trail,
        clauses: &Clauses,
        order: &mut Order,
    ) -> u32 {
        let mut learnt = std::mem::take(&mut self.learnt);
        learnt.clear();
        let mut open = 0;
        let mut antecedents = conflict;
        let mut earlier = trail.lits.iter().rev();
        let uip = loop {
            for &lit in antecedents {
                if self.mark_of(lit) == Mark::Unseen && trail.level_of(lit) > 0 {
                    self.mark(lit, Mark::Seen);
                    order.bump(lit.var());
                    if trail.level_of(lit) == trail.level() {
                        open += 1;
                    } else {
                        learnt.push(lit);
                    }
                }
            }
            let &lit = earlier
                .find(|&&lit| self.mark_of(lit) == Mark::Seen)
                .expect("an open literal is on the trail");
            open -= 1;
            if open == 0 {
                break lit;
            }
            antecedents = trail.antecedents(lit, clauses).expect("a decision opens its level");
        };
        learnt.retain(|&lit| !self.is_redundant(lit, 0, trail, clauses));
        self.unmark();

        if let Some(highest) = (0..learnt.len()).max_by_key(|&i| trail.level_of(learnt[i])) {
            learnt.swap(0, highest);
        }
        learnt.insert(0, !uip);
        self.levels.clear();
        self.levels.extend(learnt.iter().map(|&lit| trail.level_of(lit)));
        self.levels.sort_unstable();
        self.levels.dedup();
        self.learnt = learnt;
        self.levels.len() as u32
    }

    /// The false assumption `failed` and the assumptions that refute it.
    pub fn core(&mut self, failed: Lit, trail: &Trail, clauses: &Clauses) -> Vec<Lit> {
        let mut core = vec![failed];
        self.mark(failed, Mark::Seen);
        for &lit in trail.lits.iter().rev().take_while(|&&lit| trail.level_of(lit) > 0) {
            if self.mark_of(lit) == Mark::Seen {
                match trail.antecedents(lit, clauses) {
                    Some(antecedents) => antecedents.iter().for_each(|&a| self.mark(a, Mark::Seen)),
                    None => core.push(lit),
                }
            }
        }
        self.unmark();
        core
    }

    fn is_redundant(&mut self, lit: Lit, depth: usize, trail: &Trail, clauses: &Clauses) -> bool {
        let Some(antecedents) = trail.antecedents(lit, clauses) else { return false };
        antecedents.iter().all(|&antecedent| match self.mark_of(antecedent) {
            _ if trail.level_of(antecedent) == 0 => true,
            Mark::Seen => true,
            Mark::Needed => false,
            Mark::Unseen => {
                let redundant =
                    depth < MAX_DEPTH && self.is_redundant(antecedent, depth + 1, trail, clauses);
                self.mark(antecedent, if redundant { Mark::Seen } else { Mark::Needed });
                redundant
            }
        })
    }

    fn mark_of(&self, lit: Lit) -> Mark {
        self.marks[lit.var().index()]
    }

    fn mark(&mut self, lit: Lit, mark: Mark) {
        self.marks[lit.var().index()] = mark;
        self.marked.push(lit);
    }

    fn unmark(&mut self) {
        for lit in self.marked.drain(..) {
            self.marks[lit.var().index()] = Mark::Unseen;
        }
    }
}
