//! @use(color, matte, noise)
// A neon sign on a brick wall, for `glow`. The scene declares `params.cells` and `params.seed`.
// Each tube is a function that gives the distance to its middle, in frame heights.

fn to_ring(point: vec2f, centre: vec2f, radius: f32) -> f32 {
    return abs(distance(point, centre) - radius);
}

/// A letter U: the lower half of a ring, and arms that rise this far on the left and the right.
fn to_cup(point: vec2f, centre: vec2f, radius: f32, arms: vec2f) -> f32 {
    let offset = point - centre;
    let to_arms = vec2f(offset.x + radius, offset.x - radius);
    let past_arms = offset.y - clamp(vec2f(offset.y), vec2f(0.0), arms);
    let nearer_arm = min(length(vec2f(to_arms.x, past_arms.x)), length(vec2f(to_arms.y, past_arms.y)));
    return select(nearer_arm, abs(length(offset) - radius), offset.y < 0.0);
}

/// Four points, joined by quarter circles that curve inwards.
fn to_star(point: vec2f, centre: vec2f, radius: f32) -> f32 {
    let from_corner = abs(point - centre) - radius;
    let to_arc = length(min(from_corner, vec2f(0.0))) - radius;
    let past_tips = max(max(from_corner.x, from_corner.y), 0.0);
    return length(vec2f(to_arc, past_tips));
}

fn to_frame(point: vec2f, half_size: vec2f, corner: f32) -> f32 {
    let beyond = abs(point) - half_size + corner;
    return abs(length(max(beyond, vec2f(0.0))) + min(max(beyond.x, beyond.y), 0.0) - corner);
}

const SLANT = 0.18;

/// The word "glow", in slanted letters.
fn to_word(upright: vec2f) -> f32 {
    let point = vec2f(upright.x - SLANT * upright.y, upright.y);
    let g_tail = to_cup(point, vec2f(-0.415, -0.15), 0.105, vec2f(0.0, 0.28));
    let g = min(to_ring(point, vec2f(-0.42, 0.02), 0.11), g_tail);
    let l = to_cup(point, vec2f(-0.16, -0.035), 0.055, vec2f(0.3, 0.0));
    let o = to_ring(point, vec2f(0.07, 0.02), 0.11);
    let w = to_cup(vec2f(abs(point.x - 0.4), point.y), vec2f(0.068, -0.022), 0.068, vec2f(0.1, 0.15));
    return min(min(g, l), min(o, w));
}

fn to_ornaments(point: vec2f) -> f32 {
    let along = clamp(point.x, -0.24, 0.46);
    let wave = distance(point, vec2f(along, -0.215 + 0.014 * sin(34.0 * along)));
    let left_star = to_star(point, vec2f(-0.57, 0.235), 0.062);
    let right_star = to_star(point, vec2f(0.58, -0.215), 0.045);
    return min(wave, min(left_star, right_star));
}

/// Each vector has a component for the word, the ornaments, the outer frame, and an inner frame too dim to glow.
const HUES = vec4f(0.92, 0.09, 0.53, 0.7);
const RADII = vec4f(0.0105, 0.0055, 0.0065, 0.004);
const CORE_LUMAS = vec4f(0.83, 0.89, 0.89, 0.3);
const WALL_LIGHT = vec4f(0.15, 0.07, 0.07, 0.012);
/// The sign fits a frame of this shape, and shrinks for a narrower one.
const SIGN_ASPECT = 1.7;

/// How much light the wall sends back, from 0 in the mortar to about 1.
fn bricks(point: vec2f) -> f32 {
    let courses = 1.8 * f32(params.cells);
    let row = floor(point.y * courses);
    let brick = vec2f(0.4 * point.x * courses + 0.5 * row, point.y * courses);
    let from_mortar = (0.5 - abs(fract(brick) - 0.5)) * vec2f(2.5, 1.0);
    let grain = smooth_noise(9.0 * courses * point);
    let face = smoothstep(0.03, 0.13, min(from_mortar.x, from_mortar.y) + 0.015 * grain);
    let tone = 0.55 + 0.45 * random_in_cell(vec2i(floor(brick)), params.seed) + 0.08 * grain;
    return mix(0.15, tone, face);
}

/// A tube has its own colour at its sides, and pales towards its core.
fn tube(hue: vec3f, core_luma: f32, off_centre: f32) -> vec3f {
    let luma = dot(hue, REC_709_LUMA);
    let core = mix(hue, vec3f(1.0), saturate((core_luma - luma) / (1.0 - luma)));
    return mix(core, hue, 0.4 * off_centre * off_centre) * min(core_luma / 0.7, 1.0);
}

/// Draws a neon sign on a dim brick wall.
@fragment
fn draw_neon(pixel: Pixel) -> @location(0) vec4f {
    let scale = min(frame.aspect / SIGN_ASPECT, 1.0);
    let point = centred(pixel.uv) / scale;
    let outer_frame = to_frame(point, vec2f(0.74, 0.4), 0.13);
    let inner_frame = to_frame(point, vec2f(0.705, 0.365), 0.095);
    // These vectors have one component for each tube.
    let away = vec4f(to_word(point), to_ornaments(point), outer_frame, inner_frame);
    let covers = saturate((RADII - away) * frame.size.y * scale + 0.5);
    let reaching = WALL_LIGHT / (1.0 + 90.0 * away * away);

    var light = vec3f(0.01, 0.009, 0.016);
    var tubes = vec3f(0.0);
    for (var i = 0; i < 4; i++) {
        let hue = hsb_to_rgb(HUES[i] + 0.618 * f32(params.seed), 1.0, 1.0);
        light += reaching[i] * hue;
        tubes += covers[i] * tube(hue, CORE_LUMAS[i], min(away[i] / RADII[i], 1.0));
    }
    let cover = saturate(dot(covers, vec4f(1.0)));
    return vec4f(tubes + (1.0 - cover) * light * bricks(point), kept_alpha(cover));
}
