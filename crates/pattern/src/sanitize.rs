//! Whether replacing every match of one pattern always leaves a string free of another.
//!
//! Both patterns become one `program`, whose threads a `machine` steps as a backtracking engine
//! would try them. A `run` reads the input, and guesses which thread wins each match: those that
//! the engine prefers then become a debt, for they must all fail. One thread of the forbidden
//! pattern reads the output. The `search` builds only the states that it visits, and skips one
//! that owes more than another.
//!
//! Invariant: a leak is reported only after `replay`, which shares none of that, has confirmed it.

mod debt;
mod machine;
mod path;
mod program;
mod reader;
mod replay;
mod run;
mod search;

use sigmastar_base::Budget;

use crate::alphabet::Alphabet;
use crate::set::Set;
use crate::syntax::{self, Syntax};
use crate::{Dialect, Error, ErrorKind, Options, PatternError, readable, utf16};
use machine::Machine;
use program::Program;
use replay::Replay;
use run::Run;

/// An input that gets something forbidden past a sanitiser.
#[derive(Debug, PartialEq, Eq)]
pub struct Leak {
    /// The input.
    pub input: String,
    /// What the sanitiser makes of it.
    pub output: String,
    /// Whether no shorter input leaks. If false, that was too hard to settle.
    pub shortest: bool,
}

/// Looks for an input in which `forbid` has a match once every match of `remove` is replaced by
/// the literal text `with`, in one pass, as the dialect's engine does it. `options.search` is idle.
pub fn find_leak(
    remove: &str,
    with: &str,
    forbid: &str,
    options: &Options,
    budget: &Budget,
) -> Result<Option<Leak>, Error> {
    let [removed, forbidden] = parse_alike([remove, forbid], options)?;
    let refuse = |why, span| PatternError::new(ErrorKind::Unsupported, why, remove, span).into();
    let (habits, mut program) = (Habits::of(options.dialect), Program::default());
    let hit = program.add(&removed.root, budget)?;
    if let Some(span) = program.eager_empty_loop.clone().filter(|_| habits.is_automaton) {
        return Err(refuse("this engine has no fixed rule for a loop that prefers nothing", span));
    }
    let bad = program.add(&forbidden.root, budget)?;
    let least = program.facts(bad).least as usize;

    let universe = if removed.code_units { utf16::units() } else { Set::scalars() };
    let halves = [utf16::high_halves(), utf16::low_halves(), readable::printable()];
    let sets: Vec<_> = program.sets().cloned().chain(halves).collect();
    let alphabet = Alphabet::new(&universe, &sets, budget)?;
    let with = utf16::codes(with, removed.code_units);
    let machine = Machine::new(program, &alphabet, habits, budget);
    let mut run = Run::new(machine, hit, alphabet.spell(&with), bad)?;
    let Some(found) = search::find(&mut run)? else { return Ok(None) };

    let input: Vec<_> = found.letters.iter().map(|&letter| alphabet.best(letter)).collect();
    let output = Replay::new(&input, habits, budget).replace(&removed.root, &with)?;
    if !Replay::new(&output, habits, budget).finds(&forbidden.root, least)? {
        return Err(refuse("a fault in sigmastar: its leak is not confirmed", 0..remove.len()));
    }
    Ok(Some(Leak {
        input: utf16::text(input),
        output: utf16::text(output),
        shortest: found.shortest,
    }))
}

/// Reads both patterns over one kind of character: if one implies JavaScript's `u`, both have it.
fn parse_alike(patterns: [&str; 2], options: &Options) -> Result<[Syntax; 2], PatternError> {
    let both = [syntax::parse(patterns[0], options)?, syntax::parse(patterns[1], options)?];
    if both[0].code_units == both[1].code_units {
        return Ok(both);
    }
    parse_alike(patterns, &Options { flags: format!("{}u", options.flags), ..options.clone() })
}

/// What an engine does about empty matches, and empty rounds of a loop.
#[derive(Clone, Copy)]
struct Habits {
    /// After an empty match it looks for a longer one at the same place.
    retries: bool,
    /// It runs an automaton, and skips an empty match that touches the previous match.
    is_automaton: bool,
    /// An empty round that is watched fails. Otherwise it is the loop's last.
    rejects_empty_round: bool,
    /// It writes counts out as copies, and so watches only the rounds of a final `+` or `*`.
    copies_counts: bool,
}

impl Habits {
    fn of(dialect: Dialect) -> Self {
        Self {
            retries: matches!(dialect, Dialect::Pcre | Dialect::Python),
            is_automaton: matches!(dialect, Dialect::Rust | Dialect::Go),
            rejects_empty_round: dialect == Dialect::Js,
            copies_counts: !matches!(dialect, Dialect::Js | Dialect::Python),
        }
    }

    /// Whether the engine looks if the round after `done` others was empty.
    fn watches(self, done: u32, min: u32, max: Option<u32>) -> bool {
        match self.copies_counts {
            true => max.is_none() && done >= min.saturating_sub(1),
            false => done >= min,
        }
    }
}
