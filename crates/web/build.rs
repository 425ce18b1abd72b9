//! Sizes the module's memory.

/// Enough that the browser's own call stack ends first.
const STACK: u64 = 8 << 20;
/// Twice the page's highest limit.
const MEMORY: u64 = 2 << 30;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg=-zstack-size={STACK}");
        println!("cargo::rustc-link-arg=--max-memory={MEMORY}");
    }
}
