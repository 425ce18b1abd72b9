//! How a language was built, which is what lets its pattern keep the structure of the input.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::deep;

use super::graph::MAX_DEPTH;
use super::term::{Id, Kind, Terms};
use super::windows::without_looks;
use super::{Refusal, units, universe};
use crate::Options;
use crate::syntax::{Node, Side};

#[derive(Clone)]
pub(crate) struct Source(Arc<Inner>);

struct Inner {
    recipe: Recipe,
    code_units: bool,
}

pub(crate) enum Recipe {
    Pattern {
        root: Node,
        text: String,
        options: Options,
    },
    /// So many characters, or code units.
    Length(u32, Option<u32>),
    And([Source; 2]),
    Or([Source; 2]),
    Then([Source; 2]),
    Not(Source),
}

impl Drop for Inner {
    fn drop(&mut self) {
        deep(|| self.recipe = Recipe::Length(0, None));
    }
}

impl Source {
    pub fn new(recipe: Recipe, code_units: bool) -> Self {
        Self(Arc::new(Inner { recipe, code_units }))
    }

    pub(super) fn recipe(&self) -> &Recipe {
        &self.0.recipe
    }

    fn key(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// The patterns that take part, from the left.
    pub(crate) fn patterns(&self) -> Vec<(&str, &Options)> {
        let (mut todo, mut seen, mut patterns) = (vec![self], FxHashSet::default(), Vec::new());
        while let Some(source) = todo.pop() {
            match source.recipe() {
                _ if !seen.insert(source.key()) => {}
                Recipe::Pattern { text, options, .. } => patterns.push((text.as_str(), options)),
                Recipe::Length(..) => {}
                Recipe::And([a, b]) | Recipe::Or([a, b]) | Recipe::Then([a, b]) => {
                    todo.extend([b, a])
                }
                Recipe::Not(inner) => todo.push(inner),
            }
        }
        patterns
    }

    /// A term that matches all of each string. Intersections and complements become look-aheads.
    /// The left operand of an intersection lends its structure, or the right one if `swapped`.
    pub(super) fn term(
        &self,
        terms: &mut Terms,
        swapped: bool,
        limit: usize,
    ) -> Result<Id, Refusal> {
        Lowering { terms, swapped, limit, known: FxHashMap::default() }
            .lower(self, self.0.code_units)
    }
}

struct Lowering<'t, 'a> {
    terms: &'t mut Terms<'a>,
    swapped: bool,
    limit: usize,
    known: FxHashMap<usize, Id>,
}

impl Lowering<'_, '_> {
    fn lower(&mut self, source: &Source, code_units: bool) -> Result<Id, Refusal> {
        if code_units != source.0.code_units {
            let bare = self.bare(source, false)?;
            return Ok(units::encode(self.terms, bare)?);
        } else if let Some(&known) = self.known.get(&source.key()) {
            return Ok(known);
        }
        self.terms.charge()?;
        let term = deep(|| self.by_recipe(source.recipe(), code_units))?;
        if self.terms.facts(term).depth > MAX_DEPTH {
            return Err(Refusal::TooDeep);
        }
        self.known.insert(source.key(), term);
        Ok(term)
    }

    fn by_recipe(&mut self, recipe: &Recipe, code_units: bool) -> Result<Id, Refusal> {
        let universe = universe(code_units);
        let anything = self.terms.anything(&universe);
        let parts = match recipe {
            Recipe::Pattern { root, options, .. } => {
                let frame = if options.search { anything } else { Id::EMPTY };
                [frame, self.terms.read(root, &universe)?, frame].to_vec()
            }
            Recipe::Length(min, max) if max.is_some_and(|max| max < *min) => vec![Id::NEVER],
            Recipe::Length(min, max) => {
                vec![self.terms.read(&Node::any().repeat(*min, *max), &universe)?]
            }
            Recipe::Or([a, b]) => {
                let choices = [self.lower(a, code_units)?, self.lower(b, code_units)?];
                vec![self.terms.alt(choices)]
            }
            Recipe::Then([a, b]) => vec![self.bare(a, code_units)?, self.bare(b, code_units)?],
            Recipe::Not(_) => vec![self.condition(recipe, code_units)?, anything],
            Recipe::And([a, b]) => {
                let is_not = |source: &Source| matches!(source.recipe(), Recipe::Not(_));
                let (a, b) =
                    if !is_not(b) && (is_not(a) || self.swapped) { (b, a) } else { (a, b) };
                let condition = match is_not(b) && b.0.code_units == code_units {
                    true => self.condition(b.recipe(), code_units)?,
                    false => self.whole_text(b, false, code_units)?,
                };
                vec![condition, self.lower(a, code_units)?]
            }
        };
        Ok(self.terms.seq(parts))
    }

    fn condition(&mut self, recipe: &Recipe, code_units: bool) -> Result<Id, Refusal> {
        let Recipe::Not(inner) = recipe else { return Err(Refusal::TooHard) };
        self.whole_text(inner, true, code_units)
    }

    fn whole_text(
        &mut self,
        source: &Source,
        negated: bool,
        code_units: bool,
    ) -> Result<Id, Refusal> {
        let body = self.lower(source, code_units)?;
        let body = self.terms.seq([body, Id::END]);
        Ok(self.terms.look(Side::Ahead, negated, body))
    }

    /// A term without any assertion, which so means the same beside another.
    fn bare(&mut self, source: &Source, code_units: bool) -> Result<Id, Refusal> {
        let own = source.0.code_units;
        let mut term = self.lower(source, own)?;
        while self.terms.facts(term).anchored {
            term = self.terms.map(term, &mut |terms, id| match terms.kind(id) {
                Kind::Anchor(meaning) => meaning,
                _ => id,
            })?;
        }
        term = without_looks(self.terms, term, &universe(own), false, self.limit)?;
        if own {
            term = units::Decoder::new(self.terms, &[], self.limit).decode(term)?;
        }
        Ok(if code_units { units::encode(self.terms, term)? } else { term })
    }
}
