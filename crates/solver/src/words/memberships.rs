//! Memberships of concatenations: the procedure for the paper's A_slc and A_elc.
//!
//! For `x·y ∈ R` the search chooses the state of `R` at the boundary, and each variable collects
//! the intersection of the paths it must take. A branch ends when a variable's language is empty,
//! or has no word of the variable's length.
//!
//! Invariant: every solution follows some branch. So if all branches end, either there is no
//! solution, or some variable has a length of one of the languages at which a branch ended.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{IBig, Stop, UBig, deep};
use sigmastar_regex::{Class, Re, Replacement, Targets};

use super::conflict::{Escape, Failure, Reason};
use super::system::{System, Token, constant, language, vars};
use crate::expr::Exprs;

/// Where the language of a constraint comes from.
pub enum Source {
    Fixed(Re),
    /// What these tokens can spell, given the languages chosen so far.
    Image(Vec<Token>),
    /// What the rule turns into something that these tokens can spell.
    Preimage(Replacement, Vec<Token>),
}

pub struct Constraint {
    pub tokens: Vec<Token>,
    pub source: Source,
    pub reason: Reason,
}

impl Constraint {
    fn vars(&self) -> impl Iterator<Item = usize> + '_ {
        let read = match &self.source {
            Source::Fixed(_) => &[][..],
            Source::Image(tokens) | Source::Preimage(_, tokens) => tokens,
        };
        vars(&self.tokens).chain(vars(read))
    }
}

/// The size of a variable as a natural number.
pub fn natural(size: &Int) -> UBig {
    IBig::from(size).try_into().unwrap_or_default()
}

/// A language for each variable.
pub struct Languages {
    /// After `solve`, any choice of fitting words from these satisfies the fixed constraints.
    pub chosen: Vec<Re>,
    /// What the memberships of each variable alone allow, and why.
    pub own: Vec<(Re, Reason)>,
    /// The variables that are one character with a code: the code, its value, and why.
    pub codes: FxHashMap<usize, (Linear, u32, Reason)>,
    /// The characters that the membership of a concatenation leaves a variable in it, and why.
    pub alphabets: FxHashMap<usize, (Re, Reason)>,
}

impl Languages {
    pub fn new(variables: usize) -> Self {
        Languages {
            chosen: Vec::new(),
            own: vec![(Re::ALL, Reason::NONE); variables],
            codes: FxHashMap::default(),
            alphabets: FxHashMap::default(),
        }
    }

    /// Gives `var` a code, unless it has one. Returns the one it then has, with its reason.
    pub fn code(
        &mut self,
        var: usize,
        code: Linear,
        value: &Int,
        reason: Reason,
    ) -> (Linear, Reason) {
        let entry =
            self.codes.entry(var).or_insert((code, value.to_u64().unwrap_or(0) as u32, reason));
        (entry.0.clone(), entry.2)
    }

    pub fn solve(
        &mut self,
        exprs: &mut Exprs,
        system: &mut System,
        constraints: Vec<Constraint>,
    ) -> Result<(), Failure> {
        let shared = self.take_singles(exprs, system, constraints)?;
        for (&var, code) in &self.codes {
            self.own[var].1 = system.reasons.both(self.own[var].1, code.2);
        }
        self.chosen = self.own.iter().map(|own| own.0).collect();
        let mut conflicts = Vec::new();
        for var in 0..self.chosen.len() {
            let mut search = Branching::new(exprs, system, self, &[]);
            if !search.admits(var, search.languages.chosen[var])? {
                let escapes = search.escapes();
                conflicts.push(system.reasons.conflict(self.own[var].1, escapes));
            }
        }
        if conflicts.is_empty() {
            for group in groups(shared, self.chosen.len()) {
                let mut search = Branching::new(exprs, system, self, &group);
                if !search.start(0)? {
                    let (deepest, escapes) = (search.deepest, search.escapes());
                    let reached = group[..=deepest].iter();
                    let reasons =
                        reached.flat_map(|c| c.vars().map(|var| self.own[var].1).chain([c.reason]));
                    let reason =
                        reasons.fold(Reason::NONE, |all, next| system.reasons.both(all, next));
                    conflicts.push(system.reasons.conflict(reason, escapes));
                }
            }
        }
        if conflicts.is_empty() { Ok(()) } else { Err(Failure::Conflicts(conflicts)) }
    }

    /// Records the fixed constraints that need no choice of states. Returns the others, expanded.
    pub fn take_singles(
        &mut self,
        exprs: &mut Exprs,
        system: &mut System,
        constraints: Vec<Constraint>,
    ) -> Result<Vec<Constraint>, Failure> {
        constraints
            .into_iter()
            .filter_map(|next| self.take_if_single(exprs, system, next).transpose())
            .collect()
    }

    fn take_if_single(
        &mut self,
        exprs: &mut Exprs,
        system: &mut System,
        mut constraint: Constraint,
    ) -> Result<Option<Constraint>, Failure> {
        constraint.tokens = system.expand(exprs, &constraint.tokens, &mut constraint.reason)?;
        let Source::Fixed(mut re) = constraint.source else { return Ok(Some(constraint)) };
        let (tokens, reason, budget) = (&constraint.tokens[..], constraint.reason, exprs.budget);
        // A concatenation is over an alphabet exactly if each of its parts is.
        let alphabet = exprs.regexes.alphabet(re);
        let letters = exprs.regexes.class(alphabet);
        let each_part = re == exprs.regexes.star(letters);
        if !each_part && vars(tokens).nth(1).is_some() {
            if letters != Re::ANY {
                self.alphabets.extend(vars(tokens).map(|var| (var, (letters, reason))));
            }
            return Ok(Some(constraint));
        }
        let split = tokens.iter().position(|token| token.var().is_some());
        let letters = |tokens: &[Token]| {
            let runs: Vec<Token> =
                tokens.iter().copied().filter(|token| token.var().is_none()).collect();
            constant(exprs, &runs).unwrap_or_default()
        };
        let (before, after) = tokens.split_at(split.filter(|_| !each_part).unwrap_or(tokens.len()));
        let (before, after) = (letters(before), letters(after));
        re = exprs.regexes.derive_word(re, &before, budget)?;
        re = exprs.regexes.quotient(re, &after, budget)?;
        if re == Re::EMPTY || (split.is_none() && !exprs.regexes.nullable(re)) {
            return Err(system.reasons.fail(reason, Vec::new()));
        }
        for var in vars(tokens) {
            let (old, why) = self.own[var];
            let new = exprs.regexes.inter(&[old, re]);
            if new != old {
                self.own[var] = (new, system.reasons.both(why, reason));
            }
        }
        Ok(None)
    }
}

/// The constraints in groups that share no variable. Within one, fixed constraints come first.
fn groups(mut constraints: Vec<Constraint>, variables: usize) -> Vec<Vec<Constraint>> {
    constraints.sort_by_key(|constraint| match constraint.source {
        Source::Fixed(_) => (0, constraint.vars().count()),
        Source::Image(_) => (1, 0),
        Source::Preimage(..) => (2, 0),
    });
    let mut partition = crate::partition::Partition::new(variables + constraints.len());
    for (index, constraint) in constraints.iter().enumerate() {
        constraint.vars().for_each(|var| partition.join(var, variables + index));
    }
    partition.group(constraints.into_iter().zip(variables..))
}

/// The search over the boundary states of one group.
struct Branching<'b, 'a> {
    exprs: &'b mut Exprs<'a>,
    system: &'b System,
    languages: &'b mut Languages,
    constraints: &'b [Constraint],
    /// The places known to fail: constraint, token, state, and the languages still to be read.
    failed: FxHashSet<(usize, usize, Re, Vec<Re>)>,
    /// The last constraint that any branch has reached.
    deepest: usize,
    other_lengths: FxHashMap<Linear, Vec<Re>>,
    other_codes: FxHashMap<Linear, Class>,
    /// The outputs whose length was taken as given.
    other_outputs: FxHashSet<Linear>,
}

impl<'b, 'a> Branching<'b, 'a> {
    fn new(
        exprs: &'b mut Exprs<'a>,
        system: &'b System,
        languages: &'b mut Languages,
        constraints: &'b [Constraint],
    ) -> Self {
        Branching {
            exprs,
            system,
            languages,
            constraints,
            failed: FxHashSet::default(),
            deepest: 0,
            other_lengths: FxHashMap::default(),
            other_codes: FxHashMap::default(),
            other_outputs: FxHashSet::default(),
        }
    }

    fn escapes(self) -> Vec<Escape> {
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
    fn admits(&mut self, var: usize, re: Re) -> Result<bool, Stop> {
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
        if budget.turn(super::ATTEMPT_STEPS, || regexes.is_empty(re, budget))? == Some(true) {
            return Ok(false);
        }
        let fits = regexes.word_of_length(re, &natural(&variable.size), budget)?.is_some();
        if !fits && variable.len.as_constant().is_none() {
            self.other_lengths.entry(variable.len.clone()).or_default().push(re);
        }
        Ok(fits)
    }

    /// Satisfies the constraints from `index` on.
    fn start(&mut self, index: usize) -> Result<bool, Stop> {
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
        self.read(index, 0, state)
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
        let ahead =
            vars(&tokens[at..]).chain(constraints[index + 1..].iter().flat_map(Constraint::vars));
        let place =
            (index, at, state, ahead.map(|var| self.languages.chosen[var]).collect::<Vec<_>>());
        budget.spend(8 + place.3.len())?;
        if self.failed.contains(&place) {
            return Ok(false);
        }
        let solved = deep(|| self.branch(index, at, var, state))?;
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
            return self.with_path(var, path, |search| search.start(index + 1));
        }
        let ahead = language(self.exprs, rest, &self.languages.chosen);
        let mut targets = Targets::new(state, self.languages.chosen[var]);
        while let Some(target) = targets.next(self.exprs.regexes, budget)? {
            // A state from which the rest cannot reach acceptance must not add to the escapes.
            let regexes = &mut *self.exprs.regexes;
            let finishing = regexes.inter(&[target, ahead]);
            if budget.turn(super::ATTEMPT_STEPS, || regexes.is_empty(finishing, budget))?
                == Some(true)
            {
                continue;
            }
            let path = regexes.reach(state, target);
            if self.with_path(var, path, |search| search.read(index, at + 1, target))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes on with `var` confined to `path`, and undoes that if it fails.
    fn with_path(
        &mut self,
        var: usize,
        path: Re,
        go_on: impl FnOnce(&mut Self) -> Result<bool, Stop>,
    ) -> Result<bool, Stop> {
        let old = self.languages.chosen[var];
        let new = self.exprs.regexes.inter(&[old, path]);
        self.languages.chosen[var] = new;
        let solved = self.admits(var, new)? && go_on(self)?;
        if !solved {
            self.languages.chosen[var] = old;
        }
        Ok(solved)
    }
}
