//! Values of variables, and of expressions under them.
//!
//! This builds models; it does not vouch for them. That is left to the independent evaluator.
//!
//! Invariant: concatenation, length and equality never expand a compressed word.

use rustc_hash::FxHashMap;
use sigmastar_arith::Int;
use sigmastar_base::{Stop, Text, deep};
use sigmastar_formula::{self as formula, Sort};
use sigmastar_regex::Re;

use crate::expr::{Args, Exprs, Fun, Id, Node, ZERO};
use crate::semantics;

#[derive(Clone, PartialEq)]
pub enum Value {
    /// A truth value, an integer or a language, as a constant expression.
    Constant(Id),
    Text(Text),
    /// A finite language.
    Words(Vec<Text>),
}

impl Value {
    /// The evaluator's `value`, unless it is a language.
    pub fn of(exprs: &mut Exprs, value: &formula::Value) -> Option<Value> {
        Some(match value {
            &formula::Value::Bool(value) => Value::Constant(value.into()),
            formula::Value::Int(value) => Value::Constant(exprs.int(value.clone())),
            formula::Value::String(text) => Value::Text(text.clone()),
            _ => return None,
        })
    }
}

#[derive(Default)]
pub struct Valuation {
    /// For variables, and for division by zero applied to constants.
    pub assigned: FxHashMap<Id, Value>,
    known: FxHashMap<Id, Value>,
}

impl Valuation {
    /// Says what `div`, or `mod`, of `dividend` by zero is.
    pub fn set_by_zero(&mut self, exprs: &mut Exprs, remainder: bool, dividend: Int, value: Int) {
        let dividend = exprs.int(dividend);
        let point = exprs.raw(Fun::ByZero { remainder }, &[dividend]);
        self.assigned.insert(point, Value::Constant(exprs.int(value)));
    }

    pub fn holds(&mut self, exprs: &mut Exprs, prop: Id) -> Result<bool, Stop> {
        Ok(self.constant(exprs, prop)? == Id::TRUE)
    }

    pub fn satisfies(&mut self, exprs: &mut Exprs, facts: &[Id]) -> Result<bool, Stop> {
        facts.iter().try_fold(true, |all, &fact| Ok(all && self.holds(exprs, fact)?))
    }

    /// The value of `id`. A variable that has none by now gets its sort's default for good.
    pub fn evaluate(&mut self, exprs: &mut Exprs, id: Id) -> Result<Value, Stop> {
        if let Some(value) = self.assigned.get(&id).or_else(|| self.known.get(&id)) {
            return Ok(value.clone());
        }
        exprs.budget.spend(4)?;
        let value = deep(|| self.compute(exprs, id))?;
        self.known.insert(id, value.clone());
        Ok(value)
    }

    /// The value of `id` as a constant expression.
    pub fn constant(&mut self, exprs: &mut Exprs, id: Id) -> Result<Id, Stop> {
        Ok(match self.evaluate(exprs, id)? {
            Value::Constant(constant) => constant,
            Value::Text(text) => exprs.word(&text.expand(exprs.budget)?),
            Value::Words(words) => {
                let each =
                    words.iter().map(|word| Ok(exprs.regexes.word(&word.expand(exprs.budget)?)));
                let each = each.collect::<Result<Vec<Re>, Stop>>()?;
                let union = exprs.regexes.union(&each);
                exprs.language(union)
            }
        })
    }

    pub fn text(&mut self, exprs: &mut Exprs, id: Id) -> Result<Text, Stop> {
        Ok(match self.evaluate(exprs, id)? {
            Value::Text(text) => text,
            _ => Text::new(),
        })
    }

    fn compute(&mut self, exprs: &mut Exprs, id: Id) -> Result<Value, Stop> {
        let children = exprs.children(id);
        let constant = match (exprs.node(id), &children[..]) {
            (Node::Var(_), _) => match exprs.sort(id) {
                Sort::Bool => Id::FALSE,
                Sort::Int => exprs.int(0),
                Sort::String => Id::EPSILON,
                Sort::RegLan | Sort::Other(_) => exprs.language(Re::EMPTY),
            },
            (Node::App(Fun::Concat | Fun::Name, _), parts) => {
                let mut text = Text::new();
                for &part in parts {
                    let part = self.text(exprs, part)?;
                    exprs.budget.spend(part.runs().len())?;
                    text.append(&part);
                }
                return Ok(Value::Text(text));
            }
            (Node::App(Fun::Ite, _), &[condition, then, otherwise]) => {
                let holds = self.holds(exprs, condition)?;
                return self.evaluate(exprs, if holds { then } else { otherwise });
            }
            (Node::App(Fun::Len, _), &[string]) => {
                let len = self.text(exprs, string)?.len().clone();
                exprs.int(len)
            }
            // Leading zeros may be too many to write out.
            (&Node::App(Fun::Value(base), _), &[string]) => {
                let (text, mut short) = (self.text(exprs, string)?, Text::new());
                let is_padding = |word: &[u32]| word.iter().all(|&letter| letter == ZERO);
                let padding = text.runs().iter().take_while(|run| is_padding(&run.word)).count();
                short.push(&[ZERO][..padding.min(1)]);
                for run in &text.runs()[padding..] {
                    short.push_power(&run.word, run.count.clone());
                }
                let word = exprs.word(&short.expand(exprs.budget)?);
                semantics::apply(exprs, Fun::Value(base), &[word])?.ok_or(Stop::Memory)?
            }
            (Node::App(Fun::Equal, _), &[a, b]) => {
                (self.text(exprs, a)? == self.text(exprs, b)?).into()
            }
            (Node::App(Fun::Rank, _), &[string]) => {
                let (own, mut rank) = (self.text(exprs, string)?.expand(exprs.budget)?, 0usize);
                for ranked in exprs.ids() {
                    exprs.budget.spend(1)?;
                    if let Some([other]) = exprs.args(ranked, Fun::Rank) {
                        rank += usize::from(self.text(exprs, other)?.expand(exprs.budget)? < own);
                    }
                }
                exprs.int(rank)
            }
            (&Node::App(fun @ Fun::ByZero { remainder }, _), &[dividend]) => {
                // Where nothing is said of it, it has the evaluator's default from now on.
                let dividend = self.constant(exprs, dividend)?;
                let default = Value::Constant(if remainder { dividend } else { exprs.int(0) });
                return Ok(self
                    .assigned
                    .entry(exprs.raw(fun, &[dividend]))
                    .or_insert(default)
                    .clone());
            }
            (&Node::App(fun, _), _) => {
                let args = self.constants(exprs, &children)?;
                semantics::apply(exprs, fun, &args)?.ok_or(Stop::Memory)?
            }
            (Node::Sum(sum), _) => {
                let (sum, atoms) = (sum.clone(), self.constants(exprs, &children)?);
                let terms = sum.terms().iter().zip(atoms);
                let parts = terms.filter_map(|(term, atom)| Some(exprs.as_int(atom)? * &term.1));
                exprs.int(&parts.sum::<Int>() + sum.offset())
            }
            _ => id,
        };
        Ok(exprs
            .as_word(constant)
            .map_or(Value::Constant(constant), |word| Value::Text(word[..].into())))
    }

    fn constants(&mut self, exprs: &mut Exprs, ids: &[Id]) -> Result<Args, Stop> {
        ids.iter().map(|&id| self.constant(exprs, id)).collect()
    }
}
