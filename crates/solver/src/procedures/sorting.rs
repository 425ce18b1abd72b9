//! Words for the variables that a round orders: each gets the least word of its language that
//! follows those below it.
//!
//! Up to a length there always is a least word, so this finds words if there are any that short. By
//! positions of mismatches, a long chain in a narrow range would take a round for each attempt.
//!
//! Invariant: the words are only a guess. A lemma rests on languages that were searched to their end.

mod least;

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;
use sigmastar_regex::{Re, Regexes};

use super::{Effort, Procedure};
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::{MAX_SORTED_LENGTH, SORTING_SLACK};
use least::Least;

pub struct Sorting;

/// A variable, and a language that the `premises` put it in.
struct Slot {
    var: Id,
    language: Re,
    premises: Vec<Id>,
}

/// Where `prop` holds, one slot is below another, or not above it.
struct Edge {
    low: usize,
    high: usize,
    is_strict: bool,
    prop: Id,
}

/// A lower bound of a slot, with the edge and the earlier bound that it follows from.
struct Bound {
    slot: usize,
    word: Vec<u32>,
    cause: Option<(Id, usize)>,
}

impl Procedure for Sorting {
    const SCHEMAS: &[Schema] = &[Schema::OrderRoom];

    fn applies(&self, exprs: &Exprs, round: &Round) -> bool {
        round.applications.iter().any(|&id| compared_variables(exprs, id).is_some())
    }

    /// The thorough form keeps to the proposed lengths.
    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        effort: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let mut graph = Graph::new(exprs, round)?;
        for &fact in &round.component.facts {
            exprs.budget.spend(8)?;
            graph.limit_length(exprs, fact);
        }
        for &string in round.pinned.iter().filter(|_| effort.thorough) {
            let len = exprs.len(string);
            let proposed = exprs.is_zero(len.plus(-round.value(&len)));
            graph.limit_length(exprs, proposed);
        }
        let slack = SORTING_SLACK.saturating_mul(round.number);
        let visible = exprs.regexes.range(b'!'.into(), b'~'.into());
        for words in [exprs.regexes.star(visible), Re::ALL] {
            let mut bounds = Vec::new();
            if let Some(latest) = graph.raise(exprs, words, slack, &mut bounds)? {
                let words = latest.into_iter().map(|index| &bounds[index].word);
                advice.guess = Vec::from_iter(graph.slots.iter().zip(words).map(|(slot, word)| {
                    let word = exprs.word(word);
                    exprs.equal(slot.var, word)
                }));
                break;
            }
            if words == Re::ALL
                && let Some(premises) = graph.explain(exprs, slack, &bounds)
            {
                advice.add(Schema::OrderRoom, premises, []);
            }
        }
        Ok(())
    }
}

fn compared_variables(exprs: &Exprs, atom: Id) -> Option<[Id; 2]> {
    exprs.args(atom, Fun::Less).filter(|sides| sides.iter().all(|&side| exprs.is_var(side)))
}

#[derive(Default)]
struct Graph {
    slots: Vec<Slot>,
    places: FxHashMap<Id, usize>,
    /// By the proposed rank of the lower end, so that one pass settles most.
    edges: Vec<Edge>,
}

impl Graph {
    fn new(exprs: &mut Exprs, round: &Round) -> Result<Graph, Stop> {
        exprs.budget.spend(32 * (round.applications.len() + round.literals.len()))?;
        let mut graph = Graph::default();
        for &atom in round.applications {
            let Some([a, b]) = compared_variables(exprs, atom) else { continue };
            let holds = round.holds(exprs, atom);
            graph.link(if holds { [a, b] } else { [b, a] }, holds, exprs.signed(atom, holds));
        }
        let rank = |exprs: &mut Exprs, var| round.value(&exprs.raw(Fun::Rank, &[var]).as_sum());
        for literal in round.literals {
            match literal.fact {
                Fact::Member(var, re) => graph.restrict(exprs, var, re, literal.prop),
                Fact::Equal(a, b) if graph.has([a, b]) => {
                    graph.link([a, b], false, literal.prop);
                    graph.link([b, a], false, literal.prop);
                }
                Fact::Distinct(a, b) if graph.has([a, b]) => {
                    let [a, b] = if rank(exprs, a) < rank(exprs, b) { [a, b] } else { [b, a] };
                    graph.link([a, b], true, exprs.less(a, b));
                }
                Fact::Equal(a, b) | Fact::Distinct(a, b) => {
                    let (var, other) = if exprs.is_var(a) { (a, b) } else { (b, a) };
                    let Some(word) = exprs.as_word(other).cloned() else { continue };
                    let (is, word) = (exprs.unsigned(literal.prop).1, exprs.regexes.word(&word));
                    let re = if is { word } else { exprs.regexes.not(word) };
                    graph.restrict(exprs, var, re, literal.prop);
                }
                _ => {}
            }
        }
        graph.edges.sort_by_cached_key(|edge| rank(exprs, graph.slots[edge.low].var));
        Ok(graph)
    }

    fn has(&self, strings: [Id; 2]) -> bool {
        strings.iter().all(|string| self.places.contains_key(string))
    }

    fn link(&mut self, ends: [Id; 2], is_strict: bool, prop: Id) {
        let [low, high] = ends.map(|var| {
            *self.places.entry(var).or_insert_with(|| {
                self.slots.push(Slot { var, language: Re::ALL, premises: Vec::new() });
                self.slots.len() - 1
            })
        });
        self.edges.push(Edge { low, high, is_strict, prop });
    }

    fn restrict(&mut self, exprs: &mut Exprs, string: Id, re: Re, premise: Id) {
        if let Some(slot) = self.places.get(&string).map(|&place| &mut self.slots[place]) {
            slot.language = exprs.regexes.inter(&[slot.language, re]);
            slot.premises.push(premise);
        }
    }

    /// Takes in `prop`, if it compares the length of a slot with a small number.
    fn limit_length(&mut self, exprs: &mut Exprs, prop: Id) {
        let (atom, holds) = exprs.unsigned(prop);
        let Some((fun @ (Fun::AtMostZero | Fun::IsZero), &[sum])) = exprs.app(atom) else { return };
        let limit = exprs.length_less(sum).filter(|limit| limit.1 as u64 <= MAX_SORTED_LENGTH);
        let Some((string, limit)) = limit.map(|(string, limit)| (string, limit as u64)) else {
            return;
        };
        let min = if fun == Fun::IsZero { limit } else { 0 };
        let re = exprs.regexes.repeat(Re::ANY, min, limit);
        let re = if holds { re } else { exprs.regexes.not(re) };
        self.restrict(exprs, string, re, prop);
    }

    /// Raises lower bounds among `words` until all edges hold, and returns the latest of each slot.
    /// If a slot has no word left, that is the last of the `bounds`.
    fn raise(
        &self,
        exprs: &mut Exprs,
        words: Re,
        slack: u64,
        bounds: &mut Vec<Bound>,
    ) -> Result<Option<Vec<usize>>, Stop> {
        let mut least = Least::new(exprs.regexes, exprs.budget);
        let mut add = |bounds: &mut Vec<Bound>, slot: usize, edge: Option<(&Edge, usize)>| {
            let language = self.slots[slot].language;
            let max_len = reach(least.regexes, language, slack) as usize;
            let language = least.regexes.inter(&[language, words]);
            let floor = edge.map_or(&[][..], |(_, below)| &bounds[below].word);
            let word =
                least.word(language, floor, edge.is_some_and(|it| it.0.is_strict), max_len)?;
            let (found, cause) = (word.is_some(), edge.map(|(edge, below)| (edge.prop, below)));
            bounds.push(Bound { slot, word: word.unwrap_or_default(), cause });
            Ok::<_, Stop>(found)
        };
        for slot in 0..self.slots.len() {
            if !add(bounds, slot, None)? {
                return Ok(None);
            }
        }
        let (mut latest, mut settled) = (Vec::from_iter(0..self.slots.len()), 0);
        while std::mem::replace(&mut settled, bounds.len()) < bounds.len() {
            for edge in &self.edges {
                let [low, high] = [edge.low, edge.high].map(|slot| &bounds[latest[slot]].word);
                exprs.budget.spend(2 + low.len() / 8)?;
                if low > high || (edge.is_strict && low == high) {
                    if !add(bounds, edge.high, Some((edge, latest[edge.low])))? {
                        return Ok(None);
                    }
                    latest[edge.high] = bounds.len() - 1;
                }
            }
        }
        Ok(Some(latest))
    }

    /// What the last of `bounds` rests on, unless a longer word might have done.
    fn explain(&self, exprs: &Exprs, slack: u64, bounds: &[Bound]) -> Option<Vec<Id>> {
        let mut premises = Vec::new();
        for bound in std::iter::successors(bounds.last(), |bound| Some(&bounds[bound.cause?.1])) {
            let Slot { language, premises: own, .. } = &self.slots[bound.slot];
            let is_whole =
                exprs.regexes.max_len(*language) <= reach(exprs.regexes, *language, slack);
            is_whole.then_some(())?;
            premises.extend(own.iter().copied().chain(bound.cause.map(|cause| cause.0)));
        }
        premises.sort_unstable();
        premises.dedup();
        Some(premises)
    }
}

/// The length up to which `language` is searched.
fn reach(regexes: &Regexes, language: Re, slack: u64) -> u64 {
    regexes.min_len(language).saturating_add(slack).min(MAX_SORTED_LENGTH)
}
