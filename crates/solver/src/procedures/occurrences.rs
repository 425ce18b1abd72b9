//! Unknown needles: "no occurrence before this position" meets the occurrences that the round knows.
//!
//! A needle occurs in itself. Where it lies within a run of parts, it lies in each concatenation
//! that has that run, and in whatever an equation sets equal to that. The round's lengths say
//! which run to follow, and those comparisons become premises.
//!
//! Invariant: where the premises of an occurrence hold, the needle stands at its offset.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;

use super::{Effort, Procedure};
use crate::expr::{Exprs, Fun, Id, occurrences};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::words::{Reason, System, symbols};

pub struct Occurrences;

impl Procedure for Occurrences {
    const SCHEMAS: &[Schema] = &[Schema::Occurrence];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        round.has(|fact| matches!(fact, Fact::Avoid(..)))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let mut web =
            Web { system: System::new(), sides: Vec::new(), numbers: FxHashMap::default() };
        let mut targets = Vec::new();
        for (index, literal) in round.literals.iter().enumerate() {
            match literal.fact {
                Fact::Equal(a, b) => {
                    let [a, b] = [web.side(exprs, round, a)?, web.side(exprs, round, b)?];
                    web.sides[a].equals.push((b, index));
                    web.sides[b].equals.push((a, index));
                }
                Fact::Avoid(haystack, needle) => targets.push((needle, haystack, None)),
                _ => {}
            }
        }
        for &term in round.applications {
            if let Some((Fun::Before | Fun::After, &[haystack, needle])) = exprs.app(term)
                && exprs.as_word(needle).is_none()
            {
                targets.push((needle, haystack, Some(exprs.raw(Fun::Before, &[haystack, needle]))));
            }
        }
        targets.sort_unstable();
        targets.dedup();
        for &(needle, haystack, _) in &targets {
            web.side(exprs, round, needle)?;
            web.side(exprs, round, haystack)?;
        }
        for targets in targets.chunk_by(|a, b| a.0 == b.0) {
            let needle = targets[0].0;
            for found in web.trace(exprs, round, needle)? {
                let own = targets.iter().filter(|target| web.numbers[&target.1] == found.side);
                for &(_, haystack, before) in own {
                    let conclusion = match before.map(|before| exprs.len(before)) {
                        Some(first) if round.value(&first) <= round.value(&found.offset) => {
                            continue;
                        }
                        Some(first) => exprs.le(&first, &found.offset),
                        None => exprs.contains(haystack, needle),
                    };
                    let conflict = web.system.reasons.conflict(found.reason, Vec::new());
                    let mut lemma = conflict.lemma(exprs, round, Schema::Occurrence)?;
                    lemma.conclusions.push(conclusion);
                    advice.lemmas.push(lemma);
                }
            }
        }
        Ok(())
    }
}

/// A string of the round, by its characters and variables.
struct Side {
    symbols: Vec<i32>,
    /// Where each symbol starts, and where the last ends, with the value of that in this round.
    bounds: Vec<(Linear, Int)>,
    /// The sides that it equals, each with the position of the literal.
    equals: Vec<(usize, usize)>,
}

struct Occurrence {
    side: usize,
    offset: Linear,
    reason: Reason,
}

struct Web {
    system: System,
    sides: Vec<Side>,
    numbers: FxHashMap<Id, usize>,
}

impl Web {
    fn side(&mut self, exprs: &mut Exprs, round: &Round, string: Id) -> Result<usize, Stop> {
        if let Some(&known) = self.numbers.get(&string) {
            return Ok(known);
        }
        let tokens = self.system.tokens(exprs, round, string);
        let (symbols, mut bounds) = (symbols(exprs, &tokens), vec![(Linear::default(), Int::ZERO)]);
        for (index, &symbol) in symbols.iter().enumerate() {
            let (start, at) = &bounds[index];
            exprs.budget.spend(4 + start.terms().len())?;
            bounds.push(match usize::try_from(!symbol).map(|var| &self.system.variables[var]) {
                Ok(variable) => (start + &variable.len, at + &variable.size),
                Err(_) => (start.plus(1), at + &Int::ONE),
            });
        }
        self.numbers.insert(string, self.sides.len());
        self.sides.push(Side { symbols, bounds, equals: Vec::new() });
        Ok(self.sides.len() - 1)
    }

    /// One occurrence of `needle` for each side and each value of the offset that it is traced to.
    fn trace(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        needle: Id,
    ) -> Result<Vec<Occurrence>, Stop> {
        let (side, width) = (self.numbers[&needle], exprs.len(needle));
        let mut found = vec![Occurrence { side, offset: Linear::default(), reason: Reason::NONE }];
        let (mut seen, mut next) = (FxHashSet::from_iter([(side, Int::ZERO)]), 0);
        while let Some(Occurrence { side, offset, reason }) = found.get(next) {
            let (own, reasons) = (&self.sides[*side], &mut self.system.reasons);
            let mut steps = Vec::new();
            for &(side, literal) in &own.equals {
                let literal = reasons.literal(literal);
                steps.push((side, offset.clone(), reasons.both(*reason, literal)));
            }
            let end = offset + &width;
            // The run that needs no premise comes first, then the shortest.
            let exact = |sum: &Linear| own.bounds.iter().position(|bound| bound.0 == *sum);
            let (from, to) = (round.value(offset), round.value(&end));
            let first = own.bounds.partition_point(|bound| bound.1 <= from).saturating_sub(1);
            let last = own.bounds.partition_point(|bound| bound.1 < to).min(own.symbols.len());
            let mut runs = vec![(exact(offset).unwrap_or(first), exact(&end).unwrap_or(last))];
            runs.extend([(first, last), (0, own.symbols.len())]);
            runs.dedup();
            for (first, last) in runs.into_iter().filter(|run| run.0 < run.1) {
                let (inner, mut reason) = (offset - &own.bounds[first].0, *reason);
                // It lies within its side in any case.
                if first > 0 {
                    reason = reasons.at_most_zero(reason, -&inner);
                }
                if last < own.symbols.len() {
                    reason = reasons.at_most_zero(reason, &end - &own.bounds[last].0);
                }
                for (side, other) in self.sides.iter().enumerate() {
                    exprs.budget.spend(1 + other.symbols.len() / 4)?;
                    let starts = occurrences(&other.symbols, &own.symbols[first..last]);
                    steps.extend(starts.map(|at| (side, &other.bounds[at].0 + &inner, reason)));
                }
            }
            for (side, offset, reason) in steps {
                exprs.budget.spend(8)?;
                if seen.insert((side, round.value(&offset))) {
                    found.push(Occurrence { side, offset, reason });
                }
            }
            next += 1;
        }
        Ok(found)
    }
}
