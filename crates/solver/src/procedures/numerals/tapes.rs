//! The literals of a round as items about the values and lengths of digit strings.
//!
//! Invariant: each item follows from its reason and its premises, when a tape's variable is the
//! value of its tokens.

use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::Stop;
use sigmastar_formula::Sort;
use sigmastar_numeral::lengths::Shift;
use sigmastar_regex::Re;

use super::{Numeral, numerals};
use crate::expr::{Exprs, Id, Interval, ZERO};
use crate::round::{Fact, Round};
use crate::tuning::MAX_EXPONENT;
use crate::words::{
    Constraint, Failure, Languages, Mode, Problem, Reason, Source, System, Token, constant,
    language, vars,
};

/// How much of the round's assignment is taken as given. Each takes more than the one before.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum View {
    /// Nothing. That is exact without concatenation.
    Free,
    /// The way in which the equations align.
    Aligned,
    /// The lengths that set the weights of digits.
    FixedTails,
    /// The lengths of all tapes. That is exact for them, but for memberships of concatenations.
    FixedLengths,
    /// One way to meet those memberships. It can only give a hint.
    OneBranch,
}

impl View {
    pub const ALL: [View; 5] =
        [View::Free, View::Aligned, View::FixedTails, View::FixedLengths, View::OneBranch];
}

pub enum Claim {
    AtMostZero(Linear),
    Zero(Linear),
    /// Some digits, with their value and their length, and languages that hold them.
    Tape(Id, Linear, Vec<Re>),
    /// The length of a word of this language.
    Length(Linear, Re),
    Shift(Shift),
}

impl Claim {
    pub fn variables(&self) -> Vec<Var> {
        let of =
            |sums: &[&Linear]| sums.iter().flat_map(|sum| sum.terms()).map(|term| term.0).collect();
        match self {
            Claim::AtMostZero(sum) | Claim::Zero(sum) | Claim::Length(sum, _) => of(&[sum]),
            Claim::Tape(value, len, _) => of(&[&value.as_sum(), len]),
            Claim::Shift(shift) => of(&[&shift.shifted, &shift.head, &shift.by]),
        }
    }
}

pub struct Item {
    pub claim: Claim,
    pub reason: Reason,
    /// The arithmetic literals that it rests on.
    pub premises: Vec<Id>,
}

/// One view of a round.
pub struct Tapes {
    pub base: u32,
    pub system: System,
    pub items: Vec<Item>,
    /// The tokens of each tape, and its variable.
    pub tapes: Vec<(Vec<Token>, Id)>,
    /// By variable: what its own memberships allow, and whether its length matters.
    pub languages: Vec<Re>,
    pub pinned: Vec<bool>,
    /// Whether it says more than the view before it.
    pub is_new: bool,
    /// Whether it needs no later view: the crate `numeral` decides it, and it leaves out nothing that
    /// they would add.
    pub is_last: bool,
    /// Whether the items say all that the round does, so that any solution of them is a model.
    pub is_whole: bool,
}

impl Tapes {
    pub fn of(exprs: &mut Exprs, round: &Round, base: u32, view: View) -> Result<Tapes, Failure> {
        let chosen = round.positions_of(|fact| !matches!(fact, Fact::Numeral { .. }));
        let mut problem = Problem::substituted(exprs, round, &chosen, Mode::Model)?;
        let own: Vec<Numeral> = numerals(round).filter(|numeral| numeral.2 == base).collect();
        let mut strings = Vec::new();
        for &(string, _, _, literal) in &own {
            strings.push((
                problem.system.tokens(exprs, round, string),
                problem.system.reasons.literal(literal),
            ));
        }
        // A pinned string may occur in no literal, and still needs a word of its length.
        for &string in round.pinned {
            problem.system.tokens(exprs, round, string);
        }
        let has_equations = !problem.equations.is_empty();
        if view > View::Free {
            for equation in std::mem::take(&mut problem.equations) {
                problem.system.align(exprs, equation)?;
            }
        }
        for (tokens, reason) in &mut strings {
            *tokens = problem.system.expand(exprs, tokens, reason)?;
        }
        problem.system.spread_pins();
        // A solution may have other lengths than the round, so no step below may rest on those.
        let variables = problem.system.variables.iter_mut();
        let pinned = variables.map(|variable| std::mem::take(&mut variable.pinned)).collect();
        problem.expand_exclusions(exprs)?;
        let mut languages = Languages::new(problem.system.variables.len());
        let mut shared = languages.take_singles(exprs, &mut problem.system, problem.constraints)?;
        // That a converted string is a numeral goes without saying.
        let digits = exprs.numerals(base);
        let is_converted = |tokens: &[Token]| strings.iter().any(|string| string.0 == tokens);
        shared.retain(|c| {
            !(matches!(c.source, Source::Fixed(re) if re == digits) && is_converted(&c.tokens))
        });
        let has_shared = !shared.is_empty();
        if view == View::OneBranch && has_shared {
            problem.system.variables.iter_mut().for_each(|variable| variable.pinned = true);
            languages.solve(exprs, &mut problem.system, std::mem::take(&mut shared))?;
            languages.own.iter_mut().zip(&languages.chosen).for_each(|(own, &re)| own.0 = re);
        }
        let (system, (items, tapes, has_tails)) = (problem.system, Default::default());
        let own_languages = languages.own;
        let mut reader = Reader {
            exprs,
            round,
            system,
            base,
            view,
            own_languages,
            shared,
            items,
            tapes,
            has_tails,
        };
        for (numeral, (tokens, reason)) in own.iter().zip(strings) {
            reader.add_value(numeral.1, &tokens, reason)?;
        }
        for (tokens, code, reason) in problem.codes {
            reader.add_code(&tokens, code, reason)?;
        }
        for equation in &problem.equations {
            let [left, right] = equation.sides.each_ref().map(|side| reader.system.len(side));
            reader.add(Claim::Zero(&left - &right), equation.reason);
        }
        reader.add_lengths()?;
        let Reader { system, mut items, tapes, has_tails, shared, own_languages, .. } = reader;
        items.extend(round.bounds.iter().map(|(prop, sum)| Item {
            claim: Claim::AtMostZero(sum.clone()),
            reason: Reason::NONE,
            premises: vec![*prop],
        }));
        let is_new = match view {
            View::Free | View::FixedLengths => true,
            View::Aligned => has_equations,
            View::FixedTails => has_tails,
            View::OneBranch => has_shared,
        };
        let is_on_tape =
            |c: &Constraint| tapes.iter().any(|tape| tape.0 == between_constants(&c.tokens)[1]);
        let is_foreign = |fact: &Fact| match *fact {
            Fact::Numeral { base: own, .. } => own != base,
            _ => matches!(fact, Fact::Code { .. } | Fact::Replace { .. }),
        };
        let is_whole = view < View::OneBranch
            && problem.equations.is_empty()
            && problem.exclusions.is_empty()
            && round.opaque.is_empty()
            && !round.has(is_foreign)
            && shared.iter().all(is_on_tape);
        let languages = own_languages.iter().map(|own| own.0).collect();
        let is_last = problem.equations.is_empty() && !has_tails && !has_shared;
        Ok(Tapes { base, system, items, tapes, languages, pinned, is_new, is_last, is_whole })
    }
}

/// The characters before the first variable, all from there to the last variable, and the rest.
fn between_constants(tokens: &[Token]) -> [&[Token]; 3] {
    let end = tokens.iter().rposition(|token| token.var().is_some()).map_or(0, |at| at + 1);
    let start = tokens.iter().position(|token| token.var().is_some()).unwrap_or(0);
    [&tokens[..start], &tokens[start..end], &tokens[end..]]
}

struct Reader<'r, 'a> {
    exprs: &'r mut Exprs<'a>,
    round: &'r Round<'r>,
    system: System,
    base: u32,
    view: View,
    /// By variable.
    own_languages: Vec<(Re, Reason)>,
    /// The memberships of several variables.
    shared: Vec<Constraint>,
    items: Vec<Item>,
    /// The tokens of each tape, and its variable.
    tapes: Vec<(Vec<Token>, Id)>,
    /// Whether the weight of a variable depends on a length that no bound fixes.
    has_tails: bool,
}

impl Reader<'_, '_> {
    fn add(&mut self, claim: Claim, reason: Reason) {
        self.items.push(Item { claim, reason, premises: Vec::new() });
    }

    /// Says that `atom` is the value of `tokens`, which are digits for this `reason`.
    fn add_value(&mut self, atom: Id, tokens: &[Token], mut reason: Reason) -> Result<(), Stop> {
        let (mut value, mut premises, digits) = (Linear::default(), Vec::new(), reason);
        if self.base != 2 {
            self.add(Claim::AtMostZero((-&self.system.len(tokens)).plus(1)), reason);
        }
        // Digits after the last variable are a constant, so a tape ends before them.
        let end = tokens.len() - between_constants(tokens)[2].len();
        let small =
            self.system.len(&tokens[end..]).offset().to_usize().filter(|&len| len <= MAX_EXPONENT);
        let (tokens, last) = tokens.split_at(if small.is_some() { end } else { tokens.len() });
        for at in (0..tokens.len()).rev() {
            self.exprs.budget.spend(16 + tokens.len())?;
            let (part, tail) = (self.part(&tokens[at..=at], digits)?, &tokens[at + 1..]);
            let is_variable = part.as_constant().is_none();
            let whole = match self.weight(tail, is_variable, &mut reason, &mut premises) {
                Some(weight) => {
                    value.add_scaled(&part, &weight);
                    is_variable && !self.shared_languages(&tokens[at..])?.is_empty()
                }
                None => {
                    let shifted = self.exprs.fresh(Sort::Int).as_sum();
                    let (by, whole) = (self.system.len(tail), &value + &shifted);
                    let tail = std::mem::replace(&mut value, whole);
                    let claim = Claim::Shift(Shift { shifted, head: part, by, tail });
                    self.items.push(Item { claim, reason, premises: premises.clone() });
                    is_variable
                }
            };
            // The digits of a product show only on a tape of the whole.
            if whole {
                let tape = self.tape(&tokens[at..], digits)?;
                let claim = Claim::Zero(&tape - &std::mem::replace(&mut value, tape.clone()));
                self.items.push(Item { claim, reason, premises: premises.clone() });
            }
        }
        if let Some(len) = small.filter(|&len| len > 0) {
            value = &value.scaled(&Int::from(self.base).pow(len)) + &self.part(last, digits)?;
        }
        self.items.push(Item { claim: Claim::Zero(&atom.as_sum() - &value), reason, premises });
        Ok(())
    }

    fn part(&mut self, tokens: &[Token], reason: Reason) -> Result<Linear, Stop> {
        match constant(self.exprs, tokens).filter(|word| word.len() <= MAX_EXPONENT) {
            Some(word) => {
                let word = self.exprs.word(&word);
                Ok(self.exprs.value(word, self.base))
            }
            None => self.tape(tokens, reason),
        }
    }

    /// The weight of the digits before `tail`, if the bounds or the view fix it.
    fn weight(
        &mut self,
        tail: &[Token],
        of_variable: bool,
        reason: &mut Reason,
        premises: &mut Vec<Id>,
    ) -> Option<Int> {
        let (len, mut bounding) = (self.system.len(tail), Vec::new());
        let Interval { min, max } = self.bounds(&len, &mut bounding);
        let size = self.round.value(&len).to_usize().filter(|&size| size <= MAX_EXPONENT);
        if min == max && min == size.map(Int::from) && size.is_some() {
            premises.append(&mut bounding);
        } else {
            self.has_tails |= of_variable;
            size.filter(|_| of_variable && self.view >= View::FixedTails)?;
            *reason = self.system.reasons.zero(*reason, len.plus(-self.round.value(&len)));
            let claim = Claim::Zero(len.plus(-self.round.value(&len)));
            self.add(claim, *reason);
        }
        size.map(|size| Int::from(self.base).pow(size))
    }

    /// What the round's bounds on single atoms say of `sum`.
    fn bounds(&self, sum: &Linear, premises: &mut Vec<Id>) -> Interval {
        Interval::of_sum(sum, |atom| {
            let mut interval = self.exprs.interval(&atom.as_sum());
            for (prop, bound) in self.round.bounds {
                if let [(var, factor)] = bound.terms()
                    && Id::of_atom(*var) == atom
                    && factor.is_unit()
                {
                    premises.push(*prop);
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

    /// The variable for the value of `tokens`, which are digits for this `reason`.
    fn tape(&mut self, tokens: &[Token], mut reason: Reason) -> Result<Linear, Stop> {
        if let Some(tape) = self.tapes.iter().find(|tape| tape.0 == tokens) {
            return Ok(tape.1.as_sum());
        }
        let words: Vec<Re> = self.own_languages.iter().map(|own| own.0).collect();
        let mut languages = vec![(language(self.exprs, tokens, &words), Reason::NONE)];
        languages.extend(self.shared_languages(tokens)?);
        let own = vars(tokens).map(|var| self.own_languages[var].1);
        for why in own.chain(languages.iter().map(|language| language.1)) {
            reason = self.system.reasons.both(reason, why);
        }
        let (value, len) = (self.exprs.fresh(Sort::Int), self.system.len(tokens));
        if self.view >= View::FixedLengths {
            let excess = len.plus(-self.round.value(&len));
            let reason = self.system.reasons.zero(Reason::NONE, excess.clone());
            self.add(Claim::Zero(excess), reason);
        }
        self.add(
            Claim::Tape(value, len, languages.iter().map(|language| language.0).collect()),
            reason,
        );
        self.tapes.push((tokens.to_vec(), value));
        Ok(value.as_sum())
    }

    /// What the memberships of `tokens` between constants say of them.
    fn shared_languages(&mut self, tokens: &[Token]) -> Result<Vec<(Re, Reason)>, Stop> {
        let (exprs, mut languages) = (&mut *self.exprs, Vec::new());
        for constraint in &self.shared {
            exprs.budget.spend(constraint.tokens.len())?;
            let [before, middle, after] = between_constants(&constraint.tokens);
            if let Source::Fixed(re) = constraint.source
                && middle == tokens
                && let [Some(before), Some(after)] =
                    [before, after].map(|part| constant(exprs, part))
            {
                let rests = exprs.regexes.derive_word(re, &before, exprs.budget)?;
                languages.push((
                    exprs.regexes.quotient(rests, &after, exprs.budget)?,
                    constraint.reason,
                ));
            }
        }
        Ok(languages)
    }

    /// Ties a code to its character, if that is a constant or a tape of one digit.
    fn add_code(&mut self, tokens: &[Token], code: Id, mut reason: Reason) -> Result<(), Stop> {
        let mut tokens = self.system.expand(self.exprs, tokens, &mut reason)?;
        self.system.drop_empty(&mut tokens, &mut reason);
        let known = match (&tokens[..], self.tapes.iter().find(|tape| tape.0 == tokens)) {
            (&[Token::Chars(chars)], _) => Linear::constant(chars.get(self.exprs)[0]),
            (_, Some(tape)) => tape.1.as_sum().plus(ZERO),
            _ => return Ok(()),
        };
        self.add(Claim::Zero(&code.as_sum() - &known), reason);
        Ok(())
    }

    /// Says of each variable that it is as long as its value, or else as a word of its language.
    fn add_lengths(&mut self) -> Result<(), Stop> {
        for var in 0..self.own_languages.len() {
            let (token, mut reason) = ([Token::Var(var)], Reason::NONE);
            let len = self.system.len(&token);
            if !self.system.is_free(var) {
                let value = self.system.expand(self.exprs, &token, &mut reason)?;
                self.add(Claim::Zero(&len - &self.system.len(&value)), reason);
            } else if self.tapes.iter().all(|tape| tape.0 != token) {
                let (re, mut reason) = self.own_languages[var];
                // A piece that alignment has cut off is a word only while it has room.
                if self.system.variables[var].term.is_none() {
                    reason = self.system.reasons.at_most_zero(reason, -&len);
                }
                self.add(Claim::Length(len, re), reason);
            }
        }
        Ok(())
    }
}
