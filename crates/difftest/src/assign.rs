//! Assignments under which a wrong step of reasoning is likely to be false.
//!
//! A lemma is false only where all its premises hold, and those are mostly atoms of the formula. So
//! words are made of the formula's own letters, words and regexes. Integers go where the author of
//! a lemma did not look: below zero, and past the ends of the words.

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Model, Op, Sort};

use crate::exhaust::{STEPS, letters};
use crate::generate::pick;
use crate::{Assignment, Built, Case, Expr};

/// A word that is drawn from a regex is cut off at about this length.
const MAX_SAMPLE: usize = 300;
/// How often a loop is taken beyond its least count.
const TURNS: usize = 3;
const FAR: &[i128] = &[-1000, -(1 << 31), -(1 << 63), 1000, 1 << 31, 1 << 63];

/// Draws values for the variables of one case.
pub(crate) struct Assigner<'c> {
    pub rng: Rng,
    built: &'c Built,
    letters: Vec<u32>,
    words: Vec<&'c [u32]>,
    numbers: Vec<i128>,
    /// The regex of each membership of a variable.
    languages: Vec<(char, &'c Expr)>,
}

impl<'c> Assigner<'c> {
    pub fn new(case: &'c Case, built: &'c Built, rng: Rng) -> Self {
        let (mut words, mut numbers, mut languages) = (Vec::new(), Vec::new(), Vec::new());
        for expr in case.assertions.iter().flat_map(Expr::subterms) {
            match (expr, expr.args()) {
                (Expr::Word(word), _) => words.push(&word[..]),
                (Expr::Int(value), _) => numbers.push(*value),
                (Expr::App(Op::InRe, ..), [Expr::Var(name, _), language]) => {
                    languages.push((*name, language));
                }
                _ => {}
            }
        }
        Self { rng, built, letters: letters(built), words, numbers, languages }
    }

    /// A value for every variable.
    pub fn random(&mut self) -> Assignment {
        self.complete(Assignment::new())
    }

    /// `assignment`, with values for the variables that have none.
    pub fn complete(&mut self, mut assignment: Assignment) -> Assignment {
        for (&name, var) in &self.built.vars {
            assignment.entry(name).or_insert_with(|| match self.built.terms.sort(var.term()) {
                Sort::Bool => Expr::Bool(self.rng.bool()),
                Sort::Int => Expr::Int(self.integer()),
                Sort::String | Sort::RegLan | Sort::Other(_) => Expr::Word(self.word(name)),
            });
        }
        assignment
    }

    /// The words of `assignment`, with other integers.
    pub fn astray(&mut self, mut assignment: Assignment) -> Assignment {
        assignment.retain(|_, value| value.sort() == Sort::String);
        self.complete(assignment)
    }

    /// `count` models for an audit: `centre`, then in turn one with other integers, a random one,
    /// and one with another value for some variable.
    pub fn around(&mut self, centre: &Assignment, count: usize) -> Vec<Model> {
        let model = |turn: usize| {
            let mut kept = centre.clone();
            match turn % 3 {
                _ if turn == 0 => {}
                1 => kept.retain(|_, value| value.sort() == Sort::String),
                2 => kept.clear(),
                _ => drop(self.rng.choice(centre.keys()).map(|name| kept.remove(name))),
            }
            self.built.model(&self.complete(kept))
        };
        (0..count).map(model).collect()
    }

    fn integer(&mut self) -> i128 {
        match self.rng.u8(..8) {
            0..3 => self.rng.i128(-3..0),
            3 => pick(&mut self.rng, FAR),
            4 if !self.numbers.is_empty() => {
                pick(&mut self.rng, &self.numbers).saturating_add(self.rng.i128(-1..=1))
            }
            _ => self.rng.i128(0..8),
        }
    }

    fn word(&mut self, name: char) -> Vec<u32> {
        let own: Vec<&Expr> = self.languages.iter().filter(|l| l.0 == name).map(|l| l.1).collect();
        let mut word = Vec::new();
        match self.rng.u8(..8) {
            0..4 if !own.is_empty() => {
                let language = pick(&mut self.rng, &own);
                sample(&mut self.rng, language, &self.letters, &mut word);
            }
            0 => {}
            // Powers and their prefixes solve the equations in which a variable overlaps itself.
            1..6 if !self.words.is_empty() => {
                let root = pick(&mut self.rng, &self.words);
                let len = root.len() * self.rng.usize(1..=2) + pick(&mut self.rng, &[0, 0, 0, 1]);
                word.extend(root.iter().cycle().take(len));
            }
            _ => word.extend((0..self.rng.usize(..5)).map(|_| pick(&mut self.rng, &self.letters))),
        }
        word
    }
}

/// Appends a word that is in `language` as far as that is easy to arrange: an intersection is taken
/// for one of its members, and a complement for all words.
fn sample(rng: &mut Rng, language: &Expr, letters: &[u32], word: &mut Vec<u32>) {
    let Expr::App(op, _, args) = language else { return };
    let count = |n: &i128| usize::try_from(*n).unwrap_or(usize::MAX).min(MAX_SAMPLE);
    let (body, times) = match (op, &args[..]) {
        (Op::ToRe, [Expr::Word(own)]) => return word.extend(own),
        (Op::ReRange, [Expr::Word(low), Expr::Word(high)]) => {
            if let (&[low], &[high]) = (&low[..], &high[..]) {
                word.push(rng.u32(low..=high.max(low)));
            }
            return;
        }
        (Op::ReAllChar, _) => return word.push(pick(rng, letters)),
        (Op::ReConcat, _) => {
            return args.iter().for_each(|part| sample(rng, part, letters, word));
        }
        (Op::ReUnion | Op::ReInter, _) => (&args[rng.usize(..args.len())], 1),
        (Op::ReDiff, [body, ..]) => (body, 1),
        (Op::ReOpt, [body]) => (body, rng.usize(..=1)),
        (Op::ReStar, [body]) => (body, rng.usize(..=TURNS)),
        (Op::RePlus, [body]) => (body, rng.usize(1..=TURNS)),
        (Op::ReLoop, [body, Expr::Int(low), Expr::Int(high)]) => {
            (body, count(high).min(count(low) + rng.usize(..=TURNS)))
        }
        (Op::ReLoop, [body, Expr::Int(low)]) => (body, count(low) + rng.usize(..=TURNS)),
        _ => return word.extend((0..rng.usize(..=TURNS)).map(|_| pick(rng, letters))),
    };
    let mut idle = 0;
    for _ in 0..times {
        let before = word.len();
        sample(rng, body, letters, word);
        idle += usize::from(word.len() == before);
        if word.len() >= MAX_SAMPLE || idle > TURNS {
            break;
        }
    }
}

/// The truth of each assertion under `assignment`, unless the evaluator gives up.
pub(crate) fn truths(built: &Built, assignment: &Assignment) -> Option<Vec<bool>> {
    let (model, budget) = (built.model(assignment), Budget::unlimited());
    let mut evaluator = Evaluator::new(&built.terms, &model, &budget);
    let each = || built.assertions.iter().map(|&term| evaluator.holds(term)).collect();
    budget.turn(STEPS, each).ok()?
}
