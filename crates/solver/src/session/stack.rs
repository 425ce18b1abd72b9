//! The assertions of a script, indexed by what they share.
//!
//! Each subterm is entered once, with the terms that it is an argument of. So the index is linear
//! in the script, and a change of a variable leads to exactly the assertions that it can affect.
//!
//! Invariant: all that an assertion has added is undone when it is removed, without a look at its
//! terms, which the arena may have dropped by then.

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop, deep};
use sigmastar_formula::{Node, Op, Sort, Term, Terms, Var};
use smallvec::SmallVec;

#[derive(Default)]
pub struct Stack {
    assertions: Vec<Assertion>,
    /// By the index of the term.
    subterms: Vec<Subterm>,
    trail: Vec<Change>,
    /// The first assertion that may use an unspecified value, such as a quotient by zero. All that
    /// do share those values, as they would a variable.
    unspecified: Option<usize>,
    /// The first assertion with a `RegLan` constant.
    names_language: Option<usize>,
}

struct Assertion {
    term: Term,
    /// The length of the trail before it.
    trail: usize,
    /// Components are a union-find without path compression, so that a union can be undone.
    parent: usize,
    /// The members of a component form a ring.
    next: usize,
    /// The terms and arguments that the assertions below it in the union-find have brought.
    size: u64,
    /// The number of those assertions, and the first.
    count: usize,
    first: usize,
}

#[derive(Clone, Default)]
struct Subterm {
    /// The first assertion that has it.
    owner: Option<usize>,
    /// Whether its value depends on the model. Only then are its parents listed.
    is_open: bool,
    parents: SmallVec<[Term; 4]>,
    asserted: SmallVec<[usize; 2]>,
}

enum Change {
    Entered(Term, Option<Var>),
    Parent(Term),
    /// With what the parent's `first` was.
    Joined {
        child: usize,
        first: usize,
    },
}

impl Stack {
    pub fn len(&self) -> usize {
        self.assertions.len()
    }

    pub fn terms(&self, positions: &[usize]) -> Vec<Term> {
        positions.iter().map(|&position| self.assertions[position].term).collect()
    }

    pub fn names_language(&self) -> bool {
        self.names_language.is_some()
    }

    /// Whether one of the ascending `positions` is the first that may use an unspecified value.
    pub fn has_unspecified(&self, positions: &[usize]) -> bool {
        self.unspecified.is_some_and(|first| positions.binary_search(&first).is_ok())
    }

    /// The first assertion that has `var`; `usize::MAX` if it has left the stack.
    pub fn first_use(&self, var: Var) -> usize {
        self.subterms[var.term().index()].owner.unwrap_or(usize::MAX)
    }

    /// The number of terms that have `var` as an argument.
    pub fn degree(&self, var: Var) -> usize {
        self.subterms[var.term().index()].parents.len()
    }

    pub fn push(&mut self, terms: &Terms, term: Term, budget: &Budget) -> Result<(), Stop> {
        let (at, trail) = (self.len(), self.trail.len());
        if self.subterms.len() <= term.index() {
            budget.reserve((term.index() - self.subterms.len()) * size_of::<Subterm>())?;
            self.subterms.resize(term.index() + 1, Subterm::default());
        }
        self.assertions.push(Assertion {
            term,
            trail,
            parent: at,
            next: at,
            size: 1,
            count: 1,
            first: at,
        });
        self.subterms[term.index()].asserted.push(at);
        let mut met = Vec::new();
        self.enter(terms, term, &mut met, budget).inspect_err(|_| self.truncate(at, drop))?;
        met.into_iter().for_each(|other| self.join(at, other));
        Ok(())
    }

    /// Enters `term` for the last assertion, and adds the earlier ones that it shares with to `met`.
    fn enter(
        &mut self,
        terms: &Terms,
        term: Term,
        met: &mut Vec<usize>,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        let at = self.len() - 1;
        budget.spend(2)?;
        self.assertions[at].size += 1;
        if let Subterm { owner: Some(owner), is_open, .. } = self.subterms[term.index()] {
            met.extend((is_open && owner != at).then_some(owner));
            return Ok(is_open);
        }
        let var = if let Node::Var(var) = terms.node(term) { Some(var) } else { None };
        let mut is_open = var.is_some();
        if is_open && terms.sort(term) == Sort::RegLan {
            self.names_language.get_or_insert(at);
        }
        if may_be_unspecified(terms, term) {
            met.push(*self.unspecified.get_or_insert(at));
            is_open = true;
        }
        for &arg in terms.args(term) {
            if deep(|| self.enter(terms, arg, met, budget))? {
                self.subterms[arg.index()].parents.push(term);
                self.trail.push(Change::Parent(arg));
                is_open = true;
            }
        }
        let subterm = &mut self.subterms[term.index()];
        (subterm.owner, subterm.is_open) = (Some(at), is_open);
        self.trail.push(Change::Entered(term, var));
        Ok(is_open)
    }

    /// Keeps `len` assertions, and tells `forget` of each variable that none of those has.
    pub fn truncate(&mut self, len: usize, mut forget: impl FnMut(Var)) {
        let Some(first) = self.assertions.get(len) else { return };
        for change in self.trail.split_off(first.trail).into_iter().rev() {
            match change {
                Change::Entered(term, var) => {
                    self.subterms[term.index()].owner = None;
                    var.into_iter().for_each(&mut forget);
                }
                Change::Parent(term) => drop(self.subterms[term.index()].parents.pop()),
                Change::Joined { child, first } => {
                    let parent = std::mem::replace(&mut self.assertions[child].parent, child);
                    self.assertions[parent].size -= self.assertions[child].size;
                    self.assertions[parent].count -= self.assertions[child].count;
                    self.assertions[parent].first = first;
                    self.splice(child, parent);
                }
            }
        }
        for assertion in self.assertions.drain(len..) {
            self.subterms[assertion.term.index()].asserted.pop();
        }
        self.unspecified.take_if(|first| *first >= len);
        self.names_language.take_if(|first| *first >= len);
    }

    fn leader(&self, mut position: usize) -> usize {
        while self.assertions[position].parent != position {
            position = self.assertions[position].parent;
        }
        position
    }

    fn join(&mut self, a: usize, b: usize) {
        let mut leaders = [self.leader(a), self.leader(b)];
        leaders.sort_by_key(|&leader| self.assertions[leader].size);
        let [child, parent] = leaders;
        if child != parent {
            self.assertions[child].parent = parent;
            self.assertions[parent].size += self.assertions[child].size;
            self.assertions[parent].count += self.assertions[child].count;
            self.splice(child, parent);
            let first = self.assertions[parent].first;
            self.assertions[parent].first = first.min(self.assertions[child].first);
            self.trail.push(Change::Joined { child, first });
        }
    }

    /// Makes one ring of two, or undoes that.
    fn splice(&mut self, a: usize, b: usize) {
        let next = self.assertions[a].next;
        self.assertions[a].next = std::mem::replace(&mut self.assertions[b].next, next);
    }

    fn leaders(&self, positions: &[usize]) -> Vec<usize> {
        let mut leaders = Vec::from_iter(positions.iter().map(|&position| self.leader(position)));
        leaders.sort_unstable();
        leaders.dedup();
        leaders
    }

    /// The size of the components of `positions`.
    pub fn size_around(&self, positions: &[usize]) -> u64 {
        self.leaders(positions).into_iter().map(|leader| self.assertions[leader].size).sum()
    }

    /// The number of assertions in the components of `positions`.
    pub fn count_around(&self, positions: &[usize]) -> usize {
        self.leaders(positions).into_iter().map(|leader| self.assertions[leader].count).sum()
    }

    /// The first assertion in the component of `position`.
    pub fn first_around(&self, position: usize) -> usize {
        self.assertions[self.leader(position)].first
    }

    /// The assertions in the components of `positions`, ascending.
    pub fn components(&self, positions: &[usize]) -> Vec<usize> {
        let ring = |leader| {
            let next = move |&at: &usize| Some(self.assertions[at].next).filter(|&at| at != leader);
            std::iter::successors(Some(leader), next)
        };
        let mut members = Vec::from_iter(self.leaders(positions).into_iter().flat_map(ring));
        members.sort_unstable();
        members
    }

    /// The assertions that have one of `variables`.
    pub fn users(
        &self,
        variables: impl Iterator<Item = Var>,
        budget: &Budget,
    ) -> Result<Vec<usize>, Stop> {
        let (mut open, mut seen) = (Vec::from_iter(variables.map(Var::term)), FxHashSet::default());
        let mut users = Vec::new();
        while let Some(term) = open.pop() {
            let Subterm { parents, asserted, .. } = &self.subterms[term.index()];
            budget.spend(1 + parents.len())?;
            users.extend(asserted);
            open.extend(parents.iter().filter(|&&parent| seen.insert(parent)));
        }
        Ok(users)
    }

    /// The variables of `roots` that are not below a term in `seen`, which gets the terms visited.
    pub fn variables(
        &self,
        terms: &Terms,
        roots: &[Term],
        seen: &mut FxHashSet<Term>,
        budget: &Budget,
    ) -> Result<Vec<Var>, Stop> {
        let (mut open, mut variables) = (roots.to_vec(), Vec::new());
        while let Some(term) = open.pop() {
            budget.spend(1)?;
            if self.subterms[term.index()].is_open && seen.insert(term) {
                match terms.node(term) {
                    Node::Var(var) => variables.push(var),
                    _ => open.extend(terms.args(term)),
                }
            }
        }
        Ok(variables)
    }
}

fn may_be_unspecified(terms: &Terms, term: Term) -> bool {
    let is_nonzero = |&divisor: &Term| {
        let size = match terms.node(divisor) {
            Node::App(Op::Neg, &[size]) => size,
            _ => divisor,
        };
        matches!(terms.node(size), Node::Int(value) if !value.is_zero())
    };
    match terms.node(term) {
        Node::App(Op::Div | Op::Mod, args) => !args[1..].iter().all(is_nonzero),
        node => matches!(node, Node::App(Op::Nth, _)),
    }
}
