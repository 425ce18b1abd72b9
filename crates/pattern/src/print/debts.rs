//! What the look-aheads passed so far demand of the rest of the text, as states of the engine.
//!
//! Invariant: a debt that no text can pay is never handed out, and one that every text pays is
//! [`Re::ALL`] if a short search shows that.

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;
use sigmastar_regex::Re;

use super::Refusal;
use super::term::{Id, Kind, Terms};
use crate::look;
use crate::set::Set;
use crate::space::Space;
use crate::syntax::{Node, Side};

/// Steps for each attempt to make a debt simpler.
const POLISH_STEPS: u64 = 50_000;

/// Ways to go on, each with what is written for it and the debt after it.
pub(super) type Moves = Vec<(Id, Re)>;

pub(super) struct Debts<'a> {
    space: Space<'a>,
    universe: Set,
    letters: FxHashMap<Id, Set>,
    demands: FxHashMap<(Id, bool), Moves>,
    normal: FxHashMap<Re, Re>,
}

impl<'a> Debts<'a> {
    /// For the parts of `whole`.
    pub fn new(terms: &mut Terms<'a>, whole: Id, universe: &Set) -> Result<Self, Stop> {
        let space = Space::new(universe, &[], terms.classes(whole)?, terms.budget)?;
        let (letters, demands, normal) = Default::default();
        Ok(Self { space, universe: universe.clone(), letters, demands, normal })
    }

    pub fn allows_end(&self, debt: Re) -> bool {
        self.space.regexes.nullable(debt)
    }

    fn normal(&mut self, debt: Re) -> Result<Re, Stop> {
        if let Some(&known) = self.normal.get(&debt) {
            return Ok(known);
        }
        let (regexes, budget) = (&mut self.space.regexes, self.space.budget);
        let opposite = regexes.not(debt);
        let mut is_empty = |re| budget.turn(POLISH_STEPS, || regexes.is_empty(re, budget));
        let normal = match (is_empty(debt)?, is_empty(opposite)?) {
            (Some(true), _) => Re::EMPTY,
            (_, Some(true)) => Re::ALL,
            _ => debt,
        };
        self.normal.insert(debt, normal);
        Ok(normal)
    }

    fn both(&mut self, debt: Re, demand: Re) -> Result<Re, Stop> {
        let both = self.space.regexes.inter(&[debt, demand]);
        self.normal(both)
    }

    /// The moves over `atom`, a class or an assertion.
    pub fn step(
        &mut self,
        terms: &mut Terms,
        atom: Id,
        debt: Re,
        at_start: bool,
    ) -> Result<Moves, Refusal> {
        let mut moves = match terms.kind(atom) {
            Kind::Class(set) => self.consume(terms, atom, &set, debt)?,
            Kind::Look(Side::Ahead, ..) => {
                let mut moves = self.demands(terms, atom, at_start)?;
                for (_, demand) in &mut moves {
                    *demand = self.both(debt, *demand)?;
                }
                moves
            }
            Kind::Anchor(meaning) if terms.facts(meaning).looks == [true, false] => {
                // An anchor such as `$` may settle the debt by itself.
                let demand = self.demands(terms, meaning, true)?[0].1;
                let unpaid = self.space.regexes.not(debt);
                vec![match (self.both(debt, demand)?, self.both(unpaid, demand)?) {
                    (Re::EMPTY, _) => (atom, Re::EMPTY),
                    (_, Re::EMPTY) => (atom, Re::ALL),
                    (both, _) => (Id::EMPTY, both),
                }]
            }
            _ => vec![(atom, debt)],
        };
        moves.retain(|&(_, debt)| debt != Re::EMPTY);
        Ok(moves)
    }

    fn consume(&mut self, terms: &mut Terms, id: Id, set: &Set, debt: Re) -> Result<Moves, Stop> {
        let letters = self.letters.entry(id).or_insert_with(|| self.space.alphabet.letters(set));
        let letters = letters.clone();
        let mut parts: Vec<(Set, Re)> = Vec::new();
        for (allowed, next) in self.space.edges(debt)?.iter() {
            self.space.budget.spend(4 + parts.len())?;
            let part = letters.intersection(allowed);
            if !part.is_empty() {
                let next = self.normal(*next)?;
                match parts.iter_mut().find(|(_, other)| *other == next) {
                    Some((all, _)) => *all = all.union(&part),
                    None => parts.push((part, next)),
                }
            }
        }
        let moves = parts.into_iter().map(|(part, next)| {
            (if part == letters { id } else { terms.class(self.space.chars(&part)) }, next)
        });
        Ok(moves.collect())
    }

    /// What the assertion `look` demands. If that depends on the character before it, each demand
    /// comes with a look-behind for its characters.
    fn demands(&mut self, terms: &mut Terms, look: Id, at_start: bool) -> Result<Moves, Refusal> {
        if let Some(known) = self.demands.get(&(look, at_start)) {
            return Ok(known.clone());
        }
        let (negated, body) = match terms.kind(look) {
            Kind::Look(_, negated, body) => (negated, terms.node(body)?),
            _ => (false, terms.node(look)?),
        };
        let mut cases = vec![(Set::default(), self.demand(None, &body, negated)?)];
        let kinds = if at_start { Vec::new() } else { self.kinds(&body)? };
        for kind in &kinds {
            let demand = self.demand(Some(kind), &body, negated)?;
            let mut twin = None;
            for (i, &(_, other)) in cases.iter().enumerate() {
                let [a, b] = [demand, other].map(|re| self.space.regexes.not(re));
                if self.both(demand, b)? == Re::EMPTY && self.both(other, a)? == Re::EMPTY {
                    twin = Some(i);
                }
            }
            match twin {
                Some(i) => cases[i].0 = cases[i].0.union(kind),
                None => cases.push((kind.clone(), demand)),
            }
        }
        let moves = cases.iter().enumerate().map(|(i, (before, demand))| {
            if cases.len() == 1 {
                return (Id::EMPTY, *demand);
            }
            // The first case is also that of the start of the text.
            let set =
                terms.class(if i == 0 { self.universe.minus(before) } else { before.clone() });
            (terms.look(Side::Behind, i == 0, set), *demand)
        });
        Ok(self.demands.entry((look, at_start)).or_insert(moves.collect()).clone())
    }

    /// The kinds of previous character that the look-behinds in `body` tell apart, if it has any.
    fn kinds(&self, body: &Node) -> Result<Vec<Set>, Refusal> {
        let (mut kinds, mut todo) = (Vec::new(), vec![body]);
        while let Some(node) = todo.pop() {
            self.space.budget.spend(1 + kinds.len())?;
            todo.extend(node.children());
            let Node::Look(look) = node else { continue };
            if look.side == Side::Behind {
                let Node::Class(set) = &look.body else { return Err(Refusal::TooHard) };
                kinds.extend(kinds.is_empty().then(|| self.universe.clone()));
                let halves = kinds.iter().flat_map(|k: &Set| [k.intersection(set), k.minus(set)]);
                kinds = halves.filter(|kind| !kind.is_empty()).collect();
            }
        }
        Ok(kinds)
    }

    /// The demand after a character of `before`, or at the start of the text.
    fn demand(&mut self, before: Option<&Set>, body: &Node, negated: bool) -> Result<Re, Stop> {
        let (budget, space) = (self.space.budget, &mut self.space);
        let lead = before.cloned().map_or_else(Node::empty, Node::Class);
        let root = Node::concat([lead, body.clone(), Node::any().repeat(0, None)]);
        let mut re = space.load(&look::language(&root, false, budget)?)?;
        if let Some(letter) = before.and_then(|set| space.alphabet.letters(set).chars().next()) {
            re = space.derive(re, letter)?;
        }
        // A positive demand stays nondeterministic: `(?=.*a).*` is `.*a.*`, not `[^a]*a.*`.
        if negated {
            re = space.regexes.not(re);
            re = space.regexes.minimal(re, 10 * POLISH_STEPS, budget)?;
        }
        self.normal(re)
    }
}
