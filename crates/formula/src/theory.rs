//! The operators of the theories that stand beside strings, and their sorts.
//!
//! Invariant: an index is a constant integer among the arguments, so a term is rebuilt from its
//! operator and arguments alone.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop};

use crate::{Node, Op, Sort, SortError, Sorts, Term, Terms};

/// The most bits of a bit-vector.
pub const MAX_WIDTH: u32 = 1 << 16;

/// An operator beyond strings. The other operators on bit-vectors are written with these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Theory {
    /// `(map, argument, …)`: reads an array, or applies a function.
    Select,
    /// `(array, index, …, value)`.
    Store,
    /// `(sort, value)`: the array with one value.
    Const,
    /// `(sort, constructor, field, …)`.
    Make,
    /// `(tree, constructor)`.
    Is,
    /// `(tree, constructor, field)`. On another constructor it is an unspecified function.
    Field,
    /// `(integer, width)`: its lowest bits.
    ToBits,
    /// The number that a bit-vector is.
    FromBits,
    /// `(high, low)`.
    Join,
    /// `(bits, highest, lowest)`.
    Extract,
    /// Bit by bit.
    BitNot,
    /// Bit by bit.
    BitAnd,
    /// Bit by bit.
    BitOr,
    /// Bit by bit.
    BitXor,
    /// `(variable, …, body)`.
    Forall,
    /// `(variable, …, body)`.
    Exists,
}

impl Theory {
    /// The name in SMT-LIB, or of its kind.
    pub fn name(self) -> &'static str {
        match self {
            Theory::Select => "select",
            Theory::Store => "store",
            Theory::Const => "const",
            Theory::Make => "constructor",
            Theory::Is => "is",
            Theory::Field => "selector",
            Theory::ToBits => "int2bv",
            Theory::FromBits => "bv2nat",
            Theory::Join => "concat",
            Theory::Extract => "extract",
            Theory::BitNot => "bvnot",
            Theory::BitAnd => "bvand",
            Theory::BitOr => "bvor",
            Theory::BitXor => "bvxor",
            Theory::Forall => "forall",
            Theory::Exists => "exists",
        }
    }
}

/// A function that is defined by recursion.
#[derive(Clone, Debug)]
pub struct Recursion {
    /// The variables of the body.
    pub parameters: Vec<Term>,
    /// Its value.
    pub body: Term,
}

impl Terms {
    /// The value of an index; 0 for any other term.
    pub fn index(&self, term: Term) -> usize {
        self.as_index(term).unwrap_or(0)
    }

    fn as_index(&self, term: Term) -> Option<usize> {
        if let Node::Int(value) = self.node(term) { usize::try_from(value).ok() } else { None }
    }

    /// The operator and the arguments of an application beyond strings.
    pub fn theory(&self, term: Term) -> Option<(Theory, &[Term])> {
        if let Node::App(Op::Theory(op), args) = self.node(term) { Some((op, args)) } else { None }
    }

    /// Whether a quantifier is `forall`, its variables, and its body.
    pub fn quantifier(&self, term: Term) -> Option<(bool, &[Term], Term)> {
        let (op @ (Theory::Forall | Theory::Exists), args) = self.theory(term)? else {
            return None;
        };
        args.split_last().map(|(&body, variables)| (op == Theory::Forall, variables, body))
    }

    /// The tree of `sort` with this constructor and these fields.
    pub fn make(
        &mut self,
        sort: Sort,
        constructor: usize,
        fields: &[Term],
    ) -> Result<Term, SortError> {
        let indices = [self.int(Sorts::number(sort)), self.int(constructor)];
        self.app(Op::Theory(Theory::Make), &[&indices, fields].concat())
    }

    /// `root` with `values` in place of `variables`, which must have their sorts. Each quantifier
    /// in it gets variables of its own.
    pub fn substitute(
        &mut self,
        root: Term,
        variables: &[Term],
        values: &[Term],
        budget: &Budget,
    ) -> Result<Term, Stop> {
        let mut copies: FxHashMap<Term, Term> =
            variables.iter().copied().zip(values.iter().copied()).collect();
        let subterms = self.subterms(&[root]);
        budget.spend(8 * subterms.len())?;
        for &term in &subterms {
            for bound in
                self.quantifier(term).map_or(Vec::new(), |quantifier| quantifier.1.to_vec())
            {
                copies.insert(bound, self.fresh_var(self.sort(bound)).term());
            }
        }
        for term in subterms {
            if let Node::App(op, args) = self.node(term)
                && args.iter().any(|arg| copies.contains_key(arg))
            {
                let args: Vec<Term> =
                    args.iter().map(|arg| *copies.get(arg).unwrap_or(arg)).collect();
                copies.insert(term, self.app(op, &args).map_err(|_| Stop::Memory)?);
            }
        }
        Ok(copies.get(&root).copied().unwrap_or(root))
    }

    /// The subterms of `body` that hold one of `variables`, or one that is bound around them in it.
    pub fn open_terms(
        &self,
        variables: &[Term],
        body: Term,
        budget: &Budget,
    ) -> Result<FxHashSet<Term>, Stop> {
        let subterms = self.subterms(&[body]);
        let binders = subterms.iter().filter_map(|&term| self.quantifier(term));
        let all = binders.flat_map(|binder| binder.1).chain(variables);
        let mut free: FxHashMap<Term, Vec<Term>> = all.map(|&it| (it, vec![it])).collect();
        for term in subterms {
            let bound = self.quantifier(term).map_or(&[][..], |binder| binder.1);
            let below = self.args(term).iter().filter_map(|arg| free.get(arg)).flatten();
            let mut own = Vec::from_iter(below.copied().filter(|it| !bound.contains(it)));
            budget.spend(4 + own.len())?;
            own.sort_unstable();
            own.dedup();
            free.extend((!own.is_empty()).then_some((term, own)));
        }
        Ok(free.into_keys().collect())
    }

    /// The sort of `op` applied to `args`.
    pub(crate) fn theory_sort(&mut self, op: Theory, args: &[Term]) -> Result<Sort, SortError> {
        use Theory::*;
        let (found, unfit) = (args.len(), SortError::Unfit { op: Op::Theory(op) });
        let sort = |at: usize| args.get(at).map(|&arg| self.sort(arg)).ok_or(unfit);
        let index = |at: usize| args.get(at).and_then(|&arg| self.as_index(arg)).ok_or(unfit);
        let width = |at: usize| self.sorts.width(sort(at)?).ok_or(unfit).map(|w| w as usize);
        let map = |sort: Sort| self.sorts.map(sort).ok_or(unfit);
        let named = || self.sorts.numbered(index(0)?).ok_or(unfit);
        let fields = |sort| Ok(&self.sorts.constructors(sort).get(index(1)?).ok_or(unfit)?.fields);
        // The arguments from `skipped` on must have just these sorts.
        let takes = |skipped: usize, sorts: &[Sort]| {
            let (op, expected) = (Op::Theory(op), skipped + sorts.len());
            if found != expected {
                return Err(SortError::Arity { op, expected, or_more: false, found });
            }
            (skipped..).zip(sorts).try_for_each(|(index, &expected)| match self.sort(args[index]) {
                found if found == expected => Ok(()),
                found => Err(SortError::Argument { op, index, expected, found }),
            })
        };
        let width = match op {
            Select => {
                return map(sort(0)?).and_then(|(domain, range)| takes(1, domain).map(|()| range));
            }
            Store => {
                return map(sort(0)?)
                    .and_then(|(domain, range)| takes(1, &[domain, &[range]].concat()))
                    .and(sort(0));
            }
            Const => return takes(1, &[map(named()?)?.1]).and(named()),
            Make => {
                return takes(2, &Vec::from_iter(fields(named()?)?.iter().map(|f| f.1)))
                    .and(named());
            }
            Is => return fields(sort(0)?).and(takes(2, &[])).map(|()| Sort::Bool),
            Field => {
                return takes(3, &[]).and(Ok(fields(sort(0)?)?.get(index(2)?).ok_or(unfit)?.1));
            }
            Forall | Exists => {
                return takes(found.saturating_sub(1), &[Sort::Bool]).map(|()| Sort::Bool);
            }
            FromBits => return width(0).and(takes(1, &[])).map(|()| Sort::Int),
            BitNot => takes(1, &[]).and(width(0))?,
            BitAnd | BitOr | BitXor => takes(1, &[sort(0)?]).and(width(0))?,
            ToBits => takes(0, &[Sort::Int; 2]).and(index(1))?,
            Join => takes(2, &[]).and(width(0))? + width(1)?,
            Extract if index(1)? < width(0)? => {
                takes(3, &[]).and(Ok((index(1)? + 1).saturating_sub(index(2)?)))?
            }
            Extract => 0,
        };
        let width = u32::try_from(width).ok().filter(|width| (1..=MAX_WIDTH).contains(width));
        width.and_then(|width| self.sorts.bit_vec(width)).ok_or(unfit)
    }
}
