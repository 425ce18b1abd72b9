//! Explicit automata, for the few languages that no expression is at hand for.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::Hash;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};

use crate::expr::{Expr, Kind};
use crate::set::Set;

/// State 0 is the start. There are no empty moves.
pub(crate) struct Nfa<Label = Set> {
    pub states: Vec<State<Label>>,
}

pub(crate) struct State<Label> {
    pub accepts: bool,
    pub edges: Vec<(Label, usize)>,
}

impl<Label> Nfa<Label> {
    /// The automaton of all that is reachable from `start`. `step` lists a key's edges and tells
    /// whether it accepts. States are numbered breadth first, and dead ones lose their edges in.
    pub fn explore<Key: Clone + Eq + Hash>(
        start: Key,
        budget: &Budget,
        mut step: impl FnMut(&Key, &mut Vec<(Label, Key)>) -> Result<bool, Stop>,
    ) -> Result<Self, Stop> {
        let mut numbers = FxHashMap::from_iter([(start.clone(), 0)]);
        let (mut keys, mut states, mut moves) = (vec![start], Vec::new(), Vec::new());
        while let Some(key) = keys.get(states.len()) {
            let accepts = step(key, &mut moves)?;
            budget.spend(1 + moves.len())?;
            let edges = moves.drain(..).map(|(label, target)| {
                let number = numbers.entry(target).or_insert_with_key(|target| {
                    keys.push(target.clone());
                    keys.len() - 1
                });
                (label, *number)
            });
            states.push(State { accepts, edges: edges.collect() });
        }
        let mut nfa = Self { states };
        nfa.trim();
        Ok(nfa)
    }

    pub fn labels(&self) -> impl Iterator<Item = &Label> {
        self.states.iter().flat_map(|state| &state.edges).map(|(label, _)| label)
    }

    fn trim(&mut self) {
        let mut sources = vec![Vec::new(); self.states.len()];
        for (source, state) in self.states.iter().enumerate() {
            state.edges.iter().for_each(|edge| sources[edge.1].push(source));
        }
        let mut live: Vec<_> = self.states.iter().map(|state| state.accepts).collect();
        let mut todo: Vec<_> = (0..live.len()).filter(|&state| live[state]).collect();
        while let Some(state) = todo.pop() {
            todo.extend(sources[state].iter().filter(|&&s| !std::mem::replace(&mut live[s], true)));
        }
        self.states.iter_mut().for_each(|state| state.edges.retain(|edge| live[edge.1]));
    }

    /// The length of the longest word (0 if there is none), or `None` if words grow without end.
    pub fn longest(&self) -> Option<u64> {
        let mut waiting = vec![0usize; self.states.len()];
        self.states.iter().flat_map(|state| &state.edges).for_each(|edge| waiting[edge.1] += 1);
        let mut ready = if waiting[0] == 0 { vec![0] } else { return None };
        let mut depth = vec![0; self.states.len()];
        while let Some(state) = ready.pop() {
            for &(_, target) in &self.states[state].edges {
                depth[target] = depth[target].max(depth[state] + 1);
                waiting[target] -= 1;
                ready.extend((waiting[target] == 0).then_some(target));
            }
        }
        depth.into_iter().max().filter(|_| waiting.iter().all(|&edges| edges == 0))
    }
}

impl From<Nfa> for Expr {
    fn from(nfa: Nfa) -> Self {
        match &nfa.states[0] {
            start if start.edges.is_empty() => Expr::epsilon_if(start.accepts),
            _ => Kind::Nfa(nfa).into(),
        }
    }
}

impl Nfa {
    /// An equal expression without automata, by eliminating the state with fewest detours first.
    pub fn to_expr(&self, budget: &Budget) -> Result<Expr, Stop> {
        let (source, sink) = (self.states.len(), self.states.len() + 1);
        let mut graph =
            Graph { out: vec![BTreeMap::new(); sink + 1], into: vec![BTreeSet::new(); sink + 1] };
        graph.add(source, Expr::epsilon(), 0);
        for (from, state) in self.states.iter().enumerate() {
            state.edges.iter().for_each(|(set, to)| graph.add(from, Expr::class(set.clone()), *to));
            if state.accepts {
                graph.add(from, Expr::epsilon(), sink);
            }
        }
        let mut queue: BTreeSet<_> =
            (0..source).map(|state| (graph.detours(state), state)).collect();
        while let Some((promised, state)) = queue.pop_first() {
            let detours = graph.detours(state);
            budget.spend(1 + 8 * detours)?;
            if detours > promised {
                queue.insert((detours, state));
            } else {
                graph.eliminate(state);
            }
        }
        Ok(graph.out[source].remove(&sink).unwrap_or_else(Expr::none))
    }
}

/// An automaton whose edges are expressions, at most one between two states.
struct Graph {
    out: Vec<BTreeMap<usize, Expr>>,
    into: Vec<BTreeSet<usize>>,
}

impl Graph {
    fn add(&mut self, from: usize, label: Expr, to: usize) {
        let old = self.out[from].entry(to).or_insert_with(Expr::none);
        *old = match (old.as_class(), label.as_class()) {
            (Some(a), Some(b)) => Expr::class(a.union(b)),
            _ => Expr::union([old.clone(), label]),
        };
        self.into[to].insert(from);
    }

    fn detours(&self, state: usize) -> usize {
        self.into[state].len() * self.out[state].len()
    }

    fn eliminate(&mut self, state: usize) {
        let mut exits = std::mem::take(&mut self.out[state]);
        let stay = exits.remove(&state).map_or_else(Expr::epsilon, |again| again.repeat(0, None));
        for &to in exits.keys() {
            self.into[to].remove(&state);
        }
        for from in std::mem::take(&mut self.into[state]) {
            let Some(entry) = self.out[from].remove(&state) else { continue };
            for (&to, exit) in &exits {
                self.add(from, Expr::concat([entry.clone(), stay.clone(), exit.clone()]), to);
            }
        }
    }
}
