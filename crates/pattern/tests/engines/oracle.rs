//! The real engines behind one face. Python's `re`, and Node for JavaScript without the `u` flag,
//! are compared in tests/python.

use std::sync::Mutex;

use sigmastar_pattern::{Dialect, Options};

use crate::process::{GO, NODE, Process};

pub enum Engine {
    /// The second takes no empty match at the place where it starts.
    Pcre([pcre2::bytes::Regex; 2]),
    Js(regress::Regex),
    Rust(regex::Regex),
    /// With the pattern and its flags.
    Process(&'static Mutex<Process>, String, String),
}

/// Whether Node judges this JavaScript, and not `regress`. The idle flag `d` asks for that.
fn goes_to_node(options: &Options) -> bool {
    options.flags.contains(['v', 'd'])
}

/// With `v`, Node 20 drops the count of `[^]`, and errs in `&&` and `--` if an operand has `\q` or
/// case is ignored. Node 26 does neither.
fn node_errs_in_sets() -> bool {
    let options = Options { flags: "v".into(), ..Dialect::Js.into() };
    Engine::searching("[^]{2}", &options).is_some_and(|engine| engine.matches("a"))
}

/// Whether the oracle is known to stray from its documentation on this pattern.
pub fn is_unreliable(pattern: &str, options: &Options) -> bool {
    let ignores_case = options.flags.contains('i') || pattern.contains("(?i");
    match options.dialect {
        // `regress` lets `\W` match `s` and `k`, by way of U+017F and U+212A, can loop for ever
        // on a lazily repeated group, and takes a quantifier after `\B`.
        Dialect::Js if !goes_to_node(options) => {
            ignores_case && pattern.contains(r"\W")
                || [")*?", ")+?", r"\B*", r"\b*"].iter().any(|part| pattern.contains(part))
        }
        // V8 does not fold a single character in `\q{..}`.
        Dialect::Js => {
            let has = |parts: &[&str]| parts.iter().any(|part| pattern.contains(part));
            let is_hard = has(&["[^"]) && has(&["{2}"])
                || has(&["&&", "--"]) && (ignores_case || has(&[r"\q"]));
            ignores_case && has(&["|b}", r"\q{k", r"\q{a|"]) || is_hard && node_errs_in_sets()
        }
        _ => false,
    }
}

impl Engine {
    /// `None` if the engine rejects the pattern.
    pub fn new(pattern: &str, options: &Options) -> Option<Self> {
        let searching = Self::searching(pattern, options)?;
        if options.search {
            return Some(searching);
        }
        // A line break ends a comment, `\E` a quotation, and in extended mode neither matches.
        let whole = match options.dialect {
            Dialect::Js => format!(r"(?<![\s\S])(?:{pattern})(?![\s\S])"),
            Dialect::Go => {
                let closed = Self::searching(&format!(r"\A(?:{pattern})\z"), options);
                return closed
                    .or_else(|| Self::searching(&format!(r"\A(?:{pattern}\E)\z"), options));
            }
            Dialect::Pcre => format!("\\A(?:{pattern}\\E(?x)\n)\\z"),
            _ => format!("\\A(?:{pattern}(?x)\n)\\z"),
        };
        Self::searching(&whole, options)
    }

    fn searching(pattern: &str, options: &Options) -> Option<Self> {
        let has = |flag| options.flags.contains(flag);
        let in_process = |process: &'static Option<Mutex<Process>>| {
            let engine = Self::Process(process.as_ref()?, pattern.into(), options.flags.clone());
            (engine.ask("match", "", "") != "invalid").then_some(engine)
        };
        Some(match options.dialect {
            Dialect::Go => in_process(&GO)?,
            Dialect::Js if goes_to_node(options) => in_process(&NODE)?,
            Dialect::Pcre => {
                let mut builder = pcre2::bytes::RegexBuilder::new();
                builder.caseless(has('i')).multi_line(has('m')).dotall(has('s')).extended(has('x'));
                // Its optimisations have faults of their own.
                let pattern = format!("(*NO_AUTO_POSSESS)(*NO_START_OPT){pattern}");
                builder.utf(true).ucp(has('u'));
                let longer = builder.build(&format!("(*NOTEMPTY_ATSTART){pattern}"));
                Self::Pcre([builder.build(&pattern).ok()?, longer.ok()?])
            }
            Dialect::Js => Self::Js(regress::Regex::with_flags(pattern, &*options.flags).ok()?),
            _ => {
                let mut builder = regex::RegexBuilder::new(pattern);
                builder
                    .case_insensitive(has('i'))
                    .multi_line(has('m'))
                    .dot_matches_new_line(has('s'));
                Self::Rust(builder.ignore_whitespace(has('x')).size_limit(1 << 30).build().ok()?)
            }
        })
    }

    fn ask(&self, question: &str, text: &str, with: &str) -> String {
        let Self::Process(process, pattern, flags) = self else { unreachable!() };
        process.lock().unwrap().ask([question, pattern, flags, text, with])
    }

    pub fn matches(&self, text: &str) -> bool {
        match self {
            Self::Pcre([regex, _]) => regex.is_match(text.as_bytes()).unwrap(),
            Self::Js(regex) => regex.find(text).is_some(),
            Self::Rust(regex) => regex.is_match(text),
            Self::Process(..) => self.ask("match", text, "") == "true",
        }
    }

    /// `text` with every match replaced.
    pub fn replace(&self, text: &str, with: &str) -> String {
        match self {
            Self::Rust(regex) => regex.replace_all(text, with).into_owned(),
            Self::Process(..) => self.ask("replace", text, with),
            Self::Js(regex) => regex.replace_all(text, with),
            // The loop of `pcre2_substitute`.
            Self::Pcre(regexes) => {
                let (mut out, mut copied, mut empty) = (String::new(), 0, 0);
                while let Some(found) = regexes[empty].find_at(text.as_bytes(), copied).unwrap() {
                    out = out + &text[copied..found.start()] + with;
                    (copied, empty) = (found.end(), usize::from(found.start() == found.end()));
                }
                out + &text[copied..]
            }
        }
    }
}
