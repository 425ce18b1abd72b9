//! The set of strings that a pattern matches, the operations on such sets, and their questions.

use sigmastar_base::{Budget, Stop, UBig};
use sigmastar_regex::Re;

use crate::expr::Expr;
use crate::print::source::{Recipe, Source};
use crate::set::Set;
use crate::space::Space;
use crate::words::Words;
use crate::{Error, Options, count, look, readable, smt, syntax, utf16};

/// Steps that the search for a printable witness may take, besides those that the first one took.
const POLISH_STEPS: u64 = 100_000;

/// A regular set of strings of Unicode scalar values. Clones are cheap.
///
/// Lengths count code points, or UTF-16 code units if a pattern that does so takes part.
#[derive(Clone)]
pub struct Language {
    /// Its words with a lone surrogate are no strings, and do not count.
    pub(crate) expr: Expr,
    pub(crate) code_units: bool,
    pub(crate) source: Source,
}

/// A [`Language`] in SMT-LIB.
#[derive(Debug)]
pub struct SmtRegex {
    /// The term, on one line.
    pub term: String,
    /// How a string must be written for it.
    pub reads: Reads,
}

/// How a regex reads a character above U+FFFF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reads {
    /// As itself.
    CodePoints,
    /// As two code units, and it tells no two such pairs apart.
    AnyPair,
    /// As its own two code units.
    CodeUnits,
}

impl Language {
    /// The strings that `pattern` matches.
    pub fn new(pattern: &str, options: &Options, budget: &Budget) -> Result<Self, Error> {
        let syntax::Syntax { root, code_units } = syntax::parse(pattern, options)?;
        Ok(Self::of_tree(root, code_units, pattern, options, budget)?)
    }

    /// The strings of `root`, which was made from `pattern`.
    pub(crate) fn of_tree(
        root: syntax::Node,
        code_units: bool,
        pattern: &str,
        options: &Options,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let expr = look::language(&root, options.search, budget)?;
        let recipe = Recipe::Pattern { root, text: pattern.to_owned(), options: options.clone() };
        Ok(Self { expr, code_units, source: Source::new(recipe, code_units) })
    }

    fn with(&self, expr: Expr, recipe: Recipe) -> Self {
        Self { expr, code_units: self.code_units, source: Source::new(recipe, self.code_units) }
    }

    fn combine(
        &self,
        other: &Self,
        recipe: fn([Source; 2]) -> Recipe,
        operator: impl FnOnce([Expr; 2], bool) -> Expr,
    ) -> Self {
        let code_units = self.code_units || other.code_units;
        let alike = [self, other].map(|side| match side.code_units == code_units {
            true => side.expr.clone(),
            false => utf16::encode(&side.expr),
        });
        let source = Source::new(recipe([self, other].map(|side| side.source.clone())), code_units);
        Self { expr: operator(alike, code_units), code_units, source }
    }

    /// The strings of `min` to `max` characters.
    pub fn of_length(&self, min: u32, max: Option<u32>) -> Self {
        if (min, max) == (0, None) {
            return self.clone();
        }
        self.and(&self.with(Expr::class(Set::all()).repeat(min, max), Recipe::Length(min, max)))
    }

    /// The strings in both.
    pub fn and(&self, other: &Self) -> Self {
        self.combine(other, Recipe::And, |both, _| Expr::inter(both))
    }

    /// The strings in either.
    pub fn or(&self, other: &Self) -> Self {
        self.combine(other, Recipe::Or, |both, _| Expr::union(both))
    }

    /// The strings that are not in `other`.
    pub fn minus(&self, other: &Self) -> Self {
        self.and(&other.complement())
    }

    /// The strings in just one of the two.
    pub fn xor(&self, other: &Self) -> Self {
        self.minus(other).or(&other.minus(self))
    }

    /// All other strings.
    pub fn complement(&self) -> Self {
        self.with(self.expr.not(), Recipe::Not(self.source.clone()))
    }

    /// A string of this language followed by one of `other`.
    pub fn then(&self, other: &Self) -> Self {
        // Two halves must not meet at the seam. If the second part is whole, so is the first.
        self.combine(other, Recipe::Then, |[first, second], code_units| {
            Expr::concat([first, if code_units { utf16::well_formed(&second) } else { second }])
        })
    }

    /// The characters, and an expression whose words over them are the strings.
    pub(crate) fn over_universe(&self) -> (Set, Expr) {
        match self.code_units {
            true => (utf16::units(), utf16::well_formed(&self.expr)),
            false => (Set::scalars(), self.expr.clone()),
        }
    }

    /// An SMT-LIB script that is unsatisfiable exactly if there is no string.
    pub fn emptiness_script(&self, budget: &Budget) -> Result<String, Stop> {
        let (universe, expr) = self.over_universe();
        let strings = Expr::inter([expr, Expr::class(universe).repeat(0, None)]);
        let regex = smt::renumbered(&strings, budget)?;
        Ok(format!("(declare-const x String) (assert (str.in_re x {regex}))"))
    }

    /// A term of sort `RegLan` for the strings, as far as SMT-LIB has their characters.
    pub fn smt_regex(&self, budget: &Budget) -> Result<SmtRegex, Stop> {
        let (term, splits_halves) = smt::plain(&self.expr, budget)?;
        let reads = match (self.code_units, splits_halves) {
            (false, _) => Reads::CodePoints,
            (true, false) => Reads::AnyPair,
            (true, true) => Reads::CodeUnits,
        };
        Ok(SmtRegex { term, reads })
    }

    pub(crate) fn load<'a>(&self, budget: &'a Budget) -> Result<(Space<'a>, Re), Stop> {
        let (universe, expr) = self.over_universe();
        let mut space = Space::new(&universe, &[&expr], vec![readable::printable()], budget)?;
        let re = space.load(&expr)?;
        Ok((space, re))
    }

    /// Whether `text` is one of the strings.
    pub fn contains(&self, text: &str, budget: &Budget) -> Result<bool, Stop> {
        let (mut space, re) = self.load(budget)?;
        let word = space.alphabet.spell(&utf16::codes(text, self.code_units));
        space.matches(re, &word)
    }

    /// Whether there is no string.
    pub fn is_empty(&self, budget: &Budget) -> Result<bool, Stop> {
        let (mut space, re) = self.load(budget)?;
        space.regexes.is_empty(re, budget)
    }

    /// A shortest string, in printable ASCII if such a one is found with little more work.
    pub fn shortest(&self, budget: &Budget) -> Result<Option<String>, Stop> {
        let before = budget.spent();
        let (mut space, re) = self.load(budget)?;
        let Some(word) = space.regexes.shortest(re, budget)? else { return Ok(None) };
        let mut word = space.letters(&word)?;
        let printable = space.alphabet.letters(&readable::printable());
        if !word.iter().all(|&letter| printable.contains(letter)) {
            let len = word.len() as u64;
            let same_length = space.strings_over(&printable, len, Some(len));
            let re = space.regexes.inter(&[re, same_length]);
            let steps = POLISH_STEPS + budget.spent() - before;
            if let Some(Some(better)) = budget.turn(steps, || space.regexes.witness(re, budget))? {
                word = space.letters(&better)?;
            }
        }
        Ok(Some(utf16::text(word.iter().map(|&letter| space.alphabet.best(letter)))))
    }

    /// Fills `found`, which starts empty, with `count` distinct strings, or with all that there
    /// are. Shorter ones come first. What was found before a stop stays.
    pub fn examples(
        &self,
        count: usize,
        budget: &Budget,
        found: &mut Vec<String>,
    ) -> Result<(), Stop> {
        if count <= 1 {
            found.extend(self.shortest(budget)?.into_iter().take(count));
            return Ok(());
        }
        let (space, re) = self.load(budget)?;
        Words::new(space).in_order(re, &mut |word| {
            found.push(word);
            found.len() < count
        })
    }

    /// Like [`Language::examples`], but draws the strings at random, though not uniformly. Their
    /// lengths spread from the least up to `reach`, or by default a little way.
    pub fn samples(
        &self,
        count: usize,
        seed: u64,
        reach: Option<u32>,
        budget: &Budget,
        found: &mut Vec<String>,
    ) -> Result<(), Stop> {
        let (space, re) = self.load(budget)?;
        Words::new(space).at_random(re, count, seed, reach, found)
    }

    /// The number of strings, or `None` if it is infinite.
    pub fn count(&self, budget: &Budget) -> Result<Option<UBig>, Stop> {
        let (mut space, re) = self.load(budget)?;
        let Some(longest) = count::longest(&mut space, re)? else { return Ok(None) };
        let mut total = UBig::ZERO;
        count::by_length(&mut space, re, longest, |count| total += count)?;
        Ok(Some(total))
    }

    /// The number of strings of each length from 0 to `max`. Zeros at the end may be missing.
    pub fn count_by_length(&self, max: u64, budget: &Budget) -> Result<Vec<UBig>, Stop> {
        let (mut space, re) = self.load(budget)?;
        let mut counts = Vec::new();
        count::by_length(&mut space, re, max, |count| counts.push(count))?;
        Ok(counts)
    }

    /// A length that no string passes, or `None` if there are infinitely many strings.
    pub fn longest(&self, budget: &Budget) -> Result<Option<u64>, Stop> {
        let (mut space, re) = self.load(budget)?;
        count::longest(&mut space, re)
    }
}
