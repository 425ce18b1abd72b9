//! Bit-vectors as bounded integers, which is what lengths and codes are.
//!
//! A vector is a row of slices, each some bits of an integer. Cutting, joining and masking only
//! rearrange slices. An integer is split into Boolean bits only where two unknowns meet bit by bit.
//!
//! Invariant: the widths of a row add up to that of its vector, the lowest slice first.

use rustc_hash::FxHashMap;
use sigmastar_base::ops::{BitTest, RemEuclid};
use sigmastar_base::{IBig, Stop, UBig, deep};
use sigmastar_formula::{Node, Op, Sort, Term, Theory};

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
    /// The bits of each integer that has been split, by the integer and their count.
    truths: FxHashMap<(Term, usize), Vec<Term>>,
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
        let width = self.terms.sorts.width(self.terms.sort(term)).unwrap_or(0) as usize;
        let (op, args) = (self.terms.theory(term).map(|app| app.0), self.terms.args(term).to_vec());
        let whole =
            |number, top| vec![Slice { source: Source::Number { number, lowest: 0, top }, width }];
        Ok(match op {
            Some(Theory::ToBits) => match self.terms.node(args[0]) {
                Node::Int(value) => vec![Slice {
                    source: Source::Constant(value.rem_euclid(IBig::from(power(width)))),
                    width,
                }],
                _ => whole(self.lower(args[0])?, None),
            },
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
            _ => whole(self.lower(term)?, Some(width)),
        })
    }

    fn flipped(&mut self, slice: &Slice) -> Slice {
        let (ones, width) = (power(slice.width) - 1u8, slice.width);
        let source = match slice.source {
            Source::Constant(ref value) => Source::Constant(ones - value),
            Source::Truth(truth) => Source::Truth(self.app(Op::Not, &[truth])),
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
            for bit in 0..a.width {
                let both = [self.truth(&a.part(bit, 1))?, self.truth(&b.part(bit, 1))?];
                row.push(Slice { source: Source::Truth(self.app(op, &both)), width: 1 });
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
        // An integer without a bound is split by whole bytes, so that its slices share their bits.
        let width = top.unwrap_or((lowest + 1).next_power_of_two().max(8));
        if !self.slices.truths.contains_key(&(number, width)) {
            self.budget.spend(16 * width)?;
            let truths: Vec<Term> = (0..width).map(|_| self.fresh(Sort::Bool)).collect();
            let row: Row = truths
                .iter()
                .map(|&truth| Slice { source: Source::Truth(truth), width: 1 })
                .collect();
            let sides = [
                self.number(&Slice { source: Source::Number { number, lowest: 0, top }, width }),
                self.sum(&row),
            ];
            let lemma = self.app(Op::Eq, &sides);
            self.learn(Schema::Bits, lemma)?;
            self.slices.truths.insert((number, width), truths);
        }
        Ok(self.slices.truths[&(number, width)][lowest])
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
