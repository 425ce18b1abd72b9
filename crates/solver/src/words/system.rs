//! Word variables, and the substitution that solving builds up.
//!
//! Invariant: bindings are acyclic, each follows from its reason, and under the round's assignment
//! a bound variable is as long as its value.

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;
use sigmastar_regex::Re;

use super::conflict::{Reason, Reasons};
use crate::expr::{Exprs, Id, total};
use crate::round::Round;

/// A variable or a non-empty run of characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Token {
    Var(usize),
    Chars(Chars),
}

/// A range of a constant word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Chars {
    pub word: Id,
    pub start: u32,
    pub end: u32,
}

impl Chars {
    pub fn len(self) -> usize {
        (self.end - self.start) as usize
    }

    pub fn get<'e>(self, exprs: &'e Exprs) -> &'e [u32] {
        exprs.as_word(self.word).map_or(&[], |word| &word[self.start as usize..self.end as usize])
    }

    /// A copy, for use while `exprs` changes.
    pub fn to_vec(self, exprs: &Exprs) -> Vec<u32> {
        self.get(exprs).to_vec()
    }

    /// The first `at` characters and the rest, each unless it is empty.
    pub fn split(self, at: usize) -> (Option<Token>, Option<Token>) {
        let middle = self.start + at as u32;
        let token =
            |start, end| (start < end).then_some(Token::Chars(Chars { start, end, ..self }));
        (token(self.start, middle), token(middle, self.end))
    }
}

impl Token {
    pub fn var(self) -> Option<usize> {
        match self {
            Token::Var(var) => Some(var),
            Token::Chars(_) => None,
        }
    }
}

pub fn vars(tokens: &[Token]) -> impl Iterator<Item = usize> + '_ {
    tokens.iter().filter_map(|token| token.var())
}

/// The word that `tokens` spell, if they hold no variable.
pub fn constant(exprs: &Exprs, tokens: &[Token]) -> Option<Vec<u32>> {
    let mut word = Vec::new();
    for token in tokens {
        let Token::Chars(chars) = token else { return None };
        word.extend_from_slice(chars.get(exprs));
    }
    Some(word)
}

/// One symbol for each character and each variable; variables are negative.
pub fn symbols(exprs: &Exprs, tokens: &[Token]) -> Vec<i32> {
    let mut symbols = Vec::new();
    for token in tokens {
        match *token {
            Token::Var(var) => symbols.push(!(var as i32)),
            Token::Chars(chars) => symbols.extend(chars.get(exprs).iter().map(|&c| c as i32)),
        }
    }
    symbols
}

/// The language of `tokens` if every occurrence of a variable could choose its word afresh.
pub fn language(exprs: &mut Exprs, tokens: &[Token], languages: &[Re]) -> Re {
    tokens.iter().rev().fold(Re::EPSILON, |tail, token| {
        let head = match *token {
            Token::Var(var) => languages[var],
            Token::Chars(chars) => exprs.regexes.word(&chars.to_vec(exprs)),
        };
        exprs.regexes.concat(head, tail)
    })
}

pub struct Variable {
    /// The term that it stands for; none for a piece that alignment has cut off.
    pub term: Option<Id>,
    pub len: Linear,
    /// The value of `len` in this round.
    pub size: Int,
    /// Whether its word must have that size.
    pub pinned: bool,
    binding: Option<(Vec<Token>, Reason)>,
}

pub struct System {
    pub variables: Vec<Variable>,
    pub reasons: Reasons,
    numbers: FxHashMap<Id, usize>,
}

impl System {
    pub fn new() -> Self {
        System { variables: Vec::new(), reasons: Reasons::new(), numbers: FxHashMap::default() }
    }

    pub fn tokens(&mut self, exprs: &mut Exprs, round: &Round, string: Id) -> Vec<Token> {
        let parts = exprs.parts(string);
        let token = |part: Id| {
            if let Some(word) = exprs.as_word(part) {
                return Token::Chars(Chars { word: part, start: 0, end: word.len() as u32 });
            }
            Token::Var(*self.numbers.entry(part).or_insert_with(|| {
                let (len, pinned) = (exprs.len(part), round.pinned.contains(&part));
                self.variables.push(Variable {
                    term: Some(part),
                    size: round.value(&len),
                    len,
                    pinned,
                    binding: None,
                });
                self.variables.len() - 1
            }))
        };
        parts.into_iter().map(token).collect()
    }

    pub fn piece(&mut self, len: Linear, size: Int) -> Token {
        self.variables.push(Variable { term: None, len, size, pinned: true, binding: None });
        Token::Var(self.variables.len() - 1)
    }

    pub fn bind(&mut self, var: usize, value: Vec<Token>, reason: Reason) {
        self.variables[var].binding = Some((value, reason));
    }

    pub fn is_free(&self, var: usize) -> bool {
        self.variables[var].binding.is_none()
    }

    pub fn size(&self, token: Token) -> Int {
        match token {
            Token::Var(var) => self.variables[var].size.clone(),
            Token::Chars(chars) => chars.len().into(),
        }
    }

    pub fn len(&self, tokens: &[Token]) -> Linear {
        let len = |token: &Token| match *token {
            Token::Var(var) => self.variables[var].len.clone(),
            Token::Chars(chars) => Linear::constant(chars.len()),
        };
        total(&tokens.iter().map(len).collect::<Vec<_>>())
    }

    /// Pops the next free variable or characters off a stack of tokens, the first on top.
    pub fn pop(&mut self, stack: &mut Vec<Token>, reason: &mut Reason) -> Option<Token> {
        loop {
            let token = stack.pop()?;
            let Some((value, why)) =
                token.var().and_then(|var| self.variables[var].binding.as_ref())
            else {
                return Some(token);
            };
            stack.extend(value.iter().rev());
            *reason = self.reasons.both(*reason, *why);
        }
    }

    /// `tokens` with the substitution applied. What that rests on is added to `reason`.
    pub fn expand(
        &mut self,
        exprs: &Exprs,
        tokens: &[Token],
        reason: &mut Reason,
    ) -> Result<Vec<Token>, Stop> {
        let mut stack: Vec<Token> = tokens.iter().rev().copied().collect();
        let mut expanded = Vec::with_capacity(tokens.len());
        while let Some(token) = self.pop(&mut stack, reason) {
            exprs.budget.spend(2)?;
            match (expanded.last_mut(), token) {
                (Some(Token::Chars(last)), Token::Chars(next))
                    if (last.word, last.end) == (next.word, next.start) =>
                {
                    last.end = next.end;
                }
                _ => expanded.push(token),
            }
        }
        Ok(expanded)
    }

    /// Drops the variables that are pinned to be empty.
    pub fn drop_empty(&mut self, tokens: &mut Vec<Token>, reason: &mut Reason) {
        tokens.retain(|token| match token.var().map(|var| &self.variables[var]) {
            Some(variable) if variable.pinned && variable.size.is_zero() => {
                *reason = self.reasons.at_most_zero(*reason, variable.len.clone());
                false
            }
            _ => true,
        });
    }

    /// Pins the variables that pinned ones are made of.
    pub fn spread_pins(&mut self) {
        let mut stack: Vec<usize> =
            (0..self.variables.len()).filter(|&var| self.variables[var].pinned).collect();
        while let Some(var) = stack.pop() {
            let Some((value, reason)) = self.variables[var].binding.take() else { continue };
            stack.extend(
                vars(&value)
                    .filter(|&part| !std::mem::replace(&mut self.variables[part].pinned, true)),
            );
            self.bind(var, value, reason);
        }
    }
}
