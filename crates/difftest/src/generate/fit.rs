//! Atoms that are made to fit values, so that a large conjunction is not refuted at a glance.
//!
//! Invariant: what a method returns is true under `values` as they are at that moment.

use fastrand::Rng;
use sigmastar_formula::{Op, Sort};

use super::pick;
use crate::case::{MAX_WORD, holds, int, regex};
use crate::plant::evaluate;
use crate::{Assignment, Expr};

/// The longest word that a regex spells out.
const MAX_LITERAL: usize = 4;

pub(super) struct Fitter {
    pub rng: Rng,
    pub alphabet: Vec<u32>,
    /// Whether regexes may intersect and complement.
    pub extended: bool,
    pub values: Assignment,
}

fn literal(word: &[u32]) -> Expr {
    regex(Op::ToRe, [Expr::Word(word.to_vec())])
}

fn any_of(mut languages: Vec<Expr>) -> Expr {
    if languages.len() == 1 { languages.remove(0) } else { regex(Op::ReUnion, languages) }
}

impl Fitter {
    pub fn letters(&mut self, lengths: std::ops::RangeInclusive<usize>) -> Vec<u32> {
        (0..self.rng.usize(lengths)).map(|_| pick(&mut self.rng, &self.alphabet)).collect()
    }

    pub fn value(&self, term: &Expr) -> Option<Expr> {
        evaluate(term, &self.values, 8 * MAX_WORD)
    }

    pub fn word_of(&self, term: &Expr) -> Vec<u32> {
        if let Some(Expr::Word(word)) = self.value(term) { word } else { Vec::new() }
    }

    /// `formula` or its negation.
    pub fn truth(&self, formula: Expr) -> Expr {
        match self.value(&formula) {
            Some(Expr::Bool(true)) => formula,
            Some(_) => holds(Op::Not, [formula]),
            None => Expr::Bool(true),
        }
    }

    /// Any regex, with a liking for infinite languages.
    pub fn any_language(&mut self, depth: u32) -> Expr {
        let kinds = if self.extended { 13 } else { 10 };
        let op = match if depth == 0 { 0 } else { self.rng.u8(..kinds) } {
            0 if self.rng.u8(..4) == 0 => return self.class(),
            0 => return literal(&self.letters(1..=3)),
            1..4 => Op::ReConcat,
            4..6 => Op::ReUnion,
            6..8 => Op::ReStar,
            8 => Op::RePlus,
            9 => {
                let (body, times) = (self.any_language(depth - 1), self.rng.usize(..12));
                return self.counted(body, times);
            }
            10 => Op::ReComp,
            _ => pick(&mut self.rng, &[Op::ReInter, Op::ReDiff]),
        };
        let arity = if matches!(op, Op::ReStar | Op::RePlus | Op::ReComp) { 1 } else { 2 };
        regex(op, Vec::from_iter((0..arity).map(|_| self.any_language(depth - 1))))
    }

    /// A class that holds the whole alphabet.
    fn class(&mut self) -> Expr {
        let ends = [self.alphabet.iter().min(), self.alphabet.iter().max()];
        let ends = ends.map(|end| Expr::Word(end.copied().into_iter().collect()));
        if self.rng.u8(..3) == 0 { regex(Op::ReAllChar, []) } else { regex(Op::ReRange, ends) }
    }

    /// A loop that allows `times`.
    fn counted(&mut self, body: Expr, times: usize) -> Expr {
        let [below, above] = [(); 2].map(|()| pick(&mut self.rng, &[0, 0, 1, 2, 5, 20]));
        let counts = [times.saturating_sub(below), times + above].map(|n| Expr::Int(n as i128));
        regex(Op::ReLoop, [&[body][..], &counts].concat())
    }

    /// A regex that holds `word`, unless one of its complements happens to exclude it.
    fn language(&mut self, word: &[u32], depth: u32) -> Expr {
        let kinds = if self.extended { 11 } else { 8 };
        match if depth == 0 { 0 } else { self.rng.u8(..kinds) } {
            0 if word.len() <= MAX_LITERAL && self.rng.bool() => literal(word),
            0..3 => self.repetition(word, depth),
            3..7 => {
                let (left, right) = word.split_at(self.rng.usize(..=word.len()));
                regex(Op::ReConcat, [left, right].map(|part| self.language(part, depth - 1)))
            }
            7 => regex(Op::ReUnion, [self.any_language(depth - 1), self.language(word, depth - 1)]),
            8 => regex(Op::ReInter, [(); 2].map(|()| self.language(word, depth - 1))),
            9 => regex(Op::ReDiff, [self.language(word, depth - 1), self.any_language(depth - 1)]),
            _ => {
                let factor = literal(&self.letters(2..=4));
                let all = || regex(Op::ReAll, []);
                let without = regex(Op::ReComp, [regex(Op::ReConcat, [all(), factor, all()])]);
                regex(Op::ReInter, [self.language(word, depth - 1), without])
            }
        }
    }

    /// A loop over the pieces of `word`, of one width or of several.
    fn repetition(&mut self, word: &[u32], depth: u32) -> Expr {
        let (width, ragged) = (self.rng.usize(1..=3), self.rng.u8(..3) == 0);
        let (mut pieces, mut rest, mut times) = (Vec::new(), word, 0);
        while rest.len() >= width {
            let piece;
            (piece, rest) = rest.split_at(if ragged { self.rng.usize(1..=width) } else { width });
            times += 1;
            if !pieces.contains(&literal(piece)) {
                pieces.push(literal(piece));
            }
        }
        if pieces.len() > 4 || self.rng.u8(..6) == 0 {
            let widths = [if ragged { 1 } else { width }, width].map(|n| Expr::Int(n as i128));
            pieces = vec![regex(Op::ReLoop, [&[self.class()][..], &widths].concat())];
        } else if pieces.is_empty() || self.rng.u8(..3) == 0 {
            pieces.push(self.any_language(depth.min(2)));
        }
        let repeated = match self.rng.u8(..4) {
            0 => self.counted(any_of(pieces), times),
            1 if times > 0 => regex(Op::RePlus, [any_of(pieces)]),
            _ => regex(Op::ReStar, [any_of(pieces)]),
        };
        if rest.is_empty() { repeated } else { regex(Op::ReConcat, [repeated, literal(rest)]) }
    }

    pub fn membership(&mut self, subject: Expr, depth: u32) -> Expr {
        let language = match self.rng.u8(..5) {
            0 => self.any_language(depth),
            _ => self.language(&self.word_of(&subject), depth),
        };
        self.truth(holds(Op::InRe, [subject, language]))
    }

    /// A linear constraint on `terms` that is tight, or nearly so.
    pub fn linear(&mut self, terms: Vec<Expr>) -> Expr {
        let scaled = |term| match pick(&mut self.rng, &[1, 1, 1, -1, -1, -1, 2, -2, 3, -3, 5, 7]) {
            1 => term,
            factor => int(Op::Mul, [Expr::Int(factor), term]),
        };
        let mut terms: Vec<Expr> = terms.into_iter().map(scaled).collect();
        let sum = if terms.len() == 1 { terms.remove(0) } else { int(Op::Add, terms) };
        let slack = self.rng.i128(0..3);
        let formula = match (self.value(&sum), self.rng.u8(..6)) {
            (Some(Expr::Int(n)), 0..3) => holds(Op::Eq, [sum, Expr::Int(n)]),
            (Some(Expr::Int(n)), 3) => holds(Op::Le, [sum, Expr::Int(n.saturating_add(slack))]),
            (Some(Expr::Int(n)), 4) => holds(Op::Ge, [sum, Expr::Int(n.saturating_sub(slack))]),
            (None, 0..2) => holds(Op::Gt, [sum, Expr::Int(0)]),
            _ => {
                let modulus = pick(&mut self.rng, &[2, 2, 3, 4, 5, 7, 9, 10, 11]);
                let residue = int(Op::Mod, [sum, Expr::Int(modulus)]);
                let value = self.value(&residue).unwrap_or(Expr::Int(0));
                holds(Op::Eq, [residue, value])
            }
        };
        self.truth(formula)
    }

    /// A new string variable with this value, unless the names have run out.
    pub fn fresh(&mut self, word: &[u32]) -> Option<Expr> {
        let name = "xyzwuvstrq".chars().find(|name| !self.values.contains_key(name))?;
        self.values.insert(name, Expr::Word(word.to_vec()));
        Some(Expr::Var(name, Sort::String))
    }

    pub fn variables(&self) -> Vec<Expr> {
        let strings = self.values.iter().filter(|(_, value)| value.sort() == Sort::String);
        strings.map(|(&name, _)| Expr::Var(name, Sort::String)).collect()
    }

    pub fn variable(&mut self) -> Expr {
        let variables = self.variables();
        self.rng.choice(variables).expect("a variable is made first")
    }
}
