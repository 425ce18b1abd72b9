//! Whether some literals and bounds have a solution, as far as one graph can tell.
//!
//! Invariant: a refutation rests on a graph with no state left out, and a candidate promises nothing.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Stop, Text};
use sigmastar_regex::{Stretch, Walk};

use super::alphabet::alphabet;
use super::counts::{Counts, path, reduce};
use super::graph::{Graph, Interest, LETTER_BITS, Precision};
use super::network::Network;
use crate::expr::{Exprs, Fun, Id};
use crate::round::Literal;
use crate::tuning::MAX_COUNTED_EDGES;

/// Words for the user's strings, and values for some atoms.
pub struct Candidate {
    pub words: FxHashMap<Id, Text>,
    pub atoms: BTreeMap<Var, Int>,
}

pub enum Finding {
    /// With the graph, if it took the bounds to refute it.
    Refuted(Option<Counted>),
    /// A candidate was accepted.
    Solved,
    /// With whether a more precise graph might tell more.
    Open { imprecise: bool },
}

/// A reduced graph, and the length that each of its first counters stands for.
pub struct Counted {
    edges: Vec<Stretch<Counts>>,
    lengths: Vec<(u32, Linear)>,
}

impl Counted {
    pub fn path(&self, exprs: &Exprs, bounds: &[(Id, Linear)]) -> Result<Option<Walk>, Stop> {
        path(exprs, &self.edges, &self.lengths, bounds.iter().map(|bound| &bound.1))
    }
}

#[derive(Clone, Copy)]
pub struct Question<'q> {
    pub literals: &'q [Literal],
    pub bounds: &'q [(Id, Linear)],
    pub precision: Precision,
}

impl Question<'_> {
    /// Offers `accept` the shortest path, and then one whose counts fit.
    pub fn answer(
        &self,
        exprs: &mut Exprs,
        mut accept: impl FnMut(&mut Exprs, Candidate) -> Result<bool, Stop>,
    ) -> Result<Finding, Stop> {
        let network = Network::of(exprs, self.literals)?;
        if network.strings.len() >> (u32::BITS - LETTER_BITS) > 0 {
            return Ok(Finding::Open { imprecise: false });
        }
        let (letters, lengths) = (alphabet(exprs, &network)?, self.lengths(exprs, &network));
        let interest = |&string: &Id| Interest { word: exprs.is_var(string), length: false };
        let mut interests: Vec<Interest> = network.strings.iter().map(interest).collect();
        lengths.iter().for_each(|length| interests[length.0 as usize].length = true);

        let mut graph = Graph::new(exprs, &network, &interests, self.precision)?;
        let Some(word) = graph.shortest(exprs, &letters)? else {
            let open = Finding::Open { imprecise: true };
            return Ok(if graph.is_complete { Finding::Refuted(None) } else { open });
        };
        let mut offer = |exprs: &mut Exprs, Walk { word, values }| {
            let words = untangle(exprs, &network, &word)?;
            accept(exprs, Candidate { words, atoms: values })
        };
        if offer(exprs, Walk { word: word.into(), values: BTreeMap::new() })? {
            return Ok(Finding::Solved);
        }
        while graph.advance(exprs, &letters)? {}
        let counted = Counted { edges: reduce(graph.edges, exprs.budget)?, lengths };
        if counted.edges.len() > MAX_COUNTED_EDGES {
            return Ok(Finding::Open { imprecise: !graph.is_exact });
        }
        Ok(match counted.path(exprs, self.bounds)? {
            None if graph.is_complete => Finding::Refuted(Some(counted)),
            Some(walk) if offer(exprs, walk.clone())? => Finding::Solved,
            _ => Finding::Open { imprecise: !graph.is_exact },
        })
    }

    /// The strings whose lengths arithmetic says anything of, with those lengths.
    fn lengths(&self, exprs: &mut Exprs, network: &Network) -> Vec<(u32, Linear)> {
        let mut lengths: Vec<_> =
            (0..).zip(network.strings.iter().map(|&s| exprs.len(s))).collect();
        let is_own = |(string, len): &(u32, Linear)| match len.terms() {
            [(atom, _)] if *len == Linear::var(*atom) => {
                exprs.args(Id::of_atom(*atom), Fun::Len)
                    == Some([network.strings[*string as usize]])
            }
            _ => false,
        };
        let derived = lengths.iter().filter(|length| !is_own(length)).map(|length| &length.1);
        let sums = self.bounds.iter().map(|bound| &bound.1).chain(derived);
        let named: FxHashSet<Var> = sums.flat_map(Linear::terms).map(|term| term.0).collect();
        lengths.retain(|length| !is_own(length) || named.contains(&length.1.terms()[0].0));
        lengths
    }
}

/// The word of each string, from what a path reads of all.
fn untangle(exprs: &Exprs, network: &Network, read: &Text) -> Result<FxHashMap<Id, Text>, Stop> {
    let mut words = FxHashMap::<Id, Text>::default();
    for run in read.runs() {
        exprs.budget.spend(8 + run.word.len())?;
        let mut parts = BTreeMap::<u32, Vec<u32>>::new();
        for &symbol in run.word.iter() {
            parts.entry(symbol >> LETTER_BITS).or_default().push(symbol % (1 << LETTER_BITS));
        }
        for (string, part) in parts {
            let word = words.entry(network.strings[string as usize]).or_default();
            word.push_power(&part, run.count.clone());
        }
    }
    Ok(words)
}
