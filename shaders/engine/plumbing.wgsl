// The passes that the engine adds to a scene's own.

struct Shown {
    /// 1 where the pass being shown has its bottom row first, as GLSL's have.
    is_upside_down: u32,
}

var<uniform> shown: Shown;
var shown_pass: texture_2d<f32>;

fn place_in_shown(uv: vec2f) -> vec2f {
    return vec2f(uv.x, select(uv.y, 1.0 - uv.y, shown.is_upside_down == 1u));
}

/// Shows the last pass at the frame's size.
@fragment
fn show_filtered(pixel: Pixel) -> @location(0) vec4f {
    return tap(shown_pass, place_in_shown(pixel.uv));
}

/// Shows the last pass at the frame's size, texel by texel.
@fragment
fn show_unfiltered(pixel: Pixel) -> @location(0) vec4f {
    return textureLoad(shown_pass, vec2i(place_in_shown(pixel.uv) * vec2f(textureDimensions(shown_pass))), 0);
}
