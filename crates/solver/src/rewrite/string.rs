//! Concatenation and length.
//!
//! Invariant: the length of every string expression is a sum, and a new `Len` atom is made only
//! where the arguments do not determine it.

use sigmastar_arith::Linear;
use sigmastar_base::{MAX_SMT_CHAR, deep};

use crate::expr::{Args, Exprs, Fun, Id, total};
use crate::rules::Rewrite;
use crate::tuning::{MAX_INLINED_PARTS, MAX_JOINED_WORD};

impl Exprs<'_> {
    pub fn concat(&mut self, strings: &[Id]) -> Id {
        let result = self.flat_concat(strings);
        if strings.len() < 2 || self.app(result) == Some((Fun::Concat, strings)) {
            return result;
        }
        self.rewrote(Rewrite::Concat, Fun::Concat, strings, result)
    }

    fn flat_concat(&mut self, strings: &[Id]) -> Id {
        let strings: Args = strings.iter().copied().filter(|&id| id != Id::EPSILON).collect();
        if let [only] = strings[..] {
            return only;
        }
        let (mut flat, mut letters) = (Args::new(), Vec::new());
        for id in strings {
            let mut parts = self.parts(id);
            if parts.len() > MAX_INLINED_PARTS {
                parts = Args::from_slice(&[self.name(id)]);
            }
            for part in parts {
                match self.as_word(part) {
                    Some(word) if letters.len() + word.len() <= MAX_JOINED_WORD => {
                        letters.extend_from_slice(word)
                    }
                    _ => {
                        self.flush(&mut letters, &mut flat);
                        flat.push(part);
                    }
                }
            }
        }
        self.flush(&mut letters, &mut flat);
        match flat[..] {
            [] => Id::EPSILON,
            [only] => only,
            _ => self.raw(Fun::Concat, &flat),
        }
    }

    fn flush(&mut self, letters: &mut Vec<u32>, parts: &mut Args) {
        if !letters.is_empty() {
            // Only counts the work: the caller's next poll reports a limit.
            let _ = self.budget.spend(letters.len() / 8);
            parts.push(self.word(letters));
            letters.clear();
        }
    }

    pub fn len(&mut self, string: Id) -> Linear {
        if let Some(word) = self.as_word(string) {
            return Linear::constant(word.len());
        }
        if let Some(known) = self.lens.get(&string) {
            return known.clone();
        }
        let len = deep(|| self.derive_len(string));
        self.lens.insert(string, len.clone());
        len
    }

    fn derive_len(&mut self, string: Id) -> Linear {
        let (fun, args) = (self.app(string).map(|app| app.0), self.children(string));
        let (rule, len) = match (fun, &args[..]) {
            (Some(Fun::Concat), _) => {
                let lens: Vec<Linear> = args.iter().map(|&part| self.len(part)).collect();
                (Rewrite::LenConcat, total(&lens))
            }
            (Some(Fun::Prefix | Fun::Suffix), &[_, count])
                if self.is_on(Rewrite::LenCut)
                    && self.entails_le(&Linear::default(), &self.linear(count)) =>
            {
                (Rewrite::LenCut, self.linear(count))
            }
            (Some(Fun::Ite), &[condition, then, otherwise]) => {
                let (then, otherwise) = (self.len(then), self.len(otherwise));
                (Rewrite::LenIte, self.ite_sum(condition, then, otherwise))
            }
            (Some(Fun::Substr), &[whole, offset, count]) => {
                (Rewrite::LenSubstr, self.substr_len(whole, offset, count))
            }
            (Some(Fun::Case { .. } | Fun::Reverse), &[inner]) => (Rewrite::LenMap, self.len(inner)),
            (Some(Fun::FromCode), &[code]) => {
                let valid = self.between(&self.linear(code), 0, MAX_SMT_CHAR);
                (Rewrite::LenFromCode, self.ite_sum(valid, Linear::constant(1), Linear::default()))
            }
            _ => return self.raw(Fun::Len, &[string]).as_sum(),
        };
        self.note_natural(&len);
        self.note_rewrite(rule, |exprs| (exprs.raw(Fun::Len, &[string]), exprs.sum(len.clone())));
        len
    }

    fn substr_len(&mut self, whole: Id, offset: Id, count: Id) -> Linear {
        let (offset, count) = (self.linear(offset), self.linear(count));
        let left = &self.len(whole) - &offset;
        let inside = [&offset.clone().plus(1), &left, &count].map(|sum| self.at_least(sum, 1));
        let inside = self.and(&inside);
        let fits = if count == Linear::constant(1) { Id::TRUE } else { self.le(&count, &left) };
        let taken = self.ite_sum(fits, count, left);
        self.ite_sum(inside, taken, Linear::default())
    }
}
