//! @use(projection, noise)
// The first step of `fluid`: a flow, and dye that looks as if it had been in it for a while.
// The scene declares `params`, `sources` and `splat`.

const MARBLE_SCALE = 2.3;
const MARBLE_SPEED = 0.22;
const MARBLE_STEPS = 22;
const MARBLE_HUES = vec3f(0.54, 0.945, 0.042);
const THREAD_HUES = vec3f(0.8, 0.555, 0.47);

/// A flow with no sources or sinks, in frame heights a second.
fn marbling(point: vec2f) -> vec2f {
    let large_whirls = curl_noise(MARBLE_SCALE * point + vec2f(5.3, 1.6));
    let small_whirls = curl_noise(2.7 * MARBLE_SCALE * point.yx + 2.0).yx;
    return MARBLE_SPEED * (large_whirls + 0.45 * small_whirls);
}

/// Sets the tank moving.
/// @show(signed)
@fragment
fn first_flow(pixel: Pixel) -> @location(0) vec4f {
    return within_walls(marbling(cell_point(pixel)), pixel);
}

/// Where the dye at `point` began, if that flow has carried it for so many seconds.
fn unstirred(point: vec2f, seconds: f32) -> vec2f {
    var origin = point;
    for (var i = 0; i < MARBLE_STEPS; i++) {
        origin -= seconds / MARBLE_STEPS * marbling(origin);
    }
    return origin;
}

/// Lays bands of dye as that flow would have stirred them.
/// @show(linear)
@fragment
fn first_bands(pixel: Pixel) -> @location(0) vec4f {
    let point = unstirred(cell_point(pixel), 0.77);
    let across = 4.0 * (point.y - 0.22 * point.x);
    let threads = 0.65 + 0.35 * sin(31.0 * across);
    let from_middle = abs(fract(across + 0.5) - 0.5) / threads + 0.16 * dot(point, point) + 0.1 * abs(across);
    // Drops need clear water to be seen in, so they get only a few cool threads near the middle.
    let has_drops = params.source == SOURCE_DROPS;
    let width = select(0.5, max(0.42 - 0.5 * length(point), 1e-3), has_drops);
    let hues = select(MARBLE_HUES, THREAD_HUES, has_drops);
    let band = splat(from_middle, width, vec2f(0.0), hues[u32(round(across) + 31.0) % 3u]);
    return vec4f(band.dye, band.weight);
}

/// How fast the air over the chimney rises, in frame heights a second.
const COLUMN_SPEED = 0.5;
/// How many times smaller the chimney's whirls are than the tank's.
const COLUMN_WHIRLS = 4.0;

fn column_width(height: f32) -> f32 {
    return 0.08 + 0.13 * height;
}

/// Sets the air over the chimney rising and swirling.
/// @show(signed)
@fragment
fn first_updraught(pixel: Pixel) -> @location(0) vec4f {
    let point = cell_point(pixel);
    let height = max(point.y - sources.motions[1].y, 0.0);
    let within = 1.0 - smoothstep(0.0, 2.0 * column_width(height), abs(point.x));
    return within_walls(within * (vec2f(0.0, COLUMN_SPEED) + height * marbling(point)), pixel);
}

/// Stands a column of dye on the chimney, the more stirred and faded the higher it is.
/// @show(linear)
@fragment
fn first_column(pixel: Pixel) -> @location(0) vec4f {
    let height = max(cell_point(pixel).y - sources.motions[1].y, 0.0);
    let point = unstirred(COLUMN_WHIRLS * cell_point(pixel), 0.95 * smoothstep(0.0, 0.45, height)) / COLUMN_WHIRLS;
    let threads = 0.85 + 0.15 * cos(150.0 * point.x);
    let from_axis = distance(point, vec2f(0.0, max(point.y, sources.motions[1].y)));
    let column = splat(from_axis / threads, column_width(height), vec2f(0.0), 0.1 * height);
    return vec4f(column.dye, column.weight) * exp(-(params.decay + 0.4) * height / COLUMN_SPEED);
}
