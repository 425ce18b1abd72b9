//! Arithmetic on vectors as Boolean circuits, for those that are also used bit by bit.
//!
//! Integer arithmetic is the better reading beside lengths and codes. But it cannot see through two
//! sums of bits, so there the SAT solver gets it all. On products each reading has its strengths.
//!
//! Invariant: a circuit has the lowest bits of its term in two's complement, lowest first. So the
//! choice between the two readings changes no answer.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::ops::{BitTest, UnsignedAbs};
use sigmastar_base::{Stop, deep};
use sigmastar_formula::{Node, Op, Sort, Term, Terms, Theory};

use crate::lower::Abstraction;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reading {
    Constant,
    Number,
    Bits,
}

/// How a term is best read, and how many bits its absolute value has at most.
type Shape = (Reading, Option<usize>);

#[derive(Default)]
pub struct Circuits {
    /// Whether a product or quotient of two unknown vectors is a reason for circuits.
    pub for_products: bool,
    pub has_product: bool,
    /// The vectors that are used bit by bit somewhere.
    split: FxHashSet<Term>,
    shapes: FxHashMap<Term, Shape>,
    built: FxHashMap<(Term, usize), Vec<Term>>,
}

/// The operator and the operands of `term`, if it computes a number from numbers.
fn operands(terms: &Terms, term: Term) -> Option<(Op, &[Term])> {
    use Theory::{BitAnd, BitNot, BitOr, BitXor, Extract, FromBits, Join, ToBits};
    let Node::App(op, args) = terms.node(term) else { return None };
    let is_number = terms.sort(term) == Sort::Int || terms.sorts.width(terms.sort(term)).is_some();
    match op {
        Op::Ite if is_number => Some((op, &args[1..])),
        Op::Theory(ToBits | Extract) => Some((op, &args[..1])),
        Op::Add | Op::Sub | Op::Neg | Op::Mul | Op::Div | Op::Mod => Some((op, args)),
        Op::Theory(FromBits | Join | BitNot | BitAnd | BitOr | BitXor) => Some((op, args)),
        _ => None,
    }
}

impl Abstraction<'_> {
    /// Finds the vectors that `formulas` use bit by bit, so that all their uses get circuits.
    pub fn survey(&mut self, formulas: &[Term]) -> Result<(), Stop> {
        let (mut stack, mut seen, mut split) =
            (Vec::new(), FxHashSet::default(), FxHashSet::default());
        for term in self.terms.subterms(formulas) {
            if self.width(term).is_some() && self.is_read_as_bits(term)? {
                stack.push(term);
            }
        }
        while let Some(term) = stack.pop() {
            if self.width(term).is_some() && self.shape(term)?.0 > Reading::Constant {
                split.insert(term);
            }
            let args = operands(&self.terms, term).map_or(&[][..], |it| it.1);
            stack.extend(args.iter().filter(|&&arg| seen.insert(arg)));
        }
        self.circuits.split = split;
        self.circuits.shapes.clear();
        Ok(())
    }

    pub fn width(&self, term: Term) -> Option<usize> {
        self.terms.sorts.width(self.terms.sort(term)).map(|width| width as usize)
    }

    pub fn is_read_as_bits(&mut self, term: Term) -> Result<bool, Stop> {
        self.shape(term).map(|shape| shape.0 == Reading::Bits)
    }

    fn shape(&mut self, term: Term) -> Result<Shape, Stop> {
        if let Node::Int(value) = self.terms.node(term) {
            return Ok((Reading::Constant, Some(value.unsigned_abs().bit_len())));
        } else if self.circuits.split.contains(&term) {
            return Ok((Reading::Bits, self.width(term)));
        } else if let Some(&known) = self.circuits.shapes.get(&term) {
            return Ok(known);
        }
        let Some((op, args)) = operands(&self.terms, term).map(|it| (it.0, it.1.to_vec())) else {
            return Ok((Reading::Number, self.width(term)));
        };
        self.budget.spend(4 * args.len())?;
        let shapes = args.iter().map(|&arg| deep(|| self.shape(arg)));
        let shapes: Vec<Shape> = shapes.collect::<Result<_, _>>()?;
        let sizes: Option<Vec<usize>> = shapes.iter().map(|shape| shape.1).collect();
        let unknowns = shapes.iter().filter(|shape| shape.0 > Reading::Constant).count();
        let is_product = match op {
            Op::Mul => unknowns > 1 && sizes.is_some(),
            Op::Div | Op::Mod => self.divides(&args) && shapes[1].0 > Reading::Constant,
            _ => false,
        };
        self.circuits.has_product |= is_product;
        let least = match op {
            Op::Theory(Theory::BitAnd | Theory::BitOr | Theory::BitXor) if unknowns > 1 => {
                Reading::Bits
            }
            _ if is_product && self.circuits.for_products => Reading::Bits,
            Op::Ite => Reading::Number,
            _ => Reading::Constant,
        };
        let size = self.width(term).or(sizes.and_then(|sizes| match op {
            Op::Mul => sizes.into_iter().try_fold(0, usize::checked_add),
            // A division by 0 may give any number.
            Op::Div | Op::Mod => None,
            Op::Add | Op::Sub => sizes.iter().max()?.checked_add(sizes.len().bit_len()),
            _ => sizes.into_iter().max(),
        }));
        let shape = (shapes.iter().map(|shape| shape.0).fold(least, Reading::max), size);
        self.circuits.shapes.insert(term, shape);
        Ok(shape)
    }

    /// Whether these are the numbers of two vectors.
    fn divides(&self, args: &[Term]) -> bool {
        let is_vector = |&arg: &Term| matches!(self.terms.theory(arg), Some((Theory::FromBits, _)));
        args.len() == 2 && args.iter().all(is_vector)
    }

    /// The circuit for a comparison, if its terms are bounded and one of them is read as bits.
    pub fn comparison(&mut self, op: Op, args: &[Term]) -> Result<Option<Term>, Stop> {
        let shapes = args.iter().map(|&arg| self.shape(arg)).collect::<Result<Vec<_>, _>>()?;
        let size = shapes.iter().try_fold(0, |most, shape| Some(shape.1?.max(most)));
        let Some(size) = size.filter(|_| shapes.iter().any(|shape| shape.0 == Reading::Bits))
        else {
            return Ok(None);
        };
        let (width, mut each) = (size.saturating_add(2), Vec::new());
        for second in 1..args.len() {
            for first in if op == Op::Distinct { 0..second } else { second - 1..second } {
                let (a, b) =
                    (self.circuit(args[first], width)?, self.circuit(args[second], width)?);
                let (a, b) = if matches!(op, Op::Gt | Op::Le) { (b, a) } else { (a, b) };
                let strict = match op {
                    Op::Eq | Op::Distinct => self.differ(&a, &b),
                    _ => self.sum_of(&a, &b, true)?[width - 1],
                };
                let is_strict = matches!(op, Op::Lt | Op::Gt | Op::Distinct);
                each.push(if is_strict { strict } else { self.not(strict) });
            }
        }
        Ok(Some(self.app(Op::And, &each)))
    }

    /// The lowest `width` bits of `term`, which is an integer or a vector.
    fn circuit(&mut self, term: Term, width: usize) -> Result<Vec<Term>, Stop> {
        self.budget.reserve(width.saturating_mul(64)).and_then(|()| self.budget.spend(width))?;
        let mut bits = match (self.width(term), self.circuits.built.get(&(term, width))) {
            (Some(_), _) => self.bits_of_vector(term)?,
            (_, Some(known)) => known.clone(),
            _ => deep(|| self.build(term, width))?,
        };
        bits.resize(width, self.terms.bool(false));
        self.circuits.built.insert((term, width), bits.clone());
        Ok(bits)
    }

    /// As `circuit`, by the operator of `term`. The highest bits may be left out where they are 0.
    pub fn build(&mut self, term: Term, width: usize) -> Result<Vec<Term>, Stop> {
        let (args, zero) = (self.terms.args(term).to_vec(), vec![self.terms.bool(false); width]);
        match operands(&self.terms, term).map(|it| it.0) {
            Some(Op::Theory(_)) => self.circuit(args[0], width),
            Some(Op::Neg) => {
                self.circuit(args[0], width).and_then(|a| self.sum_of(&zero, &a, true))
            }
            Some(Op::Ite) => {
                let (a, b) = (self.circuit(args[1], width)?, self.circuit(args[2], width)?);
                self.lower(args[0]).map(|condition| self.either(condition, &a, &b))
            }
            Some(op @ (Op::Add | Op::Sub | Op::Mul)) => {
                let first = self.circuit(args[0], width)?;
                args[1..].iter().try_fold(first, |a, &arg| match self.circuit(arg, width)? {
                    b if op == Op::Mul => self.product(&a, &b),
                    b => self.sum_of(&a, &b, op == Op::Sub),
                })
            }
            Some(op @ (Op::Div | Op::Mod)) if self.divides(&args) => {
                let size = args.iter().filter_map(|&arg| self.width(self.terms.args(arg)[0])).max();
                let size = size.unwrap_or(0) + 2;
                let (a, b) = (self.circuit(args[0], size)?, self.circuit(args[1], size)?);
                let [quotient, remainder] = self.division(&a, &b)?;
                let mut result = if op == Op::Div { quotient } else { remainder };
                result.resize(width, self.terms.bool(false));
                let nothing = self.terms.int(0);
                let unspecified = self.app(op, &[args[0], nothing]);
                let (is_defined, other) =
                    (self.app(Op::Or, &b), self.bits_of_integer(unspecified, width)?);
                Ok(self.either(is_defined, &result, &other))
            }
            _ => self.bits_of_integer(term, width),
        }
    }
}
