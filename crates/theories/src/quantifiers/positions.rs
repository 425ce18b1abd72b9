//! "At every position" as a membership, which stands for all instances at once.
//!
//! A counterexample is split into cases. Each has bounds on the variable, closed premises, and a
//! language for the text at a [row](super::rows). Then the part of the string between the bounds
//! has no factor in that language. What fits no case is left to the instances.
//!
//! Invariant: each case implies that its value of the variable is a counterexample.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::ops::UnsignedAbs;
use sigmastar_base::{IBig, Stop, deep};
use sigmastar_formula::{Node, Op, Sort, Term};

use super::languages::{Atoms, Languages, characters, connective, membership};
use super::rows::{Row, Window, rows};
use crate::affine::{Affine, Forms, inequalities};
use crate::lower::Abstraction;
use crate::rules::Schema;
use crate::tuning::{MAX_CASES, MAX_PERIOD};

/// Adds the lemmas for `quantifier`, if it is over one integer.
pub fn learn(abstraction: &mut Abstraction, quantifier: Term) -> Result<(), Stop> {
    let Some((is_forall, &[variable], body)) = abstraction.terms.quantifier(quantifier) else {
        return Ok(());
    };
    let open = abstraction.terms.open_terms(&[], quantifier, abstraction.budget)?;
    let claim = if is_forall { quantifier } else { abstraction.app(Op::Not, &[quantifier]) };
    // The variable is `±period · unknown + residue`, so remainders are constant and rows go forwards.
    let period = period(abstraction, body, &open);
    for (residue, slope) in (0..period).flat_map(|residue| [(residue, period), (residue, -period)])
    {
        let mut forms = Forms::new(&open, variable, Affine::line(slope, residue));
        for row in rows(abstraction, body, &open, &mut forms)? {
            let mut splitter = Splitter {
                open: &open,
                forms: &mut forms,
                languages: Languages::new(RowAtoms { row: &row, open: &open }),
                known: FxHashMap::default(),
            };
            for case in splitter.cases(abstraction, body, !is_forall)? {
                let lemma = lemma(abstraction, claim, &row, case);
                abstraction.learn(Schema::Positions, lemma)?;
            }
        }
    }
    Ok(())
}

/// A multiple of the small moduli in `body`.
fn period(abstraction: &Abstraction, body: Term, open: &FxHashSet<Term>) -> i64 {
    let terms = &abstraction.terms;
    let modulus = |term: Term| match terms.node(term) {
        Node::App(Op::Mod, &[_, modulus]) if open.contains(&term) => match terms.node(modulus) {
            Node::Int(modulus) => i64::try_from(modulus).ok().filter(|&it| it > 0),
            _ => None,
        },
        _ => None,
    };
    terms.subterms(&[body]).into_iter().filter_map(modulus).fold(1, |period, modulus| {
        let mut multiples = (period..=MAX_PERIOD).step_by(period as usize);
        multiples.find(|multiple| multiple % modulus == 0).unwrap_or(period)
    })
}

#[derive(Clone)]
enum Condition {
    /// This is at least 0.
    Bound(Affine),
    Premise(Term),
    /// The text from the start of the row on is in this language.
    Text(Term),
}

type Case = Vec<Condition>;

struct Splitter<'s, 'o> {
    open: &'o FxHashSet<Term>,
    forms: &'s mut Forms<'o>,
    languages: Languages<RowAtoms<'s>>,
    known: FxHashMap<(Term, bool), Vec<Case>>,
}

impl Splitter<'_, '_> {
    /// Some cases in which `formula` has this `truth`, given that the row lies within its string.
    fn cases(
        &mut self,
        abstraction: &mut Abstraction,
        formula: Term,
        truth: bool,
    ) -> Result<Vec<Case>, Stop> {
        if !self.known.contains_key(&(formula, truth)) {
            let mut cases = deep(|| self.split(abstraction, formula, truth))?;
            cases.truncate(MAX_CASES);
            self.known.insert((formula, truth), cases);
        }
        let cases = &self.known[&(formula, truth)];
        abstraction.budget.spend(4 + 4 * cases.iter().map(Vec::len).sum::<usize>())?;
        Ok(cases.clone())
    }

    fn split(
        &mut self,
        abstraction: &mut Abstraction,
        formula: Term,
        truth: bool,
    ) -> Result<Vec<Case>, Stop> {
        let signed = |abstraction: &mut Abstraction, denial, term| {
            if truth { term } else { abstraction.app(denial, &[term]) }
        };
        if !self.open.contains(&formula) {
            return Ok(vec![vec![Condition::Premise(signed(abstraction, Op::Not, formula))]]);
        } else if let Some(language) = self.languages.of(abstraction, formula)? {
            return Ok(vec![vec![Condition::Text(signed(abstraction, Op::ReComp, language))]]);
        } else if let Node::App(op, sides @ &[first, ..]) = abstraction.terms.node(formula)
            && abstraction.terms.sort(first) == Sort::Int
        {
            let sides = self.forms.of_all(abstraction, sides)?;
            let cases = sides.and_then(|sides| inequalities(op, &sides, truth)).unwrap_or_default();
            return Ok(cases.into_iter().filter_map(bounds).collect());
        }
        let mut all = Vec::new();
        for parts in connective(abstraction, formula, truth).unwrap_or_default() {
            let mut joint = vec![Case::new()];
            for (part, truth) in parts {
                let own = self.cases(abstraction, part, truth)?;
                let pairs =
                    joint.iter().flat_map(|a| own.iter().map(move |b| [&a[..], b].concat()));
                joint = pairs.take(MAX_CASES).collect();
                abstraction.budget.spend(4 * joint.iter().map(Vec::len).sum::<usize>())?;
            }
            all.append(&mut joint);
        }
        Ok(all)
    }
}

/// The case that `forms` are at least 0, unless one is a negative number.
fn bounds(forms: Vec<Affine>) -> Option<Case> {
    let is_false = |form: &Affine| form.as_constant().is_some_and(|value| *value < IBig::ZERO);
    (!forms.iter().any(is_false)).then(|| forms.into_iter().map(Condition::Bound).collect())
}

/// Atoms about one window, as languages for the text from the start of its row on.
struct RowAtoms<'r> {
    row: &'r Row,
    open: &'r FxHashSet<Term>,
}

impl Atoms for RowAtoms<'_> {
    fn language(
        &mut self,
        abstraction: &mut Abstraction,
        atom: Term,
    ) -> Result<Option<Term>, Stop> {
        // The solver may give up on a regex over unknowns, where instances would have done.
        if let Node::App(Op::InRe, &[_, regex]) = abstraction.terms.node(atom) {
            let parts = abstraction.terms.subterms(&[regex]);
            abstraction.budget.spend(parts.len())?;
            if parts.iter().any(|&part| matches!(abstraction.terms.node(part), Node::Var(_))) {
                return Ok(None);
            }
        }
        for &Window { term, offset, len } in &self.row.windows {
            abstraction.budget.spend(4)?;
            let Some(len) = len else { continue };
            let own = match membership(abstraction, term, atom, self.open) {
                None if len == 1 => characters(abstraction, term, atom, self.open)?,
                found => found,
            };
            if let Some(own) = own {
                let [before, size] = [offset, len].map(|count| any_of_length(abstraction, count));
                let (own, after) =
                    (abstraction.app(Op::ReInter, &[own, size]), abstraction.app(Op::ReAll, &[]));
                return Ok(Some(abstraction.app(Op::ReConcat, &[before, own, after])));
            }
        }
        Ok(None)
    }
}

fn any_of_length(abstraction: &mut Abstraction, len: impl Into<IBig>) -> Term {
    let (any, len) = (abstraction.app(Op::ReAllChar, &[]), abstraction.terms.int(len));
    abstraction.app(Op::ReLoop, &[any, len, len])
}

/// That `claim` rules out `case` wherever the row lies within its string.
fn lemma(abstraction: &mut Abstraction, claim: Term, row: &Row, mut case: Case) -> Term {
    let stride = &row.start.slope;
    let [zero, step, width] =
        [IBig::ZERO, stride.clone(), row.width.into()].map(|it| abstraction.terms.int(it));
    let whole_row = [any_of_length(abstraction, row.width), abstraction.app(Op::ReAll, &[])];
    let mut texts = vec![abstraction.app(Op::ReConcat, &whole_row)];
    // Lower and upper bounds on `stride · unknown`; the lower ones are multiples of the stride.
    let (mut premises, mut lower, mut upper) = (vec![claim], Vec::new(), Vec::new());
    case.push(Condition::Bound(row.start.clone()));
    for condition in case {
        match condition {
            Condition::Premise(premise) => premises.push(premise),
            Condition::Text(language) => texts.push(language),
            Condition::Bound(form) => {
                let mut offset = form.offset(abstraction);
                if form.slope.is_zero() {
                    premises.push(abstraction.app(Op::Le, &[zero, offset]));
                    continue;
                } else if form.slope != -stride {
                    let divisor = abstraction.terms.int((&form.slope).unsigned_abs());
                    let quotient = abstraction.app(Op::Div, &[offset, divisor]);
                    offset = abstraction.app(Op::Mul, &[step, quotient]);
                }
                match form.slope > IBig::ZERO {
                    true => lower.push(abstraction.app(Op::Neg, &[offset])),
                    false => upper.push(offset),
                }
            }
        }
    }
    let first = extreme(abstraction, Op::Ge, lower).expect("the row's start is a lower bound");
    let len = match extreme(abstraction, Op::Le, upper) {
        Some(last) => {
            let span = abstraction.app(Op::Sub, &[last, first]);
            abstraction.app(Op::Add, &[span, width])
        }
        None => abstraction.app(Op::Len, &[row.string]),
    };
    let start = [first, row.start.offset(abstraction)];
    let start = abstraction.app(Op::Add, &start);
    let part = abstraction.app(Op::Substr, &[row.string, start, len]);

    let round = any_of_length(abstraction, stride.clone());
    let factor = [abstraction.app(Op::ReStar, &[round]), abstraction.app(Op::ReInter, &texts)];
    let faulty = abstraction.app(Op::ReConcat, &factor);
    premises.push(abstraction.app(Op::InRe, &[part, faulty]));
    let counterexample = abstraction.app(Op::And, &premises);
    abstraction.app(Op::Not, &[counterexample])
}

/// The one of `terms` that is in this `order` with all others.
fn extreme(abstraction: &mut Abstraction, order: Op, terms: Vec<Term>) -> Option<Term> {
    terms.into_iter().reduce(|a, b| {
        let test = abstraction.app(order, &[a, b]);
        abstraction.app(Op::Ite, &[test, a, b])
    })
}
