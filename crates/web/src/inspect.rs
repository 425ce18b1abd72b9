//! A closer look at one of two patterns, or at a combination of them.

use serde::Deserialize;
use serde_json::{Value, json};
use sigmastar_base::{Budget, Stop};
use sigmastar_pattern::draw::Automaton;
use sigmastar_pattern::print::{self, Refusal, Target};
use sigmastar_pattern::{Dialect, Language, Options};

use crate::Limits;
use crate::compare::Pair;
use crate::patterns::{dialect, step, witness};

const SHORTEST: usize = 3;
const EXAMPLES: usize = 10;

#[derive(Deserialize)]
pub struct Task {
    #[serde(flatten)]
    pair: Pair,
    subject: Subject,
    #[serde(deserialize_with = "dialect")]
    target: Dialect,
    seed: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Subject {
    A,
    B,
    Both,
    OnlyA,
    OnlyB,
    Either,
}

impl Task {
    fn language(&self, limits: Limits) -> Option<Language> {
        let a = || self.pair.a.read("a", self.pair.search, limits);
        let b = || self.pair.b.read("b", self.pair.search, limits);
        Some(match self.subject {
            Subject::A => a()?,
            Subject::B => b()?,
            Subject::Both => a()?.and(&b()?),
            Subject::OnlyA => a()?.minus(&b()?),
            Subject::OnlyB => b()?.minus(&a()?),
            Subject::Either => a()?.or(&b()?),
        })
    }
}

pub fn run(task: &Task, limits: Limits) {
    let Some(language) = task.language(limits) else { return };
    step("examples", limits, |budget| examples(&language, task.seed, budget));
    step("pattern", limits, |budget| {
        let target = Target::from(&Options { search: task.pair.search, ..task.target.into() });
        let printed = print::pattern(&language, &target, budget);
        printed.map(|it| json!({ "text": it.text, "flags": it.flags }))
    });
    step("automaton", limits, |budget| {
        let automaton = Automaton::new(&language, budget)?;
        Ok::<_, Refusal>(json!({ "svg": automaton.svg(budget)?, "states": automaton.states() }))
    });
    step("count", limits, |budget| {
        Ok::<_, Stop>(language.count(budget)?.map(|count| count.to_string()).into())
    });
}

/// The shortest strings, then some drawn at random.
fn examples(language: &Language, seed: u64, budget: &Budget) -> Result<Value, Stop> {
    let (mut found, mut drawn) = (Vec::new(), Vec::new());
    let outcome = language
        .examples(SHORTEST, budget, &mut found)
        .and_then(|()| language.samples(EXAMPLES, seed, None, budget, &mut drawn));
    if found.is_empty() {
        outcome?;
    }
    drawn.retain(|text| !found.contains(text));
    found.extend(drawn.into_iter().take(EXAMPLES - found.len()));
    found.sort_by_key(|text| text.chars().count());
    Ok(json!(Vec::from_iter(found.iter().map(|text| witness(text)))))
}
