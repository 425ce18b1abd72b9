//! Words in compressed form: a sequence of powers, such as `ab·(abc)^(10^20)·c`.
//!
//! Invariant: no run is empty, and `len` is the sum of the runs' lengths. One word has many
//! forms, so equality compares characters.

use std::sync::Arc;

use dashu_int::UBig;

use crate::{Budget, Stop};

/// Runs up to this long are written out when pushed, which keeps ordinary words in one run.
const INLINE: usize = 256;
/// A run costs its readers about as much as this many characters.
const RUN_COST: usize = 64;

/// A word repeated.
#[derive(Clone, Debug)]
pub struct Run {
    /// Code points; never empty.
    pub word: Arc<Vec<u32>>,
    /// At least one.
    pub count: UBig,
}

/// A word over code points, which may be far too long to write out.
#[derive(Clone, Debug, Default)]
pub struct Text {
    runs: Vec<Run>,
    len: UBig,
}

impl Text {
    /// The most characters that [`Text::expand`] writes out.
    pub const MAX_EXPANDED: usize = 1 << 28;

    /// The empty word.
    pub fn new() -> Self {
        Self::default()
    }

    /// The number of characters.
    pub fn len(&self) -> &UBig {
        &self.len
    }

    /// Whether this is the empty word.
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The powers whose product is the word.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// The characters in order. The caller bounds how many it takes.
    pub fn chars(&self) -> impl Iterator<Item = u32> + '_ {
        self.runs.iter().flat_map(|run| {
            let count = usize::try_from(&run.count).unwrap_or(usize::MAX);
            std::iter::repeat_n(&run.word[..], count).flatten().copied()
        })
    }

    /// The word written out, or [`Stop::Memory`] if it is too long for that.
    pub fn expand(&self, budget: &Budget) -> Result<Vec<u32>, Stop> {
        let len = usize::try_from(&self.len).unwrap_or(usize::MAX);
        if len > Self::MAX_EXPANDED {
            return Err(Stop::Memory);
        }
        budget.reserve(len * size_of::<u32>())?;
        let mut word = Vec::with_capacity(len);
        for run in &self.runs {
            for _ in 0..usize::try_from(&run.count).map_err(|_| Stop::Memory)? {
                budget.spend(1 + run.word.len() / 16)?;
                word.extend_from_slice(&run.word);
            }
        }
        Ok(word)
    }

    /// Appends `word`.
    pub fn push(&mut self, word: &[u32]) {
        if word.is_empty() {
            return;
        }
        self.len += word.len();
        if let Some(last) = self.runs.last_mut()
            && last.count.is_one()
            && (last.word.len() <= INLINE || Arc::strong_count(&last.word) == 1)
        {
            Arc::make_mut(&mut last.word).extend_from_slice(word);
        } else {
            self.runs.push(Run { word: Arc::new(word.to_vec()), count: UBig::ONE });
        }
    }

    /// Appends `count` copies of `word`.
    pub fn push_power(&mut self, word: &[u32], count: UBig) {
        let len = &count * word.len();
        match usize::try_from(&len) {
            Ok(0) => {}
            Ok(short) if short <= INLINE => self.push(&word.repeat(short / word.len())),
            _ => self.push_run(Run { word: Arc::new(word.to_vec()), count }),
        }
    }

    /// Appends `other`, sharing its long runs.
    pub fn append(&mut self, other: &Text) {
        other.runs.iter().for_each(|run| self.append_run(run));
    }

    fn append_run(&mut self, run: &Run) {
        if run.count.is_one() && run.word.len() <= INLINE {
            self.push(&run.word);
        } else {
            self.push_run(run.clone());
        }
    }

    /// As [`Text::append`], charging `budget`.
    pub fn extend(&mut self, other: &Text, budget: &Budget) -> Result<(), Stop> {
        for run in &other.runs {
            // A run is copied if it is short, and otherwise compared with the last one.
            let is_compared =
                self.runs.last().is_some_and(|last| last.word.len() == run.word.len());
            budget.spend(
                4 + run.word.len().min(if is_compared { usize::MAX } else { INLINE }) / 16,
            )?;
            self.append_run(run);
        }
        Ok(())
    }

    /// This word `count` times over.
    pub fn repeat(&self, count: UBig, budget: &Budget) -> Result<Text, Stop> {
        let mut power = Text::new();
        if count.is_zero() || self.is_empty() {
            return Ok(power);
        }
        if count.is_one() {
            power.extend(self, budget)?;
        } else if let Some(root) = self.root(budget)? {
            power.push_power(root, &self.len / root.len() * count);
        } else if let Ok(copies) = usize::try_from(&count)
            && let cost = &count * self.runs.len() * RUN_COST
            && cost < self.len
            && cost <= Self::MAX_EXPANDED.into()
        {
            (0..copies).try_for_each(|_| power.extend(self, budget))?;
        } else {
            power.push_power(&self.expand(budget)?, count);
        }
        Ok(power)
    }

    /// A word of which this one, which is not empty, is plainly a power.
    fn root(&self, budget: &Budget) -> Result<Option<&[u32]>, Stop> {
        let first = &self.runs[0].word[..];
        budget.spend(first.len() / 16)?;
        if self.runs.len() == 1 {
            return Ok(Some(first));
        }
        let mut period = first.len();
        for run in &self.runs {
            budget.spend(1 + run.word.len() / 16)?;
            let mut other = run.word.len();
            while other > 0 {
                (period, other) = (other, period % other);
            }
        }
        let root = &first[..period];
        let is_power = |run: &Run| run.word.chunks(period).all(|chunk| chunk == root);
        Ok(self.runs.iter().all(is_power).then_some(root))
    }

    /// This word read backwards.
    #[must_use]
    pub fn reversed(&self) -> Text {
        let mirror = |run: &Run| Run {
            word: Arc::new(run.word.iter().rev().copied().collect()),
            count: run.count.clone(),
        };
        Text { runs: self.runs.iter().rev().map(mirror).collect(), len: self.len.clone() }
    }

    fn push_run(&mut self, run: Run) {
        self.len += &run.count * run.word.len();
        match self.runs.last_mut() {
            Some(last) if last.word == run.word => last.count += run.count,
            _ => self.runs.push(run),
        }
    }
}

impl From<Vec<u32>> for Text {
    fn from(word: Vec<u32>) -> Self {
        let mut text = Text::new();
        if !word.is_empty() {
            text.push_run(Run { word: Arc::new(word), count: UBig::ONE });
        }
        text
    }
}

impl From<&[u32]> for Text {
    fn from(word: &[u32]) -> Self {
        word.to_vec().into()
    }
}

impl From<&str> for Text {
    fn from(word: &str) -> Self {
        word.chars().map(u32::from).collect::<Vec<_>>().into()
    }
}

/// A place in a text: the runs ahead, and how much of the first is behind.
struct Cursor<'a> {
    runs: &'a [Run],
    done: UBig,
}

impl Cursor<'_> {
    fn left_in_run(&self) -> UBig {
        &self.runs[0].count * self.runs[0].word.len() - &self.done
    }

    fn periodic(&self) -> impl Iterator<Item = &u32> {
        let word = &self.runs[0].word;
        word[&self.done % word.len()..].iter().chain(word.iter().cycle())
    }

    fn advance(&mut self, by: &UBig) {
        self.done += by;
        if self.left_in_run().is_zero() {
            self.runs = &self.runs[1..];
            self.done = UBig::ZERO;
        }
    }
}

impl PartialEq for Text {
    /// Takes time in the compressed sizes: by Fine and Wilf, words of periods `p` and `q` that
    /// agree on `p + q` characters agree throughout.
    fn eq(&self, other: &Text) -> bool {
        if self.len != other.len {
            return false;
        }
        let [mut a, mut b] = [self, other].map(|t| Cursor { runs: &t.runs, done: UBig::ZERO });
        while !a.runs.is_empty() {
            let shared = a.left_in_run().min(b.left_in_run());
            let periods = a.runs[0].word.len() + b.runs[0].word.len();
            let enough = usize::try_from(&shared).map_or(periods, |n| n.min(periods));
            if !a.periodic().take(enough).eq(b.periodic().take(enough)) {
                return false;
            }
            a.advance(&shared);
            b.advance(&shared);
        }
        true
    }
}

impl Eq for Text {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conjugate_powers_are_compared_without_expansion() {
        let huge = UBig::from(10u8).pow(30);
        let (mut left, mut right, mut wrong) = (Text::new(), Text::from("a"), Text::from("a"));
        left.push_power(&[97, 98], huge.clone());
        left.push(&[97]);
        right.push_power(&[98, 97], huge.clone());
        wrong.push_power(&[98, 98], huge);
        assert_eq!(left, right);
        assert_ne!(left, wrong);
        assert_eq!(left.expand(&Budget::unlimited()), Err(Stop::Memory));
    }

    #[test]
    fn a_power_of_powers_is_not_written_out_where_that_can_be_avoided() {
        let (budget, huge) = (Budget::unlimited(), UBig::from(10u8).pow(30));
        let (mut text, mut flat) = (Text::from("abab"), Text::new());
        text.push_power(&[97, 98, 97, 98, 97, 98], huge.clone());
        flat.push_power(&[97, 98], text.len() / 2u8 * &huge);
        assert_eq!(text.repeat(huge.clone(), &budget), Ok(flat));
        text.push(&[98, 97]);
        let mut twice = text.clone();
        twice.append(&text);
        assert_eq!(text.repeat(2u8.into(), &budget), Ok(twice));
        assert_eq!(text.repeat(huge, &budget), Err(Stop::Memory));
    }

    #[test]
    fn powers_expand_to_their_characters() {
        let budget = Budget::unlimited();
        let mut text = Text::from("x");
        text.push_power(&[1, 2], UBig::from(500u32));
        let twice = text.repeat(UBig::from(2u8), &budget).unwrap();
        let once = [vec![120], [1, 2].repeat(500)].concat();
        assert_eq!(twice.expand(&budget).unwrap(), once.repeat(2));
        assert!(twice.chars().eq(once.repeat(2)));
    }
}
