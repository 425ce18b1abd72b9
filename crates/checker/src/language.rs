//! Formulas that speak of one string alone, as regexes.
//!
//! Invariant: such a formula holds exactly if its subject is in its language.

use sigmastar_base::{IBig, MAX_SMT_CHAR, deep};

use crate::expr::Args;
use crate::{Checked, Exprs, Fault, Fun, Id, UNBOUNDED, require};

/// A greater numeral, in bits, has no language.
const MAX_NUMERAL_BITS: usize = 1 << 16;

impl Exprs<'_> {
    /// The subject and the language of `formula`, if it has them.
    pub fn language(&self, formula: Id) -> Checked<Option<(Id, Id)>> {
        if let Some(&known) = self.languages.borrow().get(&formula) {
            return Ok(known);
        }
        let language = deep(|| self.find_language(formula))?;
        self.languages.borrow_mut().insert(formula, language);
        Ok(language)
    }

    fn find_language(&self, formula: Id) -> Checked<Option<(Id, Id)>> {
        let negated = formula.is_negated();
        let signed = |subject: Id, regex: Id| {
            Ok(Some((subject, if negated { self.comp(regex)? } else { regex })))
        };
        let formulas: Args = match self.app(formula.atom()) {
            Some((Fun::Member, &[subject, regex])) => return signed(subject, regex),
            Some((Fun::Equal, &[a, b])) => {
                return match (self.as_word(a), self.as_word(b)) {
                    (Some(_), _) => signed(b, self.to_re(a)?),
                    (_, Some(_)) => signed(a, self.to_re(b)?),
                    _ => Ok(None),
                };
            }
            Some((Fun::AtMostZero, &[sum])) => return self.bounded(sum, negated),
            Some((Fun::And, members)) => members.iter().map(|m| m.negated_if(negated)).collect(),
            Some((Fun::Iff, &[a, b])) => {
                [a, b.negated_if(negated), !a, !b.negated_if(negated)].into()
            }
            Some((Fun::Ite, &[c, a, b])) => {
                [c, a.negated_if(negated), !c, b.negated_if(negated)].into()
            }
            _ => return Ok(None),
        };
        let (mut subject, mut regexes) = (None, Args::new());
        for member in formulas {
            match self.language(member)? {
                Some((own, regex)) if *subject.get_or_insert(own) == own => regexes.push(regex),
                _ => return Ok(None),
            }
        }
        let regex = match self.args(formula.atom(), Fun::And) {
            Some(_) if negated => self.union(&regexes)?,
            Some(_) => self.inter(&regexes)?,
            None => self.union(&[self.inter(&regexes[..2])?, self.inter(&regexes[2..])?])?,
        };
        Ok(subject.map(|subject| (subject, regex)))
    }

    /// For `sum <= 0`, or its negation, where the sum is a constant and one measure of a string.
    fn bounded(&self, sum: Id, negated: bool) -> Checked<Option<(Id, Id)>> {
        let sum = self.linear(sum);
        // The factor of a lone atom is 1.
        let [(atom, _)] = sum.terms[..] else { return Ok(None) };
        let Some((fun, &[subject, ref letter @ ..])) = self.app(atom) else { return Ok(None) };
        let least = IBig::ONE - &sum.offset;
        let above = match fun {
            Fun::Len => {
                let Ok(least) = self.as_count(self.int(least)?) else { return Ok(None) };
                let (lo, hi) = if negated { (least, UNBOUNDED) } else { (0, least - 1) };
                return Ok(Some((subject, self.repeat(Id::ANY, lo, hi)?)));
            }
            Fun::Count => {
                let Ok(least) = self.as_count(self.int(least)?) else { return Ok(None) };
                let letter = self.to_re(letter[0])?;
                let others = self.inter(&[Id::ANY, self.comp(letter)?])?;
                let up_to_one = self.cat(self.repeat(others, 0, UNBOUNDED)?, letter)?;
                self.cat(self.repeat(up_to_one, least, least)?, Id::ALL)?
            }
            Fun::Code | Fun::Value(_) if least < IBig::ZERO => Id::ALL,
            Fun::Code => self.class(vec![(least.try_into().unwrap_or(u32::MAX), MAX_SMT_CHAR)])?,
            Fun::Value(base) if least < IBig::ONE << MAX_NUMERAL_BITS => {
                self.numerals_from(base, &least)?
            }
            _ => return Ok(None),
        };
        Ok(Some((subject, if negated { above } else { self.comp(above)? })))
    }

    /// The digits from `lo` to `hi`.
    pub fn digits(&self, lo: u32, hi: u32) -> Checked<Id> {
        self.class(vec![(u32::from(b'0') + lo, u32::from(b'0') + hi)])
    }

    /// The numerals whose value is at least the natural number `least`.
    pub(crate) fn numerals_from(&self, base: u32, least: &IBig) -> Checked<Id> {
        let digit = self.digits(0, base - 1)?;
        if least.is_zero() {
            return self.repeat(digit, (base != 2).into(), UNBOUNDED);
        }
        let written = least.in_radix(base as u8).to_string();
        let mut as_long = Id::EPSILON;
        for (after, own) in (0..).zip(written.bytes().rev().map(|byte| u32::from(byte - b'0'))) {
            let greater =
                self.cat(self.digits(own + 1, base - 1)?, self.repeat(digit, after, after)?)?;
            as_long = self.union(&[greater, self.cat(self.digits(own, own)?, as_long)?])?;
        }
        let rest = self.repeat(digit, written.len() as u64, UNBOUNDED)?;
        let longer = self.cat(self.digits(1, base - 1)?, rest)?;
        self.cat(self.repeat(self.digits(0, 0)?, 0, UNBOUNDED)?, self.union(&[as_long, longer])?)
    }

    /// A language that has `subject` if all `formulas` hold. Each either has a language, or equates
    /// `subject` with another string. A concatenation lies in that of the languages of its parts.
    pub fn envelope(&self, subject: Id, formulas: &[Id]) -> Checked<Id> {
        let (mut strings, mut known) = (vec![subject], Vec::new());
        for &formula in formulas {
            match (self.language(formula)?, self.args(formula, Fun::Equal)) {
                (Some(language), _) => known.push(language),
                (None, Some(&[a, b])) => {
                    require(a == subject || b == subject, "an equation is not about the subject")?;
                    strings.push(if a == subject { b } else { a });
                }
                _ => return Err(Fault::Invalid("a formula has no language")),
            }
        }
        let own = |string: Id| {
            self.charge(known.len())?;
            match self.as_word(string) {
                Some(_) => self.to_re(string),
                None => self
                    .inter(&Args::from_iter(known.iter().filter(|k| k.0 == string).map(|k| k.1))),
            }
        };
        let mut regexes = Args::new();
        for string in strings {
            let parts = self.args(string, Fun::Concat).unwrap_or_default();
            let parts = parts.iter().map(|&part| own(part)).collect::<Checked<Args>>()?;
            regexes.push(own(string)?);
            if parts.iter().any(|&part| part != Id::ALL) {
                regexes.push(self.cats(&parts)?);
            }
        }
        self.inter(&regexes)
    }
}
