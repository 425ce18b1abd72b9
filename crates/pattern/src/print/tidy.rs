//! Constructors that write a term as a person would: `aa*` as `a+`, and `ab|ac` as `a[bc]`.
//!
//! They build what comes out of a graph, where counts are unrolled and common parts repeated.
//! Invariant: each keeps the language in every context, though not the order of choices.

use rustc_hash::FxHashSet;
use sigmastar_base::{Stop, deep};

use super::term::{Count, Id, Kind, Terms};

/// A class of no more characters is taken for a letter of a word, and is not counted.
const LETTER: u32 = 4;

impl Terms<'_> {
    /// Any term as a repetition.
    fn counted(&self, id: Id) -> (Id, Count) {
        match self.kind(id) {
            Kind::Repeat(body, count) => (body, count),
            _ => (id, Count::new(1, Some(1))),
        }
    }

    /// `left`, then `right`.
    pub fn then(&mut self, left: Id, right: Id) -> Id {
        if left == Id::NEVER || right == Id::NEVER {
            return Id::NEVER;
        }
        let (mut done, right) = (self.parts(left).to_vec(), self.parts(right));
        let mut rest = &right[..];
        while let Some((before, after, fused)) = self.fuse(&done, rest) {
            done.truncate(done.len() - before);
            rest = &rest[after..];
            // What came of it may fuse with the part before it in turn.
            match self.fuse(&done, &[fused]) {
                Some((before, _, again)) => drop(done.splice(done.len() - before.., [again])),
                None => done.push(fused),
            }
        }
        self.seq(done.into_iter().chain(rest.iter().copied()))
    }

    /// One term for so many parts at the end of `left` and at the start of `right`.
    fn fuse(&mut self, left: &[Id], right: &[Id]) -> Option<(usize, usize, Id)> {
        let (&last, &first) = (left.last()?, right.first()?);
        let ((a, a_count), (b, b_count)) = (self.counted(last), self.counted(first));
        let once = Count::new(1, Some(1));
        if last == first && matches!(self.kind(last), Kind::Anchor(_)) || self.absorbs(last, first)
        {
            Some((1, 1, last))
        } else if self.absorbs(first, last) {
            Some((1, 1, first))
        } else if a == b {
            let is_letter = self.as_class(a).is_some_and(|set| set.len() <= LETTER);
            let count = sum(a_count, b_count).filter(|_| !is_letter || a != last || b != first)?;
            Some((1, 1, self.repeat(a, count)))
        } else if b != first && left.ends_with(&self.parts(b)) {
            Some((self.parts(b).len(), 1, self.repeat(b, sum(once, b_count)?)))
        } else if a != last && right.starts_with(&self.parts(a)) {
            Some((1, self.parts(a).len(), self.repeat(a, sum(a_count, once)?)))
        } else {
            None
        }
    }

    /// Whether `run` is an endless repetition of a class that `other` adds nothing to.
    fn absorbs(&mut self, run: Id, other: Id) -> bool {
        let (body, count) = self.counted(run);
        let Some(set) = self.as_class(body).cloned() else { return false };
        count.max.is_none() && self.facts(other).nullable && self.letters(other).is_subset(&set)
    }

    /// `first` or `second`.
    pub fn or(&mut self, first: Id, second: Id) -> Id {
        let (mut choices, mut optional) = (Vec::new(), false);
        for side in [first, second] {
            let (body, count) = self.counted(side);
            let is_option = (count.min, count.max) == (0, Some(1));
            optional |= is_option;
            for &choice in self.choices(if is_option { body } else { side }).iter() {
                if choice == Id::EMPTY {
                    optional = true;
                } else if side == first {
                    choices.push(choice);
                } else {
                    self.add_choice(&mut choices, choice);
                }
            }
        }
        let nullable = choices.iter().any(|&choice| self.facts(choice).nullable);
        if !optional || nullable {
            return self.alt(choices);
        }
        for i in 0..choices.len() {
            if let Kind::Repeat(body, count @ Count { min: 1, .. }) = self.kind(choices[i]) {
                choices[i] = self.repeat(body, Count { min: 0, ..count });
                return self.alt(choices);
            }
        }
        let body = self.alt(choices);
        self.repeat(body, Count::OPTION)
    }

    fn add_choice(&mut self, choices: &mut Vec<Id>, mut new: Id) {
        let mut place = choices.len();
        loop {
            self.owe(choices.len());
            let mut others = choices.iter().enumerate();
            let Some((i, both)) = others.find_map(|(i, &old)| Some((i, self.merge(old, new)?)))
            else {
                return choices.insert(place.min(choices.len()), new);
            };
            choices.remove(i);
            (place, new) = (place.min(i), both);
        }
    }

    /// One choice for two, if that is no longer.
    fn merge(&mut self, a: Id, b: Id) -> Option<Id> {
        if let (Some(a), Some(b)) = (self.as_class(a), self.as_class(b)) {
            return Some(self.class(a.union(b)));
        }
        let ((body, a_count), (other, b_count)) = (self.counted(a), self.counted(b));
        if body == other {
            return span(a_count, b_count).map(|count| self.repeat(body, count));
        }
        for (run, other) in [(a, b), (b, a)] {
            if self.facts(run).nullable && self.absorbs(run, other) {
                return Some(run);
            }
        }
        // Factoring recurses, and cannot stop for the budget.
        if self.is_overdue() {
            return None;
        }
        let parts = [a, b].map(|id| self.parts(id).to_vec());
        self.factored([a, b], &parts).or_else(|| {
            let peeled = self.peeled(parts.clone());
            (peeled != parts).then(|| self.factored([a, b], &peeled))?
        })
    }

    /// Two sequences with the rounds that both end in as a part of their own: `a{1,2}` and `ba`
    /// are `a?a` and `ba`.
    fn peeled(&mut self, mut both: [Vec<Id>; 2]) -> [Vec<Id>; 2] {
        let [Some(&x), Some(&y)] = both.each_ref().map(|parts| parts.last()) else { return both };
        let [(body, x), (other, y)] = [x, y].map(|last| self.counted(last));
        let common = x.min.min(y.min);
        if body == other && common > 0 && x != y {
            for (parts, count) in both.iter_mut().zip([x, y]) {
                let (min, max) = (count.min - common, count.max.map(|max| max - common));
                let counts = [Count { min, max, ..count }, Count::new(common, Some(common))];
                parts.pop();
                parts.extend(counts.map(|count| self.repeat(body, count)));
            }
        }
        both
    }

    /// The choice of `a` and `b`, which are the sequences `x` and `y`, with what those start and end
    /// in written once.
    fn factored(&mut self, [a, b]: [Id; 2], [x, y]: &[Vec<Id>; 2]) -> Option<Id> {
        let head = x.iter().zip(y.iter()).take_while(|(x, y)| x == y).count();
        let ends = x[head..].iter().rev().zip(y[head..].iter().rev());
        let tail = ends.take_while(|(x, y)| x == y).count();
        if head + tail == 0 {
            return None;
        }
        let [x_rest, y_rest] = [x, y].map(|all| self.seq(all[head..all.len() - tail].to_vec()));
        let middle = deep(|| self.or(x_rest, y_rest));
        let [before, after] = [&x[..head], &x[x.len() - tail..]].map(|all| self.seq(all.to_vec()));
        let start = self.then(before, middle);
        let both = self.then(start, after);
        // An anchor that both have belongs outside, whatever that costs.
        let pins = self.facts(before).anchored || self.facts(after).anchored;
        (pins || self.size(both) <= self.size(a) + self.size(b) + 1).then_some(both)
    }

    /// `term` with `(?:a|)` as `a?`, `(?:a|a)` as `a`, and `(?:a+)?` as `a*`. An assertion that has gone
    /// leaves those.
    pub fn without_idle_choices(&mut self, term: Id) -> Result<Id, Stop> {
        self.map(term, &mut |terms, id| match terms.kind(id) {
            Kind::Alt(choices) => {
                let (is_optional, mut seen) = (choices.contains(&Id::EMPTY), FxHashSet::default());
                let is_void = |c: Id| c == Id::EMPTY || matches!(terms.kind(c), Kind::Anchor(_));
                let matters = |&c: &Id| !(is_optional && is_void(c)) && seen.insert(c);
                let others: Vec<_> = choices.iter().copied().filter(matters).collect();
                let others = terms.alt(others);
                if is_optional { terms.or(others, Id::EMPTY) } else { others }
            }
            Kind::Repeat(body, Count::OPTION) if matches!(terms.kind(body), Kind::Repeat(..)) => {
                terms.or(body, Id::EMPTY)
            }
            _ => id,
        })
    }

    /// Any number of `body`.
    pub fn star(&mut self, body: Id) -> Id {
        let mut simpler = Id::NEVER;
        for &choice in self.choices(self.without_count(body)).iter() {
            let once = self.without_count(choice);
            simpler = if once == Id::EMPTY { simpler } else { self.or(simpler, once) };
        }
        self.repeat(simpler, Count::STAR)
    }

    /// What is as good as `id` under a star.
    fn without_count(&self, id: Id) -> Id {
        let (body, count) = self.counted(id);
        if count.min <= 1 { body } else { id }
    }
}

/// The count of one repetition after another, unless it is too large to write.
fn sum(a: Count, b: Count) -> Option<Count> {
    let max = match a.max.zip(b.max) {
        Some((a, b)) => Some(a.checked_add(b)?),
        None => None,
    };
    let min = a.min.checked_add(b.min)?;
    Some(Count { min, max, greedy: a.greedy && b.greedy || max == Some(min) })
}

/// The count of one repetition or another, unless there is a gap between them.
fn span(a: Count, b: Count) -> Option<Count> {
    let reaches = |a: Count, b: Count| a.max.is_none_or(|max| b.min <= max.saturating_add(1));
    let max = a.max.zip(b.max).map(|(a, b)| a.max(b));
    let both = Count { min: a.min.min(b.min), max, greedy: a.greedy && b.greedy };
    (reaches(a, b) && reaches(b, a)).then_some(both)
}
