//! Commands.
//!
//! Invariant: assertions and scopes change only after a command's last token was read, so the
//! reader undoes a faulty command by truncating the tables of names and terms.

use std::sync::Arc;

use sigmastar_formula::{Op, Sort, Term};

use crate::error::{Parsed, invalid, unsupported};
use crate::foreign;
use crate::lexer::{Lexer, Token, quote};
use crate::literal::decode_text;
use crate::loss::Lost;
use crate::names::{hint, nearest};
use crate::parser::Parser;
use crate::script::Meaning;

/// The answer that `(set-info :status ..)` announces.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the answers of check-sat")]
pub enum Status {
    Sat,
    Unsat,
    Unknown,
}

/// A term, and its text as the script has it, on one line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "said above")]
pub struct Labelled {
    pub term: Term,
    pub text: String,
}

/// A command that was read. Keywords come without their colon.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "most are the standard's commands of the same name")]
pub enum Command {
    /// A declaration, a definition, `push`, `set-logic` or `set-info`, now done.
    Noted,
    /// `assert`, `minimize`, `maximize`, `pop` or `reset-assertions`, now done.
    Changed,
    /// `(set-info :status ..)`.
    Status(Status),
    /// `check-sat`, or `check-sat-assuming` with its assumptions.
    CheckSat(Vec<Labelled>),
    GetValue(Vec<Labelled>),
    /// Z3's `eval`.
    Eval(Term),
    Simplify(Term),
    GetModel,
    GetAssignment,
    GetAssertions,
    GetObjectives,
    GetUnsatCore,
    /// `get-proof`.
    GetProof,
    GetUnsatAssumptions,
    GetInfo(String),
    GetOption(String),
    /// The option, and its value without quotes.
    SetOption(String, String),
    /// The text, with each doubled quote made single.
    Echo(String),
    /// The script is now empty; the options are the caller's to reset.
    Reset,
    Exit,
    /// A command of another solver that only asks for something not offered.
    Unsupported,
}

const COMMANDS: &str = "assert check-sat check-sat-assuming declare-const declare-fun define-const \
    define-fun define-sort echo exit get-assertions get-assignment get-info get-model get-option \
    get-unsat-assumptions get-unsat-core get-value pop push reset reset-assertions set-info \
    set-logic set-option declare-sort declare-datatype declare-datatypes define-fun-rec \
    define-funs-rec minimize maximize get-objectives";

fn unquote(text: &[u8]) -> String {
    decode_text(text).replace("\"\"", "\"")
}

impl<'a> Parser<'a> {
    /// The next command; `None` at the end of the input. After an error, `lost` tells
    /// what was lost.
    pub fn command(&mut self, lost: &mut Lost<'a>) -> Parsed<Option<Command>> {
        match self.token()? {
            Token::End => return Ok(None),
            Token::Open => {}
            token => return Err(self.expected("'(' to start a command", token)),
        }
        let name = match self.token()? {
            Token::Symbol(name) => name,
            token => return Err(self.expected("a command", token)),
        };
        let at = self.lexer.start;
        let command = match name {
            b"assert" => {
                *lost = Lost::Assertion;
                return self.assert(at).map(Some);
            }
            b"declare-fun" | b"declare-const" | b"declare-var" | b"define-fun"
            | b"define-const" => {
                let symbol = self.new_name(lost)?;
                match name {
                    b"declare-fun" | b"declare-const" | b"declare-var" => {
                        self.declare(symbol, name == b"declare-fun")?
                    }
                    _ => self.define(symbol, name == b"define-fun")?,
                }
                Command::Noted
            }
            b"set-logic" => self.symbol().map(|_| Command::Noted)?,
            b"set-info" => return self.set_info().map(Some),
            // Z3 takes assumptions here too.
            b"check-sat" => {
                let assumptions = self.labelled_terms(true)?;
                return self.bind_named().map(|()| Some(Command::CheckSat(assumptions)));
            }
            _ => return self.rare_command(name, at, lost).map(Some),
        };
        self.finish().map(|()| Some(command))
    }

    fn rare_command(&mut self, name: &[u8], at: usize, lost: &mut Lost<'a>) -> Parsed<Command> {
        let keyword =
            |parser: &mut Self| parser.keyword().map(|word| decode_text(&word[1..]).into());
        let command = match name {
            b"push" | b"pop" => return self.change_scope(name == b"push", at),
            b"define-sort" => {
                let name = self.symbol()?;
                *lost = Lost::Sort(name);
                return self.define_sort(name).map(|()| Command::Noted);
            }
            b"check-sat-assuming" | b"get-value" => {
                self.expect(Token::Open)?;
                match name {
                    b"get-value" => Command::GetValue(self.labelled_terms(false)?),
                    _ => Command::CheckSat(self.labelled_terms(true)?),
                }
            }
            b"eval" | b"simplify" => {
                let term = self.term()?;
                self.check_places(term, at)?;
                // Their options say how far to go with a term that has no value.
                self.skip_rest()?;
                return Ok(if name == b"eval" {
                    Command::Eval(term)
                } else {
                    Command::Simplify(term)
                });
            }
            b"declare-sort" | b"declare-datatype" | b"declare-datatypes" => {
                *lost = Lost::Foreign(usize::MAX);
                match name {
                    b"declare-sort" => self.declare_sort()?,
                    b"declare-datatype" => self.declare_datatype()?,
                    _ => self.declare_datatypes()?,
                }
                Command::Noted
            }
            b"define-fun-rec" | b"define-funs-rec" => {
                *lost = Lost::Foreign(1);
                self.define_recursive(name == b"define-funs-rec").map(|()| Command::Noted)?
            }
            b"minimize" | b"maximize" => {
                *lost = Lost::Foreign(0);
                return self.objective(name == b"maximize", at);
            }
            b"get-objectives" => Command::GetObjectives,
            b"get-model" => Command::GetModel,
            b"get-assignment" => Command::GetAssignment,
            b"get-assertions" => Command::GetAssertions,
            b"get-proof" => Command::GetProof,
            b"get-unsat-core" => Command::GetUnsatCore,
            b"get-unsat-assumptions" => Command::GetUnsatAssumptions,
            b"get-info" => Command::GetInfo(keyword(self)?),
            b"get-option" => Command::GetOption(keyword(self)?),
            b"set-option" => {
                let (name, value): (String, _) = (keyword(self)?, self.option_value()?);
                self.finish()?;
                return self.set_option(name, value, at);
            }
            b"echo" => match self.token()? {
                Token::Literal(text) => Command::Echo(unquote(text)),
                token => return Err(self.expected("a string literal", token)),
            },
            b"exit" => Command::Exit,
            b"reset" => {
                self.finish()?;
                let patterns = self.script.patterns;
                *self.script = Default::default();
                self.script.patterns = patterns;
                return Ok(Command::Reset);
            }
            b"reset-assertions" => {
                self.finish()?;
                self.script.reset_assertions();
                return Ok(Command::Changed);
            }
            // Z3's tactic says how to search, not what for.
            b"check-sat-using" => return self.skip_rest().map(|()| Command::CheckSat(Vec::new())),
            _ if foreign::is_question(name) => {
                return self.skip_rest().map(|()| Command::Unsupported);
            }
            _ if foreign::is_command(name) => {
                *lost = Lost::Foreign(match name {
                    b"define" | b"declare-rel" => 1,
                    _ if name.starts_with(b"declare-") => usize::MAX,
                    _ => 0,
                });
                return Err(unsupported(at, format!("{} is not supported", quote(name))));
            }
            _ => {
                if nearest(&decode_text(name), ["assert"]).is_some() {
                    *lost = Lost::Assertion;
                }
                let hint = hint(name, COMMANDS.split(' '));
                return Err(invalid(at, format!("unknown command {}{hint}", quote(name))));
            }
        };
        self.finish().map(|()| command)
    }

    /// Reads the closing bracket, and binds the command's `:named` terms.
    fn finish(&mut self) -> Parsed<()> {
        match self.token()? {
            Token::Close => {}
            token => return Err(self.expected("')' to end the command", token)),
        }
        self.bind_named()
    }

    fn check_places(&self, root: Term, at: usize) -> Parsed<()> {
        self.script.check_places(root).map_err(|message| unsupported(at, message))
    }

    fn bind_named(&mut self) -> Parsed<()> {
        for &(at, name, term) in &self.named {
            if self.script.symbols.get(name).is_some() {
                return Err(invalid(at, format!("{} is already declared", quote(name))));
            }
            self.script.symbols.bind(name, Meaning::Named(term));
        }
        Ok(())
    }

    fn assert(&mut self, at: usize) -> Parsed<Command> {
        let formula = self.term_of(Sort::Bool)?;
        self.check_places(formula, at)?;
        self.finish()?;
        let label = self.named.last().filter(|named| named.2 == formula);
        self.script.assert(formula, label.map(|named| decode_text(named.1).into()));
        Ok(Command::Changed)
    }

    fn objective(&mut self, maximise: bool, at: usize) -> Parsed<Command> {
        let (start, term) = (self.lexer.end, self.term()?);
        let text = one_line(&self.lexer.input[start..self.lexer.end]);
        self.check_places(term, at)?;
        self.skip_rest()?;
        self.script.aim(term, text, maximise).map_err(|message| unsupported(at, message))?;
        Ok(Command::Changed)
    }

    fn new_name(&mut self, lost: &mut Lost<'a>) -> Parsed<&'a [u8]> {
        let name = self.symbol()?;
        if !matches!(self.script.symbols.get(name), None | Some(Meaning::Refused)) {
            *lost = Lost::Overload(name);
            return Err(invalid(self.lexer.start, format!("{} is already declared", quote(name))));
        }
        *lost = Lost::Name(name);
        Ok(name)
    }

    fn declare(&mut self, name: &[u8], has_parameters: bool) -> Parsed<()> {
        if has_parameters {
            self.expect(Token::Open)?;
            let domain = self.list(Self::inner_sort)?;
            if !domain.is_empty() {
                return self.declare_function(name, domain).map(drop);
            }
        }
        let (var, term) = self.variable()?;
        let meaning =
            if term == var.term() { Meaning::Declared(var) } else { Meaning::Character(term) };
        self.script.symbols.bind(name, meaning);
        Ok(())
    }

    fn define(&mut self, name: &[u8], has_parameters: bool) -> Parsed<()> {
        let (before, outer) = (self.script.terms.mark(), self.script.symbols.len());
        let parameters = if has_parameters { self.sorted_variables()? } else { Vec::new() };
        let sort = self.sort()?;
        let body = self.term_of(sort)?;
        self.script.symbols.truncate(outer);
        let meaning = if parameters.is_empty() {
            Meaning::Defined(body)
        } else {
            // A name for a term with parameters in it would mean nothing outside.
            self.named.clear();
            self.script.hides_operator |= Op::from_name(name).is_some();
            Meaning::Function(Arc::new(self.definition(name, before, parameters, body)))
        };
        self.script.symbols.bind(name, meaning);
        Ok(())
    }

    fn set_info(&mut self) -> Parsed<Command> {
        let command = match (self.keyword()?, self.peek()?) {
            (b":status", Token::Symbol(b"sat")) => Command::Status(Status::Sat),
            (b":status", Token::Symbol(b"unsat")) => Command::Status(Status::Unsat),
            (b":status", _) => Command::Status(Status::Unknown),
            _ => Command::Noted,
        };
        self.skip_rest().map(|()| command)
    }

    /// Only one option concerns the script; the others are the caller's.
    fn set_option(&mut self, name: String, value: String, at: usize) -> Parsed<Command> {
        if name != "global-declarations" && name != "global-decls" {
            return Ok(Command::SetOption(name, value));
        }
        self.script.global_declarations =
            value.parse().map_err(|_| invalid(at, format!(":{name} takes true or false")))?;
        Ok(Command::Noted)
    }

    fn option_value(&mut self) -> Parsed<String> {
        if self.peek()? == Token::Close {
            return Ok(String::new());
        }
        match self.token()? {
            Token::Symbol(text) | Token::Number(text) | Token::Literal(text) => Ok(unquote(text)),
            Token::Open => self.skip_rest().map(|()| String::new()),
            token => Err(self.expected("the option's value", token)),
        }
    }

    fn change_scope(&mut self, push: bool, at: usize) -> Parsed<Command> {
        let levels = if self.peek()? == Token::Close { 1.into() } else { self.numeral()? };
        let depth = self.script.depth();
        let levels = usize::try_from(&levels).ok().filter(|n| n.checked_add(depth).is_some());
        let levels = levels.ok_or_else(|| invalid(self.lexer.start, "too many levels"))?;
        self.finish()?;
        if push {
            self.script.push(levels);
            Ok(Command::Noted)
        } else if self.script.pop(levels) {
            Ok(Command::Changed)
        } else {
            Err(invalid(at, format!("cannot pop {levels}: the number of open scopes is {depth}")))
        }
    }

    /// Assumptions, or terms to evaluate, up to a closing bracket.
    fn labelled_terms(&mut self, assumed: bool) -> Parsed<Vec<Labelled>> {
        let mut terms = Vec::new();
        while !self.closes()? {
            let start = self.lexer.end;
            let term = if assumed { self.term_of(Sort::Bool)? } else { self.term()? };
            self.check_places(term, start)?;
            let term = if assumed { self.script.skolemised(term) } else { term };
            terms.push(Labelled { term, text: one_line(&self.lexer.input[start..self.lexer.end]) });
        }
        Ok(terms)
    }
}

/// The tokens of `text`, without comments and with single spaces.
fn one_line(text: &[u8]) -> String {
    let (mut lexer, mut line, mut last) = (Lexer::new(text, 0), String::new(), Token::Open);
    while let Ok(token) = lexer.next()
        && token != Token::End
    {
        if last != Token::Open && token != Token::Close {
            line.push(' ');
        }
        line.push_str(&decode_text(&text[lexer.start..lexer.end]));
        last = token;
    }
    line
}
