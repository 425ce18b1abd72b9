//! Another solver, as a long-lived Python process that runs peer.py.
//!
//! A peer that crashes or overruns its limit is replaced, and its answer counts as unknown.

use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use crate::Verdict;

const START_UP: Duration = Duration::from_secs(60);
/// How long a peer may overrun its own limit before it is ended.
const GRACE: Duration = Duration::from_millis(700);

struct Process {
    child: Child,
    input: ChildStdin,
    lines: Receiver<String>,
}

impl Process {
    fn start(python: &Path, name: &str, limit: Duration) -> io::Result<Self> {
        let failed =
            |why| io::Error::other(format!("cannot run {name} with {}: {why}", python.display()));
        let mut child = Command::new(python)
            .args(["-c", include_str!("peer.py"), name, &limit.as_millis().to_string()])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .map_err(|error| failed(error.to_string()))?;
        let (input, output) = child.stdin.take().zip(child.stdout.take()).expect("both are piped");
        let (sender, lines) = mpsc::channel();
        std::thread::spawn(move || {
            BufReader::new(output).lines().map_while(Result::ok).try_for_each(|l| sender.send(l))
        });
        let process = Self { child, input, lines };
        match process.lines.recv_timeout(START_UP) {
            Ok(line) if line == "ready" => Ok(process),
            Ok(line) => Err(failed(line)),
            Err(_) => Err(failed("it did not start".into())),
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Z3 or cvc5.
pub struct Peer {
    /// Its Python module: `z3` or `cvc5`.
    pub name: &'static str,
    python: PathBuf,
    limit: Duration,
    process: Process,
}

impl Peer {
    /// Starts the peer `name` in the interpreter `python`, with `limit` for each query.
    pub fn start(python: &Path, name: &'static str, limit: Duration) -> io::Result<Self> {
        Ok(Self {
            name,
            python: python.into(),
            limit,
            process: Process::start(python, name, limit)?,
        })
    }

    /// Whether these declarations and assertions are satisfiable.
    pub(crate) fn ask(&mut self, commands: &str) -> io::Result<Verdict> {
        let line = commands.replace('\n', " ") + "\n";
        let sent = self.process.input.write_all(line.as_bytes()).ok();
        let reply = sent.and_then(|()| self.process.lines.recv_timeout(self.limit + GRACE).ok());
        Ok(match reply.as_deref() {
            Some("sat") => Verdict::Sat,
            Some("unsat") => Verdict::Unsat,
            Some("unknown") => Verdict::Unknown,
            _ => {
                self.process = Process::start(&self.python, self.name, self.limit)?;
                Verdict::Unknown
            }
        })
    }
}
