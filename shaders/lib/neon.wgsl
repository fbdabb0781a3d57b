//! @use(color, matte, noise)
// A wall of neon signs for `glow`. The scene declares `params.cells` and `params.seed`.

/// One sign takes this many of the triangles' cells on each side.
const CELLS_PER_SIGN = 2.5;
const TUBE_RADIUS = 0.024;
const HUES = array(0.52, 0.9, 0.09, 0.4, 0.56, 0.78);
/// Bright enough to pass the usual threshold, whatever the hue.
const TUBE_LUMA = 0.8;
const UNLIT_SHARE = 0.22;

/// Distance to the outline of a regular polygon with rounded corners. Many sides make a circle.
fn outline_distance(point: vec2f, sides: f32, turn: f32, radius: f32) -> f32 {
    let sector = 6.2831853 / sides;
    let angle = abs((fract((atan2(point.y, point.x) + turn) / sector) - 0.5) * sector);
    let folded = length(point) * vec2f(cos(angle), sin(angle));
    let corner = radius * vec2f(cos(0.5 * sector), sin(0.5 * sector));
    return distance(folded, vec2f(corner.x, min(folded.y, corner.y)));
}

/// Draws a wall of neon signs, each with a shape and colour from its cell's random numbers.
@fragment
fn draw_neon(pixel: Pixel) -> @location(0) vec4f {
    let signs = f32(params.cells) / CELLS_PER_SIGN;
    let grid = centred(pixel.uv) * signs + vec2f(0.5, 0.0);
    let cell = vec2i(floor(grid));
    let random = vec3f(random_in_cell(cell, params.seed), random_in_cell(cell, params.seed + 1000u), random_in_cell(cell, params.seed + 2000u));
    let sides = array(3.0, 4.0, 6.0, 64.0)[u32(4.0 * random.x)];
    let from_tube = outline_distance(fract(grid) - 0.5, sides, 1.5707963 * f32(cell.x + cell.y), 0.26 + 0.3 / sides);
    let coverage = saturate((TUBE_RADIUS - from_tube) * frame.size.y / signs + 0.5);

    let pure = hsb_to_rgb(HUES[u32(6.0 * random.y)], 1.0, 1.0);
    let luma = dot(pure, REC_709_LUMA);
    let lit = mix(pure, vec3f(1.0), saturate((TUBE_LUMA - luma) / (1.0 - luma)));
    let glass = (0.05 + 0.1 * lit) * (1.2 - from_tube / TUBE_RADIUS);
    return vec4f(coverage * select(lit, max(glass, vec3f(0.0)), random.z < UNLIT_SHARE), kept_alpha(coverage));
}
