//! How many files lie in each theory.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};

use sigmastar_fragment::{Profile, Theory};

/// The two halves of Figure 1.
pub const GROUPS: [(bool, &str); 2] =
    [(false, "Without word equations"), (true, "With word equations")];

#[derive(Default)]
pub struct Tally {
    counts: BTreeMap<Theory, usize>,
    /// The files in a decidable theory that also use extended functions.
    extended: usize,
    pub unreadable: usize,
}

impl Tally {
    pub fn add(&mut self, profile: Option<&Profile>) {
        let Some(profile) = profile else { return self.unreadable += 1 };
        *self.counts.entry(profile.theory).or_default() += 1;
        let decidable = profile.theory.status().decidability.is_decidable();
        self.extended += usize::from(decidable && !profile.extended_functions.is_empty());
    }

    pub fn total(&self) -> usize {
        self.counts.values().sum()
    }

    pub fn decidable(&self) -> usize {
        let counts = self.counts.iter().filter(|(t, _)| t.status().decidability.is_decidable());
        counts.map(|(_, count)| count).sum()
    }

    /// The share of `count` among the files classified.
    pub fn percent(&self, count: usize) -> f64 {
        100.0 * count as f64 / self.total().max(1) as f64
    }

    /// The theories of one group, the most frequent first.
    pub fn rows(&self, word_equations: bool) -> Vec<(Theory, usize)> {
        let rows = self.counts.iter().filter(|(theory, _)| theory.word_equations == word_equations);
        let mut rows: Vec<_> = rows.map(|(&theory, &count)| (theory, count)).collect();
        rows.sort_by_key(|&(_, count)| Reverse(count));
        rows
    }

    pub fn write_table(&self, out: &mut impl Write) -> io::Result<()> {
        let line =
            |label: &str, count: usize| format!("{label:24}{count:8}{:8.2}%", self.percent(count));
        writeln!(out, "{:24}{:>8}{:>9}  status", "theory", "files", "share")?;
        for (word_equations, title) in GROUPS {
            let rows = self.rows(word_equations);
            writeln!(out, "{}", line(title, rows.iter().map(|row| row.1).sum()))?;
            for (theory, count) in rows {
                writeln!(out, "{}  {}", line(&format!("  {theory}"), count), theory.status())?;
            }
        }
        writeln!(out, "{}", line("Total", self.total()))?;
        writeln!(out, "{}", line("In a decidable theory", self.decidable()))?;
        if self.extended > 0 {
            let caveat = "which the theorems do not cover";
            writeln!(out, "{}  {caveat}", line("  with other functions", self.extended))?;
        }
        if self.unreadable > 0 {
            writeln!(out, "{:24}{:8}", "Not read", self.unreadable)?;
        }
        Ok(())
    }
}
