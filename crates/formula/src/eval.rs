//! The value of a term under a model: the specification of every operator.
//!
//! Invariant: nothing here is shared with the rewriter or the search, so that a fault in them
//! cannot confirm itself. A result is exact; what cannot be computed is a [`Stop`].

mod bounds;
mod cells;
mod counts;
mod derivative;
mod language;
mod matching;
mod outline;
mod pieces;
mod powers;
mod quantifiers;
mod ranges;
mod slack;
mod sparse;
mod theories;
mod words;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::ops::{Abs, BitTest, DivEuclid, RemEuclid, UnsignedAbs};
use sigmastar_base::{Budget, IBig, MAX_SMT_CHAR, Stop, Text, UBig, deep};
use smallvec::SmallVec;

use self::language::{Languages, Re};
use self::ranges::Generic;
use self::sparse::Sparse;
use crate::{Model, Node, Op, Sort, Term, Terms, Value};

/// Repeated squaring outgrows any memory, and one multiplication cannot be interrupted.
const MAX_INT_BITS: usize = 1 << 24;

/// Evaluates terms under one model, each at most once.
pub struct Evaluator<'a> {
    terms: &'a Terms,
    model: &'a Model,
    budget: &'a Budget,
    values: FxHashMap<Term, Value>,
    regexes: FxHashMap<Term, Re>,
    /// The concatenations that were written straight into a longer one, and so have no value.
    inlined: FxHashSet<Term>,
    /// The `RegLan` variables whose values are being evaluated.
    open: FxHashSet<Term>,
    languages: Languages<'a>,
    /// The values of integer terms, if the model has a long string.
    sparse: Option<FxHashMap<Term, Sparse>>,
    met_unspecified: bool,
    /// The values of parameters and quantified variables; none for one that is generic.
    bindings: FxHashMap<Term, Option<Value>>,
    /// What is known of the generic ones.
    generics: FxHashMap<Term, Rc<Generic>>,
    /// How many calls and quantifiers are open.
    depth: usize,
}

impl<'a> Evaluator<'a> {
    /// An evaluator for `model`, whose values must have their variables' sorts.
    pub fn new(terms: &'a Terms, model: &'a Model, budget: &'a Budget) -> Self {
        Self {
            sparse: model.has_long_string().then(FxHashMap::default),
            terms,
            model,
            budget,
            values: FxHashMap::default(),
            regexes: FxHashMap::default(),
            inlined: FxHashSet::default(),
            open: FxHashSet::default(),
            languages: Languages::new(budget),
            met_unspecified: false,
            bindings: FxHashMap::default(),
            generics: FxHashMap::default(),
            depth: 0,
        }
    }

    /// The value of `term`. A regex is its own value.
    pub fn eval(&mut self, term: Term) -> Result<Value, Stop> {
        self.budget.spend(1)?;
        let (op, args) = match self.terms.node(term) {
            Node::Bool(value) => return Ok(Value::Bool(value)),
            Node::Int(value) => return Ok(Value::Int(value.clone())),
            Node::String(word) if word.len() <= 64 => return Ok(Value::String(word.into())),
            Node::String(word) => {
                let value = self.values.entry(term).or_insert_with(|| Value::String(word.into()));
                return Ok(value.clone());
            }
            Node::Var(var) => {
                return match (self.bindings.get(&term), self.model.get(var), self.terms.sort(term))
                {
                    (Some(bound), ..) => bound.clone().ok_or(Stop::Undecided),
                    (_, Some(value), _) => Ok(value.clone()),
                    (.., Sort::RegLan) => Ok(Value::RegLan(term)),
                    (.., sort) => self.universe().sample(sort, 0),
                };
            }
            Node::App(op, args) => (op, args),
        };
        if let Some(value) = self.values.get(&term) {
            return Ok(value.clone());
        }
        let value = deep(|| match (op, self.terms.sort(term)) {
            (_, Sort::RegLan) => Ok(Value::RegLan(term)),
            (Op::Theory(op), _) => self.theory(term, op, args),
            (Op::Ite, _) | (_, Sort::Other(_)) => {
                self.branch(args).and_then(|branch| self.eval(branch))
            }
            (_, Sort::Bool) => self.predicate(op, args).map(Value::Bool),
            (_, Sort::Int) if self.sparse.is_some() => {
                self.sparse(term)?.written_out(self.budget).map(Value::Int)
            }
            (_, Sort::Int) => self.int_function(op, args).map(Value::Int),
            (_, Sort::String) => self.string_function(op, args).map(Value::String),
        })?;
        self.values.insert(term, value.clone());
        Ok(value)
    }

    /// Whether the formula `term` is true.
    pub fn holds(&mut self, term: Term) -> Result<bool, Stop> {
        Ok(matches!(self.eval(term)?, Value::Bool(true)))
    }

    /// Whether a value so far rests on the model's choice where an operator is unspecified.
    pub fn met_unspecified(&self) -> bool {
        self.met_unspecified
    }

    fn int(&mut self, term: Term) -> Result<IBig, Stop> {
        match self.eval(term)? {
            Value::Int(value) => Ok(value),
            other => unreachable!("an Int term has the value {other:?}"),
        }
    }

    fn text(&mut self, term: Term) -> Result<Text, Stop> {
        match self.eval(term)? {
            Value::String(value) => Ok(value),
            other => unreachable!("a String term has the value {other:?}"),
        }
    }

    /// The code point of a string of one character.
    fn code(&mut self, term: Term) -> Result<Option<u32>, Stop> {
        if let Node::String(&[code]) = self.terms.node(term) {
            return Ok(Some(code));
        }
        let text = self.text(term)?;
        Ok(text.len().is_one().then(|| text.runs()[0].word[0]))
    }

    fn branch(&mut self, args: &[Term]) -> Result<Term, Stop> {
        Ok(if self.holds(args[0])? { args[1] } else { args[2] })
    }

    fn any_is(&mut self, args: &[Term], truth: bool) -> Result<bool, Stop> {
        let mut otherwise = Ok(false);
        for &arg in args {
            match self.holds(arg) {
                Err(Stop::Undecided) => otherwise = Err(Stop::Undecided),
                holds if holds? == truth => return Ok(true),
                _ => {}
            }
        }
        otherwise
    }

    fn predicate(&mut self, op: Op, args: &[Term]) -> Result<bool, Stop> {
        let budget = self.budget;
        Ok(match op {
            Op::Not => !self.holds(args[0])?,
            Op::And => !self.any_is(args, false)?,
            Op::Or => self.any_is(args, true)?,
            Op::Xor => args.iter().try_fold(false, |odd, &arg| Ok(odd ^ self.holds(arg)?))?,
            Op::Implies => {
                let (premises, conclusion) = args.split_at(args.len() - 1);
                match self.any_is(premises, false) {
                    Err(Stop::Undecided) if self.holds(conclusion[0])? => true,
                    denied => denied? || self.holds(conclusion[0])?,
                }
            }
            Op::Distinct => self.distinct(args)?,
            Op::Eq | Op::Le | Op::Lt | Op::Ge | Op::Gt | Op::StrLt | Op::StrLe => {
                for pair in args.windows(2) {
                    if !self.related(op, pair[0], pair[1])? {
                        return Ok(false);
                    }
                }
                true
            }
            Op::PrefixOf | Op::SuffixOf => {
                let (part, whole) = (self.text(args[0])?, self.text(args[1])?);
                part.len() <= whole.len() && {
                    let at = if op == Op::PrefixOf { UBig::ZERO } else { whole.len() - part.len() };
                    words::slice(&whole, &at, part.len(), budget)? == part
                }
            }
            Op::Contains => {
                words::find(&self.text(args[0])?, &self.text(args[1])?, budget)?.is_some()
            }
            Op::IsDigit => self.code(args[0])?.is_some_and(|code| (0x30..=0x39).contains(&code)),
            Op::NumStr => {
                let value = self.int(args[0])?;
                words::numeral(&self.text(args[1])?, 2, budget)?.map(IBig::from) == Some(value)
            }
            Op::InRe => {
                let text = self.text(args[0])?;
                match self.terms.node(args[1]) {
                    Node::App(Op::ToRe, word) => text == self.text(word[0])?,
                    _ => self.regex(args[1]).and_then(|re| self.languages.is_member(re, &text))?,
                }
            }
            _ => unreachable!("{op} is not a predicate"),
        })
    }

    fn related(&mut self, op: Op, a: Term, b: Term) -> Result<bool, Stop> {
        let known = self.generics.values().find_map(|generic| generic.orders.get(&[a, b]));
        let order = match self.terms.sort(a) {
            _ if a == b || known.is_some() => known.copied().unwrap_or(std::cmp::Ordering::Equal),
            _ if op == Op::Eq && (self.avoids_points(a) || self.avoids_points(b)) => {
                return Ok(false);
            }
            Sort::Other(_) => return Ok(self.eval(a)? == self.eval(b)?),
            Sort::RegLan => {
                let (a, b) = (self.regex(a)?, self.regex(b)?);
                return self.languages.equal(a, b);
            }
            Sort::Bool => self.holds(a)?.cmp(&self.holds(b)?),
            Sort::Int if self.sparse.is_some() => {
                self.sparse(a)?.plus(&self.sparse(b)?.negated(), self.budget)?.sign(self.budget)?
            }
            Sort::Int => self.int(a)?.cmp(&self.int(b)?),
            Sort::String => words::compare(&self.text(a)?, &self.text(b)?, self.budget)?,
        };
        Ok(match op {
            Op::Le | Op::StrLe => order.is_le(),
            Op::Lt | Op::StrLt => order.is_lt(),
            Op::Ge => order.is_ge(),
            Op::Gt => order.is_gt(),
            _ => order.is_eq(),
        })
    }

    /// Compares only the pairs that agree on a cheap key, so thousands of arguments are fine.
    fn distinct(&mut self, args: &[Term]) -> Result<bool, Stop> {
        let mut groups: FxHashMap<(IBig, Vec<u32>), Vec<Term>> = FxHashMap::default();
        for &arg in args {
            let value = match self.terms.sort(arg) {
                // A generic variable has no key.
                _ if !self.generics.is_empty() => Value::Bool(false),
                Sort::Int if self.sparse.is_some() => {
                    Value::Int(self.sparse(arg)?.divided(&u64::MAX.into(), self.budget)?.1)
                }
                _ => self.eval(arg)?,
            };
            let key = match value {
                Value::Int(value) => (value, Vec::new()),
                Value::String(text) => {
                    (text.len().clone().into(), text.chars().take(256).collect())
                }
                _ => Default::default(),
            };
            let group = groups.entry(key).or_default();
            for &other in group.iter() {
                if self.related(Op::Eq, other, arg)? {
                    return Ok(false);
                }
            }
            group.push(arg);
        }
        Ok(true)
    }

    fn int_function(&mut self, op: Op, args: &[Term]) -> Result<IBig, Stop> {
        let budget = self.budget;
        Ok(match op {
            Op::Neg => -self.int(args[0])?,
            Op::Abs => self.int(args[0])?.abs(),
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod => {
                let first = self.int(args[0])?;
                args[1..].iter().try_fold(first, |a, &b| {
                    let b = self.int(b)?;
                    self.arithmetic(op, a, b)
                })?
            }
            Op::Len => self.text(args[0])?.len().clone().into(),
            Op::IndexOf | Op::IndexOfRe => {
                let text = self.text(args[0])?;
                match UBig::try_from(self.int(args[2])?) {
                    Ok(from) if from <= *text.len() => {
                        let rest = words::slice(&text, &from, text.len(), budget)?;
                        self.find(&rest, args[1])?.map_or(IBig::NEG_ONE, |at| (from + at).into())
                    }
                    _ => IBig::NEG_ONE,
                }
            }
            Op::LastIndexOf => {
                let (text, pattern) = (self.text(args[0])?, self.text(args[1])?);
                words::find_last(&text, &pattern, budget)?.map_or(IBig::NEG_ONE, IBig::from)
            }
            Op::ToCode => self.code(args[0])?.map_or(IBig::NEG_ONE, IBig::from),
            Op::ToInt => match self.text(args[0])? {
                text if text.is_empty() => IBig::NEG_ONE,
                text => words::numeral(&text, 10, budget)?.map_or(IBig::NEG_ONE, IBig::from),
            },
            _ => unreachable!("{op} gives no Int"),
        })
    }

    /// Where the leftmost match of `pattern`, a string or a regex, starts in `text`.
    fn find(&mut self, text: &Text, pattern: Term) -> Result<Option<UBig>, Stop> {
        if self.terms.sort(pattern) == Sort::String {
            return words::find(text, &self.text(pattern)?, self.budget);
        }
        let (word, re) = (text.expand(self.budget)?, self.regex(pattern)?);
        Ok(self.languages.matches(re, &word, false)?.first().map(|span| span.start.into()))
    }

    fn arithmetic(&mut self, op: Op, a: IBig, b: IBig) -> Result<IBig, Stop> {
        self.met_unspecified |= matches!(op, Op::Div | Op::Mod) && b.is_zero();
        let bits = a.bit_len() + b.bit_len();
        self.budget.spend(bits / 64)?;
        Ok(match op {
            Op::Add => a + b,
            Op::Sub => a - b,
            Op::Mul if bits > MAX_INT_BITS => return Err(Stop::Memory),
            Op::Mul => a * b,
            Op::Div if b.is_zero() => self.model.div_by_zero.get(&a).cloned().unwrap_or_default(),
            Op::Div => a.div_euclid(b),
            _ if b.is_zero() => self.model.mod_by_zero.get(&a).cloned().unwrap_or(a),
            _ => a.rem_euclid(b).into(),
        })
    }

    /// The value of an integer term, which is written out only where an operator needs that.
    fn sparse(&mut self, term: Term) -> Result<Sparse, Stop> {
        let (Node::App(op, args), None) = (self.terms.node(term), self.terms.theory(term)) else {
            return self.int(term).map(Sparse::from);
        };
        if let Some(value) = self.sparse.as_ref().and_then(|values| values.get(&term)) {
            return Ok(value.clone());
        }
        let value = deep(|| self.sparse_function(op, args))?;
        self.sparse.get_or_insert_default().insert(term, value.clone());
        Ok(value)
    }

    fn sparse_function(&mut self, op: Op, args: &[Term]) -> Result<Sparse, Stop> {
        let budget = self.budget;
        budget.spend(8)?;
        Ok(match op {
            Op::Ite => self.branch(args).and_then(|branch| self.sparse(branch))?,
            Op::Neg => self.sparse(args[0])?.negated(),
            Op::Abs => match self.sparse(args[0])? {
                value if value.sign(budget)?.is_lt() => value.negated(),
                value => value,
            },
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Mod => {
                let first = self.sparse(args[0])?;
                args[1..].iter().try_fold(first, |a, &b| match op {
                    Op::Add => a.plus(&self.sparse(b)?, budget),
                    Op::Sub => a.plus(&self.sparse(b)?.negated(), budget),
                    Op::Mul => a.times(&self.sparse(b)?, budget),
                    _ => match self.int(b)? {
                        b if b.is_zero() => {
                            Ok(self.arithmetic(op, a.written_out(budget)?, b)?.into())
                        }
                        b if op == Op::Div => Ok(a.divided(&b, budget)?.0),
                        b => Ok(a.divided(&b, budget)?.1.into()),
                    },
                })?
            }
            Op::ToInt => {
                let text = self.text(args[0])?;
                let value = Sparse::numeral(&text, budget)?.filter(|_| !text.is_empty());
                value.unwrap_or_else(|| IBig::NEG_ONE.into())
            }
            _ => self.int_function(op, args)?.into(),
        })
    }

    fn string_function(&mut self, op: Op, args: &[Term]) -> Result<Text, Stop> {
        let budget = self.budget;
        Ok(match op {
            Op::Concat => {
                let mut text = Text::new();
                self.append(args, &mut text)?;
                text
            }
            Op::At | Op::Substr
                if self.generics.values().any(|it| it.outside.contains(&[args[0], args[1]])) =>
            {
                Text::new()
            }
            Op::At | Op::Substr => {
                let (text, from) = (self.text(args[0])?, self.int(args[1])?);
                let count = if op == Op::At { IBig::ONE } else { self.int(args[2])? };
                match (UBig::try_from(from), UBig::try_from(count)) {
                    (Ok(from), Ok(count)) => words::slice(&text, &from, &count, budget)?,
                    _ => Text::new(),
                }
            }
            Op::Nth => {
                let (text, index) = (self.text(args[0])?, self.int(args[1])?);
                match UBig::try_from(index.clone()) {
                    Ok(at) if at < *text.len() => words::slice(&text, &at, &UBig::ONE, budget)?,
                    _ => {
                        self.met_unspecified = true;
                        vec![self.model.nth(&text, &index).unwrap_or(0)].into()
                    }
                }
            }
            Op::ToLower | Op::ToUpper => {
                words::change_case(&self.text(args[0])?, op == Op::ToUpper, budget)?
            }
            Op::Rev => words::reverse(&self.text(args[0])?, budget)?,
            Op::Replace | Op::ReplaceAll => {
                let (text, pattern) = (self.text(args[0])?, self.text(args[1])?);
                let replace = if op == Op::Replace { words::replace } else { words::replace_all };
                replace(&text, &pattern, &self.text(args[2])?, budget)?
            }
            Op::ReplaceRe | Op::ReplaceReAll => {
                let (word, re) = (self.text(args[0])?.expand(budget)?, self.regex(args[1])?);
                let matches = self.languages.matches(re, &word, op == Op::ReplaceReAll)?;
                words::splice(&word, &matches, &self.text(args[2])?, budget)?
            }
            Op::FromCode => match u32::try_from(self.int(args[0])?) {
                Ok(code) if code <= MAX_SMT_CHAR => vec![code].into(),
                _ => Text::new(),
            },
            Op::FromInt => match self.int(args[0])? {
                value if value < IBig::ZERO => Text::new(),
                value => value.unsigned_abs().to_string().as_str().into(),
            },
            _ => unreachable!("{op} gives no String"),
        })
    }

    /// A value for each level of a nested concatenation would take quadratic space, so an inner
    /// one gets its own only when it is met again.
    fn append(&mut self, parts: &[Term], text: &mut Text) -> Result<(), Stop> {
        for &part in parts {
            match self.terms.node(part) {
                Node::App(Op::Concat, inner)
                    if !self.values.contains_key(&part) && self.inlined.insert(part) =>
                {
                    deep(|| self.append(inner, text))?;
                }
                _ => words::append(text, &self.text(part)?, self.budget)?,
            }
        }
        Ok(())
    }

    fn regex(&mut self, term: Term) -> Result<Re, Stop> {
        if let Some(&re) = self.regexes.get(&term) {
            return Ok(re);
        }
        self.budget.spend(2)?;
        let re = deep(|| match self.terms.node(term) {
            Node::App(op, args) => self.regex_function(op, args),
            Node::Var(var) => match self.model.get(var) {
                // A value that mentions its own variable has no finite form.
                Some(_) if !self.open.insert(term) => Err(Stop::Memory),
                Some(&Value::RegLan(value)) => {
                    let re = self.regex(value);
                    self.open.remove(&term);
                    re
                }
                _ => {
                    let words = self.model.finite_languages.get(&var).into_iter().flatten();
                    let each = words.map(|word| self.languages.text(word));
                    let each = each.collect::<Result<Vec<Re>, _>>()?;
                    Ok(self.languages.or(&each))
                }
            },
            constant => unreachable!("{constant:?} is no regex"),
        })?;
        self.regexes.insert(term, re);
        Ok(re)
    }

    fn regex_function(&mut self, op: Op, args: &[Term]) -> Result<Re, Stop> {
        let terms = self.terms;
        let operands = args.iter().filter(|&&arg| op != Op::Ite && terms.sort(arg) == Sort::RegLan);
        let mut res = operands.map(|&r| self.regex(r)).collect::<Result<SmallVec<[Re; 8]>, _>>()?;
        Ok(match op {
            Op::Ite => self.branch(args).and_then(|branch| self.regex(branch))?,
            Op::ToRe => match terms.node(args[0]) {
                Node::String(word) => self.languages.word(word)?,
                _ => self.text(args[0]).and_then(|text| self.languages.text(&text))?,
            },
            Op::ReNone => Re::NONE,
            Op::ReAll => Re::ALL,
            Op::ReAllChar => Re::ANY_CHAR,
            Op::ReRange => match (self.code(args[0])?, self.code(args[1])?) {
                (Some(lo), Some(hi)) => self.languages.range(lo, hi),
                _ => Re::NONE,
            },
            Op::ReConcat => res.iter().rfold(Re::EPSILON, |tail, &r| self.languages.cat(r, tail)),
            Op::ReUnion => self.languages.or(&res),
            Op::ReInter => self.languages.and(&res),
            Op::ReDiff => {
                res[1..].iter_mut().for_each(|r| *r = self.languages.not(*r));
                self.languages.and(&res)
            }
            Op::ReStar => self.languages.repeat(res[0], 0, None),
            Op::RePlus => self.languages.repeat(res[0], 1, None),
            Op::ReOpt => self.languages.repeat(res[0], 0, Some(1)),
            Op::ReComp => self.languages.not(res[0]),
            Op::ReLoop => {
                let lo = self.int(args[1])?.max(IBig::ZERO);
                let hi = args.get(2).map(|&hi| self.int(hi)).transpose()?;
                if hi.as_ref().is_some_and(|hi| lo > *hi) {
                    return Ok(Re::NONE);
                }
                let count = |n: IBig| UBig::try_from(n).map_err(|_| Stop::Memory);
                self.languages.looped(res[0], count(lo)?, hi.map(count).transpose()?)?
            }
            _ => unreachable!("{op} gives no RegLan"),
        })
    }
}
