//! What is left of a pattern: a stack of operations, in which loops carry their counts.
//!
//! Paths are made when a thread reaches them, so a large count costs only the rounds that are run.
//! Invariant: two paths of one *shape* differ only in counts that are ordered by inclusion.

use rustc_hash::FxHashMap;
use sigmastar_base::deep;

use super::program::{Loop, Op, OpId, Program, Table};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Path(u32);

impl Path {
    /// Nothing is left: the pattern has matched.
    pub const END: Path = Path(0);
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Item {
    /// No concatenation.
    pub op: OpId,
    /// The rounds that a loop has begun. Beyond the least number of an unbounded one, that number.
    pub done: u32,
    /// Whether the engine watches the latest of them, and it has consumed nothing so far.
    pub idle: bool,
}

#[derive(Clone, Copy, Default)]
struct Facts {
    shape: u32,
    least: u32,
    has_idle: bool,
}

pub(super) struct Paths {
    pub program: Program,
    stacks: Table<Option<(Item, Path)>>,
    shapes: Table<Option<(Item, u32)>>,
    facts: Vec<Facts>,
    moved_on: FxHashMap<Path, Path>,
}

impl Paths {
    pub fn new(program: Program) -> Self {
        let (mut stacks, mut shapes) = (Table::default(), Table::default());
        stacks.add(None);
        shapes.add(None);
        let facts = vec![Facts::default()];
        Self { program, stacks, shapes, facts, moved_on: FxHashMap::default() }
    }

    pub fn len(&self) -> usize {
        self.facts.len()
    }

    pub fn top(&self, path: Path) -> Option<(Item, Path)> {
        self.stacks[path.0]
    }

    pub fn shape(&self, path: Path) -> u32 {
        self.facts[path.0 as usize].shape
    }

    /// No match of the path is shorter.
    pub fn least(&self, path: Path) -> u32 {
        self.facts[path.0 as usize].least
    }

    pub fn push(&mut self, op: OpId, rest: Path) -> Path {
        match &self.program.ops[op] {
            Op::Concat(parts) => {
                parts.clone().iter().rev().fold(rest, |rest, &part| deep(|| self.push(part, rest)))
            }
            _ => self.push_item(Item { op, done: 0, idle: false }, rest),
        }
    }

    pub fn push_item(&mut self, item: Item, rest: Path) -> Path {
        let (path, new) = self.stacks.add(Some((item, rest)));
        if new {
            let (least, done) = match self.program.ops[item.op] {
                Op::Loop(Loop { body, min, max, .. }) => (
                    self.program.facts(body).least.saturating_mul(min.saturating_sub(item.done)),
                    max.map_or(0, |_| item.done.min(min)),
                ),
                _ => (self.program.facts(item.op).least, 0),
            };
            let below = self.facts[rest.0 as usize];
            self.facts.push(Facts {
                shape: self.shapes.add(Some((Item { done, ..item }, below.shape))).0,
                least: least.saturating_add(below.least),
                has_idle: item.idle || below.has_idle,
            });
        }
        Path(path)
    }

    /// The path once a character has been consumed, so that no round is idle.
    pub fn move_on(&mut self, path: Path) -> Path {
        let Some((item, rest)) = self.top(path).filter(|_| self.facts[path.0 as usize].has_idle)
        else {
            return path;
        };
        if let Some(&known) = self.moved_on.get(&path) {
            return known;
        }
        let rest = deep(|| self.move_on(rest));
        let moved = self.push_item(Item { idle: false, ..item }, rest);
        self.moved_on.insert(path, moved);
        moved
    }

    /// Whether `wide` evidently matches all that `narrow` does.
    pub fn covers(&self, mut wide: Path, mut narrow: Path) -> bool {
        if self.shape(wide) != self.shape(narrow) {
            return false;
        }
        while wide != narrow
            && let Some(((a, below_a), (b, below_b))) = self.top(wide).zip(self.top(narrow))
        {
            // A bounded loop has more rounds left, and an unbounded one fewer that it must make.
            let bounded = matches!(self.program.ops[a.op], Op::Loop(Loop { max: Some(_), .. }));
            if a.done != b.done && bounded != (a.done < b.done) {
                return false;
            }
            (wide, narrow) = (below_a, below_b);
        }
        true
    }
}
