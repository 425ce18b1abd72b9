//! Deciding the items of a view. Those that share variables are one system of the crate `numeral`.
//!
//! Invariant: a lemma has the reasons and premises of all items of the group that has no solution.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::{Stop, UBig};
use sigmastar_numeral::DigitAutomaton;
use sigmastar_numeral::lengths::{self, LengthSet, Progression, Solution};
use sigmastar_regex::{Class, Re};

use super::solved::Solved;
use super::tapes::{Claim, Item, Tapes};
use crate::expr::{Exprs, Fun, Id, ZERO};
use crate::lemma::Lemma;
use crate::partition::Partition;
use crate::round::Round;
use crate::rules::Schema;
use crate::words::Reason;

pub enum Finding {
    Lemma(Lemma),
    Solved(Box<Solved>),
}

pub fn decide(
    exprs: &mut Exprs,
    round: &Round,
    base: u32,
    mut tapes: Tapes,
) -> Result<Finding, Stop> {
    let (mut values, mut words) = (Solution::default(), FxHashMap::default());
    for group in groups(exprs, std::mem::take(&mut tapes.items))? {
        let (problem, system) = (problem(exprs, base, &group)?, &mut tapes.system);
        let Some(solution) = lengths::decide(&problem, exprs.budget)? else {
            let reasons = group.iter().map(|item| item.reason);
            let reason = reasons.fold(Reason::NONE, |all, next| system.reasons.both(all, next));
            let conflict = system.reasons.conflict(reason, Vec::new());
            let mut lemma = conflict.lemma(exprs, round, Schema::Numerals)?;
            lemma.premises.extend(group.into_iter().flat_map(|item| item.premises));
            lemma.premises.sort_unstable();
            lemma.premises.dedup();
            return Ok(Finding::Lemma(lemma));
        };
        let own = problem.numerals.iter().map(|numeral| Id::of_atom(numeral.value));
        words.extend(own.zip(solution.words));
        values.values.extend(solution.values);
    }
    Ok(Finding::Solved(Box::new(Solved { tapes, values, words })))
}

fn variables(claim: &Claim) -> Vec<Var> {
    let of =
        |sums: &[&Linear]| sums.iter().flat_map(|sum| sum.terms()).map(|term| term.0).collect();
    match claim {
        Claim::AtMostZero(sum) | Claim::Zero(sum) | Claim::Length(sum, _) => of(&[sum]),
        Claim::Tape(value, len, _) => of(&[&value.as_sum(), len]),
        Claim::Shift(shift) => of(&[&shift.shifted, &shift.head, &shift.by]),
    }
}

/// The groups that speak of a numeral, the smallest first.
fn groups(exprs: &Exprs, items: Vec<Item>) -> Result<Vec<Vec<Item>>, Stop> {
    exprs.budget.spend(exprs.size() / 8 + 8 * items.len())?;
    let mut partition = Partition::new(exprs.size() + items.len());
    for (item, number) in items.iter().zip(exprs.size()..) {
        variables(&item.claim).iter().for_each(|var| partition.join(var.index(), number));
    }
    let mut groups = partition.group(items.into_iter().zip(exprs.size()..));
    let is_value = |var: &Var| matches!(exprs.app(Id::of_atom(*var)), Some((Fun::Value(_), _)));
    groups.retain(|group| group.iter().any(|item| variables(&item.claim).iter().any(is_value)));
    groups.sort_by_key(Vec::len);
    Ok(groups)
}

fn problem(exprs: &mut Exprs, base: u32, group: &[Item]) -> Result<lengths::System, Stop> {
    let (mut problem, mut atoms) =
        (lengths::System { base, ..Default::default() }, FxHashSet::default());
    for item in group {
        match &item.claim {
            Claim::AtMostZero(sum) => problem.constraints.push(sum.clone()),
            Claim::Zero(sum) => problem.constraints.extend([-sum, sum.clone()]),
            Claim::Length(len, re) => problem.length_sets.push(length_set(exprs, len, *re)?),
            Claim::Shift(shift) => problem.shifts.push(shift.clone()),
            Claim::Tape(value, len, languages) => {
                let digit = exprs.digits(0, base - 1);
                let languages = [&languages[..], &[exprs.regexes.star(digit)]].concat();
                let words = exprs.regexes.inter(&languages);
                problem.length_sets.push(length_set(exprs, len, words)?);
                let (value, digits) = (Var::from_index(value.index()), automaton(exprs, words)?);
                problem.numerals.push(lengths::Numeral { value, length: len.clone(), digits });
            }
        }
        for atom in
            variables(&item.claim).into_iter().filter(|&var| atoms.insert(var)).map(Linear::var)
        {
            let interval = exprs.interval(&atom);
            problem.constraints.extend(interval.min.map(|min| (-&atom).plus(min)));
            problem.constraints.extend(interval.max.map(|max| atom.plus(-max)));
        }
    }
    Ok(problem)
}

fn length_set(exprs: &mut Exprs, len: &Linear, re: Re) -> Result<LengthSet, Stop> {
    let (lengths, int) =
        (exprs.regexes.lengths(re, exprs.budget)?, |n: &UBig| Int::from(n.clone()));
    let parts = lengths.parts().iter().map(|part| Progression {
        start: int(part.start()),
        step: int(part.step()).max(Int::ONE),
        last: part.last().map(int),
    });
    Ok(LengthSet { length: len.clone(), parts: parts.collect() })
}

fn automaton(exprs: &mut Exprs, words: Re) -> Result<DigitAutomaton, Stop> {
    let mirror = exprs.regexes.reverse(words, exprs.budget)?;
    let nfa = exprs.regexes.unfold(mirror, exprs.budget)?;
    let mask = |&(class, target): &(Class, u32)| ((class.ascii() >> ZERO) as u16 & 0x3FF, target);
    let edges = nfa.edges.iter().map(|edges| edges.iter().map(mask).collect()).collect();
    Ok(DigitAutomaton { edges, initial: nfa.initial, accepting: nfa.accepting })
}
