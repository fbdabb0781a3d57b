//! @use(grid)
// Makes a flow incompressible: find the pressure whose Laplacian is the flow's divergence, and
// subtract its gradient. The floor and sides are walls, and so is the top unless the scene's
// `params.open_top` is set.
//
// The grid is staggered (Harlow and Welch): a cell's x is the flow through its right face and its
// y the flow through its top. Differences of neighbours then fit each other exactly, and the
// chequerboard patterns that a plain grid cannot see do not arise.

struct Relaxation {
    /// At 1, Jacobi's method flips the finest ripple for ever and barely touches long ones, so the
    /// weight changes from one iteration to the next.
    weight: f32,
}

var<uniform> relaxation: Relaxation;
var faces: texture_2d<f32>;
var divergence: texture_2d<f32>;
var pressure: texture_2d<f32>;

/// Stops the flow through the right wall and the top. The left wall and the floor have no stored face.
fn within_walls(velocity: vec2f, pixel: Pixel) -> vec4f {
    let is_wall = vec2(pixel.position.x + 1.0 > frame.pass_size.x, pixel.position.y < 1.0 && params.open_top == 0u);
    return vec4f(select(velocity, vec2f(0.0), is_wall), 0.0, 1.0);
}

/// Measures how much more flows out of each cell than into it.
/// @show(signed)
@fragment
fn measure_divergence(pixel: Pixel) -> @location(0) vec4f {
    let cell = vec2i(pixel.position.xy);
    let outwards = texel_under(faces, pixel);
    return vec4f(outwards.x + outwards.y - cell_or_zero(faces, cell - RIGHT).x - cell_or_zero(faces, cell - ABOVE).y);
}

/// Sums the divergence over blocks of four cells, for a grid half as fine.
@fragment
fn coarsen(pixel: Pixel) -> @location(0) vec4f {
    let first = 2 * vec2i(pixel.position.xy);
    return vec4f(cell_or_zero(divergence, first).r + cell_or_zero(divergence, first + vec2i(1, 0)).r
        + cell_or_zero(divergence, first + vec2i(0, 1)).r + cell_or_zero(divergence, first + vec2i(1, 1)).r);
}

/// Beyond a wall the pressure is the same, so nothing is pushed through. Beyond an open top it is
/// the opposite, so it is 0 on the edge.
fn pressure_in(cell: vec2i) -> f32 {
    return clamped_cell(pressure, cell).r * select(1.0, -1.0, cell.y < 0 && params.open_top == 1u);
}

/// Guesses the pressure on the coarsest grid from each cell's own divergence.
@fragment
fn first_guess(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(-0.25 * texel_under(divergence, pixel).r);
}

/// One Jacobi iteration: moves each pressure towards the one that would balance its neighbours.
/// @show(signed)
@fragment
fn relax(pixel: Pixel) -> @location(0) vec4f {
    let cell = vec2i(pixel.position.xy);
    let sideways = pressure_in(cell - RIGHT) + pressure_in(cell + RIGHT);
    let around = sideways + pressure_in(cell - ABOVE) + pressure_in(cell + ABOVE);
    let balanced = 0.25 * (around - texel_under(divergence, pixel).r);
    return vec4f(mix(texel_under(pressure, pixel).r, balanced, relaxation.weight));
}

/// Starts a finer grid from the coarser one's answer, which Jacobi alone would take ages to reach.
@fragment
fn refine(pixel: Pixel) -> @location(0) vec4f {
    let coarse = 0.5 * pixel.position.xy - 0.5;
    let first = vec2i(floor(coarse));
    let corners = vec4f(
        pressure_in(first), pressure_in(first + vec2i(1, 0)),
        pressure_in(first + vec2i(0, 1)), pressure_in(first + vec2i(1, 1)),
    );
    return vec4f(bilinear(corners, fract(coarse)));
}

/// Subtracts the pressure's gradient, which leaves a flow that only circulates.
/// @show(signed)
@fragment
fn project(pixel: Pixel) -> @location(0) vec4f {
    let cell = vec2i(pixel.position.xy);
    let gradient = vec2f(pressure_in(cell + RIGHT), pressure_in(cell + ABOVE)) - pressure_in(cell);
    return within_walls(texel_under(faces, pixel).xy - gradient, pixel);
}
