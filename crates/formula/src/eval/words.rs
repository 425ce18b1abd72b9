//! Operations on compressed words.
//!
//! Invariant: only [`replace_all`] and [`numeral`] write a word out. The others take time in
//! the compressed size.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use sigmastar_base::ops::{DivRem, Gcd};
use sigmastar_base::{Budget, Run, Stop, Text, UBig};

/// A pattern up to this long is written out to search for it.
const MAX_EXPANDED_PATTERN: usize = 1 << 24;
/// The conversion of a longer numeral would run for seconds without a look at the budget.
const MAX_DIGITS: usize = 1 << 22;

fn run_len(run: &Run) -> UBig {
    &run.count * run.word.len()
}

fn at_most(n: &UBig, limit: usize) -> usize {
    usize::try_from(n).map_or(limit, |n| n.min(limit))
}

/// Appends `tail` to `text`.
pub fn append(text: &mut Text, tail: &Text, budget: &Budget) -> Result<(), Stop> {
    budget.spend(1 + 4 * tail.runs().len())?;
    text.append(tail);
    Ok(())
}

/// The `count` characters from position `from`, or as many of them as there are.
pub fn slice(text: &Text, from: &UBig, count: &UBig, budget: &Budget) -> Result<Text, Stop> {
    if from.is_zero() && count >= text.len() {
        return Ok(text.clone());
    }
    let (mut skip, mut wanted, mut part) = (from.clone(), count.clone(), Text::new());
    for run in text.runs() {
        budget.spend(1)?;
        let len = run_len(run);
        if skip >= len {
            skip -= len;
            continue;
        }
        let taken = (len - &skip).min(wanted.clone());
        let (word, phase) = (&run.word[..], &skip % run.word.len());
        let head = at_most(&taken, word.len() - phase);
        let (copies, tail) = (&taken - head).div_rem(word.len());
        budget.spend(at_most(&taken, word.len()) / 16)?;
        part.push(&word[phase..phase + head]);
        part.push_power(word, copies);
        part.push(&word[..tail]);
        wanted -= taken;
        if wanted.is_zero() {
            break;
        }
        skip = UBig::ZERO;
    }
    Ok(part)
}

/// The lexicographic order. By Fine and Wilf, powers of words of lengths `p` and `q` that agree
/// on `p + q` characters agree throughout.
pub fn compare(a: &Text, b: &Text, budget: &Budget) -> Result<Ordering, Stop> {
    fn from<'a>(run: &'a Run, done: &UBig) -> impl Iterator<Item = &'a u32> + use<'a> {
        run.word[done % run.word.len()..].iter().chain(run.word.iter().cycle())
    }
    let mut sides = [a, b].map(|text| (text.runs(), UBig::ZERO));
    while let [([a, ..], a_done), ([b, ..], b_done)] = &sides {
        let shared = (run_len(a) - a_done).min(run_len(b) - b_done);
        let is_same = Arc::ptr_eq(&a.word, &b.word) && a_done == b_done;
        let enough = if is_same { 0 } else { at_most(&shared, a.word.len() + b.word.len()) };
        budget.spend(1 + enough / 16)?;
        let order = from(a, a_done).take(enough).cmp(from(b, b_done).take(enough));
        if order.is_ne() {
            return Ok(order);
        }
        for (runs, done) in &mut sides {
            *done += &shared;
            if *done == run_len(&runs[0]) {
                (*runs, *done) = (&runs[1..], UBig::ZERO);
            }
        }
    }
    Ok(a.len().cmp(b.len()))
}

/// The matcher of Knuth, Morris and Pratt, for a pattern that is not empty.
struct Search {
    pattern: Vec<u32>,
    /// The longest proper border of each prefix, by its length less one.
    borders: Vec<usize>,
    matched: usize,
}

impl Search {
    fn new(pattern: &Text, budget: &Budget) -> Result<Self, Stop> {
        let mut search = Self { pattern: pattern.expand(budget)?, borders: vec![0], matched: 0 };
        for index in 1..search.pattern.len() {
            budget.spend(1)?;
            search.feed(search.pattern[index]);
            search.borders.push(search.matched);
        }
        search.matched = 0;
        Ok(search)
    }

    /// Whether a match ends with `code`. Matches do not overlap.
    fn feed(&mut self, code: u32) -> bool {
        while self.matched > 0 && self.pattern[self.matched] != code {
            self.matched = self.borders[self.matched - 1];
        }
        self.matched += usize::from(self.pattern[self.matched] == code);
        let found = self.matched == self.pattern.len();
        if found {
            self.matched = 0;
        }
        found
    }
}

/// The first position at which `pattern` occurs in `text`.
pub fn find(text: &Text, pattern: &Text, budget: &Budget) -> Result<Option<UBig>, Stop> {
    if pattern.is_empty() || pattern.len() > text.len() {
        return Ok(pattern.is_empty().then_some(UBig::ZERO));
    }
    if *pattern.len() > UBig::from(MAX_EXPANDED_PATTERN) {
        return find_near_boundaries(text, pattern, budget);
    }
    let (mut search, mut start) = (Search::new(pattern, budget)?, UBig::ZERO);
    for run in text.runs() {
        // A match that ends in a later copy would end one copy earlier too, and the matcher's
        // state depends only on the last characters.
        let copies = at_most(&run.count, search.pattern.len() / run.word.len() + 2);
        for (index, &code) in std::iter::repeat_n(&run.word[..], copies).flatten().enumerate() {
            budget.spend(1)?;
            if search.feed(code) {
                return Ok(Some(start + index + 1u8 - pattern.len()));
            }
        }
        start += run_len(run);
    }
    Ok(None)
}

/// The last position at which `pattern` occurs in `text`.
pub fn find_last(text: &Text, pattern: &Text, budget: &Budget) -> Result<Option<UBig>, Stop> {
    let from_end = find(&reverse(text, budget)?, &reverse(pattern, budget)?, budget)?;
    Ok(from_end.map(|from_end| text.len() - pattern.len() - from_end))
}

/// [`find`] for a pattern too long to write out. If no boundary between the pattern's runs lies
/// near one of the text's, a match can be moved left by a common multiple of the periods. So the
/// first match is among the alignments that bring two boundaries together.
fn find_near_boundaries(
    text: &Text,
    pattern: &Text,
    budget: &Budget,
) -> Result<Option<UBig>, Stop> {
    let (mut period, mut longest) = (UBig::ONE, 0);
    for run in text.runs().iter().chain(pattern.runs()) {
        longest = longest.max(run.word.len());
        if !run.count.is_one() {
            period = &period * run.word.len() / (&period).gcd(UBig::from(run.word.len()));
        }
    }
    let near = (period + longest) * 2u8;
    let boundaries = |text: &Text| {
        let mut all = vec![UBig::ZERO];
        text.runs().iter().for_each(|run| all.push(&all[all.len() - 1] + run_len(run)));
        all
    };
    let (mut first, mut end) = (None, text.len() - pattern.len() + 1u8);
    let in_pattern = boundaries(pattern);
    for outer in boundaries(text) {
        for inner in &in_pattern {
            budget.spend(1)?;
            let mut at = (inner + &near).max(outer.clone()) - inner - &near;
            while at < end && &at + inner <= &outer + &near {
                if slice(text, &at, pattern.len(), budget)? == *pattern {
                    (first, end) = (Some(at.clone()), at.clone());
                }
                at += 1u8;
            }
        }
    }
    Ok(first)
}

/// `text` with `with` in place of the first occurrence of `pattern`.
pub fn replace(text: &Text, pattern: &Text, with: &Text, budget: &Budget) -> Result<Text, Stop> {
    let Some(at) = find(text, pattern, budget)? else { return Ok(text.clone()) };
    let mut result = slice(text, &UBig::ZERO, &at, budget)?;
    result.append(with);
    result.append(&slice(text, &(at + pattern.len()), text.len(), budget)?);
    Ok(result)
}

/// `text` with `with` in place of each occurrence of `pattern`, from the left.
pub fn replace_all(
    text: &Text,
    pattern: &Text,
    with: &Text,
    budget: &Budget,
) -> Result<Text, Stop> {
    if pattern.is_empty() || find(text, pattern, budget)?.is_none() {
        return Ok(text.clone());
    }
    let (word, mut search) = (text.expand(budget)?, Search::new(pattern, budget)?);
    let mut matches = Vec::new();
    for (index, &code) in word.iter().enumerate() {
        budget.spend(1)?;
        if search.feed(code) {
            matches.push(index + 1 - search.pattern.len()..index + 1);
        }
    }
    splice(&word, &matches, with, budget)
}

/// `word` with `with` in place of each of the ascending, disjoint `spans`.
pub fn splice(
    word: &[u32],
    spans: &[Range<usize>],
    with: &Text,
    budget: &Budget,
) -> Result<Text, Stop> {
    let (mut result, mut done) = (Text::new(), 0);
    for span in spans {
        result.push(&word[done..span.start]);
        append(&mut result, with, budget)?;
        done = span.end;
    }
    result.push(&word[done..]);
    Ok(result)
}

/// `text` from its last character to its first.
pub fn reverse(text: &Text, budget: &Budget) -> Result<Text, Stop> {
    let mut result = Text::new();
    for run in text.runs().iter().rev() {
        budget.spend(1 + run.word.len() / 16)?;
        result.push_power(&Vec::from_iter(run.word.iter().rev().copied()), run.count.clone());
    }
    Ok(result)
}

/// `text` with the letters of ASCII in one case.
pub fn change_case(text: &Text, upper: bool, budget: &Budget) -> Result<Text, Stop> {
    let change = if upper { u8::to_ascii_uppercase } else { u8::to_ascii_lowercase };
    let image = |&code: &u32| u8::try_from(code).map_or(code, |byte| change(&byte).into());
    let mut result = Text::new();
    for run in text.runs() {
        budget.spend(1 + run.word.len() / 16)?;
        result.push_power(&Vec::from_iter(run.word.iter().map(image)), run.count.clone());
    }
    Ok(result)
}

/// The value of `text` in `base`, at most ten, if it holds only digits. The empty word is 0.
pub fn numeral(text: &Text, base: u32, budget: &Budget) -> Result<Option<UBig>, Stop> {
    const ZERO: u32 = b'0' as u32;
    let runs = text.runs();
    if !runs.iter().all(|run| run.word.iter().all(|code| (ZERO..ZERO + base).contains(code))) {
        return Ok(None);
    }
    let padding = runs.iter().take_while(|run| run.word.iter().all(|&code| code == ZERO));
    let significant = slice(text, &padding.map(run_len).sum(), text.len(), budget)?;
    if *significant.len() > UBig::from(MAX_DIGITS) {
        return Err(Stop::Memory);
    }
    let digits = [ZERO].into_iter().chain(significant.chars());
    let digits: String = digits.map(|code| char::from(code as u8)).collect();
    budget.spend(digits.len())?;
    Ok(UBig::from_str_radix(&digits, base).ok())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Counts beyond what `Text` writes out, so that the runs stay powers.
    fn text(runs: usize) -> impl Strategy<Value = Text> {
        let run = (prop::collection::vec(0..2u32, 1..4), prop_oneof![1..3usize, 260..300usize]);
        prop::collection::vec(run, 0..=runs).prop_map(|runs| {
            let mut text = Text::new();
            runs.iter().for_each(|(word, count)| text.push_power(word, (*count).into()));
            text
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 1000,
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]

        #[test]
        fn compressed_words_behave_as_written_out(
            a in text(4), b in text(2), from in 0..900usize, count in 0..1500usize,
        ) {
            let budget = Budget::unlimited();
            let word: Vec<u32> = a.chars().collect();
            let part = slice(&a, &from.into(), &count.into(), &budget)?;
            prop_assert!(part.chars().eq(a.chars().skip(from).take(count)));
            for other in [b, part] {
                let pattern: Vec<u32> = other.chars().collect();
                prop_assert_eq!(compare(&a, &other, &budget)?, word.cmp(&pattern));
                let first = (0..=word.len()).find(|&at| word[at..].starts_with(&pattern));
                prop_assert_eq!(find(&a, &other, &budget)?, first.map(UBig::from));
                let last = (0..=word.len()).rfind(|&at| word[at..].starts_with(&pattern));
                prop_assert_eq!(find_last(&a, &other, &budget)?, last.map(UBig::from));
                if pattern.len() <= word.len() {
                    let found = find_near_boundaries(&a, &other, &budget)?;
                    prop_assert_eq!(found, first.map(UBig::from));
                }
            }
        }
    }
}
