//! A string of bounded length as a row of cells, and the predicates on such rows.
//!
//! Invariant: cell `i` is the code at position `i`, or -1 beyond the end. So the empty cells are last.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sigmastar_arith::{Int, Linear};
use sigmastar_base::{MAX_SMT_CHAR, Stop, deep};
use sigmastar_regex::Re;

use super::Converter;
use super::table::Table;
use crate::expr::{Fun, Id, Node};
use crate::tuning::MAX_CELLS;

pub type Cells = Rc<[Table]>;

impl Converter<'_, '_> {
    /// `None` if `string` has no small bound on its length.
    pub fn cells(&mut self, string: Id) -> Result<Option<Cells>, Stop> {
        if let Some(known) = self.cells.get(&string) {
            return Ok(known.clone());
        }
        self.tables.exprs.budget.spend(8)?;
        let cells = deep(|| self.new_cells(string))?.filter(|cells| cells.len() <= MAX_CELLS);
        let cells =
            cells.map(|cells| cells.into_iter().map(|it| self.tables.character(it)).collect());
        self.cells.insert(string, cells.clone());
        Ok(cells)
    }

    fn new_cells(&mut self, string: Id) -> Result<Option<Vec<Table>>, Stop> {
        let node = self.tables.exprs.node(string).clone();
        let Node::App(fun, args) = node else {
            return Ok(match (node, self.bounds.get(&string)) {
                (Node::Word(word), _) if word.len() <= MAX_CELLS => {
                    Some(word.iter().map(|&c| self.tables.int(c.into())).collect())
                }
                (_, Some(&max)) => {
                    Some((0..max).map(|at| self.read(string, &Linear::constant(at))).collect())
                }
                _ => None,
            });
        };
        Ok(Some(match (fun, &args[..]) {
            (Fun::Name, &[named]) => return Ok(self.cells(named)?.map(|cells| cells.to_vec())),
            (Fun::Substr, &[whole, offset, count]) => return self.window(whole, offset, count),
            (Fun::FromCode, &[code]) => {
                let (code, none) = (self.table(code)?, self.tables.int(-1));
                let is_character = self.tables.between(&code, 0, MAX_SMT_CHAR.into())?;
                vec![self.tables.apply(Fun::Ite, &[&is_character, &code, &none])?]
            }
            (Fun::Ite, &[condition, then, otherwise]) => {
                let Some([a, b]) = self.both(then, otherwise)? else { return Ok(None) };
                let condition = self.table(condition)?;
                let choose = |(a, b)| self.tables.apply(Fun::Ite, &[&condition, a, b]);
                a.iter().zip(&b).map(choose).collect::<Result<_, _>>()?
            }
            (Fun::Replace { all: true }, &[input, pattern, with]) => {
                return self.replaced(input, pattern, with);
            }
            (Fun::Concat, parts) => {
                let rows = parts.iter().map(|&part| self.cells(part));
                let Some(rows) = rows.collect::<Result<Option<Vec<_>>, _>>()? else {
                    return Ok(None);
                };
                if rows.iter().map(|row| row.len()).sum::<usize>() > MAX_CELLS {
                    return Ok(None);
                }
                rows.iter().try_fold(Vec::new(), |head, tail| self.joined(head, tail))?
            }
            _ => return Ok(None),
        }))
    }

    /// The replacement of one letter is a table too.
    fn replaced(&mut self, input: Id, pattern: Id, with: Id) -> Result<Option<Vec<Table>>, Stop> {
        let exprs = &mut *self.tables.exprs;
        let needle = exprs.as_singleton(pattern).and_then(|word| exprs.as_word(word).cloned());
        let Some(&[letter]) = needle.as_deref() else { return Ok(None) };
        let rows = self.cells(input)?.zip(self.cells(with)?);
        let Some((input, with)) = rows.filter(|rows| rows.0.len() * rows.1.len() <= MAX_CELLS)
        else {
            return Ok(None);
        };
        let (none, mut cells) = (self.tables.int(-1), Vec::new());
        for cell in input.iter() {
            let matches = self.tables.between(cell, letter.into(), letter.into())?;
            let image = (0..with.len().max(1)).map(|at| {
                let (new, old) =
                    (with.get(at).unwrap_or(&none), if at == 0 { cell } else { &none });
                self.tables.apply(Fun::Ite, &[&matches, new, old])
            });
            let image: Vec<Table> = image.collect::<Result<_, _>>()?;
            cells = self.joined(cells, &image)?;
        }
        Ok(Some(cells))
    }

    /// The cells of two strings, padded to one width.
    pub fn both(&mut self, a: Id, b: Id) -> Result<Option<[Vec<Table>; 2]>, Stop> {
        let (Some(a), Some(b)) = (self.cells(a)?, self.cells(b)?) else { return Ok(None) };
        let (width, none) = (a.len().max(b.len()), self.tables.int(-1));
        let padded =
            |row: Cells| row.iter().chain(std::iter::repeat(&none)).take(width).cloned().collect();
        Ok(Some([a, b].map(padded)))
    }

    /// The code at `index` of a string that is left to the other procedures.
    pub fn read(&mut self, string: Id, index: &Linear) -> Table {
        let exprs = &mut *self.tables.exprs;
        let is_letter = self.bounds.get(&string) == Some(&1) && *index == Linear::default();
        let letter = if is_letter {
            string
        } else {
            exprs.substr(string, index.clone(), Linear::constant(1))
        };
        let code = exprs.code(letter);
        if let Some(index) = index.as_constant().filter(|index| !index.is_negative()) {
            self.positions.insert(exprs.at_least(&code, 0), (string, index.clone()));
        }
        let code = exprs.sum(code);
        self.tables.character(code.into())
    }

    pub fn is_filled(&mut self, cell: &Table) -> Result<Table, Stop> {
        let zero = self.tables.int(0);
        self.tables.compare(Fun::AtMostZero, [&zero, cell], 0)
    }

    fn window(&mut self, whole: Id, offset: Id, count: Id) -> Result<Option<Vec<Table>>, Stop> {
        let row = self.cells(whole)?;
        let exprs = &*self.tables.exprs;
        let most = exprs.interval(&exprs.linear(count)).max.and_then(|max| max.to_usize());
        let width = most.into_iter().chain(row.as_ref().map(|row| row.len())).min();
        let Some(width) = width.filter(|&width| width <= MAX_CELLS) else { return Ok(None) };
        let (offset, count, none) = (self.table(offset)?, self.table(count)?, self.tables.int(-1));
        let (start, mut cells) = (self.tables.flat(&offset)?, Vec::new());
        let start = self.tables.exprs.linear(start);
        for at in 0..width {
            let cell = match (&row, start.as_constant()) {
                (None, _) => {
                    let whole = self.expression(whole)?;
                    self.read(whole, &start.plus(at))
                }
                (Some(row), Some(start)) => {
                    let cell = start.to_usize().and_then(|start| row.get(start.checked_add(at)?));
                    cell.unwrap_or(&none).clone()
                }
                (Some(row), None) => {
                    (0..).zip(&row[at..]).try_fold(none.clone(), |rest, (skip, cell)| {
                        let is_here = self.tables.between(&offset, skip, skip)?;
                        self.tables.apply(Fun::Ite, &[&is_here, cell, &rest])
                    })?
                }
            };
            let place = self.tables.int(at as i64);
            let mut inside = self.tables.compare(Fun::AtMostZero, [&place, &count], 1)?;
            if at > 0 && row.is_none() {
                let is_natural = self.is_filled(&offset)?;
                inside = self.tables.apply(Fun::And, &[&inside, &is_natural])?;
            }
            cells.push(self.tables.apply(Fun::Ite, &[&inside, &cell, &none])?);
        }
        Ok(Some(cells))
    }

    fn joined(&mut self, mut head: Vec<Table>, tail: &[Table]) -> Result<Vec<Table>, Stop> {
        let (Some(last), Some(first)) = (head.last(), tail.first()) else {
            return Ok([&head, tail].concat());
        };
        if self.is_filled_before(last, first)? {
            head.extend_from_slice(tail);
            return Ok(head);
        }
        let filled: Vec<Table> =
            head.iter().map(|it| self.is_filled(it)).collect::<Result<_, _>>()?;
        let mut cells = Vec::new();
        for at in 0..head.len() + tail.len() {
            // The more of the head is filled, the earlier the cell of the tail that comes here.
            let mut cell = tail.get(at).cloned().unwrap_or_else(|| self.tables.int(-1));
            for index in at.saturating_sub(tail.len())..head.len().min(at + 1) {
                let next = if index == at { &head[at] } else { &tail[at - index - 1] };
                cell = self.tables.apply(Fun::Ite, &[&filled[index], next, &cell])?;
            }
            cells.push(self.tables.character(cell));
        }
        Ok(cells)
    }

    /// Whether `earlier` plainly is filled whenever `later` is, as in a table over a string's positions.
    fn is_filled_before(&mut self, earlier: &Table, later: &Table) -> Result<bool, Stop> {
        let (earlier, later) = (self.is_filled(earlier)?, self.is_filled(later)?);
        let (earlier, later) = (self.tables.flat(&earlier)?, self.tables.flat(&later)?);
        let places: Option<(&(Id, Int), _)> =
            self.positions.get(&earlier).zip(self.positions.get(&later));
        Ok(earlier == Id::TRUE
            || earlier == later
            || places.is_some_and(|(a, b)| a.0 == b.0 && a.1 <= b.1))
    }

    pub fn equal(&mut self, [a, b]: [&[Table]; 2]) -> Result<Table, Stop> {
        let same = a.iter().zip(b).map(|(a, b)| self.tables.compare(Fun::IsZero, [a, b], 0));
        let same: Vec<Table> = same.collect::<Result<_, _>>()?;
        self.tables.apply(Fun::And, &Vec::from_iter(&same))
    }

    pub fn less(&mut self, [a, b]: [&[Table]; 2]) -> Result<Table, Stop> {
        a.iter().zip(b).try_rfold(Id::FALSE.into(), |later, (a, b)| {
            let same = self.tables.compare(Fun::IsZero, [a, b], 0)?;
            let smaller = self.tables.compare(Fun::AtMostZero, [a, b], 1)?;
            self.tables.apply(Fun::Ite, &[&same, &later, &smaller])
        })
    }

    pub fn contains(&mut self, haystack: &[Table], needle: &[Table]) -> Result<Table, Stop> {
        let (none, mut places) = (self.tables.int(-1), Vec::new());
        for start in 0..haystack.len().max(1) {
            let mut agree = Vec::new();
            for (at, cell) in needle.iter().enumerate() {
                let other = haystack.get(start + at).unwrap_or(&none);
                let same = self.tables.compare(Fun::IsZero, [cell, other], 0)?;
                let filled = self.is_filled(cell)?;
                agree.push(self.tables.apply(Fun::Ite, &[&filled, &same, &Id::TRUE.into()])?);
            }
            places.push(self.tables.apply(Fun::And, &Vec::from_iter(&agree))?);
        }
        self.tables.any(&places)
    }

    /// Runs the automaton of `re` over `cells`. `known` has the results by cells left and state.
    pub fn member(
        &mut self,
        cells: &[Table],
        re: Re,
        known: &mut FxHashMap<(usize, Re), Table>,
    ) -> Result<Table, Stop> {
        let (regexes, budget) = (&mut *self.tables.exprs.regexes, self.tables.exprs.budget);
        let accepts = Table::from(Id::from(regexes.nullable(re)));
        let is_open = re != Re::ALL && regexes.min_len(re) <= cells.len() as u64;
        let Some((cell, rest)) = cells.split_first().filter(|_| is_open) else {
            return Ok(accepts);
        };
        if let Some(result) = known.get(&(cells.len(), re)) {
            return Ok(result.clone());
        }
        let mut ways = Vec::new();
        for edge in regexes.edges(re, budget)?.iter() {
            let ranges = self.tables.exprs.regexes.classes.ranges(edge.class).into_iter();
            let ranges = ranges.map(|(min, max)| self.tables.between(cell, min.into(), max.into()));
            let ranges: Vec<Table> = ranges.collect::<Result<_, _>>()?;
            let (reads, ends) =
                (self.tables.any(&ranges)?, deep(|| self.member(rest, edge.target, known))?);
            ways.push(self.tables.apply(Fun::And, &[&reads, &ends])?);
        }
        let (filled, goes_on) = (self.is_filled(cell)?, self.tables.any(&ways)?);
        let result = self.tables.apply(Fun::Ite, &[&filled, &goes_on, &accepts])?;
        known.insert((cells.len(), re), result.clone());
        Ok(result)
    }
}
