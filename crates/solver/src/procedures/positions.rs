//! Following single characters through the equations.
//!
//! Under fixed lengths an equation identifies positions of its two sides. A known character is
//! carried along these links until it meets another character, or a variable whose language
//! excludes it. The lemma then holds only what the one path needs: that each position lies within
//! the next variable. Alignment would also fix the order of all other boundaries.
//!
//! Invariant: a cell is reached only through equations of the round, and the symbolic offset
//! computed along its path has the cell's offset as its value.

use rustc_hash::FxHashMap;
use sigmastar_arith::Linear;
use sigmastar_base::Stop;
use sigmastar_regex::{Class, Re};

use super::{Effort, Procedure};
use crate::expr::Exprs;
use crate::lemma::Advice;
use crate::round::{Fact, Round};
use crate::rules::Schema;
use crate::tuning::MAX_POSITION_LEMMAS;
use crate::words::{Chars, Escape, Reason, System, Token, vars};

/// A token of an equation.
#[derive(Clone, Copy)]
struct Place {
    equation: usize,
    side: usize,
    index: usize,
}

struct Side {
    tokens: Vec<Token>,
    /// Where each token starts.
    starts: Vec<u64>,
}

/// How a character came to a position of a variable.
#[derive(Clone, Copy)]
enum Origin {
    /// The variable is the one character of this literal's code.
    Code(usize),
    /// From a place, to the place facing it; from a cell there, or from an offset of a constant.
    Link { from: Place, to: Place, source: Source },
}

#[derive(Clone, Copy)]
enum Source {
    Cell(usize),
    Constant(u64),
}

struct Cell {
    var: usize,
    offset: u64,
    origin: Origin,
}

/// The character that one walk carries.
struct Letter {
    value: u32,
    /// A constant, or the code whose value it is.
    sum: Linear,
}

pub struct Positions;

impl Procedure for Positions {
    const SCHEMAS: &[Schema] = &[Schema::Position];

    fn applies(&self, _: &Exprs, round: &Round) -> bool {
        round.has(|fact| matches!(fact, Fact::Equal(..) | Fact::Code { .. }))
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        Graph::new(exprs, round, advice)
            .map_or(Ok(()), |mut graph| graph.walk_all(MAX_POSITION_LEMMAS))
    }
}

struct Graph<'g, 'a> {
    exprs: &'g mut Exprs<'a>,
    round: &'g Round<'g>,
    advice: &'g mut Advice,
    system: System,
    equations: Vec<(usize, [Side; 2])>,
    places: Vec<Vec<Place>>,
    /// For each variable, the memberships that it is part of: literal, language, and whether alone.
    memberships: Vec<Vec<(usize, Re, bool)>>,
    /// The literal and the code of each variable that has one.
    codes: FxHashMap<usize, (usize, Linear)>,
    cells: Vec<Cell>,
    visited: FxHashMap<(usize, u64), usize>,
}

impl<'g, 'a> Graph<'g, 'a> {
    /// `None` if the words are too long to have positions.
    fn new(exprs: &'g mut Exprs<'a>, round: &'g Round<'g>, advice: &'g mut Advice) -> Option<Self> {
        let (mut system, mut equations) = (System::new(), Vec::new());
        let (mut members, mut codes) = (Vec::new(), FxHashMap::default());
        for (index, literal) in round.literals.iter().enumerate() {
            match literal.fact {
                Fact::Equal(a, b) => {
                    let [a, b] =
                        [a, b].map(|side| Side::new(system.tokens(exprs, round, side), &system));
                    equations.push((index, [a?, b?]));
                }
                Fact::Member(string, re) => {
                    members.push((index, system.tokens(exprs, round, string), re))
                }
                Fact::Distinct(a, b) => {
                    for (string, word) in [(a, b), (b, a)] {
                        if let Some(&[c]) = exprs.as_word(word).map(|word| &word[..]) {
                            let letter = exprs.regexes.char(c);
                            members.push((
                                index,
                                system.tokens(exprs, round, string),
                                exprs.regexes.not(letter),
                            ));
                        }
                    }
                }
                Fact::Code { string, code } => {
                    codes.extend(
                        vars(&system.tokens(exprs, round, string))
                            .map(|var| (var, (index, code.as_sum()))),
                    );
                }
                _ => {}
            }
        }
        let mut places = vec![Vec::new(); system.variables.len()];
        for (equation, (_, sides)) in equations.iter().enumerate() {
            for (place, token) in tokens_of(equation, sides) {
                token.var().into_iter().for_each(|var| places[var].push(place));
            }
        }
        let mut memberships = vec![Vec::new(); system.variables.len()];
        for (literal, tokens, re) in members {
            vars(&tokens).for_each(|var| memberships[var].push((literal, re, tokens.len() == 1)));
        }
        let (cells, visited) = Default::default();
        Some(Graph {
            exprs,
            round,
            advice,
            system,
            equations,
            places,
            memberships,
            codes,
            cells,
            visited,
        })
    }

    fn walk_all(&mut self, enough: usize) -> Result<(), Stop> {
        let mut coded: Vec<(usize, (usize, Linear))> = self.codes.clone().into_iter().collect();
        coded.sort_unstable_by_key(|entry| entry.0);
        for (var, (literal, sum)) in coded {
            let letter = Letter { value: self.round.value(&sum).to_u64().unwrap_or(0) as u32, sum };
            let first = self.cells.len();
            if self.advice.lemmas.len() < enough
                && self.enter(Cell { var, offset: 0, origin: Origin::Code(literal) }, &letter)?
            {
                self.spread(first, &letter)?;
            }
        }
        let all = self
            .equations
            .iter()
            .enumerate()
            .flat_map(|(equation, (_, sides))| tokens_of(equation, sides));
        for (place, token) in all.collect::<Vec<_>>() {
            let Token::Chars(chars) = token else { continue };
            for offset in 0..chars.len() {
                let value = chars.get(self.exprs)[offset];
                let (letter, first) =
                    (Letter { value, sum: Linear::constant(value) }, self.cells.len());
                // The rest of a misplaced constant would only repeat the lemma.
                if self.advice.lemmas.len() >= enough
                    || !(self.cross(
                        place,
                        offset as u64,
                        Source::Constant(offset as u64),
                        &letter,
                    )? && self.spread(first, &letter)?)
                {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Carries `letter` on from the cells from `next` on. False if it clashes.
    fn spread(&mut self, mut next: usize, letter: &Letter) -> Result<bool, Stop> {
        while let Some(&Cell { var, offset, .. }) = self.cells.get(next) {
            for index in 0..self.places[var].len() {
                if !self.cross(self.places[var][index], offset, Source::Cell(next), letter)? {
                    return Ok(false);
                }
            }
            next += 1;
        }
        Ok(true)
    }

    /// Carries `letter` from `offset` within `from` to the other side. False if it clashes.
    fn cross(
        &mut self,
        from: Place,
        offset: u64,
        source: Source,
        letter: &Letter,
    ) -> Result<bool, Stop> {
        self.exprs.budget.spend(3)?;
        let sides = &self.equations[from.equation].1;
        let (position, facing) =
            (sides[from.side].starts[from.index] + offset, &sides[1 - from.side]);
        let index = facing.starts.partition_point(|&start| start <= position) - 1;
        let (to, offset) =
            (Place { side: 1 - from.side, index, ..from }, position - facing.starts[index]);
        let origin = Origin::Link { from, to, source };
        match facing.tokens.get(index) {
            Some(&Token::Var(var)) => self.enter(Cell { var, offset, origin }, letter),
            Some(&Token::Chars(chars))
                if chars.get(self.exprs)[offset as usize] != letter.value =>
            {
                self.clash_with_constant(origin, chars, offset as usize, letter)?;
                Ok(false)
            }
            _ => Ok(true),
        }
    }

    /// Puts `letter` into a position of a variable. False if the variable cannot hold it.
    fn enter(&mut self, cell: Cell, letter: &Letter) -> Result<bool, Stop> {
        let Cell { var, offset, origin } = cell;
        if *self.visited.entry((var, offset)).or_insert(self.cells.len()) != self.cells.len() {
            return Ok(true);
        }
        self.cells.push(cell);
        if let Some((literal, code)) = self.codes.get(&var).cloned()
            && self.round.value(&code) != letter.value.into()
        {
            let escape = Escape::Holds(self.exprs.eq(&code, &letter.sum));
            return self.clash_in_variable(origin, var, literal, false, escape).map(|()| false);
        }
        for index in 0..self.memberships[var].len() {
            let (literal, re, alone) = self.memberships[var][index];
            let regexes = &mut *self.exprs.regexes;
            let mut allowed = regexes.alphabet(re);
            let single = regexes.classes.contains(allowed, letter.value)
                && alone
                && self.system.variables[var].size.is_one();
            if single {
                allowed = regexes.single_chars(re, self.exprs.budget)?;
            }
            if !regexes.classes.contains(allowed, letter.value) {
                let allowed =
                    if letter.sum.as_constant().is_some() { Class::EMPTY } else { allowed };
                let escape = Escape::Code(letter.sum.clone(), allowed);
                return self
                    .clash_in_variable(origin, var, literal, single, escape)
                    .map(|()| false);
            }
        }
        Ok(true)
    }

    fn clash_in_variable(
        &mut self,
        origin: Origin,
        var: usize,
        literal: usize,
        single: bool,
        escape: Escape,
    ) -> Result<(), Stop> {
        let (offset, path) = self.trace(origin)?;
        let (own, len) =
            (self.system.reasons.literal(literal), self.system.variables[var].len.clone());
        let mut reason = self.system.reasons.both(path, own);
        if single {
            reason = self.system.reasons.at_most_zero(reason, len.plus(-1));
        }
        let reason = self.within(reason, &offset, &len);
        self.learn(reason, vec![escape])
    }

    /// The clash holds across the run around `at` in which the constant would clash likewise.
    fn clash_with_constant(
        &mut self,
        origin: Origin,
        chars: Chars,
        at: usize,
        letter: &Letter,
    ) -> Result<(), Stop> {
        let word = chars.get(self.exprs);
        let (met, fixed) = (word[at], letter.sum.as_constant().is_some());
        let differs = |c: &u32| if fixed { *c == letter.value } else { *c != met };
        let start = word[..at].iter().rposition(differs).map_or(0, |index| index + 1);
        let width = word[start..].iter().position(differs).unwrap_or(word.len() - start);
        let (offset, path) = self.trace(origin)?;
        let reason = self.within(path, &offset.plus(-(start as i64)), &Linear::constant(width));
        let escape = Escape::Holds(self.exprs.eq(&letter.sum, &Linear::constant(met)));
        self.learn(reason, vec![escape])
    }

    /// The symbolic offset at which `origin` arrives, and why it does, short of the last range check.
    fn trace(&mut self, origin: Origin) -> Result<(Linear, Reason), Stop> {
        let back = |origin: &Origin| match *origin {
            Origin::Link { source: Source::Cell(cell), .. } => Some(self.cells[cell].origin),
            _ => None,
        };
        let path: Vec<Origin> = std::iter::successors(Some(origin), back).collect();
        let (mut offset, mut reason) = (Linear::default(), Reason::NONE);
        for origin in path.into_iter().rev() {
            self.exprs.budget.spend(16)?;
            let literal = match origin {
                Origin::Code(literal) => literal,
                Origin::Link { from, to, source } => {
                    match source {
                        Source::Constant(start) => offset = Linear::constant(start),
                        Source::Cell(cell) => {
                            let len = self.system.variables[self.cells[cell].var].len.clone();
                            reason = self.within(reason, &offset, &len);
                        }
                    }
                    let (literal, sides) = &self.equations[from.equation];
                    let start =
                        |place: Place| self.system.len(&sides[place.side].tokens[..place.index]);
                    offset = &(&offset + &start(from)) - &start(to);
                    *literal
                }
            };
            let used = self.system.reasons.literal(literal);
            reason = self.system.reasons.both(reason, used);
        }
        Ok((offset, reason))
    }

    /// `reason`, and that `0 <= offset < len`.
    fn within(&mut self, reason: Reason, offset: &Linear, len: &Linear) -> Reason {
        let reason = self.system.reasons.at_most_zero(reason, -offset);
        self.system.reasons.at_most_zero(reason, (offset - len).plus(1))
    }

    fn learn(&mut self, reason: Reason, escapes: Vec<Escape>) -> Result<(), Stop> {
        let conflict = self.system.reasons.conflict(reason, escapes);
        self.advice.lemmas.push(conflict.lemma(self.exprs, self.round, Schema::Position)?);
        Ok(())
    }
}

impl Side {
    fn new(tokens: Vec<Token>, system: &System) -> Option<Side> {
        let mut starts = vec![0u64];
        for &token in &tokens {
            starts.push(starts[starts.len() - 1].checked_add(system.size(token).to_u64()?)?);
        }
        Some(Side { tokens, starts })
    }
}

fn tokens_of(equation: usize, sides: &[Side; 2]) -> impl Iterator<Item = (Place, Token)> + '_ {
    (0..2).flat_map(move |side| {
        sides[side]
            .tokens
            .iter()
            .enumerate()
            .map(move |(index, &token)| (Place { equation, side, index }, token))
    })
}
