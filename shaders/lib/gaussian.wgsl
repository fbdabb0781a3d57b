// A Gaussian blur of any width at nearly constant cost: halve the picture until the blur is a
// few texels wide, blur there, and double it again. src/effects/gaussian.rs plans the passes.

const MAX_TAP_PAIRS = 4;

struct Resample {
    /// Source texels in one texel of this pass: 2 to halve, 0.5 to double, 1 on an axis left alone.
    ratio: vec2f,
}

struct Axis {
    /// (1, 0) or (0, 1).
    direction: vec2f,
}

struct Kernel {
    /// x is an offset in texels, taken on both sides; y is the weight of each.
    pairs: array<vec4f, MAX_TAP_PAIRS>,
}

var<uniform> resample: Resample;
var<uniform> axis: Axis;
var<uniform> kernel: Kernel;
var unblurred: texture_2d<f32>;

/// A tap placed in texels. Unlike uv, that stays exact when an odd size is halved.
fn tap_at(pixels: texture_2d<f32>, texel: vec2f) -> vec3f {
    return tap(pixels, texel / vec2f(textureDimensions(pixels))).rgb;
}

fn unblurred_at(texel: vec2f) -> vec4f {
    return tap(unblurred, texel / vec2f(textureDimensions(unblurred)));
}

/// Halves the picture: one bilinear tap on the corner of four texels is their mean.
@fragment
fn halve_quickly(pixel: Pixel) -> @location(0) vec4f {
    return unblurred_at(pixel.position.xy * resample.ratio);
}

/// Halves the picture with weights 1, 3, 3, 1, so that a moving light glides and does not jump.
@fragment
fn halve_smoothly(pixel: Pixel) -> @location(0) vec4f {
    let centre = pixel.position.xy * resample.ratio;
    let reach = 0.75 * (resample.ratio - 1.0);
    let crosswise = vec2f(reach.x, -reach.y);
    let sum = unblurred_at(centre - reach) + unblurred_at(centre + reach)
        + unblurred_at(centre - crosswise) + unblurred_at(centre + crosswise);
    return 0.25 * sum;
}

/// A tap on either side. Each stands between two texels, and so does the work of both.
fn tap_pair(index: i32, uv: vec2f) -> vec4f {
    let offset = kernel.pairs[index].x * axis.direction / frame.pass_size;
    return kernel.pairs[index].y * (tap(unblurred, uv - offset) + tap(unblurred, uv + offset));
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

/// Doubles the picture. Doubling in steps rounds off the creases that one big stretch would leave.
@fragment
fn enlarge(pixel: Pixel) -> @location(0) vec4f {
    return unblurred_at(pixel.position.xy * resample.ratio);
}
