//! Light far brighter than white is cut out, blurred to five widths and added back, before a tone
//! map fits it to the screen. Classic cuts its Gaussians short, so halos are square, and counts
//! in pixels, so they shrink as the frame grows. Turn on selective and click objects to choose
//! which of them bloom.
//!
//! @preset(selective: selective=true threshold=0.2 strength=0.8) Only chosen objects bloom. Click others to add them.
//! @preset(rainy haze: threshold=0.15 smooth_width=0.5 radius=1 strength=1.1 tint_4=#b3ccff tint_5=#8099ff) The wide levels, tinted blue.
//! @preset(film: tone_map=aces exposure=1.5 radius=0.2 tint_3=#ffb399 tint_4=#ff6640 tint_5=#ff3319) Red halation, as on film.
//! @preset(halo alone: glow_only=true strength=0.6) What bloom adds, without the scene.
//! @preset(published: method=classic radius=0 strength=0.4) Square halos round the smallest lights.
//! @off(strength=0)
//! @model A model instead of the city. Its emissive materials (Ke) bloom.
//! @classic(method=classic) @tuned(method=tuned)
//! @pick(objects)
//! @fold(wet street: reflection, smear_*)
//! @fold(level 1: level_1_*)
//! @fold(level 2: level_2_*)
//! @fold(level 3: level_3_*)
//! @fold(level 4: level_4_*)
//! @fold(level 5: level_5_*)
//! @fold(sum: sum_*, halo_*)
//! @premultiplied
//! @use(halo, city, matte)

struct Params {
    /// Classic is the published algorithm, tap for tap. Tuned has round, steady halos at any size.
    /// @group(Bloom) @choices(tuned, classic)
    method: u32,
    /// How much halo is added.
    /// @range(0, 3) @log @default(0.36)
    strength: f32,
    /// Shifts weight from the narrow levels at 0 to the wide ones at 1.
    /// @range(0, 1) @default(0.3)
    radius: f32,
    /// The brightness at which a pixel starts to bloom. White is 1.
    /// @range(0, 4) @log @default(0.45)
    threshold: f32,
    /// The range above the threshold over which a pixel fades in.
    /// @range(0, 2) @log @default(0.01)
    smooth_width: f32,
    /// What replaces pixels below the threshold. Anything but black veils the image.
    /// @color @default(0, 0, 0)
    fill_color: vec3f,
    /// Only selected objects bloom. Click an object to select or deselect it.
    /// @group(Selection) @default(false) @when(image = none)
    selective: u32,
    /// The objects that bloom.
    /// @objects @default(1, 2, 4) @when(selective = true) @when(image = none)
    selection: u32,
    /// A factor on all light, before the tone map.
    /// @group(Tone) @range(0.1, 8) @log @default(1)
    exposure: f32,
    /// How light above white is fitted to the screen. None clips it. Neutral also lowers the darkest channel by up to 0.04, even where nothing blooms.
    /// @choices(neutral, aces, reinhard, none)
    tone_map: u32,
    /// Shows the halo without the scene.
    /// @default(false)
    glow_only: u32,
    /// The weight of the narrowest level, at radius 0.
    /// @group(Levels) @range(0, 1.2) @default(1)
    factor_1: f32,
    /// The weight of the second level, at radius 0.
    /// @range(0, 1.2) @default(0.8)
    factor_2: f32,
    /// The weight of the third level, at radius 0.
    /// @range(0, 1.2) @default(0.6)
    factor_3: f32,
    /// The weight of the fourth level, at radius 0.
    /// @range(0, 1.2) @default(0.4)
    factor_4: f32,
    /// The weight of the widest level, at radius 0.
    /// @range(0, 1.2) @default(0.2)
    factor_5: f32,
    /// The colour of the narrowest level.
    /// @color
    tint_1: vec3f,
    /// The colour of the second level.
    /// @color
    tint_2: vec3f,
    /// The colour of the third level.
    /// @color
    tint_3: vec3f,
    /// The colour of the fourth level.
    /// @color
    tint_4: vec3f,
    /// The colour of the widest level.
    /// @color
    tint_5: vec3f,
}

struct Level {
    /// This is measured in texels of the level being blurred.
    radius: f32,
}

struct Blend {
    /// strength · weight · tint of each level.
    weights: array<vec4f, 5>,
}

var<uniform> params: Params;
var<uniform> level: Level;
var<uniform> blend: Blend;

/// An image instead of the city. HDR and EXR keep their range.
/// @input(linear)
var image: texture_2d<f32>;

var cover: texture_2d<f32>;
var level_1: texture_2d<f32>;
var level_2: texture_2d<f32>;
var level_3: texture_2d<f32>;
var level_4: texture_2d<f32>;
var level_5: texture_2d<f32>;

/// Fits your image into the frame, in linear light.
/// @show(linear)
@fragment
fn draw_image(pixel: Pixel) -> @location(0) vec4f {
    let light = fitted(image, pixel);
    return vec4f(light.rgb, kept_alpha(light.a));
}

/// Copies your image, which has the frame's own size, in linear light.
/// @show(linear)
@fragment
fn copy_image(pixel: Pixel) -> @location(0) vec4f {
    let light = texel_under(image, pixel);
    return vec4f(light.rgb, kept_alpha(light.a));
}

/// Blurs along one axis with a Gaussian that is cut off before one sigma, and so nearly a box.
@fragment
fn classic_blur(pixel: Pixel) -> @location(0) vec4f {
    let stride = axis.direction / frame.pass_size;
    // The weights add up in alpha, to be divided out.
    var sum = vec4f(0.0);
    for (var offset = 1.0 - level.radius; offset < level.radius; offset += 1.0) {
        let weight = exp(-0.5 * offset * offset / (level.radius * level.radius));
        sum += weight * vec4f(tap(unblurred, pixel.uv + offset * stride).rgb, 1.0);
    }
    return sum / sum.a;
}

/// Stretches all five levels to the frame and adds them up.
@fragment
fn classic_sum(pixel: Pixel) -> @location(0) vec4f {
    let sum = blend.weights[0] * tap(level_1, pixel.uv) + blend.weights[1] * tap(level_2, pixel.uv)
        + blend.weights[2] * tap(level_3, pixel.uv) + blend.weights[3] * tap(level_4, pixel.uv)
        + blend.weights[4] * tap(level_5, pixel.uv);
    return vec4f(min(sum.rgb, vec3f(LARGEST_LIGHT)), 1.0);
}

fn tone_mapped(light: vec3f) -> vec3f {
    switch params.tone_map {
        case TONE_MAP_NEUTRAL: { return tone_map_neutral(light); }
        case TONE_MAP_ACES: { return tone_map_aces(light); }
        case TONE_MAP_REINHARD: { return tone_map_reinhard(light); }
        default: { return light; }
    }
}

fn exposed_with_halo(texel: vec4f, pixel: Pixel) -> vec3f {
    let scene = finite_or_black(texel.rgb) * f32(1u - params.glow_only);
    return params.exposure * (scene + resampled(halo, pixel).rgb);
}

fn exposed_light(pixel: Pixel) -> vec3f {
    return exposed_with_halo(texel_under(lit_scene, pixel), pixel);
}

/// The colour that the screen shows for some light.
fn displayed(light: vec3f) -> vec3f {
    return linear_to_srgb(tone_mapped(light));
}

/// Adds the halo to the scene, tone-maps the sum and encodes it to sRGB.
/// @show(color)
@fragment
fn composite(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(displayed(exposed_light(pixel)), 1.0);
}

/// Decodes the layer below, adds the halo, tone-maps the sum and encodes it to sRGB.
/// @show(color)
@fragment
fn decode_and_composite(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(displayed(exposed_with_halo(decoded(texel_under(lit_scene, pixel)), pixel)), 1.0);
}

/// Adds the halo to your image, tone-maps the sum, and keeps the image's alpha.
/// @show(color)
@fragment
fn composite_with_alpha(pixel: Pixel) -> @location(0) vec4f {
    let cover = texel_under(lit_scene, pixel).a * f32(1u - params.glow_only);
    return without_black(displayed(exposed_light(pixel)), cover);
}

/// Adds the halo to the scene, tone-maps the sum, and leaves out the sky.
/// @show(color)
@fragment
fn composite_without_sky(pixel: Pixel) -> @location(0) vec4f {
    let shown = f32(1u - params.glow_only);
    let sky = displayed(shown * params.exposure * sky_at(normalize(world_ray(pixel.uv)).y));
    return without_background(displayed(exposed_light(pixel)), sky, shown * texel_under(cover, pixel).a);
}

// The lesson that "How it works" shows.

//! @step(Light beyond white)
//! The scene is drawn in linear light into a 16-bit float texture, where a lamp can be many times brighter than white.
//! A screen clips all of those to one colour. Bloom shows the difference, as a lens does, by letting strong light
//! spread.
//! @try Lower Exposure. The walls go dark, while the brightest lights stay lit.
//! @set(method=classic strength=0 tone_map=none) @sliders(exposure) @code(exposed_with_halo) @time(0.6)

//! @step(Keep what is bright)
//! A first pass keeps only the pixels whose luma is above a threshold. They fade in over `smooth_width`, so that a
//! light near the threshold does not flicker.
//!     luma   = 0.299 r + 0.587 g + 0.114 b
//!     bright = scene · smoothstep(threshold,
//!              threshold + smooth_width, luma)
//! @try Lower Threshold until the walls appear. Then raise it above 1, which is white.
//! @set(method=classic) @sliders(threshold, smooth_width) @pass(bright) @code(bright_part.light..bright) @time(0.6)

//! @step(Blur one level) @effect
//! The bright image is blurred sideways, and then up and down, with Gaussian weights. On a smaller texture the same few
//! taps reach further. This is level 3, which has a quarter of the frame's width and a radius R of 7 texels.
//!     w(i) = exp(−i² / (2 R²))
//!     out  = Σ w(i) · tap(i) / Σ w(i)
//!     i    = −(R − 1) … R − 1
//! @try Move Threshold. One level gives every light a halo of the same width.
//! @set(method=classic glow_only=true tone_map=none strength=1 radius=0 factor_1=0 factor_2=0 factor_3=1 factor_4=0
//! factor_5=0)
//! @sliders(threshold, factor_3) @code(classic_blur.stride..return) @time(0.6)

//! @step(Five levels)
//! A real halo is sharp near its light and has a long, faint tail. So there are five levels, each a blur of the one
//! before at half its size, with R = 3, 5, 7, 9 and 11. They are stretched to the frame, weighted and added.
//!     halo = Σ weight[k] · level[k]
//! @try Set all the factors to 0, and bring them back one at a time.
//! @set(method=classic glow_only=true tone_map=none strength=0.5 radius=0)
//! @sliders(factor_1, factor_2, factor_3, factor_4, factor_5) @code(classic_sum) @time(0.6)

//! @step(Add it to the scene)
//! The halo is added to the sharp scene. Two sliders set all five weights: `strength` scales them, and `radius` moves
//! weight from the narrow levels to the wide ones.
//!     weight[k] = strength · mix(factor[k],
//!                 1.2 − factor[k], radius)
//!     light     = exposure · (scene + halo)
//! @try Take Radius from 0 to 1. No blur changes its width; only the weights do.
//! @set(method=classic tone_map=none) @sliders(strength, radius) @code(exposed_with_halo) @time(0.6)

//! @step(Fit it to the screen)
//! The sum is still brighter than a screen can show, so a tone map compresses it into 0 to 1. Reinhard's is the
//! simplest. Encoding to sRGB comes last, because light adds up correctly only while it is linear.
//!     out = to_srgb(light / (1 + light))
//! @try Compare the tone maps. Then choose the tuned Method, whose wider kernels make round halos.
//! @set(method=classic tone_map=reinhard exposure=1.5) @sliders(tone_map, exposure, method)
//! @code(tone_map_reinhard, displayed) @time(0.6)
