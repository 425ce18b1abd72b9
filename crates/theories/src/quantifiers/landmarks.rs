//! Positions that a refutation may need as terms, since no number stands for them in every model:
//! the ends of a string, a seam, a place where two strings differ, and the first place of a needle
//! or of the text that was a counterexample.
//!
//! Invariant: every instance is valid, so a landmark need not be to the point.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{IBig, Stop};
use sigmastar_formula::{Evaluator, Model, Node, Op, Sort, Term, Value};

use super::rows::{Row, rows};
use crate::affine::{Affine, Forms};
use crate::lower::Abstraction;
use crate::rules::Schema;
use crate::settled;
use crate::tuning::CONFIRMATION_STEPS;

#[derive(Default)]
pub struct Landmarks {
    /// For two strings, a position at which they differ, if they do at one.
    differences: FxHashMap<[Term; 2], Term>,
}

impl Landmarks {
    /// The values of the variable of `quantifier` that put one of its windows on a landmark.
    /// `fault` is a value at which it fails in a model.
    pub fn points(
        &mut self,
        abstraction: &mut Abstraction,
        quantifier: Term,
        fault: Option<(Term, &Model)>,
    ) -> Result<Vec<Vec<Term>>, Stop> {
        let Some((_, &[variable], body)) = abstraction.terms.quantifier(quantifier) else {
            return Ok(Vec::new());
        };
        let open = abstraction.terms.open_terms(&[], quantifier, abstraction.budget)?;
        let mut points = Vec::new();
        for sign in [1, -1] {
            let mut forms = Forms::new(&open, variable, Affine::line(sign, 0));
            for row in rows(abstraction, body, &open, &mut forms)? {
                let [stride, sign] =
                    [row.start.slope.clone(), sign.into()].map(|it| abstraction.terms.int(it));
                let mut starts = self.starts(abstraction, &row, &open)?;
                if let Some((value, model)) = fault {
                    let moved = abstraction.app(Op::Mul, &[stride, sign, value]);
                    starts.extend(
                        first_like(abstraction, &row, moved, model)?.map(|it| before(it, 0)),
                    );
                }
                for start in starts {
                    let distance = start.plus(-1, &row.start).offset(abstraction);
                    let unknown = abstraction.app(Op::Div, &[distance, stride]);
                    points.push(vec![abstraction.app(Op::Mul, &[sign, unknown])]);
                }
            }
        }
        Ok(points)
    }

    /// The places for `row` at which a window is on a landmark, or hangs over an end.
    fn starts(
        &mut self,
        abstraction: &mut Abstraction,
        row: &Row,
        open: &FxHashSet<Term>,
    ) -> Result<Vec<Affine>, Stop> {
        let end = abstraction.app(Op::Len, &[row.string]);
        let mut starts = Vec::from_iter((0..=row.width).map(|distance| before(end, distance)));
        starts.extend((0..row.width).map(|distance| Affine::line(0, -IBig::from(distance))));
        for place in self.places(abstraction, row, open)? {
            abstraction.budget.spend(8 * row.windows.len())?;
            starts.extend(row.windows.iter().map(|window| before(place, window.offset)));
        }
        Ok(starts)
    }

    fn places(
        &mut self,
        abstraction: &mut Abstraction,
        row: &Row,
        open: &FxHashSet<Term>,
    ) -> Result<Vec<Term>, Stop> {
        let is_window = |term: Term| row.windows.iter().any(|window| window.term == term);
        let (string, zero) = (row.string, abstraction.terms.int(0));
        let mut places = seams(abstraction, string);
        for term in abstraction.terms.subterms(&abstraction.stated) {
            abstraction.budget.spend(2)?;
            let Node::App(op, &[a, b, ..]) = abstraction.terms.node(term) else { continue };
            let other = if a == string || is_window(a) { b } else { a };
            if abstraction.terms.sort(other) != Sort::String || open.contains(&other) {
                continue;
            }
            let compares = matches!(op, Op::Eq | Op::Distinct);
            if a == string && matches!(op, Op::Contains | Op::IndexOf)
                || compares && (is_window(a) || is_window(b))
            {
                places.push(abstraction.app(Op::IndexOf, &[string, other, zero]));
            } else if op == Op::SuffixOf && a == string {
                let [own, whole] = [a, b].map(|it| abstraction.app(Op::Len, &[it]));
                let start = abstraction.app(Op::Sub, &[whole, own]);
                let end = abstraction.app(Op::Substr, &[b, start, own]);
                places.push(self.difference(abstraction, [a, end])?);
            } else if (compares || op == Op::PrefixOf) && [a, b].contains(&string) {
                places.extend(seams(abstraction, other));
                places.push(self.difference(abstraction, [a.min(b), a.max(b)])?);
            }
        }
        Ok(places)
    }

    fn difference(&mut self, abstraction: &mut Abstraction, pair: [Term; 2]) -> Result<Term, Stop> {
        if let Some(&known) = self.differences.get(&pair) {
            return Ok(known);
        }
        let ([a, b], place) = (pair, abstraction.fresh(Sort::Int));
        let (letters, below) =
            (pair.map(|it| abstraction.app(Op::At, &[it, place])), abstraction.terms.int(-1));
        let mut differ = vec![abstraction.app(Op::Distinct, &letters)];
        for string in pair {
            let end = abstraction.app(Op::Len, &[string]);
            differ.push(abstraction.app(Op::Lt, &[below, place, end]));
        }
        let cases = [
            abstraction.app(Op::PrefixOf, &[a, b]),
            abstraction.app(Op::PrefixOf, &[b, a]),
            abstraction.app(Op::And, &differ),
        ];
        let lemma = abstraction.app(Op::Or, &cases);
        self.differences.insert(pair, place);
        abstraction.learn(Schema::Difference, lemma).map(|()| place)
    }
}

fn before(place: Term, distance: usize) -> Affine {
    Affine { parts: [(place, IBig::ONE)].into(), ..Affine::line(0, -IBig::from(distance)) }
}

/// The first place of the text that `model` has under `row`, once that has `moved` so far.
fn first_like(
    abstraction: &mut Abstraction,
    row: &Row,
    moved: Term,
    model: &Model,
) -> Result<Option<Term>, Stop> {
    let start = [row.start.offset(abstraction), moved];
    let part = [row.string, abstraction.app(Op::Add, &start), abstraction.terms.int(row.width)];
    let (part, budget) = (abstraction.app(Op::Substr, &part), abstraction.budget);
    let evaluate = || Evaluator::new(&abstraction.terms, model, budget).eval(part);
    let Some(Value::String(text)) = settled(budget, CONFIRMATION_STEPS, evaluate)? else {
        return Ok(None);
    };
    let search =
        [row.string, abstraction.terms.string(&text.expand(budget)?), abstraction.terms.int(0)];
    Ok(Some(abstraction.app(Op::IndexOf, &search)))
}

/// Where each part of a concatenation starts, but the first.
fn seams(abstraction: &mut Abstraction, string: Term) -> Vec<Term> {
    let Node::App(Op::Concat, [parts @ .., _]) = abstraction.terms.node(string) else {
        return Vec::new();
    };
    let (parts, mut seam) = (parts.to_vec(), abstraction.terms.int(0));
    let next = |part| {
        let len = abstraction.app(Op::Len, &[part]);
        seam = abstraction.app(Op::Add, &[seam, len]);
        seam
    };
    parts.into_iter().map(next).collect()
}
