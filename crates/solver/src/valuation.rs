//! Values of variables, and of expressions under them.
//!
//! This builds models; it does not vouch for them. That is left to the independent evaluator.
//!
//! Invariant: concatenation, length and equality never expand a compressed word.

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, Text, deep};
use sigmastar_formula::Sort;
use sigmastar_regex::Re;

use crate::expr::{Args, Exprs, Fun, Id, Node};

#[derive(Clone, PartialEq)]
pub enum Value {
    /// A truth value, an integer or a language, as a constant expression.
    Constant(Id),
    Text(Text),
}

#[derive(Default)]
pub struct Valuation {
    /// For variables, and for division by zero applied to constants.
    pub assigned: FxHashMap<Id, Value>,
    known: FxHashMap<Id, Value>,
}

impl Valuation {
    pub fn set_int(&mut self, exprs: &mut Exprs, id: Id, value: Int) {
        self.assigned.insert(id, Value::Constant(exprs.sum(Linear::constant(value))));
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
        })
    }

    fn text(&mut self, exprs: &mut Exprs, id: Id) -> Result<Text, Stop> {
        Ok(match self.evaluate(exprs, id)? {
            Value::Text(text) => text,
            Value::Constant(_) => Text::new(),
        })
    }

    fn compute(&mut self, exprs: &mut Exprs, id: Id) -> Result<Value, Stop> {
        let children = exprs.children(id);
        let constant = match (exprs.node(id), &children[..]) {
            (Node::Var(_), _) => match exprs.sort(id) {
                Sort::Bool => Id::FALSE,
                Sort::Int => exprs.sum(Linear::default()),
                Sort::String => Id::EPSILON,
                Sort::RegLan => exprs.language(Re::EMPTY),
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
                let holds = self.constant(exprs, condition)? == Id::TRUE;
                return self.evaluate(exprs, if holds { then } else { otherwise });
            }
            (Node::App(Fun::Len, _), &[string]) => {
                let len = self.text(exprs, string)?.len().clone();
                exprs.sum(Linear::constant(len))
            }
            (Node::App(Fun::Equal, _), &[a, b]) => {
                (self.text(exprs, a)? == self.text(exprs, b)?).into()
            }
            _ => {
                let args: Args =
                    children.iter().map(|&c| self.constant(exprs, c)).collect::<Result<_, _>>()?;
                exprs.with_children(id, &args)
            }
        };
        match exprs.node(constant) {
            Node::Word(word) => Ok(Value::Text(word[..].into())),
            Node::App(Fun::ByZero { .. }, _) => {
                let zero = Value::Constant(exprs.sum(Linear::default()));
                Ok(self.assigned.entry(constant).or_insert(zero).clone())
            }
            // Only a limit keeps a function of constants from being folded.
            Node::App(..) => exprs.budget.spend(0).and(Err(Stop::Memory)),
            _ => Ok(Value::Constant(constant)),
        }
    }
}
