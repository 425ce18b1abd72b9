//! Regular languages and membership.
//!
//! Invariant: a language that mentions no variable is one `Language` node, compiled by the regex
//! engine. Membership in any other is taken apart as far as Boolean structure goes.

use sigmastar_arith::Linear;
use sigmastar_base::{Stop, deep};
use sigmastar_formula::Sort;
use sigmastar_regex::{Parts, Re, UNBOUNDED};
use smallvec::SmallVec;

use super::{Args, Exprs, Fun, Id, Node};

impl Exprs<'_> {
    pub fn language(&mut self, re: Re) -> Id {
        self.intern(Node::Language(re), Sort::RegLan)
    }

    pub fn as_language(&self, id: Id) -> Option<Re> {
        match *self.node(id) {
            Node::Language(re) => Some(re),
            _ => None,
        }
    }

    /// The one string of a language that is written as one.
    pub fn as_singleton(&mut self, language: Id) -> Option<Id> {
        if let Some([string]) = self.args(language, Fun::ToRe) {
            return Some(string);
        }
        let word = self.regexes.as_word(self.as_language(language)?)?;
        Some(self.word(&word))
    }

    /// Applies one of the functions whose result is a language.
    pub fn regex(&mut self, fun: Fun, args: &[Id]) -> Id {
        match self.compile(fun, args) {
            Some(re) => self.language(re),
            None => self.raw(fun, args),
        }
    }

    fn compile(&mut self, fun: Fun, args: &[Id]) -> Option<Re> {
        if fun == Fun::ToRe {
            let word = self.as_word(args[0])?.clone();
            return Some(self.regexes.word(&word));
        }
        if fun == Fun::Range {
            return Some(match (&self.as_word(args[0])?[..], &self.as_word(args[1])?[..]) {
                (&[lo], &[hi]) => self.regexes.range(lo, hi),
                _ => Re::EMPTY,
            });
        }
        let members: Option<SmallVec<[Re; 8]>> =
            args.iter().map(|&arg| self.as_language(arg)).collect();
        let members = members?;
        Some(match fun {
            Fun::ReConcat => self.regexes.concat_all(&members),
            Fun::ReUnion => self.regexes.union(&members),
            Fun::ReInter => self.regexes.inter(&members),
            Fun::ReNot => self.regexes.not(members[0]),
            Fun::ReLoop(lo, hi) => self.regexes.repeat(members[0], lo, hi),
            _ => return None,
        })
    }

    /// The prefixes, suffixes or factors of `word`.
    pub fn parts_of(&mut self, word: &[u32], parts: Parts) -> Result<Re, Stop> {
        let key = (self.word(word), parts);
        if let Some(&known) = self.word_parts.get(&key) {
            return Ok(known);
        }
        let re = self.regexes.parts_of(word, parts, self.budget)?;
        self.word_parts.insert(key, re);
        Ok(re)
    }

    /// The prefixes of `period` repeated for ever, or if `mirrored` its suffixes.
    pub fn periodic(&mut self, period: &[u32], mirrored: bool) -> Result<Re, Stop> {
        let part =
            self.parts_of(period, if mirrored { Parts::Suffixes } else { Parts::Prefixes })?;
        let once = self.regexes.word(period);
        let whole = self.regexes.star(once);
        Ok(self.regexes.concat_all(&if mirrored { [part, whole] } else { [whole, part] }))
    }

    pub fn member_of(&mut self, string: Id, re: Re) -> Id {
        if let Some(word) = self.as_word(string).cloned()
            && let Ok(accepted) = self.regexes.matches(re, &word, self.budget)
        {
            return accepted.into();
        }
        if re == Re::EMPTY || re == Re::ALL {
            return Id::from(re == Re::ALL);
        }
        if let Some(word) = self.regexes.as_word(re) {
            let word = self.word(&word);
            return self.equal(string, word);
        }
        // Letters are a matter of each part, and a count is one of arithmetic.
        let parts = self.parts(string);
        if parts.iter().filter(|&&part| self.as_word(part).is_none()).nth(1).is_some()
            && let Some((letter, [min, step, max])) = self.regexes.as_counted(re)
        {
            let (letters, len) = (self.regexes.star(letter), self.len(string));
            let mut all: Args = parts.iter().map(|&part| self.member_of(part, letters)).collect();
            let residue = self.remainder(&len, Linear::constant(step));
            all.extend([self.at_least(&len, min), self.is_zero(residue)]);
            all.extend((max != UNBOUNDED).then(|| self.at_most(&len, max)));
            return self.and(&all);
        }
        let language = self.language(re);
        self.raw(Fun::Member, &[string, language])
    }

    pub fn member(&mut self, string: Id, language: Id) -> Id {
        if let Some(re) = self.as_language(language) {
            return self.member_of(string, re);
        }
        let simpler = self
            .budget
            .spend(8)
            .ok()
            .and_then(|()| deep(|| self.open_membership(string, language)));
        simpler.unwrap_or_else(|| self.raw(Fun::Member, &[string, language]))
    }

    /// Membership in a language with variables, through its topmost operator.
    fn open_membership(&mut self, string: Id, language: Id) -> Option<Id> {
        let (fun, args) = (self.app(language)?.0, self.children(language));
        let all = self.language(Re::ALL);
        let each = |exprs: &mut Self, languages: &[Id]| -> Args {
            languages.iter().map(|&language| exprs.member(string, language)).collect()
        };
        Some(match (fun, &args[..]) {
            (Fun::ToRe, &[other]) => self.equal(string, other),
            (Fun::ReUnion | Fun::ReInter | Fun::ReNot, _) => {
                let members = each(self, &args);
                match fun {
                    Fun::ReUnion => self.or(&members),
                    Fun::ReInter => self.and(&members),
                    _ => self.not(members[0]),
                }
            }
            (Fun::Ite, &[condition, ref branches @ ..]) => {
                let members = each(self, branches);
                self.ite(condition, members[0], members[1])
            }
            (Fun::Range, &[lo, hi]) => {
                let [lo, code, hi] = [lo, string, hi].map(|string| self.code(string));
                let ordered =
                    [self.le(&Linear::default(), &lo), self.le(&lo, &code), self.le(&code, &hi)];
                self.and(&ordered)
            }
            // Strings in a row, with anything before them, after them, or both.
            (Fun::ReConcat, _) => {
                let (open_start, open_end) = (args[0] == all, args[args.len() - 1] == all);
                let middle = &args[usize::from(open_start)..args.len() - usize::from(open_end)];
                let strings: Option<Args> =
                    middle.iter().map(|&part| self.as_singleton(part)).collect();
                let middle = self.concat(&strings?);
                match (open_start, open_end) {
                    (false, false) => self.equal(string, middle),
                    (true, true) => self.contains(string, middle),
                    _ => self.affix_of(middle, string, open_start),
                }
            }
            _ => return None,
        })
    }

    pub fn same_language(&mut self, a: Id, b: Id) -> Id {
        if let (Some(left), Some(right)) = (self.as_language(a), self.as_language(b)) {
            let sides =
                [self.regexes.difference(left, right), self.regexes.difference(right, left)];
            let differing = self.regexes.union(&sides);
            if let Ok(same) = self.regexes.is_empty(differing, self.budget) {
                return same.into();
            }
        }
        if a == b { Id::TRUE } else { self.raw(Fun::SameLanguage, &[a.min(b), a.max(b)]) }
    }
}
