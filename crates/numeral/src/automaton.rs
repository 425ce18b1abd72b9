//! Explicit automata over digits.
//!
//! Invariant: every edge leads to a state of the automaton.

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop};

/// An NFA over digits that reads the least significant digit first.
#[derive(Clone, Debug, Default)]
pub struct DigitAutomaton {
    /// The states to start from.
    pub initial: Vec<u32>,
    /// By state.
    pub accepting: Vec<bool>,
    /// By state: a set of digits, in which bit `d` stands for the digit `d`, and the next state.
    pub edges: Vec<Vec<(u16, u32)>>,
}

impl DigitAutomaton {
    /// The powers of the base.
    pub(crate) fn powers() -> Self {
        let edges = vec![vec![(1 << 0, 0), (1 << 1, 1)], Vec::new()];
        DigitAutomaton { initial: vec![0], accepting: vec![false, true], edges }
    }

    /// The number of its states and edges.
    pub(crate) fn size(&self) -> usize {
        self.edges.iter().map(|edges| 1 + edges.len()).sum()
    }

    /// The words of both.
    pub(crate) fn product(&self, other: &Self, budget: &Budget) -> Result<Self, Stop> {
        let starts = self.initial.iter().flat_map(|&a| other.initial.iter().map(move |&b| (a, b)));
        let mut pairs: Vec<(u32, u32)> = starts.collect();
        let mut numbers: FxHashMap<(u32, u32), u32> = pairs.iter().copied().zip(0..).collect();
        let mut product = Self { initial: (0..pairs.len() as u32).collect(), ..Self::default() };
        while let Some(&(a, b)) = pairs.get(product.edges.len()) {
            let (left, right) = (&self.edges[a as usize], &other.edges[b as usize]);
            budget.spend(4 + 2 * left.len() * right.len())?;
            let mut edges = Vec::new();
            for (&(ours, a), &(theirs, b)) in
                left.iter().flat_map(|l| right.iter().map(move |r| (l, r)))
            {
                if ours & theirs != 0 {
                    let number = numbers.entry((a, b)).or_insert_with(|| {
                        pairs.push((a, b));
                        pairs.len() as u32 - 1
                    });
                    edges.push((ours & theirs, *number));
                }
            }
            product.edges.push(edges);
            product.accepting.push(self.accepting[a as usize] && other.accepting[b as usize]);
        }
        Ok(product)
    }

    /// The words in `base` that it does not accept. Its subsets are built from the least significant
    /// digit up, or else `downwards`. Either way may be exponentially better.
    pub(crate) fn complement(
        &self,
        base: u32,
        downwards: bool,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        if downwards {
            return Ok(self.reversed().complement(base, false, budget)?.reversed());
        }
        let mut subsets = vec![self.initial.clone()];
        let mut numbers = FxHashMap::from_iter([(self.initial.clone(), 0)]);
        let mut complement = Self { initial: vec![0], ..Self::default() };
        while let Some(states) = subsets.get_mut(complement.edges.len()).map(std::mem::take) {
            let mut edges: Vec<(u16, u32)> = Vec::new();
            for digit in 0..base as u8 {
                budget.spend(4 + states.len())?;
                let to = *numbers.entry(self.step(&states, digit)).or_insert_with_key(|next| {
                    subsets.push(next.clone());
                    subsets.len() as u32 - 1
                });
                match edges.iter_mut().find(|edge| edge.1 == to) {
                    Some(edge) => edge.0 |= 1 << digit,
                    None => edges.push((1 << digit, to)),
                }
            }
            complement.edges.push(edges);
            complement.accepting.push(!self.can_end(&states));
        }
        Ok(complement)
    }

    /// The automaton that reads the same words from the other end.
    pub(crate) fn reversed(&self) -> Self {
        let states = 0..self.edges.len() as u32;
        let mut reversed = Self {
            initial: states.clone().filter(|&state| self.accepting[state as usize]).collect(),
            accepting: vec![false; self.edges.len()],
            edges: vec![Vec::new(); self.edges.len()],
        };
        self.initial.iter().for_each(|&state| reversed.accepting[state as usize] = true);
        for (from, edges) in states.zip(&self.edges) {
            edges.iter().for_each(|&(digits, to)| reversed.edges[to as usize].push((digits, from)));
        }
        reversed
    }

    pub(crate) fn can_end(&self, states: &[u32]) -> bool {
        states.iter().any(|&state| self.accepting[state as usize])
    }

    /// The states after `digit`, in ascending order.
    pub fn step(&self, states: &[u32], digit: u8) -> Vec<u32> {
        let edges = states.iter().flat_map(|&state| &self.edges[state as usize]);
        let mut next: Vec<u32> = edges.filter(|e| e.0 >> digit & 1 == 1).map(|e| e.1).collect();
        next.sort_unstable();
        next.dedup();
        next
    }

    /// The states after `digits`, of which the least significant comes first.
    pub(crate) fn read(
        &self,
        from: Vec<u32>,
        digits: impl IntoIterator<Item = u8>,
        budget: &Budget,
    ) -> Result<Vec<u32>, Stop> {
        digits.into_iter().try_fold(from, |states, digit| {
            budget.spend(2 + states.len() / 2).map(|()| self.step(&states, digit))
        })
    }

    /// The words that have a digit other than 0.
    pub(crate) fn positive(&self) -> Self {
        let count = self.edges.len() as u32;
        let later = |&(digits, to): &(u16, u32)| (digits, to + count);
        let split = |&(digits, to): &(u16, u32)| [(digits & 1, to), (digits & !1, to + count)];
        let before = self
            .edges
            .iter()
            .map(|edges| edges.iter().flat_map(split).filter(|e| e.0 != 0).collect());
        let after = self.edges.iter().map(|edges| edges.iter().map(later).collect());
        let accepting = [&vec![false; self.edges.len()][..], &self.accepting].concat();
        let mut positive =
            Self { initial: self.initial.clone(), accepting, edges: before.chain(after).collect() };
        let (mut reached, mut stack) =
            (vec![false; positive.edges.len()], positive.initial.clone());
        while let Some(state) = stack.pop() {
            if !std::mem::replace(&mut reached[state as usize], true) {
                stack.extend(positive.edges[state as usize].iter().map(|edge| edge.1));
            }
        }
        positive
            .edges
            .iter_mut()
            .zip(reached)
            .filter(|state| !state.1)
            .for_each(|state| state.0.clear());
        positive
    }

    /// The most zeros that a word can start with, if there is a bound.
    pub(crate) fn most_leading_zeros(&self) -> Option<u64> {
        let DigitAutomaton { edges: sources, initial: mut padded, .. } = self.reversed();
        let before = |state: u32| sources[state as usize].iter().filter(|edge| edge.0 & 1 == 1);
        // Of each state that accepts after zeros, the zeros that lead to another such state.
        let (mut waiting, mut at) = (vec![0u32; sources.len()], 0);
        while let Some(&state) = padded.get(at) {
            for &(_, from) in before(state) {
                waiting[from as usize] += 1;
                padded.extend(
                    (waiting[from as usize] == 1 && !self.can_end(&[from])).then_some(from),
                );
            }
            at += 1;
        }
        let mut ready =
            Vec::from_iter(padded.iter().filter(|&&s| waiting[s as usize] == 0).map(|&s| (s, 0)));
        let mut at = 0;
        while let Some(&(state, zeros)) = ready.get(at) {
            for &(_, from) in before(state) {
                waiting[from as usize] -= 1;
                ready.extend((waiting[from as usize] == 0).then_some((from, zeros + 1)));
            }
            at += 1;
        }
        (ready.len() == padded.len()).then(|| ready.last().map_or(0, |last| last.1))
    }

    /// The remainders that values can leave by a power of `base`, in ascending order, and that power.
    /// It is the largest up to `max_power` that leaves at most `most`.
    pub(crate) fn endings(
        &self,
        base: u32,
        max_power: u64,
        most: usize,
        budget: &Budget,
    ) -> Result<(Vec<u64>, u64), Stop> {
        // Each remainder has its states, and whether a word that has ended already leaves it.
        let (mut endings, mut power) = (vec![(0, self.initial.clone(), false)], 1);
        while power * u64::from(base) <= max_power {
            let mut longer = Vec::new();
            for digit in 0..base as u8 {
                for (rest, states, ended) in &endings {
                    budget.spend(2 + states.len())?;
                    let ended = digit == 0 && (*ended || self.can_end(states));
                    let states = self.step(states, digit);
                    if ended || !states.is_empty() {
                        longer.push((rest + u64::from(digit) * power, states, ended));
                    }
                }
            }
            if longer.len() > most {
                break;
            }
            (endings, power) = (longer, power * u64::from(base));
        }
        Ok((endings.iter().map(|ending| ending.0).collect(), power))
    }
}
