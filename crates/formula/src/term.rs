//! The arena of terms.
//!
//! Invariant: every term is well sorted, equal terms have one id, and a term's arguments have
//! smaller ids than it has. Nothing is simplified: a term is what the user wrote.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sigmastar_base::IBig;

use crate::signature::result_sort;
use crate::{Op, Recursion, Sort, SortError, Sorts};

/// A term in a [`Terms`] arena. Ids are dense, so they can index a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

impl Term {
    /// The position in the arena, below [`Terms::len`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A free variable. It has no name here, so no answer can depend on one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

impl Var {
    /// The term that is this variable.
    pub fn term(self) -> Term {
        Term(self.0)
    }
}

/// A view of one term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Node<'a> {
    /// A truth value.
    Bool(bool),
    /// An integer constant.
    Int(&'a IBig),
    /// A string constant, as code points.
    String(&'a [u32]),
    /// A variable.
    Var(Var),
    /// An operator and its arguments.
    App(Op, &'a [Term]),
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Bool(bool),
    Int,
    String,
    Var,
    App(Op),
}

/// `start..start + len` lies in the pool that `kind` uses.
#[derive(Clone, Copy, Debug)]
struct Entry {
    kind: Kind,
    sort: Sort,
    /// Whether it holds a sort or an operator beyond strings.
    is_mixed: bool,
    hash: u32,
    start: u32,
    len: u32,
}

/// A moment in an arena's life, to which [`Terms::truncate`] returns.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mark {
    entries: usize,
    args: usize,
    chars: usize,
    ints: usize,
    sorts: usize,
}

impl Mark {
    /// Whether `term` was there at that moment.
    pub fn covers(self, term: Term) -> bool {
        term.index() < self.entries
    }
}

/// Hash-consed terms.
///
/// The constructors panic once [`Terms::size`] passes 2^32. Who builds terms from input stops at
/// [`Terms::MAX_SIZE`].
#[derive(Clone, Debug, Default)]
pub struct Terms {
    entries: Vec<Entry>,
    args: Vec<Term>,
    chars: Vec<u32>,
    ints: Vec<IBig>,
    /// Every term but the variables.
    table: HashTable<Term>,
    /// The sorts beyond strings.
    pub sorts: Sorts,
    recursions: FxHashMap<Term, Recursion>,
    /// Whether a mixed term was ever made.
    may_mix: bool,
}

/// The table takes its tag from the top bits and its slot from the bottom ones.
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

fn offset(position: usize) -> u32 {
    u32::try_from(position).expect("the arena is full")
}

impl Terms {
    /// The largest [`Terms::size`] that input may ask for.
    pub const MAX_SIZE: usize = 1 << 31;

    /// An empty arena.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes room for about `terms` more terms.
    pub fn reserve(&mut self, terms: usize) {
        self.entries.reserve(terms);
        self.args.reserve(2 * terms);
        self.table.reserve(terms, |term| spread(self.entries[term.index()].hash));
    }

    /// The number of terms.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    /// Whether there is no term.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The number of terms, arguments and characters held.
    pub fn size(&self) -> usize {
        self.entries.len() + self.args.len() + self.chars.len()
    }

    /// What `term` is.
    #[inline]
    pub fn node(&self, term: Term) -> Node<'_> {
        let entry = &self.entries[term.index()];
        let span = entry.start as usize..entry.start as usize + entry.len as usize;
        match entry.kind {
            Kind::Bool(value) => Node::Bool(value),
            Kind::Int => Node::Int(&self.ints[span.start]),
            Kind::String => Node::String(&self.chars[span]),
            Kind::Var => Node::Var(Var(term.0)),
            Kind::App(op) => Node::App(op, &self.args[span]),
        }
    }

    /// The sort of `term`.
    #[inline]
    pub fn sort(&self, term: Term) -> Sort {
        self.entries[term.index()].sort
    }

    /// The arguments of `term`; none for a constant or a variable.
    #[inline]
    pub fn args(&self, term: Term) -> &[Term] {
        match self.node(term) {
            Node::App(_, args) => args,
            _ => &[],
        }
    }

    /// The terms that occur in `roots`, each once, arguments before their applications.
    pub fn subterms(&self, roots: &[Term]) -> Vec<Term> {
        let mut seen = FxHashSet::default();
        let mut found: Vec<Term> = roots.iter().copied().filter(|&t| seen.insert(t)).collect();
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            found.extend(self.args(term).iter().filter(|&&arg| seen.insert(arg)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// A truth value.
    pub fn bool(&mut self, value: bool) -> Term {
        self.intern(Node::Bool(value), Sort::Bool)
    }

    /// An integer constant.
    pub fn int(&mut self, value: impl Into<IBig>) -> Term {
        self.intern(Node::Int(&value.into()), Sort::Int)
    }

    /// A string constant, from code points up to U+2FFFF.
    pub fn string(&mut self, word: &[u32]) -> Term {
        self.intern(Node::String(word), Sort::String)
    }

    /// A variable that differs from all others. [`Var::term`] makes it a term.
    pub fn fresh_var(&mut self, sort: Sort) -> Var {
        let is_mixed = matches!(sort, Sort::Other(_));
        self.may_mix |= is_mixed;
        self.entries.push(Entry { kind: Kind::Var, sort, is_mixed, hash: 0, start: 0, len: 0 });
        Var(offset(self.entries.len() - 1))
    }

    /// `op` applied to `args`. An associative operator applied to one argument is that argument,
    /// and `-` with one argument is [`Op::Neg`], so an n-ary application has at least two.
    pub fn app(&mut self, op: Op, args: &[Term]) -> Result<Term, SortError> {
        let op = if op == Op::Sub && args.len() == 1 { Op::Neg } else { op };
        let sort = match op {
            Op::Theory(op) => self.theory_sort(op, args).inspect(|_| self.may_mix = true)?,
            _ => result_sort(self, op, args)?,
        };
        Ok(match args {
            [only] if op.is_associative() => *only,
            _ => self.intern(Node::App(op, args), sort),
        })
    }

    /// Whether one of `roots` holds a sort or an operator beyond strings.
    pub fn are_mixed(&self, roots: &[Term]) -> bool {
        self.may_mix && roots.iter().any(|root| self.entries[root.index()].is_mixed)
    }

    /// Makes the variable `function` stand for a recursive definition.
    pub fn define(&mut self, function: Var, recursion: Recursion) {
        self.recursions.insert(function.term(), recursion);
    }

    /// The definition of `function`, if it is recursive.
    pub fn recursion(&self, function: Term) -> Option<&Recursion> {
        self.recursions.get(&function)
    }

    /// The present moment.
    pub fn mark(&self) -> Mark {
        Mark {
            entries: self.entries.len(),
            args: self.args.len(),
            chars: self.chars.len(),
            ints: self.ints.len(),
            sorts: self.sorts.len(),
        }
    }

    /// The terms made since `mark`, oldest first.
    pub fn since(&self, mark: Mark) -> impl Iterator<Item = Term> {
        (offset(mark.entries)..offset(self.entries.len())).map(Term)
    }

    /// Forgets the terms made since `mark`. Their ids will be given out again.
    pub fn truncate(&mut self, mark: Mark) {
        let dropped = self.entries.len().saturating_sub(mark.entries);
        if dropped > mark.entries.max(self.table.capacity() / 16) {
            // Undoing a huge command term by term would overrun the time limit that ended it.
            self.table.clear();
            for (index, entry) in (0..).zip(&self.entries[..mark.entries]) {
                if !matches!(entry.kind, Kind::Var) {
                    let hash = |term: &Term| spread(self.entries[term.index()].hash);
                    self.table.insert_unique(spread(entry.hash), Term(index), hash);
                }
            }
        } else {
            for (index, entry) in self.entries.iter().enumerate().skip(mark.entries) {
                let slot = self.table.find_entry(spread(entry.hash), |t| t.index() == index);
                if let Ok(slot) = slot {
                    slot.remove();
                }
            }
        }
        self.entries.truncate(mark.entries);
        self.args.truncate(mark.args);
        self.chars.truncate(mark.chars);
        self.ints.truncate(mark.ints);
        self.sorts.truncate(mark.sorts);
        self.recursions.retain(|&function, _| mark.covers(function));
    }

    #[inline(always)]
    fn intern(&mut self, node: Node<'_>, sort: Sort) -> Term {
        let hash = FxBuildHasher.hash_one(node) as u32;
        if let Some(&term) = self.table.find(spread(hash), |&term| self.node(term) == node) {
            return term;
        }
        let (kind, start, len) = match node {
            Node::Bool(value) => (Kind::Bool(value), 0, 0),
            Node::Int(value) => {
                self.ints.push(value.clone());
                (Kind::Int, self.ints.len() - 1, 1)
            }
            Node::String(word) => {
                self.chars.extend_from_slice(word);
                (Kind::String, self.chars.len() - word.len(), word.len())
            }
            Node::App(op, args) => {
                self.args.extend_from_slice(args);
                (Kind::App(op), self.args.len() - args.len(), args.len())
            }
            Node::Var(_) => unreachable!("variables are not shared"),
        };
        let term = Term(offset(self.entries.len()));
        let is_mixed = self.may_mix
            && matches!(node, Node::App(op, args) if matches!(op, Op::Theory(_)) || self.are_mixed(args));
        self.entries.push(Entry {
            kind,
            sort,
            is_mixed,
            hash,
            start: offset(start),
            len: offset(len),
        });
        self.table.insert_unique(spread(hash), term, |t| spread(self.entries[t.index()].hash));
        term
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_terms_share_an_id_and_variables_do_not() {
        let mut terms = Terms::new();
        let [x, y] = [(); 2].map(|()| terms.fresh_var(Sort::String).term());
        assert_ne!(x, y);
        assert_eq!(terms.app(Op::Concat, &[x, y]), terms.app(Op::Concat, &[x, y]));
        assert_ne!(terms.app(Op::Concat, &[x, y]), terms.app(Op::Concat, &[y, x]));
    }

    #[test]
    fn truncation_forgets_only_the_newer_terms() {
        for newer in [1, 1000] {
            let mut terms = Terms::new();
            terms.fresh_var(Sort::Int);
            let old = terms.string(&[1]);
            let (mark, size) = (terms.mark(), terms.size());
            (0..newer).for_each(|code| _ = terms.string(&[2 + code]));
            terms.truncate(mark);
            assert_eq!(terms.size(), size);
            let seven = terms.int(7);
            assert_ne!(terms.string(&[2]), seven);
            assert_eq!(terms.string(&[1]), old);
        }
    }
}
