//! Keeping the C library's allocator from holding on to freed memory.

/// Makes all threads share one heap. Call this before the window starts its threads.
///
/// glibc spreads threads over as many as eight heaps for each core. Compiles run on short-lived threads, so every heap
/// in turn grows to the size of the largest compile, and none of that goes back to the system.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "the standard library has no way to configure malloc")]
pub fn use_one_arena() {
    use std::ffi::c_int;

    const M_ARENA_MAX: c_int = -8;
    // SAFETY: This is the signature in glibc's `malloc.h`, and the function accepts any two numbers.
    unsafe extern "C" {
        safe fn mallopt(parameter: c_int, value: c_int) -> c_int;
    }
    mallopt(M_ARENA_MAX, 1);
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn use_one_arena() {}
