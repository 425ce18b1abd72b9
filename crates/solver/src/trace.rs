//! Expressions as text, and a log of facts, lemmas and hints on standard error, for work on the solver.
//!
//! The log exists only with the feature `trace`, and speaks only if `SIGMASTAR_TRACE` is set.

use crate::expr::{Exprs, Fun, Id, Node};

/// Deeper expressions are shown by their number.
const DEPTH: u32 = 7;

/// Logs `props` under `label`.
pub fn trace(exprs: &Exprs, label: impl std::fmt::Debug, props: &[Id]) {
    if cfg!(feature = "trace") && std::env::var_os("SIGMASTAR_TRACE").is_some() {
        eprintln!("{label:?}: {}", show_all(exprs, props));
    }
}

pub fn show_all(exprs: &Exprs, ids: &[Id]) -> String {
    list(exprs, ids, DEPTH, "  |  ")
}

fn list(exprs: &Exprs, ids: &[Id], depth: u32, separator: &str) -> String {
    ids.iter().map(|&id| show(exprs, id, depth)).collect::<Vec<_>>().join(separator)
}

fn show(exprs: &Exprs, id: Id, depth: u32) -> String {
    match exprs.node(id) {
        Node::Bool(value) => value.to_string(),
        Node::Word(word) => {
            format!("{:?}", word.iter().filter_map(|&c| char::from_u32(c)).collect::<String>())
        }
        Node::Language(re) => format!("{re:?}"),
        Node::Var(number) => format!("v{number}"),
        Node::Sum(sum) => {
            let atom = |var| show(exprs, Id::of_atom(var), depth);
            let terms = sum.terms().iter().map(|term| format!("{}·{} + ", term.1, atom(term.0)));
            format!("{}{}", terms.collect::<String>(), sum.offset())
        }
        Node::App(..) if depth == 0 => format!("#{}", id.index()),
        Node::App(Fun::Not, args) => format!("¬{}", show(exprs, args[0], depth)),
        Node::App(fun, args) => format!("{fun:?}({})", list(exprs, args, depth - 1, ", ")),
    }
}
