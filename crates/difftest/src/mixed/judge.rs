//! Holds the answer on a mixed case against the planted model and the peers.

use std::io;

use sigmastar_base::Budget;
use sigmastar_formula::Model;
use sigmastar_smtlib::Script;
use sigmastar_smtlib::print::Values;
use sigmastar_solver::{Answer, Reason, Solver};
use sigmastar_theories::{Goal, Theories};

use super::{FREE_SORT, Mixed, Tree, enumeration, read};
use crate::{Finding, Judge, Report, Verdict};

/// A model that takes more to print is checked by the evaluator only.
const PRINTING_STEPS: u64 = 100_000;

impl Judge {
    pub(crate) fn judge_mixed(&mut self, case: &Mixed) -> io::Result<Report> {
        let text = case.script(Verdict::Unknown);
        let script =
            read(&text).map_err(|error| io::Error::other(format!("{error} in\n{text}")))?;
        let goals =
            script.objectives.iter().map(|it| Goal { term: it.term, maximise: it.maximise });
        let (goals, terms) = (Vec::from_iter(goals), &script.terms);
        let outcome = self.limits.run(|budget| {
            let solver = &mut Solver::default();
            Theories::default().check(solver, terms, script.assertions(), &goals, budget)
        });
        let report =
            |answer, finding, note| Report::new(answer, finding, format!("sigmastar: {note}"));
        match outcome {
            Err(panic) => {
                Ok(report(Verdict::Unknown, Some(Finding::Panic), format!("panic: {panic}")))
            }
            Ok(Answer::Sat(model)) => {
                self.weigh_model(case, &script, &model, report(Verdict::Sat, None, "sat".into()))
            }
            Ok(Answer::Unsat) => {
                self.seek_model(case, report(Verdict::Unsat, None, "unsat".into()))
            }
            Ok(Answer::Unknown(reason)) => {
                let finding = match reason {
                    Reason::ModelRejected => Some(Finding::BadModel),
                    _ if self.timed => Some(Finding::Slow),
                    Reason::Incomplete(_)
                        if !text.contains("forall") && !text.contains("exists") =>
                    {
                        Some(Finding::Undecided)
                    }
                    _ => None,
                };
                let report = report(Verdict::Unknown, finding, format!("unknown ({reason})"));
                if self.seek_missed { self.seek_model(case, report) } else { Ok(report) }
            }
        }
    }

    /// Asks the oracles about a case of which the solver has no model.
    fn seek_model(&mut self, case: &Mixed, mut report: Report) -> io::Result<Report> {
        if case.has_planted_model() {
            report.status = Verdict::Sat;
            report.notes.push("evaluator: sat, on the planted model".into());
            (report.answer == Verdict::Unsat).then(|| report.find(Finding::WrongUnsat));
        } else {
            self.consult(&case.query(), true, &mut report)?;
        }
        if report.answer == Verdict::Unknown && report.status != Verdict::Unknown {
            report.finding.get_or_insert(Finding::Missed);
        }
        Ok(report)
    }

    /// Has the peers read the model as `get-model` prints it, and asks for a cheaper one.
    fn weigh_model(
        &mut self,
        case: &Mixed,
        script: &Script,
        model: &Model,
        mut report: Report,
    ) -> io::Result<Report> {
        let (budget, mut printed) = (Budget::unlimited(), String::new());
        let mut values = Values::new(&script.terms, model, &budget);
        let print = || Ok(values.model(&mut printed, script.constants()).is_ok());
        if budget.turn(PRINTING_STEPS, print) != Ok(Some(true)) {
            return Ok(report);
        }
        let elements = script.terms.sorts.named(FREE_SORT).map(|sort| model.universe(sort));
        let closed = case.used().filter(|it| it.planted.is_none()).map(|it| it.text.as_str());
        let definitions = printed.find("(define-fun").map_or("", |at| &printed[at..]);
        let query = elements.map(enumeration).unwrap_or_default()
            + &String::from_iter(closed)
            + definitions.trim_end().strip_suffix(')').unwrap_or("")
            + &case.asserted();
        self.consult(&query, true, &mut report)?;
        if report.finding.is_some() {
            report.notes.push(format!("the peers were given:\n{query}"));
            report.status = Verdict::Unknown;
        }
        let mut least = String::new();
        if let (Some(cost), None) = (case.cost(), report.finding)
            && values.value(&mut least, script.objectives[0].term).is_ok()
        {
            let cheaper = Tree::of("Bool", &format!("(< {{Int}} {least})"), vec![cost]);
            let cheaper = case.with([&case.assertions[..], &[cheaper]].concat());
            let claim = Report::new(Verdict::Unsat, None, format!("no cost is below {least}"));
            let claim = self.seek_model(&cheaper, claim)?;
            report.notes.extend(claim.notes);
            report.finding = claim.finding;
        }
        Ok(report)
    }
}
