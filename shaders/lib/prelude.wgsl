// What every scene has without asking. Bindings are numbered by the engine.

struct Frame {
    /// The image's size in pixels.
    size: vec2f,
    /// The size of the target that this pass draws into.
    pass_size: vec2f,
    /// Width over height.
    aspect: f32,
    /// Pixels in one unit, 1/512 of the height. A length in units looks alike at every size.
    unit: f32,
    /// A bit for each input that has a file; `has_NAME()` reads it.
    loaded_inputs: u32,
    /// The iteration of a pass with @repeat, from 0.
    iteration: u32,
    /// 1 while the image's alpha is to be kept.
    is_transparent: u32,
}

struct Clock {
    /// Scene time in seconds.
    time: f32,
    /// The length of a simulation step: always 1/60 s.
    dt: f32,
    /// The simulation step's number. Step 0 finds every @previous texture empty.
    step: u32,
}

struct Pointer {
    /// 0 to 1 from the top left; the centre when the pointer is not held.
    uv: vec2f,
    segment_count: u32,
    /// The path covered in this step: each runs from xy to zw.
    segments: array<vec4f, 16>,
}

struct Pixel {
    /// xy is the pixel's centre, counted in pixels from the top left.
    @builtin(position) position: vec4f,
    /// 0 to 1 from the top left.
    @location(0) uv: vec2f,
}

var<uniform> frame: Frame;
var<uniform> clock: Clock;
var<uniform> pointer: Pointer;

var clamp_sampler: sampler;
var nearest_sampler: sampler;
// Takes the nearest mip level: half the work, where the switch between levels cannot be seen.
var quick_repeat_sampler: sampler;
// These two samplers blend between an image's mip levels.
var repeat_sampler: sampler;
var picture_sampler: sampler;

/// One triangle that is large enough to cover the frame, on the far plane.
@vertex
fn cover_frame(@builtin(vertex_index) corner: u32) -> Pixel {
    let uv = vec2f(f32(corner & 1u), f32(corner >> 1u)) * 2.0;
    return Pixel(vec4f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 1.0, 1.0), uv);
}

/// Frame heights from the centre, with y up: here a circle is round in any window.
fn centred(uv: vec2f) -> vec2f {
    return (uv - 0.5) * vec2f(frame.aspect, -1.0);
}

/// The texel under a pixel, in a texture of the pass's own size.
fn texel_under(pixels: texture_2d<f32>, pixel: Pixel) -> vec4f {
    return textureLoad(pixels, vec2i(pixel.position.xy), 0);
}

/// A bilinear tap, clamped to the edge.
fn tap(pixels: texture_2d<f32>, uv: vec2f) -> vec4f {
    return textureSampleLevel(pixels, clamp_sampler, uv, 0.0);
}

/// An image centred and fitted whole, over black. At its own size a texel lands on each pixel.
fn fitted(texture: texture_2d<f32>, pixel: Pixel) -> vec4f {
    let size = vec2f(textureDimensions(texture));
    let ratio = size / frame.pass_size;
    let texels_per_pixel = max(ratio.x, ratio.y);
    let from_centre = (pixel.position.xy - 0.5 * frame.pass_size) * texels_per_pixel;
    let coverage = saturate((0.5 * size - abs(from_centre)) / texels_per_pixel + 0.5);
    let level = max(log2(texels_per_pixel), 0.0);
    return textureSampleLevel(texture, picture_sampler, from_centre / size + 0.5, level) * coverage.x * coverage.y;
}

fn pointer_is_held() -> bool {
    return pointer.segment_count > 0u;
}

/// Frame heights to the nearest point of the pointer's path, so that a fast stroke has no gaps.
fn distance_to_pointer(uv: vec2f) -> f32 {
    var nearest = 1e6;
    for (var i = 0u; i < pointer.segment_count; i++) {
        let start = centred(pointer.segments[i].xy);
        let along = centred(pointer.segments[i].zw) - start;
        let offset = centred(uv) - start;
        // A resting pointer has a segment of no length.
        let fraction = saturate(dot(offset, along) / max(dot(along, along), 1e-12));
        nearest = min(nearest, length(offset - fraction * along));
    }
    return nearest;
}
