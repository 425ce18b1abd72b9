//! Inclusion by syntax: laying one expression over another, factor by factor.
//!
//! It costs nothing for a count, and needs no subsets for a pattern that floats in the word.
//!
//! Invariant: `true` proves the inclusion, and `false` says nothing.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, deep};

use crate::arena::Node;
use crate::boolean::Members;
use crate::{Re, Regexes, UNBOUNDED};

impl Regexes {
    /// Whether a complement among the conjuncts of `re` plainly takes away all of another.
    pub(crate) fn cancels_itself(&mut self, re: Re, budget: &Budget) -> Result<bool, Stop> {
        let conjuncts = Members::from_slice(self.conjuncts(&re));
        let mut cover = Cover { regexes: self, budget, known: FxHashMap::default() };
        for conjunct in conjuncts {
            if let Node::Not(outer) = *cover.regexes.node(conjunct)
                && cover.includes(outer, re)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

struct Cover<'c> {
    regexes: &'c mut Regexes,
    budget: &'c Budget,
    known: FxHashMap<(Re, Re), bool>,
}

impl Cover<'_> {
    fn includes(&mut self, outer: Re, inner: Re) -> Result<bool, Stop> {
        if outer == inner || outer == Re::ALL || inner == Re::EMPTY {
            return Ok(true);
        }
        if inner == Re::EPSILON {
            return Ok(self.regexes.nullable(outer));
        }
        self.budget.spend(4)?;
        // A pair met again while it is open counts as not shown.
        if let Some(&known) = self.known.get(&(outer, inner)) {
            return Ok(known);
        }
        self.known.insert((outer, inner), false);
        let included = deep(|| self.by_shape(outer, inner))?;
        self.known.insert((outer, inner), included);
        Ok(included)
    }

    fn all(&mut self, mut pairs: impl Iterator<Item = (Re, Re)>) -> Result<bool, Stop> {
        pairs.try_fold(true, |all, (outer, inner)| Ok(all && self.includes(outer, inner)?))
    }

    fn any(&mut self, mut pairs: impl Iterator<Item = (Re, Re)>) -> Result<bool, Stop> {
        pairs.try_fold(false, |any, (outer, inner)| Ok(any || self.includes(outer, inner)?))
    }

    fn by_shape(&mut self, outer: Re, inner: Re) -> Result<bool, Stop> {
        let regexes = &mut *self.regexes;
        let (body, lo, hi) = regexes.as_loop(outer);
        if let Some(class) = regexes.as_class(body) {
            let letters = regexes.alphabet(inner);
            return Ok(regexes.classes.minus(letters, class).is_empty()
                && lo <= regexes.min_len(inner)
                && regexes.max_len(inner) <= hi);
        }
        match (regexes.node(outer).clone(), regexes.node(inner).clone()) {
            (_, Node::Union(members)) => self.all(members.iter().map(|&m| (outer, m))),
            (Node::Inter(members), _) => self.all(members.iter().map(|&m| (m, inner))),
            (_, Node::Inter(members)) => self.any(members.iter().map(|&m| (outer, m))),
            (Node::Union(members), _) => self.any(members.iter().map(|&m| (m, inner))),
            (Node::Not(a), Node::Not(b)) => self.includes(b, a),
            (Node::Concat(..) | Node::Word(_), _) => self.by_factors(outer, inner),
            (Node::Loop { .. }, shape) => {
                let (round, least, most) = regexes.as_loop(inner);
                if lo <= least && most <= hi && self.includes(body, round)? {
                    return Ok(true);
                }
                // Without an upper count, words of the loop in a row are a word of it.
                match shape {
                    _ if hi != UNBOUNDED => Ok(false),
                    Node::Loop { .. } if lo == 0 || least > 0 => self.includes(outer, round),
                    Node::Concat(head, tail) => {
                        self.all([(outer, head), (outer, tail)].into_iter())
                    }
                    _ => Ok(false),
                }
            }
            _ => Ok(false),
        }
    }

    fn by_factors(&mut self, outer: Re, inner: Re) -> Result<bool, Stop> {
        let ((head, tail), (first, rest)) = (self.first_factor(outer), self.first_factor(inner));
        let is_star = matches!(self.regexes.as_loop(head), (_, 0, UNBOUNDED));
        Ok((self.includes(head, first)?
            && (self.includes(tail, rest)? || (is_star && self.includes(outer, rest)?)))
            || (self.regexes.nullable(head) && self.includes(tail, inner)?))
    }

    /// As `uncons`, but a literal gives up one character at a time.
    fn first_factor(&mut self, re: Re) -> (Re, Re) {
        let regexes = &mut *self.regexes;
        let (head, tail) = regexes.uncons(re);
        let Node::Word(span) = *regexes.node(head) else { return (head, tail) };
        let rest = regexes.spelt(span.skip(1));
        (regexes.spelt(span.take(1)), regexes.concat(rest, tail))
    }
}
