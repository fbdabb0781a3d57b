// A Gaussian blur of any width at nearly constant cost: halve the image until the blur is a
// few texels wide, blur there, and double it again. src/scene/effects/gaussian.rs plans the passes.

const MAX_TAP_PAIRS = 4;

struct Resample {
    /// Source texels in one texel of this pass: 2 to halve, 0.5 to double, 1 on an axis left alone.
    ratio: vec2f,
    /// The same step in the source's uv. Unlike the pass's own uv, it stays exact when an odd size is halved.
    stride: vec2f,
}

struct Axis {
    /// The axis to blur along: (1, 0) or (0, 1).
    direction: vec2f,
}

struct Kernel {
    /// xy is an offset in uv, taken on both sides; z is the weight of each.
    pairs: array<vec4f, MAX_TAP_PAIRS>,
}

var<uniform> resample: Resample;
var<uniform> axis: Axis;
var<uniform> kernel: Kernel;
var unblurred: texture_2d<f32>;

/// What an image of another size has at this pixel.
fn resampled(pixels: texture_2d<f32>, pixel: Pixel) -> vec4f {
    return tap(pixels, pixel.position.xy * resample.stride);
}

/// Halves the image: one bilinear tap on the corner of four texels is their mean.
@fragment
fn halve_quickly(pixel: Pixel) -> @location(0) vec4f {
    return resampled(unblurred, pixel);
}

/// Halves the image with weights 1, 3, 3, 1, so that a moving light glides and does not jump.
@fragment
fn halve_smoothly(pixel: Pixel) -> @location(0) vec4f {
    let centre = pixel.position.xy * resample.stride;
    let reach = 0.75 * resample.stride * (1.0 - 1.0 / resample.ratio);
    let crosswise = vec2f(reach.x, -reach.y);
    let sum = tap(unblurred, centre - reach) + tap(unblurred, centre + reach)
        + tap(unblurred, centre - crosswise) + tap(unblurred, centre + crosswise);
    return 0.25 * sum;
}

/// A tap on either side. Each stands between two texels, and so does the work of both.
fn tap_pair(index: i32, uv: vec2f) -> vec4f {
    let pair = kernel.pairs[index];
    return pair.z * (tap(unblurred, uv - pair.xy) + tap(unblurred, uv + pair.xy));
}

// One function for each length: a loop over a uniform count cannot be unrolled, and on some
// drivers takes twice as long.

/// Blurs along one axis with 2 bilinear taps.
@fragment
fn convolve_2(pixel: Pixel) -> @location(0) vec4f {
    return tap_pair(0, pixel.uv);
}

/// Blurs along one axis with 4 bilinear taps.
@fragment
fn convolve_4(pixel: Pixel) -> @location(0) vec4f {
    return tap_pair(0, pixel.uv) + tap_pair(1, pixel.uv);
}

/// Blurs along one axis with 6 bilinear taps.
@fragment
fn convolve_6(pixel: Pixel) -> @location(0) vec4f {
    return tap_pair(0, pixel.uv) + tap_pair(1, pixel.uv) + tap_pair(2, pixel.uv);
}

/// Blurs along one axis with 8 bilinear taps.
@fragment
fn convolve_8(pixel: Pixel) -> @location(0) vec4f {
    return tap_pair(0, pixel.uv) + tap_pair(1, pixel.uv) + tap_pair(2, pixel.uv) + tap_pair(3, pixel.uv);
}

/// Doubles the image. Doubling in steps rounds off the creases that one big stretch would leave.
@fragment
fn enlarge(pixel: Pixel) -> @location(0) vec4f {
    return resampled(unblurred, pixel);
}
