//! The Parikh image of an expression, as linear constraints on how often each part is used.
//!
//! Invariant: every word has multiplicities that meet the constraints and count its characters.
//! The converse may fail: what is not plain, or too large, counts as any word over its alphabet.

use sigmastar_base::{Budget, Stop};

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
        // Only parsing spends steps, and there is no word to parse.
        self.parsed_flow(re, Vec::new(), &Budget::unlimited()).unwrap_or_default().0
    }

    /// The multiplicities of the flow of `re` in the first parse of `word`; none if it has no parse.
    pub fn uses(&mut self, re: Re, word: &[u32], budget: &Budget) -> Result<Vec<usize>, Stop> {
        if !self.matches(re, word, budget)? {
            return Ok(Vec::new());
        }
        Ok(self.parsed_flow(re, vec![word], budget)?.1)
    }

    /// The flow, and its multiplicities in parses of all `words`, which are words of `re`.
    fn parsed_flow(
        &mut self,
        re: Re,
        words: Vec<&[u32]>,
        budget: &Budget,
    ) -> Result<(Flow, Vec<usize>), Stop> {
        let (mut flow, mut counts) = (Flow::default(), vec![words.len()]);
        let mut stack = vec![(re, 0, words)];
        while let Some((re, uses, mut words)) = stack.pop() {
            let next = counts.len();
            let room = MAX_FLOW_PARTS.saturating_sub(next + flow.leaves.len() + stack.len());
            match self.node(re).clone() {
                Node::Epsilon => {}
                Node::Class(class) => flow.leaves.push((uses, class)),
                Node::Word(span) if self.min_len(re) <= room as u64 => {
                    let letters = self.letters(span).to_vec();
                    flow.leaves
                        .extend(letters.into_iter().map(|c| (uses, self.classes.range(c, c))));
                }
                Node::Concat(head, tail) if room > 0 => {
                    let mut heads = Vec::new();
                    for word in &mut words {
                        heads.push(self.take_head(word, head, tail, budget)?);
                    }
                    stack.extend([(tail, uses, words), (head, uses, heads)]);
                }
                Node::Union(members) if 2 * members.len() <= room => {
                    for &member in members.iter() {
                        let mut own = Vec::new();
                        for word in std::mem::take(&mut words) {
                            let fits = self.matches(member, word, budget)?;
                            if fits { &mut own } else { &mut words }.push(word);
                        }
                        counts.push(own.len());
                        stack.push((member, counts.len() - 1, own));
                    }
                    flow.choices.push((uses, next..counts.len()));
                }
                Node::Loop { body, lo, hi } if room > 0 => {
                    let mut rounds = Vec::new();
                    for mut word in words {
                        let (mut lo, mut hi) = (lo, hi);
                        while lo > 0 || !word.is_empty() {
                            let round = if lo > 0 { body } else { self.non_empty(body) };
                            (lo, hi) = (lo.saturating_sub(1), hi - u64::from(hi != UNBOUNDED));
                            let rest = self.repeat(body, lo, hi);
                            rounds.push(self.take_head(&mut word, round, rest, budget)?);
                        }
                    }
                    counts.push(rounds.len());
                    stack.push((body, next, rounds));
                    flow.loops.push((uses, next, lo, hi));
                }
                _ => {
                    counts.push(words.iter().map(|word| word.len()).sum());
                    flow.leaves.push((next, self.alphabet(re)));
                    flow.loops.push((uses, next, self.min_len(re), UNBOUNDED));
                }
            }
        }
        Ok((flow, counts))
    }

    /// Takes a word of `head` off `word`, so that one of `tail` is left.
    fn take_head<'w>(
        &mut self,
        word: &mut &'w [u32],
        head: Re,
        tail: Re,
        budget: &Budget,
    ) -> Result<&'w [u32], Stop> {
        let pieces = self.cut(word, &[head, tail], budget)?;
        let taken;
        (taken, *word) = word.split_at(pieces.map_or(word.len(), |pieces| pieces[0].len()));
        Ok(taken)
    }
}
