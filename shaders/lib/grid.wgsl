// Simulation grids have square cells and are one frame high. Going through frame heights from
// the centre lets a grid read one of another size, which is how a field survives a resize.

/// Rows count downwards and y points up.
const ABOVE = vec2i(0, -1);
const RIGHT = vec2i(1, 0);

/// Where the cell being drawn is, in frame heights from the centre.
fn cell_point(pixel: Pixel) -> vec2f {
    return (pixel.position.xy - 0.5 * frame.pass_size) / frame.pass_size.y * vec2f(1.0, -1.0);
}

/// Where a point is on `grid`, in texels.
fn texel_of_point(grid: texture_2d<f32>, point: vec2f) -> vec2f {
    let size = vec2f(textureDimensions(grid));
    return point * vec2f(size.y, -size.y) + 0.5 * size;
}

fn tap_point(grid: texture_2d<f32>, point: vec2f) -> vec4f {
    return tap(grid, texel_of_point(grid, point) / vec2f(textureDimensions(grid)));
}

/// The nearest cell that exists.
fn clamped_cell(grid: texture_2d<f32>, cell: vec2i) -> vec4f {
    return textureLoad(grid, clamp(cell, vec2i(0), vec2i(textureDimensions(grid)) - 1), 0);
}

/// A cell, or zero beyond the edge.
fn cell_or_zero(grid: texture_2d<f32>, cell: vec2i) -> vec4f {
    let is_inside = all(cell >= vec2i(0)) && all(cell < vec2i(textureDimensions(grid)));
    return select(vec4f(0.0), clamped_cell(grid, cell), is_inside);
}

/// Blends four values laid out as top left, top right, bottom left, bottom right.
fn bilinear(corners: vec4f, fraction: vec2f) -> f32 {
    let rows = mix(corners.xz, corners.yw, fraction.x);
    return mix(rows.x, rows.y, fraction.y);
}
