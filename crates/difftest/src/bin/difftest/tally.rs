//! The counts of a run.

use std::collections::BTreeMap;
use std::time::Duration;

use sigmastar_difftest::{Finding, Profile, Report, Verdict};

#[derive(Default)]
struct Row {
    /// By [`Verdict`].
    answers: [u64; 3],
    /// The answers that a peer confirmed.
    confirmed: u64,
    certified: u64,
    time: Duration,
}

#[derive(Default)]
pub struct Tally {
    pub formulas: u64,
    audited: u64,
    rows: BTreeMap<Profile, Row>,
    findings: BTreeMap<Finding, u64>,
}

impl Tally {
    /// Counts a report, and returns how many had its finding before.
    pub fn record(&mut self, profile: Profile, report: &Report, time: Duration) -> Option<u64> {
        self.formulas += 1;
        self.audited += report.audited;
        let row = self.rows.entry(profile).or_default();
        row.answers[report.answer as usize] += 1;
        row.confirmed +=
            u64::from(report.answer != Verdict::Unknown && report.status == report.answer);
        row.certified += u64::from(report.certified);
        row.time += time;
        let count = self.findings.entry(report.finding?).or_default();
        Some(std::mem::replace(count, *count + 1))
    }

    pub fn faults(&self) -> u64 {
        self.findings.iter().filter(|entry| entry.0.is_fault()).map(|entry| entry.1).sum()
    }

    pub fn print(&self, elapsed: Duration) {
        println!(
            "profile                 sat    unsat  unknown  answered  confirmed  certified  seconds"
        );
        for (profile, Row { answers: [sat, unsat, unknown], confirmed, certified, time }) in
            &self.rows
        {
            // Rounded down, so that 100% means all.
            let share = (10_000 * (sat + unsat) / (sat + unsat + unknown)) as f64 / 100.0;
            let time = time.as_secs_f64();
            println!(
                "{profile:18}{sat:9}{unsat:9}{unknown:9}{share:9.2}%{confirmed:11}{certified:11}{time:9.1}"
            );
        }
        self.findings.iter().for_each(|(finding, count)| println!("{}: {count}", finding.name()));
        let (formulas, audited, faults) = (self.formulas, self.audited, self.faults());
        println!("{formulas} formulas in {elapsed:.1?}, {audited} steps audited, {faults} faults");
    }
}
