//! The literals of a round as a problem for the multi-tape automaton.
//!
//! Invariant: `reason` and `premises` hold all that the problem was made from.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::Stop;
use sigmastar_formula::Sort;
use sigmastar_numeral::{self as numeral, DigitAutomaton, LengthGap, Outcome, Tape};
use sigmastar_regex::Re;

use super::{Numeral, numerals};
use crate::expr::{Exprs, Fun, Id, Interval};
use crate::lemma::Lemma;
use crate::partition::Partition;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::MAX_EXPONENT;
use crate::words::{
    Failure, Languages, Mode, Problem, Reason, Source, System, Token, constant, language, vars,
};

pub enum Finding {
    Lemma(Lemma),
    Hint(Id),
    Nothing,
}

/// How much of the round's assignment is taken as given.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum View {
    /// Each converted string is one tape. That is exact without lengths and concatenation.
    FreeLengths,
    /// The alignment, and the lengths that set the weights of digits. Each variable is a tape.
    FixedTails,
    /// All lengths. That is exact for them, but for memberships of concatenations.
    FixedLengths,
    /// Also one way to meet those memberships. It can only give a hint.
    OneBranch,
}

pub struct Tapes<'t, 'a> {
    exprs: &'t mut Exprs<'a>,
    round: &'t Round<'t>,
    system: System,
    base: u32,
    view: View,
    /// The variables whose lengths set weights.
    tails: Vec<Token>,
    /// For each tape, the tokens that it spells and the atom for their value.
    tapes: Vec<(Vec<Token>, Id)>,
    constraints: Vec<Linear>,
    reason: Reason,
    /// The arithmetic literals used.
    premises: Vec<Id>,
}

impl Tapes<'_, '_> {
    pub fn decide(
        exprs: &mut Exprs,
        round: &Round,
        base: u32,
        view: View,
    ) -> Result<Finding, Failure> {
        let aligned = view > View::FreeLengths;
        let chosen = round.positions_of(|fact| !matches!(fact, Fact::Numeral { .. }));
        let mut problem = Problem::substituted(
            exprs,
            round,
            &chosen,
            if aligned { Mode::Model } else { Mode::AnyLengths },
        )?;
        let own: Vec<Numeral> = numerals(round).filter(|numeral| numeral.2 == base).collect();
        let strings: Vec<Vec<Token>> =
            own.iter().map(|numeral| problem.system.tokens(exprs, round, numeral.0)).collect();
        let has_equations = !problem.equations.is_empty();
        if aligned {
            for equation in std::mem::take(&mut problem.equations) {
                problem.system.align(exprs, equation)?;
            }
        }
        problem.expand_exclusions(exprs)?;
        let mut languages = Languages::new(problem.system.variables.len());
        let mut shared = languages.take_singles(exprs, &mut problem.system, problem.constraints)?;
        let mut words: Vec<Re> = languages.own.iter().map(|own| own.0).collect();
        if view == View::OneBranch {
            if shared.is_empty() {
                return Ok(Finding::Nothing);
            }
            problem.system.variables.iter_mut().for_each(|variable| variable.pinned = true);
            languages.solve(exprs, &mut problem.system, std::mem::take(&mut shared))?;
            words.clone_from(&languages.chosen);
        }
        let (tapes, constraints, premises) = Default::default();
        let mut this = Tapes {
            exprs,
            round,
            system: problem.system,
            base,
            view,
            tails: Vec::new(),
            tapes,
            constraints,
            reason: Reason::NONE,
            premises,
        };
        for (&(_, value, _, literal), tokens) in own.iter().zip(strings) {
            let literal = this.system.reasons.literal(literal);
            this.because(literal);
            let tokens = this.system.expand(this.exprs, &tokens, &mut this.reason)?;
            let excess = &value.as_sum() - &this.value_of(&tokens)?;
            this.constraints.extend([-&excess, excess]);
        }
        if view == View::FixedTails && !has_equations && this.tails.is_empty() {
            return Ok(Finding::Nothing);
        }
        for (tokens, code, reason) in problem.codes {
            this.add_code(&tokens, code, reason)?;
        }
        this.add_arithmetic();
        let mut tapes = Vec::new();
        for (tokens, value) in this.tapes.clone() {
            let mut digits = vec![language(this.exprs, &tokens, &words)];
            vars(&tokens).for_each(|var| this.because(languages.own[var].1));
            for constraint in
                shared.iter().filter(|constraint| constraint.tokens.starts_with(&tokens))
            {
                if let (Source::Fixed(re), Some(suffix)) =
                    (&constraint.source, constant(this.exprs, &constraint.tokens[tokens.len()..]))
                {
                    digits.push(this.exprs.regexes.quotient(*re, &suffix, this.exprs.budget)?);
                    this.because(constraint.reason);
                }
            }
            tapes.push(this.tape(&tokens, value, digits)?);
        }
        let length_gaps = if view >= View::FixedLengths { Vec::new() } else { this.length_gaps() };
        let constraints = std::mem::take(&mut this.constraints);
        let problem = numeral::Problem { base, tapes, constraints, length_gaps };
        Ok(match numeral::solve(&problem, this.exprs.budget)? {
            Outcome::Unsat if view == View::OneBranch => Finding::Nothing,
            Outcome::Unsat => Finding::Lemma(this.lemma()?),
            Outcome::Sat(words) => Finding::Hint(this.hint(&own, &problem, &words)),
        })
    }

    fn because(&mut self, reason: Reason) {
        self.reason = self.system.reasons.both(self.reason, reason);
    }

    /// The value of `tokens` over the tapes. What precedes a variable of free length is on its tape.
    fn value_of(&mut self, mut tokens: &[Token]) -> Result<Linear, Stop> {
        let (mut value, mut weight) = (Linear::default(), Int::ONE);
        while let [rest @ .., last] = tokens {
            let size = self.system.size(*last).to_usize().filter(|&size| size <= MAX_EXPONENT);
            let part = match (*last, size) {
                (Token::Chars(chars), Some(_)) => {
                    let word = self.exprs.word(&chars.to_vec(self.exprs));
                    self.exprs.value(word, self.base)
                }
                (Token::Var(_), Some(_)) if self.view > View::FreeLengths => {
                    self.tails.extend((!rest.is_empty()).then_some(*last));
                    self.tape_for(&[*last])
                }
                _ => {
                    value.add_scaled(&self.tape_for(tokens), &weight);
                    break;
                }
            };
            self.exprs.budget.spend(16)?;
            value.add_scaled(&part, &weight);
            (weight, tokens) = (&weight * &Int::from(self.base).pow(size.unwrap_or(0)), rest);
        }
        Ok(value)
    }

    fn tape_for(&mut self, tokens: &[Token]) -> Linear {
        let index = self.tapes.iter().position(|tape| tape.0 == tokens).unwrap_or_else(|| {
            self.tapes.push((tokens.to_vec(), self.exprs.fresh(Sort::Int)));
            self.tapes.len() - 1
        });
        self.tapes[index].1.as_sum()
    }

    /// Ties a code to its character, if that is a constant or a tape of one digit.
    fn add_code(&mut self, tokens: &[Token], code: Id, mut reason: Reason) -> Result<(), Stop> {
        let mut tokens = self.system.expand(self.exprs, tokens, &mut reason)?;
        self.system.drop_empty(&mut tokens, &mut reason);
        let known = match (&tokens[..], self.tapes.iter().find(|tape| tape.0 == tokens)) {
            (&[Token::Chars(chars)], _) => Linear::constant(chars.get(self.exprs)[0]),
            (_, Some(tape)) => tape.1.as_sum().plus(b'0'),
            _ => return Ok(()),
        };
        let excess = &code.as_sum() - &known;
        self.constraints.extend([-&excess, excess]);
        self.because(reason);
        Ok(())
    }

    /// Adds the bounds that share variables with the values, and the intervals of their atoms.
    fn add_arithmetic(&mut self) {
        let mut partition = Partition::new(self.exprs.size());
        let all = self.constraints.iter().chain(self.round.bounds.iter().map(|bound| &bound.1));
        for sum in all {
            sum.terms()
                .windows(2)
                .for_each(|pair| partition.join(pair[0].0.index(), pair[1].0.index()));
        }
        let mut leader =
            |sum: &Linear| sum.terms().first().map(|term| partition.leader(term.0.index()));
        let linked: FxHashSet<Option<usize>> = self.constraints.iter().map(&mut leader).collect();
        for (prop, sum) in
            self.round.bounds.iter().filter(|bound| linked.contains(&leader(&bound.1)))
        {
            self.premises.push(*prop);
            self.constraints.push(sum.clone());
        }
        let atoms: FxHashSet<Var> =
            self.constraints.iter().flat_map(|sum| sum.terms()).map(|term| term.0).collect();
        for var in atoms {
            let atom = Linear::var(var);
            let mut interval = self.exprs.interval(&atom);
            if self.view >= View::FixedLengths
                && matches!(self.exprs.app(Id::of_atom(var)), Some((Fun::Len, _)))
            {
                interval = self.fix(&atom);
            }
            self.constraints.extend(interval.min.map(|min| (-&atom).plus(min)));
            self.constraints.extend(interval.max.map(|max| atom.plus(-max)));
        }
    }

    /// Takes the current value of `sum` as given.
    fn fix(&mut self, sum: &Linear) -> Interval {
        let now = self.round.value(sum);
        self.reason = self.system.reasons.zero(self.reason, sum.plus(-&now));
        Interval { min: Some(now.clone()), max: Some(now) }
    }

    /// What the round's bounds on single atoms say of `sum`.
    fn bounds(&mut self, sum: &Linear) -> Interval {
        Interval::of_sum(sum, |atom| {
            let mut interval = self.exprs.interval(&atom.as_sum());
            for (prop, bound) in self.round.bounds {
                if let [(var, factor)] = bound.terms()
                    && Id::of_atom(*var) == atom
                    && factor.is_unit()
                {
                    self.premises.push(*prop);
                    match factor.is_positive() {
                        true => {
                            interval.max = interval.max.into_iter().chain([-bound.offset()]).min()
                        }
                        false => interval.min = interval.min.max(Some(bound.offset().clone())),
                    }
                }
            }
            interval
        })
    }

    fn tape(&mut self, tokens: &[Token], value: Id, mut languages: Vec<Re>) -> Result<Tape, Stop> {
        let len = self.system.len(tokens);
        let is_tail = matches!(tokens, [only] if self.tails.contains(only));
        let len = if self.view >= View::FixedLengths || is_tail {
            self.fix(&len)
        } else {
            self.bounds(&len)
        };
        let digit = self.exprs.digits(0, self.base - 1);
        let (regexes, budget) = (&mut *self.exprs.regexes, self.exprs.budget);
        languages.push(regexes.star(digit));
        let numerals = regexes.inter(&languages);
        let mirror = regexes.reverse(numerals, budget)?;
        let nfa = regexes.unfold(mirror, budget)?;
        let masks = |edges: &Vec<(sigmastar_regex::Class, u32)>| {
            edges
                .iter()
                .map(|&(class, target)| ((class.ascii() >> b'0') as u16 & 0x3FF, target))
                .collect()
        };
        Ok(Tape {
            value: Var::from_index(value.index()),
            digits: DigitAutomaton {
                edges: nfa.edges.iter().map(masks).collect(),
                initial: nfa.initial,
                accepting: nfa.accepting,
            },
            min_len: len.min.and_then(|min| min.to_u64()).unwrap_or(0),
            max_len: len.max.and_then(|max| max.to_u64()),
        })
    }

    /// The round's bounds on the difference between the lengths of two tapes.
    fn length_gaps(&mut self) -> Vec<LengthGap> {
        let lens: Vec<Linear> = self.tapes.iter().map(|tape| self.system.len(&tape.0)).collect();
        let mut gaps = Vec::new();
        for (prop, sum) in self.round.bounds.iter().filter(|bound| bound.1.terms().len() > 1) {
            let pairs = (0..lens.len()).flat_map(|a| (0..lens.len()).map(move |b| (a, b)));
            for (longer, shorter) in pairs {
                let most =
                    (&(&lens[longer] - &lens[shorter]) - sum).as_constant().and_then(Int::to_i64);
                if let Some(most) = most.filter(|most| most.unsigned_abs() <= MAX_EXPONENT as u64) {
                    gaps.push(LengthGap { longer, shorter, most });
                    self.premises.push(*prop);
                }
            }
        }
        gaps
    }

    fn lemma(mut self) -> Result<Lemma, Stop> {
        let conflict = self.system.reasons.conflict(self.reason, Vec::new());
        let mut lemma = conflict.lemma(self.exprs, self.round, Schema::Numerals)?;
        lemma.premises.append(&mut self.premises);
        Ok(lemma)
    }

    /// That each converted string has the value and each tape the length of `words`.
    fn hint(self, own: &[Numeral], problem: &numeral::Problem, words: &[Vec<u8>]) -> Id {
        let (mut values, mut parts) = (FxHashMap::default(), Vec::new());
        for ((tokens, atom), word) in self.tapes.iter().zip(words) {
            let value = word.iter().fold(Int::ZERO, |value, &digit| {
                &(&value * &self.base.into()) + &u32::from(digit).into()
            });
            values.insert(*atom, value);
            parts.push(self.exprs.eq(&self.system.len(tokens), &Linear::constant(word.len())));
        }
        // The first constraints come in pairs, each pair saying what one value is.
        for (numeral, pair) in own.iter().zip(problem.constraints.chunks(2)) {
            let value =
                pair[0].eval(|var| values.get(&Id::of_atom(var)).cloned().unwrap_or_default());
            parts.push(self.exprs.eq(&numeral.1.as_sum(), &Linear::constant(value)));
        }
        self.exprs.and(&parts)
    }
}
