//! Derivatives, for the evaluator alone.
//!
//! Invariant: the derivative of a regex by a character has just the words that follow it there.

use rustc_hash::FxHashSet;
use sigmastar_base::{Stop, deep};

use super::language::{Languages, Re, Shape};

impl Languages<'_> {
    /// The words that follow `code` in the words of `re`.
    #[inline]
    pub fn step(&mut self, re: Re, code: u32) -> Result<Re, Stop> {
        self.budget.spend(1)?;
        if let Some(&next) = self.steps.get(&(re, code)) {
            return Ok(next);
        }
        let next = deep(|| self.derive(re, code))?;
        self.steps.insert((re, code), next);
        Ok(next)
    }

    /// Antimirov's partial derivatives, joined. An entry `(head, tail)` of `work` stands for the
    /// derivative of `head`, followed by `tail`.
    fn derive(&mut self, re: Re, code: u32) -> Result<Re, Stop> {
        let mut work = smallvec::SmallVec::<[(Re, Re); 16]>::from_slice(&[(re, Re::EPSILON)]);
        let (mut found, mut seen) = (smallvec::SmallVec::<[Re; 16]>::new(), FxHashSet::default());
        let mut visits = 0;
        while let Some((head, tail)) = work.pop() {
            self.budget.spend(2)?;
            let (lo, hi) = self.facts(head).first;
            if code < lo || code > hi {
                continue;
            }
            // Most steps are short, and for them repeating a visit is cheaper than recording it.
            visits += 1;
            if visits > 32 && !seen.insert((head, tail)) {
                continue;
            }
            let rest = match self.shape(head).clone() {
                Shape::None | Shape::Epsilon => continue,
                Shape::Range(..) => Re::EPSILON,
                Shape::Word(start, end) => self.span(start + 1, end),
                Shape::Cat(a, b) => {
                    work.push((a, self.cat(b, tail)));
                    work.extend(self.facts(a).nullable().then_some((b, tail)));
                    continue;
                }
                Shape::Or(members) => {
                    work.extend(members.iter().map(|&member| (member, tail)));
                    continue;
                }
                Shape::Loop(body, lo, hi) => {
                    let again = self.repeat(body, lo.saturating_sub(1), hi.map(|hi| hi - 1));
                    work.push((body, self.cat(again, tail)));
                    continue;
                }
                Shape::Large(body, counts) | Shape::Counter(body, counts) => {
                    self.budget.spend(4 + counts.words())?;
                    let left = counts.after_round(&mut self.assumed);
                    let again = self.counter(body, left);
                    work.push((body, self.cat(again, tail)));
                    continue;
                }
                Shape::Blank(_) => unreachable!("an outline has no derivative"),
                Shape::And(members) => {
                    let steps = members.iter().map(|&member| self.step(member, code));
                    let mut steps = steps.collect::<Result<Vec<_>, _>>()?;
                    let mut counting =
                        (0..steps.len()).filter(|&i| self.facts(steps[i]).has_counter);
                    if let (Some(index), None) = (counting.next(), counting.next()) {
                        // Apart, each alternative can be merged with those of other starts.
                        for alternative in self.alternatives(steps[index]) {
                            self.budget.spend(steps.len())?;
                            steps[index] = alternative;
                            let rest = self.and(&steps);
                            found.push(self.cat(rest, tail));
                        }
                        continue;
                    }
                    self.and(&steps)
                }
                Shape::Not(inner) => self.step(inner, code).map(|next| self.not(next))?,
            };
            found.push(self.cat(rest, tail));
        }
        if found.len() > 4 {
            found = self.merge_loops(&found).into();
        }
        if found.iter().filter(|&&member| self.facts(member).has_counter).count() > 1 {
            found = self.merge_counters(&found)?.into();
        }
        Ok(self.or(&found))
    }

    /// Joins the small loops `r{a,b}·t` and `r{c,d}·t` where the counts touch, which keeps the states of
    /// `.*a.{n}` small.
    fn merge_loops(&mut self, members: &[Re]) -> Vec<Re> {
        let (mut merged, mut loops) = (Vec::new(), Vec::new());
        for &member in members {
            let (head, tail) = match *self.shape(member) {
                Shape::Cat(head, tail) => (head, tail),
                _ => (member, Re::EPSILON),
            };
            match *self.shape(head) {
                Shape::Loop(body, lo, hi) => loops.push((body, tail, lo, hi)),
                _ => merged.push(member),
            }
        }
        loops.sort_unstable();
        loops.dedup_by(|next, kept| {
            let touch = (next.0, next.1) == (kept.0, kept.1)
                && kept.3.is_none_or(|hi| next.2 <= hi.saturating_add(1));
            if touch {
                kept.3 = kept.3.zip(next.3).map(|(a, b)| a.max(b));
            }
            touch
        });
        for (body, tail, lo, hi) in loops {
            let head = self.repeat(body, lo, hi);
            merged.push(self.cat(head, tail));
        }
        merged
    }
}
