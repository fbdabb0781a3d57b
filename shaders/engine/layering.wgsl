//! @use(color)
// The passes that the engine adds at a layer's boundaries. src/render/planner/layering.rs plans them.

/// Each of these fields is 1 for yes and 0 for no.
struct Boundary {
    /// One side of this pass has its bottom row first, as GLSL's buffers have.
    is_upside_down: u32,
    /// The layer below, and this one, have straight alpha.
    below_is_straight: u32,
    is_straight: u32,
}

struct Mixing {
    amount: f32,
}

var<uniform> boundary: Boundary;
var<uniform> mixing: Mixing;
var shown_pass: texture_2d<f32>;
var layer_below: texture_2d<f32>;

/// The largest 16-bit float, and the encoded value that decodes to about that.
const MAX_LINEAR = 65504.0;
const MAX_ENCODED = 107.0;

fn upright(uv: vec2f) -> vec2f {
    return vec2f(uv.x, select(uv.y, 1.0 - uv.y, boundary.is_upside_down == 1u));
}

fn texel_at(pixels: texture_2d<f32>, uv: vec2f) -> vec4f {
    return textureLoad(pixels, vec2i(upright(uv) * vec2f(textureDimensions(pixels))), 0);
}

/// Shows the last pass at the frame's size.
@fragment
fn show_filtered(pixel: Pixel) -> @location(0) vec4f {
    return tap(shown_pass, upright(pixel.uv));
}

/// Shows the last pass at the frame's size, texel by texel.
@fragment
fn show_unfiltered(pixel: Pixel) -> @location(0) vec4f {
    return texel_at(shown_pass, pixel.uv);
}

/// Sanitizes a texel for the next layer: finite, non-negative and premultiplied.
/// Compilers may assume that floats are never NaN, so that test is on the bits.
fn sanitized(texel: vec4f, is_straight: u32) -> vec4f {
    let is_nan = (bitcast<vec4u>(texel) & vec4u(0x7fffffffu)) > vec4u(0x7f800000u);
    let color = select(clamp(texel, vec4f(0.0), vec4f(MAX_ENCODED)), vec4f(0.0), is_nan);
    let alpha = select(1.0, saturate(color.a), frame.is_transparent == 1u);
    return vec4f(color.rgb * select(1.0, alpha, is_straight == 1u), alpha);
}

fn to_layer_alpha(color: vec4f) -> vec4f {
    return vec4f(color.rgb / select(1.0, max(color.a, 1e-4), boundary.is_straight == 1u), color.a);
}

/// Copies what the layers before this one drew.
/// @show(color)
@fragment
fn copy_below(pixel: Pixel) -> @location(0) vec4f {
    return to_layer_alpha(sanitized(texel_at(layer_below, pixel.uv), boundary.below_is_straight));
}

/// Copies what the layers before this one drew, in linear light.
/// @show(linear)
@fragment
fn copy_below_linear(pixel: Pixel) -> @location(0) vec4f {
    let color = sanitized(texel_at(layer_below, pixel.uv), boundary.below_is_straight);
    return vec4f(min(srgb_to_linear(color.rgb), vec3f(MAX_LINEAR)), color.a);
}

/// Mixes this layer's image with what was there before it, by the layer's amount.
/// @show(color)
@fragment
fn mix_with_below(pixel: Pixel) -> @location(0) vec4f {
    let before = sanitized(texel_at(layer_below, pixel.uv), boundary.below_is_straight);
    let after = sanitized(texel_under(shown_pass, pixel), boundary.is_straight);
    return to_layer_alpha(mix(before, after, mixing.amount));
}
