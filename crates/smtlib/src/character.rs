//! Z3's sort of characters, which are read as strings of length one.
//!
//! Invariant: a term of that sort is a `seq.nth`, or an `ite` of such terms. So it has length one
//! in every model, with no side condition.

use sigmastar_formula::{Node, Op, Term, Terms};

/// The name of the sort.
pub const SORT: &str = "Unicode";

const WELL_SORTED: &str = "the arguments have the operator's sorts";

/// Whether Z3 would give `term` the sort of characters.
pub fn is_character(terms: &Terms, term: Term) -> bool {
    let (mut work, mut seen) = (vec![term], rustc_hash::FxHashSet::default());
    while let Some(term) = work.pop() {
        match terms.node(term) {
            Node::App(Op::Nth, _) => {}
            Node::App(Op::Ite, args) => work.extend(args[1..].iter().filter(|&&a| seen.insert(a))),
            _ => return false,
        }
    }
    true
}

fn first(terms: &mut Terms, string: Term) -> Term {
    let zero = terms.int(0);
    terms.app(Op::Nth, &[string, zero]).expect(WELL_SORTED)
}

/// `(_ Char code)`.
pub fn constant(terms: &mut Terms, code: u32) -> Term {
    let string = terms.string(&[code]);
    first(terms, string)
}

/// A character that takes every value as the string `variable` does: its first, or else NUL.
pub fn ranging_with(terms: &mut Terms, variable: Term) -> Term {
    let nul = terms.string(&[0]);
    let padded = terms.app(Op::Concat, &[variable, nul]).expect(WELL_SORTED);
    first(terms, padded)
}

/// `seq.unit`: the same value, as a term that is no character.
pub fn unit(terms: &mut Terms, character: Term) -> Term {
    if let Node::App(Op::Nth, &[string, index]) = terms.node(character)
        && matches!((terms.node(string), terms.node(index)), (Node::String([_]), Node::Int(i)) if i.is_zero())
    {
        return string;
    }
    let empty = terms.string(&[]);
    terms.app(Op::Concat, &[character, empty]).expect(WELL_SORTED)
}
