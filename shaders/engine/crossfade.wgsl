// Closes a loop: mixes the image with the one that follows the loop's end, in linear light.

struct Crossfade {
    /// From 0 for only the later image, to 1 for only the present one.
    weight: f32,
    /// These two are 1 for yes and 0 for no.
    keeps_alpha: f32,
    is_premultiplied: f32,
    unused: f32,
}

@group(0) @binding(0) var<uniform> crossfade: Crossfade;
@group(0) @binding(1) var later: texture_2d<f32>;
@group(0) @binding(2) var present: texture_2d<f32>;

/// Dividing by an alpha of 0 would give NaN.
const MIN_ALPHA = 1e-6;
/// Colours are kept finite, since an infinity with a weight of 0 would give NaN.
const MAX_ENCODED = 1e6;

/// The factor by which the stored colour has been premultiplied.
fn factor_for(alpha: f32) -> f32 {
    return select(1.0, max(alpha, MIN_ALPHA), crossfade.is_premultiplied == 1.0);
}

/// Mixing premultiplied colours weights each by its coverage, so a transparent texel adds no fringe.
fn to_premultiplied_linear(texel: vec4f) -> vec4f {
    let alpha = select(1.0, saturate(texel.a), crossfade.keeps_alpha == 1.0);
    let color = min(max(texel.rgb, vec3f(0.0)) / factor_for(alpha), vec3f(MAX_ENCODED));
    return vec4f(srgb_to_linear(color) * alpha, alpha);
}

fn to_texel(linear: vec4f) -> vec4f {
    return vec4f(linear_to_srgb(linear.rgb / max(linear.a, MIN_ALPHA)) * factor_for(linear.a), linear.a);
}

@fragment
fn mix_images(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let later_linear = to_premultiplied_linear(textureLoad(later, vec2u(position.xy), 0));
    let present_linear = to_premultiplied_linear(textureLoad(present, vec2u(position.xy), 0));
    return to_texel(mix(later_linear, present_linear, crossfade.weight));
}
