//! Rejects a frame that would not fit in memory.
//!
//! A GPU that uses system memory never reports running out. Linux overcommits and then kills the process, and wgpu
//! treats a Metal command buffer that ran out of memory as completed.

use crate::base::error::{Error, Result};
use crate::base::system::files::MIB;

/// An allocation of up to this size is not worth asking the system about.
const UNCHECKED_BYTES: u64 = 256 * MIB;

pub fn ensure_available(bytes: u64) -> Result<()> {
    if bytes > UNCHECKED_BYTES
        && let Some(room) = available()
        && bytes > room
    {
        let cause = format!("this size needs {} MiB and {} MiB are free", bytes / MIB, room / MIB);
        return Err(Error::Failed(format!("not enough memory: {cause}; try a smaller size")));
    }
    Ok(())
}

#[cfg(not(target_os = "linux"))]
fn available() -> Option<u64> {
    let mut system = sysinfo::System::new().ok()?;
    system.refresh_memory();
    // Zero means that the system does not report it.
    let bytes = system.available_memory();
    (bytes > 0).then_some(bytes)
}

/// The minimum of the memory left on the machine, in the container and under `ulimit -v`.
#[cfg(target_os = "linux")]
fn available() -> Option<u64> {
    const KIB: u64 = 1024;
    let in_use = |label| number_after("/proc/self/status", label).unwrap_or(0) * KIB;

    let machine_free = number_after("/proc/meminfo", "MemAvailable:").map(|kib| kib * KIB);
    let container_limit = number_after("/sys/fs/cgroup/memory.max", "");
    let container_free = container_limit.map(|limit| limit.saturating_sub(in_use("VmRSS:")));
    let process_limit = number_after("/proc/self/limits", "Max address space");
    let process_free = process_limit.map(|limit| limit.saturating_sub(in_use("VmSize:")));
    [machine_free, container_free, process_free].into_iter().flatten().min()
}

/// The first number on the line of a file that starts with `label`.
#[cfg(target_os = "linux")]
fn number_after(path: &str, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    let rest_of_line = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest_of_line.split_whitespace().next()?.parse().ok()
}
