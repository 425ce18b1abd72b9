//! Which characters the words of an expression hold, and how many of them.
//!
//! Invariant: alphabets and counts over-approximate, so a clash between them proves emptiness.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop, deep};

use crate::arena::Node;
use crate::tuning::COUNTED_CLASSES;
use crate::{Class, Re, Regexes, UNBOUNDED};

/// The least and the most occurrences.
type Count = (u64, u64);

impl Regexes {
    /// A class that holds every character of every word of `re`.
    pub fn alphabet(&mut self, re: Re) -> Class {
        if let Some(&known) = self.alphabets.get(&re) {
            return known;
        }
        let alphabet = deep(|| match self.node(re).clone() {
            Node::Empty | Node::Epsilon => Class::EMPTY,
            Node::Class(class) => class,
            Node::Word(span) => {
                let distinct: FxHashSet<u32> = self.letters(span).iter().copied().collect();
                self.classes.from_ranges(distinct.into_iter().map(|c| (c, c)))
            }
            Node::Concat(head, tail) => self.joint_alphabet(&[head, tail]),
            Node::Union(members) => self.joint_alphabet(&members),
            Node::Inter(members) => members.iter().fold(self.classes.all(), |shared, &member| {
                let next = self.alphabet(member);
                self.classes.and(shared, next)
            }),
            Node::Loop { body: inner, .. }
            | Node::Reach { from: inner, .. }
            | Node::Quotient { re: inner, .. } => self.alphabet(inner),
            Node::State { nfa, .. } => self.nfas[nfa as usize].alphabet,
            Node::Not(_) | Node::Preimage { .. } => self.classes.all(),
        });
        self.alphabets.insert(re, alphabet);
        alphabet
    }

    fn joint_alphabet(&mut self, members: &[Re]) -> Class {
        members.iter().fold(Class::EMPTY, |joint, &member| {
            let next = self.alphabet(member);
            self.classes.or(joint, next)
        })
    }

    /// The characters that `re` accepts as words of one character.
    pub fn single_chars(&mut self, re: Re, budget: &Budget) -> Result<Class, Stop> {
        let mut class = Class::EMPTY;
        for edge in self.edges(re, budget)?.iter() {
            if self.nullable(edge.target) {
                class = self.classes.or(class, edge.class);
            }
        }
        Ok(class)
    }

    /// Bounds on the number of characters from `class` in a word of `re`.
    pub fn occurrences(&mut self, re: Re, class: Class, budget: &Budget) -> Result<Count, Stop> {
        self.count(re, class, &mut FxHashMap::default(), budget)
    }

    fn count(
        &mut self,
        re: Re,
        class: Class,
        known: &mut FxHashMap<Re, Count>,
        budget: &Budget,
    ) -> Result<Count, Stop> {
        if let Some(&count) = known.get(&re) {
            return Ok(count);
        }
        budget.spend(2)?;
        let mut fold =
            |regexes: &mut Self, members: &[Re], start: Count, op: fn(Count, Count) -> Count| {
                let step =
                    |so_far, &m| Ok(op(so_far, deep(|| regexes.count(m, class, known, budget))?));
                members.iter().try_fold(start, step)
            };
        let add = |a: Count, b: Count| (a.0.saturating_add(b.0), a.1.saturating_add(b.1));
        let count = match self.node(re).clone() {
            Node::Class(own) => {
                let shared = self.classes.and(own, class);
                (u64::from(shared == own), u64::from(!shared.is_empty()))
            }
            Node::Word(span) => {
                let word = self.letters(span);
                budget.spend(word.len() / 8)?;
                let count = word.iter().filter(|&&c| self.classes.contains(class, c)).count();
                (count as u64, count as u64)
            }
            Node::Concat(head, tail) => fold(self, &[head, tail], (0, 0), add)?,
            Node::Loop { body, lo, hi } => {
                let once = fold(self, &[body], (0, 0), add)?;
                (once.0.saturating_mul(lo), once.1.saturating_mul(hi))
            }
            Node::Union(members) => {
                fold(self, &members, (u64::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)))?
            }
            Node::Inter(members) => {
                fold(self, &members, (0, UNBOUNDED), |a, b| (a.0.max(b.0), a.1.min(b.1)))?
            }
            _ => (0, self.max_len(re)),
        };
        known.insert(re, count);
        Ok(count)
    }

    /// Whether `re` needs more characters of a class than it allows, or more characters of
    /// disjoint classes than fit in its longest word.
    pub(crate) fn counts_clash(&mut self, re: Re, budget: &Budget) -> Result<bool, Stop> {
        let mut needs = Vec::new();
        for class in self.leaf_classes(re, budget)? {
            let (least, most) = self.occurrences(re, class, budget)?;
            if least > most {
                return Ok(true);
            }
            if least > 0 {
                needs.push((self.classes.size(class), class, least));
            }
        }
        needs.sort_unstable();
        let (mut used, mut total) = (Class::EMPTY, 0u64);
        for (_, class, least) in needs {
            if self.classes.and(used, class).is_empty() {
                used = self.classes.or(used, class);
                total = total.saturating_add(least);
            }
        }
        Ok(total > self.max_len(re))
    }

    /// Some of the classes and letters that are written in `re` outside complements.
    pub(crate) fn leaf_classes(&mut self, re: Re, budget: &Budget) -> Result<Vec<Class>, Stop> {
        let (mut classes, mut stack, mut seen) = (Vec::new(), vec![re], FxHashSet::default());
        let mut note = |class: Class| {
            if classes.len() < COUNTED_CLASSES && !classes.contains(&class) {
                classes.push(class);
            }
        };
        while let Some(next) = stack.pop() {
            budget.spend(2)?;
            match self.node(next).clone() {
                _ if !seen.insert(next) => {}
                Node::Class(class) => note(class),
                Node::Word(span) => {
                    let letters: Vec<u32> =
                        self.letters(span).iter().copied().take(COUNTED_CLASSES).collect();
                    letters.into_iter().for_each(|c| note(self.classes.range(c, c)));
                }
                Node::Concat(head, tail) => stack.extend([tail, head]),
                Node::Loop { body, .. } => stack.push(body),
                Node::Union(members) | Node::Inter(members) => stack.extend(members.iter()),
                _ => {}
            }
        }
        Ok(classes)
    }
}
