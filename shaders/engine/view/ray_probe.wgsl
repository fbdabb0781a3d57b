// Writes the author's own ray instead of the colour, for `flight.wgsl` to read.
//
// The target has 3 × 3 texels around the frame's centre, with x to the right and y up. The corners hold origins, and the
// others directions. Alpha is 1 if the pixel has a ray.

var<private> origin: vec4f;
var<private> direction: vec4f;

fn begin(position: vec4f) {}

/// A pixel with several samples keeps the ray of its first.
fn moved_origin_shaderscope(own: vec3f) -> vec3f {
    origin = select(vec4f(own, 1.0), origin, origin.w > 0.0);
    return own;
}

fn moved_direction_shaderscope(own: vec3f) -> vec3f {
    direction = select(vec4f(normalize(own), 1.0), direction, direction.w > 0.0);
    return own;
}

fn restored_origin_shaderscope(own: vec3f) -> vec3f {
    return own;
}

fn finish(position: vec4f) -> vec4f {
    return select(direction, origin, all(vec2u(position.xy) != vec2u(1)));
}
