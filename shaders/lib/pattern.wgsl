//! @use(color, matte, noise)
// The source of `blur` and `glow`. The scene declares `params.cells`, `params.seed` and `image`.

/// Signed distance to the half of the square [-1, 1]² below its rising diagonal.
fn lower_triangle_distance(point: vec2f) -> f32 {
    // Within the cell the nearest point is always on an edge, never at a corner.
    let above_diagonal = (point.y - point.x) * sqrt(0.5);
    return max(above_diagonal, max(point.x - 1.0, -1.0 - point.y));
}

/// Draws a grid of triangles, each with a colour and direction from its cell's random number.
@fragment
fn draw_pattern(pixel: Pixel) -> @location(0) vec4f {
    let upwards = vec2f(pixel.position.x, frame.size.y - pixel.position.y);
    let grid = upwards / frame.size.y * f32(params.cells);
    let random = random_in_cell(vec2i(floor(grid)), params.seed);
    let in_cell = 2.0 * fract(grid) - 1.0;
    // Swapping x and y mirrors the triangle in the diagonal.
    let inside = lower_triangle_distance(select(in_cell.yx, in_cell, random >= 0.5));
    let coverage = smoothstep(-0.85, -0.8, inside) - smoothstep(0.0, 0.05, inside);
    return vec4f(coverage * hsb_to_rgb(random + 1.2, 0.5, random), kept_alpha(coverage));
}

/// Fits your image into the frame.
@fragment
fn draw_image(pixel: Pixel) -> @location(0) vec4f {
    let color = fitted(image, pixel);
    return vec4f(color.rgb, kept_alpha(color.a));
}
