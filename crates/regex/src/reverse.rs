//! Mirror images. A conflict near the end of the words is near the start of their mirrors.
//!
//! Invariant: the mirror of an expression written with the standard operators has its shape;
//! only the derived nodes are unfolded.

use sigmastar_base::{Budget, Stop, deep};

use crate::arena::Node;
use crate::boolean::Members;
use crate::{Re, Regexes};

impl Regexes {
    /// The words of `re`, each read backwards.
    pub fn reverse(&mut self, re: Re, budget: &Budget) -> Result<Re, Stop> {
        if let Some(&mirror) = self.reversals.get(&re) {
            return Ok(mirror);
        }
        budget.spend(4)?;
        let mirror = deep(|| self.mirror(re, budget))?;
        self.reversals.insert(re, mirror);
        Ok(mirror)
    }

    fn mirror(&mut self, re: Re, budget: &Budget) -> Result<Re, Stop> {
        let backwards = |word: &[u32]| word.iter().rev().copied().collect::<Vec<_>>();
        Ok(match self.node(re).clone() {
            Node::Empty | Node::Epsilon | Node::Class(_) => re,
            Node::Word(span) => self.word(&backwards(self.letters(span))),
            Node::Concat(..) => {
                let factors: Members = self.factors(re).collect();
                let mut factors = self.reverse_each(&factors, budget)?;
                factors.reverse();
                self.concat_all(&factors)
            }
            Node::Loop { body, lo, hi } => {
                let body = self.reverse(body, budget)?;
                self.repeat(body, lo, hi)
            }
            Node::Union(members) => {
                let members = self.reverse_each(&members, budget)?;
                self.union(&members)
            }
            Node::Inter(members) => {
                let members = self.reverse_each(&members, budget)?;
                self.inter(&members)
            }
            Node::Not(inner) => {
                let inner = self.reverse(inner, budget)?;
                self.not(inner)
            }
            Node::Quotient { re, suffix, .. } => {
                let whole = self.reverse(re, budget)?;
                self.derive_word(whole, &backwards(self.chars(suffix)), budget)?
            }
            Node::Reach { .. } | Node::Preimage { .. } | Node::State { .. } => {
                let nfa = self.unfold(re, budget)?;
                self.automaton(nfa.reversed())
            }
        })
    }

    fn reverse_each(&mut self, members: &[Re], budget: &Budget) -> Result<Members, Stop> {
        members.iter().map(|&member| self.reverse(member, budget)).collect()
    }
}
