//! @use(noise)
// The colour and the shape of flames.

/// How fast flames rise, in frame heights a second.
const FLAME_RISE = 0.16;

/// What glows at a heat between 0 and 1: red first, then orange and yellow.
fn fire(heat: f32) -> vec3f {
    let squared = heat * heat;
    return vec3f(1.6 * heat, squared, 0.4 * squared * squared);
}

/// Between about 0 and 1, in tongues that rise. Each layer of noise is bent by the slope of the one before.
fn tongues(point: vec2f) -> f32 {
    let risen = vec2f(0.0, FLAME_RISE * clock.time);
    let billow = noise_with_slope(vec2f(5.0, 3.6) * (point - 0.5 * risen) + 11.0);
    let stirred = point - risen + 0.022 * vec2f(billow.z, -billow.y);
    let tongue = noise_with_slope(vec2f(19.0, 8.0) * stirred);
    let frayed = stirred - 0.4 * risen + 0.009 * vec2f(tongue.z, -tongue.y);
    // Folding noise at zero gives it sharp ridges.
    let threads = 0.4 - abs(smooth_noise(vec2f(38.0, 15.0) * frayed));
    return 0.5 + 0.15 * billow.x + 0.22 * tongue.x + 0.17 * threads;
}
