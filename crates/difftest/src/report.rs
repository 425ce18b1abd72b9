//! What the tester has to say of a trial.

use std::fmt;

use serde::{Deserialize, Serialize};
use sigmastar_solver::Audit;

use crate::{Case, Mixed, Profile, Session, generate};

/// An answer, without its model or reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Finding {
    /// The solver said `unsat`, and the evaluator accepts some model.
    WrongUnsat,
    /// The solver found a model that the evaluator rejects.
    BadModel,
    /// A core has a model, or names what was not asserted.
    BadCore,
    /// A rewrite or a lemma is false under some assignment.
    FalseLemma,
    /// The checker refused a certificate that was written for it.
    Rejected,
    /// The solver panicked, or ended its process.
    Panic,
    /// The solver went on well past its limit on time or memory.
    Overrun,
    /// A peer contradicts the answer or the model, and no peer supports it.
    Disputed,
    /// The solver said `unknown` in a decidable profile.
    Undecided,
    /// One peer contradicts the solver and the other supports it.
    PeersSplit,
    /// The solver said `unknown`, and an oracle has an answer.
    Missed,
    /// A timed query had no answer within its limit.
    Slow,
    /// An `unsat` in a decidable profile got no certificate.
    Uncertified,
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
            Self::BadCore => "bad-core",
            Self::FalseLemma => "false-lemma",
            Self::Rejected => "rejected",
            Self::Uncertified => "uncertified",
            Self::Panic => "panic",
            Self::Overrun => "overrun",
            Self::Disputed => "disputed",
            Self::Undecided => "undecided",
            Self::PeersSplit => "peers-split",
            Self::Missed => "missed",
            Self::Slow => "slow",
        }
    }
}

/// What is known of one case.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    /// The solver's answer.
    pub answer: Verdict,
    /// The right answer, as far as the oracles know it.
    pub status: Verdict,
    /// What is amiss.
    pub finding: Option<Finding>,
    /// Who said what.
    pub notes: Vec<String>,
    /// How many steps of reasoning were evaluated.
    pub audited: u64,
    /// Whether it took more than rewriting.
    pub searched: bool,
    /// Whether the checker accepted a certificate for the `unsat`.
    pub certified: bool,
}

impl Report {
    /// A report on which no oracle has spoken.
    pub fn new(answer: Verdict, finding: Option<Finding>, note: String) -> Self {
        Self {
            answer,
            status: Verdict::Unknown,
            finding,
            notes: vec![note],
            audited: 0,
            searched: false,
            certified: false,
        }
    }

    /// Counts the steps of `audit`, and notes the first false one.
    pub(crate) fn take_audit(&mut self, audit: Audit) {
        self.audited += audit.checked;
        if let Some(fault) = audit.faults.first() {
            self.notes.push(format!("audit: {fault}"));
            self.find(Finding::FalseLemma);
        }
    }

    /// Notes a finding, and keeps the gravest.
    pub(crate) fn find(&mut self, finding: Finding) {
        self.finding = Some(self.finding.map_or(finding, |old| old.min(finding)));
    }
}

/// What a finding is about.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trial {
    /// One query, for a new solver.
    Query(Case),
    /// Many, for one solver.
    Session(Session),
    /// One query with other theories.
    Mixed(Mixed),
}

impl Trial {
    /// The trial of `profile` that `seed` stands for.
    pub fn generate(profile: Profile, seed: u64) -> Self {
        match profile {
            Profile::Sessions => Self::Session(Session::over(&generate(profile, seed))),
            _ if Profile::MIXED.contains(&profile) => Self::Mixed(Mixed::generate(profile, seed)),
            _ => Self::Query(generate(profile, seed)),
        }
    }

    /// The trial as a script, with the report in comments.
    pub fn script(&self, report: &Report) -> String {
        let lines = report.notes.iter().flat_map(|note| note.lines());
        let script = match self {
            Self::Query(case) => case.built().script(report.status),
            Self::Session(session) => session.script(),
            Self::Mixed(case) => case.script(report.status),
        };
        lines.map(|line| format!("; {line}\n")).chain([script]).collect()
    }

    pub(crate) fn is_well_sorted(&self) -> bool {
        match self {
            Self::Query(case) => case.build().is_ok(),
            Self::Session(session) => session.is_well_sorted(),
            Self::Mixed(case) => case.is_well_sorted(),
        }
    }
}
