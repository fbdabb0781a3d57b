// Closes a loop: mixes the picture with the one that follows the loop's end, in linear light.

struct Crossfade {
    /// From 0 for only the later picture, to 1 for only the present one.
    share: f32,
    /// These two are 1 for yes and 0 for no.
    keeps_alpha: f32,
    is_premultiplied: f32,
    unused: f32,
}

@group(0) @binding(0) var<uniform> crossfade: Crossfade;
@group(0) @binding(1) var later: texture_2d<f32>;
@group(0) @binding(2) var present: texture_2d<f32>;

/// Dividing by an alpha of 0 would give NaN.
const LEAST_ALPHA = 1e-6;
/// Light is kept finite, since an infinite value with a share of 0 would give NaN.
const LARGEST_ENCODED = 1e6;

/// What a picture has multiplied its colour by.
fn factor_for(alpha: f32) -> f32 {
    return select(1.0, max(alpha, LEAST_ALPHA), crossfade.is_premultiplied == 1.0);
}

/// The texel's light, multiplied by its alpha. Only in that form do two colours mix by how much of each is there.
fn to_light(texel: vec4f) -> vec4f {
    let alpha = select(1.0, saturate(texel.a), crossfade.keeps_alpha == 1.0);
    let color = min(max(texel.rgb, vec3f(0.0)) / factor_for(alpha), vec3f(LARGEST_ENCODED));
    return vec4f(srgb_to_linear(color) * alpha, alpha);
}

fn to_texel(light: vec4f) -> vec4f {
    return vec4f(linear_to_srgb(light.rgb / max(light.a, LEAST_ALPHA)) * factor_for(light.a), light.a);
}

@fragment
fn mix_pictures(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let later_light = to_light(textureLoad(later, vec2u(position.xy), 0));
    let present_light = to_light(textureLoad(present, vec2u(position.xy), 0));
    return to_texel(mix(later_light, present_light, crossfade.share));
}
