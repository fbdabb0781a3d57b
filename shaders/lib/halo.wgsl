//! @use(color, gaussian)
// Bloom's halo: cut out the bright parts, blur them to five widths, and add those up.
// src/scene/effects/halo.rs plans the passes.

/// Over this a value is taken for infinity: it is the largest 16-bit float.
const LARGEST_LIGHT = 65504.0;

struct Cut {
    fill_color: vec3f,
    threshold: f32,
    smooth_width: f32,
    /// 1 to weigh each pixel by its alpha, which then says how much of it is selected.
    selective: f32,
}

struct Mixing {
    finer_weight: vec3f,
    coarser_weight: vec3f,
}

var<uniform> cut: Cut;
var<uniform> mixing: Mixing;
var lit_scene: texture_2d<f32>;
var coarser_levels: texture_2d<f32>;
var halo: texture_2d<f32>;

/// Black for NaN and infinity, which a blur would spread. Compilers may assume that floats are
/// never NaN, so the test is on the bits.
fn finite_or_black(light: vec3f) -> vec3f {
    let magnitude = bitcast<vec3u>(light) & vec3u(0x7fffffffu);
    return select(vec3f(0.0), light, all(magnitude <= vec3u(bitcast<u32>(f32(LARGEST_LIGHT)))));
}

/// Decodes a texel of the layer below, which is sRGB-encoded and may hold any value.
fn decoded(texel: vec4f) -> vec4f {
    // This encoded value decodes to nearly the largest 16-bit float.
    const MAX_ENCODED = 107.0;
    let is_nan = (bitcast<vec3u>(texel.rgb) & vec3u(0x7fffffffu)) > vec3u(0x7f800000u);
    let encoded = select(clamp(texel.rgb, vec3f(0.0), vec3f(MAX_ENCODED)), vec3f(0.0), is_nan);
    return vec4f(srgb_to_linear(encoded), 1.0);
}

fn bright_part(scene: vec4f) -> vec3f {
    let light = finite_or_black(scene.rgb);
    // This is written out because smoothstep is undefined when its two edges meet.
    let ramp = saturate((dot(light, REC_601_LUMA) - cut.threshold) / max(cut.smooth_width, 1e-6));
    let bright = mix(cut.fill_color, light, ramp * ramp * (3.0 - 2.0 * ramp));
    let selected = mix(1.0, scene.a, cut.selective);
    return bright * selected;
}

/// Keeps what is brighter than the threshold.
/// @show(linear)
@fragment
fn cut_bright(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(bright_part(texel_under(lit_scene, pixel)), 1.0);
}

/// The four texels of the scene under a pixel of half its size, one in each column.
fn four_texels(pixel: Pixel) -> mat4x4f {
    let first = 2 * vec2i(pixel.position.xy);
    let last = min(first + 1, vec2i(textureDimensions(lit_scene)) - 1);
    return mat4x4f(
        textureLoad(lit_scene, first, 0),
        textureLoad(lit_scene, last, 0),
        textureLoad(lit_scene, vec2i(first.x, last.y), 0),
        textureLoad(lit_scene, vec2i(last.x, first.y), 0),
    );
}

fn mean_bright_part(a: vec4f, b: vec4f, c: vec4f, d: vec4f) -> vec4f {
    return vec4f(0.25 * (bright_part(a) + bright_part(b) + bright_part(c) + bright_part(d)), 1.0);
}

/// Keeps what is brighter than the threshold, at half size. Each pixel is judged before the four
/// are averaged, or a thin line would flicker as it moved.
/// @show(linear)
@fragment
fn cut_bright_and_halve(pixel: Pixel) -> @location(0) vec4f {
    let texels = four_texels(pixel);
    return mean_bright_part(texels[0], texels[1], texels[2], texels[3]);
}

/// Decodes the layer below, and keeps what is brighter than the threshold, at half size.
/// @show(linear)
@fragment
fn decode_cut_bright_and_halve(pixel: Pixel) -> @location(0) vec4f {
    let texels = four_texels(pixel);
    return mean_bright_part(decoded(texels[0]), decoded(texels[1]), decoded(texels[2]), decoded(texels[3]));
}

/// Decodes the layer below, and keeps what is brighter than the threshold.
/// @show(linear)
@fragment
fn decode_cut_bright(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(bright_part(decoded(texel_under(lit_scene, pixel))), 1.0);
}

/// Adds one level to the enlarged sum of the wider ones, so the frame is touched only once.
fn with_coarser_levels(level: vec4f, pixel: Pixel) -> vec4f {
    let sum = mixing.finer_weight * level.rgb + mixing.coarser_weight * resampled(coarser_levels, pixel).rgb;
    return vec4f(min(sum, vec3f(LARGEST_LIGHT)), 1.0);
}

/// Ends a level's blur with 2 taps, and adds the wider ones.
@fragment
fn add_level_2(pixel: Pixel) -> @location(0) vec4f {
    return with_coarser_levels(tap_pair(0, pixel.uv), pixel);
}

/// Ends a level's blur with 4 taps, and adds the wider ones.
@fragment
fn add_level_4(pixel: Pixel) -> @location(0) vec4f {
    return with_coarser_levels(tap_pair(0, pixel.uv) + tap_pair(1, pixel.uv), pixel);
}

/// Ends a level's blur with 6 taps, and adds the wider ones.
@fragment
fn add_level_6(pixel: Pixel) -> @location(0) vec4f {
    let level = tap_pair(0, pixel.uv) + tap_pair(1, pixel.uv) + tap_pair(2, pixel.uv);
    return with_coarser_levels(level, pixel);
}

/// Ends a level's blur with 8 taps, and adds the wider ones.
@fragment
fn add_level_8(pixel: Pixel) -> @location(0) vec4f {
    let level = tap_pair(0, pixel.uv) + tap_pair(1, pixel.uv) + tap_pair(2, pixel.uv) + tap_pair(3, pixel.uv);
    return with_coarser_levels(level, pixel);
}
