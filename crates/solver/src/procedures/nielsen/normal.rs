//! The normal form of a system of word equations, and the cheap tests that refute one.
//!
//! Invariant: in a normal system no side is empty or a lone variable, and the two sides of an
//! equation start with different symbols, at least one of them a variable.

use sigmastar_arith::Int;
use sigmastar_base::{Budget, Stop};

use super::Step;
use crate::expr::find;

/// A character, or if negative a variable.
pub type Symbol = i32;
type Equation = [Vec<Symbol>; 2];
pub type Equations = Vec<Equation>;

pub fn substituted(system: &[Equation], var: Symbol, value: &[Symbol]) -> Equations {
    let apply =
        |side: &Vec<Symbol>| side.split(|&symbol| symbol == var).collect::<Vec<_>>().join(value);
    system.iter().map(|sides| sides.each_ref().map(apply)).collect()
}

/// The normal form, or `None` if there is no solution. Forced substitutions join `steps`.
pub fn normalise(
    mut open: Equations,
    steps: &mut Vec<Step>,
    budget: &Budget,
) -> Result<Option<Equations>, Stop> {
    let mut normal = Equations::new();
    while let Some(equation) = open.pop() {
        budget.spend(8 + (equation[0].len() + equation[1].len()) / 2)?;
        let [left, right] = cancelled(&equation);
        if left.is_empty() && right.is_empty() {
            continue;
        }
        if letters_clash(left, right)
            || !counts_balance(left, right)
            || !fits(left, right)
            || !fits(right, left)
        {
            return Ok(None);
        }
        if let Some((var, value)) = forced(left, right).or_else(|| forced(right, left)) {
            open.append(&mut normal);
            open.push([left.to_vec(), right.to_vec()]);
            open = substituted(&open, var, &value);
            steps.push((var, value));
        } else if let Some((i, j)) = equal_length_cut(left, right) {
            open.push([left[..i].to_vec(), right[..j].to_vec()]);
            open.push([left[i..].to_vec(), right[j..].to_vec()]);
        } else {
            normal.push([left.min(right).to_vec(), left.max(right).to_vec()]);
        }
    }
    normal.sort_unstable();
    normal.dedup();
    Ok(Some(normal))
}

fn cancelled([left, right]: &Equation) -> [&[Symbol]; 2] {
    let prefix = left.iter().zip(right).take_while(|(a, b)| a == b).count();
    let (left, right) = (&left[prefix..], &right[prefix..]);
    let suffix = left.iter().rev().zip(right.iter().rev()).take_while(|(a, b)| a == b).count();
    [&left[..left.len() - suffix], &right[..right.len() - suffix]]
}

fn letters_clash(left: &[Symbol], right: &[Symbol]) -> bool {
    let letters =
        |a: Option<&Symbol>, b: Option<&Symbol>| a.zip(b).is_some_and(|(&a, &b)| a >= 0 && b >= 0);
    letters(left.first(), right.first()) || letters(left.last(), right.last())
}

/// Whether the surplus of variables on each side can make up for that of each letter.
fn counts_balance(left: &[Symbol], right: &[Symbol]) -> bool {
    let mut surplus: Vec<(Symbol, i64)> = Vec::new();
    let mut ascii = [0i64; 128];
    for (side, sign) in [(left, 1), (right, -1)] {
        for &symbol in side {
            match ascii.get_mut(symbol as usize) {
                Some(count) => *count += sign,
                None => surplus.push((symbol, sign)),
            }
        }
    }
    surplus.sort_unstable();
    let totals = surplus
        .chunk_by(|a, b| a.0 == b.0)
        .map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum::<i64>()));
    let (variables, letters): (Vec<_>, Vec<_>) = totals.partition(|total| total.0 < 0);
    let step = variables
        .iter()
        .fold(Int::ZERO, |gcd, total| gcd.gcd(&total.1.into()))
        .to_i64()
        .unwrap_or(1);
    let (on_left, on_right) =
        (variables.iter().any(|total| total.1 > 0), variables.iter().any(|total| total.1 < 0));
    let mut counts = letters.iter().map(|total| total.1).chain(ascii).filter(|&count| count != 0);
    counts.all(|count| if count > 0 { on_right } else { on_left } && count % step == 0)
}

/// If `word` is constant, whether the constant runs of `pattern` occur in it in order.
fn fits(pattern: &[Symbol], mut word: &[Symbol]) -> bool {
    if word.iter().any(|&symbol| symbol < 0) {
        return true;
    }
    pattern
        .split(|&symbol| symbol < 0)
        .all(|run| find(word, run).map(|start| word = &word[start + run.len()..]).is_some())
}

/// The substitution that `side = other` leaves no choice about.
fn forced(side: &[Symbol], other: &[Symbol]) -> Option<Step> {
    match *side {
        [] => Some((other[0], Vec::new())),
        [var] if var < 0 => Some(match other.iter().position(|&symbol| symbol == var) {
            None => (var, other.to_vec()),
            Some(copy) => (other[usize::from(copy == 0)], Vec::new()),
        }),
        _ => None,
    }
}

/// Proper prefixes, or suffixes, that have the same variables and as many letters.
fn equal_length_cut(left: &[Symbol], right: &[Symbol]) -> Option<(usize, usize)> {
    let proper = left.len().min(right.len()) - 1;
    let from_start = balanced_run(left.iter().zip(right).take(proper)).map(|len| (len, len));
    from_start.or_else(|| {
        let len = balanced_run(left.iter().rev().zip(right.iter().rev()).take(proper))?;
        Some((left.len() - len, right.len() - len))
    })
}

/// The least number of pairs after which both sides have read the same variables.
fn balanced_run<'s>(mut pairs: impl Iterator<Item = (&'s Symbol, &'s Symbol)>) -> Option<usize> {
    let mut unmatched: [Vec<Symbol>; 2] = Default::default();
    let last = pairs.position(|(&a, &b)| {
        for (side, var) in [a, b].into_iter().enumerate().filter(|entry| entry.1 < 0) {
            match unmatched[1 - side].iter().position(|&other| other == var) {
                Some(index) => drop(unmatched[1 - side].swap_remove(index)),
                None => unmatched[side].push(var),
            }
        }
        unmatched.iter().all(Vec::is_empty)
    })?;
    Some(last + 1)
}
