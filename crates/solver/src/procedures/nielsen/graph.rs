//! The graph of systems that Nielsen transformations reach, and the solutions along its paths.
//!
//! Invariant: visit 0 stands for the start, and the steps of a visit lead to it from its parent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Budget, Stop};
use sigmastar_regex::Regexes;

use super::Step;
use super::normal::{self, Equations, Symbol, normalise};
use super::paths::{self, Path, Paths};
use crate::expr::Exprs;
use crate::tuning::VISITS_PER_FAMILY;

/// Equations, and memberships of variables that `steps` then replace.
#[derive(Default)]
pub struct Start {
    pub equations: Equations,
    pub paths: Paths,
    pub steps: Vec<Step>,
}

type System = (Equations, Paths);

#[derive(Default)]
struct Visit {
    system: Rc<System>,
    parent: usize,
    depth: usize,
    steps: Vec<Step>,
    /// The cycles through this system that put the same symbols before one variable.
    loops: Vec<Step>,
}

#[derive(Default)]
pub struct Graph {
    visits: Vec<Visit>,
    numbers: FxHashMap<Rc<System>, usize>,
    frontier: BinaryHeap<(Reverse<usize>, usize)>,
    /// The visits of the empty system.
    pub solved: Vec<usize>,
}

impl Graph {
    /// Visits small systems first. Returns whether it has seen them all.
    pub fn search(
        &mut self,
        regexes: &mut Regexes,
        start: &Start,
        wanted: usize,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        self.visits.push(Visit::default());
        self.reach(
            regexes,
            (start.equations.clone(), &start.paths),
            0,
            start.steps.clone(),
            budget,
        )?;
        let mut limit = usize::MAX;
        while let Some((_, number)) = self.frontier.pop() {
            if !self.solved.is_empty() {
                limit = limit.min(self.visits.len() + VISITS_PER_FAMILY * wanted);
            }
            if self.visits.len() > limit {
                return Ok(false);
            }
            let (equations, paths) = &*self.visits[number].system.clone();
            for (var, value) in branches(equations) {
                let next = normal::substituted(equations, var, &value);
                self.reach(regexes, (next, paths), number, vec![(var, value)], budget)?;
            }
        }
        Ok(true)
    }

    /// Adds what `steps` lead to. They have been applied to the equations, but not to the paths.
    fn reach(
        &mut self,
        regexes: &mut Regexes,
        (equations, paths): (Equations, &[Path]),
        parent: usize,
        mut steps: Vec<Step>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Some(equations) = normalise(equations, &mut steps, budget)? else { return Ok(()) };
        if paths.is_empty() {
            self.visit((equations, Vec::new()), parent, steps);
            return Ok(());
        }
        for mut paths in paths::substituted(regexes, paths, &steps, budget)? {
            budget.spend(16 + paths.len())?;
            // A variable that has left the equations has a word, and that is all it needs.
            paths.retain(|path| equations.iter().flatten().any(|side| side.contains(&path.var)));
            self.visit((equations.clone(), paths), parent, steps.clone());
        }
        Ok(())
    }

    fn visit(&mut self, system: System, parent: usize, steps: Vec<Step>) {
        if let Some(&known) = self.numbers.get(&system) {
            return self.note_loop(known, parent, &steps);
        }
        let (number, system) = (self.visits.len(), Rc::new(system));
        let depth = self.visits[parent].depth + 1;
        if system.0.is_empty() {
            self.solved.push(number);
        } else {
            self.numbers.insert(system.clone(), number);
            self.frontier.push((Reverse(system.0.iter().flatten().map(Vec::len).sum()), number));
        }
        self.visits.push(Visit { system, parent, depth, steps, loops: Vec::new() });
    }

    /// Records the way from `start` down to `last` and back by `closing`, if it is a simple loop.
    fn note_loop(&mut self, start: usize, mut last: usize, closing: &[Step]) {
        let Some(&(var, _)) = closing.first() else { return };
        let (mut steps, mut growth) = (closing, Vec::new());
        loop {
            match steps {
                [(own, value)] if *own == var && value.last() == Some(&var) => {
                    growth.extend(&value[..value.len() - 1])
                }
                _ => return,
            }
            if self.visits[last].depth <= self.visits[start].depth {
                break;
            }
            (steps, last) = (&self.visits[last].steps, self.visits[last].parent);
        }
        if last == start {
            self.visits[start].loops.push((var, growth));
        }
    }

    /// Gives `family` the lengths at the start, for the solutions along the path to `end`.
    pub fn measure(
        &self,
        exprs: &mut Exprs,
        mut end: usize,
        family: &mut Family,
    ) -> Result<(), Stop> {
        while end != 0 {
            let visit = &self.visits[end];
            exprs.budget.spend(16)?;
            for (var, growth) in &visit.loops {
                // Only a loop of constant length keeps the family linear.
                if let Some(round) = family.len(exprs, growth).as_constant() {
                    let more = &family.len(exprs, &[*var]) + &family.parameter(exprs).scaled(round);
                    family.lens.insert(*var, more);
                }
            }
            for (var, value) in visit.steps.iter().rev() {
                let len = family.len(exprs, value);
                family.lens.insert(*var, len);
            }
            end = visit.parent;
        }
        Ok(())
    }
}

/// The lengths of a family of solutions, over natural parameters.
pub struct Family {
    lens: FxHashMap<Symbol, Linear>,
    /// How many are in use. They are numbered, so that a hint found again is recognised.
    pub parameters: usize,
}

impl Family {
    pub fn new(parameters: usize) -> Self {
        Family { lens: FxHashMap::default(), parameters }
    }

    fn parameter(&mut self, exprs: &mut Exprs) -> Linear {
        self.parameters += 1;
        exprs.parameter(self.parameters - 1)
    }

    pub fn len(&mut self, exprs: &mut Exprs, word: &[Symbol]) -> Linear {
        let mut len = Linear::constant(word.iter().filter(|&&symbol| symbol >= 0).count());
        for &var in word.iter().filter(|&&symbol| symbol < 0) {
            if !self.lens.contains_key(&var) {
                let free = self.parameter(exprs);
                self.lens.insert(var, free);
            }
            len.add_scaled(&self.lens[&var], &Int::ONE);
        }
        len
    }
}

/// The cases for the first symbols of an equation; one with a letter in front has the fewest.
fn branches(system: &Equations) -> Vec<Step> {
    let heads = system.iter().map(|[left, right]| (left[0], right[0]));
    let (a, b) = heads.min_by_key(|&(a, b)| a < 0 && b < 0).unwrap_or_default();
    let variables = [(a, b), (b, a)].into_iter().filter(|pair| pair.0 < 0);
    variables.flat_map(|(var, facing)| [(var, vec![facing, var]), (var, Vec::new())]).collect()
}
