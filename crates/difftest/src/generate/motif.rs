//! Shapes that some procedure is made for, and that chance would seldom build.
//!
//! Invariant: a motif stays within the profile that draws it.

use sigmastar_formula::{Op, Sort};

use super::{Generator, INT_VARS, STRING_VARS, pick};
use crate::Expr;
use crate::case::{holds, int, regex, string};
use crate::grammar::{Arg, CONCAT, CONVERSIONS, EQUATIONS, FUNCTIONS, Features, WILD, includes};

type Motif = fn(&mut Generator) -> Vec<Expr>;

const MOTIFS: [(Features, Motif); 17] = [
    (CONCAT, Generator::counted_letters),
    (EQUATIONS, Generator::quadratic),
    (EQUATIONS, Generator::quadratic),
    (EQUATIONS, Generator::pigeonhole),
    (FUNCTIONS, Generator::replacement_chains),
    (FUNCTIONS, Generator::related_outputs),
    (FUNCTIONS, Generator::related_outputs),
    (FUNCTIONS, Generator::unknown_pattern),
    (FUNCTIONS, Generator::unknown_needle),
    (WILD, Generator::powers),
    (FUNCTIONS, Generator::windows),
    (FUNCTIONS, Generator::overlap_beside_windows),
    (FUNCTIONS, Generator::overlap_beside_windows),
    (EQUATIONS, Generator::congruence),
    (FUNCTIONS, Generator::congruence),
    (CONVERSIONS, Generator::compared_numerals),
    (CONVERSIONS, Generator::digit_of_numeral),
];

impl Generator {
    /// The assertions of a motif that `language` allows, if it allows any.
    pub(super) fn motif(&mut self, language: Features) -> Vec<Expr> {
        let allowed: Vec<Motif> =
            MOTIFS.iter().filter(|m| includes(language, m.0)).map(|m| m.1).collect();
        self.rng.choice(allowed).map_or_else(Vec::new, |motif| motif(self))
    }

    fn variables(&self) -> Vec<Expr> {
        STRING_VARS[..self.strings].iter().map(|&name| Expr::Var(name, Sort::String)).collect()
    }

    /// Every variable once, among a few words.
    pub(super) fn shuffled(&mut self) -> Expr {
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

    pub(super) fn repeated(&mut self, body: Expr) -> Expr {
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

    /// Lemmas about periods meet the parts that a window cuts off, also where it cuts off nothing.
    fn overlap_beside_windows(&mut self) -> Vec<Expr> {
        let whole = self.string_var();
        let mut facts = vec![self.self_overlap(&whole)];
        for _ in 0..self.rng.usize(1..=2) {
            let index = Expr::Var(pick(&mut self.rng, &INT_VARS[..2]), Sort::Int);
            let mut fact = self.about_window(&whole, &index);
            if self.rng.u8(..4) == 0 {
                fact = holds(Op::Not, [fact]);
            }
            let escape = match self.rng.u8(..6) {
                0 => holds(Op::Lt, [index, Expr::Int(0)]),
                1 => holds(Op::Ge, [index, int(Op::Len, [whole.clone()])]),
                2 => self.about_window(&whole, &index),
                3 => self.term(Sort::Bool, 1),
                _ => {
                    facts.push(fact);
                    continue;
                }
            };
            facts.push(holds(Op::Or, [fact, escape]));
        }
        facts
    }

    /// `whole` starts one side and ends the other.
    fn self_overlap(&mut self, whole: &Expr) -> Expr {
        let other =
            if self.rng.bool() { self.word(&[1, 1, 2]) } else { self.unknown_beside(whole) };
        let mut ends = [self.word(&[1, 1, 2, 3]), other];
        self.rng.shuffle(&mut ends);
        let [before, after] = ends;
        let [left, right] =
            [[whole.clone(), after], [before, whole.clone()]].map(|side| string(Op::Concat, side));
        match self.rng.u8(..8) {
            0 => holds(Op::PrefixOf, [whole.clone(), right]),
            1 => holds(Op::SuffixOf, [whole.clone(), left]),
            _ => holds(Op::Eq, [left, right]),
        }
    }

    fn unknown_beside(&self, taken: &Expr) -> Expr {
        let names = STRING_VARS.map(|name| Expr::Var(name, Sort::String));
        names.into_iter().find(|var| var != taken).expect("there are several variables")
    }

    fn about_window(&mut self, whole: &Expr, index: &Expr) -> Expr {
        let (whole, word) = (whole.clone(), self.word(&[1, 1, 1, 2]));
        let index = match self.rng.u8(..6) {
            0 => int(Op::Sub, [int(Op::Len, [whole.clone()]), index.clone()]),
            1 => int(Op::Add, [index.clone(), self.leaf(Sort::Int)]),
            _ => index.clone(),
        };
        let window = match self.rng.u8(..6) {
            0 => return holds(Op::Ge, [int(Op::IndexOf, [whole, word, index]), Expr::Int(0)]),
            1 => string(Op::Substr, [whole, self.leaf(Sort::Int), index]),
            2 => string(Op::Substr, [whole, index, self.leaf(Sort::Int)]),
            _ => string(Op::At, [whole, index]),
        };
        match self.rng.u8(..5) {
            0 => holds(Op::InRe, [window, self.term(Sort::RegLan, 1)]),
            _ => holds(Op::Eq, [window, word]),
        }
    }

    /// `x = y or x = z`, `f(x) != f(y)` and `f(x) != f(z)`, for any function and any argument of it.
    /// Now and then another argument differs too, and then nothing follows.
    fn congruence(&mut self) -> Vec<Expr> {
        let hole = |arg: &Arg| match arg {
            Arg::Any(sort @ (Sort::String | Sort::Int)) => Some(*sort),
            Arg::StringVar => Some(Sort::String),
            _ => None,
        };
        let mut places = Vec::new();
        for &rule in &self.rules {
            let holes = rule.args.iter().enumerate();
            places.extend(holes.filter_map(|(at, arg)| Some((rule, at, hole(arg)?))));
        }
        let (rule, at, sort) = pick(&mut self.rng, &places);
        let names = if sort == Sort::Int { &INT_VARS[..] } else { &STRING_VARS[..] };
        let [x, y, z] = [0, 1, 2].map(|at| Expr::Var(names[at], sort));
        let (mut args, subject) = (self.arguments(rule, 1), self.string_var());
        let apply = |args: &[Expr], var: &Expr| {
            let args = [&args[..at], std::slice::from_ref(var), &args[at + 1..]].concat();
            match rule.sort {
                Sort::RegLan => holds(Op::InRe, [subject.clone(), regex(rule.op, args)]),
                sort => Expr::App(rule.op, sort, args),
            }
        };
        let first = apply(&args, &x);
        let mut facts =
            vec![holds(Op::Or, [&y, &z].map(|other| holds(Op::Eq, [x.clone(), other.clone()])))];
        for other in [y, z] {
            if self.rng.u8(..4) == 0 {
                args = self.arguments(rule, 1);
            }
            facts.push(holds(Op::Distinct, [first.clone(), apply(&args, &other)]));
        }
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
