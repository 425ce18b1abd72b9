//! Identifiers with indices, `(_ name ..)`, and with a sort, `(as name ..)`.

use sigmastar_base::{IBig, MAX_SMT_CHAR};
use sigmastar_formula::{Op, Sort, Sorts, Term, Theory};

use crate::abbreviation::Builder;
use crate::bits::BitOp;
use crate::datatype::{Member, Role};
use crate::error::{Fault, Parsed, invalid, unsupported};
use crate::lexer::{Token, quote};
use crate::literal::hex_char;
use crate::names::{hint, is_built_in};
use crate::parser::Parser;
use crate::script::Meaning;
use crate::{character, foreign};

/// A function with its indices.
#[derive(Debug)]
pub enum Indexed {
    /// `(_ re.loop ..)` or `(_ re.^ ..)`, with the counts.
    Loop(Term, Option<Term>),
    Divisible(Term),
    /// `(_ at-most k)` and `(_ at-least k)`.
    Count(Op, Term),
    /// `(_ pble k ..)`, `(_ pbge k ..)` and `(_ pbeq k ..)`, with the weights.
    Weighted(Op, Term, Box<[Term]>),
    Bits(BitOp),
    /// An array or a function, with its name. Z3 prints a recursive one as `(_ f 0)`.
    Call(Term, Box<[u8]>),
    /// `(as const ..)`.
    Const(Sort),
    /// A function of a datatype, with the sort of its result if that is given.
    Member(Member, Option<Sort>),
}

impl Indexed {
    pub fn apply(&self, b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
        let wrong_number = |expected: usize| {
            let plural = if expected == 1 { "" } else { "s" };
            Err(invalid(
                b.at,
                format!("this takes {expected} argument{plural}, not {}", args.len()),
            ))
        };
        match (self, args) {
            (&Self::Loop(lo, None), &[body]) => b.app(Op::ReLoop, &[body, lo]),
            (&Self::Loop(lo, Some(hi)), &[body]) => b.app(Op::ReLoop, &[body, lo, hi]),
            (&Self::Divisible(divisor), &[dividend]) => {
                let sides = [b.app(Op::Mod, &[dividend, divisor])?, b.script.terms.int(0)];
                b.app(Op::Eq, &sides)
            }
            (Self::Loop(..), [_, _]) => {
                Err(unsupported(b.at, "a loop with both indices and counts is not supported"))
            }
            (Self::Bits(op), _) => op.apply(b, args),
            (&Self::Const(sort), &[value]) => {
                let sort = b.script.terms.int(Sorts::number(sort));
                b.app(Op::Theory(Theory::Const), &[sort, value])
            }
            (
                Self::Loop(..)
                | Self::Divisible(_)
                | Self::Const(_)
                | Self::Member(..)
                | Self::Call(..),
                _,
            ) => wrong_number(1),
            (&Self::Count(op, bound), _) => b.weighted(op, bound, &[], args),
            (Self::Weighted(_, _, weights), _) if weights.len() != args.len() => {
                wrong_number(weights.len())
            }
            (Self::Weighted(op, bound, weights), _) => b.weighted(*op, *bound, weights, args),
        }
    }
}

impl Parser<'_> {
    /// After `(_`.
    pub fn indexed_constant(&mut self) -> Parsed<Term> {
        let (name, at) = (self.symbol()?, self.lexer.start);
        if matches!(name, b"at-most" | b"at-least" | b"pble" | b"pbge" | b"pbeq") {
            return self.indices(name)?.apply(&mut self.builder(at), &[]);
        }
        if let [b'b', b'v', digits @ ..] = name
            && digits.first().is_some_and(u8::is_ascii_digit)
        {
            let (value, width) = (self.integer(digits)?, self.width()?);
            let args = [self.script.terms.int(value), self.script.terms.int(width)];
            self.expect(Token::Close)?;
            return self.builder(at).app(Op::Theory(Theory::ToBits), &args);
        }
        if !matches!(name, b"char" | b"Char") {
            return Err(self.unknown_index(name));
        }
        let token = self.token()?;
        let code = match token {
            Token::Number([b'#', b'x', digits @ ..]) => hex_char(digits),
            Token::Number(digits) => u32::try_from(self.integer(digits)?).ok(),
            _ => None,
        };
        let code = code.filter(|&code| code <= MAX_SMT_CHAR);
        let code = code.ok_or_else(|| self.expected("a character from #x0 to #x2FFFF", token))?;
        self.expect(Token::Close)?;
        Ok(match name {
            b"char" => self.script.terms.string(&[code]),
            _ => character::constant(&mut self.script.terms, code),
        })
    }

    /// After `(as`.
    pub fn qualified(&mut self) -> Parsed<Term> {
        let (name, at) = (self.symbol()?, self.lexer.start);
        if let Some(member) = self.constructor(name) {
            let sort = self.sort()?;
            self.expect(Token::Close)?;
            return self.apply_member(member, Some(sort), &[], at);
        }
        let term = self.constant(name)?;
        let (sort, found) = (self.sort()?, self.script.terms.sort(term));
        if sort != found {
            let [sort, found] = [sort, found].map(|sort| self.script.terms.sorts.name(sort));
            return Err(invalid(at, format!("{} is {found}, not {sort}", quote(name))));
        }
        self.expect(Token::Close).map(|()| term)
    }

    /// After `((`.
    pub fn indexed_head(&mut self) -> Parsed<Indexed> {
        match self.token()? {
            Token::Symbol(b"_") => self.symbol().and_then(|name| self.indices(name)),
            Token::Symbol(b"as") => {
                let (name, at, sort) = (self.symbol()?, self.lexer.start, self.sort()?);
                self.expect(Token::Close)?;
                match self.script.symbols.get(name) {
                    Some(&Meaning::Member(member)) => Ok(Indexed::Member(member, Some(sort))),
                    _ if name == b"const" => Ok(Indexed::Const(sort)),
                    _ => {
                        Err(unsupported(at, format!("{} with 'as' is not supported", quote(name))))
                    }
                }
            }
            Token::Symbol(b"lambda") => {
                Err(unsupported(self.lexer.start, "'lambda' is not supported"))
            }
            token => Err(self.expected("'_' after two opening brackets", token)),
        }
    }

    /// After `(_ name`, up to the closing bracket.
    fn indices(&mut self, name: &[u8]) -> Parsed<Indexed> {
        let relation = match name {
            b"at-most" | b"pble" => Op::Le,
            b"at-least" | b"pbge" => Op::Ge,
            b"pbeq" => Op::Eq,
            b"re.loop" | b"re.^" | b"divisible" => {
                let first = self.index(false)?;
                let indexed = match name {
                    b"divisible" => Indexed::Divisible(first),
                    b"re.^" => Indexed::Loop(first, Some(first)),
                    _ if self.peek()? == Token::Close => Indexed::Loop(first, None),
                    _ => Indexed::Loop(first, Some(self.index(false)?)),
                };
                return self.expect(Token::Close).map(|()| indexed);
            }
            b"is" => return self.tester(),
            b"update" | b"update-field" if self.peek()? != Token::Number(b"0") => {
                return self.updater();
            }
            _ => {
                if let Some(&Meaning::Callable(function)) = self.script.symbols.get(name) {
                    self.numeral()?;
                    return self
                        .expect(Token::Close)
                        .map(|()| Indexed::Call(function.term(), name.into()));
                }
                let (mut op, count) =
                    BitOp::indexed(name).ok_or_else(|| self.unknown_index(name))?;
                for index in &mut op.indices[..count] {
                    let value = usize::try_from(self.numeral()?);
                    *index = value
                        .map_err(|_| unsupported(self.lexer.start, "this index is too large"))?;
                }
                return self.expect(Token::Close).map(|()| Indexed::Bits(op));
            }
        };
        let (bound, mut weights) = (self.index(true)?, Vec::new());
        if name.starts_with(b"at-") {
            return self.expect(Token::Close).map(|()| Indexed::Count(relation, bound));
        }
        while !self.closes()? {
            self.spend(1)?;
            weights.push(self.index(true)?);
        }
        Ok(Indexed::Weighted(relation, bound, weights.into()))
    }

    /// After `(_ is`. Z3 prints the constructor with its sorts.
    fn tester(&mut self) -> Parsed<Indexed> {
        let has_sorts = self.peek()? == Token::Open && self.token()? == Token::Open;
        let (name, at) = (self.symbol()?, self.lexer.start);
        let member = self.constructor(name);
        let mut member =
            member.ok_or_else(|| unsupported(at, format!("{} is no constructor", quote(name))))?;
        member.role = Role::Tester;
        if has_sorts {
            self.skip_rest()?;
        }
        self.expect(Token::Close).map(|()| Indexed::Member(member, None))
    }

    /// After cvc5's `(_ update` or Z3's `(_ update-field`.
    fn updater(&mut self) -> Parsed<Indexed> {
        let (name, at) = (self.symbol()?, self.lexer.start);
        match self.script.symbols.get(name) {
            Some(&Meaning::Member(mut member @ Member { role: Role::Selector(field), .. })) => {
                member.role = Role::Updater(field);
                self.expect(Token::Close).map(|()| Indexed::Member(member, None))
            }
            _ => Err(unsupported(at, format!("{} is no selector", quote(name)))),
        }
    }

    fn index(&mut self, signed: bool) -> Parsed<Term> {
        let value: IBig = match self.peek()? {
            Token::Symbol([b'-', digits @ ..]) if signed && !digits.is_empty() => {
                self.token()?;
                -self.integer(digits)?
            }
            _ => self.numeral()?,
        };
        Ok(self.script.terms.int(value))
    }

    #[cold]
    fn unknown_index(&self, name: &[u8]) -> Box<Fault> {
        let (at, shown) = (self.lexer.start, quote(name));
        // Z3 takes any function with an index that means nothing.
        let is_known = is_built_in(name) && name != b"re.loop"
            || foreign::theory(name).is_some()
            || self.script.symbols.get(name).is_some();
        match hint(name, ["re.loop", "re.^", "char", "divisible"]) {
            hint if hint.is_empty() || is_known => {
                unsupported(at, format!("indexed {shown} is not supported"))
            }
            hint => invalid(at, format!("indexed {shown} cannot stand here{hint}")),
        }
    }
}
