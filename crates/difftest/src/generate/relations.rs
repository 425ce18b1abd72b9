//! Motifs for the procedures that speak of all values at once: replacements side by side, unknown
//! patterns and needles, and regexes over unknowns.
//!
//! Invariant: each uses few words, so that its parts have to do with each other.

use sigmastar_formula::{Op, Sort};

use super::{Generator, pick};
use crate::Expr;
use crate::case::{holds, int, regex, string};

impl Generator {
    /// Two routes of replacements, from one input or from two.
    pub(super) fn related_outputs(&mut self) -> Vec<Expr> {
        let words = [(); 4].map(|()| self.word(&[0, 1, 1, 1, 2, 2, 3]));
        let inputs = [self.string_var(), self.string_var()];
        let mut outputs = inputs.clone();
        for output in &mut outputs {
            for _ in 0..self.rng.usize(1..=3) {
                let [pattern, with] = [(); 2].map(|()| words[self.rng.usize(..4)].clone());
                let input = output.clone();
                *output = match self.rng.u8(..8) {
                    0 => string(Op::ReplaceRe, [input, self.term(Sort::RegLan, 1), with]),
                    1 => string(Op::ReplaceReAll, [input, self.term(Sort::RegLan, 2), with]),
                    2 => string(Op::Concat, [pattern, input, self.leaf(Sort::String)]),
                    _ => string(Op::ReplaceAll, [input, pattern, with]),
                };
            }
        }
        let mut facts = vec![holds(Op::Eq, outputs.clone()), holds(Op::Distinct, inputs.clone())];
        facts.retain(|_| self.rng.bool());
        facts.extend(self.relations(&[inputs, outputs].concat()));
        facts
    }

    pub(super) fn unknown_pattern(&mut self) -> Vec<Expr> {
        let args = [self.string_var(), self.leaf(Sort::String), self.leaf(Sort::String)];
        let (output, word) = (string(Op::ReplaceAll, args.clone()), self.word(&[1, 2]));
        self.relations(&[&args[..], &[output.clone(), output, word]].concat())
    }

    /// One needle in strings that are parts of each other.
    pub(super) fn unknown_needle(&mut self) -> Vec<Expr> {
        let (whole, needle) = (self.string_var(), self.string_var());
        let [first, second] = [(); 2].map(|()| {
            let haystack = match self.rng.u8(..3) {
                0 => self.shuffled(),
                1 => {
                    string(Op::Substr, [whole.clone(), self.leaf(Sort::Int), self.leaf(Sort::Int)])
                }
                _ => whole.clone(),
            };
            int(Op::IndexOf, [haystack, needle.clone(), self.leaf(Sort::Int)])
        });
        let found = holds(Op::Ge, [second.clone(), Expr::Int(0)]);
        vec![found, holds(pick(&mut self.rng, &[Op::Lt, Op::Gt, Op::Distinct]), [first, second])]
    }

    pub(super) fn powers(&mut self) -> Vec<Expr> {
        let strings = [self.string_var(), self.string_var(), self.string_var(), self.shuffled()];
        let mut facts = self.relations(&strings);
        for _ in 0..self.rng.usize(1..=3) {
            let mut body = regex(Op::ToRe, [strings[0].clone()]);
            if self.rng.u8(..3) == 0 {
                let op = pick(&mut self.rng, &[Op::ReConcat, Op::ReUnion]);
                body = regex(op, [body, self.leaf(Sort::RegLan)]);
            }
            let language = match self.rng.u8(..3) {
                0 => self.repeated(body),
                _ => regex(pick(&mut self.rng, &[Op::ReStar, Op::RePlus]), [body]),
            };
            let fact = holds(Op::InRe, [strings[self.rng.usize(1..4)].clone(), language]);
            facts.push(if self.rng.u8(..3) == 0 { holds(Op::Not, [fact]) } else { fact });
        }
        facts
    }

    /// A few facts about pairs of `strings`.
    fn relations(&mut self, strings: &[Expr]) -> Vec<Expr> {
        let count = self.rng.usize(1..=3);
        let relation = |_| {
            let [a, b] = [(); 2].map(|()| strings[self.rng.usize(..strings.len())].clone());
            let fact = match self.rng.u8(..6) {
                0 => holds(Op::InRe, [a, self.term(Sort::RegLan, 2)]),
                1 => {
                    let b = int(Op::Add, [int(Op::Len, [b]), Expr::Int(self.rng.i128(-2..=2))]);
                    holds(pick(&mut self.rng, &[Op::Lt, Op::Eq]), [int(Op::Len, [a]), b])
                }
                2 => {
                    let index = self.leaf(Sort::Int);
                    holds(Op::Eq, [a, b].map(|side| string(Op::At, [side, index.clone()])))
                }
                3 => holds(Op::Contains, [a, b]),
                _ => holds(pick(&mut self.rng, &[Op::Eq, Op::PrefixOf, Op::SuffixOf]), [a, b]),
            };
            if self.rng.bool() { holds(Op::Not, [fact]) } else { fact }
        };
        (0..count).map(relation).collect()
    }
}
