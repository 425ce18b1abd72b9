//! Lemmas about which letters a word holds, and how many: they hold for all alignments at once.
//!
//! Invariant: `Count(c)` of a string is meant as the number of its occurrences of `c`, and every
//! lemma is true under that meaning.

use rustc_hash::FxHashSet;
use sigmastar_arith::Linear;
use sigmastar_base::Stop;
use sigmastar_regex::{Re, UNBOUNDED};

use super::solve::Problem;
use super::system::{Token, constant};
use super::{Fact, Round};
use crate::expr::{Exprs, Fun, Id, Parts, total};
use crate::lemma::{Advice, Kind};

/// Each letter counted costs the simplex one more copy of the length constraints.
const MAX_LETTERS: usize = 6;

/// The letters that are counted so far.
#[derive(Default)]
pub struct Counted {
    letters: Vec<u32>,
}

impl Counted {
    /// Equal words have equal counts, a language bounds them, and they add up to at most the length.
    pub fn count_letters(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        self.choose_letters(exprs, round);
        let mut strings = FxHashSet::default();
        for literal in round.literals {
            let unless = exprs.not(literal.prop);
            for &letter in &self.letters {
                exprs.budget.spend(32)?;
                let facts = match literal.fact {
                    Fact::Equal(a, b) => {
                        let excess = &count(exprs, a, letter, &mut strings)
                            - &count(exprs, b, letter, &mut strings);
                        vec![exprs.at_most(&excess, 0), exprs.at_least(&excess, 0)]
                    }
                    Fact::Member(string, re) => {
                        let class = exprs.regexes.classes.range(letter, letter);
                        let (least, most) = exprs.regexes.occurrences(re, class, exprs.budget)?;
                        let own = count(exprs, string, letter, &mut strings);
                        vec![
                            exprs.at_least(&own, least),
                            if most == UNBOUNDED { Id::TRUE } else { exprs.at_most(&own, most) },
                        ]
                    }
                    _ => Vec::new(),
                };
                facts
                    .into_iter()
                    .filter(|&fact| fact != Id::TRUE)
                    .for_each(|fact| advice.add(Kind::LetterCount, [unless, fact]));
            }
        }
        for string in strings {
            let counts: Vec<Linear> = self
                .letters
                .iter()
                .map(|&c| exprs.raw(Fun::Count(c), &[string]).as_sum())
                .collect();
            let len = exprs.len(string);
            // A guarded piece has no meaning, and its length no sign, where its guard fails.
            let (meaningless, fits) = (exprs.at_most(&len, -1), exprs.le(&total(&counts), &len));
            advice.add(Kind::LetterCount, [meaningless, fits]);
        }
        Ok(())
    }

    /// Prefers the letters that the two sides of an equation have in different numbers.
    fn choose_letters(&mut self, exprs: &Exprs, round: &Round) {
        let mut candidates = Vec::new();
        for literal in round.literals {
            let Fact::Equal(a, b) = literal.fact else { continue };
            let [a, b] = [a, b].map(|side| {
                let mut letters: Vec<u32> = exprs
                    .parts(side)
                    .iter()
                    .filter_map(|&part| exprs.as_word(part))
                    .flat_map(|word| word.iter().copied())
                    .collect();
                letters.sort_unstable();
                letters
            });
            let occurrences = |letters: &[u32], c: u32| {
                letters.partition_point(|&d| d <= c) - letters.partition_point(|&d| d < c)
            };
            let runs = a.chunk_by(|c, d| c == d).chain(b.chunk_by(|c, d| c == d));
            candidates.extend(
                runs.map(|run| (occurrences(&a, run[0]) == occurrences(&b, run[0]), run[0])),
            );
        }
        candidates.sort_unstable();
        for (_, letter) in candidates {
            if self.letters.len() < MAX_LETTERS && !self.letters.contains(&letter) {
                self.letters.push(letter);
            }
        }
    }
}

fn count(exprs: &mut Exprs, string: Id, letter: u32, strings: &mut FxHashSet<Id>) -> Linear {
    let counts = exprs.parts(string).into_iter().map(|part| match exprs.as_word(part) {
        Some(word) => Linear::constant(word.iter().filter(|&&c| c == letter).count()),
        None => {
            strings.insert(part);
            exprs.raw(Fun::Count(letter), &[part]).as_sum()
        }
    });
    total(&counts.collect::<Vec<_>>())
}

/// From `x·u = w·x·v` with a constant `w`, that `x` is a prefix of `w·w·w…`; likewise mirrored.
pub fn periods(
    exprs: &mut Exprs,
    round: &Round,
    problem: &Problem,
    advice: &mut Advice,
) -> Result<(), Stop> {
    for equation in &problem.equations {
        for (side, mirrored) in [(0, false), (1, false), (0, true), (1, true)] {
            let (own, other) = (&equation.sides[side], &equation.sides[1 - side]);
            let is_var = |token: &Token| token.var().is_some();
            let (end, copy) = match mirrored {
                false => (own.first(), other.iter().position(is_var)),
                true => (own.last(), other.iter().rposition(is_var)),
            };
            let (Some(&Token::Var(var)), Some(copy)) = (end, copy) else { continue };
            let period =
                constant(exprs, if mirrored { &other[copy + 1..] } else { &other[..copy] });
            let (Some(period), Some(term)) = (period, problem.system.variables[var].term) else {
                continue;
            };
            if other[copy] == Token::Var(var) && !period.is_empty() {
                let (word, once) = (exprs.word(&period), exprs.regexes.word(&period));
                let part = exprs
                    .parts_of_word(word, if mirrored { Parts::Suffixes } else { Parts::Prefixes });
                let (whole, part) = (exprs.regexes.star(once), part.unwrap_or(Re::ALL));
                let periodic =
                    exprs.regexes.concat_all(&if mirrored { [part, whole] } else { [whole, part] });
                let mut clause = problem
                    .system
                    .reasons
                    .conflict(equation.reason, Vec::new())
                    .clause(exprs, round)?;
                clause.push(exprs.member_of(term, periodic));
                advice.add(Kind::Period, clause);
            }
        }
    }
    Ok(())
}
