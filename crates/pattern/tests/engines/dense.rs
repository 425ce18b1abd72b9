//! Random patterns over few letters, so that choices overlap. Only there do the order of choices
//! and the captured texts decide what matches.

use fastrand::Rng;
use sigmastar_pattern::Dialect;

const LETTERS: &str = "a a a b b ab [ab] [ab] A [^b] c";
const ASSERTIONS: &str = r"$ ^ \b (?=a) (?!b) (?<=a)";
const QUANTIFIERS: &str = "* + ? ? *? +? ?? {2} {0,2} {1,3} {2,} {1,2}?";
const GROUPS: &str = "(?: (?: (?= (?! (?<= (?<!";

/// A dialect's references, further group openings and quantifiers. `N` stands for a group's number.
fn extras(dialect: Dialect) -> [&'static str; 3] {
    let possessive = "*+ ++ ?+ {2}+ {0,2}+ {2,}+";
    match dialect {
        Dialect::Pcre => [
            r"\N \N \N \gN \g{-1} \k<gN> (?P=gN) (?i:\N) (?N) (?&gN) (?(N)a|b) \1",
            "(?> (?> (?> (?> (*atomic: (?| (?(N) (?(<gN>) (?(?=a) (?(?<!b)",
            possessive,
        ],
        _ => [r"\N \N \k<gN> \1", "(?:", "?"],
    }
}

pub struct Dense<'a> {
    pub rng: &'a mut Rng,
    pub dialect: Dialect,
    pub groups: u32,
}

impl Dense<'_> {
    fn pick(&mut self, lists: &[&str]) -> String {
        let words: Vec<_> = lists.iter().flat_map(|list| list.split(' ')).collect();
        let number = self.rng.u32(1..=self.groups.max(1));
        self.rng.choice(words).unwrap().replace('N', &number.to_string())
    }

    pub fn pattern(&mut self, depth: u32) -> String {
        let [references, groups, quantifiers] = extras(self.dialect);
        let mut out = String::new();
        for _ in 0..self.rng.u32(1..=2 + depth) {
            let roll = self.rng.u32(..20);
            match roll {
                0 => out += &self.pick(&[ASSERTIONS]),
                1..4 => out += "|",
                4..8 if depth > 0 => {
                    let opening = self.pick(&[GROUPS, groups]);
                    if self.groups > 0 || !opening.contains('1') {
                        out += &format!("{opening}{})", self.pattern(depth - 1));
                    } else {
                        out += "a";
                    }
                }
                8..12 if depth > 0 => {
                    self.groups += 1;
                    let number = self.groups;
                    let group = format!("(?<g{number}>{})", self.pattern(depth - 1));
                    out += &match self.rng.u32(..6) {
                        0 => format!(r"(?={group})\{number}"),
                        1 if self.dialect == Dialect::Pcre => format!(r"(?>{group}\{number})"),
                        _ => group,
                    };
                }
                12..16 if self.groups > 0 => out += &self.pick(&[references]),
                _ => out += &self.pick(&[LETTERS]),
            }
            if roll >= 4 && self.rng.u32(..3) == 0 {
                out += &self.pick(&[QUANTIFIERS, quantifiers]);
            }
        }
        out
    }
}
