//! Derivatives, for the evaluator alone.
//!
//! Invariant: the derivative of a regex by a character has just the words that follow it there.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{Stop, Text, deep};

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

    /// The words that stand between `before` and `after` in the words of `re`.
    pub fn between(&mut self, re: Re, before: &Text, after: &Text) -> Result<Re, Stop> {
        let rest = before.chars().try_fold(re, |re, code| self.step(re, code))?;
        if after.is_empty() {
            return Ok(rest);
        }
        let mirrored = self.mirror(rest, &mut FxHashMap::default())?;
        let inner = after.reversed().chars().try_fold(mirrored, |re, code| self.step(re, code))?;
        self.mirror(inner, &mut FxHashMap::default())
    }

    /// The words of `re`, backwards.
    fn mirror(&mut self, re: Re, known: &mut FxHashMap<Re, Re>) -> Result<Re, Stop> {
        if let Some(&mirrored) = known.get(&re) {
            return Ok(mirrored);
        }
        self.budget.spend(4)?;
        let shape = self.shape(re).clone();
        let parts = match shape {
            Shape::Loop(body, ..) | Shape::Large(body, _) | Shape::Counter(body, _) => vec![body],
            _ => shape.operands().into_vec(),
        };
        let parts = parts.into_iter().map(|part| deep(|| self.mirror(part, known)));
        let parts: Vec<Re> = parts.collect::<Result<_, _>>()?;
        let mirrored = match shape {
            Shape::None | Shape::Epsilon | Shape::Range(..) => re,
            Shape::Word(start, end) => {
                let letters = self.letters[start as usize..end as usize].iter().rev();
                self.word(&Vec::from_iter(letters.copied()))?
            }
            Shape::Cat(..) => self.cat(parts[1], parts[0]),
            Shape::Or(_) => self.or(&parts),
            Shape::And(_) => self.and(&parts),
            Shape::Not(_) => self.not(parts[0]),
            Shape::Loop(_, lo, hi) => self.repeat(parts[0], lo, hi),
            Shape::Large(_, counts) => self.intern(Shape::Large(parts[0], counts)),
            Shape::Counter(_, counts) => self.intern(Shape::Counter(parts[0], counts)),
            Shape::Blank(_) => unreachable!("an outline has no mirror image"),
        };
        known.insert(re, mirrored);
        Ok(mirrored)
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
