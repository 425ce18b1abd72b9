//! A dialect under some inline flags, and what its parser makes of a piece of text.

use sigmastar_base::Stop;

use super::term::{Id, Terms};
use super::{Target, universe};
use crate::error::PatternError;
use crate::set::Set;
use crate::syntax::{self, Node, Syntax};
use crate::{Dialect, Options};

/// Every way to write an anchor in some dialect, the plainest first.
const ANCHORS: [&str; 13] = [
    "^",
    "$",
    r"\A",
    r"\z",
    r"\Z",
    "(?m:^)",
    "(?m:$)",
    r"\b",
    r"\B",
    r"(?-u:\b)",
    r"(?-u:\B)",
    r"(?a:\b)",
    r"(?a:\B)",
];

#[derive(Clone)]
pub(super) struct Style {
    pub options: Options,
    /// The flags that the pattern starts by setting.
    letters: String,
    code_units: bool,
    /// Whether the pattern needs the `u` flag, and only its text can say so.
    implies_flag: bool,
    pub universe: Set,
}

impl Style {
    pub fn new(target: &Target, code_units: bool, letters: &str) -> Self {
        let Target { dialect, search, python_minor, .. } = *target;
        let flags = if dialect == Dialect::Js && !code_units { "u" } else { "" }.to_owned();
        let implies_flag = !flags.is_empty() && !target.unicode;
        let options = Options { dialect, flags, search, python_minor };
        let (letters, universe) = (letters.to_owned(), universe(code_units));
        Self { options, letters, code_units, implies_flag, universe }
    }

    /// The style within `(?-i:..)`.
    pub fn case_sensitive(&self) -> Self {
        Self { letters: self.letters.replace('i', ""), ..self.clone() }
    }

    /// Whether `text` has to show that it needs the `u` flag, and does not.
    pub fn hides_flag(&self, text: &str) -> bool {
        self.implies_flag && !syntax::assumes_unicode(text, &Dialect::Js.into())
    }

    /// Whether `text` may have what only the latest engines of the dialect take.
    pub fn is_too_new(&self, text: &str) -> bool {
        match self.dialect() {
            Dialect::Js => ["(?i", "(?m", "(?s", "(?-"].iter().any(|flags| text.contains(flags)),
            Dialect::Python => text.contains(r"\z"),
            _ => false,
        }
    }

    pub fn dialect(&self) -> Dialect {
        self.options.dialect
    }

    pub fn has(&self, flag: char) -> bool {
        self.letters.contains(flag)
    }

    pub fn is_over_bytes(&self) -> bool {
        self.letters.ends_with("-u")
    }

    /// `body` after the flags.
    pub fn pattern(&self, body: &str) -> String {
        if self.letters.is_empty() { body.to_owned() } else { format!("(?{}){body}", self.letters) }
    }

    /// The tree of a whole pattern. `None` if it has implied JavaScript's `u` flag.
    pub fn parse(&self, pattern: &str) -> Result<Option<Node>, PatternError> {
        let Syntax { root, code_units, .. } = syntax::parse(pattern, &self.options)?;
        Ok((code_units == self.code_units).then_some(root))
    }

    fn node(&self, body: &str) -> Option<Node> {
        let mut node = self.parse(&self.pattern(body)).ok()??;
        // Flags leave an empty part before the rest.
        if let Node::Concat(parts) = &node
            && !self.letters.is_empty()
            && parts.len() == 2
        {
            node = parts[1].clone();
        }
        Some(node)
    }

    /// The characters of `text`, if it is a class.
    pub fn set(&self, text: &str) -> Option<Set> {
        let Node::Class(set) = self.node(text)? else { return None };
        Some(set.intersection(&self.universe))
    }

    /// The anchors that can be written, with their texts. Trees read later will have them.
    pub fn anchors(&self, terms: &mut Terms) -> Result<Vec<(Id, &'static str)>, Stop> {
        let mut anchors = Vec::new();
        for text in ANCHORS {
            let is_new = self.is_too_new(text);
            if let Some(node) = self.node(text).filter(|node| !is_new && node.width() == (0, 0)) {
                let meaning = terms.read_whole(&node)?;
                anchors.push((terms.name(meaning), text));
            }
        }
        Ok(anchors)
    }
}
