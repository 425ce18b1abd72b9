//! Extended regular expressions as lazy automata.
//!
//! A [`Regexes`] arena holds hash-consed expressions. Each expression is also a state of one
//! large nondeterministic automaton, whose edges ([`Regexes::edges`]) are computed when a search
//! first needs them. Intersections are tuples of states, and only what lies under a complement
//! becomes a subset.
//!
//! ```
//! use sigmastar_base::{Budget, Text};
//! use sigmastar_regex::{Regexes, UNBOUNDED};
//!
//! let mut regexes = Regexes::new(0x10FFFF);
//! let a = regexes.char('a' as u32);
//! let run = regexes.repeat(a, 1, UNBOUNDED);
//! let short = regexes.repeat(a, 0, 2);
//! let long = regexes.difference(run, short);
//! let word = regexes.witness(long, &Budget::unlimited()).unwrap();
//! assert_eq!(word, Some(Text::from("aaa")));
//! ```

mod antichain;
mod approximate;
mod arena;
mod automaton;
mod boolean;
mod class;
mod composition;
mod counters;
mod counts;
mod derivative;
mod factors;
mod facts;
mod flow;
mod inclusion;
mod length;
mod letters;
mod loops;
mod minimal;
mod preimage;
mod reverse;
mod rules;
mod search;
mod sequence;
mod split;
mod superstring;
#[cfg(test)]
mod tests;
mod tour;
mod tracking;
mod tuning;
mod walk;
mod witness;

pub use arena::{Re, Regexes};
pub use automaton::Nfa;
pub use class::{Class, Classes};
pub use derivative::Edge;
pub use factors::Parts;
pub use flow::Flow;
pub use length::{Lengths, Progression};
pub use preimage::Replacement;
pub use rules::{Identity, LengthStrategy, Rule, Strategy};
pub use split::Targets;
pub use walk::{Stretch, Walk};

/// The upper count or length that stands for no bound.
pub const UNBOUNDED: u64 = u64::MAX;
