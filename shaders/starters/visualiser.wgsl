//! The spectrum of a sound, as bars. Drop a song on the window.

struct Params {
    /// How many bars there are.
    /// @range(8, 128) @default(48)
    bars: f32,
    /// The height of the loudest bar.
    /// @range(0, 2) @default(0.9)
    gain: f32,
}

var<uniform> params: Params;

/// @sound
var sound: texture_2d<f32>;

// The texture's first row is the spectrum. Squaring gives the low notes more of the width.
fn level(position: f32) -> f32 {
    return tap(sound, vec2f(position * position, 0.25)).r;
}

/// Draws the bars.
@fragment
fn image(pixel: Pixel) -> @location(0) vec4f {
    let position = (floor(pixel.uv.x * params.bars) + 0.5) / params.bars;
    let in_column = step(abs(pixel.uv.x - position) * params.bars, 0.38);
    let in_bar = step(abs(2.0 * pixel.uv.y - 1.0), 0.01 + params.gain * level(position));
    let color = 0.6 + 0.4 * cos(4.0 * position + vec3f(0.0, 2.0, 4.0));
    return vec4f(color * in_column * in_bar, 1.0);
}
