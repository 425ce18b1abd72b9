//! The solver's own expressions: a small core language, held in one arena for each query.
//!
//! Integers are linear sums over atoms, so lengths cancel by themselves. This module only stores;
//! the constructors that simplify are in `rewrite`.
//!
//! Invariant: every expression has a value under every assignment, which `semantics` computes.

mod digits;
mod fun;
mod polynomial;
mod sum;
mod word;

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap};
use sigmastar_arith::{Linear, Var};
use sigmastar_base::{Budget, Index};
use sigmastar_formula::Sort;
use sigmastar_regex::{Parts, Re, Regexes};
use smallvec::SmallVec;

use crate::rules::{Rewrite, Rules, Schema, Step};
pub use digits::ZERO;
pub use fun::Fun;
pub use sum::{Interval, total};
pub use word::{find, numeral_digits, occurrences};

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
    pub rules: &'a mut Rules,
    /// Every use of a rule so far, if they are recorded.
    pub steps: Option<Vec<Step>>,
    /// See [`Solver::eager`](crate::Solver::eager).
    pub eager: bool,
    /// What the rewriter has made of the length of each string.
    pub lens: FxHashMap<Id, Linear>,
    /// The languages of all words below a word, with that word and whether it is included.
    pub thresholds: FxHashMap<Re, (Id, bool)>,
    nodes: Vec<(Node, Sort)>,
    ids: Index<Id>,
    intervals: FxHashMap<Id, Interval>,
    parameters: Vec<Id>,
    polynomials: polynomial::Polynomials,
    word_parts: FxHashMap<(Id, Parts), Re>,
    written_sizes: FxHashMap<Id, u64>,
}

impl<'a> Exprs<'a> {
    pub fn new(regexes: &'a mut Regexes, rules: &'a mut Rules, budget: &'a Budget) -> Self {
        let mut exprs = Exprs {
            regexes,
            budget,
            rules,
            steps: None,
            eager: false,
            parameters: Vec::new(),
            polynomials: Default::default(),
            thresholds: FxHashMap::default(),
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

    /// Every expression, each after its arguments.
    pub fn ids(&self) -> impl Iterator<Item = Id> + use<> {
        (0..self.nodes.len() as u32).map(Id)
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

    pub fn is_constant(&self, id: Id) -> bool {
        match self.node(id) {
            Node::Sum(sum) => sum.as_constant().is_some(),
            node => !matches!(node, Node::Var(_) | Node::App(..)),
        }
    }

    pub fn fresh(&mut self, sort: Sort) -> Id {
        self.intern(Node::Var(self.nodes.len() as u32), sort)
    }

    pub fn language(&mut self, re: Re) -> Id {
        self.intern(Node::Language(re), Sort::RegLan)
    }

    pub fn as_language(&self, id: Id) -> Option<Re> {
        match *self.node(id) {
            Node::Language(re) => Some(re),
            _ => None,
        }
    }

    /// Counts a use of `rule`. `sides` gives what was rewritten and the result, if that is recorded.
    #[inline]
    pub fn note_rewrite(&mut self, rule: Rewrite, sides: impl FnOnce(&mut Self) -> (Id, Id)) {
        self.rules.rewrites.fire(rule);
        if self.steps.is_some() {
            let (from, to) = sides(self);
            self.steps.get_or_insert_default().push(Step::Rewrite { rule, from, to });
        }
    }

    /// Counts a lemma: where all `premises` hold, one of the `conclusions` does.
    pub fn note_lemma(&mut self, schema: Schema, premises: &[Id], conclusions: &[Id]) {
        self.rules.lemmas.fire(schema);
        if let Some(steps) = &mut self.steps {
            let (premises, conclusions) = (premises.to_vec(), conclusions.to_vec());
            steps.push(Step::Lemma { schema, premises, conclusions });
        }
    }

    /// An application that no rule has seen. Definitions need these, since a rule that knows a
    /// function would rewrite its definition to `true`.
    pub fn raw(&mut self, fun: Fun, args: &[Id]) -> Id {
        let sort = fun.sort().unwrap_or_else(|| self.sort(args[1]));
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
