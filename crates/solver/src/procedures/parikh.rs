//! Parikh images: lemmas about how often each letter occurs, which hold for all alignments at once.
//!
//! Invariant: each lemma is linear in the `Count` of a letter in each part, and the lengths.

use rustc_hash::FxHashSet;
use sigmastar_arith::Linear;
use sigmastar_base::Stop;
use sigmastar_regex::{Class, Re, Replacement, UNBOUNDED};

use super::{Effort, Procedure};
use crate::axioms::matches;
use crate::expr::{Exprs, Fun, Id, total};
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::MAX_LETTERS;

#[derive(Default)]
pub struct Parikh {
    /// Those that are counted so far.
    letters: Vec<u32>,
}

impl Procedure for Parikh {
    const SCHEMAS: &[Schema] = &[
        Schema::CountEqual,
        Schema::CountMember,
        Schema::CountFlow,
        Schema::CountReplace,
        Schema::CountLength,
    ];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        round.has(|fact| matches!(fact, Fact::Equal(..) | Fact::Member(..) | Fact::Replace { .. }))
    }

    /// Equal words have equal counts, a language bounds them, and they add up to at most the length.
    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        self.choose_letters(exprs, round);
        let mut strings = FxHashSet::default();
        for literal in round.literals {
            exprs.budget.spend(32 * self.letters.len())?;
            let mut counts = |exprs: &mut Exprs, string: Id| -> Vec<Linear> {
                self.letters.iter().map(|&c| count(exprs, string, c, &mut strings)).collect()
            };
            // Sums that are at most zero.
            let mut excesses = Vec::new();
            let mut conclude = |exprs: &mut Exprs, schema, excesses: &mut Vec<Linear>| {
                let facts = excesses.drain(..).map(|excess| exprs.at_most_zero(excess));
                facts
                    .filter(|&fact| fact != Id::TRUE)
                    .for_each(|fact| advice.add(schema, [literal.prop], [fact]));
            };
            match literal.fact {
                Fact::Equal(a, b) => {
                    for (a, b) in counts(exprs, a).iter().zip(&counts(exprs, b)) {
                        excesses.extend([a - b, b - a]);
                    }
                    conclude(exprs, Schema::CountEqual, &mut excesses);
                }
                Fact::Member(string, re) => {
                    let counts = counts(exprs, string);
                    self.bound_by_syntax(exprs, re, &counts, &mut excesses)?;
                    conclude(exprs, Schema::CountMember, &mut excesses);
                    self.bound_by_flow(exprs, string, re, &counts, &mut excesses);
                    conclude(exprs, Schema::CountFlow, &mut excesses);
                }
                Fact::Replace { input, output, ref rule } => {
                    let matches = matches(exprs, input, rule);
                    let counts = [input, output].map(|string| counts(exprs, string));
                    self.follow_replacement(exprs, rule, &matches, counts, &mut excesses);
                    conclude(exprs, Schema::CountReplace, &mut excesses);
                }
                _ => {}
            }
        }
        for string in strings {
            let count = |&c: &u32| exprs.raw(Fun::Count(c), &[string]).as_sum();
            let counts: Vec<Linear> = self.letters.iter().map(count).collect();
            let len = exprs.len(string);
            advice.add(Schema::CountLength, [], [exprs.le(&total(&counts), &len)]);
        }
        Ok(())
    }
}

impl Parikh {
    fn bound_by_syntax(
        &self,
        exprs: &mut Exprs,
        re: Re,
        counts: &[Linear],
        excesses: &mut Vec<Linear>,
    ) -> Result<(), Stop> {
        for (&letter, count) in self.letters.iter().zip(counts) {
            let class = exprs.regexes.classes.range(letter, letter);
            let (least, most) = exprs.regexes.occurrences(re, class, exprs.budget)?;
            excesses.push((-count).plus(least));
            excesses.extend((most != UNBOUNDED).then(|| count - &Linear::constant(most)));
        }
        Ok(())
    }

    /// Ties the counts to each other and to the length, through how often each part of `re` is used.
    fn bound_by_flow(
        &self,
        exprs: &mut Exprs,
        string: Id,
        re: Re,
        counts: &[Linear],
        excesses: &mut Vec<Linear>,
    ) {
        let counted = exprs.regexes.classes.from_ranges(self.letters.iter().map(|&c| (c, c)));
        let flow = exprs.regexes.flow(re);
        let classes = &mut exprs.regexes.classes;
        let inside: Vec<Class> = flow
            .leaves
            .iter()
            .map(|leaf| leaf.1)
            .filter(|&class| classes.minus(class, counted).is_empty())
            .collect();
        if inside.is_empty() {
            return;
        }
        let (len, args) = (exprs.len(string), [string, exprs.language(re)]);
        let mut uses = |number: usize| match number {
            0 => Linear::constant(1),
            _ => exprs.raw(Fun::Uses(number as u32), &args).as_sum(),
        };
        for (whole, parts) in flow.choices {
            let excess = &total(&parts.map(&mut uses).collect::<Vec<_>>()) - &uses(whole);
            excesses.extend([-&excess, excess]);
        }
        for (outer, inner, lo, hi) in flow.loops {
            let (outer, inner) = (uses(outer), uses(inner));
            excesses.push(&outer.scaled(&lo.into()) - &inner);
            excesses.extend((hi != UNBOUNDED).then(|| &inner - &outer.scaled(&hi.into())));
        }
        let leaves: Vec<(Linear, Class)> =
            flow.leaves.iter().map(|leaf| (uses(leaf.0), leaf.1)).collect();
        let brought = |wanted: &dyn Fn(Class) -> bool| {
            total(
                &leaves
                    .iter()
                    .filter(|leaf| wanted(leaf.1))
                    .map(|leaf| leaf.0.clone())
                    .collect::<Vec<_>>(),
            )
        };
        let (all, classes) = (brought(&|_| true), &exprs.regexes.classes);
        excesses.extend([
            &all - &len,
            &len - &all,
            &brought(&|class| inside.contains(&class)) - &total(counts),
        ]);
        for (&letter, count) in self.letters.iter().zip(counts) {
            let may = |class| classes.contains(class, letter);
            excesses.extend([
                count - &brought(&may),
                &brought(&|class| may(class) && classes.size(class) == 1) - count,
            ]);
        }
    }

    /// Each match of a word takes its letters away, and brings those of the substitute.
    fn follow_replacement(
        &self,
        exprs: &Exprs,
        rule: &Replacement,
        matches: &Linear,
        [input, output]: [Vec<Linear>; 2],
        excesses: &mut Vec<Linear>,
    ) {
        let Some(pattern) = exprs.regexes.as_word(rule.pattern) else { return };
        for ((&letter, before), after) in self.letters.iter().zip(input).zip(output) {
            let within = |word: &[u32]| word.iter().filter(|&&c| c == letter).count() as i64;
            let change = matches.scaled(&(within(&rule.with) - within(&pattern)).into());
            let excess = &(&before + &change) - &after;
            excesses.extend([-&excess, excess]);
            if rule.all && pattern == [letter] {
                excesses.extend([matches - &before, &before - matches]);
            }
        }
    }

    /// Prefers the letters that the two sides of an equation have in different numbers, then
    /// those of patterns, the other letters of equations, and those that memberships name.
    fn choose_letters(&mut self, exprs: &mut Exprs, round: &Round) {
        let mut candidates = Vec::new();
        for literal in round.literals {
            let (a, b) = match literal.fact {
                Fact::Equal(a, b) => (a, b),
                Fact::Replace { ref rule, .. } => {
                    let pattern = exprs.regexes.as_word(rule.pattern).unwrap_or_default();
                    candidates.extend(pattern.into_iter().map(|letter| (1, letter)));
                    continue;
                }
                Fact::Member(_, re) => {
                    let (leaves, classes) = (exprs.regexes.flow(re).leaves, &exprs.regexes.classes);
                    let single = leaves.iter().filter(|leaf| classes.size(leaf.1) == 1);
                    candidates.extend(single.filter_map(|leaf| Some((3, classes.pick(leaf.1)?))));
                    continue;
                }
                _ => continue,
            };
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
            candidates.extend(runs.map(|run| {
                (2 * u8::from(occurrences(&a, run[0]) == occurrences(&b, run[0])), run[0])
            }));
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
