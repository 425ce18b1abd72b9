//! The search over the states at the boundaries of concatenations.
//!
//! For `x·y ∈ R` the search chooses the state of `R` at the boundary, and each variable collects
//! the intersection of the paths it must take. A branch ends when a variable's language is empty,
//! or has no word of the variable's length.
//!
//! Invariant: every solution follows some branch. So if all branches end, either there is no
//! solution, or some variable has a length of one of the languages at which a branch ended.

mod literal;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, deep};
use sigmastar_regex::{Class, Re, Targets};

use super::{Constraint, Languages, Source, natural};
use crate::expr::Exprs;
use crate::tuning::{ATTEMPT_STEPS, LOOK_AHEAD};
use crate::words::conflict::Escape;
use crate::words::system::{System, Token, constant, language, vars};

/// A constraint, and a token of it.
type Position = (usize, usize);
/// A position, a state, and the narrowed languages that are still to be read.
type Place = (Position, Re, Vec<(usize, Re)>);

/// The search over the boundary states of one group.
pub struct Branching<'b, 'a> {
    exprs: &'b mut Exprs<'a>,
    system: &'b System,
    languages: &'b mut Languages,
    constraints: &'b [Constraint],
    /// For each variable, the last constraint and token at which it is read.
    last_uses: FxHashMap<usize, Position>,
    /// The variables that this branch has narrowed before their last use.
    narrowed: Vec<usize>,
    failed: FxHashSet<Place>,
    /// The last constraint that any branch has reached.
    pub deepest: usize,
    other_lengths: FxHashMap<Linear, Vec<Re>>,
    other_codes: FxHashMap<Linear, Class>,
    /// The outputs whose length was taken as given.
    other_outputs: FxHashSet<Linear>,
}

impl<'b, 'a> Branching<'b, 'a> {
    pub fn new(
        exprs: &'b mut Exprs<'a>,
        system: &'b System,
        languages: &'b mut Languages,
        constraints: &'b [Constraint],
    ) -> Self {
        let mut last_uses = FxHashMap::default();
        for (index, constraint) in constraints.iter().enumerate() {
            last_uses.extend(constraint.vars().map(|var| (var, (index, 0))));
            let own = constraint.tokens.iter().enumerate();
            last_uses.extend(own.filter_map(|(at, token)| Some((token.var()?, (index, at)))));
        }
        Branching {
            exprs,
            system,
            languages,
            constraints,
            last_uses,
            narrowed: Vec::new(),
            failed: FxHashSet::default(),
            deepest: 0,
            other_lengths: FxHashMap::default(),
            other_codes: FxHashMap::default(),
            other_outputs: FxHashSet::default(),
        }
    }

    pub fn escapes(self) -> Vec<Escape> {
        let lengths =
            self.other_lengths.into_iter().map(|(len, languages)| Escape::Length(len, languages));
        let codes = self.other_codes.into_iter().map(|(code, class)| Escape::Code(code, class));
        let outputs = self.other_outputs.into_iter().map(|excess| {
            let same = self.exprs.is_zero(excess);
            Escape::Holds(self.exprs.not(same))
        });
        lengths.chain(codes).chain(outputs).collect()
    }

    /// Whether `re` has a word for `var`. If only other lengths or codes have one, notes them.
    pub fn admits(&mut self, var: usize, re: Re) -> Result<bool, Stop> {
        let (variable, regexes, budget) =
            (&self.system.variables[var], &mut *self.exprs.regexes, self.exprs.budget);
        if re == Re::ALL || re == Re::EMPTY {
            return Ok(re == Re::ALL);
        }
        if let Some((code, value, _)) = self.languages.codes.get(&var) {
            let class = regexes.single_chars(re, budget)?;
            if !regexes.classes.contains(class, *value) {
                let others = self.other_codes.entry(code.clone()).or_insert(Class::EMPTY);
                *others = regexes.classes.or(*others, class);
            }
            return Ok(regexes.classes.contains(class, *value));
        }
        if !variable.pinned {
            return Ok(!regexes.is_empty(re, budget)?);
        }
        // An empty language is the better news, if it comes cheaply.
        if budget.turn(ATTEMPT_STEPS, || regexes.is_empty(re, budget))? == Some(true) {
            return Ok(false);
        }
        let fits = regexes.word_of_length(re, &natural(&variable.size), budget)?.is_some();
        if !fits && variable.len.as_constant().is_none() {
            self.other_lengths.entry(variable.len.clone()).or_default().push(re);
        }
        Ok(fits)
    }

    /// Satisfies the constraints from `index` on.
    pub fn start(&mut self, index: usize) -> Result<bool, Stop> {
        let Some(constraint) = self.constraints.get(index) else { return Ok(true) };
        self.deepest = self.deepest.max(index);
        let state = match &constraint.source {
            Source::Fixed(re) => *re,
            Source::Image(tokens) => language(self.exprs, tokens, &self.languages.chosen),
            Source::Preimage(rule, output) => {
                let mut re = language(self.exprs, output, &self.languages.chosen);
                let size: Int = output.iter().map(|&token| self.system.size(token)).sum();
                if vars(output).all(|var| self.system.variables[var].pinned)
                    && let Some(count) = size.to_u64().filter(|&count| count < 1 << 60)
                    && vars(output).next().is_some()
                {
                    self.other_outputs.insert(self.system.len(output).plus(-size));
                    let sized = self.exprs.regexes.repeat(Re::ANY, count, count);
                    re = self.exprs.regexes.inter(&[re, sized]);
                }
                self.exprs.regexes.preimage(rule, re, self.exprs.budget)?
            }
        };
        match self.long_literal(index, state) {
            Some(word) => self.match_literal(index, state, &word),
            None => self.read(index, 0, state),
        }
    }

    /// Satisfies the constraints, from the token `at` of the constraint `index` in `state` on.
    fn read(&mut self, index: usize, mut at: usize, mut state: Re) -> Result<bool, Stop> {
        let (constraints, budget) = (self.constraints, self.exprs.budget);
        let tokens = &constraints[index].tokens;
        while let Some(Token::Chars(chars)) = tokens.get(at) {
            let word = chars.to_vec(self.exprs);
            state = self.exprs.regexes.derive_word(state, &word, budget)?;
            at += 1;
        }
        let var = match tokens.get(at) {
            _ if state == Re::EMPTY => return Ok(false),
            Some(&Token::Var(var)) if state != Re::ALL => var,
            _ => return Ok(self.exprs.regexes.nullable(state) && deep(|| self.start(index + 1))?),
        };
        self.unless_failed((index, at), state, |search| search.branch(index, at, var, state))
    }

    /// Goes on from `state` at `position`, unless that has failed under the same languages before.
    fn unless_failed(
        &mut self,
        position: Position,
        state: Re,
        go_on: impl FnOnce(&mut Self) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let ahead = self.narrowed.iter().filter(|var| self.last_uses[var] >= position);
        let mut ahead: Vec<_> = ahead.map(|&var| (var, self.languages.chosen[var])).collect();
        ahead.sort_unstable();
        ahead.dedup();
        self.exprs.budget.spend(8 + self.narrowed.len())?;
        let place = (position, state, ahead);
        if self.failed.contains(&place) {
            return Ok(false);
        }
        let solved = deep(|| go_on(self))?;
        if !solved {
            self.failed.insert(place);
        }
        Ok(solved)
    }

    /// Tries each state that `var` can lead to.
    fn branch(&mut self, index: usize, at: usize, var: usize, state: Re) -> Result<bool, Stop> {
        let (rest, budget) = (&self.constraints[index].tokens[at + 1..], self.exprs.budget);
        if let Some(suffix) = constant(self.exprs, rest) {
            let path = self.exprs.regexes.quotient(state, &suffix, budget)?;
            return self.with_path((index, at), var, path, |search| search.start(index + 1));
        }
        let mut ahead =
            language(self.exprs, &rest[..rest.len().min(LOOK_AHEAD)], &self.languages.chosen);
        if rest.len() > LOOK_AHEAD {
            ahead = self.exprs.regexes.concat(ahead, Re::ALL);
        }
        let mut targets = Targets::new(state, self.languages.chosen[var]);
        while let Some(target) = targets.next(self.exprs.regexes, budget)? {
            // A state from which the rest cannot reach acceptance must not add to the escapes.
            let regexes = &mut *self.exprs.regexes;
            let finishing = regexes.inter(&[target, ahead]);
            if budget.turn(ATTEMPT_STEPS, || regexes.is_empty(finishing, budget))? == Some(true) {
                continue;
            }
            let path = regexes.reach(state, target);
            if self
                .with_path((index, at), var, path, |search| search.read(index, at + 1, target))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes on with `var` confined to `path`, and undoes that if it fails.
    fn with_path(
        &mut self,
        position: Position,
        var: usize,
        path: Re,
        go_on: impl FnOnce(&mut Self) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let new = self.exprs.regexes.inter(&[self.languages.chosen[var], path]);
        Ok(self.admits(var, new)? && self.with_language(position, var, new, go_on)?)
    }

    /// Goes on with `new`, a part of the language of `var`, in its place.
    fn with_language(
        &mut self,
        position: Position,
        var: usize,
        new: Re,
        go_on: impl FnOnce(&mut Self) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let old = std::mem::replace(&mut self.languages.chosen[var], new);
        let depth = self.narrowed.len();
        self.narrowed.extend((new != old && self.last_uses[&var] > position).then_some(var));
        let solved = go_on(self)?;
        self.narrowed.truncate(depth);
        if !solved {
            self.languages.chosen[var] = old;
        }
        Ok(solved)
    }
}
