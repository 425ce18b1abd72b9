//! The letters of one question: the classes of characters that none of its sets tells apart.
//!
//! The engine sees letters only, so `\w` with its 700 ranges costs it as little as `[a-z]`.
//! Invariant: letters are numbered from the most readable down, and partition the universe.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};

use crate::readable;
use crate::set::Set;

pub(crate) struct Alphabet {
    /// The members of each letter, and the most readable of them.
    letters: Vec<(Set, u32)>,
}

impl Alphabet {
    pub fn new(universe: &Set, sets: &[Set], budget: &Budget) -> Result<Self, Stop> {
        let sets = || [universe].into_iter().chain(sets);
        let ranges = sets().flat_map(Set::ranges);
        let mut cuts: Vec<u32> = ranges.flat_map(|&(first, last)| [first, last + 1]).collect();
        cuts.sort();
        cuts.dedup();

        // Piece `i` runs from cut `i` to the next. Each set moves the pieces that it covers out of
        // their blocks, into one new block for each old one.
        let mut blocks = vec![0; cuts.len()];
        let mut moved = vec![(usize::MAX, 0)];
        for (round, set) in sets().enumerate() {
            let mut piece = 0;
            for &(first, last) in set.ranges() {
                if cuts[piece] != first {
                    piece += gallop(&cuts[piece..], first);
                }
                let start = piece;
                while cuts[piece] <= last {
                    let block = blocks[piece];
                    if block != 0 || round == 0 {
                        if moved[block].0 != round {
                            moved[block] = (round, moved.len());
                            moved.push((usize::MAX, 0));
                        }
                        blocks[piece] = moved[block].1;
                    }
                    piece += 1;
                }
                budget.spend(1 + (piece - start) / 8)?;
            }
        }

        let mut members = vec![Vec::new(); moved.len()];
        for (ends, &block) in cuts.windows(2).zip(&blocks).filter(|(_, block)| **block != 0) {
            members[block].push((ends[0], ends[1] - 1));
        }
        let sets = members.into_iter().filter(|ranges| !ranges.is_empty()).map(Set::new);
        let mut ranked: Vec<_> = sets.map(|set| (readable::best(&set), set)).collect();
        ranked.sort_by_key(|(best, _)| *best);
        Ok(Self { letters: ranked.into_iter().map(|((_, best), set)| (set, best)).collect() })
    }

    pub fn len(&self) -> u32 {
        self.letters.len() as u32
    }

    /// The most readable member of `letter`.
    pub fn best(&self, letter: u32) -> u32 {
        self.letters[letter as usize].1
    }

    /// The letters that make up `set`, one of those that the alphabet was made for.
    pub fn letters(&self, set: &Set) -> Set {
        Set::new((0..self.len()).filter(|&l| set.contains(self.best(l))).map(|l| (l, l)))
    }

    /// The members of all of `letters`.
    pub fn chars(&self, letters: &Set) -> Set {
        Set::new(letters.chars().flat_map(|l| self.letters[l as usize].0.ranges()).copied())
    }

    /// The letter of each ASCII character.
    pub fn ascii_letters(&self) -> [u32; 128] {
        let mut table = [0; 128];
        for (letter, (set, _)) in (0..).zip(&self.letters) {
            set.chars().take_while(|&c| c < 128).for_each(|c| table[c as usize] = letter);
        }
        table
    }

    /// The letters of the characters of `word`, which lie in the universe.
    pub fn spell(&self, word: &[u32]) -> Vec<u32> {
        let mut known = FxHashMap::default();
        let find = |c| self.letters.iter().take_while(|(set, _)| !set.contains(c)).count() as u32;
        word.iter().map(|&c| *known.entry(c).or_insert_with(|| find(c))).collect()
    }
}

/// The index of `value` in `sorted`, quick if it is near the start.
fn gallop(sorted: &[u32], value: u32) -> usize {
    let mut end = 2;
    while end < sorted.len() && sorted[end] < value {
        end *= 2;
    }
    sorted[..end.min(sorted.len())].partition_point(|&other| other < value)
}
