//! Random terms keep their values in normal form, and random steps yield only valid clauses.

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_checker::{Exprs, Fun, Id, Kernel, Query, Rule, Step};
use sigmastar_formula::{Evaluator, Model, Op, Sort, Term, Terms, Value, Var};
use sigmastar_smtlib::Script;

use crate::meaning::{Meaning, SAMPLES, letters};

const SORTS: [Sort; 4] = [Sort::Bool, Sort::Int, Sort::String, Sort::RegLan];

/// The environment variable `ROUNDS` asks for a longer run.
fn rounds(default: u64) -> u64 {
    std::env::var("ROUNDS").map_or(default, |rounds| rounds.parse().unwrap())
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// Every operator with each list of up to three sorts that it takes, and the sort that it gives.
fn signatures() -> Vec<(Op, Vec<Sort>, Sort)> {
    let mut terms = Terms::new();
    let samples =
        [terms.bool(true), terms.int(0), terms.string(&[]), terms.app(Op::ReAll, &[]).unwrap()];
    let mut found = Vec::new();
    for (&op, count) in Op::ALL.iter().flat_map(|op| (0..4).map(move |count| (op, count))) {
        for number in 0..4usize.pow(count) {
            let args: Vec<Term> = (0..count).map(|i| samples[number / 4usize.pow(i) % 4]).collect();
            let sorts: Vec<Sort> = args.iter().map(|&arg| terms.sort(arg)).collect();
            // The evaluator compares languages exactly, and `Meaning` does not.
            let compares = matches!(op, Op::Eq | Op::Distinct) && sorts.contains(&Sort::RegLan);
            let is_refused = matches!(op, Op::Rev | Op::IndexOfRe | Op::LastIndexOf | Op::Nth);
            if let (Ok(term), false) = (terms.app(op, &args), compares || is_refused) {
                found.push((op, sorts, terms.sort(term)));
            }
        }
    }
    found
}

/// A script with random terms of each sort, over a few variables.
struct World {
    script: Script,
    vars: Vec<Var>,
    terms: Vec<Term>,
}

impl World {
    fn new(rng: &mut Rng, signatures: &[(Op, Vec<Sort>, Sort)]) -> Self {
        let mut world = World { script: Script::default(), vars: Vec::new(), terms: Vec::new() };
        for sort in [Sort::Bool, Sort::Bool, Sort::Int, Sort::Int, Sort::String, Sort::String] {
            world.vars.push(world.script.terms.fresh_var(sort));
        }
        for index in 0..24 {
            let depth = rng.u32(..4);
            let term = world.term(rng, signatures, SORTS[index % 4], depth);
            world.terms.push(term);
        }
        world
    }

    fn term(
        &mut self,
        rng: &mut Rng,
        all: &[(Op, Vec<Sort>, Sort)],
        sort: Sort,
        depth: u32,
    ) -> Term {
        if depth == 0 {
            let terms = &mut self.script.terms;
            let vars: Vec<Var> =
                self.vars.iter().copied().filter(|v| terms.sort(v.term()) == sort).collect();
            let word = terms.string(&letters(pick(rng, &SAMPLES)));
            return match sort {
                Sort::RegLan if rng.u8(..4) == 0 => terms.app(Op::ReAllChar, &[]).unwrap(),
                Sort::RegLan | Sort::Other(_) => terms.app(Op::ToRe, &[word]).unwrap(),
                _ if rng.bool() => pick(rng, &vars).term(),
                Sort::Bool => terms.bool(rng.bool()),
                Sort::Int => terms.int(pick(rng, &[-2, -1, 0, 0, 1, 1, 2, 3, 10, 97])),
                Sort::String => word,
            };
        }
        let fitting: Vec<_> = all.iter().filter(|signature| signature.2 == sort).collect();
        let (op, sorts, _) = pick(rng, &fitting);
        let mut args = Vec::new();
        for &sort in sorts {
            let depth = rng.u32(..depth);
            args.push(match (op, sort) {
                (Op::ReLoop, Sort::Int) => self.script.terms.int(rng.u8(..4)),
                _ => self.term(rng, all, sort, depth),
            });
        }
        self.script.terms.app(*op, &args).unwrap()
    }

    fn model(&self, rng: &mut Rng) -> Model {
        let mut model = Model::default();
        for &var in &self.vars {
            let value = match self.script.terms.sort(var.term()) {
                Sort::Bool => Value::Bool(rng.bool()),
                Sort::Int => Value::Int(pick(rng, &[-3, -1, 0, 1, 2, 3, 10, 97]).into()),
                _ => Value::String(letters(pick(rng, &SAMPLES))[..].into()),
            };
            model.set(var, value);
        }
        model
    }

    fn kernel<'a>(&'a self, budget: &'a Budget) -> Kernel<'a> {
        Kernel::new(Exprs::new(budget).unwrap(), Query { script: &self.script, formulas: &[] })
    }
}

#[test]
fn the_normal_form_keeps_values_and_languages() {
    let (signatures, budget) = (signatures(), Budget::unlimited());
    for seed in 0..rounds(400) {
        let mut rng = Rng::with_seed(seed);
        let mut world = World::new(&mut rng, &signatures);
        for term in &mut world.terms {
            let terms = &mut world.script.terms;
            if terms.sort(*term) == Sort::RegLan {
                *term = terms.app(Op::InRe, &[world.vars[4].term(), *term]).unwrap();
            }
        }
        let kernel = world.kernel(&budget);
        for model in [(); 6].map(|()| world.model(&mut rng)) {
            let meaning = Meaning { exprs: &kernel.exprs, model: &model };
            for &term in &world.terms {
                let id = kernel.translate(term).unwrap();
                let expected =
                    Evaluator::new(&world.script.terms, &model, &budget).eval(term).unwrap();
                assert_eq!(meaning.value(id), expected, "seed {seed}");
                if let Some((subject, regex)) = kernel.exprs.language(id).unwrap() {
                    let Value::String(word) = meaning.value(subject) else { unreachable!() };
                    let matches = meaning.matches(regex, &word.chars().collect::<Vec<_>>());
                    assert_eq!(Value::Bool(matches), expected, "seed {seed}");
                }
            }
        }
    }
}

/// Draws the arguments of steps, so that many are accepted and many are nearly right.
struct Instances<'a> {
    e: &'a Exprs<'a>,
    rng: Rng,
    /// The world's terms, and all within them.
    pool: Vec<Id>,
    strings: [Id; 2],
}

impl Instances<'_> {
    fn any(&mut self, sort: Sort) -> Id {
        let fitting: Vec<Id> =
            self.pool.iter().copied().filter(|&id| self.e.sort(id) == sort).collect();
        pick(&mut self.rng, &fitting).negated_if(sort == Sort::Bool && self.rng.bool())
    }

    fn constant(&mut self) -> Id {
        self.e.word(&letters(pick(&mut self.rng, &SAMPLES))).unwrap()
    }

    fn string(&mut self) -> Id {
        let part = |_| {
            if self.rng.u8(..3) == 0 { self.constant() } else { pick(&mut self.rng, &self.strings) }
        };
        let parts = [(); 2].map(part);
        self.e.concat(&parts[..pick(&mut self.rng, &[0, 1, 1, 1, 2, 2])]).unwrap()
    }

    fn strings(&mut self, count: usize) -> Vec<Id> {
        (0..count).map(|_| self.string()).collect()
    }

    fn letter(&mut self) -> Id {
        self.e.word(&[pick(&mut self.rng, &[48, 97, 98])]).unwrap()
    }

    fn small(&mut self) -> Id {
        self.e.int(self.rng.i32(-1..5)).unwrap()
    }

    /// Formulas for the envelope of `subject`.
    fn about(&mut self, subject: Id) -> Vec<Id> {
        let e = self.e;
        let formulas = (0..self.rng.u8(1..4)).map(|_| {
            let own = if self.rng.u8(..3) == 0 { self.string() } else { subject };
            let measures = [e.len(own), e.measure(own, Some(self.letter()))];
            let values = [Fun::Value(10), Fun::Value(2), Fun::Code].map(|fun| e.apply(fun, &[own]));
            let formula = match self.rng.u8(..7) {
                0 => return e.same(own, self.string()),
                1 => e.le(pick(&mut self.rng, &measures)?, self.small()),
                2 => e.at_most(
                    pick(&mut self.rng, &values)?,
                    pick(&mut self.rng, &[-2, -1, 0, 1, 2, 9, 10, 97]),
                ),
                _ => e.member(own, self.any(Sort::RegLan)),
            };
            Ok(formula?.negated_if(self.rng.bool()))
        });
        formulas.map(Result::unwrap).collect()
    }

    /// The states of `regex`, at times less some, and pairs that claim to cover those.
    fn closure(&mut self, regex: Id) -> Option<[Vec<Id>; 2]> {
        let (mut states, mut pairs) = (self.e.members(Fun::Union, &regex).to_vec(), Vec::new());
        for _ in 0..12 {
            states.extend(self.e.successors(&states).ok().filter(|next| next.len() < 40)?);
            states.sort_unstable();
            states.dedup();
        }
        if self.rng.u8(..4) == 0 {
            states.retain(|&state| !self.e.shape(state).nullable);
        }
        if states.len() > 1 && self.rng.u8(..3) == 0 {
            let dropped = states.swap_remove(self.rng.usize(..states.len()));
            if self.rng.bool() {
                pairs.extend([dropped, pick(&mut self.rng, &states)]);
            }
        }
        Some([states, pairs])
    }

    fn arguments(&mut self, rule: Rule) -> Option<Vec<Vec<Id>>> {
        let (e, subject) = (self.e, self.string());
        Some(match rule {
            Rule::Assume | Rule::Rup => unreachable!(),
            Rule::Tautology => {
                let first = self.any(Sort::Bool);
                let children = e.children(first).into_iter().filter(|&c| e.sort(c) == Sort::Bool);
                let signed = children.filter_map(|c| {
                    pick(&mut self.rng, &[None, Some(c), Some(!c), Some(c), Some(!c)])
                });
                vec![[first].into_iter().chain(signed).collect()]
            }
            Rule::Rewrite | Rule::RewriteParts => {
                let old =
                    [(); 2].map(|()| pick(&mut self.rng, &SORTS[..3])).map(|sort| self.any(sort));
                let last = [self.strings[0], subject];
                let pairs = old.iter().flat_map(|&old| [old, self.any(e.sort(old))]);
                let pairs: Vec<Id> = pairs.chain(last).collect();
                vec![vec![self.any(Sort::Bool)], pairs[2 * self.rng.usize(..3)..].to_vec()]
            }
            Rule::Congruence => {
                let term = pick(&mut self.rng, &self.pool);
                let vary = |old: Id| {
                    if e.sort(old) == Sort::RegLan || self.rng.bool() {
                        old
                    } else {
                        self.any(e.sort(old))
                    }
                };
                vec![vec![term], e.children(term).into_iter().map(vary).collect()]
            }
            Rule::Linear => {
                vec![vec![self.small(), self.any(Sort::Int), self.small(), self.any(Sort::Int)]]
            }
            Rule::Define => {
                let own = [Fun::Take, Fun::Drop, Fun::Before, Fun::After, Fun::Mismatch];
                let fun = pick(&mut self.rng, &own);
                let second = if matches!(fun, Fun::Take | Fun::Drop) {
                    self.any(Sort::Int)
                } else {
                    self.string()
                };
                let terms =
                    [e.apply(fun, &[subject, second]).ok()?, pick(&mut self.rng, &self.pool)];
                vec![vec![terms[usize::from(self.rng.u8(..8) > 0)]]]
            }
            Rule::Length | Rule::SameCode => vec![self.strings(2)],
            Rule::Count => vec![vec![subject, self.string(), self.letter()]],
            Rule::Letters => vec![vec![subject], vec![self.letter(), self.letter()]],
            Rule::Period | Rule::PeriodMirror => {
                vec![vec![subject, self.constant(), self.string(), self.string()]]
            }
            Rule::Align | Rule::Prefix => vec![self.strings(2), self.strings(2)],
            Rule::Bounds => vec![vec![subject], self.about(subject)],
            Rule::Lengths => {
                vec![vec![subject], self.about(subject), vec![self.small(), self.small()]]
            }
            Rule::Empty | Rule::EmptyMirror => {
                let formulas = self.about(subject);
                let regex = e.envelope(subject, &formulas).ok()?;
                let [states, pairs] = self.closure(if rule == Rule::Empty {
                    regex
                } else {
                    e.mirror(regex).ok()?
                })?;
                vec![vec![subject], formulas, states, pairs]
            }
            Rule::Split => {
                let halves = self.strings(2);
                let formula = self.about(e.concat(&halves).ok()?)[0];
                let [states, _] = self.closure(e.language(formula).ok()??.1)?;
                vec![halves, vec![formula], states]
            }
            Rule::SameLanguage => {
                let (r, other) = (self.any(Sort::RegLan), self.any(Sort::RegLan));
                let t =
                    pick(&mut self.rng, &[e.union(&[r, other]), e.cat(r, r), e.inter(&[r, other])])
                        .ok()?;
                let [states, pairs] = self.closure(e.symmetric_difference(r, t).ok()?)?;
                vec![vec![r, t], states, pairs]
            }
            Rule::Separate => {
                vec![vec![self.any(Sort::RegLan), self.any(Sort::RegLan)], vec![self.strings[0]]]
            }
        })
    }
}

#[test]
fn every_rule_yields_valid_clauses() {
    let (signatures, budget) = (signatures(), Budget::unlimited());
    let mut accepted = vec![0; Rule::ALL.len()];
    for seed in 0..rounds(600) {
        let mut rng = Rng::with_seed(seed);
        let world = World::new(&mut rng, &signatures);
        let (kernel, models) = (world.kernel(&budget), [(); 24].map(|()| world.model(&mut rng)));
        let subterms = world.script.terms.subterms(&world.terms);
        let pool =
            subterms.into_iter().map(|term| kernel.translate(term).unwrap().atom()).collect();
        let strings = [4, 5].map(|index| kernel.translate(world.vars[index].term()).unwrap());
        let mut instances = Instances { e: &kernel.exprs, rng, pool, strings };
        for (index, &rule) in Rule::ALL.iter().enumerate().skip(2) {
            for _ in 0..if rule == Rule::Define { 16 } else { 2 } {
                let Some(lists) = instances.arguments(rule) else { continue };
                let step = Step { rule, lists, hints: Vec::new() };
                let Ok(clause) = kernel.take(&step, |_| None) else { continue };
                accepted[index] += usize::from(!clause.contains(&Id::TRUE));
                for model in &models {
                    let meaning = Meaning { exprs: &kernel.exprs, model };
                    assert!(clause.iter().any(|&f| meaning.holds(f)), "seed {seed}: {step:?}");
                }
            }
        }
    }
    for (rule, count) in Rule::ALL.iter().zip(accepted).skip(2) {
        assert!(count >= 20, "only {count} steps of {rule:?} said anything");
    }
}

#[test]
fn rup_yields_only_what_its_hints_imply() {
    let (signatures, budget, mut accepted) = (signatures(), Budget::unlimited(), 0);
    let mut rng = Rng::with_seed(0);
    let world = World::new(&mut rng, &signatures);
    let kernel = world.kernel(&budget);
    let atoms = world
        .vars
        .iter()
        .take(4)
        .map(|&var| kernel.exprs.var(var, kernel.query.script.terms.sort(var.term())));
    let atoms = atoms.map(|var| {
        var.and_then(|var| match kernel.exprs.sort(var) {
            Sort::Int => kernel.exprs.at_most(var, 0),
            _ => Ok(var),
        })
    });
    let atoms: Vec<Id> = atoms.map(Result::unwrap).chain([Id::TRUE]).collect();
    for _ in 0..rounds(5000) {
        let clause =
            |_| (0..rng.u8(1..4)).map(|_| pick(&mut rng, &atoms).negated_if(rng.bool())).collect();
        let clauses: [Vec<Id>; 5] = [(); 5].map(clause);
        let step =
            Step { rule: Rule::Rup, lists: vec![clauses[4].clone()], hints: vec![0, 1, 2, 3] };
        let Ok(claimed) = kernel.take(&step, |hint| Some(&clauses[hint][..])) else { continue };
        accepted += 1;
        for model in [(); 32].map(|()| world.model(&mut rng)) {
            let meaning = Meaning { exprs: &kernel.exprs, model: &model };
            let holds = |clause: &Vec<Id>| clause.iter().any(|&formula| meaning.holds(formula));
            assert!(holds(&claimed) || !clauses[..4].iter().all(holds), "{clauses:?}");
        }
    }
    assert!(accepted > 100);
}
