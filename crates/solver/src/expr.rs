//! The solver's own expressions: a small core language, simplified on construction.
//!
//! Integers are linear sums over atoms, so lengths cancel by themselves. The constructors in the
//! submodules are the rewriter; each rule is headed by its pattern.
//!
//! Invariant: a constructor returns an expression equal to the one asked for under every
//! assignment. When the budget ends in the middle of a rule, the rule is not applied.

mod boolean;
mod integer;
mod language;
mod numeral;
mod pipeline;
mod predicate;
mod slice;
mod string;
mod substitute;

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use sigmastar_arith::{Linear, Var};
use sigmastar_base::{Budget, Index};
use sigmastar_formula::Sort;
use sigmastar_regex::{Parts, Re, Regexes};
use smallvec::SmallVec;

pub use integer::{Interval, total};
pub use numeral::numeral_digits;
pub use string::{find, occurrences};
pub use substitute::Substitution;

/// An expression of any sort. Its arguments have smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id(u32);

impl Id {
    pub const FALSE: Id = Id(0);
    pub const TRUE: Id = Id(1);
    /// The empty word.
    pub const EPSILON: Id = Id(2);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The integer atom that a variable of a sum stands for.
    pub fn of_atom(var: Var) -> Id {
        Id(var.index() as u32)
    }

    /// This integer atom as a sum.
    pub fn as_sum(self) -> Linear {
        Linear::var(Var::from_index(self.index()))
    }
}

impl From<bool> for Id {
    fn from(value: bool) -> Id {
        if value { Id::TRUE } else { Id::FALSE }
    }
}

/// The functions of the core language. All are total.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fun {
    Not,
    And,
    Iff,
    /// Of any sort.
    Ite,
    AtMostZero,
    IsZero,
    /// Of two strings.
    Equal,
    /// `(string, language)`.
    Member,
    /// `(haystack, needle)`.
    Contains,
    /// Strict lexicographic order.
    Less,
    SameLanguage,

    Len,
    /// Euclidean quotient; arbitrary if the divisor is zero.
    Div,
    /// Of two sums, neither constant.
    Product,
    /// The uninterpreted value of `div` or `mod` of its argument by zero.
    ByZero {
        remainder: bool,
    },
    Code,
    /// The value of a numeral in this base, or -1. Only in base 2 is the empty word a numeral.
    Value(u32),
    /// How often this character occurs.
    Count(u32),
    /// A natural number whose existence its argument asserts, such as where two strings differ.
    Index,
    /// How many of the formula's strings sort before this one.
    Rank,

    /// Of two parts or more, none a `Concat` or empty.
    Concat,
    /// `(string, offset, count)`.
    Substr,
    /// `(haystack, needle)`: what precedes the first occurrence, or all if there is none.
    Before,
    /// `(haystack, needle)`: what follows the first occurrence, or nothing if there is none.
    After,
    /// `(string, n)`: its first `n` characters, padded with NUL if it has fewer; none if `n < 0`.
    Prefix,
    /// `(string, n)`: its last `n` characters, likewise.
    Suffix,
    /// Its argument, as one opaque part.
    Name,
    /// One of the strings whose existence its argument asserts.
    Skolem(u32),
    FromInt,
    FromCode,
    /// `(string, language, replacement)`.
    Replace {
        all: bool,
    },

    ToRe,
    Range,
    ReConcat,
    ReUnion,
    ReInter,
    ReNot,
    ReLoop(u64, u64),
}

impl Fun {
    /// Whether its definition speaks of positions within a string.
    pub fn is_positional(self) -> bool {
        matches!(self, Fun::Substr | Fun::Before | Fun::After | Fun::Less)
    }
}

pub type Args = SmallVec<[Id; 4]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Bool(bool),
    Word(Arc<[u32]>),
    /// Never a lone atom, which stands for itself.
    Sum(Linear),
    Language(Re),
    Var(u32),
    App(Fun, Args),
}

/// The arena of one query.
pub struct Exprs<'a> {
    pub regexes: &'a mut Regexes,
    pub budget: &'a Budget,
    /// See [`Solver::eager`](crate::Solver::eager).
    pub eager: bool,
    nodes: Vec<(Node, Sort)>,
    ids: Index<Id>,
    lens: FxHashMap<Id, Linear>,
    intervals: FxHashMap<Id, Interval>,
    word_parts: FxHashMap<(Id, Parts), Re>,
    written_sizes: FxHashMap<Id, u64>,
}

impl<'a> Exprs<'a> {
    pub fn new(regexes: &'a mut Regexes, budget: &'a Budget) -> Self {
        let mut exprs = Exprs {
            regexes,
            budget,
            eager: false,
            nodes: Vec::with_capacity(64),
            ids: Index::with_capacity(64),
            lens: FxHashMap::default(),
            intervals: FxHashMap::default(),
            word_parts: FxHashMap::default(),
            written_sizes: FxHashMap::default(),
        };
        exprs.intern(Node::Bool(false), Sort::Bool);
        exprs.intern(Node::Bool(true), Sort::Bool);
        exprs.word(&[]);
        exprs
    }

    /// The number of expressions.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.index()].0
    }

    pub fn sort(&self, id: Id) -> Sort {
        self.nodes[id.index()].1
    }

    /// The function and arguments of an application.
    pub fn app(&self, id: Id) -> Option<(Fun, &[Id])> {
        match self.node(id) {
            Node::App(fun, args) => Some((*fun, args)),
            _ => None,
        }
    }

    /// The arguments, if `id` applies `fun` to `N` of them.
    pub fn args<const N: usize>(&self, id: Id, fun: Fun) -> Option<[Id; N]> {
        self.app(id).filter(|app| app.0 == fun)?.1.try_into().ok()
    }

    /// The arguments of an application, or the atoms of a sum.
    pub fn children(&self, id: Id) -> Args {
        match self.node(id) {
            Node::App(_, args) => args.clone(),
            Node::Sum(sum) => sum.terms().iter().map(|term| Id::of_atom(term.0)).collect(),
            _ => Args::new(),
        }
    }

    pub fn is_var(&self, id: Id) -> bool {
        matches!(self.node(id), Node::Var(_))
    }

    pub fn fresh(&mut self, sort: Sort) -> Id {
        self.intern(Node::Var(self.nodes.len() as u32), sort)
    }

    /// The natural number that `owner` calls by `number`.
    pub fn unknown(&mut self, owner: Id, number: usize) -> Linear {
        let number = self.sum(Linear::constant(number));
        self.raw(Fun::Index, &[owner, number]).as_sum()
    }

    /// An application that no rule has seen. Definitions need these, since a rule that knows a
    /// function would rewrite its definition to `true`.
    pub fn raw(&mut self, fun: Fun, args: &[Id]) -> Id {
        use Fun::*;
        let sort = match fun {
            Ite => self.sort(args[1]),
            Not | And | Iff | AtMostZero | IsZero | Equal | Member | Contains | Less
            | SameLanguage => Sort::Bool,
            Len | Div | Product | ByZero { .. } | Code | Value(_) | Count(_) | Index | Rank => {
                Sort::Int
            }
            Concat
            | Substr
            | Before
            | After
            | Prefix
            | Suffix
            | Name
            | Skolem(_)
            | FromInt
            | FromCode
            | Replace { .. } => Sort::String,
            ToRe | Range | ReConcat | ReUnion | ReInter | ReNot | ReLoop(..) => Sort::RegLan,
        };
        let known = self.nodes.len();
        let id = self.intern(Node::App(fun, args.into()), sort);
        if sort == Sort::Int && id.index() >= known {
            let interval = self.atom_interval(fun, args);
            self.intervals.insert(id, interval);
        }
        id
    }

    fn intern(&mut self, node: Node, sort: Sort) -> Id {
        let hash = FxBuildHasher.hash_one(&node);
        if let Some(id) = self.ids.find(hash, |id| self.nodes[id.index()].0 == node) {
            return id;
        }
        let id = Id(self.nodes.len() as u32);
        self.nodes.push((node, sort));
        self.ids.insert(hash, id);
        id
    }
}
