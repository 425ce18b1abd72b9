//! A printed pattern in its own engine, against the input in that of the input.

use sigmastar_base::Budget;
use sigmastar_pattern::print::{self, Refusal, Target};
use sigmastar_pattern::{Dialect, Language, Options};

use crate::generate::Generator;
use crate::oracle::{Engine, is_unreliable};
use crate::{dense, dense_string, for_seeds, process};

/// Small, so that the engines compile each pattern quickly.
const MAX_SIZE: usize = 2_000;
const STEPS: u64 = 1_000_000;

fn any_patterns(generator: &mut Generator) -> Result<bool, String> {
    generator.messy = false;
    compare(generator, |g| (g.pattern(2), g.flags()), Generator::string)
}

fn dense_patterns(generator: &mut Generator) -> Result<bool, String> {
    compare(generator, dense, dense_string)
}

fn compare(
    generator: &mut Generator,
    pattern: fn(&mut Generator) -> (String, String),
    string: fn(&mut Generator) -> String,
) -> Result<bool, String> {
    let (search, budget) = (generator.rng.bool(), Budget::unlimited());
    let operator = generator.rng.choice(["", "", "", "&", "-", "|"]).unwrap();
    let (mut case, mut languages, mut engines) = (String::new(), Vec::new(), Vec::new());
    for sign in [operator, ""].into_iter().take(1 + operator.len()) {
        let (text, flags) = pattern(generator);
        case += &format!("/{text}/{flags} {sign} ");
        let options = Options { flags, search, ..generator.dialect.into() };
        let engine = Engine::new(&text, &options).filter(|_| !is_unreliable(&text, &options));
        let language = budget.turn(STEPS, || Ok(Language::new(&text, &options, &budget)));
        let (Ok(Some(Ok(language))), Some(engine)) = (language, engine) else {
            return Ok(false);
        };
        languages.push(language);
        engines.push(engine);
    }
    let (a, b) = (&languages[0], &languages[languages.len() - 1]);
    let (language, holds): (_, fn(bool, bool) -> bool) = match operator {
        "&" => (a.and(b), |a, b| a && b),
        "-" => (a.minus(b), |a, b| a && !b),
        "|" => (a.or(b), |a, b| a || b),
        _ => (a.clone(), |a, _| a),
    };

    let go = process::GO.is_some().then_some(Dialect::Go);
    let dialects: Vec<_> =
        [Dialect::Pcre, Dialect::Js, Dialect::Rust].into_iter().chain(go).collect();
    let dialect = generator.rng.choice(dialects).unwrap();
    let search = search != (generator.rng.u32(..4) == 0);
    let target = Target { search, unicode: true, max_size: Some(MAX_SIZE), ..dialect.into() };
    let printed = budget.turn(STEPS, || Ok(print::pattern(&language, &target, &budget))).unwrap();
    let printed = match printed {
        Some(Ok(printed)) => printed,
        Some(Err(refusal @ (Refusal::Unproved | Refusal::Rejected { .. }))) => {
            return Err(format!("{case}to {target:?}: {refusal}"));
        }
        _ => return Ok(false),
    };
    let case = format!("{case}to {dialect:?}, search={search}: /{}/", printed.text);
    let options = Options { flags: printed.flags.into(), search, ..dialect.into() };
    if is_unreliable(&printed.text, &options) {
        return Ok(false);
    } else if ["(?=", "(?!", "(?<=", "(?<!"].iter().any(|look| printed.text.contains(look)) {
        return Err(format!("{case} looks around"));
    }
    let engine = Engine::new(&printed.text, &options).ok_or(format!("{case} is rejected"))?;

    let output = Language::new(&printed.text, &options, &budget).unwrap();
    let mut texts: Vec<_> = (0..10).map(|_| string(generator)).collect();
    for side in [language.complement(), language, output.complement(), output] {
        let (seed, mut drawn) = (generator.rng.u64(..), Vec::new());
        budget.turn(STEPS, || side.samples(4, seed, Some(6), &budget, &mut drawn)).unwrap();
        drawn.into_iter().for_each(|text| texts.extend([generator.near(&text), text]));
    }
    // A backtracking engine can take exponential time.
    for text in texts.into_iter().filter(|text| text.chars().count() <= 8) {
        let expected = holds(engines[0].matches(&text), engines[engines.len() - 1].matches(&text));
        if engine.matches(&text) != expected {
            return Err(format!("{case} does not say {expected} of {text:?}"));
        }
    }
    Ok(true)
}

#[test]
fn the_engines_agree_on_a_pattern_and_its_print() {
    for dialect in [Dialect::Pcre, Dialect::Js, Dialect::Rust, Dialect::Go] {
        for_seeds(dialect, 150, any_patterns);
    }
}

#[test]
fn they_agree_where_choices_overlap() {
    for_seeds(Dialect::Pcre, 600, dense_patterns);
}
