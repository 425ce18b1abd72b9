//! Runs the solver on a trial, and holds its answers against the oracles.

use std::io;

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_formula::Model;
use sigmastar_solver::{Answer, Audit, Reason, Solver};

use crate::assign::Assigner;
use crate::certificate;
use crate::exhaust::satisfies;
use crate::{Built, Case, Finding, Limits, Peer, Report, Trial, Verdict, find_model, shrink};

/// The limits and the oracles.
pub struct Judge {
    /// What the solver may spend on a query.
    pub limits: Limits,
    /// How many assignments exhaustive search tries.
    pub models: usize,
    /// How many ways out are planted in a refuted case.
    pub ways_out: usize,
    /// Under how many assignments each rewrite and lemma is evaluated, besides the solver's model.
    /// With 0 there is no audit.
    pub assignments: usize,
    /// They are asked in this order.
    pub peers: Vec<Peer>,
    /// Whether to go on asking after a peer has agreed.
    pub ask_all: bool,
    /// Whether to ask the oracles about an `unknown` outside the decidable profiles.
    pub seek_missed: bool,
    /// Whether the question is speed: one solver gets one try, and `unknown` is a finding.
    pub timed: bool,
    /// Whether to certify each `unsat`.
    pub certify: bool,
}

impl Judge {
    /// A judge that has no peers and no clock.
    pub fn alone(steps: u64, models: usize) -> Self {
        let (limits, peers) = (Limits::steps(steps), Vec::new());
        Self {
            limits,
            models,
            ways_out: 2,
            assignments: 6,
            peers,
            ask_all: false,
            seek_missed: false,
            timed: false,
            certify: true,
        }
    }

    /// Judges `trial` and all that is made of it. With a finding comes the trial that shows it; the
    /// answer is always that of the first trial. Fails only if a peer cannot be run.
    pub fn examine(&mut self, trial: Trial) -> io::Result<(Report, Option<Trial>)> {
        let mut report = self.judge(&trial)?;
        if report.finding.is_some() {
            return Ok((report, Some(trial)));
        }
        if let (Trial::Query(case), Verdict::Unsat, true) = (&trial, report.answer, report.searched)
        {
            for opened in case.ways_out(self.ways_out, &self.limits) {
                let opened = Trial::Query(opened);
                // The planted model settles these, so no peer is needed.
                let (limits, assignments) = (self.limits.clone(), self.assignments.div_ceil(3));
                let second = Judge { limits, assignments, ..Judge::alone(0, 1) }.judge(&opened)?;
                report.audited += second.audited;
                if second.finding.is_some() {
                    let first = Report { answer: report.answer, audited: report.audited, ..second };
                    return Ok((first, Some(opened)));
                }
            }
        }
        Ok((report, None))
    }

    /// Judges one trial.
    pub fn judge(&mut self, trial: &Trial) -> io::Result<Report> {
        self.limits.announce(trial);
        match trial {
            Trial::Query(case) => {
                let mut report = self.judge_query(case)?;
                if self.certify && report.answer == Verdict::Unsat && report.finding.is_none() {
                    let expected = case.profile.is_certifiable() || self.seek_missed;
                    certificate::judge(
                        &case.built(),
                        &self.limits_for(case),
                        expected,
                        &mut report,
                    );
                }
                Ok(report)
            }
            Trial::Session(session) => Ok(session.judge(&self.limits, self.models, self.certify)),
            Trial::Mixed(case) => self.judge_mixed(case),
        }
    }

    /// Judges a new solver's answer on `case`, and has an eager solver check it.
    fn judge_query(&mut self, case: &Case) -> io::Result<Report> {
        let built = case.built();
        let mut assigner = Assigner::new(case, &built, Rng::with_seed(case.seed.rotate_left(32)));
        let models = assigner.around(&case.planted, self.assignments);
        let mut solver = Solver::default();
        let (outcome, audit) = ask(&mut solver, &built, &models, &self.limits_for(case));
        let found = match &outcome {
            Ok(Answer::Sat(model)) => built.assignment(model),
            _ => case.planted.clone(),
        };
        let mut report = self.weigh(case, &built, outcome)?;
        report.take_audit(audit);
        // What rewriting alone decides, the eager solver would decide by the same steps.
        let is_work = |&(name, count): &(&str, u64)| name.ends_with("-components") && count > 0;
        report.searched = solver.statistics().iter().any(is_work);
        if report.finding.is_some() || self.timed || !report.searched {
            return Ok(report);
        }
        // The premises of most lemmas hold near a model.
        let models = assigner.around(&found, self.assignments);
        let (outcome, audit) = ask(&mut Solver::eager(), &built, &models, &self.limits);
        let (eager, _) = inspect(&built, outcome);
        report.finding = eager.finding;
        report.take_audit(audit);
        let refuted = [report.answer, eager.answer].contains(&Verdict::Unsat);
        let satisfied = [report.answer, eager.answer].contains(&Verdict::Sat);
        if refuted && (satisfied || has_planted_model(case, &built)) {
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
        let built = case.built();
        let outcome = self.limits_for(case).run(|budget| solve(&built, budget));
        self.weigh(case, &built, outcome)
    }

    fn limits_for(&self, case: &Case) -> Limits {
        let must_decide = case.profile.is_decidable() && !self.timed;
        if must_decide { self.limits.patient() } else { self.limits.clone() }
    }

    fn weigh(&mut self, case: &Case, built: &Built, outcome: Outcome) -> io::Result<Report> {
        let (mut report, model) = inspect(built, outcome);
        let answer = report.answer;
        if answer == Verdict::Unknown && self.timed {
            report.find(Finding::Slow);
        } else if answer == Verdict::Unknown && case.profile.is_decidable() {
            report.find(Finding::Undecided);
        }
        if let Some(model) = model {
            if !self.peers.is_empty()
                && let Some(query) = built.model_query(&model)
            {
                self.consult(&query, true, &mut report)?;
                if report.finding.is_some() {
                    report.notes.push(format!("the peers were given:\n{query}"));
                }
                // A wrong model says nothing of the other assignments.
                if report.status == Verdict::Unsat && !built.vars.is_empty() {
                    report.status = Verdict::Unknown;
                }
            }
        } else if answer == Verdict::Unsat || report.finding.is_some() || self.seek_missed {
            if has_planted_model(case, built) || find_model(built, self.models).is_some() {
                report.status = Verdict::Sat;
                report.notes.push("evaluator: sat, on a planted or small model".into());
                if answer == Verdict::Unsat {
                    report.find(Finding::WrongUnsat);
                }
            } else if !self.peers.is_empty() {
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
    pub(crate) fn consult(
        &mut self,
        query: &str,
        trust_unsat: bool,
        report: &mut Report,
    ) -> io::Result<()> {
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

    /// Shrinks a trial with a finding, and returns it as a commented script.
    pub fn minimal_script(&mut self, trial: Trial, report: Report) -> String {
        minimal_script(trial, report, |candidate| self.judge(candidate).ok())
    }
}

/// Shrinks a trial for as long as `judge` reports the same finding, and returns it as a script.
pub fn minimal_script(
    trial: Trial,
    mut report: Report,
    mut judge: impl FnMut(&Trial) -> Option<Report>,
) -> String {
    let trial = shrink(trial, |candidate| {
        let same = judge(candidate).filter(|new| new.finding == report.finding);
        same.map(|new| report = new).is_some()
    });
    trial.script(&report)
}

/// An answer, or the message of a panic.
type Outcome = Result<Answer, String>;

/// The outcome of `solver`, and its audit under `models` if there are any.
fn ask(solver: &mut Solver, built: &Built, models: &[Model], limits: &Limits) -> (Outcome, Audit) {
    let (Built { terms, assertions, .. }, mut audit) = (built, Audit::default());
    let outcome = limits.run(|budget| {
        if models.is_empty() {
            return solver.check(terms, assertions, budget);
        }
        let answer;
        (answer, audit) = solver.check_audited(terms, assertions, models, budget);
        answer
    });
    (outcome, audit)
}

fn has_planted_model(case: &Case, built: &Built) -> bool {
    satisfies(built, &built.model(&case.planted)) == Some(true)
}

/// What can be said of an outcome without an oracle, and its model if the evaluator accepts it.
pub(crate) fn inspect(built: &Built, outcome: Outcome) -> (Report, Option<Model>) {
    let (answer, finding, note, model) = match outcome {
        Ok(Answer::Sat(model)) if satisfies(built, &model) == Some(false) => {
            (Verdict::Sat, Some(Finding::BadModel), "sat".into(), None)
        }
        Ok(Answer::Sat(model)) => (Verdict::Sat, None, "sat".into(), Some(Model::clone(&model))),
        Ok(Answer::Unsat) => (Verdict::Unsat, None, "unsat".into(), None),
        Ok(Answer::Unknown(reason)) => {
            let rejected = (reason == Reason::ModelRejected).then_some(Finding::BadModel);
            (Verdict::Unknown, rejected, format!("unknown ({reason})"), None)
        }
        Err(panic) => (Verdict::Unknown, Some(Finding::Panic), format!("panic: {panic}"), None),
    };
    (Report::new(answer, finding, format!("sigmastar: {note}")), model)
}
