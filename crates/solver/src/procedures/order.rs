//! The order of strings as an order: each compared string gets a rank, and what equations, choices,
//! prefixes and constants say of those strings is said of their ranks too.
//!
//! Arithmetic then does all reasoning that holds in every total order, before any comparison is
//! expanded into characters.
//!
//! Invariant: the lemmas only prune, so no model needs to be checked against them.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::Linear;
use sigmastar_base::Stop;

use super::{Effort, Procedure};
use crate::expr::{Exprs, Fun, Id};
use crate::lemma::Advice;
use crate::round::Round;
use crate::rules::Schema;

#[derive(Default)]
pub struct Order {
    /// It looks at the whole component, so once is enough.
    is_done: bool,
}

/// A formula that compares a string with another.
#[derive(Clone, Copy)]
enum Link {
    Equal {
        atom: Id,
        other: Id,
    },
    /// The string sorts before `word`, or is that if it is `included`.
    Below {
        atom: Id,
        word: Id,
        included: bool,
    },
}

impl Procedure for Order {
    const SCHEMAS: &[Schema] = &[Schema::Ranks];

    fn applies(&self, exprs: &Exprs, round: &Round) -> bool {
        !self.is_done
            && round.applications.iter().any(|&id| exprs.args::<2>(id, Fun::Less).is_some())
    }

    fn run(
        &mut self,
        exprs: &mut Exprs,
        round: &Round,
        _: Effort,
        advice: &mut Advice,
    ) -> Result<(), Stop> {
        let (mut open, mut links) = (Vec::new(), FxHashMap::<Id, Vec<Link>>::default());
        exprs.budget.spend(round.component.members.len())?;
        for &atom in &round.component.members {
            match exprs.app(atom) {
                Some((Fun::Less, sides)) => open.extend(sides),
                Some((Fun::Equal, &[a, b])) => {
                    links.entry(a).or_default().push(Link::Equal { atom, other: b });
                    links.entry(b).or_default().push(Link::Equal { atom, other: a });
                }
                Some((Fun::Member, &[string, language])) => {
                    let bound =
                        exprs.as_language(language).and_then(|re| exprs.thresholds.get(&re));
                    let link = bound.map(|&(word, included)| Link::Below { atom, word, included });
                    links.entry(string).or_default().extend(link);
                }
                _ => {}
            }
        }
        let (mut ranked, mut words) = (FxHashSet::default(), Vec::new());
        while let Some(string) = open.pop() {
            if ranked.insert(string) {
                words.extend(exprs.as_word(string).map(|word| (word.clone(), string)));
                let links = links.remove(&string).unwrap_or_default();
                exprs.budget.spend(64 * (1 + links.len()))?;
                relate(exprs, string, &links, &mut open, advice);
            }
        }
        words.sort_unstable();
        for pair in words.windows(2) {
            exprs.budget.spend(64)?;
            let [low, high] = [pair[0].1, pair[1].1].map(|word| rank(exprs, word));
            advice.add(Schema::Ranks, [], [exprs.lt(&low, &high)]);
        }
        self.is_done = true;
        Ok(())
    }
}

fn rank(exprs: &mut Exprs, string: Id) -> Linear {
    exprs.raw(Fun::Rank, &[string]).as_sum()
}

/// Ties the rank of `string` to those of its neighbours, which are added to `open`.
fn relate(exprs: &mut Exprs, string: Id, links: &[Link], open: &mut Vec<Id>, advice: &mut Advice) {
    let own = rank(exprs, string);
    let mut gap = |exprs: &mut Exprs, other: Id| {
        open.push(other);
        &own - &rank(exprs, other)
    };
    let mut implies =
        |premise: Id, conclusion: Id| advice.add(Schema::Ranks, [premise], [conclusion]);
    for &link in links {
        let (atom, ranks) = match link {
            Link::Equal { atom, other } => {
                let gap = gap(exprs, other);
                (atom, exprs.is_zero(gap))
            }
            Link::Below { atom, word, included } => {
                let gap = gap(exprs, word);
                (atom, exprs.at_most(&gap, if included { 0 } else { -1 }))
            }
        };
        implies(atom, ranks);
        implies(ranks, atom);
    }
    match (exprs.app(string).map(|app| app.0), &exprs.children(string)[..]) {
        (Some(Fun::Ite), &[condition, then, otherwise]) => {
            for (holds, branch) in [(true, then), (false, otherwise)] {
                let gap = gap(exprs, branch);
                implies(exprs.signed(condition, holds), exprs.is_zero(gap));
            }
        }
        (Some(Fun::Concat), &[head, ..]) => {
            let gap = gap(exprs, head);
            let (whole, part) = (exprs.len(string), exprs.len(head));
            implies(Id::TRUE, exprs.at_least(&gap, 0));
            implies(exprs.lt(&part, &whole), exprs.at_least(&gap, 1));
        }
        (Some(Fun::Substr), &[whole, offset, _]) if exprs.linear(offset) == Linear::default() => {
            let gap = gap(exprs, whole);
            implies(Id::TRUE, exprs.at_most(&gap, 0));
        }
        _ => {}
    }
}
