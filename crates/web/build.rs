//! Tells the linker the size of the module's memory, and to keep its code short.

/// For the locals of all the browser's call stacks together. Only what is used takes memory.
const STACK: u64 = 32 << 20;
/// Twice the page's highest limit.
const MEMORY: u64 = 2 << 30;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_FAMILY").is_ok_and(|family| family == "wasm") {
        println!("cargo::rustc-link-arg=-zstack-size={STACK}");
        println!("cargo::rustc-link-arg=--max-memory={MEMORY}");
        // Else each call and address is padded to five bytes. It rules out debugging information.
        if std::env::var("DEBUG").is_ok_and(|debug| debug == "false") {
            println!("cargo::rustc-link-arg=--strip-debug");
            println!("cargo::rustc-link-arg=--compress-relocations");
        }
    }
}
