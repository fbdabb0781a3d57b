//! The bright parts are blurred and added back, and an exposure curve keeps the sum below white.
//! Classic tests the threshold in its sideways pass, on the centre pixel only, so its halo is
//! taller than it is wide and ends in a rim. Tuned cuts the bright parts out first.
//!
//! @preset(lanterns: motif=triangles aura=1.3 threshold=0.5 spread=3 iterations=3 exposure=1 strength=1.7 cells=7) A wide, soft halo.
//! @preset(embers: motif=triangles aura=0.9 threshold=0.68 spread=1.5 exposure=0.45 strength=5 cells=16 seed=7) Only the brightest few burn.
//! @preset(lopsided: motif=triangles method=classic spread=4 iterations=1) Classic's halo has no sideways reach at all.
//! @preset(published: motif=triangles method=classic) The technique as it was written down.
//! @off(strength=0)
//! @classic(method=classic) @tuned(method=tuned)
//! @fold(blur: blur_*)
//! @fold(aura: deepened, aura*, halo)
//! @premultiplied
//! @use(aura, neon, pattern, nine_taps)

struct Params {
    /// Classic is the published algorithm, tap for tap. Tuned has a round halo with no rim.
    /// @group(Glow) @choices(tuned, classic)
    method: u32,
    /// The brightness at which a pixel starts to glow. At 0 everything does.
    /// @range(0, 1) @default(0.7)
    threshold: f32,
    /// The distance between taps, in units of 1/512 of the height.
    /// @range(0, 16) @log @default(1)
    spread: f32,
    /// How many times the blur runs. The halo's width grows with the square root.
    /// @range(0, 16) @default(2)
    iterations: u32,
    /// A factor on the halo. The published technique has 1.
    /// @range(0, 6) @default(1)
    strength: f32,
    /// A far wider, more deeply coloured halo round the first.
    /// @range(0, 3) @default(1) @was(0) @when(method = tuned)
    aura: f32,
    /// How quickly light saturates. Low is dim and even; high washes towards white.
    /// @group(Tone) @range(0.1, 8) @log @default(2)
    exposure: f32,
    /// Above 1, lifts the mid-tones where there is halo.
    /// @range(0.5, 3) @default(1.3)
    gamma: f32,
    /// A neon sign, or the published triangles.
    /// @group(Pattern) @choices(neon, triangles) @was(triangles) @when(image = none)
    motif: u32,
    /// Triangles over the frame's height. Bricks follow it.
    /// @range(1, 40) @default(10) @when(image = none)
    cells: u32,
    /// Picks another arrangement, or other colours for the sign.
    /// @range(0, 999) @default(0) @when(image = none)
    seed: u32,
}

var<uniform> params: Params;

/// An image to make glow instead of the pattern.
/// @input
var image: texture_2d<f32>;

var source: texture_2d<f32>;
var blurred: texture_2d<f32>;
var aura: texture_2d<f32>;

/// The smallest value that rounds to 1 in a byte.
const VISIBLE = 0.5 / 255.0;
/// In tuned, the halo's brightness at which the gamma has its full effect.
const FULL_GAMMA = 0.25;

/// Faint light is raised by this factor, and bright light levels off, so that a white sky does not burn out.
const AURA_GAIN = 1.7;
const AURA_CEILING = 1.0;
/// The aura gives way to the halo, and adds nothing to one as bright as this.
const FULL_HALO = 0.7;

fn glows(color: vec3f) -> f32 {
    return step(params.threshold, dot(color, REC_709_LUMA));
}

/// Keeps the pixels that reach the threshold.
@fragment
fn cut_bright(pixel: Pixel) -> @location(0) vec4f {
    let color = texel_under(source, pixel).rgb;
    return vec4f(color * glows(color), 1.0);
}

/// Blurs sideways, but only where the centre pixel itself reaches the threshold.
@fragment
fn nine_taps_x_if_bright(pixel: Pixel) -> @location(0) vec4f {
    let centre = texel_under(unblurred, pixel).rgb;
    return vec4f(nine_taps(pixel.uv, vec2f(1.0, 0.0)).rgb * glows(centre), 1.0);
}

/// Deepens the halo's colour, as a long way through haze does.
@fragment
fn deepen(pixel: Pixel) -> @location(0) vec4f {
    let light = texel_under(blurred, pixel).rgb;
    let hue = light / max(brightest_channel(light), 1e-4);
    let deep = hue * hue * hue;
    return vec4f(brightest_channel(light) * deep * deep, 1.0);
}

/// Widens the halo with the aura.
@fragment
fn add_aura(pixel: Pixel) -> @location(0) vec4f {
    let raised = AURA_GAIN * resampled(aura, pixel).rgb;
    let light = params.aura * raised / (1.0 + brightest_channel(raised) / AURA_CEILING);
    let halo = texel_under(blurred, pixel).rgb;
    let room = saturate(1.0 - brightest_channel(halo) / FULL_HALO);
    return vec4f(halo + light * room * room, 1.0);
}

/// Adds the halo to the source and applies the exposure curve.
@fragment
fn composite(pixel: Pixel) -> @location(0) vec4f {
    let halo = params.strength * resampled(blurred, pixel).rgb;
    let color = texel_under(source, pixel);
    let exposed = 1.0 - exp(-params.exposure * (color.rgb + halo));
    let peak = brightest_channel(halo);
    // Classic applies the gamma wherever there is any halo, which leaves a rim. Tuned fades it in.
    let is_classic = params.method == METHOD_CLASSIC;
    let gamma_share = select(smoothstep(0.0, FULL_GAMMA, peak), step(VISIBLE, peak), is_classic);
    // pow is undefined at 0.
    let lifted = pow(max(exposed, vec3f(1e-9)), vec3f(1.0 / params.gamma));
    return without_black(mix(exposed, lifted, gamma_share), color.a);
}

// The lesson that "How it works" shows.

//! @step(Start with the image)
//! Glow is light that bleeds from bright things into their surroundings. This is the sharp image, drawn into a texture
//! so that later passes can read it. The tubes are bright, but they look painted on.
//! @try Change Seed for other colours, and note which look brightest.
//! @set(aura=0) @sliders(seed, motif) @pass(source) @code(composite.color)

//! @step(Keep what is bright)
//! Luma is a colour's brightness as the eye sees it, with green counting most. Pixels that reach the threshold are
//! kept, and the others become black.
//!     luma   = 0.2126 r + 0.7152 g + 0.0722 b
//!     bright = image · step(threshold, luma)
//! @try Lower Threshold until the wall appears. At 0 everything would glow.
//! @set(aura=0) @sliders(threshold) @pass(bright) @code(glows, cut_bright)

//! @step(Blur it into a halo)
//! The bright pixels get a Gaussian blur, as in the blur scene's lesson. It spreads their light out and so dims it, and
//! `strength` makes up for that.
//!     sigma = 1.6894 · spread · √iterations
//!     halo  = strength · blur(bright, sigma)
//! @try Widen Spread, and then raise Strength to bring the halo back.
//! @set(aura=0 spread=3 strength=3) @sliders(spread, strength) @value(composite.halo) @code(composite.halo)

//! @step(Add it back) @effect
//! Light adds up, so the halo is added to the image. A plain sum would clip at white and lose its colour. An exposure
//! curve rises quickly at first, and never quite reaches 1.
//!     exposed = 1 − exp(−exposure
//!                       · (image + halo))
//! @try Set Strength to 0 and back. Then raise Exposure, and see that nothing clips.
//! @set(aura=0 spread=3 strength=2 gamma=1) @sliders(strength, exposure) @code(composite.halo..exposed)

//! @step(Lift the halo)
//! A gamma curve brightens the middle tones, and is applied only where there is halo. Switching it on at once would
//! draw a rim round each light, so it fades in with the halo's brightest channel, `peak`.
//!     lifted = pow(exposed, 1 / gamma)
//!     share  = smoothstep(0, 0.25, peak)
//!     out    = mix(exposed, lifted, share)
//! @try Raise Gamma to 3. Then choose the classic Method, which has that rim.
//! @set(aura=0 spread=3 strength=2 gamma=1.6) @sliders(gamma, method) @code(composite.peak..return)
