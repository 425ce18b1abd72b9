//! Who runs when. All of it is decided here and in `consult`, with the constants of `tuning`.
//!
//! The components of a query take turns, and so do the forms of one component: as one regex, and
//! as a search. In each round of a search, [`Procedures::consult`] answers the proposal.
//!
//! Invariant: turns grow, so work that never ends cannot hide an answer that other work has. No
//! lemma depends on the order.

mod consult;
mod turn;

use sigmastar_base::Stop;
use sigmastar_regex::Re;

use crate::component::Component;
use crate::expr::{Exprs, Id};
use crate::lemma::Advice;
use crate::procedures::{characters, regular};
use crate::search::{Proposal, Search};
use crate::statistics::Statistics;
use crate::tuning::*;
use crate::valuation::Valuation;
use consult::Procedures;
use turn::Turn;

pub const VAST: &str = "sharing makes a string longer than 2^28 characters and variables";

pub enum Verdict {
    Sat(Valuation),
    /// With the positions of the assumptions that the refutation uses.
    Unsat(Vec<usize>),
    Incomplete(&'static str),
}

/// Decides the conjunction of `components`.
pub fn decide(
    exprs: &mut Exprs,
    components: &[Component],
    statistics: &mut Statistics,
) -> Result<Verdict, Stop> {
    let new =
        |component| Task { component, language: None, has_table: false, searches: Vec::new() };
    let mut open: Vec<Task> = components.iter().map(new).collect();
    let (mut valuation, mut steps, mut incomplete) = (Valuation::default(), FIRST_TURN, None);
    while !open.is_empty() {
        let alone = open.len() == 1;
        for mut task in std::mem::take(&mut open) {
            match task.turn(exprs, steps, alone, statistics)? {
                Some(Verdict::Sat(part)) => valuation.assigned.extend(part.assigned),
                Some(Verdict::Incomplete(why)) => incomplete = Some(why),
                Some(refuted) => return Ok(refuted),
                None => open.push(task),
            }
        }
        steps = steps.saturating_mul(4);
    }
    Ok(incomplete.map_or(Verdict::Sat(valuation), Verdict::Incomplete))
}

/// A component in its forms.
struct Task<'c> {
    component: &'c Component,
    /// As one regex: unknown until tried, `Some(None)` if it is not one.
    language: Option<Option<Re>>,
    /// Whether its form with codes for characters is still to be made.
    has_table: bool,
    /// With codes, with some facts merged into memberships, where it has such forms, and as it is.
    searches: Vec<Refinement>,
}

impl Task<'_> {
    fn turn(
        &mut self,
        exprs: &mut Exprs,
        steps: u64,
        alone: bool,
        statistics: &mut Statistics,
    ) -> Result<Option<Verdict>, Stop> {
        let budget = exprs.budget;
        if let Some(verdict) = budget.turn(steps, || self.as_regex(exprs))?.flatten() {
            statistics.regular_components += 1;
            return Ok(Some(verdict));
        }
        if self.searches.is_empty() {
            statistics.searched_components += 1;
            // Where the whole is a regex, the search is to try another way.
            let merged = match self.language {
                Some(None) => regular::merge_unary(exprs, self.component)?,
                _ => None,
            };
            let forms = merged.into_iter().chain([self.component.clone()]);
            self.searches = forms.map(|form| Refinement::new(exprs, form, Vec::new())).collect();
            self.has_table = characters::has_table(exprs, self.component);
        }
        if self.has_table
            && let Some(form) = budget.turn(steps.saturating_mul(CONVERSION_TURNS), || {
                characters::as_codes(exprs, self.component)
            })?
        {
            self.has_table = false;
            self.searches.insert(0, Refinement::new(exprs, form, Vec::new()));
        }
        let has_one_form =
            self.language == Some(None) && self.searches.len() == 1 && !self.has_table;
        let alone = alone && has_one_form;
        let steps = if alone { u64::MAX } else { steps };
        for search in &mut self.searches {
            if let Some(verdict) = budget.turn(steps, || search.run(exprs, statistics))? {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    fn as_regex(&mut self, exprs: &mut Exprs) -> Result<Option<Verdict>, Stop> {
        let var = self.component.only_string(exprs).filter(|_| !exprs.eager);
        if self.language.is_none() {
            let language = var.map(|var| regular::regularise(exprs, var, &self.component.facts));
            self.language = Some(language.transpose()?.flatten());
        }
        let (Some(var), Some(Some(language))) = (var, self.language) else { return Ok(None) };
        let model = regular::model(exprs, var, language)?;
        Ok(Some(model.map_or(Verdict::Unsat(Vec::new()), Verdict::Sat)))
    }
}

/// A search and the procedures that answer it. It can be cut at any step, and run again.
pub struct Refinement {
    search: Search,
    procedures: Procedures,
    advice: Advice,
}

impl Refinement {
    /// `assumptions` are those facts of `component` that are only assumed.
    pub fn new(exprs: &mut Exprs, component: Component, assumptions: Vec<Id>) -> Self {
        let procedures = Procedures::new(exprs, &component);
        let search = Search::new(exprs, component, assumptions, procedures.features);
        Refinement { search, procedures, advice: Advice::default() }
    }

    /// Adds `facts`, and formulas that a model is to satisfy where it can. What was learnt stays.
    pub fn extend(
        &mut self,
        exprs: &mut Exprs,
        facts: Vec<Id>,
        preferred: Vec<Id>,
    ) -> Result<(), Stop> {
        let component = self.search.extend(exprs, facts, preferred)?;
        (self.procedures, self.advice) = (Procedures::new(exprs, component), Advice::default());
        self.search.features = self.procedures.features;
        Ok(())
    }

    pub fn run(&mut self, exprs: &mut Exprs, statistics: &mut Statistics) -> Result<Verdict, Stop> {
        let verdict = self.rounds(exprs);
        self.search.report(statistics);
        verdict
    }

    fn rounds(&mut self, exprs: &mut Exprs) -> Result<Verdict, Stop> {
        let Refinement { search, procedures, advice } = self;
        loop {
            // A model that a cut has kept from being checked is none.
            advice.model = None;
            let proposal = match search.propose(exprs, advice)? {
                Proposal::Refuted(core) => return Ok(Verdict::Unsat(core)),
                Proposal::Assignment(proposal) => proposal,
            };
            let mut turn = Turn { exprs, round: &search.round(&proposal), search, advice };
            if procedures.before_expansion(&mut turn)? {
                continue;
            }
            if !proposal.unexpanded.is_empty() {
                search.expand(exprs, proposal.unexpanded)?;
                continue;
            }
            if proposal.vast {
                return Ok(Verdict::Incomplete(VAST));
            }
            procedures.consult(&mut turn).or_else(|stop| procedures.after_stop(&mut turn, stop))?;
            if let Some(model) = advice.model.take() {
                return Ok(Verdict::Sat(model));
            }
            if advice.hint.is_none() && advice.lemmas.is_empty() {
                return Ok(Verdict::Incomplete(match proposal.opaque.is_empty() {
                    true => "the string theory has no new lemma",
                    false => "a regular language that is not defined",
                }));
            }
        }
    }
}
