//! Where a quantifier over the positions of a string looks.
//!
//! A *window* is a part of a string at a position that moves with the variable, such as
//! `(str.at x (+ i 1))`. The windows on one string that keep their distances make a *row*.
//!
//! Invariant: a row moves forwards as the unknown grows, and its first window is at offset 0.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::{IBig, Stop};
use sigmastar_formula::{Node, Op, Term};

use crate::affine::{Affine, Forms};
use crate::lower::Abstraction;
use crate::tuning::MAX_ROW;

#[derive(Clone, Copy)]
pub struct Window {
    pub term: Term,
    pub offset: usize,
    /// Its length within the string, if that is a small number.
    pub len: Option<usize>,
}

impl Window {
    fn end(&self) -> usize {
        self.offset + self.len.unwrap_or(1)
    }
}

pub struct Row {
    pub string: Term,
    /// The position of its first character.
    pub start: Affine,
    /// From there to the end of its last window.
    pub width: usize,
    pub windows: Vec<Window>,
}

/// A window before its row is known: the constant in its position, its term and its length.
type Member = (IBig, Term, Option<usize>);

/// The rows in `body` that are not too wide, with positions as `forms` reads them.
pub fn rows(
    abstraction: &Abstraction,
    body: Term,
    open: &FxHashSet<Term>,
    forms: &mut Forms,
) -> Result<Vec<Row>, Stop> {
    let (terms, mut groups) = (&abstraction.terms, FxHashMap::<_, Vec<_>>::default());
    for term in terms.subterms(&[body]) {
        abstraction.budget.spend(2)?;
        let (string, position, len) = match terms.node(term) {
            Node::App(Op::At | Op::Nth, &[string, position]) => (string, position, Some(1)),
            Node::App(Op::Substr, &[string, position, len]) => match terms.node(len) {
                Node::Int(len) => (string, position, usize::try_from(len).ok()),
                _ => (string, position, None),
            },
            _ => continue,
        };
        if !open.contains(&string)
            && let Some(mut form) = forms.of(abstraction, position)?
            && form.slope > IBig::ZERO
        {
            let constant = std::mem::take(&mut form.constant);
            groups.entry((string, form)).or_default().push((
                constant,
                term,
                len.filter(|len| (1..=MAX_ROW).contains(len)),
            ));
        }
    }
    let row = |((string, form), members): ((Term, Affine), Vec<Member>)| {
        let constant = members.iter().map(|member| &member.0).min()?.clone();
        let window = |(at, term, len): Member| {
            let offset = usize::try_from(at - &constant).ok().filter(|&it| it < MAX_ROW)?;
            Some(Window { term, offset, len }).filter(|window| window.end() <= MAX_ROW)
        };
        let windows: Vec<Window> = members.into_iter().filter_map(window).collect();
        let width = windows.iter().map(Window::end).max()?;
        Some(Row { string, start: Affine { constant, ..form }, width, windows })
    };
    Ok(groups.into_iter().filter_map(row).collect())
}

/// The index of a variable of `quantifier` that is a position in a string which the others choose.
pub fn inner_position(
    abstraction: &Abstraction,
    quantifier: Term,
    open: &FxHashSet<Term>,
) -> Result<Option<usize>, Stop> {
    let terms = &abstraction.terms;
    let Some((_, variables @ [_, _, ..], body)) = terms.quantifier(quantifier) else {
        return Ok(None);
    };
    for term in terms.subterms(&[body]) {
        if let Node::App(Op::At | Op::Nth | Op::Substr, &[string, position, ..]) = terms.node(term)
            && open.contains(&string)
        {
            let [chooses, moves] = [string, position].map(|part| terms.subterms(&[part]));
            abstraction.budget.spend(variables.len() * (chooses.len() + moves.len()))?;
            let found = variables.iter().position(|it| moves.contains(it) && !chooses.contains(it));
            if found.is_some() {
                return Ok(found);
            }
        }
    }
    Ok(None)
}
