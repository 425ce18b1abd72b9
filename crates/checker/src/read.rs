//! The text of a certificate. It is flat: a term names its arguments, which come before it.
//!
//! Invariant: nothing recurses on the text, and a name refers only to what has been read, so no
//! certificate is deep or cyclic.

use std::cell::OnceCell;

use sigmastar_base::{IBig, MAX_SMT_CHAR};
use sigmastar_formula::{Node, Op, Sort, Term, Terms, Var};

use crate::rules::fits;
use crate::{Checked, Fault, Fun, Id, Kernel, Rule, Step, require};

/// The version of the format.
pub const VERSION: usize = 1;
/// A longer numeral would be too large for any operation.
const MAX_DIGITS: usize = 1 << 18;

/// The functions that SMT-LIB lacks, with the sorts that they take.
pub const OWN_FUNCTIONS: [(&str, Fun, &str); 9] = [
    ("count", Fun::Count, "SS"),
    ("binary", Fun::Value(2), "S"),
    ("mismatch", Fun::Mismatch, "SS"),
    ("take", Fun::Take, "SI"),
    ("drop", Fun::Drop, "SI"),
    ("before", Fun::Before, "SS"),
    ("after", Fun::After, "SS"),
    ("path", Fun::Path, "RR"),
    ("quotient", Fun::Quotient, "RS"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Token<'t> {
    Open,
    Close,
    /// What stands between the quotes.
    Literal(&'t [u8]),
    Word(&'t [u8]),
    End,
}

pub(crate) struct Lexer<'t> {
    rest: &'t [u8],
    /// The line of the last token, from 1.
    pub line: usize,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t [u8]) -> Self {
        Lexer { rest: text.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(text), line: 1 }
    }

    fn take_until(&mut self, ends: impl Fn(u8) -> bool) -> &'t [u8] {
        let len = self.rest.iter().position(|&byte| ends(byte)).unwrap_or(self.rest.len());
        let taken;
        (taken, self.rest) = self.rest.split_at(len);
        taken
    }

    pub fn next(&mut self) -> Checked<Token<'t>> {
        loop {
            let Some((&first, rest)) = self.rest.split_first() else { return Ok(Token::End) };
            if first == b';' {
                self.take_until(|byte| byte == b'\n' || byte == b'\r');
                continue;
            }
            if !ends_word(first) {
                return Ok(Token::Word(self.take_until(ends_word)));
            }
            self.rest = rest;
            match first {
                b'(' => return Ok(Token::Open),
                b')' => return Ok(Token::Close),
                b'"' => {
                    let literal = self.take_until(|byte| byte == b'"');
                    self.rest = self.rest.get(1..).ok_or(Fault::Invalid("the text is cut off"))?;
                    return Ok(Token::Literal(literal));
                }
                _ => self.line += usize::from(first == b'\n'),
            }
        }
    }

    pub fn expect(&mut self, token: Token, otherwise: &'static str) -> Checked<()> {
        match self.next()? {
            found if found == token => Ok(()),
            found => Err(unexpected(found, otherwise)),
        }
    }

    pub fn word(&mut self) -> Checked<&'t [u8]> {
        match self.next()? {
            Token::Word(word) => Ok(word),
            found => Err(unexpected(found, "expected a name or a number")),
        }
    }

    pub fn number(&mut self) -> Checked<usize> {
        number(self.word()?)
    }
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || matches!(byte, b'(' | b')' | b'"' | b';')
}

pub(crate) fn unexpected(found: Token, otherwise: &'static str) -> Fault {
    Fault::Invalid(if found == Token::End { "the text is cut off" } else { otherwise })
}

fn number(word: &[u8]) -> Checked<usize> {
    let number = word.iter().try_fold(0usize, |n, &byte| {
        n.checked_mul(10)?.checked_add(char::from(byte).to_digit(10)? as usize)
    });
    number.filter(|_| !word.is_empty()).ok_or(Fault::Invalid("expected a natural number"))
}

/// The characters of a literal: printable ASCII, and `\u{…}` for any other, `"` and `\`.
fn letters(mut literal: &[u8]) -> Option<Vec<u32>> {
    let mut letters = Vec::with_capacity(literal.len());
    while let Some((&first, rest)) = literal.split_first() {
        if first == b'\\' {
            let rest = rest.strip_prefix(b"u{")?;
            let len = rest.iter().position(|byte| !byte.is_ascii_hexdigit())?;
            let code = u32::from_str_radix(str::from_utf8(&rest[..len]).ok()?, 16).ok()?;
            letters.push(code);
            literal = rest[len..].strip_prefix(b"}")?;
        } else {
            letters.push(Some(u32::from(first)).filter(|code| (32..127).contains(code))?);
            literal = rest;
        }
    }
    Some(letters)
}

/// Reads the terms and steps of one certificate.
pub(crate) struct Parser<'k, 'q> {
    kernel: &'k Kernel<'q>,
    named: Vec<Id>,
    /// A term of each sort, on which [`Terms`] checks the signature of an operator.
    samples: (Terms, [Term; 4]),
    variables: OnceCell<Vec<Var>>,
}

impl<'k, 'q> Parser<'k, 'q> {
    pub fn new(kernel: &'k Kernel<'q>) -> Self {
        let mut terms = Terms::new();
        let language = terms.fresh_var(Sort::RegLan).term();
        let samples = [terms.bool(true), terms.int(0), terms.string(&[]), language];
        Parser { kernel, named: Vec::new(), samples: (terms, samples), variables: OnceCell::new() }
    }

    /// What follows `(let`.
    pub fn definition(&mut self, lexer: &mut Lexer) -> Checked<()> {
        let name = lexer.word()?.strip_prefix(b"$").map(number).transpose()?;
        require(name == Some(self.named.len() + 1), "terms must be named $1, $2 and so on")?;
        let term = match lexer.word()? {
            b"var" => self.variable(lexer)?,
            function => self.list(lexer).and_then(|args| self.application(function, &args))?,
        };
        self.named.push(term);
        Ok(())
    }

    /// What follows the rule's name in a step.
    pub fn step(&self, rule: Rule, lexer: &mut Lexer) -> Checked<Step> {
        let mut step = Step { rule, lists: Vec::new(), hints: Vec::new() };
        loop {
            self.kernel.exprs.budget.spend(1)?;
            match lexer.next()? {
                Token::Close => return Ok(step),
                Token::Open => step.lists.push(self.list(lexer)?),
                Token::Word(hint) if rule == Rule::Rup => step.hints.push(number(hint)?),
                found => return Err(unexpected(found, "expected a list of terms")),
            }
        }
    }

    fn variable(&self, lexer: &mut Lexer) -> Checked<Id> {
        let query = &self.kernel.query;
        let term = match lexer.next()? {
            Token::Literal(name) => letters(name)
                .and_then(|name| name.into_iter().map(char::from_u32).collect::<Option<String>>())
                .and_then(|name| query.script.lookup(&name)),
            Token::Word(position) => {
                let variables = self.variables.get_or_init(|| query.variables());
                variables.get(number(position)?).map(|var| var.term())
            }
            found => return Err(unexpected(found, "expected the name of a variable")),
        };
        lexer.expect(Token::Close, "a variable has one name")?;
        let terms = &query.script.terms;
        match term.map(|term| terms.node(term)) {
            Some(Node::Var(var)) => self.kernel.exprs.var(var, terms.sort(var.term())),
            _ => Err(Fault::Invalid("the query has no such variable")),
        }
    }

    fn application(&mut self, function: &[u8], args: &[Id]) -> Checked<Id> {
        const ILL_SORTED: &str = "the function takes other arguments";
        let exprs = &self.kernel.exprs;
        if let Some(op) = Op::from_name(function) {
            let op = if op == Op::Sub && args.len() == 1 { Op::Neg } else { op };
            let (terms, samples) = &mut self.samples;
            let sample = |&arg: &Id| samples.iter().find(|&&t| terms.sort(t) == exprs.sort(arg));
            let sorted: Vec<Term> = args.iter().filter_map(sample).copied().collect();
            require(sorted.len() == args.len() && terms.app(op, &sorted).is_ok(), ILL_SORTED)?;
            return exprs.operator(op, args);
        }
        if function == b"class" {
            require(fits(exprs, "*II", args), ILL_SORTED)?;
            let code = |id: Id| Ok::<_, Fault>(exprs.as_count(id)?.try_into().unwrap_or(u32::MAX));
            let ranges = args.chunks(2).map(|pair| Ok((code(pair[0])?, code(pair[1])?)));
            return exprs.class(ranges.collect::<Checked<_>>()?);
        }
        if function == b"sum" {
            require(fits(exprs, "I*II", args), ILL_SORTED)?;
            let constant = |id: Id| exprs.as_int(id).cloned().ok_or(Fault::Invalid(ILL_SORTED));
            let terms = args[1..].chunks(2).map(|pair| Ok((pair[1], constant(pair[0])?)));
            return exprs.combine(&terms.collect::<Checked<Vec<_>>>()?, constant(args[0])?);
        }
        let own = OWN_FUNCTIONS.iter().find(|own| own.0.as_bytes() == function);
        let &(_, fun, sorts) = own.ok_or(Fault::Invalid("unknown function"))?;
        require(fits(exprs, sorts, args), ILL_SORTED)?;
        exprs.apply(fun, args)
    }

    /// The terms up to a closing bracket.
    fn list(&self, lexer: &mut Lexer) -> Checked<Vec<Id>> {
        let (exprs, mut list) = (&self.kernel.exprs, Vec::new());
        let named = |name: &[u8]| {
            let term = number(name)?.checked_sub(1).and_then(|index| self.named.get(index));
            term.copied().ok_or(Fault::Invalid("the term has not been named"))
        };
        loop {
            exprs.budget.spend(1)?;
            list.push(match lexer.next()? {
                Token::Close => return Ok(list),
                Token::Word(b"true") => Id::TRUE,
                Token::Word(b"false") => Id::FALSE,
                Token::Word([b'$', name @ ..]) => named(name)?,
                Token::Word([b'~', b'$', name @ ..]) => {
                    let formula = named(name)?;
                    require(exprs.sort(formula) == Sort::Bool, "only a formula can be negated")?;
                    !formula
                }
                Token::Word(numeral) => exprs.int(integer(numeral)?)?,
                Token::Literal(literal) => {
                    let word = letters(literal).filter(|w| w.iter().all(|&c| c <= MAX_SMT_CHAR));
                    exprs.word(&word.ok_or(Fault::Invalid("a malformed string"))?)?
                }
                found => return Err(unexpected(found, "expected a term")),
            });
        }
    }
}

fn integer(word: &[u8]) -> Checked<IBig> {
    let digits = word.strip_prefix(b"-").unwrap_or(word);
    require(digits.len() <= MAX_DIGITS, "the numeral is too long")?;
    let text = str::from_utf8(word).ok().filter(|_| digits.iter().all(u8::is_ascii_digit));
    text.and_then(|text| text.parse().ok()).ok_or(Fault::Invalid("expected a term"))
}
