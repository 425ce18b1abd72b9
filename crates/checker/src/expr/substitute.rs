//! Applying a function to terms in normal form, and so replacing terms within others.
//!
//! Invariant: a plain regex is never entered. The meaning of a `Path` depends on the syntax of its
//! arguments, so they cannot be replaced by equal languages.

use rustc_hash::FxHashMap;
use sigmastar_base::deep;
use sigmastar_formula::Sort;

use super::{Args, Exprs, Fun, Id, Node};
use crate::Checked;

/// Where a substitution looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// Everywhere.
    Deep,
    /// Not within an atom of sort String.
    Shallow,
}

impl Exprs<'_> {
    /// `fun` applied to `args`, which must have the number and the sorts that it takes.
    pub fn apply(&self, fun: Fun, args: &[Id]) -> Checked<Id> {
        match fun {
            Fun::And => self.and(args),
            Fun::Iff | Fun::Equal | Fun::SameLanguage => self.same(args[0], args[1]),
            Fun::Ite => self.ite(args[0], args[1], args[2]),
            Fun::AtMostZero => self.at_most(args[0], 0),
            Fun::Member => self.member(args[0], args[1]),
            Fun::Contains => self.contains(args[0], args[1]),
            Fun::Len | Fun::Count => self.measure(args[0], args.get(1).copied()),
            Fun::Mul => self.mul(args[0], args[1]),
            Fun::Div | Fun::Mod => self.divide(fun, args[0], args[1]),
            Fun::Concat => self.concat(args),
            Fun::ToRe => self.to_re(args[0]),
            Fun::Range => self.range(args[0], args[1]),
            Fun::Cat => self.cats(args),
            Fun::Union => self.union(args),
            Fun::Inter => self.inter(args),
            Fun::Comp => self.comp(args[0]),
            Fun::Loop(lo, hi) => self.repeat(args[0], lo, hi),
            Fun::Path => self.path(args[0], args[1]),
            Fun::Quotient => self.quotient(args[0], args[1]),
            _ => self.string_function(fun, args),
        }
    }

    /// Whether a substitution looks among the children of `id`.
    pub fn enters(&self, id: Id, depth: Depth) -> bool {
        let is_atom = self.sort(id) == Sort::String && self.args(id, Fun::Concat).is_none();
        !self.shape(id).plain && (depth == Depth::Deep || !is_atom)
    }

    /// `id` with the outermost occurrences of the keys of `images` replaced. No key is negated.
    /// The terms met on the way are added to `images`.
    pub fn substitute(&self, id: Id, images: &mut FxHashMap<Id, Id>, depth: Depth) -> Checked<Id> {
        if let Some(image) = images.get(&id.atom()) {
            return Ok(image.negated_if(id.is_negated()));
        }
        if !self.enters(id, depth) {
            return Ok(id);
        }
        let children = self.children(id);
        self.charge(children.len())?;
        let replaced = children.iter().map(|&child| deep(|| self.substitute(child, images, depth)));
        let replaced = replaced.collect::<Checked<Args>>()?;
        let image = match self.node(id) {
            Node::App(fun, _) if replaced != children => self.apply(*fun, &replaced)?,
            Node::Sum(sum) if replaced != children => {
                let terms = replaced.iter().zip(&sum.terms).map(|(&id, old)| (id, old.1.clone()));
                self.combine(&terms.collect::<Vec<_>>(), sum.offset.clone())?
            }
            _ => id.atom(),
        };
        images.insert(id.atom(), image);
        Ok(image.negated_if(id.is_negated()))
    }
}
