//! Which procedures answer a round, in which order, and with how many steps.
//!
//! Invariant: a procedure that may not end gets a share of what the others have spent.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};
use sigmastar_base::Stop;

use super::turn::{Outcome, Turn};
use crate::component::Component;
use crate::expr::{Exprs, Fun, Id};
use crate::procedures::{self as p, Effort, Procedure};
use crate::rules::Schema;
use crate::search::Features;
use crate::tuning::*;
use crate::words::Shape;

/// The procedures that have a state, and what earlier rounds have tried.
#[derive(Default)]
pub struct Procedures {
    pub features: Features,
    inclusion: p::Inclusion,
    nielsen: p::Nielsen,
    numerals: p::Numerals,
    order: p::Order,
    parikh: p::Parikh,
    products: p::Products,
    shorter: p::Shorter,
    transduction: p::Transduction,
    unrolling: p::Unrolling,
    /// For each set of literals, by its hash, the rounds in which it failed.
    failures: FxHashMap<u64, u64>,
    nielsen_steps: u64,
    /// How often `sorting` has run.
    sortings: u32,
    /// The steps that `transduction` took in vain, and in all.
    transduction_steps: [u64; 2],
    /// Whether alignment has picked words that a replacement does not join.
    preimages_fail: bool,
    /// The steps that cuts have added to the runs of `numerals`, and the step at which it may run again.
    numeral_cuts: (u64, u64),
    unrolling_steps: u64,
    unrolling_share: u64,
    /// The rounds that were given up as too slow, and as too large.
    stalls: u32,
    oversized: u32,
}

impl Procedures {
    pub fn new(exprs: &Exprs, component: &Component) -> Self {
        let features = Features {
            positions: component.uses(exprs, Fun::is_positional),
            bounds: component.uses(exprs, Fun::needs_bounds)
                || component.members.iter().any(|&id| match exprs.app(id) {
                    Some((Fun::Div, args)) => !exprs.is_constant(args[1]),
                    app => app.is_some_and(|app| app.0 == Fun::Product),
                }),
        };
        let is_regular = !features.positions && component.uses(exprs, |fun| fun == Fun::Member);
        let unrolling_share = UNROLLING_SHARES[usize::from(!is_regular)];
        Procedures { features, unrolling_share, ..Procedures::default() }
    }

    /// Congruence and order come before anything is expanded. Returns whether they end the round.
    pub fn before_expansion(&mut self, turn: &mut Turn) -> Result<bool, Stop> {
        let number = turn.round.number;
        let thorough = turn.exprs.eager || (number >= FEW_FAILURES && number.is_power_of_two());
        let steps = if thorough { ATTEMPT_STEPS.saturating_mul(number) } else { u64::MAX };
        Ok(turn.advises(&mut self.order, Effort::UNLIMITED)?
            || turn.advises(&mut p::Congruence, Effort { steps, thorough })?)
    }

    /// Cheap refutations first, then alignment under the proposed lengths, which builds the model.
    /// The way in which it fails says who else can help.
    pub fn consult(&mut self, turn: &mut Turn) -> Result<(), Stop> {
        let (number, positions) = (turn.round.number, self.features.positions);
        if turn.exprs.eager && number <= EAGER_ROUNDS {
            self.ignore_lengths(turn, MANY_FAILURES)?;
            self.numerals(turn)?;
            turn.run(&mut p::Positions, Effort::steps(POSITION_STEPS))?;
            turn.run(&mut self.unrolling, Effort::steps(ATTEMPT_STEPS))?;
            self.sort(turn)?;
            turn.run(&mut self.transduction, Effort::steps(16 * ATTEMPT_STEPS))?;
            self.generalise(turn)?;
            turn.advice.model = None;
            // An empty hint asks for another round, with or without lemmas.
            turn.advice.hint = Some(Id::TRUE);
            return Ok(());
        }
        if self.numerals.is_busy() && self.numerals(turn)? {
            return Ok(());
        }
        if turn.advises(&mut self.products, Effort::steps(PRODUCT_STEPS))?
            || (number >> self.sortings >= SORTING_ROUND && self.sort(turn)?)
            || self.transduce(turn)?
            || (number > 1 && self.generalise(turn)?)
            || self.unroll(turn, self.unrolling_share)?
            || turn.advises(&mut self.shorter, Effort::UNLIMITED)?
            || turn.advises(&mut p::Superstring, Effort::UNLIMITED)?
        {
            return Ok(());
        }
        if positions && turn.advises(&mut p::Positions, Effort::steps(POSITION_STEPS))? {
            return self.after_failure(turn);
        }
        if !self.align(turn)? {
            return Ok(());
        }
        if turn.advice.model.is_some() {
            turn.run(&mut p::Instantiation, Effort::UNLIMITED)?;
            if turn.advice.model.is_none() {
                turn.run(&mut self.products, Effort { steps: FACTORING_STEPS, thorough: true })?;
            }
            return Ok(());
        }
        self.preimages_fail |= turn.has_lemma(Schema::ReplaceInstance);
        // After a clash that no lengths avoid, these literals do not come back.
        let digits = turn.has_lemma(Schema::Digits);
        let aligned = digits || turn.has_lemma(Schema::Alignment);
        if turn.has_lemma(Schema::Regular) || !(aligned || turn.has_lemma(Schema::Lengths)) {
            return Ok(());
        }
        if aligned && !positions {
            let steps = POSITION_STEPS.min(number.saturating_mul(POSITION_STEPS_PER_ROUND));
            turn.run(&mut p::Positions, Effort::steps(steps))?;
        }
        if digits {
            self.numerals(turn)?;
        }
        if turn.advice.model.is_some() { Ok(()) } else { self.after_failure(turn) }
    }

    /// Runs sorting, with and without the proposed lengths in turn, and solves the facts under the
    /// words that it guesses. Returns whether it ends the round.
    fn sort(&mut self, turn: &mut Turn) -> Result<bool, Stop> {
        let steps = SORTING_STEPS.saturating_mul(turn.round.number);
        self.sortings += 1;
        let effort = Effort { steps, thorough: self.sortings.is_multiple_of(2) };
        turn.advice.guess.clear();
        Ok(turn.advises(&mut p::Sorting, effort)? || turn.follow_guess(steps)?)
    }

    /// The lemmas about unknown needles, patterns and regexes, each of which stands for all instances.
    /// Returns whether there is a new one.
    fn generalise(&mut self, turn: &mut Turn) -> Result<bool, Stop> {
        let effort =
            Effort::steps(ATTEMPT_STEPS.saturating_mul(turn.round.number.min(MANY_FAILURES)));
        Ok(turn.advises(&mut p::Occurrences, effort)?
            || turn.advises(&mut self.inclusion, effort)?
            || turn.advises(&mut p::Provenance, effort)?)
    }

    /// Runs alignment. Returns false if it stalls, and another procedure ends the round instead.
    fn align(&mut self, turn: &mut Turn) -> Result<bool, Stop> {
        let mut may_move = self.stalls < MAX_STALLS && !turn.round.pinned.is_empty();
        loop {
            let may_stall = may_move
                || self.unrolling.applies(turn.exprs, turn.round)
                || self.transduction.applies(turn.exprs, turn.round);
            let steps = FIRST_STALL.saturating_mul(4u64.saturating_pow(self.stalls));
            let effort = if may_stall { Effort::steps(steps) } else { Effort::UNLIMITED };
            if turn.run(&mut p::Alignment, effort)? != Outcome::Cut {
                return Ok(true);
            }
            self.stalls += 1;
            if self.transduce(turn)? || self.numerals(turn)? || self.unroll(turn, 1)? {
                return Ok(false);
            }
            if std::mem::take(&mut may_move) {
                self.after_failure(turn)?;
                if turn.advice.hint.is_some()
                    || turn.has_lemma(Schema::Regular)
                    || turn.advises(&mut p::Longer, Effort::UNLIMITED)?
                {
                    return Ok(false);
                }
            }
        }
    }

    /// Lets unrolling catch up to one step in `share` of the others'. Returns whether it has decided.
    fn unroll(&mut self, turn: &mut Turn, share: u64) -> Result<bool, Stop> {
        let (budget, start) = (turn.exprs.budget, turn.exprs.budget.spent());
        let others = start - self.unrolling_steps;
        let steps = (others / share).saturating_sub(self.unrolling_steps);
        if others < UNROLLING_AFTER || steps < self.unrolling_steps / 2 {
            return Ok(false);
        }
        let refuted = turn.advises(&mut self.unrolling, Effort::steps(steps));
        self.unrolling_steps += budget.spent() - start;
        Ok(refuted? || turn.advice.model.is_some())
    }

    /// Lets transduction catch up to its share. Only what it takes in vain counts against it, so it
    /// goes first for as long as it decides. Returns whether it has.
    fn transduce(&mut self, turn: &mut Turn) -> Result<bool, Stop> {
        let (budget, [vain, own]) = (turn.exprs.budget, self.transduction_steps);
        let start = budget.spent();
        let earned = match self.preimages_fail {
            true => (start - vain).saturating_mul(TRANSDUCTION_SHARE),
            false => (start - own) / TRANSDUCTION_SHARE,
        };
        let steps = earned.saturating_sub(if self.preimages_fail { vain } else { own });
        if start - own < TRANSDUCTION_AFTER || steps < vain {
            return Ok(false);
        }
        turn.advice.guess.clear();
        let outcome = turn.advises(&mut self.transduction, Effort::steps(steps));
        let outcome = outcome.and_then(|refuted| Ok(turn.follow_guess(steps)? || refuted));
        let (taken, decided) = (budget.spent() - start, outcome == Ok(true));
        self.transduction_steps = [if decided { vain } else { vain + taken }, own + taken];
        outcome
    }

    /// A proposal that is too large to write out is a reason to try another.
    pub fn after_stop(&mut self, turn: &mut Turn, stop: Stop) -> Result<(), Stop> {
        if stop != Stop::Memory || self.oversized == MAX_OVERSIZED {
            return Err(stop);
        }
        // This fails again if the memory really is full.
        turn.exprs.budget.spend(0)?;
        (self.oversized, turn.advice.model, turn.advice.endless) = (self.oversized + 1, None, true);
        if turn.advises(&mut self.shorter, Effort::THOROUGH)? { Ok(()) } else { Err(stop) }
    }

    /// A run that was cut is followed by a longer one, on the literals of its hint or else once all
    /// else has had its share. Returns whether it ends the round.
    fn numerals(&mut self, turn: &mut Turn) -> Result<bool, Stop> {
        let (budget, (more, resume)) = (turn.exprs.budget, self.numeral_cuts);
        let start = budget.spent();
        if start >= resume && !turn.advises(&mut p::NumeralPairs, Effort::UNLIMITED)? {
            let steps = NUMERAL_STEPS.saturating_add(more);
            turn.run(&mut self.numerals, Effort::steps(steps))?;
            let spent = budget.spent() - start;
            if std::mem::take(&mut turn.advice.cut) || spent >= steps {
                let share = if turn.advice.hint.is_some() { 0 } else { spent / NUMERAL_SHARE };
                self.numeral_cuts = (more.saturating_add(steps / 4), budget.spent() + share);
            }
        }
        let goes_on = self.numerals.is_busy() && turn.advice.hint.is_some();
        Ok(goes_on || turn.advice.model.is_some() || turn.has_lemma(Schema::Numerals))
    }

    /// Notes a failure, and acts each time those of this set of literals have grown fourfold.
    fn after_failure(&mut self, turn: &mut Turn) -> Result<(), Stop> {
        let key = turn.round.literals.iter().fold(0u64, |sum, literal| {
            sum.wrapping_add(FxBuildHasher.hash_one((literal.prop, 1u8)).wrapping_pow(2))
        });
        let failures = *self.failures.entry(key).and_modify(|count| *count += 1).or_insert(1);
        let is_due = failures.is_power_of_two() && failures.trailing_zeros().is_multiple_of(2);
        // Where positions decide, the literals change with every round and a first try is wasted.
        let is_due = match self.features.positions {
            true => turn.round.number.is_power_of_two() || (is_due && failures > 1),
            false => is_due,
        };
        if is_due { self.ignore_lengths(turn, failures) } else { Ok(()) }
    }

    /// The procedures that refute infinitely many alignments at once. Most rounds need none.
    fn ignore_lengths(&mut self, turn: &mut Turn, failures: u64) -> Result<(), Stop> {
        let (budget, steps) = (turn.exprs.budget, ATTEMPT_STEPS.saturating_mul(failures));
        if turn.advises(&mut p::Relaxation, Effort::steps(steps.saturating_mul(16)))? {
            return Ok(());
        }
        let Some(shape) = Shape::of(turn.exprs, turn.round)? else { return Ok(()) };
        let (thorough, stuck) = (failures >= FEW_FAILURES, failures >= MANY_FAILURES);
        turn.advice.endless |= shape.is_cyclic;
        turn.run(&mut p::Periodicity, Effort::UNLIMITED)?;
        turn.run(&mut p::WindowLetters, Effort::UNLIMITED)?;
        if shape.is_cyclic || (!self.features.positions && (!shape.has_memberships || stuck)) {
            // It gets as many steps as all else has had, so that neither side can waste much.
            let start = budget.spent();
            let steps = (start - self.nielsen_steps).min(8 * steps).max(8 * ATTEMPT_STEPS);
            turn.run(&mut self.nielsen, Effort { steps: 4 * steps, thorough })?;
            self.nielsen_steps += budget.spent() - start;
        }
        // Replacements bring new literals with every round, so their failures never add up.
        let replacing = shape.has_replacements && turn.round.number >= FEW_FAILURES;
        if replacing || stuck || (shape.is_cyclic && thorough) {
            turn.run(&mut self.parikh, Effort::UNLIMITED)?;
        }
        Ok(())
    }
}
