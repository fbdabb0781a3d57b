//! Prints an image as dots, whose size follows its brightness. Drop an image or a video on the window.

struct Params {
    /// How many dots fit in the frame's height.
    /// @range(10, 200) @log @default(40)
    dots: f32,
    /// How much of the filter shows.
    /// @range(0, 1) @default(1)
    amount: f32,
}

var<uniform> params: Params;

/// The image to filter.
/// @input @file(photo.jpg)
var image: texture_2d<f32>;

/// Draws one dot in each cell of a grid.
@fragment
fn halftone(pixel: Pixel) -> @location(0) vec4f {
    let cells = params.dots * abs(centred(vec2f(1.0)) - centred(vec2f(0.0)));
    let centre = floor(pixel.uv * cells) + 0.5;
    let ink = tap(image, centre / cells).rgb;
    let radius = 0.55 * sqrt(max(ink.r, max(ink.g, ink.b)));
    let coverage = 1.0 - smoothstep(radius - 0.1, radius, distance(pixel.uv * cells, centre));
    return vec4f(mix(tap(image, pixel.uv).rgb, ink * coverage, params.amount), 1.0);
}
