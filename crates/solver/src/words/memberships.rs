//! Memberships of concatenations: the procedure for the paper's A_slc and A_elc.
//!
//! A membership with one variable, or one that only restricts letters, narrows each variable's own
//! language. The others fall into independent groups, for which `branching` chooses states.
//!
//! Invariant: a variable's own language follows from its reason.

mod branching;
mod groups;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{IBig, UBig};
use sigmastar_regex::{Re, Replacement};

use super::conflict::{Failure, Reason};
use super::system::{System, Token, constant, vars};
use crate::expr::Exprs;
use branching::Branching;
use groups::groups;

/// Where the language of a constraint comes from.
#[derive(Clone)]
pub enum Source {
    Fixed(Re),
    /// What these tokens can spell, given the languages chosen so far.
    Image(Vec<Token>),
    /// What the rule turns into something that these tokens can spell.
    Preimage(Replacement, Vec<Token>),
}

#[derive(Clone)]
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
            let own = self.chosen[var];
            let mut search = Branching::new(exprs, system, self, &[]);
            if !search.admits(var, own)? {
                let escapes = search.escapes();
                conflicts.push(system.reasons.conflict(self.own[var].1, escapes));
            }
        }
        if conflicts.is_empty() {
            for group in groups(shared, self.chosen.len()) {
                conflicts.extend(self.solve_group(exprs, system, group)?);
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
        // A count that the pinned lengths meet has no more to say.
        if let Some((letter, [min, step, max])) = exprs.regexes.as_counted(re)
            && vars(tokens).nth(1).is_some()
            && vars(tokens).all(|var| system.variables[var].pinned)
            && let Some(size) = tokens.iter().map(|&token| system.size(token)).sum::<Int>().to_u64()
            && (min..=max).contains(&size)
            && size.is_multiple_of(step)
        {
            re = exprs.regexes.star(letter);
        }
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
