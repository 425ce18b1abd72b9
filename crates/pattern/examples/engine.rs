//! Lends PCRE2 and the `regex` crate to bench/printing.py, which Python cannot call itself.
//!
//! The argument is `pcre` or `rust`. Each line of input has a pattern and strings, in hexadecimal
//! UTF-8 and separated by commas. Its answer has for each string `1` if the pattern is found in it,
//! `0` if not, and `?` if the engine gave up. It is `!` and the cause if the pattern is rejected.

use std::error::Error;
use std::io::stdin;

fn decoded(hex: &str) -> Result<String, Box<dyn Error>> {
    let pairs =
        hex.as_bytes().chunks(2).map(|pair| Ok(u8::from_str_radix(str::from_utf8(pair)?, 16)?));
    Ok(String::from_utf8(pairs.collect::<Result<_, Box<dyn Error>>>()?)?)
}

fn answer(is_pcre: bool, line: &str) -> Result<String, Box<dyn Error>> {
    let fields: Vec<_> = line.split(',').map(decoded).collect::<Result<_, _>>()?;
    let (pattern, texts) = (&fields[0], fields[1..].iter());
    let sign = |found: bool| if found { '1' } else { '0' };
    if is_pcre {
        let regex = pcre2::bytes::RegexBuilder::new().utf(true).build(pattern)?;
        return Ok(texts.map(|text| regex.is_match(text.as_bytes()).map_or('?', sign)).collect());
    }
    let regex = regex::Regex::new(pattern)?;
    Ok(texts.map(|text| sign(regex.is_match(text))).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let is_pcre = std::env::args().nth(1).as_deref() == Some("pcre");
    for line in stdin().lines() {
        match answer(is_pcre, &line?) {
            Ok(signs) => println!("{signs}"),
            Err(error) => println!("!{}", error.to_string().replace('\n', " ")),
        }
    }
    Ok(())
}
