//! Deletes unfinished files when the program is interrupted, as by Ctrl+C.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::atomic;
use super::progress::Progress;

const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long cancelled work has to stop its child processes and delete its own files.
const GRACE_PERIOD: Duration = Duration::from_secs(2);

/// From now on, a signal cancels `progress`, and ends the program once no unfinished file is left.
pub fn clean_up_on_signal(progress: &Progress) {
    let received = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        // Without a handler, the signal still ends the program.
        let _ = signal_hook::flag::register_usize(signal, received.clone(), signal as usize);
    }

    let progress = progress.clone();
    std::thread::spawn(move || {
        // A handler can only set a flag, and Windows has no other way to wait for one.
        while received.load(Ordering::Relaxed) == 0 {
            std::thread::sleep(POLL_INTERVAL);
        }
        progress.cancel();
        let deadline = Instant::now() + GRACE_PERIOD;
        while !atomic::pending_paths().is_empty() && Instant::now() < deadline {
            std::thread::sleep(POLL_INTERVAL);
        }

        // Holding the lock keeps any new file from being started.
        let paths = atomic::pending_paths();
        for path in paths.iter() {
            // The program is ending, so a failure cannot be reported.
            let _ = std::fs::remove_file(path);
        }
        signal_hook::low_level::exit(128 + received.load(Ordering::Relaxed) as i32);
    });
}
