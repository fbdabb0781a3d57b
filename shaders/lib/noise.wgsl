// Randomness from integer arithmetic, which every GPU does alike; sin-based hashes differ.

/// Chris Wellons's lowbias32 mixer.
fn scramble(value: u32) -> u32 {
    var bits = (value ^ (value >> 16u)) * 0x7feb352du;
    bits = (bits ^ (bits >> 15u)) * 0x846ca68bu;
    return bits ^ (bits >> 16u);
}

/// In [0, 1), from 24 bits so that the float is exact.
fn random_in_cell(cell: vec2i, seed: u32) -> f32 {
    let index = bitcast<vec2u>(cell);
    let bits = scramble(index.x * 0x9e3779b1u + index.y * 0x85ebca77u + (seed + 1u) * 0xc2b2ae3du);
    return f32(bits >> 8u) / 16777216.0;
}

/// Smooth value noise in [-1, 1] in x, and its gradient in yz.
fn noise_with_slope(point: vec2f) -> vec3f {
    let cell = vec2i(floor(point));
    let corner = random_in_cell(cell, 0u);
    let along_x = random_in_cell(cell + vec2i(1, 0), 0u) - corner;
    let along_y = random_in_cell(cell + vec2i(0, 1), 0u) - corner;
    let twist = random_in_cell(cell + vec2i(1, 1), 0u) - corner - along_x - along_y;
    let within = fract(point);
    let eased = within * within * (3.0 - 2.0 * within);
    let value = corner + along_x * eased.x + along_y * eased.y + twist * eased.x * eased.y;
    let slope = 6.0 * within * (1.0 - within) * (vec2f(along_x, along_y) + twist * eased.yx);
    return vec3f(2.0 * value - 1.0, 2.0 * slope);
}

fn smooth_noise(point: vec2f) -> f32 {
    return noise_with_slope(point).x;
}

/// A flow that circles the noise's hills, and so has no sources or sinks (Bridson's curl noise).
fn curl_noise(point: vec2f) -> vec2f {
    let slope = noise_with_slope(point).yz;
    return vec2f(slope.y, -slope.x);
}
