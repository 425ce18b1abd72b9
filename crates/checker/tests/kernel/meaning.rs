//! The value of a term in normal form. SMT-LIB's functions go to the evaluator; the others, and
//! membership, are computed from their definitions.

use sigmastar_base::{Budget, IBig};
use sigmastar_checker::{Exprs, Fun, Id, Node};
use sigmastar_formula::{Evaluator, Model, Op, Terms, Value};

/// Languages are compared on these words only, so only a difference is certain.
pub const SAMPLES: [&str; 12] =
    ["", "a", "b", "0", "1", "aa", "ab", "ba", "bb", "10", "aab", "abab"];

pub fn letters(text: &str) -> Vec<u32> {
    text.chars().map(u32::from).collect()
}

pub struct Meaning<'a> {
    pub exprs: &'a Exprs<'a>,
    pub model: &'a Model,
}

impl Meaning<'_> {
    pub fn holds(&self, formula: Id) -> bool {
        self.value(formula) == Value::Bool(true)
    }

    fn int(&self, term: Id) -> IBig {
        let Value::Int(value) = self.value(term) else { panic!("not an integer") };
        value
    }

    fn word(&self, term: Id) -> Vec<u32> {
        let Value::String(text) = self.value(term) else { panic!("not a string") };
        text.chars().collect()
    }

    pub fn value(&self, term: Id) -> Value {
        let string = |word: &[u32]| Value::String(word.into());
        let (fun, args) = match self.exprs.node(term) {
            _ if term.is_negated() => return Value::Bool(!self.holds(!term)),
            Node::True => return Value::Bool(true),
            Node::Var(var) => return self.model.get(*var).expect("it is assigned").clone(),
            Node::Word(word) => return string(word),
            Node::Sum(sum) => {
                let terms = sum.terms.iter().map(|(atom, factor)| self.int(*atom) * factor);
                return Value::Int(terms.sum::<IBig>() + &sum.offset);
            }
            Node::Class(_) => panic!("a regex has no value"),
            Node::App(fun, args) => (*fun, args),
        };
        let word = |index: usize| self.word(args[index]);
        let op = match fun {
            Fun::Ite => return self.value(args[if self.holds(args[0]) { 1 } else { 2 }]),
            Fun::AtMostZero => return Value::Bool(self.int(args[0]) <= IBig::ZERO),
            Fun::Member => return Value::Bool(self.matches(args[1], &word(0))),
            Fun::SameLanguage => {
                let agree = |w: &[u32]| self.matches(args[0], w) == self.matches(args[1], w);
                return Value::Bool(SAMPLES.iter().all(|sample| agree(&letters(sample))));
            }
            Fun::Count => {
                return Value::Int(word(0).iter().filter(|&&c| [c] == *word(1)).count().into());
            }
            Fun::Mismatch => {
                return Value::Int(
                    word(0).into_iter().zip(word(1)).take_while(|(a, b)| a == b).count().into(),
                );
            }
            Fun::Value(2) => {
                let digit =
                    |n: i64, &c: &u32| matches!(c, 48 | 49).then(|| 2 * n + i64::from(c - 48));
                return Value::Int(word(0).iter().try_fold(0, digit).unwrap_or(-1).into());
            }
            Fun::Take | Fun::Drop => {
                let count = self.int(args[1]).clamp(IBig::ZERO, word(0).len().into());
                let count = usize::try_from(count).unwrap();
                let whole = word(0);
                return string(if fun == Fun::Take { &whole[..count] } else { &whole[count..] });
            }
            Fun::Before | Fun::After => {
                let (s, p) = (word(0), word(1));
                let at = (0..=s.len()).find(|&at| s[at..].starts_with(&p));
                let (before, after) =
                    at.map_or((&s[..], &[][..]), |at| (&s[..at], &s[at + p.len()..]));
                return string(if fun == Fun::Before { before } else { after });
            }
            Fun::ReplaceRe | Fun::ReplaceReAll => {
                return string(&self.replace(
                    &word(0),
                    args[1],
                    &word(2),
                    fun == Fun::ReplaceReAll,
                ));
            }
            Fun::And => Op::And,
            Fun::Iff | Fun::Equal => Op::Eq,
            Fun::Contains => Op::Contains,
            Fun::Less => Op::StrLt,
            Fun::Len => Op::Len,
            Fun::Mul => Op::Mul,
            Fun::Div => Op::Div,
            Fun::Mod => Op::Mod,
            Fun::Code => Op::ToCode,
            Fun::Value(_) => Op::ToInt,
            Fun::IndexOf => Op::IndexOf,
            Fun::Concat => Op::Concat,
            Fun::Substr => Op::Substr,
            Fun::Replace => Op::Replace,
            Fun::ReplaceAll => Op::ReplaceAll,
            Fun::FromInt => Op::FromInt,
            Fun::FromCode => Op::FromCode,
            _ => panic!("a regex has no value"),
        };
        let mut terms = Terms::new();
        let constant = |&arg: &Id| match self.value(arg) {
            Value::Bool(value) => terms.bool(value),
            Value::Int(value) => terms.int(value),
            Value::String(text) => terms.string(&text.chars().collect::<Vec<_>>()),
            _ => unreachable!(),
        };
        let constants: Vec<_> = args.iter().map(constant).collect();
        let term = terms.app(op, &constants).unwrap();
        Evaluator::new(&terms, self.model, &Budget::unlimited()).eval(term).unwrap()
    }

    fn replace(&self, word: &[u32], regex: Id, with: &[u32], all: bool) -> Vec<u32> {
        let spans =
            (0..=word.len()).flat_map(|i| (i + usize::from(all)..=word.len()).map(move |j| (i, j)));
        match spans.into_iter().find(|&(i, j)| self.matches(regex, &word[i..j])) {
            None => word.to_vec(),
            Some((i, j)) if all => {
                [&word[..i], with, &self.replace(&word[j..], regex, with, all)].concat()
            }
            Some((i, j)) => [&word[..i], with, &word[j..]].concat(),
        }
    }

    fn repeats(&self, body: Id, lo: u64, hi: u64, word: &[u32]) -> bool {
        if word.is_empty() {
            return lo == 0 || self.matches(body, word);
        }
        let rest = |at: usize| self.repeats(body, lo.saturating_sub(1), hi - 1, &word[at..]);
        hi > 0 && (1..=word.len()).any(|at| self.matches(body, &word[..at]) && rest(at))
    }

    pub fn matches(&self, regex: Id, word: &[u32]) -> bool {
        if let Node::Class(ranges) = self.exprs.node(regex) {
            return matches!(word, [c] if ranges.iter().any(|(lo, hi)| lo <= c && c <= hi));
        }
        match self.exprs.app(regex).expect("no regex is a variable") {
            (Fun::Ite, &[c, a, b]) => self.matches(if self.holds(c) { a } else { b }, word),
            (Fun::ToRe, &[string]) => self.word(string) == word,
            (Fun::Range, &[lo, hi]) => {
                matches!((&self.word(lo)[..], word, &self.word(hi)[..]), ([lo], [c], [hi]) if lo <= c && c <= hi)
            }
            (Fun::Cat, []) => word.is_empty(),
            (Fun::Cat, &[head, tail]) => (0..=word.len())
                .any(|at| self.matches(head, &word[..at]) && self.matches(tail, &word[at..])),
            (Fun::Union, members) => members.iter().any(|&member| self.matches(member, word)),
            (Fun::Inter, members) => members.iter().all(|&member| self.matches(member, word)),
            (Fun::Comp, &[inner]) => !self.matches(inner, word),
            (Fun::Loop(lo, hi), &[body]) => self.repeats(body, lo, hi, word),
            (Fun::Quotient, &[inner, end]) => {
                self.matches(inner, &[word, &self.word(end)].concat())
            }
            (Fun::Path, &[from, to]) => self
                .exprs
                .members(Fun::Union, &self.exprs.after_word(from, word).unwrap())
                .contains(&to),
            other => panic!("{other:?} is no regex"),
        }
    }
}
