//! Two balls that melt into the floor, drawn by sphere tracing (Hart, 1996). Change `scene` to model something else.

struct Params {
    /// How far apart two shapes start to merge.
    /// @range(0.01, 1) @default(0.5)
    blend: f32,
    /// The colour of the surfaces.
    /// @color @default(#ff8033)
    color: vec3f,
    /// The colour of the sky and of the fog.
    /// @color @default(#0d121f)
    sky: vec3f,
}

var<uniform> params: Params;

const MAX_STEPS = 96;
const MAX_DEPTH = 30.0;
const EPSILON = 0.001;

// The polynomial smooth minimum, as described by Inigo Quilez.
fn smooth_union(a: f32, b: f32) -> f32 {
    let overlap = max(params.blend - abs(a - b), 0.0) / params.blend;
    return min(a, b) - 0.25 * params.blend * overlap * overlap;
}

// The signed distance to the nearest surface.
fn scene(point: vec3f) -> f32 {
    let large = length(point) - 0.8;
    let small = distance(point, vec3f(1.3 * cos(clock.time), 0.3, 1.3 * sin(clock.time))) - 0.4;
    return smooth_union(smooth_union(large, small), point.y + 0.8);
}

fn normal_at(point: vec3f) -> vec3f {
    let offset = vec2f(EPSILON, 0.0);
    let beside = vec3f(scene(point + offset.xyy), scene(point + offset.yxy), scene(point + offset.yyx));
    return normalize(beside - scene(point));
}

// The distance along a ray to the surface that it hits.
fn march(origin: vec3f, direction: vec3f) -> f32 {
    var travelled = 0.0;
    for (var i = 0; i < MAX_STEPS; i++) {
        let gap = scene(origin + travelled * direction);
        if gap < EPSILON || travelled > MAX_DEPTH {
            break;
        }
        travelled += gap;
    }
    return travelled;
}

/// Shades the surface that each pixel's ray hits.
@fragment
fn image(pixel: Pixel) -> @location(0) vec4f {
    let origin = vec3f(0.0, 0.4, 4.0);
    let on_screen = vec2f(centred(pixel.uv).x, 0.4 - pixel.uv.y);
    let direction = normalize(vec3f(on_screen, -1.2));
    let depth = march(origin, direction);
    let diffuse = max(dot(normal_at(origin + depth * direction), normalize(vec3f(1.0))), 0.0);
    return vec4f(mix(params.sky, params.color * (0.15 + 0.85 * diffuse), exp(-0.015 * depth * depth)), 1.0);
}
