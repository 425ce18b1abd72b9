//! Adders, multipliers and dividers on rows of formulas, the lowest bit first.
//!
//! Invariant: the rows of one operation have one width, which its result has too. A gate with a
//! constant input is no gate.

use sigmastar_base::Stop;
use sigmastar_formula::{Node, Op, Term};

use crate::lower::Abstraction;

/// The steps that the gates of one bit of an adder cost.
const ADDER_STEPS: usize = 16;

impl Abstraction<'_> {
    pub fn not(&mut self, a: Term) -> Term {
        match self.terms.node(a) {
            Node::Bool(truth) => self.terms.bool(!truth),
            Node::App(Op::Not, &[inner]) => inner,
            _ => self.app(Op::Not, &[a]),
        }
    }

    /// `op` is `And`, `Or` or `Xor`.
    pub fn gate(&mut self, op: Op, a: Term, b: Term) -> Term {
        match [a, b].map(|input| self.terms.node(input)) {
            [Node::Bool(truth), _] => match (op, truth) {
                (Op::Xor, true) => self.not(b),
                (Op::And, false) | (Op::Or, true) => a,
                _ => b,
            },
            [_, Node::Bool(_)] => self.gate(op, b, a),
            _ if a != b => self.app(op, &[a.min(b), a.max(b)]),
            _ if op == Op::Xor => self.terms.bool(false),
            _ => a,
        }
    }

    pub fn either(&mut self, condition: Term, a: &[Term], b: &[Term]) -> Vec<Term> {
        let bit = |(&a, &b)| if a == b { a } else { self.app(Op::Ite, &[condition, a, b]) };
        a.iter().zip(b).map(bit).collect()
    }

    pub fn differ(&mut self, a: &[Term], b: &[Term]) -> Term {
        let each: Vec<Term> = a.iter().zip(b).map(|(&a, &b)| self.gate(Op::Xor, a, b)).collect();
        self.app(Op::Or, &each)
    }

    /// `a + b`, or else `a - b`.
    pub fn sum_of(&mut self, a: &[Term], b: &[Term], subtracts: bool) -> Result<Vec<Term>, Stop> {
        self.budget.spend(ADDER_STEPS * a.len())?;
        let mut carry = self.terms.bool(subtracts);
        let bit = |(&a, &b)| {
            let b = if subtracts { self.not(b) } else { b };
            let (both, one) = (self.gate(Op::And, a, b), self.gate(Op::Xor, a, b));
            let (passed, sum) = (self.gate(Op::And, one, carry), self.gate(Op::Xor, one, carry));
            carry = self.gate(Op::Or, both, passed);
            sum
        };
        Ok(a.iter().zip(b).map(bit).collect())
    }

    pub fn product(&mut self, a: &[Term], b: &[Term]) -> Result<Vec<Term>, Stop> {
        // So a product has one circuit, in whichever order its factors come.
        let (a, b, mut sum) = (a.min(b), a.max(b), vec![self.terms.bool(false); a.len()]);
        for (shift, &factor) in b.iter().enumerate() {
            let row: Vec<Term> = a.iter().map(|&bit| self.gate(Op::And, bit, factor)).collect();
            let high = self.sum_of(&sum[shift..], &row, false)?;
            sum[shift..].copy_from_slice(&high);
        }
        Ok(sum)
    }

    /// The quotient and the remainder, by long division. The two highest bits of each row are 0.
    pub fn division(&mut self, a: &[Term], b: &[Term]) -> Result<[Vec<Term>; 2], Stop> {
        let mut quotient = vec![self.terms.bool(false); a.len()];
        let mut rest = quotient.clone();
        for at in (0..a.len() - 2).rev() {
            rest.rotate_right(1);
            rest[0] = a[at];
            let less = self.sum_of(&rest, b, true)?;
            quotient[at] = self.not(less[a.len() - 1]);
            // The rest is no greater than the bits that have come down.
            let reach = a.len() - 2 - at;
            let low = self.either(quotient[at], &less[..reach], &rest[..reach]);
            rest[..reach].copy_from_slice(&low);
        }
        Ok([quotient, rest])
    }
}
