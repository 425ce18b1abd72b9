//! The tree of a pattern. Alternatives keep their order and repetitions their greed, which only
//! replacement can tell apart.

use std::ops::Range;
use std::sync::Arc;

use sigmastar_base::deep;

use crate::set::Set;

/// Clones share their children. The parsers bound the depth.
#[derive(Clone, Debug)]
pub(crate) enum Node {
    Class(Set),
    Concat(Arc<[Node]>),
    Alt(Arc<[Node]>),
    Repeat(Arc<Repeat>),
    Look(Arc<Look>),
}

#[derive(Clone, Debug)]
pub(crate) struct Repeat {
    pub body: Node,
    pub min: u32,
    pub max: Option<u32>,
    pub greedy: bool,
    /// Where the quantifier stands in the pattern.
    pub span: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    Ahead,
    Behind,
}

#[derive(Debug)]
pub(crate) struct Look {
    pub side: Side,
    pub negated: bool,
    pub body: Node,
}

impl Node {
    pub fn empty() -> Node {
        Node::Concat(Arc::new([]))
    }

    pub fn char(c: char) -> Node {
        Node::Class(Set::one(c))
    }

    pub fn any() -> Node {
        Node::Class(Set::all())
    }

    pub fn concat(parts: impl Into<Vec<Node>>) -> Node {
        match <[Node; 1]>::try_from(parts.into()) {
            Ok([only]) => only,
            Err(parts) => Node::Concat(parts.into()),
        }
    }

    pub fn alt(choices: impl Into<Vec<Node>>) -> Node {
        match <[Node; 1]>::try_from(choices.into()) {
            Ok([only]) => only,
            Err(choices) => Node::Alt(choices.into()),
        }
    }

    pub fn repeat(self, min: u32, max: Option<u32>) -> Node {
        Node::Repeat(Arc::new(Repeat { body: self, min, max, greedy: true, span: 0..0 }))
    }

    pub fn look(self, side: Side, negated: bool) -> Node {
        Node::Look(Arc::new(Look { side, negated, body: self }))
    }

    /// Asserts that the character on `side` is in `set`, or, if `negated`, that none such is there.
    pub fn neighbour(side: Side, negated: bool, set: &Set) -> Node {
        Node::Class(set.clone()).look(side, negated)
    }

    /// Asserts that the string ends on `side`.
    pub fn text_edge(side: Side) -> Node {
        Node::any().look(side, true)
    }

    /// Asserts that the string ends on `side`, or one of `breaks` stands there.
    pub fn line_edge(side: Side, breaks: &Set) -> Node {
        Node::neighbour(side, true, &breaks.complement())
    }

    /// The `$` of Perl: the end, or the place before a final newline.
    pub fn end_or_final_newline() -> Node {
        let rest = [Node::char('\n').repeat(0, Some(1)), Node::text_edge(Side::Ahead)];
        Node::concat(rest).look(Side::Ahead, false)
    }

    /// Asserts on each side that a `word` character is there, or is not.
    pub fn between(word: &Set, behind: bool, ahead: bool) -> Node {
        let sides = [(Side::Behind, behind), (Side::Ahead, ahead)];
        Node::concat(sides.map(|(side, present)| Node::neighbour(side, !present, word)))
    }

    /// `\b`, or `\B` if `negated`.
    pub fn word_boundary(word: &Set, negated: bool) -> Node {
        Node::alt([true, false].map(|behind| Node::between(word, behind, behind == negated)))
    }

    pub fn children(&self) -> &[Node] {
        match self {
            Node::Class(_) => &[],
            Node::Concat(parts) | Node::Alt(parts) => parts,
            Node::Repeat(repeat) => std::slice::from_ref(&repeat.body),
            Node::Look(look) => std::slice::from_ref(&look.body),
        }
    }

    /// Whether `test` holds of this node or one below it.
    pub fn has(&self, test: &impl Fn(&Node) -> bool) -> bool {
        test(self) || self.children().iter().any(|child| deep(|| child.has(test)))
    }

    pub fn has_look(&self) -> bool {
        self.has(&|node| matches!(node, Node::Look(_)))
    }

    /// The fewest and the most characters that a match consumes, were every assertion true.
    /// `u64::MAX` stands for no bound.
    pub fn width(&self) -> (u64, u64) {
        let widths = self.children().iter().map(|child| deep(|| child.width()));
        let sum = |a: (u64, u64), b: (u64, u64)| (a.0.saturating_add(b.0), a.1.saturating_add(b.1));
        match self {
            Node::Class(_) => (1, 1),
            Node::Look(_) => (0, 0),
            Node::Concat(_) => widths.fold((0, 0), sum),
            Node::Alt(_) => widths.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0, 0)),
            Node::Repeat(repeat) => {
                let (least, most) = widths.fold((0, 0), sum);
                let max = repeat.max.map_or(u64::MAX, u64::from);
                (least.saturating_mul(repeat.min.into()), most.saturating_mul(max))
            }
        }
    }
}
