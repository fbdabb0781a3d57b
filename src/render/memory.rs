//! Refusing a frame that memory cannot hold.
//!
//! Linux grants any allocation and kills the process when it is used, and wgpu takes a Metal command
//! that ran out for one that is done. So a GPU that draws in system memory never reports running out.

use crate::error::{Error, Result};
use crate::system::files::MIB;

/// Less than this is not worth asking the system about.
const SMALL: u64 = 256 * MIB;

pub fn ensure_room(bytes: u64) -> Result<()> {
    match (bytes > SMALL).then(available).flatten() {
        Some(room) if bytes > room => Err(Error::Failed(format!(
            "not enough memory: this size needs {} MiB and {} MiB are free; try a smaller size",
            bytes / MIB,
            room / MIB
        ))),
        _ => Ok(()),
    }
}

#[cfg(not(target_os = "linux"))]
fn available() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    Some(system.available_memory()).filter(|&bytes| bytes > 0)
}

/// The least of what the machine, a container and `ulimit -v` leave us.
#[cfg(target_os = "linux")]
fn available() -> Option<u64> {
    let number_after = |path: &str, label: &str| -> Option<u64> {
        std::fs::read_to_string(path)
            .ok()?
            .lines()
            .find_map(|line| line.strip_prefix(label))?
            .split_whitespace()
            .next()?
            .parse()
            .ok()
    };
    let machine = number_after("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024);
    let in_use = |label| number_after("/proc/self/status", label).unwrap_or(0) * 1024;
    let container = number_after("/sys/fs/cgroup/memory.max", "").map(|limit| limit.saturating_sub(in_use("VmRSS:")));
    let process =
        number_after("/proc/self/limits", "Max address space").map(|limit| limit.saturating_sub(in_use("VmSize:")));
    [machine, container, process].into_iter().flatten().min()
}
