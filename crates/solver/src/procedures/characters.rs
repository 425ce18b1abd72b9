//! Characters as characters: a component with a table by `ite` in a second form, in which a string of
//! bounded length is a row of codes, and what is said of it is arithmetic.
//!
//! As words, each case of a table would be an equation, and each combination of cases a round.
//!
//! Invariant: the two forms have the same models.

mod cells;
mod table;

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{Stop, deep};
use sigmastar_formula::Sort;

use crate::component::Component;
use crate::expr::{Args, Exprs, Fun, Id, ZERO};
use crate::rules::Schema;
use crate::tuning::MAX_CELLS;
use cells::Cells;
use table::{Table, Tables};

/// Whether `component` chooses a string or a number by a test of one character.
pub fn has_table(exprs: &Exprs, component: &Component) -> bool {
    let is_letter = |string: Id| match exprs.app(string) {
        Some((Fun::Substr, &[_, _, count])) => exprs.as_int(count).is_some_and(Int::is_one),
        _ => exprs.as_word(string).is_some_and(|word| word.len() == 1),
    };
    let is_code = |id: Id| exprs.args::<1>(id, Fun::Code).is_some();
    let is_test = |prop: Id| match exprs.app(exprs.unsigned(prop).0) {
        Some((Fun::Equal, sides)) => sides.iter().any(|&side| is_letter(side)),
        Some((Fun::Member, args)) => is_letter(args[0]) || exprs.is_var(args[0]),
        Some((Fun::AtMostZero | Fun::IsZero, &[sum])) => {
            is_code(sum) || exprs.children(sum).into_iter().any(is_code)
        }
        _ => false,
    };
    exprs.rules.lemmas.is_on(Schema::Characters)
        && component.members.iter().any(|&id| match exprs.app(id) {
            Some((Fun::Ite, &[condition, ..])) if exprs.sort(id) != Sort::Bool => {
                match exprs.app(condition) {
                    Some((Fun::And, members)) => members.iter().any(|&member| is_test(member)),
                    _ => is_test(condition),
                }
            }
            _ => false,
        })
}

/// `component` with codes in place of its short strings.
pub fn as_codes(exprs: &mut Exprs, component: &Component) -> Result<Component, Stop> {
    let (mut bounds, mut facts, mut rest) = (FxHashMap::default(), Vec::new(), Vec::new());
    for &fact in &component.facts {
        exprs.budget.spend(8)?;
        let Some((string, max)) = length_bound(exprs, fact) else {
            rest.push(fact);
            continue;
        };
        bounds.entry(string).and_modify(|known| *known = max.min(*known)).or_insert(max);
        // The cells rest on the bound, so it stays as it is.
        let (len, is_member) = (exprs.len(string), exprs.args::<2>(fact, Fun::Member).is_some());
        facts.push(if is_member { exprs.at_most(&len, max) } else { fact });
        rest.extend(is_member.then_some(fact));
    }
    let indexed = component.members.iter().filter_map(|&id| {
        let [string, offset, _] = exprs.args(id, Fun::Substr)?;
        Some((string, exprs.as_int(offset)?.to_usize()?))
    });
    let indexed = indexed.collect();
    let (values, cells, positions) = Default::default();
    let mut converter =
        Converter { tables: Tables::new(exprs), bounds, indexed, values, cells, positions };
    let converted: Vec<Id> =
        rest.iter().map(|&fact| converter.expression(fact)).collect::<Result<_, _>>()?;
    let congruences = converter.tables.congruences()?;
    let audited = if exprs.steps.is_some() { &facts[..] } else { &[] };
    for (&fact, &converted) in rest.iter().zip(&converted) {
        let same = exprs.raw(Fun::Iff, &[fact, converted]);
        exprs.note_lemma(Schema::Characters, audited, &[same]);
    }
    congruences.iter().for_each(|&fact| exprs.note_lemma(Schema::Characters, &[], &[fact]));
    facts.extend(converted.into_iter().chain(congruences));
    Component::of(exprs, facts)
}

/// The variable that `fact` makes short, and its greatest length.
fn length_bound(exprs: &Exprs, fact: Id) -> Option<(Id, usize)> {
    let (string, max) = match exprs.app(fact)? {
        (Fun::Member, &[string, language]) => {
            (string, exprs.regexes.max_len(exprs.as_language(language)?).try_into().ok()?)
        }
        (Fun::AtMostZero | Fun::IsZero, &[sum]) => exprs.length_less(sum)?,
        _ => return None,
    };
    (exprs.is_var(string) && max <= MAX_CELLS).then_some((string, max))
}

struct Converter<'c, 'a> {
    tables: Tables<'c, 'a>,
    /// The greatest lengths of the variables that have a small one.
    bounds: FxHashMap<Id, usize>,
    /// The constant positions at which the formula looks into strings.
    indexed: FxHashSet<(Id, usize)>,
    values: FxHashMap<Id, Table>,
    cells: FxHashMap<Id, Option<Cells>>,
    /// For each formula that says that a string has a character at a position, those two.
    positions: FxHashMap<Id, (Id, Int)>,
}

impl Converter<'_, '_> {
    fn expression(&mut self, id: Id) -> Result<Id, Stop> {
        let table = self.table(id)?;
        self.tables.flat(&table)
    }

    /// An expression of any sort. Only an integer or a formula has more than one piece.
    fn table(&mut self, id: Id) -> Result<Table, Stop> {
        if let Some(known) = self.values.get(&id) {
            return Ok(known.clone());
        }
        self.tables.exprs.budget.spend(8)?;
        let table = deep(|| self.by_cells(id)?.map_or_else(|| self.by_children(id), Ok))?;
        self.values.insert(id, table.clone());
        Ok(table)
    }

    fn by_children(&mut self, id: Id) -> Result<Table, Stop> {
        let exprs = &*self.tables.exprs;
        let (old, fun, sort) = (exprs.children(id), exprs.app(id).map(|app| app.0), exprs.sort(id));
        let is_value = |id: Id| matches!(exprs.sort(id), Sort::Bool | Sort::Int);
        if old.is_empty() || !is_value(id) || !old.iter().all(|&child| is_value(child)) {
            let new: Args = old.iter().map(|&it| self.expression(it)).collect::<Result<_, _>>()?;
            let id = if new == old { id } else { self.tables.exprs.with_children(id, &new) };
            let is_code = sort == Sort::Int && fun == Some(Fun::Code);
            return Ok(if is_code { self.tables.character(id.into()) } else { id.into() });
        }
        let args: Vec<Table> = old.iter().map(|&it| self.table(it)).collect::<Result<_, _>>()?;
        match fun {
            Some(fun) => self.tables.apply(fun, &Vec::from_iter(&args)),
            None => {
                self.tables.lift(&Vec::from_iter(&args), |exprs, new| exprs.with_children(id, new))
            }
        }
    }

    /// `id` in terms of the cells of its strings, if they have some.
    fn by_cells(&mut self, id: Id) -> Result<Option<Table>, Stop> {
        let exprs = &mut *self.tables.exprs;
        let Some((fun, _)) = exprs.app(id) else { return Ok(None) };
        match (fun, &exprs.children(id)[..]) {
            (Fun::Equal, &[a, b]) => match self.both(a, b)? {
                Some([a, b]) => self.equal([&a, &b]).map(Some),
                None => self.spelt(a, b)?.map_or_else(|| self.spelt(b, a), |it| Ok(Some(it))),
            },
            (Fun::Less, &[a, b]) => self.both(a, b)?.map(|[a, b]| self.less([&a, &b])).transpose(),
            (Fun::Contains, &[haystack, needle]) if exprs.as_word(needle).is_none() => {
                let Some(haystack) = self.cells(haystack)? else { return Ok(None) };
                let (needle, fits) = match self.cells(needle)? {
                    Some(cells) => (cells.to_vec(), Id::TRUE.into()),
                    None => self.head(needle, haystack.len())?,
                };
                let occurs = self.contains(&haystack, &needle)?;
                self.tables.apply(Fun::And, &[&occurs, &fits]).map(Some)
            }
            (Fun::Member | Fun::Contains, &[string, other]) => {
                let needle = exprs.as_word(other).cloned().map(|word| exprs.regexes.word(&word));
                let re = exprs.as_language(other).or(needle.map(|re| exprs.regexes.containing(re)));
                let Some((re, cells)) = re.zip(self.cells(string)?) else { return Ok(None) };
                self.member(&cells, re, &mut FxHashMap::default()).map(Some)
            }
            (Fun::AtMostZero, &[sum]) => {
                let is_cell = |place: &(Id, usize)| {
                    self.bounds
                        .get(&place.0)
                        .map_or(self.indexed.contains(place), |&max| place.1 < max)
                };
                let Some((string, at)) = exprs.length_less(sum).filter(is_cell) else {
                    return Ok(None);
                };
                let string = self.expression(string)?;
                let cell = self.read(string, &Linear::constant(at));
                self.tables.between(&cell, -1, -1).map(Some)
            }
            (Fun::Len, &[string]) => match exprs.args(string, Fun::Before) {
                Some([haystack, needle]) => self.index_in_word(haystack, needle),
                None => Ok(None),
            },
            (Fun::Code | Fun::Value(10), &[string]) => self.letter(fun, string),
            (Fun::Ite, _) if exprs.sort(id) == Sort::String => {
                let Some(cells) = self.cells(id)? else { return Ok(None) };
                let mut letters = Vec::new();
                for cell in cells.iter() {
                    let code = self.tables.flat(cell)?;
                    letters.push(self.tables.exprs.apply(Fun::FromCode, &[code]));
                }
                Ok(Some(self.tables.exprs.concat(&letters).into()))
            }
            _ => Ok(None),
        }
    }

    /// That `other`, which has no cells, is `short`, if that is built from choices.
    fn spelt(&mut self, short: Id, other: Id) -> Result<Option<Table>, Stop> {
        let exprs = &*self.tables.exprs;
        let chooses =
            exprs.parts(short).iter().any(|&part| exprs.args::<3>(part, Fun::Ite).is_some());
        let Some(cells) = self.cells(short)?.filter(|_| chooses) else { return Ok(None) };
        let (read, ends) = self.head(other, cells.len())?;
        let same = self.equal([&cells, &read])?;
        self.tables.apply(Fun::And, &[&same, &ends]).map(Some)
    }

    /// The first codes of a string that has no cells, and the formula that it has no more.
    fn head(&mut self, string: Id, width: usize) -> Result<(Vec<Table>, Table), Stop> {
        let string = self.expression(string)?;
        let codes = (0..width).map(|at| self.read(string, &Linear::constant(at))).collect();
        let len = self.tables.exprs.len(string);
        Ok((codes, self.tables.exprs.at_most(&len, width).into()))
    }

    /// The code or the value of a string of one cell.
    fn letter(&mut self, fun: Fun, string: Id) -> Result<Option<Table>, Stop> {
        let Some(cells) = self.cells(string)?.filter(|it| it.len() == 1) else { return Ok(None) };
        if fun == Fun::Code {
            return Ok(Some(cells[0].clone()));
        }
        let (zero, none) = (i64::from(ZERO), self.tables.int(-1));
        let is_digit = self.tables.between(&cells[0], zero, zero + 9)?;
        let value = self
            .tables
            .lift(&[&cells[0]], |exprs, it| exprs.sum(exprs.linear(it[0]).plus(-zero)))?;
        self.tables.apply(Fun::Ite, &[&is_digit, &value, &none]).map(Some)
    }

    /// The length of what precedes a string of one cell in a word.
    fn index_in_word(&mut self, haystack: Id, needle: Id) -> Result<Option<Table>, Stop> {
        let word =
            self.tables.exprs.as_word(haystack).filter(|word| word.len() <= MAX_CELLS).cloned();
        let cells = self.cells(needle)?.filter(|cells| cells.len() == 1);
        let Some((word, cells)) = word.zip(cells) else { return Ok(None) };
        let mut index = self.tables.int(word.len() as i64);
        let cases = word.iter().enumerate().map(|(at, &c)| (at as i64, c.into())).chain([(0, -1)]);
        for (at, code) in cases.rev() {
            let (is_here, at) = (self.tables.between(&cells[0], code, code)?, self.tables.int(at));
            index = self.tables.apply(Fun::Ite, &[&is_here, &at, &index])?;
        }
        Ok(Some(index))
    }
}
