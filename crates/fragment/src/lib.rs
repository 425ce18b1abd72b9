//! Which of the paper's theories a formula lies in, and what is known of that theory.
//!
//! The verdict is by syntax alone, as in the paper's Figure 1: nothing is simplified or solved.

mod profile;
mod theory;

pub use profile::{Profile, classify};
pub use theory::{Decidability, Status, Theory};
