//! From SMT-LIB's operators to terms in normal form.
//!
//! Invariant: a term and its translation have one value under every assignment. An operator that
//! the normal form cannot express is refused by its name.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::deep;
use sigmastar_formula::{Node, Op, Term, Terms, Var};
use sigmastar_smtlib::Script;

use crate::expr::Args;
use crate::{Checked, Exprs, Fault, Fun, Id, UNBOUNDED, require};

/// What a certificate refutes.
#[derive(Clone, Copy)]
pub struct Query<'q> {
    /// It holds the terms, and the names of the variables.
    pub script: &'q Script,
    /// The assertions, oldest first, and then the assumptions.
    pub formulas: &'q [Term],
}

impl Query<'_> {
    /// The variables of the formulas, in the order of their declarations.
    pub fn variables(&self) -> Vec<Var> {
        let terms = &self.script.terms;
        let var = |term| if let Node::Var(var) = terms.node(term) { Some(var) } else { None };
        terms.subterms(self.formulas).into_iter().filter_map(var).collect()
    }
}

#[derive(Default)]
pub(crate) struct Translator {
    results: FxHashMap<Term, Id>,
    inlined: FxHashSet<Term>,
}

impl Translator {
    pub fn translate(&mut self, exprs: &Exprs, terms: &Terms, term: Term) -> Checked<Id> {
        if let Some(&known) = self.results.get(&term) {
            return Ok(known);
        }
        let id = match terms.node(term) {
            Node::Bool(value) => value.into(),
            Node::Int(value) => exprs.int(value.clone())?,
            Node::String(word) => exprs.word(word)?,
            Node::Var(_) if terms.are_mixed(&[term]) => {
                return Err(Fault::Invalid("a sort beyond strings"));
            }
            Node::Var(var) => exprs.var(var, terms.sort(term))?,
            Node::App(op, args) => {
                // Where brackets make no difference to the normal form, a chain is built at once.
                let is_flat = matches!(op, Op::Add | Op::Concat | Op::ReConcat | Op::ReUnion);
                let (mut flat, mut stack) = (Args::new(), Vec::from_iter(args.iter().rev()));
                while let Some(&arg) = stack.pop() {
                    match terms.node(arg) {
                        Node::App(inner, args)
                            if is_flat && inner == op && self.inlined.insert(arg) =>
                        {
                            stack.extend(args.iter().rev());
                        }
                        _ => flat.push(deep(|| self.translate(exprs, terms, arg))?),
                    }
                }
                exprs.operator(op, &flat)?
            }
        };
        self.results.insert(term, id);
        Ok(id)
    }
}

impl Exprs<'_> {
    /// `op` applied to `args`, which must have the number and the sorts that it takes.
    pub(crate) fn operator(&self, op: Op, args: &[Id]) -> Checked<Id> {
        self.charge(args.len())?;
        let fold = |step: &dyn Fn(Id, Id) -> Checked<Id>| {
            args[1..].iter().try_fold(args[0], |a, &b| step(a, b))
        };
        let chain = |link: &dyn Fn(Id, Id) -> Checked<Id>| {
            self.and(
                &args.windows(2).map(|pair| link(pair[0], pair[1])).collect::<Checked<Args>>()?,
            )
        };
        let indexed = || args.iter().copied().enumerate();
        let fun = match op {
            Op::Not => return Ok(!args[0]),
            Op::Or => return self.or(args),
            Op::Xor => return fold(&|a, b| Ok(!self.same(a, b)?)),
            Op::Implies => {
                let options = indexed().map(|(i, arg)| arg.negated_if(i + 1 < args.len()));
                return self.or(&options.collect::<Args>());
            }
            Op::Eq => return chain(&|a, b| self.same(a, b)),
            Op::Distinct => {
                self.charge(args.len().saturating_mul(args.len()) / 2)?;
                let pairs = indexed().flat_map(|(i, a)| args[..i].iter().map(move |&b| (a, b)));
                return Ok(
                    !self.or(&pairs.map(|(a, b)| self.same(a, b)).collect::<Checked<Args>>()?)?
                );
            }
            Op::Le => return chain(&|a, b| self.le(a, b)),
            Op::Ge => return chain(&|a, b| self.le(b, a)),
            Op::Lt => return chain(&|a, b| Ok(!self.le(b, a)?)),
            Op::Gt => return chain(&|a, b| Ok(!self.le(a, b)?)),
            Op::StrLt => return chain(&|a, b| self.apply(Fun::Less, &[a, b])),
            Op::StrLe => return chain(&|a, b| Ok(!self.apply(Fun::Less, &[b, a])?)),
            Op::Neg | Op::Add | Op::Sub => {
                let is_added = |i: usize| op == Op::Add || (op == Op::Sub && i == 0);
                let terms =
                    indexed().map(|(i, arg)| (arg, if is_added(i) { 1 } else { -1 }.into()));
                return self.combine(&terms.collect::<Vec<_>>(), 0);
            }
            Op::Mul => return fold(&|a, b| self.mul(a, b)),
            Op::Div => return fold(&|a, b| self.apply(Fun::Div, &[a, b])),
            Op::Abs => return self.abs(args[0]),
            Op::At => return self.apply(Fun::Substr, &[args[0], args[1], self.int(1)?]),
            Op::PrefixOf | Op::SuffixOf => return self.affix(args[0], args[1], op == Op::SuffixOf),
            Op::IsDigit => return self.member(args[0], self.digits(0, 9)?),
            Op::NumStr => {
                let value = self.apply(Fun::Value(2), &args[1..])?;
                return self.and(&[self.at_least(value, 0)?, self.same(args[0], value)?]);
            }
            Op::ToLower => return self.shift_letters(args[0], b'A', b'a'),
            Op::ToUpper => return self.shift_letters(args[0], b'a', b'A'),
            Op::Theory(op) => return Err(Fault::Invalid(op.name())),
            Op::Rev => return Err(Fault::Invalid("str.rev")),
            Op::IndexOfRe => return Err(Fault::Invalid("str.indexof_re")),
            Op::LastIndexOf => return Err(Fault::Invalid("seq.last_indexof")),
            Op::Nth => {
                let bounds = [self.at_least(args[1], 0)?, !self.le(self.len(args[0])?, args[1])?];
                require(self.and(&bounds)? == true.into(), "seq.nth")?;
                return self.operator(Op::At, args);
            }
            Op::ReNone => return Ok(Id::NONE),
            Op::ReAll => return Ok(Id::ALL),
            Op::ReAllChar => return Ok(Id::ANY),
            Op::ReDiff => return fold(&|a, b| self.inter(&[a, self.comp(b)?])),
            Op::ReLoop => {
                let hi = args.get(2).map_or(Ok(UNBOUNDED), |&hi| self.as_count(hi))?;
                Fun::Loop(self.as_count(args[1])?, hi)
            }
            Op::And => Fun::And,
            Op::Ite => Fun::Ite,
            Op::Mod => Fun::Mod,
            Op::Concat => Fun::Concat,
            Op::Len => Fun::Len,
            Op::Substr => Fun::Substr,
            Op::Contains => Fun::Contains,
            Op::IndexOf => Fun::IndexOf,
            Op::Replace => Fun::Replace,
            Op::ReplaceAll => Fun::ReplaceAll,
            Op::ReplaceRe => Fun::ReplaceRe,
            Op::ReplaceReAll => Fun::ReplaceReAll,
            Op::ToCode => Fun::Code,
            Op::FromCode => Fun::FromCode,
            Op::ToInt => Fun::Value(10),
            Op::FromInt => Fun::FromInt,
            Op::InRe => Fun::Member,
            Op::ToRe => Fun::ToRe,
            Op::ReConcat => Fun::Cat,
            Op::ReUnion => Fun::Union,
            Op::ReInter => Fun::Inter,
            Op::ReStar => Fun::Loop(0, UNBOUNDED),
            Op::RePlus => Fun::Loop(1, UNBOUNDED),
            Op::ReOpt => Fun::Loop(0, 1),
            Op::ReComp => Fun::Comp,
            Op::ReRange => Fun::Range,
        };
        self.apply(fun, args)
    }

    /// The value of a constant from 0 to 2^64 - 2.
    pub(crate) fn as_count(&self, id: Id) -> Checked<u64> {
        let count = self.as_int(id).and_then(|count| u64::try_from(count).ok());
        let count = count.filter(|&count| count != UNBOUNDED);
        count.ok_or(Fault::Invalid("expected a constant from 0 to 2^64 - 2"))
    }

    /// `string` with the 26 letters from `to` on in place of those from `from` on.
    fn shift_letters(&self, string: Id, from: u8, to: u8) -> Checked<Id> {
        (0..26).try_fold(string, |string, index| {
            let [old, new] = [from, to].map(|first| self.word(&[u32::from(first) + index]));
            self.apply(Fun::ReplaceAll, &[string, old?, new?])
        })
    }

    /// `str.prefixof`, or `str.suffixof` if `at_end`.
    fn affix(&self, affix: Id, string: Id, at_end: bool) -> Checked<Id> {
        if self.as_word(affix).is_some() {
            let word = self.to_re(affix)?;
            let regex = if at_end { self.cat(Id::ALL, word)? } else { self.cat(word, Id::ALL)? };
            return self.member(string, regex);
        }
        let len = self.len(affix)?;
        let offset = if at_end { self.sub(self.len(string)?, len)? } else { self.int(0)? };
        self.same(affix, self.apply(Fun::Substr, &[string, offset, len])?)
    }
}
