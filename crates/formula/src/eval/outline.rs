//! States apart from their counters, and unions of states that differ only in those.
//!
//! A counter is a large loop that derivatives have entered. It never stands inside another loop, so
//! outside complements a state is monotone in each counter's counts, and distributes over their union.
//!
//! Invariant: filling a state's outline with its counts gives a state with the same words.

use sigmastar_base::{Stop, deep};
use smallvec::SmallVec;

use super::counts::Counts;
use super::language::{Languages, Re, Shape};

/// States with several counters are compared with at most so many others.
const MAX_COMPARED: usize = 64;

/// A state, taken apart.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outline {
    /// The state with a blank in each counter. It is no regex.
    pub form: Re,
    pub counts: SmallVec<[Counts; 1]>,
    /// Whether a counter stands in a complement.
    negated: bool,
}

impl Languages<'_> {
    pub(super) fn outline(&mut self, re: Re) -> Result<Outline, Stop> {
        let mut whole = Outline { form: re, counts: SmallVec::new(), negated: false };
        if !self.facts(re).has_counter {
            return Ok(whole);
        }
        let shape = self.shape(re).clone();
        let mut parts = SmallVec::<[Outline; 2]>::new();
        for &part in &shape.operands() {
            parts.push(deep(|| self.outline(part))?);
        }
        if matches!(shape, Shape::Or(_) | Shape::And(_)) {
            parts.sort_unstable();
        }
        let forms = || parts.iter().map(|part| part.form).collect();
        let form = match shape {
            Shape::Counter(body, counts) => {
                whole.counts.push((*counts).clone());
                Shape::Blank(body)
            }
            Shape::Cat(..) => Shape::Cat(parts[0].form, parts[1].form),
            Shape::Or(_) => Shape::Or(forms()),
            Shape::And(_) => Shape::And(forms()),
            Shape::Not(_) => Shape::Not(parts[0].form),
            _ => unreachable!("{shape:?} holds no counter"),
        };
        whole.negated = matches!(form, Shape::Not(_)) || parts.iter().any(|part| part.negated);
        whole.counts.extend(parts.into_iter().flat_map(|part| part.counts));
        whole.form = self.intern(form);
        self.budget.spend(4 + 2 * whole.counts.len())?;
        Ok(whole)
    }

    /// The state of this `form`, with the next of `counts` in each blank.
    pub(super) fn fill(
        &mut self,
        form: Re,
        counts: &mut dyn Iterator<Item = Counts>,
    ) -> Result<Re, Stop> {
        if !self.facts(form).has_counter {
            return Ok(form);
        }
        self.budget.spend(4)?;
        let shape = self.shape(form).clone();
        let mut parts = shape.operands();
        for part in &mut parts {
            *part = deep(|| self.fill(*part, counts))?;
        }
        Ok(match shape {
            Shape::Blank(body) => self.counter(body, counts.next().expect("counts for each blank")),
            Shape::Cat(..) => self.cat(parts[0], parts[1]),
            Shape::Or(_) => self.or(&parts),
            Shape::And(_) => self.and(&parts),
            Shape::Not(_) => self.not(parts[0]),
            _ => unreachable!("{shape:?} holds no blank"),
        })
    }

    /// Fewer states with the same union. This keeps a state small where a word can be cut into
    /// the rounds of a loop in many ways.
    pub(super) fn merge_counters(&mut self, members: &[Re]) -> Result<Vec<Re>, Stop> {
        let outlines = members.iter().map(|&member| self.outline(member));
        let outlines = outlines.collect::<Result<_, _>>()?;
        self.merged(outlines)
    }

    /// The members of the union `state` with their counts in progressions of the present stride.
    pub(super) fn in_strands(&mut self, state: Re) -> Result<Vec<Re>, Stop> {
        let mut outlines = Vec::new();
        for member in self.alternatives(state) {
            let outline = self.outline(member)?;
            // The last counter is the outermost, whose counts spread furthest.
            let Some(last) = outline.counts.last().filter(|_| !outline.negated) else {
                outlines.push(outline);
                continue;
            };
            for strand in last.strands(self.stride) {
                self.budget.spend(4 * outline.counts.len())?;
                let mut copy = outline.clone();
                copy.counts[outline.counts.len() - 1] = strand;
                outlines.push(copy);
            }
        }
        self.merged(outlines)
    }

    fn merged(&mut self, mut outlines: Vec<Outline>) -> Result<Vec<Re>, Stop> {
        outlines.sort_unstable_by_key(|outline| outline.form);
        let mut members = Vec::new();
        for group in outlines.chunk_by(|a, b| a.form == b.form) {
            let mut group = group.to_vec();
            let counters = if group[0].negated { 0 } else { group[0].counts.len() };
            for index in (0..counters).rev() {
                self.budget.spend(4 * counters * group.len())?;
                self.join_at(index, &mut group);
            }
            if counters > 1 {
                group = self.uncovered(group)?;
            }
            for outline in group {
                members.push(self.fill(outline.form, &mut outline.counts.into_iter())?);
            }
        }
        Ok(members)
    }

    /// Joins the outlines that differ only in the counter at `index`.
    fn join_at(&mut self, index: usize, group: &mut Vec<Outline>) {
        fn others(outline: &Outline, index: usize) -> [&[Counts]; 2] {
            [&outline.counts[..index], &outline.counts[index + 1..]]
        }
        let stride = if index + 1 == group[0].counts.len() { self.stride } else { 1 };
        let residue = |outline: &Outline| &outline.counts[index].lo.base % stride;
        group.sort_unstable_by(|a, b| {
            let by_others = others(a, index).cmp(&others(b, index));
            by_others.then_with(|| residue(a).cmp(&residue(b))).then_with(|| a.cmp(b))
        });
        group.dedup_by(|next, kept| {
            others(next, index) == others(kept, index)
                && kept.counts[index]
                    .joined(&next.counts[index], stride, &mut self.assumed)
                    .map(|joined| kept.counts[index] = joined)
                    .is_some()
        });
    }

    /// Without the outlines whose counts another has too, in every counter.
    fn uncovered(&mut self, group: Vec<Outline>) -> Result<Vec<Outline>, Stop> {
        if group.len() > MAX_COMPARED {
            return Ok(group);
        }
        let mut kept: Vec<Outline> = Vec::new();
        for next in group {
            self.budget.spend(2 * kept.len() * next.counts.len())?;
            let mut covers = |a: &Outline, b: &Outline| {
                let mut pairs = a.counts.iter().zip(&b.counts);
                pairs.all(|(a, b)| a.covers(b, &mut self.assumed))
            };
            if !kept.iter().any(|other| covers(other, &next)) {
                kept.retain(|other| !covers(&next, other));
                kept.push(next);
            }
        }
        Ok(kept)
    }
}
