//! Sets of characters.
//!
//! A class is a bitset over ASCII and the id of an interned interval set for the rest, on which
//! operations are memoised. So a step costs the same for `[a-z]` and for `\p{L}`.
//!
//! Invariant: equal sets are equal `Class` values.

use std::sync::Arc;

use rustc_hash::FxHashMap;

const ASCII_END: u32 = 128;
const NO_HIGH: u32 = 0;
const ALL_HIGH: u32 = 1;

/// A set of characters of one [`Classes`] table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Class {
    /// Two halves rather than a `u128`, whose alignment would grow every edge.
    ascii: [u64; 2],
    high: u32,
}

impl Class {
    /// The set of no characters.
    pub const EMPTY: Class = Class { ascii: [0, 0], high: NO_HIGH };

    fn new(ascii: u128, high: u32) -> Self {
        Class { ascii: [ascii as u64, (ascii >> 64) as u64], high }
    }

    /// Bit `c` is set if the class holds the ASCII character `c`.
    pub fn ascii(self) -> u128 {
        u128::from(self.ascii[0]) | u128::from(self.ascii[1]) << 64
    }

    /// Whether it holds no character.
    pub fn is_empty(self) -> bool {
        self == Class::EMPTY
    }

    /// A summary such that overlapping classes have overlapping signatures.
    pub(crate) fn signature(self) -> u128 {
        self.ascii() | u128::from(self.high != NO_HIGH)
    }
}

/// The signature of the class that holds only `c`.
pub(crate) fn char_signature(c: u32) -> u128 {
    if c < ASCII_END { 1 << c } else { 1 }
}

const fn ascii_range(lo: u32, hi: u32) -> u128 {
    (u128::MAX >> (127 - hi)) & (u128::MAX << lo)
}

/// The classes over one alphabet `0..=max_char`.
#[derive(Debug)]
pub struct Classes {
    max_char: u32,
    /// Each set as ascending boundaries: it holds `[b0, b1)`, `[b2, b3)` and so on.
    sets: Vec<Arc<[u32]>>,
    ids: FxHashMap<Arc<[u32]>, u32>,
    meets: FxHashMap<(u32, u32), u32>,
    complements: FxHashMap<u32, u32>,
}

impl Classes {
    /// The alphabet always holds ASCII and at least one more character.
    pub(crate) fn new(max_char: u32) -> Self {
        let max_char = max_char.clamp(ASCII_END, u32::MAX - 1);
        let mut classes = Classes {
            max_char,
            sets: Vec::new(),
            ids: FxHashMap::default(),
            meets: FxHashMap::default(),
            complements: FxHashMap::default(),
        };
        classes.intern(&[]);
        classes.intern(&[ASCII_END, max_char + 1]);
        classes
    }

    /// The last character of the alphabet.
    pub fn max_char(&self) -> u32 {
        self.max_char
    }

    /// The whole alphabet.
    pub fn all(&self) -> Class {
        Class::new(u128::MAX, ALL_HIGH)
    }

    /// The characters of the alphabet from `lo` to `hi` inclusive.
    pub fn range(&mut self, lo: u32, hi: u32) -> Class {
        let hi = hi.min(self.max_char);
        if lo > hi {
            return Class::EMPTY;
        }
        let ascii = if lo < ASCII_END { ascii_range(lo, hi.min(ASCII_END - 1)) } else { 0 };
        let high = if hi < ASCII_END { NO_HIGH } else { self.intern(&[lo.max(ASCII_END), hi + 1]) };
        Class::new(ascii, high)
    }

    /// The union of inclusive ranges, in any order.
    pub fn from_ranges(&mut self, ranges: impl IntoIterator<Item = (u32, u32)>) -> Class {
        let mut ranges: Vec<_> = ranges.into_iter().collect();
        ranges.sort_unstable();
        let (mut ascii, mut bounds) = (0, Vec::new());
        for (lo, hi) in ranges {
            if lo <= hi && lo < ASCII_END {
                ascii |= ascii_range(lo, hi.min(ASCII_END - 1));
            }
            let (start, end) = (lo.max(ASCII_END), hi.min(self.max_char) + 1);
            match bounds.last_mut() {
                _ if start >= end => {}
                Some(last) if start <= *last => *last = end.max(*last),
                _ => bounds.extend([start, end]),
            }
        }
        Class::new(ascii, self.intern(&bounds))
    }

    /// The maximal inclusive ranges of `class`, ascending.
    pub fn ranges(&self, class: Class) -> Vec<(u32, u32)> {
        let ascii = (0..ASCII_END).filter(|c| class.ascii() >> c & 1 == 1).map(|c| (c, c));
        let high = self.bounds(class).chunks(2).map(|pair| (pair[0], pair[1] - 1));
        let mut ranges: Vec<(u32, u32)> = Vec::new();
        for (lo, hi) in ascii.chain(high) {
            match ranges.last_mut() {
                Some(last) if last.1 + 1 == lo => last.1 = hi,
                _ => ranges.push((lo, hi)),
            }
        }
        ranges
    }

    /// The number of characters in `class`.
    pub fn size(&self, class: Class) -> u32 {
        let high: u32 = self.bounds(class).chunks(2).map(|pair| pair[1] - pair[0]).sum();
        class.ascii().count_ones() + high
    }

    /// Whether `class` holds `c`.
    pub fn contains(&self, class: Class, c: u32) -> bool {
        if c < ASCII_END {
            class.ascii() >> c & 1 == 1
        } else {
            self.bounds(class).partition_point(|&bound| bound <= c) % 2 == 1
        }
    }

    /// The most readable character of `class`; a surrogate only if it holds nothing else.
    pub fn pick(&self, class: Class) -> Option<u32> {
        const READABLE: [u128; 5] = [
            ascii_range(0x61, 0x7A),
            ascii_range(0x41, 0x5A),
            ascii_range(0x30, 0x39),
            ascii_range(0x21, 0x7E),
            ascii_range(0x20, 0x20),
        ];
        let lowest = |mask: u128| Some(class.ascii() & mask).filter(|&bits| bits != 0);
        let lowest = |mask| lowest(mask).map(u128::trailing_zeros);
        let high = |lo: u32, end: u32| {
            let mut pairs = self.bounds(class).chunks(2);
            pairs.find(|pair| pair[0].max(lo) < pair[1].min(end)).map(|pair| pair[0].max(lo))
        };
        READABLE
            .into_iter()
            .find_map(lowest)
            .or_else(|| high(0xA1, 0xD800))
            .or_else(|| lowest(u128::MAX))
            .or_else(|| high(0xE000, u32::MAX))
            .or_else(|| high(0, u32::MAX))
    }

    /// The characters in both.
    #[inline]
    pub fn and(&mut self, a: Class, b: Class) -> Class {
        let high = match (a.high.min(b.high), a.high.max(b.high)) {
            (NO_HIGH, _) => NO_HIGH,
            (low, high) if low == ALL_HIGH || low == high => high,
            (low, high) => self.meet(low, high),
        };
        Class::new(a.ascii() & b.ascii(), high)
    }

    /// The characters of the alphabet outside `class`.
    #[inline]
    pub fn not(&mut self, class: Class) -> Class {
        let high = match class.high {
            NO_HIGH => ALL_HIGH,
            ALL_HIGH => NO_HIGH,
            high => self.complement(high),
        };
        Class::new(!class.ascii(), high)
    }

    /// The characters in either.
    #[inline]
    pub fn or(&mut self, a: Class, b: Class) -> Class {
        if a.high == NO_HIGH || b.high == NO_HIGH {
            return Class::new(a.ascii() | b.ascii(), a.high.max(b.high));
        }
        let (not_a, not_b) = (self.not(a), self.not(b));
        let neither = self.and(not_a, not_b);
        self.not(neither)
    }

    /// The characters of `a` outside `b`.
    pub fn minus(&mut self, a: Class, b: Class) -> Class {
        let not_b = self.not(b);
        self.and(a, not_b)
    }

    fn bounds(&self, class: Class) -> &[u32] {
        &self.sets[class.high as usize]
    }

    fn intern(&mut self, bounds: &[u32]) -> u32 {
        if let Some(&id) = self.ids.get(bounds) {
            return id;
        }
        let (id, set) = (self.sets.len() as u32, Arc::<[u32]>::from(bounds));
        self.sets.push(set.clone());
        self.ids.insert(set, id);
        id
    }

    fn meet(&mut self, a: u32, b: u32) -> u32 {
        if let Some(&id) = self.meets.get(&(a, b)) {
            return id;
        }
        let (mut xs, mut ys) = (&self.sets[a as usize][..], &self.sets[b as usize][..]);
        let mut bounds = Vec::new();
        while let ([x_start, x_end, x_rest @ ..], [y_start, y_end, y_rest @ ..]) = (xs, ys) {
            let (start, end) = (*x_start.max(y_start), *x_end.min(y_end));
            if start < end {
                bounds.extend([start, end]);
            }
            if x_end <= y_end { xs = x_rest } else { ys = y_rest }
        }
        let id = self.intern(&bounds);
        self.meets.insert((a, b), id);
        id
    }

    fn complement(&mut self, high: u32) -> u32 {
        if let Some(&id) = self.complements.get(&high) {
            return id;
        }
        let padded = [&[ASCII_END], &self.sets[high as usize][..], &[self.max_char + 1]].concat();
        let gaps = padded.chunks(2).filter(|gap| gap[0] < gap[1]);
        let id = self.intern(&gaps.flatten().copied().collect::<Vec<_>>());
        self.complements.insert(high, id);
        id
    }
}
