//! The text of a certificate: the steps that the refutation uses, and the terms that they name.
//!
//! Invariant: reading a term back gives the same normal form.

use std::cell::OnceCell;
use std::fmt::{Display, Write};

use rustc_hash::FxHashMap;
use sigmastar_base::deep;
use sigmastar_checker::{Checked, Exprs, Fun, Id, Node, OWN_FUNCTIONS, Query, UNBOUNDED, VERSION};
use sigmastar_formula::{Op, Var};

use crate::proof::{Proof, Ref};
use crate::tuning::MAX_INLINE_WORD;

/// The certificate that ends in the step `last`, for the query `number`.
pub fn certificate(proof: &Proof, last: Ref, number: usize) -> Checked<String> {
    let mut writer = Writer {
        exprs: &proof.kernel.exprs,
        query: proof.kernel.query,
        text: format!("(certificate {VERSION} (query {number})\n"),
        names: FxHashMap::default(),
        declared: OnceCell::new(),
        variables: OnceCell::new(),
    };
    let cone = proof.cone(last);
    for (index, &step) in cone.iter().enumerate() {
        let step = &proof.steps[step].0;
        step.lists.iter().flatten().try_for_each(|&term| writer.define(term))?;
        writer.put(format_args!("(step {} {}", index + 1, step.rule.signature().0));
        for list in &step.lists {
            writer.text.push_str(" (");
            for (index, &term) in list.iter().enumerate() {
                writer.text.push_str(if index == 0 { "" } else { " " });
                writer.term(term);
            }
            writer.text.push(')');
        }
        for hint in &step.hints {
            writer.put(format_args!(" {}", cone.partition_point(|earlier| earlier <= hint)));
        }
        writer.text.push_str(")\n");
    }
    Ok(writer.text + ")\n")
}

struct Writer<'a> {
    exprs: &'a Exprs<'a>,
    query: Query<'a>,
    text: String,
    names: FxHashMap<Id, usize>,
    declared: OnceCell<FxHashMap<Var, String>>,
    variables: OnceCell<Vec<Var>>,
}

impl Writer<'_> {
    fn put(&mut self, text: impl Display) {
        _ = write!(self.text, "{text}");
    }

    /// Names `term` and what it is made of, unless it is written in place.
    fn define(&mut self, term: Id) -> Checked<()> {
        let (exprs, term) = (self.exprs, term.atom());
        exprs.budget.spend(1)?;
        let is_short = exprs.as_word(term).is_some_and(|word| word.len() <= MAX_INLINE_WORD);
        let is_constant = term == Id::TRUE || exprs.as_int(term).is_some() || is_short;
        if is_constant || self.names.contains_key(&term) {
            return Ok(());
        }
        exprs.children(term).iter().try_for_each(|&child| deep(|| self.define(child)))?;
        let name = self.names.len() + 1;
        self.names.insert(term, name);
        self.put(format_args!("(let ${name} "));
        match exprs.node(term) {
            Node::True => {}
            Node::Var(var) => self.variable(*var),
            Node::Word(word) => {
                self.text.push_str("str.++ \"\" ");
                self.literal(word.iter().copied());
            }
            Node::Sum(sum) => {
                self.put(format_args!("sum {}", sum.offset));
                for (atom, factor) in &sum.terms {
                    self.put(format_args!(" {factor} "));
                    self.term(*atom);
                }
            }
            Node::Class(ranges) => {
                self.text.push_str("class");
                ranges.iter().for_each(|(lo, hi)| self.put(format_args!(" {lo} {hi}")));
            }
            Node::App(..) if term == Id::NONE => self.text.push_str("re.none"),
            Node::App(..) if term == Id::EPSILON => self.text.push_str("str.to_re \"\""),
            Node::App(fun, args) => {
                self.text.push_str(spelling(*fun));
                for &arg in args {
                    self.text.push(' ');
                    self.term(arg);
                }
                match *fun {
                    Fun::AtMostZero => self.text.push_str(" 0"),
                    Fun::Loop(lo, UNBOUNDED) => self.put(format_args!(" {lo}")),
                    Fun::Loop(lo, hi) => self.put(format_args!(" {lo} {hi}")),
                    _ => {}
                }
            }
        }
        self.text.push_str(")\n");
        Ok(())
    }

    /// By its name, or by its position if it has none.
    fn variable(&mut self, var: Var) {
        let script = self.query.script;
        let declared = || script.declared().map(|(name, var)| (var, name.into_owned())).collect();
        let name = self.declared.get_or_init(declared).get(&var);
        let name = name.filter(|name| script.lookup(name) == Some(var.term())).cloned();
        self.text.push_str("var ");
        match name {
            Some(name) => self.literal(name.chars().map(u32::from)),
            None => {
                let variables = self.variables.get_or_init(|| self.query.variables());
                self.put(variables.partition_point(|&earlier| earlier < var));
            }
        }
    }

    fn term(&mut self, term: Id) {
        match (self.names.get(&term.atom()), self.exprs.node(term)) {
            (Some(&name), _) if term.is_negated() => self.put(format_args!("~${name}")),
            (Some(&name), _) => self.put(format_args!("${name}")),
            (_, Node::Word(word)) => self.literal(word.iter().copied()),
            (_, Node::Sum(sum)) => self.put(&sum.offset),
            _ => self.put(term == Id::TRUE),
        }
    }

    fn literal(&mut self, letters: impl Iterator<Item = u32>) {
        self.text.push('"');
        for letter in letters {
            match char::from_u32(letter) {
                Some(c @ ' '..='~') if c != '"' && c != '\\' => self.text.push(c),
                _ => self.put(format_args!("\\u{{{letter:x}}}")),
            }
        }
        self.text.push('"');
    }
}

fn spelling(fun: Fun) -> &'static str {
    let op = match fun {
        Fun::And => Op::And,
        Fun::Iff | Fun::Equal | Fun::SameLanguage => Op::Eq,
        Fun::Ite => Op::Ite,
        Fun::AtMostZero => Op::Le,
        Fun::Member => Op::InRe,
        Fun::Contains => Op::Contains,
        Fun::Less => Op::StrLt,
        Fun::Len => Op::Len,
        Fun::Mul => Op::Mul,
        Fun::Div => Op::Div,
        Fun::Mod => Op::Mod,
        Fun::Code => Op::ToCode,
        Fun::Value(10) => Op::ToInt,
        Fun::IndexOf => Op::IndexOf,
        Fun::Concat => Op::Concat,
        Fun::Substr => Op::Substr,
        Fun::Replace => Op::Replace,
        Fun::ReplaceAll => Op::ReplaceAll,
        Fun::ReplaceRe => Op::ReplaceRe,
        Fun::ReplaceReAll => Op::ReplaceReAll,
        Fun::FromInt => Op::FromInt,
        Fun::FromCode => Op::FromCode,
        Fun::ToRe => Op::ToRe,
        Fun::Range => Op::ReRange,
        Fun::Cat => Op::ReConcat,
        Fun::Union => Op::ReUnion,
        Fun::Inter => Op::ReInter,
        Fun::Comp => Op::ReComp,
        Fun::Loop(..) => Op::ReLoop,
        _ => return OWN_FUNCTIONS.iter().find(|own| own.1 == fun).map_or("?", |own| own.0),
    };
    op.name()
}
