//! The functions of other solvers that are short for a term over our operators.
//!
//! Invariant: an expansion has the value that the solver of its origin gives the function, in
//! every corner. It is a plain term, so it may stand anywhere and be copied.

use rustc_hash::FxHashMap;
use sigmastar_base::ops::BitTest;
use sigmastar_base::{Budget, IBig, UBig, deep};
use sigmastar_formula::{Node, Op, Sort, Term, Value};

use crate::character::{self, is_character};
use crate::error::{Parsed, invalid, stopped, unsupported};
use crate::term::describe;
use crate::{Script, pattern};

/// A function, and how to write it out.
#[derive(Debug)]
pub struct Abbreviation {
    pub name: &'static str,
    /// A letter for each argument: the first of its sort, or `C` for a character. A final `+`
    /// allows more of the last.
    signature: &'static str,
    expand: fn(&mut Builder<'_>, &[Term]) -> Parsed<Term>,
}

macro_rules! abbreviations {
    ($($name:literal $signature:literal $expand:expr,)*) => {
        pub const ABBREVIATIONS: &[Abbreviation] =
            &[$(Abbreviation { name: $name, signature: $signature, expand: $expand }),*];
    };
}

abbreviations! {
    // Z3
    "rem" "II" rem,
    "seq.unit" "C" |b, args| Ok(character::unit(&mut b.script.terms, args[0])),
    "seq.empty" "" |b, _| Ok(b.script.terms.string(&[])),
    "seq.power" "SI" power,
    "str.power" "SI" power,
    "char.to_int" "C" |b, args| b.app(Op::ToCode, args),
    "char.is_digit" "C" |b, args| b.app(Op::IsDigit, args),
    "char.<=" "CC" char_le,
    "re.xor" "R+" re_xor,
    "re.reverse" "R" |b, args| re_reverse(b, args[0], &mut FxHashMap::default()),
    // cvc5
    "str.update" "SIS" update,
    "seq.update" "SIS" update,
    "div_total" "II" |b, args| total(b, Op::Div, args),
    "mod_total" "II" |b, args| total(b, Op::Mod, args),
    // OSTRICH and Z3-Noodler
    "str.empty" "" |b, _| Ok(b.script.terms.string(&[])),
    "re.eps" "" re_eps,
    "re.from_ecma2020" "S" pattern::ecma,
    "re.from_ecma2020_flags" "SS" pattern::ecma,
    "re.from.str" "S" pattern::brics,
    "re.from_str" "S" pattern::brics,
}

impl Abbreviation {
    pub fn named(name: &[u8]) -> Option<&'static Self> {
        ABBREVIATIONS.iter().find(|known| known.name.as_bytes() == name)
    }

    /// Whether its first argument is the text of a pattern.
    pub fn takes_pattern(&self) -> bool {
        self.name.starts_with("re.from")
    }

    pub fn apply(&self, b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
        let (name, letters) = (self.name, self.signature.trim_end_matches('+').as_bytes());
        let (expected, or_more) = (letters.len(), self.signature.ends_with('+'));
        if args.len() < expected || args.len() > expected && !or_more {
            let least = if or_more { "at least " } else { "" };
            let (plural, found) = (if expected == 1 { "" } else { "s" }, args.len());
            let message = format!("{name} takes {least}{expected} argument{plural}, not {found}");
            return Err(invalid(b.at, message));
        }
        for (index, &arg) in args.iter().enumerate() {
            let (letter, found) = (letters[index.min(expected - 1)], b.script.terms.sort(arg));
            if name == "seq.unit" && !is_character(&b.script.terms, arg) {
                return Err(unsupported(b.at, format!("sequences of {found} are not supported")));
            }
            let expected = match letter {
                b'I' => Sort::Int,
                b'R' => Sort::RegLan,
                _ => Sort::String,
            };
            if found != expected || letter == b'C' && !is_character(&b.script.terms, arg) {
                let sort =
                    if letter == b'C' { character::SORT.into() } else { expected.to_string() };
                let message =
                    format!("argument {} of {name} must be {sort}, not {found}", index + 1);
                // Z3 takes a truth value for 0 or 1, and anything for a character.
                let is_coerced = letter == b'C' || (expected, found) == (Sort::Int, Sort::Bool);
                return Err(if is_coerced {
                    unsupported(b.at, message)
                } else {
                    invalid(b.at, message)
                });
            }
        }
        (self.expand)(b, args)
    }
}

/// Makes the terms of one expansion.
pub struct Builder<'a> {
    pub script: &'a mut Script,
    pub budget: &'a Budget,
    /// Where the application stands.
    pub at: usize,
}

impl Builder<'_> {
    pub fn app(&mut self, op: Op, args: &[Term]) -> Parsed<Term> {
        let terms = &mut self.script.terms;
        terms.app(op, args).map_err(|error| invalid(self.at, describe(terms, error)))
    }

    fn int(&mut self, value: impl Into<IBig>) -> Term {
        self.script.terms.int(value)
    }

    pub fn spend(&self, steps: usize) -> Parsed<()> {
        self.budget.spend(steps).map_err(|stop| stopped(self.at, stop))
    }

    /// The value of `term`, which as the `role` of a function must be the same in all models.
    pub fn constant(&self, term: Term, role: &str) -> Parsed<Value> {
        let value = self.script.ground_value(term, self.budget);
        let value = value.map_err(|stop| stopped(self.at, stop))?;
        value.ok_or_else(|| unsupported(self.at, format!("{role} is supported only as a constant")))
    }

    /// Z3's pseudo-Boolean constraints: the weights of the true `args` stand in `relation` to `bound`.
    pub fn weighted(
        &mut self,
        relation: Op,
        bound: Term,
        weights: &[Term],
        args: &[Term],
    ) -> Parsed<Term> {
        let (zero, one) = (self.int(0), self.int(1));
        let mut parts = vec![zero; usize::from(args.is_empty())];
        for (index, &arg) in args.iter().enumerate() {
            let found = self.script.terms.sort(arg);
            if found != Sort::Bool {
                return Err(invalid(
                    self.at,
                    format!("argument {} must be Bool, not {found}", index + 1),
                ));
            }
            parts.push(self.app(Op::Ite, &[arg, *weights.get(index).unwrap_or(&one), zero])?);
        }
        let sum = self.app(Op::Add, &parts)?;
        self.app(relation, &[sum, bound])
    }
}

/// The remainder takes the sign of the divisor.
fn rem(b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
    let (zero, rest) = (b.int(0), b.app(Op::Mod, args)?);
    let cases = [b.app(Op::Ge, &[args[1], zero])?, rest, b.app(Op::Neg, &[rest])?];
    b.app(Op::Ite, &cases)
}

/// By zero, the quotient is 0 and the remainder is the dividend.
fn total(b: &mut Builder<'_>, op: Op, args: &[Term]) -> Parsed<Term> {
    let zero = b.int(0);
    let by_zero = if op == Op::Div { zero } else { args[0] };
    let cases = [b.app(Op::Eq, &[args[1], zero])?, by_zero, b.app(op, args)?];
    b.app(Op::Ite, &cases)
}

/// Overwrites from a position on, as far as the string goes. Outside it, nothing changes.
fn update(b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
    let (string, at, with, zero) = (args[0], args[1], args[2], b.int(0));
    let (len, width) = (b.app(Op::Len, &[string])?, b.app(Op::Len, &[with])?);
    let (room, end) = (b.app(Op::Sub, &[len, at])?, b.app(Op::Add, &[at, width])?);
    let left = b.app(Op::Sub, &[len, end])?;
    let parts = [
        b.app(Op::Substr, &[string, zero, at])?,
        b.app(Op::Substr, &[with, zero, room])?,
        b.app(Op::Substr, &[string, end, left])?,
    ];
    let bounds = [b.app(Op::Le, &[zero, at])?, b.app(Op::Lt, &[at, len])?];
    let cases = [b.app(Op::And, &bounds)?, b.app(Op::Concat, &parts)?, string];
    b.app(Op::Ite, &cases)
}

/// By doubling, so the term grows with the digits of the count.
fn power(b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
    let Value::Int(count) = b.constant(args[1], "the count of a power")? else {
        unreachable!("the signature was checked")
    };
    let (count, mut result) =
        (UBig::try_from(count).unwrap_or_default(), b.script.terms.string(&[]));
    for bit in (0..count.bit_len()).rev() {
        b.spend(8)?;
        result =
            b.app(Op::Concat, &[result, result, args[0]][..2 + usize::from(count.bit(bit))])?;
    }
    Ok(result)
}

fn char_le(b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
    let codes = [b.app(Op::ToCode, &args[..1])?, b.app(Op::ToCode, &args[1..])?];
    b.app(Op::Le, &codes)
}

fn re_eps(b: &mut Builder<'_>, _: &[Term]) -> Parsed<Term> {
    let empty = b.script.terms.string(&[]);
    b.app(Op::ToRe, &[empty])
}

fn re_xor(b: &mut Builder<'_>, args: &[Term]) -> Parsed<Term> {
    args[1..].iter().try_fold(args[0], |odd, &next| {
        let halves = [b.app(Op::ReDiff, &[odd, next])?, b.app(Op::ReDiff, &[next, odd])?];
        b.app(Op::ReUnion, &halves)
    })
}

/// Reversal commutes with every operator on languages but concatenation, which it turns round.
fn re_reverse(b: &mut Builder<'_>, term: Term, done: &mut FxHashMap<Term, Term>) -> Parsed<Term> {
    if b.script.terms.sort(term) != Sort::RegLan {
        return Ok(term);
    }
    if let Some(&known) = done.get(&term) {
        return Ok(known);
    }
    let (Node::App(op, args), Err(_)) =
        (b.script.terms.node(term), b.script.anchored.binary_search(&term))
    else {
        return Err(unsupported(
            b.at,
            "re.reverse of a name or an anchored pattern is not supported",
        ));
    };
    let mut args = args.to_vec();
    b.spend(4 + args.len())?;
    for arg in &mut args {
        *arg = match (op, b.script.terms.node(*arg)) {
            (Op::ToRe, Node::String(word)) => {
                let word = Vec::from_iter(word.iter().rev().copied());
                b.spend(word.len())?;
                b.script.terms.string(&word)
            }
            (Op::ToRe, _) => b.app(Op::Rev, &[*arg])?,
            _ => deep(|| re_reverse(b, *arg, done))?,
        };
    }
    if op == Op::ReConcat {
        args.reverse();
    }
    let reversed = b.app(op, &args)?;
    done.insert(term, reversed);
    Ok(reversed)
}
