//! Larger formulas for each row of docs/theories.md that has a complete procedure.
//!
//! A formula starts from values, and each conjunct is made to fit them. In a third of the cases that
//! is all, and the values are a planted model. In the others the values drift between conjuncts, which
//! gives formulas near the border between `sat` and `unsat`.
//!
//! Invariant: a formula lies in its row. Shrinking keeps it there, but may drop the bound on a length.

mod equations;

use fastrand::Rng;
use sigmastar_formula::{Op, Sort};

use super::fit::Fitter;
use super::pick;
use crate::Profile::{self, *};
use crate::case::{holds, int, string};
use crate::{Assignment, Case, Expr};

/// The most bits that the constant for a binary value has.
const MAX_BITS: usize = 120;

struct Builder {
    fit: Fitter,
    profile: Profile,
    /// How many of ten conjuncts follow a change of the values.
    drift: u8,
    lengths: bool,
    /// `str.to_int` or `numstr`, if strings have values.
    conversion: Option<Op>,
    /// Whether a constraint may speak of both lengths and values.
    tied: bool,
    /// Integer terms besides lengths and values.
    indices: Vec<Expr>,
    assertions: Vec<Expr>,
}

pub(super) fn generate(profile: Profile, seed: u64, mut rng: Rng) -> Case {
    let numeric = matches!(profile, Numerals | RowSn | RowEn | RowElnBounded | RowEln);
    let conversion = numeric.then(|| pick(&mut rng, &[Op::ToInt, Op::ToInt, Op::NumStr]));
    let alphabets: &[&str] = match conversion {
        Some(Op::NumStr) => &["01"],
        Some(_) => &["01", "019", "0125", "2468", "0123456789"],
        None => &["ab", "ab", "abc", "abcd"],
    };
    let alphabet = pick(&mut rng, alphabets).chars().map(u32::from).collect();
    let extended = match profile {
        RowS | RowSlc | RowSn => false,
        RowE | RowElc | RowEn => true,
        _ => rng.bool(),
    };
    let lengths = match profile {
        RowS | RowE | RowSn | RowEn | RowQuadratic => false,
        RowSlc | RowElc => rng.u8(..4) > 0,
        _ => true,
    };
    let (drift, tied) = (pick(&mut rng, &[0, 3, 8]), profile != RowElnBounded || rng.bool());
    let fit = Fitter { rng, alphabet, extended, values: Assignment::new() };
    let (indices, assertions) = Default::default();
    let mut builder =
        Builder { fit, profile, drift, lengths, conversion, tied, indices, assertions };
    builder.build();
    let planted = if drift == 0 { builder.fit.values } else { Assignment::new() };
    Case { profile, seed, assertions: builder.assertions, planted }
}

impl Builder {
    fn build(&mut self) {
        let (variables, conjuncts, depth) = match self.profile {
            Numerals => (1..=3, 2..=5, 2),
            RowS | RowE => (1..=3, 5..=10, 4),
            RowQuadratic => (3..=5, 2..=5, 3),
            RowStraight | RowChainFree | RowReduced => (2..=4, 4..=8, 3),
            _ => (2..=5, 5..=10, 3),
        };
        let long = matches!(self.profile, Numerals | RowEln) && self.fit.rng.u8(..3) == 0;
        for _ in 0..self.fit.rng.usize(variables) {
            let word = if long && self.fit.rng.u8(..4) > 0 { self.long() } else { self.short() };
            self.fit.fresh(&word);
        }
        match self.profile {
            RowStraight | RowReduced => self.straight_line(),
            RowChainFree => self.chain_free(),
            RowQuadratic => self.quadratic(),
            _ if self.conversion.is_some() => self.numerals(),
            _ => {}
        }
        for _ in 0..self.fit.rng.usize(conjuncts) {
            self.drift();
            let mut conjunct = self.atom(depth);
            if self.fit.rng.u8(..5) == 0 {
                let other = self.atom(depth);
                let mut cases = [conjunct, holds(Op::Not, [other])];
                self.fit.rng.shuffle(&mut cases);
                conjunct = holds(Op::Or, cases);
            }
            self.assertions.push(conjunct);
        }
    }

    fn short(&mut self) -> Vec<u32> {
        let least = usize::from(self.conversion.is_some());
        match self.profile {
            RowQuadratic | RowChainFree => self.fit.letters(0..=3),
            _ if self.fit.rng.u8(..3) == 0 => {
                self.fit.letters(1..=3).repeat(self.fit.rng.usize(1..=6))
            }
            _ => self.fit.letters(least..=8),
        }
    }

    /// A numeral of up to 2,000 digits, most of them a power.
    fn long(&mut self) -> Vec<u32> {
        let (times, zero) = (pick(&mut self.fit.rng, &[12, 30, 100, 650]), u32::from('0'));
        let zeros = self.fit.alphabet.contains(&zero) && self.fit.rng.u8(..4) == 0;
        let [mut head, mut root, tail] = [(); 3].map(|()| self.fit.letters(1..=3));
        if zeros {
            (head, root) = (Vec::new(), vec![zero]);
        }
        let mut word = [head, root.repeat(times), tail].concat();
        if self.conversion == Some(Op::NumStr) {
            let excess = word.len().saturating_sub(MAX_BITS);
            word[..excess].fill(zero);
        }
        word
    }

    /// Now and then, adds, drops or changes a letter of one value.
    fn drift(&mut self) {
        if self.fit.rng.u8(..10) >= self.drift {
            return;
        }
        let variable = self.fit.variable();
        let mut word = self.fit.word_of(&variable);
        let at = self.fit.rng.usize(..=word.len());
        let end = word.len().min(at + self.fit.rng.usize(..=1));
        word.splice(at..end, self.fit.letters(usize::from(at == end)..=1));
        if let Expr::Var(name, _) = variable {
            self.fit.values.insert(name, Expr::Word(word));
        }
        self.name_binary_values();
    }

    /// `X` is the value of the binary numeral `x`.
    fn name_binary_values(&mut self) {
        if self.conversion != Some(Op::NumStr) {
            return;
        }
        for (name, value) in self.fit.values.clone() {
            let Expr::Word(bits) = value else { continue };
            let value = bits.iter().fold(0, |n, &bit| n << 1 | i128::from(bit & 1));
            self.fit.values.insert(name.to_ascii_uppercase(), Expr::Int(value));
        }
    }

    fn number(&self, variable: Expr) -> Expr {
        match (self.conversion, &variable) {
            (Some(Op::NumStr), Expr::Var(name, _)) => {
                Expr::Var(name.to_ascii_uppercase(), Sort::Int)
            }
            _ => int(Op::ToInt, [variable]),
        }
    }

    /// Says that each string is a numeral, and bounds its length if the row needs that.
    fn numerals(&mut self) {
        self.name_binary_values();
        for variable in self.fit.variables() {
            let number = self.number(variable.clone());
            if self.conversion == Some(Op::NumStr) {
                self.assertions.push(holds(Op::NumStr, [number, variable.clone()]));
            } else if self.fit.rng.u8(..4) > 0 {
                self.assertions.push(holds(Op::Ge, [number, Expr::Int(0)]));
            }
            if self.profile == RowElnBounded && self.tied {
                let bound = self.fit.word_of(&variable).len() as i128 + self.fit.rng.i128(0..8);
                self.assertions.push(holds(Op::Le, [int(Op::Len, [variable]), Expr::Int(bound)]));
            }
        }
    }

    /// A few variables and words in a row.
    fn concatenation(&mut self, most: usize) -> Expr {
        let part = |fit: &mut Fitter| match fit.rng.u8(..5) {
            0 => Expr::Word(fit.letters(1..=3)),
            _ => fit.variable(),
        };
        let count = self.fit.rng.usize(2..=most);
        string(Op::Concat, Vec::from_iter((0..count).map(|_| part(&mut self.fit))))
    }

    /// A linear constraint on up to three lengths, values or indices.
    fn arithmetic(&mut self) -> Expr {
        let (mut terms, mut of_values) = (Vec::new(), self.fit.rng.bool());
        for _ in 0..pick(&mut self.fit.rng, &[1, 2, 2, 3]) {
            let variable = self.fit.variable();
            terms.push(match self.fit.rng.choice(&self.indices) {
                Some(index) if self.fit.rng.bool() => index.clone(),
                _ if self.conversion.is_some() && (of_values || !self.lengths) => {
                    self.number(variable)
                }
                _ => int(Op::Len, [variable]),
            });
            of_values ^= self.tied && self.fit.rng.u8(..4) > 0;
        }
        self.fit.linear(terms)
    }

    fn atom(&mut self, depth: u32) -> Expr {
        if (self.lengths || self.conversion.is_some()) && self.fit.rng.u8(..5) < 2 {
            return self.arithmetic();
        }
        let decimal = self.conversion == Some(Op::ToInt);
        let subject = match self.profile {
            RowSlc | RowElc if self.fit.rng.u8(..3) > 0 => self.concatenation(4),
            Numerals | RowEln if decimal && self.fit.rng.u8(..5) == 0 => {
                let [a, b] = [Op::Len, pick(&mut self.fit.rng, &[Op::Len, Op::ToInt])]
                    .map(|measure| int(measure, [self.fit.variable()]));
                string(Op::FromInt, [int(Op::Add, [a, b])])
            }
            RowReduced if self.fit.rng.u8(..3) == 0 => return self.predicate(),
            _ => self.fit.variable(),
        };
        self.fit.membership(subject, depth)
    }
}
