//! From the user's terms to the solver's expressions, and from their values back to a model.
//!
//! Invariant: an expression has the value of its term, given that each `RegLan` constant with a
//! top-level definition has that definition's value.

mod character;
mod model;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, deep};
use sigmastar_formula::{Node, Op, Sort, Term, Terms, Var};
use sigmastar_regex::{Re, UNBOUNDED};

use self::character::Lookup;
use crate::expr::{Args, Exprs, Fun, Id, total};
use crate::rules::Rewrite;
use crate::tuning::MANY_DISTINCT;

/// Larger counts are split, since those of the regex engine must fit in 63 bits.
pub const MAX_COUNT: u64 = 1 << 62;

pub struct Translator<'t> {
    pub terms: &'t Terms,
    results: FxHashMap<Term, Id>,
    /// Applications that were merged into a parent with the same operator.
    inlined: FxHashSet<Term>,
    /// The definitions of `RegLan` constants that have not been expanded yet.
    pending: FxHashMap<Var, Term>,
    /// The variables met so far.
    variables: Vec<(Var, Id)>,
    /// The `RegLan` constants that were replaced by their definitions.
    languages: Vec<(Var, Term)>,
    /// The uses of `seq.nth` that may lie outside their string, arguments first.
    lookups: Vec<Lookup>,
}

/// The definitions of `RegLan` constants among the conjuncts of `assertion`.
pub fn language_definitions(terms: &Terms, assertion: Term) -> Vec<(Var, Term)> {
    let (mut definitions, mut stack, mut seen) =
        (Vec::new(), vec![assertion], FxHashSet::default());
    while let Some(term) = stack.pop() {
        match terms.node(term) {
            Node::App(Op::And, args) if seen.insert(term) => stack.extend(args),
            Node::App(Op::Eq, &[a, b]) if terms.sort(a) == Sort::RegLan => {
                for (name, value) in [(a, b), (b, a)] {
                    if let Node::Var(var) = terms.node(name) {
                        definitions.push((var, value));
                    }
                }
            }
            _ => {}
        }
    }
    definitions
}

impl<'t> Translator<'t> {
    pub fn new(terms: &'t Terms, assertions: &[Term]) -> Self {
        let mut definitions: Vec<_> =
            assertions.iter().flat_map(|&a| language_definitions(terms, a)).collect();
        // Later entries win, and a definition that is only another name says least.
        definitions.sort_by_key(|&(_, value)| !matches!(terms.node(value), Node::Var(_)));
        Translator {
            terms,
            results: FxHashMap::default(),
            inlined: FxHashSet::default(),
            pending: definitions.into_iter().collect(),
            variables: Vec::new(),
            languages: Vec::new(),
            lookups: Vec::new(),
        }
    }

    pub fn translate_all(&mut self, exprs: &mut Exprs, terms: &[Term]) -> Result<Vec<Id>, Stop> {
        terms.iter().map(|&term| self.translate(exprs, term)).collect()
    }

    /// Each term met so far with its expression, arguments first.
    pub fn translations(&self) -> Vec<(Term, Id)> {
        let mut pairs = Vec::from_iter(self.results.iter().map(|(&term, &id)| (term, id)));
        pairs.sort_unstable_by_key(|pair| pair.0.index());
        pairs
    }

    fn translate(&mut self, exprs: &mut Exprs, term: Term) -> Result<Id, Stop> {
        if let Some(&known) = self.results.get(&term) {
            return Ok(known);
        }
        exprs.budget.spend(4)?;
        let id = match self.terms.node(term) {
            Node::Bool(value) => value.into(),
            Node::Int(value) => exprs.sum(Linear::constant(value.clone())),
            Node::String(word) => exprs.word(word),
            Node::Var(var) => deep(|| self.variable(exprs, term, var))?,
            Node::App(Op::Nth, &[string, index]) => deep(|| self.nth(exprs, [string, index]))?,
            Node::App(op, args) => {
                let args = deep(|| self.arguments(exprs, op, args))?;
                application(exprs, op, &args)?
            }
        };
        self.results.insert(term, id);
        Ok(id)
    }

    fn variable(&mut self, exprs: &mut Exprs, term: Term, var: Var) -> Result<Id, Stop> {
        let Some(definition) = self.pending.remove(&var) else {
            let id = exprs.fresh(self.terms.sort(term));
            self.variables.push((var, id));
            return Ok(id);
        };
        let value = self.translate(exprs, definition)?;
        // A definition that mentions its own constant has made it a variable by now.
        Ok(self.results.get(&term).copied().unwrap_or_else(|| {
            self.languages.push((var, definition));
            value
        }))
    }

    /// Flattens nested uses of an associative operator, so that a deep chain takes linear time.
    /// A term is inlined only once, so that sharing survives.
    fn arguments(&mut self, exprs: &mut Exprs, op: Op, args: &[Term]) -> Result<Args, Stop> {
        use Op::*;
        if !matches!(op, And | Or | Add | Concat | ReConcat | ReUnion | ReInter) {
            return args.iter().map(|&arg| self.translate(exprs, arg)).collect();
        }
        let (mut flat, mut stack) = (Args::new(), Vec::from_iter(args.iter().rev().copied()));
        while let Some(arg) = stack.pop() {
            match self.terms.node(arg) {
                Node::App(inner, args)
                    if inner == op
                        && !self.results.contains_key(&arg)
                        && self.inlined.insert(arg) =>
                {
                    stack.extend(args.iter().rev());
                }
                _ => flat.push(self.translate(exprs, arg)?),
            }
        }
        Ok(flat)
    }
}

fn application(exprs: &mut Exprs, op: Op, args: &[Id]) -> Result<Id, Stop> {
    use Op::*;
    exprs.budget.spend(args.len())?;
    Ok(match op {
        Not => exprs.not(args[0]),
        And => exprs.and(args),
        Or => exprs.or(args),
        Xor => args.iter().fold(Id::FALSE, |odd, &arg| {
            let even = exprs.iff(odd, arg);
            exprs.not(even)
        }),
        Implies => {
            let signed = |(index, &arg)| exprs.signed(arg, index + 1 == args.len());
            let options: Args = args.iter().enumerate().map(signed).collect();
            exprs.or(&options)
        }
        Ite => exprs.ite(args[0], args[1], args[2]),
        Distinct => distinct(exprs, args)?,
        Eq | Le | Lt | Ge | Gt | StrLt | StrLe => {
            let links: Args =
                args.windows(2).map(|pair| comparison(exprs, op, pair[0], pair[1])).collect();
            exprs.and(&links)
        }
        Neg | Add | Sub | Mul | Div | Mod | Abs => {
            let sum = arithmetic(exprs, op, args)?;
            exprs.sum(sum)
        }
        ToRe | ReNone | ReAll | ReAllChar | ReConcat | ReUnion | ReInter | ReDiff | ReStar
        | RePlus | ReOpt | ReComp | ReRange => regex(exprs, op, args),
        ReLoop => repeat(exprs, args)?,
        Concat => exprs.concat(args),
        Len => exprs.apply(Fun::Len, args),
        At => exprs.substr(args[0], exprs.linear(args[1]), Linear::constant(1)),
        Substr => exprs.apply(Fun::Substr, args),
        PrefixOf | SuffixOf => exprs.affix_of(args[0], args[1], op == SuffixOf),
        Contains => exprs.contains(args[0], args[1]),
        IndexOf => {
            let index = exprs.index_of(args[0], args[1], exprs.linear(args[2]));
            exprs.sum(index)
        }
        Replace | ReplaceAll => {
            let pattern = exprs.apply(Fun::ToRe, &args[1..2]);
            exprs.replace(args[0], pattern, args[2], op == ReplaceAll)
        }
        ReplaceRe | ReplaceReAll => exprs.replace(args[0], args[1], args[2], op == ReplaceReAll),
        IsDigit => {
            let digit = exprs.digits(0, 9);
            exprs.member_of(args[0], digit)
        }
        ToCode => exprs.apply(Fun::Code, args),
        FromCode => exprs.apply(Fun::FromCode, args),
        ToInt => exprs.apply(Fun::Value(10), args),
        FromInt => exprs.apply(Fun::FromInt, args),
        NumStr => {
            let (number, value) = (exprs.linear(args[0]), exprs.value(args[1], 2));
            let both = [exprs.at_least(&value, 0), exprs.eq(&number, &value)];
            exprs.and(&both)
        }
        InRe => exprs.member(args[0], args[1]),
        ToLower | ToUpper => exprs.mapped(Fun::Case { upper: op == ToUpper }, args[0]),
        Rev => exprs.mapped(Fun::Reverse, args[0]),
        LastIndexOf => exprs.apply(Fun::LastIndex, args),
        IndexOfRe => {
            let index = exprs.index_of_match(args[0], args[1], exprs.linear(args[2]));
            exprs.sum(index)
        }
        Theory(_) => return Err(Stop::Undecided),
        Nth => unreachable!("it depends on its earlier uses"),
    })
}

fn comparison(exprs: &mut Exprs, op: Op, a: Id, b: Id) -> Id {
    match op {
        Op::Le => exprs.le(&exprs.linear(a), &exprs.linear(b)),
        Op::Lt => exprs.lt(&exprs.linear(a), &exprs.linear(b)),
        Op::Ge => comparison(exprs, Op::Le, b, a),
        Op::Gt => comparison(exprs, Op::Lt, b, a),
        Op::StrLt => exprs.less(a, b),
        Op::StrLe => {
            let greater = exprs.less(b, a);
            exprs.not(greater)
        }
        _ => exprs.same(a, b),
    }
}

fn arithmetic(exprs: &mut Exprs, op: Op, args: &[Id]) -> Result<Linear, Stop> {
    let mut sums: Vec<Linear> = args.iter().map(|&arg| exprs.linear(arg)).collect();
    exprs.budget.spend(sums.iter().map(|sum| sum.terms().len()).sum())?;
    let first = sums.remove(0);
    Ok(match op {
        Op::Neg => -&first,
        Op::Add => &first + &total(&sums),
        Op::Sub => &first - &total(&sums),
        Op::Abs => exprs.abs(first),
        Op::Mul => sums.into_iter().try_fold(first, |a, b| exprs.checked_product(a, b))?,
        _ => sums.into_iter().fold(first, |a, b| exprs.divide(a, b, op == Op::Mod)),
    })
}

fn regex(exprs: &mut Exprs, op: Op, args: &[Id]) -> Id {
    let fun = match op {
        Op::ReNone => return exprs.language(Re::EMPTY),
        Op::ReAll => return exprs.language(Re::ALL),
        Op::ReAllChar => return exprs.language(Re::ANY),
        Op::ReDiff => {
            let mut kept: Args =
                args[1..].iter().map(|&arg| exprs.apply(Fun::ReNot, &[arg])).collect();
            kept.push(args[0]);
            return exprs.apply(Fun::ReInter, &kept);
        }
        Op::ToRe => Fun::ToRe,
        Op::ReRange => Fun::Range,
        Op::ReConcat => Fun::ReConcat,
        Op::ReUnion => Fun::ReUnion,
        Op::ReInter => Fun::ReInter,
        Op::ReStar => Fun::ReLoop(0, UNBOUNDED),
        Op::RePlus => Fun::ReLoop(1, UNBOUNDED),
        Op::ReOpt => Fun::ReLoop(0, 1),
        _ => Fun::ReNot,
    };
    exprs.apply(fun, args)
}

/// `re.loop`, with counts of any size.
fn repeat(exprs: &mut Exprs, args: &[Id]) -> Result<Id, Stop> {
    let counts: Option<Vec<Int>> = args[1..].iter().map(|&id| exprs.as_int(id).cloned()).collect();
    let Some(counts) = counts else {
        let rounds = exprs.apply(Fun::ReRounds, args);
        if exprs.as_language(args[0]).is_none() {
            return Ok(rounds);
        }
        // The star is known whatever the counts are, and refutes for all of them at once.
        let star = exprs.apply(Fun::ReLoop(0, UNBOUNDED), &args[..1]);
        return Ok(exprs.apply(Fun::ReInter, &[star, rounds]));
    };
    let (body, lo, hi) = (args[0], counts[0].clone().max(0.into()), counts.get(1).cloned());
    if hi.as_ref().is_some_and(|hi| *hi < lo) {
        return Ok(exprs.language(Re::EMPTY));
    }
    let small = |count: &Int| count.to_u64().filter(|&count| count <= MAX_COUNT);
    if let (Some(lo), Some(hi)) = (small(&lo), hi.as_ref().map_or(Some(UNBOUNDED), small)) {
        return Ok(exprs.apply(Fun::ReLoop(lo, hi), &[body]));
    }
    // The core cannot say what was rewritten, so an audit sees only the translation.
    exprs.rules.rewrites.fire(Rewrite::HugeCount);
    let optional = match hi {
        Some(hi) => power(exprs, body, &hi - &lo, false)?,
        None => exprs.apply(Fun::ReLoop(0, UNBOUNDED), &[body]),
    };
    let needed = power(exprs, body, lo, true)?;
    Ok(exprs.apply(Fun::ReConcat, &[needed, optional]))
}

/// `count` words of `body` in a row, or up to that many: a loop for each digit in base `MAX_COUNT`.
fn power(exprs: &mut Exprs, mut body: Id, mut count: Int, exact: bool) -> Result<Id, Stop> {
    let (base, mut factors) = (Int::from(MAX_COUNT), vec![exprs.language(Re::EPSILON)]);
    let repeat = |count: u64| Fun::ReLoop(if exact { count } else { 0 }, count);
    while count.is_positive() {
        // Each division takes time in the number of digits.
        exprs.budget.spend(16 + factors.len())?;
        let digit = count.mod_floor(&base).to_u64().unwrap_or(0);
        factors.push(exprs.apply(repeat(digit), &[body]));
        (body, count) = (exprs.apply(repeat(MAX_COUNT), &[body]), count.div_floor(&base));
    }
    Ok(exprs.apply(Fun::ReConcat, &factors))
}

fn distinct(exprs: &mut Exprs, args: &[Id]) -> Result<Id, Stop> {
    let counted = args.len() >= MANY_DISTINCT
        && exprs.sort(args[0]) == Sort::Int
        && exprs.is_on(Rewrite::DistinctSpread);
    let (mut parts, mut spreads) = (Args::new(), Args::new());
    for (index, &a) in args.iter().enumerate() {
        exprs.budget.spend(16 * index)?;
        for &b in &args[..index] {
            let same = exprs.same(a, b);
            parts.push(exprs.not(same));
            if counted {
                let gap = &exprs.linear(a) - &exprs.linear(b);
                spreads.extend([-&gap, gap].map(|gap| exprs.at_least(&gap, args.len() - 1)));
            }
        }
    }
    let plain = exprs.and(&parts);
    if !counted {
        return Ok(plain);
    }
    // Case analysis would try every order to see that two lie far apart.
    parts.push(exprs.or(&spreads));
    let spread = exprs.and(&parts);
    exprs.note_rewrite(Rewrite::DistinctSpread, |_| (plain, spread));
    Ok(spread)
}
