//! Terms, values and scripts as SMT-LIB.
//!
//! Invariant: what is printed reads back as the same thing in either dialect, and a term's text
//! is linear in the size of its graph.

mod theories;

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::ops::UnsignedAbs;
use sigmastar_base::{Budget, IBig, Stop, Text, UBig, deep};
use sigmastar_formula::{Evaluator, Model, Node, Op, Term, Terms, Value, Var};

use crate::character::{self, is_character};

/// A shared subterm larger than this is bound by `let`; smaller ones read better repeated.
const MAX_REPEATED: usize = 32;

/// Why a value was not printed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PrintError {
    /// A string of this length.
    #[error("a string of {0} characters is too long to print; the limit is {max}", max = Text::MAX_EXPANDED)]
    TooLong(UBig),
    /// A limit was reached.
    #[error("{0} while computing a value")]
    Stopped(#[from] Stop),
}

/// Quotes and backslashes are escaped too, since clients disagree on how to read them.
fn characters(out: &mut String, word: impl IntoIterator<Item = u32>) {
    for code in word {
        match u8::try_from(code) {
            Ok(byte @ b' '..=b'~') if byte != b'"' && byte != b'\\' => out.push(byte.into()),
            _ => _ = write!(out, "\\u{{{code:x}}}"),
        }
    }
}

/// Appends a string literal.
pub fn string(out: &mut String, word: impl IntoIterator<Item = u32>) {
    out.push('"');
    characters(out, word);
    out.push('"');
}

/// Appends a name, in bars if it needs them.
pub fn symbol(out: &mut String, name: &str) {
    const RESERVED: &str = "! _ as exists forall lambda let match par assert echo exit pop push reset \
        BINARY DECIMAL HEXADECIMAL NUMERAL STRING";
    let simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    let bare = name.starts_with(|c: char| !c.is_ascii_digit())
        && name.chars().all(simple)
        && !RESERVED.split(' ').any(|word| word == name);
    out.extend(if bare { ["", name, ""] } else { ["|", name, "|"] });
}

fn integer(out: &mut String, value: &IBig) {
    _ = if *value < IBig::ZERO {
        write!(out, "(- {})", value.unsigned_abs())
    } else {
        write!(out, "{value}")
    };
}

/// Appends `root`; `variable` appends each variable.
pub fn term(
    out: &mut String,
    terms: &Terms,
    root: Term,
    variable: &mut dyn FnMut(&mut String, Var),
) {
    let mut subterms = terms.subterms(&[root]);
    if terms.are_mixed(&[root]) {
        // What holds a bound variable is named within its quantifier.
        let mut outside = FxHashSet::from_iter([root]);
        for &term in subterms.iter().rev().filter(|&&term| terms.quantifier(term).is_none()) {
            if outside.contains(&term) {
                outside.extend(terms.args(term));
            }
        }
        subterms.retain(|term| outside.contains(term));
    }
    let mut uses = FxHashMap::<Term, usize>::default();
    for &arg in subterms.iter().flat_map(|&term| terms.args(term)) {
        *uses.entry(arg).or_default() += 1;
    }
    let mut sizes = FxHashMap::<Term, usize>::default();
    let mut printer = Printer { out, terms, variable, bound: FxHashSet::default() };
    for &term in &subterms {
        let mut size = match terms.node(term) {
            Node::String(word) => 1 + word.len() / 8,
            _ => {
                1 + terms
                    .args(term)
                    .iter()
                    .map(|arg| sizes.get(arg).unwrap_or(&MAX_REPEATED))
                    .sum::<usize>()
            }
        };
        if size > MAX_REPEATED && uses.get(&term).is_some_and(|&count| count > 1) {
            _ = write!(printer.out, "(let ((.t{} ", term.index());
            printer.term(term);
            printer.out.push_str(")) ");
            printer.bound.insert(term);
            size = 1;
        }
        sizes.insert(term, size);
    }
    printer.term(root);
    printer.out.extend(std::iter::repeat_n(')', printer.bound.len()));
}

struct Printer<'a> {
    out: &'a mut String,
    terms: &'a Terms,
    variable: &'a mut dyn FnMut(&mut String, Var),
    bound: FxHashSet<Term>,
}

impl Printer<'_> {
    fn term(&mut self, term: Term) {
        match self.terms.node(term) {
            _ if self.bound.contains(&term) => _ = write!(self.out, ".t{}", term.index()),
            Node::Bool(value) => _ = write!(self.out, "{value}"),
            Node::Int(value) => integer(self.out, value),
            Node::String(word) => string(self.out, word.iter().copied()),
            Node::Var(var) => (self.variable)(self.out, var),
            Node::App(Op::Theory(op), args) => self.theory(term, op, args),
            Node::App(op, []) => self.out.push_str(op.name()),
            Node::App(Op::ReLoop, [body, counts @ ..])
                if counts.iter().all(|&n| self.is_numeral(n)) =>
            {
                self.out.push_str("((_ re.loop");
                self.arguments(counts);
                self.arguments(&[*body]);
            }
            Node::App(op, args) => {
                self.out.extend(["(", op.name()]);
                self.arguments(args);
            }
        }
    }

    fn is_numeral(&self, term: Term) -> bool {
        matches!(self.terms.node(term), Node::Int(value) if *value >= IBig::ZERO)
    }

    fn arguments(&mut self, args: &[Term]) {
        for &arg in args {
            self.out.push(' ');
            deep(|| self.term(arg));
        }
        self.out.push(')');
    }
}

fn text(out: &mut String, text: &Text, budget: &Budget) -> Result<(), PrintError> {
    if *text.len() > UBig::from(Text::MAX_EXPANDED) {
        return Err(PrintError::TooLong(text.len().clone()));
    }
    out.push('"');
    for run in text.runs() {
        let start = out.len();
        characters(out, run.word.iter().copied());
        let count = usize::try_from(&run.count).unwrap_or(usize::MAX);
        let end = start + (out.len() - start).saturating_mul(count);
        budget.reserve(end - start)?;
        while out.len() < end {
            let copied = (out.len() - start).min(end - out.len());
            budget.spend(copied / 64)?;
            out.extend_from_within(start..start + copied);
        }
    }
    out.push('"');
    Ok(())
}

/// Prints the values of terms under one model.
pub struct Values<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    evaluator: Evaluator<'a>,
    model: &'a Model,
}

impl<'a> Values<'a> {
    /// A printer for `model`.
    pub fn new(terms: &'a Terms, model: &'a Model, budget: &'a Budget) -> Self {
        Self { terms, budget, model, evaluator: Evaluator::new(terms, model, budget) }
    }

    /// Appends a finite language.
    fn words(&self, out: &mut String, words: &[Text]) -> Result<(), PrintError> {
        let (open, close) = match words.len() {
            0 => (Op::ReNone.name(), ""),
            1 => ("", ""),
            _ => ("(re.union ", ")"),
        };
        out.push_str(open);
        for (index, word) in words.iter().enumerate() {
            out.push_str(if index == 0 { "(str.to_re " } else { " (str.to_re " });
            text(out, word, self.budget)?;
            out.push(')');
        }
        out.push_str(close);
        Ok(())
    }

    /// Appends the value of `root`. That of a regex is the regex, with values for its variables.
    pub fn value(&mut self, out: &mut String, root: Term) -> Result<(), PrintError> {
        match self.evaluator.eval(root)? {
            Value::String(value) if is_character(self.terms, root) => {
                _ = write!(out, "(_ Char {})", value.chars().next().unwrap_or(0));
            }
            Value::RegLan(regex)
                if regex == root && matches!(self.terms.node(root), Node::Var(_)) =>
            {
                let mut languages = self.model.finite_languages.iter();
                let words = languages.find(|language| language.0.term() == root);
                self.words(out, words.map_or(&[], |language| language.1))?;
            }
            Value::RegLan(regex) => {
                let mut result = Ok(());
                term(out, self.terms, regex, &mut |out, var| {
                    if result.is_ok() {
                        result = deep(|| self.value(out, var.term()));
                    }
                });
                result?;
            }
            value => self.sorted(out, self.terms.sort(root), &value)?,
        }
        Ok(())
    }

    /// Appends the reply to `get-model` for these constants.
    pub fn model<S: AsRef<str>>(
        &mut self,
        out: &mut String,
        constants: impl IntoIterator<Item = (S, Term)>,
    ) -> Result<(), PrintError> {
        out.push_str("(\n");
        self.elements(out);
        for (name, constant) in constants {
            out.push_str("  (define-fun ");
            symbol(out, name.as_ref());
            let (sort, sorts) = (self.terms.sort(constant), &self.terms.sorts);
            if sorts.is_function(sort)
                && let Value::Table(table) = self.evaluator.eval(constant)?
            {
                out.push(' ');
                self.function(out, sort, &table, true)?;
                out.push_str(")\n");
                continue;
            }
            _ = match is_character(self.terms, constant) {
                true => write!(out, " () {} ", character::SORT),
                false => write!(out, " () {} ", sorts.name(sort)),
            };
            self.value(out, constant)?;
            out.push_str(")\n");
        }
        out.push(')');
        Ok(())
    }
}

/// A script that checks `assertions`, which declare no sort or function. A variable is called `v` and the index of its term.
pub fn script(terms: &Terms, assertions: &[Term]) -> String {
    let mut out = String::from("(set-logic ALL)\n");
    for term in terms.subterms(assertions) {
        if let Node::Var(_) = terms.node(term) {
            _ = writeln!(
                out,
                "(declare-const v{} {})",
                term.index(),
                terms.sorts.name(terms.sort(term))
            );
        }
    }
    for &assertion in assertions {
        out.push_str("(assert ");
        term(&mut out, terms, assertion, &mut |out, var| {
            _ = write!(out, "v{}", var.term().index())
        });
        out.push_str(")\n");
    }
    out + "(check-sat)\n"
}
