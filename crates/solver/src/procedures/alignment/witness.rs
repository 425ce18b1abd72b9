//! From languages to words.
//!
//! Disequations and negated `contains` between unknown strings are rarely what makes a problem
//! hard, so words are simply picked to avoid them, and outputs of replacements are computed. Only a
//! literal that this leaves violated is expanded into equations.
//!
//! Invariant: the words returned satisfy every literal of the round.

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, Text};
use sigmastar_regex::{Re, UNBOUNDED};

use super::pigeonhole::{is_scarce, pigeonhole};
use crate::axioms::{difference, same_numeral, unfolding};
use crate::expr::{Exprs, Fun, Id, find};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::{COUNTING_ROUNDS, SPARE_TRIES};
use crate::words::{
    Exclusion, Reason, Solved, Token, Transduction, language, natural, spell, spell_variables, vars,
};

/// Words for the string variables; if there are none, the advice says why.
pub fn words(
    exprs: &mut Exprs,
    round: &Round,
    mut solved: Solved,
    advice: &mut Advice,
) -> Result<Option<FxHashMap<Id, Text>>, Stop> {
    // A pinned string may occur in no literal, and still needs a word of its length.
    for &string in round.pinned {
        solved.problem.system.tokens(exprs, round, string);
    }
    let count = solved.problem.system.variables.len();
    solved.languages.chosen.resize(count, Re::ALL);
    let mut picker = Picker { exprs, solved: &solved, words: vec![Text::new(); count] };
    let exhausted = picker.pick_all()?;
    let mut fits = picker.run_transductions(round, advice)?;
    for exclusion in &solved.problem.exclusions {
        if let Some(offset) = picker.violation(exclusion)? {
            picker.expand(round, exclusion, offset, advice)?;
            fits = false;
        }
    }
    let Picker { mut words, .. } = picker;
    if !fits {
        if exprs.rules.lemmas.is_on(Schema::Pigeonhole)
            && let Some(conflict) = pigeonhole(exprs, &mut solved, &exhausted)?
        {
            // A count under given lengths may recur at every length, which only the expansions end.
            if !conflict.depends_on_lengths() || round.number < COUNTING_ROUNDS {
                advice.lemmas.clear();
            }
            advice.lemmas.push(conflict.lemma(exprs, round, Schema::Pigeonhole)?);
        }
        return Ok(None);
    }
    split_folded(exprs, &mut solved, &mut words)?;
    spell_variables(exprs, &mut solved.problem.system, &words).map(Some)
}

/// Cuts the word of each folded equation into the variables of its pattern.
fn split_folded(exprs: &mut Exprs, solved: &mut Solved, words: &mut [Text]) -> Result<(), Stop> {
    let (system, budget) = (&mut solved.problem.system, exprs.budget);
    for [pattern, subject] in &solved.problem.folded {
        let subject = system.expand(exprs, subject, &mut { Reason::NONE })?;
        let word = spell(exprs, &subject, words).expand(budget)?;
        let parts: Vec<Re> = pattern
            .iter()
            .map(|&token| language(exprs, &[token], &solved.languages.chosen))
            .collect();
        let pieces = exprs.regexes.cut(&word, &parts, budget)?.unwrap_or_default();
        for (token, piece) in pattern.iter().zip(pieces) {
            token.var().into_iter().for_each(|var| words[var] = piece.into());
        }
    }
    Ok(())
}

/// A character for each number, the readable ones first, that constants are unlikely to hold.
fn filler(number: usize) -> u32 {
    const READABLE: &[u8] = b"abcdefghijklmnopqrstuvwxyzCDEFGHIJKLMNOPQRSTUVWXYZ";
    READABLE.get(number).map_or(0x100 + (number % 0xD000) as u32, |&c| c.into())
}

struct Picker<'e, 's, 'a> {
    exprs: &'e mut Exprs<'a>,
    solved: &'s Solved,
    words: Vec<Text>,
}

impl Picker<'_, '_, '_> {
    /// Picks a word for each free variable. Returns those for which no word avoided the exclusions.
    fn pick_all(&mut self) -> Result<Vec<usize>, Stop> {
        let problem = &self.solved.problem;
        // Each exclusion is the concern of the last of its variables.
        let mut concerns: Vec<Vec<&Exclusion>> = vec![Vec::new(); self.words.len()];
        let mut involved = vec![false; self.words.len()];
        for exclusion in &problem.exclusions {
            let own = || exclusion.sides.iter().flat_map(|side| vars(side));
            own().for_each(|var| involved[var] = true);
            concerns[own().max().unwrap_or(0)].push(exclusion);
        }
        let (mut exhausted, mut fillers) = (Vec::new(), 0..);
        for var in (0..self.words.len()).filter(|&var| problem.system.is_free(var)) {
            let language = self.solved.languages.chosen[var];
            if let Some(&(_, code, _)) = self.solved.languages.codes.get(&var) {
                self.words[var] = vec![code].into();
            } else if !involved[var] {
                self.pick(var, language)?;
            } else if !self.pick_apart(var, filler(fillers.next().unwrap_or(0)), &concerns[var])? {
                exhausted.push(var);
            }
        }
        Ok(exhausted)
    }

    /// Gives `var` a fitting word of `language`, if there is one.
    fn pick(&mut self, var: usize, language: Re) -> Result<bool, Stop> {
        let (variable, regexes) =
            (&self.solved.problem.system.variables[var], &mut *self.exprs.regexes);
        let word = match variable.pinned {
            true => {
                regexes.word_of_length(language, &natural(&variable.size), self.exprs.budget)?
            }
            false => regexes.witness(language, self.exprs.budget)?,
        };
        Ok(word.map(|word| self.words[var] = word).is_some())
    }

    /// Tries a word of the variable's own letter, then others, until all `exclusions` hold.
    fn pick_apart(
        &mut self,
        var: usize,
        letter: u32,
        exclusions: &[&Exclusion],
    ) -> Result<bool, Stop> {
        let (language, budget) = (self.solved.languages.chosen[var], self.exprs.budget);
        let letter = self.exprs.regexes.char(letter);
        let run = self.exprs.regexes.repeat(letter, 1, UNBOUNDED);
        let own = self.exprs.regexes.inter(&[language, run]);
        if self.pick(var, own)? && self.all_hold(exclusions)? {
            return Ok(true);
        }
        self.pick(var, language)?;
        // The words that it faces alone are excluded at once; the rest are found by trying.
        let mut taken = Vec::new();
        for exclusion in exclusions.iter().filter(|exclusion| !exclusion.as_factor) {
            if let Some(side) =
                exclusion.sides.iter().position(|side| side[..] == [Token::Var(var)])
            {
                taken.push(spell(self.exprs, &exclusion.sides[1 - side], &self.words));
            }
        }
        let mut forbidden = Vec::new();
        for _ in 0..exclusions.len() + SPARE_TRIES {
            if self.all_hold(exclusions)? {
                return Ok(true);
            }
            for word in taken.drain(..).chain([self.words[var].clone()]) {
                forbidden.push(self.exprs.regexes.word(&word.expand(budget)?));
            }
            let used = self.exprs.regexes.union(&forbidden);
            let others = self.exprs.regexes.difference(language, used);
            if !self.pick(var, others)? {
                break;
            }
        }
        self.all_hold(exclusions)
    }

    fn all_hold(&self, exclusions: &[&Exclusion]) -> Result<bool, Stop> {
        exclusions
            .iter()
            .try_fold(true, |all, exclusion| Ok(all && self.violation(exclusion)?.is_none()))
    }

    /// The offset at which the words violate `exclusion`.
    fn violation(&self, exclusion: &Exclusion) -> Result<Option<usize>, Stop> {
        let budget = self.exprs.budget;
        budget.spend(8 + exclusion.sides[0].len() + exclusion.sides[1].len())?;
        let [whole, part] =
            exclusion.sides.each_ref().map(|side| spell(self.exprs, side, &self.words));
        if !exclusion.as_factor || whole.len() <= part.len() {
            return Ok((whole == part).then_some(0));
        }
        Ok(find(&whole.expand(budget)?, &part.expand(budget)?))
    }

    fn expand(
        &mut self,
        round: &Round,
        exclusion: &Exclusion,
        offset: usize,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let (exprs, literal) = (&mut *self.exprs, &round.literals[exclusion.literal]);
        match literal.fact {
            Fact::Avoid(haystack, needle) => {
                advice.endless = true;
                // The offset counted from the token it falls in stands for many lengths at once.
                let (mut before, mut inner) = (0, offset);
                for token in &exclusion.sides[0] {
                    let size = usize::try_from(spell(exprs, &[*token], &self.words).len())
                        .unwrap_or(usize::MAX);
                    let Some(rest) = inner.checked_sub(size) else { break };
                    (before, inner) = (before + 1, rest);
                }
                let symbolic =
                    self.solved.problem.system.len(&exclusion.sides[0][..before]).plus(inner);
                let exact = round.value(&symbolic) == Int::from(offset);
                for start in [Some(symbolic), (!exact).then(|| Linear::constant(offset))]
                    .into_iter()
                    .flatten()
                {
                    let len = exprs.len(needle);
                    let window = exprs.substr(haystack, start, len);
                    let same = exprs.equal(window, needle);
                    advice.add(Schema::AvoidInstance, [literal.prop, same], []);
                }
            }
            // Among a few words, cases are cheaper than a position at which the two differ.
            Fact::Distinct(a, b)
                if exprs.rules.lemmas.is_on(Schema::DistinctCases)
                    && is_scarce(exprs, self.solved, a, &exclusion.sides[0])? =>
            {
                let word = spell(exprs, &exclusion.sides[0], &self.words).expand(exprs.budget)?;
                let word = exprs.word(&word);
                let [a, b] = [a, b].map(|side| exprs.equal(side, word));
                advice.add(Schema::DistinctCases, [literal.prop, a, b], []);
            }
            Fact::Distinct(a, b) => {
                advice.lemmas.extend(same_numeral(exprs, round, a, b));
                advice.add(Schema::DistinctMismatch, [literal.prop], [difference(exprs, a, b)]);
            }
            _ => {}
        }
        Ok(())
    }

    /// Computes each output that is a variable of its own, and checks all of them.
    fn run_transductions(&mut self, round: &Round, advice: &mut Advice) -> Result<bool, Stop> {
        let (steps, budget) = (&self.solved.problem.transductions, self.exprs.budget);
        for step in steps.iter().rev() {
            if let [Token::Var(var)] = step.output[..]
                && !self.solved.languages.codes.contains_key(&var)
            {
                let (_, output) = self.transduce(step)?;
                let variable = &self.solved.problem.system.variables[var];
                if (!variable.pinned || variable.size == output.len().into())
                    && self.exprs.regexes.matches(
                        self.solved.languages.chosen[var],
                        &output,
                        budget,
                    )?
                {
                    self.words[var] = output.into();
                }
            }
        }
        let mut fits = true;
        for step in steps {
            let (read, written) = self.transduce(step)?;
            if let Fact::Replace { input, output, .. } = round.literals[step.literal].fact
                && spell(self.exprs, &step.output, &self.words) != written[..].into()
            {
                fits = false;
                advice.endless = true;
                let exprs = &mut *self.exprs;
                let (read, written) = (exprs.word(&read), exprs.word(&written));
                let this_input = exprs.equal(input, read);
                let this_output = exprs.raw(Fun::Equal, &[output, written]);
                advice.add(Schema::ReplaceInstance, [this_input], [this_output]);
                advice.lemmas.extend(unfolding(exprs, output));
            }
        }
        Ok(fits)
    }

    fn transduce(&mut self, step: &Transduction) -> Result<(Vec<u32>, Vec<u32>), Stop> {
        let input = spell(self.exprs, &step.input, &self.words).expand(self.exprs.budget)?;
        let output = self.exprs.regexes.replace(&step.rule, &input, self.exprs.budget)?;
        Ok((input, output))
    }
}
