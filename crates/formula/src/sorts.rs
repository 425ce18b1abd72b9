//! The sorts beyond strings: bit-vectors, free sorts, maps and datatypes.
//!
//! Invariant: a sort is known by its name, and each settled one has a value.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::deep;

use crate::Sort;

/// A sort in a table of [`Sorts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SortId(u16);

/// What the values of a sort are.
#[derive(Clone, Debug)]
pub enum SortKind {
    /// The numbers of this many bits.
    BitVec(u32),
    /// As many elements as a model likes.
    Free,
    /// An array or a function: the sorts of the arguments, and that of the result.
    Map(Vec<Sort>, Sort),
    /// The trees of these constructors.
    Data(Vec<Constructor>),
}

/// A constructor of a datatype.
#[derive(Clone, Debug)]
pub struct Constructor {
    /// Its name.
    pub name: String,
    /// The name and sort of each field.
    pub fields: Vec<(String, Sort)>,
}

/// How many values a sort has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    /// So many, or at least so many if it is `u64::MAX`.
    Finite(u64),
    /// It depends on the size of a free sort.
    Open,
    /// Infinitely many in every model.
    Infinite,
}

#[derive(Clone, Debug)]
struct Entry {
    name: String,
    kind: SortKind,
    size: Option<Size>,
    /// Once it is known to have a value: the constructor of a least one.
    base: Option<usize>,
    is_recursive: bool,
}

/// The table of these sorts.
#[derive(Clone, Debug, Default)]
pub struct Sorts {
    entries: Vec<Entry>,
    names: FxHashMap<String, Sort>,
    settled: usize,
}

impl Sorts {
    /// The sort that SMT-LIB writes as `name`, if it is in the table.
    pub fn named(&self, name: &str) -> Option<Sort> {
        self.names.get(name).copied()
    }

    /// The sort called `name`, which is added if it is new. `None` if the table is full.
    pub fn add(&mut self, name: String, kind: SortKind) -> Option<Sort> {
        if let Some(known) = self.named(&name) {
            return Some(known);
        }
        let sort = Sort::Other(SortId(self.entries.len().try_into().ok()?));
        self.names.insert(name.clone(), sort);
        self.entries.push(Entry { name, kind, size: None, base: None, is_recursive: false });
        Some(sort)
    }

    /// The sort of bit-vectors of `width`.
    pub fn bit_vec(&mut self, width: u32) -> Option<Sort> {
        self.add(format!("(_ BitVec {width})"), SortKind::BitVec(width))
    }

    /// Gives a datatype its constructors, whose fields may name it.
    pub fn define(&mut self, sort: Sort, constructors: Vec<Constructor>) {
        if let Sort::Other(SortId(id)) = sort {
            self.entries[usize::from(id)].kind = SortKind::Data(constructors);
        }
    }

    /// Finds the least values and the sizes of the new sorts. Fails with one that has no value.
    pub fn settle(&mut self) -> Result<(), Sort> {
        let new = || (self.settled..self.entries.len()).map(|id| Sort::Other(SortId(id as u16)));
        let (all, mut open): (Vec<Sort>, Vec<Sort>) = (new().collect(), new().rev().collect());
        while let Some(&stuck) = open.last() {
            let count = open.len();
            open.retain(|&sort| !self.found(sort));
            if open.len() == count {
                return Err(stuck);
            }
        }
        for sort in all {
            self.measure(sort);
            self.entries[index(sort)].is_recursive =
                self.map(sort).is_some() && self.holds_itself(sort);
        }
        self.settled = self.entries.len();
        Ok(())
    }

    fn holds_itself(&self, sort: Sort) -> bool {
        let (mut stack, mut seen) = (vec![sort], FxHashSet::default());
        // A sort that was settled before holds none of the new ones.
        while let Some(outer) = stack.pop() {
            let fields = self.constructors(outer).iter().flat_map(|it| &it.fields).map(|it| it.1);
            let parts = fields.chain(self.map(outer).map(|map| map.1));
            stack.extend(parts.filter(|&part| index(part) >= self.settled && seen.insert(part)));
        }
        seen.contains(&sort)
    }

    fn found(&mut self, sort: Sort) -> bool {
        let has_value = |sort: Sort| self.entry(sort).is_none_or(|entry| entry.base.is_some());
        let base = match self.kind(sort) {
            Some(SortKind::Map(_, range)) => has_value(*range).then_some(0),
            Some(SortKind::Data(all)) => {
                all.iter().position(|c| c.fields.iter().all(|f| has_value(f.1)))
            }
            _ => Some(0),
        };
        self.entries[index(sort)].base = base;
        base.is_some()
    }

    fn measure(&mut self, sort: Sort) -> Size {
        let Some(Entry { size: None, kind, .. }) = self.entry(sort).cloned() else {
            return self.size(sort);
        };
        // A sort that is met again within itself is recursive.
        self.entries[index(sort)].size = Some(Size::Infinite);
        let mut product = |sorts: &mut dyn Iterator<Item = Sort>| {
            let sizes = sorts.map(|sort| deep(|| self.measure(sort)));
            sizes.fold(Size::Finite(1), |a, b| a.join(b, u64::saturating_mul))
        };
        let size = match kind {
            SortKind::BitVec(width) => Size::Finite(2u64.saturating_pow(width)),
            SortKind::Free => Size::Open,
            SortKind::Map(domain, range) => match product(&mut [range].into_iter()) {
                size @ (Size::Finite(1) | Size::Open) => size,
                size => size.join(product(&mut domain.into_iter()), |a, b| {
                    a.saturating_pow(b.min(64) as u32)
                }),
            },
            SortKind::Data(constructors) => {
                let each = constructors.iter().map(|c| product(&mut c.fields.iter().map(|f| f.1)));
                each.fold(Size::Finite(0), |a, b| a.join(b, u64::saturating_add))
            }
        };
        self.entries[index(sort)].size = Some(size);
        size
    }

    fn entry(&self, sort: Sort) -> Option<&Entry> {
        self.entries.get(index(sort))
    }

    /// What `sort` is, unless it is one of the theory of strings.
    pub fn kind(&self, sort: Sort) -> Option<&SortKind> {
        self.entry(sort).map(|entry| &entry.kind)
    }

    /// `sort` as SMT-LIB writes it.
    pub fn name(&self, sort: Sort) -> String {
        self.entry(sort).map_or_else(|| sort.to_string(), |entry| entry.name.clone())
    }

    /// How many values `sort` has.
    pub fn size(&self, sort: Sort) -> Size {
        match (self.entry(sort), sort) {
            (Some(Entry { kind: SortKind::BitVec(width), .. }), _) => {
                Size::Finite(2u64.saturating_pow(*width))
            }
            (Some(entry), _) => entry.size.unwrap_or(Size::Open),
            (_, Sort::Bool) => Size::Finite(2),
            _ => Size::Infinite,
        }
    }

    /// The width of a sort of bit-vectors.
    pub fn width(&self, sort: Sort) -> Option<u32> {
        if let SortKind::BitVec(width) = self.kind(sort)? { Some(*width) } else { None }
    }

    /// The sorts of the arguments and of the result of an array or function.
    pub fn map(&self, sort: Sort) -> Option<(&[Sort], Sort)> {
        if let SortKind::Map(domain, range) = self.kind(sort)? {
            Some((domain, *range))
        } else {
            None
        }
    }

    /// Whether `sort` is that of a function. It has no name in SMT-LIB, and is called `(-> …)` here.
    pub fn is_function(&self, sort: Sort) -> bool {
        self.entry(sort).is_some_and(|entry| {
            matches!(entry.kind, SortKind::Map(..)) && entry.name.starts_with("(-> ")
        })
    }

    /// Whether `sort` is one of arrays whose elements may hold such arrays, through a datatype.
    pub fn is_recursive_array(&self, sort: Sort) -> bool {
        self.entry(sort).is_some_and(|entry| entry.is_recursive)
    }

    /// The constructors of a datatype; none for another sort.
    pub fn constructors(&self, sort: Sort) -> &[Constructor] {
        if let Some(SortKind::Data(constructors)) = self.kind(sort) { constructors } else { &[] }
    }

    /// The constructor of a least value of a datatype.
    pub fn base(&self, sort: Sort) -> usize {
        self.entry(sort).and_then(|entry| entry.base).unwrap_or(0)
    }

    /// The number by which a term names `sort`.
    pub fn number(sort: Sort) -> usize {
        index(sort)
    }

    /// The sort of that number.
    pub fn numbered(&self, number: usize) -> Option<Sort> {
        (number < self.entries.len()).then_some(Sort::Other(SortId(number as u16)))
    }

    pub(crate) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.entries
            .drain(len.min(self.len())..)
            .for_each(|entry| _ = self.names.remove(&entry.name));
        self.settled = self.settled.min(len);
    }
}

fn index(sort: Sort) -> usize {
    if let Sort::Other(SortId(id)) = sort { id.into() } else { usize::MAX }
}

impl Size {
    fn join(self, other: Size, finite: fn(u64, u64) -> u64) -> Size {
        match (self, other) {
            (Size::Finite(a), Size::Finite(b)) => Size::Finite(finite(a, b)),
            _ => self.max(other),
        }
    }
}
