//! Regexes that OSTRICH and Z3-Noodler take as text. Whoever owns the script lends it a translator,
//! so that the checker of certificates is built without the regex engine.
//!
//! Invariant: a pattern with anchors or look-around is marked, so that it is refused where it does
//! not span a whole string. There it would see characters that a regular language cannot.

use sigmastar_base::{Budget, Stop};
use sigmastar_formula::{Op, Sort, Term, Value};

use crate::Script;
use crate::abbreviation::Builder;
use crate::error::{Parsed, invalid, stopped, unsupported};
use crate::lexer::Lexer;
use crate::parser::{Parser, State};

/// A pattern as a regex.
#[derive(Debug)]
pub struct Smt {
    /// The term, of sort `RegLan`.
    pub term: String,
    /// Whether the pattern has anchors or look-around.
    pub looks_around: bool,
}

/// Translates a pattern of JavaScript with its flags, or says why not.
pub type Translator = fn(&str, &str, &Budget) -> Result<Result<Smt, String>, Stop>;

fn text(b: &Builder<'_>, term: Term) -> Parsed<String> {
    let Value::String(text) = b.constant(term, "a pattern")? else {
        unreachable!("the signature was checked")
    };
    let codes = text.expand(b.budget).map_err(|stop| stopped(b.at, stop))?;
    let text: Option<String> = codes.into_iter().map(char::from_u32).collect();
    text.ok_or_else(|| unsupported(b.at, "a surrogate in a pattern is not supported"))
}

/// `re.from_ecma2020`, with flags or without.
pub fn ecma(b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
    let flags = args.get(1).map_or(Ok(String::new()), |&flags| text(b, flags))?;
    let smt = translate(b, &text(b, args[0])?, &flags)?;
    let regex = read(b, &smt)?;
    if !smt.looks_around {
        return Ok(regex);
    }
    // The same language may come from a pattern without anchors, and is not to be marked there.
    let none = b.app(Op::ReNone, &[])?;
    let marked = b.app(Op::ReDiff, &[regex, none, none])?;
    b.script.anchor(marked);
    Ok(marked)
}

/// `re.from.str`, which OSTRICH hands to the BRICS library: anchors at the ends are dropped, `.`
/// is any character and `\s` is the space. What else differs from JavaScript is refused.
pub fn brics(b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
    let refusal = |what: &str| unsupported(b.at, format!("{what} in re.from.str is not supported"));
    let (source, mut pattern, mut in_class) = (text(b, args[0])?, String::new(), false);
    let mut chars = source.trim_start_matches('^').chars();
    while let Some(c) = chars.next() {
        match (c, if c == '\\' { chars.next() } else { None }) {
            (_, Some('s')) => pattern.push(' '),
            (_, Some('S')) if !in_class => pattern.push_str("[^ ]"),
            (_, Some(next)) if next.is_alphanumeric() && !"dDwW".contains(next) => {
                return Err(refusal(&format!("\\{next}")));
            }
            (_, Some(next)) => pattern.extend([c, next]),
            ('$', _) if chars.as_str().bytes().all(|byte| byte == b'$') => break,
            ('"', _) if !in_class => return Err(refusal("a quote")),
            ('?', _)
                if !in_class && pattern.ends_with(['(', '+', '}']) && !is_escaped(&pattern) =>
            {
                return Err(refusal("'?' after '(' or a count"));
            }
            _ => {
                in_class = c == '[' || in_class && c != ']';
                pattern.push(c);
            }
        }
    }
    let smt = translate(b, &pattern, "s")?;
    if smt.looks_around {
        return Err(refusal("an inner anchor"));
    }
    read(b, &smt)
}

/// Whether a backslash takes the meaning of the last character, which is ASCII.
fn is_escaped(pattern: &str) -> bool {
    pattern.bytes().rev().skip(1).take_while(|&byte| byte == b'\\').count() % 2 == 1
}

fn translate(b: &Builder<'_>, pattern: &str, flags: &str) -> Parsed<Smt> {
    let translator =
        b.script.patterns.ok_or_else(|| unsupported(b.at, "a pattern is not supported here"))?;
    let translation = translator(pattern, flags, b.budget).map_err(|stop| stopped(b.at, stop))?;
    // The parsers of the other solvers accept some patterns that JavaScript rejects.
    translation.map_err(|message| unsupported(b.at, message))
}

/// Reads the translation among names of its own, since the script may have hidden an operator.
fn read(b: &mut Builder<'_>, smt: &Smt) -> Parsed<Term> {
    let (mut scratch, mut state) = (Script::default(), State::standard());
    std::mem::swap(&mut scratch.terms, &mut b.script.terms);
    let lexer = Lexer::new(smt.term.as_bytes(), 0);
    let regex = Parser::new(lexer, &mut scratch, &mut state, b.budget).term_of(Sort::RegLan);
    b.script.terms = scratch.terms;
    regex.map_err(|fault| match fault.kind {
        crate::ErrorKind::Stopped(stop) => stopped(b.at, stop),
        crate::ErrorKind::Invalid => invalid(b.at, fault.message),
        _ => unsupported(b.at, fault.message),
    })
}
