//! A pattern's language as an SMT-LIB regex.

use std::collections::BTreeSet;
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
    /// Whether the pattern has anchors or look-around. Then the term stands for it only where it
    /// spans a whole string.
    pub looks_around: bool,
}

/// Translates a pattern. For JavaScript without the `u` flag, a character is a UTF-16 code unit.
pub fn to_smt(text: &str, options: &Options, budget: &Budget) -> Result<Smt, Error> {
    translate(&syntax::parse(text, options)?.root, options.search, budget)
}

/// Translates the arguments of `re.from_ecma2020_flags`: a pattern that matches the whole string.
pub fn ecma_to_smt(text: &str, flags: &str, budget: &Budget) -> Result<Smt, Error> {
    translate(&syntax::parse_ecma(text, flags)?, false, budget)
}

fn translate(tree: &syntax::Node, search: bool, budget: &Budget) -> Result<Smt, Error> {
    let language = look::language(tree, search, budget)?;
    let mut printer = Printer::new(budget, None);
    let root = printer.intern(&language)?;
    Ok(Smt { term: printer.print(root)?, clipped: printer.clipped, looks_around: tree.has_look() })
}

/// The term for `expr`, and whether it tells two first, or two second, halves of a pair apart.
pub(crate) fn plain(expr: &Expr, budget: &Budget) -> Result<(String, bool), Stop> {
    let mut survey = Printer::new(budget, Some(Vec::new()));
    survey.intern(expr)?;
    let splits = survey.starts.range(0xD801..=0xDFFF).any(|&start| start != 0xDC00);
    let mut printer = Printer { converted: survey.converted, ..Printer::new(budget, None) };
    let root = printer.intern(expr)?;
    Ok((printer.print(root)?, splits))
}

/// A term of sort `RegLan` that is empty exactly if `expr` is. Its characters number the ranges
/// that `expr` tells apart, so those above U+2FFFF are not lost.
pub(crate) fn renumbered(expr: &Expr, budget: &Budget) -> Result<String, Stop> {
    let mut survey = Printer::new(budget, Some(Vec::new()));
    survey.intern(expr)?;
    let starts = Vec::from_iter(survey.starts.into_iter().filter(|&start| start <= MAX_CHAR));
    if starts.len() > MAX_SMT_CHAR as usize {
        return Err(Stop::Memory);
    }
    let mut printer = Printer { converted: survey.converted, ..Printer::new(budget, Some(starts)) };
    let root = printer.intern(expr)?;
    printer.print(root)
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
    /// The expression of each automaton. Keeping it keeps its ids distinct.
    converted: FxHashMap<usize, Expr>,
    /// Where the classes that were met begin and end.
    starts: BTreeSet<u32>,
    /// If characters are renumbered, the first one of each range.
    numbering: Option<Vec<u32>>,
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

fn ranges(ranges: &[(u32, u32)]) -> String {
    let terms = ranges.iter().map(|&(first, last)| match first == last {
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

impl<'a> Printer<'a> {
    fn new(budget: &'a Budget, numbering: Option<Vec<u32>>) -> Self {
        let (parts, keys, visited, converted) = Default::default();
        let starts = BTreeSet::from([0]);
        Printer { budget, parts, keys, visited, clipped: false, converted, starts, numbering }
    }

    fn class(&mut self, set: &Set) -> String {
        if let Some(numbering) = &self.numbering {
            self.starts.extend(set.ranges().iter().flat_map(|&(first, last)| [first, last + 1]));
            let number =
                |c: u32| numbering.partition_point(|&start| start <= c).saturating_sub(1) as u32;
            let last = |c: u32| if c == MAX_CHAR { MAX_SMT_CHAR } else { number(c) };
            return ranges(&Vec::from_iter(set.ranges().iter().map(|r| (number(r.0), last(r.1)))));
        }
        let (inside, beyond) =
            (Set::range(0, MAX_SMT_CHAR), Set::range(MAX_SMT_CHAR + 1, MAX_CHAR));
        self.clipped |= set.overlaps(&beyond).next().is_some() && !beyond.is_subset(set);
        let (members, others) = (inside.intersection(set), inside.minus(set));
        if others.is_empty() {
            "re.allchar".to_owned()
        } else if others.ranges().len() < members.ranges().len() {
            format!("(re.diff re.allchar {})", ranges(others.ranges()))
        } else {
            ranges(members.ranges())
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
        if let Kind::Nfa(nfa) = expr.kind() {
            let known = self.converted.get(&expr.id()).cloned();
            let converted = known.map_or_else(|| nfa.to_expr(self.budget), Ok)?;
            self.converted.insert(expr.id(), converted.clone());
            return self.intern(&converted);
        }
        let mut operands = Vec::new();
        let is_concat = matches!(expr.kind(), Kind::Concat(_)) && self.numbering.is_none();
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
            Kind::Nfa(_) => unreachable!("an automaton was converted"),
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
