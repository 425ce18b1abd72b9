//! Congruence, for declared functions and for the operators of the other theories alike.
//!
//! Invariant: once no lemma is new, the applications of each function make a table.

use rustc_hash::FxHashMap;
use sigmastar_base::Stop;
use sigmastar_formula::Op;

use crate::lower::Abstraction;
use crate::round::Round;
use crate::rules::Schema;

/// Adds Ackermann's lemma for applications that agree on their arguments but not on their results.
pub fn congruence(abstraction: &mut Abstraction, round: &Round) -> Result<(), Stop> {
    let mut last = FxHashMap::default();
    for &term in &round.terms {
        let terms = &abstraction.terms;
        let Some((op, args)) = terms.theory(term) else { continue };
        abstraction.budget.spend(4 * args.len())?;
        let key = (op, terms.sort(args[0]), round.values(args));
        if let Some(other) =
            last.insert(key, term).filter(|&other| round.value(other) != round.value(term))
        {
            let [left, right] = [term, other].map(|term| terms.args(term).to_vec());
            let sides = [abstraction.all_equal(&left, &right), abstraction.equal(term, other)];
            let lemma = abstraction.app(Op::Implies, &sides);
            abstraction.learn(Schema::Congruence, lemma)?;
        }
    }
    Ok(())
}
