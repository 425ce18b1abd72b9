//! Declared sorts and datatypes: their commands, their functions, and `match`.
//!
//! Invariant: a family with parameters has a sort for each tuple of arguments that was asked for.

use std::sync::Arc;

use sigmastar_base::deep;
use sigmastar_formula::{Op, Sort, SortError, Term, Terms, Theory};

use crate::error::{Parsed, invalid, unsupported};
use crate::lexer::{Token, quote};
use crate::literal::decode_text;
use crate::names::is_built_in;
use crate::parser::Parser;
use crate::script::Meaning;
use crate::sort::{SortBody, SortName};

/// The most parameters of a sort.
const MAX_ARITY: usize = 1 << 10;

/// The name of each constructor, with the name and sort of each field.
type Constructors = Vec<(String, Vec<(String, SortBody)>)>;

/// A declared sort, or a datatype.
#[derive(Debug)]
pub struct Family {
    pub name: String,
    arity: usize,
    pub constructors: Option<Constructors>,
}

/// A function of a datatype.
#[derive(Clone, Copy, Debug)]
pub struct Member {
    family: usize,
    constructor: usize,
    pub role: Role,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Constructor,
    Tester,
    Selector(usize),
    /// Gives a tree with another value in this field, if it has the field.
    Updater(usize),
}

fn family_body(family: usize, arity: usize) -> SortBody {
    SortBody::Family(family, (0..arity).map(SortBody::Parameter).collect())
}

fn updated(
    terms: &mut Terms,
    tree: Term,
    constructor: usize,
    field: usize,
    value: Term,
) -> Result<Term, SortError> {
    let (sort, number) = (terms.sort(tree), terms.int(constructor));
    let count = terms.sorts.constructors(sort).get(constructor).map_or(0, |it| it.fields.len());
    let own = |at: usize| {
        let index = terms.int(at);
        if at == field {
            Ok(value)
        } else {
            terms.app(Op::Theory(Theory::Field), &[tree, number, index])
        }
    };
    let fields: Vec<Term> = (0..count).map(own).collect::<Result<_, _>>()?;
    let (test, made) = (
        terms.app(Op::Theory(Theory::Is), &[tree, number])?,
        terms.make(sort, constructor, &fields)?,
    );
    terms.app(Op::Ite, &[test, made, tree])
}

impl<'a> Parser<'a> {
    /// After `(declare-sort`.
    pub fn declare_sort(&mut self) -> Parsed<()> {
        let name = self.symbol()?;
        let arity = if self.peek()? == Token::Close { 0 } else { self.arity()? };
        self.add_family(name, arity)
    }

    /// After `(declare-datatype`.
    pub fn declare_datatype(&mut self) -> Parsed<()> {
        let (first, name, start) = (self.script.families.len(), self.symbol()?, self.lexer.clone());
        self.expect(Token::Open)?;
        let arity = match self.token()? {
            Token::Symbol(b"par") => {
                self.expect(Token::Open).and_then(|()| self.list(Self::symbol))?.len()
            }
            _ => 0,
        };
        self.lexer = start;
        self.add_family(name, arity)?;
        self.datatype(first)?;
        self.settle_families(first)
    }

    /// After `(declare-datatypes`.
    pub fn declare_datatypes(&mut self) -> Parsed<()> {
        let (first, start) = (self.script.families.len(), self.lexer.clone());
        self.expect(Token::Open)?;
        if self.peek()? != Token::Open {
            let parameters = self.list(Self::symbol)?.len();
            self.expect(Token::Open)?;
            self.list(|parser| {
                parser.expect(Token::Open)?;
                parser.symbol().and_then(|name| parser.add_family(name, parameters))?;
                parser.skip_rest()
            })?;
            self.lexer = start;
            return self.older_datatypes(first);
        }
        self.list(|parser| {
            parser.expect(Token::Open)?;
            let (name, arity) = (parser.symbol()?, parser.arity()?);
            parser.add_family(name, arity).and_then(|()| parser.expect(Token::Close))
        })?;
        self.expect(Token::Open)?;
        (first..self.script.families.len()).try_for_each(|family| self.datatype(family))?;
        self.expect(Token::Close)?;
        self.settle_families(first)
    }

    /// Z3's `(parameter ..) ((name constructor ..) ..)`, once the names are known.
    fn older_datatypes(&mut self, first: usize) -> Parsed<()> {
        let outer = self.script.sorts.len();
        self.sort_parameters()?;
        self.implicit_from = first;
        self.expect(Token::Open)?;
        for family in first..self.script.families.len() {
            self.expect(Token::Open).and_then(|()| self.symbol())?;
            self.constructors(family)?;
        }
        self.script.sorts.truncate(outer);
        self.expect(Token::Close)?;
        self.settle_families(first)
    }

    fn arity(&mut self) -> Parsed<usize> {
        let arity = usize::try_from(self.numeral()?).ok().filter(|&arity| arity <= MAX_ARITY);
        arity.ok_or_else(|| {
            unsupported(self.lexer.start, format!("a sort may have at most {MAX_ARITY} parameters"))
        })
    }

    fn add_family(&mut self, name: &[u8], arity: usize) -> Parsed<()> {
        // Sorts are known by their names, and these are taken.
        if matches!(name, b"Array" | b"->") {
            return Err(unsupported(
                self.lexer.start,
                format!("{} cannot name a sort", quote(name)),
            ));
        }
        let family = Family { name: self.check_new_sort(name)?, arity, constructors: None };
        self.script
            .sorts
            .bind(name, SortName { arity, body: family_body(self.script.families.len(), arity) });
        self.script.families.push(Arc::new(family));
        Ok(())
    }

    /// `(constructor ..)`, or `(par (parameter ..) (constructor ..))`.
    fn datatype(&mut self, family: usize) -> Parsed<()> {
        self.expect(Token::Open)?;
        let (outer, has_parameters) =
            (self.script.sorts.len(), self.peek()? == Token::Symbol(b"par"));
        let arity =
            if has_parameters { self.token().and_then(|_| self.sort_parameters())? } else { 0 };
        if arity != self.script.families[family].arity {
            return Err(invalid(
                self.lexer.start,
                "the datatype was announced with another number of parameters",
            ));
        }
        if !has_parameters {
            return self.constructors(family);
        }
        self.expect(Token::Open)?;
        self.constructors(family)?;
        self.script.sorts.truncate(outer);
        self.expect(Token::Close)
    }

    /// The constructors of `family`, up to a closing bracket.
    fn constructors(&mut self, family: usize) -> Parsed<()> {
        let mut all = Constructors::new();
        while !self.closes()? {
            let member = |role| Member { family, constructor: all.len(), role };
            let has_fields = self.peek()? == Token::Open && self.token()? == Token::Open;
            let (name, mut fields) = (self.symbol()?, Vec::new());
            self.bind_member(name, member(Role::Constructor))?;
            let tester = [b"is-", name].concat();
            if self.script.symbols.get(&tester).is_none() {
                self.bind_member(&tester, member(Role::Tester))?;
            }
            while has_fields && !self.closes()? {
                let name = self.expect(Token::Open).and_then(|()| self.symbol())?;
                self.bind_member(name, member(Role::Selector(fields.len())))?;
                fields.push((decode_text(name).into(), self.sort_body()?));
                self.expect(Token::Close)?;
            }
            all.push((decode_text(name).into(), fields));
        }
        let Family { ref name, arity, .. } = *self.script.families[family];
        self.script.families[family] =
            Arc::new(Family { name: name.clone(), arity, constructors: Some(all) });
        Ok(())
    }

    fn bind_member(&mut self, name: &[u8], member: Member) -> Parsed<()> {
        self.spend(4)?;
        let is_free = match self.script.symbols.get(name) {
            // Selectors of different datatypes are told apart by their argument.
            Some(Meaning::Member(old)) => {
                let roles = [old.role, member.role];
                old.family != member.family
                    && matches!(roles, [Role::Selector(_), Role::Selector(_)])
            }
            meaning => matches!(meaning, None | Some(Meaning::Refused)),
        };
        if !is_free {
            return Err(unsupported(
                self.lexer.start,
                format!("{} is already declared", quote(name)),
            ));
        }
        self.script.hides_operator |= is_built_in(name);
        self.script.symbols.bind(name, Meaning::Member(member));
        Ok(())
    }

    /// Makes sure that each new datatype has a value, whatever its arguments are.
    fn settle_families(&mut self, first: usize) -> Parsed<()> {
        (first..self.script.families.len()).try_for_each(|family| {
            let (arity, before) = (self.script.families[family].arity, self.script.extent());
            self.settled(&family_body(family, arity), &vec![Sort::Bool; arity])?;
            // Only the instances that the script uses say what a bare constructor means.
            if arity > 0 {
                self.script.truncate(before);
            }
            Ok(())
        })
    }

    /// The constructor called `name`.
    pub fn constructor(&self, name: &[u8]) -> Option<Member> {
        let Meaning::Member(member) = self.script.symbols.get(name)? else { return None };
        Some(*member).filter(|member| member.role == Role::Constructor)
    }

    /// `member` applied to `args`. It may come with the `sort` of its result.
    pub fn apply_member(
        &mut self,
        member: Member,
        sort: Option<Sort>,
        args: &[Term],
        at: usize,
    ) -> Parsed<Term> {
        let member = args.first().and_then(|&tree| self.namesake(member, tree)).unwrap_or(member);
        let family = self.script.families[member.family].clone();
        let Some((name, fields)) = family.constructors.iter().flatten().nth(member.constructor)
        else {
            return Err(invalid(at, "the datatype is not complete"));
        };
        let (name, expected) = match member.role {
            Role::Constructor => (name, fields.len()),
            Role::Tester => (name, 1),
            Role::Selector(field) => (&fields[field].0, 1),
            Role::Updater(field) => (&fields[field].0, 2),
        };
        let name = quote(name.as_bytes());
        if let Role::Updater(_) = member.role {
            self.spend(4 * fields.len())?;
        }
        if args.len() != expected {
            return Err(invalid(
                at,
                format!("{name} takes {expected} argument(s), not {}", args.len()),
            ));
        }
        let sorts: Vec<Sort> = args.iter().map(|&arg| self.script.terms.sort(arg)).collect();
        let stated = sort;
        let sort = match (member.role, sort) {
            (Role::Constructor, Some(sort)) => sort,
            (Role::Constructor, None) => {
                let mut found = vec![None; family.arity];
                fields
                    .iter()
                    .zip(&sorts)
                    .for_each(|(field, &sort)| self.infer(&field.1, sort, &mut found));
                let all = found.iter().copied().collect::<Option<Vec<Sort>>>();
                self.spend(if all.is_some() { 0 } else { self.script.instances.len() })?;
                let Some(found) = all.or_else(|| self.only_instance(member.family, &found)) else {
                    return Err(unsupported(
                        at,
                        format!("the sort of {name} is open; give it with 'as'"),
                    ));
                };
                self.settled(&family_body(member.family, family.arity), &found)?
            }
            _ => sorts[0],
        };
        let unfit = || invalid(at, format!("the arguments do not fit {name} of {}", family.name));
        self.origin(sort).filter(|origin| origin.0 == member.family).ok_or_else(unfit)?;
        let terms = &mut self.script.terms;
        let constructor = terms.int(member.constructor);
        match member.role {
            Role::Constructor => terms.make(sort, member.constructor, args),
            Role::Tester => terms.app(Op::Theory(Theory::Is), &[args[0], constructor]),
            Role::Selector(field) => {
                let field = terms.int(field);
                terms.app(Op::Theory(Theory::Field), &[args[0], constructor, field])
            }
            Role::Updater(field) => updated(terms, args[0], member.constructor, field, args[1]),
        }
        .ok()
        .filter(|&term| stated.is_none_or(|sort| sort == terms.sort(term)))
        .ok_or_else(unfit)
    }

    /// What `member` is for the datatype of `tree`, if that is another with a field of that name.
    fn namesake(&self, member: Member, tree: Term) -> Option<Member> {
        let (field, role): (_, fn(usize) -> Role) = match member.role {
            Role::Selector(field) => (field, Role::Selector),
            Role::Updater(field) => (field, Role::Updater),
            _ => return None,
        };
        let family = self.origin(self.script.terms.sort(tree))?.0;
        if family == member.family {
            return None;
        }
        let constructors = |family: usize| self.script.families[family].constructors.as_ref();
        let name = &constructors(member.family)?.get(member.constructor)?.1[field].0;
        constructors(family)?.iter().enumerate().find_map(|(constructor, (_, fields))| {
            let field = fields.iter().position(|field| field.0 == *name)?;
            Some(Member { family, constructor, role: role(field) })
        })
    }

    /// The arguments of the one instance of `family` so far that has those which are `known`.
    fn only_instance(&self, family: usize, known: &[Option<Sort>]) -> Option<Vec<Sort>> {
        let fits = |args: &[Sort]| known.iter().zip(args).all(|(a, &b)| a.is_none_or(|a| a == b));
        let mut all = self.script.instances.iter().filter(|it| it.1 == family && fits(&it.2));
        all.next().filter(|_| all.next().is_none()).map(|instance| instance.2.clone())
    }

    /// The family of `sort`, and its arguments.
    fn origin(&self, sort: Sort) -> Option<(usize, &[Sort])> {
        let instance = self.script.instances.iter().rfind(|instance| instance.0 == sort)?;
        Some((instance.1, &instance.2))
    }

    /// Finds the parameters for which `body` may be `sort`.
    fn infer(&self, body: &SortBody, sort: Sort, found: &mut [Option<Sort>]) {
        let (parts, sorts) = match (body, self.script.terms.sorts.map(sort), self.origin(sort)) {
            (SortBody::Parameter(index), ..) => {
                return found[*index] = Some(sort).filter(|&s| s != Sort::RegLan);
            }
            (SortBody::Array(parts), Some((domain, range)), _) => {
                (parts, [domain, &[range]].concat())
            }
            (SortBody::Family(_, parts), _, Some((_, sorts))) => (parts, sorts.to_vec()),
            _ => return,
        };
        parts.iter().zip(sorts).for_each(|(part, sort)| deep(|| self.infer(part, sort, found)));
    }

    /// After `(match`: a chain of `ite`, whose last case needs no test.
    pub fn match_term(&mut self, at: usize) -> Parsed<Term> {
        let subject = self.subterm()?;
        let count = self.script.terms.sorts.constructors(self.script.terms.sort(subject)).len();
        let mut missing = vec![true; count];
        self.expect(Token::Open)?;
        let mut cases = self.list(|parser| parser.case(subject, &mut missing))?;
        self.expect(Token::Close)?;
        let last = cases.pop().filter(|_| !missing.contains(&true));
        let last =
            last.ok_or_else(|| invalid(at, "this match has no case for some constructor"))?;
        let mut builder = self.builder(at);
        cases
            .iter()
            .rev()
            .try_fold(last.1, |rest, &(test, value)| builder.app(Op::Ite, &[test, value, rest]))
    }

    /// `(pattern term)`: the test and the value.
    fn case(&mut self, subject: Term, missing: &mut [bool]) -> Parsed<(Term, Term)> {
        self.expect(Token::Open)?;
        let has_fields = self.peek()? == Token::Open && self.token()? == Token::Open;
        let (name, at, outer) = (self.symbol()?, self.lexer.start, self.script.symbols.len());
        let names = if has_fields { self.list(Self::symbol)? } else { Vec::new() };
        let test = match self.constructor(name) {
            Some(member) => {
                let test = self.apply_member(
                    Member { role: Role::Tester, ..member },
                    None,
                    &[subject],
                    at,
                )?;
                let constructors =
                    self.script.terms.sorts.constructors(self.script.terms.sort(subject));
                if names.len() != constructors[member.constructor].fields.len() {
                    return Err(invalid(
                        at,
                        format!("{} has another number of fields", quote(name)),
                    ));
                }
                for (field, name) in names.into_iter().enumerate() {
                    let field = self.apply_member(
                        Member { role: Role::Selector(field), ..member },
                        None,
                        &[subject],
                        at,
                    )?;
                    self.script.symbols.bind(name, Meaning::Defined(field));
                }
                missing[member.constructor] = false;
                test
            }
            None if has_fields => {
                return Err(invalid(at, format!("{} is no constructor", quote(name))));
            }
            None => {
                self.script.symbols.bind(name, Meaning::Defined(subject));
                missing.fill(false);
                self.script.terms.bool(true)
            }
        };
        let value = self.subterm()?;
        self.script.symbols.truncate(outer);
        self.expect(Token::Close).map(|()| (test, value))
    }

    /// A term within the one that is being read.
    fn subterm(&mut self) -> Parsed<Term> {
        let outer =
            (std::mem::take(&mut self.state.frames), std::mem::take(&mut self.state.operands));
        let term = deep(|| self.term());
        (self.state.frames, self.state.operands) = outer;
        term
    }
}
