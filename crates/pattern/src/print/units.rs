//! Between terms over UTF-16 code units, as JavaScript without `u` has them, and over characters.
//!
//! A class is *wide* if it takes every half, as `.` and `[^a]` do. A term is cut wherever no pair
//! can straddle the cut. Each piece is then read as its author meant it, with a wide class taking
//! a character, if that is proved the same. `.+` is; `.{2}`, which matches `😀`, needs an automaton.

use rustc_hash::FxHashMap;
use sigmastar_base::{Stop, deep};

use super::settle::{Rim, Rims};
use super::term::{Id, Kind, Terms};
use super::{Refusal, automaton, proof};
use crate::look;
use crate::set::{MAX_CHAR, Set};
use crate::syntax::{Node, Side};
use crate::utf16::{self, high_halves, low_halves};

/// The characters that take two units.
fn astral() -> Set {
    Set::range(0x10000, MAX_CHAR)
}

/// Whether `set` has some of those, but not all.
pub(super) fn splits_astral(set: &Set) -> bool {
    meets(set, &astral()) && !astral().is_subset(set)
}

/// The characters made of a first half in `high` and a second in `low`.
pub(crate) fn joined(high: &Set, low: &Set) -> Set {
    let low = low.intersection(&low_halves());
    let high = high.intersection(&high_halves());
    Set::new(high.chars().flat_map(|high| {
        let base = 0x10000 + ((high - 0xD800) << 10) - 0xDC00;
        low.ranges().iter().map(move |&(first, last)| (base + first, base + last))
    }))
}

fn meets(a: &Set, b: &Set) -> bool {
    a.overlaps(b).next().is_some()
}

/// The term over code units for one over characters.
pub(super) fn encode(terms: &mut Terms, id: Id) -> Result<Id, Stop> {
    terms.map(id, &mut |terms, id| {
        let Kind::Class(set) = terms.kind(id) else { return id };
        let mut choices = vec![terms.class(utf16::single_units(&set))];
        for (high, low) in utf16::pairs(&set) {
            let halves = [terms.class(high), terms.class(low)];
            choices.push(terms.seq(halves));
        }
        terms.alt(choices)
    })
}

/// Like [`encode`], but with wide classes where those are the same. No class of `id` may tell astral
/// characters apart.
pub(super) fn encode_plainly(
    terms: &mut Terms,
    id: Id,
    inside_pairs: &[Id],
    limit: usize,
) -> Result<Id, Refusal> {
    let widen = |terms: &mut Terms, id| match terms.as_class(id) {
        Some(set) if meets(set, &astral()) => {
            terms.class(utf16::single_units(set).union(&Set::surrogates()))
        }
        _ => id,
    };
    let everywhere = terms.map(id, &mut |terms, id| widen(terms, id))?;
    let in_loops = terms.map(id, &mut |terms, id| match terms.kind(id) {
        Kind::Repeat(body, count) if count.min <= 1 && count.max.is_none() => {
            let body = widen(terms, body);
            terms.repeat(body, count)
        }
        _ => id,
    })?;
    let in_loops = terms.map(in_loops, &mut |terms, id| match terms.as_class(id) {
        Some(set) if meets(set, &astral()) => {
            let classes = [utf16::single_units(set), high_halves(), low_halves()];
            let [single, high, low] = classes.map(|set| terms.class(set));
            let pair = terms.seq([high, low]);
            terms.alt([single, pair])
        }
        _ => id,
    })?;
    let exact = encode(terms, id)?;
    for guess in [everywhere, in_loops] {
        if guess == exact {
            break;
        }
        let mut decoder = Decoder::new(terms, inside_pairs, limit);
        decoder.guesses_only = true;
        let decoded = match decoder.decode(guess) {
            Err(Refusal::TooHard) => continue,
            other => other?,
        };
        if decoded == id || decoded == decoder.decode(exact)? {
            return Ok(guess);
        }
    }
    Ok(exact)
}

pub(super) struct Decoder<'t, 'a> {
    terms: &'t mut Terms<'a>,
    /// The anchors that may hold between two halves.
    inside_pairs: &'t [Id],
    limit: usize,
    guesses_only: bool,
    rims: Rims,
    known: FxHashMap<Id, Id>,
}

impl<'t, 'a> Decoder<'t, 'a> {
    pub fn new(terms: &'t mut Terms<'a>, inside_pairs: &'t [Id], limit: usize) -> Self {
        let (rims, known) = Default::default();
        Self { terms, inside_pairs, limit, guesses_only: false, rims, known }
    }

    /// The term over characters for `id`, which starts and ends between two of them.
    pub fn decode(&mut self, id: Id) -> Result<Id, Refusal> {
        if let Some(&known) = self.known.get(&id) {
            return Ok(known);
        }
        self.terms.charge()?;
        let pieces = match self.terms.kind(id) {
            _ if !meets(&self.terms.letters(id), &Set::surrogates()) => return Ok(id),
            Kind::Class(set) => return Ok(self.terms.class(utf16::single_units(&set))),
            Kind::Seq(parts) => Some(self.cut(&parts)?).filter(|pieces| pieces.len() > 1),
            Kind::Repeat(body, count) if count.max != Some(1) => {
                Some(vec![body]).filter(|_| self.cut(&[body, body]).is_ok_and(|cut| cut.len() == 2))
            }
            _ => Some(self.terms.children(id).to_vec()),
        };
        let decoded = match pieces {
            Some(pieces) => {
                let pieces = pieces.into_iter().map(|piece| deep(|| self.decode(piece)));
                let pieces = pieces.collect::<Result<_, _>>()?;
                self.terms.rebuild(id, pieces)
            }
            None => self.piece(id)?,
        };
        self.known.insert(id, decoded);
        Ok(decoded)
    }

    fn cut(&mut self, parts: &[Id]) -> Result<Vec<Id>, Stop> {
        let before = self.rims.along(self.terms, parts, Side::Behind, Rim::default())?;
        let after = self.rims.along(self.terms, parts, Side::Ahead, Rim::default())?;
        let separates =
            |id| matches!(self.terms.kind(id), Kind::Anchor(_)) && !self.inside_pairs.contains(&id);
        let cuts = (1..parts.len()).filter(|&i| {
            let halves =
                meets(&before[i].chars, &high_halves()) && meets(&after[i].chars, &low_halves());
            !halves || separates(parts[i - 1]) || separates(parts[i])
        });
        let ends: Vec<_> = [0].into_iter().chain(cuts).chain([parts.len()]).collect();
        Ok(ends.windows(2).map(|ends| self.terms.seq(parts[ends[0]..ends[1]].to_vec())).collect())
    }

    /// A term that cannot be cut.
    fn piece(&mut self, id: Id) -> Result<Id, Refusal> {
        let guess = self.as_meant(id)?;
        if self.is_decoding(id, guess)? {
            return Ok(guess);
        } else if self.guesses_only || self.terms.facts(id).anchored {
            return Err(Refusal::TooHard);
        }
        let expr = look::language(&self.terms.node(id)?, false, self.terms.budget)?;
        let exact = automaton::term(self.terms, &expr, true, self.limit)?;
        if self.is_decoding(id, exact)? { Ok(exact) } else { Err(Refusal::Unproved) }
    }

    /// `id` with a character for each wide class, and for each first half before a second.
    fn as_meant(&mut self, id: Id) -> Result<Id, Stop> {
        let paired = self.terms.map(id, &mut |terms, id| {
            let mut parts = Vec::new();
            for &part in terms.parts(id).iter() {
                let halves =
                    parts.last().and_then(|&last| terms.as_class(last)).zip(terms.as_class(part));
                match halves
                    .filter(|(a, b)| a.is_subset(&high_halves()) && b.is_subset(&low_halves()))
                {
                    Some((high, low)) => {
                        let both = terms.class(joined(high, low));
                        parts.splice(parts.len() - 1.., [both]);
                    }
                    None => parts.push(part),
                }
            }
            terms.seq(parts)
        })?;
        self.terms.map(paired, &mut |terms, id| match terms.kind(id) {
            Kind::Class(set) => {
                terms.class(set.minus(&Set::surrogates()).union(&joined(&set, &set)))
            }
            _ => id,
        })
    }

    fn is_decoding(&mut self, units: Id, characters: Id) -> Result<bool, Stop> {
        let encoded = encode(self.terms, characters)?;
        let pair = Node::concat([high_halves(), low_halves()].map(Node::Class));
        let text = Node::alt([Node::Class(utf16::single_units(&Set::all())), pair]).repeat(0, None);
        let rest = Node::concat([text.clone(), Node::text_edge(Side::Ahead)]);
        let left = Node::concat([text.clone(), rest.look(Side::Ahead, false)]);
        let pair = [self.terms.node(units)?, self.terms.node(encoded)?];
        proof::interchangeable(pair, &left, &text, self.terms.budget)
    }
}
