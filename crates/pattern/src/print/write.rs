//! The text of a term that has no look-around.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, deep};

use super::classes::{Classes, is_ascii, is_intricate};
use super::style::Style;
use super::term::{Count, Id, Kind, Terms};
use super::{Refusal, Target};
use crate::set::Set;
use crate::{Dialect, Options};

/// A class of a longer text may be shorter as two.
const LONG_CLASS: usize = 60;

/// What a text is written for, and from.
pub(super) struct Writing<'a> {
    pub target: &'a Target,
    pub code_units: bool,
    pub inputs: &'a [(&'a str, &'a Options)],
    pub limit: usize,
}

impl Writing<'_> {
    /// The pattern for `term`, under those flags that make it shorter.
    pub fn shortest(&self, terms: &mut Terms, term: Id) -> Result<String, Refusal> {
        let plain = self.with_best_flags(terms, term, "");
        if self.target.dialect != Dialect::Rust || !is_ascii(&terms.letters(term)) {
            return plain;
        }
        // Rust has names for the classes of ASCII only under a flag, which has to be worth it.
        match (self.with_best_flags(terms, term, "-u"), &plain) {
            (Err(Refusal::Stop(stop)), _) => Err(stop.into()),
            (Ok(ascii), Ok(plain)) if 4 * ascii.len() <= 3 * plain.len() => Ok(ascii),
            (Ok(ascii), Err(_)) => Ok(ascii),
            _ => plain,
        }
    }

    /// Takes each flag of the inputs in turn if it helps. `last` ends the flags.
    fn with_best_flags(&self, terms: &mut Terms, term: Id, last: &str) -> Result<String, Refusal> {
        let flags = match self.target.dialect {
            Dialect::Js => "",
            Dialect::Python => "aims",
            _ => "ims",
        };
        let (mut letters, mut best) = (String::new(), self.text(terms, term, last));
        for flag in flags.chars().filter(|&flag| flag == 'a' || self.inputs_have(flag)) {
            match (self.text(terms, term, &format!("{letters}{flag}{last}")), &best) {
                (Err(Refusal::Stop(stop)), _) => return Err(stop.into()),
                (Ok(text), Ok(old)) if text.len() >= old.len() => {}
                (Ok(text), _) => {
                    letters.push(flag);
                    best = Ok(text);
                }
                (Err(_), _) => {}
            }
        }
        best
    }

    fn inputs_have(&self, flag: char) -> bool {
        let sets =
            |rest: &str| rest.chars().take_while(char::is_ascii_alphabetic).any(|c| c == flag);
        self.inputs.iter().any(|(text, options)| {
            options.flags.contains(flag) || text.split("(?").skip(1).any(sets)
        })
    }

    fn classes(&self, style: Style, budget: &Budget) -> Result<Classes, Stop> {
        Classes::new(style, &Vec::from_iter(self.inputs.iter().map(|input| input.0)), budget)
    }

    fn text(&self, terms: &mut Terms, term: Id, letters: &str) -> Result<String, Refusal> {
        let (style, limit) = (Style::new(self.target, self.code_units, letters), self.limit);
        let (anchors, classes) =
            (style.anchors(terms)?, self.classes(style.clone(), terms.budget)?);
        let (atoms, text) = Default::default();
        let mut writer = Writer { terms, anchors, classes, atoms, text, limit };
        // An empty line is easily taken for no answer.
        if term == Id::EMPTY { writer.group(term) } else { writer.term(term) }?;
        let text = style.pattern(&writer.text);
        if text.chars().count() > limit { Err(Refusal::TooLong { limit }) } else { Ok(text) }
    }

    /// `term` with the punctuation of a class as a choice of its own, where names then do for the
    /// rest: no one class of Python is as short as `[^\W\d]|\$`.
    pub fn with_short_classes(&self, terms: &mut Terms, term: Id) -> Result<Id, Stop> {
        let (budget, punctuation) = (terms.budget, Set::of_pairs(" /:@[^``{~"));
        let mut sets = terms.classes(term)?;
        sets.retain(|set| is_intricate(set) && set.overlaps(&punctuation).next().is_some());
        if sets.is_empty() {
            return Ok(term);
        }
        let classes = self.classes(Style::new(self.target, self.code_units, ""), budget)?;
        let mut pairs = FxHashMap::default();
        for set in sets {
            let whole = classes.atom(&set, budget)?.len();
            let parts = [set.minus(&punctuation), set.intersection(&punctuation)];
            let length = |part| classes.atom(part, budget).map(|text| text.len());
            if whole > LONG_CLASS && 2 * (length(&parts[0])? + length(&parts[1])?) < whole {
                let parts = parts.map(|part| terms.class(part));
                pairs.insert(terms.class(set), terms.alt(parts));
            }
        }
        terms.map(term, &mut |_, id| pairs.get(&id).copied().unwrap_or(id))
    }
}

struct Writer<'t, 'a> {
    terms: &'t mut Terms<'a>,
    anchors: Vec<(Id, &'static str)>,
    classes: Classes,
    atoms: FxHashMap<Id, String>,
    text: String,
    limit: usize,
}

impl Writer<'_, '_> {
    fn term(&mut self, id: Id) -> Result<(), Refusal> {
        self.terms.charge()?;
        if self.text.len() / char::MAX.len_utf8() > self.limit {
            return Err(Refusal::TooLong { limit: self.limit });
        }
        match self.terms.kind(id) {
            _ if id == Id::NEVER => self.class(id, &Set::default())?,
            Kind::Class(set) => self.class(id, &set)?,
            Kind::Seq(parts) => {
                for &part in parts.iter() {
                    let is_choice = matches!(self.terms.kind(part), Kind::Alt(_));
                    if is_choice { self.group(part) } else { deep(|| self.term(part)) }?;
                }
            }
            Kind::Alt(choices) => {
                for (i, &choice) in choices.iter().enumerate() {
                    self.text += if i > 0 { "|" } else { "" };
                    deep(|| self.term(choice))?;
                }
            }
            Kind::Repeat(body, count) => {
                if self.terms.as_class(body).is_some() {
                    self.term(body)
                } else {
                    self.group(body)
                }?;
                self.count(count);
            }
            Kind::Anchor(_) | Kind::Look(..) => {
                let known = self.anchors.iter().find(|(anchor, _)| *anchor == id);
                self.text += known.ok_or(Refusal::Unproved)?.1;
            }
        }
        Ok(())
    }

    fn group(&mut self, id: Id) -> Result<(), Refusal> {
        self.text += "(?:";
        deep(|| self.term(id))?;
        self.text += ")";
        Ok(())
    }

    fn class(&mut self, id: Id, set: &Set) -> Result<(), Refusal> {
        if !self.atoms.contains_key(&id) {
            self.atoms.insert(id, self.classes.atom(set, self.terms.budget)?);
        }
        self.text += &self.atoms[&id];
        Ok(())
    }

    fn count(&mut self, count: Count) {
        _ = match (count.min, count.max) {
            (0, None) => write!(self.text, "*"),
            (1, None) => write!(self.text, "+"),
            (0, Some(1)) => write!(self.text, "?"),
            (min, None) => write!(self.text, "{{{min},}}"),
            (min, Some(max)) if min == max => write!(self.text, "{{{min}}}"),
            (min, Some(max)) => write!(self.text, "{{{min},{max}}}"),
        };
        self.text += if count.greedy || count.max == Some(count.min) { "" } else { "?" };
    }
}
