//! Random problems whose answer is known, from enumeration or by construction.

mod common;

use common::{Smt, sum};
use fastrand::Rng;
use sigmastar_arith::{Int, Linear, Var};
use sigmastar_base::Budget;
use sigmastar_sat::{Lit, Outcome};

fn random_sum(rng: &mut Rng, vars: &[Var], steepest: i64) -> Linear {
    let terms: Vec<_> = (0..rng.usize(1..=4))
        .map(|_| (rng.i64(-steepest..=steepest), vars[rng.usize(..vars.len())]))
        .collect();
    sum(&terms, rng.i64(-2 * steepest..=2 * steepest))
}

fn holds(sum: &Linear, point: &[i64]) -> bool {
    !sum.eval(|var| point[var.index()].into()).is_positive()
}

/// Adds clauses over a box and solves under assumptions, again and again.
///
/// With `hidden`, each coordinate of the box is a sum of unbounded variables, and one direction
/// is left free. The answers stay the same, but branching alone would not end.
fn session(seed: u64, hidden: bool) {
    let mut rng = Rng::with_seed(seed);
    let mut smt = Smt::new();
    let coordinates: Vec<Var> = (0..rng.usize(2..=4)).map(Var::from_index).collect();
    let mut images: Vec<Linear> = Vec::new();
    for _ in 0..=coordinates.len() {
        let natural = !hidden && rng.bool();
        images.push(if natural { smt.arith.new_natural() } else { smt.arith.new_var() }.into());
    }
    for _ in 0..if hidden { 6 } else { 0 } {
        let (to, from) = (rng.usize(..images.len()), rng.usize(..images.len()));
        let added = images[from].scaled(&rng.i64(-2..=2).into());
        if to != from {
            images[to] = &images[to] + &added;
        }
    }
    let image = |sum: &Linear| {
        let mut image = Linear::constant(sum.offset());
        sum.terms().iter().for_each(|(var, c)| image.add_scaled(&images[var.index()], c));
        image
    };
    let mut points = vec![vec![]];
    for &var in &coordinates {
        smt.any(&[image(&sum(&[(-1, var)], 0))], &[]);
        smt.any(&[image(&sum(&[(1, var)], -5))], &[]);
        points = points.iter().flat_map(|p| (0..=5).map(|x| [&p[..], &[x]].concat())).collect();
    }
    let steepest = [1, 3, 7, 20][rng.usize(..4)];
    for _ in 0..12 {
        let mut clauses = vec![];
        let first = random_sum(&mut rng, &coordinates, steepest);
        let mut others = vec![];
        (0..rng.usize(..3)).for_each(|_| others.push(random_sum(&mut rng, &coordinates, steepest)));
        if rng.bool() {
            clauses.push([&others[..], &[(-&first).plus(-rng.i64(0..3))]].concat());
        }
        clauses.push([others, vec![first]].concat());
        for clause in clauses {
            points.retain(|point| clause.iter().any(|sum| holds(sum, point)));
            smt.any(&clause.iter().map(image).collect::<Vec<_>>(), &[]);
        }
        let assumed: Vec<Linear> =
            (0..rng.usize(..3)).map(|_| random_sum(&mut rng, &coordinates, steepest)).collect();
        let lits: Vec<Lit> = assumed.iter().map(|sum| smt.lit(&image(sum))).collect();
        let budget = Budget::unlimited();
        let cut_short = rng.usize(..5) == 0;
        let steps = if cut_short { rng.u64(..300) } else { 20_000_000 };
        match budget.turn(steps, || smt.solve(&lits, &budget)).unwrap() {
            None => assert!(cut_short, "seed {seed}"),
            Some(Outcome::Sat) => {
                let value = |var: &Var| smt.arith.eval(&images[var.index()]).to_i64().unwrap();
                let point: Vec<i64> = coordinates.iter().map(value).collect();
                assert!(smt.is_consistent() && points.contains(&point), "seed {seed}");
                assert!(assumed.iter().all(|sum| holds(sum, &point)), "seed {seed}");
            }
            Some(Outcome::Unsat(core)) => {
                let core = || assumed.iter().zip(&lits).filter(|(_, lit)| core.contains(lit));
                let fits = |point: &Vec<i64>| core().all(|(sum, _)| holds(sum, point));
                assert!(!points.iter().any(fits), "seed {seed}");
            }
        }
    }
}

#[test]
fn bounded_sessions_agree_with_enumeration() {
    (0..3000).for_each(|seed| session(seed, false));
}

#[test]
fn unbounded_sessions_agree_with_enumeration() {
    (0..3000).for_each(|seed| session(seed, true));
}

/// Sparse systems too large to enumerate, built around a point that satisfies every clause.
#[test]
fn planted_solutions_are_not_refuted() {
    for seed in 0..150 {
        let mut rng = Rng::with_seed(seed);
        let mut smt = Smt::new();
        let vars: Vec<Var> = (0..rng.usize(10..80)).map(|_| smt.arith.new_natural()).collect();
        let scale = Int::from(10).pow(if seed % 5 == 0 { 25 } else { 0 });
        let planted: Vec<Int> = vars.iter().map(|_| &scale * Int::from(rng.i64(0..30))).collect();
        for round in 0..2 * vars.len() {
            let window = &vars[rng.usize(..vars.len() - 3)..][..4];
            let form = match rng.usize(..8) {
                0 => random_sum(&mut rng, window, 3),
                1 => sum(&[(1, window[0]), (-1, window[1]), (-1, window[2])], 0),
                _ => sum(&[(1, window[rng.usize(..4)]), (-1, window[rng.usize(..4)])], 0),
            };
            let tight = form.plus(-form.eval(|var| planted[var.index()].clone()));
            let mut clause = vec![tight.plus(-rng.i64(0..3))];
            clause.extend(rng.bool().then(|| random_sum(&mut rng, window, 1)));
            smt.any(&clause, &[]);
            if round % 16 == 15 {
                let budget = Budget::unlimited();
                let outcome = budget.turn(20_000_000, || smt.solve(&[], &budget));
                assert_eq!(outcome, Ok(Some(Outcome::Sat)), "seed {seed}");
                assert!(smt.is_consistent(), "seed {seed}");
                assert!(vars.iter().all(|&var| !smt.arith.value(var).is_negative()));
            }
        }
    }
}
