//! One rule, ready to be run on many strings.
//!
//! Most strings lack a character that the rule needs, which a mask shows without an automaton.
//! Invariant: every match of the rule has all the bits of `needs` in its own mask.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, deep};
use sigmastar_regex::Re;

use crate::expr::{Expr, Kind};
use crate::space::Space;
use crate::{Language, utf16};

/// A class of more members than the cases of one letter is not looked into.
const MAX_CASES: u32 = 4;

/// The bit of a character. The cases of an ASCII letter share one, and all else beyond ASCII too.
fn bit(c: u32) -> u128 {
    1 << match c {
        0..128 => (c as u8).to_ascii_lowercase(),
        0x130 | 0x131 => b'i',
        0x17F => b's',
        0x212A => b'k',
        _ => b'A',
    }
}

/// A string with its mask.
pub(super) struct Text<'t> {
    pub text: &'t str,
    mask: u128,
}

impl<'t> Text<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, mask: text.chars().fold(0, |mask, c| mask | bit(c.into())) }
    }
}

/// Bits that every word of `expr` has.
fn needs(expr: &Expr, known: &mut FxHashMap<usize, u128>, budget: &Budget) -> Result<u128, Stop> {
    if let Some(&mask) = known.get(&expr.id()) {
        return Ok(mask);
    }
    budget.spend(1)?;
    let mut parts = expr.children().iter().map(|part| deep(|| needs(part, known, budget)));
    let mask = match expr.kind() {
        Kind::Class(set) if set.len() <= MAX_CASES => {
            set.chars().fold(u128::MAX, |mask, c| mask & bit(c))
        }
        Kind::Concat(_) | Kind::Inter(_) | Kind::Repeat(_, 1.., _) => {
            parts.try_fold(0, |mask, part| part.map(|part| mask | part))?
        }
        Kind::Union(_) => parts.try_fold(u128::MAX, |mask, part| part.map(|part| mask & part))?,
        _ => 0,
    };
    known.insert(expr.id(), mask);
    Ok(mask)
}

pub(super) struct Matcher<'a> {
    pub language: Language,
    needs: u128,
    /// The lazy automaton and the letters of ASCII, once a string has got past the mask.
    loaded: Option<Box<(Space<'a>, Re, [u32; 128])>>,
    budget: &'a Budget,
}

impl<'a> Matcher<'a> {
    pub fn new(language: Language, budget: &'a Budget) -> Result<Self, Stop> {
        let needs = needs(&language.expr, &mut FxHashMap::default(), budget)?;
        Ok(Self { language, needs, loaded: None, budget })
    }

    pub fn matches(&mut self, text: &Text) -> Result<bool, Stop> {
        self.budget.spend(1)?;
        if self.needs & !text.mask != 0 {
            return Ok(false);
        }
        let (space, re, ascii) = &mut **match &mut self.loaded {
            Some(loaded) => loaded,
            vacant => {
                let (space, re) = self.language.load(self.budget)?;
                let ascii = space.alphabet.ascii_letters();
                vacant.insert((space, re, ascii).into())
            }
        };
        let word = match text.text.is_ascii() {
            true => text.text.bytes().map(|byte| ascii[usize::from(byte)]).collect(),
            false => space.alphabet.spell(&utf16::codes(text.text, self.language.code_units)),
        };
        space.matches(*re, &word)
    }
}
