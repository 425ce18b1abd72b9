//! The pairs of rules that match a common string, so that their order matters.
//!
//! Where rules may match anywhere nearly all pairs do, and a string of one after a string of the
//! other shows it. Elsewhere few do, and one engine that holds all the rules soon rules a pair out.
//!
//! Invariant: a pair is passed over only if its intersection is proved empty.

use sigmastar_base::{Budget, Stop};
use sigmastar_regex::Re;

use super::matcher::{Matcher, Text};
use super::turns::{FIRST_TURN, take_turns};
use super::{Rule, some_string};
use crate::expr::Expr;
use crate::set::Set;
use crate::space::Space;
use crate::utf16;

/// The steps that the shared engine has for one pair.
const SIFTING_STEPS: u64 = 20_000;
/// It keeps every state that it has met, so it is made anew after this many steps.
const SIEVE_STEPS: u64 = 10_000_000;

/// Two rules, numbered from 0, and a string that both match.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Overlap {
    /// The rule that is tried first.
    pub earlier: usize,
    /// The other rule.
    pub later: usize,
    /// A string that both match. A third rule may take it first.
    pub witness: String,
}

/// Hands `found` each pair that overlaps, the hard ones last, and calls `tried` for each rule once
/// its pairs with earlier ones have had a turn. Returns the rules that cannot be read: they are
/// left out.
pub fn overlaps(
    rules: &[Rule],
    budget: &Budget,
    found: &mut dyn FnMut(Overlap),
    tried: &mut dyn FnMut(),
) -> Result<Vec<usize>, Stop> {
    let (mut samples, mut unread) = (Vec::new(), Vec::new());
    for (rule, source) in rules.iter().enumerate() {
        let Ok(language) = source.language(budget)? else {
            unread.push(rule);
            continue;
        };
        if let Some(text) = some_string(&language, budget)? {
            samples.push(Sample { rule, matcher: Matcher::new(language, budget)?, text });
        }
    }
    (samples.len()..rules.len()).for_each(|_| tried());
    let (count, mut hard) = (samples.len(), Vec::new());
    let mut pairs = Pairs { samples, sieve: None, budget, found };
    for later in 0..count {
        for earlier in 0..later {
            if !pairs.guess(earlier, later)?
                && !pairs.sift(earlier, later)?
                && budget.turn(FIRST_TURN, || pairs.search(earlier, later))?.is_none()
            {
                hard.push((earlier, later));
            }
        }
        tried();
    }
    take_turns(&mut hard, budget, |&(earlier, later)| pairs.search(earlier, later).map(|()| true))?;
    Ok(unread)
}

/// A rule with one of its strings.
struct Sample<'a> {
    rule: usize,
    matcher: Matcher<'a>,
    text: String,
}

struct Pairs<'a> {
    samples: Vec<Sample<'a>>,
    sieve: Option<Sieve<'a>>,
    budget: &'a Budget,
    found: &'a mut dyn FnMut(Overlap),
}

impl Pairs<'_> {
    /// Whether the two samples make up a common string.
    fn guess(&mut self, a: usize, b: usize) -> Result<bool, Stop> {
        let (x, y) = (self.samples[a].text.as_str(), self.samples[b].text.as_str());
        self.budget.spend((x.len() + y.len()) / 4)?;
        let guesses = [[x, "", ""], [y, "", ""], [x, "", y], [y, "", x], [x, " ", y], [y, " ", x]];
        for guess in guesses.map(|parts| parts.concat()) {
            let text = Text::new(&guess);
            if self.samples[a].matcher.matches(&text)? && self.samples[b].matcher.matches(&text)? {
                self.report(a, b, guess);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the two are soon shown to have no common string.
    fn sift(&mut self, a: usize, b: usize) -> Result<bool, Stop> {
        let budget = self.budget;
        self.sieve.take_if(|sieve| sieve.spent > SIEVE_STEPS);
        let sieve = match &mut self.sieve {
            Some(sieve) => sieve,
            vacant => vacant.insert(Sieve::new(&self.samples, budget)?),
        };
        let (regexes, before) = (&mut sieve.space.regexes, budget.spent());
        budget.spend(8)?;
        let both = regexes.inter(&[sieve.rules[a], sieve.rules[b]]);
        let is_empty = budget.turn(SIFTING_STEPS, || regexes.is_empty(both, budget))?;
        sieve.spent += budget.spent() - before;
        Ok(is_empty == Some(true))
    }

    fn search(&mut self, a: usize, b: usize) -> Result<(), Stop> {
        let both = self.samples[a].matcher.language.and(&self.samples[b].matcher.language);
        if let Some(witness) = some_string(&both, self.budget)? {
            self.report(a, b, witness);
        }
        Ok(())
    }

    fn report(&mut self, a: usize, b: usize, witness: String) {
        (self.found)(Overlap {
            earlier: self.samples[a].rule,
            later: self.samples[b].rule,
            witness,
        });
    }
}

/// All the rules over one alphabet. Words with half a character are kept, as they only add overlaps.
struct Sieve<'a> {
    space: Space<'a>,
    rules: Vec<Re>,
    spent: u64,
}

impl<'a> Sieve<'a> {
    fn new(samples: &[Sample], budget: &'a Budget) -> Result<Self, Stop> {
        let languages = || samples.iter().map(|sample| &sample.matcher.language);
        let code_units = languages().any(|language| language.code_units);
        let exprs = languages().map(|language| match language.code_units == code_units {
            true => language.expr.clone(),
            false => utf16::encode(&language.expr),
        });
        let exprs: Vec<Expr> = exprs.collect();
        let universe = if code_units { utf16::units() } else { Set::scalars() };
        let mut space = Space::new(&universe, &Vec::from_iter(&exprs), Vec::new(), budget)?;
        let rules = exprs.iter().map(|expr| space.load(expr)).collect::<Result<_, _>>()?;
        Ok(Self { space, rules, spent: 0 })
    }
}
