// Every step of one pixel.
//
// Several of a mesh's triangles may cover the pixel. So a first round finds the nearest, and a second records it.

const FIND_NEAREST = 0u;

struct History {
    /// The bits of the nearest fragment's depth, inverted so that an empty log is the furthest.
    nearness: atomic<u32>,
    /// Only the first fragment to ask is recorded.
    claims: atomic<u32>,
    /// The index of the draw that was recorded.
    draw: u32,
    /// This goes on counting when the log is full.
    length: u32,
    color: vec4f,
    is_discarded: u32,
    has_hit_loop_limit: u32,
    /// The last entry takes whatever is not to be kept, which spares each step a branch.
    entries: array<vec4u>,
}

@group(0) @binding(1) var<storage, read_write> history: History;

var<private> is_recording: bool;
var<private> recorded: u32;

fn is_requested_pixel(position: vec4f) -> bool {
    return all(vec2u(position.xy) == request.pixel);
}

/// Positive floats are in the same order as their bits.
fn nearness_of(position: vec4f) -> u32 {
    return ~bitcast<u32>(max(position.z, 0.0));
}

fn begin(position: vec4f) {
    if request.selector != FIND_NEAREST && is_requested_pixel(position) {
        let nearest = atomicLoad(&history.nearness);
        if nearest == 0u || nearest == nearness_of(position) {
            is_recording = atomicAdd(&history.claims, 1u) == 0u;
        }
    }
}

/// A step's first word has its site in the lower half, and an array's index in the upper.
fn with_index(site: u32, index: u32) -> u32 {
    return site | (index << 16u);
}

fn record(entry: vec4u) {
    let spare = arrayLength(&history.entries) - 1u;
    let is_kept = is_recording && !is_discarded;
    history.entries[select(spare, min(recorded, spare), is_kept)] = entry;
    recorded += u32(is_kept);
}

fn finish(color: vec4f, position: vec4f) -> vec4f {
    if request.selector == FIND_NEAREST && is_requested_pixel(position) && !is_discarded {
        atomicMax(&history.nearness, nearness_of(position));
    }
    if is_recording {
        history.draw = request.draw;
        history.length = recorded;
        history.color = color;
        history.is_discarded = u32(is_discarded);
        history.has_hit_loop_limit = has_hit_loop_limit();
    }
    return vec4f(0.0);
}
