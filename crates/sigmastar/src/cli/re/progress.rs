//! How far a long run is, on standard error: a bar on a terminal, and elsewhere a line now and then.
//!
//! Invariant: a thread of its own shows it, so a short run shows nothing and a hard step is no silence.

use std::io::{self, IsTerminal, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const BAR_INTERVAL: Duration = Duration::from_millis(250);
const LOG_INTERVAL: Duration = Duration::from_secs(2);
/// The pauses between lines double up to this.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

pub(super) struct Progress {
    bar: ProgressBar,
    /// Dropping the sender ends the thread.
    reporter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// `what` names the things of which there are `total`.
    pub fn new(total: usize, what: &'static str) -> Self {
        let bar = ProgressBar::with_draw_target(Some(total as u64), ProgressDrawTarget::hidden());
        let ((running, ended), shown) = (mpsc::channel(), bar.clone());
        let thread = thread::Builder::new().spawn(move || match io::stderr().is_terminal() {
            true => draw(&shown, what, &ended),
            false => log(&shown, total, what, &ended),
        });
        Self { bar, reporter: thread.ok().map(|thread| (running, thread)) }
    }

    pub fn advance(&self) {
        self.bar.inc(1);
    }
}

fn goes_on(ended: &Receiver<()>, pause: Duration) -> bool {
    ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout)
}

fn draw(bar: &ProgressBar, what: &str, ended: &Receiver<()>) {
    let template = format!("{{wide_bar}} {{pos}}/{{len}} {what} in {{elapsed}}");
    if let Ok(style) = ProgressStyle::with_template(&template)
        && goes_on(ended, BAR_INTERVAL)
    {
        bar.set_style(style);
        bar.set_draw_target(ProgressDrawTarget::stderr());
        while goes_on(ended, BAR_INTERVAL) {
            bar.tick();
        }
        bar.finish_and_clear();
    }
}

fn log(bar: &ProgressBar, total: usize, what: &str, ended: &Receiver<()>) {
    let mut pause = LOG_INTERVAL;
    while goes_on(ended, pause) {
        _ = writeln!(io::stderr(), "{} of {total} {what}", bar.position());
        pause = LONGEST_PAUSE.min(2 * pause);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((running, thread)) = self.reporter.take() {
            drop(running);
            _ = thread.join();
        }
    }
}
