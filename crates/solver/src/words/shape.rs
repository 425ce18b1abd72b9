//! What kind of system the literals of a round are, which tells the schedule who can help.
//!
//! Invariant: it is judged after the equations that are definitions have been applied.

use sigmastar_base::Stop;

use super::levi::Equation;
use super::problem::Problem;
use super::system::vars;
use crate::expr::Exprs;
use crate::round::Round;

pub struct Shape {
    /// Whether some variable faces itself, so that there are infinitely many alignments.
    pub is_cyclic: bool,
    pub has_memberships: bool,
    pub has_replacements: bool,
}

impl Shape {
    /// `None` if the definitions alone clash.
    pub fn of(exprs: &mut Exprs, round: &Round) -> Result<Option<Shape>, Stop> {
        Ok(Problem::without_lengths(exprs, round)?.map(|problem| Shape {
            is_cyclic: problem.equations.iter().any(is_cyclic),
            has_memberships: !problem.constraints.is_empty(),
            has_replacements: !problem.transductions.is_empty(),
        }))
    }
}

fn is_cyclic(equation: &Equation) -> bool {
    let mut all: Vec<usize> = equation.sides.iter().flat_map(|side| vars(side)).collect();
    all.sort_unstable();
    equation.sides.iter().all(|side| vars(side).next().is_some())
        && all.windows(2).any(|pair| pair[0] == pair[1])
}
