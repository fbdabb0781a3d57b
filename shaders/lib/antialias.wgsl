// Edge smoothing after Timothy Lottes's FXAA, for images that are put together pixel by pixel
// from other passes, where multisampling cannot reach. Alpha must hold the brightness.

/// The blend reaches at most this many pixels along an edge.
const LONGEST_BLEND = 3.0;
/// Contrast below this is shading, not an edge.
const LEAST_CONTRAST = 0.03;

var jagged: texture_2d<f32>;

/// Finds which way each edge runs, and blends along it.
/// @show(color)
@fragment
fn smooth_edges(pixel: Pixel) -> @location(0) vec4f {
    let texel = 1.0 / frame.pass_size;
    // On a corner, one bilinear tap is the mean of four pixels.
    let top_left = tap(jagged, pixel.uv + vec2f(-0.5, -0.5) * texel).a;
    let top_right = tap(jagged, pixel.uv + vec2f(0.5, -0.5) * texel).a;
    let bottom_left = tap(jagged, pixel.uv + vec2f(-0.5, 0.5) * texel).a;
    let bottom_right = tap(jagged, pixel.uv + vec2f(0.5, 0.5) * texel).a;
    let rightwards = top_right + bottom_right - top_left - bottom_left;
    let downwards = bottom_left + bottom_right - top_left - top_right;
    let slope = vec2f(rightwards, downwards);

    // The nearer an edge is to level or upright, the longer its stair steps are.
    let along = vec2f(slope.y, -slope.x) / (min(abs(slope.x), abs(slope.y)) + 2.0 * LEAST_CONTRAST);
    let reach = 0.35 * clamp(along, vec2f(-LONGEST_BLEND), vec2f(LONGEST_BLEND)) * texel;
    return vec4f(0.5 * (tap(jagged, pixel.uv - reach).rgb + tap(jagged, pixel.uv + reach).rgb), 1.0);
}
