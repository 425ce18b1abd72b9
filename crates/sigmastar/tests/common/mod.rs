//! Running the `sigmastar` binary.

#![allow(dead_code, reason = "each test file uses a part")]

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

pub const BINARY: &str = env!("CARGO_BIN_EXE_sigmastar");

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn spawn(args: &[&str]) -> Child {
    let mut command = Command::new(BINARY);
    command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.spawn().unwrap()
}

/// Runs the binary to its end, with `input` on a pipe.
pub fn run(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut child = spawn(args);
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let status = output.status.code().unwrap_or(-1);
    Run { status, stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// Runs the binary on a file that holds `script`.
pub fn run_file(args: &[&str], script: impl AsRef<[u8]>) -> Run {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(script.as_ref()).unwrap();
    run(&[args, &[file.path().to_str().unwrap()]].concat(), "")
}

/// A client that waits for each reply before it says more.
pub struct Conversation {
    pub child: Child,
    replies: BufReader<ChildStdout>,
}

impl Conversation {
    pub fn start(args: &[&str]) -> Self {
        let mut child = spawn(args);
        Self { replies: BufReader::new(child.stdout.take().unwrap()), child }
    }

    pub fn say(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    pub fn hear(&mut self) -> String {
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        line.trim_end().into()
    }

    pub fn ask(&mut self, text: &str) -> String {
        self.say(text);
        self.hear()
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Assertions that 21 pigeons fit in 20 holes, which no resolution proof refutes in any time.
pub fn pigeonhole() -> String {
    const HOLES: usize = 20;
    let mut script = String::new();
    for pigeon in 0..=HOLES {
        let places: Vec<String> = (0..HOLES).map(|hole| format!("p{pigeon}h{hole}")).collect();
        script.extend(places.iter().map(|place| format!("(declare-const {place} Bool)")));
        script += &format!("(assert (or {}))\n", places.join(" "));
        for (hole, place) in places.iter().enumerate() {
            let apart = |other| format!("(assert (not (and {place} p{other}h{hole})))");
            script.extend((0..pigeon).map(apart));
        }
    }
    script
}
