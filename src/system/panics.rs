//! Running other people's code, which may recurse as deeply as a stranger's file goes, or panic.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::error::{Error, Result};

/// Address space only: pages are used as they are reached.
const STACK_BYTES: usize = 512 << 20;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a thread with a deep stack, and waits for it. A panic becomes `on_panic` of its message.
pub fn on_large_stack<T: Send>(
    work: impl FnOnce() -> Result<T> + Send,
    on_panic: impl FnOnce(String) -> Error,
) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("compiler".into()).stack_size(STACK_BYTES);
        let running = thread.spawn_scoped(scope, || catch(work));
        let running = running.map_err(|cause| Error::Failed(format!("cannot start a thread: {cause}")))?;
        running.join().unwrap_or_else(|panic| Err(message(&*panic))).unwrap_or_else(|cause| Err(on_panic(cause)))
    })
}

/// Runs `work`. If that panics, nothing is printed and the message is returned.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| _ = (!IS_QUIET.get()).then(|| usual(info))));
    });
    let was_quiet = IS_QUIET.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_QUIET.set(was_quiet);
    outcome.map_err(|panic| message(&*panic))
}

fn message(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    text.unwrap_or("no reason was given").to_owned()
}
