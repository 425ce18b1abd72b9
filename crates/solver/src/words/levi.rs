//! Solving word equations by substitution.
//!
//! First every equation that defines a variable is applied, whatever the lengths. The others are
//! read from left to right, and wherever two variables face each other the round's lengths say which
//! of Levi's cases holds. That choice becomes a condition of all that follows from it.
//!
//! Invariant: each step keeps the solutions that meet its conditions, and shrinks the total size
//! of the free variables, so alignment ends.

use sigmastar_arith::Int;

use super::conflict::{Failure, Reason};
use super::system::{Chars, System, Token, vars};
use crate::expr::Exprs;

#[derive(Clone)]
pub struct Equation {
    pub sides: [Vec<Token>; 2],
    pub reason: Reason,
}

impl System {
    /// Applies the equations that are definitions, and returns the others, expanded.
    pub fn substitute(
        &mut self,
        exprs: &Exprs,
        mut equations: Vec<Equation>,
    ) -> Result<Vec<Equation>, Failure> {
        // Short sides first: constants and aliases make the longer equations simpler.
        equations.sort_by_key(|equation| {
            vars(&equation.sides[0]).chain(vars(&equation.sides[1])).count().min(3)
        });
        loop {
            let before = equations.len();
            for equation in std::mem::take(&mut equations) {
                let equation = self.cancel(exprs, &equation)?;
                if !self.define(&equation)? {
                    equations.push(equation);
                }
            }
            if equations.len() == before {
                return Ok(equations);
            }
        }
    }

    /// Expands both sides, and removes their common prefix and suffix.
    fn cancel(&mut self, exprs: &Exprs, equation: &Equation) -> Result<Equation, Failure> {
        let mut reason = equation.reason;
        let mut left = self.expand(exprs, &equation.sides[0], &mut reason)?;
        let mut right = self.expand(exprs, &equation.sides[1], &mut reason)?;
        for from_end in [true, false] {
            while let (Some(&a), Some(&b)) = (left.last(), right.last()) {
                let rests = match (a, b) {
                    _ if a == b => (None, None),
                    (Token::Chars(a), Token::Chars(b)) => {
                        self.compare(exprs, a, b, from_end, reason)?
                    }
                    _ => break,
                };
                left.pop();
                right.pop();
                left.extend(rests.0);
                right.extend(rests.1);
            }
            left.reverse();
            right.reverse();
        }
        Ok(Equation { sides: [left, right], reason })
    }

    /// Matches the shorter run against an end of the longer, and returns what is left of each.
    fn compare(
        &self,
        exprs: &Exprs,
        a: Chars,
        b: Chars,
        from_end: bool,
        reason: Reason,
    ) -> Result<(Option<Token>, Option<Token>), Failure> {
        let shared = a.len().min(b.len());
        exprs.budget.spend(1 + shared / 16)?;
        let cut = |chars: Chars| match from_end {
            true => {
                (&chars.get(exprs)[chars.len() - shared..], chars.split(chars.len() - shared).0)
            }
            false => (&chars.get(exprs)[..shared], chars.split(shared).1),
        };
        let ((a, a_rest), (b, b_rest)) = (cut(a), cut(b));
        if a == b { Ok((a_rest, b_rest)) } else { Err(self.reasons.fail(reason, Vec::new())) }
    }

    /// Binds the variables that `equation` defines; false if it defines none.
    fn define(&mut self, equation: &Equation) -> Result<bool, Failure> {
        let [left, right] = &equation.sides;
        for (side, other) in [(left, right), (right, left)] {
            // Facing nothing, or around a copy of the other side, all must be empty.
            let mut surplus = other.clone();
            match side[..] {
                [] => {}
                [Token::Var(var)] => match other.iter().position(|&token| token == side[0]) {
                    Some(copy) => drop(surplus.remove(copy)),
                    None => {
                        self.bind(var, surplus, equation.reason);
                        return Ok(true);
                    }
                },
                _ => continue,
            }
            for token in surplus {
                let var =
                    token.var().ok_or_else(|| self.reasons.fail(equation.reason, Vec::new()))?;
                self.bind(var, Vec::new(), equation.reason);
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Solves `equation` under the round's lengths.
    pub fn align(&mut self, exprs: &Exprs, equation: Equation) -> Result<(), Failure> {
        let Equation { sides: mut stacks, mut reason } = equation;
        stacks.iter_mut().for_each(|stack| stack.reverse());
        loop {
            exprs.budget.spend(8)?;
            let heads = stacks.each_mut().map(|stack| self.pop(stack, &mut reason));
            let empty =
                heads.iter().position(|head| head.is_some_and(|token| self.size(token).is_zero()));
            match (heads, empty) {
                ([None, None], _) => return Ok(()),
                ([a, b], _) if a == b => {}
                (_, Some(side)) => {
                    stacks[1 - side].extend(heads[1 - side]);
                    if let Some(Token::Var(var)) = heads[side] {
                        let why = self
                            .reasons
                            .at_most_zero(Reason::NONE, self.variables[var].len.clone());
                        self.variables[var].pinned = true;
                        self.bind(var, Vec::new(), why);
                        reason = self.reasons.both(reason, why);
                    }
                }
                ([Some(Token::Chars(a)), Some(Token::Chars(b))], _) => {
                    let (a, b) = self.compare(exprs, a, b, false, reason)?;
                    stacks[0].extend(a);
                    stacks[1].extend(b);
                }
                ([Some(a), Some(b)], _) => {
                    let a_absorbs =
                        a.var().is_some() && (b.var().is_none() || self.size(a) >= self.size(b));
                    let (var, first, side) = if a_absorbs { (a, b, 1) } else { (b, a, 0) };
                    stacks[side].push(first);
                    if let Token::Var(var) = var {
                        let rest = self.absorb(var, &mut stacks[side], &mut reason);
                        stacks[1 - side].extend(rest);
                    }
                }
                // The sides have equal lengths, so only empty variables can be left over.
                _ => return Ok(()),
            }
        }
    }

    /// Binds `var` to as many of the `facing` tokens as it covers. Returns its uncovered rest.
    fn absorb(
        &mut self,
        var: usize,
        facing: &mut Vec<Token>,
        reason: &mut Reason,
    ) -> Option<Token> {
        let (mut value, mut room) = (Vec::new(), self.variables[var].size.clone());
        while room.is_positive()
            && let Some(token) = self.pop(facing, reason)
        {
            let size = self.size(token);
            match (token, room.to_usize()) {
                _ if size <= room => value.push(token),
                (Token::Chars(chars), Some(taken)) => {
                    let (head, tail) = chars.split(taken);
                    value.extend(head);
                    facing.extend(tail);
                    room = Int::ZERO;
                    break;
                }
                _ => {
                    facing.push(token);
                    break;
                }
            }
            room -= size;
        }
        let left_over = &self.variables[var].len - &self.len(&value);
        let rest = if room.is_zero() {
            *reason = self.reasons.zero(*reason, left_over);
            None
        } else {
            *reason = self.reasons.at_most_zero(*reason, -&left_over);
            Some(self.piece(left_over, room))
        };
        value.extend(rest);
        self.variables[var].pinned = true;
        self.bind(var, value, *reason);
        rest
    }
}
