//! Many strings of one language: in order of length, or at random.
//!
//! Invariant: a walk takes only an edge from which a word of just the remaining length exists, so
//! it never meets a dead end.

use std::rc::Rc;

use fastrand::Rng;
use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_regex::Re;

use crate::readable;
use crate::set::Set;
use crate::space::Space;
use crate::utf16;

/// How far the lengths of random strings pass the least, by default and at most.
const SPREAD: u64 = 24;
const MAX_SPREAD: u64 = 1024;
/// Repeats in a row after which random strings are taken to be running out.
const PATIENCE: u32 = 64;
/// A random character outside ASCII is one of this many that read best.
const RANDOM_CHOICES: u32 = 96;

/// The characters of an edge, from the most readable down.
struct Choices {
    ranges: Vec<(u32, u32)>,
    len: u32,
    /// How many of the first ones a random string uses.
    good: u32,
}

impl Choices {
    fn new(chars: &Set) -> Self {
        let ranked: Vec<_> = readable::ranked(chars).collect();
        let best_tier = ranked.iter().take_while(|range| range.0 == ranked[0].0);
        let good = match chars.intersection(&readable::printable()).len() {
            0 => best_tier.map(|range| range.2 - range.1 + 1).sum::<u32>().min(RANDOM_CHOICES),
            printable => printable,
        };
        Self { ranges: ranked.iter().map(|r| (r.1, r.2)).collect(), len: chars.len(), good }
    }

    fn nth(&self, mut index: u32) -> Option<u32> {
        for &(first, last) in &self.ranges {
            match index.checked_sub(last - first + 1) {
                Some(further) => index = further,
                None => return Some(first + index),
            }
        }
        None
    }
}

pub(crate) struct Words<'a> {
    space: Space<'a>,
    /// Whether a state has a word of a length.
    known: FxHashMap<(Re, u64), bool>,
    choices: FxHashMap<Set, Rc<Choices>>,
}

impl<'a> Words<'a> {
    pub fn new(space: Space<'a>) -> Self {
        Self { space, known: FxHashMap::default(), choices: FxHashMap::default() }
    }

    fn choices(&mut self, letters: &Set) -> Rc<Choices> {
        let make = || Rc::new(Choices::new(&self.space.chars(letters)));
        self.choices.entry(letters.clone()).or_insert_with(make).clone()
    }

    fn evident(&self, re: Re, len: u64) -> Option<bool> {
        let (least, most) = (self.space.regexes.min_len(re), self.space.regexes.max_len(re));
        match len {
            0 => Some(self.space.regexes.nullable(re)),
            _ if len < least || len > most => Some(false),
            _ => self.known.get(&(re, len)).copied(),
        }
    }

    /// Whether `re` has a word of `len` letters, depth first.
    fn has_word(&mut self, re: Re, len: u64) -> Result<bool, Stop> {
        if let Some(answer) = self.evident(re, len) {
            return Ok(answer);
        }
        let mut path = vec![(re, len, 0)];
        while let Some((re, len, tried)) = path.last_mut() {
            self.space.budget.spend(2)?;
            let Some(&(_, next)) = self.space.edges(*re)?.get(*tried) else {
                self.known.insert((*re, *len), false);
                path.pop();
                continue;
            };
            *tried += 1;
            let left = *len - 1;
            match self.evident(next, left) {
                Some(true) => {
                    self.known.extend(path.iter().map(|&(re, len, _)| ((re, len), true)));
                    return Ok(true);
                }
                Some(false) => {}
                None => path.push((next, left, 0)),
            }
        }
        Ok(false)
    }

    /// The least length from `from` on that `re` has a word of.
    fn next_length(&mut self, re: Re, from: u64) -> Result<Option<u64>, Stop> {
        if from > 0 && self.has_word(re, from)? {
            return Ok(Some(from));
        }
        let long = self.space.strings_over(&self.space.all_letters(), from, None);
        let re = self.space.regexes.inter(&[re, long]);
        let word = self.space.regexes.shortest(re, self.space.budget)?;
        word.map(|word| self.space.letters(&word).map(|letters| letters.len() as u64)).transpose()
    }

    /// Those of `edges` after which a word of `left` letters exists, the most readable first.
    fn viable(&mut self, edges: &[(Set, Re)], left: u64) -> Result<Vec<(Rc<Choices>, Re)>, Stop> {
        let mut edges: Vec<_> = edges.iter().collect();
        edges.sort_by_key(|(letters, _)| letters.ranges()[0]);
        let mut viable = Vec::new();
        for (letters, next) in edges {
            if self.has_word(*next, left)? {
                viable.push((self.choices(letters), *next));
            }
        }
        Ok(viable)
    }

    /// The strings of `re` in printable ASCII, and the others.
    fn split(&mut self, re: Re) -> [Re; 2] {
        let printable = self.space.alphabet.letters(&readable::printable());
        let printable = self.space.strings_over(&printable, 0, None);
        let others = self.space.regexes.not(printable);
        [printable, others].map(|part| self.space.regexes.inter(&[re, part]))
    }

    /// Hands each string to `take` until it says no more: by length, printable ones first.
    pub fn in_order(&mut self, re: Re, take: &mut dyn FnMut(String) -> bool) -> Result<(), Stop> {
        let (parts, mut from) = (self.split(re), 0);
        while let Some(len) = self.next_length(re, from)? {
            for part in parts {
                if self.has_word(part, len)? && !self.of_length(part, len, take)? {
                    return Ok(());
                }
            }
            from = len + 1;
        }
        Ok(())
    }

    /// Walks every path of `len` edges of the deterministic automaton. False if `take` had enough.
    fn of_length(
        &mut self,
        re: Re,
        len: u64,
        take: &mut dyn FnMut(String) -> bool,
    ) -> Result<bool, Stop> {
        let (mut path, mut untried, mut state) = (Vec::new(), Vec::new(), re);
        loop {
            if let Some(left) = len.checked_sub(path.len() as u64 + 1) {
                let branches = self.space.branches(state)?;
                let depth = path.len();
                untried.extend(self.viable(&branches, left)?.into_iter().rev().map(|e| (depth, e)));
            } else if !self.spell_all(&path, take)? {
                return Ok(false);
            }
            let Some((depth, (choices, next))) = untried.pop() else { return Ok(true) };
            path.truncate(depth);
            path.push(choices);
            state = next;
        }
    }

    /// Hands over every string of one path, counting through its choices like an odometer.
    fn spell_all(
        &self,
        path: &[Rc<Choices>],
        take: &mut dyn FnMut(String) -> bool,
    ) -> Result<bool, Stop> {
        let mut digits = vec![0; path.len()];
        loop {
            self.space.budget.spend(4 + path.len())?;
            if !take(utf16::text(path.iter().zip(&digits).filter_map(|(c, &digit)| c.nth(digit)))) {
                return Ok(false);
            }
            let Some(place) = (0..path.len()).rfind(|&i| digits[i] + 1 < path[i].len) else {
                return Ok(true);
            };
            digits[place] += 1;
            digits[place + 1..].fill(0);
        }
    }

    /// Draws until `found` holds `count` distinct strings. When draws keep repeating, the rest
    /// are taken in order, so that fewer than `count` means that there are no more.
    pub fn at_random(
        &mut self,
        re: Re,
        count: usize,
        seed: u64,
        reach: Option<u32>,
        found: &mut Vec<String>,
    ) -> Result<(), Stop> {
        let [printable, _] = self.split(re);
        let source =
            if self.space.regexes.is_empty(printable, self.space.budget)? { re } else { printable };
        let Some(least) = self.next_length(source, 0)? else { return Ok(()) };
        let mut spread =
            reach.map_or(SPREAD, |r| u64::from(r).saturating_sub(least).min(MAX_SPREAD));
        let (mut rng, mut lengths) = (Rng::with_seed(seed), FxHashMap::default());
        let (mut seen, mut repeats) = (FxHashSet::default(), 0);
        while found.len() < count && repeats < PATIENCE {
            let wish = rng.u64(0..=spread);
            let len = match lengths.get(&wish) {
                Some(&len) => len,
                None => self.next_length(source, least + wish)?,
            };
            lengths.insert(wish, len);
            let Some(len) = len else {
                spread = wish - 1;
                continue;
            };
            let word = self.draw(source, len, &mut rng)?;
            repeats = if seen.insert(word.clone()) { 0 } else { repeats + 1 };
            found.extend((repeats == 0).then_some(word));
        }
        if found.len() == count {
            return Ok(());
        }
        self.in_order(re, &mut |word| {
            found.extend(Some(word).filter(|word| !seen.contains(word)));
            found.len() < count
        })
    }

    fn draw(&mut self, mut state: Re, len: u64, rng: &mut Rng) -> Result<String, Stop> {
        let mut word = Vec::new();
        for left in (0..len).rev() {
            let edges = self.space.edges(state)?;
            self.space.budget.spend(4 * edges.len())?;
            let mut viable = self.viable(&edges, left)?;
            let (choices, next) = viable.swap_remove(rng.u32(..viable.len() as u32) as usize);
            word.extend(choices.nth(rng.u32(..choices.good)));
            state = next;
        }
        Ok(utf16::text(word))
    }
}
