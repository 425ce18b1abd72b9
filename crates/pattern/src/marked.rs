//! Elimination of any look-around, by an explicit automaton.
//!
//! Each outermost assertion becomes a *mark*, a symbol beyond Unicode. A state of the result holds
//! a state of that marked regex, *trackers* that know what the text so far means to the
//! look-behinds, and the *debt*: the language that the rest of the text must lie in, for the
//! look-aheads passed so far. Passing a mark consumes nothing, and adds to the debt.
//!
//! Marks that the caller put in the tree stay, as edges that no assertion sees.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use sigmastar_base::{Budget, Stop, deep};
use sigmastar_regex::Re;

use crate::expr::Expr;
use crate::look;
use crate::nfa::Nfa;
use crate::set::{MAX_CHAR, Set};
use crate::space::Space;
use crate::syntax::{Look, Node, Repeat, Side};

/// The place of an assertion, in the language of the texts in which it holds.
const HERE: u32 = MAX_CHAR + 1;
/// Marks that a caller may use.
pub(crate) const FREE_MARKS: [u32; 3] = [HERE + 1, HERE + 2, HERE + 3];
/// Assertion `i` has the mark `FIRST_LOOK + 2 * i`, and its negation the next one.
const FIRST_LOOK: u32 = HERE + 4;

#[derive(Clone, Copy)]
enum Test {
    /// The rest of the text is in this language.
    Rest(Re),
    /// This tracker accepts.
    Past(usize),
    /// This tracker accepts [`HERE`] and then the rest of the text.
    Both(usize),
}

/// Replaces the outermost assertions by marks, and lists the distinct ones in `looks`.
fn mark(node: &Node, looks: &mut Vec<Arc<Look>>) -> Node {
    let mut all = |nodes: &[Node]| nodes.iter().map(|node| deep(|| mark(node, looks))).collect();
    match node {
        Node::Class(_) => node.clone(),
        Node::Concat(parts) => Node::Concat(all(parts)),
        Node::Alt(choices) => Node::Alt(all(choices)),
        Node::Repeat(repeat) => {
            let body = deep(|| mark(&repeat.body, looks));
            Node::Repeat(Arc::new(Repeat { body, ..Repeat::clone(repeat) }))
        }
        Node::Look(look) => {
            let twin = looks.iter().position(|other| match (&look.body, &other.body) {
                (Node::Class(a), Node::Class(b)) => look.side == other.side && a == b,
                _ => Arc::ptr_eq(look, other),
            });
            let index = twin.unwrap_or_else(|| {
                looks.push(look.clone());
                looks.len() - 1
            });
            Node::Class(Set::one(FIRST_LOOK + 2 * index as u32 + u32::from(look.negated)))
        }
    }
}

/// Which text a language is about: that after an assertion, that before, or both around [`HERE`].
enum Scope {
    Rest,
    Past,
    Both,
}

/// The texts in which `look`, taken as positive, holds.
fn meaning(look: &Look, budget: &Budget) -> Result<(Scope, Expr), Stop> {
    let (anything, body) = (Node::any().repeat(0, None), look.body.clone());
    let turns_back = body.has(&|node| matches!(node, Node::Look(inner) if inner.side != look.side));
    let here = Node::Class(Set::one(HERE));
    let (scope, parts) = match (look.side, turns_back) {
        (Side::Ahead, false) => (Scope::Rest, vec![body, anything]),
        (Side::Behind, false) => (Scope::Past, vec![anything, body]),
        (Side::Ahead, true) => (Scope::Both, vec![anything.clone(), here, body, anything]),
        (Side::Behind, true) => (Scope::Both, vec![anything.clone(), body, here, anything]),
    };
    let root = Node::concat(parts);
    let language = match scope {
        Scope::Both => automaton(&root, budget)?.into(),
        _ => look::language(&root, false, budget)?,
    };
    Ok((scope, language))
}

/// The automaton of the strings that `root` matches whole.
pub(crate) fn automaton(root: &Node, budget: &Budget) -> Result<Nfa, Stop> {
    let mut looks = Vec::new();
    let main = Expr::plain(&mark(root, &mut looks));
    let meanings = looks.iter().map(|look| deep(|| meaning(look, budget)));
    let meanings: Vec<_> = meanings.collect::<Result<_, _>>()?;

    let universe = Set::range(0, FIRST_LOOK + 2 * looks.len() as u32);
    let exprs: Vec<_> = meanings.iter().map(|(_, expr)| expr).chain([&main]).collect();
    let mut space = Space::new(&universe, &exprs, vec![Set::all(), Set::one(HERE)], budget)?;
    let main = space.load(&main)?;
    space.let_all_cover_marks();
    let (mut tests, mut trackers) = (Vec::new(), Vec::new());
    for (scope, language) in &meanings {
        let re = space.load(language)?;
        tests.push(match scope {
            Scope::Rest => Test::Rest(re),
            Scope::Past => Test::Past(trackers.len()),
            Scope::Both => Test::Both(trackers.len()),
        });
        trackers.extend((!matches!(scope, Scope::Rest)).then_some(re));
    }

    let real = space.alphabet.letters(&Set::all());
    let here = space.alphabet.spell(&[HERE])[0];
    let texts = space.strings_over(&real, 0, None);
    let mut product = Product { space, tests, real, texts, here };
    let start = Key { main, debt: Re::ALL, trackers: trackers.into() };
    let nfa = Nfa::explore(start, budget, |key, edges| product.step(key, edges))?;
    product.space.spell_out(nfa)
}

type Trackers = Arc<[Re]>;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    main: Re,
    debt: Re,
    trackers: Trackers,
}

struct Product<'a> {
    space: Space<'a>,
    tests: Vec<Test>,
    /// The letters that are no marks.
    real: Set,
    /// The strings of those.
    texts: Re,
    here: u32,
}

impl Product<'_> {
    fn step(&mut self, key: &Key, edges: &mut Vec<(Set, Key)>) -> Result<bool, Stop> {
        let advanced = self.advance(&key.trackers)?;
        let mut todo = vec![(key.main, key.debt)];
        let mut seen = FxHashSet::from_iter(todo.clone());
        let mut accepts = false;
        while let Some((main, debt)) = todo.pop() {
            accepts |= self.space.regexes.nullable(main) && self.space.regexes.nullable(debt);
            let mut payments = Vec::new();
            for (letters, debt) in self.space.edges(debt)?.iter() {
                payments.extend(self.is_payable(*debt)?.then(|| (letters.clone(), *debt)));
            }
            for (letters, main) in self.space.edges(main)?.iter().map(|(set, re)| (set, *re)) {
                self.space.budget.spend(1 + payments.len() * advanced.len())?;
                for (allowed, debt) in &payments {
                    let letters = letters.intersection(allowed);
                    edges.extend(advanced.iter().filter_map(|(read, trackers)| {
                        let letters = Some(letters.intersection(read)).filter(|l| !l.is_empty())?;
                        Some((letters, Key { main, debt: *debt, trackers: trackers.clone() }))
                    }));
                }
                for letter in letters.minus(&self.real).chars() {
                    let Some(look) = self.space.alphabet.best(letter).checked_sub(FIRST_LOOK)
                    else {
                        edges.push((
                            Set::one(letter),
                            Key { main, debt, trackers: key.trackers.clone() },
                        ));
                        continue;
                    };
                    let demand = self.demand(look, &key.trackers)?;
                    let debt = self.space.regexes.inter(&[debt, demand]);
                    if seen.insert((main, debt)) && self.is_payable(debt)? {
                        todo.push((main, debt));
                    }
                }
            }
        }
        Ok(accepts)
    }

    /// Dropping the other debts at once spares the states that would differ only in how they fail.
    fn is_payable(&mut self, debt: Re) -> Result<bool, Stop> {
        let texts = self.space.regexes.inter(&[debt, self.texts]);
        Ok(!self.space.regexes.is_empty(texts, self.space.budget)?)
    }

    /// What the rest of the text must be for the assertion whose mark is `FIRST_LOOK + look`.
    fn demand(&mut self, look: u32, trackers: &[Re]) -> Result<Re, Stop> {
        let holds = match self.tests[look as usize / 2] {
            Test::Rest(language) => language,
            Test::Past(i) if self.space.regexes.nullable(trackers[i]) => Re::ALL,
            Test::Past(_) => Re::EMPTY,
            Test::Both(i) => self.space.derive(trackers[i], self.here)?,
        };
        Ok(if look % 2 == 1 { self.space.regexes.not(holds) } else { holds })
    }

    /// A partition of the real letters, each part with the trackers that it leads to.
    fn advance(&mut self, trackers: &[Re]) -> Result<Vec<(Set, Trackers)>, Stop> {
        let mut parts = vec![(self.real.clone(), Vec::new())];
        for &tracker in trackers {
            let branches = self.space.branches(tracker)?;
            self.space.budget.spend(parts.len() * branches.len())?;
            let dead = branches.iter().fold(self.real.clone(), |rest, (set, _)| rest.minus(set));
            let dead = [(dead, Re::EMPTY)];
            let refined = parts.iter().flat_map(|(letters, before)| {
                let all = branches.iter().chain(&dead);
                all.map(|(set, next)| (letters.intersection(set), [&before[..], &[*next]].concat()))
            });
            parts = refined.filter(|(letters, _)| !letters.is_empty()).collect();
        }
        Ok(parts.into_iter().map(|(letters, trackers)| (letters, trackers.into())).collect())
    }
}
