//! `find_leak` against the engines' own replacement: on cases that tell them apart, and on random
//! patterns over so few letters that every short input can be tried.

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_pattern::Dialect::{self, Go, Js, Pcre, Python, Rust};
use sigmastar_pattern::{Error, ErrorKind, Leak, Options, find_leak};

use crate::dense::Dense;
use crate::generate::Generator;
use crate::oracle::{Engine, is_unreliable};
use crate::{for_seeds, process};

const QUANTIFIERS: &str = "* + ? *? +? ?? {2} {0,2} {1,3} {2,} {0,3}? {1,2}? {2,}?";
const LONGEST_INPUT: usize = 5;

fn leak(dialect: Dialect, remove: &str, with: &str, forbid: &str) -> Option<Leak> {
    find_leak(remove, with, forbid, &dialect.into(), &Budget::unlimited()).unwrap()
}

#[test]
fn empty_matches_and_empty_rounds_follow_each_engine() {
    for (dialect, remove, forbid, input) in [
        // These two try again for a longer match.
        (Python, "a*?", "a", None),
        (Pcre, "|a", "^XXX$", Some("a")),
        (Js, "a*?", "^XaX$", Some("a")),
        (Js, "a*", "^XX$", Some("a")),
        (Rust, "a*", "^XX$", None),
        // An empty round ends the loop, but in JavaScript it fails.
        (Pcre, "b(?:|a)*", "^Xa$", Some("Xa")),
        (Js, "[bX](?:|a)*", "Xa", None),
        (Python, "[bX](?:|a)*", "Xa", Some("ba")),
    ] {
        let found = leak(dialect, remove, "X", forbid).map(|leak| leak.input.len());
        assert_eq!(found, input.map(str::len), "{dialect:?} {remove}");
    }
    let refused = find_leak("x(|a)*", "", "a", &Rust.into(), &Budget::unlimited());
    assert!(matches!(refused, Err(Error::Pattern(e)) if e.kind == ErrorKind::Unsupported));
}

#[test]
fn of_the_shortest_inputs_a_printable_one_with_an_early_match_is_taken() {
    assert_eq!(leak(Js, "^[^/].*$", "", "<").unwrap().input, "/<");
    assert_eq!(leak(Pcre, r"\.\./", "", r"\.\./").unwrap().input, "..././");
}

#[test]
fn large_counts_are_followed_exactly() {
    let options = Options { search: true, ..Pcre.into() };
    for (pattern, len) in [("key.{0,30}=[0-9]+", 39), ("<.{0,250}>", 254)] {
        let found = leak(Pcre, pattern, "#", pattern).unwrap();
        let engine = Engine::new(pattern, &options).unwrap();
        assert_eq!(engine.replace(&found.input, "#"), found.output);
        assert!(engine.matches(&found.output) && found.shortest);
        assert_eq!(found.input.len(), len);
    }
    assert_eq!(leak(Pcre, "<[^>]{0,250}>", "", "<[^<>]{0,250}>x").unwrap().input.len(), 255);
    assert_eq!(leak(Pcre, "a{1,999}b", "#", "ab"), None);
    assert_eq!(leak(Python, r"(?:\b){4000000000}a", "", "a").unwrap().input.len(), 2);
}

fn pattern(rng: &mut Rng, dialect: Dialect, depth: u32) -> String {
    let pick = |rng: &mut Rng, list: &'static str| {
        rng.choice(list.split(' ').collect::<Vec<_>>()).unwrap().to_owned()
    };
    let mut out = String::new();
    for _ in 0..rng.u32(1..=3) {
        let roll = rng.u32(..16);
        out += &match roll {
            0 => pick(rng, r"^ $ \b \B"),
            1 | 2 => "|".to_owned(),
            3 | 4 if depth > 0 && !matches!(dialect, Rust | Go) => {
                format!("{}{})", pick(rng, "(?= (?! (?<= (?<!"), pattern(rng, dialect, depth - 1))
            }
            5..9 if depth > 0 => format!("(?:{})", pattern(rng, dialect, depth - 1)),
            _ => pick(rng, "a a b b - . [ab] [^a]"),
        };
        if roll > 4 && rng.bool() {
            out += &pick(rng, QUANTIFIERS);
        }
    }
    out
}

fn inputs() -> Vec<String> {
    let mut all = vec![String::new()];
    for index in 0.. {
        if all[index].len() == LONGEST_INPUT {
            break;
        }
        all.extend(["a", "b", "-"].map(|letter| all[index].clone() + letter));
    }
    all
}

/// Forbids the pattern itself, another, or just one output, which tests the whole replacement.
fn agrees_on_all_short_inputs(generator: &mut Generator) -> Result<bool, String> {
    let (rng, dialect) = (&mut generator.rng, generator.dialect);
    // With `d` the engine for JavaScript is Node.
    let flags = if dialect == Js { "ud" } else { "" }.to_owned();
    let options = Options { flags, search: true, ..dialect.into() };
    let engine =
        |text: &str| Engine::new(text, &options).filter(|_| !is_unreliable(text, &options));
    let remove = match dialect {
        Pcre | Js if generator.messy => Dense { rng, dialect, groups: 0 }.pattern(2),
        _ => pattern(rng, dialect, 2),
    };
    let inputs = inputs();
    let with = rng.choice(["", "", "X", "X", "a", "-ab"]).unwrap();
    // On a recursive pattern, which is refused, PCRE2 may give up.
    let is_read = find_leak(&remove, "", "", &options, &Budget::unlimited()).is_ok();
    let Some(remover) = engine(&remove).filter(|_| is_read) else { return Ok(false) };
    let forbid = match rng.u32(..4) {
        0 => remove.clone(),
        1 => pattern(rng, dialect, 1) + &pattern(rng, dialect, 1),
        _ => format!("^{}$", remover.replace(rng.choice(&inputs).unwrap(), with)),
    };
    let Some(forbidden) = engine(&forbid) else { return Ok(false) };
    let case = format!("/{remove}/ with {with:?} forbid /{forbid}/");
    let budget = Budget::unlimited();
    let found = match budget
        .turn(20_000_000, || Ok(find_leak(&remove, with, &forbid, &options, &budget)))
    {
        Ok(Some(Ok(found))) => found,
        Ok(Some(Err(Error::Pattern(error)))) if error.message.contains("fault") => {
            return Err(format!("{case}: {error}"));
        }
        _ => return Ok(false),
    };
    if let Some(leak) = &found
        && (remover.replace(&leak.input, with) != leak.output || !forbidden.matches(&leak.output))
    {
        return Err(format!("{case}: {leak:?} is false"));
    }
    let least =
        found.map_or(usize::MAX, |it| if it.shortest { it.input.chars().count() } else { 0 });
    let shorter = inputs.iter().take_while(|input| input.len() < least);
    let outputs: Vec<_> = shorter.map(|input| remover.replace(input, with)).collect();
    match outputs.iter().position(|output| forbidden.matches(output)) {
        Some(index) => Err(format!("{case}: {:?} was missed", inputs[index])),
        None => Ok(true),
    }
}

#[test]
fn no_short_input_contradicts_pcre() {
    for_seeds(Pcre, 750, agrees_on_all_short_inputs);
}

#[test]
fn no_short_input_contradicts_rust() {
    for_seeds(Rust, 500, agrees_on_all_short_inputs);
}

#[test]
fn no_short_input_contradicts_go() {
    for_seeds(Go, 200, agrees_on_all_short_inputs);
}

#[test]
fn no_short_input_contradicts_node() {
    if process::NODE.is_some() {
        for_seeds(Js, 200, agrees_on_all_short_inputs);
    }
}
