//! Refusing a frame that memory cannot hold.
//!
//! A GPU that draws in system memory never reports running out. Linux grants any allocation and kills the
//! process when it is used, and wgpu takes a Metal command that ran out of memory for one that is done.

use crate::error::{Error, Result};
use crate::system::files::MIB;

/// An allocation of up to this size is not worth asking the system about.
const SMALL: u64 = 256 * MIB;

pub fn ensure_room(bytes: u64) -> Result<()> {
    if bytes > SMALL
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
    // Zero means that the system would not say.
    let bytes = system.available_memory();
    (bytes > 0).then_some(bytes)
}

/// The least of what the machine, a container and `ulimit -v` leave us.
#[cfg(target_os = "linux")]
fn available() -> Option<u64> {
    const KIB: u64 = 1024;
    let in_use = |label| number_after("/proc/self/status", label).unwrap_or(0) * KIB;

    let of_machine = number_after("/proc/meminfo", "MemAvailable:").map(|kib| kib * KIB);
    let container_limit = number_after("/sys/fs/cgroup/memory.max", "");
    let of_container = container_limit.map(|limit| limit.saturating_sub(in_use("VmRSS:")));
    let process_limit = number_after("/proc/self/limits", "Max address space");
    let of_process = process_limit.map(|limit| limit.saturating_sub(in_use("VmSize:")));
    [of_machine, of_container, of_process].into_iter().flatten().min()
}

/// The first number on the line of a file that starts with `label`.
#[cfg(target_os = "linux")]
fn number_after(path: &str, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(path).ok()?;
    let rest_of_line = text.lines().find_map(|line| line.strip_prefix(label))?;
    rest_of_line.split_whitespace().next()?.parse().ok()
}
