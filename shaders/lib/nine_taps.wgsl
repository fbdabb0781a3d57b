//! @use(gaussian)
// The classic nine-tap blur of `blur` and `glow`. The scene declares `params.spread`.

/// The middle of a row of Pascal's triangle, normalised: the centre, then each side outwards.
const NINE_TAP_WEIGHTS = array(0.227027, 0.1945946, 0.1216216, 0.054054, 0.016216);

/// Many GPUs round down as they store a 16-bit float, and 32 passes of that darken the image.
/// So this rounds to the nearest first. A 16-bit float has 13 fewer bits of mantissa: add half a step, and drop those.
fn nearest_half_float(value: vec4f) -> vec4f {
    return bitcast<vec4f>((bitcast<vec4u>(value) + 0x1000u) & vec4u(0xffffe000u));
}

/// Taps further apart than a pixel skip the pixels between them, which shows as ghost copies.
fn nine_taps(uv: vec2f, direction: vec2f) -> vec4f {
    let stride = direction * params.spread * frame.unit / frame.size;
    var sum = NINE_TAP_WEIGHTS[0] * tap(unblurred, uv);
    for (var i = 1; i < 5; i++) {
        let offset = f32(i) * stride;
        sum += NINE_TAP_WEIGHTS[i] * (tap(unblurred, uv - offset) + tap(unblurred, uv + offset));
    }
    return nearest_half_float(sum);
}

/// Blurs sideways with nine taps.
@fragment
fn nine_taps_x(pixel: Pixel) -> @location(0) vec4f {
    return nine_taps(pixel.uv, vec2f(1.0, 0.0));
}

/// Blurs up and down with nine taps.
@fragment
fn nine_taps_y(pixel: Pixel) -> @location(0) vec4f {
    return nine_taps(pixel.uv, vec2f(0.0, 1.0));
}
