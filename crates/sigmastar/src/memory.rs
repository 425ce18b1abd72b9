//! The memory limits that the system sets.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

use sigmastar_base::Budget;

/// Assumed where the system does not tell.
const FALLBACK: usize = 1 << 31;

/// A budget with a limit of `bytes`, or else the default one. No limit is so high that `ulimit`
/// would refuse an allocation first, since that ends the process.
pub fn budget(bytes: Option<usize>) -> Budget {
    match bytes {
        Some(bytes) => Budget::unlimited().with_memory(bytes).with_memory_from(ceiling),
        None => Budget::unlimited().with_memory_from(default_limit),
    }
}

/// Half of the least that the machine and the control group allow. The other half is room for a
/// table that doubles between two looks at the resident size.
fn default_limit() -> usize {
    static LIMIT: OnceLock<usize> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let machine = number_after("/proc/meminfo", "MemTotal:").map(|kb| kb.saturating_mul(1024));
        let least = [machine, control_group()].into_iter().flatten().min();
        least.map_or(FALLBACK, |bytes| bytes / 2).min(ceiling())
    })
}

/// A third of `ulimit -v` and `ulimit -d`. They also count what is reserved and not yet resident,
/// so a table that doubles takes three times its size.
fn ceiling() -> usize {
    static CEILING: OnceLock<usize> = OnceLock::new();
    *CEILING.get_or_init(|| {
        let limits = read_to_string("/proc/self/limits").unwrap_or_default();
        let caps = ["Max address space", "Max data size"].map(|label| number_in(&limits, label));
        caps.into_iter().flatten().min().map_or(usize::MAX, |bytes| bytes / 3)
    })
}

fn number_after(file: impl AsRef<Path>, label: &str) -> Option<usize> {
    number_in(&read_to_string(file).ok()?, label)
}

fn number_in(text: &str, label: &str) -> Option<usize> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The least limit of this process's group and those above it, in either version of cgroups.
fn control_group() -> Option<usize> {
    let groups = read_to_string("/proc/self/cgroup").ok()?;
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or("");
    let root = Path::new("/sys/fs/cgroup");
    let files = Path::new(own).ancestors().map(|group| root.join(group).join("memory.max"));
    let files = files.chain([root.join("memory/memory.limit_in_bytes")]);
    files.filter_map(|file| number_after(file, "")).min()
}
