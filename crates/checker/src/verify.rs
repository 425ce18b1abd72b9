//! Checking certificates against a query, or against the queries of a script.
//!
//! Invariant: success is returned only after a step has yielded the empty clause.

use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use sigmastar_base::Budget;
use sigmastar_smtlib::{Command, ErrorKind, Reader, Script};

use crate::read::{Lexer, Parser, Token, VERSION, unexpected};
use crate::{Checked, Clause, Exprs, Fault, Kernel, Query, Rule, require};

/// Why a certificate is not accepted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// The line of the certificate, from 1.
    pub line: usize,
    /// The number and the rule of the step, if one was being taken.
    pub step: Option<(usize, Rule)>,
    /// The cause.
    pub fault: Fault,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.line)?;
        if let Some((number, rule)) = self.step {
            write!(f, ", step {number} ({})", rule.signature().0)?;
        }
        write!(f, ": {}", self.fault)
    }
}

impl std::error::Error for Refusal {}

/// The bytes of a file, which may be endless, if `budget` has the room.
pub fn load(path: &Path, budget: &Budget) -> io::Result<Vec<u8>> {
    const CHUNK: usize = 1 << 20;
    let (mut file, mut bytes) = (File::open(path)?, Vec::new());
    while file.by_ref().take(CHUNK as u64).read_to_end(&mut bytes)? == CHUNK {
        budget.spend(CHUNK).and_then(|()| budget.reserve(CHUNK)).map_err(io::Error::other)?;
    }
    Ok(bytes)
}

/// Checks that `text` is one certificate, and refutes `query`. Its number is ignored.
pub fn check(query: Query, text: &[u8], budget: &Budget) -> Result<(), Refusal> {
    Checker::run(text, |checker| {
        checker.header()?.ok_or(Fault::Invalid("there is no certificate"))?;
        checker.body(query, budget)?;
        checker.lexer.expect(Token::End, "expected the end of the text")
    })
}

/// Checks each certificate in `text` against the query of the script that it names, and returns
/// their numbers, of which there is at least one. As in the solver, a command with an error has
/// no effect; `warn` hears of it. A script without `check-sat` has one query, at its end.
pub fn verify(
    reader: &mut Reader,
    text: &[u8],
    budget: &Budget,
    warn: impl FnMut(&sigmastar_smtlib::Error),
) -> Result<Vec<usize>, Refusal> {
    verify_into(Script::default(), reader, text, budget, warn)
}

/// As [`verify`], reading into the empty `script`, which may have a translator for patterns.
pub fn verify_into(
    mut script: Script,
    reader: &mut Reader,
    text: &[u8],
    budget: &Budget,
    mut warn: impl FnMut(&sigmastar_smtlib::Error),
) -> Result<Vec<usize>, Refusal> {
    let (mut queries, mut refuted) = (0, Vec::new());
    Checker::run(text, |checker| {
        while let Some(wanted) = checker.header()? {
            require(wanted > queries, "the numbers of the queries must ascend from 1")?;
            let mut assumptions = Vec::new();
            while queries < wanted {
                match reader.next(&mut script, budget) {
                    None | Some(Ok(Command::Exit)) if wanted == 1 => queries = usize::MAX,
                    None | Some(Ok(Command::Exit)) => {
                        return Err(Fault::Invalid("the script has no such query"));
                    }
                    Some(Ok(Command::CheckSat(own))) => (queries, assumptions) = (queries + 1, own),
                    Some(Ok(_)) => {}
                    Some(Err(error)) => match error.kind {
                        ErrorKind::Stopped(stop) => return Err(stop.into()),
                        _ => warn(&error),
                    },
                }
            }
            let mut formulas = script.assertions().to_vec();
            formulas.extend(assumptions.iter().map(|assumption| assumption.term));
            checker.body(Query { script: &script, formulas: &formulas }, budget)?;
            refuted.push(wanted);
        }
        require(!refuted.is_empty(), "there is no certificate")
    })?;
    Ok(refuted)
}

struct Checker<'t> {
    lexer: Lexer<'t>,
    step: Option<(usize, Rule)>,
}

impl Checker<'_> {
    fn run(text: &[u8], work: impl FnOnce(&mut Checker) -> Checked<()>) -> Result<(), Refusal> {
        // A certificate is ASCII, so the zero bytes of UTF-16 and UTF-32 can just be dropped.
        let narrow: Vec<u8>;
        let text = match text {
            [0xFF, 0xFE, wide @ ..] | [0xFE, 0xFF, wide @ ..] | [0, 0, 0xFE, 0xFF, wide @ ..] => {
                narrow = wide.iter().copied().filter(|&byte| byte != 0).collect();
                &narrow
            }
            _ => text,
        };
        let mut checker = Checker { lexer: Lexer::new(text), step: None };
        let result = work(&mut checker);
        result.map_err(|fault| Refusal { line: checker.lexer.line, step: checker.step, fault })
    }

    /// The number of the query that the next certificate is for; `None` at the end.
    fn header(&mut self) -> Checked<Option<usize>> {
        const EXPECTED: &str = "expected (certificate VERSION (query NUMBER)";
        match self.lexer.next()? {
            Token::End => return Ok(None),
            found => require(found == Token::Open, EXPECTED)?,
        }
        self.lexer.expect(Token::Word(b"certificate"), EXPECTED)?;
        require(self.lexer.number()? == VERSION, "this checker does not know that version")?;
        self.lexer.expect(Token::Open, EXPECTED)?;
        self.lexer.expect(Token::Word(b"query"), EXPECTED)?;
        let number = self.lexer.number()?;
        self.lexer.expect(Token::Close, EXPECTED).map(|()| Some(number))
    }

    fn body(&mut self, query: Query, budget: &Budget) -> Checked<()> {
        const EXPECTED: &str = "expected (let or (step";
        let kernel = Kernel::new(Exprs::new(budget)?, query);
        let (mut parser, mut clauses) = (Parser::new(&kernel), Vec::<Clause>::new());
        loop {
            match self.lexer.next()? {
                Token::Close => break,
                Token::Open => {}
                found => return Err(unexpected(found, EXPECTED)),
            }
            let keyword = self.lexer.word()?;
            if keyword == b"let" {
                parser.definition(&mut self.lexer)?;
                continue;
            }
            require(keyword == b"step", EXPECTED)?;
            let (number, name) = (self.lexer.number()?, self.lexer.word()?);
            require(number == clauses.len() + 1, "steps must be numbered 1, 2 and so on")?;
            let rule = Rule::ALL.iter().find(|rule| rule.signature().0.as_bytes() == name);
            let &rule = rule.ok_or(Fault::Invalid("unknown rule"))?;
            self.step = Some((number, rule));
            let step = parser.step(rule, &mut self.lexer)?;
            let earlier = |hint: usize| Some(clauses.get(hint.checked_sub(1)?)?.as_slice());
            clauses.push(kernel.take(&step, earlier)?);
            self.step = None;
        }
        require(clauses.last().is_some_and(Vec::is_empty), "the last clause is not empty")
    }
}
