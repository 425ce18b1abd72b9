//! The kernel: each rule on steps that must pass and must fail, and on random instances.

mod meaning;
mod random;
mod steps;
