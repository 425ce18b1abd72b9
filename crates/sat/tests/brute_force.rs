//! Random incremental sessions, checked against the list of all assignments.

use fastrand::Rng;
use sigmastar_base::{Budget, Stop};
use sigmastar_sat::{Implications, Lit, NoTheory, Outcome, Solver, Theory, Var};

/// Enforces clauses that the solver never sees. It is often lazy, so that its conflicts and
/// reasons lie below the current level.
struct Hidden {
    clauses: Vec<Vec<Lit>>,
    trail: Vec<Lit>,
    marks: Vec<usize>,
    vars: usize,
    rng: Rng,
}

impl Theory for Hidden {
    fn propagate(
        &mut self,
        assigned: &[Lit],
        implied: &mut Implications,
        budget: &Budget,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        budget.spend(1)?;
        for &lit in assigned {
            assert!(self.trail.iter().all(|seen| seen.var() != lit.var()), "handed over twice");
            self.trail.push(lit);
        }
        if self.trail.len() < self.vars && self.rng.bool() {
            return Ok(None);
        }
        for clause in &self.clauses {
            let negated = clause.iter().map(|&lit| !lit);
            let (reasons, open): (Vec<_>, Vec<_>) = negated.partition(|l| self.trail.contains(l));
            match (&open[..], &reasons[..]) {
                ([], [first, rest @ ..]) if self.rng.bool() => implied.push(!*first, rest),
                ([], _) => return Ok(Some(reasons)),
                ([last], _) => implied.push(!*last, &reasons),
                _ => {}
            }
        }
        Ok(None)
    }

    fn push_level(&mut self) {
        self.marks.push(self.trail.len());
    }

    fn backtrack(&mut self, level: usize) {
        self.trail.truncate(self.marks[level]);
        self.marks.truncate(level);
    }

    fn phase(&mut self, _: Var) -> Option<bool> {
        self.rng.bool().then(|| self.rng.bool())
    }
}

fn random_lits(rng: &mut Rng, vars: usize, len: usize) -> Vec<Lit> {
    (0..len).map(|_| Lit::new(Var::from_index(rng.usize(..vars)), rng.bool())).collect()
}

fn holds(model: u32, lit: Lit) -> bool {
    (model >> lit.var().index() & 1 == 1) == lit.is_positive()
}

fn session(seed: u64) {
    const VARS: usize = 10;
    let mut rng = Rng::with_seed(seed);
    let mut solver = Solver::default();
    let mut theory =
        Hidden { clauses: vec![], trail: vec![], marks: vec![], vars: 0, rng: rng.fork() };
    let mut models: Vec<u32> = (0..1 << VARS).collect();
    let mut assumptions = Vec::new();
    for _ in 0..40 {
        while theory.vars < 4 || (theory.vars < VARS && rng.bool()) {
            theory.vars = solver.new_var().index() + 1;
        }
        for _ in 0..rng.usize(..4) {
            let len = [1, 2, 2, 3, 3, 3, 3, 3, 3, 4, 4, 4, 4, 5][rng.usize(..14)];
            let mut clause = random_lits(&mut rng, theory.vars, len);
            if rng.usize(..3) == 0 {
                // A lemma against the last model.
                clause
                    .iter_mut()
                    .filter(|l| solver.value(**l) == Some(true))
                    .for_each(|l| *l = !*l);
            }
            models.retain(|&model| clause.iter().any(|&lit| holds(model, lit)));
            if seed % 2 == 1 && rng.bool() {
                theory.clauses.push(clause);
            } else {
                solver.add_clause(&clause);
            }
        }
        if rng.usize(..3) == 0 {
            assumptions.truncate(rng.usize(..3));
            let more = rng.usize(..3);
            assumptions.extend(random_lits(&mut rng, theory.vars, more));
        }
        let budget = Budget::unlimited();
        let steps = if rng.usize(..4) == 0 { rng.u64(..30) } else { u64::MAX };
        let possible = |lits: &[Lit]| models.iter().any(|&m| lits.iter().all(|&l| holds(m, l)));
        match budget.turn(steps, || solver.solve(&assumptions, &mut theory, &budget)).unwrap() {
            None => {}
            Some(Outcome::Sat) => {
                assert_eq!(theory.trail.len(), theory.vars, "seed {seed}");
                assert!(theory.trail.iter().all(|&lit| solver.value(lit) == Some(true)));
                assert!(assumptions.iter().all(|lit| theory.trail.contains(lit)), "seed {seed}");
                assert!(possible(&theory.trail), "seed {seed}");
                assert!(theory.trail.iter().all(|&l| !solver.is_fixed(l) || !possible(&[!l])));
            }
            Some(Outcome::Unsat(core)) => {
                assert!(core.iter().all(|lit| assumptions.contains(lit)), "seed {seed}");
                assert!(!possible(&core), "seed {seed}");
            }
        }
    }
}

#[test]
fn sessions_agree_with_brute_force() {
    (0..4000).for_each(session);
}

#[test]
fn each_preference_holds_unless_the_earlier_ones_exclude_it() {
    const VARS: usize = 8;
    for seed in 0..500 {
        let (rng, mut solver) = (&mut Rng::with_seed(seed), Solver::default());
        (0..VARS).for_each(|_| _ = solver.new_var());
        let mut models: Vec<u32> = (0..1 << VARS).collect();
        for _ in 0..20 {
            let clause = random_lits(rng, VARS, 3);
            models.retain(|&model| clause.iter().any(|&lit| holds(model, lit)));
            solver.add_clause(&clause);
        }
        let preferred = random_lits(rng, VARS, 6);
        preferred.iter().for_each(|&lit| solver.prefer(lit));
        let outcome = solver.solve(&[], &mut NoTheory, &Budget::unlimited()).unwrap();
        let found = Vec::from_iter(preferred.iter().map(|&lit| solver.value(lit) == Some(true)));
        let met = |&model: &u32| Vec::from_iter(preferred.iter().map(|&lit| holds(model, lit)));
        let best = models.iter().map(met).max();
        assert_eq!((outcome == Outcome::Sat).then_some(found), best, "seed {seed}");
    }
}

/// Says that each pigeon has a hole of its own. The last hole is closed by the returned literal.
fn pigeonhole(solver: &mut Solver, pigeons: usize) -> (Vec<Vec<Lit>>, Lit) {
    let mut fresh = || Lit::new(solver.new_var(), true);
    let closed = fresh();
    let sits: Vec<Vec<Lit>> =
        (0..pigeons).map(|_| (0..pigeons).map(|_| fresh()).collect()).collect();
    let mut clauses = sits.clone();
    for (i, pigeon) in sits.iter().enumerate() {
        clauses.push(vec![!closed, !pigeon[pigeons - 1]]);
        for other in &sits[..i] {
            clauses.extend(pigeon.iter().zip(other).map(|(&a, &b)| vec![!a, !b]));
        }
    }
    clauses.iter().for_each(|clause| solver.add_clause(clause));
    (clauses, closed)
}

#[test]
fn given_clauses_outlive_reductions() {
    let mut solver = Solver::default();
    let (clauses, closed) = pigeonhole(&mut solver, 9);
    let budget = Budget::unlimited();
    assert_eq!(solver.solve(&[closed], &mut NoTheory, &budget), Ok(Outcome::Unsat(vec![closed])));
    assert!(solver.conflicts() > 5000, "too easy to reach a reduction");
    assert_eq!(solver.solve(&[], &mut NoTheory, &budget), Ok(Outcome::Sat));
    assert!(clauses.iter().all(|clause| clause.iter().any(|&l| solver.value(l) == Some(true))));
}

#[test]
fn a_satisfied_clause_keeps_the_trail() {
    let mut solver = Solver::default();
    let lits: Vec<Lit> = (0..100).map(|_| Lit::new(solver.new_var(), false)).collect();
    let budget = Budget::unlimited();
    assert_eq!(solver.solve(&[], &mut NoTheory, &budget), Ok(Outcome::Sat));
    solver.add_clause(&[!lits[0], lits[50]]);
    solver.add_clause(&[!lits[98], !lits[99]]);
    assert_eq!(solver.value(lits[99]), Some(true));
    assert_eq!(solver.solve(&[], &mut NoTheory, &budget), Ok(Outcome::Sat));
    assert_eq!((solver.value(lits[99]), solver.decisions()), (Some(false), 100));
}

/// Gives each variable a phase, and says nothing else.
struct Phases(u32);

impl Theory for Phases {
    fn propagate(
        &mut self,
        _: &[Lit],
        _: &mut Implications,
        _: &Budget,
    ) -> Result<Option<Vec<Lit>>, Stop> {
        Ok(None)
    }

    fn push_level(&mut self) {}

    fn backtrack(&mut self, _: usize) {}

    fn phase(&mut self, var: Var) -> Option<bool> {
        Some(holds(self.0, Lit::new(var, true)))
    }
}

#[test]
fn lazy_variables_without_a_value_satisfy_the_clauses_by_their_phases() {
    const VARS: usize = 10;
    let mut left_open = 0;
    for seed in 0..500 {
        let (mut rng, mut solver) = (Rng::with_seed(seed), Solver::default());
        for _ in 0..VARS {
            let var = solver.new_var();
            solver.set_lazy(var, rng.u8(..4) > 0);
        }
        let mut clauses = Vec::new();
        for _ in 0..60 {
            let len = rng.usize(1..20).min(3);
            clauses.push(random_lits(&mut rng, VARS, len));
            solver.add_clause(&clauses[clauses.len() - 1]);
            let phases = rng.u32(..);
            let outcome = solver.solve(&[], &mut Phases(phases), &Budget::unlimited()).unwrap();
            let satisfied = |value: &dyn Fn(Lit) -> bool| {
                clauses.iter().all(|clause| clause.iter().any(|&lit| value(lit)))
            };
            if outcome != Outcome::Sat {
                assert!(
                    !(0..1 << VARS).any(|model| satisfied(&|lit| holds(model, lit))),
                    "seed {seed}"
                );
                break;
            }
            assert!(
                satisfied(&|lit| solver.value(lit).unwrap_or(holds(phases, lit))),
                "seed {seed}"
            );
            left_open +=
                clauses.concat().iter().filter(|&&lit| solver.value(lit).is_none()).count();
        }
    }
    assert!(left_open > 0);
}
