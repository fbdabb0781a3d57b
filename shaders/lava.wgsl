//! Two textures slide over each other: a cloud of noise pushes a tile of cracked crust about and
//! decides how hot it is. Heat beyond a channel's range spills into the others, so red runs
//! through yellow to white. Fog darkens the far side, and blurred copies are added as glow and flames.
//!
//! @preset(furnace: radiance=1.2 fog_depth=fragment fog_density=1.05 strength=0.8 flow_speed=2.5) Fog by depth-buffer value barely varies, so the far side stays hot.
//! @preset(cooling: radiance=0.3 fog_density=0.5 strength=0.7 flow_speed=0.3 uv_scale=2,1) Slow, wide plates, sinking into the dark.
//! @preset(red haze: radiance=1.8 fog_color=#330500 fog_density=0.46 sigma=12 strength=0.8) A coloured fog under a wide glow.
//! @preset(published: method=classic motion=tumble) Twenty-five taps at full size, and nothing else.
//! @off(strength=0 radiance=0)
//! @model A model to melt instead of the torus.
//! @classic(method=classic) @tuned(method=tuned)
//! @fold(blur: blur_*)
//! @fold(aura: aura*)
//! @premultiplied
//! @use(aura, fire, matte, mesh)

struct Params {
    /// Sway keeps it close and facing you. Tumble is the published motion.
    /// @group(Surface) @choices(sway, tumble) @was(tumble)
    motion: u32,
    /// How fast the two textures slide. At 0 the surface is still.
    /// @range(0, 8) @default(1)
    flow_speed: f32,
    /// Repeats round the ring and round the tube. Whole numbers leave no seam.
    /// @range(1, 8) @default(3, 1)
    uv_scale: vec2f,
    /// How quickly depth swallows the light. At 0 the lava is blinding.
    /// @group(Fog) @range(0, 2) @default(0.45)
    fog_density: f32,
    /// What the far side fades to.
    /// @color @default(0, 0, 0)
    fog_color: vec3f,
    /// Eye is the depth beyond the near plane. Fragment is the 0 to 1 value in the depth buffer.
    /// @choices(eye, fragment)
    fog_depth: u32,
    /// Classic blurs at full size with up to 25 taps. Tuned gets the same width from a smaller image.
    /// @group(Glow) @choices(tuned, classic)
    method: u32,
    /// The Gaussian's sigma, in units. Above 4 the 25 taps cut it short.
    /// @range(0.5, 12) @log @default(4)
    sigma: f32,
    /// How much of the blurred copy is added.
    /// @range(0, 4) @default(1.25)
    strength: f32,
    /// How much heat it gives the air round it: flames, lit fumes and sparks.
    /// @range(0, 3) @default(1) @was(0) @when(method = tuned)
    radiance: f32,
}

var<uniform> params: Params;

/// The crust: dark plates and bright veins. It should tile.
/// @input @default(textures/lava_tile.png)
var tile: texture_2d<f32>;

/// A tiling cloud. Its colour pushes the crust about and its alpha is the heat.
/// @input(data) @default(textures/cloud.png)
var noise: texture_2d<f32>;

var scene: texture_2d<f32>;
var blurred: texture_2d<f32>;
var aura: texture_2d<f32>;

const HEAT_DRIFT = 0.02 * vec2f(1.5, -1.5);
const CRUST_DRIFT = 0.01 * vec2f(-0.5, 2.0);
const MAX_SPILL = 100.0;
/// The largest 16-bit float, which an image with a high range could pass.
const HOTTEST = 65504.0;
const MAX_TAPS_PER_SIDE = 12.0;

/// Heat that one channel cannot hold spills into the other two. The order of the channels matters.
fn spill_heat(color: vec3f) -> vec3f {
    var heat = color;
    heat += clamp(heat.r - 2.0, 0.0, MAX_SPILL) * vec3f(0.0, 1.0, 1.0);
    heat += max(heat.g - 1.0, 0.0) * vec3f(1.0, 0.0, 1.0);
    heat += max(heat.b - 1.0, 0.0) * vec3f(1.0, 1.0, 0.0);
    return clamp(heat, vec3f(0.0), vec3f(HOTTEST));
}

/// The cloud is so smooth that its mip levels look alike, and need no blending.
fn cloud(uv: vec2f) -> vec4f {
    return textureSample(noise, quick_repeat_sampler, vec2f(uv.x, 1.0 - uv.y));
}

fn lava(uv: vec2f) -> vec3f {
    let time = 1.0 + params.flow_speed * clock.time;
    let push = cloud(uv);
    let heat_uv = uv + time * HEAT_DRIFT + 2.0 * push.rg;
    let crust_uv = uv + time * CRUST_DRIFT + 0.2 * vec2f(-push.g, push.b);
    let heat = cloud(2.0 * heat_uv).a;
    let crust = wrapped(tile, 2.0 * crust_uv).rgb;
    return spill_heat(2.0 * heat * crust + crust * crust - 0.1);
}

fn fogged_lava(surface: Surface) -> vec4f {
    let eye_depth = -to_view_space(surface.world).z - camera.near;
    let depth = select(eye_depth, surface.position.z, params.fog_depth == FOG_DEPTH_FRAGMENT);
    let thickness = params.fog_density * depth;
    let fog = 1.0 - exp(-thickness * thickness);
    return vec4f(mix(lava(surface.uv * params.uv_scale), params.fog_color, fog), 1.0);
}

/// Shades the model with flowing lava, and fades it into fog.
@fragment
fn molten_surface(surface: Surface) -> @location(0) vec4f {
    return fogged_lava(surface);
}

/// Shades the model with flowing lava, but for its holes.
@fragment
fn molten_cut_out(surface: Surface) -> @location(0) vec4f {
    cut_holes(surface);
    return fogged_lava(surface);
}

/// Cosines of the angle between the normal and the eye. The mesh's own jagged outline lies below the first.
const RIM_START = 0.11;
const RIM_WIDTH = 0.1;
const RIM_COLOR = vec3f(0.9, 0.2, 0.03);

/// Shades the torus with flowing lava. Its rim catches the light of the flames, and fades into them.
@fragment
fn molten_with_rim(surface: Surface) -> @location(0) vec4f {
    let facing = dot(normalize(surface.normal), normalize(camera.eye - surface.world));
    let fade_width = clamp(1.5 * fwidth(facing), RIM_WIDTH, 3.0 * RIM_WIDTH);
    let cover = saturate((facing - RIM_START) / fade_width);
    let grazing = (1.0 - facing) * (1.0 - facing);
    let rim_light = params.radiance * grazing * grazing * RIM_COLOR;
    return cover * (fogged_lava(surface) + vec4f(rim_light, 0.0));
}

const SPARK_COLOR = vec3f(3.0, 1.15, 0.25);

/// A streak that is brightest in its middle.
@fragment
fn spark(surface: Surface) -> @location(0) vec4f {
    let from_middle = 2.0 * surface.uv - 1.0;
    let bump = saturate(1.0 - dot(from_middle, from_middle));
    return vec4f(SPARK_COLOR * min(params.radiance, 1.5) * bump * bump * bump, 0.0);
}

/// Blurs along one axis with up to 25 taps, one unit apart.
@fragment
fn classic_blur(pixel: Pixel) -> @location(0) vec4f {
    let stride = axis.direction * frame.unit / frame.size;
    let reach = min(ceil(3.0 * params.sigma), MAX_TAPS_PER_SIDE);
    // The weights add up in alpha, to be divided out.
    var sum = vec4f(0.0);
    for (var offset = -reach; offset <= reach; offset += 1.0) {
        let weight = exp(-0.5 * offset * offset / (params.sigma * params.sigma));
        sum += weight * vec4f(tap(unblurred, pixel.uv + offset * stride).rgb, 1.0);
    }
    return sum / sum.a;
}

/// Adds the blurred copy to the scene.
@fragment
fn composite(pixel: Pixel) -> @location(0) vec4f {
    let glow = resampled(blurred, pixel).rgb;
    let surface = texel_under(scene, pixel);
    return without_black(surface.rgb + params.strength * glow, surface.a);
}

const HEAT_COLOR = vec3f(1.25, 0.22, 0.035);
const EMBER_COLOR = vec3f(0.19, 0.03, 0.016);
/// On the model, the glow is raised and warmed by this.
const VEIN_GLOW = vec3f(2.6, 2.2, 1.0);
/// In frame heights: how far the tallest flames reach up, and out to the sides.
const FLAME_HEIGHT = 0.11;
const FLAME_SPREAD = 0.2;

/// Draws flames that rise from the model, lights the fumes with its aura, and adds the glow.
@fragment
fn radiate(pixel: Pixel) -> @location(0) vec4f {
    let point = centred(pixel.uv);
    let lick = tongues(point);
    let reach = 2.0 * lick * lick;
    // A flame shows the heat of a point below it, and nearer the middle.
    let towards_fuel = vec2f(-FLAME_SPREAD * point.x / frame.aspect, FLAME_HEIGHT * (0.55 + point.y));
    let fuel = tap(aura, pixel.uv + reach * towards_fuel);
    // The heat levels off, so that a bright model does not burn out its flames.
    let heat = fuel.r / (1.0 + 5.0 * fuel.r);
    let flame = tanh(clamp(sqrt(params.radiance * fuel.a) * (1.3 + 5.6 * reach) * heat - 0.06, 0.0, 4.0));
    let fumes = (heat * HEAT_COLOR + EMBER_COLOR * exp(-1.3 * dot(point, point))) * (0.45 + reach);
    let glow = resampled(blurred, pixel);
    let beside_model = 1.0 - glow.a * glow.a;
    let halo = params.strength * glow.rgb * mix(VEIN_GLOW, vec3f(1.0), beside_model);
    return vec4f(halo + fire(flame) * beside_model + params.radiance * fumes * mix(0.4, 1.0, beside_model), 1.0);
}

/// The fraction of the radiance that shows in front of the crust, which would otherwise lose its black.
const IN_FRONT = 0.32;

/// Adds the glow and the radiance to the scene.
@fragment
fn composite_radiance(pixel: Pixel) -> @location(0) vec4f {
    let surface = texel_under(scene, pixel);
    let heat = resampled(blurred, pixel).rgb;
    return without_black(surface.rgb + heat * mix(1.0, IN_FRONT, surface.a), surface.a);
}

// The lesson that "How it works" shows.

//! @step(A cloud of noise)
//! Lava is made from two textures that tile: a cracked crust, and this soft cloud. The cloud is looked up at the
//! surface's own UV and never moves. Its colour is not shown, but is used as an offset that bends the next two lookups.
//!     push = cloud(uv)
//! @try Raise the UV scale, which repeats both textures more often.
//! @set(method=classic) @sliders(uv_scale) @value(lava.push) @code(lava.push, cloud) @time(3)

//! @step(Push the crust about)
//! The crust's UV slides with time, and the cloud pushes it aside by a different amount at each point. So the plates
//! stretch and turn as they pass, and do not just scroll.
//!     t     = 1 + flow_speed · time
//!     B     = uv + 0.01 t · (−0.5, 2)
//!             + 0.2 · (−push.g, push.b)
//!     crust = tile(2 B)
//! @try Raise Flow speed, and watch one plate change its shape.
//! @set(method=classic flow_speed=3) @sliders(flow_speed) @value(lava.crust)
//! @code(CRUST_DRIFT, lava.crust_uv, lava.crust) @time(3)

//! @step(Slide heat over it)
//! The cloud's alpha channel says how hot each point is. It slides in another direction, and is pushed ten times as
//! hard. Because the two layers move differently, their pattern does not seem to repeat.
//!     A    = uv + 0.02 t · (1.5, −1.5)
//!            + 2 · (push.r, push.g)
//!     heat = cloud(2 A).a
//! @try Change Flow speed. The hot patches swirl where the push changes quickly.
//! @set(method=classic flow_speed=3) @sliders(flow_speed) @value(lava.heat) @code(HEAT_DRIFT, lava.heat_uv, lava.heat)
//! @time(3)

//! @step(Let the heat spill) @effect
//! Heat multiplies the crust, so the veins go far above 1 while the plates stay dark. What one channel cannot hold then
//! spills into the other two, in this order. That turns red through yellow to white.
//!     L = 2 · heat · crust + crust² − 0.1
//!     L.g, L.b += clamp(L.r − 2, 0, 100)
//!     L.r, L.b += max(L.g − 1, 0)
//!     L.r, L.g += max(L.b − 1, 0)
//!     L = max(L, 0)
//! @try Raise Flow speed, and watch a vein flare as a hot patch crosses it.
//! @set(method=classic fog_density=0 strength=0) @sliders(flow_speed) @code(lava.return, spill_heat.heat..return)
//! @time(3)

//! @step(Darken it with fog)
//! The lava has no lighting, so it looks flat. Black fog dims it with depth, which gives the shape back and leaves only
//! the hottest veins bright. The depth is measured from the camera's near plane.
//!     fog   = 1 − exp(−(fog_density · depth)²)
//!     scene = mix(L, fog_color, fog)
//! @try Take Fog density from 0 to 1.
//! @set(method=classic strength=0) @sliders(fog_density, fog_color) @code(fogged_lava.eye_depth..return) @time(3)

//! @step(Add a glow)
//! The whole image is blurred sideways and then up and down, with up to 25 Gaussian taps, and added to itself. No
//! threshold is needed, because only the veins are bright.
//!     w(i) = exp(−i² / (2 sigma²))
//!     blur = Σ w(i) · tap(i) / Σ w(i)
//!     out  = scene + strength · blur
//! @try Set Strength to 0 and back, and then widen Sigma.
//! @set(method=classic) @sliders(strength, sigma) @code(classic_blur.sum, composite.glow..return) @time(3)
