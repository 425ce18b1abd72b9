//! Integers and truth values as functions of one character's code, in pieces.
//!
//! Tables of one code are composed and compared piece by piece, with no search: 26 cases of a
//! lowercase table are one piece, `code + 32`. Tables of different codes meet as expressions.
//!
//! Invariant: a code lies between -1 and the last character, and the pieces cover that range.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{MAX_SMT_CHAR, Stop, deep};
use sigmastar_formula::Sort;

use crate::expr::{Args, Exprs, Fun, Id, Node};
use crate::tuning::DIVIDED_CODES;

const LAST: i64 = MAX_SMT_CHAR as i64;

/// An expression that holds for the codes from `first` to `last`.
#[derive(Clone, Copy)]
struct Piece {
    first: i64,
    last: i64,
    value: Id,
}

#[derive(Clone)]
pub struct Table {
    /// `None` for a plain expression, which is one piece.
    code: Option<Id>,
    pieces: Rc<[Piece]>,
}

impl From<Id> for Table {
    fn from(value: Id) -> Table {
        Table { code: None, pieces: [Piece { first: -1, last: LAST, value }].into() }
    }
}

pub struct Tables<'t, 'a> {
    pub exprs: &'t mut Exprs<'a>,
    /// The formula that an expression is at most a constant.
    bounds: FxHashMap<(Id, i64), Id>,
    /// The linear tables of each code that have been made one expression.
    flattened: FxHashMap<Id, FxHashMap<Shape, Id>>,
    /// The codes that have been compared for equality.
    compared: BTreeSet<[Id; 2]>,
}

/// A table apart from its code: the last code, the slope and the offset of each piece.
type Shape = Vec<(i64, (Int, Int))>;

impl<'t, 'a> Tables<'t, 'a> {
    pub fn new(exprs: &'t mut Exprs<'a>) -> Self {
        let (bounds, flattened, compared) = Default::default();
        Tables { exprs, bounds, flattened, compared }
    }

    pub fn int(&mut self, value: i64) -> Table {
        self.exprs.int(value).into()
    }

    /// `table`, whose value is a character or -1. If that is a plain atom, it becomes the code.
    pub fn character(&self, table: Table) -> Table {
        let value = table.pieces[0].value;
        match (table.code, self.exprs.node(value)) {
            (None, Node::App(..)) => Table { code: Some(value), ..table },
            _ => table,
        }
    }

    /// `table` as one expression.
    pub fn flat(&mut self, table: &Table) -> Result<Id, Stop> {
        let mut result = table.pieces[table.pieces.len() - 1].value;
        if let Some(code) = table.code {
            for piece in table.pieces.iter().rev().skip(1) {
                let within = self.at_most(code, piece.last)?;
                result = self.exprs.ite(within, piece.value, result);
            }
            let lines = table.pieces.iter().map(|it| Some((it.last, self.line(code, it.value)?)));
            if let Some(shape) = lines.collect::<Option<Shape>>().filter(|it| it.len() > 1) {
                self.flattened.entry(code).or_default().insert(shape, result);
            }
        }
        Ok(result)
    }

    /// That a table gives one value for two equal codes, which a search would see only case by case.
    pub fn congruences(&mut self) -> Result<Vec<Id>, Stop> {
        let (exprs, mut facts) = (&mut *self.exprs, Vec::new());
        for [a, b] in &self.compared {
            let Some((left, right)) = self.flattened.get(a).zip(self.flattened.get(b)) else {
                continue;
            };
            for (shape, &value) in left {
                exprs.budget.spend(16 + shape.len())?;
                if let Some(&other) = right.get(shape) {
                    let (same, agree) = (exprs.same(*a, *b), exprs.same(value, other));
                    facts.push(exprs.ite(same, agree, Id::TRUE));
                }
            }
        }
        Ok(facts)
    }

    /// Goes down through `ite`, so that a choice among characters is tested without arithmetic.
    fn at_most(&mut self, term: Id, bound: i64) -> Result<Id, Stop> {
        self.exprs.budget.spend(8)?;
        if let Some(&known) = self.bounds.get(&(term, bound)) {
            return Ok(known);
        }
        let result = match self.exprs.args(term, Fun::Ite) {
            Some([condition, then, otherwise]) => {
                let then = deep(|| self.at_most(then, bound))?;
                let otherwise = deep(|| self.at_most(otherwise, bound))?;
                self.exprs.ite(condition, then, otherwise)
            }
            None => self.exprs.at_most(&self.exprs.linear(term), bound),
        };
        self.bounds.insert((term, bound), result);
        Ok(result)
    }

    /// What `build` makes of `args`: piece by piece if they are constants and tables of one code.
    pub fn lift(
        &mut self,
        args: &[&Table],
        mut build: impl FnMut(&mut Exprs, &[Id]) -> Id,
    ) -> Result<Table, Stop> {
        let code = args.iter().find_map(|arg| arg.code);
        let fits = |arg: &&Table| match arg.code {
            None => self.exprs.is_constant(arg.pieces[0].value),
            own => own == code,
        };
        let Some(code) = code.filter(|_| args.iter().all(fits)) else {
            self.exprs.budget.spend(8 * args.len())?;
            let args: Args = args.iter().map(|arg| self.flat(arg)).collect::<Result<_, _>>()?;
            return Ok(build(self.exprs, &args).into());
        };
        let mut rests = Vec::from_iter(args.iter().map(|arg| &arg.pieces[..]));
        let (mut pieces, mut first) = (Vec::new(), -1);
        while first <= LAST {
            self.exprs.budget.spend(4 * args.len())?;
            let last = rests.iter().map(|rest| rest[0].last).min().unwrap_or(LAST);
            let value = build(self.exprs, &Args::from_iter(rests.iter().map(|rest| rest[0].value)));
            self.append(code, &mut pieces, Piece { first, last, value });
            rests
                .iter_mut()
                .filter(|rest| rest[0].last == last)
                .for_each(|rest| *rest = &rest[1..]);
            first = last + 1;
        }
        Ok(table(self.exprs, code, pieces))
    }

    pub fn apply(&mut self, fun: Fun, args: &[&Table]) -> Result<Table, Stop> {
        match (fun, args) {
            (Fun::AtMostZero | Fun::IsZero, [sum]) => self.steps(fun, sum, &Int::ONE),
            (Fun::Div, [dividend, Table { code: None, pieces }])
                if let Some(divisor) = self.exprs.as_int(pieces[0].value).cloned()
                    && divisor.is_positive() =>
            {
                self.steps(fun, dividend, &divisor)
            }
            (Fun::Ite, [Table { code: None, pieces }, then, otherwise])
                if self.exprs.is_constant(pieces[0].value) =>
            {
                Ok(Table::clone(if pieces[0].value == Id::TRUE { then } else { otherwise }))
            }
            _ => self.lift(args, |exprs, args| exprs.apply(fun, args)),
        }
    }

    /// `a - b + offset`, compared with zero by `fun`.
    pub fn compare(&mut self, fun: Fun, [a, b]: [&Table; 2], offset: i64) -> Result<Table, Stop> {
        let codes = a.code.zip(b.code).filter(|(a, b)| fun == Fun::IsZero && a != b);
        self.compared.extend(codes.map(|(a, b)| [a.min(b), a.max(b)]));
        let gap = self.lift(&[a, b], |exprs, args| {
            exprs.sum((&exprs.linear(args[0]) - &exprs.linear(args[1])).plus(offset))
        })?;
        self.apply(fun, &[&gap])
    }

    pub fn between(&mut self, table: &Table, min: i64, max: i64) -> Result<Table, Stop> {
        let zero = self.int(0);
        let above = self.compare(Fun::AtMostZero, [&zero, table], min)?;
        let below = self.compare(Fun::AtMostZero, [table, &zero], -max)?;
        self.apply(Fun::And, &[&above, &below])
    }

    pub fn any(&mut self, options: &[Table]) -> Result<Table, Stop> {
        self.lift(&Vec::from_iter(options), |exprs, args| exprs.or(args))
    }

    /// A comparison with zero or a quotient by `divisor`, which splits a linear piece into constants.
    fn steps(&mut self, fun: Fun, arg: &Table, divisor: &Int) -> Result<Table, Stop> {
        let build = |exprs: &mut Exprs, value: Id| {
            let args = [value, exprs.int(divisor.clone())];
            exprs.apply(fun, &args[..1 + usize::from(fun == Fun::Div)])
        };
        let Some(code) = arg.code else { return Ok(build(self.exprs, arg.pieces[0].value).into()) };
        let mut pieces = Vec::new();
        for &Piece { mut first, last: end, value } in arg.pieces.iter() {
            let line = self.line(code, value);
            while first <= end {
                self.exprs.budget.spend(16)?;
                let is_wide =
                    |slope: &Int| fun == Fun::Div && first > DIVIDED_CODES && !slope.is_zero();
                let (last, value) = match &line {
                    Some((slope, offset)) if !is_wide(slope) => {
                        let here = &(slope * &first.into()) + offset;
                        let run =
                            run_length(fun, &here, slope, divisor).and_then(|run| run.to_i64());
                        (
                            run.map_or(end, |run| first.saturating_add(run).min(end)),
                            self.exprs.int(here),
                        )
                    }
                    _ => (end, value),
                };
                let value = build(self.exprs, value);
                self.append(code, &mut pieces, Piece { first, last, value });
                first = last + 1;
            }
        }
        Ok(table(self.exprs, code, pieces))
    }

    /// The slope and offset of `value`, if it is a linear function of `code`.
    fn line(&self, code: Id, value: Id) -> Option<(Int, Int)> {
        let sum = (self.exprs.sort(value) == Sort::Int).then(|| self.exprs.linear(value))?;
        match sum.terms() {
            [] => Some((Int::ZERO, sum.offset().clone())),
            [(var, slope)] if Id::of_atom(*var) == code => {
                Some((slope.clone(), sum.offset().clone()))
            }
            _ => None,
        }
    }

    /// Adds `next`, as part of the last piece if one expression serves both.
    fn append(&mut self, code: Id, pieces: &mut Vec<Piece>, next: Piece) {
        let Some(previous) = pieces.last_mut() else { return pieces.push(next) };
        let at = |tables: &Self, value: Id, point: i64| {
            tables.line(code, value).map(|(slope, offset)| &(&slope * &point.into()) + &offset)
        };
        let start = at(self, previous.value, previous.first);
        let shift = start.filter(|_| previous.first == next.last - 1).map(|start| {
            self.exprs.sum(&code.as_sum() + &Linear::constant(&start - &previous.first.into()))
        });
        let serves = |value: Id, piece: &Piece| {
            let own = || at(self, piece.value, piece.first).filter(|_| piece.first == piece.last);
            value == piece.value
                || own().is_some_and(|own| at(self, value, piece.first) == Some(own))
        };
        let mut candidates = [previous.value, next.value].into_iter().chain(shift);
        match candidates.find(|&value| serves(value, previous) && serves(value, &next)) {
            Some(value) => (previous.last, previous.value) = (next.last, value),
            None => pieces.push(next),
        }
    }
}

fn table(exprs: &Exprs, code: Id, pieces: Vec<Piece>) -> Table {
    match pieces[..] {
        [only] if exprs.is_constant(only.value) => only.value.into(),
        _ => Table { code: Some(code), pieces: pieces.into() },
    }
}

/// For how many further steps by `slope` from `value` the result of `fun` surely stays; `None` for all.
fn run_length(fun: Fun, value: &Int, slope: &Int, divisor: &Int) -> Option<Int> {
    let room = match fun {
        _ if slope.is_zero() => return None,
        Fun::Div if slope.is_positive() => &(divisor - &Int::ONE) - &value.mod_floor(divisor),
        Fun::Div => value.mod_floor(divisor),
        _ if value.is_zero() => Int::ZERO,
        _ if value.is_positive() == slope.is_positive() => return None,
        _ => &value.abs() - &Int::ONE,
    };
    Some(room.div_floor(&slope.abs()))
}
