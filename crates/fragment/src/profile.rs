//! One pass over a formula that notes what it uses.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;
use sigmastar_base::{Budget, Stop, deep};
use sigmastar_formula::{self as formula, Node, Op, Sort, SortKind, Sorts, Term, Terms};

use crate::{Decidability, Status, Theory};

/// What a formula uses.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Profile {
    /// The least theory that holds it, extended functions aside.
    pub theory: Theory,
    /// The operators that no theory has, by their SMT-LIB names. `str.to_re`, `re.range`,
    /// `re.loop`, `*`, `div` and `mod` count when an argument that should be constant is not.
    pub extended_functions: BTreeSet<&'static str>,
    /// The deepest nesting of complements. A difference complements what it takes away.
    pub complement_depth: usize,
    /// Whether a conversion is decimal, unlike the paper's `numstr`.
    pub decimal: bool,
    /// Whether a conversion is binary.
    pub binary: bool,
}

impl Profile {
    /// Adds what another formula uses.
    pub fn merge(&mut self, other: Profile) {
        self.theory.word_equations |= other.theory.word_equations;
        self.theory.extended_regexes |= other.theory.extended_regexes;
        self.theory.lengths |= other.theory.lengths;
        self.theory.numbers |= other.theory.numbers;
        self.theory.concatenation |= other.theory.concatenation;
        self.extended_functions.extend(other.extended_functions);
        self.complement_depth = self.complement_depth.max(other.complement_depth);
        self.decimal |= other.decimal;
        self.binary |= other.binary;
    }

    /// What is known of formulas like this one.
    pub fn status(&self) -> Status {
        let (theory, status) = (self.theory, self.theory.status());
        let concatenation = theory.concatenation || theory.word_equations;
        if status.decidability != Decidability::Undecidable && !self.extended_functions.is_empty() {
            Status { decidability: Decidability::Unclassified, source: "extended functions" }
        } else if self.binary && self.decimal && status.decidability.is_decidable() {
            Status { decidability: Decidability::Unclassified, source: "numerals in two bases" }
        } else if theory.lengths && theory.numbers && !concatenation && !self.decimal {
            Status { decidability: Decidability::Decidable, source: "Draghici, Haase and Manea" }
        } else {
            status
        }
    }
}

/// What the conjunction of `assertions` uses.
pub fn classify(terms: &Terms, assertions: &[Term], budget: &Budget) -> Result<Profile, Stop> {
    let (definitions, notes, profile) = Default::default();
    let mut pass = Pass { terms, budget, definitions, notes, profile };
    let mut others = Vec::new();
    for &assertion in assertions {
        others.push(pass.define(assertion).unwrap_or(assertion));
    }
    others.into_iter().try_for_each(|term| pass.visit(term).map(drop))?;
    Ok(pass.profile)
}

/// The languages whose Boolean combinations need no extended regex.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Form {
    /// Single characters.
    Class,
    /// One literal word, or none.
    Word,
    /// A Boolean combination of those two.
    Combined,
    #[default]
    Other,
}

#[derive(Clone, Copy, Debug, Default)]
struct Note {
    has_variable: bool,
    form: Form,
    complement_depth: usize,
    /// Whether the regex is extended as part of a larger one, and as a whole, where the Boolean
    /// operators at its top are structure of the formula.
    extended_within: bool,
    extended_on_top: bool,
}

struct Pass<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    /// The `RegLan` constants that an asserted equality defines.
    definitions: FxHashMap<Term, Term>,
    notes: FxHashMap<Term, Note>,
    profile: Profile,
}

impl Pass<'_> {
    /// If `assertion` defines a `RegLan` constant, records that and returns the regex.
    fn define(&mut self, assertion: Term) -> Option<Term> {
        let Node::App(Op::Eq, &[a, b]) = self.terms.node(assertion) else { return None };
        let (name, regex) = [(a, b), (b, a)].into_iter().find(|&(name, _)| {
            self.terms.sort(name) == Sort::RegLan
                && matches!(self.terms.node(name), Node::Var(_))
                && !self.definitions.contains_key(&name)
        })?;
        self.definitions.insert(name, regex);
        Some(regex)
    }

    fn visit(&mut self, term: Term) -> Result<Note, Stop> {
        self.budget.spend(1)?;
        if let Some(&note) = self.notes.get(&term) {
            return Ok(note);
        }
        let note = match self.terms.node(term) {
            Node::App(op, args) => {
                let notes = args.iter().map(|&arg| deep(|| self.visit(arg)));
                let notes = notes.collect::<Result<Vec<_>, _>>()?;
                self.record(op, args, &notes);
                match self.terms.sort(term) {
                    Sort::RegLan => self.regex_note(op, args, &notes),
                    _ => Note {
                        has_variable: notes.iter().any(|n| n.has_variable),
                        ..Note::default()
                    },
                }
            }
            Node::Var(_) => {
                let unknown = Note { has_variable: true, ..Note::default() };
                let Some(&regex) = self.definitions.get(&term) else { return Ok(unknown) };
                // A definition may mention its own name.
                self.notes.insert(term, unknown);
                deep(|| self.visit(regex))?
            }
            _ => return Ok(Note::default()),
        };
        self.profile.complement_depth = self.profile.complement_depth.max(note.complement_depth);
        self.notes.insert(term, note);
        Ok(note)
    }

    /// Adds to the profile what this application uses by itself.
    fn record(&mut self, op: Op, args: &[Term], notes: &[Note]) {
        use Op::*;
        let (profile, terms) = (&mut self.profile, self.terms);
        let variable = |notes: &[Note]| notes.iter().filter(|note| note.has_variable).count();
        let mut extended = match op {
            At | Substr | PrefixOf | SuffixOf | Contains | IndexOf | Replace | ReplaceAll
            | ReplaceRe | ReplaceReAll | StrLt | StrLe | IsDigit | ToCode | FromCode => true,
            ToLower | ToUpper | Rev | IndexOfRe | LastIndexOf | Nth => true,
            ToRe | ReRange => variable(notes) > 0,
            Mul => variable(notes) > 1,
            Div | Mod | ReLoop => variable(&notes[1..]) > 0,
            _ => false,
        }
        .then(|| op.name());
        match op {
            Eq | Distinct if terms.sort(args[0]) == Sort::String => {
                profile.theory.word_equations = true;
            }
            Eq | Distinct if terms.sort(args[0]) == Sort::RegLan => extended = Some("= on RegLan"),
            Len => profile.theory.lengths = true,
            NumStr => (profile.theory.numbers, profile.binary) = (true, true),
            ToInt | FromInt => (profile.theory.numbers, profile.decimal) = (true, true),
            InRe => {
                profile.theory.concatenation |= matches!(terms.node(args[0]), Node::App(Concat, _));
            }
            _ => {}
        }
        if matches!(op, InRe | Eq | Distinct | ReplaceRe | ReplaceReAll | IndexOfRe) {
            profile.theory.extended_regexes |= notes.iter().any(|note| note.extended_on_top);
        }
        profile.extended_functions.extend(extended);
        let sorts = args.iter().map(|&arg| terms.sort(arg));
        profile
            .extended_functions
            .extend(sorts.filter_map(|sort| other_theory(&terms.sorts, sort)));
        profile.extended_functions.extend(match op {
            Theory(op @ (formula::Theory::Forall | formula::Theory::Exists)) => Some(op.name()),
            Theory(_) if terms.recursion(args[0]).is_some() => Some("recursive functions"),
            _ => None,
        });
    }

    fn regex_note(&self, op: Op, args: &[Term], notes: &[Note]) -> Note {
        let any = |test: fn(&Note) -> bool| notes.iter().any(test);
        let has_variable = any(|note| note.has_variable);
        let finite = |note: &Note| matches!(note.form, Form::Class | Form::Word);
        let combined =
            if any(|note| note.form == Form::Other) { Form::Other } else { Form::Combined };
        let form = match op {
            Op::ToRe if has_variable => Form::Other,
            Op::ToRe if matches!(self.terms.node(args[0]), Node::String([_])) => Form::Class,
            Op::ToRe => Form::Word,
            Op::ReRange | Op::ReAllChar | Op::ReNone => Form::Class,
            Op::ReAll => Form::Combined,
            Op::ReUnion if !any(|note| note.form != Form::Class) => Form::Class,
            Op::ReInter => {
                notes.iter().find(|note| finite(note)).map_or(combined, |note| note.form)
            }
            Op::ReDiff if finite(&notes[0]) => notes[0].form,
            Op::ReUnion | Op::ReDiff | Op::ReComp => combined,
            _ => Form::Other,
        };
        let is_boolean = matches!(op, Op::ReComp | Op::ReInter | Op::ReDiff);
        let extended_within = any(|note| note.extended_within) || is_boolean && form == Form::Other;
        let extended_on_top = match is_boolean || matches!(op, Op::ReUnion | Op::Ite) {
            true => any(|note| note.extended_on_top),
            false => extended_within,
        };
        let depths = notes.iter().enumerate().map(|(index, note)| {
            note.complement_depth + usize::from(op == Op::ReComp || op == Op::ReDiff && index > 0)
        });
        let complement_depth = depths.max().unwrap_or(0);
        Note { has_variable, form, complement_depth, extended_within, extended_on_top }
    }
}

/// The theory beyond strings that `sort` belongs to.
fn other_theory(sorts: &Sorts, sort: Sort) -> Option<&'static str> {
    Some(match sorts.kind(sort)? {
        SortKind::BitVec(_) => "bit-vectors",
        SortKind::Free => "uninterpreted sorts",
        SortKind::Map(..) if sorts.is_function(sort) => "functions",
        SortKind::Map(..) => "arrays",
        SortKind::Data(_) => "datatypes",
    })
}
