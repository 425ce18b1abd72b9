//! A case as SMT-LIB text, for a file or for a peer.
//!
//! Peers lack `numstr`, so they get a definition that is exact on short words. Invariant: the
//! query errs in the direction in which the peer agrees with us, so a contradiction is real.

use sigmastar_base::Budget;
use sigmastar_formula::{Model, Node, Op, Term};
use sigmastar_smtlib::print::{self, Values};

use crate::{Built, Verdict};

/// The longest word on which the peers' `numstr` is exact.
const NUMSTR_DIGITS: usize = 8;
/// A model that takes more text than this is not worth sending.
const MAX_MODEL_BYTES: usize = 20_000;

impl Built {
    /// A whole script, with `status` as its expected answer.
    pub fn script(&self, status: Verdict) -> String {
        let mut out =
            format!("(set-logic ALL)\n(set-info :status {status})\n{}", self.declarations());
        out.extend(self.assertions.iter().map(|&term| format!("(assert {})\n", self.text(term))));
        out + "(check-sat)\n"
    }

    /// Commands that are satisfiable only if the case is, and whether the converse holds too.
    pub(crate) fn query(&self) -> (String, bool) {
        let (numstr, short) = self.numstr();
        let query = format!("{}{numstr}(assert (and {short} {}))", self.declarations(), self.all());
        (query, numstr.is_empty())
    }

    /// Commands that are unsatisfiable only if `model` is wrong; `None` if it is too long.
    pub(crate) fn model_query(&self, model: &Model) -> Option<String> {
        let budget = Budget::unlimited();
        let mut values = Values::new(&self.terms, model, &budget);
        let mut out = String::new();
        for (name, var) in &self.vars {
            out += &format!("(define-fun {name} () {} ", self.terms.sort(var.term()));
            values.value(&mut out, var.term()).ok()?;
            out += ")\n";
        }
        let (numstr, short) = self.numstr();
        (out.len() < MAX_MODEL_BYTES)
            .then(|| format!("{out}{numstr}(assert (=> {short} {}))", self.all()))
    }

    fn declarations(&self) -> String {
        self.vars.keys().map(|&name| self.declaration(name)).collect()
    }

    pub(crate) fn declaration(&self, name: char) -> String {
        format!("(declare-const {name} {})\n", self.terms.sort(self.vars[&name].term()))
    }

    pub(crate) fn text(&self, term: Term) -> String {
        let mut out = String::new();
        print::term(&mut out, &self.terms, term, &mut |out, var| {
            out.extend(self.vars.iter().find(|entry| *entry.1 == var).map(|entry| entry.0));
        });
        out
    }

    fn all(&self) -> String {
        conjunction(self.assertions.iter().map(|&term| self.text(term)))
    }

    /// The definition of `numstr`, if it is needed, and the condition under which it is exact.
    fn numstr(&self) -> (String, String) {
        let mut short = Vec::new();
        for term in self.terms.subterms(&self.assertions) {
            if let Node::App(Op::NumStr, [_, word]) = self.terms.node(term) {
                short.push(format!("(<= (str.len {}) {NUMSTR_DIGITS})", self.text(*word)));
            }
        }
        if short.is_empty() {
            return (String::new(), "true".into());
        }
        let bit = |k| format!(r#"(ite (= (str.at s (- (str.len s) {})) "1") {} 0)"#, k + 1, 1 << k);
        let bits: Vec<String> = (0..NUMSTR_DIGITS).map(bit).collect();
        let binary = r#"(str.in_re s (re.* (re.range "0" "1")))"#;
        let body = format!("(and {binary} (= n (+ {})))", bits.join(" "));
        (format!("(define-fun numstr ((n Int) (s String)) Bool {body})\n"), conjunction(short))
    }
}

fn conjunction(formulas: impl IntoIterator<Item = String>) -> String {
    format!("(and true true {})", formulas.into_iter().collect::<Vec<_>>().join(" "))
}
