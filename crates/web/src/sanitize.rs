//! Whether anything forbidden gets past a sanitiser.

use serde::Deserialize;
use serde_json::json;
use sigmastar_pattern::{Error, find_leak, text_warnings};

use crate::Limits;
use crate::abi::emit;
use crate::patterns::{Syntax, refuse, warn, witness};

#[derive(Deserialize)]
pub struct Task {
    remove: String,
    replacement: String,
    forbid: String,
    #[serde(flatten)]
    syntax: Syntax,
}

pub fn run(task: &Task, limits: Limits) {
    let Some(options) = task.syntax.options(false, "remove") else { return };
    for (field, pattern) in [("remove", &task.remove), ("forbid", &task.forbid)] {
        for warning in text_warnings(pattern, &options) {
            warn(field, format_args!("This pattern {warning}"));
        }
    }
    match find_leak(&task.remove, &task.replacement, &task.forbid, &options, &limits.budget()) {
        Ok(leak) => {
            let value = leak.map(|it| {
                let (input, output) = (witness(&it.input), witness(&it.output));
                json!({ "input": input, "output": output, "shortest": it.shortest })
            });
            emit(json!({ "kind": "leak", "value": value }));
        }
        Err(Error::Stop(stop)) => emit(json!({ "kind": "leak", "reason": stop.to_string() })),
        Err(Error::Pattern(error)) if error.pattern == task.remove => refuse("remove", &error),
        Err(Error::Pattern(error)) => refuse("forbid", &error),
    }
}
