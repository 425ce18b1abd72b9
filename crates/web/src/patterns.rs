//! What the tasks about regexes share: reading a pattern, and reporting a step, a fault or a string.

use std::fmt::Display;

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};
use sigmastar_base::Budget;
use sigmastar_pattern::{Dialect, Error, Language, Options, PatternError};

use crate::Limits;
use crate::abi::emit;

/// The characters of a witness that the page gets.
const MAX_WITNESS: usize = 10_000;

#[derive(Deserialize)]
pub struct Syntax {
    #[serde(deserialize_with = "dialect")]
    dialect: Dialect,
    flags: String,
}

pub fn dialect<'de, D: Deserializer<'de>>(input: D) -> Result<Dialect, D::Error> {
    String::deserialize(input)?.parse().map_err(D::Error::custom)
}

impl Syntax {
    /// The options, unless a flag is wrong, which is reported for `field`.
    pub fn options(&self, search: bool, field: &str) -> Option<Options> {
        let options = Options { flags: self.flags.clone(), search, ..self.dialect.into() };
        if let Err(Error::Pattern(error)) = Language::new("", &options, &Budget::unlimited()) {
            emit(json!({ "kind": "refusal", "field": field, "message": error.message }));
            return None;
        }
        Some(options)
    }
}

/// Reports a fault in `field`, with its place in the UTF-16 units that the editor counts.
pub fn refuse(field: &str, error: &PatternError) {
    let [from, to] =
        [error.span.start, error.span.end].map(|at| error.pattern[..at].encode_utf16().count());
    emit(
        json!({ "kind": "refusal", "field": field, "message": error.message, "span": [from, to] }),
    );
}

pub fn warn(field: &str, message: impl Display) {
    emit(json!({ "kind": "warning", "field": field, "message": message.to_string() }));
}

/// Runs one step of a task within the limits, and reports its value or why it has none.
pub fn step<E: Display>(
    kind: &str,
    limits: Limits,
    work: impl FnOnce(&Budget) -> Result<Value, E>,
) {
    emit(match work(&limits.budget()) {
        Ok(value) => json!({ "kind": kind, "value": value }),
        Err(reason) => json!({ "kind": kind, "reason": reason.to_string() }),
    });
}

pub fn witness(text: &str) -> Value {
    let start: String = text.chars().take(MAX_WITNESS).collect();
    json!({ "text": start, "omitted": text[start.len()..].chars().count() })
}
