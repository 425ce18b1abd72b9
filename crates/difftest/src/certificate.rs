//! Certifies an `unsat`, from the text of the script, as a user would.

use sigmastar_base::Budget;
use sigmastar_certify::{Failure, Query};
use sigmastar_formula::Term;
use sigmastar_smtlib::{Reader, Script};
use sigmastar_solver::Solver;

use crate::{Built, Finding, Limits, Report, Verdict};

/// The assertions that stand at the end of `text`; `None` if it has an error.
pub(crate) fn read(text: &[u8]) -> Option<Script> {
    let mut script = Script::default();
    Reader::new(text).read_all(&mut script, &Budget::unlimited()).ok().map(|()| script)
}

pub(crate) fn certify(query: Query, budget: &Budget) -> Result<String, Failure> {
    let core =
        |conjuncts: &[Term]| Solver::default().core(&query.script.terms, &[], conjuncts, budget);
    sigmastar_certify::certify(query, 1, budget, core)
}

/// Notes in `report` whether the refuted `built` gets a certificate. If it has none and is
/// `expected` to, that is a finding too.
pub(crate) fn judge(built: &Built, limits: &Limits, expected: bool, report: &mut Report) {
    let script = read(built.script(Verdict::Unsat).as_bytes()).expect("a case can be read");
    let query = Query { script: &script, formulas: script.assertions() };
    let (finding, note) = match limits.run(|budget| certify(query, budget)) {
        Ok(Ok(_)) => {
            report.certified = true;
            return;
        }
        Ok(Err(failure @ Failure::Rejected(_))) => (Some(Finding::Rejected), failure.to_string()),
        Ok(Err(failure)) => (expected.then_some(Finding::Uncertified), failure.to_string()),
        Err(panic) => (Some(Finding::Panic), format!("panic: {panic}")),
    };
    report.notes.push(format!("certify: {note}"));
    finding.into_iter().for_each(|finding| report.find(finding));
}
