//! Each dialect against its real engine, on random patterns. `ROUNDS=100000` makes a longer run.

mod dense;
mod generate;
mod oracle;
mod printing;
mod process;
mod replace;

use dense::Dense;
use generate::Generator;
use oracle::{Engine, is_unreliable};
use sigmastar_base::Budget;
use sigmastar_pattern::{Dialect, Error, ErrorKind, Language, Options, find_leak};

/// Runs `check` on seeded generators. It returns whether it could compare, or the disagreement.
fn for_seeds(dialect: Dialect, rounds: u64, check: fn(&mut Generator) -> Result<bool, String>) {
    if dialect == Dialect::Go && process::GO.is_none() {
        return;
    }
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
    let (pattern, flags) = (generator.pattern(2), generator.flags());
    compare_languages(generator, &pattern, flags, Generator::string)
}

fn same_set_notation(generator: &mut Generator) -> Result<bool, String> {
    let (pattern, flags) = set_notation(generator);
    compare_languages(generator, &pattern, flags, Generator::string)
}

fn same_choices(generator: &mut Generator) -> Result<bool, String> {
    let (pattern, flags) = dense(generator);
    compare_languages(generator, &pattern, flags, dense_string)
}

fn set_notation(generator: &mut Generator) -> (String, String) {
    let pattern = generator.set_class(2) + generator.rng.choice(["", "", "b", "{2}"]).unwrap();
    (pattern, generator.rng.choice(["v", "v", "iv"]).unwrap().into())
}

fn dense(generator: &mut Generator) -> (String, String) {
    let pattern =
        Dense { rng: &mut generator.rng, dialect: generator.dialect, groups: 0 }.pattern(2);
    // With `v`, Node 20 misreads a negated class in a counted group.
    let always = if generator.dialect == Dialect::Js { "ud" } else { "" };
    (pattern, format!("{}{always}", generator.rng.choice(["", "", "i"]).unwrap()))
}

fn dense_string(generator: &mut Generator) -> String {
    (0..generator.rng.u32(..7))
        .map(|_| generator.rng.choice("aaaabbbAc".as_bytes()).map_or('a', |&c| c.into()))
        .collect()
}

fn compare_languages(
    generator: &mut Generator,
    pattern: &str,
    flags: String,
    string: fn(&mut Generator) -> String,
) -> Result<bool, String> {
    let (search, budget) = (generator.rng.bool(), Budget::unlimited());
    let case = format!("/{pattern}/{flags} search={search}");
    let options = Options { flags, search, ..generator.dialect.into() };
    let (language, engine) =
        match (Language::new(pattern, &options, &budget), Engine::new(pattern, &options)) {
            _ if is_unreliable(pattern, &options) => return Ok(false),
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
    let mut texts: Vec<_> = (0..20).map(|_| (string(generator), None)).collect();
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

fn same_replacement(generator: &mut Generator) -> Result<bool, String> {
    generator.messy = false;
    let (remove, flags) = (generator.pattern(1), generator.flags());
    compare_replacements(generator, &remove, flags, Generator::string)
}

fn same_order_of_choices(generator: &mut Generator) -> Result<bool, String> {
    let (remove, flags) = match generator.dialect {
        Dialect::Js if generator.messy => set_notation(generator),
        _ => dense(generator),
    };
    compare_replacements(generator, &remove, flags, dense_string)
}

/// A leak must be real, and no input that the engine lets leak may be shorter or be missed.
fn compare_replacements(
    generator: &mut Generator,
    remove: &str,
    flags: String,
    string: fn(&mut Generator) -> String,
) -> Result<bool, String> {
    let budget = Budget::unlimited();
    let with = generator.rng.choice(["", "", "X", "ab"]).unwrap();
    let forbid =
        generator.rng.choice(["ab", "aXb", "^b", "XX", "^Xa?X$", "a$", "^a*$", "bab"]).unwrap();
    let options = Options { flags, search: true, ..generator.dialect.into() };
    let case = format!("/{remove}/{} with {with:?} forbid {forbid}", options.flags);
    let engine = Engine::new(remove, &options).filter(|_| !is_unreliable(remove, &options));
    let leak = budget.turn(2_000_000, || Ok(find_leak(remove, with, forbid, &options, &budget)));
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
    for input in (0..200).map(|_| string(generator)) {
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
        (Dialect::Go, "", r"\s \pL \pC \p{Cn} \p{Mn} \p{Mc} \p{Han} \p{Common} \p{Assigned}"),
        (Dialect::Go, "i", r"\w \p{Lu} \p{Greek} \p{ASCII} [\x{100}-\x{1FD0}] [\x{FB05}\x{264}]"),
        (
            Dialect::Rust,
            "",
            r"\d \s \w \p{Greek} \p{scx=Grek} \p{IsLu} \p{age:3.2} \p{wb=ALetter} \p{Sc}",
        ),
    ] {
        if dialect == Dialect::Go && process::GO.is_none() {
            continue;
        }
        let options = Options { flags: flags.into(), search: true, ..dialect.into() };
        for class in classes.split(' ') {
            let engine = Engine::new(class, &options).unwrap();
            let (inside, outside): (String, String) = if dialect == Dialect::Go {
                // One request for each character would take too long.
                let others =
                    Engine::new(&format!("[^{}]", class.trim_matches(['[', ']'])), &options);
                (others.unwrap().replace(&everything, ""), engine.replace(&everything, ""))
            } else {
                everything.chars().partition(|c| engine.matches(c.encode_utf8(&mut [0; 4])))
            };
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

dialects!(pcre: Dialect::Pcre, js: Dialect::Js, rust: Dialect::Rust, go: Dialect::Go);

#[test]
fn pcre_chooses_and_captures_as_the_engine_does() {
    for_seeds(Dialect::Pcre, 1500, same_choices);
    for_seeds(Dialect::Pcre, 250, same_order_of_choices);
}

#[test]
fn js_captures_as_node_does() {
    if process::NODE.is_some() {
        for_seeds(Dialect::Js, 1000, same_choices);
        for_seeds(Dialect::Js, 150, same_order_of_choices);
    }
}

#[test]
fn js_reads_set_notation_as_node_does() {
    if process::NODE.is_some() {
        for_seeds(Dialect::Js, 800, same_set_notation);
    }
}
