//! The constructors that simplify. Each tries its list of rules in order, and the first that fits
//! gives the result. A rule is one function; its statement is in the table of `rules`.
//!
//! Invariant: a constructor returns an expression equal to the one asked for under every
//! assignment. When the budget ends in the middle of a rule, the rule is not applied.

mod boolean;
mod equation;
mod integer;
mod language;
mod mapping;
mod numeral;
mod predicate;
mod replace;
mod slice;
mod string;
mod substitute;

use sigmastar_arith::Linear;
use sigmastar_base::deep;

use crate::expr::{Exprs, Fun, Id, Node, total};
use crate::rules::Rewrite;
use crate::semantics;
pub use substitute::Substitution;

/// A name, and the function that gives the result if the rule fits.
type Rule<const N: usize> = (Rewrite, fn(&mut Exprs, Fun, [Id; N]) -> Option<Id>);

impl Exprs<'_> {
    /// `fun(args)` by the first of `rules` that fits, or else as it is.
    fn rewrite<const N: usize>(&mut self, fun: Fun, args: [Id; N], rules: &[Rule<N>]) -> Id {
        if let Some(value) = self.evaluate(fun, &args) {
            return value;
        }
        for &(rule, apply) in rules {
            if self.is_on(rule)
                && let Some(result) = deep(|| apply(self, fun, args))
            {
                return self.rewrote(rule, fun, &args, result);
            }
        }
        self.raw(fun, &args)
    }

    pub fn is_on(&self, rule: Rewrite) -> bool {
        self.rules.rewrites.is_on(rule)
    }

    /// Notes that `rule` has made `result` of `fun(args)`.
    fn rewrote(&mut self, rule: Rewrite, fun: Fun, args: &[Id], result: Id) -> Id {
        self.note_rewrite(rule, |exprs| (exprs.raw(fun, args), result));
        result
    }

    fn evaluate(&mut self, fun: Fun, args: &[Id]) -> Option<Id> {
        let value = semantics::apply(self, fun, args).ok()??;
        Some(self.rewrote(Rewrite::Evaluate, fun, args, value))
    }

    /// `fun(args)`, through the constructor of `fun`.
    pub fn apply(&mut self, fun: Fun, args: &[Id]) -> Id {
        let int = |exprs: &Self, index: usize| exprs.linear(args[index]);
        let sum = match fun {
            Fun::Len => self.len(args[0]),
            Fun::Div => self.quotient(int(self, 0), int(self, 1)),
            Fun::Product => self.product(int(self, 0), int(self, 1)),
            Fun::Code => self.code(args[0]),
            Fun::Value(base) => self.value(args[0], base),
            Fun::Not => return self.not(args[0]),
            Fun::And => return self.and(args),
            Fun::Iff | Fun::Equal | Fun::SameLanguage => return self.same(args[0], args[1]),
            Fun::Ite => return self.ite(args[0], args[1], args[2]),
            Fun::AtMostZero => return self.at_most_zero(int(self, 0)),
            Fun::IsZero => return self.is_zero(int(self, 0)),
            Fun::Member => return self.member(args[0], args[1]),
            Fun::Contains => return self.contains(args[0], args[1]),
            Fun::Affix { suffix } => return self.affix_of(args[0], args[1], suffix),
            Fun::Less => return self.less(args[0], args[1]),
            Fun::Concat => return self.concat(args),
            Fun::Substr => return self.window(args[0], args[1], args[2]),
            Fun::Before => return self.before(args[0], args[1]),
            Fun::After => return self.after(args[0], args[1]),
            Fun::Case { .. } | Fun::Reverse => return self.mapped(fun, args[0]),
            Fun::Name => return self.name(args[0]),
            Fun::Replace { all } => return self.replace(args[0], args[1], args[2], all),
            _ => return self.evaluate(fun, args).unwrap_or_else(|| self.raw(fun, args)),
        };
        self.sum(sum)
    }

    /// `id` with `children` in place of its own.
    pub fn with_children(&mut self, id: Id, children: &[Id]) -> Id {
        match self.node(id) {
            Node::App(fun, _) => self.apply(*fun, children),
            Node::Sum(sum) => {
                let terms = sum.terms().iter().zip(children);
                let scaled = terms.map(|(term, &child)| self.linear(child).scaled(&term.1));
                let parts: Vec<Linear> =
                    scaled.chain([Linear::constant(sum.offset().clone())]).collect();
                self.sum(total(&parts))
            }
            _ => id,
        }
    }
}
