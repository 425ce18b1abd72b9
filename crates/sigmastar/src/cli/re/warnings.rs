//! The warnings about a question's patterns, each of which is named as on the command line.

use std::io::{self, Write};

use sigmastar_pattern::{Warning, quoted};

#[derive(Default)]
pub(super) struct Warnings(Vec<(String, Warning)>);

impl Warnings {
    pub fn add(&mut self, operand: &str, warnings: Vec<Warning>) {
        for entry in warnings.into_iter().map(|warning| (operand.to_owned(), warning)) {
            if !self.0.contains(&entry) {
                self.0.push(entry);
            }
        }
    }

    /// The JSON list, if it is not empty.
    pub fn json(&self) -> Option<String> {
        let each = self.0.iter().map(|(operand, warning)| {
            let message = format!("{operand} {warning}");
            let [operand, kind, message] = [operand, warning.kind(), &message].map(quoted);
            format!(r#"{{"operand": {operand}, "kind": {kind}, "message": {message}}}"#)
        });
        (!self.0.is_empty()).then(|| format!("[{}]", each.collect::<Vec<_>>().join(", ")))
    }

    /// A warning that cannot be written changes nothing about the answer.
    pub fn print(&self) {
        for (operand, warning) in &self.0 {
            _ = writeln!(io::stderr(), "warning: {operand} {warning}");
        }
    }
}
