//! Tries to get a certificate accepted for a query that has a model.
//!
//! A refuted query is changed a little, until the solver finds a model, which the evaluator
//! confirms. Then every certificate for it must be refused.

use fastrand::Rng;
use sigmastar_base::{IBig, deep};
use sigmastar_certify::Query;
use sigmastar_checker::check;
use sigmastar_formula::{Node, Op, Term, Terms};
use sigmastar_solver::{Answer, Solver};

use crate::Limits;
use crate::certificate::{certify, read};

/// The changes tried on one query.
const CHANGES: usize = 6;
/// The alterations of the certificate tried on each change that has a model.
const ALTERATIONS: usize = 4;

/// The attempts that were refused, and those that were not.
#[derive(Debug, Default)]
pub struct Tampering {
    /// The certificate, for the query with one assertion weakened.
    pub weakened: u64,
    /// The certificate, for the query with one constant changed.
    pub changed: u64,
    /// For such a query, the certificate with the line altered at which it was refused.
    pub altered: u64,
    /// For such a query, a new search for a certificate.
    pub searched: u64,
    /// Each certificate that was accepted, and the message of each panic.
    pub faults: Vec<String>,
}

impl Tampering {
    /// How many certificates the checker was given.
    pub fn attempts(&self) -> u64 {
        self.weakened + self.changed + self.altered
    }

    /// Makes attempts on the assertions of `script`, if they have a certificate.
    pub fn attack(&mut self, script: &[u8], limits: &Limits, seed: u64) {
        let Some(mut script) = read(script).filter(|s| !s.assertions().is_empty()) else { return };
        let (assertions, mut rng) = (script.assertions().to_vec(), Rng::with_seed(seed));
        let solve = |terms: &Terms, formulas: &[Term]| {
            limits.run(|budget| Solver::default().check(terms, formulas, budget))
        };
        if !matches!(solve(&script.terms, &assertions), Ok(Answer::Unsat)) {
            return;
        }
        let query = Query { script: &script, formulas: &assertions };
        let Ok(Ok(certificate)) = limits.run(|budget| certify(query, budget)) else { return };
        let mut tried = Vec::new();
        for _ in 0..CHANGES {
            let (mut formulas, index) = (assertions.clone(), rng.usize(..assertions.len()));
            let weakens = rng.u8(..3) == 0;
            let change = if weakens { weaken } else { change_constant };
            formulas[index] = change(&mut script.terms, formulas[index], &mut rng);
            if tried.contains(&(index, formulas[index])) {
                continue;
            }
            tried.push((index, formulas[index]));
            if matches!(solve(&script.terms, &formulas), Ok(Answer::Sat(_))) {
                *if weakens { &mut self.weakened } else { &mut self.changed } += 1;
                self.offer(
                    Query { script: &script, formulas: &formulas },
                    &certificate,
                    limits,
                    &mut rng,
                );
            }
        }
    }

    fn offer(&mut self, query: Query, certificate: &str, limits: &Limits, rng: &mut Rng) {
        let (mut text, mut best) = (certificate.to_owned(), (0, certificate.to_owned()));
        for round in 0..=ALTERATIONS {
            self.altered += u64::from(round > 0);
            match limits.run(|budget| check(query, text.as_bytes(), budget)) {
                Ok(Err(refusal)) if refusal.line > best.0 => best = (refusal.line, text),
                Ok(Err(_)) => {}
                Ok(Ok(())) => return self.faults.push(text),
                Err(panic) => return self.faults.push(format!("; panic: {panic}\n{text}")),
            }
            text = alter(&best.1, best.0 - 1, rng);
        }
        self.searched += 1;
        let brief = Limits { steps: limits.steps / 8, ..limits.clone() };
        match brief.run(|budget| certify(query, budget)) {
            Ok(Err(sigmastar_certify::Failure::Rejected(refusal))) => {
                self.faults.push(refusal.to_string())
            }
            Ok(Err(_)) => {}
            Ok(Ok(text)) | Err(text) => self.faults.push(text),
        }
    }
}

/// `formula` without one of its conjuncts.
fn weaken(terms: &mut Terms, formula: Term, rng: &mut Rng) -> Term {
    let Node::App(Op::And, members) = terms.node(formula) else { return terms.bool(true) };
    let (mut members, index) = (members.to_vec(), rng.usize(..members.len()));
    members[index] = deep(|| weaken(terms, members[index], rng));
    terms.app(Op::And, &members).unwrap_or(formula)
}

/// `term` with one occurrence of a constant changed a little, if the way down leads to one.
fn change_constant(terms: &mut Terms, term: Term, rng: &mut Rng) -> Term {
    match terms.node(term) {
        Node::Bool(value) => terms.bool(!value),
        Node::Int(value) => terms.int(value + IBig::from(if rng.bool() { 1 } else { -1 })),
        Node::String(word) => {
            let (mut word, at) = (word.to_vec(), rng.usize(..=word.len()));
            match (word.get(at).copied(), rng.bool()) {
                (Some(letter), true) => word[at] = letter ^ rng.u32(1..4),
                (Some(_), false) => _ = word.remove(at),
                (None, _) => word.push(word.first().copied().unwrap_or(u32::from(b'a'))),
            }
            terms.string(&word)
        }
        Node::App(op, args) if !args.is_empty() => {
            let (mut args, index) = (args.to_vec(), rng.usize(..args.len()));
            args[index] = deep(|| change_constant(terms, args[index], rng));
            terms.app(op, &args).unwrap_or(term)
        }
        _ => term,
    }
}

/// `certificate` with one word dropped, negated or replaced, in the line `near` or shortly before.
fn alter(certificate: &str, near: usize, rng: &mut Rng) -> String {
    let mut lines: Vec<String> =
        certificate.lines().map(|line| line.replace('(', "( ").replace(')', " )")).collect();
    let at = near.min(lines.len() - 2).saturating_sub(rng.usize(..3) * rng.usize(..3)).max(1);
    let is_argument = |word: &&str| !matches!(*word, "(" | ")" | "" | "let" | "step");
    let donor = lines[rng.usize(..=at)].clone();
    let donated = rng.choice(Vec::from_iter(donor.split(' ').filter(is_argument))).unwrap_or("0");
    let mut words: Vec<String> = lines[at].split(' ').map(String::from).collect();
    let places = (3..words.len()).filter(|&index| is_argument(&&*words[index]));
    if let Some(place) = rng.choice(Vec::from_iter(places)) {
        let old = &words[place];
        words[place] = match (rng.u8(..4), old.parse::<i64>()) {
            (0, _) => String::new(),
            (1 | 2, Ok(number)) => {
                number.saturating_add(if rng.bool() { 1 } else { -1 }).to_string()
            }
            (1, _) => old.strip_prefix('~').map_or(format!("~{old}"), String::from),
            _ => donated.to_owned(),
        };
    }
    lines[at] = words.join(" ");
    lines.join("\n").replace("( ", "(").replace(" )", ")")
}
