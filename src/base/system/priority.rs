//! Running background work at a lower priority than the window.

/// The nice value of background threads. They get about a tenth of a core that the window also wants.
#[cfg(target_os = "linux")]
const BACKGROUND_NICE: i32 = 10;

/// Lowers the priority of the calling thread, and of any thread that it starts later.
///
/// This works only on Linux. On other Unix systems the same call would affect the whole process.
pub fn lower_for_this_thread() {
    #[cfg(target_os = "linux")]
    if let Err(cause) = rustix::process::setpriority_process(None, BACKGROUND_NICE) {
        log::debug!("a background thread keeps its priority: {cause}");
    }
}

/// Runs `work` on a thread of low priority, and waits for it. Threads that `work` starts inherit that priority.
pub fn run_lowered<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let lowered = || {
        lower_for_this_thread();
        work()
    };
    std::thread::scope(|scope| scope.spawn(lowered).join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}
