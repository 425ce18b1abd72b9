//! Random patterns, valid and not, and the strings to try them on.

use fastrand::Rng;
use sigmastar_pattern::Dialect;

/// Characters on which the dialects disagree, or that case folding treats oddly.
const CHARS: &str = "aaabbbABk0_ -\n\n\r\t\u{B}\u{85}\u{A0}\u{2028}éÉſ\u{212A}٣ßıİσς\u{301}😀𐐀𐐨";

const SHARED_ATOMS: &str = r"a a a b b A k s é σ 𐐀 😀 0 _ - . . \. \n \r \d \D \w \W \s \S \x41 [ab] [^a] [a-k] [^\W_] [\s\d] [A-Z] [^\n] [😀a] [-a] [a-] [\]] \p{L} \P{Lu} \p{Nd} [\p{Ll}0] [^\P{Lu}]";
const SHARED_ANCHORS: &str = r"^ $ ^ $ \b \B";
const QUANTIFIERS: &str = "* + ? * + ? *? +? ?? {2} {0,2} {1,3} {2,} {1,2}? {0}";
/// Pieces that mostly make no sense where they land, to compare what is rejected.
const DEBRIS: &str = r"( ) [ ] [ ] { } | * ? \ - ^ # , : {2} {, {,2} {,} {1 {3,1} \0 \07 \101 \400 \8 \x4 \xg \c \cA \c1 \e \a \v \- \_ \k \y \u0041 \u{41} \x{41} \Q \E (? (?< (?#x) (?i) [] [^] [:alpha:] \N && -- \1 \2 \g \g{ \k< > ' + (?P (?<1 (* (?( \p {02} {999}";
const SET_OPERANDS: &str = r"a b A k ſ 😀 \- \& \b \w \W \d \s \p{Lu} \P{Lu} \p{L} \q{ab} \q{a|ab|} \q{aB|b} \q{} \q{k|0} \q{abb|ab|😀a}";
const SET_DEBRIS: &str = r"- & && -- &&& ( | / { !! ^^ .. \q \q{ \q{\d} \_ \k k-a a-\d [ ] \1";

/// A dialect's further atoms, anchors and group openings.
fn extras(dialect: Dialect) -> [&'static str; 3] {
    match dialect {
        Dialect::Pcre => [
            r"\h \H \v \V \R \N \Qa.\E \x{17F} \o{141} [[:alpha:]] [[:^lower:]_] [[:punct:][:space:]] [[:upper:]] []a] [\Qa-k\E] \p{Greek} \p{^L} \pL \p{Xwd} \p{L&} \1 \1 \g-1 \k{n} \k'm' \g<1> [[:<:]] [[:>:]] \N{U+41} a++ .*+ \s?+",
            r"\A \z \Z (?i) (?-i) (?m) (?s) (?x) (?U) (?^) (?#c) (*:m) (*MARK:m) (*F:m)",
            "(?= (?! (?<= (?<! (?= (?! (?<= (?<! (?i: (?-i: (?sm: (?x: (?| (?<n> (?P<m> (*nla: (?> (?> (?'m' (?<é٣> (?<n²> (?(1) (?(DEFINE)",
        ],
        Dialect::Js => [
            r"[] [^] [\b] \cJ \u017F \ud83d\ude00 \u{1F600} \p{Script=Greek} \1 \1 \k<n>",
            "^",
            "(?= (?! (?<= (?<! (?= (?! (?<= (?<! (?i: (?-i: (?s: (?m:",
        ],
        Dialect::Go => [
            r"[[:alpha:]] [[:^lower:]_] [[:word:]-a] [\d-a] []a] \Qa.\E \Q\E \x{17F} \141 \p{Greek} \p{^Ll} \P{^Lu} \pL \p{letter} \p{Any} \pC",
            r"\A \z (?i) (?-i) (?m) (?s) (?U) (?) (?i-s)",
            "(?i: (?-i: (?sm: (?U: (?<n> (?P<1>",
        ],
        _ => [
            r"[[:alpha:]] [[:^lower:]] [\w&&[^a]] [a-k--b] [\w~~[a-]] \x{17F} \p{Greek} \p{sc=Latin} \pL (?-u:\w) (?-u:k)",
            r"\A \z \< \> \b{start-half} \b{end-half} (?-u:\b) (?i) (?-i) (?m) (?mR) (?s) (?x) (?U)",
            "(?i: (?-i: (?sm: (?R: (?x: (?<n> (?P<m>",
        ],
    }
}

pub struct Generator {
    pub rng: Rng,
    pub dialect: Dialect,
    /// Whether to add debris.
    pub messy: bool,
}

impl Generator {
    fn pick(&mut self, lists: &[&'static str]) -> &'static str {
        let words: Vec<_> = lists.iter().flat_map(|list| list.split(' ')).collect();
        self.rng.choice(words).unwrap()
    }

    pub fn pattern(&mut self, depth: u32) -> String {
        let [atoms, anchors, groups] = extras(self.dialect);
        let mut out = String::new();
        for _ in 0..self.rng.u32(1..=4) {
            let roll = self.rng.u32(..20);
            match roll {
                0..3 => out += self.pick(&[SHARED_ANCHORS, SHARED_ANCHORS, anchors]),
                3..5 => out += "|",
                5 if self.messy => out += " ",
                6..10 if self.messy => out += self.pick(&[DEBRIS]),
                10..15 if depth > 0 => {
                    out += self.pick(&["( ( (?: (?: (?: (?:", groups]);
                    out += &self.pattern(depth - 1);
                    out += ")";
                }
                15..17 => out += self.pick(&["a b . [ab]"]),
                _ => out += self.pick(&[SHARED_ATOMS, atoms]),
            }
            if roll >= 5 && self.rng.u32(..3) == 0 {
                out += self.pick(&[QUANTIFIERS]);
            }
        }
        out
    }

    /// A class for JavaScript's `v` flag.
    pub fn set_class(&mut self, depth: u32) -> String {
        let operator = self.rng.choice(["", "", "&&", "--"]).unwrap();
        let mut operands = Vec::new();
        for _ in 0..self.rng.u32(..=3) {
            operands.push(match self.rng.u32(..8) {
                0 if self.messy => self.pick(&[SET_DEBRIS]).to_owned(),
                1 if operator.is_empty() => self.pick(&["a-k A-Z 0-a"]).to_owned(),
                2..4 if depth > 0 => self.set_class(depth - 1),
                _ => self.pick(&[SET_OPERANDS]).to_owned(),
            });
        }
        format!("[{}{}]", self.pick(&["   ^"]), operands.join(operator))
    }

    pub fn flags(&mut self) -> String {
        let letters = match self.dialect {
            Dialect::Rust => "imsx",
            Dialect::Js => "ims",
            Dialect::Go => "imsU",
            _ => "imsxu",
        };
        let always = (self.dialect == Dialect::Js).then_some('u');
        letters.chars().filter(|_| self.rng.u32(..4) == 0).chain(always).collect()
    }

    pub fn string(&mut self) -> String {
        let chars: Vec<_> = CHARS.chars().collect();
        (0..self.rng.u32(..5)).map(|_| chars[self.rng.usize(..chars.len())]).collect()
    }

    /// `text` with a short stretch replaced.
    pub fn near(&mut self, text: &str) -> String {
        let mut chars: Vec<_> = text.chars().collect();
        let start = self.rng.usize(..=chars.len());
        let end = chars.len().min(start + self.rng.usize(..2));
        let new = self.string();
        chars.splice(start..end, new.chars().take(1));
        chars.into_iter().collect()
    }
}
