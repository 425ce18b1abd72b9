//! Memberships under Nielsen transformations.
//!
//! Each variable has a language. When it is replaced by several symbols, that is cut at the states
//! between them. Every language that arises is a union of classes of one finite congruence, so a finite
//! graph of systems stays finite, as long as a system is dropped when an earlier one covers it.
//!
//! Invariant: words fit the languages before a step exactly if they fit one of the results.

use sigmastar_base::{Budget, Stop};
use sigmastar_regex::{Re, Regexes, Targets};

use super::Step;
use super::normal::{Equations, Symbol};
use crate::tuning::ATTEMPT_STEPS;

/// Sorted by variable. One that is not listed may be any word, and no language is empty.
#[derive(Clone, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Languages(Vec<(Symbol, Re)>);

impl Languages {
    pub fn is_trivial(&self) -> bool {
        self.0.is_empty()
    }

    fn of(&self, var: Symbol) -> Re {
        self.0.iter().find(|entry| entry.0 == var).map_or(Re::ALL, |entry| entry.1)
    }

    /// Forgets the variables that have left the `equations`. They have a word, which is all they need.
    pub fn confine(&mut self, equations: &Equations) {
        self.0.retain(|entry| equations.iter().flatten().any(|side| side.contains(&entry.0)));
    }

    /// These, with `var` in `re` too, unless that leaves it no word.
    fn with(
        &self,
        regexes: &mut Regexes,
        var: Symbol,
        re: Re,
        budget: &Budget,
    ) -> Result<Option<Languages>, Stop> {
        let both = regexes.inter(&[self.of(var), re]);
        let both = regexes.minimal(both, ATTEMPT_STEPS, budget)?;
        let mut languages = self.clone();
        languages.0.retain(|entry| entry.0 != var);
        languages.0.extend((both != Re::ALL).then_some((var, both)));
        languages.0.sort_unstable();
        Ok((!regexes.is_empty(both, budget)?).then_some(languages))
    }

    /// The ways for `word` to be in `re` too.
    pub fn cut(
        self,
        regexes: &mut Regexes,
        word: &[Symbol],
        re: Re,
        budget: &Budget,
    ) -> Result<Vec<Languages>, Stop> {
        let (mut stack, mut ways) = (vec![(self, re, word)], Vec::new());
        while let Some((languages, from, word)) = stack.pop() {
            budget.spend(8 + languages.0.len())?;
            match *word {
                _ if from == Re::ALL => ways.push(languages),
                [] => ways.extend(regexes.nullable(from).then_some(languages)),
                [letter, ref rest @ ..] if letter >= 0 => {
                    stack.push((languages, regexes.derive(from, letter as u32, budget)?, rest));
                }
                [var, ref rest @ ..] if rest.iter().all(|&symbol| symbol >= 0) => {
                    let suffix = Vec::from_iter(rest.iter().map(|&letter| letter as u32));
                    let stems = regexes.quotient(from, &suffix, budget)?;
                    ways.extend(languages.with(regexes, var, stems, budget)?);
                }
                [var, ref rest @ ..] => {
                    let mut targets = Targets::new(from, languages.of(var));
                    while let Some(to) = targets.next(regexes, budget)? {
                        let path = regexes.reach(from, to);
                        let narrowed = languages.with(regexes, var, path, budget)?;
                        stack.extend(narrowed.map(|languages| (languages, to, rest)));
                    }
                }
            }
        }
        Ok(ways)
    }

    /// The ways to meet these languages after `steps`.
    pub fn substituted(
        &self,
        regexes: &mut Regexes,
        steps: &[Step],
        budget: &Budget,
    ) -> Result<Vec<Languages>, Stop> {
        let mut ways = vec![self.clone()];
        for (var, value) in steps {
            for mut languages in std::mem::take(&mut ways) {
                let own = languages.of(*var);
                languages.0.retain(|entry| entry.0 != *var);
                ways.append(&mut languages.cut(regexes, value, own, budget)?);
            }
            ways.sort_unstable();
            ways.dedup();
        }
        Ok(ways)
    }

    /// False if the sides of some equation share no word, even if each occurrence chooses its own.
    pub fn may_solve(
        &self,
        regexes: &mut Regexes,
        equations: &Equations,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        for sides in equations {
            budget.spend(2 * (sides[0].len() + sides[1].len()))?;
            let sides = sides.each_ref().map(|side| {
                side.iter().rev().fold(Re::EPSILON, |tail, &symbol| {
                    let head =
                        if symbol < 0 { self.of(symbol) } else { regexes.char(symbol as u32) };
                    regexes.concat(head, tail)
                })
            });
            let shared = regexes.inter(&sides);
            if budget.turn(ATTEMPT_STEPS, || regexes.is_empty(shared, budget))? == Some(true) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether all words that fit `other` fit these.
    pub fn covers(
        &self,
        regexes: &mut Regexes,
        other: &Languages,
        budget: &Budget,
    ) -> Result<bool, Stop> {
        for &(var, re) in &self.0 {
            budget.spend(2)?;
            if other.of(var) != re && !regexes.is_subset(other.of(var), re, budget)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
