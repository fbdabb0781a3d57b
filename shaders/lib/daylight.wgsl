//! @use(mesh)
// The sunlit plain that `fog` is shown on. Colours are display-encoded, as its fog's is.

struct Plain {
    towards_sun: vec3f,
    ground_level: f32,
}

var<uniform> plain: Plain;

const SUNLIGHT = vec3f(0.72, 0.58, 0.36);
const SKYLIGHT = vec3f(0.6, 0.66, 0.8);
const ZENITH_TINT = vec3f(0.42, 0.62, 0.92);
const GLARE = vec3f(1.0, 0.95, 0.82);
const PALE_TILE = vec3f(0.8, 0.66, 0.52);
const DARK_TILE = vec3f(0.68, 0.5, 0.39);

fn daylight(normal: vec3f, sunlit: f32) -> vec3f {
    let from_sky = SKYLIGHT * (0.9 + 0.15 * normal.y + 0.12 * normal.z);
    let from_sun = SUNLIGHT * sunlit * saturate(dot(normal, plain.towards_sun) * 1.4);
    return from_sky + from_sun;
}

/// The air's colour in one direction: deeper overhead, and paler towards the sun.
fn air(horizon: vec3f, direction: vec3f) -> vec3f {
    let sky = horizon * mix(vec3f(1.0), ZENITH_TINT, smoothstep(0.0, 0.75, direction.y));
    let sunward = saturate(dot(direction, plain.towards_sun));
    return mix(sky, GLARE, sunward * sunward * sunward);
}

/// Chequered tiles, averaged over the pixel's own patch so that the distance does not shimmer (after Inigo Quilez).
fn paving(point: vec2f) -> vec3f {
    let width = max(fwidth(point), vec2f(1e-4));
    // A triangle wave is the integral of a square wave, so its change over the patch gives the square wave's mean.
    let at_start = abs(fract(0.5 * point - 0.25 * width) - 0.5);
    let at_end = abs(fract(0.5 * point + 0.25 * width) - 0.5);
    let wave = 2.0 * (at_start - at_end) / width;
    return mix(PALE_TILE, DARK_TILE, 0.5 - 0.5 * wave.x * wave.y);
}
