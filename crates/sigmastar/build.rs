//! Links the optimised command statically against glibc, where that works.
//!
//! Loading shared libraries takes a quarter of the time of a typical query. The usual switch,
//! `+crt-static`, would hit the procedural macros and the Python module of this workspace too, and
//! `cargo install --git` would not see it. So the command alone gets linker scripts that stand in
//! for the shared libraries.
//!
//! Invariant: the arguments are used only if a probe linked with them runs and can unwind.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

/// What the standard library links besides `c`.
const LIBRARIES: [&str; 6] = ["gcc_s", "util", "rt", "pthread", "m", "dl"];
const PROBE: &str = "fn main() { assert!(std::thread::spawn(|| panic!()).join().is_err()) }";

fn main() {
    println!("cargo::rerun-if-env-changed=SIGMASTAR_DYNAMIC");
    let setting = |name| env::var(name).unwrap_or_default();
    let wanted = setting("PROFILE") == "release"
        && setting("SIGMASTAR_DYNAMIC").is_empty()
        && setting("TARGET").ends_with("-linux-gnu")
        // The probe speaks only for this machine, and for the default flags and linker.
        && setting("TARGET") == setting("HOST")
        && !setting("CARGO_ENCODED_RUSTFLAGS").contains("link")
        && !setting("CARGO_ENCODED_RUSTFLAGS").contains("sanitizer")
        && setting("RUSTC_LINKER").is_empty();
    let folder = PathBuf::from(setting("OUT_DIR"));
    let arguments = [format!("-L{}", folder.display()), "-static-pie".into()];
    if wanted && links(&folder, &setting("RUSTC"), &arguments).unwrap_or(false) {
        arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    }
}

/// Writes the linker scripts, and tries them on the probe.
fn links(folder: &Path, rustc: &str, arguments: &[String]) -> io::Result<bool> {
    fs::write(folder.join("libc.so"), "GROUP(libc.a libm.a libgcc_eh.a libgcc.a)")?;
    for library in LIBRARIES {
        fs::write(folder.join(format!("lib{library}.so")), "INPUT(-lc)")?;
    }
    let (source, probe) = (folder.join("probe.rs"), folder.join("probe"));
    fs::write(&source, PROBE)?;
    let mut compile = Command::new(rustc);
    compile.arg(source).arg("-o").arg(&probe);
    compile.args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    Ok(compile.output()?.status.success() && Command::new(probe).output()?.status.success())
}
