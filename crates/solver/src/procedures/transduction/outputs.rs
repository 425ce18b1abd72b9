//! Strings that are written from the same roots by different routes, and always come out equal, as
//! the input and the decoded code do. One such lemma settles all that is asked of their parts.
//!
//! Invariant: a lemma names each definition that the two routes use.

use rustc_hash::FxHashSet;
use sigmastar_base::Stop;

use super::graph::Precision;
use super::network::{Network, Symbol, Task};
use super::question::{Finding, Question};
use super::try_model;
use crate::expr::{Exprs, Id};
use crate::lemma::{Advice, Lemma};
use crate::round::{Fact, Literal, Round};
use crate::rules::Schema;
use crate::tuning::{MAX_COMPARED_OUTPUTS, OUTPUT_BACKLOG};

/// A string, with its roots and the positions of the literals that write it from them.
struct Route {
    string: Id,
    roots: Vec<usize>,
    literals: Vec<usize>,
}

/// Adds the lemmas that are not among those `tried`. Words on which two routes differ are what a
/// formula is likely to ask for, and are tried as a model, or else guessed.
pub fn compare(
    exprs: &mut Exprs,
    round: &Round,
    tried: &mut FxHashSet<Lemma>,
    advice: &mut Advice,
) -> Result<(), Stop> {
    let literals = round.stated().0;
    let network = Network::of(exprs, literals)?;
    let routes = routes(exprs, &network)?;
    for (index, a) in routes.iter().enumerate() {
        for b in routes[..index].iter().filter(|b| b.roots == a.roots) {
            let mut both = [&a.literals[..], &b.literals].concat();
            exprs.budget.spend(4 * both.len())?;
            both.sort_unstable();
            both.dedup();
            let replaces = |&&at: &&usize| matches!(literals[at].fact, Fact::Replace { .. });
            if a.literals.iter().filter(replaces).eq(b.literals.iter().filter(replaces)) {
                continue;
            }
            let mut used: Vec<Literal> = both.into_iter().map(|at| literals[at].clone()).collect();
            let premises = used.iter().map(|literal| literal.prop).filter(|&p| p != Id::TRUE);
            let conclusions = vec![exprs.equal(a.string, b.string)];
            let lemma =
                Lemma { schema: Schema::SameOutput, premises: premises.collect(), conclusions };
            if tried.contains(&lemma) {
                continue;
            }
            used.push(Literal { prop: Id::TRUE, fact: Fact::Distinct(a.string, b.string) });
            let precision = Precision { backlog: OUTPUT_BACKLOG, gram: None };
            let question = Question { literals: &used, bounds: &[], precision };
            let finding = question.answer(exprs, |exprs, found| {
                for root in a.roots.iter().map(|&root| network.strings[root]) {
                    if exprs.is_var(root) && advice.guess.len() < a.roots.len() {
                        let word = found.words.get(&root).cloned().unwrap_or_default();
                        let word = exprs.word(&word.expand(exprs.budget)?);
                        advice.guess.push(exprs.equal(root, word));
                    }
                }
                try_model(exprs, round, found, advice).map(|_| true)
            })?;
            if advice.model.is_some() {
                return Ok(());
            }
            tried.insert(lemma.clone());
            advice.lemmas.extend(matches!(finding, Finding::Refuted(_)).then_some(lemma));
        }
    }
    Ok(())
}

/// The strings that something other than a replacement or a copy looks at.
fn routes(exprs: &Exprs, network: &Network) -> Result<Vec<Route>, Stop> {
    let passes_on = |&reader: &usize| {
        matches!(network.readers[reader].task, Task::Write(..))
            && network.readers[reader].sides[0].len() == 1
    };
    let is_seen = |&string: &usize| {
        let audience = &network.audience[string];
        audience.is_empty() || !audience.iter().all(passes_on)
    };
    let mut routes = Vec::new();
    for string in (0..network.strings.len()).filter(is_seen).take(MAX_COMPARED_OUTPUTS) {
        let (mut roots, mut literals) = (Vec::new(), Vec::new());
        for source in network.upstream(exprs, &[!(string as Symbol)])? {
            match network.writers[source] {
                Some(writer) => literals.push(network.readers[writer].literal),
                None => roots.push(source),
            }
        }
        roots.sort_unstable();
        literals.sort_unstable();
        routes.push(Route { string: network.strings[string], roots, literals });
    }
    Ok(routes)
}
