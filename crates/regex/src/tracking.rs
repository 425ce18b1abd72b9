//! A shortest word of a difference, following only the subtracted states that matter.
//!
//! Under a complement the automaton keeps every *thread*: each place where a match may have begun,
//! each count that it may have reached. Mostly one thread, in step with the positive part, takes the
//! word away. So the walk drops a thread unless its *shape*, which ignores counts, is *tracked*
//! beside that of the positive state. If it finds a word that a dropped thread accepts, it tracks
//! that one too and starts again.
//!
//! Invariant: dropping a thread only adds words. So a walk that runs out proves that there is
//! none, and a first word that no thread accepts is a shortest one.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use sigmastar_base::{Budget, Stop, Text, deep};

use crate::arena::Node;
use crate::boolean::Members;
use crate::witness::Verdict;
use crate::{Class, Re, Regexes};

/// A hash. A collision only tracks a thread more.
type Shape = u64;
/// A word, and the positive state after each of its characters.
type Path = (Vec<u32>, Vec<Re>);

impl Regexes {
    /// A shortest word of `re`, if that is a difference.
    pub(crate) fn witness_by_tracking(&mut self, re: Re, budget: &Budget) -> Result<Verdict, Stop> {
        if !self.subtracts(re) {
            return Ok(None);
        }
        Tracker::new(self, budget).shortest(re, usize::MAX).map(Some)
    }

    /// A shortest word of `re`, if that is a union with a difference. `known` is one of its words.
    pub(crate) fn shortest_by_tracking(
        &mut self,
        re: Re,
        known: &Text,
        budget: &Budget,
    ) -> Result<Option<Text>, Stop> {
        let members = Members::from_slice(self.alternatives(&re));
        if !members.iter().any(|&member| self.subtracts(member)) {
            return Ok(None);
        }
        let mut best = known.clone();
        for member in members {
            let below =
                if self.is_dead(member) { 0 } else { best.len().try_into().unwrap_or(usize::MAX) };
            best = Tracker::new(self, budget).shortest(member, below)?.unwrap_or(best);
        }
        Ok(Some(best))
    }

    fn subtracts(&self, re: Re) -> bool {
        self.conjuncts(&re).iter().any(|&conjunct| self.as_complement(conjunct).is_some())
    }
}

#[derive(Clone, Copy)]
struct Visit {
    positive: Re,
    /// The union of the threads that were kept.
    threads: Re,
    parent: usize,
    class: Class,
    len: usize,
    /// Whether a later visit of the same length accepts all its words.
    outdone: bool,
}

struct Tracker<'t> {
    regexes: &'t mut Regexes,
    budget: &'t Budget,
    shapes: FxHashMap<Re, Shape>,
    /// The shape of a positive state, and that of a thread which is kept beside it.
    tracked: FxHashSet<(Shape, Shape)>,
}

impl<'t> Tracker<'t> {
    fn new(regexes: &'t mut Regexes, budget: &'t Budget) -> Self {
        Self { regexes, budget, shapes: FxHashMap::default(), tracked: FxHashSet::default() }
    }

    /// A shortest word of `re`, unless none has fewer than `below` characters.
    fn shortest(&mut self, re: Re, below: usize) -> Result<Option<Text>, Stop> {
        let (mut positive, mut threads) = (Members::new(), Members::new());
        for &conjunct in self.regexes.conjuncts(&re) {
            match self.regexes.as_complement(conjunct) {
                Some(inner) => threads.push(inner),
                None => positive.push(conjunct),
            }
        }
        let (positive, threads) = (self.regexes.inter(&positive), self.regexes.union(&threads));
        while let Some((word, states)) = self.walk(positive, threads, below)? {
            if !self.regexes.matches(threads, &word, self.budget)? {
                return Ok(Some(word.into()));
            }
            self.track(threads, &word, &states)?;
        }
        Ok(None)
    }

    /// A shortest word of `positive` that the kept threads reject.
    fn walk(&mut self, positive: Re, threads: Re, below: usize) -> Result<Option<Path>, Stop> {
        let start =
            Visit { positive, threads, parent: 0, class: Class::EMPTY, len: 0, outdone: false };
        let (mut visits, mut seen) = (vec![start], FxHashSet::from_iter([(positive, threads)]));
        // Of the visits that differ only in the positive counts, the latest.
        let mut rivals = FxHashMap::<(Shape, Re), usize>::default();
        for parent in 0.. {
            let Some(&visit) = visits.get(parent).filter(|visit| visit.len < below) else { break };
            if visit.outdone {
                continue;
            } else if self.regexes.nullable(visit.positive) && !self.regexes.nullable(visit.threads)
            {
                return Ok(Some(self.path(&visits, parent)));
            }
            for (class, positive, threads) in self.steps(visit)? {
                if !seen.insert((positive, threads)) {
                    continue;
                }
                self.budget.spend(8)?;
                let (key, len) = ((self.shape(positive)?, threads), visit.len + 1);
                if let Some(rival) = rivals.get(&key).map(|&rival| &mut visits[rival]) {
                    if self.covers(rival.positive, positive)? {
                        continue;
                    }
                    rival.outdone = rival.len == len && self.covers(positive, rival.positive)?;
                }
                rivals.insert(key, visits.len());
                visits.push(Visit { positive, threads, parent, class, len, outdone: false });
            }
        }
        Ok(None)
    }

    /// The characters that lead on, each class with the positive state and the kept threads.
    fn steps(&mut self, visit: Visit) -> Result<Vec<(Class, Re, Re)>, Stop> {
        let (all, mut steps) = (self.regexes.edges(visit.threads, self.budget)?, Vec::new());
        for edge in self.regexes.edges(visit.positive, self.budget)?.iter() {
            if self.regexes.is_dead(edge.target) {
                continue;
            }
            let mut kept = Vec::new();
            for &thread in all.iter() {
                kept.extend(self.keeps(edge.target, thread.target)?.then_some(thread));
            }
            for block in self.regexes.partition(edge.class, kept, self.budget)? {
                let threads = self.regexes.alternatives(&block.target);
                let hide = |hidden, &it| Ok(hidden || self.covers(it, edge.target)?);
                if !threads.iter().try_fold(false, hide)? {
                    steps.push((block.class, edge.target, block.target));
                }
            }
        }
        Ok(steps)
    }

    /// Whether `wide` is `.*`, or `narrow` with the same or looser counts on its factors.
    fn covers(&self, mut wide: Re, mut narrow: Re) -> Result<bool, Stop> {
        let regexes = &*self.regexes;
        while wide != narrow && wide != Re::ALL {
            self.budget.spend(1)?;
            let ((head, tail), (first, rest)) = (regexes.uncons(wide), regexes.uncons(narrow));
            let (body, lo, hi) = regexes.as_loop(head);
            let (round, least, most) = regexes.as_loop(first);
            if body != round || least < lo || hi < most {
                return Ok(false);
            }
            (wide, narrow) = (tail, rest);
        }
        Ok(true)
    }

    fn keeps(&mut self, positive: Re, thread: Re) -> Result<bool, Stop> {
        self.budget.spend(1)?;
        let pair = (self.shape(positive)?, self.shape(thread)?);
        Ok(thread == Re::ALL || pair.0 == pair.1 || self.tracked.contains(&pair))
    }

    /// Tracks more, so that the kept threads accept `word` as `threads` does. Something is new, as
    /// the walk took the same steps and lost the word.
    fn track(&mut self, mut threads: Re, word: &[u32], states: &[Re]) -> Result<(), Stop> {
        for (index, (&c, &positive)) in word.iter().zip(states).enumerate() {
            let rest = &word[index + 1..];
            let mut targets = Members::new();
            for edge in self.regexes.edges(threads, self.budget)?.iter() {
                targets.extend(self.regexes.classes.contains(edge.class, c).then_some(edge.target));
            }
            targets.sort_by_key(|&target| self.regexes.min_len(target));
            threads = self.kept(positive, &targets)?;
            if threads == self.regexes.union(&targets)
                || self.regexes.matches(threads, rest, self.budget)?
            {
                continue;
            }
            for &target in &targets {
                if self.regexes.matches(target, rest, self.budget)? {
                    let pair = (self.shape(positive)?, self.shape(target)?);
                    self.tracked.insert(pair);
                    break;
                }
            }
            threads = self.kept(positive, &targets)?;
        }
        Ok(())
    }

    fn kept(&mut self, positive: Re, threads: &[Re]) -> Result<Re, Stop> {
        let mut kept = Members::new();
        for &thread in threads {
            kept.extend(self.keeps(positive, thread)?.then_some(thread));
        }
        Ok(self.regexes.union(&kept))
    }

    fn shape(&mut self, re: Re) -> Result<Shape, Stop> {
        if let Some(&shape) = self.shapes.get(&re) {
            return Ok(shape);
        }
        self.budget.spend(2)?;
        let node = self.regexes.node(re).clone();
        let mut of = |part: Re| deep(|| self.shape(part));
        let shape = match node {
            Node::Concat(head, tail) => FxBuildHasher.hash_one((0, of(head)?, of(tail)?)),
            Node::Loop { body, .. } => FxBuildHasher.hash_one((1, body)),
            Node::Not(inner) => FxBuildHasher.hash_one((2, of(inner)?)),
            // The order of the members depends on their counts.
            Node::Union(members) | Node::Inter(members) => {
                let sum = members.iter().try_fold(0, |sum: Shape, &m| Ok(sum.wrapping_add(of(m)?)));
                FxBuildHasher.hash_one((3, sum?))
            }
            _ => FxBuildHasher.hash_one((4, re)),
        };
        self.shapes.insert(re, shape);
        Ok(shape)
    }

    fn path(&self, visits: &[Visit], mut index: usize) -> Path {
        let mut steps = Vec::new();
        while index != 0 {
            let Visit { class, positive, parent, .. } = visits[index];
            steps.extend(self.regexes.classes.pick(class).map(|c| (c, positive)));
            index = parent;
        }
        steps.into_iter().rev().unzip()
    }
}
