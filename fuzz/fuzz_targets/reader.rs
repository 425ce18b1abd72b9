//! Any bytes: the reader does not panic, reads a stream as it reads a file, and reads back what
//! the printer makes of the result with the same meaning.
//! docs/testing.md has the command.

#![no_main]

use std::io::{self, Read};

use libfuzzer_sys::fuzz_target;
use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Model, Sorts};
use sigmastar_smtlib::{Command, Dialect, Reader, Script, print};

const STEPS: u64 = 20_000;

/// A line and a column.
type Place = (usize, usize);

/// Hands out a few bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(&mut buffer[..self.1])
    }
}

/// The script, and each command or the place of its error.
fn read(mut reader: Reader<'_>, dialect: Option<Dialect>) -> (Script, Vec<Result<Command, Place>>) {
    dialect.into_iter().for_each(|dialect| reader.set_dialect(dialect));
    let (mut script, budget) = (Script::default(), Budget::unlimited());
    let commands = std::iter::from_fn(|| reader.next(&mut script, &budget));
    let commands = commands.map(|c| c.map_err(|error| (error.line, error.column))).collect();
    (script, commands)
}

/// The truth of each assertion under the empty model, where that is quick to find.
fn truths(script: &Script) -> Vec<Option<bool>> {
    let (model, budget) = (Model::default(), Budget::unlimited());
    let truth = |&formula| {
        let holds = || Evaluator::new(&script.terms, &model, &budget).holds(formula);
        budget.turn(STEPS, holds).ok().flatten()
    };
    script.assertions().iter().map(truth).collect()
}

fn declares_sort_or_function(sorts: &Sorts) -> bool {
    (0..).map_while(|number| sorts.numbered(number)).any(|sort| {
        sorts.is_function(sort) || sorts.width(sort).is_none() && sorts.map(sort).is_none()
    })
}

fuzz_target!(|bytes: &[u8]| {
    // A stream cannot look as far ahead for old names as a file can, so only a fixed dialect
    // must give the same.
    let dialect = [None, Some(Dialect::Legacy), Some(Dialect::Standard)][bytes.len() % 3];
    let (script, commands) = read(Reader::new(bytes), dialect);
    let (_, streamed) = read(Reader::streaming(Trickle(bytes, 1 + bytes.len() % 7)), dialect);
    if dialect.is_some() {
        assert_eq!(commands, streamed);
    }

    sigmastar_fragment::classify(&script.terms, script.assertions(), &Budget::unlimited()).unwrap();

    if declares_sort_or_function(&script.terms.sorts) {
        // The printer cannot declare those, but the evaluator must still not panic.
        return drop(truths(&script));
    }
    let printed = print::script(&script.terms, script.assertions());
    let (again, commands) = read(Reader::new(printed.as_bytes()), dialect);
    assert!(commands.iter().all(Result::is_ok), "{printed}");
    assert_eq!(again.assertions().len(), script.assertions().len());
    for (before, after) in truths(&script).into_iter().zip(truths(&again)) {
        assert!(before.zip(after).is_none_or(|(before, after)| before == after), "{printed}");
    }
});
