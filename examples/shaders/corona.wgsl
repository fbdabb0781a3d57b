//! A spectrum round a dark sun, whose flames remember what was heard. Drop a sound file on the window.
//! @use(color)

struct Params {
    /// How far the loudest notes reach.
    /// @range(0.05, 0.5) @default(0.26)
    reach: f32,
    /// How much of the flames is left after each step.
    /// @range(0.8, 0.99) @default(0.955)
    persistence: f32,
    /// The colour of the lowest notes.
    /// @range(0, 1) @default(0.09)
    hue: f32,
}
var<uniform> params: Params;

/// @sound
var sound: texture_2d<f32>;
/// @previous(flames)
var last_flames: texture_2d<f32>;
/// @from(flames)
var new_flames: texture_2d<f32>;

const HALF_TURN = 3.14159265;
const BARS = 48.0;

/// The spectrum, from 0 for the bass to 1 for the treble. Each octave gets the same room.
fn level(pitch: f32) -> f32 {
    return tap(sound, vec2f(0.004 * pow(220.0, pitch), 0.25)).r;
}

fn from_centre(uv: vec2f) -> vec2f {
    return (uv - 0.5) * vec2f(textureDimensions(last_flames)) / f32(textureDimensions(last_flames).y);
}

/// 0 at the bottom of the ring, and 1 at its top.
fn pitch_at(point: vec2f) -> f32 {
    return abs(atan2(point.x, point.y)) / HALF_TURN;
}

fn paint(pitch: f32) -> vec3f {
    return srgb_to_linear(hsb_to_rgb(fract(params.hue - 0.55 * pitch), 0.8, 1.0));
}

fn sun_radius() -> f32 {
    return 0.13 + 0.04 * pow(level(0.05), 4.0);
}

/// The light of the bars, at a point that is in heights from the centre.
fn bars(point: vec2f) -> vec3f {
    let pitch = (floor(BARS * pitch_at(point)) + 0.5) / BARS;
    let height = params.reach * pow(level(pitch), 2.5);
    let along = clamp(length(point), sun_radius() + 0.014, sun_radius() + 0.014 + height);
    let across = (pitch_at(point) - pitch) * HALF_TURN * length(point);
    let distance = length(vec2f(across, length(point) - along));
    return paint(pitch) * (1.0 - smoothstep(0.0018, 0.0038, distance));
}

/// The bars, and their earlier light, which streams outwards and blurs.
/// @rows(360) @show(linear)
@fragment
fn flames(pixel: Pixel) -> @location(0) vec4f {
    let outwards = pixel.uv - 0.5;
    let sway = 0.004 * sin(14.0 * length(outwards) - 2.0 * clock.time) * vec2f(-outwards.y, outwards.x);
    let earlier = tap(last_flames, 0.5 + 0.982 * outwards + sway).rgb;
    return vec4f(params.persistence * earlier + 0.09 * bars(from_centre(pixel.uv)), 1.0);
}

/// The flames, the bars, and the sound's wave across the sun.
@fragment
fn picture(pixel: Pixel) -> @location(0) vec4f {
    let point = from_centre(pixel.uv);
    let from_rim = length(point) - sun_radius();
    var light = vec3f(0.002, 0.002, 0.006) + 0.6 * tap(new_flames, pixel.uv).rgb + 1.2 * bars(point);
    light += paint(pitch_at(point)) * (exp(-abs(from_rim) / 0.0018) + 0.06 * exp(-abs(from_rim) / 0.03));

    let wave = tap(sound, vec2f(0.5 + 0.5 * point.x / sun_radius(), 0.75)).r - 0.5;
    let within_sun = 1.0 - smoothstep(-0.05, -0.008, from_rim);
    light += within_sun * exp(-abs(point.y + 0.2 * wave) / 0.0016);
    return vec4f(linear_to_srgb(1.0 - exp(-1.6 * light)), 1.0);
}
