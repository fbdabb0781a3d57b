//! @use(gaussian)
// Light that reaches far beyond a glow. src/scene/effects/aura.rs plans the passes.

var near_aura: texture_2d<f32>;
var far_aura: texture_2d<f32>;

/// Adds two wide blurs, which together fall off steeply near the light and slowly far from it. Alpha is the nearer one's.
@fragment
fn join_auras(pixel: Pixel) -> @location(0) vec4f {
    let near = texel_under(near_aura, pixel);
    return vec4f(near.rgb + resampled(far_aura, pixel).rgb, near.a);
}
