//! Regexes: concatenation is associative, and union and intersection are sets.
//!
//! Invariant: the [`Shape`] of a regex holds for every value of its variables.

use sigmastar_base::{MAX_SMT_CHAR, deep};
use sigmastar_formula::Sort;

use super::{Args, Exprs, Fun, Id, Node};
use crate::{Checked, require};

/// As a count or a greatest length: none.
pub const UNBOUNDED: u64 = u64::MAX;

/// What the syntax of a regex shows.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    /// It is built from classes alone, and so has derivatives.
    pub plain: bool,
    /// It is plain, and has the empty word.
    pub nullable: bool,
    /// It is a concatenation of single characters.
    pub word: bool,
    /// No word is shorter.
    pub min: u64,
    /// No word is longer.
    pub max: u64,
}

impl Shape {
    pub(super) const UNKNOWN: Shape =
        Shape { plain: false, nullable: false, word: false, min: 0, max: UNBOUNDED };
}

impl Exprs<'_> {
    /// The shape of a regex.
    pub fn shape(&self, regex: Id) -> Shape {
        self.entries[regex.index()].shape
    }

    pub(super) fn shape_of(&self, node: &Node) -> Checked<Shape> {
        let (fun, args) = match node {
            Node::Class(ranges) => {
                let word = matches!(ranges[..], [(lo, hi)] if lo == hi);
                return Ok(Shape { plain: true, nullable: false, word, min: 1, max: 1 });
            }
            Node::App(fun, args) => (*fun, args),
            _ => return Ok(Shape::UNKNOWN),
        };
        let shapes = || args.iter().map(|&arg| self.shape(arg));
        let (mins, maxes) = (shapes().map(|s| s.min), shapes().map(|s| s.max));
        let (all_nullable, first) = (shapes().all(|s| s.nullable), || self.shape(args[0]));
        let (nullable, min, max) = match fun {
            Fun::Cat => (
                all_nullable,
                mins.fold(0, u64::saturating_add),
                maxes.fold(0, u64::saturating_add),
            ),
            Fun::Union => {
                let nullable = shapes().any(|s| s.nullable);
                (nullable, mins.fold(UNBOUNDED, u64::min), maxes.fold(0, u64::max))
            }
            Fun::Inter => (all_nullable, mins.fold(0, u64::max), maxes.fold(UNBOUNDED, u64::min)),
            Fun::Comp => (!all_nullable, all_nullable.into(), UNBOUNDED),
            Fun::Loop(lo, hi) => {
                let (min, max) = (first().min.saturating_mul(lo), first().max.saturating_mul(hi));
                (lo == 0 || all_nullable, min, max)
            }
            Fun::Path => (args[0] == args[1], (args[0] != args[1]).into(), UNBOUNDED),
            Fun::Quotient => {
                let word = self.as_word(args[1]).unwrap_or_default();
                let nullable = self.shape(self.after_word(args[0], word)?).nullable;
                (nullable, first().min.saturating_sub(word.len() as u64), first().max)
            }
            _ => return Ok(Shape::UNKNOWN),
        };
        let plain = fun == Fun::Quotient || shapes().all(|s| s.plain);
        let word = fun == Fun::Cat && shapes().all(|s| s.word);
        Ok(Shape { plain, nullable: plain && nullable, word, min, max })
    }

    /// The characters in any of `ranges`.
    pub fn class(&self, mut ranges: Vec<(u32, u32)>) -> Checked<Id> {
        self.charge(ranges.len())?;
        ranges.retain(|range| range.0 <= range.1);
        require(ranges.iter().all(|range| range.1 <= MAX_SMT_CHAR), "no such character")?;
        ranges.sort_unstable();
        ranges.dedup_by(|later, kept| {
            later.0 <= kept.1 + 1 && {
                kept.1 = kept.1.max(later.1);
                true
            }
        });
        if ranges.is_empty() {
            return Ok(Id::NONE);
        }
        self.intern(Node::Class(ranges.into()), Sort::RegLan)
    }

    fn as_class(&self, regex: Id) -> Option<&[(u32, u32)]> {
        if let Node::Class(ranges) = self.node(regex) { Some(ranges) } else { None }
    }

    /// `str.to_re`.
    pub fn to_re(&self, string: Id) -> Checked<Id> {
        let Some(word) = self.as_word(string) else { return self.raw(Fun::ToRe, &[string]) };
        word.iter().try_rfold(Id::EPSILON, |tail, &c| self.cat(self.class(vec![(c, c)])?, tail))
    }

    /// For each suffix of `word`, shortest first, the language of its prefixes.
    pub(crate) fn prefixes(&self, word: &[u32]) -> Checked<Vec<Id>> {
        let mut languages = vec![Id::EPSILON];
        for &c in word.iter().rev() {
            let longer = self.cat(self.class(vec![(c, c)])?, languages[languages.len() - 1])?;
            languages.push(self.union(&[Id::EPSILON, longer])?);
        }
        Ok(languages)
    }

    /// The constant that a regex whose shape is a word spells.
    pub(super) fn only_word(&self, regex: Id) -> Checked<Id> {
        let letters = self.factors(regex).into_iter().filter_map(|c| Some(self.as_class(c)?[0].0));
        self.word(&letters.collect::<Vec<_>>())
    }

    pub(super) fn range(&self, lo: Id, hi: Id) -> Checked<Id> {
        match (self.as_word(lo), self.as_word(hi)) {
            (Some(&[lo]), Some(&[hi])) => self.class(vec![(lo, hi)]),
            (Some(_), Some(_)) => Ok(Id::NONE),
            _ => self.raw(Fun::Range, &[lo, hi]),
        }
    }

    /// The regexes, none a concatenation, whose concatenation `regex` is.
    pub fn factors(&self, mut regex: Id) -> Args {
        let mut factors = Args::new();
        while let Some(&[head, tail]) = self.args(regex, Fun::Cat) {
            factors.push(head);
            regex = tail;
        }
        factors.extend((regex != Id::EPSILON).then_some(regex));
        factors
    }

    /// `re.++` of two.
    pub fn cat(&self, a: Id, b: Id) -> Checked<Id> {
        match (a, b) {
            (Id::NONE, _) | (_, Id::NONE) => Ok(Id::NONE),
            (_, Id::EPSILON) => Ok(a),
            _ => {
                self.factors(a).iter().try_rfold(b, |tail, &head| self.raw(Fun::Cat, &[head, tail]))
            }
        }
    }

    /// `re.++` of any number.
    pub fn cats(&self, regexes: &[Id]) -> Checked<Id> {
        regexes.iter().try_rfold(Id::EPSILON, |tail, &head| self.cat(head, tail))
    }

    /// The members of a union or an intersection, or else the regex alone.
    pub fn members<'a>(&'a self, fun: Fun, regex: &'a Id) -> &'a [Id] {
        self.args(*regex, fun).unwrap_or(std::slice::from_ref(regex))
    }

    fn flatten(&self, fun: Fun, regexes: &[Id]) -> Checked<Args> {
        let mut flat = Args::new();
        for regex in regexes {
            self.charge(self.members(fun, regex).len())?;
            flat.extend_from_slice(self.members(fun, regex));
        }
        flat.sort_unstable();
        flat.dedup();
        Ok(flat)
    }

    /// Puts `class` in the place of the members that it stands for.
    fn merge(&self, members: &mut Args, class: Id, is_merged: impl Fn(Id) -> bool) {
        members.retain(|member| !is_merged(*member));
        members.insert(members.partition_point(|&member| member < class), class);
    }

    /// `re.union`. Its classes become one.
    pub fn union(&self, regexes: &[Id]) -> Checked<Id> {
        let mut members = self.flatten(Fun::Union, regexes)?;
        let classes = || members.iter().filter_map(|&member| self.as_class(member));
        if classes().count() > 1 {
            let class = self.class(classes().flatten().copied().collect())?;
            self.merge(&mut members, class, |member| self.as_class(member).is_some());
        }
        match members[..] {
            [only] => Ok(only),
            _ if members.contains(&Id::ALL) => Ok(Id::ALL),
            _ => self.raw(Fun::Union, &members),
        }
    }

    /// `re.inter`. If it has a class, its classes and their complements become one.
    pub fn inter(&self, regexes: &[Id]) -> Checked<Id> {
        let mut members = self.flatten(Fun::Inter, regexes)?;
        members.retain(|member| *member != Id::ALL);
        let inner = |member: Id| Some(self.args(member, Fun::Comp)?[0]);
        let excluded = |member: Id| match self.as_class(member) {
            Some(ranges) => Some(gaps(ranges)),
            None => Some(self.as_class(inner(member)?)?.to_vec()),
        };
        if members.len() > 1 && members.iter().any(|&member| self.as_class(member).is_some()) {
            let out =
                self.class(members.iter().filter_map(|&m| excluded(m)).flatten().collect())?;
            let class = self.class(gaps(self.as_class(out).unwrap_or_default()))?;
            self.merge(&mut members, class, |member| excluded(member).is_some());
        }
        let shapes = || members.iter().map(|&member| self.shape(member));
        let clashes =
            |&member: &Id| inner(member).is_some_and(|r| members.binary_search(&r).is_ok());
        match members[..] {
            [] => Ok(Id::ALL),
            [only] => Ok(only),
            _ if shapes().map(|s| s.min).max() > shapes().map(|s| s.max).min() => Ok(Id::NONE),
            _ if members.contains(&Id::NONE) || members.iter().any(clashes) => Ok(Id::NONE),
            _ if members.contains(&Id::EPSILON) && shapes().all(|s| s.plain) => {
                Ok(if shapes().all(|s| s.nullable) { Id::EPSILON } else { Id::NONE })
            }
            _ => self.raw(Fun::Inter, &members),
        }
    }

    /// `re.comp`. That of a union is an intersection.
    pub fn comp(&self, regex: Id) -> Checked<Id> {
        match self.app(regex) {
            _ if regex == Id::ALL => Ok(Id::NONE),
            Some((Fun::Comp, &[inner])) => Ok(inner),
            Some((Fun::Union, members)) => {
                let complements = members.iter().map(|&member| deep(|| self.comp(member)));
                self.inter(&complements.collect::<Checked<Args>>()?)
            }
            _ => self.raw(Fun::Comp, &[regex]),
        }
    }

    /// From `lo` to `hi` repetitions.
    pub fn repeat(&self, regex: Id, lo: u64, hi: u64) -> Checked<Id> {
        match self.app(regex) {
            _ if lo > hi || (regex == Id::NONE && lo > 0) => Ok(Id::NONE),
            _ if hi == 0 || regex == Id::NONE || regex == Id::EPSILON => Ok(Id::EPSILON),
            _ if hi == 1 && (lo == 1 || self.shape(regex).nullable) => Ok(regex),
            Some((Fun::Loop(0, UNBOUNDED), _)) => Ok(regex),
            Some((Fun::Loop(1, UNBOUNDED), &[inner])) => deep(|| self.repeat(inner, lo, UNBOUNDED)),
            _ => self.raw(Fun::Loop(if self.shape(regex).nullable { 0 } else { lo }, hi), &[regex]),
        }
    }

    /// The words that lead from a state of `regex` to the state `to`.
    pub fn path(&self, regex: Id, to: Id) -> Checked<Id> {
        require(self.shape(regex).plain && self.shape(to).plain, "a path needs plain regexes")?;
        let paths = self.members(Fun::Union, &regex).iter();
        self.union(&paths.map(|&from| self.raw(Fun::Path, &[from, to])).collect::<Checked<Args>>()?)
    }

    /// The words that the constant `word` completes to one of `regex`.
    pub fn quotient(&self, regex: Id, word: Id) -> Checked<Id> {
        let is_plain = self.shape(regex).plain && self.as_word(word).is_some();
        require(is_plain, "a quotient needs a plain regex and a constant")?;
        let quotients = self.members(Fun::Union, &regex).iter().map(|&state| match state {
            Id::ALL => Ok(state),
            _ => self.raw(Fun::Quotient, &[state, word]),
        });
        self.union(&quotients.collect::<Checked<Args>>()?)
    }
}

/// The ranges of the characters that are not in the ascending `ranges`. Some may be empty.
fn gaps(ranges: &[(u32, u32)]) -> Vec<(u32, u32)> {
    let (mut gaps, mut next) = (Vec::new(), 0);
    for &(lo, hi) in ranges {
        gaps.extend(lo.checked_sub(1).map(|below| (next, below)));
        next = hi + 1;
    }
    gaps.push((next, MAX_SMT_CHAR));
    gaps
}
