//! @use(noise)
// A wall of glazed star-and-cross tiles, for scenes that need something to look at.

const TILES_PER_HEIGHT = 4.0;
/// With stars this size, their points meet and the gaps between them are crosses.
const STAR_HALF_SIDE = 0.35355;
const GROUT = vec3f(0.95, 0.9, 0.8);
const COBALT = vec3f(0.08, 0.24, 0.62);
const TURQUOISE = vec3f(0.05, 0.62, 0.66);
const SAFFRON = vec3f(0.98, 0.7, 0.18);
const TERRACOTTA = vec3f(0.82, 0.27, 0.16);

/// How far out a point is on an eight-pointed star: two squares, one turned by 45°.
fn star_radius(point: vec2f) -> f32 {
    let folded = abs(point);
    return min(max(folded.x, folded.y), (folded.x + folded.y) * sqrt(0.5));
}

/// Lays a shape of glazed tile, with a rounded edge and a line of grout, over `below`.
fn inlay(below: vec3f, glaze: vec3f, outside: f32, grout_width: f32) -> vec3f {
    let pixel = TILES_PER_HEIGHT / frame.pass_size.y;
    let from_grout = abs(outside) - grout_width;
    let tile = select(below, glaze, outside < 0.0) * (1.0 - 0.3 * exp(-60.0 * max(from_grout, 0.0)));
    return mix(GROUT, tile, saturate(from_grout / pixel + 0.5));
}

fn mosaic(uv: vec2f) -> vec3f {
    let wall = centred(uv) * TILES_PER_HEIGHT;
    let star = round(wall);
    let in_star = wall - star;
    let in_cross = fract(wall) - 0.5;
    let is_warm = fract(0.5 * (star.x + star.y)) > 0.25;
    let turned = vec2f(0.9239 * in_star.x + 0.3827 * in_star.y, 0.9239 * in_star.y - 0.3827 * in_star.x);

    // No two tiles leave the kiln quite alike.
    var color = COBALT * (0.8 + 0.45 * random_in_cell(vec2i(floor(wall)), 1u));
    color = inlay(color, SAFFRON, abs(in_cross.x) + abs(in_cross.y) - 0.085, 0.008);
    let firing = 0.88 + 0.2 * random_in_cell(vec2i(star), 2u);
    color = inlay(color, firing * select(TURQUOISE, TERRACOTTA, is_warm), star_radius(in_star) - STAR_HALF_SIDE, 0.013);
    color = inlay(color, select(COBALT, SAFFRON, is_warm), star_radius(turned) - 0.215, 0.008);
    color = inlay(color, select(SAFFRON, TURQUOISE, is_warm), star_radius(in_star) - 0.115, 0.007);
    color = inlay(color, select(TERRACOTTA, COBALT, is_warm), length(in_star) - 0.055, 0.006);
    return color * (0.97 + 0.05 * smooth_noise(14.0 * wall));
}
