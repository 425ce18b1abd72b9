//! The match that a backtracking engine prefers, said with look-ahead.
//!
//! An engine takes a later alternative, or leaves a greedy loop, only if the earlier choice cannot
//! lead to a match. Writing that down as a negative look-ahead at each choice gives a pattern that
//! matches at the same places as the original, but in one way only: the engine's.

use std::ops::Range;

use sigmastar_base::deep;

use crate::syntax::{Node, Repeat, Side};

/// The most copies that are made of repeated parts.
const MAX_COPIES: u32 = 200;

/// Why the preferred match is not modelled, and the place of the quantifier at fault.
pub(crate) type Refusal = (&'static str, Range<usize>);

/// The pattern whose only match at each place is the one that an engine finds for `root`.
pub(crate) fn preferred(root: &Node) -> Result<Node, Refusal> {
    Rewriter { copies: 0 }.preferred(root, &[])
}

/// Whether an empty match may be preferred where a longer one exists. Never wrongly false.
pub(crate) fn may_prefer_empty(root: &Node) -> bool {
    root.width().0 == 0
        && root.has(&|node| match node {
            Node::Repeat(repeat) => !repeat.greedy && has_choice(node),
            Node::Alt(choices) => {
                has_choice(node) && choices.iter().rev().skip(1).any(|c| c.width().0 == 0)
            }
            _ => false,
        })
}

/// Whether two matches from one place can end at different places.
fn has_choice(node: &Node) -> bool {
    let (least, most) = node.width();
    least != most
}

fn unless(first: Node, rest: &[Node]) -> Node {
    Node::concat([&[first], rest].concat()).look(Side::Ahead, true)
}

struct Rewriter {
    copies: u32,
}

impl Rewriter {
    /// `rest` is what must match after `node` for the whole pattern to match.
    fn preferred(&mut self, node: &Node, rest: &[Node]) -> Result<Node, Refusal> {
        deep(|| match node {
            Node::Concat(parts) if has_choice(node) => {
                let all = [parts, rest].concat();
                let each = parts.iter().enumerate().map(|(i, p)| self.preferred(p, &all[i + 1..]));
                each.collect::<Result<Vec<_>, _>>().map(Node::concat)
            }
            Node::Alt(choices) if has_choice(node) => {
                let each = choices.iter().enumerate().map(|(i, choice)| {
                    let none_earlier = unless(Node::alt(&choices[..i]), rest);
                    Ok(Node::concat([none_earlier, self.preferred(choice, rest)?]))
                });
                each.collect::<Result<Vec<_>, _>>().map(Node::alt)
            }
            Node::Repeat(repeat) if has_choice(node) => self.repeat(repeat, rest),
            _ => Ok(node.clone()),
        })
    }

    fn repeat(&mut self, repeat: &Repeat, rest: &[Node]) -> Result<Node, Refusal> {
        let Repeat { body, min, max, greedy, span } = repeat.clone();
        if body.width().0 == 0 && max != Some(min) {
            return Err(("engines differ on repeating what can match nothing", span));
        }
        if let Some(max) = max.filter(|_| rest.is_empty() && !has_choice(&body)) {
            let exactly = |count| body.clone().repeat(count, Some(count));
            let fewer = [body.clone().repeat(min, Some(max - 1)), unless(body.clone(), &[])];
            return Ok(if greedy {
                Node::alt([exactly(max), Node::concat(fewer)])
            } else {
                exactly(min)
            });
        }
        let unrolled = if has_choice(&body) { min } else { 0 };
        self.copies = self.copies.saturating_add(max.map_or(0, |max| max - min) + unrolled);
        if self.copies > MAX_COPIES {
            return Err(("the counts are too large to follow the engine's choices", span));
        }

        // What is left of the pattern when `done` rounds are done.
        let after = |done: u32| {
            let rounds = body.clone().repeat(min.saturating_sub(done), max.map(|max| max - done));
            [&[rounds], rest].concat()
        };
        let mut parts = vec![body.clone().repeat(min - unrolled, Some(min - unrolled))];
        for done in 1..=unrolled {
            parts.push(self.preferred(&body, &after(done))?);
        }
        // The guarded ways into one more round and out of the loop.
        let mut fork = |done: u32| {
            let round = self.preferred(&body, &after(done + 1))?;
            Ok(match greedy {
                true => (round, unless(body.clone(), &after(done + 1))),
                false => (Node::concat([unless(Node::empty(), rest), round]), Node::empty()),
            })
        };
        parts.push(match max {
            None => fork(min).map(|(round, exit)| Node::concat([round.repeat(0, None), exit]))?,
            Some(max) => (min..max).rev().try_fold(Node::empty(), |later, done| {
                fork(done).map(|(round, exit)| Node::alt([Node::concat([round, later]), exit]))
            })?,
        });
        Ok(Node::concat(parts))
    }
}
