//! Which rules of a list can fire.

use serde::Deserialize;
use serde_json::json;
use sigmastar_pattern::rules::{Layout, Verdict, check, parse_list};
use sigmastar_pattern::text_warnings;

use crate::Limits;
use crate::abi::emit;
use crate::patterns::{Syntax, warn, witness};

/// A list that was pasted in the wrong form would have a warning for each line.
const MAX_WARNINGS: usize = 3;

#[derive(Deserialize)]
pub struct Task {
    text: String,
    span: Span,
    #[serde(flatten)]
    syntax: Syntax,
}

/// What of a string a rule must match.
#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Span {
    Whole,
    Start,
    Anywhere,
}

pub fn run(task: &Task, limits: Limits) {
    let Some(options) = task.syntax.options(task.span == Span::Anywhere, "rules") else { return };
    let layout = Layout { prefix: task.span == Span::Start, ..Layout::default() };
    let entries = parse_list(&task.text, &layout, &options);
    let (lines, rules): (Vec<_>, Vec<_>) = entries.into_iter().map(|it| (it.line, it.rule)).unzip();
    let warnings = lines.iter().zip(&rules).flat_map(|(line, rule)| {
        let own = rule.text().map(|text| text_warnings(text, &options)).unwrap_or_default();
        own.into_iter().map(move |warning| format!("Line {line} {warning}"))
    });
    warnings.take(MAX_WARNINGS).for_each(|message| warn("rules", message));
    let texts = rules.iter().map(|rule| witness(rule.text().unwrap_or("")));
    let listed = lines.iter().zip(texts).map(|(line, text)| json!({ "line": line, "text": text }));
    emit(json!({ "kind": "list", "rules": Vec::from_iter(listed) }));
    check(&rules, &limits.budget(), &mut |index, verdict| {
        let (key, value) = match verdict {
            Verdict::Live(text) => ("witness", witness(text)),
            Verdict::Dead(hiders) => ("hiddenBy", hiders.iter().map(|&it| lines[it]).collect()),
            Verdict::Unknown(doubt) => {
                // The lines after the first repeat the pattern, which the page has at hand.
                let cause = doubt.describe(|it| format!("line {}", lines[it]));
                ("reason", cause.lines().next().into())
            }
        };
        emit(
            json!({ "kind": "rule", "line": lines[index], "status": verdict.status(), key: value }),
        );
    });
}
