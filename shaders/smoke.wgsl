//! Smoke as a grid of densities. Sixty times a second each cell moves a little towards its four
//! neighbours, more towards the one below, so the smoke spreads and rises. Noise tips the balance
//! left and right, and wind carries the whole field. Drag to draw.
//!
//! @preset(pure diffusion: emitter=false wind_speed=0 turbulence=0 rise=0 decay=0 rate=0.25 grid=96 wisps=0) A puff that only spreads.
//! @preset(published: emitter=false wind_speed=0 swirl=0 decay=0 detail=0 wisps=0 lighting=0) The bare rule: spread, rise and waver.
//! @preset(incense: puff=false grid=512 rate=0.02 emitter_radius=0.018 wind_speed=0.2 wind_angle=80 swirl=0.2 decay=0.1 opacity=4 detail=0.15) Little diffusion on a fine grid keeps threads.
//! @preset(storm: puff=false wind_speed=0.45 wind_angle=25 gusts=0.9 swirl=0.4 decay=0.25 emitter_radius=0.07 color=#c7d9ff) Strong gusts.
//! @off(rate=0)
//! @premultiplied
//! @use(grid, matte, noise)

struct Params {
    /// How much of the difference from its neighbours a cell takes each step.
    /// @group(Diffusion) @range(0, 0.25) @default(0.128)
    rate: f32,
    /// The extra weight of the cell below. At 0 the smoke spreads evenly.
    /// @range(0, 4) @default(1)
    rise: f32,
    /// How much noise disturbs the smoke. At 0 it is symmetric.
    /// @range(0, 2) @default(1)
    turbulence: f32,
    /// How quickly it fades: what is left is exp(-decay · seconds).
    /// @range(0, 4) @log @default(0.15)
    decay: f32,
    /// Cells over the frame's height. On a finer grid the smoke spreads less far.
    /// @range(4, 1024) @log @default(256)
    grid: u32,
    /// Frame heights a second.
    /// @group(Wind) @range(0, 1) @default(0.26)
    wind_speed: f32,
    /// Degrees: 0 blows to the right, 90 upwards.
    /// @range(-180, 360) @default(55) @when(wind_speed != 0)
    wind_angle: f32,
    /// How much the wind's speed and direction wander.
    /// @range(0, 1) @default(0.45) @when(wind_speed != 0)
    gusts: f32,
    /// The speed of eddies in the air, at turbulence 1.
    /// @range(0, 1) @default(0.3) @when(turbulence != 0)
    swirl: f32,
    /// Starts with a disc of smoke at the centre.
    /// @group(Sources) @default(true) @restart
    puff: u32,
    /// The disc's radius, in frame heights.
    /// @range(0.01, 0.5) @default(0.05) @restart @when(puff = true)
    puff_radius: f32,
    /// A source that smokes by itself.
    /// @default(true)
    emitter: u32,
    /// The source's radius, in frame heights.
    /// @range(0.005, 0.2) @log @default(0.075) @when(emitter = true)
    emitter_radius: f32,
    /// Starts with the source's plume already in the air.
    /// @default(true) @was(false) @restart @when(emitter = true)
    plume: u32,
    /// The radius of the pointer's stroke, in frame heights.
    /// @range(0.005, 0.2) @log @default(0.035)
    brush_radius: f32,
    /// The smoke's colour.
    /// @group(Look) @color @default(1, 1, 1)
    color: vec3f,
    /// How much a density of 1 hides.
    /// @range(0.2, 12) @log @default(2.2)
    opacity: f32,
    /// Billows finer than the grid can hold. They are drawn, not simulated: the field is unchanged.
    /// @range(0, 2) @default(1) @when(turbulence != 0)
    detail: f32,
    /// Veils and threads that the wind draws out, as fine as the frame. They too are drawn over the field, and do not change it.
    /// @range(0, 1) @default(1) @was(0) @when(turbulence != 0)
    wisps: f32,
    /// At 0 the smoke is flat. At 1 a warm and a cool lamp light it from either side.
    /// @range(0, 1) @default(1)
    lighting: f32,
}

var<uniform> params: Params;

/// @previous(density)
var last_step: texture_2d<f32>;
/// @from(carried, density)
var field: texture_2d<f32>;
/// @previous(drift)
var last_drift: texture_2d<f32>;
/// @from(drift)
var drifted: texture_2d<f32>;
/// @from(billows)
var billowed: texture_2d<f32>;
/// @from(lit)
var lit_smoke: texture_2d<f32>;

const EMITTER_PLACE = vec2f(-0.2, -0.44);
const EMITTER_SWAY = 0.05;
const EMITTER_DENSITY = 2.6;
const THREAD_SCALE = 22.0;
const NOISE_SPEED = 5.0;
/// A lower density is set to 0. It is invisible, and would decay into a denormal number, which is slow.
const NEGLIGIBLE = 1e-12;

fn wind() -> vec2f {
    let wander = vec2f(smooth_noise(vec2f(0.5 * clock.time, 0.5)), smooth_noise(vec2f(0.35 * clock.time, 7.5)));
    let gust = params.gusts * wander;
    let angle = radians(params.wind_angle) + gust.y;
    return params.wind_speed * (1.0 + gust.x) * vec2f(cos(angle), sin(angle));
}

/// A point as the air sees it: noise that is looked up here travels with the smoke.
fn in_moving_air(point: vec2f) -> vec2f {
    let angle = radians(params.wind_angle);
    return point - 0.8 * params.wind_speed * clock.time * vec2f(cos(angle), sin(angle));
}

/// Turning one layer of noise against the next hides their lattices.
const TURN = mat2x2f(0.8, 0.6, -0.6, 0.8);

fn eddies(point: vec2f) -> vec2f {
    let air = in_moving_air(point);
    let large = curl_noise(3.1 * air + 0.11 * clock.time);
    let middling = TURN * curl_noise(7.3 * air * TURN - 0.2 * clock.time);
    let small = curl_noise(17.0 * air + vec2f(0.35, -0.25) * clock.time);
    return params.swirl * params.turbulence * (0.3 * large + 0.3 * middling + 0.16 * small);
}

fn upwind(point: vec2f) -> vec2f {
    return point - (wind() + eddies(point)) * clock.dt;
}

/// 32-bit floats cannot be filtered on every adapter, so the blend is written out.
fn field_at(field: texture_2d<f32>, point: vec2f) -> f32 {
    let position = texel_of_point(field, point) - 0.5;
    let first = vec2i(floor(position));
    let corners = vec4f(
        cell_or_zero(field, first).r, cell_or_zero(field, first + vec2i(1, 0)).r,
        cell_or_zero(field, first + vec2i(0, 1)).r, cell_or_zero(field, first + vec2i(1, 1)).r,
    );
    return bilinear(corners, fract(position));
}

/// Moves the field with the wind: each cell takes what was upwind of it.
/// 16-bit floats would round a slow decay away, and the smoke would never quite go.
/// @rows(grid) @format(r32float)
@fragment
fn carried(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(field_at(last_step, upwind(cell_point(pixel))));
}

fn diffused(cell: vec2i, uv: vec2f) -> f32 {
    let tilt = clamp(params.turbulence * smooth_noise(vec2f(uv.x, 1.0 - uv.y) + NOISE_SPEED * clock.time), -1.0, 1.0);
    let here = cell_or_zero(field, cell).r;
    let neighbours = (1.0 + tilt) * cell_or_zero(field, cell - RIGHT).r + (1.0 - tilt) * cell_or_zero(field, cell + RIGHT).r
        + cell_or_zero(field, cell + ABOVE).r + (1.0 + params.rise) * cell_or_zero(field, cell - ABOVE).r;
    // At a faster rate a cell would give away more than it has, and the field would blow up.
    let rate = min(params.rate, 1.0 / (4.0 + params.rise));
    return here + rate * (neighbours - (4.0 + params.rise) * here);
}

/// A soft disc, at least a cell wide so that a coarse grid does not miss it.
fn dab(from_centre: f32, radius: f32) -> f32 {
    return 1.0 - smoothstep(0.4, 1.0, from_centre / max(radius, 1.0 / frame.pass_size.y));
}

fn emitter_position() -> vec2f {
    return EMITTER_PLACE * vec2f(frame.aspect, 1.0) + vec2f(EMITTER_SWAY * sin(1.3 * clock.time), 0.0);
}

fn has_plume() -> bool {
    return params.plume * params.emitter == 1u;
}

/// The seconds between two looks back along the wind.
const LOOK_BACK = 0.08;

/// How many times to look back, so as to cover `seconds`. That is done only for the plume, in the first step.
fn looks_back(seconds: f32) -> i32 {
    return i32(seconds / LOOK_BACK) * i32(clock.step == 0u && has_plume());
}

/// Eddies that stand still would wind the smoke up more tightly than real ones, so they count for less.
fn looked_back(point: vec2f) -> vec2f {
    return point - (wind() + 0.5 * eddies(point)) * LOOK_BACK;
}

/// The smoke at a point whose air passed the source in the last few seconds.
fn early_plume(point: vec2f) -> f32 {
    var position = point;
    var most = 0.0;
    for (var look = 0; look < looks_back(5.0); look++) {
        let age = f32(look) * LOOK_BACK;
        let spread = 1.0 + 0.45 * age;
        let left = 0.6 * EMITTER_DENSITY * exp(-params.decay * age) / (spread * spread);
        most = max(most, left * dab(distance(position, emitter_position()), spread * params.emitter_radius));
        position = looked_back(position);
    }
    return most;
}

fn emitted(pixel: Pixel) -> f32 {
    // Threads and gaps at the source are what the eddies later draw out into wisps.
    let threads = smoothstep(-0.9, 0.9, smooth_noise(THREAD_SCALE * cell_point(pixel) + vec2f(1.1, -4.0) * clock.time));
    let on_emitter = dab(distance(cell_point(pixel), emitter_position()), params.emitter_radius);
    let from_emitter = EMITTER_DENSITY * threads * f32(params.emitter) * on_emitter;
    return max(from_emitter, dab(distance_to_pointer(pixel.uv), params.brush_radius));
}

/// Moves each cell towards its neighbours, fades it, and adds new smoke.
/// @rows(grid) @format(r32float)
@fragment
fn density(pixel: Pixel) -> @location(0) vec4f {
    var density = diffused(vec2i(pixel.position.xy), pixel.uv) * exp(-params.decay * clock.dt);
    if clock.step == 0u {
        let from_centre = length(cell_point(pixel));
        // A hard disc would stand out from the plume.
        let hard_disc = step(from_centre, params.puff_radius);
        let soft_disc = 0.5 * dab(from_centre, 1.5 * params.puff_radius);
        density = f32(params.puff) * select(hard_disc, soft_disc, has_plume());
    }
    density = max(density, max(emitted(pixel), early_plume(cell_point(pixel))));
    return vec4f(density * step(NEGLIGIBLE, density));
}

/// Seconds before a pattern that has been dragged along is let go.
const DRIFT_PERIOD = 2.4;

/// Two patterns take turns, half a period apart. Each counts the periods it has been through.
fn drift_cycles(time: f32) -> vec2f {
    return time / DRIFT_PERIOD + vec2f(0.0, 0.5);
}

/// Remembers where the air in each cell came from, as in Fabrice Neyret's advected textures.
/// @rows(128) @show(signed) @when(wisps != 0)
@fragment
fn drift(pixel: Pixel) -> @location(0) vec4f {
    let point = cell_point(pixel);
    var origin = upwind(point);
    for (var look = 0; look < looks_back(0.5 * DRIFT_PERIOD); look++) {
        origin = looked_back(origin);
    }
    let step_back = origin - point;
    let goes_on = vec2f(floor(drift_cycles(clock.time)) == floor(drift_cycles(clock.time - clock.dt)));
    return (tap_point(last_drift, point + step_back) + step_back.xyxy) * goes_on.xxyy;
}

fn wispiness() -> f32 {
    return params.wisps * min(params.turbulence, 1.0);
}

/// Frame heights that one step of `billows` moves a point, at detail 1.
const BILLOW_REACH = 0.0042;

/// Stirs the image of the field through finer and finer whirls, each inside the one before.
/// @scale(2, density) @format(r16float)
@fragment
fn billows(pixel: Pixel) -> @location(0) vec4f {
    let reach = BILLOW_REACH * params.detail * min(params.turbulence, 1.0) * (1.0 - 0.7 * params.wisps);
    var point = cell_point(pixel);
    let fine = noise_with_slope(83.0 * in_moving_air(point) * TURN + 0.9 * clock.time);
    point += 0.2 * reach * (TURN * vec2f(fine.z, -fine.y));
    let middling = noise_with_slope(41.0 * in_moving_air(point) - 0.7 * clock.time);
    point += 0.7 * reach * vec2f(middling.z, -middling.y);
    let large = noise_with_slope(21.0 * (TURN * in_moving_air(point)) + 0.4 * clock.time);
    point += 1.7 * reach * (vec2f(large.z, -large.y) * TURN);
    let clumping = exp(reach / BILLOW_REACH * (0.3 * large.x + 0.22 * middling.x + 0.07 * fine.x));
    // Beyond the last cell there is no smoke, which would nibble at the frame's edge.
    let last_cell = 0.5 * (vec2f(textureDimensions(field)) - 1.0) / f32(textureDimensions(field).y);
    return vec4f(field_at(field, clamp(point, -last_cell, last_cell)) * clumping);
}

const WARM_LAMP = vec3f(1.35, 0.8, 0.4);
const COOL_LAMP = vec3f(0.3, 0.72, 1.25);
const TOWARDS_WARM_LAMP = vec2f(0.94, -0.34);
const TOWARDS_COOL_LAMP = vec2f(-0.8, 0.6);
const FILL_LIGHT = vec3f(0.14, 0.16, 0.22);
/// The distance between two samples towards a lamp, in frame heights.
const SHADOW_STRIDE = 0.007;
const SHADOW_STRENGTH = 0.27;

fn density_at(point: vec2f) -> f32 {
    return tap_point(billowed, point).r;
}

/// The fraction of a lamp's light that gets through the smoke in its way.
fn reaching(point: vec2f, towards_lamp: vec2f) -> f32 {
    let stride = SHADOW_STRIDE * towards_lamp;
    let in_the_way = density_at(point + stride) + density_at(point + 3.0 * stride) + density_at(point + 6.5 * stride);
    return exp(-SHADOW_STRENGTH * params.opacity * in_the_way);
}

/// Lights the smoke from two sides, with the shadows it casts on itself.
/// @scale(1, billows)
@fragment
fn lit(pixel: Pixel) -> @location(0) vec4f {
    let point = cell_point(pixel);
    let warm = WARM_LAMP * reaching(point, TOWARDS_WARM_LAMP);
    let cool = COOL_LAMP * reaching(point, TOWARDS_COOL_LAMP);
    let lamps = FILL_LIGHT + warm + cool;
    let cover = 1.0 - exp(-params.opacity * texel_under(billowed, pixel).r);
    return vec4f(cover * params.color * mix(vec3f(1.0), lamps, params.lighting), cover);
}

/// A sheet of smoke is thickest where it folds over, and thins out to one side of that edge.
/// There is a fold at each whole `level`. The mean is about 1.
fn veil(level: f32, softness: f32) -> f32 {
    let pixel = fwidth(level);
    let from_fold = fract(level);
    let fade = 1.0 - from_fold;
    let edge = smoothstep(0.0, max(2.0 * pixel, softness), from_fold);
    let squared = fade * fade;
    // Folds closer than a few pixels would shimmer, and give way to their mean.
    let folded = 0.45 + edge * (1.3 * squared + 2.4 * squared * squared * squared * squared);
    return mix(folded, 1.0, smoothstep(0.1, 0.35, pixel));
}

/// Two sets of sheets that cross, each showing where the other fades. `origin` is where the air came from.
fn wisps(origin: vec2f) -> f32 {
    let angle = radians(params.wind_angle);
    // On this slope the noise has few hills, so folds run on along the wind and do not close into rings.
    let across_wind = dot(origin, vec2f(-sin(angle), cos(angle)));
    let broad = smooth_noise(6.0 * origin * TURN);
    let fine = smooth_noise(15.0 * TURN * origin + 5.3);
    let sheets = veil(9.0 * across_wind + 0.7 * broad + 0.08 * fine, 0.1 + 0.2 * fine);
    let threads = veil(-24.0 * across_wind + 1.2 * broad + 0.4 * fine, 0.14 + 0.25 * broad);
    return mix(sheets, threads, 0.4 + 0.35 * fine);
}

/// Stretches the lit smoke over the frame, and folds it into wisps.
/// @show(color)
@fragment
fn composite(pixel: Pixel) -> @location(0) vec4f {
    let point = centred(pixel.uv);
    let smoke = tap_point(lit_smoke, point);
    let origins = point.xyxy + tap_point(drifted, point);
    let first_share = 1.0 - abs(2.0 * fract(drift_cycles(clock.time).x) - 1.0);
    let thickness = mix(1.0, mix(wisps(origins.zw + 3.7), wisps(origins.xy), first_share), wispiness());
    // By Beer's law, a layer that is n times as thick lets through the same fraction to the power of n.
    let cover = 1.0 - pow(max(1.0 - smoke.a, 1e-4), thickness);
    let gain = mix(1.0, cover / max(smoke.a, 1e-4) * mix(1.0, thickness, 0.15), wispiness());
    return without_black(smoke.rgb * gain, 0.0);
}

// The lesson that "How it works" shows.

//! @step(A grid of densities)
//! The smoke is a float texture, and each cell holds how much smoke is there. Sixty times a second, a shader reads the
//! last grid and writes the next, and the two textures swap roles. So far each cell only keeps its value, or takes the
//! brush's.
//!     D′ = max(D, brush)
//! @try Drag on the image to draw. Lower Grid to see the cells.
//! @set(emitter=false wind_speed=0 swirl=0 detail=0 wisps=0 lighting=0 turbulence=0 rise=0 decay=0 rate=0 grid=48
//! puff_radius=0.16)
//! @sliders(grid, brush_radius) @pass(density) @code(dab, emitted.return)

//! @step(Let it spread) @effect
//! In each step, a cell moves a little towards its four neighbours. What one cell loses another gains, so the smoke
//! spreads and none is made. That is diffusion, and above a rate of 1/4 it would blow up.
//!     D′ = D + rate · (left + right
//!                      + above + below − 4 D)
//! @try Draw a line, and change Rate while it spreads.
//! @set(emitter=false wind_speed=0 swirl=0 detail=0 wisps=0 lighting=0 turbulence=0 rise=0 decay=0 rate=0.06 grid=48
//! puff_radius=0.16)
//! @sliders(rate) @pass(density) @code(diffused.here..return) @time(1) @loop(6)

//! @step(Make it rise)
//! Each cell now takes more from the cell below it, and gives as much more away. The smoke still spreads, and it also
//! drifts upwards. The rate is limited to 1 / (4 + `rise`), which keeps it stable.
//!     D′ = D + rate · (left + right + above
//!          + (1 + rise) · below
//!          − (4 + rise) · D)
//! @try Set Rise to 0, and then to 4.
//! @set(emitter=false wind_speed=0 swirl=0 detail=0 wisps=0 lighting=0 turbulence=0 decay=0 rate=0.128 grid=128
//! puff_radius=0.14 rise=1.5)
//! @sliders(rise, rate) @pass(density) @code(diffused.here..return) @time(2) @loop(6)

//! @step(Make it waver)
//! Smooth noise, which moves with time, tips the balance between the left and the right neighbour. The two weights
//! still add up to 2. A source now adds smoke in every step.
//!     n = clamp(turbulence · noise, −1, 1)
//!     left  → (1 + n) · left
//!     right → (1 − n) · right
//! @try Set Turbulence to 0, and only the source's own slow sway is left.
//! @set(puff=false plume=false detail=0 wisps=0 lighting=0 wind_speed=0 swirl=0 decay=0 rate=0.14 grid=96 rise=3
//! turbulence=2 emitter_radius=0.05)
//! @sliders(turbulence) @pass(density) @code(diffused.tilt..neighbours) @time(4)

//! @step(Carry it on the wind)
//! Before it diffuses, each cell takes the density from the point that the wind has just come from. That is advection.
//! The wind includes eddies from the curl of noise, and a small loss in each step makes old smoke fade.
//!     D(p) ← D(p − (wind + eddies) · dt)
//!     D    ← D · exp(−decay · dt)
//! @try Turn Wind angle, and then raise Swirl.
//! @set(puff=false plume=false detail=0 wisps=0 lighting=0) @sliders(wind_speed, wind_angle, swirl, decay)
//! @pass(density) @code(upwind, carried) @time(4)

//! @step(Turn density into colour)
//! Each bit of smoke hides a fraction of what is behind it, so thick smoke approaches full cover and never passes it.
//! That is Beer's law. Lamps and fine wisps can be drawn on top without changing the grid.
//!     cover = 1 − exp(−opacity · D)
//!     out   = cover · color
//! @try Raise Opacity. Then bring Lighting and Wisps up to 1.
//! @set(puff=false plume=false detail=0 wisps=0 lighting=0) @sliders(opacity, lighting, wisps) @code(lit.cover..return)
//! @time(4)
