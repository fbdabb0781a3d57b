//! @use(gaussian)
// Light that reaches far beyond a glow. src/effects/aura.rs plans the passes.

var near_aura: texture_2d<f32>;
var far_aura: texture_2d<f32>;

/// Adds two wide blurs, which together fall off steeply near the light and slowly far from it.
@fragment
fn join_auras(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(texel_under(near_aura, pixel).rgb + resampled(far_aura, pixel).rgb, 1.0);
}
