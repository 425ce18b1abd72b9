//! Unrolling: short strings as rows of characters, which the SAT core chooses.
//!
//! Choosing states at boundaries takes exponential time where many memberships share variables,
//! though their models are short. So a second search over the same facts gives each string a few
//! slots, and turns every literal that their characters violate into clauses. It assumes that the
//! strings fit, and doubles the slots of those that a refutation blames.
//!
//! Invariant: the clauses allow every model, also one with longer strings. So a refutation that
//! assumes nothing refutes the facts.

mod clauses;
mod demand;
mod letters;
mod run;
mod slots;

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sigmastar_base::{Stop, Text};

use super::{Effort, Procedure};
use crate::expr::{Exprs, Id};
use crate::lemma::Advice;
use crate::round::{Fact, Literal, Round};
use crate::rules::Schema;
use crate::search::{Features, Justification, Proposal, Search};
use crate::trace::trace;
use crate::tuning::{FIRST_SLOTS, MAX_SLOTS};
use crate::words::{natural, valuation};
use demand::{Demand, violated};
use letters::Letters;
use slots::Slots;

#[derive(Default)]
pub struct Unrolling {
    /// The slots of each string.
    widths: BTreeMap<Id, usize>,
    /// The literals that some words have violated.
    demands: Vec<(Id, Demand)>,
    /// It starts anew when the widths or the letters change.
    attempt: Option<Attempt>,
    abandoned: bool,
}

struct Attempt {
    search: Search,
    slots: Slots,
    /// How many of the demands are clauses.
    unrolled: usize,
}

impl Procedure for Unrolling {
    const SCHEMAS: &[Schema] = &[Schema::Unrolled];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        !self.abandoned && !round.literals.is_empty() && is_about_words(round)
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        while !self.abandoned && advice.model.is_none() {
            let mut attempt = match self.attempt.take() {
                Some(attempt) => attempt,
                None => self.start(exprs, round)?,
            };
            let next = self.step(exprs, &mut attempt, advice);
            trace(exprs, ("unrolling", &next, &self.widths, attempt.slots.size), &[]);
            match next {
                Ok(Next::Refuted) => {
                    advice.add(Schema::Unrolled, &round.component.facts[..], []);
                    self.abandoned = true;
                }
                Ok(Next::Abandon) => self.abandoned = true,
                Ok(Next::Restart) => {}
                going_on => {
                    self.attempt = Some(attempt);
                    going_on?;
                }
            }
        }
        Ok(())
    }
}

/// Slots say nothing of codes, values and replacements.
fn is_about_words(round: &Round) -> bool {
    round.opaque.is_empty() && round.literals.iter().all(|literal| strings(literal).is_some())
}

fn strings(literal: &Literal) -> Option<[Id; 2]> {
    match literal.fact {
        Fact::Equal(a, b) | Fact::Distinct(a, b) | Fact::Avoid(a, b) => Some([a, b]),
        Fact::Member(string, _) => Some([string, Id::EPSILON]),
        _ => None,
    }
}

#[derive(Debug)]
enum Next {
    GoOn,
    Restart,
    Refuted,
    Abandon,
}

impl Unrolling {
    fn start(&self, exprs: &mut Exprs, round: &Round) -> Result<Attempt, Stop> {
        let mut letters = Letters::new(&exprs.regexes.classes);
        for (_, demand) in &self.demands {
            demand.refine(exprs, &mut letters)?;
        }
        let search = Search::new(exprs, round.component.clone(), Vec::new(), Features::default());
        Ok(Attempt { search, slots: Slots::new(exprs, letters), unrolled: 0 })
    }

    /// One round of the second search.
    fn step(
        &mut self,
        exprs: &mut Exprs,
        attempt: &mut Attempt,
        advice: &mut Advice,
    ) -> Result<Next, Stop> {
        let Attempt { search, slots, unrolled } = attempt;
        let mut fitting = Vec::new();
        for (&string, &width) in &self.widths {
            fitting.push(slots.add(exprs, search.encoder(), string, width)?);
        }
        while let Some((prop, demand)) = self.demands.get(*unrolled) {
            if !slots.unroll(exprs, search.encoder(), *prop, demand)? {
                return Ok(Next::Abandon);
            }
            *unrolled += 1;
        }
        search.assume(fitting);
        let blamed = match search.propose(exprs, &mut Advice::default())? {
            Proposal::Assignment(proposal) => {
                return self.answer(exprs, attempt, *proposal, advice);
            }
            Proposal::Refuted(blamed) => blamed,
        };
        search.assume(Vec::new());
        if let Proposal::Refuted(_) = search.propose(exprs, &mut Advice::default())? {
            return Ok(Next::Refuted);
        }
        let widths = self.widths.values_mut().enumerate();
        widths.filter(|(at, _)| blamed.contains(at)).for_each(|(_, width)| *width *= 2);
        let too_wide = self.widths.values().any(|&width| width > MAX_SLOTS);
        Ok(if too_wide { Next::Abandon } else { Next::Restart })
    }

    /// Takes the words in the slots for a model, or demands the literals that they violate.
    fn answer(
        &mut self,
        exprs: &mut Exprs,
        Attempt { search, slots, .. }: &mut Attempt,
        proposal: Justification,
        advice: &mut Advice,
    ) -> Result<Next, Stop> {
        if !proposal.unexpanded.is_empty() {
            return search.expand(exprs, proposal.unexpanded).map(|()| Next::GoOn);
        }
        let (round, known) = (&search.round(&proposal), self.widths.len());
        if proposal.vast || !is_about_words(round) {
            return Ok(Next::Abandon);
        }
        let width = FIRST_SLOTS[usize::from(round.has(|fact| matches!(fact, Fact::Equal(..))))];
        for string in round.literals.iter().filter_map(strings).flatten() {
            for part in exprs.parts(string).into_iter().filter(|&p| exprs.as_word(p).is_none()) {
                self.widths.entry(part).or_insert(width);
            }
        }
        if self.widths.len() > known {
            return Ok(Next::GoOn);
        }
        let words = slots.words(search.sat());
        let (mut demands, mut all_hold) = (Vec::new(), true);
        for literal in round.literals {
            if let Some(own) = violated(exprs, &literal.fact, &words)? {
                all_hold = false;
                demands.extend(own.into_iter().map(|demand| (literal.prop, demand)));
            }
        }
        if all_hold {
            let texts = texts(exprs, round, words);
            advice.model = Some(valuation(exprs, round, texts));
            return Ok(Next::GoOn);
        }
        let mut letters = slots.letters.clone();
        demands.iter().try_for_each(|(_, demand)| demand.refine(exprs, &mut letters))?;
        let next = match letters.0.len() > slots.letters.0.len() {
            _ if demands.is_empty() => Next::Abandon,
            true => Next::Restart,
            false => Next::GoOn,
        };
        self.demands.append(&mut demands);
        Ok(next)
    }
}

type Words = FxHashMap<Id, Vec<u32>>;

/// `words`, and any word of the proposed length for a string that no literal speaks of.
fn texts(exprs: &mut Exprs, round: &Round, words: Words) -> FxHashMap<Id, Text> {
    let mut texts = FxHashMap::from_iter(words.into_iter().map(|(id, word)| (id, word.into())));
    for &string in round.pinned {
        texts.entry(string).or_insert_with(|| {
            let mut text = Text::new();
            text.push_power(&['a'.into()], natural(&round.value(&exprs.len(string))));
            text
        });
    }
    texts
}
