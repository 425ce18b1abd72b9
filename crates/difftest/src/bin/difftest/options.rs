//! The command line.

use std::path::PathBuf;

use clap::Parser;
use sigmastar_difftest::Profile;

/// Compares sigmastar with exhaustive search, Z3 and cvc5 on random formulas.
///
/// The exit status is 1 if there is a fault, and 2 if the run itself fails.
#[derive(Parser)]
pub struct Options {
    /// How many formulas to run
    #[arg(long, short = 'n', default_value_t = 10_000)]
    pub count: u64,
    /// The seed of the first formula; each next one adds 1
    #[arg(long, default_value_t = 0)]
    pub seed: u64,
    /// Profiles to take in turn, separated by commas [default: those of strings alone, without the rows]
    #[arg(long, value_delimiter = ',')]
    pub profile: Vec<Profile>,
    /// Take the profiles of the complete theories' rows
    #[arg(long, conflicts_with = "profile")]
    pub rows: bool,
    /// Take the profiles in which strings meet other theories
    #[arg(long, conflicts_with_all = ["profile", "rows"])]
    pub mixed: bool,
    /// Only measure the share that is answered within this many milliseconds, and save the rest
    #[arg(long, conflicts_with_all = ["steps", "timeout_ms", "ways_out", "assignments"])]
    pub within_ms: Option<u64>,
    /// A Python that has run `pip install z3-solver cvc5`
    #[arg(long, default_value = "python3")]
    pub python: PathBuf,
    /// Use exhaustive search only
    #[arg(long)]
    pub no_peers: bool,
    /// Write and check no certificates
    #[arg(long)]
    pub no_certify: bool,
    /// Ask both peers, even when the first agrees
    #[arg(long)]
    pub both: bool,
    /// Also save formulas that sigmastar leaves unknown and an oracle solves
    #[arg(long)]
    pub missed: bool,
    /// The folder for shrunk formulas
    #[arg(long, default_value = "target/difftest")]
    pub out: PathBuf,
    /// How many findings of each kind to shrink and save
    #[arg(long, default_value_t = 20)]
    pub keep: u64,
    /// Worker processes [default: one per core]
    #[arg(long, short)]
    pub jobs: Option<std::num::NonZeroUsize>,
    /// The solver's budget for a formula; decidable profiles get 50 times as much
    #[arg(long, default_value_t = 1_000_000)]
    pub steps: u64,
    /// The solver's time for a formula, in milliseconds; 50 times that likewise
    #[arg(long, default_value_t = 500)]
    pub timeout_ms: u64,
    /// The solver's memory, in megabytes
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(20..))]
    pub memory: u32,
    /// How many ways out to plant in each refuted formula
    #[arg(long, default_value_t = 2)]
    pub ways_out: usize,
    /// Under how many assignments to evaluate each rewrite and lemma; 0 for no audit
    #[arg(long, default_value_t = 3)]
    pub assignments: usize,
    /// The time to spend on shrinking a finding, in seconds
    #[arg(long, default_value_t = 20)]
    pub shrink_seconds: u64,
    /// How many assignments exhaustive search tries
    #[arg(long, default_value_t = 100)]
    pub models: usize,
    /// A peer's time for a query, in milliseconds
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u64).range(1..))]
    pub peer_ms: u64,
    /// Print the formulas and solve nothing
    #[arg(long)]
    pub show: bool,
    /// Serve the process that started this one
    #[arg(long, hide = true)]
    pub worker: bool,
}

impl Options {
    /// The profile whose turn it is at `seed`.
    pub fn profile_at(&self, seed: u64) -> Profile {
        let profiles = match &self.profile[..] {
            [] if self.mixed => &Profile::MIXED[..],
            [] if self.rows => &Profile::ROWS,
            [] => &Profile::ALL,
            named => named,
        };
        profiles[(seed % profiles.len() as u64) as usize]
    }
}
