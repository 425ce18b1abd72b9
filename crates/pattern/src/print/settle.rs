//! Decides the assertions that the characters next to them decide, as in `x(?<![0-9])`.
//!
//! Invariant: a [`Rim`] holds every character that can stand at its place, so a set inclusion
//! proves each step.

use rustc_hash::FxHashMap;
use sigmastar_base::{Stop, deep};

use super::term::{Id, Kind, Terms};
use crate::set::Set;
use crate::syntax::Side;

const SIDES: [Side; 2] = [Side::Ahead, Side::Behind];

/// What one meets first on entering a term in some direction.
#[derive(Clone, Default)]
pub(super) struct Rim {
    pub chars: Set,
    /// The end of the text.
    edge: bool,
    /// Nothing: one comes out at the other side.
    open: bool,
}

impl Rim {
    fn open() -> Self {
        Self { open: true, ..Self::default() }
    }

    fn or(&self, other: &Rim) -> Rim {
        let chars = match other.chars.is_subset(&self.chars) {
            true => self.chars.clone(),
            false => self.chars.union(&other.chars),
        };
        Rim { chars, edge: self.edge || other.edge, open: self.open || other.open }
    }

    fn then(&self, next: &Rim) -> Rim {
        if self.open { Rim { open: next.open, ..self.or(next) } } else { self.clone() }
    }
}

#[derive(Default)]
pub(super) struct Rims([FxHashMap<Id, Rim>; 2]);

impl Rims {
    /// The first characters of `id` for `Ahead`, and the last for `Behind`.
    pub fn of(&mut self, terms: &mut Terms, id: Id, side: Side) -> Result<Rim, Stop> {
        terms.fold(id, &mut self.0[side as usize], &mut |terms, id, mut rims| {
            terms.owe(rims.iter().map(|rim| rim.chars.ranges().len() / 4).sum());
            match terms.kind(id) {
                Kind::Class(chars) => Rim { chars, ..Rim::default() },
                Kind::Seq(_) => {
                    if side == Side::Behind {
                        rims.reverse();
                    }
                    rims.iter().fold(Rim::open(), |all, rim| all.then(rim))
                }
                Kind::Alt(_) => rims.iter().fold(Rim::default(), |all, rim| all.or(rim)),
                Kind::Repeat(_, count) if count.min == 0 => rims[0].or(&Rim::open()),
                Kind::Repeat(..) => rims.remove(0),
                _ if id == Id::edge(side) => Rim { edge: true, ..Rim::default() },
                _ => Rim::open(),
            }
        })
    }

    /// For each of the places before, between and after `parts`, what one meets there on `side`.
    pub fn along(
        &mut self,
        terms: &mut Terms,
        parts: &[Id],
        side: Side,
        beyond: Rim,
    ) -> Result<Vec<Rim>, Stop> {
        let mut rims = vec![beyond];
        for i in 0..parts.len() {
            let part = parts[if side == Side::Ahead { parts.len() - 1 - i } else { i }];
            rims.push(self.of(terms, part, side)?.then(&rims[i]));
        }
        if side == Side::Ahead {
            rims.reverse();
        }
        Ok(rims)
    }
}

/// `whole`, which matches all of a text, without the assertions that are plainly true or false.
/// With `anchors`, a foreign `^` or `$` may become one of those.
pub(super) fn settle(terms: &mut Terms, whole: Id, anchors: bool) -> Result<Id, Stop> {
    let edge = Rim { edge: true, ..Rim::default() };
    Settler { terms, rims: Rims::default(), anchors }.settle(whole, [&edge, &edge])
}

/// Whether every match of `id` has the anchor of `side` at that end.
pub(super) fn is_pinned(terms: &Terms, id: Id, side: Side) -> bool {
    let pinned = |&id: &Id| deep(|| is_pinned(terms, id, side));
    match terms.kind(id) {
        Kind::Seq(parts) if side == Side::Ahead => parts.last().is_some_and(pinned),
        Kind::Seq(parts) => parts.first().is_some_and(pinned),
        Kind::Alt(choices) => choices.iter().all(pinned),
        _ => id == Id::edge(side),
    }
}

struct Settler<'t, 'a> {
    terms: &'t mut Terms<'a>,
    rims: Rims,
    anchors: bool,
}

impl Settler<'_, '_> {
    fn settle(&mut self, id: Id, around: [&Rim; 2]) -> Result<Id, Stop> {
        let facts = self.terms.facts(id);
        if !facts.has_look() && !facts.anchored {
            return Ok(id);
        }
        self.terms.charge()?;
        deep(|| match self.terms.kind(id) {
            Kind::Seq(parts) => self.sequence(&parts, around),
            Kind::Alt(choices) => {
                let choices = choices.iter().map(|&choice| self.settle(choice, around));
                let mut choices: Vec<_> = choices.collect::<Result<_, _>>()?;
                choices.dedup();
                Ok(self.terms.alt(choices))
            }
            Kind::Repeat(body, count) => {
                let mut around = around.map(Rim::clone);
                for side in SIDES.into_iter().filter(|_| count.max != Some(1)) {
                    let again = self.rims.of(self.terms, body, side)?;
                    around[side as usize] = again.or(&around[side as usize]);
                }
                let body = self.settle(body, around.each_ref())?;
                Ok(self.terms.repeat(body, count))
            }
            Kind::Look(side, negated, body) => {
                Ok(self.look(side, negated, body, around[side as usize])?.unwrap_or(id))
            }
            _ => {
                let fails = |side: Side| id == Id::edge(side) && !around[side as usize].edge;
                Ok(if SIDES.into_iter().any(fails) { Id::NEVER } else { id })
            }
        })
    }

    fn sequence(&mut self, parts: &[Id], around: [&Rim; 2]) -> Result<Id, Stop> {
        // Beyond the end of the text, what may be empty is.
        let is_idle = |i: usize| {
            let pins =
                |j: usize, side| parts.get(j).is_some_and(|&p| is_pinned(self.terms, p, side));
            self.terms.facts(parts[i]).nullable
                && (pins(i + 1, Side::Behind) || pins(i.wrapping_sub(1), Side::Ahead))
        };
        let mut parts: Vec<_> =
            (0..parts.len()).filter(|&i| !is_idle(i)).map(|i| parts[i]).collect();
        let [ahead, behind] = SIDES
            .map(|side| self.rims.along(self.terms, &parts, side, around[side as usize].clone()));
        let (ahead, behind) = (ahead?, behind?);
        for (i, part) in parts.iter_mut().enumerate() {
            *part = self.settle(*part, [&ahead[i + 1], &behind[i]])?;
        }
        Ok(self.terms.seq(parts))
    }

    fn look(
        &mut self,
        side: Side,
        negated: bool,
        body: Id,
        next: &Rim,
    ) -> Result<Option<Id>, Stop> {
        let verdict = |holds: bool| Some(if holds != negated { Id::EMPTY } else { Id::NEVER });
        if self.anchors
            && let Some(breaks) = self.line_breaks(negated, body)
            && next.chars.overlaps(&breaks).next().is_none()
        {
            return Ok(Some(if next.edge { Id::edge(side) } else { Id::NEVER }));
        }
        let first = self.rims.of(self.terms, body, side)?;
        let covers = |set: &Set| !next.edge && next.chars.is_subset(set);
        Ok(if self.terms.facts(body).nullable || self.terms.as_class(body).is_some_and(covers) {
            verdict(true)
        } else if first.open || first.edge && next.edge {
            None
        } else {
            verdict(false).filter(|_| first.chars.overlaps(&next.chars).next().is_none())
        })
    }

    /// For another dialect's `^` or `$`, the characters beside which it holds too. Where there can
    /// be none, it becomes the target's anchor, and does not vanish.
    fn line_breaks(&mut self, negated: bool, body: Id) -> Option<Set> {
        let breaks = Set::of_pairs("\n\n\r\r\u{2028}\u{2029}");
        match self.terms.parts(body)[..] {
            [newline, Id::END] if !negated && self.terms.facts(newline).nullable => {
                let letters = self.terms.letters(newline);
                (letters == Set::one('\n')).then_some(letters)
            }
            [others] if negated => {
                let rest = self.terms.as_class(others)?.complement();
                let plain = Set::range(0, 0xD7FF).minus(&breaks);
                rest.intersection(&plain).is_empty().then_some(rest)
            }
            _ => None,
        }
    }
}
