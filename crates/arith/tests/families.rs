//! The kinds of problem that length reasoning produces. Work is counted in budget steps.

mod common;

use common::{Smt, sum};
use fastrand::Rng;
use sigmastar_arith::{Bound, Int, Linear, Var};
use sigmastar_base::Budget;
use sigmastar_sat::{Lit, Outcome};

fn naturals(smt: &mut Smt, count: usize) -> Vec<Var> {
    (0..count).map(|_| smt.arith.new_natural()).collect()
}

fn zero(sum: Linear) -> [Linear; 2] {
    [-&sum, sum]
}

/// Solves the conjunction, as facts or under an assumption, in at most `steps`.
fn is_sat(smt: &mut Smt, sums: &[Linear], assumed: bool, steps: u64) -> bool {
    let guard = Lit::new(smt.sat.new_var(), true);
    for sum in sums {
        smt.any(std::slice::from_ref(sum), assumed.then_some(!guard).as_slice());
    }
    let budget = Budget::unlimited();
    let outcome = budget.turn(steps, || smt.solve(&[guard], &budget)).unwrap();
    let sat = outcome.expect("too many steps") == Outcome::Sat;
    assert!(!sat || smt.is_consistent());
    sat
}

#[test]
fn atoms_are_normalised() {
    let mut smt = Smt::new();
    let [x, y] = [smt.arith.new_var(), smt.arith.new_natural()];
    let lit = smt.lit(&sum(&[(2, x), (-4, y)], -3));
    assert_eq!(smt.lit(&sum(&[(-1, x), (2, y)], 2)), !lit);
    assert_eq!(smt.arith.constraint(lit), Some(sum(&[(1, x), (-2, y)], -1)));
    assert_eq!(smt.arith.constraint(!lit), Some(sum(&[(-1, x), (2, y)], 2)));
    assert_eq!(smt.arith.at_most_zero(&sum(&[(1, y)], 1), &mut smt.sat), Bound::Always(false));
    assert_eq!(smt.arith.at_most_zero(&sum(&[(-1, y)], 0), &mut smt.sat), Bound::Always(true));
}

#[test]
fn residues_combine() {
    for (moduli, sat) in [([9973, 10007, 17], true), ([6, 35, 22], false)] {
        let mut smt = Smt::new();
        let vars = naturals(&mut smt, 4);
        let mut sums = vec![sum(&[(-1, vars[3])], Int::from(10).pow(20))];
        for (i, residue) in [1, 3, 4].into_iter().enumerate() {
            sums.extend(zero(sum(&[(moduli[i], vars[i]), (-1, vars[3])], residue)));
        }
        assert_eq!(is_sat(&mut smt, &sums, false, 10_000), sat);
        assert!(smt.arith.value(vars[3]) < Int::from(10).pow(20) + Int::from(1u64 << 32));
    }
}

#[test]
fn an_unbounded_prism_without_integer_points_is_refuted() {
    // Pugh's 27 <= 11a + 13b <= 45 and -10 <= 7a - 9b <= 4, with a = x - z and b = y - z.
    let mut smt = Smt::new();
    let [x, y, z] = [(); 3].map(|()| smt.arith.new_var());
    let (p, q) = (sum(&[(11, x), (13, y), (-24, z)], 0), sum(&[(7, x), (-9, y), (2, z)], 0));
    let sums = [(-&p).plus(27), p.plus(-45), (-&q).plus(-10), q.plus(-4)];
    assert!(!is_sat(&mut smt, &sums, false, 10_000));
}

#[test]
fn chains_take_steps_in_proportion() {
    const N: usize = 3000;
    for shape in 0..48 {
        let (order, link, assumed, end) =
            (shape % 3, shape / 3 % 2, shape / 6 % 2 == 1, shape / 12);
        let mut smt = Smt::new();
        let mut vars = naturals(&mut smt, N + 1);
        let mut links: Vec<usize> = (0..N).collect();
        match order {
            0 => {}
            1 => {
                vars.reverse();
                links.reverse();
            }
            _ => Rng::with_seed(1).shuffle(&mut links),
        }
        let mut sums = Vec::new();
        for i in links {
            let step = sum(&[(1, vars[i]), (-1, vars[i + 1])], 0);
            if link == 0 {
                sums.push(step.plus(1));
            } else {
                let piece = smt.arith.new_natural();
                sums.extend(zero(&step + &piece.into()));
                sums.push(sum(&[(-1, piece)], 1));
            }
        }
        let (first, last, n) = (vars[0], vars[N], N as i64);
        match end {
            0 => sums.push(sum(&[(1, last)], -n)),
            1 => sums.push(sum(&[(1, last)], 1 - n)),
            2 => sums.push(sum(&[(1, last), (-1, first)], 1 - n)),
            _ => sums.extend(zero(sum(&[(7, smt.arith.new_natural()), (-1, last)], 0))),
        }
        println!("order {order}, link {link}, assumed {assumed}, end {end}");
        assert_eq!(is_sat(&mut smt, &sums, assumed, 500 * N as u64), end == 0 || end == 3);
    }
}

/// Dense equations over 0/1 variables are too hard for the Omega test alone, so they reach branching.
#[test]
fn subset_sums_agree_with_enumeration() {
    const N: usize = 12;
    let mut branched = 0;
    for seed in 0..12 {
        let mut rng = Rng::with_seed(seed);
        let mut smt = Smt::new();
        let vars = naturals(&mut smt, N);
        let weights: Vec<(i64, Var)> = vars.iter().map(|&var| (rng.i64(1000..5000), var)).collect();
        let goal = rng.i64(12_000..24_000);
        let mut sums: Vec<Linear> = vars.iter().map(|&var| sum(&[(1, var)], -1)).collect();
        sums.extend(zero(sum(&weights, -goal)));
        let total = |set: usize| (0..N).map(|i| weights[i].0 * (set >> i & 1) as i64).sum::<i64>();
        let expected = (0..1 << N).any(|set| total(set) == goal);
        assert_eq!(is_sat(&mut smt, &sums, false, 20_000_000), expected, "seed {seed}");
        branched += usize::from(smt.sat.var_count() > sums.len() + 2);
    }
    assert!(branched > 0);
}

/// Each step takes one character off the rest, if there is one.
#[test]
fn a_scan_takes_steps_in_proportion() {
    const N: usize = 2000;
    let mut smt = Smt::new();
    let (rests, heads) = (naturals(&mut smt, N + 1), naturals(&mut smt, N));
    let mut sums = vec![sum(&[(-1, rests[N])], 1)];
    for i in 0..N {
        sums.extend(zero(sum(&[(1, heads[i]), (1, rests[i + 1]), (-1, rests[i])], 0)));
        sums.push(sum(&[(1, heads[i])], -1));
        smt.any(&[sum(&[(1, rests[i])], 0), sum(&[(-1, heads[i])], 1)], &[]);
    }
    assert!(is_sat(&mut smt, &sums, true, 200 * N as u64));
    assert_eq!(smt.arith.value(rests[0]), Int::from(N + 1));
}
