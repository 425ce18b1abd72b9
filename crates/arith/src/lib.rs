//! Exact linear integer arithmetic, as a theory of the SAT core.
//!
//! An atom is a bound on a variable or on a linear form. During the search a simplex keeps a
//! rational point within the asserted bounds. [`Arith::make_integral`] then moves that point to
//! integers, by the Omega test and by branching.

mod atoms;
mod bounds;
mod conjunction;
mod int;
mod integral;
mod linear;
mod omega;
mod point;
mod propagate;
mod rational;
mod simplex;
mod theory;

pub use conjunction::solve_conjunction;
pub use int::Int;
pub use linear::{Linear, Var};
pub use theory::{Arith, Bound};
