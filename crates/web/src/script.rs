//! An SMT-LIB script, run by the command's own session.

use serde::Deserialize;
use serde_json::{Value, json};
use sigmastar::hosted::{self, Allowance, Event};

use crate::Limits;
use crate::abi::emit;

#[derive(Deserialize)]
pub struct Task {
    text: String,
    certify: bool,
}

pub fn run(task: Task, limits: Limits) {
    let allowance = Allowance { time: limits.time(), bytes: limits.bytes() };
    hosted::run(task.text, allowance, task.certify, |event| emit(to_json(event)));
}

fn to_json(event: Event<'_>) -> Value {
    match event {
        Event::Output(text) => json!({ "kind": "output", "text": text }),
        Event::Problem { line, column, message, is_error } => {
            let severity = if is_error { "error" } else { "warning" };
            json!({
                "kind": "problem",
                "line": line,
                "column": column,
                "message": message,
                "severity": severity,
            })
        }
        Event::Answer { line, answer, reason } => {
            json!({ "kind": "answer", "line": line, "answer": answer, "reason": reason })
        }
        Event::Theory(it) => json!({
            "kind": "theory",
            "name": it.theory,
            "wordEquations": it.word_equations,
            "extendedFunctions": it.extended_functions,
            "status": it.status,
            "source": it.source,
        }),
        Event::Model(Ok(rows)) => json!({ "kind": "model", "value": rows }),
        Event::Model(Err(reason)) => json!({ "kind": "model", "reason": reason }),
        Event::Certificate(Ok(text)) => json!({ "kind": "certificate", "value": text }),
        Event::Certificate(Err(reason)) => json!({ "kind": "certificate", "reason": reason }),
    }
}
