//! Fog is one line: mix the surface with the fog's colour, by an amount that grows with distance.
//! The modes differ only in how they measure and shape that amount. Nothing hangs in the air, so
//! the illusion holds only while the background has the fog's colour.
//!
//! @preset(row by depth: mode=depth near=1.1 far=9) Smoothstep over view-space depth.
//! @preset(ring by depth: mode=depth layout=ring fov=80 near=3.1 far=5.1) All towers are equally far, yet they clear at the edges.
//! @preset(ring by distance: mode=distance layout=ring fov=80 near=3.1 far=5.1) The same ring by true distance stays evenly fogged.
//! @preset(exp2: mode=exp2 density=0.06) One number, and no far limit.
//! @preset(frag z: mode=frag_z z_near=0.7 z_far=0.9) The depth buffer's value is free, but far from linear.
//! @preset(constant: mode=constant layout=single amount=0.5) The mix alone.
//! @preset(ground mist: mode=height density=0.3 height_falloff=2.6 color=#ffe3c7) Thick below, thin above.
//! @preset(broken illusion: match_background=false) Against another colour, fog is only paint.
//! @preset(published: ground=false shading=0) Flat cubes in one flat colour.
//! @off(mode=constant amount=0)
//! @model A model to replace each cube.
//! @fold(shadows: shadows, sky_shadows, soft_*)
//! @premultiplied
//! @use(daylight, gaussian, matte)

struct Params {
    /// How the amount of fog is computed.
    /// @group(Fog) @choices(distance, depth, linear, exp2, frag_z, constant, height)
    mode: u32,
    /// The fog's colour.
    /// @color @default(0.8, 0.9, 1)
    color: vec3f,
    /// Where the fog begins. At or beyond far, it is a wall.
    /// @range(0, 40) @log @default(1.1) @when(mode = distance | depth | linear)
    near: f32,
    /// Where nothing more can be seen.
    /// @range(0, 40) @log @default(15) @when(mode = distance | depth | linear)
    far: f32,
    /// How quickly the fog thickens. Near 0 the air is clear; at 1 a cube two steps away is gone.
    /// @range(0, 1) @log @default(0.092) @when(mode = exp2 | height)
    density: f32,
    /// The depth-buffer value where the fog begins.
    /// @range(0, 1) @default(0.7) @when(mode = frag_z)
    z_near: f32,
    /// The depth-buffer value where nothing more can be seen.
    /// @range(0, 1) @default(0.9) @when(mode = frag_z)
    z_far: f32,
    /// The fraction of fog in every pixel.
    /// @range(0, 1) @default(0.5) @when(mode = constant)
    amount: f32,
    /// The height at which the fog has its stated density.
    /// @range(-2, 2) @default(0) @when(mode = height)
    height_level: f32,
    /// How quickly it thins with height. At 0 it is even; at 6 it lies like a lake.
    /// @range(0, 6) @default(2) @when(mode = height)
    height_falloff: f32,
    /// Whether the background takes the fog's colour.
    /// @default(true)
    match_background: u32,
    /// A background that gives the trick away.
    /// @color @default(1, 0, 0) @when(match_background = false)
    background: vec3f,
    /// A row into the distance, a ring round the camera, or one cube.
    /// @group(Scene) @choices(row, ring, single)
    layout_: u32,
    /// Stands them as towers on sunlit ground. The published cubes tumble in empty air.
    /// @default(true) @was(false) @when(layout = row | ring)
    ground: u32,
    /// Cubes or towers in the row.
    /// @range(1, 100) @default(40) @when(layout = row)
    count: u32,
    /// The camera's vertical field of view, in degrees.
    /// @range(20, 120) @default(60)
    fov: f32,
    /// How much a face darkens as it turns from the camera, or on the ground from the sun. The published cubes have 0.
    /// @range(0, 1) @default(0.45)
    shading: f32,
}

var<uniform> params: Params;

/// The texture of the cubes.
/// @input @default(textures/cube.png)
var image: texture_2d<f32>;
var shadows: texture_2d<f32>;
var sky_shadows: texture_2d<f32>;

/// 0 up to `start`, 1 from `end`, and a hard step at `start` when there is no room between.
fn ramp(start: f32, end: f32, value: f32) -> f32 {
    return select(step(start, value), saturate((value - start) / max(end - start, 1e-9)), start < end);
}

fn smooth_ramp(start: f32, end: f32, value: f32) -> f32 {
    return smoothstep(0.0, 1.0, ramp(start, end, value));
}

/// Exponents are limited to this. Fog of exp(30) is opaque already, and exp(89) is infinite in 32 bits.
const MAX_EXPONENT = 30.0;

/// The density falls exponentially with height; this is its integral from the eye to `world`.
fn height_fog(world: vec3f) -> f32 {
    let heights = vec2f(camera.eye.y, world.y) - params.height_level;
    let exponents = clamp(-params.height_falloff * heights, vec2f(-MAX_EXPONENT), vec2f(MAX_EXPONENT));
    let change = exponents.y - exponents.x;
    // On a level ray the general formula is 0 / 0.
    var mean_density = exp(0.5 * (exponents.x + exponents.y));
    if abs(change) > 0.01 {
        mean_density = (exp(exponents.y) - exp(exponents.x)) / change;
    }
    return 1.0 - exp(-params.density * mean_density * distance(world, camera.eye));
}

/// `depth` is what the depth buffer holds.
fn fog_amount(world: vec3f, depth: f32) -> f32 {
    let view = to_view_space(world);
    let view_depth = -view.z;
    let by_depth = smooth_ramp(params.near, params.far, view_depth);
    let eye_distance = length(view);
    let by_distance = smooth_ramp(params.near, params.far, eye_distance);
    let thickness = params.density * eye_distance;
    let exponential = 1.0 - exp(-thickness * thickness);
    // This is no `switch`, because Mesa 22's software driver would recompile it at every draw, and leak.
    var amount = params.amount;
    amount = select(amount, by_distance, params.mode == MODE_DISTANCE);
    amount = select(amount, by_depth, params.mode == MODE_DEPTH);
    amount = select(amount, ramp(params.near, params.far, eye_distance), params.mode == MODE_LINEAR);
    amount = select(amount, exponential, params.mode == MODE_EXP2);
    amount = select(amount, smooth_ramp(params.z_near, params.z_far, depth), params.mode == MODE_FRAG_Z);
    return select(amount, height_fog(world), params.mode == MODE_HEIGHT);
}

/// At this value of `shading`, the sun and the sky have their full strengths.
const DEFAULT_SHADING = 0.45;

fn in_fog(surface: Surface, color: vec3f) -> vec4f {
    let turned_away = 1.0 - abs((camera.view * vec4f(facing_normal(surface), 0.0)).z);
    let outdoors = params.ground == 1u && params.layout_ != LAYOUT_SINGLE;
    let sunlit = mix(vec3f(1.0), daylight(facing_normal(surface), 1.0), params.shading / DEFAULT_SHADING);
    let light = select(vec3f(1.0 - params.shading * turned_away), max(sunlit, vec3f(0.0)), outdoors);
    let fog = select(params.color, air(params.color, normalize(surface.world - camera.eye)), outdoors);
    let amount = fog_amount(surface.world, surface.position.z);
    return vec4f(mix(color * light, fog, amount), 1.0);
}

/// Draws the textured cubes and mixes each pixel with the fog's colour.
@fragment
fn with_image(surface: Surface) -> @location(0) vec4f {
    return in_fog(surface, textureSample(image, picture_sampler, vec2f(surface.uv.x, 1.0 - surface.uv.y)).rgb);
}

/// Draws your model with your image on it, and mixes each pixel with the fog's colour.
@fragment
fn with_repeating_image(surface: Surface) -> @location(0) vec4f {
    cut_holes(surface);
    return in_fog(surface, wrapped(image, surface.uv).rgb);
}

/// Draws your model in its own materials, and mixes each pixel with the fog's colour.
@fragment
fn with_material(surface: Surface) -> @location(0) vec4f {
    let light = saturate(textured_diffuse(surface) + textured_emission(surface));
    return in_fog(surface, linear_to_srgb(light));
}

/// Draws the cubes pressed flat along a light's rays.
/// @show(color)
@fragment
fn cube_shadow(surface: Surface) -> @location(0) vec4f {
    return vec4f(1.0);
}

/// Draws your model pressed flat along a light's rays.
/// @show(color)
@fragment
fn model_shadow(surface: Surface) -> @location(0) vec4f {
    cut_holes(surface);
    return vec4f(1.0);
}

/// The fraction of light that is lost right under a cube.
const SKY_SHADOW = 0.85;
/// Rays that are nearly level end this far away.
const HORIZON_DISTANCE = 1000.0;

/// Fills in the ground, where each pixel's ray meets it, and the sky.
@fragment
fn ground_and_sky(pixel: Pixel) -> @location(0) vec4f {
    let direction = normalize(world_ray(pixel.uv));
    let height = camera.eye.y - plain.ground_level;
    let world = camera.eye + direction * height / max(-direction.y, height / HORIZON_DISTANCE);
    let clip = camera.projection * vec4f(to_view_space(world), 1.0);
    let in_sun = 1.0 - tap(shadows, pixel.uv).r;
    let open_sky = 1.0 - SKY_SHADOW * tap(sky_shadows, pixel.uv).r;
    let light = daylight(vec3f(0.0, 1.0, 0.0), in_sun) * open_sky;
    let ground = paving(world.xz) * light;

    let fog = air(params.color, direction);
    let amount = fog_amount(world, clip.z / clip.w);
    let sky = select(params.background, fog, params.match_background == 1u);
    let below_horizon = saturate(0.5 - direction.y / fwidth(direction.y));
    let seen = mix(sky, mix(ground, fog, amount), below_horizon);
    return without_background(seen, sky, below_horizon * (1.0 - amount));
}

// The lesson that "How it works" shows.

//! @step(Mix with the fog's colour) @effect
//! Nothing hangs in the air. Each surface is shaded as always, and its colour is then mixed with the colour of the fog.
//! The rest of this lesson is only about choosing the amount.
//!     pixel = mix(surface, color, amount)
//! @try Drag Amount from 0 to 1. Near and far cubes fade alike, so it does not look like fog yet.
//! @set(mode=constant ground=false) @sliders(amount, color) @code(in_fog.amount..return) @time(1)

//! @step(Measure the depth)
//! More air lies before a far surface, so we need to know how far each pixel is. In view space the camera is at the
//! origin and looks down −z, which makes the depth one component of the position. Here brighter is deeper.
//!     view  = view_matrix · world
//!     depth = −view.z
//! @try Add cubes with Count. Each lies deeper than the one before.
//! @set(mode=depth ground=false count=10) @sliders(count) @value(fog_amount.view_depth)
//! @code(fog_amount.view..view_depth) @time(1)

//! @step(Fog by depth)
//! The amount is 0 up to `near`, and 1 from `far` on. Between them it rises along an S-curve, so the fog has no visible
//! start or end.
//!     amount = smoothstep(near, far, depth)
//! @try Bring Far close to Near, and the fog becomes a wall.
//! @set(mode=depth ground=false near=1.1 far=9) @sliders(near, far) @code(fog_amount.view_depth..by_depth, smooth_ramp)
//! @time(1)

//! @step(Fog by distance)
//! These cubes stand in a ring round the camera, all equally far away. Their depth shrinks towards the frame's edges,
//! so fog by depth clears there as the camera turns. The true distance does not depend on where the camera points.
//!     distance = length(view)
//!     amount   = smoothstep(near, far, distance)
//! @try Switch Mode between distance and depth, and watch the cubes at the edges.
//! @set(mode=distance layout=ring ground=false fov=80 near=3.2 far=5.4) @sliders(mode, fov)
//! @code(fog_amount.eye_distance..by_distance)

//! @step(Exponential fog)
//! Real fog has no far limit, because each stretch of air hides a fraction of what is behind it. An exponential does
//! that with one number. Squaring its exponent keeps the foreground clear.
//!     amount = 1 − exp(−(density · distance)²)
//! @try Double Density, and you see half as far.
//! @set(mode=exp2 ground=false) @sliders(density) @code(fog_amount.thickness..exponential) @time(1)

//! @step(Match the background)
//! Only surfaces are fogged, so the pixels that no cube covers must be cleared to the fog's colour. Against any other
//! colour, the far cubes look painted and not hidden.
//! @try Turn Match background on, and the illusion returns.
//! @set(mode=exp2 ground=false match_background=false background=#33415c) @sliders(match_background, background)
//! @code(in_fog.amount..return) @time(1)
