//! The text of a term that has no look-around.

use std::fmt::Write;

use rustc_hash::FxHashMap;
use sigmastar_base::deep;

use super::Refusal;
use super::classes::Classes;
use super::style::Style;
use super::term::{Count, Id, Kind, Terms};
use crate::Dialect;
use crate::set::Set;

/// The pattern for `term`, unless it passes `limit` characters.
pub(super) fn write(
    terms: &mut Terms,
    term: Id,
    style: &Style,
    inputs: &[&str],
    limit: usize,
) -> Result<String, Refusal> {
    let (anchors, classes) = (style.anchors(terms)?, Classes::new(style, inputs, terms.budget)?);
    let mut writer =
        Writer { terms, anchors, classes, atoms: FxHashMap::default(), text: String::new(), limit };
    // An empty line is easily taken for no answer.
    if term == Id::EMPTY { writer.group(term) } else { writer.term(term) }?;
    let text = style.pattern(&writer.text);
    if text.chars().count() > limit { Err(Refusal::TooLong { limit }) } else { Ok(text) }
}

/// `term` with each count that is over the dialect's greatest made of several.
pub(super) fn with_small_counts(
    terms: &mut Terms,
    term: Id,
    dialect: Dialect,
    limit: usize,
) -> Result<Id, Refusal> {
    let most = match dialect {
        Dialect::Go => 1000,
        Dialect::Pcre => 65535,
        _ => return Ok(term),
    };
    let mut too_long = false;
    let term = terms.map(term, &mut |terms, id| {
        let Kind::Repeat(body, mut count) = terms.kind(id) else { return id };
        let mut parts = Vec::new();
        while count.max.unwrap_or(count.min) > most && !too_long {
            let min = count.min.min(most);
            parts.push(terms.repeat(body, Count { min, max: Some(most), greedy: true }));
            count = Count { min: count.min - min, max: count.max.map(|max| max - most), ..count };
            too_long = parts.len() > limit;
        }
        parts.push(terms.repeat(body, count));
        terms.seq(parts)
    })?;
    if too_long { Err(Refusal::TooLong { limit }) } else { Ok(term) }
}

struct Writer<'t, 'a, 's> {
    terms: &'t mut Terms<'a>,
    anchors: Vec<(Id, &'static str)>,
    classes: Classes<'s>,
    atoms: FxHashMap<Id, String>,
    text: String,
    limit: usize,
}

impl Writer<'_, '_, '_> {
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
