//! @use(mesh, noise)
// The night that `bloom` is shown on: walls lit by the neon itself, a wet street and a hazy sky.
// The scene declares `params.selection`. Alpha is 1 on selected objects.

const LAMP_COUNT = 6;
const HORIZON = vec3f(0.05, 0.045, 0.115);
const ZENITH = vec3f(0.006, 0.012, 0.035);
const MOON_DIRECTION = vec3f(-0.55, 0.62, 0.56);
const SKY_LIGHT = vec3f(0.025, 0.04, 0.08);
const HAZE_DENSITY = 0.024;

/// The strongest emitters, each as a sphere light.
struct Lighting {
    /// Centre and radius.
    balls: array<vec4f, LAMP_COUNT>,
    colors: array<vec4f, LAMP_COUNT>,
    moonlight: vec3f,
}

var<uniform> lighting: Lighting;
var reflection: texture_2d<f32>;

fn lamplight(lamp: i32, world: vec3f, normal: vec3f) -> vec3f {
    let to_lamp = lighting.balls[lamp].xyz - world;
    let radius = lighting.balls[lamp].w;
    // Adding the radius keeps the light finite inside the sphere, and lets it wrap round corners.
    let nearness = inverseSqrt(dot(to_lamp, to_lamp) + radius * radius);
    let facing = saturate((dot(to_lamp, normal) + 0.35 * radius) * nearness);
    // The light falls off faster than the inverse square. That keeps it local, as shadows would.
    let falloff = radius * nearness;
    return lighting.colors[lamp].rgb * (facing * falloff * falloff * falloff);
}

fn light_at(world: vec3f, normal: vec3f) -> vec3f {
    let from_sky = SKY_LIGHT * (0.7 + 0.3 * normal.y) + lighting.moonlight * saturate(dot(normal, MOON_DIRECTION));
    return from_sky + lamplight(0, world, normal) + lamplight(1, world, normal) + lamplight(2, world, normal)
        + lamplight(3, world, normal) + lamplight(4, world, normal) + lamplight(5, world, normal);
}

/// The city's glow on the clouds fades with the sine of the angle above the horizon.
fn sky_at(elevation: f32) -> vec3f {
    let glow = saturate(1.0 - 1.7 * abs(elevation));
    return mix(ZENITH, HORIZON, glow * glow);
}

fn through_haze(light: vec3f, world: vec3f) -> vec3f {
    let span = distance(world, camera.eye);
    let thickness = HAZE_DENSITY * span;
    return mix(sky_at((world.y - camera.eye.y) / span), light, exp(-thickness * thickness));
}

fn seen_object(surface: Surface, light: vec3f) -> vec4f {
    let is_selected = (params.selection >> surface.object) & 1u;
    return vec4f(through_haze(light, surface.world), f32(is_selected));
}

fn lit_object(surface: Surface, diffuse: vec3f, emission: vec3f) -> vec4f {
    return seen_object(surface, emission + diffuse * light_at(surface.world, facing_normal(surface)));
}

/// Draws the objects in linear light, where neon is many times brighter than white.
/// @show(linear)
@fragment
fn glowing_object(surface: Surface) -> @location(0) vec4f {
    // A neon tube's material is black, so the lamps add nothing to it.
    return seen_object(surface, surface.emissive);
}

/// Draws the objects in linear light.
/// @show(linear)
@fragment
fn plain_object(surface: Surface) -> @location(0) vec4f {
    return lit_object(surface, surface.diffuse, surface.emissive);
}

/// Draws the objects in linear light, with their textures.
/// @show(linear)
@fragment
fn textured_object(surface: Surface) -> @location(0) vec4f {
    return lit_object(surface, textured_diffuse(surface), textured_emission(surface));
}

/// Draws the objects upside down, for the street to reflect.
/// @show(linear)
@fragment
fn mirrored_object(surface: Surface) -> @location(0) vec4f {
    let upright = surface.world * vec3f(1.0, -1.0, 1.0);
    return vec4f(through_haze(surface.diffuse * SKY_LIGHT * 2.0 + surface.emissive, upright), 1.0);
}

/// Draws your model upside down, for the street to reflect.
/// @show(linear)
@fragment
fn mirrored_model(surface: Surface) -> @location(0) vec4f {
    let flip = vec3f(1.0, -1.0, 1.0);
    let light = light_at(surface.world * flip, facing_normal(surface) * flip);
    let color = textured_diffuse(surface) * light + textured_emission(surface);
    return vec4f(through_haze(color, surface.world * flip), 1.0);
}

const ASPHALT = vec3f(0.05, 0.05, 0.06);
/// Ripples stretch a reflection towards the viewer much more than sideways.
const RIPPLE_SHIFT = vec2f(0.006, 0.008);

/// The street: dull where it has dried, a rippled mirror in the puddles.
@fragment
fn wet_street(surface: Surface) -> @location(0) vec4f {
    let wetness = smoothstep(-0.55, 0.35, smooth_noise(surface.world.xz * vec2f(0.45, 0.8) + 3.0));
    let ripple = noise_with_slope(surface.world.xz * vec2f(2.5, 9.0) + vec2f(0.0, 0.6 * clock.time)).xz;
    let shift = ripple * RIPPLE_SHIFT * (1.25 - wetness) / vec2f(frame.aspect, 1.0);
    let mirrored = tap(reflection, surface.position.xy / frame.size + shift).rgb;
    let grazing = 1.0 - abs(normalize(camera.eye - surface.world).y);
    let shine = mix(0.12, 0.5, wetness) * grazing * grazing;
    let light = ASPHALT * light_at(surface.world, vec3f(0.0, 1.0, 0.0)) + shine * mirrored;
    return vec4f(through_haze(light, surface.world), 0.0);
}

@fragment
fn night_sky(pixel: Pixel) -> @location(0) vec4f {
    return vec4f(sky_at(normalize(world_ray(pixel.uv)).y), 0.0);
}

/// Writes each object's number, so that a click can tell what it hit.
@fragment
fn object_number(surface: Surface) -> @location(0) vec4f {
    cut_holes(surface);
    return vec4f(f32(surface.object + 1u) / 255.0, 0.0, 0.0, 1.0);
}

/// Marks all that is not sky, for a transparent image.
@fragment
fn hide_sky(surface: Surface) -> @location(0) vec4f {
    cut_holes(surface);
    return vec4f(1.0);
}
