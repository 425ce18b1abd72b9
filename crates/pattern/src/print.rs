//! A language as a pattern without look-around.
//!
//! The tree of the input is kept, and rewritten only where it must be:
//!
//! | step | module | why the language stays |
//! |---|---|---|
//! | intersections and complements become look-aheads | `source` | by definition |
//! | assertions that their neighbours decide go | `settle` | an inclusion of sets |
//! | the others go, each with the stretch that it sees | `windows` | `proof`, for each stretch |
//! | code units become characters, or the reverse | `units` | `proof`, for each piece |
//! | counts and nesting get what the engine takes | `limits` | a sum of counts; `proof` |
//! | the text is written | `write`, `classes` | it is parsed back into the same tree |
//!
//! Where that fails or grows long, the minimal automaton (`automaton`) may give a better term.
//!
//! Invariant: a pattern is returned only if it is proved to have the language. The engine compares
//! the two languages whole too: always after `automaton`, and otherwise if that is quick.

mod automaton;
mod classes;
mod debts;
mod frame;
mod graph;
mod limits;
mod proof;
mod refusal;
mod settle;
pub(crate) mod source;
mod style;
mod term;
mod tidy;
mod units;
mod windows;
mod write;

use sigmastar_base::{Budget, Stop};

use crate::readable::is_visible;
use crate::set::Set;
use crate::syntax::Side;
use crate::{Dialect, Error, Language, Options, utf16};
pub use classes::NOTHING;
pub use refusal::Refusal;
use source::Recipe;
use style::Style;
use term::{Id, Terms};
pub(crate) use units::joined;
use write::Writing;

/// The characters that a pattern may have by default, unless the input is long itself.
pub const MAX_SIZE: usize = 20_000;
/// How many times as long as such an input it may be.
const MAX_GROWTH: usize = 4;
/// The steps of each way to a pattern, for each character that the pattern may have.
const STEPS_PER_CHARACTER: u64 = 1_000;
/// The steps of what can be done without: a second way, or a second proof.
const SPARE_STEPS: u64 = 300_000;

/// What a pattern is printed for.
#[derive(Clone, Copy, Debug)]
pub struct Target {
    /// Whose syntax and meaning it has.
    pub dialect: Dialect,
    /// Whether it is searched for in a string, and need not match all of it.
    pub search: bool,
    /// The `n` of Python 3.n.
    pub python_minor: u8,
    /// Whether JavaScript will get the `u` flag. If not, a pattern needs that flag just if it has
    /// `\p{`, `\P{` or `\u{`.
    pub unicode: bool,
    /// The most characters. By default [`MAX_SIZE`], or four times those of the input if more.
    pub max_size: Option<usize>,
}

impl From<Dialect> for Target {
    fn from(dialect: Dialect) -> Self {
        Self::from(&Options::from(dialect))
    }
}

impl From<&Options> for Target {
    fn from(options: &Options) -> Self {
        let Options { dialect, search, python_minor, .. } = *options;
        let unicode = dialect == Dialect::Js && options.flags.contains(['u', 'v']);
        Self { dialect, search, python_minor, unicode, max_size: None }
    }
}

/// A pattern.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Printed {
    /// One line, without control characters.
    pub text: String,
    /// The flags that it needs: none, or `u` in JavaScript, which has no inline form for that.
    pub flags: &'static str,
}

/// A pattern without look-around that matches the strings of `language`.
pub fn pattern(language: &Language, target: &Target, budget: &Budget) -> Result<Printed, Refusal> {
    let alone = input_alone(language, budget)?;
    let language = alone.as_ref().unwrap_or(language);
    let inputs = language.source.patterns();
    let typed: usize = inputs.iter().map(|(text, _)| text.chars().count()).sum();
    let limit = target.max_size.unwrap_or(MAX_SIZE.max(typed.saturating_mul(MAX_GROWTH)));
    let mut terms = Terms::new(budget);
    let anchors = Style::new(target, false, "").anchors(&mut terms)?;
    let inside_pairs = anchors.iter().filter(|(_, text)| text.contains('B')).map(|a| a.0).collect();
    Printer { language, target, inputs, terms, inside_pairs, limit }.print()
}

/// One of several inputs that has the whole language, as when a filter takes nothing away.
fn input_alone(language: &Language, budget: &Budget) -> Result<Option<Language>, Stop> {
    if matches!(language.source.recipe(), Recipe::Pattern { .. }) {
        return Ok(None);
    }
    let search = || {
        for (text, options) in language.source.patterns() {
            match Language::new(text, options, budget) {
                Ok(input) if input.xor(language).is_empty(budget)? => return Ok(Some(input)),
                Err(Error::Stop(stop)) => return Err(stop),
                _ => {}
            }
        }
        Ok(None)
    };
    Ok(budget.turn(SPARE_STEPS, search)?.flatten())
}

fn universe(code_units: bool) -> Set {
    if code_units { utf16::units() } else { Set::scalars() }
}

/// Runs `work` for at most `steps`.
fn within<T>(
    budget: &Budget,
    steps: u64,
    work: impl FnOnce() -> Result<T, Refusal>,
) -> Result<T, Refusal> {
    let outcome = budget.turn(steps, || match work() {
        Err(Refusal::Stop(stop)) => Err(stop),
        other => Ok(other),
    });
    outcome?.unwrap_or(Err(Refusal::TooHard))
}

/// A term that matches whole strings, and has no look-around.
#[derive(Clone, Copy)]
struct Draft {
    term: Id,
    code_units: bool,
    /// Whether each step to it was proved.
    proved: bool,
}

struct Printer<'a> {
    language: &'a Language,
    target: &'a Target,
    inputs: Vec<(&'a str, &'a Options)>,
    terms: Terms<'a>,
    /// The anchors that may hold between the halves of a character.
    inside_pairs: Vec<Id>,
    limit: usize,
}

#[derive(Clone, Copy)]
enum Way {
    Structure { swapped: bool },
    Automaton,
}

impl Printer<'_> {
    /// The shortest pattern of the ways that are worth trying, or else the refusal of the first.
    fn print(&mut self) -> Result<Printed, Refusal> {
        let budget = self.terms.budget;
        let all_steps = STEPS_PER_CHARACTER.saturating_mul(self.limit.max(MAX_SIZE) as u64);
        let mut best = within(budget, all_steps, || self.by(Way::Structure { swapped: false }));
        let is_meet = matches!(self.language.source.recipe(), Recipe::And(_));
        let others = [is_meet.then_some(Way::Structure { swapped: true }), Some(Way::Automaton)];
        for way in others.into_iter().flatten() {
            let (steps, to_beat) = match &best {
                Err(Refusal::Stop(_) | Refusal::Unproved) => break,
                Err(_) => (all_steps / 4, usize::MAX),
                Ok((_, false)) => break,
                // The input's own structure is worth some length.
                Ok((printed, true)) => (SPARE_STEPS, printed.text.len() * 3 / 4),
            };
            match within(budget, steps, || self.by(way)) {
                Ok(other) if other.0.text.len() < to_beat => best = Ok(other),
                Err(refusal @ (Refusal::Stop(_) | Refusal::Unproved)) => return Err(refusal),
                _ => {}
            }
        }
        best.map(|(printed, _)| printed)
    }

    /// The pattern, and whether it may be longer than it need be.
    fn by(&mut self, way: Way) -> Result<(Printed, bool), Refusal> {
        let (language, limit) = (self.language, self.limit);
        let code_units = language.code_units;
        let (draft, size_before) = match way {
            Way::Structure { swapped } => {
                let whole = language.source.term(&mut self.terms, swapped, limit)?;
                let term = windows::without_looks(
                    &mut self.terms,
                    whole,
                    &universe(code_units),
                    true,
                    limit,
                )?;
                (Draft { term, code_units, proved: true }, self.terms.size(whole))
            }
            Way::Automaton => {
                let term = automaton::term(&mut self.terms, &language.expr, code_units, limit)?;
                (Draft { term: self.anchored_as_input(term)?, code_units: false, proved: false }, 0)
            }
        };
        let draft = self.recode(draft)?;
        let combined = !matches!(language.source.recipe(), Recipe::Pattern { .. });
        let grown = self.terms.size(draft.term) > size_before.saturating_mul(3) / 2;
        Ok((self.finish(draft)?, combined || grown))
    }

    /// `term` between `^` and `$`, if the first input has them. A whole match has no need of them, but
    /// whoever wrote them will go on to search.
    fn anchored_as_input(&mut self, term: Id) -> Result<Id, Stop> {
        let Some(&(text, _)) = self.inputs.first().filter(|_| !self.target.search) else {
            return Ok(term);
        };
        let starts = text.starts_with('^') || text.starts_with(r"\A");
        let ends =
            ["$", r"\z", r"\Z"].iter().any(|end| text.ends_with(end)) && !text.ends_with(r"\$");
        let [start, end] = [(starts, Side::Behind), (ends, Side::Ahead)]
            .map(|(has, side)| if has { Id::edge(side) } else { Id::EMPTY });
        Ok(self.terms.seq([start, term, end]))
    }

    /// `draft` over what the target reads. JavaScript without `u` reads code units, but a class
    /// that tells astral characters apart is readable only with that flag.
    fn recode(&mut self, draft: Draft) -> Result<Draft, Refusal> {
        let (terms, limit) = (&mut self.terms, self.limit);
        let wants_units = self.target.dialect == Dialect::Js && !self.target.unicode;
        if draft.code_units == wants_units {
            return Ok(draft);
        } else if draft.code_units {
            return match units::Decoder::new(terms, &self.inside_pairs, limit).decode(draft.term) {
                Ok(term) => Ok(Draft { term, code_units: false, ..draft }),
                Err(Refusal::TooLong { .. } | Refusal::TooDeep) => Err(Refusal::Halves { limit }),
                Err(other) => Err(other),
            };
        }
        let needs_flag = terms.classes(draft.term)?.iter().any(units::splits_astral);
        if needs_flag && !self.language.code_units {
            return Ok(draft);
        }
        let term = units::encode_plainly(terms, draft.term, &self.inside_pairs, limit)?;
        Ok(Draft { term, code_units: true, ..draft })
    }

    fn finish(&mut self, draft: Draft) -> Result<Printed, Refusal> {
        let style = Style::new(self.target, draft.code_units, "");
        let text = match self.input_as_it_is(&style, draft)? {
            Some(text) => text,
            None => self.written(&style, draft)?,
        };
        let steps = if draft.proved { SPARE_STEPS } else { u64::MAX };
        let budget = self.terms.budget;
        let agrees = budget.turn(steps, || match Language::new(&text, &style.options, budget) {
            Ok(printed) => printed.xor(self.language).is_empty(budget),
            Err(Error::Stop(stop)) => Err(stop),
            Err(_) => Ok(false),
        })?;
        if agrees == Some(false) || style.hides_flag(&text) {
            return Err(Refusal::Unproved);
        }
        Ok(Printed { text, flags: if style.options.flags.is_empty() { "" } else { "u" } })
    }

    /// The text of `draft`, once it has been parsed back.
    fn written(&mut self, style: &Style, draft: Draft) -> Result<String, Refusal> {
        let (terms, target, limit) = (&mut self.terms, self.target, self.limit);
        if terms.size(draft.term) / 2 > limit {
            return Err(Refusal::TooLong { limit });
        }
        let mut term = terms.without_idle_choices(draft.term)?;
        if target.search {
            term = frame::searched(terms, term, &style.universe);
        }
        let writing = Writing { target, code_units: draft.code_units, inputs: &self.inputs, limit };
        term = writing.with_short_classes(terms, term)?;
        term = limits::shallow(terms, term, &style.universe)?;
        term = limits::with_small_counts(terms, term, target.dialect, limit)?;
        let text = writing.shortest(terms, term)?;
        let rejected = |cause| Refusal::Rejected { dialect: target.dialect, cause };
        let root = style.parse(&text).map_err(|error| rejected(error.message))?;
        let read = terms.read(&root.ok_or(Refusal::Unproved)?, &style.universe)?;
        if read == term { Ok(text) } else { Err(Refusal::Unproved) }
    }

    /// The only input, with its groups and all, if the target reads it as `draft`.
    fn input_as_it_is(&mut self, style: &Style, draft: Draft) -> Result<Option<String>, Stop> {
        const IRREGULAR: &str =
            r"(?= (?! (?<= (?<! (?> (?( (?P= (* *+ ++ ?+ }+ \g \k \1 \2 \3 \4 \5 \6 \7 \8 \9";
        let Recipe::Pattern { text, options, .. } = self.language.source.recipe() else {
            return Ok(None);
        };
        let letters: String = options.flags.chars().filter(|&flag| "ims".contains(flag)).collect();
        let text = Style::new(self.target, draft.code_units, &letters).pattern(text);
        let fits = (1..=self.limit).contains(&text.chars().count()) && text.chars().all(is_visible);
        if !fits
            || style.is_too_new(&text)
            || style.hides_flag(&text)
            || IRREGULAR.split(' ').any(|sign| text.contains(sign))
        {
            return Ok(None);
        }
        let Ok(Some(root)) = style.parse(&text) else { return Ok(None) };
        let frame =
            if self.target.search { self.terms.anything(&style.universe) } else { Id::EMPTY };
        let read = self.terms.read(&root, &style.universe)?;
        let whole = self.terms.seq([frame, read, frame]);
        Ok((settle::settle(&mut self.terms, whole, true)? == draft.term).then_some(text))
    }
}

/// Each of `sets` as a label: a class as the dialect of the first input writes it.
pub(crate) fn labels<'s>(
    language: &Language,
    sets: impl Iterator<Item = &'s Set>,
    budget: &Budget,
) -> Result<Vec<String>, Stop> {
    let inputs = language.source.patterns();
    let target = inputs.first().map_or(Dialect::default().into(), |input| Target::from(input.1));
    let (style, texts) =
        (Style::new(&target, false, ""), Vec::from_iter(inputs.iter().map(|input| input.0)));
    let (classes, mut known) =
        (classes::Classes::new(style.clone(), &texts, budget)?, rustc_hash::FxHashMap::default());
    sets.map(|set| {
        if !known.contains_key(set) {
            let label = match set.single() {
                Some(0x20) => "[ ]".to_owned(),
                _ if *set == style.universe => "any".to_owned(),
                _ => classes.atom(set, budget)?,
            };
            known.insert(set, label);
        }
        Ok(known[set].clone())
    })
    .collect()
}
