//! Shapes that some procedure is made for, and that chance would seldom build.
//!
//! Invariant: a motif stays within the profile that draws it.

use sigmastar_formula::{Op, Sort};

use super::{Generator, STRING_VARS, pick};
use crate::grammar::{CONCAT, CONVERSIONS, EQUATIONS, FUNCTIONS, Features};
use crate::{Expr, Profile};

type Motif = fn(&mut Generator) -> Vec<Expr>;

const MOTIFS: [(Features, Motif); 8] = [
    (CONCAT, Generator::counted_letters),
    (EQUATIONS, Generator::quadratic),
    (EQUATIONS, Generator::quadratic),
    (EQUATIONS, Generator::pigeonhole),
    (FUNCTIONS, Generator::replacement_chains),
    (FUNCTIONS, Generator::windows),
    (CONVERSIONS, Generator::compared_numerals),
    (CONVERSIONS, Generator::digit_of_numeral),
];

fn holds(op: Op, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::App(op, Sort::Bool, args.into())
}

fn int(op: Op, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::App(op, Sort::Int, args.into())
}

fn string(op: Op, args: impl Into<Vec<Expr>>) -> Expr {
    Expr::App(op, Sort::String, args.into())
}

impl Generator {
    /// The assertions of a motif that `profile` allows, if it allows any.
    pub(super) fn motif(&mut self, profile: Profile) -> Vec<Expr> {
        let allowed: Vec<Motif> = MOTIFS.iter().filter(|m| profile.has(m.0)).map(|m| m.1).collect();
        self.rng.choice(allowed).map_or_else(Vec::new, |motif| motif(self))
    }

    fn variables(&self) -> Vec<Expr> {
        STRING_VARS[..self.strings].iter().map(|&name| Expr::Var(name, Sort::String)).collect()
    }

    /// Every variable once, among a few words.
    fn shuffled(&mut self) -> Expr {
        let mut parts = self.variables();
        parts.extend(
            (0..self.rng.usize(1..=2)).map(|_| self.word(&[0, 1, 1, 2])).collect::<Vec<_>>(),
        );
        self.rng.shuffle(&mut parts);
        string(Op::Concat, parts)
    }

    fn memberships(&mut self) -> Vec<Expr> {
        let mut variables = self.variables();
        variables.retain(|_| self.rng.u8(..4) > 0);
        variables
            .into_iter()
            .map(|var| holds(Op::InRe, [var, self.term(Sort::RegLan, 2)]))
            .collect()
    }

    fn repeated(&mut self, body: Expr) -> Expr {
        let lo = self.rng.i128(0..4);
        let counts = [lo, lo + pick(&mut self.rng, &[0, 0, 1, 3])].map(Expr::Int);
        Expr::App(Op::ReLoop, Sort::RegLan, [body].into_iter().chain(counts).collect())
    }

    fn counted_letters(&mut self) -> Vec<Expr> {
        let letter = self.leaf(Sort::RegLan);
        let mut language = self.repeated(letter);
        if self.rng.bool() {
            language = Expr::App(Op::ReStar, Sort::RegLan, vec![language]);
        }
        vec![holds(Op::InRe, [self.shuffled(), language])]
    }

    fn quadratic(&mut self) -> Vec<Expr> {
        [vec![holds(Op::Eq, [self.shuffled(), self.shuffled()])], self.memberships()].concat()
    }

    fn pigeonhole(&mut self) -> Vec<Expr> {
        let mut strings = self.variables();
        strings.push(if self.rng.bool() { self.shuffled() } else { self.word(&[1, 2]) });
        let variables = self.variables();
        let short = |var| holds(Op::Le, [int(Op::Len, [var]), Expr::Int(self.rng.i128(1..3))]);
        let short: Vec<Expr> = variables.into_iter().map(short).collect();
        [vec![holds(Op::Distinct, strings)], short, self.memberships()].concat()
    }

    fn replacement_chains(&mut self) -> Vec<Expr> {
        let (input, words) = (self.term(Sort::String, 1), [(); 3].map(|()| self.word(&[1, 1, 2])));
        let [left, right] = [1, 0].map(|least| {
            (0..self.rng.usize(least..=3)).fold(input.clone(), |inner, _| {
                let [pattern, with] = [(); 2].map(|()| words[self.rng.usize(..3)].clone());
                string(Op::ReplaceAll, [inner, pattern, with])
            })
        });
        vec![match self.rng.u8(..3) {
            0 => holds(Op::Lt, [left, right].map(|side| int(Op::Len, [side]))),
            _ => holds(Op::Distinct, [left, right]),
        }]
    }

    fn windows(&mut self) -> Vec<Expr> {
        let whole = self.string_var();
        let mut facts =
            vec![holds(Op::Le, [int(Op::Len, [whole.clone()]), Expr::Int(self.rng.i128(1..5))])];
        for _ in 0..self.rng.usize(1..=3) {
            let window = string(
                Op::Substr,
                [whole.clone(), self.leaf(Sort::Int), Expr::Int(self.rng.i128(1..3))],
            );
            facts.push(holds(Op::Eq, [window, self.word(&[1, 1, 2])]));
        }
        facts.push(holds(
            pick(&mut self.rng, &[Op::PrefixOf, Op::SuffixOf]),
            [whole, self.shuffled()],
        ));
        facts
    }

    fn compared_numerals(&mut self) -> Vec<Expr> {
        let strings = [self.string_var(), self.term(Sort::String, 1)];
        let mut facts = self.memberships();
        for measure in [Op::Len, Op::ToInt] {
            let [a, b] = strings.clone().map(|string| int(measure, [string]));
            let b = int(Op::Add, [b, Expr::Int(self.rng.i128(-2..=2))]);
            facts.push(holds(pick(&mut self.rng, &[Op::Lt, Op::Eq, Op::Gt]), [a, b]));
        }
        facts
    }

    fn digit_of_numeral(&mut self) -> Vec<Expr> {
        let whole = if self.rng.bool() { self.string_var() } else { self.shuffled() };
        let digit = string(Op::At, [whole.clone(), self.leaf(Sort::Int)]);
        let digit = int(pick(&mut self.rng, &[Op::ToCode, Op::ToInt]), [digit]);
        let whole = int(Op::ToInt, [whole]);
        let residues = [digit, whole.clone()]
            .map(|value| int(Op::Mod, [value, Expr::Int(self.rng.i128(2..6))]));
        vec![holds(Op::Gt, [whole, self.leaf(Sort::Int)]), holds(Op::Lt, residues)]
    }
}
