//! Proves that one part of a pattern may stand for another.
//!
//! Both are put between marks in the same surroundings, and `marked` makes one automaton of the
//! two. It shares no code with the rewriting that it checks. What the two have in common becomes the
//! same states, so the search for a difference ends there, however hard that part is to determinise.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop};

use crate::alphabet::Alphabet;
use crate::marked::{self, FREE_MARKS};
use crate::nfa::Nfa;
use crate::set::Set;
use crate::syntax::Node;

/// Whether `a` and `b` match the same stretches between a match of `left` and one of `right`.
pub(super) fn interchangeable(
    [a, b]: [Node; 2],
    left: &Node,
    right: &Node,
    budget: &Budget,
) -> Result<bool, Stop> {
    let [first, second, border] = FREE_MARKS.map(|mark| Node::Class(Set::one(mark)));
    let sides = [(first, a), (second, b)].map(|(tag, part)| {
        Node::concat([tag, left.clone(), border.clone(), part, border.clone(), right.clone()])
    });
    let nfa = marked::automaton(&Node::alt(sides), budget)?;
    let [a, b] = [FREE_MARKS[0], FREE_MARKS[1]].map(|tag| {
        let tagged = nfa.states[0].edges.iter().filter(|(set, _)| set.contains(tag));
        tagged.map(|edge| edge.1).collect::<Vec<_>>()
    });
    let automaton = Lettered::new(&nfa, budget)?;
    Ok(automaton.includes(&a, &b, budget)? && automaton.includes(&b, &a, budget)?)
}

/// An automaton whose labels are numbers of sets of letters.
struct Lettered {
    labels: Vec<Set>,
    accepts: Vec<bool>,
    edges: Vec<Vec<(usize, usize)>>,
}

impl Lettered {
    fn new(nfa: &Nfa, budget: &Budget) -> Result<Self, Stop> {
        let (mut sets, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |set: &Set| {
            *numbers.entry(set.clone()).or_insert_with(|| {
                sets.push(set.clone());
                sets.len() - 1
            })
        };
        let edges = nfa.states.iter().map(|state| &state.edges);
        let edges = edges.map(|all| all.iter().map(|(set, to)| (number(set), *to)).collect());
        let edges = edges.collect();
        let alphabet = Alphabet::new(&Set::range(0, FREE_MARKS[2]), &sets, budget)?;
        budget.spend(sets.len().saturating_mul(alphabet.len() as usize))?;
        let labels = sets.iter().map(|set| alphabet.letters(set)).collect();
        Ok(Self { labels, accepts: nfa.states.iter().map(|state| state.accepts).collect(), edges })
    }

    /// Whether the states `outer` accept all that `inner` do. A pair of a state and a set is
    /// dropped if the set has that state, or has all of a set that the state was seen with.
    fn includes(&self, outer: &[usize], inner: &[usize], budget: &Budget) -> Result<bool, Stop> {
        let mut seen: Vec<Vec<Vec<usize>>> = vec![Vec::new(); self.edges.len()];
        let mut todo: VecDeque<_> = inner.iter().map(|&state| (state, outer.to_vec())).collect();
        while let Some((state, mut set)) = todo.pop_front() {
            set.sort_unstable();
            set.dedup();
            budget.spend(4 + set.len() + seen[state].len())?;
            let has = |member: &usize| set.binary_search(member).is_ok();
            if has(&state) || seen[state].iter().any(|smaller| smaller.iter().all(has)) {
                continue;
            }
            if self.accepts[state] && !set.iter().any(|&member| self.accepts[member]) {
                return Ok(false);
            }
            let mut moves = BTreeMap::<_, Vec<_>>::new();
            for &(label, to) in set.iter().flat_map(|&member| &self.edges[member]) {
                moves.entry(label).or_default().push(to);
            }
            for &(label, next) in &self.edges[state] {
                let mut tried = FxHashSet::default();
                for letter in self.labels[label].chars() {
                    budget.spend(1 + moves.len() / 2)?;
                    let open = moves.keys().filter(|&&label| self.labels[label].contains(letter));
                    let open: Vec<_> = open.collect();
                    if !tried.contains(&open) {
                        let targets = open.iter().flat_map(|&label| &moves[label]);
                        todo.push_back((next, targets.copied().collect()));
                        tried.insert(open);
                    }
                }
            }
            seen[state].push(set);
        }
        Ok(true)
    }
}
