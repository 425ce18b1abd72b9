//! The work on each group, kept from round to round: one that was cut goes on, and one that has
//! an answer costs nothing more.
//!
//! Invariant: groups with the same `Key` differ only in the names of their variables.

use rustc_hash::FxHashMap;
use sigmastar_arith::{Linear, Var};
use sigmastar_base::Stop;
use sigmastar_numeral::lengths::{Answer, Decision, LengthSet, Numeral, Shift, Solution, System};
use sigmastar_regex::{Lengths, Re};

use super::digits::Digits;
use super::groups::Group;
use super::tapes::Claim;
use crate::expr::Exprs;
use crate::tuning::KEPT_DECISIONS;

/// A group, with each variable replaced by its position in the group.
#[derive(Default, PartialEq)]
struct Key {
    base: u32,
    constraints: Vec<Linear>,
    tapes: Vec<(Var, Linear, Vec<Re>)>,
    lengths: Vec<(Linear, Re)>,
    shifts: Vec<Shift>,
}

impl Key {
    fn of(exprs: &Exprs, base: u32, group: &Group) -> Key {
        let place = |var| Var::from_index(group.variables.partition_point(|&other| other < var));
        let rename = |sum: &Linear| {
            Linear::from_terms(
                sum.terms().iter().map(|(var, c)| (place(*var), c.clone())),
                sum.offset(),
            )
        };
        let mut key = Key { base, ..Key::default() };
        for item in &group.items {
            match &item.claim {
                Claim::AtMostZero(sum) => key.constraints.push(rename(sum)),
                Claim::Zero(sum) => key.constraints.extend([-&rename(sum), rename(sum)]),
                Claim::Length(len, re) => key.lengths.push((rename(len), *re)),
                Claim::Shift(Shift { shifted, head, by, tail }) => {
                    let [shifted, head, by, tail] = [shifted, head, by, tail].map(rename);
                    key.shifts.push(Shift { shifted, head, by, tail });
                }
                Claim::Tape(value, len, languages) => key.tapes.push((
                    place(Var::from_index(value.index())),
                    rename(len),
                    languages.clone(),
                )),
            }
        }
        for atom in group.variables.iter().copied().map(Linear::var) {
            let (interval, atom) = (exprs.interval(&atom), rename(&atom));
            key.constraints.extend(interval.min.map(|min| (-&atom).plus(min)));
            key.constraints.extend(interval.max.map(|max| atom.plus(-max)));
        }
        key.constraints.sort_unstable();
        key.constraints.dedup();
        key
    }
}

#[derive(Default)]
pub struct Decisions {
    /// The one that was used last comes last.
    kept: Vec<(Key, Decision)>,
    digits: FxHashMap<(u32, Vec<Re>), Digits>,
}

impl Decisions {
    /// Works on `group` for about `steps`, or until it has an answer.
    pub fn run(
        &mut self,
        exprs: &mut Exprs,
        base: u32,
        group: &Group,
        steps: u64,
    ) -> Result<Option<Answer>, Stop> {
        exprs.budget.spend(16 * group.items.len())?;
        let key = Key::of(exprs, base, group);
        let entry = match self.kept.iter().position(|kept| kept.0 == key) {
            Some(at) => self.kept.remove(at),
            None => {
                let decision = Decision::new(self.system(exprs, &key)?, exprs.budget)?;
                (key, decision)
            }
        };
        self.kept.drain(..(self.kept.len() + 1).saturating_sub(KEPT_DECISIONS));
        self.kept.push(entry);
        let (_, decision) = self.kept.last_mut().expect("it was just added");
        let rename = |Solution { words, values }| {
            let values =
                values.into_iter().map(|(var, value)| (group.variables[Var::index(var)], value));
            Solution { words, values: values.collect() }
        };
        Ok(decision.run(steps, exprs.budget)?.map(|answer| answer.map(rename)))
    }

    fn system(&mut self, exprs: &mut Exprs, key: &Key) -> Result<System, Stop> {
        let (base, constraints, shifts) = (key.base, key.constraints.clone(), key.shifts.clone());
        let mut system = System { base, constraints, shifts, ..System::default() };
        let set = |len: &Linear, lengths: &Lengths| LengthSet {
            length: len.clone(),
            parts: lengths.parts().to_vec(),
        };
        for (value, length, languages) in &key.tapes {
            let name = (base, languages.clone());
            if !self.digits.contains_key(&name) {
                self.digits.insert(name.clone(), Digits::of(exprs, base, languages)?);
            }
            let Digits { automaton: digits, filters, lengths } = self.digits[&name].clone();
            system.length_sets.extend(lengths.iter().map(|lengths| set(length, lengths)));
            system.numerals.push(Numeral {
                value: *value,
                length: length.clone(),
                digits,
                filters,
            });
        }
        for (len, re) in &key.lengths {
            system.length_sets.push(set(len, &*exprs.regexes.lengths(*re, exprs.budget)?));
        }
        Ok(system)
    }
}
