// Puts a target on the screen: as it is, or with its numbers turned into something to look at.

const DISPLAY_LINEAR = 1u;
const DISPLAY_SIGNED = 2u;
const DISPLAY_POSITION = 3u;
const DISPLAY_DEPTH = 4u;
const DISPLAY_HEAT = 5u;
const ALL_CHANNELS = 4u;

struct Placement {
    /// The picture's corner and size, in pixels of the window.
    corner: vec2f,
    size: vec2f,
    /// The values shown as black and white.
    range: vec2f,
    display: u32,
    channel: u32,
    /// How many channels the target has.
    channel_count: u32,
    /// 1 where the window encodes to sRGB itself, which has to be undone beforehand.
    window_encodes: u32,
    /// 1 where the target has its bottom row first.
    is_upside_down: u32,
    /// 1 where the target is `shown_bits`, and not `shown`.
    holds_bits: u32,
}

@group(0) @binding(0) var<uniform> placement: Placement;
@group(0) @binding(1) var shown: texture_2d<f32>;
@group(0) @binding(2) var other: texture_2d<f32>;
@group(0) @binding(3) var smoothly: sampler;
@group(0) @binding(4) var shown_bits: texture_2d<u32>;

fn uv_at(position: vec2f) -> vec2f {
    let uv = (position - placement.corner) / placement.size;
    return vec2f(uv.x, select(uv.y, 1.0 - uv.y, placement.is_upside_down == 1u));
}

fn shown_size() -> vec2f {
    return vec2f(select(textureDimensions(shown), textureDimensions(shown_bits), placement.holds_bits == 1u));
}

fn place_in(size: vec2f, position: vec2f) -> vec2i {
    return clamp(vec2i(uv_at(position) * size), vec2i(0), vec2i(size) - 1);
}

/// One channel is spread to grey.
fn spread(texel: vec4f) -> vec4f {
    return select(texel, vec4f(texel.rrr, 1.0), placement.channel_count == 1u);
}

fn texel_at(position: vec2f) -> vec4f {
    let place = place_in(shown_size(), position);
    if placement.holds_bits == 1u {
        return spread(bitcast<vec4f>(textureLoad(shown_bits, place, 0)));
    }
    return spread(textureLoad(shown, place, 0));
}

fn for_window(encoded: vec3f) -> vec4f {
    if placement.window_encodes == 1u {
        return vec4f(srgb_to_linear(saturate(encoded)), 1.0);
    }
    return vec4f(encoded, 1.0);
}

/// The finished picture. At its own size each texel lands on one pixel.
@fragment
fn picture(@builtin(position) position: vec4f) -> @location(0) vec4f {
    return for_window(textureSampleLevel(shown, smoothly, uv_at(position.xy), 0.0).rgb);
}

const POSITIVE = vec3f(1.0, 0.5, 0.12);
const NEGATIVE = vec3f(0.15, 0.55, 1.0);
const NAN_COLOR = vec3f(1.0, 0.0, 1.0);
const INFINITY_COLOR = vec3f(0.0, 1.0, 1.0);
const TAU = 6.2831853;

/// The square root gives weak values a share of the brightness.
fn signed_color(value: vec2f, is_vector: bool) -> vec3f {
    let scale = max(abs(placement.range.x), abs(placement.range.y));
    if is_vector && any(value != vec2f(0.0)) {
        return hsb_to_rgb(atan2(value.y, value.x) / TAU, 0.8, sqrt(saturate(length(value) / scale)));
    }
    return select(NEGATIVE, POSITIVE, value.x > 0.0) * sqrt(saturate(abs(value.x) / scale));
}

const TOWARDS_LAMP = vec3f(-0.48, 0.8, 0.36);

/// Each coordinate is a colour channel. The surface that they lie on is lit, to show its shape.
fn position_color(position: vec2f, scaled: vec3f) -> vec3f {
    let texel_size = placement.size / shown_size();
    let here = texel_at(position).xyz;
    let rightwards = texel_at(position + vec2f(texel_size.x, 0.0)).xyz - here;
    let upwards = texel_at(position - vec2f(0.0, texel_size.y)).xyz - here;
    let across = cross(rightwards, upwards);
    let lit = saturate(dot(across, TOWARDS_LAMP) * inverseSqrt(max(dot(across, across), 1e-30)));
    return (0.15 + 0.85 * saturate(scaled)) * (0.25 + 0.75 * lit * lit);
}

/// From night blue through magenta and orange to pale yellow. It grows steadily lighter, so more is always brighter.
fn heat_color(share: f32) -> vec3f {
    let stops = array(
        vec3f(0.02, 0.02, 0.10),
        vec3f(0.30, 0.08, 0.48),
        vec3f(0.74, 0.20, 0.42),
        vec3f(0.98, 0.55, 0.20),
        vec3f(1.00, 0.97, 0.70),
    );
    var color = stops[0];
    for (var i = 1; i < 5; i++) {
        color = mix(color, stops[i], saturate(4.0 * share - f32(i - 1)));
    }
    return color;
}

/// A traced value holds this where the pixel did not get to its line.
const UNREACHED_BITS = 0xff7fff00u;
const HATCH_SPACING = 10.0;

fn hatched(position: vec2f) -> vec3f {
    let from_corner = floor(position - placement.corner);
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
    let is_isolated = placement.channel != ALL_CHANNELS;
    var value = select(texel.rgb, vec3f(texel[placement.channel % ALL_CHANNELS]), is_isolated);
    if placement.display == DISPLAY_DEPTH && !is_isolated {
        value = value.zzz;
    }
    let scaled = (value - placement.range.x) / (placement.range.y - placement.range.x);
    switch placement.display {
        case DISPLAY_LINEAR: { return linear_to_srgb(saturate(scaled)); }
        case DISPLAY_SIGNED: { return signed_color(value.xy, !is_isolated && placement.channel_count > 1u); }
        case DISPLAY_POSITION: { return position_color(position, scaled); }
        case DISPLAY_HEAT: { return heat_color(scaled.x); }
        default: { return saturate(scaled); }
    }
}

/// Screen pixels to a texel from which the borders between texels are drawn.
const GRID_FROM = 12.0;

/// Any pass, unfiltered.
@fragment
fn inspect(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let texel_size = placement.size / shown_size();
    let is_border = texel_size.y >= GRID_FROM && any((position.xy - placement.corner) % texel_size < vec2f(1.0));
    return for_window(mix(color_at(position.xy), vec3f(0.5), 0.3 * f32(is_border)));
}

/// Any pass, much smaller than it is: the mean of nine texels spread over each pixel.
@fragment
fn miniature(@builtin(position) position: vec4f) -> @location(0) vec4f {
    var sum = vec3f(0.0);
    for (var i = 0; i < 9; i++) {
        sum += color_at(position.xy + vec2f(f32(i % 3 - 1), f32(i / 3 - 1)) / 3.0);
    }
    return for_window(sum / 9.0);
}

/// How far two targets differ, with `range.y` as white.
@fragment
fn difference(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let of_other = spread(textureLoad(other, place_in(vec2f(textureDimensions(other)), position.xy), 0));
    return for_window(abs(texel_at(position.xy) - of_other).rgb / placement.range.y);
}
