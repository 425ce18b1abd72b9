//! A pattern's language as an SMT-LIB regex.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, MAX_SMT_CHAR, Stop, deep};

use crate::expr::{Expr, Kind};
use crate::set::{MAX_CHAR, Set};
use crate::{Error, Options, look, syntax};

/// A part that occurs twice gets a name from this length on.
const NAME_FROM: usize = 200;

/// A term of sort `RegLan`. Of the strings that SMT-LIB has, it holds those that the pattern matches.
#[derive(Debug)]
pub struct Smt {
    /// The term, on one line.
    pub term: String,
    /// Whether a class tells characters above U+2FFFF apart, which SMT-LIB does not have.
    pub clipped: bool,
}

/// Translates a pattern. For JavaScript without the `u` flag, a character is a UTF-16 code unit.
pub fn to_smt(text: &str, options: &Options, budget: &Budget) -> Result<Smt, Error> {
    let syntax = syntax::parse(text, options)?;
    let mut language = look::language(&syntax.root, options.search, budget)?;
    if let Kind::Nfa(nfa) = language.kind() {
        language = nfa.to_expr(budget)?;
    }
    let mut printer = Printer {
        budget,
        visited: Default::default(),
        parts: Vec::new(),
        keys: Default::default(),
        clipped: false,
    };
    let root = printer.intern(&language)?;
    Ok(Smt { term: printer.print(root)?, clipped: printer.clipped })
}

/// An operator with the numbers of its operands, or with none a finished term.
type Part = (String, Vec<usize>);

/// Numbers the distinct parts, operands first, so that each large one is written once.
struct Printer<'a> {
    budget: &'a Budget,
    /// Each with the number of its uses.
    parts: Vec<(Part, usize)>,
    keys: FxHashMap<Part, usize>,
    visited: FxHashMap<usize, usize>,
    clipped: bool,
}

fn literal(word: &[u32]) -> String {
    let mut out = String::from('"');
    for &c in word {
        match char::from_u32(c) {
            Some('"') => out.push_str("\"\""),
            Some(c @ ' '..='~') if c != '\\' => out.push(c),
            _ => _ = write!(out, "\\u{{{c:x}}}"),
        }
    }
    out + "\""
}

fn word(word: &[u32]) -> String {
    format!("(str.to_re {})", literal(word))
}

fn ranges(set: &Set) -> String {
    let terms = set.ranges().iter().map(|&(first, last)| match first == last {
        true => word(&[first]),
        false => format!("(re.range {} {})", literal(&[first]), literal(&[last])),
    });
    match &terms.collect::<Vec<_>>()[..] {
        [] => "re.none".to_owned(),
        [only] => only.clone(),
        terms => format!("(re.union {})", terms.join(" ")),
    }
}

fn smt_char(expr: &Expr) -> Option<u32> {
    expr.as_class()?.single().filter(|&c| c <= MAX_SMT_CHAR)
}

impl Printer<'_> {
    fn class(&mut self, set: &Set) -> String {
        let (inside, beyond) =
            (Set::range(0, MAX_SMT_CHAR), Set::range(MAX_SMT_CHAR + 1, MAX_CHAR));
        self.clipped |= set.overlaps(&beyond).next().is_some() && !beyond.is_subset(set);
        let (members, others) = (inside.intersection(set), inside.minus(set));
        if others.is_empty() {
            "re.allchar".to_owned()
        } else if others.ranges().len() < members.ranges().len() {
            format!("(re.diff re.allchar {})", ranges(&others))
        } else {
            ranges(&members)
        }
    }

    fn number(&mut self, part: Part) -> usize {
        *self.keys.entry(part).or_insert_with_key(|part| {
            part.1.iter().for_each(|&operand| self.parts[operand].1 += 1);
            self.parts.push((part.clone(), 0));
            self.parts.len() - 1
        })
    }

    fn intern(&mut self, expr: &Expr) -> Result<usize, Stop> {
        if let Some(&number) = self.visited.get(&expr.id()) {
            return Ok(number);
        }
        self.budget.spend(8)?;
        let mut operands = Vec::new();
        let is_concat = matches!(expr.kind(), Kind::Concat(_));
        for run in
            expr.operands().chunk_by(|a, b| is_concat && smt_char(a).and(smt_char(b)).is_some())
        {
            operands.push(match run {
                [child] => deep(|| self.intern(child))?,
                _ => {
                    let chars: Vec<_> = run.iter().copied().filter_map(smt_char).collect();
                    self.number((word(&chars), Vec::new()))
                }
            });
        }
        let operator = match expr.kind() {
            Kind::Concat(_) if operands.len() == 1 => return Ok(operands[0]),
            _ if expr.is_epsilon() => word(&[]),
            _ if expr.is_none() => "re.none".to_owned(),
            _ if expr.is_all() => {
                operands.clear();
                "re.all".to_owned()
            }
            Kind::Class(set) => self.class(set),
            Kind::Concat(_) => "re.++".to_owned(),
            Kind::Union(_) => "re.union".to_owned(),
            Kind::Inter(_) => "re.inter".to_owned(),
            Kind::Not(_) => "re.comp".to_owned(),
            Kind::Repeat(_, 0, None) => "re.*".to_owned(),
            Kind::Repeat(_, 1, None) => "re.+".to_owned(),
            Kind::Repeat(_, 0, Some(1)) => "re.opt".to_owned(),
            Kind::Repeat(_, min, Some(max)) => format!("(_ re.loop {min} {max})"),
            Kind::Repeat(_, min, None) => {
                let halves = [format!("(_ re.loop {min} {min})"), "re.*".to_owned()];
                operands = halves.map(|half| self.number((half, operands.clone()))).into();
                "re.++".to_owned()
            }
            Kind::Nfa(_) => unreachable!("an automaton is a whole language, and was converted"),
        };
        let number = self.number((operator, operands));
        self.visited.insert(expr.id(), number);
        Ok(number)
    }

    fn print(&self, root: usize) -> Result<String, Stop> {
        let (mut out, mut names, mut terms) = (String::new(), 0, Vec::<String>::new());
        for ((operator, operands), uses) in &self.parts {
            let mut term = operator.clone();
            if !operands.is_empty() {
                term.insert(0, '(');
                for &operand in operands {
                    _ = write!(term, " {}", terms[operand]);
                    if self.parts[operand].1 == 1 {
                        terms[operand] = String::new();
                    }
                }
                term.push(')');
            }
            self.budget.spend(1 + term.len() / 64)?;
            if *uses > 1 && term.len() >= NAME_FROM {
                names += 1;
                _ = write!(out, "(let ((r{names} {term})) ");
                term = format!("r{names}");
            }
            terms.push(term);
        }
        Ok(out + &terms[root] + &")".repeat(names))
    }
}
