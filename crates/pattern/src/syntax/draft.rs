//! A tree that may still hold captures and references to them, with the facts that their
//! elimination asks for. Only a group that something refers to is a capture, and has a *slot*.
//!
//! Invariant: every fact is computed when a draft is built, from those of its children, so none
//! costs a walk, although clones share their children.

use std::cell::OnceCell;
use std::ops::{Deref, Range};
use std::rc::Rc;
use std::sync::Arc;

use sigmastar_base::deep;

use super::lead::Lead;
use super::{Node, Repeat, Side};
use crate::set::Set;

/// A set of slots, one bit for each.
pub(super) type Slots = u64;
/// What a group has captured, if it has.
pub(super) type Value = Option<Rc<[u32]>>;

#[derive(Clone)]
pub(super) struct Draft(Rc<Facts>);

pub(super) enum Kind {
    /// A class or an anchor.
    Leaf,
    Concat(Vec<Draft>),
    Alt(Vec<Draft>),
    Repeat(Draft, Rounds),
    Look(Draft, Side, bool),
    /// An atomic group: its body with guards that leave one way through it, and without them.
    Settled(Draft, Draft),
    Capture(Draft, usize),
    Assign(usize, Value),
    /// The text of the first of these slots that is set, compared in this way.
    Reference(Vec<usize>, super::captures::Likeness),
    /// Asserts that one of the slots is set, or that none is.
    Test(Slots, bool),
}

/// A quantifier.
#[derive(Clone)]
pub(super) struct Rounds {
    pub min: u32,
    pub max: Option<u32>,
    pub greedy: bool,
    pub span: Range<usize>,
}

impl Rounds {
    pub fn with(&self, min: u32, max: Option<u32>) -> Self {
        Self { min, max, ..self.clone() }
    }

    /// Those that are left when `done` rounds are done.
    pub fn after(&self, done: u32) -> Self {
        self.with(self.min.saturating_sub(done), self.max.map(|max| max.saturating_sub(done)))
    }

    /// `some` stands for one round or more. This adds the choice of none, if there is one.
    pub fn or_none(&self, some: Draft) -> Draft {
        match (self.min, self.greedy) {
            (0, true) => Draft::alt([some, Draft::empty()]),
            (0, false) => Draft::alt([Draft::empty(), some]),
            _ => some,
        }
    }
}

pub(super) struct Facts {
    /// The finished tree, if no slot takes part.
    pub node: Option<Node>,
    pub kind: Kind,
    /// As [`Node::width`].
    pub width: (u64, u64),
    /// The number of nodes, shared ones counted each time.
    pub size: u64,
    pub depth: usize,
    /// Whether it is certain to match, wherever it is tried.
    pub total: bool,
    /// Whether two matches from one place may differ in their ends or their captures.
    pub forks: bool,
    /// Whether it has a conditional group of one branch, outside look-around.
    pub one_armed: bool,
    /// The slots whose earlier values it may use.
    pub reads: Slots,
    /// The slots that it may set.
    pub writes: Slots,
    /// The slots that it is certain to set.
    pub overwrites: Slots,
    lead: OnceCell<Box<Lead>>,
}

impl Drop for Facts {
    /// The node goes first, while the children still hold its parts, so only this drop recurses.
    fn drop(&mut self) {
        self.node = None;
        deep(|| self.kind = Kind::Leaf);
    }
}

impl Deref for Draft {
    type Target = Facts;

    fn deref(&self) -> &Facts {
        &self.0
    }
}

impl From<Facts> for Draft {
    fn from(facts: Facts) -> Self {
        Self(Rc::new(facts))
    }
}

impl From<Node> for Draft {
    /// For the shallow nodes that one atom stands for.
    fn from(node: Node) -> Self {
        let (width, parts) = (node.width(), || node.children().iter().cloned().map(Draft::from));
        match node {
            Node::Concat(ref all) if all.is_empty() || width.1 > 0 => Self::concat(parts()),
            Node::Alt(_) if width.1 > 0 => Self::alt(parts()),
            _ => Facts::childless(Kind::Leaf, Some(node), width).into(),
        }
    }
}

impl Facts {
    fn childless(kind: Kind, node: Option<Node>, width: (u64, u64)) -> Self {
        Self {
            node,
            kind,
            width,
            size: 1,
            depth: 1,
            total: false,
            forks: false,
            one_armed: false,
            reads: 0,
            writes: 0,
            overwrites: 0,
            lead: OnceCell::new(),
        }
    }

    /// The facts of matching `parts` in a row. The caller amends them and sets the kind.
    fn of_sequence(parts: &[Draft], node: Option<Node>) -> Self {
        let mut all = Self::childless(Kind::Leaf, node, (0, 0));
        all.total = true;
        for part in parts {
            all.width.0 = all.width.0.saturating_add(part.width.0);
            all.width.1 = all.width.1.saturating_add(part.width.1);
            all.size = all.size.saturating_add(part.size);
            all.depth = all.depth.max(part.depth + 1);
            all.total &= part.total;
            all.forks |= part.forks;
            all.one_armed |= part.one_armed;
            all.reads |= part.reads & !all.overwrites;
            all.writes |= part.writes;
            all.overwrites |= part.overwrites;
        }
        all
    }

    fn around(body: &Draft, wrap: impl FnOnce(Node) -> Node) -> Self {
        Self::of_sequence(std::slice::from_ref(body), body.node.clone().map(wrap))
    }

    fn of_kind(mut self, kind: Kind) -> Draft {
        self.kind = kind;
        self.into()
    }
}

fn nodes(parts: &[Draft]) -> Option<Arc<[Node]>> {
    parts.iter().map(|part| part.node.clone()).collect()
}

impl Draft {
    pub fn empty() -> Self {
        Self::concat([])
    }

    /// The second branch of a conditional group that has one only.
    pub fn missing_branch() -> Self {
        let mut facts = Facts::of_sequence(&[], Some(Node::empty()));
        facts.one_armed = true;
        facts.of_kind(Kind::Concat(Vec::new()))
    }

    /// What never matches.
    pub fn fail() -> Self {
        Node::Class(Set::default()).into()
    }

    pub fn concat(parts: impl IntoIterator<Item = Draft>) -> Self {
        match <[Draft; 1]>::try_from(Vec::from_iter(parts)) {
            Ok([only]) => only,
            Err(parts) => Facts::of_sequence(&parts, nodes(&parts).map(Node::Concat))
                .of_kind(Kind::Concat(parts)),
        }
    }

    /// Like [`Draft::concat`], but leaves out what is evidently idle.
    pub fn join(parts: impl IntoIterator<Item = Draft>) -> Self {
        let parts = Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty()));
        if parts.iter().any(Draft::is_fail) { Self::fail() } else { Self::concat(parts) }
    }

    pub fn alt(choices: impl IntoIterator<Item = Draft>) -> Self {
        let mut choices = Vec::from_iter(choices);
        if choices.len() <= 1 {
            return choices.pop().unwrap_or_else(Self::fail);
        }
        let mut facts = Facts::of_sequence(&choices, nodes(&choices).map(Node::Alt));
        (facts.width, facts.total) = ((u64::MAX, 0), false);
        for choice in &choices {
            facts.width = (facts.width.0.min(choice.width.0), facts.width.1.max(choice.width.1));
            facts.total |= choice.total;
            facts.reads |= choice.reads;
            facts.overwrites &= choice.overwrites;
        }
        facts.forks = facts.width.0 != facts.width.1 || facts.writes != 0;
        facts.of_kind(Kind::Alt(choices))
    }

    /// Like [`Draft::alt`], but leaves out what evidently fails.
    pub fn either(choices: impl IntoIterator<Item = Draft>) -> Self {
        Self::alt(choices.into_iter().filter(|choice| !choice.is_fail()))
    }

    pub fn repeat(&self, rounds: Rounds) -> Self {
        let Rounds { min, max, greedy, span } = rounds.clone();
        let wrap = |body| Node::Repeat(Arc::new(Repeat { body, min, max, greedy, span }));
        let mut facts = Facts::around(self, wrap);
        let most = max.map_or(u64::MAX, u64::from);
        facts.width = (self.width.0.saturating_mul(min.into()), self.width.1.saturating_mul(most));
        facts.total |= min == 0;
        facts.forks |= max != Some(min) && (self.width.1 > 0 || self.writes != 0);
        facts.overwrites = if min == 0 { 0 } else { self.overwrites };
        facts.of_kind(Kind::Repeat(self.clone(), rounds))
    }

    /// Like [`Draft::repeat`], but without a needless quantifier.
    pub fn times(&self, rounds: Rounds) -> Self {
        match (rounds.min, rounds.max) {
            (1, Some(1)) => self.clone(),
            (_, Some(0)) => Self::empty(),
            (0, _) if self.is_fail() => Self::empty(),
            _ if self.is_fail() || self.is_empty() => self.clone(),
            _ => self.repeat(rounds),
        }
    }

    /// These rounds of it, at least one of which is allowed, with the first apart from the others.
    pub fn peeled(&self, rounds: &Rounds) -> Self {
        rounds.or_none(Self::join([self.clone(), self.times(rounds.after(1))]))
    }

    pub fn look(&self, side: Side, negated: bool) -> Self {
        let mut facts = Facts::around(self, |body| body.look(side, negated));
        (facts.width, facts.total, facts.forks) = ((0, 0), false, false);
        facts.one_armed = false;
        if negated {
            (facts.writes, facts.overwrites) = (0, 0);
        }
        facts.of_kind(Kind::Look(self.clone(), side, negated))
    }

    /// The atomic group of this body, which `guarded` spells out.
    pub fn settled(&self, guarded: Draft) -> Self {
        let mut facts = Facts::around(&guarded, |node| node);
        (facts.width, facts.total, facts.forks) = (self.width, self.total, false);
        facts.one_armed = self.one_armed;
        facts.of_kind(Kind::Settled(guarded, self.clone()))
    }

    pub fn capture(&self, slot: usize) -> Self {
        let mut facts = Facts::of_sequence(std::slice::from_ref(self), None);
        facts.writes |= 1 << slot;
        facts.overwrites |= 1 << slot;
        facts.of_kind(Kind::Capture(self.clone(), slot))
    }

    pub fn assign(slot: usize, value: Value) -> Self {
        let mut facts = Facts::childless(Kind::Assign(slot, value), None, (0, 0));
        (facts.total, facts.writes, facts.overwrites) = (true, 1 << slot, 1 << slot);
        facts.into()
    }

    /// A reference or a test.
    pub fn reading(kind: Kind, reads: Slots, width: (u64, u64)) -> Self {
        let mut facts = Facts::childless(kind, None, width);
        facts.reads = reads;
        facts.into()
    }

    pub fn as_class(&self) -> Option<&Set> {
        match (&self.kind, &self.node) {
            (Kind::Leaf, Some(Node::Class(set))) => Some(set),
            _ => None,
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(&self.kind, Kind::Concat(parts) if parts.is_empty())
    }

    pub fn is_fail(&self) -> bool {
        self.as_class().is_some_and(Set::is_empty)
    }

    pub fn lead(&self) -> &Lead {
        self.0.lead.get_or_init(|| Box::new(deep(|| Lead::of(self))))
    }
}

/// Bounds the work and the results of spelling constructs out, which can be exponential. Reading a
/// pattern has no other budget.
pub(super) struct Allowance {
    steps: u64,
    size: u64,
    /// Each level of a recursion that is under way holds a clone.
    levels: Rc<()>,
}

/// Why a construct is refused.
pub(super) type Refusal = &'static str;

pub(super) const NOT_FINITE: Refusal = "a back-reference is not regular unless its group is finite";

impl Allowance {
    const BASE_SIZE: u64 = 100_000;
    /// Above what the deepest nesting gives. It bounds the recursion that drops a [`Node`].
    const DEPTH: usize = 3000;
    const EXCEEDED: Refusal = "this is too large to spell out as a regular expression";

    pub fn for_pattern(text: &str) -> Self {
        let own = 20 * text.len() as u64;
        Self { steps: 10 * Self::BASE_SIZE + own, size: Self::BASE_SIZE + own, levels: Rc::new(()) }
    }

    pub fn spend(&mut self, steps: usize) -> Result<(), Refusal> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(Self::EXCEEDED)?;
        Ok(())
    }

    /// Spends a step on a level of recursion, which lasts as long as the result is kept. Taking a
    /// count apart goes down once for each round, which the pattern's nesting does not bound.
    pub fn descend(&mut self) -> Result<Rc<()>, Refusal> {
        self.spend(1)?;
        let fits = Rc::strong_count(&self.levels) <= 2 * Self::DEPTH;
        if fits { Ok(self.levels.clone()) } else { Err(Self::EXCEEDED) }
    }

    pub fn admit(&self, draft: Draft) -> Result<Draft, Refusal> {
        let fits = draft.size <= self.size && draft.depth <= Self::DEPTH;
        if fits { Ok(draft) } else { Err(Self::EXCEEDED) }
    }
}
