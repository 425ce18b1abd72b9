//! Parts of a string: `substr`, and the split at the first occurrence of a needle.
//!
//! `indexof` and `replace` are written with `Before` and `After`, and a `substr` that cuts at such
//! an index becomes one of the two. So all that a program does with one separator shares one split.
//!
//! Invariant: a rule that needs an inequality between lengths fires only if intervals entail it.

use sigmastar_arith::{Int, Linear};
use sigmastar_base::deep;

use super::{Exprs, Fun, Id, find};

impl Exprs<'_> {
    pub fn substr(&mut self, whole: Id, offset: Linear, count: Linear) -> Id {
        let (len, zero) = (self.len(whole), Linear::default());
        if self.entails_le(&count, &zero)
            || self.entails_le(&offset, &Linear::constant(-1))
            || self.entails_le(&len, &offset)
            || whole == Id::EPSILON
        {
            return Id::EPSILON;
        }
        let left = &len - &offset;
        let to_end = self.entails_le(&left, &count) || self.entails_le(&len, &count);
        if to_end && offset == zero {
            return whole;
        }
        // A single character keeps its count, which says more than "to the end" does.
        let count = if to_end && count != Linear::constant(1) { left } else { count };
        let constant = |sum: &Linear| sum.as_constant().and_then(Int::to_usize);
        if let (Some(word), Some(start), Some(count)) =
            (self.as_word(whole), constant(&offset), constant(&count))
        {
            return self.word(&word.clone()[start..start + count]);
        }
        let simpler = deep(|| {
            self.substr_at_split(whole, &offset, &count, to_end)
                .or_else(|| self.substr_of_concat(whole, &offset, &count))
                .or_else(|| self.substr_of_substr(whole, &offset, &count, to_end))
        });
        simpler.unwrap_or_else(|| {
            let args = [whole, self.sum(offset), self.sum(count)];
            self.raw(Fun::Substr, &args)
        })
    }

    /// `substr(s, 0, |before|)` = `before`, and `substr(s, |before| + |needle|, ∞)` = `after`.
    fn substr_at_split(
        &mut self,
        whole: Id,
        offset: &Linear,
        count: &Linear,
        to_end: bool,
    ) -> Option<Id> {
        let split = |sum: &Linear| {
            sum.terms().iter().find_map(|term| {
                let [before] = self.args(Id::of_atom(term.0), Fun::Len)?;
                let [haystack, needle] = self.args(before, Fun::Before)?;
                (haystack == whole).then_some((before, needle))
            })
        };
        if *offset == Linear::default() {
            let (before, _) = split(count)?;
            return (*count == self.len(before)).then_some(before);
        }
        let (before, needle) = split(offset)?;
        let end = &self.len(before) + &self.len(needle);
        (to_end && *offset == end).then(|| self.after(whole, needle))
    }

    /// Drops the parts that lie outside the window, and takes a first part that lies inside.
    fn substr_of_concat(&mut self, whole: Id, offset: &Linear, count: &Linear) -> Option<Id> {
        let parts = self.parts(whole);
        let [first, .., last] = parts[..] else { return None };
        let (first_len, others) = (self.len(first), &parts[1..]);
        if self.entails_le(&first_len, offset) {
            let rest = self.concat(others);
            return Some(self.substr(rest, offset - &first_len, count.clone()));
        }
        if *offset == Linear::default() && self.entails_le(&first_len, count) {
            let rest = self.concat(others);
            let rest = self.substr(rest, Linear::default(), count - &first_len);
            return Some(self.concat(&[first, rest]));
        }
        let kept_len = &self.len(whole) - &self.len(last);
        self.entails_le(&(offset + count), &kept_len).then(|| {
            let kept = self.concat(&parts[..parts.len() - 1]);
            self.substr(kept, offset.clone(), count.clone())
        })
    }

    /// `substr(substr(s, i, n), j, m)` = `substr(s, i + j, min(m, n - j))` for natural `i`, `j`.
    fn substr_of_substr(
        &mut self,
        whole: Id,
        offset: &Linear,
        count: &Linear,
        to_end: bool,
    ) -> Option<Id> {
        let [source, start, width] = self.args(whole, Fun::Substr)?;
        let (start, width, zero) = (self.linear(start), self.linear(width), Linear::default());
        if !self.entails_le(&zero, &start) || !self.entails_le(&zero, offset) {
            return None;
        }
        let (left, source_len) = (&width - offset, self.len(source));
        let count = if to_end || self.entails_le(&left, count) {
            left
        } else if self.entails_le(count, &left) || &start + &width == source_len {
            count.clone()
        } else {
            return None;
        };
        Some(self.substr(source, &start + offset, count))
    }

    pub(super) fn substr_len(&mut self, whole: Id, offset: Id, count: Id) -> Linear {
        let (offset, count) = (self.linear(offset), self.linear(count));
        let left = &self.len(whole) - &offset;
        let inside = [&offset.clone().plus(1), &left, &count].map(|sum| self.at_least(sum, 1));
        let inside = self.and(&inside);
        let fits = if count == Linear::constant(1) { Id::TRUE } else { self.le(&count, &left) };
        let taken = self.ite_sum(fits, count, left);
        self.ite_sum(inside, taken, Linear::default())
    }

    pub fn before(&mut self, haystack: Id, needle: Id) -> Id {
        self.split(haystack, needle, Fun::Before)
    }

    pub fn after(&mut self, haystack: Id, needle: Id) -> Id {
        self.split(haystack, needle, Fun::After)
    }

    fn split(&mut self, haystack: Id, needle: Id, side: Fun) -> Id {
        let choose = |before, after| if side == Fun::Before { before } else { after };
        let parts = self.parts(haystack);
        // The needle starts the haystack.
        if let Some(rest) = parts.strip_prefix(&self.parts(needle)[..]) {
            return choose(Id::EPSILON, self.concat(rest));
        }
        // The needle is found in a leading word.
        if let Some(word) = parts.first().and_then(|&first| self.as_word(first)).cloned()
            && let Some(sought) = self.as_word(needle).cloned()
            && let Some(start) = find(&word, &sought)
        {
            let mut rest = parts;
            rest[0] = self.word(&word[start + sought.len()..]);
            return choose(self.word(&word[..start]), self.concat(&rest));
        }
        if haystack == Id::EPSILON || self.contains(haystack, needle) == Id::FALSE {
            return choose(haystack, Id::EPSILON);
        }
        self.raw(side, &[haystack, needle])
    }

    pub fn index_of(&mut self, haystack: Id, needle: Id, from: Linear) -> Linear {
        let len = self.len(haystack);
        let rest = self.substr(haystack, from.clone(), &len - &from);
        let found = [self.at_least(&from, 0), self.le(&from, &len), self.contains(rest, needle)];
        let (found, skipped) = (self.and(&found), self.before(rest, needle));
        let index = &from + &self.len(skipped);
        self.ite_sum(found, index, Linear::constant(-1))
    }
}
