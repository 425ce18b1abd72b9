//! The characters of a string literal, in either dialect of escapes.

use std::borrow::Cow;

use sigmastar_base::MAX_SMT_CHAR;

/// How a backslash in a string literal is read. `\u{..}` and `\uXXXX` mean the same in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// SMT-LIB 2.5 as Z3 and CVC4 read it: `\x41`, `\n`, `\101` and `\\` are escapes.
    Legacy,
    /// SMT-LIB 2.6 and later: any other backslash is itself.
    Standard,
}

/// What Windows-1252 has in place of the control characters 0x80 to 0x9F; `?` where nothing.
const WINDOWS_1252: &str = "€?‚ƒ„…†‡ˆ‰Š‹Œ?Ž??‘’“”•–—˜™š›œ?žŸ";

fn windows_1252(byte: u8) -> Option<char> {
    match byte {
        0x80..0xA0 => WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).filter(|&c| c != '?'),
        _ => Some(char::from(byte)),
    }
}

/// `bytes` as UTF-8 if they are that, and else as Windows-1252, which extends Latin-1.
pub fn decode_text(bytes: &[u8]) -> Cow<'_, str> {
    let one = |&byte| windows_1252(byte).unwrap_or(char::REPLACEMENT_CHARACTER);
    str::from_utf8(bytes).map_or_else(|_| bytes.iter().map(one).collect(), Cow::Borrowed)
}

/// The value of one to five hexadecimal digits, if it is a character.
pub fn hex_char(digits: &[u8]) -> Option<u32> {
    let add = |code: u32, &digit: &u8| Some(code * 16 + char::from(digit).to_digit(16)?);
    let code = (1..=5).contains(&digits.len()).then(|| digits.iter().try_fold(0, add))??;
    (code <= MAX_SMT_CHAR).then_some(code)
}

/// The character and length of the standard escape at the start of `text`.
fn standard_escape(text: &[u8]) -> Option<(u32, usize)> {
    match text {
        [b'\\', b'u', b'{', rest @ ..] => {
            let digits = rest.iter().take(6).position(|&byte| byte == b'}')?;
            Some((hex_char(&rest[..digits])?, digits + 4))
        }
        [b'\\', b'u', rest @ ..] => Some((hex_char(rest.get(..4)?)?, 6)),
        _ => None,
    }
}

fn hex_escape(text: &[u8]) -> Option<(u32, usize)> {
    Some((hex_char(text.strip_prefix(b"\\x")?.get(..2)?)?, 4))
}

/// The character and length of the old escape that `text`, after a backslash, may be.
fn legacy_escape(text: &[u8]) -> Option<(u32, usize)> {
    let letter = *text.get(1)?;
    if let Some(index) = b"abtnvfr".iter().position(|&control| control == letter) {
        return Some((7 + index as u32, 2));
    }
    match letter {
        b'0'..=b'7' => {
            let digits = text[1..].iter().take(if letter < b'4' { 3 } else { 2 });
            let digits = digits.take_while(|digit| matches!(digit, b'0'..=b'7'));
            Some(digits.fold((0, 1), |(code, len), d| (code * 8 + u32::from(d - b'0'), len + 1)))
        }
        b'"' => Some((letter.into(), 3)),
        // Not an escape in 2.6 either, and a client that mixes the spellings means that.
        b'u' | 0x80.. => None,
        _ => hex_escape(text).or(Some((letter.into(), 2))),
    }
}

/// Whether the dialects may disagree on `text`.
pub fn depends_on_dialect(text: &[u8]) -> bool {
    memchr::memchr_iter(b'\\', text).any(|at| text.get(at + 1).is_some_and(|&next| next != b'u'))
}

/// What a literal held that its writer may have meant otherwise.
#[derive(Clone, Copy, Debug, Default)]
pub struct Doubts {
    /// `\x41`, read as four characters.
    pub hex_escape: bool,
    /// Bytes that are not UTF-8, read as Windows-1252.
    pub code_page: bool,
}

/// Appends the characters of the literal whose inside is `text`. With `windows_lines`, a line end
/// within it is one line feed.
pub fn decode(
    text: &[u8],
    dialect: Dialect,
    windows_lines: bool,
    word: &mut Vec<u32>,
) -> Result<Doubts, String> {
    let mut doubts = Doubts { code_page: str::from_utf8(text).is_err(), hex_escape: false };
    let mut rest = text;
    while let Some(&byte) = rest.first() {
        let plain = (u32::from(byte), 1);
        let (code, len) = match byte {
            b'"' => (plain.0, 2),
            b'\r' if windows_lines => (10, 1 + usize::from(rest.get(1) == Some(&b'\n'))),
            b'\\' => standard_escape(rest).unwrap_or_else(|| match dialect {
                Dialect::Legacy => legacy_escape(rest).unwrap_or(plain),
                Dialect::Standard => {
                    doubts.hex_escape |= hex_escape(rest).is_some();
                    plain
                }
            }),
            ..0x80 => plain,
            _ if doubts.code_page => match windows_1252(byte) {
                Some(character) => (character.into(), 1),
                None => return Err("this literal is not valid text; save the file as UTF-8".into()),
            },
            _ => {
                let len = byte.leading_ones() as usize;
                (decode_text(&rest[..len]).chars().next().map_or(0, u32::from), len)
            }
        };
        if code > MAX_SMT_CHAR {
            return Err(format!("U+{code:X} is beyond U+2FFFF, the last character of SMT-LIB"));
        }
        word.push(code);
        rest = &rest[len..];
    }
    Ok(doubts)
}
