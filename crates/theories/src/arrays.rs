//! Arrays: reads are passed through writes in both directions, and arrays that the model keeps apart
//! get an index at which they differ.
//!
//! Invariant: once no lemma is new, an array and its `store` are read at the same indices.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_formula::{Op, Size, Sort, Term, Theory, Universe};

use crate::lift::{Lifted, constant};
use crate::lower::Abstraction;
use crate::round::Round;
use crate::rules::Schema;

/// Asserts what is written where, or that what is read does not hold its own array.
pub fn define(abstraction: &mut Abstraction, term: Term) -> Result<(), Stop> {
    let terms = &abstraction.terms;
    match terms.theory(term) {
        Some((Theory::Store, &[_, ref point @ .., value])) => {
            let point = point.to_vec();
            let read = abstraction.select(term, &point);
            let lemma = abstraction.equal(read, value);
            abstraction.learn(Schema::ReadWritten, lemma)
        }
        Some((Theory::Select, &[array, ..]))
            if terms.sorts.is_recursive_array(terms.sort(array)) =>
        {
            let numbers = [term, array].map(|term| abstraction.image(term));
            let lemma = abstraction.app(Op::Lt, &numbers);
            abstraction.learn(Schema::Element, lemma)
        }
        _ => Ok(()),
    }
}

#[derive(Default)]
pub struct Arrays {
    /// The pairs that have an index for their difference.
    compared: FxHashSet<[Term; 2]>,
    /// For each sort, an index that the formulas do not name.
    spare: FxHashMap<Sort, Vec<Term>>,
}

impl Arrays {
    pub fn read_over_write(
        &mut self,
        abstraction: &mut Abstraction,
        round: &Round,
    ) -> Result<(), Stop> {
        let reads = round.by_subject(&abstraction.terms, Theory::Select);
        let table = |abstraction: &Abstraction, array: Term| -> FxHashMap<_, _> {
            let own = reads.get(&round.class(&abstraction.terms, array)).into_iter().flatten();
            own.map(|&read| (round.values(&abstraction.terms.args(read)[1..]), read)).collect()
        };
        for &array in &round.terms {
            let Some((op @ (Theory::Store | Theory::Const), args)) =
                abstraction.terms.theory(array)
            else {
                continue;
            };
            let (args, own) = (args.to_vec(), table(abstraction, array));
            let under = if op == Theory::Store {
                table(abstraction, args[0])
            } else {
                FxHashMap::default()
            };
            abstraction.budget.spend(8 * (own.len() + under.len()))?;
            let written = &args[1..args.len() - 1];
            for (at, &read) in own.iter().chain(&under) {
                let point = abstraction.terms.args(read)[1..].to_vec();
                let agree = |a: Option<&Term>, b: Option<&Term>| {
                    a.zip(b).is_some_and(|(&a, &b)| round.value(a) == round.value(b))
                };
                if op == Theory::Const && !agree(Some(&read), Some(&args[1])) {
                    read_constant(abstraction, array, &point)?;
                } else if op == Theory::Store
                    && *at != round.values(written)
                    && !agree(own.get(at), under.get(at))
                {
                    let [new, old] =
                        [array, args[0]].map(|array| abstraction.select(array, &point));
                    let cases =
                        [abstraction.all_equal(written, &point), abstraction.equal(new, old)];
                    let lemma = abstraction.app(Op::Or, &cases);
                    abstraction.learn(Schema::ReadOverWrite, lemma)?;
                }
            }
        }
        Ok(())
    }

    /// Answers arrays that the lifted model has made equal, and constant ones that it has not made
    /// constant.
    pub fn tell_apart(
        &mut self,
        abstraction: &mut Abstraction,
        round: &Round,
        lifted: &Lifted,
    ) -> Result<(), Stop> {
        for &[a, b] in &lifted.merged {
            let sorts = &abstraction.terms.sorts;
            let sort = abstraction.terms.sort(a);
            if let Some((domain, _)) =
                sorts.map(sort).filter(|_| !sorts.is_function(sort) && self.compared.insert([a, b]))
            {
                let domain = domain.to_vec();
                let point: Vec<Term> =
                    domain.into_iter().map(|sort| abstraction.fresh(sort)).collect();
                let reads = [a, b].map(|array| abstraction.select(array, &point));
                let cases = [abstraction.equal(a, b), abstraction.app(Op::Distinct, &reads)];
                let lemma = abstraction.app(Op::Or, &cases);
                abstraction.learn(Schema::Extensionality, lemma)?;
            }
        }
        lifted
            .uneven
            .iter()
            .try_for_each(|&array| self.read_unwritten(abstraction, round, lifted, array))
    }

    /// Reads the constant `array` where no `store` hides it, or else everywhere.
    fn read_unwritten(
        &mut self,
        abstraction: &mut Abstraction,
        round: &Round,
        lifted: &Lifted,
        array: Term,
    ) -> Result<(), Stop> {
        let (terms, sort) = (&abstraction.terms, abstraction.terms.sort(array));
        let domain = terms.sorts.map(sort).map_or(Vec::new(), |map| map.0.to_vec());
        let stores = round.terms.iter().filter(|&&term| terms.sort(term) == sort);
        let stores =
            stores.filter_map(|&term| terms.theory(term).filter(|app| app.0 == Theory::Store));
        let written: Vec<Vec<Term>> = stores.map(|app| app.1[1..=domain.len()].to_vec()).collect();
        let sizes: Vec<Size> = domain.iter().map(|&sort| terms.sorts.size(sort)).collect();
        let exceeds = |count| sizes.iter().any(|&it| it != Size::Open && it > Size::Finite(count));
        let universe =
            Universe { sorts: &terms.sorts, model: &lifted.model, budget: abstraction.budget };
        let mut points = Vec::new();
        // So many stores are out of reach, so the one index can avoid those of later rounds too.
        if exceeds(u32::MAX.into()) {
            points.push(self.spare_index(abstraction, sort, &domain));
        } else if let Some(all) = universe.points(&domain)? {
            // The elements of a free sort are those that terms name, so all of them can be read.
            let named = lifted.names(terms, round);
            for point in all {
                let point = domain
                    .iter()
                    .zip(&point)
                    .map(|(&sort, value)| constant(abstraction, sort, value, &named));
                let point = point.collect::<Result<Option<Vec<Term>>, Stop>>()?;
                let point = point.unwrap_or_else(|| self.spare_index(abstraction, sort, &domain));
                read_constant(abstraction, array, &point)?;
            }
        } else if exceeds(written.len() as u64) {
            points.push(domain.iter().map(|&sort| abstraction.fresh(sort)).collect());
        }
        for point in points {
            for written in &written {
                let same = abstraction.all_equal(&point, written);
                let lemma = abstraction.app(Op::Not, &[same]);
                abstraction.learn(Schema::Unwritten, lemma)?;
            }
            read_constant(abstraction, array, &point)?;
        }
        Ok(())
    }

    fn spare_index(
        &mut self,
        abstraction: &mut Abstraction,
        sort: Sort,
        domain: &[Sort],
    ) -> Vec<Term> {
        let fresh = || domain.iter().map(|&sort| abstraction.fresh(sort)).collect();
        self.spare.entry(sort).or_insert_with(fresh).clone()
    }
}

fn read_constant(abstraction: &mut Abstraction, array: Term, point: &[Term]) -> Result<(), Stop> {
    let (read, value) = (abstraction.select(array, point), abstraction.terms.args(array)[1]);
    let lemma = abstraction.equal(read, value);
    abstraction.learn(Schema::ReadConstant, lemma)
}
