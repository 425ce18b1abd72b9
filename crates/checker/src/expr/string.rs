//! Strings: flat concatenations, their lengths, and the predicates on them.
//!
//! Invariant: a concatenation has two parts or more, none of them empty or a concatenation, and
//! no two constants in a row. The sides of an equation start and end differently.

use sigmastar_base::{IBig, deep};
use sigmastar_formula::{Evaluator, Model, Op, Sort, Terms, Value};

use super::{Args, Exprs, Fun, Id, Node};
use crate::{Checked, Fault};

/// What a string is spelt with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    /// A character.
    Letter(u32),
    /// A string that is neither constant nor a concatenation.
    Atom(Id),
}

impl Symbol {
    /// The character, if it is one.
    pub fn letter(&self) -> Option<u32> {
        if let Symbol::Letter(letter) = *self { Some(letter) } else { None }
    }
}

impl Exprs<'_> {
    /// A constant.
    pub fn word(&self, word: &[u32]) -> Checked<Id> {
        self.charge(word.len())?;
        self.intern(Node::Word(word.into()), Sort::String)
    }

    /// The characters of a constant.
    pub fn as_word(&self, id: Id) -> Option<&[u32]> {
        if let Node::Word(word) = self.node(id) { Some(word) } else { None }
    }

    /// The parts of a string.
    pub fn parts<'a>(&'a self, string: &'a Id) -> &'a [Id] {
        let alone = if *string == Id::EMPTY { &[] } else { std::slice::from_ref(string) };
        self.args(*string, Fun::Concat).unwrap_or(alone)
    }

    /// The symbols of `strings`, one after the other.
    pub fn symbols(&self, strings: &[Id]) -> Checked<Vec<Symbol>> {
        let mut symbols = Vec::new();
        for &part in strings.iter().flat_map(|string| self.parts(string)) {
            let word = self.as_word(part);
            self.charge(word.map_or(0, <[u32]>::len))?;
            self.has_room(symbols.len() + word.map_or(1, <[u32]>::len))?;
            match word {
                Some(word) => symbols.extend(word.iter().map(|&letter| Symbol::Letter(letter))),
                None => symbols.push(Symbol::Atom(part)),
            }
        }
        Ok(symbols)
    }

    /// The string with these symbols.
    pub fn spell(&self, symbols: &[Symbol]) -> Checked<Id> {
        let mut parts = Args::new();
        for run in symbols.chunk_by(|a, b| a.letter().is_some() && b.letter().is_some()) {
            parts.push(match run[0] {
                Symbol::Atom(atom) => atom,
                _ => self.word(&run.iter().filter_map(Symbol::letter).collect::<Vec<_>>())?,
            });
        }
        match parts[..] {
            [] => Ok(Id::EMPTY),
            [only] => Ok(only),
            _ => self.raw(Fun::Concat, &parts),
        }
    }

    /// `str.++`.
    pub fn concat(&self, strings: &[Id]) -> Checked<Id> {
        self.spell(&self.symbols(strings)?)
    }

    /// `str.len`.
    pub fn len(&self, string: Id) -> Checked<Id> {
        self.measure(string, None)
    }

    /// The length of `string`, or the count of the one-character constant `letter` in it.
    pub fn measure(&self, string: Id, letter: Option<Id>) -> Checked<Id> {
        let sought = letter.map(|letter| self.as_word(letter));
        if !matches!(sought, None | Some(Some([_]))) {
            return Err(Fault::Invalid("only a constant of one character can be counted"));
        }
        let (mut terms, mut known) = (Vec::new(), 0);
        for &part in self.parts(&string) {
            match (self.as_word(part), letter) {
                (Some(word), None) => known += word.len(),
                (Some(word), _) => {
                    self.charge(word.len())?;
                    known += word.chunks(1).filter(|&c| Some(Some(c)) == sought).count();
                }
                (None, None) => terms.push((self.raw(Fun::Len, &[part])?, IBig::ONE)),
                (None, Some(c)) => terms.push((self.raw(Fun::Count, &[part, c])?, IBig::ONE)),
            }
        }
        self.combine(&terms, known)
    }

    /// `=`. It is false where two characters clash or the lengths cannot agree, and a bound on the
    /// length where one side is empty.
    pub(super) fn equal(&self, a: Id, b: Id) -> Checked<Id> {
        let (left, right) = (self.symbols(&[a])?, self.symbols(&[b])?);
        let front = left.iter().zip(&right).take_while(|(a, b)| a == b).count();
        let (left, right) = (&left[front..], &right[front..]);
        let back = left.iter().rev().zip(right.iter().rev()).take_while(|(a, b)| a == b).count();
        let (left, right) = (&left[..left.len() - back], &right[..right.len() - back]);
        let clash = |ends| matches!(ends, (Some(&Symbol::Letter(_)), Some(&Symbol::Letter(_))));
        if clash((left.first(), right.first())) || clash((left.last(), right.last())) {
            return Ok(Id::FALSE);
        }
        let (a, b) = (self.spell(left)?, self.spell(right)?);
        let same_length = self.same(self.len(a)?, self.len(b)?)?;
        if same_length == Id::FALSE || left.is_empty() || right.is_empty() {
            return Ok(same_length);
        }
        self.raw(Fun::Equal, &[a.min(b), a.max(b)])
    }

    /// `str.in_re`. Constants at both ends of the string move into a plain regex.
    pub fn member(&self, string: Id, regex: Id) -> Checked<Id> {
        let shape = self.shape(regex);
        match self.app(regex) {
            _ if regex == Id::NONE || regex == Id::ALL => return Ok((regex == Id::ALL).into()),
            Some((Fun::ToRe, &[other])) => return self.equal(string, other),
            Some((Fun::Comp, &[inner])) => return Ok(!deep(|| self.member(string, inner))?),
            _ if shape.word => return self.equal(string, self.only_word(regex)?),
            _ if !shape.plain => return self.raw(Fun::Member, &[string, regex]),
            _ => {}
        }
        match *self.parts(&string) {
            [] => Ok(shape.nullable.into()),
            [first, ref rest @ ..] if self.as_word(first).is_some() => {
                let regex = self.after_word(regex, self.as_word(first).unwrap_or_default())?;
                self.member(self.concat(rest)?, regex)
            }
            [ref rest @ .., last] if self.as_word(last).is_some() => {
                self.member(self.concat(rest)?, self.quotient(regex, last)?)
            }
            _ => self.raw(Fun::Member, &[string, regex]),
        }
    }

    /// `str.contains`. With a constant on either side, it is a membership.
    pub fn contains(&self, haystack: Id, needle: Id) -> Checked<Id> {
        let (outer, inner) = (self.symbols(&[haystack])?, self.symbols(&[needle])?);
        for start in 0..=outer.len() {
            let alike = outer[start..].iter().zip(&inner).take_while(|(a, b)| a == b).count();
            self.charge(alike)?;
            if alike == inner.len() {
                return Ok(Id::TRUE);
            }
        }
        match (self.as_word(haystack), self.as_word(needle)) {
            (Some(_), Some(_)) => Ok(Id::FALSE),
            (None, Some(_)) => {
                self.member(haystack, self.cats(&[Id::ALL, self.to_re(needle)?, Id::ALL])?)
            }
            (Some(word), None) => self.member(needle, self.union(&self.prefixes(word)?)?),
            (None, None) => self.raw(Fun::Contains, &[haystack, needle]),
        }
    }

    /// Any other function on strings: its value if the arguments are constant.
    pub(super) fn string_function(&self, fun: Fun, args: &[Id]) -> Checked<Id> {
        let is_constant = |&arg: &Id| {
            matches!(self.node(arg), Node::Word(_))
                || self.as_int(arg).is_some()
                || self.shape(arg).plain
        };
        let is = |id: Id, value: i32| self.as_int(id) == Some(&value.into());
        match (fun, args) {
            (Fun::Take, &[_, n]) if is(n, 0) => Ok(Id::EMPTY),
            (Fun::Drop, &[s, n]) if is(n, 0) => Ok(s),
            (Fun::Take, &[s, n]) if n == self.len(s)? => Ok(s),
            (Fun::Drop, &[s, n]) if n == self.len(s)? => Ok(Id::EMPTY),
            _ if args.iter().all(is_constant) => self.constant(fun, args),
            _ => self.raw(fun, args),
        }
    }

    fn constant(&self, fun: Fun, args: &[Id]) -> Checked<Id> {
        let word = |index: usize| self.as_word(args[index]).unwrap_or_default();
        let cut = |at: usize| word(0).split_at(at.min(word(0).len()));
        let op = match fun {
            Fun::Take | Fun::Drop => {
                let count = self.as_int(args[1]).filter(|&count| *count > IBig::ZERO);
                let (taken, left) = cut(count.map_or(0, |n| n.try_into().unwrap_or(usize::MAX)));
                return self.word(if fun == Fun::Take { taken } else { left });
            }
            Fun::Before | Fun::After => {
                let at = self.constant(Fun::IndexOf, &[args[0], args[1], self.int(0)?])?;
                let at = self.as_int(at).and_then(|at| at.try_into().ok()).unwrap_or(word(0).len());
                let (before, after) = (cut(at).0, cut(at + word(1).len()).1);
                return self.word(if fun == Fun::Before { before } else { after });
            }
            Fun::Mismatch => {
                self.charge(word(0).len())?;
                return self.int(word(0).iter().zip(word(1)).take_while(|(a, b)| a == b).count());
            }
            Fun::Value(2) => {
                self.charge(word(0).len())?;
                let digits = word(0).iter().map(|c| ["0", "1"].get(c.wrapping_sub(48) as usize));
                let digits = digits.map(|digit| digit.copied()).collect::<Option<String>>();
                let value = digits.map(|digits| IBig::from_str_radix(&digits, 2));
                return self.int(value.map_or(IBig::NEG_ONE, Result::unwrap_or_default));
            }
            Fun::ReplaceRe | Fun::ReplaceReAll => {
                return self.replace_matches(word(0), args[1], args[2], fun == Fun::ReplaceReAll);
            }
            Fun::Less => Op::StrLt,
            Fun::Code => Op::ToCode,
            Fun::Value(_) => Op::ToInt,
            Fun::IndexOf => Op::IndexOf,
            Fun::Substr => Op::Substr,
            Fun::Replace => Op::Replace,
            Fun::ReplaceAll => Op::ReplaceAll,
            Fun::FromInt => Op::FromInt,
            Fun::FromCode => Op::FromCode,
            _ => return Err(Fault::Invalid("not a function on strings")),
        };
        self.evaluate(op, args)
    }

    fn evaluate(&self, op: Op, args: &[Id]) -> Checked<Id> {
        let (mut terms, model) = (Terms::new(), Model::default());
        let constant = |&arg: &Id| match self.as_int(arg) {
            Some(value) => terms.int(value.clone()),
            None => terms.string(self.as_word(arg).unwrap_or_default()),
        };
        let args: Vec<_> = args.iter().map(constant).collect();
        let term = terms.app(op, &args).map_err(|_| Fault::Invalid("ill-sorted"))?;
        self.charge(terms.size())?;
        match Evaluator::new(&terms, &model, self.budget).eval(term)? {
            Value::Bool(value) => Ok(value.into()),
            Value::Int(value) => self.int(value),
            Value::String(text) => self.word(&text.expand(self.budget)?),
            _ => Err(Fault::Invalid("ill-sorted")),
        }
    }

    /// Replaces the leftmost shortest match, or each non-empty one in turn.
    fn replace_matches(&self, word: &[u32], regex: Id, with: Id, all: bool) -> Checked<Id> {
        if !all && self.shape(regex).nullable {
            return self.concat(&[with, self.word(word)?]);
        }
        let (mut pieces, mut copied, mut start) = (Vec::new(), 0, 0);
        while start < word.len() && (all || pieces.is_empty()) {
            let (mut state, mut end) = (self.after_word(regex, &word[start..=start])?, start + 1);
            while end < word.len() && state != Id::NONE && !self.shape(state).nullable {
                (state, end) = (self.after_word(state, &word[end..=end])?, end + 1);
            }
            if self.shape(state).nullable {
                pieces.extend([self.word(&word[copied..start])?, with]);
                copied = end;
            }
            start = copied.max(start + 1);
        }
        pieces.push(self.word(&word[copied..])?);
        self.concat(&pieces)
    }
}
