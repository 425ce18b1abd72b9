//! A case with values for its names, and assignments to hold the solver's steps against.

use std::fmt;

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Model, Sort, Value};
use sigmastar_smtlib::{Reader, Script};
use sigmastar_solver::{Answer, Reason, Solver};

const STEPS: u64 = 60_000;
const ASSIGNMENTS: usize = 24;

const VARIABLES: &[(&str, &str)] = &[("String", "xyz"), ("Int", "ijn"), ("Bool", "pq")];
const WORDS: &[&str] =
    &["'a'", "'b'", "'aa'", "'ab'", "'ba'", "'aba'", "'abab'", "'0'", "'10'", "''"];
const CHARACTERS: &[&str] = &["'a'", "'b'", "'0'", "'1'", "'\\u{0}'", "'\\u{2ffff}'"];
const LANGUAGES: &[&str] = &[
    "(re.* (str.to_re 'ab'))",
    "(re.+ (str.to_re 'a'))",
    "(re.++ re.all (str.to_re 'b'))",
    "(re.++ (re.* (str.to_re 'a')) (str.to_re 'b') (re.* (str.to_re 'a')))",
    "(re.+ (re.union (str.to_re 'aa') (str.to_re 'b')))",
    "(re.* (re.++ re.allchar re.allchar))",
    "((_ re.loop 1 3) (re.range '0' 'a'))",
    "(re.comp (re.++ re.all (str.to_re 'ab') re.all))",
    "(re.opt (re.range 'a' 'b'))",
];

/// Each name, its value in the example, and the other values that it may take.
const NAMES: &[(&str, &str, &[&str])] = &[
    ("u", "'ab'", WORDS),
    ("v", "'ba'", WORDS),
    ("w", "'aba'", WORDS),
    ("c", "'a'", CHARACTERS),
    ("d", "'b'", CHARACTERS),
    ("k", "3", &["1", "2", "4", "5", "10"]),
    ("R", LANGUAGES[0], LANGUAGES),
    ("S", LANGUAGES[1], LANGUAGES),
    ("x", "x", &["(str.++ x y)", "(str.++ 'a' x)", "(str.substr x i n)", "(str.from_int n)"]),
    ("y", "y", &["x", "(str.++ y 'b')", "(str.at y j)", "(ite p y z)", "(str.replace y 'a' z)"]),
    ("z", "z", &["y", "'a'", "(str.++ z z)", "(str.from_code j)"]),
    ("i", "i", &["(- i)", "(- 1)", "0", "1", "(str.len y)", "(str.indexof x 'b' 0)"]),
    ("j", "j", &["i", "(- j 2)", "2", "(* 2 j)", "(str.to_int z)"]),
    ("n", "n", &["(- 1)", "0", "1", "(str.len z)", "(- (str.len x) i)"]),
    ("p", "p", &["(not p)", "(< i 0)", "(= x y)"]),
    ("q", "q", &["p", "(not p)", "(str.contains y 'a')"]),
];

pub struct Instance {
    formula: String,
    script: Script,
    assignments: Vec<Model>,
}

impl fmt::Display for Instance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.formula)
    }
}

impl Instance {
    pub fn example(conjuncts: &str, rng: &mut Rng) -> Self {
        Instance::new(conjuncts, NAMES.iter().map(|name| name.1).collect(), rng)
    }

    /// Most constants are drawn anew, and a few variables become terms.
    pub fn random(conjuncts: &str, rng: &mut Rng) -> Self {
        let values = NAMES.iter().map(|&(name, usual, others)| {
            let stays = rng.u8(..5) < if name == usual { 4 } else { 1 };
            if stays { usual } else { others[rng.usize(..others.len())] }
        });
        Instance::new(conjuncts, values.collect(), rng)
    }

    fn new(conjuncts: &str, values: Vec<&str>, rng: &mut Rng) -> Self {
        let value = |token| NAMES.iter().position(|name| name.0 == token).map(|at| values[at]);
        let tokens = conjuncts.split_inclusive([' ', ')']).map(|token| {
            let (name, end) = token.split_at(token.trim_end_matches([' ', ')']).len());
            [value(name).unwrap_or(name), end].concat()
        });
        let formula = format!("(and true {})", String::from_iter(tokens)).replace('\'', "\"");
        let declarations = VARIABLES.iter().flat_map(|&(sort, names)| {
            names.chars().map(move |name| format!("(declare-const {name} {sort})"))
        });
        let text = format!("{}(assert {formula})", String::from_iter(declarations));
        let mut script = Script::default();
        let read = Reader::new(text.as_bytes()).read_all(&mut script, &Budget::unlimited());
        read.unwrap_or_else(|error| panic!("{formula}: {error}"));
        let assignments = (0..ASSIGNMENTS).map(|_| assignment(&script, rng)).collect();
        Instance { formula, script, assignments }
    }

    /// Whether `solver` finds a model, if it answers.
    pub fn solve(&self, solver: &mut Solver) -> Option<bool> {
        self.judge(|budget| solver.check(&self.script.terms, self.script.assertions(), budget))
    }

    /// As `solve`, and each of its steps must hold under each assignment.
    pub fn audit(&self, solver: &mut Solver) -> Option<bool> {
        self.judge(|budget| {
            let (terms, assertions) = (&self.script.terms, self.script.assertions());
            let (answer, audit) =
                solver.check_audited(terms, assertions, &self.assignments, budget);
            assert!(audit.faults.is_empty(), "{self}\n{}", audit.faults[0]);
            assert!(audit.checked > 0, "nothing was audited: {self}");
            answer
        })
    }

    fn judge(&self, solve: impl FnOnce(&Budget) -> Answer) -> Option<bool> {
        let budget = Budget::unlimited();
        match budget.turn(STEPS, || Ok(solve(&budget))).ok()?? {
            Answer::Sat(_) => Some(true),
            Answer::Unsat => {
                let model = self.assignments.iter().find(|model| self.holds(model));
                assert!(model.is_none(), "refuted, but true under {model:?}: {self}");
                Some(false)
            }
            Answer::Unknown(reason) => {
                assert_ne!(reason, Reason::ModelRejected, "{self}");
                None
            }
        }
    }

    fn holds(&self, model: &Model) -> bool {
        let budget = Budget::unlimited();
        let mut evaluator = Evaluator::new(&self.script.terms, model, &budget);
        self.script.assertions().iter().all(|&term| evaluator.holds(term) == Ok(true))
    }
}

/// Few letters and short words make premises true. Integers also go where no position is.
fn assignment(script: &Script, rng: &mut Rng) -> Model {
    let letters = rng.choice(["a", "ab", "ab", "ab", "01", "ab019"]).unwrap().as_bytes();
    let mut model = Model::default();
    for (_, var) in script.declared() {
        let value = match script.terms.sort(var.term()) {
            Sort::Bool => Value::Bool(rng.bool()),
            Sort::Int if rng.u8(..6) > 0 => Value::Int(rng.i64(-2..5).into()),
            Sort::Int => {
                Value::Int(rng.choice([-1000, 10, 97, 98, 0x2ffff, 0x30000]).unwrap().into())
            }
            _ => {
                let word = (0..rng.usize(..5)).map(|_| letters[rng.usize(..letters.len())].into());
                Value::String(Vec::<u32>::from_iter(word).into())
            }
        };
        model.set(var, value);
    }
    model
}
