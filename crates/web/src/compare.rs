//! How two patterns relate.

use serde::Deserialize;
use serde_json::json;
use sigmastar_base::Stop;
use sigmastar_pattern::{Error, Language, text_warnings, warnings};

use crate::Limits;
use crate::abi::emit;
use crate::patterns::{Syntax, refuse, step, warn, witness};

#[derive(Deserialize)]
pub struct Pair {
    pub a: Pattern,
    pub b: Pattern,
    pub search: bool,
}

#[derive(Deserialize)]
pub struct Pattern {
    text: String,
    #[serde(flatten)]
    syntax: Syntax,
}

impl Pattern {
    /// The language. Warnings, and why there is none, are reported for `field`.
    pub fn read(&self, field: &str, search: bool, limits: Limits) -> Option<Language> {
        let (options, budget) = (self.syntax.options(search, field)?, limits.budget());
        let language = Language::new(&self.text, &options, &budget);
        let read = language.as_ref().ok();
        let all = read.and_then(|language| warnings(&self.text, &options, language, &budget).ok());
        for warning in all.unwrap_or_else(|| text_warnings(&self.text, &options)) {
            warn(field, format_args!("This pattern {warning}"));
        }
        match &language {
            Ok(_) => {}
            Err(Error::Pattern(error)) => refuse(field, error),
            Err(Error::Stop(stop)) => {
                let message = format!("{stop} while reading this pattern");
                emit(json!({ "kind": "refusal", "field": field, "message": message }));
            }
        }
        language.ok()
    }
}

/// Reports a shortest string of each of the three regions, or that it has none.
pub fn run(pair: &Pair, limits: Limits) {
    let (a, b) = (pair.a.read("a", pair.search, limits), pair.b.read("b", pair.search, limits));
    let Some((a, b)) = a.zip(b) else { return };
    for (kind, region) in [("both", a.and(&b)), ("onlyA", a.minus(&b)), ("onlyB", b.minus(&a))] {
        step(kind, limits, |budget| {
            Ok::<_, Stop>(region.shortest(budget)?.as_deref().map(witness).into())
        });
    }
}
