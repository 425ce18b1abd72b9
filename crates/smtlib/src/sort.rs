//! Sorts, and the names that `define-sort` gives them.

use sigmastar_base::deep;
use sigmastar_formula::{Sort, Term, Var};

use crate::error::{Parsed, invalid, unsupported};
use crate::lexer::{Token, quote};
use crate::names::hint;
use crate::parser::{NOT_OURS, Parser};
use crate::{character, foreign};

/// A sort, in the body of a `define-sort`.
#[derive(Clone, Copy, Debug)]
pub enum SortBody {
    Fixed(Sort),
    Character,
    Parameter(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct SortName {
    arity: usize,
    body: SortBody,
}

const BUILT_IN: [(&str, Sort); 4] =
    [("String", Sort::String), ("Int", Sort::Int), ("Bool", Sort::Bool), ("RegLan", Sort::RegLan)];

fn built_in(name: &[u8]) -> Option<Sort> {
    BUILT_IN.iter().find(|(known, _)| known.as_bytes() == name).map(|&(_, sort)| sort)
}

impl Parser<'_> {
    pub fn sort(&mut self) -> Parsed<Sort> {
        match self.sort_body()? {
            SortBody::Fixed(sort) => Ok(sort),
            SortBody::Character => Ok(Sort::String),
            SortBody::Parameter(_) => unreachable!("parameters are bound only in define-sort"),
        }
    }

    /// Reads a sort. Gives a fresh variable, and the term that ranges over the sort with it.
    pub fn variable(&mut self) -> Parsed<(Var, Term)> {
        let (body, terms) = (self.sort_body()?, &mut self.script.terms);
        if let SortBody::Fixed(sort) = body {
            let var = terms.fresh_var(sort);
            return Ok((var, var.term()));
        }
        let var = terms.fresh_var(Sort::String);
        Ok((var, character::ranging_with(terms, var.term())))
    }

    fn sort_body(&mut self) -> Parsed<SortBody> {
        self.spend(1)?;
        let (mut name, applied) = match self.token()? {
            Token::Symbol(name) => (name, false),
            Token::Open => (self.symbol()?, true),
            token => return Err(self.expected("a sort", token)),
        };
        if applied && name == b"_" {
            name = self.symbol()?;
        }
        let at = self.lexer.start;
        let known = match built_in(name) {
            Some(sort) => Some(SortName { arity: 0, body: SortBody::Fixed(sort) }),
            None => self.script.sorts.get(name).copied(),
        };
        let SortName { arity, body } = match (known, name) {
            (Some(known), _) => known,
            (None, _) if name == character::SORT.as_bytes() => {
                SortName { arity: 0, body: SortBody::Character }
            }
            (None, b"Seq" | b"RegEx") if applied => {
                let sort = match (name, deep(|| self.sort_body())?) {
                    (b"Seq", SortBody::Character) => Sort::String,
                    (b"RegEx", SortBody::Fixed(Sort::String)) => Sort::RegLan,
                    _ => {
                        return Err(unsupported(
                            at,
                            format!("the sort {} {NOT_OURS}", quote(name)),
                        ));
                    }
                };
                SortName { arity: 0, body: SortBody::Fixed(sort) }
            }
            (None, _) => {
                let hint = hint(name, BUILT_IN.map(|(known, _)| known));
                return Err(match hint.is_empty() || foreign::is_sort(name) || name == b"bool" {
                    true => unsupported(at, format!("the sort {} {NOT_OURS}{hint}", quote(name))),
                    false => invalid(at, format!("unknown sort {}{hint}", quote(name))),
                });
            }
        };
        let mut args = Vec::new();
        while applied && !self.closes()? {
            args.push(deep(|| self.sort_body())?);
        }
        if args.len() != arity {
            return Err(invalid(at, format!("the sort {} takes {arity} arguments", quote(name))));
        }
        Ok(match body {
            SortBody::Parameter(index) if arity > 0 => args[index],
            _ => body,
        })
    }

    /// The rest of a `define-sort` command, after its name.
    pub fn define_sort(&mut self, name: &[u8]) -> Parsed<()> {
        if built_in(name).is_some() || self.script.sorts.get(name).is_some() {
            let message = format!("the sort {} is already defined", quote(name));
            return Err(invalid(self.lexer.start, message));
        }
        self.expect(Token::Open)?;
        let (outer, mut arity) = (self.script.sorts.len(), 0);
        while !self.closes()? {
            let parameter = self.symbol()?;
            self.script
                .sorts
                .bind(parameter, SortName { arity: 0, body: SortBody::Parameter(arity) });
            arity += 1;
        }
        let body = self.sort_body()?;
        self.script.sorts.truncate(outer);
        self.script.sorts.bind(name, SortName { arity, body });
        self.expect(Token::Close)
    }
}
