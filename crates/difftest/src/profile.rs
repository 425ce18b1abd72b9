//! The kinds of formula that are generated.

use std::fmt;

use clap::ValueEnum;
use fastrand::Rng;
use serde::{Deserialize, Serialize};

use crate::generate::pick;
use crate::grammar::{
    ARITHMETIC, BASIC, CONCAT, CONVERSIONS, DECIMALS, EQUATIONS, FUNCTIONS, Features, LENGTH,
    NUMBERS,
};

/// A part of the language, or a way to strain all of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, ValueEnum, Serialize, Deserialize)]
pub enum Profile {
    /// Memberships of variables (decidable).
    Regex,
    /// Memberships, concatenation, lengths and linear arithmetic (decidable).
    Lengths,
    /// Memberships of variables, their values as numerals, and linear arithmetic (decidable).
    Numbers,
    /// Like `numbers`, with lengths that are tied to values, and `str.from_int` (decidable).
    Numerals,
    /// Word equations, with memberships and lengths.
    Equations,
    /// The extended functions.
    Functions,
    /// All conversions, with lengths, concatenation and equations.
    Conversions,
    /// Every operator, with any arguments.
    Everything,
    /// Large counts in loops, also nested.
    Counts,
    /// Long words that repeat themselves and each other.
    Literals,
    /// Integers around 2^31, 2^32, 2^63 and 2^64.
    Constants,
    /// Characters beyond ASCII.
    Unicode,
    /// Scripts with push, pop, assumptions and cores.
    Sessions,
    /// Larger formulas of A_s.
    RowS,
    /// Larger formulas of A_e.
    RowE,
    /// Larger formulas of A_sl and A_el.
    RowEl,
    /// Larger formulas of A_sc and A_slc.
    RowSlc,
    /// Larger formulas of A_ec and A_elc.
    RowElc,
    /// Larger formulas of A_sn.
    RowSn,
    /// Larger formulas of A_en.
    RowEn,
    /// Larger formulas of A_sln and A_eln, whose lengths are bounded or not tied to values.
    RowElnBounded,
    /// Larger formulas of A_sln and A_eln.
    RowEln,
    /// Straight-line equations, with memberships and lengths.
    RowStraight,
    /// Chain-free equations, with memberships and lengths.
    RowChainFree,
    /// Quadratic equations, with memberships.
    RowQuadratic,
    /// Straight-line uses of the functions that are reduced to equations.
    RowReduced,
    /// Uninterpreted functions and sorts.
    WithFunctions,
    /// Datatypes: finite, recursive, mutual and parametric.
    WithDatatypes,
    /// Arrays of many sorts, also nested.
    WithArrays,
    /// Bit-vectors, tied to lengths and codes.
    WithBitVectors,
    /// Recursive functions.
    WithRecursion,
    /// Quantifiers.
    WithQuantifiers,
    /// An integer term to minimise.
    WithObjectives,
}

impl Profile {
    /// The profiles of a run that names none.
    pub const ALL: [Self; 13] = [
        Self::Regex,
        Self::Lengths,
        Self::Numbers,
        Self::Numerals,
        Self::Equations,
        Self::Functions,
        Self::Conversions,
        Self::Everything,
        Self::Counts,
        Self::Literals,
        Self::Constants,
        Self::Unicode,
        Self::Sessions,
    ];

    /// One profile for each row of docs/theories.md that has a complete procedure.
    pub const ROWS: [Self; 13] = [
        Self::RowS,
        Self::RowE,
        Self::RowEl,
        Self::RowSlc,
        Self::RowElc,
        Self::RowSn,
        Self::RowEn,
        Self::RowElnBounded,
        Self::RowEln,
        Self::RowStraight,
        Self::RowChainFree,
        Self::RowQuadratic,
        Self::RowReduced,
    ];

    /// One profile for each theory that stands beside strings.
    pub const MIXED: [Self; 7] = [
        Self::WithFunctions,
        Self::WithDatatypes,
        Self::WithArrays,
        Self::WithBitVectors,
        Self::WithRecursion,
        Self::WithQuantifiers,
        Self::WithObjectives,
    ];

    /// Whether the solver must answer every formula of this profile.
    pub fn is_decidable(self) -> bool {
        matches!(self, Self::Regex | Self::Lengths | Self::Numbers | Self::Numerals)
    }

    /// Whether each `unsat` in this profile must have a certificate.
    pub(crate) fn is_certifiable(self) -> bool {
        matches!(self, Self::Regex | Self::Lengths | Self::Numbers)
    }

    /// The features of one case.
    pub(crate) fn language(self, rng: &mut Rng) -> Features {
        use Profile::*;
        let equations = ARITHMETIC | LENGTH | CONCAT | EQUATIONS;
        let mut one_of = |profiles: &[Self]| pick(rng, profiles).language(rng);
        match self {
            Regex => BASIC,
            Lengths => ARITHMETIC | LENGTH | CONCAT,
            Numbers => ARITHMETIC | NUMBERS,
            Numerals => ARITHMETIC | LENGTH | NUMBERS | DECIMALS,
            Equations => equations,
            Functions => equations | FUNCTIONS,
            Conversions => equations | NUMBERS | CONVERSIONS,
            Everything => Features::MAX,
            Counts => one_of(&[Regex, Regex, Lengths, Lengths, Lengths, Functions, Everything]),
            Literals => one_of(&[Regex, Lengths, Equations, Functions, Functions, Everything]),
            Constants => one_of(&[Lengths, Numbers, Equations, Functions, Conversions, Everything]),
            Unicode => one_of(&[Regex, Lengths, Functions, Conversions, Everything, Everything]),
            // The public interface does not show what a model makes of a division by zero.
            Sessions => one_of(&[Regex, Lengths, Numbers, Equations, Functions, Conversions]),
            _ => unreachable!("the other profiles do not use this grammar"),
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.to_possible_value().expect("no profile is hidden").get_name())
    }
}
