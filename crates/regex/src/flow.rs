//! The Parikh image of an expression, as linear constraints on how often each part is used.
//!
//! Invariant: every word has multiplicities that meet the constraints and count its characters.
//! The converse may fail: what is not plain, or too large, counts as any word over its alphabet.

use crate::arena::Node;
use crate::tuning::MAX_FLOW_PARTS;
use crate::{Class, Re, Regexes, UNBOUNDED};

/// Multiplicities are numbered. Number 0 is that of the whole expression, and is 1.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    /// Each use of the multiplicity brings one character of the class.
    pub leaves: Vec<(usize, Class)>,
    /// The multiplicity is the sum of those in the range.
    pub choices: Vec<(usize, std::ops::Range<usize>)>,
    /// `(outer, inner, lo, hi)`: the inner multiplicity is from `lo` to `hi` times the outer one.
    pub loops: Vec<(usize, usize, u64, u64)>,
}

impl Regexes {
    /// How often the parts of `re` can be used together.
    pub fn flow(&mut self, re: Re) -> Flow {
        let (mut flow, mut stack, mut next) = (Flow::default(), vec![(re, 0)], 1);
        while let Some((re, uses)) = stack.pop() {
            let room = MAX_FLOW_PARTS.saturating_sub(next + flow.leaves.len() + stack.len());
            match self.node(re).clone() {
                Node::Epsilon => {}
                Node::Class(class) => flow.leaves.push((uses, class)),
                Node::Word(span) if self.min_len(re) <= room as u64 => {
                    let letters = self.letters(span).to_vec();
                    flow.leaves
                        .extend(letters.into_iter().map(|c| (uses, self.classes.range(c, c))));
                }
                Node::Concat(head, tail) if room > 0 => stack.extend([(tail, uses), (head, uses)]),
                Node::Union(members) if 2 * members.len() <= room => {
                    stack.extend(members.iter().copied().zip(next..));
                    flow.choices.push((uses, next..next + members.len()));
                    next += members.len();
                }
                Node::Loop { body, lo, hi } if room > 0 => {
                    stack.push((body, next));
                    flow.loops.push((uses, next, lo, hi));
                    next += 1;
                }
                _ => {
                    flow.leaves.push((next, self.alphabet(re)));
                    flow.loops.push((uses, next, self.min_len(re), UNBOUNDED));
                    next += 1;
                }
            }
        }
        flow
    }
}
