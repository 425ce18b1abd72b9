//! Random patterns, valid and not, and the strings to try them on.

use fastrand::Rng;
use sigmastar_pattern::Dialect;

/// Characters on which the dialects disagree, or that case folding treats oddly.
const CHARS: &str = "aaabbbABk0_ -\n\n\r\t\u{B}\u{85}\u{A0}\u{2028}éÉſ\u{212A}٣ßıİσς\u{301}😀𐐀𐐨";

const SHARED_ATOMS: &str = r"a a a b b A k s é σ 𐐀 😀 0 _ - . . \. \n \r \d \D \w \W \s \S \x41 [ab] [^a] [a-k] [^\W_] [\s\d] [A-Z] [^\n] [😀a] [-a] [a-] [\]] \p{L} \P{Lu} \p{Nd} [\p{Ll}0] [^\P{Lu}]";
const SHARED_ANCHORS: &str = r"^ $ ^ $ \b \B";
const QUANTIFIERS: &str = "* + ? * + ? *? +? ?? {2} {0,2} {1,3} {2,} {1,2}? {0}";
/// Pieces that mostly make no sense where they land, to compare what is rejected.
const DEBRIS: &str = r"( ) [ ] [ ] { } | * ? \ - ^ # , : {2} {, {,2} {,} {1 {3,1} \0 \07 \101 \400 \8 \x4 \xg \c \cA \c1 \e \a \v \- \_ \k \y \u0041 \u{41} \x{41} \Q \E (? (?< (?#x) (?i) [] [^] [:alpha:] \N && --";

/// A dialect's further atoms, anchors and group openings.
fn extras(dialect: Dialect) -> [&'static str; 3] {
    match dialect {
        Dialect::Pcre => [
            r"\h \H \v \V \R \N \Qa.\E \x{17F} \o{141} [[:alpha:]] [[:^lower:]_] [[:punct:][:space:]] [[:upper:]] []a] [\Qa-k\E] \p{Greek} \p{^L} \pL \p{Xwd} \p{L&}",
            r"\A \z \Z (?i) (?-i) (?m) (?s) (?x) (?U) (?^) (?#c)",
            "(?= (?! (?<= (?<! (?= (?! (?<= (?<! (?i: (?-i: (?sm: (?x: (?| (?<n> (?P<m> (*nla:",
        ],
        Dialect::Js => [
            r"[] [^] [\b] \cJ \u017F \ud83d\ude00 \u{1F600} \p{Script=Greek}",
            "^",
            "(?= (?! (?<= (?<! (?= (?! (?<= (?<! (?i: (?-i: (?s: (?m:",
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

    pub fn flags(&mut self) -> String {
        let letters = match self.dialect {
            Dialect::Rust => "imsx",
            Dialect::Js => "ims",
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
