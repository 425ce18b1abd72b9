//! Nielsen transformations: word equations without their lengths.
//!
//! A variable that faces a symbol is empty or starts with it. Substituting either case gives a
//! graph of systems, which is finite when no variable occurs more than twice. If no path reaches the
//! empty system, there is no solution. A path that does gives the lengths of a family of solutions,
//! with a parameter for each loop on the way, and those go to the search as a hint.
//!
//! Invariant: a system has a solution exactly if one of its successors has.

mod normal;

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Budget, Stop};
use sigmastar_formula::Sort;

use super::Round;
use super::align::Equation;
use super::conflict::Reason;
use super::solve::Problem;
use super::system::{symbols, vars};
use crate::expr::{Exprs, Id};
use crate::lemma::{Advice, Kind};
use crate::partition::Partition;
use normal::{Equations, Symbol, normalise};

/// The search goes on longer for each family that is wanted; a larger budget wants more than this.
const FAMILIES: usize = 4;
/// Systems visited after the first solution, in search of loops and further families.
const AFTER_FIRST: usize = 300;

/// A variable and what takes its place.
type Step = (Symbol, Vec<Symbol>);

struct Visit {
    system: Rc<Equations>,
    parent: usize,
    depth: usize,
    steps: Vec<Step>,
    /// The cycles through this system that put the same symbols before one variable.
    loops: Vec<Step>,
}

/// Refutes a group of the equations of `problem`, or hints at lengths that solve them.
pub fn explore(
    exprs: &mut Exprs,
    round: &Round,
    problem: &mut Problem,
    steps: u64,
    tried: &mut FxHashSet<Id>,
    advice: &mut Advice,
) -> Result<(), Stop> {
    let variables = problem.system.variables.len();
    let mut partition = Partition::new(variables + problem.equations.len());
    for (index, equation) in problem.equations.iter().enumerate() {
        equation
            .sides
            .iter()
            .flat_map(|side| vars(side))
            .for_each(|var| partition.join(var, variables + index));
    }
    let mut hints = Vec::new();
    for group in partition.group(problem.equations.iter().zip(variables..)) {
        let sides =
            |equation: &&Equation| equation.sides.each_ref().map(|side| symbols(exprs, side));
        let root: Equations = group.iter().map(sides).collect();
        let mut graph = Graph::default();
        let wanted = FAMILIES.max((steps / 250_000) as usize);
        let exhausted =
            exprs.budget.turn(steps, || graph.search(root.clone(), wanted, exprs.budget))?
                == Some(true);
        if exhausted && graph.solved.is_empty() {
            let reasons = &mut problem.system.reasons;
            let reason =
                group.iter().fold(Reason::NONE, |all, equation| reasons.both(all, equation.reason));
            advice.add(Kind::Nielsen, reasons.conflict(reason, Vec::new()).clause(exprs, round)?);
            return Ok(());
        }
        let mut families = Vec::new();
        for &end in &graph.solved {
            let mut lens = graph.lengths(exprs, end)?;
            let mut own: Vec<Symbol> =
                root.iter().flatten().flatten().copied().filter(|&symbol| symbol < 0).collect();
            own.sort_unstable();
            own.dedup();
            let is_as_found = |&var: &Symbol| {
                let len = length_of(exprs, &mut lens, &[var]);
                exprs.eq(&problem.system.variables[!var as usize].len, &len)
            };
            let equalities: Vec<Id> = own.iter().map(is_as_found).collect();
            families.push(exprs.and(&equalities));
        }
        hints.extend((!families.is_empty()).then(|| exprs.or(&families)));
    }
    let hint = exprs.and(&hints);
    if hint != Id::TRUE && tried.insert(hint) {
        advice.hint = Some(hint);
    }
    Ok(())
}

#[derive(Default)]
struct Graph {
    visits: Vec<Visit>,
    numbers: FxHashMap<Rc<Equations>, usize>,
    frontier: BinaryHeap<(Reverse<usize>, usize)>,
    /// The visits of the empty system.
    solved: Vec<usize>,
}

impl Graph {
    /// Visits small systems first. Returns whether it has seen them all.
    fn search(&mut self, root: Equations, wanted: usize, budget: &Budget) -> Result<bool, Stop> {
        self.reach(root, 0, Vec::new(), budget)?;
        let mut limit = usize::MAX;
        while let Some((_, number)) = self.frontier.pop() {
            if !self.solved.is_empty() {
                limit = limit.min(self.visits.len() + AFTER_FIRST * wanted);
            }
            if self.visits.len() > limit {
                return Ok(false);
            }
            let system = self.visits[number].system.clone();
            for (var, value) in branches(&system) {
                let next = normal::substituted(&system, var, &value);
                self.reach(next, number, vec![(var, value)], budget)?;
            }
        }
        Ok(true)
    }

    fn reach(
        &mut self,
        system: Equations,
        parent: usize,
        mut steps: Vec<Step>,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let Some(system) = normalise(system, &mut steps, budget)? else { return Ok(()) };
        if let Some(&known) = self.numbers.get(&system) {
            self.note_loop(known, parent, &steps);
            return Ok(());
        }
        let (number, system) = (self.visits.len(), Rc::new(system));
        let depth = self.visits.get(parent).map_or(0, |parent| parent.depth + 1);
        if system.is_empty() {
            self.solved.push(number);
        } else {
            self.numbers.insert(system.clone(), number);
            self.frontier.push((Reverse(system.iter().flatten().map(Vec::len).sum()), number));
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

    /// The lengths of the variables at the root, for the solutions along the path to `end`.
    fn lengths(
        &self,
        exprs: &mut Exprs,
        mut end: usize,
    ) -> Result<FxHashMap<Symbol, Linear>, Stop> {
        let mut lens = FxHashMap::default();
        loop {
            let visit = &self.visits[end];
            exprs.budget.spend(16)?;
            for (var, growth) in &visit.loops {
                // Only a loop of constant length keeps the family linear.
                if let Some(round) = length_of(exprs, &mut lens, growth).as_constant() {
                    let more =
                        &length_of(exprs, &mut lens, &[*var]) + &parameter(exprs).scaled(round);
                    lens.insert(*var, more);
                }
            }
            for (var, value) in visit.steps.iter().rev() {
                let len = length_of(exprs, &mut lens, value);
                lens.insert(*var, len);
            }
            if end == 0 {
                return Ok(lens);
            }
            end = visit.parent;
        }
    }
}

/// A new unknown natural number.
fn parameter(exprs: &mut Exprs) -> Linear {
    let string = exprs.fresh(Sort::String);
    exprs.len(string)
}

fn length_of(exprs: &mut Exprs, lens: &mut FxHashMap<Symbol, Linear>, word: &[Symbol]) -> Linear {
    let mut len = Linear::constant(word.iter().filter(|&&symbol| symbol >= 0).count());
    for &var in word.iter().filter(|&&symbol| symbol < 0) {
        len.add_scaled(lens.entry(var).or_insert_with(|| parameter(exprs)), &Int::ONE);
    }
    len
}

/// The cases for the first symbols of an equation; one with a letter in front has the fewest.
fn branches(system: &Equations) -> Vec<Step> {
    let heads = system.iter().map(|[left, right]| (left[0], right[0]));
    let (a, b) = heads.min_by_key(|&(a, b)| a < 0 && b < 0).unwrap_or_default();
    let variables = [(a, b), (b, a)].into_iter().filter(|pair| pair.0 < 0);
    variables.flat_map(|(var, facing)| [(var, vec![facing, var]), (var, Vec::new())]).collect()
}
