// What every traced program is given. One of the other files in this folder follows it, and defines
// `begin` and `finish`, which run before and after the shader's own fragment function.

struct Request {
    /// The pixel whose history is recorded, in the target's own rows.
    pixel: vec2u,
    /// Which of a line's visits is shown, or which line's faults are marked, or which round of a history this is.
    selector: u32,
    /// The draw's index in its pass.
    draw: u32,
    /// Where this draw's part of the log starts.
    first_word: u32,
}

@group(0) @binding(0) var<uniform> request: Request;

/// A traced pass draws into integers, which hold the bits of its floats.
fn as_bits(value: vec4f) -> vec4u {
    return bitcast<vec4u>(value);
}

var<private> is_discarded: bool;

/// This replaces `discard`. The shader runs on, so that its neighbours' derivatives stay right,
/// but nothing more is recorded.
fn discard_later() {
    is_discarded = true;
}

fn has_discarded() -> bool {
    return is_discarded;
}

/// 1 until the pixel is discarded, and then 0.
fn alive() -> u32 {
    return u32(!is_discarded);
}

/// 1 if the driver has ended a loop early. llvmpipe allows 65,535 iterations in all, and then runs each loop once.
fn has_hit_loop_limit() -> u32 {
    // A bound that is read from a uniform keeps the compiler from unrolling the loop.
    let bound = request.draw + 3u;
    var count = 0u;
    while count < bound {
        count += 1u;
    }
    return u32(count < bound);
}
