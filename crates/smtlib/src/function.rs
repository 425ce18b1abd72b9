//! Functions that are not expanded while reading: declared ones, and recursive ones.
//!
//! Invariant: such a function is a variable whose sort is a map, and it is only ever applied.

use sigmastar_formula::{Op, Recursion, Sort, Term, Theory, Var};

use crate::error::{Parsed, invalid, unsupported};
use crate::foreign;
use crate::lexer::{Token, quote};
use crate::names::is_built_in;
use crate::parser::Parser;
use crate::script::Meaning;

/// A function, and its parameters with their names.
type Signature<'a> = (Var, Vec<(&'a [u8], Term)>);

impl<'a> Parser<'a> {
    /// Binds `name` to a new function from `domain` to the sort that comes next.
    pub fn declare_function(&mut self, name: &[u8], mut domain: Vec<Sort>) -> Parsed<Var> {
        domain.push(self.inner_sort()?);
        let sort = self.map_sort("->", &domain)?;
        let function = self.script.terms.fresh_var(sort);
        self.script.hides_operator |= is_built_in(name);
        self.script.symbols.bind(name, Meaning::Callable(function));
        Ok(function)
    }

    /// After `(define-fun-rec`, or `(define-funs-rec` if there may be `several`.
    pub fn define_recursive(&mut self, several: bool) -> Parsed<()> {
        let signatures = match several {
            false => vec![self.signature()?],
            true => {
                self.expect(Token::Open)?;
                let signatures = self.list(|parser| {
                    let signature = parser.expect(Token::Open).and_then(|()| parser.signature())?;
                    parser.expect(Token::Close).map(|()| signature)
                })?;
                self.expect(Token::Open).map(|()| signatures)?
            }
        };
        for (function, named) in signatures {
            let (outer, terms) = (self.script.symbols.len(), &self.script.terms);
            let range =
                terms.sorts.map(terms.sort(function.term())).map_or(Sort::Bool, |map| map.1);
            named
                .iter()
                .for_each(|&(name, term)| self.script.symbols.bind(name, Meaning::Defined(term)));
            let (at, body) = (self.lexer.end, self.term_of(range)?);
            self.script.check_places(body).map_err(|message| unsupported(at, message))?;
            self.script.symbols.truncate(outer);
            let parameters = named.into_iter().map(|parameter| parameter.1).collect();
            self.script.terms.define(function, Recursion { parameters, body });
        }
        self.named.clear();
        if several { self.expect(Token::Close) } else { Ok(()) }
    }

    /// `name ((parameter sort) ..) sort`.
    fn signature(&mut self) -> Parsed<Signature<'a>> {
        // Z3 tells two functions of one name apart by their sorts.
        let (name, at) = (self.symbol()?, self.lexer.start);
        if !matches!(self.script.symbols.get(name), None | Some(Meaning::Refused)) {
            return Err(unsupported(at, format!("{} is already declared", quote(name))));
        }
        self.expect(Token::Open)?;
        let parameters = self.list(|parser| {
            let (name, sort) =
                (parser.expect(Token::Open).and_then(|()| parser.symbol())?, parser.inner_sort()?);
            parser.expect(Token::Close).map(|()| (name, parser.script.terms.fresh_var(sort).term()))
        })?;
        let domain =
            parameters.iter().map(|parameter| self.script.terms.sort(parameter.1)).collect();
        Ok((self.declare_function(name, domain)?, parameters))
    }

    /// The function or array called `name` applied to `args`.
    pub fn call(&mut self, name: &[u8], function: Term, args: &[Term], at: usize) -> Parsed<Term> {
        let terms = &mut self.script.terms;
        terms.app(Op::Theory(Theory::Select), &[&[function], args].concat()).map_err(|error| {
            let names = |sorts: &mut dyn Iterator<Item = Sort>| {
                Vec::from_iter(sorts.map(|sort| terms.sorts.name(sort))).join(" ")
            };
            let domain = terms.sorts.map(terms.sort(function)).map_or(&[][..], |map| map.0);
            let (expected, found) = (
                names(&mut domain.iter().copied()),
                names(&mut args.iter().map(|&arg| terms.sort(arg))),
            );
            let message = format!("{} takes ({expected}), not ({found})", quote(name));
            if foreign::is_tolerated(error) {
                unsupported(at, message)
            } else {
                invalid(at, message)
            }
        })
    }
}
