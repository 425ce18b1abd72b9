//! The pairs of rules that match a common string, so that their order matters.
//!
//! Where rules may match anywhere nearly all pairs do, and a string of one after a string of the
//! other shows it. Invariant: a pair is passed over only if its intersection is proved empty.

use sigmastar_base::{Budget, Stop};

use super::matcher::{Matcher, Text};
use super::{Rule, some_string};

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

/// Hands `found` each pair that overlaps, in the order of the later rule, and tells `done` of each
/// rule that has been compared with all earlier ones. Rules that cannot be read are left out.
pub fn overlaps(
    rules: &[Rule],
    budget: &Budget,
    found: &mut dyn FnMut(Overlap),
    done: &mut dyn FnMut(usize),
) -> Result<(), Stop> {
    let mut seen: Vec<(usize, Sample)> = Vec::new();
    for (later, rule) in rules.iter().enumerate() {
        if let Ok(language) = rule.language(budget)?
            && let Some(text) = some_string(&language, budget)?
        {
            let mut sample = Sample { matcher: Matcher::new(language, budget)?, text };
            for (earlier, other) in &mut seen {
                if let Some(witness) = common(other, &mut sample, budget)? {
                    found(Overlap { earlier: *earlier, later, witness });
                }
            }
            seen.push((later, sample));
        }
        done(later);
    }
    Ok(())
}

/// A rule with one of its strings.
struct Sample<'a> {
    matcher: Matcher<'a>,
    text: String,
}

fn common(a: &mut Sample, b: &mut Sample, budget: &Budget) -> Result<Option<String>, Stop> {
    let (x, y) = (&a.text, &b.text);
    let joined = ["", " "].into_iter().flat_map(|gap| [[x, gap, y].concat(), [y, gap, x].concat()]);
    for guess in [x.clone(), y.clone()].into_iter().chain(joined) {
        let text = Text::new(&guess);
        if a.matcher.matches(&text)? && b.matcher.matches(&text)? {
            return Ok(Some(guess));
        }
    }
    some_string(&a.matcher.language.and(&b.matcher.language), budget)
}
