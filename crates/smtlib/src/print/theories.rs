//! The terms and values of the theories beyond strings, as Z3 prints them.
//!
//! Invariant: a value is printed by its sort, since several sorts hold theirs as numbers.

use std::fmt::Write;

use sigmastar_base::deep;
use sigmastar_base::ops::UnsignedAbs;
use sigmastar_formula::{Sort, SortKind, Sorts, Table, Term, Theory, Value};

use super::{PrintError, Printer, Values, integer, symbol, text};

/// The name of a constructor, with its sort if that has arguments and must be `stated`.
fn constructor(out: &mut String, sorts: &Sorts, sort: Sort, index: usize, stated: bool) {
    let name = Some(sorts.name(sort)).filter(|name| stated && name.starts_with('('));
    out.extend(name.as_ref().map(|_| "(as "));
    symbol(out, &sorts.constructors(sort)[index].name);
    out.extend(name.map(|name| format!(" {name})")));
}

fn element(out: &mut String, sorts: &Sorts, sort: Sort, number: impl std::fmt::Display) {
    symbol(out, &format!("{}!val!{number}", sorts.name(sort).replace('|', "")));
}

impl Printer<'_> {
    pub(super) fn theory(&mut self, term: Term, op: Theory, args: &[Term]) {
        let (terms, sorts, out) = (self.terms, &self.terms.sorts, &mut *self.out);
        let (sort, first, index) =
            (terms.sort(term), terms.sort(args[0]), |at: usize| terms.index(args[at]));
        if op == Theory::Make && args.len() == 2 {
            return constructor(out, sorts, sort, index(1), true);
        }
        out.push('(');
        let shown = match op {
            Theory::Select if sorts.is_function(first) => (self.term(args[0]), &args[1..]).1,
            Theory::Const => (write!(out, "(as const {})", sorts.name(sort)), &args[1..]).1,
            Theory::Make => (constructor(out, sorts, sort, index(1), true), &args[2..]).1,
            Theory::Field => {
                (symbol(out, &sorts.constructors(first)[index(1)].fields[index(2)].0), &args[..1]).1
            }
            Theory::Is => {
                out.push_str("(_ is ");
                constructor(out, sorts, first, index(1), false);
                out.push(')');
                &args[..1]
            }
            Theory::ToBits | Theory::Extract => {
                out.extend(["(_ ", op.name()]);
                self.arguments(&args[1..]);
                &args[..1]
            }
            Theory::Forall | Theory::Exists => {
                out.extend([op.name(), " ("]);
                for &variable in &args[..args.len() - 1] {
                    self.out.push('(');
                    self.term(variable);
                    _ = write!(self.out, " {})", sorts.name(terms.sort(variable)));
                }
                self.out.push_str(") ");
                deep(|| super::term(self.out, terms, args[args.len() - 1], self.variable));
                &[]
            }
            _ => (out.push_str(op.name()), args).1,
        };
        self.arguments(shown);
    }
}

impl Values<'_> {
    /// Appends `value`, which has this `sort` and is no regex.
    pub(super) fn sorted(
        &self,
        out: &mut String,
        sort: Sort,
        value: &Value,
    ) -> Result<(), PrintError> {
        let sorts = &self.terms.sorts;
        self.budget.spend(4)?;
        match (value, sorts.kind(sort)) {
            (Value::Bool(value), _) => _ = write!(out, "{value}"),
            (Value::String(value), _) => text(out, value, self.budget)?,
            (Value::Int(value), Some(&SortKind::BitVec(width))) => {
                let (value, width) = (value.unsigned_abs(), width as usize);
                let (head, digits, count) = match width % 4 {
                    0 => ("#x", format!("{value:x}"), width / 4),
                    _ => ("#b", format!("{value:b}"), width),
                };
                out.extend([head, &"0".repeat(count - digits.len()), &digits]);
            }
            (Value::Int(number), Some(_)) => element(out, sorts, sort, number),
            (Value::Int(value), None) => integer(out, value),
            (Value::Tree(tree), _) if tree.fields.is_empty() => {
                constructor(out, sorts, sort, tree.constructor, true)
            }
            (Value::Tree(tree), _) => {
                out.push('(');
                constructor(out, sorts, sort, tree.constructor, false);
                let fields =
                    sorts.constructors(sort)[tree.constructor].fields.iter().map(|field| field.1);
                self.each(out, fields.zip(&tree.fields))?;
            }
            (Value::Table(table), _) if sorts.is_function(sort) => {
                out.push_str("(lambda ");
                self.function(out, sort, table, false)?;
                out.push(')');
            }
            (Value::Table(table), Some(SortKind::Map(domain, range))) => {
                _ = write!(
                    out,
                    "{}((as const {})",
                    "(store ".repeat(table.entries.len()),
                    sorts.name(sort)
                );
                self.each(out, [(*range, &table.default)])?;
                for (point, value) in &table.entries {
                    self.each(out, domain.iter().copied().zip(point).chain([(*range, value)]))?;
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Appends each value after a space, and then a closing bracket.
    fn each<'v>(
        &self,
        out: &mut String,
        values: impl IntoIterator<Item = (Sort, &'v Value)>,
    ) -> Result<(), PrintError> {
        for (sort, value) in values {
            out.push(' ');
            deep(|| self.sorted(out, sort, value))?;
        }
        out.push(')');
        Ok(())
    }

    /// Appends the parameters of a function, the sort of its result if that is `stated`, and its body.
    pub(super) fn function(
        &self,
        out: &mut String,
        sort: Sort,
        table: &Table,
        stated: bool,
    ) -> Result<(), PrintError> {
        let sorts = &self.terms.sorts;
        let Some((domain, range)) = sorts.map(sort) else { return Ok(()) };
        let parameters =
            domain.iter().enumerate().map(|(at, &sort)| format!("(x!{at} {})", sorts.name(sort)));
        _ = write!(out, "({}) ", Vec::from_iter(parameters).join(" "));
        out.extend(stated.then(|| sorts.name(range) + " "));
        for (point, value) in &table.entries {
            out.push_str(if point.len() > 1 { "(ite (and" } else { "(ite" });
            for (at, pair) in domain.iter().copied().zip(point).enumerate() {
                _ = write!(out, " (= x!{at}");
                self.each(out, [pair])?;
            }
            out.push_str(if point.len() > 1 { ") " } else { " " });
            self.sorted(out, range, value)?;
            out.push(' ');
        }
        self.sorted(out, range, &table.default)?;
        out.push_str(&")".repeat(table.entries.len()));
        Ok(())
    }

    /// Appends a declaration for each element of each free sort.
    pub(super) fn elements(&self, out: &mut String) {
        let sorts = &self.terms.sorts;
        let free = (0..).map_while(|number| sorts.numbered(number));
        for sort in free.filter(|&sort| matches!(sorts.kind(sort), Some(SortKind::Free))) {
            for number in 0..self.model.universe(sort) {
                out.push_str("  (declare-fun ");
                element(out, sorts, sort, number);
                _ = writeln!(out, " () {})", sorts.name(sort));
            }
        }
    }
}
