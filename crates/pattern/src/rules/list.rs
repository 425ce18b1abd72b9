//! The text of a list: one pattern a line, or one JSON object a line.
//!
//! Invariant: each line that is not blank gives one entry, so a faulty line keeps its place.

use serde_json::{Map, Value};

use super::Rule;
use crate::Options;

/// What a line of a list holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// A pattern, as it stands.
    Plain,
    /// An object with `pattern`, and perhaps `flags`, `dialect` and `search`.
    Json,
}

/// How a list is written.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// By default JSON if a line is an object with `pattern`, or all lines start like objects.
    pub format: Option<Format>,
    /// The member of a JSON line that names its list, if the text holds several.
    pub list_member: Option<String>,
    /// Whether the patterns match at the start of a string.
    pub prefix: bool,
}

/// A rule, and where it stands.
#[derive(Clone)]
pub struct Entry {
    /// Its line, from 1.
    pub line: usize,
    /// The list that it names in [`Layout::list_member`].
    pub list: Option<String>,
    /// The rule, which is [`Rule::Unread`] if the line is faulty.
    pub rule: Rule,
}

type Object = Map<String, Value>;

/// The rules of `text`. A JSON line adds its flags to those of `options`, and overrides the rest.
pub fn parse_list(text: &str, layout: &Layout, options: &Options) -> Vec<Entry> {
    let text = text.strip_prefix('\u{FEFF}').unwrap_or(text);
    // A lone CR ends a line only in a file that has no other line ends.
    let lines = text.split(if text.contains('\n') { '\n' } else { '\r' });
    let lines = lines.map(|line| line.strip_suffix('\r').unwrap_or(line));
    let lines: Vec<_> = (1..).zip(lines).filter(|(_, line)| !line.is_empty()).collect();
    let rule = |text: String, options: Options| match layout.prefix {
        true => Rule::Prefix { text, options },
        false => Rule::Pattern { text, options },
    };
    if layout.format.unwrap_or_else(|| detect(&lines)) == Format::Plain {
        let entry = |(line, text): (usize, &str)| Entry {
            line,
            list: None,
            rule: rule(text.to_owned(), options.clone()),
        };
        return lines.into_iter().map(entry).collect();
    }
    let entry = |(line, text): (usize, &str)| {
        let object = object(text);
        let name = layout.list_member.as_ref().zip(object.as_ref().ok());
        let list = name.and_then(|(name, object)| object.get(name));
        let list = list.map(|name| name.as_str().map_or_else(|| name.to_string(), str::to_owned));
        let read = object.and_then(|object| members(&object, options));
        let rule = read.map_or_else(Rule::Unread, |(text, options)| rule(text, options));
        Entry { line, list, rule }
    };
    lines.into_iter().filter(|(_, text)| !text.trim().is_empty()).map(entry).collect()
}

/// Whether all of `text` is one JSON array of rules, whose brackets would be read as a class.
pub fn is_json_array(text: &str) -> bool {
    let items: Vec<Value> = serde_json::from_str(text).unwrap_or_default();
    items.iter().any(Value::is_object) || items.len() > 1 && items.iter().all(Value::is_string)
}

fn detect(lines: &[(usize, &str)]) -> Format {
    let mut lines = lines.iter().map(|(_, line)| line.trim()).filter(|line| !line.is_empty());
    let opens = |line: &str| line.strip_prefix('{').is_some_and(|l| l.trim().starts_with('"'));
    let is_rule = |line| opens(line) && object(line).is_ok_and(|o| o.contains_key("pattern"));
    let has_lines = lines.clone().next().is_some();
    match lines.clone().any(is_rule) || has_lines && lines.all(opens) {
        true => Format::Json,
        false => Format::Plain,
    }
}

fn object(line: &str) -> Result<Object, String> {
    match serde_json::from_str(line) {
        Ok(Value::Object(object)) => Ok(object),
        Ok(_) => Err("the line is not a JSON object".to_owned()),
        Err(error) => {
            Err(format!("the line is not JSON: {error}").replace(" line 1 column ", " column "))
        }
    }
}

fn members(object: &Object, defaults: &Options) -> Result<(String, Options), String> {
    let member = |name: &str| object.get(name).filter(|value| !value.is_null());
    let string = |name: &str| {
        let text = member(name).map(|value| value.as_str());
        text.map(|text| text.ok_or_else(|| format!("\"{name}\" is not a string"))).transpose()
    };
    let text = string("pattern")?.ok_or("the object has no member \"pattern\"")?;
    let mut options = defaults.clone();
    let own = string("flags")?.unwrap_or_default().chars();
    options.flags.extend(own.filter(|&flag| !defaults.flags.contains(flag)));
    if let Some(name) = string("dialect")? {
        options.dialect = name.parse()?;
    }
    if let Some(search) = member("search") {
        options.search = search.as_bool().ok_or("\"search\" is neither true nor false")?;
    }
    Ok((text.to_owned(), options))
}
