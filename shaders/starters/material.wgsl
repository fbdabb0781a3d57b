//! Toon shading on a model. Drag to orbit, and drop a model on the window to use it.
//!
//! @use(mesh)

struct Params {
    /// How many levels of light there are.
    /// @range(1, 12) @default(4)
    bands: f32,
    /// The colour of the surface.
    /// @color @default(#4cc2ff)
    color: vec3f,
}

var<uniform> params: Params;

/// Shades the model.
/// @mesh
@fragment
fn toon(surface: Surface) -> @location(0) vec4f {
    let diffuse = 0.5 + 0.5 * dot(normalize(surface.normal), normalize(vec3f(1.0, 2.0, 1.0)));
    let level = ceil(diffuse * diffuse * params.bands) / params.bands;
    return vec4f(params.color * level, 1.0);
}
