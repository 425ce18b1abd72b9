//! Pre-images under SMT-LIB's replacement: leftmost match, and the shortest one there.
//!
//! The transducer is never built. At each position the input either starts a match, or it copies
//! a character and owes that no match started there: a regular constraint on the rest of the
//! input, which is simply intersected with what follows.
//!
//! Invariant: the pattern of a stored rule does not accept the empty word.

use std::sync::Arc;

use sigmastar_base::{Budget, Stop};

use crate::arena::Node;
use crate::{Edge, Re, Regexes, UNBOUNDED};

/// A function on words that replaces matches of a pattern by a constant.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Replacement {
    /// What to look for.
    pub pattern: Re,
    /// What to put in its place.
    pub with: Arc<[u32]>,
    /// Every non-empty match, as `str.replace_re_all`; otherwise the first, as `str.replace_re`.
    pub all: bool,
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
            output.extend_from_slice(&rule.with);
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

    pub(crate) fn preimage_edges(
        &mut self,
        id: u32,
        output: Re,
        budget: &Budget,
    ) -> Result<Vec<Edge>, Stop> {
        let rule = self.rules[id as usize].clone();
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
