//! Finding the scripts under some paths, and working through them on all cores.

use std::fmt::Write;
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::thread;

use clap::{Arg, ArgMatches, value_parser};
use indicatif::{ProgressBar, ProgressStyle};
use rustc_hash::FxHashSet;
use sigmastar_base::Budget;
use sigmastar_smtlib::Reader;
use walkdir::WalkDir;

use super::flags;

/// That of a main thread, so that a script needs no more stack here than on its own.
const STACK: usize = 8 << 20;

/// A script, or a path that could not be looked at.
pub struct Input {
    pub path: PathBuf,
    problem: Option<String>,
}

impl Input {
    /// The path as text; a byte that is not UTF-8 shows as `\xNN`.
    pub fn name(&self) -> String {
        let mut name = String::new();
        for chunk in self.path.as_os_str().as_encoded_bytes().utf8_chunks() {
            name.push_str(chunk.valid());
            chunk.invalid().iter().for_each(|byte| _ = write!(name, "\\x{byte:02x}"));
        }
        name
    }

    pub fn open(&self, matches: &ArgMatches, budget: &Budget) -> Result<Reader<'static>, String> {
        let opened = match &self.problem {
            Some(problem) => Err(problem.clone()),
            None => crate::session::open(&self.path, budget).map_err(|error| error.to_string()),
        };
        let mut reader = opened.map_err(|problem| format!("cannot read the file: {problem}"))?;
        flags::dialect(matches).into_iter().for_each(|dialect| reader.set_dialect(dialect));
        Ok(reader)
    }
}

/// The arguments that [`find`], [`Input::open`] and [`jobs`] read.
pub fn arguments() -> [Arg; 3] {
    [
        Arg::new("PATH")
            .help("Scripts, and folders to search for *.smt2")
            .required(true)
            .num_args(1..)
            .value_parser(value_parser!(PathBuf)),
        flags::option("jobs", "N", "Files at a time [default: one per core]")
            .short('j')
            .value_parser(value_parser!(NonZeroUsize)),
        flags::dialect_option(),
    ]
}

pub fn jobs(matches: &ArgMatches) -> usize {
    let asked = matches.get_one::<NonZeroUsize>("jobs").copied();
    asked.or_else(|| thread::available_parallelism().ok()).map_or(1, NonZeroUsize::get)
}

/// The files named, and the scripts in the folders named, each once and in a fixed order.
pub fn find(matches: &ArgMatches) -> io::Result<Vec<Input>> {
    let is_script = |path: &Path| path.extension().is_some_and(|e| e.eq_ignore_ascii_case("smt2"));
    let mut inputs = Vec::new();
    for root in matches.get_many::<PathBuf>("PATH").into_iter().flatten() {
        for entry in WalkDir::new(root).follow_links(true).sort_by_file_name() {
            match entry {
                Ok(entry) if entry.file_type().is_dir() => {}
                Ok(entry)
                    if entry.depth() == 0
                        || entry.file_type().is_file() && is_script(entry.path()) =>
                {
                    inputs.push(Input { path: entry.into_path(), problem: None });
                }
                Ok(_) => {}
                // A link that leads back up hides no file, and is the only error without a cause.
                Err(error) => inputs.extend(error.io_error().map(|cause| Input {
                    path: error.path().unwrap_or(root).into(),
                    problem: Some(cause.to_string()),
                })),
            }
        }
    }
    let mut seen = FxHashSet::default();
    inputs.retain(|input| seen.insert(input.path.clone()));
    if inputs.is_empty() { Err(io::Error::other("no .smt2 file was found")) } else { Ok(inputs) }
}

/// Runs `work` on each input, and gives `receive` each result with its index as it comes. A
/// progress bar shows if standard error is a terminal.
pub fn for_each<T: Send>(
    inputs: &[Input],
    jobs: usize,
    work: impl Fn(&Input) -> T + Sync,
    mut receive: impl FnMut(usize, T, &ProgressBar) -> io::Result<()>,
) -> io::Result<()> {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} files, {eta} left");
    let bar = ProgressBar::new(inputs.len() as u64).with_style(style.map_err(io::Error::other)?);
    let (next, (sender, results)) = (AtomicUsize::new(0), mpsc::channel());
    let outcome = thread::scope(|scope| {
        for sender in vec![sender; jobs.min(inputs.len())] {
            let (next, work) = (&next, &work);
            thread::Builder::new().stack_size(STACK).spawn_scoped(scope, move || {
                let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                let mut taken = indices.map_while(|index| Some((index, inputs.get(index)?)));
                // Sending fails once `receive` has.
                taken.all(|(index, input)| sender.send((index, work(input))).is_ok())
            })?;
        }
        results.into_iter().try_for_each(|(index, result)| {
            bar.inc(1);
            receive(index, result, &bar)
        })
    });
    bar.finish_and_clear();
    outcome
}

/// `text` with its control characters escaped, so that it cannot steer a terminal.
pub fn printable(text: &str) -> String {
    let escaped = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(escaped).collect()
}
