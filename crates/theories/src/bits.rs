//! Bit-vectors as bounded integers, which is what lengths and codes are.
//!
//! A vector is a row of slices, each some bits of an integer. Cutting, joining and masking only
//! rearrange slices. An integer is split into Boolean bits only where a circuit needs them.
//!
//! Invariant: the widths of a row add up to that of its vector, the lowest slice first.

mod circuits;
mod gates;

use rustc_hash::FxHashMap;
use sigmastar_base::ops::{BitTest, RemEuclid};
use sigmastar_base::{IBig, MAX_SMT_CHAR, Stop, UBig, deep};
use sigmastar_formula::{Node, Op, Sort, Term, Theory};

pub use self::circuits::Circuits;
use crate::lower::Abstraction;
use crate::rules::Schema;

#[derive(Clone)]
enum Source {
    Constant(UBig),
    /// The bits of an integer from `lowest` on. It is natural and has no more than `top`, if that is known.
    Number {
        number: Term,
        lowest: usize,
        top: Option<usize>,
    },
    /// One bit.
    Truth(Term),
}

#[derive(Clone)]
struct Slice {
    source: Source,
    width: usize,
}

type Row = Vec<Slice>;

#[derive(Default)]
pub struct Slices {
    rows: FxHashMap<Term, Row>,
    /// The lowest bits of each integer that has been split.
    truths: FxHashMap<Term, Vec<Term>>,
}

impl Slices {
    /// Whether some integer has been split into bits.
    pub fn are_split(&self) -> bool {
        !self.truths.is_empty()
    }
}

fn power(bits: usize) -> UBig {
    UBig::ONE << bits
}

impl Slice {
    fn part(&self, from: usize, width: usize) -> Slice {
        let source = match self.source {
            Source::Constant(ref value) => Source::Constant((value >> from) % power(width)),
            Source::Number { number, lowest, top } => {
                Source::Number { number, lowest: lowest + from, top }
            }
            Source::Truth(_) => self.source.clone(),
        };
        Slice { source, width }
    }
}

fn row_of(truths: Vec<Term>) -> Row {
    truths.into_iter().map(|truth| Slice { source: Source::Truth(truth), width: 1 }).collect()
}

/// `width` bits of `row`, starting at `from`.
fn cut(row: &[Slice], from: usize, width: usize) -> Row {
    let mut start = 0;
    let within = |slice: &Slice| {
        let (first, end) = (from.max(start), (from + width).min(start + slice.width));
        start += slice.width;
        (first < end).then(|| slice.part(first + slice.width - start, end - first))
    };
    row.iter().filter_map(within).collect()
}

/// Both rows, cut wherever one of them is.
fn aligned(mut a: Row, mut b: Row) -> Vec<[Slice; 2]> {
    let mut pairs = Vec::new();
    while let (Some(x), Some(y)) = (a.pop(), b.pop()) {
        let width = x.width.min(y.width);
        pairs.push([(x, &mut a), (y, &mut b)].map(|(slice, row)| {
            row.extend((slice.width > width).then(|| slice.part(0, slice.width - width)));
            slice.part(slice.width - width, width)
        }));
    }
    pairs.reverse();
    pairs
}

impl Abstraction<'_> {
    /// The integer that the vector `term` is.
    pub fn number_of_bits(&mut self, term: Term) -> Result<Term, Stop> {
        self.row(term).map(|row| self.sum(&row))
    }

    /// Slices are compared apart where that needs no division.
    pub fn same_bits(&mut self, a: Term, b: Term) -> Result<Term, Stop> {
        let rows = [self.row(a)?, self.row(b)?];
        let is_split = |row: &Row| row.iter().any(|slice| matches!(slice.source, Source::Truth(_)));
        let is_known =
            |row: &Row| row.iter().all(|slice| matches!(slice.source, Source::Constant(_)));
        if !rows.iter().any(|row| is_split(row) || is_known(row)) {
            let [a, b] = rows.map(|row| self.sum(&row));
            return Ok(self.equal(a, b));
        }
        let ([a, b], mut each) = (rows, Vec::new());
        for pair in aligned(a, b) {
            let [a, b] = match pair.iter().any(|slice| matches!(slice.source, Source::Truth(_))) {
                true => [self.truth(&pair[0])?, self.truth(&pair[1])?],
                false => pair.map(|slice| self.number(&slice)),
            };
            each.push(self.equal(a, b));
        }
        Ok(self.app(Op::And, &each))
    }

    /// A formula for each bit of the vector `term`.
    pub fn bits_of_vector(&mut self, term: Term) -> Result<Vec<Term>, Stop> {
        self.row(term).and_then(|row| self.truths(&row))
    }

    /// The same for the lowest `width` bits of an integer.
    pub fn bits_of_integer(&mut self, term: Term, width: usize) -> Result<Vec<Term>, Stop> {
        self.low_slice(term, width).and_then(|slice| self.truths(&[slice]))
    }

    fn truths(&mut self, row: &[Slice]) -> Result<Vec<Term>, Stop> {
        // From the top, so that the widest split of an integer comes first and serves all its bits.
        let bits = row.iter().flat_map(|slice| (0..slice.width).map(|at| slice.part(at, 1))).rev();
        let mut truths: Vec<Term> = bits.map(|bit| self.truth(&bit)).collect::<Result<_, _>>()?;
        truths.reverse();
        Ok(truths)
    }

    fn low_slice(&mut self, integer: Term, width: usize) -> Result<Slice, Stop> {
        let source = match self.terms.node(integer) {
            Node::Int(value) => Source::Constant(value.rem_euclid(IBig::from(power(width)))),
            _ => Source::Number { number: self.lower(integer)?, lowest: 0, top: None },
        };
        Ok(Slice { source, width })
    }

    fn row(&mut self, term: Term) -> Result<Row, Stop> {
        if let Some(known) = self.slices.rows.get(&term) {
            return self.budget.spend(known.len()).map(|()| known.clone());
        }
        let row = deep(|| self.derive_row(term))?;
        self.budget.spend(8 * row.len())?;
        self.slices.rows.insert(term, row.clone());
        Ok(row)
    }

    fn derive_row(&mut self, term: Term) -> Result<Row, Stop> {
        let width = self.width(term).unwrap_or(0);
        let (op, args) = (self.terms.theory(term).map(|app| app.0), self.terms.args(term).to_vec());
        let computes =
            matches!(self.terms.node(term), Node::App(Op::Ite | Op::Theory(Theory::ToBits), _));
        Ok(match op {
            _ if computes && self.is_read_as_bits(term)? => row_of(self.build(term, width)?),
            Some(Theory::ToBits) => vec![self.low_slice(args[0], width)?],
            Some(Theory::Join) => [self.row(args[1])?, self.row(args[0])?].concat(),
            Some(Theory::Extract) => cut(&self.row(args[0])?, self.terms.index(args[2]), width),
            Some(Theory::BitNot) => {
                self.row(args[0])?.iter().map(|slice| self.flipped(slice)).collect()
            }
            Some(op @ (Theory::BitAnd | Theory::BitOr | Theory::BitXor)) => {
                let mut row = Row::new();
                for pair in aligned(self.row(args[0])?, self.row(args[1])?) {
                    self.combine(op, pair, &mut row)?;
                }
                row
            }
            _ => {
                let (number, top) = (self.lower(term)?, Some(width));
                let whole =
                    vec![Slice { source: Source::Number { number, lowest: 0, top }, width }];
                if self.is_read_as_bits(term)? { row_of(self.truths(&whole)?) } else { whole }
            }
        })
    }

    fn flipped(&mut self, slice: &Slice) -> Slice {
        let (ones, width) = (power(slice.width) - 1u8, slice.width);
        let source = match slice.source {
            Source::Constant(ref value) => Source::Constant(ones - value),
            Source::Truth(truth) => Source::Truth(self.not(truth)),
            Source::Number { .. } => {
                let sides = [self.terms.int(ones), self.number(slice)];
                Source::Number { number: self.app(Op::Sub, &sides), lowest: 0, top: Some(width) }
            }
        };
        Slice { source, width }
    }

    fn combine(&mut self, op: Theory, [a, b]: [Slice; 2], row: &mut Row) -> Result<(), Stop> {
        self.budget.spend(a.width)?;
        let ((Source::Constant(mask), _, other, _) | (_, Source::Constant(mask), _, other)) =
            (&a.source, &b.source, &b, &a)
        else {
            let op = match op {
                Theory::BitAnd => Op::And,
                Theory::BitOr => Op::Or,
                _ => Op::Xor,
            };
            for (a, b) in self.truths(&[a])?.into_iter().zip(self.truths(&[b])?) {
                row.push(Slice { source: Source::Truth(self.gate(op, a, b)), width: 1 });
            }
            return Ok(());
        };
        let mut from = 0;
        while from < a.width {
            let (is_set, width) = (
                mask.bit(from),
                (from..a.width).take_while(|&at| mask.bit(at) == mask.bit(from)).count(),
            );
            let part = other.part(from, width);
            row.push(match (op, is_set) {
                (Theory::BitAnd, false) => Slice { source: Source::Constant(UBig::ZERO), width },
                (Theory::BitOr, true) => {
                    Slice { source: Source::Constant(power(width) - 1u8), width }
                }
                (Theory::BitXor, true) => self.flipped(&part),
                _ => part,
            });
            from += width;
        }
        Ok(())
    }

    /// That `bit`, a slice of width 1, is set.
    fn truth(&mut self, bit: &Slice) -> Result<Term, Stop> {
        let (number, lowest, top) = match bit.source {
            Source::Constant(ref value) => return Ok(self.terms.bool(value.is_one())),
            Source::Truth(truth) => return Ok(truth),
            Source::Number { number, lowest, top } => (number, lowest, top),
        };
        if self.slices.truths.get(&number).is_none_or(|truths| truths.len() <= lowest) {
            self.budget.spend(16 * top.unwrap_or(lowest))?;
            // By whole bytes, so that the slices of an integer share their bits.
            let width = top.unwrap_or((lowest + 1).next_power_of_two().max(8));
            let truths = match self.terms.node(number) {
                // A code needs no division: it is short, or else -1, which has every bit.
                Node::App(Op::ToCode, _) => {
                    let sides = [number, self.terms.int(0)];
                    let is_none = self.app(Op::Lt, &sides);
                    let mut truths = self.compared_bits(number, MAX_SMT_CHAR.bit_len());
                    truths.resize(width.max(truths.len()), is_none);
                    truths.into_iter().map(|bit| self.gate(Op::Or, is_none, bit)).collect()
                }
                Node::App(Op::Len, _) => {
                    self.wrapped(number, width).map(|low| self.compared_bits(low, width))?
                }
                _ if top.is_some() => self.free_bits(number, width)?,
                _ => self.wrapped(number, width).and_then(|low| self.free_bits(low, width))?,
            };
            self.slices.truths.insert(number, truths);
        }
        Ok(self.slices.truths[&number][lowest])
    }

    /// The bits of a number as unknowns, so that a search by bits alone needs no arithmetic.
    fn free_bits(&mut self, number: Term, width: usize) -> Result<Vec<Term>, Stop> {
        let truths: Vec<Term> = (0..width).map(|_| self.fresh(Sort::Bool)).collect();
        let sides = [number, self.sum(&row_of(truths.clone()))];
        let lemma = self.app(Op::Eq, &sides);
        self.learn(Schema::Bits, lemma).map(|()| truths)
    }

    /// The bits of a code or length as comparisons, so that its bounds settle them.
    fn compared_bits(&mut self, mut rest: Term, width: usize) -> Vec<Term> {
        let zero = self.terms.int(0);
        let mut truths = vec![zero; width];
        for at in (0..width).rev() {
            let weight = self.terms.int(power(at));
            truths[at] = self.app(Op::Ge, &[rest, weight]);
            let part = self.app(Op::Ite, &[truths[at], weight, zero]);
            rest = self.app(Op::Sub, &[rest, part]);
        }
        truths
    }

    /// The lowest `width` bits of an integer. Without the lemma, a fractional quotient would fit any
    /// bits, and each choice of them would be refuted on its own.
    fn wrapped(&mut self, number: Term, width: usize) -> Result<Term, Stop> {
        let [below, end] = [IBig::NEG_ONE, power(width).into()].map(|it| self.terms.int(it));
        let low = self.app(Op::Mod, &[number, end]);
        let sides = [self.app(Op::Lt, &[below, number, end]), self.equal(low, number)];
        let lemma = self.app(Op::Implies, &sides);
        self.learn(Schema::NoWrap, lemma).map(|()| low)
    }

    fn number(&mut self, slice: &Slice) -> Term {
        match slice.source {
            Source::Constant(ref value) => self.terms.int(value.clone()),
            Source::Truth(truth) => {
                let cases = [truth, self.terms.int(1), self.terms.int(0)];
                self.app(Op::Ite, &cases)
            }
            Source::Number { mut number, lowest, top } => {
                let cuts = [
                    (Op::Div, lowest, lowest > 0),
                    (Op::Mod, slice.width, top != Some(lowest + slice.width)),
                ];
                for (op, bits, _) in cuts.into_iter().filter(|cut| cut.2) {
                    let by = self.terms.int(power(bits));
                    number = self.app(op, &[number, by]);
                }
                number
            }
        }
    }

    fn sum(&mut self, row: &[Slice]) -> Term {
        let mut start = 0;
        let scaled = |slice: &Slice| {
            let factors = [self.terms.int(power(start)), self.number(slice)];
            start += slice.width;
            if start == slice.width { factors[1] } else { self.app(Op::Mul, &factors) }
        };
        let parts: Vec<Term> = row.iter().map(scaled).collect();
        self.app(Op::Add, &parts)
    }
}
