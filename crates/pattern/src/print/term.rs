//! The trees that the printer rewrites. They are hash-consed, so equal trees have equal numbers.
//!
//! Invariant: no sequence is a part of a sequence, nor an alternation a choice of one, and
//! [`Id::NEVER`] is a part of nothing but a look-around. The constructors here do no more than
//! keep that, so a tree stays as it was written.

use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, deep};

use crate::set::Set;
use crate::syntax::{self, Node, Side};

/// The characters of `(?:)`.
pub(super) const GROUP_SIZE: usize = 4;
const MAX_UNPAID: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Id(u32);

impl Id {
    pub const EMPTY: Id = Id(0);
    pub const NEVER: Id = Id(1);
    pub const START: Id = Id(4);
    pub const END: Id = Id(6);

    /// The anchor at the end of the text that `side` looks at.
    pub fn edge(side: Side) -> Id {
        if side == Side::Ahead { Id::END } else { Id::START }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Count {
    pub min: u32,
    pub max: Option<u32>,
    pub greedy: bool,
}

impl Count {
    pub const OPTION: Count = Count::new(0, Some(1));
    pub const STAR: Count = Count::new(0, None);

    pub const fn new(min: u32, max: Option<u32>) -> Self {
        Self { min, max, greedy: true }
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Class(Set),
    Seq(Rc<[Id]>),
    Alt(Rc<[Id]>),
    Repeat(Id, Count),
    /// Its side, whether it is negated, and its body.
    Look(Side, bool, Id),
    /// An assertion that the target has a name for, with its meaning.
    Anchor(Id),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// It matches the empty string wherever it stands.
    pub nullable: bool,
    /// For each side, whether it has a look-around, not counting those in the body of one.
    pub looks: [bool; 2],
    pub anchored: bool,
    /// About the characters that it takes to write, and seldom more.
    pub size: usize,
    pub depth: usize,
}

impl Facts {
    pub fn has_look(self) -> bool {
        self.looks != [false; 2]
    }
}

pub(super) struct Terms<'a> {
    pub budget: &'a Budget,
    entries: Vec<(Kind, Facts)>,
    numbers: FxHashMap<Kind, Id>,
    /// The anchors, by their meanings.
    anchors: FxHashMap<Id, Id>,
    letters: FxHashMap<Id, Set>,
    /// Steps of the constructors, which cannot fail, since the last [`Terms::charge`].
    unpaid: usize,
}

impl<'a> Terms<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        let (entries, numbers, anchors, letters) = Default::default();
        let mut terms = Self { budget, entries, numbers, anchors, letters, unpaid: 0 };
        terms.intern(Kind::Seq(Rc::new([])));
        terms.intern(Kind::Alt(Rc::new([])));
        let any = terms.class(Set::all());
        for side in [Side::Behind, Side::Ahead] {
            let meaning = terms.look(side, true, any);
            let anchor = terms.name(meaning);
            debug_assert_eq!(anchor, Id::edge(side));
        }
        terms
    }

    pub fn charge(&mut self) -> Result<(), Stop> {
        self.budget.spend(1 + std::mem::take(&mut self.unpaid))
    }

    pub fn owe(&mut self, steps: usize) {
        self.unpaid += steps;
    }

    /// Whether so much is owed that work which can be done without should be.
    pub fn is_overdue(&self) -> bool {
        self.unpaid > MAX_UNPAID
    }

    pub fn kind(&self, id: Id) -> Kind {
        self.entries[id.0 as usize].0.clone()
    }

    pub fn facts(&self, id: Id) -> Facts {
        self.entries[id.0 as usize].1
    }

    pub fn size(&self, id: Id) -> usize {
        self.facts(id).size
    }

    pub fn as_class(&self, id: Id) -> Option<&Set> {
        if let Kind::Class(set) = &self.entries[id.0 as usize].0 { Some(set) } else { None }
    }

    /// The parts of a sequence. Any other term is its own only part.
    pub fn parts(&self, id: Id) -> Rc<[Id]> {
        if let Kind::Seq(parts) = self.kind(id) { parts } else { Rc::new([id]) }
    }

    /// Likewise the choices of an alternation.
    pub fn choices(&self, id: Id) -> Rc<[Id]> {
        if let Kind::Alt(choices) = self.kind(id) { choices } else { Rc::new([id]) }
    }

    /// The terms directly below `id`, bodies and meanings of assertions included.
    pub fn children(&self, id: Id) -> Rc<[Id]> {
        children(&self.entries[id.0 as usize].0)
    }

    fn intern(&mut self, kind: Kind) -> Id {
        let children = children(&kind);
        self.unpaid += 4 + children.len();
        if let Some(&id) = self.numbers.get(&kind) {
            return id;
        }
        let mut facts = Facts::default();
        for &child in children.iter() {
            let inner = self.facts(child);
            let grouped = matches!(
                (&kind, &self.entries[child.0 as usize].0),
                (Kind::Seq(_), Kind::Alt(_))
                    | (Kind::Repeat(..), Kind::Seq(_) | Kind::Alt(_) | Kind::Repeat(..))
            );
            facts.looks = [0, 1].map(|side| facts.looks[side] || inner.looks[side]);
            facts.anchored |= inner.anchored;
            facts.depth = facts.depth.max(inner.depth + 1);
            let size = inner.size.saturating_add(if grouped { GROUP_SIZE } else { 0 });
            facts.size = facts.size.saturating_add(size).min(usize::MAX / 4);
        }
        let mut nullable = children.iter().map(|&child| self.facts(child).nullable);
        match kind {
            Kind::Class(ref set) if set.single().is_some() => facts.size = 1,
            Kind::Class(ref set) => facts.size = 2 + set.ranges().len().min(6),
            Kind::Seq(_) => facts.nullable = nullable.all(|is| is),
            Kind::Alt(_) => {
                facts.nullable = nullable.any(|is| is);
                facts.size += children.len().saturating_sub(1);
            }
            Kind::Repeat(_, count) => {
                facts.nullable = count.min == 0 || nullable.all(|is| is);
                facts.size += if count.min > 1 || count.max > Some(1) { 3 } else { 1 };
            }
            Kind::Look(side, ..) => {
                facts.looks = [side == Side::Ahead, side == Side::Behind];
                facts.size += GROUP_SIZE;
            }
            Kind::Anchor(_) => {
                facts = Facts { anchored: true, size: 1, depth: facts.depth, ..Facts::default() };
            }
        }
        let id = Id(self.entries.len() as u32);
        self.entries.push((kind.clone(), facts));
        self.numbers.insert(kind, id);
        id
    }

    pub fn class(&mut self, set: Set) -> Id {
        self.unpaid += set.ranges().len() / 4;
        if set.is_empty() { Id::NEVER } else { self.intern(Kind::Class(set)) }
    }

    pub fn seq(&mut self, parts: impl IntoIterator<Item = Id>) -> Id {
        let mut flat = Vec::new();
        parts.into_iter().for_each(|part| flat.extend_from_slice(&self.parts(part)));
        match flat[..] {
            [only] => only,
            _ if flat.contains(&Id::NEVER) => Id::NEVER,
            _ => self.intern(Kind::Seq(flat.into())),
        }
    }

    pub fn alt(&mut self, choices: impl IntoIterator<Item = Id>) -> Id {
        let mut flat = Vec::new();
        choices.into_iter().for_each(|choice| flat.extend_from_slice(&self.choices(choice)));
        if let [only] = flat[..] { only } else { self.intern(Kind::Alt(flat.into())) }
    }

    pub fn repeat(&mut self, body: Id, count: Count) -> Id {
        match (body, count.min, count.max) {
            (_, 1, Some(1)) => body,
            (Id::EMPTY, ..) | (_, _, Some(0)) | (Id::NEVER, 0, _) => Id::EMPTY,
            (Id::NEVER, ..) => Id::NEVER,
            _ => self.intern(Kind::Repeat(body, count)),
        }
    }

    pub fn look(&mut self, side: Side, negated: bool, body: Id) -> Id {
        self.intern(Kind::Look(side, negated, body))
    }

    /// Any string over `universe`.
    pub fn anything(&mut self, universe: &Set) -> Id {
        let any = self.class(universe.clone());
        self.repeat(any, Count::STAR)
    }

    /// From now on, a tree that is read has an anchor wherever it has `meaning`.
    pub fn name(&mut self, meaning: Id) -> Id {
        if let Kind::Anchor(_) = self.kind(meaning) {
            return meaning;
        }
        let anchor = self.intern(Kind::Anchor(meaning));
        self.anchors.insert(meaning, anchor);
        anchor
    }

    /// A term like `id` with other children.
    pub fn rebuild(&mut self, id: Id, children: Vec<Id>) -> Id {
        match self.kind(id) {
            Kind::Class(_) => id,
            Kind::Seq(_) => self.seq(children),
            Kind::Alt(_) => self.alt(children),
            Kind::Repeat(_, count) => self.repeat(children[0], count),
            Kind::Look(side, negated, _) => self.look(side, negated, children[0]),
            Kind::Anchor(_) => self.intern(Kind::Anchor(children[0])),
        }
    }

    /// Rewrites `id` from the leaves up. `rule` gets each term with its new children, but for
    /// anchors, whose meaning is left alone.
    pub fn map(&mut self, id: Id, rule: &mut impl FnMut(&mut Self, Id) -> Id) -> Result<Id, Stop> {
        self.fold(id, &mut FxHashMap::default(), &mut |terms, id, children| {
            let is_anchor = matches!(terms.kind(id), Kind::Anchor(_));
            let rebuilt = if is_anchor { id } else { terms.rebuild(id, children) };
            rule(terms, rebuilt)
        })
    }

    /// The value that `rule` gives a term from those of its children. Shared terms count once.
    pub fn fold<T: Clone>(
        &mut self,
        id: Id,
        known: &mut FxHashMap<Id, T>,
        rule: &mut impl FnMut(&mut Self, Id, Vec<T>) -> T,
    ) -> Result<T, Stop> {
        if let Some(value) = known.get(&id) {
            return Ok(value.clone());
        }
        self.charge()?;
        let children = self.children(id);
        let values = children.iter().map(|&child| deep(|| self.fold(child, known, rule)));
        let values = values.collect::<Result<_, _>>()?;
        let value = rule(self, id, values);
        known.insert(id, value.clone());
        Ok(value)
    }

    /// The term that matches the same text read backwards.
    pub fn mirror(&mut self, id: Id) -> Result<Id, Stop> {
        self.fold(id, &mut FxHashMap::default(), &mut |terms, id, children| match terms.kind(id) {
            Kind::Seq(_) => terms.seq(children.into_iter().rev()),
            Kind::Look(Side::Ahead, negated, _) => terms.look(Side::Behind, negated, children[0]),
            Kind::Look(Side::Behind, negated, _) => terms.look(Side::Ahead, negated, children[0]),
            _ => terms.rebuild(id, children),
        })
    }

    /// The distinct classes of `id`, those of its assertions included.
    pub fn classes(&mut self, id: Id) -> Result<Vec<Set>, Stop> {
        let mut sets = Vec::new();
        let mut note = |terms: &mut Self, id, _| sets.extend(terms.as_class(id).cloned());
        self.fold(id, &mut FxHashMap::default(), &mut note)?;
        Ok(sets)
    }

    /// The characters that a match can consume.
    pub fn letters(&mut self, id: Id) -> Set {
        match self.kind(id) {
            Kind::Class(set) => return set,
            Kind::Look(..) | Kind::Anchor(_) => return Set::default(),
            _ if self.letters.contains_key(&id) => return self.letters[&id].clone(),
            _ => {}
        }
        let mut ranges = Vec::new();
        for &child in self.children(id).iter() {
            ranges.extend_from_slice(deep(|| self.letters(child)).ranges());
        }
        self.unpaid += ranges.len();
        self.letters.entry(id).or_insert(Set::new(ranges)).clone()
    }

    /// The term of a parser's tree, with its classes cut to `universe`.
    pub fn read(&mut self, node: &Node, universe: &Set) -> Result<Id, Stop> {
        let whole = self.read_whole(node)?;
        self.map(whole, &mut |terms, id| match terms.kind(id) {
            Kind::Class(set) => terms.class(set.intersection(universe)),
            _ => id,
        })
    }

    pub fn read_whole(&mut self, node: &Node) -> Result<Id, Stop> {
        self.charge()?;
        let children = node.children().iter().map(|child| deep(|| self.read_whole(child)));
        let children: Vec<_> = children.collect::<Result<_, _>>()?;
        let id = match node {
            Node::Class(set) => self.class(set.clone()),
            Node::Concat(_) => self.seq(children),
            Node::Alt(_) => self.alt(children),
            Node::Repeat(repeat) => {
                let syntax::Repeat { min, max, greedy, .. } = **repeat;
                self.repeat(children[0], Count { min, max, greedy: greedy || max == Some(min) })
            }
            Node::Look(look) => self.look(look.side, look.negated, children[0]),
        };
        Ok(self.anchors.get(&id).copied().unwrap_or(id))
    }

    /// The tree that a parser would give.
    pub fn node(&mut self, id: Id) -> Result<Node, Stop> {
        // Those who read a tree do not notice shared parts.
        self.budget.spend(self.size(id))?;
        self.fold(id, &mut FxHashMap::default(), &mut |terms, id, mut children: Vec<Node>| {
            match terms.kind(id) {
                Kind::Class(set) => Node::Class(set),
                Kind::Seq(_) => Node::Concat(children.into()),
                Kind::Alt(_) => Node::Alt(Arc::from(children)),
                Kind::Repeat(_, count) => children.remove(0).repeat(count.min, count.max),
                Kind::Look(side, negated, _) => children.remove(0).look(side, negated),
                Kind::Anchor(_) => children.remove(0),
            }
        })
    }
}

fn children(kind: &Kind) -> Rc<[Id]> {
    match kind {
        Kind::Class(_) => Rc::new([]),
        Kind::Seq(all) | Kind::Alt(all) => all.clone(),
        Kind::Repeat(body, _) | Kind::Look(_, _, body) | Kind::Anchor(body) => Rc::new([*body]),
    }
}
