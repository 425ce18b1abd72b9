//! The constraints that have languages: emptiness, lengths, and splits of concatenations.
//!
//! Invariant: a step names few premises. They are gathered one at a time, each because it rejects
//! a word that the earlier ones allow.

use std::collections::BTreeMap;
use std::rc::Rc;

use sigmastar_base::IBig;
use sigmastar_checker::{Checked, Fun, Id, Rule, UNBOUNDED};

use super::{Flow, Halt, Round};
use crate::automata::{Closure, Emptiness};

/// The formulas that have plain languages, by subject.
pub type Groups = BTreeMap<Id, Vec<Id>>;

/// Whether formulas can hold together.
pub enum Finding {
    Word(Rc<[u32]>),
    /// These of them cannot.
    Empty(Vec<Id>, Rc<Closure>),
    Cut,
}

impl Round<'_, '_> {
    pub(super) fn groups(&self) -> Checked<Groups> {
        let mut groups = Groups::new();
        for &formula in self.constraints.iter().chain(&self.equations) {
            self.exprs.budget.spend(1)?;
            if let Some((subject, regex)) = self.exprs.language(formula)?
                && self.exprs.shape(regex).plain
            {
                groups.entry(subject).or_default().push(formula);
            }
        }
        Ok(groups)
    }

    /// The formulas about `string`, and about its parts if it is a concatenation.
    pub(super) fn about(&self, string: Id, groups: &Groups) -> Vec<Id> {
        let mut subjects = self.exprs.args(string, Fun::Concat).unwrap_or_default().to_vec();
        subjects.push(string);
        subjects.sort_unstable();
        subjects.dedup();
        subjects.iter().filter_map(|subject| groups.get(subject)).flatten().copied().collect()
    }

    /// Looks for a word in the envelope of `subject` under `formulas`.
    pub(super) fn examine(&mut self, subject: Id, formulas: &[Id]) -> Checked<Finding> {
        let exprs = self.exprs;
        let (mut waiting, mut chosen) = (Vec::new(), Vec::new());
        for &formula in formulas {
            match exprs.language(formula)? {
                Some((own, regex)) if own == subject => waiting.push((formula, regex)),
                _ => chosen.push(formula),
            }
        }
        waiting.sort_by_key(|&(_, regex)| {
            (exprs.shape(regex).max, exprs.args(regex, Fun::Comp).is_some())
        });
        let of_parts = chosen.len();
        loop {
            let word = match self.search.automata.emptiness(exprs.envelope(subject, &chosen)?)? {
                Some(Emptiness::Word(word)) => word,
                Some(Emptiness::Empty(closure)) => {
                    return self.trim(subject, chosen, of_parts, closure);
                }
                None if waiting.is_empty() => return Ok(Finding::Cut),
                None => {
                    // More constraints may leave fewer states.
                    chosen.extend(waiting.drain(..).map(|entry| entry.0));
                    continue;
                }
            };
            let mut rejecting = None;
            for (index, &(_, regex)) in waiting.iter().enumerate() {
                if !exprs.shape(exprs.after_word(regex, &word)?).nullable {
                    rejecting = Some(index);
                    break;
                }
            }
            let Some(index) = rejecting else { return Ok(Finding::Word(word)) };
            chosen.push(waiting.remove(index).0);
        }
    }

    /// Drops each of the first `count` formulas that the emptiness does not need.
    fn trim(
        &mut self,
        subject: Id,
        mut formulas: Vec<Id>,
        count: usize,
        mut closure: Rc<Closure>,
    ) -> Checked<Finding> {
        for index in (0..count).rev() {
            let rest = [&formulas[..index], &formulas[index + 1..]].concat();
            let regex = self.exprs.envelope(subject, &rest)?;
            if let Some(Emptiness::Empty(other)) = self.search.automata.emptiness(regex)? {
                (formulas, closure) = (rest, other);
            }
        }
        Ok(Finding::Empty(formulas, closure))
    }

    /// Ends the round if the known `formulas` leave `subject` no word.
    pub(super) fn refute(&mut self, subject: Id, formulas: &[Id]) -> Flow {
        if let Finding::Empty(formulas, closure) = self.examine(subject, formulas)? {
            self.derive(closure.rule(), &[&[subject], &formulas, &closure.states, &closure.pairs])?;
        }
        Ok(())
    }

    pub(super) fn find_empty_language(&mut self) -> Flow {
        let (exprs, groups) = (self.exprs, self.groups()?);
        if groups.is_empty() {
            return Ok(());
        }
        let mut subjects: Vec<Id> = groups.keys().copied().collect();
        subjects.sort_by_key(|subject| exprs.parts(subject).len());
        for subject in subjects {
            self.refute(subject, &self.about(subject, &groups))?;
        }
        for equation in self.equations.clone() {
            let sides = exprs.children(equation);
            let mut formulas =
                [self.about(sides[0], &groups), self.about(sides[1], &groups)].concat();
            formulas.sort_unstable();
            formulas.dedup();
            if !formulas.is_empty() && exprs.language(equation)?.is_none() {
                formulas.push(equation);
                self.refute(sides[0], &formulas)?;
            }
        }
        Ok(())
    }

    /// Decides the equations and disequations between plain regexes.
    pub(super) fn compare_languages(&mut self) -> Flow {
        let exprs = self.exprs;
        for formula in self.constraints.clone() {
            let Some(pair @ &[r, t]) = exprs.args(formula.atom(), Fun::SameLanguage) else {
                continue;
            };
            if !exprs.shape(r).plain || !exprs.shape(t).plain {
                continue;
            }
            let difference = exprs.symmetric_difference(r, t)?;
            match self.search.automata.emptiness(difference)? {
                Some(Emptiness::Word(word)) if !formula.is_negated() => {
                    self.derive(Rule::Separate, &[pair, &[exprs.word(&word)?]])?;
                }
                Some(Emptiness::Empty(closure)) if formula.is_negated() && !closure.mirrored => {
                    self.derive(Rule::SameLanguage, &[pair, &closure.states, &closure.pairs])?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Ends the round if the proposal gives some strings lengths that their languages lack.
    pub(super) fn check_lengths(&mut self) -> Flow {
        for formula in self.constraints.clone() {
            // A regex with variables has nothing but its bounds.
            if let Some(&[subject, regex]) = self.exprs.args(formula, Fun::Member)
                && !self.exprs.shape(regex).plain
            {
                self.search.topic = "a regex with variables";
                self.check_bounds(subject, &self.length(subject)?, &[formula])?;
            }
        }
        let groups = self.groups()?;
        for (&subject, own) in &groups {
            let (all, len) = (self.about(subject, &groups), self.length(subject)?);
            let mut choices: Vec<&[Id]> = own.chunks(1).collect();
            choices.extend((all.len() > 1).then_some(&all[..]));
            if !self.check_length(subject, &len, &choices)? {
                self.search.topic = "the lengths of a regex";
                self.check_measure(self.exprs.len(subject)?, subject, &all)?;
            }
        }
        self.end_if_learnt()
    }

    /// Corrects `len` if it lies outside the bounds that the syntax of `formulas` shows.
    fn check_bounds(&mut self, subject: Id, len: &IBig, formulas: &[Id]) -> Flow<bool> {
        let shape = self.exprs.shape(self.exprs.envelope(subject, formulas)?);
        let is_outside =
            *len < shape.min.into() || (shape.max != UNBOUNDED && *len > shape.max.into());
        if is_outside {
            let bounds = self.derive(Rule::Bounds, &[&[subject], formulas])?;
            self.correct(bounds)?;
        }
        Ok(is_outside)
    }

    /// Corrects `len` by the first choice of formulas that can. False if that stays open.
    fn check_length(&mut self, subject: Id, len: &IBig, choices: &[&[Id]]) -> Flow<bool> {
        let exprs = self.exprs;
        for &formulas in choices {
            if self.check_bounds(subject, len, formulas)? {
                return Ok(true);
            }
        }
        let mut is_decided = false;
        for &formulas in choices {
            let layers = self.search.automata.layers(exprs.envelope(subject, formulas)?)?;
            is_decided = layers.is_some();
            let Some(layers) = layers else { continue };
            let (start, period) = (layers.start, layers.accepts.len() - layers.start);
            let layer = if *len < start.into() {
                len.clone()
            } else {
                (len - start) % IBig::from(period) + start
            };
            if !layers.accepts[usize::try_from(layer).unwrap_or_default()] {
                let cycle = [exprs.int(start)?, exprs.int(period)?];
                let lengths = self.derive(Rule::Lengths, &[&[subject], formulas, &cycle])?;
                return self.correct(lengths).map(|()| true);
            }
        }
        Ok(is_decided)
    }

    /// Splits the longest concatenations that have languages after their first parts, at the
    /// states that the proposal has chosen. False if none is left.
    pub(super) fn split_memberships(&mut self) -> Flow<bool> {
        let (exprs, mut groups) = (self.exprs, self.groups()?);
        groups.retain(|subject, formulas| {
            formulas.retain(|&formula| !self.handled.contains(&(Rule::Split, formula)));
            !formulas.is_empty() && exprs.parts(subject).len() > 1
        });
        let Some(most) = groups.keys().map(|subject| exprs.parts(subject).len()).max() else {
            return Ok(false);
        };
        self.search.topic = "the memberships of concatenations";
        for (subject, formulas) in groups.iter().filter(|group| exprs.parts(group.0).len() == most)
        {
            let parts = exprs.parts(subject);
            let halves = [parts[0], exprs.concat(&parts[1..])?];
            for formula in formulas.chunks(1) {
                self.handled.insert((Rule::Split, formula[0]));
                let regex = exprs.language(formula[0])?.map_or(Id::ALL, |language| language.1);
                if let Some(states) = self.search.automata.states(regex)? {
                    let inference = self.facts.infer(Rule::Split, &[&halves, formula, &states])?;
                    self.choose(inference)?;
                }
            }
        }
        if self.learnt { Err(Halt::Learnt) } else { Ok(true) }
    }
}

impl Closure {
    pub(super) fn rule(&self) -> Rule {
        if self.mirrored { Rule::EmptyMirror } else { Rule::Empty }
    }
}
