//! A disc of light over a darkened image: each pixel is multiplied by a number that depends on
//! its distance from the disc's centre. The light follows your pointer, and sweeps by itself when
//! the pointer leaves. This whole scene is one short shader file, and the one to copy.
//!
//! @preset(keyhole: radius=0.16 softness=0.02 ambient=0) A hard edge and nothing outside it.
//! @preset(candle: radius=0.5 softness=1 ambient=0.04 tint=#ffb566 sweep_speed=0.3) All falloff, in a warm colour.
//! @preset(moonbeam: radius=0.42 softness=0.5 ambient=0.3 tint=#b3d9ff) A cool beam at dusk.
//! @off(ambient=1 tint=1,1,1)
//! @premultiplied
//! @use(matte, mosaic)

struct Params {
    /// The disc's radius, in frame heights.
    /// @group(Light) @range(0.02, 1) @default(0.34)
    radius: f32,
    /// How much of the radius fades. At 0 the edge is sharp; at 1 only the centre is fully lit.
    /// @range(0, 1) @default(0.35)
    softness: f32,
    /// The light's colour. White leaves the image as it is.
    /// @color @default(1, 1, 1)
    tint: vec3f,
    /// What is left outside the disc: 0 is black, 1 is daylight.
    /// @range(0, 1) @default(0.14)
    ambient: f32,
    /// How fast the light wanders while the pointer is away.
    /// @range(0, 4) @default(1)
    sweep_speed: f32,
}

var<uniform> params: Params;

/// The image to search.
/// @input
var image: texture_2d<f32>;

/// @from(source)
var scene_color: texture_2d<f32>;

const SWEEP_REACH = vec2f(0.28, 0.18);
const SWEEP_RATES = vec2f(0.55, 0.83);

fn light_centre() -> vec2f {
    let sweep = 0.5 + SWEEP_REACH * sin(SWEEP_RATES * params.sweep_speed * clock.time);
    return select(sweep, pointer.uv, pointer_is_held());
}

/// Draws your image, or a tiled wall.
@fragment
fn source(pixel: Pixel) -> @location(0) vec4f {
    let color = select(vec4f(mosaic(pixel.uv), 1.0), fitted(image, pixel), has_image());
    return vec4f(color.rgb, kept_alpha(color.a));
}

/// Darkens everything outside the disc.
@fragment
fn composite(pixel: Pixel) -> @location(0) vec4f {
    let from_centre = distance(centred(pixel.uv), centred(light_centre()));
    // At least a pixel wide, so that a hard edge is not jagged.
    let fade = max(params.softness * params.radius, 1.0 / frame.size.y);
    let darkness = smoothstep(params.radius - fade, params.radius, from_centre);
    return texel_under(scene_color, pixel) * vec4f(mix(params.tint, vec3f(params.ambient), darkness), 1.0);
}

// The lesson that "How it works" shows.

//! @step(Measure the distance)
//! Each pixel finds out how far it is from the centre of the light. Both points are measured in frame heights, or the
//! disc would be as stretched as the window. Here brighter is further.
//!     d = distance(pixel, centre)
//! @try Move the pointer over the image. The dark spot is where the distance is 0.
//! @sliders(sweep_speed) @value(composite.from_centre) @code(composite.from_centre, centred)

//! @step(Cut out a disc)
//! Comparing that distance with a radius gives a mask: 0 inside the disc, and 1 outside. A smoothstep over the last
//! part of the radius softens the edge. It is at least one pixel wide, so that a hard edge is not jagged.
//!     fade     = max(softness · radius, one_pixel)
//!     darkness = smoothstep(radius − fade,
//!                           radius, d)
//! @try Take Softness from 0 to 1, and the keyhole becomes a candle.
//! @set(softness=0.05) @sliders(radius, softness) @value(composite.darkness) @code(composite.fade..darkness)

//! @step(Multiply the image) @effect
//! Light multiplies the colour of what it falls on. The mask chooses the light at each pixel: the lamp's tint inside
//! the disc, and a dim grey outside.
//!     light = mix(tint, ambient, darkness)
//!     out   = image · light
//! @try Set Ambient to 1 and the disc disappears. Then give the lamp a Tint.
//! @sliders(ambient, tint) @code(composite.darkness..return)

//! @step(Move the light)
//! While the pointer is away, two sine waves move the centre, one for each axis. Their rates differ, so the path takes
//! a long time to repeat.
//!     t      = sweep_speed · time
//!     centre = 0.5 + (0.28 · sin(0.55 t),
//!                     0.18 · sin(0.83 t))
//! @try Raise Sweep speed, and keep the pointer off the image.
//! @set(sweep_speed=2) @sliders(sweep_speed) @code(SWEEP_REACH, SWEEP_RATES, light_centre) @time(1)
