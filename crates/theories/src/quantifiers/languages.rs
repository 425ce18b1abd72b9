//! Formulas about one string as regexes.
//!
//! Invariant: a regex that is returned holds exactly the words that satisfy its formula.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::ops::{DivEuclid, UnsignedAbs};
use sigmastar_base::{IBig, MAX_SMT_CHAR, Stop, deep};
use sigmastar_formula::{Node, Op, Sort, Term};

use crate::affine::{Affine, Forms, inequalities};
use crate::lower::Abstraction;

/// Gives the regex of a formula, if it knows one without looking at its connectives.
pub trait Atoms {
    fn language(&mut self, abstraction: &mut Abstraction, atom: Term)
    -> Result<Option<Term>, Stop>;
}

/// Translates Boolean combinations of atoms.
pub struct Languages<A> {
    atoms: A,
    known: FxHashMap<Term, Option<Term>>,
}

impl<A: Atoms> Languages<A> {
    pub fn new(atoms: A) -> Self {
        Self { atoms, known: FxHashMap::default() }
    }

    pub fn of(
        &mut self,
        abstraction: &mut Abstraction,
        formula: Term,
    ) -> Result<Option<Term>, Stop> {
        if let Some(&known) = self.known.get(&formula) {
            return Ok(known);
        }
        abstraction.budget.spend(8 + 8 * abstraction.terms.args(formula).len())?;
        let language = match self.atoms.language(abstraction, formula)? {
            None => deep(|| self.combine(abstraction, formula))?,
            found => found,
        };
        self.known.insert(formula, language);
        Ok(language)
    }

    fn combine(
        &mut self,
        abstraction: &mut Abstraction,
        formula: Term,
    ) -> Result<Option<Term>, Stop> {
        let Some(cases) = connective(abstraction, formula, true) else { return Ok(None) };
        let mut union = Vec::new();
        for case in cases {
            let mut all = Vec::new();
            for (part, truth) in case {
                let Some(language) = self.of(abstraction, part)? else { return Ok(None) };
                all.push(if truth { language } else { abstraction.app(Op::ReComp, &[language]) });
            }
            union.push(abstraction.app(Op::ReInter, &all));
        }
        Ok(Some(abstraction.app(Op::ReUnion, &union)))
    }
}

/// The cases in which a connective has this `truth`, each with the truth of some of its arguments.
pub fn connective(
    abstraction: &Abstraction,
    formula: Term,
    truth: bool,
) -> Option<Vec<Vec<(Term, bool)>>> {
    let Node::App(op, args) = abstraction.terms.node(formula) else { return None };
    if args.iter().any(|&arg| abstraction.terms.sort(arg) != Sort::Bool) {
        return None;
    }
    let all = |truth| Vec::from_iter(args.iter().map(|&arg| (arg, truth)));
    let one_of = |parts: Vec<(Term, bool)>| parts.into_iter().map(|part| vec![part]).collect();
    Some(match (op, args) {
        (Op::Not, _) => vec![all(!truth)],
        (Op::And | Op::Or, _) if truth == (op == Op::And) => vec![all(truth)],
        (Op::And | Op::Or, _) => one_of(all(truth)),
        (Op::Implies, [premises @ .., conclusion]) => {
            let premises = premises.iter().map(|&premise| (premise, !truth));
            let parts = premises.chain([(*conclusion, truth)]).collect();
            if truth { one_of(parts) } else { vec![parts] }
        }
        (Op::Eq, _) if truth => vec![all(true), all(false)],
        (Op::Eq | Op::Xor | Op::Distinct, &[a, b]) => {
            let differ = truth != (op == Op::Eq);
            [true, false].map(|first| vec![(a, first), (b, first != differ)]).into()
        }
        (Op::Ite, &[test, a, b]) => {
            vec![vec![(test, true), (a, truth)], vec![(test, false), (b, truth)]]
        }
        _ => return None,
    })
}

/// The words for `subject` that satisfy `atom`, if that is a membership or holds it against a literal.
pub fn membership(
    abstraction: &mut Abstraction,
    subject: Term,
    atom: Term,
    open: &FxHashSet<Term>,
) -> Option<Term> {
    let Node::App(op, &[a, b]) = abstraction.terms.node(atom) else { return None };
    let (other, is_first) = if a == subject { (b, true) } else { (a, false) };
    if ![a, b].contains(&subject) || open.contains(&other) {
        return None;
    } else if op == Op::InRe {
        return Some(other);
    }
    let Node::String(_) = abstraction.terms.node(other) else { return None };
    let (word, any) = (abstraction.app(Op::ToRe, &[other]), abstraction.app(Op::ReAll, &[]));
    Some(match (op, is_first) {
        (Op::Eq, _) => word,
        (Op::Distinct, _) => abstraction.app(Op::ReComp, &[word]),
        (Op::PrefixOf, false) => abstraction.app(Op::ReConcat, &[word, any]),
        (Op::SuffixOf, false) => abstraction.app(Op::ReConcat, &[any, word]),
        (Op::Contains, true) => abstraction.app(Op::ReConcat, &[any, word, any]),
        _ => return None,
    })
}

/// The characters for `subject` that satisfy `atom`, if that tests its code or its place in a literal.
pub fn characters(
    abstraction: &mut Abstraction,
    subject: Term,
    atom: Term,
    open: &FxHashSet<Term>,
) -> Result<Option<Term>, Stop> {
    let code = abstraction.app(Op::ToCode, &[subject]);
    let terms = &abstraction.terms;
    let letter = |&side: &Term| match terms.node(side) {
        Node::String(&[code]) => Some(Affine::line(0, code)),
        _ => (side == subject).then(|| Affine::line(1, 0)),
    };
    let between = |lo: u32, hi: u32| vec![Affine::line(1, -i64::from(lo)), Affine::line(-1, hi)];
    let cases = match terms.node(atom) {
        Node::App(Op::IsDigit, &[tested]) if tested == subject => Some(vec![between(0x30, 0x39)]),
        Node::App(Op::Contains, &[word, part]) if part == subject => match terms.node(word) {
            Node::String(word) => Some(word.iter().map(|&code| between(code, code)).collect()),
            _ => None,
        },
        Node::App(op @ (Op::StrLe | Op::StrLt), sides) => {
            let (op, sides) =
                (if op == Op::StrLe { Op::Le } else { Op::Lt }, sides.iter().map(letter));
            sides.collect::<Option<Vec<_>>>().and_then(|sides| inequalities(op, &sides, true))
        }
        Node::App(op, sides @ &[first, ..]) if terms.sort(first) == Sort::Int => {
            let sides = Forms::new(open, code, Affine::line(1, 0)).of_all(abstraction, sides)?;
            sides.and_then(|sides| inequalities(op, &sides, true))
        }
        _ => None,
    };
    let Some(cases) = cases else { return Ok(None) };
    abstraction.budget.spend(16 * cases.len())?;
    let mut union = vec![abstraction.app(Op::ReNone, &[])];
    for case in cases {
        let Some([lo, hi]) = codes(&case) else { return Ok(None) };
        if let (Ok(lo), Ok(hi), true) = (u32::try_from(&lo), u32::try_from(&hi), lo <= hi) {
            let ends = [lo, hi].map(|code| abstraction.terms.string(&[code]));
            union.push(abstraction.app(Op::ReRange, &ends));
        }
    }
    Ok(Some(abstraction.app(Op::ReUnion, &union)))
}

/// The least and the greatest code at which all of `forms` are at least 0, if they have no parts.
fn codes(forms: &[Affine]) -> Option<[IBig; 2]> {
    let whole = [IBig::ZERO, MAX_SMT_CHAR.into()];
    forms.iter().try_fold(whole, |[lo, hi], Affine { slope, parts, constant }| {
        let quotient = || constant.div_euclid(IBig::from(slope.unsigned_abs()));
        parts.is_empty().then(|| match slope.cmp(&IBig::ZERO) {
            std::cmp::Ordering::Greater => [lo.max(-quotient()), hi],
            std::cmp::Ordering::Less => [lo, hi.min(quotient())],
            std::cmp::Ordering::Equal if *constant < IBig::ZERO => [lo, IBig::NEG_ONE],
            std::cmp::Ordering::Equal => [lo, hi],
        })
    })
}
