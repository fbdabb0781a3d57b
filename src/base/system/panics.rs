//! Running third-party parsers and compilers, which may panic or recurse deeply on untrusted input.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use crate::base::error::{Error, Result};

/// This only reserves address space. Pages are committed as they are used.
const STACK_BYTES: usize = 512 << 20;

thread_local! {
    static IS_QUIET: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a thread with a deep stack, and waits for it. `on_panic` turns a panic's message into an error.
pub fn on_large_stack<T: Send>(
    work: impl FnOnce() -> Result<T> + Send,
    on_panic: impl FnOnce(String) -> Error,
) -> Result<T> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().name("compiler".into()).stack_size(STACK_BYTES);
        let spawned = builder.spawn_scoped(scope, || catch(work));
        let thread = spawned.map_err(|cause| Error::Failed(format!("cannot start a thread: {cause}")))?;
        match thread.join() {
            Ok(Ok(outcome)) => outcome,
            Ok(Err(cause)) => Err(on_panic(cause)),
            Err(panic) => Err(on_panic(message(&*panic))),
        }
    })
}

/// Runs `work`, and converts a panic to an error.
pub fn catch_as_error<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    match catch(work) {
        Ok(outcome) => outcome,
        Err(cause) => Err(Error::Failed(format!("it crashed: {cause}"))),
    }
}

/// Runs `work`. If that panics, the message is logged and returned, and is not printed.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let default = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if IS_QUIET.get() {
                log::warn!("{info}");
            } else {
                default(info);
            }
        }));
    });

    let was_quiet = IS_QUIET.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    IS_QUIET.set(was_quiet);
    outcome.map_err(|panic| message(&*panic))
}

fn message(panic: &(dyn std::any::Any + Send)) -> String {
    if let Some(text) = panic.downcast_ref::<String>() {
        text.clone()
    } else if let Some(text) = panic.downcast_ref::<&str>() {
        text.to_string()
    } else {
        "no reason was given".into()
    }
}
