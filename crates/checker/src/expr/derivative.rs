//! Derivatives of plain regexes, by all characters at once.
//!
//! The members of a derivative's union are the next states, as with Antimirov's derivatives, so
//! only a complement is determinised.
//!
//! Invariant: `c·w` is in a regex exactly if `w` is in its derivative by `c`.

use sigmastar_base::{MAX_SMT_CHAR, deep};

use super::{Args, Exprs, Fun, Id, Node, UNBOUNDED};
use crate::{Checked, Fault, require};

/// Each derivative, after the first character that has it. The first such character is 0.
type Table = [(u32, Id)];

impl Exprs<'_> {
    /// The derivatives of `regex`, each after the first character of the range that has it.
    pub fn derivatives(&self, regex: Id) -> Checked<&[(u32, Id)]> {
        let known = &self.entries[regex.index()].derivatives;
        if let Some(table) = known.get() {
            return Ok(table);
        }
        require(self.shape(regex).plain, "only a plain regex has derivatives")?;
        let table = deep(|| self.derive(regex))?;
        Ok(known.get_or_init(|| table.into()))
    }

    /// The derivative of `regex` by `word`.
    pub fn after_word(&self, regex: Id, word: &[u32]) -> Checked<Id> {
        word.iter().try_fold(regex, |regex, &c| {
            self.budget.spend(1)?;
            Ok(look_up(self.derivatives(regex)?, c))
        })
    }

    /// The states that one character leads to from any of `states`, in ascending order.
    pub fn successors(&self, states: &[Id]) -> Checked<Vec<Id>> {
        let mut next = Vec::new();
        for &state in states {
            for (_, derivative) in self.derivatives(state)? {
                self.charge(self.members(Fun::Union, derivative).len())?;
                next.extend(self.members(Fun::Union, derivative));
            }
        }
        next.sort_unstable();
        next.dedup();
        Ok(next)
    }

    fn derive(&self, regex: Id) -> Checked<Vec<(u32, Id)>> {
        let (fun, args) = match self.node(regex) {
            Node::App(fun, args) => (*fun, &args[..]),
            Node::Class(ranges) => {
                let mut table = Vec::from_iter((ranges[0].0 > 0).then_some((0, Id::NONE)));
                for &(lo, hi) in ranges {
                    table.push((lo, Id::EPSILON));
                    table.extend((hi < MAX_SMT_CHAR).then_some((hi + 1, Id::NONE)));
                }
                return Ok(table);
            }
            _ => return Err(Fault::Invalid("not a regex")),
        };
        match (fun, args) {
            (Fun::Union, _) | (Fun::Cat, []) => self.pointwise(args, |each| self.union(each)),
            (Fun::Cat, &[head, tail]) if self.shape(head).nullable => {
                self.pointwise(args, |each| self.union(&[self.followed(each[0], tail)?, each[1]]))
            }
            (Fun::Cat, &[head, tail]) => self.pointwise(&[head], |d| self.followed(d[0], tail)),
            (Fun::Loop(lo, hi), &[body]) => {
                let hi = if hi == UNBOUNDED { hi } else { hi - 1 };
                let rest = self.repeat(body, lo.saturating_sub(1), hi)?;
                self.pointwise(args, |d| self.followed(d[0], rest))
            }
            (Fun::Inter, _) => self.pointwise(args, |each| self.product(each)),
            (Fun::Comp, _) => self.pointwise(args, |d| self.comp(d[0])),
            (Fun::Path, &[from, to]) => self.pointwise(&[from], |d| self.path(d[0], to)),
            (Fun::Quotient, &[r, word]) => self.pointwise(&[r], |d| self.quotient(d[0], word)),
            _ => Err(Fault::Invalid("not a plain regex")),
        }
    }

    /// The table that has, for each character, `join` of the derivatives of `regexes` by it.
    fn pointwise(
        &self,
        regexes: &[Id],
        join: impl Fn(&[Id]) -> Checked<Id>,
    ) -> Checked<Vec<(u32, Id)>> {
        let tables = regexes.iter().map(|&r| self.derivatives(r)).collect::<Checked<Vec<_>>>()?;
        let mut starts = vec![0];
        for table in &tables {
            self.charge(table.len())?;
            starts.extend(table[1..].iter().map(|entry| entry.0));
        }
        starts.sort_unstable();
        starts.dedup();
        // The ranges of one class alternate with its gaps, so two results are worth keeping.
        let mut recent: [Option<(Args, Id)>; 2] = [None, None];
        let mut joined: Vec<(u32, Id)> = Vec::with_capacity(starts.len());
        for (index, start) in starts.into_iter().enumerate() {
            self.charge(tables.len())?;
            let each: Args = tables.iter().map(|table| look_up(table, start)).collect();
            let known = recent.iter().flatten().find(|known| known.0 == each);
            let derivative = known.map_or_else(|| join(&each), |known| Ok(known.1))?;
            recent[index % 2] = Some((each, derivative));
            if joined.last().is_none_or(|last| last.1 != derivative) {
                joined.push((start, derivative));
            }
        }
        Ok(joined)
    }

    /// The union of each state of `regex` followed by `tail`.
    fn followed(&self, regex: Id, tail: Id) -> Checked<Id> {
        let states = self.members(Fun::Union, &regex).iter().map(|&state| self.cat(state, tail));
        self.union(&states.collect::<Checked<Args>>()?)
    }

    /// The union of the intersections of one state from each of `regexes`.
    fn product(&self, regexes: &[Id]) -> Checked<Id> {
        let choices: Vec<&[Id]> = regexes.iter().map(|r| self.members(Fun::Union, r)).collect();
        let count = choices.iter().fold(1usize, |count, states| count.saturating_mul(states.len()));
        self.charge(count)?;
        let tuples = (0..count).map(|mut number| {
            let pick = |states: &&[Id]| {
                let state = states[number % states.len()];
                number /= states.len();
                state
            };
            self.inter(&choices.iter().map(pick).collect::<Args>())
        });
        self.union(&tuples.collect::<Checked<Args>>()?)
    }

    /// The reversed words of `regex`.
    pub fn mirror(&self, regex: Id) -> Checked<Id> {
        self.mirror_with(regex, &mut Default::default())
    }

    fn mirror_with(&self, regex: Id, known: &mut rustc_hash::FxHashMap<Id, Id>) -> Checked<Id> {
        if let Some(&mirrored) = known.get(&regex) {
            return Ok(mirrored);
        }
        let (fun, args) = match self.node(regex) {
            Node::Class(_) => return Ok(regex),
            Node::App(Fun::Cat, _) => (Fun::Cat, self.factors(regex)),
            Node::App(fun @ (Fun::Union | Fun::Inter | Fun::Comp | Fun::Loop(..)), args) => {
                (*fun, args.clone())
            }
            _ => return Err(Fault::Invalid("this regex has no mirror image")),
        };
        let args = args.iter().rev().map(|&arg| deep(|| self.mirror_with(arg, known)));
        let mirrored = self.apply(fun, &args.collect::<Checked<Args>>()?)?;
        known.insert(regex, mirrored);
        Ok(mirrored)
    }
}

fn look_up(table: &Table, c: u32) -> Id {
    table[table.partition_point(|entry| entry.0 <= c) - 1].1
}
