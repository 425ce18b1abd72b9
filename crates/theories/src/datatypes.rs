//! Datatypes: each tree has a tag, and is written as its constructor and fields only where one of
//! those is looked at, or where it must differ from another.
//!
//! Invariant: a constructed tree has a greater number than its parts, so none holds itself.

use rustc_hash::FxHashSet;
use sigmastar_base::Stop;
use sigmastar_formula::{Op, Sort, SortKind, Term, Terms, Theory, Value};

use crate::lift::Lifted;
use crate::lower::{Abstraction, WELL_SORTED};
use crate::round::Round;
use crate::rules::Schema;

/// The field that `term` selects, if its tree is written with that constructor.
pub fn known_field(terms: &Terms, term: Term) -> Option<Term> {
    let (Theory::Field, &[tree, constructor, field]) = terms.theory(term)? else { return None };
    let (Theory::Make, args) = terms.theory(tree)? else { return None };
    (args[1] == constructor).then(|| args[2 + terms.index(field)])
}

/// The term for the position of the constructor of `tree`.
fn tag(abstraction: &mut Abstraction, tree: Term) -> Result<Term, Stop> {
    let sort = abstraction.terms.sort(tree);
    if !abstraction.tags.contains_key(&sort) {
        let sorts = &mut abstraction.terms.sorts;
        let tagging = sorts
            .add(format!("(-> {} Int)", sorts.name(sort)), SortKind::Map(vec![sort], Sort::Int));
        let tagging = tagging.filter(|_| sorts.settle().is_ok()).ok_or(Stop::Memory)?;
        let function = abstraction.fresh(tagging);
        abstraction.tags.insert(sort, function);
    }
    Ok(abstraction.select(abstraction.tags[&sort], &[tree]))
}

/// The formula of the abstraction which says that `tree` has this constructor.
pub fn test(abstraction: &mut Abstraction, tree: Term, constructor: usize) -> Result<Term, Stop> {
    if let Some((Theory::Make, args)) = abstraction.terms.theory(tree) {
        return Ok(abstraction.terms.bool(abstraction.terms.index(args[1]) == constructor));
    }
    let sides = [tag(abstraction, tree)?, abstraction.terms.int(constructor)];
    let test = abstraction.app(Op::Eq, &sides);
    abstraction.lower(test)
}

/// Asserts the constructor of `term`, or that it has one, if it is a tree.
pub fn define(abstraction: &mut Abstraction, term: Term) -> Result<(), Stop> {
    let count = abstraction.terms.sorts.constructors(abstraction.terms.sort(term)).len();
    if count == 0 {
        return Ok(());
    }
    let own = tag(abstraction, term)?;
    let Some((Theory::Make, args)) = abstraction.terms.theory(term) else {
        let range = abstraction.below(own, count.into());
        return abstraction.learn(Schema::SomeConstructor, range);
    };
    let args = args.to_vec();
    let mut parts = vec![abstraction.equal(own, args[1])];
    for &field in &args[2..] {
        let (sorts, sort) = (&abstraction.terms.sorts, abstraction.terms.sort(field));
        if !sorts.constructors(sort).is_empty() || sorts.is_recursive_array(sort) {
            let numbers = [abstraction.image(field), abstraction.image(term)];
            parts.push(abstraction.app(Op::Lt, &numbers));
        }
    }
    let lemma = abstraction.app(Op::And, &parts);
    abstraction.learn(Schema::Constructor, lemma)
}

/// Makes the fields that are looked at those of a constructed tree of their class, and two such
/// trees of one class alike.
pub fn open(abstraction: &mut Abstraction, round: &Round) -> Result<(), Stop> {
    let (mut made, mut expanded) = (rustc_hash::FxHashMap::default(), FxHashSet::default());
    for &term in &round.terms {
        let Some((Theory::Make, args)) = abstraction.terms.theory(term) else { continue };
        let args = args.to_vec();
        let other = *made.entry(round.class(&abstraction.terms, term)).or_insert(term);
        let others = abstraction.terms.args(other).to_vec();
        abstraction.budget.spend(4 * args.len())?;
        if args[1] == others[1] && round.values(&args) != round.values(&others) {
            let sides = [abstraction.equal(term, other), abstraction.all_equal(&args, &others)];
            let lemma = abstraction.app(Op::Implies, &sides);
            abstraction.learn(Schema::Constructor, lemma)?;
        }
    }
    for &term in &round.terms {
        let terms = &abstraction.terms;
        let Some((Theory::Field, &[tree, constructor, field])) = terms.theory(term) else {
            continue;
        };
        let class = round.class(terms, tree);
        match made.get(&class).map(|&made| (made, terms.args(made))) {
            Some((made, args)) if args[1] == constructor => {
                let own = args[2 + terms.index(field)];
                if round.value(own) != round.value(term) {
                    let sides = [abstraction.equal(tree, made), abstraction.equal(term, own)];
                    let lemma = abstraction.app(Op::Implies, &sides);
                    abstraction.learn(Schema::Constructor, lemma)?;
                }
            }
            None if expanded.insert((class, constructor)) => {
                expand(abstraction, tree, terms.index(constructor))?
            }
            _ => {}
        }
    }
    Ok(())
}

/// Expands the trees that the lifted model has made equal, though they are to differ.
pub fn tell_apart(abstraction: &mut Abstraction, lifted: &Lifted) -> Result<(), Stop> {
    for &tree in lifted.merged.iter().flatten() {
        if let Some(Value::Tree(value)) = lifted.values.get(&tree) {
            expand(abstraction, tree, value.constructor)?;
        }
    }
    Ok(())
}

fn expand(abstraction: &mut Abstraction, tree: Term, constructor: usize) -> Result<(), Stop> {
    if matches!(abstraction.terms.theory(tree), Some((Theory::Make, _))) {
        return Ok(());
    }
    let (sort, number) = (abstraction.terms.sort(tree), abstraction.terms.int(constructor));
    let count = abstraction.terms.sorts.constructors(sort)[constructor].fields.len();
    let field = |field: usize| {
        let field = abstraction.terms.int(field);
        abstraction.theory(Theory::Field, &[tree, number, field])
    };
    let fields: Vec<Term> = (0..count).map(field).collect();
    let made = abstraction.terms.make(sort, constructor, &fields).expect(WELL_SORTED);
    let sides = [abstraction.theory(Theory::Is, &[tree, number]), abstraction.equal(tree, made)];
    let lemma = abstraction.app(Op::Implies, &sides);
    abstraction.learn(Schema::Expand, lemma)
}
