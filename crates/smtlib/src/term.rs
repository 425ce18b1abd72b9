//! Terms, read without recursion.
//!
//! Invariant: each open bracket has a [`Frame`], and the terms read inside it so far lie on the
//! operand stack from the frame's `base` up.

use std::sync::Arc;

use sigmastar_base::IBig;
use sigmastar_formula::{Node, Op, Sort, SortError, Term, Terms, Theory};

use crate::abbreviation::{Abbreviation, Builder};
use crate::bits::{self, BitOp};
use crate::error::{Fault, Parsed, invalid, unsupported};
use crate::expand::Definition;
use crate::foreign;
use crate::indexed::Indexed;
use crate::lexer::{Token, quote};
use crate::literal::decode_text;
use crate::names::{self, hint, legacy_op};
use crate::parser::Parser;
use crate::script::Meaning;

#[derive(Debug)]
enum Head {
    Op(Op),
    Abbreviation(&'static Abbreviation),
    Indexed(Indexed),
    Function(Arc<Definition>),
    /// The bindings of a `let`, one of which is open.
    Bindings,
    /// The body of a `let`, and the number of symbols outside it.
    Let(usize),
    /// The body of a quantifier with these variables, likewise.
    Quantifier(Theory, Box<[Term]>, usize),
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
                Token::Number(text @ [b'#', ..]) => {
                    bits::literal(&mut self.script.terms, text, self.lexer.start)?
                }
                Token::Number(digits) => self.integer(digits).map(|n| self.script.terms.int(n))?,
                Token::End if !self.state.frames.is_empty() => return Err(self.unclosed()),
                token => return Err(self.expected("a term", token)),
            };
            // Hand the term to its frame, and on to the next if that completes the frame.
            loop {
                let Some(frame) = self.state.frames.last() else { return Ok(term) };
                match frame.head {
                    Head::Let(outer) => self.leave_binder(outer)?,
                    Head::Quantifier(op, ref variables, outer) => {
                        if self.script.terms.sort(term) != Sort::Bool {
                            return Err(invalid(
                                frame.at,
                                format!("the body of {} must be Bool", op.name()),
                            ));
                        }
                        let args = [&variables[..], &[term]].concat();
                        term =
                            application(&mut self.script.terms, Op::Theory(op), &args, frame.at)?;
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
                let [sort, found] = [sort, found].map(|sort| self.script.terms.sorts.name(sort));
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
                Some(op) if !self.script.hides_operator => Head::Op(op),
                _ if name == b"_" => return self.indexed_constant().map(Some),
                _ if name == b"as" => return self.qualified().map(Some),
                _ if name == b"match" && self.script.symbols.get(name).is_none() => {
                    return self.match_term(at).map(Some);
                }
                _ => self.head(name)?,
            },
            Token::Open => Head::Indexed(self.indexed_head()?),
            token => return Err(self.expected("a function", token)),
        };
        let is_let = matches!(head, Head::Bindings);
        let takes_pattern = matches!(head, Head::Abbreviation(known) if known.takes_pattern());
        self.state.frames.push(Frame { head, at, base: self.state.operands.len() });
        if is_let {
            self.expect(Token::Open)?;
            self.next_binding()?;
        } else if takes_pattern {
            return self.pattern_literal();
        }
        Ok(None)
    }

    fn head(&mut self, name: &[u8]) -> Parsed<Head> {
        let at = self.lexer.start;
        match name {
            b"let" => return Ok(Head::Bindings),
            b"!" => return Ok(Head::Annotated),
            b"exists" | b"forall" => {
                let outer = self.script.symbols.len();
                let bound = self.sorted_variables()?;
                self.skolems.extend(&bound);
                let op = if name == b"exists" { Theory::Exists } else { Theory::Forall };
                return Ok(Head::Quantifier(op, bound.into(), outer));
            }
            b"lambda" => {
                return Err(unsupported(at, format!("{} is not supported", quote(name))));
            }
            _ => {}
        }
        let meaning = self.script.symbols.get(name).cloned();
        match (meaning, self.built_in(name)) {
            (Some(Meaning::Function(definition)), _) => Ok(Head::Function(definition)),
            (Some(Meaning::Callable(function)), _) => {
                Ok(Head::Indexed(Indexed::Call(function.term(), name.into())))
            }
            (Some(Meaning::Member(member)), _) => Ok(Head::Indexed(Indexed::Member(member, None))),
            (Some(Meaning::Refused), _) | (None, None) => Err(self.unknown(name)),
            (_, Some(head)) => Ok(head),
            (Some(_), None) if foreign::theory(name).is_some() => Err(self.unknown(name)),
            // Z3 reads `(a i)` as `(select a i)`.
            (Some(meaning), None) => match self.array(&meaning) {
                Some(array) => Ok(Head::Indexed(Indexed::Call(array, name.into()))),
                None => Err(invalid(at, format!("{} takes no arguments", quote(name)))),
            },
        }
    }

    fn array(&self, meaning: &Meaning) -> Option<Term> {
        let term = match *meaning {
            Meaning::Declared(var) => var.term(),
            Meaning::Defined(term) => term,
            _ => return None,
        };
        self.script.terms.sorts.map(self.script.terms.sort(term)).map(|_| term)
    }

    /// The operator or abbreviation with any of its names.
    fn built_in(&mut self, name: &[u8]) -> Option<Head> {
        if legacy_op(name).is_some() {
            self.saw_legacy_name();
        }
        let abbreviation = || Abbreviation::named(name).map(Head::Abbreviation);
        names::operator(name)
            .map(Head::Op)
            .or_else(abbreviation)
            .or_else(|| BitOp::named(name).map(|op| Head::Indexed(Indexed::Bits(op))))
    }

    pub fn builder(&mut self, at: usize) -> Builder<'_> {
        Builder { script: self.script, budget: self.budget, at }
    }

    #[cold]
    fn unknown(&self, name: &[u8]) -> Box<Fault> {
        let (at, shown) = (self.lexer.start, quote(name));
        if let Some(Meaning::Refused) = self.script.symbols.get(name) {
            return unsupported(at, format!("the declaration of {shown} was refused"));
        }
        if let Some(theory) = foreign::theory(name) {
            return unsupported(at, format!("{shown} ({theory}) is not supported"));
        }
        let built_in = names::functions().chain(["true", "false", "let", "exists", "forall"]);
        let declared = self.script.symbols.iter().rev().map(|(known, _)| decode_text(known));
        let hint = hint(name, built_in.map(Into::into).chain(declared));
        let message = format!("unknown name {shown}{hint}");
        // OSTRICH reads a string in single quotes.
        if name.starts_with(b"'") { unsupported(at, message) } else { invalid(at, message) }
    }

    #[inline]
    pub fn constant(&mut self, name: &[u8]) -> Parsed<Term> {
        let at = self.lexer.start;
        match (self.script.symbols.get(name), name) {
            (Some(Meaning::Declared(var)), _) => Ok(var.term()),
            (Some(Meaning::Defined(term) | Meaning::Named(term) | Meaning::Character(term)), _) => {
                Ok(*term)
            }
            (Some(Meaning::Function(_)), _) => {
                Err(invalid(at, format!("{} needs arguments", quote(name))))
            }
            (Some(Meaning::Callable(_) | Meaning::Member(_)), _) => self.apply_named(name, &[]),
            (Some(Meaning::Refused), _) => Err(self.unknown(name)),
            (None, b"true" | b"false") => Ok(self.script.terms.bool(name == b"true")),
            // Not standard, but Z3 reads it.
            (None, [b'-', b'0'..=b'9', ..]) => {
                self.integer(&name[1..]).map(|n| self.script.terms.int(-n))
            }
            (None, _) => match (self.named.iter().find(|named| named.1 == name), name) {
                (Some(named), _) => Ok(named.2),
                _ => match self.built_in(name) {
                    Some(Head::Op(op)) => application(&mut self.script.terms, op, &[], at),
                    Some(Head::Abbreviation(known)) => known.apply(&mut self.builder(at), &[]),
                    _ => Err(self.unknown(name)),
                },
            },
        }
    }

    /// After `)`: applies the frame's head to its operands.
    #[inline]
    fn close(&mut self) -> Parsed<Term> {
        let Some(Frame { head, at, base }) = self.state.frames.pop() else {
            return Err(self.expected("a term", Token::Close));
        };
        let Head::Op(op) = head else {
            let args = self.state.operands.split_off(base);
            return self.apply_head(head, args, at);
        };
        let (terms, args) = (&mut self.script.terms, &self.state.operands[base..]);
        let term = application(terms, op, args, at)?;
        if op == Op::ReLoop && args[1..].iter().all(|&n| matches!(terms.node(n), Node::Int(_))) {
            self.saw_legacy_name();
        }
        self.state.operands.truncate(base);
        Ok(term)
    }

    /// The function of the script that is called `name`, applied to `args`.
    pub fn apply_named(&mut self, name: &[u8], args: &[Term]) -> Parsed<Term> {
        let head = self.head(name)?;
        self.apply_head(head, args.to_vec(), self.lexer.start)
    }

    fn apply_head(&mut self, head: Head, args: Vec<Term>, at: usize) -> Parsed<Term> {
        match head {
            Head::Function(definition) => self.apply(&definition, args, at),
            Head::Abbreviation(known) => known.apply(&mut self.builder(at), &args),
            Head::Indexed(Indexed::Call(function, name)) => self.call(&name, function, &args, at),
            Head::Indexed(Indexed::Member(member, sort)) => {
                self.apply_member(member, sort, &args, at)
            }
            Head::Indexed(indexed) => indexed.apply(&mut self.builder(at), &args),
            _ => Err(self.expected("a term", Token::Close)),
        }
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
            let (name, (variable, term)) = (self.symbol()?, self.variable()?);
            self.script.symbols.bind(name, Meaning::Defined(term));
            variables.push(variable.term());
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

/// `op` applied to `args`, in the standard's form or a shorter one of another solver.
#[inline]
pub fn application(terms: &mut Terms, op: Op, args: &[Term], at: usize) -> Parsed<Term> {
    match (op, args) {
        (Op::And | Op::Or | Op::Xor, []) => Ok(terms.bool(op == Op::And)),
        (Op::Distinct, [] | [_]) => Ok(terms.bool(true)),
        // To cvc5, these are their argument, of any sort.
        (Op::And | Op::Or, &[only]) if terms.sort(only) != Sort::Bool => Ok(only),
        (Op::IndexOf, &[text, pattern]) => {
            let start = terms.int(IBig::ZERO);
            terms.app(op, &[text, pattern, start])
        }
        _ => terms.app(op, args),
    }
    .map_err(|error| ill_sorted(terms, at, error))
}

#[cold]
fn ill_sorted(terms: &Terms, at: usize, error: SortError) -> Box<Fault> {
    let message = describe(terms, error);
    if foreign::is_tolerated(error) { unsupported(at, message) } else { invalid(at, message) }
}

/// `error` in words, with the names of its sorts.
pub fn describe(terms: &Terms, error: SortError) -> String {
    let SortError::Argument { op, index, expected, found } = error else {
        return error.to_string();
    };
    let [expected, found] = [expected, found].map(|sort| terms.sorts.name(sort));
    format!("argument {} of {op} must be {expected}, not {found}", index + 1)
}
