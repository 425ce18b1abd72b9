//! Other spellings of the operators, and hints for names that are not known.

use sigmastar_formula::{Op, Theory};

use crate::abbreviation::{ABBREVIATIONS, Abbreviation};
use crate::bits::BitOp;
use crate::lexer::{Lexer, Token};

/// The operator that only scripts from before the standard theory call `name`.
pub fn legacy_op(name: &[u8]) -> Option<Op> {
    Some(match name {
        b"str.in.re" | b"str.in-re" => Op::InRe,
        b"str.to.re" | b"str.to-re" => Op::ToRe,
        b"str.to.int" | b"str.to-int" => Op::ToInt,
        b"int.to.str" | b"str.from-int" => Op::FromInt,
        b"re.nostr" => Op::ReNone,
        _ => return None,
    })
}

/// The names for arrays, and one solver's name for an operator. These outlived the old escapes, so they imply no dialect.
pub fn alias(name: &[u8]) -> Option<Op> {
    Some(match name {
        b"select" => Op::Theory(Theory::Select),
        b"store" => Op::Theory(Theory::Store),
        // Z3
        b"implies" => Op::Implies,
        b"&&" => Op::And,
        b"equals" | b"iff" | b"equiv" => Op::Eq,
        b"if" | b"if_then_else" => Op::Ite,
        b"~" => Op::Neg,
        b"re.empty" => Op::ReNone,
        b"re.complement" => Op::ReComp,
        b"seq.++" => Op::Concat,
        b"seq.len" => Op::Len,
        b"seq.at" => Op::At,
        b"seq.extract" => Op::Substr,
        b"seq.prefixof" => Op::PrefixOf,
        b"seq.suffixof" => Op::SuffixOf,
        b"seq.contains" => Op::Contains,
        b"seq.indexof" => Op::IndexOf,
        b"seq.replace" => Op::Replace,
        b"seq.replace_all" => Op::ReplaceAll,
        b"seq.replace_re" => Op::ReplaceRe,
        b"seq.replace_re_all" => Op::ReplaceReAll,
        b"seq.in.re" => Op::InRe,
        b"seq.to.re" => Op::ToRe,
        // cvc5, and CVC4 before it
        b"str.code" => Op::ToCode,
        b"str.tolower" => Op::ToLower,
        b"str.toupper" => Op::ToUpper,
        b"seq.rev" => Op::Rev,
        // OSTRICH. Laziness shows only in capture groups, which are not supported.
        b"str.replaceall" => Op::ReplaceAll,
        b"str.replacere" => Op::ReplaceRe,
        b"str.replaceallre" => Op::ReplaceReAll,
        b"str.reverse" => Op::Rev,
        b"int.to_str" => Op::FromInt,
        b"re.*?" => Op::ReStar,
        b"re.+?" => Op::RePlus,
        b"re.opt?" => Op::ReOpt,
        _ => return None,
    })
}

/// The operator with any of its names.
pub fn operator(name: &[u8]) -> Option<Op> {
    Op::from_name(name).or_else(|| legacy_op(name)).or_else(|| alias(name))
}

/// Whether `name` is a function without being declared.
pub fn is_built_in(name: &[u8]) -> bool {
    operator(name).is_some() || Abbreviation::named(name).is_some() || BitOp::named(name).is_some()
}

/// The functions that a hint may name.
pub fn functions<'a>() -> impl Iterator<Item = &'a str> {
    Op::ALL.iter().map(|op| op.name()).chain(ABBREVIATIONS.iter().map(|known| known.name))
}

/// Whether `input` holds an old name from offset `at` on, or `re.loop` with numerals in place of
/// indices. With other counts, that is today's Z3.
pub fn uses_legacy_names(input: &[u8], at: usize) -> bool {
    let (mut lexer, mut last, mut depth) = (Lexer::new(input, at), Token::End, 0isize);
    // For each open `re.loop`: its depth, and how many of its parts are no numerals.
    let mut loops: Vec<(isize, usize)> = Vec::new();
    while let Ok(token) = lexer.next() {
        if let Some((_, others)) = loops.last_mut().filter(|open| open.0 == depth) {
            match token {
                Token::Close if *others == 1 => return true,
                Token::Close => _ = loops.pop(),
                Token::Number(_) => {}
                _ => *others += 1,
            }
        }
        match token {
            Token::End => break,
            Token::Open => depth += 1,
            Token::Close => depth -= 1,
            Token::Symbol(b"re.loop") if last == Token::Open => loops.push((depth, 0)),
            Token::Symbol(name) if legacy_op(name).is_some() => return true,
            _ => {}
        }
        last = token;
    }
    false
}

/// The one of `known` that `name` most likely misspells.
pub fn nearest<S: AsRef<str>>(name: &str, known: impl IntoIterator<Item = S>) -> Option<S> {
    /// Keeps an error cheap in a script with very many or very long names.
    const MOST: usize = 1000;
    const LONGEST: usize = 64;
    let (name, allowed) = (name.to_lowercase(), name.len().div_ceil(3));
    known
        .into_iter()
        .take(if name.len() <= LONGEST { MOST } else { 0 })
        .filter(|other| other.as_ref().len().abs_diff(name.len()) <= allowed)
        .map(|other| (strsim::osa_distance(&name, &other.as_ref().to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed && distance < name.len())
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

/// The end of a message that suggests one of `known` for `name`, or nothing.
pub fn hint<S: AsRef<str>>(name: &[u8], known: impl IntoIterator<Item = S>) -> String {
    let name = crate::literal::decode_text(name);
    if name.contains(['“', '”', '‘', '’', '\'']) {
        return "; a string literal stands in straight double quotes".into();
    }
    if name.contains('\u{a0}') {
        return "; it holds a no-break space".into();
    }
    nearest(&name, known).map_or(String::new(), |s| format!("; did you mean '{}'?", s.as_ref()))
}
