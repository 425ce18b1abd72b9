//! Each dialect against its real engine, on random patterns. `ROUNDS=100000` makes a longer run.

mod generate;
mod oracle;

use generate::Generator;
use oracle::{Engine, is_unreliable};
use sigmastar_base::Budget;
use sigmastar_pattern::{Dialect, Error, ErrorKind, Language, Options, find_leak};

/// Runs `check` on seeded generators. It returns whether it could compare, or the disagreement.
fn for_seeds(dialect: Dialect, rounds: u64, check: fn(&mut Generator) -> Result<bool, String>) {
    let rounds = std::env::var("ROUNDS").map_or(rounds, |text| text.parse().unwrap());
    let (mut compared, mut faults) = (0, Vec::new());
    for seed in 0..rounds {
        let rng = fastrand::Rng::with_seed(seed);
        match check(&mut Generator { rng, dialect, messy: seed % 3 == 0 }) {
            Ok(done) => compared += u64::from(done),
            Err(fault) => faults.push(fault),
        }
    }
    faults.sort_by_key(String::len);
    assert!(
        faults.is_empty(),
        "{} faults:\n{}",
        faults.len(),
        faults[..faults.len().min(25)].join("\n")
    );
    assert!(compared > rounds / 3, "only {compared} of {rounds} patterns were compared");
}

fn same_language(generator: &mut Generator) -> Result<bool, String> {
    let (pattern, budget) = (generator.pattern(2), Budget::unlimited());
    let (flags, search) = (generator.flags(), generator.rng.bool());
    let case = format!("/{pattern}/{flags} search={search}");
    let options = Options { flags, search, ..generator.dialect.into() };
    let (language, engine) =
        match (Language::new(&pattern, &options, &budget), Engine::new(&pattern, &options)) {
            _ if is_unreliable(&pattern, &options) => return Ok(false),
            (Ok(language), Some(engine)) => (language, engine),
            // PCRE2 finds no width for some look-behinds that have one.
            (Ok(_), None) if options.dialect == Dialect::Pcre && pattern.contains("(?<") => {
                return Ok(false);
            }
            (Ok(_), None) => return Err(format!("{case}: only the engine rejects it")),
            (Err(Error::Pattern(error)), Some(_)) if error.kind == ErrorKind::Invalid => {
                return Err(format!("{case}: {}", error.message));
            }
            (Err(_), _) => return Ok(false),
        };
    let mut texts: Vec<_> = (0..12).map(|_| (generator.string(), None)).collect();
    for (side, inside) in [(language.clone(), true), (language.complement(), false)] {
        let (mut first, mut drawn) = (Vec::new(), Vec::new());
        side.examples(3, &budget, &mut first).unwrap();
        side.samples(4, generator.rng.u64(..), Some(6), &budget, &mut drawn).unwrap();
        for text in first.into_iter().chain(drawn).chain(side.shortest(&budget).unwrap()) {
            texts.extend([(generator.near(&text), None), (text, Some(inside))]);
        }
    }
    // A backtracking engine can take exponential time.
    for (text, claimed) in texts.into_iter().filter(|(text, _)| text.chars().count() <= 8) {
        let ours = claimed.unwrap_or_else(|| language.contains(&text, &budget).unwrap());
        if ours != engine.matches(&text) {
            return Err(format!("{case}: we say {ours} of {text:?}"));
        }
    }
    Ok(true)
}

/// A leak must be real, and no input that the engine lets leak may be shorter or be missed.
fn same_replacement(generator: &mut Generator) -> Result<bool, String> {
    generator.messy = false;
    let (remove, budget) = (generator.pattern(1), Budget::unlimited());
    let with = generator.rng.choice(["", "", "X", "ab"]).unwrap();
    let forbid =
        generator.rng.choice(["ab", "aXb", "^b", "XX", "^Xa?X$", "a$", "^a*$", "bab"]).unwrap();
    let options = Options { flags: generator.flags(), search: true, ..generator.dialect.into() };
    let case = format!("/{remove}/{} with {with:?} forbid {forbid}", options.flags);
    let engine = Engine::new(&remove, &options).filter(|_| !is_unreliable(&remove, &options));
    let leak = budget.turn(2_000_000, || Ok(find_leak(&remove, with, forbid, &options, &budget)));
    let (Ok(Some(Ok(leak))), Some(engine)) = (leak, engine) else {
        return Ok(false);
    };
    let forbidden = Engine::new(forbid, &options).unwrap();
    if let Some(leak) = &leak
        && (engine.replace(&leak.input, with) != leak.output || !forbidden.matches(&leak.output))
    {
        return Err(format!("{case}: {leak:?} is false"));
    }
    let shortest = leak.map_or(usize::MAX, |leak| leak.input.chars().count());
    for input in (0..200).map(|_| generator.string()) {
        if input.chars().count() < shortest && forbidden.matches(&engine.replace(&input, with)) {
            return Err(format!("{case}: {input:?} was missed"));
        }
    }
    Ok(true)
}

#[test]
fn named_classes_have_the_members_that_the_engine_gives_them() {
    let posix = "alnum alpha blank cntrl digit graph lower print punct space upper word xdigit";
    let posix = posix.split(' ').map(|name| format!("[[:{name}:]]")).collect::<Vec<_>>().join(" ");
    let everything: String =
        (0..0x3_0000).chain(0xE_0000..0xE_0200).filter_map(char::from_u32).collect();
    let budget = Budget::unlimited();
    for (dialect, flags, classes) in [
        (Dialect::Pcre, "u", &*posix),
        (
            Dialect::Pcre,
            "u",
            r"\d \s \w \h \v \p{Greek} \p{sc:Han} \p{Common} \p{Xuc} \p{L&} \p{white_space}",
        ),
        (Dialect::Pcre, "i", r"\w \s [[:upper:]] [[:punct:]] \p{Lu} [a-z] [\x{100}-\x{24FF}]"),
        (Dialect::Js, "iu", r"\s \w [a-z] \p{Zs} \p{AHex}"),
        (
            Dialect::Rust,
            "",
            r"\d \s \w \p{Greek} \p{scx=Grek} \p{IsLu} \p{age:3.2} \p{wb=ALetter} \p{Sc}",
        ),
    ] {
        let options = Options { flags: flags.into(), search: true, ..dialect.into() };
        for class in classes.split(' ') {
            let engine = Engine::new(class, &options).unwrap();
            let (inside, outside): (String, String) =
                everything.chars().partition(|c| engine.matches(c.encode_utf8(&mut [0; 4])));
            let ours = |pattern: &str| Language::new(pattern, &options, &budget).unwrap();
            assert!(!ours(class).contains(&outside, &budget).unwrap(), "{class} is too large");
            assert!(
                ours(&format!("^{class}+$")).contains(&inside, &budget).unwrap(),
                "{class} is too small"
            );
        }
    }
}

macro_rules! dialects {
    ($($name:ident: $dialect:expr),*) => {$(
        mod $name {
            use super::*;

            #[test]
            fn matches_as_the_engine_does() {
                for_seeds($dialect, 600, same_language);
            }

            #[test]
            fn replaces_as_the_engine_does() {
                for_seeds($dialect, 250, same_replacement);
            }
        }
    )*};
}

dialects!(pcre: Dialect::Pcre, js: Dialect::Js, rust: Dialect::Rust);
