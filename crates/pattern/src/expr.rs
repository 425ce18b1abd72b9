//! Extended regexes over code points, free of look-around and of any arena.
//!
//! An expression is immutable and shares its parts, so it can be kept, combined and sent between
//! threads. Each question loads those it needs into an engine of its own.

use std::sync::{Arc, OnceLock};

use sigmastar_base::deep;

use crate::nfa::Nfa;
use crate::set::Set;
use crate::syntax::{Node, Side};

/// How far [`Expr::with_edge`] pushes its condition inwards. Shared parts are visited once for each
/// way to them, so this must be small.
const PUSH_DEPTH: u32 = 4;

#[derive(Clone)]
pub(crate) struct Expr(Arc<Inner>);

struct Inner {
    kind: Kind,
    nullable: bool,
    /// Supersets of the first and of the last characters.
    edges: [OnceLock<Set>; 2],
}

pub(crate) enum Kind {
    Class(Set),
    /// With no parts, the empty word.
    Concat(Vec<Expr>),
    /// With no parts, the empty language.
    Union(Vec<Expr>),
    Inter(Vec<Expr>),
    Not(Expr),
    Repeat(Expr, u32, Option<u32>),
    Nfa(Nfa),
}

impl Drop for Inner {
    fn drop(&mut self) {
        deep(|| self.kind = Kind::Union(Vec::new()));
    }
}

impl From<Kind> for Expr {
    fn from(kind: Kind) -> Self {
        let nullable = match &kind {
            Kind::Class(_) => false,
            Kind::Concat(parts) | Kind::Inter(parts) => parts.iter().all(Expr::nullable),
            Kind::Union(parts) => parts.iter().any(Expr::nullable),
            Kind::Not(body) => !body.nullable(),
            Kind::Repeat(body, min, _) => *min == 0 || body.nullable(),
            Kind::Nfa(nfa) => nfa.states[0].accepts,
        };
        Self(Arc::new(Inner { kind, nullable, edges: Default::default() }))
    }
}

impl Expr {
    pub fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub fn nullable(&self) -> bool {
        self.0.nullable
    }

    /// Tells live expressions apart, as a key for caches. Never iterate in its order.
    pub fn id(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    pub fn is_shared(&self) -> bool {
        Arc::strong_count(&self.0) > 1
    }

    /// Whether the two are evidently equal.
    pub fn same(&self, other: &Expr) -> bool {
        self.id() == other.id()
            || self.is_none() && other.is_none()
            || self.is_epsilon() && other.is_epsilon()
    }

    pub fn children(&self) -> &[Expr] {
        match self.kind() {
            Kind::Class(_) | Kind::Nfa(_) => &[],
            Kind::Concat(parts) | Kind::Union(parts) | Kind::Inter(parts) => parts,
            Kind::Not(body) | Kind::Repeat(body, ..) => std::slice::from_ref(body),
        }
    }

    /// The children, with nested uses of an associative operator opened up unless they are shared.
    pub fn operands(&self) -> Vec<&Expr> {
        let (mut todo, mut operands) = (Vec::from_iter(self.children().iter().rev()), Vec::new());
        while let Some(part) = todo.pop() {
            match (self.kind(), part.kind()) {
                (Kind::Concat(_), Kind::Concat(inner))
                | (Kind::Union(_), Kind::Union(inner))
                | (Kind::Inter(_), Kind::Inter(inner))
                    if !part.is_shared() =>
                {
                    todo.extend(inner.iter().rev());
                }
                _ => operands.push(part),
            }
        }
        operands
    }

    pub fn is_none(&self) -> bool {
        matches!(self.kind(), Kind::Union(parts) if parts.is_empty())
    }

    pub fn is_epsilon(&self) -> bool {
        matches!(self.kind(), Kind::Concat(parts) if parts.is_empty())
    }

    pub fn is_all(&self) -> bool {
        matches!(self.kind(), Kind::Repeat(body, 0, None) if body.as_class().is_some_and(Set::is_all))
    }

    pub fn as_class(&self) -> Option<&Set> {
        if let Kind::Class(set) = self.kind() { Some(set) } else { None }
    }

    pub fn none() -> Expr {
        Kind::Union(Vec::new()).into()
    }

    pub fn epsilon() -> Expr {
        Kind::Concat(Vec::new()).into()
    }

    pub fn all() -> Expr {
        Expr::class(Set::all()).repeat(0, None)
    }

    pub fn class(set: Set) -> Expr {
        if set.is_empty() { Expr::none() } else { Kind::Class(set).into() }
    }

    /// The language of a tree without look-around.
    pub fn plain(node: &Node) -> Expr {
        let mut parts = node.children().iter().map(|child| deep(|| Expr::plain(child)));
        match node {
            Node::Class(set) => Expr::class(set.clone()),
            Node::Concat(_) => Expr::concat(parts),
            Node::Alt(_) => Expr::union(parts),
            Node::Repeat(repeat) => Expr::concat(&mut parts).repeat(repeat.min, repeat.max),
            Node::Look(_) => unreachable!("the caller has eliminated look-around"),
        }
    }

    fn list(mut parts: Vec<Expr>, kind: fn(Vec<Expr>) -> Kind) -> Expr {
        if parts.len() == 1 { parts.remove(0) } else { kind(parts).into() }
    }

    pub fn concat(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_epsilon()).collect();
        if parts.iter().any(Expr::is_none) { Expr::none() } else { Expr::list(parts, Kind::Concat) }
    }

    pub fn union(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let mut parts: Vec<_> = parts.into_iter().filter(|part| !part.is_none()).collect();
        parts.dedup_by(|a, b| a.same(b));
        if parts.iter().any(Expr::is_all) { Expr::all() } else { Expr::list(parts, Kind::Union) }
    }

    pub fn inter(parts: impl IntoIterator<Item = Expr>) -> Expr {
        let parts: Vec<_> = parts.into_iter().filter(|part| !part.is_all()).collect();
        if parts.is_empty() {
            Expr::all()
        } else if parts.iter().any(|part| part.is_none() || part.is_epsilon()) {
            Expr::epsilon_if(parts.iter().all(Expr::nullable))
        } else {
            Expr::list(parts, Kind::Inter)
        }
    }

    /// The empty word if `present`, or else the empty language.
    pub fn epsilon_if(present: bool) -> Expr {
        if present { Expr::epsilon() } else { Expr::none() }
    }

    pub fn not(&self) -> Expr {
        match self.kind() {
            Kind::Not(body) => body.clone(),
            _ if self.is_none() => Expr::all(),
            _ if self.is_all() => Expr::none(),
            _ => Kind::Not(self.clone()).into(),
        }
    }

    pub fn repeat(&self, min: u32, max: Option<u32>) -> Expr {
        match (min, max) {
            (1, Some(1)) => self.clone(),
            (_, Some(max)) if max < min => Expr::none(),
            _ if max == Some(0) || self.is_epsilon() => Expr::epsilon(),
            _ if self.is_none() => Expr::epsilon_if(min == 0),
            _ => Kind::Repeat(self.clone(), min, max).into(),
        }
    }

    /// A superset of the characters that a word starts with (`Ahead`), or ends with (`Behind`).
    fn edge(&self, side: Side) -> &Set {
        self.0.edges[side as usize].get_or_init(|| {
            let parts = self.children();
            let outer = match (self.kind(), side) {
                (Kind::Class(set), _) => return set.clone(),
                (Kind::Not(_) | Kind::Nfa(_), _) => return Set::all(),
                (Kind::Inter(_), _) => {
                    let meet = |all: Set, part: &Expr| all.intersection(deep(|| part.edge(side)));
                    return parts.iter().fold(Set::all(), meet);
                }
                (Kind::Concat(_), Side::Ahead) => {
                    parts.iter().position(|part| !part.nullable()).map_or(parts, |i| &parts[..=i])
                }
                (Kind::Concat(_), Side::Behind) => {
                    &parts[parts.iter().rposition(|part| !part.nullable()).unwrap_or(0)..]
                }
                _ => parts,
            };
            Set::new(outer.iter().flat_map(|part| deep(|| part.edge(side)).ranges()).copied())
        })
    }

    /// The words whose first (`Ahead`) or last (`Behind`) character is in `set`.
    pub fn with_edge(&self, side: Side, set: &Set) -> Expr {
        self.push_edge(side, set, PUSH_DEPTH)
    }

    fn push_edge(&self, side: Side, set: &Set, depth: u32) -> Expr {
        if set.is_empty() {
            return Expr::none();
        }
        let possible = self.edge(side).intersection(set);
        let certain = possible == *self.edge(side);
        let join = |edge: Expr, rest: &[Expr]| match side {
            Side::Ahead => Expr::concat([edge].into_iter().chain(rest.iter().cloned())),
            Side::Behind => Expr::concat(rest.iter().cloned().chain([edge])),
        };
        let push = |part: &Expr| part.push_edge(side, set, depth - 1);
        match self.kind() {
            _ if possible.is_empty() => return Expr::none(),
            _ if certain && !self.nullable() => return self.clone(),
            Kind::Class(_) => return Expr::class(possible),
            Kind::Repeat(body, _, max) if certain && !body.nullable() => {
                return body.repeat(1, *max);
            }
            Kind::Repeat(body, min, max) if depth > 0 && !body.nullable() => {
                let rest = body.repeat(min.saturating_sub(1), max.map(|max| max - 1));
                return join(push(body), &[rest]);
            }
            Kind::Union(parts) if depth > 0 => return Expr::union(parts.iter().map(push)),
            Kind::Concat(parts) if depth > 0 => {
                let split =
                    if side == Side::Ahead { parts.split_first() } else { parts.split_last() };
                if let Some((edge, rest)) = split.filter(|(edge, _)| !edge.nullable()) {
                    return join(push(edge), rest);
                }
            }
            _ => {}
        }
        Expr::inter([self.clone(), join(Expr::class(set.clone()), &[Expr::all()])])
    }
}
