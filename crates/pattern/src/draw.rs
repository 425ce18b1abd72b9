//! The minimal automaton of a language, as a picture.
//!
//! Invariant: a label is a class as the pattern's own dialect writes it, which has no control
//! character, and it is escaped for the format that it goes into.

mod layout;
mod svg;

use std::fmt::Write;

use sigmastar_base::{Budget, Stop};

use crate::print::{self, Refusal};
use crate::{Language, minimal};

/// The most states that are drawn.
pub const MAX_STATES: usize = 500;
/// The most edges that are drawn.
pub const MAX_EDGES: usize = 3_000;
/// The most states before minimisation.
const MAX_SUBSETS: usize = 50_000;
/// A longer label is cut short.
const MAX_LABEL: usize = 40;

/// A minimal deterministic automaton over characters. State 0 is the start, and the state that
/// accepts nothing is left out.
#[derive(Clone, Debug)]
pub struct Automaton {
    accepts: Vec<bool>,
    edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
struct Edge {
    from: usize,
    to: usize,
    label: String,
}

impl Edge {
    fn short_label(&self) -> String {
        match self.label.chars().nth(MAX_LABEL) {
            Some(_) => self.label.chars().take(MAX_LABEL - 1).chain(['…']).collect(),
            None => self.label.clone(),
        }
    }
}

impl Automaton {
    /// That of `language`, unless it has over [`MAX_STATES`] states or [`MAX_EDGES`] edges.
    pub fn new(language: &Language, budget: &Budget) -> Result<Self, Refusal> {
        let too_large = |limit, what| Refusal::TooLarge { limit, what };
        let mut dfa =
            minimal::automaton(&language.expr, language.code_units, false, MAX_SUBSETS, budget)?
                .ok_or(too_large(MAX_SUBSETS, "states before it is made minimal"))?;
        if language.code_units {
            dfa = minimal::join_halves(&dfa, budget, print::joined)?;
        }
        if dfa.states.len() > MAX_STATES {
            return Err(too_large(MAX_STATES, "states"));
        } else if dfa.labels().count() > MAX_EDGES {
            return Err(too_large(MAX_EDGES, "edges"));
        }
        let labels = print::labels(language, dfa.labels(), budget)?;
        let ends = dfa.states.iter().enumerate();
        let ends =
            ends.flat_map(|(from, state)| state.edges.iter().map(move |edge| (from, edge.1)));
        let edges = ends.zip(labels).map(|((from, to), label)| Edge { from, to, label }).collect();
        Ok(Self { accepts: dfa.states.iter().map(|state| state.accepts).collect(), edges })
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.accepts.len()
    }

    /// The automaton in the language of Graphviz. A label that is cut short is whole in a tooltip.
    pub fn dot(&self) -> String {
        let quoted = |text: &str| {
            let text = text.replace('\\', r"\\").replace('"', "\\\"").replace('&', "&amp;");
            format!("\"{text}\"")
        };
        let mut out = String::from("digraph automaton {\n  rankdir=LR;\n  node [shape=circle];\n");
        out += "  edge [fontname=monospace];\n  start [shape=point];\n  start -> 0;\n";
        for state in (0..self.states()).filter(|&state| self.accepts[state]) {
            _ = writeln!(out, "  {state} [shape=doublecircle];");
        }
        for edge @ Edge { from, to, label } in &self.edges {
            let short = edge.short_label();
            let tip = if short == *label {
                String::new()
            } else {
                format!(", tooltip={}", quoted(label))
            };
            _ = writeln!(out, "  {from} -> {to} [label={}{tip}];", quoted(&short));
        }
        out + "}\n"
    }

    /// One `<svg>` element, drawn in `currentColor` on no background, without scripts or ids.
    pub fn svg(&self, budget: &Budget) -> Result<String, Stop> {
        Ok(svg::picture(self, &layout::Layout::new(self, budget)?))
    }
}
