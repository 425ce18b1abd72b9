//! The `sigmastar` command.

fn main() -> std::process::ExitCode {
    sigmastar::cli::main(std::env::args_os().skip(1).collect()).into()
}
