//! Sorts as a script writes them, and the names that it gives them.
//!
//! Invariant: a character or a regex is never a part of another sort, since nothing would keep it one.

use std::sync::Arc;

use sigmastar_base::deep;
use sigmastar_formula::{Constructor, MAX_WIDTH, Sort, SortKind, Term, Var};

use crate::error::{Parsed, invalid, unsupported};
use crate::lexer::{Token, quote};
use crate::literal::decode_text;
use crate::names::hint;
use crate::parser::{NOT_OURS, Parser};
use crate::{character, foreign, print};

/// A longer name comes from a datatype that holds ever larger instances of itself.
const MAX_NAME: usize = 1 << 12;

/// A sort that may have parameters.
#[derive(Clone, Debug)]
pub enum SortBody {
    Fixed(Sort),
    Character,
    Parameter(usize),
    /// The sorts of the indices, and that of the elements.
    Array(Arc<[SortBody]>),
    /// A declared sort or datatype, by its position among the script's, and its arguments.
    Family(usize, Arc<[SortBody]>),
}

#[derive(Clone, Debug)]
pub struct SortName {
    pub arity: usize,
    pub body: SortBody,
}

const BUILT_IN: [(&str, Sort); 4] =
    [("String", Sort::String), ("Int", Sort::Int), ("Bool", Sort::Bool), ("RegLan", Sort::RegLan)];

pub fn built_in(name: &[u8]) -> Option<Sort> {
    BUILT_IN.iter().find(|(known, _)| known.as_bytes() == name).map(|&(_, sort)| sort)
}

impl Parser<'_> {
    pub fn sort(&mut self) -> Parsed<Sort> {
        match self.sort_body()? {
            SortBody::Fixed(sort) => Ok(sort),
            SortBody::Character => Ok(Sort::String),
            body => self.settled(&body, &[]),
        }
    }

    /// A sort that may be a part of another.
    pub fn inner_sort(&mut self) -> Parsed<Sort> {
        self.sort_body().and_then(|body| self.settled(&body, &[]))
    }

    /// Reads a sort. Gives a fresh variable, and the term that ranges over the sort with it.
    pub fn variable(&mut self) -> Parsed<(Var, Term)> {
        let sort = match self.sort_body()? {
            SortBody::Fixed(sort) => sort,
            SortBody::Character => {
                let var = self.script.terms.fresh_var(Sort::String);
                return Ok((var, character::ranging_with(&mut self.script.terms, var.term())));
            }
            body => self.settled(&body, &[])?,
        };
        let var = self.script.terms.fresh_var(sort);
        Ok((var, var.term()))
    }

    pub fn sort_body(&mut self) -> Parsed<SortBody> {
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
            Some(sort) if !applied => return Ok(SortBody::Fixed(sort)),
            Some(sort) => Some(SortName { arity: 0, body: SortBody::Fixed(sort) }),
            None => self.script.sorts.get(name).cloned(),
        };
        let plain = |body| SortName { arity: 0, body };
        let SortName { arity, body } = match (known, name) {
            (Some(known), _) => known,
            (None, _) if name == character::SORT.as_bytes() => plain(SortBody::Character),
            (None, b"BitVec") if applied => {
                let width = self.width()?;
                plain(SortBody::Fixed(
                    self.add_sort(format!("(_ BitVec {width})"), SortKind::BitVec(width))?,
                ))
            }
            (None, b"Array") if applied => {
                return match self.sort_arguments()? {
                    parts if parts.len() > 1 => Ok(SortBody::Array(parts.into())),
                    _ => Err(invalid(at, "the sort 'Array' takes an index and an element")),
                };
            }
            (None, b"Seq" | b"RegEx") if applied => {
                plain(SortBody::Fixed(match (name, deep(|| self.sort_body())?) {
                    (b"Seq", SortBody::Character) => Sort::String,
                    (b"RegEx", SortBody::Fixed(Sort::String)) => Sort::RegLan,
                    _ => {
                        return Err(unsupported(
                            at,
                            format!("the sort {} {NOT_OURS}", quote(name)),
                        ));
                    }
                }))
            }
            (None, _) => {
                let hint = hint(name, BUILT_IN.map(|(known, _)| known));
                return Err(match hint.is_empty() || foreign::is_sort(name) || name == b"bool" {
                    true => unsupported(at, format!("the sort {} {NOT_OURS}{hint}", quote(name))),
                    false => invalid(at, format!("unknown sort {}{hint}", quote(name))),
                });
            }
        };
        let args = if applied { self.sort_arguments()? } else { Vec::new() };
        match (args.len(), &body) {
            // Z3's older datatypes name themselves without their parameters.
            (0, SortBody::Family(family, _)) if *family >= self.implicit_from => Ok(body),
            (found, _) if found != arity => {
                Err(invalid(at, format!("the sort {} takes {arity} arguments", quote(name))))
            }
            (0, _) => Ok(body),
            _ => self.filled(&body, &args),
        }
    }

    fn sort_arguments(&mut self) -> Parsed<Vec<SortBody>> {
        self.list(|parser| deep(|| parser.sort_body()))
    }

    /// `body` with `args` for its parameters.
    fn filled(&mut self, body: &SortBody, args: &[SortBody]) -> Parsed<SortBody> {
        self.spend(1)?;
        let mut each = |parts: &[SortBody]| {
            parts.iter().map(|part| deep(|| self.filled(part, args))).collect::<Parsed<_>>()
        };
        Ok(match body {
            SortBody::Parameter(index) => args[*index].clone(),
            SortBody::Array(parts) => SortBody::Array(each(parts)?),
            SortBody::Family(family, parts) => SortBody::Family(*family, each(parts)?),
            _ => body.clone(),
        })
    }

    /// The number of bits that comes next.
    pub fn width(&mut self) -> Parsed<u32> {
        match u32::try_from(self.numeral()?) {
            Ok(0) => Err(invalid(self.lexer.start, "a bit-vector has at least one bit")),
            Ok(width @ ..=MAX_WIDTH) => Ok(width),
            _ => Err(unsupported(
                self.lexer.start,
                format!("a bit-vector may have at most {MAX_WIDTH} bits"),
            )),
        }
    }

    /// The sort that `body` is with `args` for its parameters, once it is known to have a value.
    pub fn settled(&mut self, body: &SortBody, args: &[Sort]) -> Parsed<Sort> {
        let (sort, sorts) = (self.instance(body, args)?, &mut self.script.terms.sorts);
        let empty = sorts.settle().map_err(|empty| sorts.name(empty));
        empty.map(|()| sort).map_err(|name| {
            invalid(self.lexer.start, format!("the datatype {name} has no finite value"))
        })
    }

    fn instance(&mut self, body: &SortBody, args: &[Sort]) -> Parsed<Sort> {
        self.spend(8)?;
        let (family, parts) = match body {
            SortBody::Fixed(Sort::RegLan) | SortBody::Character => {
                let message =
                    "a regex or character within a function, array or datatype is not supported";
                return Err(unsupported(self.lexer.start, message));
            }
            SortBody::Fixed(sort) => return Ok(*sort),
            SortBody::Parameter(index) => return Ok(args[*index]),
            SortBody::Array(parts) => (None, parts),
            SortBody::Family(family, parts) => (Some(*family), parts),
        };
        let parts = parts.iter().map(|part| deep(|| self.instance(part, args)));
        let parts: Vec<Sort> = parts.collect::<Parsed<_>>()?;
        let Some(number) = family else { return self.map_sort("Array", &parts) };
        let (family, mut head) = (self.script.families[number].clone(), String::new());
        print::symbol(&mut head, &family.name);
        let name = self.applied_name(head, &parts);
        if let Some(known) = self.script.terms.sorts.named(&name) {
            return Ok(known);
        }
        let sort = self.add_sort(name, SortKind::Free)?;
        self.script.instances.push((sort, number, parts.clone()));
        let Some(templates) = &family.constructors else { return Ok(sort) };
        let mut constructors = Vec::new();
        for (name, fields) in templates {
            let fields = fields
                .iter()
                .map(|(name, body)| Ok((name.clone(), deep(|| self.instance(body, &parts))?)));
            constructors
                .push(Constructor { name: name.clone(), fields: fields.collect::<Parsed<_>>()? });
        }
        self.script.terms.sorts.define(sort, constructors);
        Ok(sort)
    }

    /// The sort called `head` of the maps from all but the last of `parts` to that.
    pub fn map_sort(&mut self, head: &str, parts: &[Sort]) -> Parsed<Sort> {
        let (range, domain) = (parts[parts.len() - 1], parts[..parts.len() - 1].to_vec());
        self.add_sort(self.applied_name(head.into(), parts), SortKind::Map(domain, range))
    }

    fn applied_name(&self, head: String, parts: &[Sort]) -> String {
        let names: Vec<String> =
            parts.iter().map(|&part| self.script.terms.sorts.name(part)).collect();
        if parts.is_empty() { head } else { format!("({head} {})", names.join(" ")) }
    }

    fn add_sort(&mut self, name: String, kind: SortKind) -> Parsed<Sort> {
        self.spend(name.len())?;
        let sort = (name.len() <= MAX_NAME).then(|| self.script.terms.sorts.add(name, kind));
        sort.flatten()
            .ok_or_else(|| unsupported(self.lexer.start, "the sorts are too many or too large"))
    }

    /// Fails if `name` is that of a sort.
    pub fn check_new_sort(&self, name: &[u8]) -> Parsed<String> {
        if built_in(name).is_some() || self.script.sorts.get(name).is_some() {
            let message = format!("the sort {} is already defined", quote(name));
            return Err(invalid(self.lexer.start, message));
        }
        Ok(decode_text(name).into())
    }

    /// Reads `(name ..)`, binds the names as the parameters of a sort, and gives their number.
    pub fn sort_parameters(&mut self) -> Parsed<usize> {
        self.expect(Token::Open)?;
        let names = self.list(Self::symbol)?;
        for (index, name) in names.iter().enumerate() {
            self.script.sorts.bind(name, SortName { arity: 0, body: SortBody::Parameter(index) });
        }
        Ok(names.len())
    }

    /// The rest of a `define-sort` command, after its name.
    pub fn define_sort(&mut self, name: &[u8]) -> Parsed<()> {
        self.check_new_sort(name)?;
        let (outer, arity) = (self.script.sorts.len(), self.sort_parameters()?);
        let body = self.sort_body()?;
        self.script.sorts.truncate(outer);
        self.script.sorts.bind(name, SortName { arity, body });
        self.expect(Token::Close)
    }
}
