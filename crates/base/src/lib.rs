//! What every layer shares: the budget, stack growth, hash-consing, tables of rules, compressed
//! words and big integers.

mod budget;
mod index;
mod platform;
mod rules;
mod stack;
mod text;

pub use budget::{Budget, Interrupt, Stop};
pub use dashu_int::{IBig, UBig, ops};
pub use index::Index;
#[cfg(target_family = "wasm")]
pub use platform::Host;
pub use platform::Instant;
pub use rules::{Ledger, Named};
pub use stack::deep;
pub use text::{Run, Text};

/// The largest character of SMT-LIB strings.
pub const MAX_SMT_CHAR: u32 = 0x2FFFF;
