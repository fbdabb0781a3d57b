//! A brush that leaves a trail. Each step starts from the last one, a little faded and turned.

struct Params {
    /// How much of the last step stays.
    /// @range(0.9, 1) @default(0.99)
    fade: f32,
    /// How far the trail turns in a step, in radians.
    /// @range(-0.1, 0.1) @default(0.02)
    swirl: f32,
    /// The brush's radius, in frame heights.
    /// @range(0.005, 0.2) @default(0.04)
    radius: f32,
}

var<uniform> params: Params;

/// @previous(trail)
var last: texture_2d<f32>;

/// @from(trail)
var painted: texture_2d<f32>;

fn rotated(point: vec2f, angle: f32) -> vec2f {
    return mat2x2f(cos(angle), sin(angle), -sin(angle), cos(angle)) * point;
}

/// Paints over what this pass held one step ago.
@fragment
fn trail(pixel: Pixel) -> @location(0) vec4f {
    let point = centred(pixel.uv);
    let frame_extent = centred(vec2f(1.0)) - centred(vec2f(0.0));
    let old = params.fade * tap(last, 0.5 + rotated(point, params.swirl) / frame_extent).rgb;

    let brush = 0.35 * sin(clock.time * vec2f(2.0, 3.0));
    let coverage = 1.0 - smoothstep(0.7 * params.radius, params.radius, distance(point, brush));
    let paint = 0.6 + 0.4 * cos(2.0 * clock.time + vec3f(0.0, 2.0, 4.0));
    return vec4f(mix(old, paint, coverage), 1.0);
}

/// Shows the trail.
@fragment
fn image(pixel: Pixel) -> @location(0) vec4f {
    return tap(painted, pixel.uv);
}
