//! What each core function gives on constants: the definition that all rules are held to.
//!
//! Invariant: no rule is used here, and only a limit keeps a function from having a value.

use std::sync::Arc;

use sigmastar_arith::Int;
use sigmastar_base::ops::BitTest;
use sigmastar_base::{IBig, MAX_SMT_CHAR, Stop, Text, UBig};
use sigmastar_formula::Sort;
use sigmastar_regex::{Re, Replacement, UNBOUNDED};
use smallvec::SmallVec;

use crate::expr::{Exprs, Fun, Id, ZERO, find, numeral_digits, occurrences};
use crate::translate::MAX_COUNT;
use crate::tuning::MAX_FACTOR_BITS;

/// The constant `fun(args)`. `None` if an argument is no constant, and for `ByZero` and `Rank`,
/// whose values are the assignment's.
pub fn apply(exprs: &mut Exprs, fun: Fun, args: &[Id]) -> Result<Option<Id>, Stop> {
    if !args.iter().all(|&arg| exprs.is_constant(arg)) {
        return Ok(None);
    }
    let mut call = Call { exprs, args };
    Ok(Some(match fun {
        Fun::ByZero { .. } | Fun::Rank => return Ok(None),
        Fun::Ite => args[if args[0] == Id::TRUE { 1 } else { 2 }],
        Fun::Name => args[0],
        Fun::ReRounds => call.rounds().map(|re| call.exprs.language(re))?,
        _ => match fun.sort() {
            Some(Sort::Bool) => call.predicate(fun)?.into(),
            Some(Sort::Int) => call.integer(fun).map(|value| call.exprs.int(value))?,
            Some(Sort::String) => call.string(fun).map(|word| call.exprs.word(&word))?,
            _ => {
                let re = call.regex(fun);
                call.exprs.language(re)
            }
        },
    }))
}

/// Refuses factors that repeated squaring has made enormous.
pub fn check_factors(a: &Int, b: &Int) -> Result<(), Stop> {
    let bits = |n: &Int| n.to_i64().map_or_else(|| IBig::from(n).bit_len(), |_| 64);
    if bits(a).min(bits(b)) > MAX_FACTOR_BITS { Err(Stop::Memory) } else { Ok(()) }
}

struct Call<'c, 'a> {
    exprs: &'c mut Exprs<'a>,
    args: &'c [Id],
}

impl Call<'_, '_> {
    fn int(&self, index: usize) -> Int {
        self.exprs.as_int(self.args[index]).cloned().unwrap_or_default()
    }

    fn word(&self, index: usize) -> Arc<[u32]> {
        self.exprs.as_word(self.args[index]).cloned().unwrap_or_default()
    }

    fn language(&self, index: usize) -> Re {
        self.exprs.as_language(self.args[index]).unwrap_or(Re::EMPTY)
    }

    fn languages(&self, from: usize) -> SmallVec<[Re; 8]> {
        (from..self.args.len()).map(|index| self.language(index)).collect()
    }

    fn predicate(&mut self, fun: Fun) -> Result<bool, Stop> {
        let (args, budget) = (self.args, self.exprs.budget);
        Ok(match fun {
            Fun::Not => args[0] == Id::FALSE,
            Fun::And => !args.contains(&Id::FALSE),
            Fun::AtMostZero => !self.int(0).is_positive(),
            Fun::IsZero => self.int(0).is_zero(),
            Fun::Contains => find(&self.word(0), &self.word(1)).is_some(),
            Fun::Affix { suffix: false } => self.word(1).starts_with(&self.word(0)),
            Fun::Affix { suffix: true } => self.word(1).ends_with(&self.word(0)),
            Fun::Less => self.word(0) < self.word(1),
            Fun::Member => {
                let (word, re) = (self.word(0), self.language(1));
                self.exprs.regexes.matches(re, &word, budget)?
            }
            Fun::SameLanguage => {
                let (a, b, regexes) =
                    (self.language(0), self.language(1), &mut *self.exprs.regexes);
                let sides = [regexes.difference(a, b), regexes.difference(b, a)];
                let differing = regexes.union(&sides);
                regexes.is_empty(differing, budget)?
            }
            _ => args[0] == args[1],
        })
    }

    fn integer(&mut self, fun: Fun) -> Result<Int, Stop> {
        Ok(match fun {
            Fun::Div => match (self.int(0), self.int(1)) {
                (_, by) if by.is_zero() => by,
                (a, by) if by.is_negative() => -a.div_floor(&-by),
                (a, by) => a.div_floor(&by),
            },
            Fun::Product => {
                let (a, b) = (self.int(0), self.int(1));
                check_factors(&a, &b).map(|()| &a * &b)?
            }
            Fun::Code => match self.word(0)[..] {
                [c] => c.into(),
                _ => Int::from(-1),
            },
            Fun::Value(base) => numeral_value(&self.word(0), base),
            Fun::Count(letter) => self.word(0).iter().filter(|&&c| c == letter).count().into(),
            Fun::Mismatch => {
                let (a, b) = (self.word(0), self.word(1));
                a.iter().zip(b.iter()).take_while(|(c, d)| c == d).count().into()
            }
            Fun::LastIndex if self.word(1).is_empty() => self.word(0).len().into(),
            Fun::LastIndex => {
                let last = occurrences(&self.word(0), &self.word(1)).last();
                last.map_or(Int::from(-1), Int::from)
            }
            Fun::FirstMatch => {
                let (word, re, regexes) =
                    (self.word(0), self.language(1), &mut *self.exprs.regexes);
                let at_start = regexes.concat(re, Re::ALL);
                for start in 0..=word.len() {
                    if regexes.matches(at_start, &word[start..], self.exprs.budget)? {
                        return Ok(start.into());
                    }
                }
                Int::from(-1)
            }
            // A substitute that is one character longer adds one for each match.
            Fun::Matches { all } => {
                let marked = self.replaced([ZERO].into(), all)?.len();
                (marked - self.replaced([].into(), all)?.len()).into()
            }
            Fun::Uses(part) => {
                let (word, re) = (self.word(0), self.language(1));
                let uses = self.exprs.regexes.uses(re, &word, self.exprs.budget)?;
                uses.get(part as usize).copied().unwrap_or(0).into()
            }
            _ => self.word(0).len().into(),
        })
    }

    fn string(&mut self, fun: Fun) -> Result<Vec<u32>, Stop> {
        let (word, budget) = (self.word(0), self.exprs.budget);
        let size = |n: Int| if n.is_negative() { 0 } else { n.to_usize().unwrap_or(usize::MAX) };
        Ok(match fun {
            Fun::Substr if self.int(1).is_negative() => Vec::new(),
            Fun::Substr => {
                let rest = word.get(size(self.int(1))..).unwrap_or_default();
                rest[..rest.len().min(size(self.int(2)))].to_vec()
            }
            Fun::Before => word[..find(&word, &self.word(1)).unwrap_or(word.len())].to_vec(),
            Fun::After => {
                let needle = self.word(1);
                word[find(&word, &needle).map_or(word.len(), |at| at + needle.len())..].to_vec()
            }
            Fun::Prefix | Fun::Suffix => {
                let (count, mut padding) = (size(self.int(1)), Text::new());
                let kept = count.min(word.len());
                padding.push_power(&[0], (count - kept).into());
                match (fun, &padding.expand(budget)?[..]) {
                    (Fun::Prefix, padding) => [&word[..kept], padding].concat(),
                    (_, padding) => [padding, &word[word.len() - kept..]].concat(),
                }
            }
            Fun::Piece(index) => {
                let languages = self.languages(1);
                let pieces = self.exprs.regexes.cut(&word, &languages, budget)?;
                pieces.map_or_else(Vec::new, |pieces| pieces[index as usize].to_vec())
            }
            Fun::FromInt => match self.int(0) {
                value if value.is_negative() => Vec::new(),
                value if value.is_zero() => vec![ZERO],
                value => numeral_digits(&value, 10),
            },
            Fun::FromCode => {
                let code = self.int(0).to_u64().filter(|&code| code <= MAX_SMT_CHAR.into());
                Vec::from_iter(code.map(|code| code as u32))
            }
            Fun::Case { upper } => {
                let (lo, hi, shift) = Fun::case_shift(upper);
                let shift = |c: u32| if (lo..=hi).contains(&c) { shift } else { 0 };
                word.iter().map(|&c| c.saturating_add_signed(shift(c))).collect()
            }
            Fun::Reverse => word.iter().rev().copied().collect(),
            Fun::Replace { all } => self.replaced(self.word(2), all)?,
            _ => Vec::from_iter((0..self.args.len()).map(|index| self.word(index))).concat(),
        })
    }

    fn replaced(&mut self, with: Arc<[u32]>, all: bool) -> Result<Vec<u32>, Stop> {
        let (word, rule) =
            (self.word(0), Replacement { pattern: self.language(1), with, all, shift: 0 });
        self.exprs.regexes.replace(&rule, &word, self.exprs.budget)
    }

    fn rounds(&mut self) -> Result<Re, Stop> {
        let (least, most) =
            (self.int(1).max(Int::ZERO), (self.args.len() > 2).then(|| self.int(2)));
        if most.as_ref().is_some_and(|most| *most < least) {
            return Ok(Re::EMPTY);
        }
        let small = |count: Int| count.to_u64().filter(|&n| n <= MAX_COUNT).ok_or(Stop::Memory);
        let (body, most) = (self.language(0), most.map_or(Ok(UNBOUNDED), small)?);
        Ok(self.exprs.regexes.repeat(body, small(least)?, most))
    }

    fn regex(&mut self, fun: Fun) -> Re {
        if fun == Fun::ToRe {
            let word = self.word(0);
            return self.exprs.regexes.word(&word);
        }
        if fun == Fun::Range {
            return match (&self.word(0)[..], &self.word(1)[..]) {
                (&[lo], &[hi]) => self.exprs.regexes.range(lo, hi),
                _ => Re::EMPTY,
            };
        }
        let (members, regexes) = (self.languages(0), &mut *self.exprs.regexes);
        match fun {
            Fun::ReUnion => regexes.union(&members),
            Fun::ReInter => regexes.inter(&members),
            Fun::ReNot => regexes.not(members[0]),
            Fun::ReLoop(lo, hi) => regexes.repeat(members[0], lo, hi),
            _ => regexes.concat_all(&members),
        }
    }
}

fn numeral_value(word: &[u32], base: u32) -> Int {
    if word.is_empty() && base == 2 {
        return Int::ZERO;
    }
    let digit = |&c: &u32| char::from_u32(c).filter(|c| c.is_digit(base));
    let digits: Option<String> = word.iter().map(digit).collect();
    digits
        .and_then(|digits| UBig::from_str_radix(&digits, base).ok())
        .map_or(Int::from(-1), Int::from)
}
