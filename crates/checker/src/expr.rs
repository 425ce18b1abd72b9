//! Terms in normal form, hash-consed, so that two are the same exactly if their ids are.
//!
//! Invariant: a constructor returns a term with the value of the one asked for, under every
//! assignment. Which terms it identifies does not depend on the order in which they were built,
//! and is part of the format.

mod boolean;
mod derivative;
mod integer;
mod regex;
mod string;
mod substitute;

use std::cell::{OnceCell, RefCell};
use std::hash::BuildHasher;
use std::ops::Not;

use elsa::FrozenVec;
use rustc_hash::{FxBuildHasher, FxHashMap};
use sigmastar_base::{Budget, Index, MAX_SMT_CHAR, Stop};
use sigmastar_formula::{Sort, Var};
use smallvec::SmallVec;

pub use integer::Sum;
pub use regex::{Shape, UNBOUNDED};
pub use string::Symbol;
pub use substitute::Depth;

use crate::Checked;

/// The most arguments or characters of one term, and the most terms.
const MAX_SIZE: usize = 1 << 26;

/// A term. The lowest bit negates a formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    /// The true formula.
    pub const TRUE: Id = Id(0);
    /// The false formula.
    pub const FALSE: Id = Id(1);
    /// The empty word.
    pub const EMPTY: Id = Id(2);
    /// The language of no word.
    pub const NONE: Id = Id(4);
    /// The language of the empty word.
    pub const EPSILON: Id = Id(6);
    /// The language of single characters.
    pub const ANY: Id = Id(8);
    /// The language of all words.
    pub const ALL: Id = Id(10);

    /// A dense number, which a formula shares with its negation.
    pub fn index(self) -> usize {
        self.0 as usize >> 1
    }

    /// Whether it is the negation of its node.
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its node, not negated.
    pub fn atom(self) -> Id {
        Id(self.0 & !1)
    }

    /// Its negation if `negate`, and else itself.
    pub fn negated_if(self, negate: bool) -> Id {
        Id(self.0 ^ u32::from(negate))
    }
}

impl Not for Id {
    type Output = Id;

    fn not(self) -> Id {
        self.negated_if(true)
    }
}

impl From<bool> for Id {
    fn from(value: bool) -> Id {
        Id::FALSE.negated_if(value)
    }
}

/// The functions that remain in normal form. All are total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "most are SMT-LIB's")]
pub enum Fun {
    And,
    Iff,
    Ite,
    /// Its argument is at most 0.
    AtMostZero,
    /// Of two strings.
    Equal,
    SameLanguage,
    Member,
    Contains,
    Less,

    Len,
    /// `(s, c)`: how often the character `c` occurs in `s`.
    Count,
    Mul,
    Div,
    Mod,
    Code,
    /// The value of a numeral in this base, or -1. Only in base 2 is the empty word a numeral.
    Value(u32),
    IndexOf,
    /// The length of the longest common prefix.
    Mismatch,

    Concat,
    Substr,
    Replace,
    ReplaceAll,
    ReplaceRe,
    ReplaceReAll,
    FromInt,
    FromCode,
    /// `(s, n)`: the first `n` characters, or as many as there are.
    Take,
    /// `(s, n)`: what `Take` leaves.
    Drop,
    /// `(s, p)`: what precedes the first occurrence of `p`, or all of `s` if there is none.
    Before,
    /// `(s, p)`: what follows the first occurrence of `p`, or nothing if there is none.
    After,

    ToRe,
    Range,
    /// Of a head that is no `Cat` and a tail, or of nothing.
    Cat,
    Union,
    Inter,
    Comp,
    Loop(u64, u64),
    /// `(p, q)`: the words that lead from the state `p` to the state `q`.
    Path,
    /// `(r, w)`: the words `u` with `u·w` in `r`.
    Quotient,
}

impl Fun {
    /// Whether it gives an integer or a string, and the normal form leaves its arguments in place.
    pub fn is_ordered(self) -> bool {
        use Fun::*;
        matches!(self, Div | Mod | Code | Value(_) | IndexOf | Mismatch | Substr | Take | Drop)
            || matches!(self, Replace | ReplaceAll | ReplaceRe | ReplaceReAll | Before | After)
            || matches!(self, FromInt | FromCode)
    }
}

pub(crate) type Args = SmallVec<[Id; 4]>;

/// What a term is.
#[derive(Debug, PartialEq, Eq, Hash)]
pub enum Node {
    /// The true formula.
    True,
    /// A variable of the query.
    Var(Var),
    /// A constant string.
    Word(Box<[u32]>),
    /// An integer, unless it is a lone atom.
    Sum(Sum),
    /// The language of the characters in these ascending ranges, which do not touch.
    Class(Box<[(u32, u32)]>),
    /// An application.
    App(Fun, Args),
}

struct Entry {
    node: Node,
    sort: Sort,
    shape: Shape,
    derivatives: OnceCell<Box<[(u32, Id)]>>,
}

/// The arena.
pub struct Exprs<'b> {
    /// What all work is charged to.
    pub budget: &'b Budget,
    entries: FrozenVec<Box<Entry>>,
    ids: RefCell<Index<Id>>,
    pub(crate) languages: RefCell<FxHashMap<Id, Option<(Id, Id)>>>,
}

impl<'b> Exprs<'b> {
    /// An arena that holds the constants of [`Id`].
    pub fn new(budget: &'b Budget) -> Checked<Self> {
        let ids = RefCell::new(Index::with_capacity(128));
        let exprs = Exprs { budget, entries: FrozenVec::new(), ids, languages: RefCell::default() };
        exprs.intern(Node::True, Sort::Bool)?;
        exprs.word(&[])?;
        exprs.raw(Fun::Union, &[])?;
        exprs.raw(Fun::Cat, &[])?;
        exprs.class(vec![(0, MAX_SMT_CHAR)])?;
        exprs.raw(Fun::Loop(0, UNBOUNDED), &[Id::ANY])?;
        Ok(exprs)
    }

    /// The node of `id`, whether that is negated or not.
    pub fn node(&self, id: Id) -> &Node {
        &self.entries[id.index()].node
    }

    /// The sort of `id`.
    pub fn sort(&self, id: Id) -> Sort {
        self.entries[id.index()].sort
    }

    /// The function and arguments of an application that is not negated.
    pub fn app(&self, id: Id) -> Option<(Fun, &[Id])> {
        match self.node(id) {
            Node::App(fun, args) if !id.is_negated() => Some((*fun, args)),
            _ => None,
        }
    }

    /// The arguments, if `id` applies `fun`.
    pub fn args(&self, id: Id, fun: Fun) -> Option<&[Id]> {
        self.app(id).filter(|app| app.0 == fun).map(|app| app.1)
    }

    /// The arguments of the node of `id`, or the atoms of a sum.
    pub fn children(&self, id: Id) -> SmallVec<[Id; 4]> {
        match self.node(id) {
            Node::App(_, args) => args.clone(),
            Node::Sum(sum) => sum.terms.iter().map(|term| term.0).collect(),
            _ => Args::new(),
        }
    }

    /// A variable of the query.
    pub fn var(&self, var: Var, sort: Sort) -> Checked<Id> {
        self.intern(Node::Var(var), sort)
    }

    /// Fails unless a list of `size` items may be made.
    fn has_room(&self, size: usize) -> Checked<()> {
        if size > MAX_SIZE {
            return Err(Stop::Memory.into());
        }
        Ok(self.budget.reserve(size * size_of::<Symbol>())?)
    }

    /// Accounts for making or reading `size` items at once.
    pub(crate) fn charge(&self, size: usize) -> Checked<()> {
        self.has_room(size)?;
        Ok(self.budget.spend(1 + size / 4)?)
    }

    /// An application that is known to be in normal form.
    fn raw(&self, fun: Fun, args: &[Id]) -> Checked<Id> {
        use Fun::*;
        let sort = match fun {
            Ite => self.sort(args[1]),
            And | Iff | AtMostZero | Equal | SameLanguage | Member | Contains | Less => Sort::Bool,
            Len | Count | Mul | Div | Mod | Code | Value(_) | IndexOf | Mismatch => Sort::Int,
            Concat | Substr | Replace | ReplaceAll | ReplaceRe | ReplaceReAll | FromInt
            | FromCode | Take | Drop | Before | After => Sort::String,
            ToRe | Range | Cat | Union | Inter | Comp | Loop(..) | Path | Quotient => Sort::RegLan,
        };
        self.charge(args.len())?;
        self.intern(Node::App(fun, args.into()), sort)
    }

    fn intern(&self, node: Node, sort: Sort) -> Checked<Id> {
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(id) = self.ids.borrow().find(hash, |id| *self.node(id) == node) {
            return Ok(id);
        }
        self.budget.spend(2)?;
        let shape = if sort == Sort::RegLan { self.shape_of(&node)? } else { Shape::UNKNOWN };
        if self.entries.len() > MAX_SIZE {
            return Err(Stop::Memory.into());
        }
        let id = Id((self.entries.len() as u32) << 1);
        self.entries.push(Box::new(Entry { node, sort, shape, derivatives: OnceCell::new() }));
        self.ids.borrow_mut().insert(hash, id);
        Ok(id)
    }
}
