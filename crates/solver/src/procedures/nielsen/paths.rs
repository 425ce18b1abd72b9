//! Memberships under Nielsen transformations.
//!
//! A variable owes paths through automata. When it is replaced by several symbols, each path is cut
//! at the states between them. There are finitely many pairs of states, so a finite graph of systems
//! stays finite.
//!
//! Invariant: words satisfy the paths before a step exactly if they satisfy one of the results.

use sigmastar_base::{Budget, Stop};
use sigmastar_regex::{Re, Regexes, Targets};

use super::Step;
use super::normal::Symbol;

/// The word of `var` leads from a state to another, or with none to acceptance.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Path {
    pub var: Symbol,
    pub from: Re,
    pub to: Option<Re>,
}

/// Sorted and distinct.
pub type Paths = Vec<Path>;

/// The ways to meet `paths` after `steps`, each of which leaves every variable a word.
pub fn substituted(
    regexes: &mut Regexes,
    paths: &[Path],
    steps: &[Step],
    budget: &Budget,
) -> Result<Vec<Paths>, Stop> {
    let mut ways = vec![paths.to_vec()];
    for (var, value) in steps {
        let mut next = Vec::new();
        for paths in ways {
            let (own, others): (Paths, Paths) = paths.iter().partition(|path| path.var == *var);
            let mut partial = vec![others];
            for path in own {
                partial = cut(regexes, path, value, partial, budget)?;
            }
            next.append(&mut partial);
        }
        ways = next;
    }
    Ok(ways)
}

/// Extends each of `ways` by every way for `word` to take `path`.
fn cut(
    regexes: &mut Regexes,
    path: Path,
    word: &[Symbol],
    ways: Vec<Paths>,
    budget: &Budget,
) -> Result<Vec<Paths>, Stop> {
    let mut stack: Vec<_> = ways.into_iter().map(|paths| (paths, path.from, word)).collect();
    let mut done = Vec::new();
    while let Some((paths, from, word)) = stack.pop() {
        budget.spend(8 + paths.len())?;
        match *word {
            [] => done
                .extend(path.to.map_or(regexes.nullable(from), |to| to == from).then_some(paths)),
            [var] if var < 0 => {
                done.extend(with(regexes, &paths, Path { var, from, to: path.to }, budget)?);
            }
            [var, ref rest @ ..] if var < 0 => {
                let mut targets = Targets::new(from, language(regexes, &paths, var));
                while let Some(to) = targets.next(regexes, budget)? {
                    let extended = with(regexes, &paths, Path { var, from, to: Some(to) }, budget)?;
                    stack.extend(extended.map(|paths| (paths, to, rest)));
                }
            }
            [letter, ref rest @ ..] => {
                let edges = regexes.edges(from, budget)?;
                let taken =
                    edges.iter().filter(|edge| regexes.classes.contains(edge.class, letter as u32));
                stack.extend(taken.map(|edge| (paths.clone(), edge.target, rest)));
            }
        }
    }
    done.sort_unstable();
    done.dedup();
    Ok(done)
}

/// `paths` and `path`, unless that leaves its variable no word.
fn with(
    regexes: &mut Regexes,
    paths: &[Path],
    path: Path,
    budget: &Budget,
) -> Result<Option<Paths>, Stop> {
    let mut paths = paths.to_vec();
    let Err(at) = paths.binary_search(&path) else { return Ok(Some(paths)) };
    paths.insert(at, path);
    let words = language(regexes, &paths, path.var);
    Ok((!regexes.is_empty(words, budget)?).then_some(paths))
}

fn language(regexes: &mut Regexes, paths: &[Path], var: Symbol) -> Re {
    let own = paths.iter().filter(|path| path.var == var);
    let own: Vec<Re> =
        own.map(|path| path.to.map_or(path.from, |to| regexes.reach(path.from, to))).collect();
    regexes.inter(&own)
}
