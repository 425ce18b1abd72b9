//! The regex engine, loaded with the expressions of one question.
//!
//! The engine's characters, *codes*, stand for letters. A printable ASCII character is a code of its
//! own letter, so the engine's taste for readable witnesses carries over. The other codes go to the
//! other letters, in order. Invariant: every code stands for a letter, so complements are right.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop, Text, deep};
use sigmastar_regex::{Class, Edge, Re, Regexes, UNBOUNDED};

use crate::alphabet::Alphabet;
use crate::expr::{Expr, Kind};
use crate::nfa::Nfa;
use crate::set::Set;

const PRINTABLE: std::ops::RangeInclusive<u32> = 0x20..=0x7E;
/// The engine's alphabet is never smaller.
const MIN_CODES: u32 = 129;

/// Edges, each labelled with a set of letters.
pub(crate) type Edges = Rc<[(Set, Re)]>;

pub(crate) struct Space<'a> {
    pub regexes: Regexes,
    pub alphabet: Alphabet,
    pub budget: &'a Budget,
    letter_of_code: Vec<u32>,
    /// For each letter, its codes and one of them.
    codes: Vec<(Class, u32)>,
    all_covers_marks: bool,
    /// By [`Expr::id`], which stays unique while the expression is kept.
    loaded: FxHashMap<usize, (Expr, Re)>,
    classes: FxHashMap<Set, Class>,
    labels: FxHashMap<Class, Set>,
    chars: FxHashMap<Set, Set>,
    edges: FxHashMap<Re, Edges>,
    branches: FxHashMap<Re, Edges>,
}

/// The distinct sets of `sets` and of `exprs`, in a fixed order.
fn all_sets(exprs: &[&Expr], mut sets: Vec<Set>) -> Vec<Set> {
    let (mut todo, mut seen) = (exprs.to_vec(), FxHashSet::default());
    while let Some(expr) = todo.pop() {
        match expr.kind() {
            Kind::Class(set) => sets.push(set.clone()),
            _ if expr.is_shared() && !seen.insert(expr.id()) => {}
            Kind::Nfa(nfa) => sets.extend(nfa.labels().cloned()),
            _ => todo.extend(expr.children()),
        }
    }
    let mut distinct = FxHashSet::default();
    sets.retain(|set| distinct.insert(set.clone()));
    sets
}

impl<'a> Space<'a> {
    /// A space for `exprs` over the characters of `universe`, whose letters also respect `sets`.
    pub fn new(
        universe: &Set,
        exprs: &[&Expr],
        sets: Vec<Set>,
        budget: &'a Budget,
    ) -> Result<Self, Stop> {
        let alphabet = Alphabet::new(universe, &all_sets(exprs, sets), budget)?;
        let last = alphabet.len() - 1;
        let mut others = (0..=last).filter(|&letter| !PRINTABLE.contains(&alphabet.best(letter)));
        let count = MIN_CODES.max(others.clone().count() as u32 + PRINTABLE.count() as u32);
        let ascii = alphabet.ascii_letters();
        let letter_of = |code| match PRINTABLE.contains(&code) {
            true => ascii[code as usize],
            false => others.next().unwrap_or(last),
        };
        let letter_of_code: Vec<_> = (0..count).map(letter_of).collect();

        let mut regexes = Regexes::new(count - 1);
        let mut codes = vec![(Class::EMPTY, 0); alphabet.len() as usize];
        let mut first = 0;
        for run in letter_of_code.chunk_by(|a, b| a == b) {
            let (entry, end) = (&mut codes[run[0] as usize], first + run.len() as u32);
            let class = regexes.classes.range(first, end - 1);
            *entry = (regexes.classes.or(entry.0, class), first);
            first = end;
        }
        Ok(Self {
            regexes,
            alphabet,
            budget,
            letter_of_code,
            codes,
            all_covers_marks: false,
            loaded: FxHashMap::default(),
            classes: FxHashMap::default(),
            labels: FxHashMap::default(),
            chars: FxHashMap::default(),
            edges: FxHashMap::default(),
            branches: FxHashMap::default(),
        })
    }

    /// From now on "any string" is loaded as the engine's own, which it simplifies well. That one
    /// also holds strings with marks, so it suits expressions that are asked about no mark there.
    pub fn let_all_cover_marks(&mut self) {
        self.all_covers_marks = true;
    }

    fn class_of_letters(&mut self, letters: impl Iterator<Item = u32>) -> Class {
        letters.fold(Class::EMPTY, |all, l| self.regexes.classes.or(all, self.codes[l as usize].0))
    }

    fn class(&mut self, set: &Set) -> Result<Class, Stop> {
        if let Some(&class) = self.classes.get(set) {
            return Ok(class);
        }
        self.budget.spend(self.codes.len() / 4)?;
        let class = self.class_of_letters(self.alphabet.letters(set).chars());
        self.classes.insert(set.clone(), class);
        Ok(class)
    }

    /// One of the expressions that the space was made for.
    pub fn load(&mut self, expr: &Expr) -> Result<Re, Stop> {
        if let Kind::Class(set) = expr.kind() {
            return self.class(set).map(|class| self.regexes.class(class));
        } else if self.all_covers_marks && expr.is_all() {
            return Ok(Re::ALL);
        } else if let Some(&(_, re)) = self.loaded.get(&expr.id()) {
            return Ok(re);
        }
        self.budget.spend(4)?;
        let parts = expr.operands().into_iter().map(|part| deep(|| self.load(part)));
        let parts: Vec<_> = parts.collect::<Result<_, _>>()?;
        let re = match *expr.kind() {
            Kind::Class(_) | Kind::Concat(_) => self.regexes.concat_all(&parts),
            Kind::Union(_) => self.regexes.union(&parts),
            Kind::Inter(_) => self.regexes.inter(&parts),
            Kind::Not(_) => self.regexes.not(parts[0]),
            Kind::Repeat(_, min, max) => {
                self.regexes.repeat(parts[0], min.into(), max.map_or(UNBOUNDED, u64::from))
            }
            Kind::Nfa(ref nfa) => self.load_nfa(nfa)?,
        };
        if expr.is_shared() {
            self.loaded.insert(expr.id(), (expr.clone(), re));
        }
        Ok(re)
    }

    fn load_nfa(&mut self, nfa: &Nfa) -> Result<Re, Stop> {
        let mut theirs = sigmastar_regex::Nfa { initial: vec![0], ..Default::default() };
        for state in &nfa.states {
            self.budget.spend(1 + state.edges.len())?;
            let edges = state.edges.iter().map(|(set, to)| Ok((self.class(set)?, *to as u32)));
            let mut edges: Vec<_> = edges.collect::<Result<_, Stop>>()?;
            edges.retain(|(class, _)| !class.is_empty());
            theirs.edges.push(edges);
            theirs.accepting.push(state.accepts);
        }
        Ok(self.regexes.automaton(theirs))
    }

    /// The words of `min` to `max` of `letters`.
    pub fn strings_over(&mut self, letters: &Set, min: u64, max: Option<u64>) -> Re {
        let class = self.class_of_letters(letters.chars());
        let one = self.regexes.class(class);
        self.regexes.repeat(one, min, max.unwrap_or(UNBOUNDED))
    }

    pub fn all_letters(&self) -> Set {
        Set::range(0, self.alphabet.len() - 1)
    }

    /// The characters of `letters`.
    pub fn chars(&mut self, letters: &Set) -> Set {
        self.chars.entry(letters.clone()).or_insert_with(|| self.alphabet.chars(letters)).clone()
    }

    fn label(&mut self, edges: &[Edge]) -> Edges {
        let labelled = edges.iter().map(|edge| {
            let letters = self.labels.entry(edge.class).or_insert_with(|| {
                let inside =
                    |(_, code): &(Class, u32)| self.regexes.classes.contains(edge.class, *code);
                Set::new(
                    (0..).zip(&self.codes).filter(|(_, codes)| inside(codes)).map(|(l, _)| (l, l)),
                )
            });
            (letters.clone(), edge.target)
        });
        labelled.collect()
    }

    /// The edges of the nondeterministic automaton.
    pub fn edges(&mut self, re: Re) -> Result<Edges, Stop> {
        if !self.edges.contains_key(&re) {
            let edges = self.regexes.edges(re, self.budget)?;
            let edges = self.label(&edges);
            self.edges.insert(re, edges);
        }
        Ok(self.edges[&re].clone())
    }

    /// The edges of the deterministic automaton.
    pub fn branches(&mut self, re: Re) -> Result<Edges, Stop> {
        if !self.branches.contains_key(&re) {
            let branches = self.regexes.branches(re, self.budget)?;
            let branches = self.label(&branches);
            self.branches.insert(re, branches);
        }
        Ok(self.branches[&re].clone())
    }

    pub fn derive(&mut self, re: Re, letter: u32) -> Result<Re, Stop> {
        self.regexes.derive(re, self.codes[letter as usize].1, self.budget)
    }

    pub fn matches(&mut self, re: Re, word: &[u32]) -> Result<bool, Stop> {
        let word: Vec<_> = word.iter().map(|&letter| self.codes[letter as usize].1).collect();
        self.regexes.matches(re, &word, self.budget)
    }

    /// The letters of a word that the engine found.
    pub fn letters(&self, word: &Text) -> Result<Vec<u32>, Stop> {
        Ok(word
            .expand(self.budget)?
            .iter()
            .map(|&code| self.letter_of_code[code as usize])
            .collect())
    }

    /// The automaton with characters for its letters, and one edge between two states.
    pub fn spell_out(&mut self, mut nfa: Nfa) -> Result<Nfa, Stop> {
        for state in &mut nfa.states {
            self.budget.spend(1 + state.edges.len())?;
            state.edges.sort_by_key(|&(_, target)| target);
            let merged = state.edges.chunk_by(|a, b| a.1 == b.1).map(|run| {
                let letters = run.iter().fold(Set::default(), |all, (set, _)| all.union(set));
                (self.chars(&letters), run[0].1)
            });
            state.edges = merged.collect();
        }
        Ok(nfa)
    }
}
