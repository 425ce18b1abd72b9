//! Words, concatenation, length and replacement.
//!
//! Invariant: the length of every string expression is a sum, and a new `Len` atom is made only
//! where the arguments do not determine it.

use std::sync::Arc;

use sigmastar_arith::Linear;
use sigmastar_base::{MAX_SMT_CHAR, deep};
use sigmastar_formula::Sort;
use sigmastar_regex::{Re, Replacement};

use super::{Args, Exprs, Fun, Id, Node, total};

/// A longer concatenation is named rather than copied into another, and a longer word is not
/// joined with its neighbours. Otherwise sharing could expand exponentially.
const MAX_INLINED_PARTS: usize = 128;
const MAX_JOINED_WORD: usize = 1 << 22;

/// A string of more characters and variables than this is too long for the search to write out.
const MAX_WRITTEN: u64 = 1 << 28;

/// The offset of the first occurrence of `needle`.
pub fn find<T: PartialEq>(haystack: &[T], needle: &[T]) -> Option<usize> {
    if needle.is_empty() || needle.len() > haystack.len() {
        return needle.is_empty().then_some(0);
    }
    occurrences(haystack, needle).next()
}

/// The offsets of all occurrences of the non-empty `needle`, by Knuth, Morris and Pratt.
pub fn occurrences<T: PartialEq>(haystack: &[T], needle: &[T]) -> impl Iterator<Item = usize> {
    let mut borders = vec![0; needle.len()];
    let advance = move |borders: &[usize], mut matched: usize, next: &T| {
        while matched > 0 && needle.get(matched) != Some(next) {
            matched = borders[matched - 1];
        }
        matched + usize::from(needle[matched] == *next)
    };
    for index in 1..needle.len() {
        borders[index] = advance(&borders, borders[index - 1], &needle[index]);
    }
    let mut matched = 0;
    haystack.iter().zip(1..).filter_map(move |(next, end)| {
        matched = advance(&borders, matched, next);
        (matched == needle.len()).then(|| end - matched)
    })
}

impl Exprs<'_> {
    pub fn word(&mut self, word: &[u32]) -> Id {
        self.intern(Node::Word(word.into()), Sort::String)
    }

    pub fn as_word(&self, id: Id) -> Option<&Arc<[u32]>> {
        match self.node(id) {
            Node::Word(word) => Some(word),
            _ => None,
        }
    }

    /// The non-empty parts whose concatenation `id` is.
    pub fn parts(&self, id: Id) -> Args {
        match self.app(id) {
            Some((Fun::Concat, parts)) => parts.into(),
            _ if id == Id::EPSILON => Args::new(),
            _ => Args::from_slice(&[id]),
        }
    }

    pub fn concat(&mut self, strings: &[Id]) -> Id {
        let strings: Args = strings.iter().copied().filter(|&id| id != Id::EPSILON).collect();
        if let [only] = strings[..] {
            return only;
        }
        let (mut flat, mut letters) = (Args::new(), Vec::new());
        for id in strings {
            let mut parts = self.parts(id);
            if parts.len() > MAX_INLINED_PARTS {
                parts = Args::from_slice(&[self.name(id)]);
            }
            for part in parts {
                match self.as_word(part) {
                    Some(word) if letters.len() + word.len() <= MAX_JOINED_WORD => {
                        letters.extend_from_slice(word)
                    }
                    _ => {
                        self.flush(&mut letters, &mut flat);
                        flat.push(part);
                    }
                }
            }
        }
        self.flush(&mut letters, &mut flat);
        match flat[..] {
            [] => Id::EPSILON,
            [only] => only,
            _ => self.raw(Fun::Concat, &flat),
        }
    }

    fn flush(&mut self, letters: &mut Vec<u32>, parts: &mut Args) {
        if !letters.is_empty() {
            // Only counts the work: the caller's next poll reports a limit.
            let _ = self.budget.spend(letters.len() / 8);
            parts.push(self.word(letters));
            letters.clear();
        }
    }

    /// `string` as a single part.
    pub fn name(&mut self, string: Id) -> Id {
        if !matches!(self.app(string), Some((Fun::Concat, _))) {
            return string;
        }
        let name = self.raw(Fun::Name, &[string]);
        self.written_sizes.insert(name, self.written_size(string));
        name
    }

    /// The number of characters and variables in `string` once its names are expanded.
    fn written_size(&self, string: Id) -> u64 {
        let size = |part: &Id| match self.as_word(*part) {
            Some(word) => word.len() as u64,
            None => self.written_sizes.get(part).copied().unwrap_or(1),
        };
        self.parts(string).iter().map(size).fold(0, u64::saturating_add)
    }

    /// Whether sharing has made `string` too long to write out.
    pub fn is_vast(&self, string: Id) -> bool {
        self.written_size(string) > MAX_WRITTEN
    }

    pub fn len(&mut self, string: Id) -> Linear {
        if let Some(word) = self.as_word(string) {
            return Linear::constant(word.len());
        }
        if let Some(known) = self.lens.get(&string) {
            return known.clone();
        }
        let len = deep(|| self.derive_len(string));
        self.lens.insert(string, len.clone());
        len
    }

    fn derive_len(&mut self, string: Id) -> Linear {
        let (fun, args) = (self.app(string).map(|app| app.0), self.children(string));
        let len = match (fun, &args[..]) {
            (Some(Fun::Concat), _) => {
                return total(&args.iter().map(|&part| self.len(part)).collect::<Vec<_>>());
            }
            (Some(Fun::Prefix | Fun::Suffix), &[_, count])
                if self.entails_le(&Linear::default(), &self.linear(count)) =>
            {
                return self.linear(count);
            }
            (Some(Fun::Ite), &[condition, then, otherwise]) => {
                let (then, otherwise) = (self.len(then), self.len(otherwise));
                self.ite_sum(condition, then, otherwise)
            }
            (Some(Fun::Substr), &[whole, offset, count]) => self.substr_len(whole, offset, count),
            (Some(Fun::FromCode), &[code]) => {
                let valid = self.between(&self.linear(code), 0, MAX_SMT_CHAR);
                self.ite_sum(valid, Linear::constant(1), Linear::default())
            }
            _ => self.raw(Fun::Len, &[string]).as_sum(),
        };
        self.note_natural(&len);
        len
    }

    /// `str.replace_re`, or `str.replace_re_all`.
    pub fn replace(&mut self, input: Id, pattern: Id, with: Id, all: bool) -> Id {
        let rule = self.replacement(pattern, with, all);
        if let (Some(rule), Some(word)) = (&rule, self.as_word(input).cloned())
            && let Ok(output) = self.regexes.replace(rule, &word, self.budget)
        {
            return self.word(&output);
        }
        let language = self.as_language(pattern);
        // A first match that is empty lies at the very start.
        if !all && language.is_some_and(|re| self.regexes.nullable(re)) {
            return self.concat(&[with, input]);
        }
        if matches!(language, Some(Re::EMPTY | Re::EPSILON)) || (all && input == Id::EPSILON) {
            return input;
        }
        // Single characters are replaced part by part.
        let parts = self.parts(input);
        if all && parts.len() > 1 && language.is_some_and(|re| self.regexes.max_len(re) == 1) {
            let parts: Args =
                parts.iter().map(|&part| self.replace(part, pattern, with, all)).collect();
            return self.concat(&parts);
        }
        match self.as_singleton(pattern) {
            Some(needle) if needle == with => input,
            Some(needle) if !all && rule.is_none() => self.replace_once(input, needle, with, None),
            _ => self.raw(Fun::Replace { all }, &[input, pattern, with]),
        }
    }

    /// The transducer of a replacement whose pattern and substitute are constant.
    pub fn replacement(&self, pattern: Id, with: Id, all: bool) -> Option<Replacement> {
        Some(Replacement {
            pattern: self.as_language(pattern)?,
            with: self.as_word(with)?.clone(),
            all,
        })
    }

    /// Replaces the first `needle`. What follows it stays, unless `rest` takes its place.
    pub fn replace_once(&mut self, input: Id, needle: Id, with: Id, rest: Option<Id>) -> Id {
        let found = self.contains(input, needle);
        let rest = rest.unwrap_or_else(|| self.after(input, needle));
        let parts = [self.before(input, needle), with, rest];
        let replaced = self.concat(&parts);
        self.ite(found, replaced, input)
    }
}
