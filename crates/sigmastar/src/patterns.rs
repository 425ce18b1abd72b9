//! Lends a script the translation of patterns, which the SMT-LIB reader is built without.

use sigmastar_base::{Budget, Stop};
use sigmastar_pattern::{Error, ErrorKind, ecma_to_smt};
use sigmastar_smtlib::{Script, Smt};

/// An empty script that reads `re.from_ecma2020` and the like.
pub fn script() -> Script {
    let mut script = Script::default();
    script.patterns = Some(translate);
    script
}

fn translate(pattern: &str, flags: &str, budget: &Budget) -> Result<Result<Smt, String>, Stop> {
    match ecma_to_smt(pattern, flags, budget) {
        Ok(smt) => Ok(Ok(Smt { term: smt.term, looks_around: smt.looks_around })),
        Err(Error::Stop(stop)) => Err(stop),
        Err(Error::Pattern(error)) => {
            let kind = if error.kind == ErrorKind::Invalid { "invalid" } else { "not supported" };
            let (cause, position) = (&error.message, error.position());
            Ok(Err(format!("the pattern is {kind}: {cause} at position {position}")))
        }
    }
}
