// Makes a mip level from the one before: each texel is the mean of exactly the area that it covers.
// That is 2 × 2 texels, or up to 3 × 3 where a side is odd.

@group(0) @binding(0) var finer: texture_2d<f32>;

/// The weights of the three finer texels from 2 · `index` on, along a side of `length` of them.
fn shares(index: u32, length: u32) -> vec3f {
    let half = f32(length / 2u);
    let odd = vec3f(half - f32(index), half, f32(index) + 1.0) / f32(length);
    return select(vec3f(0.5, 0.5, 0.0), odd, length % 2u == 1u);
}

@fragment
fn halve(@builtin(position) position: vec4f) -> @location(0) vec4f {
    let size = textureDimensions(finer);
    let texel = vec2u(position.xy);
    let across = shares(texel.x, size.x);
    let down = shares(texel.y, size.y);
    let reach = 2u + size % 2u;
    var sum = vec4f(0.0);
    for (var y = 0u; y < reach.y; y++) {
        for (var x = 0u; x < reach.x; x++) {
            let color = textureLoad(finer, min(2u * texel + vec2u(x, y), size - 1u), 0);
            sum += across[x] * down[y] * color;
        }
    }
    return sum;
}
