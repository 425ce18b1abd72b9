//! The words that a quantified string must be run through.
//!
//! A *test* is an atom that holds the variable, or its length, against closed terms, perhaps within
//! a concatenation. Its solutions are a regular language, so the tests of a body cut all words into
//! finitely many *cells*. So does a membership in which other variables follow, by the state in
//! which this one leaves its regex.
//!
//! Invariant: the words of a cell give the body one value, whatever the other variables are.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{IBig, Stop, Text, UBig, deep};

use super::Evaluator;
use super::language::Re;
use crate::{Node, Op, Sort, Term, Theory, Value};

#[derive(Default)]
struct Uses {
    tests: Vec<Re>,
    /// The regexes that read the variable, and then go on into an open term.
    heads: Vec<Re>,
}

impl Evaluator<'_> {
    /// The points at which `variable` is looked up, and a word from each cell of the others. `None` if
    /// it has any other use.
    pub(super) fn cells(
        &mut self,
        variable: Term,
        body: Term,
        open: &FxHashSet<Term>,
    ) -> Result<Option<Vec<Value>>, Stop> {
        if self.terms.sort(variable) != Sort::String {
            return Ok(None);
        }
        let Some(Uses { tests, heads }) = self.uses(variable, body, open)? else { return Ok(None) };
        let Some(mut words) = self.points_met(variable, body, open)? else { return Ok(None) };
        let (languages, mut taken) = (&mut self.languages, Vec::new());
        for point in &words {
            let Value::String(text) = point else { return Ok(None) };
            taken.push(languages.text(text)?);
        }
        let taken = languages.or(&taken);
        let mut cells = vec![languages.not(taken)];
        for test in tests {
            let sides = [test, languages.not(test)];
            for cell in std::mem::take(&mut cells) {
                for side in sides {
                    let part = languages.and(&[cell, side]);
                    cells.extend(languages.some_word(part)?.map(|_| part));
                }
            }
        }
        for cell in cells {
            words.extend(languages.words_by_states(cell, &heads)?.into_iter().map(Value::String));
        }
        Ok(Some(words))
    }

    fn uses(
        &mut self,
        variable: Term,
        body: Term,
        open: &FxHashSet<Term>,
    ) -> Result<Option<Uses>, Stop> {
        let (terms, mut uses) = (self.terms, Uses::default());
        let (mut stack, mut seen) = (vec![body], FxHashSet::default());
        while let Some(term) = stack.pop() {
            self.budget.spend(2)?;
            if term == variable {
                return Ok(None);
            } else if !open.contains(&term) || !seen.insert(term) {
                continue;
            }
            if let Some(test) = self.test(variable, term, open)? {
                uses.tests.push(test);
            } else if let Node::App(Op::InRe, &[string, regex]) = terms.node(term)
                && !open.contains(&regex)
                && let Some([before, after]) = self.context(variable, string, open)?
            {
                let (whole, before) = (self.regex(regex)?, self.joined(&before)?);
                uses.heads.push(self.languages.between(whole, &before, &Text::new())?);
                stack.extend(after);
            } else {
                let is_lookup = matches!(terms.theory(term),
                    Some((Theory::Select, args)) if terms.recursion(args[0]).is_none());
                stack.extend(terms.args(term).iter().filter(|&&arg| !is_lookup || arg != variable));
            }
        }
        Ok(Some(uses))
    }

    /// The words for `variable` that satisfy `formula`, if that is a Boolean combination of tests.
    pub(super) fn language_of(
        &mut self,
        variable: Term,
        formula: Term,
        open: &FxHashSet<Term>,
        known: &mut FxHashMap<Term, Re>,
    ) -> Result<Option<Re>, Stop> {
        if let Some(&re) = known.get(&formula) {
            return Ok(Some(re));
        }
        let (Node::App(op, args), true) = (self.terms.node(formula), open.contains(&formula))
        else {
            let is_closed = !open.contains(&formula);
            return is_closed
                .then(|| Ok(if self.holds(formula)? { Re::ALL } else { Re::NONE }))
                .transpose();
        };
        let re = match self.test(variable, formula, open)? {
            Some(re) => re,
            None if args.iter().any(|&arg| self.terms.sort(arg) != Sort::Bool) => return Ok(None),
            None => {
                let each =
                    args.iter().map(|&arg| deep(|| self.language_of(variable, arg, open, known)));
                let Some(mut res) = each.collect::<Result<Option<Vec<Re>>, Stop>>()? else {
                    return Ok(None);
                };
                let languages = &mut self.languages;
                let mut denied: Vec<Re> = res.iter().map(|&re| languages.not(re)).collect();
                match (op, res.len()) {
                    (Op::Not, _) => denied[0],
                    (Op::And, _) => languages.and(&res),
                    (Op::Or, _) => languages.or(&res),
                    (Op::Implies, count) => {
                        denied[count - 1] = res[count - 1];
                        languages.or(&denied)
                    }
                    (Op::Eq, _) | (Op::Xor | Op::Distinct, 2) | (Op::Ite, _) => {
                        match op {
                            Op::Ite => {
                                (res, denied) = (vec![res[0], res[1]], vec![denied[0], res[2]])
                            }
                            Op::Eq => {}
                            _ => std::mem::swap(&mut res[1], &mut denied[1]),
                        }
                        let cases = [languages.and(&res), languages.and(&denied)];
                        languages.or(&cases)
                    }
                    _ => return Ok(None),
                }
            }
        };
        known.insert(formula, re);
        Ok(Some(re))
    }

    /// The words for `variable` that satisfy `atom`, if that is a test.
    fn test(
        &mut self,
        variable: Term,
        atom: Term,
        open: &FxHashSet<Term>,
    ) -> Result<Option<Re>, Stop> {
        let (op, args) = match self.terms.node(atom) {
            Node::App(op @ (Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt), args)
            | Node::App(
                op @ (Op::Distinct | Op::InRe | Op::Contains | Op::PrefixOf | Op::SuffixOf),
                args @ [_, _],
            ) => (op, args),
            _ => return Ok(None),
        };
        let mut links = Vec::new();
        for pair in args.windows(2) {
            let (subject, other, is_first) = match [0, 1].map(|at| open.contains(&pair[at])) {
                [true, true] => return Ok(None),
                [true, false] => (pair[0], pair[1], true),
                [false, true] => (pair[1], pair[0], false),
                [false, false] => {
                    links.push(if self.related(op, pair[0], pair[1])? {
                        Re::ALL
                    } else {
                        Re::NONE
                    });
                    continue;
                }
            };
            let string = match self.terms.node(subject) {
                Node::App(Op::Len, &[string]) => string,
                _ => subject,
            };
            let context = self.context(variable, string, open)?;
            let is_closed = |[_, after]: &[Vec<Term>; 2]| !after.iter().any(|it| open.contains(it));
            let Some([before, after]) = context.filter(is_closed) else { return Ok(None) };
            let (before, after) = (self.joined(&before)?, self.joined(&after)?);
            let whole = match op {
                Op::InRe => self.regex(other)?,
                _ if string == subject => self.related_words(op, other, is_first)?,
                _ => self.related_lengths(op, other, is_first)?,
            };
            links.push(self.languages.between(whole, &before, &after)?);
        }
        Ok(Some(self.languages.and(&links)))
    }

    /// The parts of `string` before and after `variable`, if that is its first open part.
    fn context(
        &self,
        variable: Term,
        mut string: Term,
        open: &FxHashSet<Term>,
    ) -> Result<Option<[Vec<Term>; 2]>, Stop> {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        while string != variable {
            let Node::App(Op::Concat, parts) = self.terms.node(string) else { return Ok(None) };
            self.budget.spend(parts.len())?;
            let Some(at) = parts.iter().position(|part| open.contains(part)) else {
                return Ok(None);
            };
            before.extend(&parts[..at]);
            after.extend(parts[at + 1..].iter().rev());
            string = parts[at];
        }
        after.reverse();
        Ok(Some([before, after]))
    }

    fn joined(&mut self, parts: &[Term]) -> Result<Text, Stop> {
        let mut text = Text::new();
        self.append(parts, &mut text).map(|()| text)
    }

    /// The words that `op` relates to the string `other`, as its first argument or as its second.
    fn related_words(&mut self, op: Op, other: Term, is_first: bool) -> Result<Re, Stop> {
        let (text, languages) = (self.text(other)?, &mut self.languages);
        let word = languages.text(&text)?;
        // Whether the whole may go on after the part, and whether something may precede that.
        let (goes_on, is_preceded) = match op {
            Op::Eq => return Ok(word),
            Op::Distinct => return Ok(languages.not(word)),
            _ => (op != Op::SuffixOf, op != Op::PrefixOf),
        };
        if is_first == (op == Op::Contains) {
            let [head, tail] =
                [is_preceded, goes_on].map(|is| if is { Re::ALL } else { Re::EPSILON });
            let rest = languages.cat(word, tail);
            return Ok(languages.cat(head, rest));
        }
        let mut starts = vec![Re::EPSILON];
        for code in text.expand(self.budget)?.into_iter().rev() {
            self.budget.spend(8)?;
            let letter = languages.range(code, code);
            let rest = languages.cat(letter, starts[starts.len() - 1]);
            starts.push(if goes_on { languages.repeat(rest, 0, Some(1)) } else { rest });
        }
        Ok(languages.or(&starts[if is_preceded { 0 } else { starts.len() - 1 }..]))
    }

    /// The words whose length `op` relates to the integer `other`.
    fn related_lengths(&mut self, op: Op, other: Term, is_first: bool) -> Result<Re, Stop> {
        let (number, languages) = (self.int(other)?, &mut self.languages);
        let mut at_least = |least: IBig| {
            languages.looped(Re::ANY_CHAR, UBig::try_from(least).unwrap_or_default(), None)
        };
        let (reaching, longer) = (at_least(number.clone())?, at_least(number + 1)?);
        let within = languages.not(longer);
        let equal = languages.and(&[reaching, within]);
        Ok(match (op, is_first) {
            (Op::Eq, _) => equal,
            (Op::Distinct, _) => languages.not(equal),
            (Op::Ge, true) | (Op::Le, false) => reaching,
            (Op::Gt, true) | (Op::Lt, false) => longer,
            (Op::Le, true) | (Op::Ge, false) => within,
            _ => languages.not(reaching),
        })
    }
}
