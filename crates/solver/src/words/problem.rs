//! From literals to one regular language for each free variable.
//!
//! Invariant: every failure is a conflict among the chosen literals, so any subset of them can be
//! solved again to see whether it fails too.

use rustc_hash::FxHashSet;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::Stop;
use sigmastar_regex::{Parts, Replacement};

use super::conflict::{Conflict, Escape, Failure, Reason};
use super::levi::Equation;
use super::memberships::{Constraint, Languages, Source};
use super::system::{System, Token, constant, symbols, vars};
use crate::expr::{Exprs, Id, ZERO, find, numeral_digits};
use crate::round::{Fact, Round};
use crate::tuning::LONG_STRING;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Lengths bind only where arithmetic or alignment needs them.
    Model,

    /// No length binds, and equations that would need aligning are relaxed to memberships.
    AnyLengths,
}

/// Two strings that must differ, or of which the first must not contain the second.
pub struct Exclusion {
    pub literal: usize,
    pub sides: [Vec<Token>; 2],
    pub reason: Reason,
    pub as_factor: bool,
}

pub struct Transduction {
    pub literal: usize,
    pub input: Vec<Token>,
    pub output: Vec<Token>,
    pub rule: Replacement,
    reason: Reason,
}

/// Literals over the variables of one system.
pub struct Problem {
    pub system: System,
    /// Those that are no definitions.
    pub equations: Vec<Equation>,
    pub constraints: Vec<Constraint>,
    pub exclusions: Vec<Exclusion>,
    pub transductions: Vec<Transduction>,
    /// Equations that became memberships of their second side, whose word the first must then spell.
    pub folded: Vec<[Vec<Token>; 2]>,
    /// Strings of one character, each with the atom for its code.
    pub codes: Vec<(Vec<Token>, Id, Reason)>,
}

pub struct Solved {
    pub problem: Problem,
    pub languages: Languages,
}

impl Problem {
    /// The literals at the positions `chosen`, with their definitions applied.
    pub fn substituted(
        exprs: &mut Exprs,
        round: &Round,
        chosen: &[usize],
        mode: Mode,
    ) -> Result<Problem, Failure> {
        let mut problem = Problem {
            system: System::new(),
            equations: Vec::new(),
            constraints: Vec::new(),
            exclusions: Vec::new(),
            transductions: Vec::new(),
            folded: Vec::new(),
            codes: Vec::new(),
        };
        for &index in chosen {
            exprs.budget.spend(16)?;
            problem.add(exprs, round, index, mode)?;
        }
        if mode == Mode::AnyLengths {
            problem.system.variables.iter_mut().for_each(|variable| variable.pinned = false);
        }
        problem.equations =
            problem.system.substitute(exprs, std::mem::take(&mut problem.equations))?;
        Ok(problem)
    }

    pub fn solve(
        exprs: &mut Exprs,
        round: &Round,
        chosen: &[usize],
        mode: Mode,
    ) -> Result<Solved, Failure> {
        let mut problem = Problem::substituted(exprs, round, chosen, mode)?;
        problem.system.spread_pins();
        if mode == Mode::Model {
            problem.fold_equations(exprs)?;
        }
        problem.dissolve_equations(exprs, mode)?;
        problem.system.spread_pins();
        let mut languages = Languages::new(problem.system.variables.len());
        problem.place_codes(exprs, round, &mut languages)?;
        problem.expand_exclusions(exprs)?;
        problem.order_transductions(exprs)?;
        languages.solve(exprs, &mut problem.system, std::mem::take(&mut problem.constraints))?;
        Ok(Solved { problem, languages })
    }

    pub fn refute(
        exprs: &mut Exprs,
        round: &Round,
        chosen: &[usize],
        mode: Mode,
    ) -> Result<Option<Conflict>, Stop> {
        match Problem::solve(exprs, round, chosen, mode) {
            Ok(_) => Ok(None),
            Err(Failure::Conflicts(conflicts)) => Ok(conflicts.into_iter().next()),
            Err(Failure::Stopped(stop)) => Err(stop),
        }
    }

    /// The pinned strings, with those that definitions make them of.
    pub fn pinned_terms(exprs: &mut Exprs, round: &Round) -> Result<FxHashSet<Id>, Stop> {
        let equations = round.positions_of(|fact| matches!(fact, Fact::Equal(..)));
        let mut pinned = round.pinned.clone();
        if let Some(mut problem) =
            Failure::ignore_conflicts(Problem::substituted(exprs, round, &equations, Mode::Model))?
        {
            problem.system.spread_pins();
            pinned.extend(
                problem
                    .system
                    .variables
                    .iter()
                    .filter(|variable| variable.pinned)
                    .filter_map(|variable| variable.term),
            );
        }
        Ok(pinned)
    }

    /// All literals with their definitions applied, whatever the lengths; `None` if they clash.
    pub fn without_lengths(exprs: &mut Exprs, round: &Round) -> Result<Option<Problem>, Stop> {
        let everything = round.positions_of(|_| true);
        Failure::ignore_conflicts(Problem::substituted(exprs, round, &everything, Mode::AnyLengths))
    }

    fn add(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        literal: usize,
        mode: Mode,
    ) -> Result<(), Failure> {
        let reason = self.system.reasons.literal(literal);
        let mut tokens = |string: Id| self.system.tokens(exprs, round, string);
        match round.literals[literal].fact {
            Fact::Equal(a, b) => {
                self.equations.push(Equation { sides: [a, b].map(tokens), reason })
            }
            Fact::Member(string, re) => {
                self.constraints.push(Constraint {
                    tokens: tokens(string),
                    source: Source::Fixed(re),
                    reason,
                });
            }
            ref fact @ (Fact::Distinct(a, b) | Fact::Avoid(a, b)) => {
                let as_factor = matches!(fact, Fact::Avoid(..));
                self.exclusions.push(Exclusion {
                    literal,
                    sides: [a, b].map(tokens),
                    reason,
                    as_factor,
                });
            }
            Fact::Replace { input, output, ref rule } => {
                let [input, output] = [input, output].map(tokens);
                self.transductions.push(Transduction {
                    literal,
                    input,
                    output,
                    rule: rule.clone(),
                    reason,
                });
            }
            Fact::Code { .. } | Fact::Numeral { .. } if mode == Mode::AnyLengths => {}
            Fact::Code { string, code } => self.codes.push((tokens(string), code, reason)),
            Fact::Numeral { string, value, base } => {
                let string = tokens(string);
                self.add_numeral(exprs, round, (string, reason), value.as_sum(), base)?;
            }
        }
        Ok(())
    }

    /// The round's value and length leave one word.
    fn add_numeral(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        (tokens, mut reason): (Vec<Token>, Reason),
        value: Linear,
        base: u32,
    ) -> Result<(), Failure> {
        let len = self.system.len(&tokens);
        let (size, digits) = (round.value(&len), numeral_digits(&round.value(&value), base));
        let (reasons, zeros) = (&mut self.system.reasons, &size - &digits.len().into());
        if zeros.is_negative() {
            let least = Int::from(base).pow(digits.len() - 1);
            reason = reasons.at_most_zero(reason, len.plus(1 - digits.len() as i64));
            let smaller = exprs.at_most(&value, &least - &Int::ONE);
            return Err(reasons.fail(reason, vec![Escape::Holds(smaller)]));
        }
        exprs.budget.spend(digits.len())?;
        reason = reasons.zero(reason, value.plus(-round.value(&value)));
        if let Some(zeros) = zeros.to_usize().filter(|&zeros| zeros <= LONG_STRING) {
            exprs.budget.spend(zeros)?;
            reason = reasons.zero(reason, len.plus(-size));
            let word = exprs.word(&[vec![ZERO; zeros], digits].concat());
            let word = self.system.tokens(exprs, round, word);
            self.equations.push(Equation { sides: [tokens, word], reason });
        } else {
            // A long run of zeros stays compressed. Its length is pinned.
            let (zero, digits) = (exprs.digits(0, 0), exprs.regexes.word(&digits));
            let padding = exprs.regexes.star(zero);
            let source = Source::Fixed(exprs.regexes.concat(padding, digits));
            self.constraints.push(Constraint { tokens, source, reason });
        }
        Ok(())
    }

    /// An equation with a side whose variables occur nowhere else, and whose lengths do not matter,
    /// only says that the other side is in the language of that one. It needs no alignment.
    fn fold_equations(&mut self, exprs: &mut Exprs) -> Result<(), Failure> {
        let loose = |side: &[Token]| {
            vars(side).next().is_some() && vars(side).all(|var| !self.system.variables[var].pinned)
        };
        if !self.equations.iter().flat_map(|equation| &equation.sides).any(|side| loose(side)) {
            return Ok(());
        }
        let mut uses = vec![0usize; self.system.variables.len()];
        let sides = self.equations.iter().map(|equation| &equation.sides);
        let sides = sides.chain(self.exclusions.iter().map(|exclusion| &exclusion.sides)).flatten();
        let ends = self.transductions.iter().flat_map(|step| [&step.input, &step.output]);
        let strings = sides.chain(ends).map(|tokens| (tokens, false));
        for (tokens, is_member) in
            strings.chain(self.constraints.iter().map(|constraint| (&constraint.tokens, true)))
        {
            let tokens = self.system.expand(exprs, tokens, &mut { Reason::NONE })?;
            if !is_member || vars(&tokens).nth(1).is_some() {
                vars(&tokens).for_each(|var| uses[var] += 1);
            }
        }
        for equation in std::mem::take(&mut self.equations) {
            let private = |var: usize| uses[var] == 1 && !self.system.variables[var].pinned;
            let is_pattern = |side: &Vec<Token>| vars(side).all(private);
            match equation.sides.iter().position(is_pattern) {
                Some(side) if equation.sides.iter().all(|side| vars(side).next().is_some()) => {
                    let Equation { mut sides, reason } = equation;
                    sides.swap(0, side);
                    let source = Source::Image(sides[0].clone());
                    self.constraints.push(Constraint { tokens: sides[1].clone(), source, reason });
                    self.folded.push(sides);
                }
                _ => self.equations.push(equation),
            }
        }
        Ok(())
    }

    /// Aligns each equation, or makes it a membership.
    fn dissolve_equations(&mut self, exprs: &mut Exprs, mode: Mode) -> Result<(), Failure> {
        for equation in std::mem::take(&mut self.equations) {
            let ([left, right], reason) = (&equation.sides, equation.reason);
            let ground = [(left, right), (right, left)]
                .into_iter()
                .find_map(|(side, other)| Some((side, constant(exprs, other)?)));
            if let Some((tokens, word)) =
                ground.filter(|(side, _)| !self.all_pinned(side) || mode == Mode::AnyLengths)
            {
                let source = Source::Fixed(exprs.regexes.word(&word));
                self.constraints.push(Constraint { tokens: tokens.clone(), source, reason });
            } else if mode == Mode::AnyLengths {
                for (side, other) in [(left, right), (right, left)] {
                    self.constraints.push(Constraint {
                        tokens: side.clone(),
                        source: Source::Image(other.clone()),
                        reason,
                    });
                }
            } else {
                self.system.align(exprs, equation)?;
            }
        }
        Ok(())
    }

    fn all_pinned(&self, tokens: &[Token]) -> bool {
        vars(tokens).all(|var| self.system.variables[var].pinned)
    }

    /// Finds the character or the variable that each code speaks of.
    fn place_codes(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        languages: &mut Languages,
    ) -> Result<(), Failure> {
        for (tokens, code, mut reason) in std::mem::take(&mut self.codes) {
            let mut tokens = self.system.expand(exprs, &tokens, &mut reason)?;
            self.system.drop_empty(&mut tokens, &mut reason);
            let (code, now) = (code.as_sum(), round.value(&code.as_sum()));
            let other = match tokens[..] {
                [Token::Chars(chars)] => Linear::constant(chars.get(exprs)[0]),
                [Token::Var(var)] => {
                    let (other, why) = languages.code(var, code.clone(), &now, reason);
                    reason = self.system.reasons.both(reason, why);
                    other
                }
                _ => continue,
            };
            if round.value(&other) != now {
                return Err(self
                    .system
                    .reasons
                    .fail(reason, vec![Escape::Holds(exprs.eq(&code, &other))]));
            }
        }
        Ok(())
    }

    /// Refutes the exclusions that syntax violates, and makes memberships of those with a constant side.
    pub fn expand_exclusions(&mut self, exprs: &mut Exprs) -> Result<(), Failure> {
        for mut exclusion in std::mem::take(&mut self.exclusions) {
            for side in &mut exclusion.sides {
                *side = self.system.expand(exprs, side, &mut exclusion.reason)?;
            }
            if self.is_settled(exprs, &exclusion.sides, exclusion.as_factor, exclusion.reason)? {
                continue;
            }
            let (mut solid, mut reason) = (exclusion.sides.clone(), exclusion.reason);
            solid.iter_mut().for_each(|side| self.system.drop_empty(side, &mut reason));
            if solid == exclusion.sides
                || !self.is_settled(exprs, &solid, exclusion.as_factor, reason)?
            {
                self.exclusions.push(exclusion);
            }
        }
        Ok(())
    }

    fn is_settled(
        &mut self,
        exprs: &mut Exprs,
        [a, b]: &[Vec<Token>; 2],
        as_factor: bool,
        reason: Reason,
    ) -> Result<bool, Failure> {
        let (whole, part) = (symbols(exprs, a), symbols(exprs, b));
        exprs.budget.spend((whole.len() + part.len()) / 8)?;
        if whole == part || (as_factor && find(&whole, &part).is_some()) {
            return Err(self.system.reasons.fail(reason, Vec::new()));
        }
        let (tokens, forbidden) = match (constant(exprs, a), constant(exprs, b)) {
            (Some(_), Some(_)) => return Ok(true),
            (None, None) => return Ok(false),
            (None, Some(word)) => {
                let word = exprs.regexes.word(&word);
                (a, if as_factor { exprs.regexes.containing(word) } else { word })
            }
            (Some(word), None) if as_factor => (b, exprs.parts_of(&word, Parts::Factors)?),
            (Some(word), None) => (b, exprs.regexes.word(&word)),
        };
        let source = Source::Fixed(exprs.regexes.not(forbidden));
        self.constraints.push(Constraint { tokens: tokens.clone(), source, reason });
        Ok(true)
    }

    /// Adds the pre-image of each output, after those of the transductions that read it.
    fn order_transductions(&mut self, exprs: &mut Exprs) -> Result<(), Failure> {
        let mut open = std::mem::take(&mut self.transductions);
        for step in &mut open {
            step.input = self.system.expand(exprs, &step.input, &mut step.reason)?;
            step.output = self.system.expand(exprs, &step.output, &mut step.reason)?;
        }
        while !open.is_empty() {
            exprs.budget.spend(open.len())?;
            let is_read = |step: &Transduction| {
                open.iter().any(|other| {
                    vars(&step.output).any(|var| other.input.contains(&Token::Var(var)))
                })
            };
            let step = open.remove(open.iter().position(|step| !is_read(step)).unwrap_or(0));
            let source = Source::Preimage(step.rule.clone(), step.output.clone());
            self.constraints.push(Constraint {
                tokens: step.input.clone(),
                source,
                reason: step.reason,
            });
            self.transductions.push(step);
        }
        Ok(())
    }
}
