// Draws a target on the screen, either as it is or with its values mapped to colours.

const MODE_LINEAR = 1u;
const MODE_SIGNED = 2u;
const MODE_POSITION = 3u;
const MODE_DEPTH = 4u;
const MODE_HEAT = 5u;
const ALL_CHANNELS = 4u;

struct Blit {
    /// The image's corner and size, in pixels of the window.
    corner: vec2f,
    size: vec2f,
    /// The values shown as black and white.
    range: vec2f,
    mode: u32,
    channel: u32,
    /// How many channels the target has.
    channel_count: u32,
    /// 1 where the window encodes to sRGB itself, which has to be undone beforehand.
    window_encodes: u32,
    /// 1 where the target has its bottom row first.
    is_upside_down: u32,
    /// 1 where the target is `source_bits`, and not `source`.
    holds_bits: u32,
    @align(16) plot: Plot,
}

@group(0) @binding(0) var<uniform> blit: Blit;
@group(0) @binding(1) var source: texture_2d<f32>;
@group(0) @binding(2) var other: texture_2d<f32>;
@group(0) @binding(3) var linear_sampler: sampler;
@group(0) @binding(4) var source_bits: texture_2d<u32>;

fn uv_at(position: vec2f) -> vec2f {
    let uv = (position - blit.corner) / blit.size;
    return vec2f(uv.x, select(uv.y, 1.0 - uv.y, blit.is_upside_down == 1u));
}

fn source_size() -> vec2f {
    return vec2f(select(textureDimensions(source), textureDimensions(source_bits), blit.holds_bits == 1u));
}

fn texel_coord(size: vec2f, position: vec2f) -> vec2i {
    return clamp(vec2i(uv_at(position) * size), vec2i(0), vec2i(size) - 1);
}

/// A single channel is replicated to grey.
fn expand_to_grey(texel: vec4f) -> vec4f {
    return select(texel, vec4f(texel.rrr, 1.0), blit.channel_count == 1u);
}

fn texel_at(position: vec2f) -> vec4f {
    let coord = texel_coord(source_size(), position);
    if blit.holds_bits == 1u {
        return expand_to_grey(bitcast<vec4f>(textureLoad(source_bits, coord, 0)));
    }
    return expand_to_grey(textureLoad(source, coord, 0));
}

fn for_window(encoded: vec3f) -> vec4f {
    if blit.window_encodes == 1u {
        return vec4f(srgb_to_linear(saturate(encoded)), 1.0);
    }
    return vec4f(encoded, 1.0);
}

/// The finished image. At its own size each texel lands on one pixel.
@fragment
fn image(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return for_window(textureSampleLevel(source, linear_sampler, uv_at(position.xy), 0.0).rgb);
}

const POSITIVE = vec3f(1.0, 0.5, 0.12);
const NEGATIVE = vec3f(0.15, 0.55, 1.0);
const NAN_COLOR = vec3f(1.0, 0.0, 1.0);
const INFINITY_COLOR = vec3f(0.0, 1.0, 1.0);
const TAU = 6.2831853;

/// The square root keeps small values visible.
fn signed_color(value: vec2f, is_vector: bool) -> vec3f {
    let scale = max(abs(blit.range.x), abs(blit.range.y));
    if is_vector && any(value != vec2f(0.0)) {
        return hsb_to_rgb(atan2(value.y, value.x) / TAU, 0.8, sqrt(saturate(length(value) / scale)));
    }
    return select(NEGATIVE, POSITIVE, value.x > 0.0) * sqrt(saturate(abs(value.x) / scale));
}

const TO_LIGHT = vec3f(-0.48, 0.8, 0.36);

/// Each coordinate is a colour channel. The surface that they lie on is lit, to show its shape.
fn position_color(position: vec2f, scaled: vec3f) -> vec3f {
    let texel_size = blit.size / source_size();
    let here = texel_at(position).xyz;
    let rightwards = texel_at(position + vec2f(texel_size.x, 0.0)).xyz - here;
    let upwards = texel_at(position - vec2f(0.0, texel_size.y)).xyz - here;
    let normal = cross(rightwards, upwards);
    let lit = saturate(dot(normal, TO_LIGHT) * inverseSqrt(max(dot(normal, normal), 1e-30)));
    return (0.15 + 0.85 * saturate(scaled)) * (0.25 + 0.75 * lit * lit);
}

/// From night blue through magenta and orange to pale yellow. It grows steadily lighter, so more is always brighter.
fn heat_color(fraction: f32) -> vec3f {
    let stops = array(
        vec3f(0.02, 0.02, 0.10),
        vec3f(0.30, 0.08, 0.48),
        vec3f(0.74, 0.20, 0.42),
        vec3f(0.98, 0.55, 0.20),
        vec3f(1.00, 0.97, 0.70),
    );
    var color = stops[0];
    for (var i = 1; i < 5; i++) {
        color = mix(color, stops[i], saturate(4.0 * fraction - f32(i - 1)));
    }
    return color;
}

/// A traced value holds this where the pixel did not get to its line.
const UNREACHED_BITS = 0xff7fff00u;
const HATCH_SPACING = 10.0;

fn hatched(position: vec2f) -> vec3f {
    let from_corner = floor(position - blit.corner);
    let is_on_stripe = (from_corner.x + from_corner.y) % HATCH_SPACING < 2.0;
    return select(vec3f(0.09, 0.11, 0.16), vec3f(0.20, 0.24, 0.33), is_on_stripe);
}

fn color_at(position: vec2f) -> vec3f {
    let texel = texel_at(position);
    if bitcast<u32>(texel.r) == UNREACHED_BITS {
        return hatched(position);
    }
    // Compilers may assume that floats are never NaN, so the test is on the bits.
    let magnitude = bitcast<vec4u>(texel) & vec4u(0x7fffffffu);
    if any(magnitude >= vec4u(0x7f800000u)) {
        return select(INFINITY_COLOR, NAN_COLOR, any(magnitude > vec4u(0x7f800000u)));
    }
    let is_isolated = blit.channel != ALL_CHANNELS;
    var value = select(texel.rgb, vec3f(texel[blit.channel % ALL_CHANNELS]), is_isolated);
    if blit.mode == MODE_DEPTH && !is_isolated {
        value = value.zzz;
    }
    let scaled = (value - blit.range.x) / (blit.range.y - blit.range.x);
    if blit.plot.argument_width > 0u {
        return plot_color(position, scaled);
    }
    switch blit.mode {
        case MODE_LINEAR: { return linear_to_srgb(saturate(scaled)); }
        case MODE_SIGNED: { return signed_color(value.xy, !is_isolated && blit.channel_count > 1u); }
        case MODE_POSITION: { return position_color(position, scaled); }
        case MODE_HEAT: { return heat_color(scaled.x); }
        default: { return saturate(scaled); }
    }
}

/// Texel borders are drawn once a texel is this many screen pixels wide.
const GRID_MIN_TEXEL_SIZE = 12.0;

/// Any pass, unfiltered.
@fragment
fn inspect(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let texel_size = blit.size / source_size();
    let is_border = texel_size.y >= GRID_MIN_TEXEL_SIZE && any((position.xy - blit.corner) % texel_size < vec2f(1.0));
    return for_window(mix(color_at(position.xy), vec3f(0.5), 0.3 * f32(is_border)));
}

/// Any pass, much smaller than it is: the mean of nine texels spread over each pixel.
@fragment
fn thumbnail(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var sum = vec3f(0.0);
    for (var i = 0; i < 9; i++) {
        sum += color_at(position.xy + vec2f(f32(i % 3 - 1), f32(i / 3 - 1)) / 3.0);
    }
    return for_window(sum / 9.0);
}

/// How far two targets differ, with `range.y` as white.
@fragment
fn difference(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let other_texel = expand_to_grey(textureLoad(other, texel_coord(vec2f(textureDimensions(other)), position.xy), 0));
    return for_window(abs(texel_at(position.xy) - other_texel).rgb / blit.range.y);
}
