//! Questions about regexes: membership, the matches in a word, emptiness and equality.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{MAX_SMT_CHAR, Stop, Text, UBig, deep};

use super::language::{LARGE, Languages, Re, Shape};
use super::words::{find, slice};

/// A word that is at most this many times its compressed size is read character by character.
const INCOMPRESSIBLE: usize = 16;

impl Languages<'_> {
    /// Whether `text` is a word of `re`.
    pub fn is_member(&mut self, mut re: Re, text: &Text) -> Result<bool, Stop> {
        let facts = self.facts(re);
        if let Ok(len) = u64::try_from(text.len())
            && (LARGE..u64::MAX).contains(&len)
            && facts.largest >= LARGE
            && let Some(slack) = len.checked_sub(facts.min)
        {
            re = self.within_slack(re, slack, &mut FxHashMap::default())?;
        }
        self.accepts(re, text)
    }

    fn accepts(&mut self, re: Re, text: &Text) -> Result<bool, Stop> {
        let (facts, len) = (self.facts(re), u64::try_from(text.len()).unwrap_or(u64::MAX));
        if len < facts.min || len > facts.max {
            return Ok(false);
        }
        if facts.largest < LARGE || len < LARGE {
            return self.run(re, text);
        }
        self.budget.spend(1)?;
        deep(|| match self.shape(re).clone() {
            Shape::Word(start, end) => Ok(self.spelled(start, end) == *text),
            Shape::Not(inner) => Ok(!self.accepts(inner, text)?),
            Shape::Or(members) => self.any_answers(&members, text, true),
            Shape::And(members) => Ok(!self.any_answers(&members, text, false)?),
            Shape::Cat(..) => self.accepts_factors(re, text),
            Shape::Loop(body, 0, Some(1)) => self.accepts(body, text),
            _ => self.accepts_rounds(re, text),
        })
    }

    fn accepts_rounds(&mut self, re: Re, text: &Text) -> Result<bool, Stop> {
        let Some((body, lo, hi)) = self.as_loop(re) else { return self.run(re, text) };
        let (mut unit, mut counts) = (body, vec![(lo.clone(), hi.clone())]);
        while self.facts(unit).width().is_none()
            && let Some((inner, lo, hi)) = self.as_loop(unit)
        {
            self.budget.spend(2)?;
            unit = inner;
            counts.push((lo, hi));
        }
        if let Some(width @ 1..) = self.facts(unit).width() {
            let star = self.repeat(unit, 0, None);
            return Ok(self.has_rounds(&counts, text.len() / width)? && self.run(star, text)?);
        }
        let size: usize = text.runs().iter().map(|run| run.word.len()).sum();
        if self.facts(body).largest < LARGE
            && *text.len() <= (INCOMPRESSIBLE * size).into()
            && let Some(answer) = self.accepts_pieces(body, (lo, hi), text)?
        {
            return Ok(answer);
        }
        self.run(re, text)
    }

    /// Whether loops with these `counts`, the outermost first, can make `rounds` rounds of the
    /// innermost. A loop that is entered `m` times makes any number from `m·lo` to `m·hi`.
    fn has_rounds(&self, counts: &[(UBig, Option<UBig>)], rounds: UBig) -> Result<bool, Stop> {
        let (mut least, mut most) = (rounds.clone(), Some(rounds));
        for (lo, hi) in counts.iter().rev() {
            self.budget.spend(2 + least.as_words().len())?;
            least = match hi {
                Some(hi) => (least + hi - 1u8) / hi,
                None => least.min(UBig::ONE),
            };
            most = most.filter(|_| !lo.is_zero()).map(|most| most / lo);
            if most.as_ref().is_some_and(|most| *most < least) {
                return Ok(false);
            }
        }
        Ok(least <= UBig::ONE && most.is_none_or(|most| !most.is_zero()))
    }

    fn spelled(&self, start: u32, end: u32) -> Text {
        self.letters[start as usize..end as usize].into()
    }

    fn any_answers(&mut self, members: &[Re], text: &Text, answer: bool) -> Result<bool, Stop> {
        for &member in members {
            if self.accepts(member, text)? == answer {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Matches the factors of fixed width at both ends, and then each literal between two
    /// `re.all` at its first occurrence.
    fn accepts_factors(&mut self, re: Re, text: &Text) -> Result<bool, Stop> {
        let budget = self.budget;
        let (mut factors, mut work) = (Vec::new(), vec![re]);
        while let Some(next) = work.pop() {
            budget.spend(1)?;
            match *self.shape(next) {
                Shape::Cat(a, b) if self.facts(next).largest >= LARGE => work.extend([b, a]),
                _ => factors.push(next),
            }
        }
        let (mut factors, mut from, mut to) = (&factors[..], UBig::ZERO, text.len().clone());
        while factors.len() > 1 {
            let last = factors.len() - 1;
            let fixed =
                [0, last].into_iter().find_map(|i| Some(i).zip(self.facts(factors[i]).width()));
            let Some((index, width)) = fixed else { break };
            if &from + width > to {
                return Ok(false);
            }
            let at = if index == 0 { from.clone() } else { &to - width };
            if !self.accepts(factors[index], &slice(text, &at, &width.into(), budget)?)? {
                return Ok(false);
            }
            if index == 0 {
                (factors, from) = (&factors[1..], at + width);
            } else {
                (factors, to) = (&factors[..last], at);
            }
        }
        let mut rest = slice(text, &from, &(to - &from), budget)?;
        while let [Re::ALL, literal, Re::ALL, ..] = *factors
            && let Shape::Word(start, end) = *self.shape(literal)
        {
            let Some(at) = find(&rest, &self.spelled(start, end), budget)? else {
                return Ok(false);
            };
            rest = slice(&rest, &(at + (end - start)), rest.len(), budget)?;
            factors = &factors[2..];
        }
        let product = factors.iter().rfold(Re::EPSILON, |tail, &factor| self.cat(factor, tail));
        if factors.len() == 1 { self.accepts(product, &rest) } else { self.run(product, &rest) }
    }

    /// The leftmost shortest match of `re` in `word`; with `all`, each leftmost shortest match
    /// that is not empty.
    pub fn matches(&mut self, re: Re, word: &[u32], all: bool) -> Result<Vec<Range<usize>>, Stop> {
        let mut found = Vec::new();
        if !all && self.facts(re).nullable() {
            found.push(0..0);
        }
        // A state met again at one position led nowhere before, which keeps the scan linear.
        let mut tried = FxHashSet::default();
        let mut start = 0;
        while start < word.len() && (all || found.is_empty()) {
            let (mut state, mut next) = (re, start + 1);
            for (index, &code) in word.iter().enumerate().skip(start) {
                state = self.step(state, code)?;
                if self.facts(state).nullable() {
                    next = index + 1;
                    found.push(start..next);
                    break;
                }
                if state == Re::NONE || !tried.insert((index, state)) {
                    break;
                }
            }
            start = next;
        }
        Ok(found)
    }

    /// Whether `a` and `b` have the same words.
    pub fn equal(&mut self, a: Re, b: Re) -> Result<bool, Stop> {
        let differences = [(a, b), (b, a)].map(|(inside, outside)| {
            let outside = self.not(outside);
            self.and(&[inside, outside])
        });
        let difference = self.or(&differences);
        Ok(a == b || self.some_word(difference)?.is_none())
    }

    /// A word of `re`, if it has one. The states that may be nearest to a word go first.
    pub fn some_word(&mut self, re: Re) -> Result<Option<Text>, Stop> {
        // A way to a state is the state before, and the character between the two.
        let (mut queue, mut ways) = (BinaryHeap::new(), FxHashMap::default());
        let (mut fresh, mut cases) = (vec![(re, None)], Vec::new());
        loop {
            while let Some((state, way)) = fresh.pop() {
                self.budget.spend(2)?;
                let facts = self.facts(state);
                if facts.nullable() {
                    let back = std::iter::successors(way, |(before, _)| ways[before]);
                    let mut word: Vec<u32> = back.map(|(_, code)| code).collect();
                    word.reverse();
                    return Ok(Some(word.into()));
                }
                let hopeless = facts.min > facts.max || self.contradicts_itself(state);
                if hopeless || ways.contains_key(&state) {
                    continue;
                }
                ways.insert(state, way);
                if !self.split(state, &mut cases) {
                    queue.push((Reverse(facts.min), state));
                }
                fresh.extend(cases.drain(..).map(|case| (case, way)));
            }
            let Some((_, state)) = queue.pop() else { return Ok(None) };
            for code in self.representatives(state)? {
                fresh.push((self.step(state, code)?, Some((state, code))));
            }
        }
    }

    /// For each tuple of derivatives of `others` that a word of `re` leads to, one such word.
    pub fn words_by_states(&mut self, re: Re, others: &[Re]) -> Result<Vec<Text>, Stop> {
        if others.is_empty() {
            return self.some_word(re).map(Vec::from_iter);
        }
        let start = [&[re], others].concat();
        let (mut seen, mut found) = (FxHashSet::from_iter([start.clone()]), FxHashMap::default());
        let mut queue = VecDeque::from([(start, Vec::new())]);
        while let Some((states, word)) = queue.pop_front() {
            if self.facts(states[0]).nullable() {
                found.entry(states[1..].to_vec()).or_insert_with(|| Text::from(&word[..]));
            }
            let mut codes = BTreeSet::new();
            for &state in &states {
                codes.extend(self.representatives(state)?);
            }
            for code in codes {
                self.budget.spend(8 + word.len() / 4)?;
                let next = states.iter().map(|&state| self.step(state, code));
                let next: Vec<Re> = next.collect::<Result<_, _>>()?;
                if next[0] != Re::NONE && seen.insert(next.clone()) {
                    queue.push_back((next, [&word[..], &[code]].concat()));
                }
            }
        }
        Ok(found.into_values().collect())
    }

    /// Whether `re` is an intersection of a regex with its complement.
    fn contradicts_itself(&self, re: Re) -> bool {
        let Shape::And(members) = self.shape(re) else { return false };
        members.iter().any(|&member| {
            let Shape::Not(excluded) = self.shape(member) else { return false };
            let excluded = match self.shape(*excluded) {
                Shape::Or(alternatives) => alternatives,
                _ => std::slice::from_ref(excluded),
            };
            excluded.iter().any(|r| members.binary_search(r).is_ok())
        })
    }

    /// Adds to `cases` regexes whose union is `re`, if a union stands at its top or in its top
    /// intersection. Searching them apart spares the subset construction.
    fn split(&mut self, re: Re, cases: &mut Vec<Re>) -> bool {
        let mut members = match self.shape(re) {
            Shape::And(members) => members.to_vec(),
            _ => vec![re],
        };
        for index in 0..members.len() {
            if let Shape::Or(alternatives) = self.shape(members[index]).clone() {
                for &alternative in alternatives.iter() {
                    members[index] = alternative;
                    cases.push(self.and(&members));
                }
                return true;
            }
        }
        false
    }

    /// A character from each interval on which the derivative of `re` is the same.
    fn representatives(&self, re: Re) -> Result<Vec<u32>, Stop> {
        let (mut cuts, mut work, mut seen) = (vec![0], vec![re], FxHashSet::default());
        while let Some(next) = work.pop() {
            self.budget.spend(1)?;
            match *self.shape(next) {
                _ if !seen.insert(next) => {}
                Shape::None | Shape::Epsilon | Shape::Blank(_) => {}
                Shape::Range(lo, hi) => cuts.extend([lo, hi + 1]),
                Shape::Word(start, _) => {
                    cuts.extend([0, 1].map(|i| self.letters[start as usize] + i))
                }
                Shape::Cat(a, b) if self.facts(a).nullable() => work.extend([a, b]),
                Shape::Cat(inner, _)
                | Shape::Not(inner)
                | Shape::Loop(inner, ..)
                | Shape::Large(inner, _)
                | Shape::Counter(inner, _) => work.push(inner),
                Shape::Or(ref members) | Shape::And(ref members) => work.extend(members.iter()),
            }
        }
        cuts.retain(|&cut| cut <= MAX_SMT_CHAR);
        cuts.sort_unstable();
        cuts.dedup();
        Ok(cuts)
    }
}
