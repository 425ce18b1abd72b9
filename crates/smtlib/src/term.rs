//! Terms, read without recursion.
//!
//! Invariant: each open bracket has a [`Frame`], and the terms read inside it so far lie on the
//! operand stack from the frame's `base` up.

use std::sync::Arc;

use sigmastar_base::IBig;
use sigmastar_formula::{Op, Sort, Term};

use crate::error::{Fault, Parsed, invalid, unsupported};
use crate::expand::Definition;
use crate::lexer::{Token, quote};
use crate::literal::{decode_text, hex_char};
use crate::names::{alias, foreign_theory, hint, legacy_op};
use crate::parser::Parser;
use crate::script::Meaning;

#[derive(Debug)]
enum Head {
    Op(Op),
    /// `(_ re.loop ..)` or `(_ re.^ ..)`, with the counts.
    Loop(Term, Option<Term>),
    /// `(_ divisible n)`.
    Divisible(Term),
    Function(Arc<Definition>),
    /// The bindings of a `let`, one of which is open.
    Bindings,
    /// The body of a `let`, and the number of symbols outside it.
    Let(usize),
    Exists(usize),
    Annotated,
}

#[derive(Debug)]
pub struct Frame {
    head: Head,
    /// The offset of the opening bracket.
    at: usize,
    base: usize,
}

impl<'a> Parser<'a> {
    pub fn term(&mut self) -> Parsed<Term> {
        self.state.frames.clear();
        self.state.operands.clear();
        loop {
            self.spend(1)?;
            let mut term = match self.lexer.next()? {
                Token::Open => match self.open()? {
                    Some(term) => term,
                    None => continue,
                },
                Token::Close => self.close()?,
                Token::Symbol(name) => self.constant(name)?,
                Token::Literal(text) => self.string(text)?,
                Token::Number(digits) => self.integer(digits).map(|n| self.script.terms.int(n))?,
                Token::End if !self.state.frames.is_empty() => return Err(self.unclosed()),
                token => return Err(self.expected("a term", token)),
            };
            // Hand the term to its frame, and on to the next if that completes the frame.
            loop {
                let Some(frame) = self.state.frames.last() else { return Ok(term) };
                match frame.head {
                    Head::Let(outer) => self.leave_binder(outer)?,
                    Head::Exists(outer) => {
                        term = self.mark_exists(term, frame.at)?;
                        self.leave_binder(outer)?;
                    }
                    Head::Annotated => self.attributes(term)?,
                    Head::Bindings => {
                        self.state.operands.push(term);
                        self.expect(Token::Close)?;
                        break self.next_binding()?;
                    }
                    _ => break self.state.operands.push(term),
                }
                self.state.frames.pop();
            }
        }
    }

    /// A term of sort `sort`.
    pub fn term_of(&mut self, sort: Sort) -> Parsed<Term> {
        let before = self.lexer.clone();
        let term = self.term()?;
        match self.script.terms.sort(term) {
            found if found == sort => Ok(term),
            found => {
                self.lexer = before;
                self.token()?;
                Err(invalid(self.lexer.start, format!("this term must be {sort}, not {found}")))
            }
        }
    }

    #[cold]
    fn unclosed(&self) -> Box<Fault> {
        let at = self.state.frames.last().map_or(self.lexer.start, |frame| frame.at);
        invalid(at, "the input ends before this '(' is closed")
    }

    /// After `(`: opens a frame, or reads the whole term if it has no subterm.
    #[inline]
    fn open(&mut self) -> Parsed<Option<Term>> {
        let at = self.lexer.start;
        let head = match self.lexer.next()? {
            Token::Symbol(name) => match Op::from_name(name) {
                Some(op) if op != Op::ReLoop && !self.script.hides_operator => Head::Op(op),
                _ if name == b"_" => return self.indexed_constant().map(Some),
                _ if name == b"as" => return self.qualified().map(Some),
                _ => self.head(name)?,
            },
            Token::Open => self.indexed_head()?,
            token => return Err(self.expected("a function", token)),
        };
        let is_let = matches!(head, Head::Bindings);
        self.state.frames.push(Frame { head, at, base: self.state.operands.len() });
        if is_let {
            self.expect(Token::Open)?;
            self.next_binding()?;
        }
        Ok(None)
    }

    fn head(&mut self, name: &'a [u8]) -> Parsed<Head> {
        let at = self.lexer.start;
        match name {
            b"let" => return Ok(Head::Bindings),
            b"!" => return Ok(Head::Annotated),
            b"exists" => {
                let outer = self.script.symbols.len();
                let bound = self.sorted_variables()?;
                self.skolems.extend(bound);
                return Ok(Head::Exists(outer));
            }
            b"forall" => return Err(unsupported(at, "the quantifier forall is not supported")),
            b"match" | b"lambda" => {
                return Err(unsupported(at, format!("{} is not supported", quote(name))));
            }
            _ => {}
        }
        let meaning = self.script.symbols.get(name).cloned();
        match (meaning, self.operator(name)) {
            (Some(Meaning::Function(definition)), _) => Ok(Head::Function(definition)),
            (Some(Meaning::Refused), _) | (None, None) => Err(self.unknown(name)),
            (_, Some(op)) => Ok(Head::Op(op)),
            (Some(_), None) => Err(invalid(at, format!("{} takes no arguments", quote(name)))),
        }
    }

    /// The operator with any of its names.
    fn operator(&mut self, name: &[u8]) -> Option<Op> {
        if name == b"re.loop" || legacy_op(name).is_some() {
            self.saw_legacy_name();
        }
        Op::from_name(name).or_else(|| legacy_op(name)).or_else(|| alias(name))
    }

    #[cold]
    fn unknown(&self, name: &[u8]) -> Box<Fault> {
        let (at, shown) = (self.lexer.start, quote(name));
        if self.script.symbols.get(name).is_some() {
            return unsupported(at, format!("the declaration of {shown} was refused"));
        }
        if let Some(theory) = foreign_theory(name) {
            return unsupported(at, format!("{shown} ({theory}) is not supported"));
        }
        let built_in = Op::ALL.iter().map(|op| op.name()).chain(["true", "false", "let", "exists"]);
        let declared = self.script.symbols.iter().rev().map(|(known, _)| decode_text(known));
        let hint = hint(name, built_in.map(Into::into).chain(declared));
        invalid(at, format!("unknown name {shown}{hint}"))
    }

    #[inline]
    fn constant(&mut self, name: &[u8]) -> Parsed<Term> {
        let at = self.lexer.start;
        match (self.script.symbols.get(name), name) {
            (Some(Meaning::Declared(var)), _) => Ok(var.term()),
            (Some(Meaning::Defined(term) | Meaning::Named(term)), _) => Ok(*term),
            (Some(Meaning::Function(_)), _) => {
                Err(invalid(at, format!("{} needs arguments", quote(name))))
            }
            (Some(Meaning::Refused), _) => Err(self.unknown(name)),
            (None, b"true" | b"false") => Ok(self.script.terms.bool(name == b"true")),
            // Not standard, but Z3 reads it.
            (None, [b'-', b'0'..=b'9', ..]) => {
                self.integer(&name[1..]).map(|n| self.script.terms.int(-n))
            }
            (None, _) => match self.operator(name) {
                Some(op) => self.script.terms.app(op, &[]).map_err(|error| invalid(at, error)),
                None => match self.named.iter().find(|named| named.1 == name) {
                    Some(named) => Ok(named.2),
                    None => Err(self.unknown(name)),
                },
            },
        }
    }

    /// After `(_`.
    fn indexed_constant(&mut self) -> Parsed<Term> {
        let name = self.symbol()?;
        if name != b"char" {
            return Err(self.unknown_index(name));
        }
        let token = self.token()?;
        let code = match token {
            Token::Number([b'#', b'x', digits @ ..]) => hex_char(digits),
            _ => None,
        };
        let code = code.ok_or_else(|| self.expected("a character from #x0 to #x2FFFF", token))?;
        self.expect(Token::Close)?;
        Ok(self.script.terms.string(&[code]))
    }

    /// After `(as`.
    fn qualified(&mut self) -> Parsed<Term> {
        let (name, at) = (self.symbol()?, self.lexer.start);
        let term = self.constant(name)?;
        let (sort, found) = (self.sort()?, self.script.terms.sort(term));
        if sort != found {
            return Err(invalid(at, format!("{} is {found}, not {sort}", quote(name))));
        }
        self.expect(Token::Close).map(|()| term)
    }

    /// After `((`.
    fn indexed_head(&mut self) -> Parsed<Head> {
        match self.token()? {
            Token::Symbol(b"_") => {}
            Token::Symbol(b"as") => {
                return Err(unsupported(self.lexer.start, "'as' on a function is not supported"));
            }
            token => return Err(self.expected("'_' after two opening brackets", token)),
        }
        let name = self.symbol()?;
        if !matches!(name, b"re.loop" | b"re.^" | b"divisible") {
            return Err(self.unknown_index(name));
        }
        let first = self.numeral().map(|n| self.script.terms.int(n))?;
        let head = match name {
            b"divisible" => Head::Divisible(first),
            b"re.^" => Head::Loop(first, Some(first)),
            _ if self.peek()? == Token::Close => Head::Loop(first, None),
            _ => Head::Loop(first, Some(self.numeral().map(|n| self.script.terms.int(n))?)),
        };
        self.expect(Token::Close).map(|()| head)
    }

    #[cold]
    fn unknown_index(&self, name: &[u8]) -> Box<Fault> {
        let (at, shown) = (self.lexer.start, quote(name));
        match hint(name, ["re.loop", "re.^", "char", "divisible"]) {
            hint if hint.is_empty() => unsupported(at, format!("indexed {shown} is not supported")),
            hint => invalid(at, format!("indexed {shown} cannot stand here{hint}")),
        }
    }

    /// After `)`: applies the frame's head to its operands.
    #[inline]
    fn close(&mut self) -> Parsed<Term> {
        let Some(Frame { head, at, base }) = self.state.frames.pop() else {
            return Err(self.expected("a term", Token::Close));
        };
        let (terms, operands) = (&mut self.script.terms, &mut self.state.operands);
        let applied = match (head, &operands[base..]) {
            (Head::Op(op @ (Op::And | Op::Or)), []) => Ok(terms.bool(op == Op::And)),
            (Head::Op(Op::Distinct), [_]) => Ok(terms.bool(true)),
            (Head::Op(Op::IndexOf), &[text, pattern]) => {
                let start = terms.int(IBig::ZERO);
                terms.app(Op::IndexOf, &[text, pattern, start])
            }
            (Head::Op(op), args) => terms.app(op, args),
            (Head::Loop(lo, None), &[body]) => terms.app(Op::ReLoop, &[body, lo]),
            (Head::Loop(lo, Some(hi)), &[body]) => terms.app(Op::ReLoop, &[body, lo, hi]),
            (Head::Divisible(divisor), &[dividend]) => {
                let (rest, zero) = (terms.app(Op::Mod, &[dividend, divisor]), terms.int(0));
                rest.and_then(|rest| terms.app(Op::Eq, &[rest, zero]))
            }
            (Head::Loop(..) | Head::Divisible(_), args) => {
                return Err(invalid(at, format!("this takes 1 argument, not {}", args.len())));
            }
            (Head::Function(definition), _) => {
                let args = operands.split_off(base);
                return self.apply(&definition, args, at);
            }
            _ => return Err(self.expected("a term", Token::Close)),
        };
        operands.truncate(base);
        applied.map_err(|error| invalid(at, error))
    }

    /// Opens the next binding of a `let`, or binds them all at once and turns to the body.
    fn next_binding(&mut self) -> Parsed<()> {
        match self.token()? {
            Token::Open => self.symbol().map(|name| self.binders.push(name)),
            Token::Close => {
                let frame = self.state.frames.last_mut().expect("a let is open");
                frame.head = Head::Let(self.script.symbols.len());
                let terms = self.state.operands.drain(frame.base..);
                for (name, term) in
                    self.binders.drain(self.binders.len() - terms.len()..).zip(terms)
                {
                    self.script.symbols.bind(name, Meaning::Defined(term));
                }
                Ok(())
            }
            token => Err(self.expected("a binding such as (x 1)", token)),
        }
    }

    fn leave_binder(&mut self, outer: usize) -> Parsed<()> {
        self.script.symbols.truncate(outer);
        self.expect(Token::Close)
    }

    /// Reads `((name sort) ..)`, and binds each name to a fresh variable.
    pub fn sorted_variables(&mut self) -> Parsed<Vec<Term>> {
        self.expect(Token::Open)?;
        let mut variables = Vec::new();
        while !self.closes()? {
            self.expect(Token::Open)?;
            let (name, sort) = (self.symbol()?, self.sort()?);
            let variable = self.script.terms.fresh_var(sort).term();
            self.script.symbols.bind(name, Meaning::Defined(variable));
            variables.push(variable);
            self.expect(Token::Close)?;
        }
        Ok(variables)
    }

    /// The attributes of `(! term ..)`, and its closing bracket.
    fn attributes(&mut self, term: Term) -> Parsed<()> {
        while !self.closes()? {
            if self.keyword()? == b":named" {
                let name = self.symbol()?;
                self.named.push((self.lexer.start, name, term));
            } else if !matches!(self.peek()?, Token::Close | Token::Keyword(_))
                && self.token()? == Token::Open
            {
                self.skip_rest()?;
            }
        }
        Ok(())
    }
}
