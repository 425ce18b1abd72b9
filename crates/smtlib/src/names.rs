//! Other spellings of the operators, and hints for names that are not known.

use sigmastar_formula::Op;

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

/// One solver's name for an operator. These outlived the old escapes, so they imply no dialect.
pub fn alias(name: &[u8]) -> Option<Op> {
    Some(match name {
        b"re.empty" => Op::ReNone,
        b"re.complement" => Op::ReComp,
        b"str.code" => Op::ToCode,
        b"str.replaceall" => Op::ReplaceAll,
        b"implies" => Op::Implies,
        _ => return None,
    })
}

/// Whether `input` holds an old name, or `re.loop` without indices, from offset `at` on.
pub fn uses_legacy_names(input: &[u8], at: usize) -> bool {
    let (mut lexer, mut last) = (Lexer::new(input, at), Token::End);
    loop {
        last = match lexer.next() {
            Ok(Token::End) | Err(_) => return false,
            Ok(Token::Symbol(b"re.loop")) if last == Token::Open => return true,
            Ok(Token::Symbol(name)) if legacy_op(name).is_some() => return true,
            Ok(token) => token,
        };
    }
}

/// The theory outside the logic that a function called `name` belongs to.
pub fn foreign_theory(name: &[u8]) -> Option<&'static str> {
    Some(match name {
        b"/" | b"to_real" | b"to_int" | b"is_int" => "real arithmetic",
        b"select" | b"store" => "arrays",
        b"concat" | b"extract" | b"int2bv" | b"int_to_bv" | [b'b', b'v', ..] => "bit-vectors",
        b"fp" | [b'f', b'p', b'.', ..] => "floating point",
        [b's', b'e', b'q', b'.', ..] => "sequences",
        [b's', b'e', b't', b'.', ..] => "sets",
        b"str.rev" | b"str.to_lower" | b"str.to_upper" | b"str.update" | b"str.indexof_re"
        | b"str.last_indexof" | b"^" | b"rem" => "another solver's extensions",
        _ => return None,
    })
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
