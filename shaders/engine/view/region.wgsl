// Makes a target show another part of a pass. UVs are in the target's own rows.

struct Region {
    /// A UV of the target is `scale * uv + offset` in the whole pass.
    scale: vec2f,
    offset: vec2f,
    /// The same for positions in pixels.
    pixel_scale: vec2f,
    pixel_offset: vec2f,
}

/// Only the first element is filled. Mesa 22's software Vulkan driver tries to inline the uniforms that are read at constant
/// offsets, and corrupts its memory if they are in a stage's fourth buffer. So a fragment stage computes the index 0.
@group(0) @binding(0) var<uniform> region: array<Region, 2>;

fn pixel_in_pass(position: vec4f) -> vec4f {
    let own = region[u32(position.x < 0.0)];
    return vec4f(own.pixel_scale * position.xy + own.pixel_offset, position.zw);
}

fn uv_of(clip: vec4f) -> vec2f {
    return 0.5 + vec2f(0.5, -0.5) * clip.xy / clip.w;
}

/// Where a vertex of a mesh lands in the target.
fn clip_in_target(clip: vec4f) -> vec4f {
    let offset = (2.0 * region[0].offset + region[0].scale - 1.0) * vec2f(1.0, -1.0);
    return vec4f((clip.xy - offset * clip.w) / region[0].scale, clip.zw);
}

fn cross_2(a: vec2f, b: vec2f) -> f32 {
    return a.x * b.y - a.y * b.x;
}

/// Vertices that cover the frame stay where they are, so that they still do. Each gets the varyings of the point that it
/// now stands for, from these barycentric weights of the second and third corners of the first triangle.
fn weights_of(corner: vec4f, first: vec4f, second: vec4f, third: vec4f) -> vec2f {
    let point = region[0].scale * uv_of(corner) + region[0].offset - uv_of(first);
    let to_second = uv_of(second) - uv_of(first);
    let to_third = uv_of(third) - uv_of(first);
    return vec2f(cross_2(point, to_third), cross_2(to_second, point)) / cross_2(to_second, to_third);
}
