//! Engines that run as programs of their own, and end when their input does.
//!
//! A request is a line with the fields question (`match` or `replace`), pattern, flags, text and
//! replacement, each in hexadecimal. The reply is a line in hexadecimal too: `invalid` if the
//! pattern is, or else `true`, `false` or the new text.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::{LazyLock, Mutex};

pub type Installed = LazyLock<Option<Mutex<Process>>>;

/// Before 1.25, Go knows fewer names for `\p`.
pub static GO: Installed =
    LazyLock::new(|| Process::start("Go 1.25", &["go", "run", "oracle.go"], r"\p{ASCII}", ""));
pub static NODE: Installed =
    LazyLock::new(|| Process::start("Node 20", &["node", "oracle.mjs"], "[a--b]", "v"));

pub struct Process {
    child: Child,
    replies: BufReader<ChildStdout>,
}

impl Process {
    /// `None` if the program is missing, or so old that it rejects the pattern `probe`.
    fn start(name: &str, command: &[&str], probe: &str, flags: &str) -> Option<Mutex<Self>> {
        let child = Command::new(command[0])
            .args(&command[1..])
            .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/engines"))
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn();
        let usable = child.ok().and_then(|mut child| {
            let mut process = Self { replies: BufReader::new(child.stdout.take()?), child };
            (process.ask(["match", probe, flags, "", ""]) != "invalid").then_some(process)
        });
        if usable.is_none() {
            // The test harness would swallow `eprintln!`.
            _ = writeln!(std::io::stderr(), "skipped: the tests that need {name} or later");
        }
        usable.map(Mutex::new)
    }

    pub fn ask(&mut self, fields: [&str; 5]) -> String {
        let hex = |field: &str| field.bytes().map(|byte| format!("{byte:02x}")).collect::<String>();
        let request = fields.map(hex).join(" ") + "\n";
        self.child.stdin.as_ref().unwrap().write_all(request.as_bytes()).unwrap();
        let mut reply = String::new();
        assert!(self.replies.read_line(&mut reply).unwrap() > 0, "the engine has ended");
        let byte = |i| u8::from_str_radix(&reply[2 * i..2 * i + 2], 16).unwrap();
        String::from_utf8((0..reply.len() / 2).map(byte).collect()).unwrap()
    }
}
