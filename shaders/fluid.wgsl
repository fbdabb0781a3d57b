//! Jos Stam's stable fluids. Each step the flow carries itself along, is pushed by heat and by
//! your pointer, and has its small whirls strengthened. A pressure solve then removes whatever
//! would compress it, and that is what makes it curl. The dye only rides along. Drag to stir.
//!
//! @preset(chimney smoke: source=chimney open_top=true palette=single color=#c9ccd4 buoyancy=0.6 vorticity=12 decay=0.15 drag=0.5 glow=0 relief=0.4 amount=0.9) Grey smoke that rises because it is warm.
//! @preset(coloured ink: source=drops medium=paper buoyancy=-1.3 vorticity=3 decay=0.2 drag=0.25 relief=0.25 amount=1.2) Heavy drops that sink and fold in water.
//! @preset(fire: source=chimney open_top=true palette=single color=#ff6624 buoyancy=2.8 vorticity=20 decay=1.8 drag=1.5 glow=1.2 amount=6 relief=0.2) Hot, fast and short-lived.
//! @preset(laminar: vorticity=0) Without confinement the grid smooths the small whirls away.
//! @off(vorticity=0)
//! @fold(pressure: divergence_coarse_*, guess*, jacobi*, pressure*)
//! @fold(bloom: bright, level_*, sum_*, halo_*)
//! @premultiplied
//! @use(projection, halo, marbling, matte, noise)

struct Params {
    /// How strongly small whirls are kept alive. At 0 the flow is syrupy; high, it boils.
    /// @group(Flow) @range(0, 50) @default(13)
    vorticity: f32,
    /// How strongly dye rises. Below 0 it sinks.
    /// @range(-3, 3) @default(0.05)
    buoyancy: f32,
    /// How quickly motion dies away.
    /// @range(0, 4) @log @default(0.6)
    drag: f32,
    /// How quickly dye fades: what is left is exp(-decay · seconds).
    /// @range(0, 4) @log @default(0.5)
    decay: f32,
    /// Lets the fluid out at the top. Closed, the frame is a tank.
    /// @default(false)
    open_top: u32,
    /// A source that stirs by itself.
    /// @group(Sources) @default(true)
    emitter: u32,
    /// Three wandering jets, a chimney, or drops from above.
    /// @choices(jets, chimney, drops) @when(emitter = true)
    source: u32,
    /// The source begins among dye that is marbled and moving, or with a burst in a still, clear tank.
    /// @choices(marbled, burst) @was(burst) @restart @when(emitter = true)
    opening: u32,
    /// The radius of the pointer's stroke, in frame heights.
    /// @range(0.01, 0.2) @log @default(0.045)
    brush_radius: f32,
    /// How much dye a source gives.
    /// @range(0.1, 6) @log @default(1.8)
    amount: f32,
    /// Dye that runs through the hues, or of one colour.
    /// @group(Look) @choices(rainbow, single)
    palette: u32,
    /// The dye's colour.
    /// @color @default(0.2, 0.6, 1) @when(palette = single)
    color: vec3f,
    /// Dye that gives light in the dark, or absorbs it over white.
    /// @choices(light, paper)
    medium: u32,
    /// How much the dye's edges catch the light.
    /// @range(0, 1) @default(0.6)
    relief: f32,
    /// How much bloom is added.
    /// @range(0, 3) @default(0.5) @when(medium = light)
    glow: f32,
    /// Cells of flow over the frame's height, rounded up to a multiple of 16.
    /// @group(Solver) @range(32, 512) @log @default(128)
    grid: u32,
    /// Cells of dye over the frame's height.
    /// @range(64, 2048) @log @default(512)
    dye_grid: u32,
    /// Jacobi iterations on the finest grid, after the coarser ones have done the rest.
    /// @range(1, 40) @default(10)
    iterations: u32,
}

var<uniform> params: Params;

/// The velocity at cell centres, in frame heights a second.
var flow: texture_2d<f32>;
var curl: texture_2d<f32>;
/// Colour in rgb, and in alpha how much there is.
var dye: texture_2d<f32>;

const TAU = 6.2831853;
/// The top speed, in frame heights a second. It keeps the flow finite under every setting.
const TOP_SPEED = 12.0;
/// The fraction of a source's own velocity and dye that the fluid under it takes on in one step.
const GRIP = 0.35;

/// A source's effect on one point. `velocity` and `dye` are already multiplied by `weight`.
struct Splat {
    weight: f32,
    velocity: vec2f,
    dye: vec3f,
}

fn splat(from_centre: f32, radius: f32, velocity: vec2f, hue: f32) -> Splat {
    let falloff = saturate(1.0 - from_centre * from_centre / (radius * radius));
    let weight = falloff * falloff;
    let encoded = select(hsb_to_rgb(hue, 0.84, 1.0), params.color, params.palette == PALETTE_SINGLE);
    // Squaring is near enough to decoding sRGB.
    return Splat(weight, weight * velocity, weight * params.amount * encoded * encoded);
}

fn joined(a: Splat, b: Splat) -> Splat {
    return Splat(a.weight + b.weight, a.velocity + b.velocity, a.dye + b.dye);
}

/// Where the sources are in this step: src/scene/builtin/dye_sources.rs moves them.
struct Sources {
    /// The centre in xy, and the velocity in zw.
    motions: array<vec4f, 3>,
    radii: vec3f,
    hues: vec3f,
}

var<uniform> sources: Sources;

fn from_source(index: i32, point: vec2f) -> Splat {
    let motion = sources.motions[index];
    return splat(distance(point, motion.xy), sources.radii[index], motion.zw, sources.hues[index]);
}

const POINTER_HUE_RATE = 0.23;

fn from_all_sources(point: vec2f) -> Splat {
    let uv = point * vec2f(1.0 / frame.aspect, -1.0) + 0.5;
    let stroke = (centred(pointer.uv) - centred(pointer.segments[0].xy)) / clock.dt;
    let brush = splat(distance_to_pointer(uv), params.brush_radius, stroke, 0.55 + POINTER_HUE_RATE * clock.time);
    let first_pair = joined(brush, from_source(0, point));
    let second_pair = joined(from_source(1, point), from_source(2, point));
    return joined(first_pair, second_pair);
}

/// Where the fluid now at `point` was one step ago.
fn upstream(point: vec2f) -> vec2f {
    return point - clock.dt * tap_point(flow, point).xy;
}

/// Gives 0 above an open top, because the fluid that comes in there is still and clear.
fn is_from_inside(origin: vec2f) -> f32 {
    return f32(origin.y <= 0.5 || params.open_top == 0u);
}

/// Fedkiw's vorticity confinement: a push round each whirl, to put back what the grid blurs away.
fn confinement(point: vec2f, cell_size: f32) -> vec2f {
    let across = vec2f(cell_size, 0.0);
    let inwards = vec2f(
        abs(tap_point(curl, point + across).r) - abs(tap_point(curl, point - across).r),
        abs(tap_point(curl, point + across.yx).r) - abs(tap_point(curl, point - across.yx).r),
    );
    // In still fluid there is no direction to normalise.
    let direction = inwards / (length(inwards) + 1e-4);
    return params.vorticity * tap_point(curl, point).r * vec2f(direction.y, -direction.x);
}

/// Carries the flow along itself, then adds buoyancy, confinement and the sources' push.
/// @show(signed)
@fragment
fn advect(pixel: Pixel) -> @location(0) vec4f {
    let point = cell_point(pixel);
    let cell_size = 1.0 / frame.pass_size.y;
    // Each component lives on its own face, half a cell from the centre.
    let to_face = vec2f(0.5 * cell_size, 0.0);
    var velocity = vec2f(
        tap_point(faces, upstream(point + to_face) - to_face).x,
        tap_point(faces, upstream(point + to_face.yx) - to_face.yx).y,
    );
    // Still air lies beyond an open top. Copying the edge instead would let an inflow feed itself.
    velocity *= is_from_inside(upstream(point + to_face.yx));
    let lift = vec2f(0.0, params.buoyancy * tap_point(dye, point + to_face.yx).a);
    velocity += clock.dt * (lift + confinement(point, cell_size));
    velocity *= exp(-params.drag * clock.dt);
    let pushed = from_all_sources(point);
    velocity += GRIP * (pushed.velocity - pushed.weight * velocity) / max(pushed.weight, 1.0);
    return within_walls(clamp(velocity, vec2f(-TOP_SPEED), vec2f(TOP_SPEED)), pixel);
}

/// Averages the faces round each cell into one velocity at its centre.
@fragment
fn centre_flow(pixel: Pixel) -> @location(0) vec4f {
    let cell = vec2i(pixel.position.xy);
    let opposite = vec2f(cell_or_zero(faces, cell - RIGHT).x, cell_or_zero(faces, cell - ABOVE).y);
    return vec4f(0.5 * (texel_under(faces, pixel).xy + opposite), 0.0, 1.0);
}

/// Measures how fast the fluid spins anticlockwise round each cell.
@fragment
fn measure_curl(pixel: Pixel) -> @location(0) vec4f {
    let cell = vec2i(pixel.position.xy);
    let y_across = clamped_cell(flow, cell + RIGHT).y - clamped_cell(flow, cell - RIGHT).y;
    let x_upwards = clamped_cell(flow, cell + ABOVE).x - clamped_cell(flow, cell - ABOVE).x;
    return vec4f(0.5 * (y_across - x_upwards));
}

/// Every step also subtracts this much dye. A factor alone would stall where 16-bit floats round it away.
const LEAST_FADE = 1e-4;
const GRAIN_SCALE = 26.0;
const GRAIN_STRENGTH = 0.6;

/// Carries the dye along the flow, fades it, and adds what the sources give.
/// @show(linear)
@fragment
fn carry_dye(pixel: Pixel) -> @location(0) vec4f {
    let point = cell_point(pixel);
    let origin = upstream(point);
    let carried = tap_point(dye, origin) * is_from_inside(origin);
    let faded = max(carried * exp(-params.decay * clock.dt) - LEAST_FADE * params.decay, vec4f(0.0));
    let added = from_all_sources(point);
    // Uneven dye shows the stretching and folding that an even one would hide.
    let grain = smooth_noise(GRAIN_SCALE * point + vec2f(2.3, 1.7) * clock.time);
    let unevenness = 1.0 + GRAIN_STRENGTH * grain;
    let given = unevenness * unevenness * vec4f(added.dye, added.weight);
    return faded + GRIP * (given - added.weight * faded) / max(added.weight, 1.0);
}

const TOWARDS_LAMP = vec2f(-0.6, 0.8);
/// How far apart the two samples of the dye's slope are, in frame heights.
const RELIEF_REACH = 0.005;

/// Brightens the dye where it thins out towards the lamp, and shades it where it thickens.
@fragment
fn emboss(pixel: Pixel) -> @location(0) vec4f {
    let here = texel_under(dye, pixel);
    let lampwards = tap_point(dye, cell_point(pixel) + RELIEF_REACH * TOWARDS_LAMP).a;
    let slope = (here.a - lampwards) / (here.a + lampwards + 0.05);
    return here * exp2(params.relief * clamp(7.0 * slope, -1.5, 1.5));
}

/// Adds the halo to the dye, tone-maps the sum and encodes it to sRGB.
/// @show(color)
@fragment
fn composite_light(pixel: Pixel) -> @location(0) vec4f {
    let point = centred(pixel.uv);
    let glow = tap(halo, texel_of_point(lit_scene, point) * resample.stride).rgb;
    return without_black(linear_to_srgb(1.0 - exp(-tap_point(lit_scene, point).rgb - glow)), 0.0);
}

const PAPER = vec3f(0.93, 0.91, 0.86);
const INK_STRENGTH = 4.5;

/// Lets the dye absorb every colour but its own from white paper, by Beer's law.
/// @show(color)
@fragment
fn composite_paper(pixel: Pixel) -> @location(0) vec4f {
    let ink = tap_point(lit_scene, centred(pixel.uv));
    let absorbed = max(ink.a * params.amount * 1.08 - ink.rgb, vec3f(0.0));
    let inked = PAPER * exp(-INK_STRENGTH * absorbed);
    return without_background(linear_to_srgb(inked), linear_to_srgb(PAPER), 0.0);
}

// The lesson that "How it works" shows.

//! @step(Dye rides on a flow)
//! One grid holds a velocity `u` in each cell, and another holds dye. In each step, a cell of dye looks back along the
//! flow and takes what it finds there, with a bilinear tap. That is advection, and it is stable at any speed.
//!     back    = x − dt · u(x)
//!     dye′(x) = max(dye(back) · exp(−decay · dt)
//!                   − 0.0001 · decay, 0)
//! @try Drag to stir. Set Decay to 0, and the dye stays.
//! @set(vorticity=0 glow=0 relief=0) @sliders(decay, brush_radius) @code(upstream, carry_dye.origin..faded) @time(1)

//! @step(The flow carries itself)
//! The velocity is advected in the same way, by itself. Then forces are added: dye rises, the sources push, and drag
//! slows everything. Here the hue is the direction of the flow, and the brightness its speed.
//!     u′(x) = u(x − dt · u(x))
//!     u′.y += dt · buoyancy · dye
//!     u′   *= exp(−drag · dt)
//! @try Stir in different directions. Raise Drag, and the motion dies at once.
//! @set(vorticity=0 glow=0 relief=0) @sliders(drag, buoyancy) @pass(advected) @code(advect.velocity) @time(1)

//! @step(Measure the divergence)
//! Those changes leave cells from which more flows out than in, or the reverse, which a liquid cannot do. Each cell
//! stores the flow through its right and its top face, so the net outflow is a sum of four numbers. Orange is outflow,
//! and blue inflow.
//!     div = u.x − left.x + u.y − below.y
//! @try Drag quickly. The fluid piles up before the pointer, and thins out behind it.
//! @set(vorticity=0 glow=0 relief=0) @sliders(brush_radius) @pass(divergence) @code(measure_divergence) @time(1)

//! @step(Solve for the pressure)
//! We look for a pressure `p` whose push cancels that divergence. One Jacobi iteration moves each cell towards the
//! value that balances its four neighbours, and repeating that converges. Plain Jacobi has a weight of 1; this scene
//! varies it, and starts from the answer on a coarser grid.
//!     balanced = (left + right + above
//!                 + below − div) / 4
//!     p′ = mix(p, balanced, weight)
//! @try Stir, and see the pressure rise where the fluid piled up.
//! @set(vorticity=0 glow=0 relief=0) @sliders(iterations) @pass(pressure) @code(relax.cell..return) @time(1)

//! @step(Subtract its gradient) @effect
//! Fluid is pushed from high pressure to low, so the pressure's gradient is subtracted from the velocity. What is left
//! cannot pile up, and can only go round. This projection is what makes a push curl into two whirls.
//!     u.x −= p(right) − p
//!     u.y −= p(above) − p
//! @try Turn Emitter off, let the flow settle, and make one short stroke.
//! @set(vorticity=0 glow=0 relief=0 opening=burst) @sliders(emitter, drag) @code(project) @time(1)

//! @step(Keep the whirls alive)
//! Every bilinear tap blurs the flow a little, so small whirls die too soon. Vorticity confinement measures the spin,
//! or curl, of each cell. It then pushes the fluid round the places that spin most.
//!     curl = (right.y − left.y
//!             − above.x + below.x) / 2
//!     N    = normalize(gradient of |curl|)
//!     u   += dt · vorticity · curl · (N.y, −N.x)
//! @try Take Vorticity from 0 to 40.
//! @set(vorticity=22 glow=0 relief=0) @sliders(vorticity) @code(confinement.across..return) @time(1)
