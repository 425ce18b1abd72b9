//! Emptiness, with a word as the evidence against it.
//!
//! Syntax settles what it can. For the rest several strategies take turns under growing budgets,
//! since each is exponentially better than the others on some input.
//!
//! Invariant: `None` comes only from a strategy that ran to its end.

use sigmastar_base::{Budget, Named, Stop, Text, UBig, deep};

use crate::arena::Node;
use crate::boolean::Members;
use crate::search::Order;
use crate::tuning::{self, FIRST_TURN, MAX_MATCHED};
use crate::{Re, Regexes, Strategy};

/// A word or that there is none; the outer `None` if a strategy does not tell.
pub(crate) type Verdict = Option<Option<Text>>;

impl Regexes {
    /// Some word of `re`, or `None` if it has none.
    pub fn witness(&mut self, re: Re, budget: &Budget) -> Result<Option<Text>, Stop> {
        if self.is_dead(re) {
            return Ok(None);
        }
        if self.nullable(re) {
            return Ok(Some(Text::new()));
        }
        if let Some(word) = self.witnesses.get(&re) {
            return Ok(Some(word.clone()));
        }
        let found = deep(|| self.witness_by_syntax(re, budget))?;
        match &found {
            Some(word) => drop(self.witnesses.insert(re, word.clone())),
            None => self.entries[re.index()].dead = true,
        }
        Ok(found)
    }

    /// A shortest word of `re`, or `None` if it has none.
    pub fn shortest(&mut self, re: Re, budget: &Budget) -> Result<Option<Text>, Stop> {
        let Some(word) = self.witness(re, budget)? else { return Ok(None) };
        if *word.len() == UBig::from(self.min_len(re)) {
            return Ok(Some(word));
        }
        let mut steps = FIRST_TURN;
        loop {
            if let Some(found) =
                budget.turn(steps, || self.search(re, Order::BreadthFirst, budget))?
            {
                return Ok(found);
            }
            if let Some(found) =
                budget.turn(steps, || self.shortest_by_length(re, &word, budget))?
            {
                return Ok(Some(found));
            }
            if self.ledgers.strategies.is_on(Strategy::Tracking)
                && let Some(Some(found)) =
                    budget.turn(steps, || self.shortest_by_tracking(re, &word, budget))?
            {
                return Ok(Some(found));
            }
            steps = steps.saturating_mul(4);
        }
    }

    /// Whether `re` has no word.
    pub fn is_empty(&mut self, re: Re, budget: &Budget) -> Result<bool, Stop> {
        if self.facts(re).plain || self.nullable(re) || self.witnesses.contains_key(&re) {
            return Ok(false);
        }
        Ok(self.witness(re, budget)?.is_none())
    }

    /// Whether every word of `inner` is one of `outer`.
    pub fn is_subset(&mut self, inner: Re, outer: Re, budget: &Budget) -> Result<bool, Stop> {
        let excess = self.difference(inner, outer);
        self.is_empty(excess, budget)
    }

    /// Appends a shortest word of the plain expression `re`, without visiting its states.
    pub(crate) fn push_shortest_plain(
        &self,
        mut re: Re,
        text: &mut Text,
        budget: &Budget,
    ) -> Result<(), Stop> {
        while !self.nullable(re) {
            budget.spend(1)?;
            let (head, tail) = self.uncons(re);
            match *self.node(head) {
                Node::Class(class) => text.push(self.classes.pick(class).as_slice()),
                Node::Word(span) => {
                    budget.spend(self.letters(span).len() / 16)?;
                    text.push(self.letters(span));
                }
                Node::Loop { body, lo: lo @ 1.., .. } => {
                    let mut once = Text::new();
                    deep(|| self.push_shortest_plain(body, &mut once, budget))?;
                    text.extend(&once.repeat(lo.into(), budget)?, budget)?;
                }
                Node::Union(ref members) => {
                    budget.spend(members.len() / 4)?;
                    let nearest = members.iter().copied().min_by_key(|&m| self.min_len(m));
                    deep(|| {
                        self.push_shortest_plain(nearest.unwrap_or(Re::EPSILON), text, budget)
                    })?;
                }
                _ => debug_assert!(self.nullable(head)),
            }
            re = tail;
        }
        Ok(())
    }

    fn witness_by_syntax(&mut self, re: Re, budget: &Budget) -> Result<Option<Text>, Stop> {
        let mut text = Text::new();
        match self.node(re).clone() {
            _ if self.facts(re).plain => self.push_shortest_plain(re, &mut text, budget)?,
            Node::Concat(..) => {
                for factor in self.factors(re).collect::<Members>() {
                    let Some(word) = self.witness(factor, budget)? else { return Ok(None) };
                    text.extend(&word, budget)?;
                }
            }
            Node::Loop { body, lo, .. } => {
                let Some(word) = self.witness(body, budget)? else { return Ok(None) };
                text = word.repeat(lo.into(), budget)?;
            }
            Node::Union(members) => return self.witness_of_any(&members, budget),
            _ => return self.witness_by_turns(re, budget),
        }
        Ok(Some(text))
    }

    /// Takes turns among `members`, so that a hard one does not hide an easy one.
    fn witness_of_any(&mut self, members: &[Re], budget: &Budget) -> Result<Option<Text>, Stop> {
        let mut open = members.to_vec();
        open.sort_by_key(|&member| (!self.facts(member).plain, self.min_len(member)));
        let mut steps = FIRST_TURN;
        while open.len() > 1 {
            for &member in &open {
                if let Some(Some(word)) = budget.turn(steps, || self.witness(member, budget))? {
                    return Ok(Some(word));
                }
            }
            open.retain(|&member| !self.is_dead(member));
            steps = steps.saturating_mul(4);
        }
        self.witness(open.pop().unwrap_or(Re::EMPTY), budget)
    }

    fn witness_by_turns(&mut self, re: Re, budget: &Budget) -> Result<Option<Text>, Stop> {
        let mut steps = FIRST_TURN / 4;
        loop {
            for &strategy in Strategy::ALL {
                let share = steps.saturating_mul(tuning::share(strategy, self.rounds(re)));
                if self.ledgers.strategies.is_on(strategy)
                    && let Some(Some(found)) =
                        budget.turn(share, || self.attempt(strategy, re, budget))?
                {
                    return Ok(found);
                }
            }
            steps = steps.saturating_mul(4);
        }
    }

    pub(crate) fn attempt(
        &mut self,
        strategy: Strategy,
        re: Re,
        budget: &Budget,
    ) -> Result<Verdict, Stop> {
        let refuted = |is_empty: bool| is_empty.then_some(None);
        let verdict = match strategy {
            Strategy::Search => Some(self.search(re, Order::Greedy, budget)?),
            Strategy::Superstring => refuted(self.least_len(re, budget)? > self.max_len(re)),
            Strategy::Letters => refuted(self.counts_clash(re, budget)?),
            Strategy::Inclusion => refuted(self.cancels_itself(re, budget)?),
            Strategy::Narrowing => self.witness_narrowed(re, budget)?,
            Strategy::Lengths => self.witness_by_lengths(re, budget)?,
            Strategy::Composition => self.composed_word(re, None, budget)?,
            Strategy::Rounds => self.witness_by_rounds(re, budget)?,
            Strategy::Counters => self.word_by_counters(re, None, budget)?,
            Strategy::Widening => refuted(self.is_empty_widened(re, budget)?),
            Strategy::Mirror => self.witness_backwards(re, budget)?,
            Strategy::Refinement => self.witness_by_refinement(re, budget)?,
            Strategy::Tracking => self.witness_by_tracking(re, budget)?,
        };
        Ok(verdict.inspect(|_| self.ledgers.strategies.fire(strategy)))
    }

    fn witness_narrowed(&mut self, re: Re, budget: &Budget) -> Result<Verdict, Stop> {
        let Some(narrow) = self.narrowed(re, self.max_len(re), budget)? else { return Ok(None) };
        Ok(self.witness(narrow, budget)?.map(Some))
    }

    fn witness_backwards(&mut self, re: Re, budget: &Budget) -> Result<Verdict, Stop> {
        let mirror = self.reverse(re, budget)?;
        let found = self.search(mirror, Order::Greedy, budget)?;
        Ok(Some(found.map(|word| word.reversed())))
    }

    /// Solves a few conjuncts, and adds one that their witness violates.
    fn witness_by_refinement(&mut self, re: Re, budget: &Budget) -> Result<Verdict, Stop> {
        let conjuncts = Members::from_slice(self.conjuncts(&re));
        let mut chosen = Members::new();
        while chosen.len() + 1 < conjuncts.len() {
            let part = self.inter(&chosen);
            if self.conjuncts(&part).len() >= conjuncts.len() {
                break;
            }
            let Some(text) = self.witness(part, budget)? else { return Ok(Some(None)) };
            let Some(word) = short_word(&text) else { break };
            let mut violated = Members::new();
            for &conjunct in &conjuncts {
                if !self.matches(conjunct, &word, budget)? {
                    violated.push(conjunct);
                }
            }
            // Tight and positive conjuncts shrink the product; complements tend to grow it.
            let looseness = |&c: &Re| (self.max_len(c), !self.facts(c).plain);
            match violated.into_iter().min_by_key(looseness) {
                Some(conjunct) => chosen.push(conjunct),
                None => return Ok(Some(Some(text))),
            }
        }
        Ok(None)
    }

    /// Asks for each length below that of `known`, a word of `re`.
    fn shortest_by_length(&mut self, re: Re, known: &Text, budget: &Budget) -> Result<Text, Stop> {
        let mut len = UBig::from(self.min_len(re));
        while len < *known.len() {
            budget.spend(4)?;
            if let Some(word) = self.word_of_length(re, &len, budget)? {
                return Ok(word);
            }
            len += self.len_stride(re).max(1);
        }
        Ok(known.clone())
    }
}

fn short_word(text: &Text) -> Option<Vec<u32>> {
    (*text.len() <= UBig::from(MAX_MATCHED)).then(|| text.chars().collect())
}
