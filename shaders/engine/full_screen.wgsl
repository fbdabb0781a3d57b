// The vertex function of the engine's own small pipelines.

/// One triangle, twice as wide and twice as high as the target, covers all of it.
@vertex
fn full_screen(@builtin(vertex_index) corner: u32) -> @builtin(position) vec4f {
    return vec4f(vec2f(f32(corner & 1u), f32(corner >> 1u)) * 4.0 - 1.0, 0.0, 1.0);
}
