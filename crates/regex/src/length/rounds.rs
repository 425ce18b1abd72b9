//! A word with a length in a progression, from how often each part of the expression is used.
//!
//! The lengths of `(a{1000,1001}){0,5000}` are a thousand intervals, but the uses of its parts are
//! a few linear constraints: a loop that is used `m` times has `m·lo` to `m·hi` rounds in all. Those
//! can be dealt out evenly, so each solution is a word.
//!
//! Invariant: the pool of a part holds as many words as the part is used.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear, Var, solve_conjunction};
use sigmastar_base::{Budget, IBig, Stop, Text, UBig};

use super::Progression;
use crate::arena::Node;
use crate::witness::Verdict;
use crate::{Re, Regexes, UNBOUNDED};

/// A part of the expression, with the unknowns that say how it is used.
enum Part {
    Concat(Re, Re),
    /// The uses of each member.
    Union(Vec<(Re, Var)>),
    /// The body, and the rounds in all.
    Loop(Re, Var),
    /// For each progression of its lengths: the uses, and the steps from its start in all.
    Leaf(Vec<(Progression, Var, Var)>),
}

struct System {
    /// Sums that must be at most 0.
    constraints: Vec<Linear>,
    unknowns: usize,
    /// No loop needs more rounds than this beyond its least. Among `step` rounds some have a length
    /// that `step` divides, and without them the word is still long enough.
    enough: UBig,
}

impl System {
    fn natural(&mut self) -> Var {
        let var = Var::from_index(self.unknowns);
        self.unknowns += 1;
        self.constraints.push(-&Linear::var(var));
        var
    }

    /// The sum of `uses` numbers from `lo` to `hi`.
    fn total(&mut self, uses: &Linear, lo: UBig, hi: Option<UBig>) -> Var {
        let (total, hi) = (self.natural(), hi.unwrap_or_else(|| &lo + &self.enough));
        self.constraints.push(&uses.scaled(&lo.into()) - &Linear::var(total));
        self.constraints.push(&Linear::var(total) - &uses.scaled(&hi.into()));
        total
    }

    /// `count` unknowns that add up to `uses`.
    fn shares(&mut self, uses: &Linear, count: usize) -> Vec<Var> {
        let shares: Vec<Var> = (0..count).map(|_| self.natural()).collect();
        self.require_zero(&Linear::from_terms(shares.iter().map(|&v| (v, Int::ONE)), 0) - uses);
        shares
    }

    fn require_zero(&mut self, sum: Linear) {
        self.constraints.extend([-&sum, sum]);
    }
}

/// Words, each with how many copies of it there are.
#[derive(Default)]
struct Pool(VecDeque<(Text, UBig)>);

impl Pool {
    fn put(&mut self, word: Text, copies: UBig) {
        if !copies.is_zero() {
            self.0.push_back((word, copies));
        }
    }

    /// Takes up to `most` batches of `size` words, all alike, and joins the words of a batch.
    fn take(&mut self, size: &UBig, most: &UBig, budget: &Budget) -> Result<(Text, UBig), Stop> {
        let alike = self.0.front().filter(|_| !size.is_zero()).map(|first| &first.1 / size);
        let batches = alike.map_or(most.clone(), |alike| alike.clamp(UBig::ONE, most.clone()));
        let (mut batch, mut missing) = (Text::new(), size.clone());
        while !missing.is_zero() {
            budget.spend(8)?;
            let (word, copies) = self.0.front_mut().expect("a word for each use");
            let taken = missing.clone().min(copies.clone());
            batch.extend(&word.repeat(taken.clone(), budget)?, budget)?;
            *copies -= &taken * &batches;
            missing -= taken;
            if copies.is_zero() {
                self.0.pop_front();
            }
        }
        Ok((batch, batches))
    }

    /// Moves `count` batches of `size` words here from `source`, each as one word.
    fn fill(
        &mut self,
        source: &mut Pool,
        size: &UBig,
        mut count: UBig,
        budget: &Budget,
    ) -> Result<(), Stop> {
        while !count.is_zero() {
            let (word, copies) = source.take(size, &count, budget)?;
            count -= &copies;
            self.put(word, copies);
        }
        Ok(())
    }
}

/// `uses` numbers that differ by at most 1 and add up to `total`, each with how often it occurs.
fn dealt(total: UBig, uses: &UBig) -> impl Iterator<Item = (UBig, UBig)> + use<> {
    let both = (!uses.is_zero()).then(|| {
        let (each, rest) = (&total / uses, total % uses);
        [(each.clone(), uses - &rest), (each + 1u8, rest)]
    });
    both.into_iter().flatten().filter(|(_, times)| !times.is_zero())
}

impl Regexes {
    /// A word of `re` with one of these `lengths`.
    pub(crate) fn word_by_rounds(
        &mut self,
        re: Re,
        lengths: &Progression,
        budget: &Budget,
    ) -> Result<Verdict, Stop> {
        if !self.has_counted_parts(re) {
            return Ok(None);
        }
        let enough = lengths.start() + lengths.step();
        let mut system = System { constraints: Vec::new(), unknowns: 0, enough };
        let (parts, len) = self.parts(re, &mut system, budget)?;
        let steps = system.natural();
        let wanted =
            Linear::from_terms([(steps, lengths.step().clone().into())], lengths.start().clone());
        system.require_zero(&wanted - &len);
        system.constraints.extend(lengths.last().map(|last| wanted.plus(-Int::from(last.clone()))));
        let Some(values) = solve_conjunction(&system.constraints, budget)? else {
            return Ok(Some(None));
        };
        let value = |sum: &Linear| IBig::from(sum.eval(|var| values[&var].clone())).into_parts().1;
        let mut pools = FxHashMap::default();
        for (re, uses, part) in parts.iter().rev() {
            let pool = self.pool(*re, (value(uses), part), &value, &mut pools, budget)?;
            pools.insert(*re, pool);
        }
        Ok(pools.remove(&re).and_then(|mut pool| pool.0.pop_front()).map(|(word, _)| Some(word)))
    }

    /// The parts of `root` with their uses, each before its own parts, and the length of the word.
    #[expect(clippy::type_complexity)]
    fn parts(
        &mut self,
        root: Re,
        system: &mut System,
        budget: &Budget,
    ) -> Result<(Vec<(Re, Linear, Part)>, Linear), Stop> {
        let (mut parts, mut len) = (Vec::new(), Vec::new());
        // A part is older than all that hold it, so its uses are complete when it is the newest.
        let mut open = BTreeMap::from([(root, Linear::constant(1))]);
        while let Some((re, uses)) = open.pop_last() {
            budget.spend(16 + 4 * uses.terms().len())?;
            let mut add = |part: Re, more: &Linear| {
                open.entry(part).or_default().add_scaled(more, &Int::ONE);
            };
            let part = match self.node(re).clone() {
                Node::Concat(head, tail) if self.is_counted(re) => {
                    [head, tail].into_iter().for_each(|part| add(part, &uses));
                    Part::Concat(head, tail)
                }
                Node::Union(members) if self.is_counted(re) => {
                    budget.spend(8 * members.len())?;
                    let shares = system.shares(&uses, members.len());
                    let members: Vec<_> = members.iter().copied().zip(shares).collect();
                    members.iter().for_each(|&(member, share)| add(member, &Linear::var(share)));
                    Part::Union(members)
                }
                Node::Loop { body, lo, hi } if self.is_counted(re) => {
                    let rounds =
                        system.total(&uses, lo.into(), (hi != UNBOUNDED).then(|| hi.into()));
                    add(body, &Linear::var(rounds));
                    Part::Loop(body, rounds)
                }
                _ => {
                    let (lengths, mut own) = (self.lengths(re, budget)?, Vec::new());
                    let shares = system.shares(&uses, lengths.parts().len());
                    for (part, share) in lengths.parts().iter().zip(shares) {
                        budget.spend(16 * part.cost())?;
                        let most = part.last().map(|last| (last - part.start()) / part.step());
                        let steps = system.total(&Linear::var(share), UBig::ZERO, most);
                        len.push((share, part.start().clone().into()));
                        len.push((steps, part.step().clone().into()));
                        own.push((part.clone(), share, steps));
                    }
                    Part::Leaf(own)
                }
            };
            parts.push((re, uses, part));
        }
        Ok((parts, Linear::from_terms(len, 0)))
    }

    /// The words of `re`, made from the `pools` of its parts.
    fn pool(
        &mut self,
        re: Re,
        (uses, part): (UBig, &Part),
        value: &impl Fn(&Linear) -> UBig,
        pools: &mut FxHashMap<Re, Pool>,
        budget: &Budget,
    ) -> Result<Pool, Stop> {
        let (mut pool, value) = (Pool::default(), |var: Var| value(&Linear::var(var)));
        budget.spend(16)?;
        match *part {
            Part::Concat(head, tail) => {
                let mut heads = Pool::default();
                heads.fill(pools.entry(head).or_default(), &UBig::ONE, uses, budget)?;
                for (first, copies) in heads.0 {
                    let mut tails = Pool::default();
                    tails.fill(pools.entry(tail).or_default(), &UBig::ONE, copies, budget)?;
                    for (rest, copies) in tails.0 {
                        let mut word = first.clone();
                        word.extend(&rest, budget)?;
                        pool.put(word, copies);
                    }
                }
            }
            Part::Union(ref members) => {
                for &(member, share) in members {
                    pool.fill(pools.entry(member).or_default(), &UBig::ONE, value(share), budget)?;
                }
            }
            Part::Loop(body, rounds) => {
                for (size, count) in dealt(value(rounds), &uses) {
                    pool.fill(pools.entry(body).or_default(), &size, count, budget)?;
                }
            }
            Part::Leaf(ref own) => {
                for (part, share, steps) in own {
                    for (steps, copies) in dealt(value(*steps), &value(*share)) {
                        let word = self.pump(re, &(steps * part.step() + part.start()), budget)?;
                        pool.put(word.expect("a word for each length"), copies);
                    }
                }
            }
        }
        Ok(pool)
    }
}
