//! The scene's positions are drawn twice, without the water and with it. Where the two lie close
//! together something is just under the surface, and that is where foam goes. Nothing knows where
//! the shore is, so the fringe follows any level and any model.
//!
//! @preset(low tide: water_level=-3 flow_speed=0.5 clarity=16) The fringe finds the new shore by itself.
//! @preset(rapids: water_level=1.5 foam_depth=13 flow_speed=3 ripples=1.7 water_color=#14666b clarity=5) A deep fringe on a fast, cloudy river.
//! @preset(lagoon: foam_depth=2.2 flow_speed=0.3 ripples=0.35 water_color=#08849e clarity=24) Still and clear.
//! @preset(lava river: liquid=lava lacework=0 flow_speed=0.5 foam_depth=5) The same passes, with the foam as a glowing rim.
//! @preset(published: lacework=0) The bare rule: a solid fringe.
//! @off(foam_opacity=0)
//! @model A model to stand in the river.
//! @premultiplied
//! @use(valley, antialias)

struct Params {
    /// The gap behind the surface at which the foam ends. Small is a line; large is a sheet.
    /// @group(Foam) @range(0.1, 30) @log @default(4)
    foam_depth: f32,
    /// The foam's colour, in linear light.
    /// @color @default(0.8, 0.85, 0.92)
    foam_color: vec3f,
    /// View compares the two depths. Distance goes along the ray, and so does not change as the camera turns.
    /// @choices(view, distance)
    measure: u32,
    /// The width of one repeat of the pattern.
    /// @range(5, 100) @log @default(34)
    pattern_size: f32,
    /// How far the fringe is torn into lace and carried downstream. At 0 it is the published rule.
    /// @range(0, 1) @default(1) @was(0)
    lacework: f32,
    /// How much of the foam pass is laid over the scene.
    /// @range(0, 1) @default(1)
    foam_opacity: f32,
    /// What flows in the river.
    /// @group(River) @choices(water, lava)
    liquid: u32,
    /// The height of the surface.
    /// @range(-6, 6) @default(0)
    water_level: f32,
    /// How fast the surface moves along the flow map.
    /// @range(0, 4) @default(1)
    flow_speed: f32,
    /// How rough the surface is. At 0 it is a mirror.
    /// @range(0, 2) @default(1) @when(liquid = water)
    ripples: f32,
    /// The colour of deep water.
    /// @color @default(0.02, 0.42, 0.56) @when(liquid = water)
    water_color: vec3f,
    /// How far one can see through the water.
    /// @range(1, 60) @log @default(8) @when(liquid = water)
    clarity: f32,
}

var<uniform> params: Params;

/// Where foam may be: white is all, black is none. It should tile.
/// @input @default(textures/foam.png)
var pattern: texture_2d<f32>;

var ground_position: texture_2d<f32>;
var surface_position: texture_2d<f32>;
var lace: texture_2d<f32>;
var churn: texture_2d<f32>;
var wake: texture_2d<f32>;
var mask: texture_2d<f32>;
var ground: texture_2d<f32>;
var reflection: texture_2d<f32>;
var waves: texture_2d<f32>;
/// Slopes in red and green, caustics in blue.
var ripple_map: texture_2d<f32>;
var crust: texture_2d<f32>;

/// The water ends at this view depth, which the scene also gives to the sky.
const FAR_AWAY = 5000.0;

/// Writes the view-space position of the land, with the water left out.
/// @show(position)
@fragment
fn land_position(surface: Surface) -> @location(0) vec4f {
    return vec4f(to_view_space(surface.world), 1.0);
}

/// Writes the view-space position of your model.
/// @show(position)
@fragment
fn model_position(surface: Surface) -> @location(0) vec4f {
    cut_holes(surface);
    return vec4f(to_view_space(surface.world), 1.0);
}

/// The view depth at which a pixel's ray meets the water's plane.
fn water_depth(uv: vec2f) -> f32 {
    // A level or rising ray never meets the water, and gets a depth beyond the sky's.
    return (camera.eye.y - params.water_level) / max(-world_ray(uv).y, 1e-6);
}

fn point_on_water(uv: vec2f) -> vec3f {
    return camera.eye + world_ray(uv) * min(water_depth(uv), FAR_AWAY);
}

/// Writes the view-space position of what is seen: the water, with alpha 1, or the land, with 0.
/// @show(position)
@fragment
fn add_water(pixel: Pixel) -> @location(0) vec4f {
    let land = texel_under(ground_position, pixel).xyz;
    let depth = water_depth(pixel.uv);
    return select(vec4f(land, 0.0), vec4f(depth * view_ray(pixel.uv), 1.0), depth < -land.z);
}

/// What the two position passes hold on the water. On land the two are one point, and alpha is 0.
struct RayPositions {
    land: vec3f,
    surface: vec4f,
}

/// The image needs only the gap between the positions, which `ground` has in its alpha.
fn ray_positions(uv: vec2f, behind_water: f32) -> RayPositions {
    let depth = min(water_depth(uv), FAR_AWAY);
    let is_water = f32(behind_water > 0.0 && depth < FAR_AWAY);
    return RayPositions((depth + is_water * behind_water) * view_ray(uv), vec4f(depth * view_ray(uv), is_water));
}

/// The speed of the strongest current, in world units a second.
const CURRENT = 9.0;
/// Seconds before a dragged texture is put back.
const FLOW_PERIOD = 2.6;

/// A texture dragged along the current, as in Alex Vlachos's flow maps. Dragging smears it more
/// and more, so two copies take turns: each is put back while the other is shown.
fn flowing(pixels: texture_2d<f32>, world: vec3f, surveyed: vec4f, repeat_size: f32, mip_bias: f32) -> vec4f {
    let drift = (2.0 * surveyed.rg - 1.0) * CURRENT * params.flow_speed * FLOW_PERIOD;
    // The turns are staggered from place to place, or the whole river would pulse at once.
    let phase = fract(clock.time / FLOW_PERIOD + 0.013 * world.x + 0.009 * world.z + vec2f(0.0, 0.5));
    let first_uv = (world.xz - drift * (phase.x - 0.5)) / repeat_size;
    let first = textureSampleBias(pixels, repeat_sampler, first_uv, mip_bias);
    let second_uv = (world.xz - drift * (phase.y - 0.5)) / repeat_size + 0.37;
    let second = textureSampleBias(pixels, repeat_sampler, second_uv, mip_bias);
    return mix(first, second, smoothstep(0.2, 0.8, abs(2.0 * phase.x - 1.0)));
}

/// 1 where the ground touches the surface, and 0 from `foam_depth` behind it.
fn nearness(land: vec3f, surface: vec3f) -> f32 {
    let gap = select(surface.z - land.z, distance(land, surface), params.measure == MEASURE_DISTANCE);
    return 1.0 - saturate(gap / params.foam_depth);
}

/// Finds where foam is made: on water with the ground close behind it.
/// @show(color)
@fragment
fn draw_churn(pixel: Pixel) -> @location(0) vec4f {
    let here = ray_positions(pixel.uv, textureLoad(ground, vec2i(pixel.uv * frame.size), 0).a);
    return vec4f(nearness(here.land, here.surface.xyz) * here.surface.a);
}

const WAKE_STEPS = 8;
/// World units between two samples upstream, and the fraction of foam that outlasts each.
const WAKE_STRIDE = 2.7;
const WAKE_SURVIVAL = 0.84;

fn on_screen(world: vec3f) -> vec2f {
    let clip = camera.projection * (camera.view * vec4f(world, 1.0));
    return 0.5 + vec2f(0.5, -0.5) * clip.xy / max(clip.w, 1e-3);
}

/// Looks upstream for churned water, whose foam the current has brought here.
/// @show(color)
@fragment
fn draw_wake(pixel: Pixel) -> @location(0) vec4f {
    let world = point_on_water(pixel.uv);
    let current = 2.0 * survey_at(world).rg - 1.0;
    let sway = 0.3 * smooth_noise(0.16 * world.xz - vec2f(0.0, 0.7 * params.flow_speed * clock.time));
    let stride = WAKE_STRIDE * (current + sway * vec2f(-current.y, current.x)) / max(length(current), 0.3);
    let step_back = on_screen(world - vec3f(stride.x, 0.0, stride.y)) - pixel.uv;
    var brought = 0.0;
    for (var i = WAKE_STEPS; i > 0; i--) {
        brought = WAKE_SURVIVAL * mix(brought, 1.0, 0.6 * tap(churn, pixel.uv + f32(i) * step_back).r);
    }
    return vec4f(brought);
}

const LACE_ROWS = 720.0;
/// The size of a second, finer copy of the pattern, which fills the first one's holes with bubbles.
const FROTH_SCALE = 0.37;

/// Drags the pattern along the flow map, over the water's whole plane.
/// @show(color)
@fragment
fn draw_lace(pixel: Pixel) -> @location(0) vec4f {
    let world = point_on_water(pixel.uv);
    // Sharper threads would hold more foam, so a larger frame takes its lace from a coarser level.
    let bias = params.lacework * max(log2(frame.size.y / LACE_ROWS), 0.0);
    let surveyed = survey_at(world);
    let dragged_color = flowing(pattern, world, surveyed, params.pattern_size, bias).rgb;
    let dragged = saturate(dot(dragged_color, vec3f(1.0 / 3.0)));
    let fine = flowing(pattern, world, surveyed, FROTH_SCALE * params.pattern_size, bias - 0.7).g;
    let frothed = saturate(0.72 * dragged + 0.5 * fine - 0.06);
    return vec4f(mix(dragged, frothed, params.lacework), tap(wake, pixel.uv).r, 0.0, 1.0);
}

/// Keeps the pattern on the water's visible pixels only.
/// @show(color)
@fragment
fn draw_mask(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(tap(lace, pixel.uv).r * texel_under(surface_position, pixel).a);
}

/// The more foam there is, the fainter the threads of the pattern that it clings to.
fn torn(threads: f32, near: f32, brought: f32) -> f32 {
    let gathered = max(0.55 * near, 0.66 * sqrt(brought));
    let clinging = smoothstep(0.0, 0.55, threads - 0.96 + gathered) * (0.25 + 1.2 * gathered);
    return saturate(clinging + 0.12 * gathered * gathered + smoothstep(0.86, 1.0, near) * 0.6);
}

/// `dragged` is a texel of the lace pass.
fn foam_of(dragged: vec2f, land: vec3f, surface: vec4f) -> vec4f {
    let near = nearness(land, surface.xyz);
    let a = near * dragged.r;
    // An S-curve: thin foam clears, and thick foam closes up.
    let published = a * a / (2.0 * (a * a - a) + 1.0);
    let amount = mix(published, torn(dragged.r, near, dragged.g), params.lacework);
    return amount * surface.a * vec4f(params.foam_color, 1.0);
}

/// The foam at one pixel. The shading passes call this, so the image needs none of the four full-size foam passes.
fn foam_at(uv: vec2f, here: RayPositions) -> vec4f {
    return foam_of(tap(lace, uv).rg, here.land, here.surface);
}

/// Puts foam where the ground is close behind the surface.
/// @show(color)
@fragment
fn draw_foam(pixel: Pixel) -> @location(0) vec4f {
    let dragged = vec2f(texel_under(mask, pixel).r, tap(lace, pixel.uv).g);
    return foam_of(dragged, texel_under(ground_position, pixel).xyz, texel_under(surface_position, pixel));
}

const RIPPLE_SIZE = 42.0;

/// Computes the surface's slope and caustics along the flow map, and where the sun reaches it.
/// @show(signed)
@fragment
fn draw_waves(pixel: Pixel) -> @location(0) vec4f {
    let world = point_on_water(pixel.uv);
    let surveyed = survey_at(world);
    let ripple = flowing(ripple_map, world, surveyed, RIPPLE_SIZE, 0.0);
    return vec4f((ripple.rg - 0.5) * params.ripples, ripple.b, sunlit(world, surveyed));
}

fn under_foam(light: vec3f, lit_foam: vec4f) -> vec3f {
    let laid = params.foam_opacity * lit_foam;
    return light * (1.0 - laid.a) + laid.rgb;
}

/// Encodes a tone-mapped colour, with its brightness in alpha for `smooth_edges`.
fn finished(color: vec3f) -> vec4f {
    let encoded = linear_to_srgb(color);
    return vec4f(encoded, dot(encoded, REC_601_LUMA));
}

/// Red is absorbed first, which turns the shallows turquoise.
const ABSORPTION = vec3f(2.4, 0.62, 0.48);
/// Extra thickness, so that even the shallowest water has a colour between the foam's threads.
const SURFACE_TINT = 1.3;
/// How far a slope of 1 shifts the bed and the reflection, in world units.
const REFRACTION = 2.6;
const REFLECTION_SHIFT = vec2f(2.5, 7.0);
/// Real water reflects 2% head on; more keeps the sky in it from above.
const HEAD_ON_REFLECTANCE = 0.05;

fn sun_glint(normal: vec3f, towards_eye: vec3f) -> f32 {
    return 3.0 * smoothstep(0.975, 0.995, dot(normal, normalize(towards_eye + TOWARDS_SUN)));
}

/// Shades the water from the bed below and the sky above, and lays the foam over it.
/// @show(color)
@fragment
fn shade_water(pixel: Pixel) -> @location(0) vec4f {
    let here = ray_positions(pixel.uv, texel_under(ground, pixel).a);
    let surface = here.surface;
    // This is 0 on land, so that all that follows leaves the ground as it is.
    let thickness = distance(here.land, surface.xyz);
    let wave = tap(waves, pixel.uv);
    let uv_per_unit = vec2f(camera.projection[0].x, camera.projection[1].y) * 0.5 / -surface.z;

    // The shift fades out in the shallows, so that it does not reach what stands above the water.
    let bed = tap(ground, pixel.uv + wave.xy * REFRACTION * saturate(thickness / 8.0) * uv_per_unit).rgb;
    let caustics = 1.0 + 0.9 * wave.z * wave.w * saturate(thickness / 3.0);
    let seen = exp(-ABSORPTION * (thickness + SURFACE_TINT * surface.a) / params.clarity);
    let deep = params.water_color * params.water_color * (0.55 + 0.45 * wave.w);
    let from_below = mix(deep, bed * caustics, seen);

    let normal = normalize(vec3f(-wave.x, 1.6, -wave.y));
    let towards_eye = -normalize(world_ray(pixel.uv));
    let grazing = 1.0 - saturate(dot(normal, towards_eye));
    let fresnel = mix(HEAD_ON_REFLECTANCE, 1.0, grazing * grazing * grazing * grazing * grazing) * saturate(thickness);
    let from_above = tap(reflection, pixel.uv + wave.xy * REFLECTION_SHIFT * uv_per_unit).rgb;
    let sparkle = weather.sun * sun_glint(normal, towards_eye) * wave.w * surface.a;
    let water = mix(from_below, from_above, fresnel) + sparkle;

    let foam_light = vec4f(vec3f(0.85 + 0.75 * wave.w), 1.0);
    let light = mix(water, through_haze(water, surface.xyz), surface.a);
    return finished(tone_map_neutral(under_foam(light, foam_light * foam_at(pixel.uv, here))));
}

const CRUST_SIZE = 46.0;
const RIM_HEAT = vec3f(5.0, 0.8, 0.05);

/// Shades the river as lava under a drifting crust, and lays the foam over it as a hot rim.
/// @show(color)
@fragment
fn shade_lava(pixel: Pixel) -> @location(0) vec4f {
    let bank = texel_under(ground, pixel);
    let here = ray_positions(pixel.uv, bank.a);
    let world = point_on_water(pixel.uv);
    let tile = flowing(crust, world, survey_at(world), CRUST_SIZE, 0.0).rgb;
    let heat = 2.5 + 2.4 * smooth_noise(0.05 * world.xz - vec2f(0.0, 0.1 * params.flow_speed * clock.time));
    let lava = through_haze(tile * tile * tile * (2.0 + heat * tile.r * tile.r), here.surface.xyz);
    let rim = vec4f(RIM_HEAT, 1.0) * foam_at(pixel.uv, here);
    // Each channel saturates by itself, as film does, so heat runs through yellow to white.
    return finished(1.0 - exp(-under_foam(mix(bank.rgb, lava, here.surface.a), rim)));
}

// The lesson that "How it works" shows.

//! @step(Positions without water)
//! Foam gathers where water is shallow, and two images are enough to find those places. The first is the scene without
//! its water. Each pixel stores its position in view space, with x, y and z as red, green and blue.
//!     ground = view_matrix · world
//! @try Move Water level. Nothing changes here, because the water is left out.
//! @set(lacework=0) @sliders(water_level) @pass(ground_position) @code(land_position)

//! @step(Positions with water)
//! The second image is the same scene with its water. Where the water is nearer than the ground, the pixel stores the
//! water's position, and 1 in alpha. On land, the two images are equal.
//! @try Raise Water level, and watch the flat surface cover the river bed.
//! @set(lacework=0) @sliders(water_level) @pass(surface_position) @code(add_water)

//! @step(Their difference) @effect
//! View space looks down −z, so subtracting the two z values gives the depth of water behind each pixel. This gap is 0
//! on land, and grows from every shore, rock and post. Nobody had to mark where those are.
//!     gap = surface.z − ground.z
//! @try Move Water level. The dark edge finds the new shore by itself.
//! @set(lacework=0) @sliders(water_level) @pass(foam) @value(nearness.gap) @code(nearness)

//! @step(The mask)
//! A pattern of bubbles drifts over the water. It is kept only on the water's visible pixels, so that no foam lands on
//! the banks, where the gap is 0 too.
//!     mask = mean(pattern.rgb) · surface.a
//! @try Change Pattern size, and set Flow speed to 0 to hold it still.
//! @set(lacework=0) @sliders(pattern_size, flow_speed) @pass(mask) @code(draw_mask)

//! @step(Keep it near the shore)
//! The gap becomes a ramp that is 1 at the shore, and 0 from `foam_depth` on. Multiplying the mask by that ramp leaves
//! a fringe round everything that touches the water.
//!     near = 1 − clamp(gap / foam_depth, 0, 1)
//!     a    = near · mask
//! @try Raise Foam depth, and the fringe grows into a sheet.
//! @set(lacework=0 foam_depth=8) @sliders(foam_depth) @pass(foam) @value(foam_of.a)
//! @code(nearness.return, foam_of.near..a)

//! @step(Ease it)
//! A straight ramp looks like haze. This S-curve clears the thin foam and closes up the thick: 0.25 becomes 0.1, and
//! 0.75 becomes 0.9. The amount is both the foam's brightness and its alpha.
//!     amount = a² / (2 · (a² − a) + 1)
//!     foam   = amount · (foam_color, 1)
//! @try Go back one step and compare. The fringe now has an edge, and holes between its threads.
//! @set(lacework=0 foam_depth=8) @sliders(foam_depth) @pass(foam) @value(foam_of.published) @code(foam_of.a..return)

//! @step(Lay it over the water)
//! The foam is lit by the sun, and blended over the shaded river by its alpha. Its colour is already multiplied by that
//! alpha, so it is simply added.
//!     laid = foam_opacity · light · foam
//!     out  = river · (1 − laid.a) + laid.rgb
//! @try Set Foam opacity to 0 and back. Then raise Lacework, which tears the fringe and carries it downstream.
//! @set(lacework=0 foam_depth=8) @sliders(foam_opacity, foam_color, lacework) @code(under_foam)
