//! Formulas about one string variable, as one extended regex: the procedure for A_s and A_e.
//!
//! Such a component needs neither the SAT core nor the simplex: it has a model exactly if the regex
//! has a word. Constraints on functions of the variable are pulled back to the variable itself.
//!
//! Invariant: the language of a formula is exactly the set of values that satisfy it.

mod unary;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, deep};
use sigmastar_regex::{Re, Regexes, UNBOUNDED};

use crate::expr::{Exprs, Fun, Id};
use crate::rules::Rewrite;
use crate::tuning::MAX_ITE_SPLITS;
use crate::valuation::{Valuation, Value};
pub use unary::merge_unary;

/// Why a formula has no language.
enum Refusal {
    NotRegular,
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Refusal::Stopped(stop)
    }
}

type Language = Result<Re, Refusal>;

/// The values of `var`, their one variable, that satisfy all `facts`, if that is plainly regular.
pub fn regularise(exprs: &mut Exprs, var: Id, facts: &[Id]) -> Result<Option<Re>, Stop> {
    match (Regulariser { exprs, var, known: FxHashMap::default() }).all(facts) {
        Ok(re) => Ok(Some(re)),
        Err(Refusal::NotRegular) => Ok(None),
        Err(Refusal::Stopped(stop)) => Err(stop),
    }
}

/// Gives `var` a word of `language`, if that has one.
pub fn model(exprs: &mut Exprs, var: Id, language: Re) -> Result<Option<Valuation>, Stop> {
    Ok(exprs.regexes.witness(language, exprs.budget)?.map(|word| {
        let mut valuation = Valuation::default();
        valuation.assigned.insert(var, Value::Text(word));
        valuation
    }))
}

fn raw_member(exprs: &mut Exprs, string: Id, re: Re) -> Id {
    let language = exprs.language(re);
    exprs.raw(Fun::Member, &[string, language])
}

struct Regulariser<'e, 'a> {
    exprs: &'e mut Exprs<'a>,
    var: Id,
    known: FxHashMap<Id, Re>,
}

fn choose(regexes: &mut Regexes, condition: Re, then: Re, otherwise: Re) -> Re {
    let cases = [regexes.inter(&[condition, then]), regexes.difference(otherwise, condition)];
    regexes.union(&cases)
}

/// A constant as a repetition count.
fn count(value: Option<&Int>) -> Result<u64, Refusal> {
    value.and_then(Int::to_u64).filter(|&count| count < 1 << 60).ok_or(Refusal::NotRegular)
}

impl Regulariser<'_, '_> {
    /// Notes that `rule` has made a membership of the formula `from`, unless it is switched off.
    fn rewrote(
        &mut self,
        rule: Rewrite,
        from: impl FnOnce(&mut Exprs) -> Id,
        string: Id,
        re: Re,
    ) -> Language {
        self.exprs.is_on(rule).then_some(()).ok_or(Refusal::NotRegular)?;
        self.exprs.note_rewrite(rule, |exprs| (from(exprs), raw_member(exprs, string, re)));
        Ok(re)
    }

    fn all(&mut self, props: &[Id]) -> Language {
        let members: Vec<Re> =
            props.iter().map(|&prop| self.language(prop)).collect::<Result<_, _>>()?;
        Ok(self.exprs.regexes.inter(&members))
    }

    fn language(&mut self, prop: Id) -> Language {
        if let Some(&known) = self.known.get(&prop) {
            return Ok(known);
        }
        self.exprs.budget.spend(4)?;
        let re = deep(|| self.derive_language(prop))?;
        self.rewrote(Rewrite::RegularFormula, |_| prop, self.var, re)?;
        self.known.insert(prop, re);
        Ok(re)
    }

    fn derive_language(&mut self, prop: Id) -> Language {
        let Some((fun, _)) = self.exprs.app(prop) else {
            return Ok(if prop == Id::TRUE { Re::ALL } else { Re::EMPTY });
        };
        match (fun, &self.exprs.children(prop)[..]) {
            (Fun::Not, &[inner]) => {
                // A disjunction becomes a union, which needs no subsets.
                let members = match self.exprs.app(inner) {
                    Some((Fun::And, members)) => members.to_vec(),
                    _ => return self.language(inner).map(|re| self.exprs.regexes.not(re)),
                };
                let options: Vec<Id> =
                    members.into_iter().map(|member| self.exprs.not(member)).collect();
                let options: Vec<Re> = options
                    .into_iter()
                    .map(|option| self.language(option))
                    .collect::<Result<_, _>>()?;
                Ok(self.exprs.regexes.union(&options))
            }
            (Fun::And, members) => self.all(members),
            (Fun::Iff, &[a, b]) => {
                let (a, b) = (self.language(a)?, self.language(b)?);
                let not_b = self.exprs.regexes.not(b);
                Ok(choose(self.exprs.regexes, a, b, not_b))
            }
            (Fun::Ite, &[condition, then, otherwise]) => {
                let (then, otherwise) = (self.language(then)?, self.language(otherwise)?);
                self.cases(condition, then, otherwise)
            }
            (Fun::Member, &[string, language]) => {
                let re = self.exprs.as_language(language).ok_or(Refusal::NotRegular)?;
                self.pull_back(string, re)
            }
            (Fun::Equal, &[a, b]) => {
                let (string, word) = if self.exprs.as_word(a).is_some() { (b, a) } else { (a, b) };
                let word = self.word(word)?;
                self.pull_back(string, word)
            }
            (Fun::Contains, &[haystack, needle]) => {
                let needle = self.word(needle)?;
                let re = self.exprs.regexes.containing(needle);
                self.pull_back(haystack, re)
            }
            (Fun::AtMostZero | Fun::IsZero, &[sum]) => {
                self.comparison(fun, self.exprs.linear(sum), MAX_ITE_SPLITS)
            }
            _ => Err(Refusal::NotRegular),
        }
    }

    fn cases(&mut self, condition: Id, then: Re, otherwise: Re) -> Language {
        let condition = self.language(condition)?;
        Ok(choose(self.exprs.regexes, condition, then, otherwise))
    }

    fn word(&mut self, id: Id) -> Language {
        let word = self.exprs.as_word(id).ok_or(Refusal::NotRegular)?.clone();
        Ok(self.exprs.regexes.word(&word))
    }

    fn comparison(&mut self, fun: Fun, sum: Linear, splits: u32) -> Language {
        let ite =
            |term: &(_, Int)| Some((term.clone(), self.exprs.args(Id::of_atom(term.0), Fun::Ite)?));
        if let Some(((var, factor), [condition, then, otherwise])) =
            sum.terms().iter().find_map(ite)
        {
            let splits = splits.checked_sub(1).ok_or(Refusal::NotRegular)?;
            let [then, otherwise] = [then, otherwise].map(|branch| {
                let change = &self.exprs.linear(branch) - &Linear::var(var);
                self.comparison(fun, &sum + &change.scaled(&factor), splits)
            });
            return self.cases(condition, then?, otherwise?);
        }
        match sum.terms() {
            [(var, factor)] if *factor == Int::ONE => {
                let bound = -sum.offset();
                let below = (fun == Fun::IsZero).then(|| &bound - &Int::ONE);
                self.atom_between(Id::of_atom(*var), below, bound)
            }
            [] | [_] => {
                let sum = self.exprs.sum(sum);
                let normal = self.exprs.apply(fun, &[sum]);
                self.language(normal)
            }
            _ => Err(Refusal::NotRegular),
        }
    }

    /// `below < atom <= max`, where `below` is `max - 1` if there is one.
    fn atom_between(&mut self, atom: Id, below: Option<Int>, max: Int) -> Language {
        let Some((fun, &[string])) = self.exprs.app(atom) else { return Err(Refusal::NotRegular) };
        let (outer, inner) =
            (self.at_most(fun, &max)?, below.as_ref().map(|below| self.at_most(fun, below)));
        let re = self.exprs.regexes.difference(outer, inner.unwrap_or(Ok(Re::EMPTY))?);
        let bound = |exprs: &mut Exprs| {
            let sum = atom.as_sum().plus(-&max);
            exprs.raw_of_sums(if below.is_some() { Fun::IsZero } else { Fun::AtMostZero }, &[&sum])
        };
        self.rewrote(Rewrite::RegularBound, bound, string, re)?;
        self.pull_back(string, re)
    }

    /// The words on which `fun` is at most `max`.
    fn at_most(&mut self, fun: Fun, max: &Int) -> Language {
        let (domain, bounded) = match fun {
            Fun::Len if max.is_negative() => return Ok(Re::EMPTY),
            Fun::Len => return Ok(self.exprs.regexes.repeat(Re::ANY, 0, count(Some(max))?)),
            Fun::Code | Fun::Value(_) if *max < Int::from(-1) => return Ok(Re::EMPTY),
            Fun::Code if max.is_negative() => (Re::ANY, Re::EMPTY),
            Fun::Code => (
                Re::ANY,
                self.exprs.regexes.range(0, count(Some(max))?.min(u32::MAX.into()) as u32),
            ),
            Fun::Value(base) => (self.exprs.numerals(base), self.exprs.numerals_up_to(max, base)),
            _ => return Err(Refusal::NotRegular),
        };
        let excess = self.exprs.regexes.difference(domain, bounded);
        Ok(self.exprs.regexes.not(excess))
    }

    /// The values of the variable under which `string` is in `re`.
    fn pull_back(&mut self, string: Id, re: Re) -> Language {
        let budget = self.exprs.budget;
        budget.spend(4)?;
        if let Some(word) = self.exprs.as_word(string).cloned() {
            return Ok(if self.exprs.regexes.matches(re, &word, budget)? {
                Re::ALL
            } else {
                Re::EMPTY
            });
        }
        let Some((fun, _)) = self.exprs.app(string) else { return Ok(re) };
        let (rule, (inner, pulled)) = match (fun, &self.exprs.children(string)[..]) {
            (Fun::Ite, &[condition, then, otherwise]) => {
                let [then, otherwise] =
                    [then, otherwise].map(|branch| deep(|| self.pull_back(branch, re)));
                return self.cases(condition, then?, otherwise?);
            }
            (Fun::Name, &[inner]) => return deep(|| self.pull_back(inner, re)),
            (Fun::Concat, parts) => (Rewrite::RegularConcat, self.peel(parts, re)?),
            (Fun::Substr, &[whole, offset, count]) => {
                (Rewrite::RegularSubstr, (whole, self.around_substr(whole, offset, count, re)?))
            }
            (Fun::Before | Fun::After, &[whole, needle]) => {
                (Rewrite::RegularSplit, (whole, self.around_split(fun, needle, re)?))
            }
            (Fun::Replace { .. } | Fun::Case { .. }, _) => {
                let (input, rule) = self.exprs.transducer(string).ok_or(Refusal::NotRegular)?;
                (Rewrite::RegularReplace, (input, self.exprs.regexes.preimage(&rule, re, budget)?))
            }
            _ => return Err(Refusal::NotRegular),
        };
        self.rewrote(rule, |exprs| raw_member(exprs, string, re), inner, pulled)?;
        deep(|| self.pull_back(inner, pulled))
    }

    /// Takes the words off both ends of a concatenation with one other part.
    fn peel(&mut self, parts: &[Id], re: Re) -> Result<(Id, Re), Refusal> {
        let letters = |id: Id| self.exprs.as_word(id).cloned();
        let (prefix, inner, suffix) = match *parts {
            [prefix, inner, suffix] => (prefix, inner, suffix),
            [prefix, inner] if letters(prefix).is_some() => (prefix, inner, Id::EPSILON),
            [inner, suffix] => (Id::EPSILON, inner, suffix),
            _ => return Err(Refusal::NotRegular),
        };
        let (prefix, suffix) = letters(prefix).zip(letters(suffix)).ok_or(Refusal::NotRegular)?;
        let rest = self.exprs.regexes.derive_word(re, &prefix, self.exprs.budget)?;
        Ok((inner, self.exprs.regexes.quotient(rest, &suffix, self.exprs.budget)?))
    }

    /// For a window whose two edges each lie at a constant distance from an end of `whole`.
    fn around_substr(&mut self, whole: Id, offset: Id, width: Id, re: Re) -> Language {
        let (offset, width, len) =
            (self.exprs.linear(offset), self.exprs.linear(width), self.exprs.len(whole));
        let constant = |sum: &Linear| count(sum.as_constant());
        let (left, beyond) = (&len - &offset, &(&len - &offset) - &width);
        let regexes = &mut *self.exprs.regexes;
        let mut any = |lo, hi| regexes.repeat(Re::ANY, lo, hi);
        // The ways for a non-empty window to lie in the word, and the words that leave it empty.
        let (windows, too_short) = match (constant(&offset), constant(&width), constant(&left)) {
            (Ok(skip), Ok(take @ 1..), _) => {
                let full = [any(skip, skip), any(take, take), Re::ALL];
                (vec![full, [full[0], any(1, take - 1), Re::EPSILON]], any(0, skip))
            }
            (Ok(skip), ..) => {
                let after = constant(&beyond)?;
                (
                    vec![[any(skip, skip), any(1, UNBOUNDED), any(after, after)]],
                    any(0, skip + after),
                )
            }
            (_, Ok(take @ 1..), Ok(left @ 1..)) if take <= left => {
                (vec![[Re::ALL, any(take, take), any(left - take, left - take)]], any(0, left - 1))
            }
            _ => return Err(Refusal::NotRegular),
        };
        let mut cases = Vec::from_iter(regexes.nullable(re).then_some(too_short));
        for [before, window, after] in windows {
            let window = match window {
                Re::ANY => {
                    regexes.single_chars(re, self.exprs.budget).map(|class| regexes.class(class))?
                }
                _ => regexes.inter(&[window, re]),
            };
            cases.push(regexes.concat_all(&[before, window, after]));
        }
        Ok(regexes.union(&cases))
    }

    fn around_split(&mut self, side: Fun, needle: Id, re: Re) -> Language {
        let needle = self.word(needle)?;
        let regexes = &mut *self.exprs.regexes;
        let (ends_in_needle, found) = (regexes.concat(Re::ALL, needle), regexes.containing(needle));
        let up_to_first = regexes.prefix_free(ends_in_needle);
        let (present, absent) = if side == Fun::Before {
            let marked = regexes.concat(re, needle);
            let head = regexes.inter(&[marked, up_to_first]);
            (regexes.concat(head, Re::ALL), re)
        } else {
            (
                regexes.concat(up_to_first, re),
                if regexes.nullable(re) { Re::ALL } else { Re::EMPTY },
            )
        };
        let absent = regexes.difference(absent, found);
        Ok(regexes.union(&[present, absent]))
    }
}
