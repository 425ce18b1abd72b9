//! Random formulas of strings and other theories, half of them bent around a planted model.

use fastrand::Rng;

use super::grammar::{Grammar, Rule};
use super::{Declaration, FREE_SORT, Mixed, Tree, enumeration};
use crate::Profile;

/// The theories that may come beside the one that a case is about.
const GROUND: [&str; 4] = ["functions", "datatypes", "arrays", "bit-vectors"];

/// With so many variables in scope, no more are bound.
const MAX_BOUND: usize = 2;
/// How many bodies are drawn in search of one that uses its variable.
const BINDER_DRAWS: usize = 6;

/// Variables in scope, with their sorts.
type Scope<'s> = [(&'s str, &'s str)];

impl Mixed {
    /// The case of `profile` that `seed` stands for.
    pub fn generate(profile: Profile, seed: u64) -> Self {
        let (mut rng, theory) = (Rng::with_seed(seed), profile.to_string());
        let theory = theory.trim_start_matches("with-");
        let odds = if GROUND.contains(&theory) { 3 } else { 2 };
        let others = GROUND.into_iter().filter(|_| rng.u8(..odds) == 0);
        let grammar = Grammar::of(&Vec::from_iter([theory].into_iter().chain(others)), &mut rng);
        let mut generator = Generator { grammar: &grammar, rng, pool: Vec::new(), elements: None };

        let is_planted = generator.rng.bool();
        let count = generator.rng.usize(if is_planted { 4..=9 } else { 2..=6 });
        let formula = |_| {
            let depth = generator.rng.u32(2..=4);
            generator.application("Bool", depth, &[])
        };
        let assertions = (0..count).map(formula).collect();
        let cost = (profile == Profile::WithObjectives).then(|| generator.term("Int", 3, &[]));
        let mut case = Mixed { profile, declarations: generator.declarations(), assertions, cost };
        if is_planted {
            case.bend(&mut generator.rng);
        }
        case
    }

    /// Makes each assertion true in the planted model: an equation mostly by a value for its right
    /// side, anything else by negation.
    fn bend(&mut self, rng: &mut Rng) {
        for mut assertion in std::mem::take(&mut self.assertions) {
            let Some(truth) = self.planted_value(&assertion) else { continue };
            let is_equation = assertion.template.starts_with("(= {") && rng.u8(..4) > 0;
            let value = is_equation.then(|| self.planted_value(&assertion.parts[0])).flatten();
            match value.filter(|value| !value.contains("!val!")) {
                _ if truth == "true" => {}
                Some(value) => assertion.parts[1] = Tree::leaf(&assertion.parts[0].sort, &value),
                None => assertion = Tree::of("Bool", "(not {Bool})", vec![assertion]),
            }
            self.assertions.push(assertion);
        }
    }
}

struct Generator<'g> {
    grammar: &'g Grammar,
    rng: Rng,
    /// The terms without bound variables that were made so far. Theories meet in shared terms.
    pool: Vec<Tree>,
    /// While the planted values are made: how many elements the declared sort has.
    elements: Option<usize>,
}

impl Generator<'_> {
    fn declarations(&mut self) -> Vec<Declaration> {
        let (grammar, elements) = (self.grammar, self.rng.usize(1..=3));
        (self.elements, self.pool) = (Some(elements), Vec::new());
        let mut declarations = grammar.definitions.clone();
        for free in declarations.iter_mut().filter(|it| it.text.starts_with("(declare-sort")) {
            free.planted = Some(enumeration(elements));
        }
        for unknown in &grammar.unknowns {
            let (name, sort, domain) = (&unknown.name, &unknown.sort, unknown.domain.join(" "));
            let names = ["one", "two"].into_iter();
            let scope = Vec::from_iter(names.zip(unknown.domain.iter().map(String::as_str)));
            let parameters: String =
                scope.iter().map(|it| format!("({} {})", it.0, it.1)).collect();
            let body = self.term(sort, 2, &scope);
            declarations.push(Declaration {
                name: Some(name.clone()),
                text: format!("(declare-fun {name} ({domain}) {sort})"),
                planted: Some(format!("(define-fun {name} ({parameters}) {sort} {body})")),
            });
        }
        declarations
    }

    fn term(&mut self, sort: &str, depth: u32, scope: &Scope) -> Tree {
        let earlier = Vec::from_iter(self.pool.iter().filter(|tree| tree.sort == sort));
        let bound = Vec::from_iter(scope.iter().filter(|variable| variable.1 == sort));
        match (self.rng.u8(..10), self.rng.choice(earlier), self.rng.choice(bound)) {
            (0..2, Some(earlier), _) => earlier.clone(),
            (2..7, _, Some(variable)) => Tree::leaf(sort, variable.0),
            _ if depth == 0 || (sort != "Bool" && self.rng.u8(..10) < 4) => self.leaf(sort, scope),
            _ => self.application(sort, depth, scope),
        }
    }

    fn leaf(&mut self, sort: &str, scope: &Scope) -> Tree {
        if let Some(elements) = self.elements.filter(|_| sort == FREE_SORT) {
            return Tree::leaf(sort, &format!("{sort}!val!{}", self.rng.usize(..elements)));
        }
        self.expand(sort, 0, scope, |rule| {
            usize::from(rule.ends) * if rule.is_open { 2 } else { 1 }
        })
    }

    fn application(&mut self, sort: &str, depth: u32, scope: &Scope) -> Tree {
        let weight = |rule: &Rule| match rule.template.contains('{') {
            true => 1 + 2 * usize::from(rule.is_main),
            false => 0,
        };
        let tree = self.expand(sort, depth - 1, scope, weight);
        self.pool.extend(scope.is_empty().then(|| tree.clone()));
        tree
    }

    /// Draws a rule by its `weight`, and fills its holes with terms of `depth`.
    fn expand(
        &mut self,
        sort: &str,
        depth: u32,
        scope: &Scope,
        weight: impl Fn(&Rule) -> usize,
    ) -> Tree {
        let is_usable = |rule: &&Rule| {
            let (binds, is_planted) =
                (holes(rule).any(|it| it.contains(' ')), self.elements.is_some());
            !(is_planted && (rule.is_open || binds) || binds && scope.len() >= MAX_BOUND)
        };
        let rules = self.grammar.rules.iter().filter(|rule| rule.sort == sort).filter(is_usable);
        let tickets = Vec::from_iter(rules.flat_map(|rule| vec![rule; weight(rule)]));
        let rule = self.rng.choice(tickets).expect("each sort has a value and `ite`");
        let fill = |hole: &str| {
            let words = Vec::from_iter(hole.split(' '));
            let bound = words[1..].chunks(2).map(|pair| (pair[0], pair[1]));
            let scope = Vec::from_iter(scope.iter().copied().chain(bound));
            let Some(variable) = words.get(1) else { return self.term(words[0], depth, &scope) };
            // What is bound here should be used.
            let mut draws =
                (0..BINDER_DRAWS).map(|_| self.term(words[0], depth.clamp(1, 2), &scope));
            let used = draws.find(|tree| super::words(&tree.to_string()).any(|it| it == *variable));
            used.unwrap_or_else(|| self.leaf(words[0], &scope))
        };
        let parts = holes(rule).map(fill).collect();
        Tree::of(sort, &rule.template, parts)
    }
}

fn holes(rule: &Rule) -> impl Iterator<Item = &str> {
    rule.template.split(['{', '}']).skip(1).step_by(2)
}
