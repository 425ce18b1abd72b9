//! Elimination of look-around by rewriting, which keeps counts and intersections symbolic.
//!
//! The tree is read from right to left. The language of what may still follow is carried along,
//! once for each *context*: the start of the string, or a kind of previous character. A look-ahead
//! intersects that language, and a look-behind of one character empties it in some contexts.
//! Assertions in loops are left to [`crate::marked`], and so are longer look-behinds unless they
//! come before every look-ahead.

use sigmastar_base::{Budget, Stop, deep};

use crate::expr::Expr;
use crate::marked;
use crate::set::Set;
use crate::syntax::{Look, Node, Repeat, Side};

const MAX_KINDS: usize = 16;
/// The most copies that are made of repeated assertions.
const MAX_COPIES: u32 = 64;

/// The strings that `root` matches whole, or anywhere if `search`.
pub(crate) fn language(root: &Node, search: bool, budget: &Budget) -> Result<Expr, Stop> {
    let anything = Node::any().repeat(0, None);
    let root = match search {
        true => Node::concat([anything.clone(), root.clone(), anything]),
        false => root.clone(),
    };
    match rewritten(&root) {
        Some(language) => Ok(language),
        None => marked::automaton(&root, budget).map(Expr::from),
    }
}

fn rewritten(root: &Node) -> Option<Expr> {
    if !root.has_look() {
        return Some(Expr::plain(root));
    }
    let mut parts = Vec::new();
    sequence(root, &mut parts);
    let (head, rest) = split_head(&parts)?;
    let rest = Node::concat(rest);
    let mut rewriter = Rewriter { kinds: vec![Set::all()], copies: 0 };
    rewriter.find_kinds(&rest)?;
    let end = rewriter.everywhere(Expr::epsilon());
    let after_head = rewriter.before(&rest, end)?;
    rewriter.consume(&head, &after_head).pop()
}

fn sequence(node: &Node, parts: &mut Vec<Node>) {
    match node {
        Node::Concat(inner) => inner.iter().for_each(|part| deep(|| sequence(part, parts))),
        _ => parts.push(node.clone()),
    }
}

/// The language of the parts up to the last long look-behind, and the other parts. As long as
/// nothing has looked ahead, a look-behind simply restricts all that was matched.
fn split_head(parts: &[Node]) -> Option<(Expr, &[Node])> {
    let is_long = |part: &Node| matches!(part, Node::Look(l) if l.side == Side::Behind && !matches!(l.body, Node::Class(_)));
    let end = parts.iter().rposition(is_long).map_or(0, |last| last + 1);
    let head = parts[..end].iter().try_fold(Expr::epsilon(), |matched, part| match part {
        Node::Look(look) if look.side == Side::Behind && !look.body.has_look() => {
            let holds = Expr::concat([Expr::all(), Expr::plain(&look.body)]);
            Some(Expr::inter([matched, if look.negated { holds.not() } else { holds }]))
        }
        _ => (!part.has_look()).then(|| Expr::concat([matched, Expr::plain(part)])),
    });
    Some((head?, &parts[end..]))
}

/// What may follow: one language for each kind of previous character, and last that for the start.
type Sequel = Vec<Expr>;

/// Applies `op` in each context. Contexts that were equal stay evidently so.
fn zip(a: &Sequel, b: &Sequel, op: impl Fn(&Expr, &Expr) -> Expr) -> Sequel {
    let mut out = Sequel::new();
    for i in 0..a.len() {
        let twin = (0..i).find(|&j| a[j].same(&a[i]) && b[j].same(&b[i]));
        out.push(twin.map_or_else(|| op(&a[i], &b[i]), |j| out[j].clone()));
    }
    out
}

fn either(a: &Sequel, b: &Sequel) -> Sequel {
    zip(a, b, |a, b| Expr::union([a.clone(), b.clone()]))
}

struct Rewriter {
    /// A partition of the characters that no look-behind splits.
    kinds: Vec<Set>,
    copies: u32,
}

impl Rewriter {
    fn find_kinds(&mut self, node: &Node) -> Option<()> {
        if let Node::Look(look) = node
            && look.side == Side::Behind
        {
            let Node::Class(set) = &look.body else { return None };
            let halves =
                self.kinds.iter().flat_map(|kind| [kind.intersection(set), kind.minus(set)]);
            self.kinds = halves.filter(|kind| !kind.is_empty()).collect();
            return (self.kinds.len() <= MAX_KINDS).then_some(());
        }
        node.children().iter().try_for_each(|child| deep(|| self.find_kinds(child)))
    }

    fn everywhere(&self, language: Expr) -> Sequel {
        vec![language; self.kinds.len() + 1]
    }

    /// The sequel at the place before `node`, given that at the place after it.
    fn before(&mut self, node: &Node, after: Sequel) -> Option<Sequel> {
        deep(|| match node {
            Node::Look(look) => self.look(look, after),
            Node::Concat(parts) => {
                let mut runs = parts.chunk_by(|a, b| !a.has_look() && !b.has_look()).rev();
                runs.try_fold(after, |after, run| match run {
                    [part] => self.before(part, after),
                    _ => Some(self.consume(&Expr::concat(run.iter().map(Expr::plain)), &after)),
                })
            }
            Node::Alt(choices) if node.has_look() => {
                choices.iter().try_fold(self.everywhere(Expr::none()), |others, choice| {
                    Some(either(&others, &self.before(choice, after.clone())?))
                })
            }
            Node::Repeat(repeat) if node.has_look() => self.unroll(repeat, after),
            _ => Some(self.consume(&Expr::plain(node), &after)),
        })
    }

    fn unroll(&mut self, repeat: &Repeat, after: Sequel) -> Option<Sequel> {
        let max = repeat.max?;
        self.copies = self.copies.saturating_add(max.saturating_sub(1));
        if self.copies > MAX_COPIES {
            return None;
        }
        (0..max).rev().try_fold(after.clone(), |sequel, copy| {
            let longer = self.before(&repeat.body, sequel)?;
            Some(if copy < repeat.min { longer } else { either(&after, &longer) })
        })
    }

    fn look(&mut self, look: &Look, mut after: Sequel) -> Option<Sequel> {
        Some(match (&look.body, look.side) {
            (Node::Class(set), Side::Behind) => {
                let inside = self.kinds.iter().map(|kind| kind.is_subset(set)).chain([false]);
                for (sequel, _) in after.iter_mut().zip(inside).filter(|(_, i)| *i == look.negated)
                {
                    *sequel = Expr::none();
                }
                after
            }
            (Node::Class(set), Side::Ahead) => {
                let next = set.clone().complement_if(look.negated);
                zip(&after, &after, |sequel, _| {
                    let at_end = Expr::epsilon_if(look.negated && sequel.nullable());
                    Expr::union([at_end, sequel.with_edge(Side::Ahead, &next)])
                })
            }
            (body, _) => {
                let holds = self.before(body, self.everywhere(Expr::all()))?;
                zip(&holds, &after, |holds, sequel| {
                    Expr::inter([
                        if look.negated { holds.not() } else { holds.clone() },
                        sequel.clone(),
                    ])
                })
            }
        })
    }

    /// The sequel before a stretch without assertions, whose last character sets the context.
    fn consume(&self, stretch: &Expr, after: &Sequel) -> Sequel {
        let mut groups: Vec<(Set, &Expr)> = Vec::new();
        for (kind, sequel) in self.kinds.iter().zip(after) {
            match groups.iter_mut().find(|(_, other)| other.same(sequel)) {
                Some((last, _)) => *last = last.union(kind),
                None => groups.push((kind.clone(), sequel)),
            }
        }
        if let [(_, sequel)] = groups[..]
            && (!stretch.nullable() || after.iter().all(|other| other.same(sequel)))
        {
            return self.everywhere(Expr::concat([stretch.clone(), sequel.clone()]));
        }
        let ways = groups.iter().filter(|(_, sequel)| !sequel.is_none()).map(|(last, sequel)| {
            Expr::concat([stretch.with_edge(Side::Behind, last), (*sequel).clone()])
        });
        let moved = self.everywhere(Expr::union(ways));
        if stretch.nullable() { either(after, &moved) } else { moved }
    }
}
