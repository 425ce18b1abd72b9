//! Any bytes, as a certificate for a script that has a model: they must be refused, without a panic.

#![no_main]

use std::time::Duration;

use libfuzzer_sys::fuzz_target;
use sigmastar_base::Budget;
use sigmastar_smtlib::Reader;

/// The queries of the stored certificates, each with its contradiction taken out.
const SCRIPT: &[u8] = include_bytes!("../../crates/checker/tests/stored/satisfiable.smt2");

fuzz_target!(|text: &[u8]| {
    let budget = Budget::unlimited().with_timeout(Duration::from_millis(200)).with_memory(1 << 30);
    let verdict = sigmastar_checker::verify(&mut Reader::new(SCRIPT), text, &budget, |_| {});
    assert!(verdict.is_err(), "a satisfiable query was refuted");
});
