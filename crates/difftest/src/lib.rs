//! Random formulas and scripts, and the oracles that the solver's answers on them are held against:
//! planted models, exhaustive search through the evaluator, Z3 and cvc5. See docs/testing.md.

mod assign;
mod case;
mod certificate;
mod exhaust;
mod generate;
mod grammar;
mod judge;
mod limits;
mod mixed;
mod peer;
mod plant;
mod profile;
mod report;
mod script;
mod session;
mod shrink;
mod tamper;
mod way_out;

pub use case::{Assignment, Built, Case, Expr};
pub use exhaust::find_model;
pub use generate::generate;
pub use judge::{Judge, minimal_script};
pub use limits::{Limits, Watch};
pub use mixed::Mixed;
pub use peer::Peer;
pub use profile::Profile;
pub use report::{Finding, Report, Trial, Verdict};
pub use session::{Session, Step};
pub use shrink::shrink;
pub use tamper::Tampering;
