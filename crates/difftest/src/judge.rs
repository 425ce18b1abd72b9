//! Runs the solver on a case, and holds its answer against the oracles.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{fmt, io};

use sigmastar_base::Budget;
use sigmastar_solver::{Answer, Reason, Solver};

use crate::exhaust::satisfies;
use crate::{Built, Case, Peer, find_model, shrink};

/// In a decidable profile, a case that ran out of steps gets this many times as many.
const PATIENCE: u64 = 50;

/// An answer, without its model or reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "they are the answers of SMT-LIB")]
pub enum Verdict {
    Sat,
    Unsat,
    Unknown,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_lowercase())
    }
}

/// What makes a case worth keeping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
    /// The solver said `unsat`, and the evaluator accepts some model.
    WrongUnsat,
    /// The solver found a model that the evaluator rejects.
    BadModel,
    /// The solver panicked.
    Panic,
    /// A peer contradicts the answer or the model, and no peer supports it.
    Disputed,
    /// The solver said `unknown` in a decidable profile.
    Undecided,
    /// One peer contradicts the solver and the other supports it.
    PeersSplit,
    /// The solver said `unknown`, and an oracle has an answer.
    Missed,
}

impl Finding {
    /// Whether it counts against the solver.
    pub fn is_fault(self) -> bool {
        self < Self::PeersSplit
    }

    /// The name in counts and file names.
    pub fn name(self) -> &'static str {
        match self {
            Self::WrongUnsat => "wrong-unsat",
            Self::BadModel => "bad-model",
            Self::Panic => "panic",
            Self::Disputed => "disputed",
            Self::Undecided => "undecided",
            Self::PeersSplit => "peers-split",
            Self::Missed => "missed",
        }
    }
}

/// What is known of one case.
#[derive(Clone, Debug)]
pub struct Report {
    /// The solver's answer.
    pub answer: Verdict,
    /// The right answer, as far as the oracles know it.
    pub status: Verdict,
    /// What is amiss.
    pub finding: Option<Finding>,
    /// Who said what.
    pub notes: Vec<String>,
}

/// The limits and the oracles.
pub struct Judge {
    /// The solver's budget for a case.
    pub steps: u64,
    /// How many assignments exhaustive search tries.
    pub models: usize,
    /// They are asked in this order.
    pub peers: Vec<Peer>,
    /// Whether to go on asking after a peer has agreed.
    pub ask_all: bool,
    /// Whether to ask the oracles about an `unknown` outside the decidable profiles.
    pub seek_missed: bool,
}

impl Judge {
    /// A judge that has only exhaustive search.
    pub fn alone(steps: u64, models: usize) -> Self {
        Self { steps, models, peers: Vec::new(), ask_all: false, seek_missed: false }
    }

    /// Judges a new solver's answer on `case`, and has an eager solver check it. Fails only if a
    /// peer cannot be run.
    pub fn judge(&mut self, case: &Case) -> io::Result<Report> {
        let mut report = self.judge_with(case, |built, budget| {
            Solver::default().check(&built.terms, &built.assertions, budget)
        })?;
        if report.finding.is_some() {
            return Ok(report);
        }
        let steps = self.steps / if case.profile.is_decidable() { PATIENCE } else { 1 };
        let eager = Judge::alone(steps, 1).judge_with(case, |built, budget| {
            Solver::eager().check(&built.terms, &built.assertions, budget)
        })?;
        report.finding = eager.finding.filter(|&finding| finding < Finding::Disputed);
        let answers = [report.answer, eager.answer];
        if answers.contains(&Verdict::Sat) && answers.contains(&Verdict::Unsat) {
            (report.status, report.finding) = (Verdict::Sat, Some(Finding::WrongUnsat));
        }
        report.notes.extend(eager.notes.iter().map(|note| format!("eager {note}")));
        Ok(report)
    }

    /// Judges the answer of `solve` on `case`.
    pub fn judge_with(
        &mut self,
        case: &Case,
        mut solve: impl FnMut(&Built, &Budget) -> Answer,
    ) -> io::Result<Report> {
        let built = case.build().expect("cases are well sorted");
        let decidable = case.profile.is_decidable();
        let steps = self.steps.saturating_mul(if decidable { PATIENCE } else { 1 });
        let budget = Budget::unlimited();
        let run = || budget.turn(steps, || Ok(solve(&built, &budget))).ok().flatten();
        let (answer, finding, note, model) = match catch_unwind(AssertUnwindSafe(run)) {
            Ok(Some(Answer::Sat(model))) => {
                let bad = satisfies(&built, &model) == Some(false);
                (
                    Verdict::Sat,
                    bad.then_some(Finding::BadModel),
                    "sat".into(),
                    Some(model).filter(|_| !bad),
                )
            }
            Ok(Some(Answer::Unsat)) => (Verdict::Unsat, None, "unsat".into(), None),
            Ok(Some(Answer::Unknown(reason))) => {
                let rejected = (reason == Reason::ModelRejected).then_some(Finding::BadModel);
                let finding = rejected.or(decidable.then_some(Finding::Undecided));
                (Verdict::Unknown, finding, format!("unknown ({reason})"), None)
            }
            Ok(None) => unreachable!("the work returns no error"),
            Err(panic) => {
                let text = panic.downcast_ref::<String>().map(String::as_str);
                let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("?");
                (Verdict::Unknown, Some(Finding::Panic), format!("panic: {text}"), None)
            }
        };
        let notes = vec![format!("sigmastar: {note}")];
        let mut report = Report { answer, status: Verdict::Unknown, finding, notes };
        if let Some(model) = model {
            if let Some(query) = built.model_query(&model) {
                self.consult(&query, true, &mut report)?;
                if report.finding.is_some() {
                    report.notes.push(format!("the peers were given:\n{query}"));
                }
                // A wrong model says nothing of the other assignments.
                if report.status == Verdict::Unsat && !built.vars.is_empty() {
                    report.status = Verdict::Unknown;
                }
            }
        } else if answer == Verdict::Unsat || finding.is_some() || self.seek_missed {
            let planted = satisfies(&built, &case.planted_model(&built)) == Some(true);
            if planted || find_model(&built, self.models).is_some() {
                report.status = Verdict::Sat;
                report.notes.push("evaluator: sat, on a planted or small model".into());
                report.finding =
                    finding.or((answer == Verdict::Unsat).then_some(Finding::WrongUnsat));
            } else {
                let (query, exact) = built.query();
                self.consult(&query, exact || answer == Verdict::Unsat, &mut report)?;
            }
            if answer == Verdict::Unknown && report.status != Verdict::Unknown {
                report.finding.get_or_insert(Finding::Missed);
            }
        }
        Ok(report)
    }

    /// Asks the peers until one agrees with the solver, or settles what it left open.
    fn consult(&mut self, query: &str, trust_unsat: bool, report: &mut Report) -> io::Result<()> {
        let mut answers = Vec::new();
        for peer in &mut self.peers {
            let answer = peer.ask(query)?;
            let about = if report.answer == Verdict::Sat { ", on the model" } else { "" };
            report.notes.push(format!("{}{about}: {answer}", peer.name));
            if answer == Verdict::Sat || (answer == Verdict::Unsat && trust_unsat) {
                answers.push(answer);
                if !self.ask_all && [answer, Verdict::Unknown].contains(&report.answer) {
                    break;
                }
            }
        }
        let Some(&first) = answers.first() else { return Ok(()) };
        if answers.iter().any(|&answer| answer != first) {
            report.status = report.answer;
            report.finding.get_or_insert(Finding::PeersSplit);
        } else {
            report.status = first;
            if ![first, Verdict::Unknown].contains(&report.answer) {
                report.finding.get_or_insert(Finding::Disputed);
            }
        }
        Ok(())
    }

    /// Shrinks a case with a finding, and returns it as a commented script.
    pub fn minimal_script(&mut self, case: Case, mut report: Report) -> String {
        let case = shrink(case, |candidate| match self.judge(candidate) {
            Ok(new) if new.finding == report.finding => {
                report = new;
                true
            }
            _ => false,
        });
        let comments =
            report.notes.iter().flat_map(|note| note.lines()).map(|l| format!("; {l}\n"));
        let script = case.build().expect("cases are well sorted").script(report.status);
        comments.chain([script]).collect()
    }
}
