//! The graph of systems that Nielsen transformations reach, and the solutions along its paths.
//!
//! Invariant: visit 0 stands for the start, and the steps of a visit lead to it from its parent.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Budget, Stop};
use sigmastar_regex::{Re, Regexes};

use super::Step;
use super::languages::Languages;
use super::normal::{self, Equations, Symbol, normalise};
use crate::expr::Exprs;
use crate::tuning::{MINIMAL_STEPS, VISITS_PER_FAMILY};

#[derive(Default)]
pub struct Start {
    pub equations: Equations,
    pub memberships: Vec<(Vec<Symbol>, Re)>,
}

type System = (Equations, Languages);
/// A system, and the steps that lead to it.
type Successor = (System, Vec<Step>);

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
    /// The visits with languages, by their equations.
    variants: FxHashMap<Equations, Vec<usize>>,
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
        let mut ways = vec![Languages::default()];
        for (word, re) in &start.memberships {
            let re = regexes.minimal(*re, MINIMAL_STEPS, budget)?;
            for languages in std::mem::take(&mut ways) {
                ways.append(&mut languages.cut(regexes, word, re, budget)?);
            }
        }
        for languages in ways {
            let equations = start.equations.clone();
            for next in successors(regexes, equations, &languages, Vec::new(), budget)? {
                self.visit(regexes, next, 0, budget)?;
            }
        }
        let mut limit = usize::MAX;
        while let Some((_, number)) = self.frontier.pop() {
            if !self.solved.is_empty() {
                limit = limit.min(self.visits.len() + VISITS_PER_FAMILY * wanted);
            }
            if self.visits.len() > limit {
                return Ok(false);
            }
            for next in expand(regexes, &self.visits[number].system.clone(), budget)? {
                self.visit(regexes, next, number, budget)?;
            }
        }
        Ok(true)
    }

    fn visit(
        &mut self,
        regexes: &mut Regexes,
        (system, steps): Successor,
        parent: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        if let Some(&known) = self.numbers.get(&system) {
            self.note_loop(known, parent, &steps);
            return Ok(());
        }
        // Each step shrinks a solution, so one that an earlier system has too is not lost.
        if !system.1.is_trivial() {
            let variants = self.variants.entry(system.0.clone()).or_default();
            for &earlier in variants.iter() {
                if self.visits[earlier].system.1.covers(regexes, &system.1, budget)? {
                    return Ok(());
                }
            }
            variants.push(self.visits.len());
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
        Ok(())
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

/// The systems that `steps` lead to. They have been applied to the equations, but not to the languages.
fn successors(
    regexes: &mut Regexes,
    equations: Equations,
    languages: &Languages,
    mut steps: Vec<Step>,
    budget: &Budget,
) -> Result<Vec<Successor>, Stop> {
    let Some(equations) = normalise(equations, &mut steps, budget)? else { return Ok(Vec::new()) };
    if languages.is_trivial() {
        return Ok(vec![((equations, Languages::default()), steps)]);
    }
    let mut found = Vec::new();
    for mut languages in languages.substituted(regexes, &steps, budget)? {
        budget.spend(16)?;
        languages.confine(&equations);
        if languages.may_solve(regexes, &equations, budget)? {
            found.push(((equations.clone(), languages), steps.clone()));
        }
    }
    Ok(found)
}

/// The cases for the first symbols of an equation; one with a letter in front has the fewest. The
/// last symbols are taken instead where the languages leave them no choice.
fn expand(regexes: &mut Regexes, system: &System, budget: &Budget) -> Result<Vec<Successor>, Stop> {
    let (equations, languages) = system;
    let mut cases = |(a, b): (Symbol, Symbol), at_end: bool| {
        let mut found = Vec::new();
        for (var, facing) in [(a, b), (b, a)].into_iter().filter(|pair| pair.0 < 0) {
            for value in [if at_end { vec![var, facing] } else { vec![facing, var] }, Vec::new()] {
                let next = normal::substituted(equations, var, &value);
                found.append(&mut successors(
                    regexes,
                    next,
                    languages,
                    vec![(var, value)],
                    budget,
                )?);
            }
        }
        Ok(found)
    };
    let tails = equations.iter().filter_map(|[left, right]| Some((*left.last()?, *right.last()?)));
    for tail in tails.filter(|&(a, b)| !languages.is_trivial() && (a >= 0 || b >= 0)) {
        let found = cases(tail, true)?;
        if found.len() <= 1 {
            return Ok(found);
        }
    }
    let heads = equations.iter().map(|[left, right]| (left[0], right[0]));
    cases(heads.min_by_key(|&(a, b)| a < 0 && b < 0).unwrap_or_default(), false)
}
