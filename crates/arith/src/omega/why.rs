//! Sets of literals, shared as a graph so that a union costs one node.

use rustc_hash::FxHashSet;
use sigmastar_sat::Lit;

/// The literals that a constraint follows from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Why(Option<u32>);

enum Node {
    Lit(Lit),
    Union(Why, Why),
}

#[derive(Default)]
pub(super) struct Reasons(Vec<Node>);

impl Reasons {
    pub fn of(&mut self, lit: Option<Lit>) -> Why {
        lit.map_or(Why(None), |lit| self.push(Node::Lit(lit)))
    }

    pub fn union(&mut self, a: Why, b: Why) -> Why {
        match (a, b) {
            (Why(None), only) | (only, Why(None)) => only,
            _ => self.push(Node::Union(a, b)),
        }
    }

    pub fn lits(&self, why: Why) -> Vec<Lit> {
        let (mut lits, mut stack, mut seen) = (Vec::new(), vec![why], FxHashSet::default());
        while let Some(why) = stack.pop() {
            match why.0.filter(|&at| seen.insert(at)).map(|at| &self.0[at as usize]) {
                Some(Node::Lit(lit)) => lits.push(*lit),
                Some(Node::Union(a, b)) => stack.extend([a, b]),
                None => {}
            }
        }
        lits
    }

    fn push(&mut self, node: Node) -> Why {
        self.0.push(node);
        Why(Some((self.0.len() - 1) as u32))
    }
}
