//! Literals as a network of readers, joined by the strings that they read and write.
//!
//! A replacement writes its output, and an equation that defines a string copies the other side
//! into it. A string that nothing writes is a root.
//!
//! Invariant: no string depends on itself, so the words of the roots determine all others.

use rustc_hash::{FxHashMap, FxHashSet};
use sigmastar_base::Stop;
use sigmastar_regex::{Re, Replacement};
use smallvec::SmallVec;

use crate::expr::{Exprs, Id};
use crate::round::{Fact, Literal};

/// A character, or the complement of the number of a string, which stands for the rest of it.
pub type Symbol = i32;
pub type Side = SmallVec<[Symbol; 4]>;

pub fn string_of(symbol: Symbol) -> Option<usize> {
    usize::try_from(!symbol).ok()
}

pub enum Task {
    Member(Re),
    /// Writes this string, by the rule or as a copy.
    Write(usize, Option<Replacement>),
    Equal,
    Distinct,
}

pub struct Reader {
    pub task: Task,
    /// What it reads. Only a comparison has a second side.
    pub sides: [Side; 2],
    /// The position of its literal.
    pub literal: usize,
}

#[derive(Default)]
pub struct Network {
    pub strings: Vec<Id>,
    pub readers: Vec<Reader>,
    /// For each string, the reader that writes it, and those that read it.
    pub writers: Vec<Option<usize>>,
    pub audience: Vec<Vec<usize>>,
    numbers: FxHashMap<Id, usize>,
}

impl Network {
    /// The network of those `literals` that it has readers for. Leaving out the others relaxes it.
    pub fn of(exprs: &Exprs, literals: &[Literal]) -> Result<Network, Stop> {
        let (mut network, mut equations) = (Network::default(), Vec::new());
        for (literal, Literal { fact, .. }) in literals.iter().enumerate() {
            let (task, sides) = match *fact {
                Fact::Member(string, re) => (Task::Member(re), [string, Id::EPSILON]),
                Fact::Equal(a, b) => (Task::Equal, [a, b]),
                Fact::Distinct(a, b) => (Task::Distinct, [a, b]),
                Fact::Replace { input, output, ref rule } => {
                    (Task::Write(network.number(output), Some(rule.clone())), [input, Id::EPSILON])
                }
                _ => continue,
            };
            let sides = [network.side(exprs, sides[0])?, network.side(exprs, sides[1])?];
            match task {
                Task::Equal => equations.push(Reader { task, sides, literal }),
                _ => network.add(Reader { task, sides, literal }),
            }
        }
        // Aliases come first, so that an output is passed on before it is cut into pieces.
        equations.sort_by_key(|equation| equation.sides.iter().map(Side::len).sum::<usize>());
        for mut equation in equations {
            for side in 0..2 {
                if let Some(string) = network.definable(exprs, &equation.sides, side)? {
                    let source = std::mem::take(&mut equation.sides[1 - side]);
                    (equation.task, equation.sides) =
                        (Task::Write(string, None), [source, Side::new()]);
                    break;
                }
            }
            network.add(equation);
        }
        Ok(network)
    }

    pub fn roots(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.strings.len()).filter(|&string| self.writers[string].is_none())
    }

    /// The strings of `side`, and all that they are written from.
    pub fn upstream(&self, exprs: &Exprs, side: &[Symbol]) -> Result<FxHashSet<usize>, Stop> {
        let (mut found, mut stack) = (FxHashSet::default(), side.to_vec());
        while let Some(symbol) = stack.pop() {
            exprs.budget.spend(1)?;
            if let Some(string) = string_of(symbol).filter(|&string| found.insert(string)) {
                stack.extend(self.writers[string].iter().flat_map(|&w| &self.readers[w].sides[0]));
            }
        }
        Ok(found)
    }

    /// The root that is all of `sides[side]`, if the other side does not depend on it.
    fn definable(
        &self,
        exprs: &Exprs,
        sides: &[Side; 2],
        side: usize,
    ) -> Result<Option<usize>, Stop> {
        let [only] = sides[side][..] else { return Ok(None) };
        let Some(root) = string_of(only).filter(|&string| self.writers[string].is_none()) else {
            return Ok(None);
        };
        Ok((!self.upstream(exprs, &sides[1 - side])?.contains(&root)).then_some(root))
    }

    fn add(&mut self, reader: Reader) {
        let number = self.readers.len();
        if let Task::Write(string, _) = reader.task {
            self.writers[string] = Some(number);
        }
        for string in reader.sides.iter().flatten().filter_map(|&symbol| string_of(symbol)) {
            if self.audience[string].last() != Some(&number) {
                self.audience[string].push(number);
            }
        }
        self.readers.push(reader);
    }

    fn side(&mut self, exprs: &Exprs, string: Id) -> Result<Side, Stop> {
        let mut side = Side::new();
        for part in exprs.parts(string) {
            exprs.budget.spend(8 + exprs.as_word(part).map_or(0, |word| word.len()))?;
            match exprs.as_word(part) {
                Some(word) => side.extend(word.iter().map(|&c| c as Symbol)),
                None => side.push(!(self.number(part) as Symbol)),
            }
        }
        Ok(side)
    }

    fn number(&mut self, string: Id) -> usize {
        *self.numbers.entry(string).or_insert_with(|| {
            self.strings.push(string);
            self.writers.push(None);
            self.audience.push(Vec::new());
            self.strings.len() - 1
        })
    }
}
