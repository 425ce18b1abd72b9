//! Conditions on the rest of a text, made of threads.
//!
//! A *thread* succeeds if its path matches from here on and its debt is paid. A *goal* is met if
//! one of its threads succeeds. A *debt* is paid if one goal is missed and some others are all met.
//! Debts come from look-around, so they nest no deeper than it does, and there are finitely many.
//!
//! Invariant: the threads of a goal are sorted by shape, and none evidently covers another.

use std::rc::Rc;

use sigmastar_base::{Budget, Stop, deep};

use super::path::{Path, Paths};
use super::program::Table;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Thread {
    pub path: Path,
    pub debt: Debt,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Goal(u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Debt(u32);

impl Thread {
    pub const DONE: Thread = Thread::free(Path::END);

    pub const fn free(path: Path) -> Self {
        Self { path, debt: Debt::NONE }
    }
}

impl Goal {
    pub const MISSED: Goal = Goal(0);
    pub const MET: Goal = Goal(1);
}

impl Debt {
    pub const NONE: Debt = Debt(0);
}

pub(super) struct Debts<'a> {
    pub paths: Paths,
    pub budget: &'a Budget,
    goals: Table<Rc<[Thread]>>,
    /// For each goal, a bit for each of its shapes.
    masks: Vec<u64>,
    /// The goal to miss, and those to meet.
    debts: Table<(Goal, Rc<[Goal]>)>,
}

impl<'a> Debts<'a> {
    pub fn new(paths: Paths, budget: &'a Budget) -> Self {
        let (mut goals, mut debts) = (Table::default(), Table::default());
        goals.add(Rc::from([]));
        goals.add(Rc::from([Thread::DONE]));
        debts.add((Goal::MISSED, Rc::from([])));
        Self { paths, budget, goals, masks: vec![0, 1], debts }
    }

    pub fn threads(&self, goal: Goal) -> &Rc<[Thread]> {
        &self.goals[goal.0]
    }

    pub fn parts(&self, debt: Debt) -> &(Goal, Rc<[Goal]>) {
        &self.debts[debt.0]
    }

    /// The goal that one of `threads` succeeds.
    pub fn goal(&mut self, threads: Vec<Thread>) -> Result<Goal, Stop> {
        if threads.contains(&Thread::DONE) { Ok(Goal::MET) } else { self.set(threads) }
    }

    /// As [`Debts::goal`], but a thread that is done ends no other: it matters where each one ends.
    pub fn set(&mut self, mut threads: Vec<Thread>) -> Result<Goal, Stop> {
        if threads.is_empty() {
            return Ok(Goal::MISSED);
        }
        self.budget.spend(2 + threads.len())?;
        let shape = |thread: &Thread| self.paths.shape(thread.path);
        threads.sort_unstable_by_key(|thread| (shape(thread), *thread));
        let (mut kept, mut start, mut mask) = (Vec::with_capacity(threads.len()), 0, 0);
        for thread in threads {
            if kept.last().is_some_and(|last| shape(last) != shape(&thread)) {
                start = kept.len();
            }
            self.budget.spend(kept.len() - start)?;
            if !kept[start..].iter().any(|&other| self.covers(other, thread)) {
                kept.extract_if(start.., |other| self.covers(thread, *other)).for_each(drop);
                kept.push(thread);
                mask |= 1 << (shape(&thread) % u64::BITS);
            }
        }
        let (goal, new) = self.goals.add(kept.into());
        self.masks.extend(new.then_some(mask));
        Ok(Goal(goal))
    }

    /// The debt to miss one goal and meet the others, unless it evidently cannot be paid.
    pub fn debt(&mut self, miss: Goal, mut meet: Vec<Goal>) -> Result<Option<Debt>, Stop> {
        meet.retain(|&goal| goal != Goal::MET);
        if miss == Goal::MISSED && meet.is_empty() {
            return Ok(Some(Debt::NONE));
        }
        self.budget.spend(2 + meet.len() * meet.len())?;
        if miss == Goal::MET || meet.iter().any(|&goal| self.entails(goal, miss)) {
            return Ok(None);
        }
        meet.sort_unstable();
        let mut kept: Vec<Goal> = Vec::new();
        for goal in meet {
            if !kept.iter().any(|&other| self.entails(other, goal)) {
                kept.retain(|&other| !self.entails(goal, other));
                kept.push(goal);
            }
        }
        let meet = if kept.is_empty() { self.parts(Debt::NONE).1.clone() } else { kept.into() };
        Ok(Some(Debt(self.debts.add((miss, meet)).0)))
    }

    /// The debt to meet `goal`, or to miss it if `negated`.
    pub fn demand(&mut self, goal: Goal, negated: bool) -> Result<Option<Debt>, Stop> {
        if negated { self.debt(goal, Vec::new()) } else { self.debt(Goal::MISSED, vec![goal]) }
    }

    pub fn both(&mut self, a: Debt, b: Debt) -> Result<Option<Debt>, Stop> {
        if a == Debt::NONE || b == Debt::NONE || a == b {
            return Ok(Some(a.max(b)));
        }
        let ((miss_a, meet_a), (miss_b, meet_b)) = (self.parts(a), self.parts(b));
        let meet = [&meet_a[..], meet_b].concat();
        let miss = self.goal([&self.threads(*miss_a)[..], self.threads(*miss_b)].concat())?;
        self.debt(miss, meet)
    }

    /// `debt`, and that all of `losers` fail.
    pub fn with_losers(&mut self, debt: Debt, losers: &[Thread]) -> Result<Option<Debt>, Stop> {
        if losers.is_empty() {
            return Ok(Some(debt));
        }
        let (miss, meet) = self.parts(debt);
        let meet = meet.to_vec();
        let miss = self.goal([self.threads(*miss), losers].concat())?;
        self.debt(miss, meet)
    }

    /// A lighter debt: of the threads that must fail, only those of the shape of `path` are left.
    pub fn narrowed(&mut self, debt: Debt, path: Path) -> Result<Debt, Stop> {
        let (miss, meet) = self.parts(debt);
        let (kept, meet) = (self.alike(*miss, path).collect(), meet.to_vec());
        let miss = self.goal(kept)?;
        Ok(self.debt(miss, meet)?.unwrap_or(debt))
    }

    /// Whether `wide` evidently succeeds whenever `narrow` does.
    pub fn covers(&self, wide: Thread, narrow: Thread) -> bool {
        self.paths.covers(wide.path, narrow.path) && self.implies(narrow.debt, wide.debt)
    }

    /// Whether paying `heavy` evidently pays `light`.
    pub fn implies(&self, heavy: Debt, light: Debt) -> bool {
        if heavy == light || light == Debt::NONE {
            return true;
        }
        let ((miss, meet), (light_miss, light_meet)) = (self.parts(heavy), self.parts(light));
        let is_met = |&goal: &Goal| meet.iter().any(|&other| self.entails(other, goal));
        deep(|| self.entails(*light_miss, *miss) && light_meet.iter().all(is_met))
    }

    /// Whether meeting `narrow` evidently meets `wide`.
    fn entails(&self, narrow: Goal, wide: Goal) -> bool {
        narrow == wide
            || self.masks[narrow.0 as usize] & !self.masks[wide.0 as usize] == 0
                && self.threads(narrow).iter().all(|&thread| self.has_cover(wide, thread))
    }

    fn has_cover(&self, goal: Goal, thread: Thread) -> bool {
        self.alike(goal, thread.path).any(|other| self.covers(other, thread))
    }

    /// The threads of `goal` that have the shape of `path`.
    fn alike(&self, goal: Goal, path: Path) -> impl Iterator<Item = Thread> {
        let (threads, shape) = (self.threads(goal), self.paths.shape(path));
        let alike = &threads[threads.partition_point(|it| self.paths.shape(it.path) < shape)..];
        alike.iter().copied().take_while(move |it| self.paths.shape(it.path) == shape)
    }

    /// Whether `thread` evidently fails if `debt` is paid.
    pub fn rules_out(&self, debt: Debt, thread: Thread) -> bool {
        self.has_cover(self.parts(debt).0, thread)
    }

    /// Bits that `debt` has if it implies a debt that has them.
    pub fn mask(&self, debt: Debt) -> u64 {
        self.masks[self.parts(debt).0.0 as usize]
    }
}
