// A function over a plane of its argument. Every pixel runs the shader as one real pixel does, up to the first call.

/// The target is cleared to this number too, which no shader comes to by chance.
const UNREACHED_BITS = 0xff7fff00u;

/// A pixel's point is `corner + x * across + y * down`.
struct Plot {
    corner: vec4f,
    across: vec4f,
    down: vec4f,
}

/// `view/region.wgsl` says why this is an array.
@group(0) @binding(1) var<uniform> plot: array<Plot, 2>;

var<private> point: vec3f;
var<private> result: vec4f;
var<private> has_result: bool;

fn begin(position: vec4f) {
    let own = plot[u32(position.x < 0.0)];
    point = (own.corner + position.x * own.across + position.y * own.down).xyz;
}

fn argument_3(own: vec3f) -> vec3f {
    return select(point, own, is_discarded);
}

fn argument_2(own: vec2f) -> vec2f {
    return select(point.xy, own, is_discarded);
}

fn argument_1(own: f32) -> f32 {
    return select(point.x, own, is_discarded);
}

/// Counting the pixel as discarded ends the loops around the call.
fn result_4(value: vec4f) {
    result = select(value, result, is_discarded);
    has_result |= !is_discarded;
    is_discarded = true;
}

fn result_3(value: vec3f) {
    result_4(vec4f(value, 1.0));
}

fn result_2(value: vec2f) {
    result_4(vec4f(value, 0.0, 1.0));
}

fn result_1(value: f32) {
    result_4(vec4f(vec3f(value), 1.0));
}

fn finish(color: vec4f, position: vec4f) -> vec4f {
    return select(vec4f(bitcast<f32>(UNREACHED_BITS)), result, has_result);
}
