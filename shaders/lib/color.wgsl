// Brightness, hue, tone mapping and the sRGB curve.

const REC_709_LUMA = vec3f(0.2126, 0.7152, 0.0722);
const REC_601_LUMA = vec3f(0.299, 0.587, 0.114);

fn brightest_channel(color: vec3f) -> f32 {
    return max(color.r, max(color.g, color.b));
}

/// Hue is in turns, and wraps.
fn hsb_to_rgb(hue: f32, saturation: f32, brightness: f32) -> vec3f {
    let pure = saturate(abs(fract(hue + vec3f(0.0, 2.0, 1.0) / 3.0) * 6.0 - 3.0) - 1.0);
    return brightness * mix(vec3f(1.0), pure, saturation);
}

fn linear_to_srgb(linear: vec3f) -> vec3f {
    // pow is undefined at and below 0, where the straight part is used anyway.
    let curved = 1.055 * pow(max(linear, vec3f(1e-6)), vec3f(1.0 / 2.4)) - 0.055;
    return select(curved, 12.92 * linear, linear <= vec3f(0.0031308));
}

fn srgb_to_linear(encoded: vec3f) -> vec3f {
    let curved = pow((max(encoded, vec3f(0.0)) + 0.055) / 1.055, vec3f(2.4));
    return select(curved, encoded / 12.92, encoded <= vec3f(0.04045));
}

const NEUTRAL_KNEE = 0.76;
const NEUTRAL_DESATURATION = 0.15;

/// Khronos PBR Neutral: colours keep their hue, and only highlights are compressed and paled.
fn tone_map_neutral(linear: vec3f) -> vec3f {
    let darkest = min(linear.r, min(linear.g, linear.b));
    let lowered = linear - select(0.04, darkest - 6.25 * darkest * darkest, darkest < 0.08);
    // Below the knee the new peak equals the old, and the rest does nothing.
    let peak = max(brightest_channel(lowered), NEUTRAL_KNEE);
    let headroom = 1.0 - NEUTRAL_KNEE;
    let new_peak = 1.0 - headroom * headroom / (peak + headroom - NEUTRAL_KNEE);
    let paleness = 1.0 - 1.0 / (NEUTRAL_DESATURATION * (peak - new_peak) + 1.0);
    return mix(lowered * (new_peak / peak), vec3f(new_peak), paleness);
}

/// Krzysztof Narkowicz's fit of the ACES film curve.
fn tone_map_aces(linear: vec3f) -> vec3f {
    let x = 0.6 * linear;
    return x * (2.51 * x + 0.03) / (x * (2.43 * x + 0.59) + 0.14);
}

fn tone_map_reinhard(linear: vec3f) -> vec3f {
    return linear / (1.0 + linear);
}
