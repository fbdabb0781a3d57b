//! Rings that spread from the pointer. This comment is the scene's description in the viewer.
//! The image follows as you type. Drag any number sideways to change it.
//!
//! @preset(tight: rings=30 color=#ff9a3c) A preset lists what differs from the defaults.
//! @use(color)

// Each field becomes a control, and its comment the tooltip.
struct Params {
    /// How many rings fit in the frame's height.
    /// @range(1, 60) @log @default(9)
    rings: f32,
    /// Rings a second. Below 0 they run inwards.
    /// @range(-4, 4) @default(0.6)
    speed: f32,
    /// The rings' colour.
    /// @color @default(#4cc2ff)
    color: vec3f,
    /// Whether the corners darken.
    /// @default(true)
    vignette: u32,
}

var<uniform> params: Params;

/// An image to tint; drop one on the window.
/// @input
var image: texture_2d<f32>;

// A pass reads an earlier one with @from(name). With @previous(name) it reads what any pass
// held one step ago, which makes the scene a simulation.
/// @from(waves)
var waves_texture: texture_2d<f32>;

const TAU = 6.2831853;

// Each @fragment function is a pass. They run in the order they are written.

/// Draws the rings, at half size.
/// @scale(0.5)
@fragment
fn waves(pixel: Pixel) -> @location(0) vec4f {
    // `frame`, `clock`, `pointer`, `centred` and `tap` are always there.
    let radius = distance(centred(pixel.uv), centred(pointer.uv));
    let wave = 0.5 + 0.5 * cos(TAU * (radius * params.rings - clock.time * params.speed));
    return vec4f(vec3f(wave * wave * exp(-2.0 * radius)), 1.0);
}

/// Colours the rings. The last pass is the image.
@fragment
fn composite(pixel: Pixel) -> @location(0) vec4f {
    var light = params.color * tap(waves_texture, pixel.uv).r;
    if has_image() {
        light += dot(fitted(image, pixel).rgb, REC_709_LUMA) * params.color;
    }
    if params.vignette == 1u {
        light *= 1.0 - smoothstep(0.3, 0.8, length(pixel.uv - 0.5));
    }
    return vec4f(light, 1.0);
}
