// The part of `blit.wgsl` that draws a function: a graph, or a field with contours. Both have axes and a grid.

struct Plot {
    center: vec2f,
    /// Half the image's height, in the function's units.
    extent: f32,
    grid_step: f32,
    /// The numbers of components. They are 0 if the target is not a function.
    argument_width: u32,
    result_width: u32,
    marks_steep: u32,
    padding: u32,
}

const PAPER = vec3f(0.075, 0.085, 0.11);
const OUTSIDE = vec3f(0.86, 0.56, 0.27);
const INSIDE = vec3f(0.27, 0.56, 0.88);
const STEEP_COLOR = vec3f(1.0, 0.13, 0.25);
/// Rounding alone takes an exact distance's gradient a little over 1.
const MAX_GRADIENT = 1.02;
const CONTOURS_PER_GRID_STEP = 4.0;

fn units_per_pixel() -> f32 {
    return 2.0 * blit.plot.extent / blit.size.y;
}

fn plot_point(position: vec2f) -> vec2f {
    return blit.plot.center + (position - blit.corner - 0.5 * blit.size) * vec2f(1.0, -1.0) * units_per_pixel();
}

/// The coverage of a line that is `width` pixels wide and `pixels` away.
fn line_coverage(pixels: f32, width: f32) -> f32 {
    return saturate(0.5 * width + 0.5 - abs(pixels));
}

fn with_axes(color: vec3f, position: vec2f) -> vec3f {
    let point = plot_point(position);
    let to_axes = abs(point) / units_per_pixel();
    let to_grid = abs(point - round(point / blit.plot.grid_step) * blit.plot.grid_step) / units_per_pixel();
    let grid = 0.1 * line_coverage(min(to_grid.x, to_grid.y), 1.0);
    return mix(color, vec3f(1.0), max(grid, 0.45 * line_coverage(min(to_axes.x, to_axes.y), 1.2)));
}

/// The change of each component over one pixel, in the direction `axis`.
fn slope_at(position: vec2f, axis: vec2f) -> vec4f {
    let texel_size = max(blit.size.y / source_size().y, 1.0);
    let step = round(texel_size * source_size().y / blit.size.y) * blit.size.y / source_size().y;
    return (texel_at(position + step * axis) - texel_at(position - step * axis)) / (2.0 * step);
}

fn graph_color(position: vec2f) -> vec3f {
    let curve_colors = array(vec3f(1.0, 0.42, 0.38), vec3f(0.45, 0.87, 0.45), vec3f(0.42, 0.65, 1.0), vec3f(0.8));
    let heights = (texel_at(position) - plot_point(position).y) / units_per_pixel();
    let slopes = slope_at(position, vec2f(1.0, 0.0)) / units_per_pixel();
    var color = with_axes(PAPER, position);
    for (var i = 0u; i < blit.plot.result_width; i++) {
        let pixels = heights[i] * inverseSqrt(1.0 + slopes[i] * slopes[i]);
        let is_near = abs(heights[i]) < abs(slopes[i]) + 3.0;
        let curve = select(curve_colors[i], POSITIVE, blit.plot.result_width == 1u);
        color = mix(color, curve, line_coverage(pixels, 2.2) * f32(is_near));
    }
    return color;
}

fn field_color(position: vec2f) -> vec3f {
    let channel = blit.channel % ALL_CHANNELS;
    let value = texel_at(position)[channel];
    let slope = vec2f(slope_at(position, vec2f(1.0, 0.0))[channel], slope_at(position, vec2f(0.0, 1.0))[channel]);
    let change = max(length(slope), 1e-20);
    let spacing = blit.plot.grid_step / CONTOURS_PER_GRID_STEP;

    let nearness = exp(-1.2 * abs(value) / blit.plot.extent);
    var color = mix(PAPER, select(OUTSIDE, INSIDE, value < 0.0), 0.2 + 0.65 * nearness);
    // Contours fade where they would be too close together to tell apart.
    let contour = line_coverage((value - round(value / spacing) * spacing) / change, 1.0) * f32(any(slope != vec2f(0.0)));
    color *= 1.0 - 0.45 * contour * smoothstep(3.0, 6.0, spacing / change);

    let from_corner = floor(position - blit.corner);
    let is_on_stripe = (from_corner.x + from_corner.y) % HATCH_SPACING < 3.0;
    if blit.plot.marks_steep == 1u && change > MAX_GRADIENT * units_per_pixel() {
        color = mix(color, STEEP_COLOR, select(0.2, 0.75, is_on_stripe));
    }
    return mix(with_axes(color, position), vec3f(1.0), line_coverage(value / change, 2.0));
}

/// A result of three components is a colour or a point, and not a distance. `scaled` is that, within the range.
fn plot_color(position: vec2f, scaled: vec3f) -> vec3f {
    if blit.plot.argument_width == 1u {
        return graph_color(position);
    }
    if blit.plot.result_width == 3u && blit.channel == ALL_CHANNELS {
        return with_axes(saturate(scaled), position);
    }
    return field_color(position);
}
