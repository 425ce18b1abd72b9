//! Long random scripts: each answer of a session is held against that of a new solver.
//!
//! The formulas link neighbours in a row of variables that grows and shrinks with the scopes. So
//! models are kept, repaired and replaced, and a name or a term comes back with another meaning.

use fastrand::Rng;
use sigmastar_base::Budget;
use sigmastar_formula::{Evaluator, Term};
use sigmastar_smtlib::{Command, Reader, Script};
use sigmastar_solver::{Answer, Query, Reason, Session, Solver};

const COMMANDS: usize = 120;
const STEPS: u64 = 400_000;

/// A capital stands for a variable of a nearby index, `K` for a number and `W` for a word.
const ATOMS: &[&str] = &[
    "P",
    "(= P (not P))",
    "(= P (< I K))",
    "(< I I)",
    "(= I (+ I K))",
    "(= I K)",
    "(<= 0 I K)",
    "(distinct I I)",
    "(= I (ite P I K))",
    "(= I (+ I (str.len X)))",
    "(= X W)",
    "(= X (str.++ X W))",
    "(distinct X X)",
    "(str.prefixof W X)",
    "(< (str.len X) (str.len X))",
    "(str.in_re X (re.* (str.to_re W)))",
    "(= (str.at X I) W)",
    "(str.< X X)",
];
/// These share what the operators leave unspecified, or a language.
const RARE_ATOMS: &[&str] = &[
    "(= (div K 0) I)",
    "(= (mod I I) K)",
    "(= (seq.nth X K) (seq.nth W K))",
    "(distinct (seq.nth W 3) (seq.nth W 3))",
    "(= (* I I) K)",
    "(and (= L (re.+ (str.to_re W))) (str.in_re X L))",
];

struct Writer {
    rng: Rng,
    /// How many indices are declared, in each open scope.
    declared: Vec<usize>,
    /// What was asked before, to be asked again under other assertions. With the indices it needs.
    asked: Vec<(usize, String)>,
}

impl Writer {
    fn count(&self) -> usize {
        self.declared[self.declared.len() - 1]
    }

    fn atom(&mut self, near: usize) -> String {
        let rng = &mut self.rng;
        let atoms = if rng.u8(..30) == 0 { RARE_ATOMS } else { ATOMS };
        let atom = atoms[rng.usize(..atoms.len())];
        let filled = atom.chars().map(|c| match c {
            'P' | 'I' | 'X' => format!("{c}{}", near.saturating_sub(rng.usize(..3))),
            'K' => rng.u8(..4).to_string(),
            'W' => format!("{:?}", ["", "a", "b", "ab"][rng.usize(..4)]),
            _ => c.into(),
        });
        filled.collect()
    }

    fn formula(&mut self) -> String {
        let count = self.count();
        self.asked.retain(|asked| asked.0 < count);
        if self.rng.u8(..4) == 0 && !self.asked.is_empty() {
            return self.asked[self.rng.usize(..self.asked.len())].1.clone();
        }
        let near = if self.rng.bool() { count - 1 } else { self.rng.usize(..count) };
        let (a, b) = (self.atom(near), self.atom(near));
        let formula = match self.rng.u8(..6) {
            0 => format!("(not {a})"),
            1 | 2 => format!("(or {a} {b})"),
            _ => a,
        };
        self.asked.push((near, formula.clone()));
        formula
    }

    fn declaration(&mut self) -> String {
        let index = self.count();
        self.declared.pop();
        self.declared.push(index + 1);
        let sorts = [("P", "Bool"), ("I", "Int"), ("X", "String")];
        sorts.map(|(name, sort)| format!("(declare-const {name}{index} {sort})")).concat()
    }

    fn command(&mut self, is_refuted: bool) -> String {
        match self.rng.u8(..16) {
            choice if self.declared.len() > 1 && choice < if is_refuted { 10 } else { 1 } => {
                self.declared.pop();
                "(pop 1)".into()
            }
            0..3 => self.declaration(),
            3 => {
                let (declaration, last) = (self.declaration(), self.count() - 1);
                let (word, before) = (format!("(str.at X{} I{last})", last / 2), last - 1);
                format!("{declaration}(assert (= X{last} (str.++ X{before} {word})))")
            }
            4..8 => {
                self.declared.push(self.count());
                format!("(push 1)(assert {})(check-sat)", self.formula())
            }
            8 if self.declared.len() > 1 => format!("(assert {})", self.formula()),
            9 => "(check-sat)".into(),
            10..12 => format!("(check-sat-assuming ({} {}))", self.formula(), self.formula()),
            _ => format!("(push 1)(assert {})(check-sat)(pop 1)", self.formula()),
        }
    }
}

#[derive(Default)]
struct Run {
    script: Script,
    solver: Solver,
    session: Session,
    unchanged: usize,
    is_refuted: bool,
    /// The `unsat` and the `sat` that a new solver has confirmed, and the queries left undecided.
    counts: [usize; 3],
}

impl Run {
    fn read(&mut self, text: &str, rng: &mut Rng) -> Result<(), String> {
        let mut reader = Reader::new(text.as_bytes());
        while let Some(command) = reader.next(&mut self.script, &Budget::unlimited()) {
            self.unchanged = self.unchanged.min(self.script.assertions().len());
            if let Command::CheckSat(assumed) = command.map_err(|error| error.to_string())? {
                // A query that is cut must leave the session whole.
                let steps = if rng.u8(..10) == 0 { 1 << rng.u8(..13) } else { 10 * STEPS };
                self.check(&Vec::from_iter(assumed.iter().map(|it| it.term)), steps)?;
            }
        }
        Ok(())
    }

    fn check(&mut self, assumptions: &[Term], steps: u64) -> Result<(), String> {
        let (terms, assertions) = (&self.script.terms, self.script.assertions());
        let unchanged = std::mem::replace(&mut self.unchanged, assertions.len());
        let (query, all) = (
            Query { terms, assertions, unchanged, assumptions },
            [assertions, assumptions].concat(),
        );
        let answer = within(steps, |budget| self.session.check(&mut self.solver, query, budget));
        let expected = within(STEPS, |budget| Solver::default().check(terms, &all, budget));
        self.is_refuted = assumptions.is_empty() && !matches!(expected, Answer::Sat(_));
        let outcome = match (&answer, &expected) {
            (Answer::Unsat, Answer::Unsat) => 0,
            (Answer::Sat(model), Answer::Sat(_) | Answer::Unknown(_)) => {
                let budget = Budget::unlimited();
                let mut evaluator = Evaluator::new(terms, model, &budget);
                if all.iter().any(|&term| evaluator.holds(term) == Ok(false)) {
                    return Err(format!("{model:?} is no model"));
                }
                1
            }
            (_, Answer::Unknown(_)) => return Ok(()),
            (Answer::Unknown(Reason::Stopped(_)), _) if steps < STEPS => return Ok(()),
            (Answer::Unknown(Reason::Stopped(_)), _) => 2,
            _ => return Err(format!("{answer:?}, where a new solver has {expected:?}")),
        };
        self.counts[outcome] += 1;
        Ok(())
    }
}

fn within(steps: u64, solve: impl FnOnce(&Budget) -> Answer) -> Answer {
    let budget = Budget::unlimited();
    budget.turn(steps, || Ok(solve(&budget))).unwrap().unwrap()
}

/// Runs the scripts, in which each of `ways` must be common. `SIGMASTAR_SCRIPTS` asks for more.
fn run_scripts(solver: Solver, ways: &[&str]) {
    let scripts = std::env::var("SIGMASTAR_SCRIPTS").map_or(60, |count| count.parse().unwrap());
    let mut run = Run { solver, ..Run::default() };
    for seed in 0..scripts {
        let rng = &mut Rng::with_seed(seed);
        let mut writer = Writer { rng: rng.fork(), declared: vec![0], asked: Vec::new() };
        run = Run { solver: run.solver, counts: run.counts, ..Run::default() };
        let mut lines = vec![format!("(declare-const L RegLan){}", writer.declaration())];
        for _ in 0..COMMANDS {
            let read = run.read(&lines[lines.len() - 1], rng);
            read.unwrap_or_else(|fault| panic!("{}\n{fault}", lines.join("\n")));
            lines.push(writer.command(run.is_refuted));
        }
    }
    let ([refuted, solved, undecided], statistics) = (run.counts, run.solver.statistics());
    println!("{refuted} unsat, {solved} sat, {undecided} undecided: {statistics:?}");
    assert!(refuted.min(solved) as u64 > 10 * scripts && undecided < solved / 200);
    for &way in ways {
        let count = statistics.iter().find(|row| row.0 == way).map_or(0, |row| row.1);
        assert!(count > scripts, "only {count} {way}");
    }
}

#[test]
fn a_session_answers_as_a_new_solver_does() {
    run_scripts(Solver::default(), &["kept-models", "searched-components"]);
}

#[test]
fn so_does_one_that_repairs_small_models() {
    run_scripts(Solver::eager(), &["repaired-queries", "reused-cores"]);
}
