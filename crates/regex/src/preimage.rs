//! Pre-images under SMT-LIB's replacement: leftmost match, and the shortest one there.
//!
//! The transducer is never built. At each position the input either starts a match, or it copies
//! a character and owes that no match started there: a regular constraint on the rest of the
//! input, which is simply intersected with what follows.
//!
//! Invariant: the pattern of a stored rule does not accept the empty word.

use std::borrow::Cow;
use std::sync::Arc;

use sigmastar_base::{Budget, Stop};

use crate::arena::Node;
use crate::{Class, Edge, Re, Regexes, UNBOUNDED};

/// A function on words that replaces matches of a pattern by a constant, or shifts characters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Replacement {
    /// What to look for.
    pub pattern: Re,
    /// What to put in its place.
    pub with: Arc<[u32]>,
    /// Every non-empty match, as `str.replace_re_all`; otherwise the first, as `str.replace_re`.
    pub all: bool,
    /// If not 0, the pattern is a class, and the character this far from a match takes its place.
    pub shift: i32,
}

impl Replacement {
    /// What takes the place of a match that starts with `c`.
    pub fn substitute(&self, c: u32) -> Cow<'_, [u32]> {
        match self.shift {
            0 => Cow::Borrowed(&self.with),
            shift => Cow::Owned(vec![c.saturating_add_signed(shift)]),
        }
    }
}

impl Regexes {
    /// The words that `rule` turns into words of `output`.
    pub fn preimage(
        &mut self,
        rule: &Replacement,
        output: Re,
        budget: &Budget,
    ) -> Result<Re, Stop> {
        if !rule.all && self.nullable(rule.pattern) {
            return self.derive_word(output, &rule.with, budget);
        }
        let rule = Replacement { pattern: self.non_empty(rule.pattern), ..rule.clone() };
        let id = self.rules.iter().position(|known| *known == rule).unwrap_or_else(|| {
            self.rules.push(rule);
            self.rules.len() - 1
        });
        Ok(self.preimage_node(id as u32, output))
    }

    /// What `rule` makes of `word`.
    pub fn replace(
        &mut self,
        rule: &Replacement,
        word: &[u32],
        budget: &Budget,
    ) -> Result<Vec<u32>, Stop> {
        if !rule.all && self.nullable(rule.pattern) {
            return Ok([&rule.with, word].concat());
        }
        let (mut output, mut rest) = (Vec::new(), word);
        while let [c, after @ ..] = rest {
            let Some(len) = self.shortest_match(rule.pattern, rest, budget)? else {
                output.push(*c);
                rest = after;
                continue;
            };
            budget.spend(rule.with.len())?;
            output.extend_from_slice(&rule.substitute(*c));
            rest = &rest[len..];
            if !rule.all {
                break;
            }
        }
        output.extend_from_slice(rest);
        Ok(output)
    }

    /// The words of `re` but the empty one.
    pub fn non_empty(&mut self, re: Re) -> Re {
        if self.nullable(re) { self.difference(re, Re::EPSILON) } else { re }
    }

    /// The words of `re` that have no proper prefix in `re`.
    pub fn prefix_free(&mut self, re: Re) -> Re {
        if self.len_stride(re) == 0 {
            return re;
        }
        let more = self.repeat(Re::ANY, 1, UNBOUNDED);
        let extended = self.concat(re, more);
        self.difference(re, extended)
    }

    fn shortest_match(
        &mut self,
        mut re: Re,
        word: &[u32],
        budget: &Budget,
    ) -> Result<Option<usize>, Stop> {
        for (index, &c) in word.iter().enumerate() {
            re = self.derive(re, c, budget)?;
            if re == Re::EMPTY || self.nullable(re) {
                return Ok(self.nullable(re).then_some(index + 1));
            }
        }
        Ok(None)
    }

    fn preimage_node(&mut self, rule: u32, output: Re) -> Re {
        match output {
            Re::EMPTY | Re::ALL => output,
            _ => self.intern(Node::Preimage { rule, output }),
        }
    }

    /// The edge for the characters that take `edge` once those of `moved` are shifted.
    fn shifted_edge(&mut self, id: u32, moved: Class, shift: i32, edge: &Edge) -> Option<Edge> {
        let (classes, shift) = (&mut self.classes, i64::from(shift));
        let last = i64::from(classes.max_char());
        let back = classes.ranges(edge.class).into_iter().filter_map(|(lo, hi)| {
            let (lo, hi) = ((i64::from(lo) - shift).max(0), (i64::from(hi) - shift).min(last));
            (lo <= hi).then_some((lo as u32, hi as u32))
        });
        let back = classes.from_ranges(back);
        let (shifted, copied) = (classes.and(back, moved), classes.minus(edge.class, moved));
        let class = classes.or(shifted, copied);
        (!class.is_empty()).then(|| Edge { class, target: self.preimage_node(id, edge.target) })
    }

    pub(crate) fn preimage_edges(
        &mut self,
        id: u32,
        output: Re,
        budget: &Budget,
    ) -> Result<Vec<Edge>, Stop> {
        let rule = self.rules[id as usize].clone();
        if let Some(moved) = self.as_class(rule.pattern).filter(|_| rule.shift != 0) {
            let edges_of_output = self.edges(output, budget)?;
            let shifted = |edge: &Edge| self.shifted_edge(id, moved, rule.shift, edge);
            return Ok(edges_of_output.iter().filter_map(shifted).collect());
        }
        let replaced = self.derive_word(output, &rule.with, budget)?;
        let mut edges = Vec::new();
        let matched = self.prefix_free(rule.pattern);
        for state in self.alternatives(&replaced).to_vec() {
            let rest = if rule.all { self.preimage_node(id, state) } else { state };
            edges.extend(self.map_edges(matched, budget, |r, t| Ok(r.concat(t, rest)))?);
        }
        let starts_match = self.concat(rule.pattern, Re::ALL);
        let no_match = self.not(starts_match);
        let (owed, copied) = (self.edges(no_match, budget)?, self.edges(output, budget)?);
        for copy in copied.iter() {
            let rest = self.preimage_node(id, copy.target);
            for owe in owed.iter() {
                let class = self.classes.and(copy.class, owe.class);
                if !class.is_empty() {
                    edges.push(Edge { class, target: self.inter(&[owe.target, rest]) });
                }
            }
        }
        Ok(edges)
    }
}
