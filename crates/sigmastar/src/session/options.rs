//! `set-option` and `get-option`.

use std::collections::BTreeMap;
use std::time::Duration;

use super::output::Channel;
use super::{Outcome, Reply, Session, Settings, literal, megabytes, only_tunes};

/// Switches for what is always available. They are stored only to be read back.
const SWITCHES: [&str; 12] = [
    "produce-proofs",
    "produce-models",
    "produce-assignments",
    "produce-assertions",
    "produce-unsat-cores",
    "produce-unsat-assumptions",
    "interactive-mode",
    "incremental",
    "strings-exp",
    "check-models",
    "model",
    "unsat_core",
];
/// Numbers that change nothing: the search uses no randomness, and has nothing to narrate.
const NUMBERS: [&str; 4] = ["random-seed", "smt.random_seed", "seed", "verbosity"];

pub struct Options {
    pub print_success: bool,
    stored: BTreeMap<String, String>,
}

impl Options {
    pub fn new(settings: &Settings) -> Self {
        Self { print_success: settings.print_success, stored: BTreeMap::new() }
    }
}

impl Session {
    pub(super) fn set_option(&mut self, name: &str, value: &str) -> Outcome {
        let switch = || value.parse::<bool>().map_err(|_| format!(":{name} takes true or false"));
        let number = || match !value.is_empty() && value.bytes().all(|b| b.is_ascii_digit()) {
            true => Ok(value.parse().unwrap_or(usize::MAX)),
            false => Err(format!(":{name} takes a numeral")),
        };
        let channel =
            || Channel::open(value).map_err(|e| format!("cannot write to '{value}': {e}"));
        match name {
            "print-success" => self.options.print_success = switch()?,
            "smtlib2_compliant" | "smtlib2-compliant" => {
                self.options.print_success |= switch()?;
                self.settings.like_z3 &= !switch()?;
            }
            "dump_models" | "dump-models" => self.settings.print_models = switch()?,
            "timeout" | "tlimit-per" | "smt.timeout" | "solver.timeout" => {
                let limit = Some(Duration::from_millis(number()? as u64)).filter(|l| !l.is_zero());
                self.limits.set(limit, self.limits.memory());
            }
            "memory_max_size" => self.limits.set(self.limits.timeout(), megabytes(number()?)),
            "regular-output-channel" => {
                self.output.flush().map_err(|error| error.to_string())?;
                self.output.regular = channel()?;
            }
            "diagnostic-output-channel" => self.output.diagnostics = channel()?,
            "reproducible-resource-limit" | "rlimit" | "rlimit-per" if number()? == 0 => {}
            "encoding" if value == "unicode" => {}
            _ if SWITCHES.contains(&name) => {
                self.options.stored.insert(name.into(), switch()?.to_string());
            }
            _ if NUMBERS.contains(&name) => {
                self.options.stored.insert(name.into(), number().map(|_| value.into())?);
            }
            _ if only_tunes(name) => _ = self.options.stored.insert(name.into(), value.into()),
            _ => return Ok(Reply::Unsupported),
        }
        Ok(Reply::Success)
    }

    pub(super) fn get_option(&self, name: &str) -> Reply {
        let stored = |default: &str| self.options.stored.get(name).map_or(default, |v| v).into();
        Reply::Text(match name {
            "print-success" => self.options.print_success.to_string(),
            "global-declarations" | "global-decls" => {
                self.engine.script.global_declarations.to_string()
            }
            "timeout" | "tlimit-per" | "smt.timeout" | "solver.timeout" => {
                self.limits.timeout().unwrap_or_default().as_millis().to_string()
            }
            "memory_max_size" => (self.limits.memory().unwrap_or(0) >> 20).to_string(),
            "regular-output-channel" => literal(self.output.regular.name()),
            "diagnostic-output-channel" => literal(self.output.diagnostics.name()),
            "produce-proofs" => stored("false"),
            "reproducible-resource-limit" => "0".into(),
            _ if SWITCHES.contains(&name) => stored("true"),
            _ if NUMBERS.contains(&name) => stored("0"),
            _ if self.options.stored.contains_key(name) => stored(""),
            _ => return Reply::Unsupported,
        })
    }

    /// As in Z3, `:print-success` and the channels outlive `reset`: a client relies on them to
    /// hear the next reply.
    pub(super) fn reset_options(&mut self) {
        self.options.stored.clear();
        self.limits.set(self.settings.timeout, self.settings.memory);
    }
}
