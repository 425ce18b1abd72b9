//! Systems of word equations in the shapes that have a complete procedure.

use sigmastar_formula::{Op, Sort};

use super::Builder;
use crate::case::{holds, int, string};
use crate::generate::pick;
use crate::{Expr, Profile};

/// The parts of the two sides.
type Equation = [Vec<Expr>; 2];

impl Builder {
    /// Each equation defines a new variable by the earlier ones.
    pub(super) fn straight_line(&mut self) {
        for _ in 0..self.fit.rng.usize(2..=5) {
            let applies = self.profile == Profile::RowReduced && self.fit.rng.u8(..4) > 0;
            let term = if applies { self.application() } else { self.concatenation(3) };
            if let Some(defined) = self.fit.fresh(&self.fit.word_of(&term)) {
                self.assertions.push(holds(Op::Eq, [defined, term]));
            }
        }
    }

    fn application(&mut self) -> Expr {
        let whole = self.fit.variable();
        match self.fit.rng.u8(..4) {
            0 => string(Op::At, [whole.clone(), self.index(&whole)]),
            1 => {
                let [old, new] =
                    [1..=2, 0..=3].map(|lengths| Expr::Word(self.fit.letters(lengths)));
                string(Op::Replace, [whole, old, new])
            }
            _ => string(Op::Substr, [whole.clone(), self.index(&whole), self.index(&whole)]),
        }
    }

    fn index(&mut self, whole: &Expr) -> Expr {
        let small = Expr::Int(self.fit.rng.i128(0..5));
        let index = match self.fit.rng.u8(..4) {
            0 => return small,
            1 => return int(Op::Sub, [int(Op::Len, [whole.clone()]), small]),
            2 => int(Op::IndexOf, [whole.clone(), Expr::Word(self.fit.letters(1..=2)), small]),
            _ => {
                let name = pick(&mut self.fit.rng, &['i', 'j', 'k']);
                self.fit.values.entry(name).or_insert(small);
                Expr::Var(name, Sort::Int)
            }
        };
        self.indices.push(index.clone());
        index
    }

    /// A variable against a constant, which keeps the equations that it stands for free of chains.
    pub(super) fn predicate(&mut self) -> Expr {
        let (variable, word) = (self.fit.variable(), Expr::Word(self.fit.letters(1..=3)));
        let ops = [Op::Contains, Op::PrefixOf, Op::SuffixOf, Op::StrLt, Op::StrLe];
        let op = pick(&mut self.fit.rng, &ops);
        self.fit.truth(match op {
            Op::Contains => holds(Op::Contains, [variable, word]),
            op => holds(op, [word, variable]),
        })
    }

    pub(super) fn chain_free(&mut self) {
        let (mut system, wanted) = (Vec::new(), self.fit.rng.usize(2..=4));
        for _ in 0..4 * wanted {
            let values = self.fit.values.clone();
            let left = self.concatenation(4).args().to_vec();
            let mut spare = self.fit.variables();
            spare.retain(|variable| !left.contains(variable));
            let right = self.factorise(&left, &mut spare);
            system.push([left, right]);
            if system.len() > wanted || has_chain(&system) {
                system.pop();
                self.fit.values = values;
            }
        }
        self.assert_all(system);
    }

    /// No variable occurs more than twice in all the equations.
    pub(super) fn quadratic(&mut self) {
        let mut spare = [self.fit.variables(), self.fit.variables()].concat();
        let mut system = Vec::new();
        for _ in 0..pick(&mut self.fit.rng, &[1, 1, 2]) {
            let left = self.draw(&mut spare);
            let fits = self.drift == 0 || self.fit.rng.u8(..3) == 0;
            let right =
                if fits { self.factorise(&left, &mut spare) } else { self.draw(&mut spare) };
            system.push([left, right]);
        }
        self.assert_all(system);
    }

    /// A few of the `spare` occurrences of variables, among some words.
    fn draw(&mut self, spare: &mut Vec<Expr>) -> Vec<Expr> {
        self.fit.rng.shuffle(spare);
        let mut parts = spare.split_off(spare.len().saturating_sub(self.fit.rng.usize(2..=4)));
        for _ in 0..self.fit.rng.usize(1..=2) {
            parts.push(Expr::Word(self.fit.letters(1..=2)));
        }
        self.fit.rng.shuffle(&mut parts);
        parts
    }

    /// The value of `side`, cut anew into `spare` occurrences, new variables and words.
    fn factorise(&mut self, side: &[Expr], spare: &mut Vec<Expr>) -> Vec<Expr> {
        let word: Vec<u32> = side.iter().flat_map(|part| self.fit.word_of(part)).collect();
        let (mut parts, mut rest) = (Vec::new(), &word[..]);
        while !rest.is_empty() {
            self.fit.rng.shuffle(spare);
            let fitting = spare.iter().position(|part| rest.starts_with(&self.fit.word_of(part)));
            let piece = &rest[..self.fit.rng.usize(1..=rest.len().min(3))];
            let part = match fitting {
                Some(at) if self.fit.rng.u8(..4) > 0 => Some(spare.swap_remove(at)),
                _ if self.fit.rng.bool() => {
                    self.fit.fresh(piece).inspect(|new| spare.push(new.clone()))
                }
                _ => None,
            };
            let part = part.unwrap_or_else(|| Expr::Word(piece.to_vec()));
            rest = &rest[self.fit.word_of(&part).len()..];
            parts.push(part);
        }
        parts
    }

    fn assert_all(&mut self, system: Vec<Equation>) {
        let side = |mut parts: Vec<Expr>| match parts.len() {
            0 | 1 => parts.pop().unwrap_or(Expr::Word(Vec::new())),
            _ => string(Op::Concat, parts),
        };
        self.assertions.extend(system.into_iter().map(|sides| holds(Op::Eq, sides.map(side))));
    }
}

/// Whether the splitting graph has a cycle. Its nodes are the occurrences of variables. An edge leads
/// from one to each other occurrence of a variable on the opposite side of its equation.
fn has_chain(system: &[Equation]) -> bool {
    // Sides 2n and 2n + 1 are opposite.
    let sides = system.iter().flatten().enumerate();
    let places = sides.flat_map(|(side, parts)| parts.iter().map(move |part| (side, part)));
    let places: Vec<_> = places.filter(|(_, part)| matches!(part, Expr::Var(..))).collect();
    let nodes = 0..places.len();
    let edge = |from: usize, to: usize| {
        nodes.clone().any(|via| via != to && places[via] == (places[from].0 ^ 1, places[to].1))
    };
    let mut left: Vec<usize> = nodes.clone().collect();
    while let Some(sink) = left.iter().position(|&from| !left.iter().any(|&to| edge(from, to))) {
        left.swap_remove(sink);
    }
    !left.is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chains(system: &[[&str; 2]]) -> bool {
        let side = |names: &str| names.chars().map(|name| Expr::Var(name, Sort::String)).collect();
        has_chain(&Vec::from_iter(system.iter().map(|sides| sides.map(side))))
    }

    #[test]
    fn a_chain_leads_back_to_its_start() {
        assert!(chains(&[["xy", "zx"]]));
        assert!(chains(&[["xx", "yy"]]));
        assert!(chains(&[["x", "yz"], ["y", "xu"]]));
        assert!(!chains(&[["x", "yy"], ["z", "xy"]]));
        assert!(!chains(&[["xy", "uv"], ["xy", "st"]]));
    }
}
