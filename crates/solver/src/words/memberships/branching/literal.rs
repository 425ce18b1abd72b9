//! Branching for a concatenation that must spell one long word.
//!
//! The states of a word are its offsets. One pass from the end finds those from which each token can
//! still finish, so the search makes no regex for a cut that leads nowhere.
//!
//! Invariant: an offset is marked for a token whenever the languages chosen on entry let the tokens
//! from there on spell the rest of the word. Lengths play no part in that.

use sigmastar_base::Stop;
use sigmastar_regex::Re;

use super::Branching;
use crate::expr::occurrences;
use crate::tuning::{ATTEMPT_STEPS, LONG_LITERAL, MAX_MARKS, STEPS_PER_OFFSET};
use crate::words::system::Token;

struct Matching<'w> {
    /// The constraint.
    index: usize,
    literal: Re,
    word: &'w [u32],
    /// For each token and for the end, the offsets that are marked.
    finishing: Vec<Vec<bool>>,
}

impl Branching<'_, '_> {
    /// The word of `state`, if the constraint `index` is to be matched against it by offsets.
    pub(super) fn long_literal(&self, index: usize, state: Re) -> Option<Vec<u32>> {
        let word = self.exprs.regexes.as_literal(state)?;
        let marks = word.len().saturating_mul(self.constraints[index].tokens.len());
        ((word.len() >= LONG_LITERAL || self.exprs.eager) && marks <= MAX_MARKS)
            .then(|| word.to_vec())
    }

    /// Satisfies the constraints from `index` on, whose language is `literal`, the one `word`.
    pub(super) fn match_literal(
        &mut self,
        index: usize,
        literal: Re,
        word: &[u32],
    ) -> Result<bool, Stop> {
        let mut finishing = vec![Vec::from_iter((0..=word.len()).map(|end| end == word.len()))];
        for &token in self.constraints[index].tokens.iter().rev() {
            finishing.push(self.starts(token, word, &finishing[finishing.len() - 1])?);
        }
        finishing.reverse();
        Ok(finishing[0][0]
            && self.match_from(&Matching { index, literal, word, finishing }, 0, 0)?)
    }

    /// The offsets from which `token` can lead to one of `ends`, and for a variable perhaps more.
    fn starts(&mut self, token: Token, word: &[u32], ends: &[bool]) -> Result<Vec<bool>, Stop> {
        let budget = self.exprs.budget;
        let needle = match token {
            Token::Chars(chars) => chars.get(self.exprs),
            Token::Var(var) => {
                let (re, regexes) = (self.languages.chosen[var], &mut *self.exprs.regexes);
                let Some(needle) = regexes.as_literal(re) else {
                    let steps = ATTEMPT_STEPS + STEPS_PER_OFFSET * word.len() as u64;
                    let exact = budget.turn(steps, || regexes.starts(re, word, ends, budget))?;
                    return exact.map_or_else(|| regexes.starts(Re::ALL, word, ends, budget), Ok);
                };
                needle
            }
        };
        budget.spend(word.len() / 8)?;
        let mut starts = vec![false; ends.len()];
        occurrences(word, needle).for_each(|start| starts[start] = ends[start + needle.len()]);
        Ok(starts)
    }

    /// Goes on with the token `at`, from an `offset` that is marked for it.
    fn match_from(&mut self, matching: &Matching, at: usize, offset: usize) -> Result<bool, Stop> {
        match self.constraints[matching.index].tokens.get(at) {
            None => self.start(matching.index + 1),
            Some(Token::Chars(chars)) => self.match_from(matching, at + 1, offset + chars.len()),
            Some(&Token::Var(var)) => {
                let rest = self.part(matching, offset, matching.word.len() - offset);
                self.unless_failed((matching.index, at), rest, |search| {
                    search.match_variable(matching, at, offset, var)
                })
            }
        }
    }

    /// Tries the words of `var` that start at `offset`, shortest first.
    fn match_variable(
        &mut self,
        matching: &Matching,
        at: usize,
        offset: usize,
        var: usize,
    ) -> Result<bool, Stop> {
        let (budget, variable) = (self.exprs.budget, &self.system.variables[var]);
        let (word, ends) = (&matching.word[offset..], &matching.finishing[at + 1][offset..]);
        let (mut state, mut read) = (self.languages.chosen[var], 0);
        let (min, max) = self.room(matching.index, at, state, word.len())?;
        let size = variable.pinned.then(|| variable.size.to_usize().unwrap_or(usize::MAX));
        // Looking only so far for another length keeps this cheap, and still doubles the size.
        let last =
            size.map_or(max, |size| max.min(size.saturating_add(LONG_LITERAL).saturating_mul(2)));
        let (mut shorter, mut longer) = (None, (last < max).then_some(last + 1));
        budget.spend(last.saturating_sub(min) / 64)?;
        for len in (min..=last).filter(|&len| ends[len]) {
            budget.spend(1)?;
            state = self.exprs.regexes.derive_word(state, &word[read..len], budget)?;
            read = len;
            match size {
                _ if state == Re::EMPTY => {
                    longer = None;
                    break;
                }
                _ if !self.exprs.regexes.nullable(state) => {}
                Some(size) if len < size => shorter = Some(len),
                Some(size) if len > size => {
                    longer = Some(len);
                    break;
                }
                _ => {
                    let part = self.part(matching, offset, len);
                    let go_on =
                        |search: &mut Self| search.match_from(matching, at + 1, offset + len);
                    if (!self.languages.codes.contains_key(&var) || self.admits(var, part)?)
                        && self.with_language((matching.index, at), var, part, go_on)?
                    {
                        return Ok(true);
                    }
                }
            }
        }
        if variable.len.as_constant().is_none() {
            let others = [shorter.map(|len| (min, len)), longer.map(|len| (len, max))];
            for (lo, hi) in others.into_iter().flatten() {
                let lengths = self.exprs.regexes.repeat(Re::ANY, lo as u64, hi as u64);
                self.other_lengths.entry(variable.len.clone()).or_default().push(lengths);
            }
        }
        Ok(false)
    }

    /// The least and greatest length in `re` that leave the tokens after `at` their share of `len`.
    fn room(&self, index: usize, at: usize, re: Re, len: usize) -> Result<(usize, usize), Stop> {
        let (regexes, rest) = (&self.exprs.regexes, &self.constraints[index].tokens[at + 1..]);
        let bounds =
            |re| [regexes.min_len(re), regexes.max_len(re)].map(|n| n.min(len as u64) as usize);
        self.exprs.budget.spend(rest.len() / 4)?;
        let [least, most] = rest.iter().fold([len, len], |[least, most], token| {
            let [min, max] = match *token {
                Token::Chars(chars) => [chars.len(); 2],
                Token::Var(var) => bounds(self.languages.chosen[var]),
            };
            [least.saturating_sub(max), most.saturating_sub(min)]
        });
        let [min, max] = bounds(re);
        Ok((min.max(least), max.min(most)))
    }

    fn part(&mut self, matching: &Matching, offset: usize, len: usize) -> Re {
        let part = self.exprs.regexes.part_of_literal(matching.literal, offset..offset + len);
        part.unwrap_or(Re::EMPTY)
    }
}
