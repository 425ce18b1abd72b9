//! Takes the look-around out of a term, and leaves the rest of it as it is.
//!
//! A look-ahead is a debt that the following parts pay off. The *window* from it to the first place
//! where no debt can be left is multiplied with the debts, as a graph, and comes back as a term. A
//! part that is met without a debt is one edge of that graph, and so is a repetition that leaves
//! the debt as it is. Look-behinds are the look-aheads of the mirrored term.
//!
//! Invariant: a window is replaced only once `proof` has found the two interchangeable.

use rustc_hash::FxHashMap;
use sigmastar_base::deep;
use sigmastar_regex::Re;

use super::debts::Debts;
use super::graph::Graph;
use super::settle::settle;
use super::term::{Count, Id, Kind, Terms};
use super::{Refusal, proof};
use crate::set::Set;
use crate::syntax::{Node, Side};

/// The nodes that a graph may have for each character that a pattern may have. A count unrolls into
/// many nodes, and may fold up again.
const NODES_PER_CHARACTER: usize = 4;

/// `whole`, which matches all of a text over `universe`, with no assertions but anchors. New ones
/// are made only if `anchors`.
pub(super) fn without_looks(
    terms: &mut Terms,
    mut whole: Id,
    universe: &Set,
    anchors: bool,
    limit: usize,
) -> Result<Id, Refusal> {
    // A pass leaves look-around of one character to the other side, and that leaves none.
    let mut mirrored = false;
    loop {
        whole = settle(terms, whole, anchors)?;
        let facts = terms.facts(whole);
        if !facts.has_look() && !mirrored {
            return Ok(whole);
        } else if facts.looks[Side::Ahead as usize] {
            let debts = Debts::new(terms, whole, universe)?;
            let (closed, stable, proved) = Default::default();
            let anything = Node::Class(universe.clone()).repeat(0, None);
            let parts = terms.parts(whole);
            whole = Pass { terms, debts, anything, limit, closed, stable, proved }
                .sequence(&parts, true)?;
        }
        (whole, mirrored) = (terms.mirror(whole)?, !mirrored);
    }
}

/// The nodes at one place of a pattern, one for each debt.
type Frontier = Vec<(Re, usize)>;

struct Pass<'t, 'a> {
    terms: &'t mut Terms<'a>,
    debts: Debts<'a>,
    anything: Node,
    limit: usize,
    closed: FxHashMap<Id, Id>,
    stable: FxHashMap<(Id, Re), Option<Id>>,
    /// Windows that may stand anywhere, with what they became.
    proved: FxHashMap<Id, Id>,
}

impl Pass<'_, '_> {
    fn looks_ahead(&self, id: Id) -> bool {
        self.terms.facts(id).looks[Side::Ahead as usize]
    }

    /// `id` without the look-aheads whose windows lie within it.
    fn close(&mut self, id: Id) -> Result<Id, Refusal> {
        if let Some(&known) = self.closed.get(&id) {
            return Ok(known);
        }
        let closed = match self.terms.kind(id) {
            _ if !self.looks_ahead(id) => return Ok(id),
            Kind::Look(..) => return Ok(id),
            Kind::Seq(parts) => deep(|| self.sequence(&parts, false))?,
            _ => {
                let children = self.terms.children(id);
                let children = children.iter().map(|&child| deep(|| self.close(child)));
                let children = children.collect::<Result<_, _>>()?;
                self.terms.rebuild(id, children)
            }
        };
        self.closed.insert(id, closed);
        Ok(closed)
    }

    /// Likewise for `parts`. If they are the `whole` text, its end closes the last window.
    fn sequence(&mut self, parts: &[Id], whole: bool) -> Result<Id, Refusal> {
        let parts: Vec<_> = parts.iter().map(|&part| self.close(part)).collect::<Result<_, _>>()?;
        let is_assertion =
            |&&id: &&Id| matches!(self.terms.kind(id), Kind::Look(..) | Kind::Anchor(_));
        let leading = if whole { parts.iter().take_while(is_assertion).count() } else { 0 };
        let (mut done, mut next) = (Vec::new(), 0);
        while let Some(&part) = parts.get(next) {
            let start = next;
            next += 1;
            if !self.looks_ahead(part) {
                done.push(part);
                continue;
            }
            let mut graph = Graph::with_nodes(1);
            let mut frontier =
                self.extend(&mut graph, vec![(Re::ALL, 0)], part, start < leading)?;
            let is_paid = |frontier: &Frontier| frontier.iter().all(|&(debt, _)| debt == Re::ALL);
            while !is_paid(&frontier) && next < parts.len() {
                frontier = self.extend(&mut graph, frontier, parts[next], next < leading)?;
                next += 1;
            }
            let window = self.terms.seq(parts[start..next].iter().copied());
            let edges = [start < leading, !is_paid(&frontier)];
            frontier.retain(|&(debt, _)| self.debts.allows_end(debt));
            done.push(match self.proved.get(&window) {
                Some(&known) => known,
                None if edges[1] && !whole => window,
                None => self.replace(window, graph, &frontier, edges)?,
            });
        }
        Ok(self.terms.seq(done))
    }

    /// The term of `graph` for `window`. `edges` tells whether that starts, and ends, the text.
    fn replace(
        &mut self,
        window: Id,
        graph: Graph,
        frontier: &Frontier,
        edges: [bool; 2],
    ) -> Result<Id, Refusal> {
        let ends: Vec<_> = frontier.iter().map(|&(_, node)| node).collect();
        let term = graph.term(0, &ends, self.terms, self.limit)?;
        let [left, right] =
            edges.map(|edge| if edge { Node::empty() } else { self.anything.clone() });
        let pair = [self.terms.node(window)?, self.terms.node(term)?];
        if !proof::interchangeable(pair, &left, &right, self.terms.budget)? {
            return Err(Refusal::Unproved);
        }
        self.proved.extend((edges == [false; 2]).then_some((window, term)));
        Ok(term)
    }

    /// Adds the product of `part` and the debts after `frontier`, and returns the nodes after it.
    /// A node stands for a debt and a term, which is what remains of `part`.
    fn extend(
        &mut self,
        graph: &mut Graph,
        frontier: Frontier,
        part: Id,
        at_start: bool,
    ) -> Result<Frontier, Refusal> {
        let (mut nodes, mut after) = (FxHashMap::default(), Frontier::new());
        let mut todo: Vec<_> =
            frontier.into_iter().map(|(debt, node)| (part, debt, node)).collect();
        todo.reverse();
        while let Some((rest, debt, from)) = todo.pop() {
            self.terms.charge()?;
            if graph.len() / NODES_PER_CHARACTER > self.limit {
                return Err(Refusal::TooHard);
            } else if rest == Id::EMPTY {
                after.push((debt, from));
                continue;
            }
            let first_new = todo.len();
            for (label, rest, debt) in self.moves(rest, debt, at_start)? {
                let to = *nodes.entry((rest, debt)).or_insert_with(|| {
                    todo.insert(first_new, (rest, debt, graph.len()));
                    graph.node()
                });
                graph.edge(from, label, to);
            }
        }
        Ok(after)
    }

    /// The edges that take the first part of `term`: their labels, what remains, and the debts.
    fn moves(&mut self, term: Id, debt: Re, at_start: bool) -> Result<Vec<(Id, Id, Re)>, Refusal> {
        let parts = self.terms.parts(term);
        let free = parts.iter().take_while(|&&p| debt == Re::ALL && !self.looks_ahead(p)).count();
        let (head, rest) = parts.split_at(free.max(1));
        let [head, rest] = [head, rest].map(|parts| self.terms.seq(parts.iter().copied()));
        let openings = match self.terms.kind(head) {
            _ if free > 0 => return Ok(vec![(head, rest, debt)]),
            Kind::Alt(choices) => choices.to_vec(),
            Kind::Repeat(body, count) => {
                if let Some(body) = self.stable(body, debt)? {
                    return Ok(vec![(self.terms.repeat(body, count), rest, debt)]);
                }
                let (min, max) = (count.min.saturating_sub(1), count.max.map(|max| max - 1));
                let again = self.terms.repeat(body, Count { min, max, ..count });
                let once = self.terms.seq([body, again]);
                [once].into_iter().chain((count.min == 0).then_some(Id::EMPTY)).collect()
            }
            _ => {
                let moves = self.debts.step(self.terms, head, debt, at_start)?;
                return Ok(moves.into_iter().map(|(label, debt)| (label, rest, debt)).collect());
            }
        };
        let opened = openings.into_iter().map(|first| self.terms.seq([first, rest]));
        Ok(opened.map(|rest| (Id::EMPTY, rest, debt)).collect())
    }

    /// The words of `body` that `debt` allows, if each of them leaves that debt as it is.
    fn stable(&mut self, body: Id, debt: Re) -> Result<Option<Id>, Refusal> {
        if let Some(&known) = self.stable.get(&(body, debt)) {
            return Ok(known);
        }
        let mut graph = Graph::with_nodes(1);
        let stable = match deep(|| self.extend(&mut graph, vec![(debt, 0)], body, false))?[..] {
            [] => Some(Id::NEVER),
            [(after, end)] if after == debt => {
                Some(graph.term(0, &[end], self.terms, self.limit)?)
            }
            _ => None,
        };
        self.stable.insert((body, debt), stable);
        Ok(stable)
    }
}
