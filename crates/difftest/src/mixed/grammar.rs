//! The part of grammar.txt that one case uses. Each line there starts with its kind:
//!
//! | line | meaning |
//! |---|---|
//! | `[theory]` | the lines below belong to it |
//! | `sort S text`, `def f text` | commands that bring in a sort or a defined function |
//! | `array S I E` | a sort of arrays, with its constants and operators |
//! | `const S x`, `fun S f A…` | an unknown |
//! | `rule S template` | a term of sort `S`; `{T}` is a hole, and `{T k Int}` one that may use `k` |
//! | `value S template` | the same, and it may end a term |
//! | `each a b` | the lines below stand once for each word, in place of `@` |
//!
//! Invariant: a line is kept only if every sort that it names is.

use fastrand::Rng;

use super::{Declaration, words};

const GRAMMAR: &str = include_str!("grammar.txt");

pub struct Rule {
    pub sort: String,
    pub template: String,
    pub ends: bool,
    /// Whether it names an unknown, so that a planted value cannot use it.
    pub is_open: bool,
    /// Whether it belongs to the theory that the case is about.
    pub is_main: bool,
}

/// An unknown, with the sorts of its arguments.
pub struct Unknown {
    pub name: String,
    pub domain: Vec<String>,
    pub sort: String,
}

#[derive(Default)]
pub struct Grammar {
    pub sorts: Vec<String>,
    pub definitions: Vec<Declaration>,
    pub unknowns: Vec<Unknown>,
    pub rules: Vec<Rule>,
    dropped: Vec<String>,
    is_main: bool,
}

impl Grammar {
    /// Strings, the theories `[main, others…]`, and about half of the sorts of those.
    pub fn of(theories: &[&str], rng: &mut Rng) -> Self {
        let (mut grammar, mut wanted, mut each) = (Self::default(), true, Vec::new());
        ["Bool", "Int", "String"].iter().for_each(|sort| grammar.add_sort(sort));
        for line in GRAMMAR.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
            let parts: Vec<&str> = line.split(' ').collect();
            if let Some(theory) = line.strip_prefix('[').and_then(|line| line.strip_suffix(']')) {
                wanted = theory == "strings" || theories.contains(&theory);
                (grammar.is_main, each) = (theory == theories[0], Vec::new());
            } else if parts[0] == "each" {
                each = parts[1..].to_vec();
            } else if let ["sort" | "array", name, ..] = parts[..] {
                let tickets = if parts[0] == "array" { 3 } else { 6 };
                match wanted && grammar.fits(line) && rng.u8(..10) < tickets {
                    true => grammar.read(line),
                    false => grammar.dropped.push(name.into()),
                }
            } else if wanted && each.is_empty() {
                grammar.read(line);
            } else if wanted {
                each.iter().for_each(|word| grammar.read(&line.replace('@', word)));
            }
        }
        grammar
    }

    fn fits(&self, line: &str) -> bool {
        words(line).all(|word| self.dropped.iter().all(|sort| sort != word))
    }

    fn read(&mut self, line: &str) {
        let parts: Vec<&str> = line.split(' ').collect();
        let (name, rest) = (parts[1], parts[2..].join(" "));
        match parts[0] {
            _ if !self.fits(line) => {}
            "sort" | "def" => {
                let name = (parts[0] == "def").then(|| name.into());
                self.definitions.push(Declaration { name, text: rest, planted: None });
                (parts[0] == "sort").then(|| self.add_sort(parts[1]));
            }
            "array" => {
                let (index, element) = (parts[2], parts[3]);
                let lines = [
                    format!("sort {name} (define-sort {name} () (Array {rest}))"),
                    format!("const {name} {}1", name.to_lowercase()),
                    format!("const {name} {}2", name.to_lowercase()),
                    format!("value {name} ((as const {name}) {{{element}}})"),
                    format!("rule {name} (store {{{name}}} {{{index}}} {{{element}}})"),
                    format!("rule {element} (select {{{name}}} {{{index}}})"),
                ];
                lines.iter().chain(&lines[4..]).for_each(|line| self.read(line));
            }
            "const" | "fun" => {
                let holes: String = parts[3..].iter().map(|sort| format!(" {{{sort}}}")).collect();
                let ends = holes.is_empty();
                let template = if ends { rest } else { format!("({}{holes})", parts[2]) };
                self.add_rule(name, template, ends, true);
                let domain = parts[3..].iter().map(|&sort| sort.into()).collect();
                self.unknowns.push(Unknown { name: parts[2].into(), domain, sort: name.into() });
            }
            kind => self.add_rule(name, rest, kind == "value", false),
        }
    }

    fn add_sort(&mut self, sort: &str) {
        self.sorts.push(sort.into());
        let hole = format!("{{{sort}}}");
        self.add_rule("Bool", format!("(= {hole} {hole})"), false, false);
        self.add_rule("Bool", format!("(distinct {hole} {hole} {hole})"), false, false);
        self.rules.last_mut().into_iter().for_each(|rule| rule.is_main = false);
        self.add_rule(sort, format!("(ite {{Bool}} {hole} {hole})"), false, false);
        self.rules.last_mut().into_iter().for_each(|rule| rule.is_main = false);
    }

    fn add_rule(&mut self, sort: &str, template: String, ends: bool, is_open: bool) {
        self.rules.push(Rule { sort: sort.into(), template, ends, is_open, is_main: self.is_main });
    }
}
