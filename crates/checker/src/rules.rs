//! The rules. Each is one function, from a step's arguments to the clause that the step yields.
//!
//! Invariant: every assignment that satisfies the query's formulas satisfies every such clause.
//! Only `assume` and `rup` depend on anything but their arguments; all other clauses are valid.

mod boolean;
mod definition;
mod equality;
mod regular;
mod words;

use std::cell::RefCell;

use sigmastar_formula::{Sort, Term};

use crate::translate::Translator;
use crate::{Checked, Exprs, Fault, Id, Query, require};

/// A disjunction of formulas, in ascending order, without `false`.
pub type Clause = Vec<Id>;

/// The lists of terms that a rule is applied to.
type Lists<'a> = &'a [Vec<Id>];

macro_rules! table {
    ($($rule:ident $name:literal $lists:literal $function:path;)*) => {
        /// A rule. Its statement stands above its function.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Rule {
            /// A formula of the query.
            Assume,
            /// Unit propagation over earlier clauses.
            Rup,
            $(#[doc = concat!("`", $name, "`.")] $rule,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Rule] = &[Rule::Assume, Rule::Rup, $(Rule::$rule),*];

            /// Its name in a certificate, and a pattern for each list that it takes. A letter
            /// stands for a term of sort Bool, Int, String or RegLan, and `?` for any term. After
            /// `*`, the rest of the pattern repeats any number of times.
            pub fn signature(self) -> (&'static str, &'static str) {
                match self {
                    Rule::Assume => ("assume", "I"),
                    Rule::Rup => ("rup", "*B"),
                    $(Rule::$rule => ($name, $lists),)*
                }
            }
        }

        impl Kernel<'_> {
            fn dispatch<'c>(
                &self,
                step: &Step,
                clause: impl Fn(usize) -> Option<&'c [Id]>,
            ) -> Checked<Clause> {
                match step.rule {
                    Rule::Assume => self.assume(step.lists[0][0]),
                    Rule::Rup => boolean::rup(&self.exprs, &step.lists[0], &step.hints, clause),
                    $(Rule::$rule => $function(&self.exprs, &step.lists),)*
                }
            }
        }
    };
}

table! {
    Tautology "tautology" "B*B" boolean::tautology;
    Rewrite "rewrite" "B *??" equality::rewrite;
    RewriteParts "rewrite-parts" "B *??" equality::rewrite_parts;
    Congruence "congruence" "? *?" equality::congruence;
    Linear "linear" "*II" equality::linear;
    Define "define" "?" definition::define;
    Length "length" "SS" words::length;
    Count "count" "SSS" words::count;
    Letters "letters" "S *S" words::letters;
    SameCode "same-code" "SS" words::same_code;
    Period "period" "SSSS" words::period;
    PeriodMirror "period-mirror" "SSSS" words::period_mirror;
    Align "align" "SS SS" words::align;
    Prefix "prefix" "SS SS" words::prefix;
    Empty "empty" "S *B *R *RR" regular::empty;
    EmptyMirror "empty-mirror" "S *B *R *RR" regular::empty_mirror;
    Bounds "bounds" "S *B" regular::bounds;
    Lengths "lengths" "S *B II" regular::lengths;
    Split "split" "SS B *R" regular::split;
    SameLanguage "same-language" "RR *R *RR" regular::same_language;
    Separate "separate" "RR S" regular::separate;
}

/// One step of a certificate.
#[derive(Clone, Debug)]
pub struct Step {
    /// Its rule.
    pub rule: Rule,
    /// Its arguments.
    pub lists: Vec<Vec<Id>>,
    /// For `rup`, the earlier steps whose clauses propagate.
    pub hints: Vec<usize>,
}

/// Takes steps about one query.
pub struct Kernel<'q> {
    /// The terms.
    pub exprs: Exprs<'q>,
    /// The query.
    pub query: Query<'q>,
    translator: RefCell<Translator>,
}

impl<'q> Kernel<'q> {
    /// A kernel whose terms are in `exprs`.
    pub fn new(exprs: Exprs<'q>, query: Query<'q>) -> Self {
        Kernel { exprs, query, translator: RefCell::default() }
    }

    /// The clause that `step` yields, given the `clause` of each earlier step.
    pub fn take<'c>(
        &self,
        step: &Step,
        clause: impl Fn(usize) -> Option<&'c [Id]>,
    ) -> Checked<Clause> {
        let patterns = step.rule.signature().1.split(' ');
        let fits = patterns.clone().count() == step.lists.len()
            && patterns.zip(&step.lists).all(|(pattern, list)| fits(&self.exprs, pattern, list));
        require(fits, "the rule takes other arguments")?;
        let mut clause = self.dispatch(step, clause)?;
        clause.retain(|&formula| formula != Id::FALSE);
        clause.sort_unstable();
        clause.dedup();
        Ok(clause)
    }

    /// `assume (n)`: the formula at position `n` of the query, from 0.
    fn assume(&self, position: Id) -> Checked<Clause> {
        let position = usize::try_from(self.exprs.as_count(position)?).ok();
        let formula = position.and_then(|position| self.query.formulas.get(position));
        let &formula = formula.ok_or(Fault::Invalid("the query has no such formula"))?;
        Ok(vec![self.translate(formula)?])
    }

    /// The normal form of a term of the query.
    pub fn translate(&self, term: Term) -> Checked<Id> {
        self.translator.borrow_mut().translate(&self.exprs, &self.query.script.terms, term)
    }
}

/// Whether `list` has the sorts of `pattern`, which is as in [`Rule::signature`].
pub(crate) fn fits(exprs: &Exprs, pattern: &str, list: &[Id]) -> bool {
    let (once, repeated) = pattern.split_once('*').unwrap_or((pattern, ""));
    let has_sort = |(letter, &id): (u8, &Id)| match exprs.sort(id) {
        _ if letter == b'?' => true,
        Sort::Bool => letter == b'B',
        Sort::Int => letter == b'I',
        Sort::String => letter == b'S',
        Sort::RegLan => letter == b'R',
        Sort::Other(_) => false,
    };
    list.len().checked_sub(once.len()).is_some_and(|rest| rest.is_multiple_of(repeated.len()))
        && once.bytes().chain(repeated.bytes().cycle()).zip(list).all(has_sort)
}

/// The clause which says that the `premises` imply `conclusion`.
fn implies(premises: &[Id], conclusion: Id) -> Checked<Clause> {
    Ok(premises.iter().map(|&premise| !premise).chain([conclusion]).collect())
}
