//! Room for compilers, which recurse as deeply as a stranger's expression goes, and may panic on it.

use crate::error::{Error, Result};

/// Address space only: pages are used as they are reached.
const STACK_BYTES: usize = 512 << 20;

/// Runs `work` on a thread with a deep stack, and waits for it. A panic becomes `on_panic` of its message.
pub fn deep<T: Send>(work: impl FnOnce() -> Result<T> + Send, on_panic: impl FnOnce(String) -> Error) -> Result<T> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().name("compiler".into()).stack_size(STACK_BYTES);
        let running = thread.spawn_scoped(scope, work);
        let running = running.map_err(|cause| Error::Failed(format!("cannot start a thread: {cause}")))?;
        running.join().unwrap_or_else(|panic| Err(on_panic(panic_message(&*panic))))
    })
}

pub fn panic_message(panic: &(dyn std::any::Any + Send)) -> String {
    let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    text.unwrap_or("no reason was given").to_owned()
}
