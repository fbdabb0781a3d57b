//! @use(mesh, noise)
// The land and sky that `foam` is shown on. The scene declares `params.water_level`.

/// `survey` is a map of the valley from above. It reaches this far from the origin, and its blue channel spans these heights.
const SURVEY_REACH = 160.0;
const SHADOW_HEIGHTS = vec2f(-16.0, 48.0);
/// The survey's shadows were cast from here.
const TOWARDS_SUN = vec3f(-0.7, 0.64, -0.3169);

/// The light of the hour: noon over water, or night over lava.
struct Weather {
    sun: vec3f,
    zenith: vec3f,
    horizon: vec3f,
    /// The light that the river itself casts on its banks.
    river_glow: vec3f,
    /// 1 where the land has burnt to basalt.
    scorch: f32,
}

var<uniform> weather: Weather;
/// The valley from above: the current in red and green, and in blue the height of the shadows.
var survey: texture_2d<f32>;

fn survey_at(world: vec3f) -> vec4f {
    return tap(survey, world.xz / (2.0 * SURVEY_REACH) + 0.5);
}

fn sunlit(world: vec3f, surveyed: vec4f) -> f32 {
    return saturate((world.y - mix(SHADOW_HEIGHTS.x, SHADOW_HEIGHTS.y, surveyed.b)) * 0.7 + 0.9);
}

fn sky(direction: vec3f) -> vec3f {
    let low = 1.0 - saturate(direction.y);
    return mix(weather.zenith, weather.horizon, low * low * low * low);
}

const HAZE_DISTANCE = 820.0;

fn through_haze(light: vec3f, from_eye: vec3f) -> vec3f {
    let thickness = dot(from_eye, from_eye) / (HAZE_DISTANCE * HAZE_DISTANCE);
    return mix(light, weather.horizon, thickness / (1.0 + thickness));
}

const BASALT = 0.16;
const GLOW_HEIGHT = 5.0;

fn shade_ground(world: vec3f, normal: vec3f, diffuse: vec3f, sunlight: f32) -> vec3f {
    let above_water = world.y - params.water_level;
    let wetness = 0.3 * saturate(1.6 - 1.5 * above_water);
    let from_sky = mix(weather.horizon * 0.22, weather.zenith * 0.4 + weather.horizon * 0.14, 0.5 + 0.5 * normal.y);
    let from_sun = weather.sun * sunlight * saturate(dot(normal, TOWARDS_SUN));
    let nearness = GLOW_HEIGHT / (GLOW_HEIGHT + max(above_water, 0.0));
    let from_river = weather.river_glow * nearness * nearness * nearness * (1.05 - 0.8 * normal.y);
    let color = mix(diffuse * (1.0 - wetness), vec3f(BASALT * (0.3 + diffuse.r)), weather.scorch);
    return through_haze(color * (from_sky + from_sun + from_river), world - camera.eye);
}

/// The normal of the triangle itself, from how the position changes between pixels.
fn facet_normal(world: vec3f) -> vec3f {
    let across = cross(dpdy(world), dpdx(world));
    return across * inverseSqrt(max(dot(across, across), 1e-24)) * sign(dot(across, camera.eye - world));
}

/// How much view depth lies between the water and a point seen through it; 0 above the water.
/// Unlike the point's own depth, this is small where it matters, and so exact in 16 bits.
fn depth_behind_water(world: vec3f) -> f32 {
    let sunk = max(params.water_level - world.y, 0.0);
    return -to_view_space(world).z * sunk / (camera.eye.y - params.water_level + sunk);
}

/// Lights the banks, rocks and river bed, as if there were no water. Alpha is their depth behind it.
/// @show(linear)
@fragment
fn faceted_land(surface: Surface) -> @location(0) vec4f {
    // The survey holds the shadows of trees, which scorched land has lost.
    let sunlight = max(sunlit(surface.world, survey_at(surface.world)), weather.scorch);
    let color = shade_ground(surface.world, facet_normal(surface.world), surface.diffuse, sunlight);
    return vec4f(color, depth_behind_water(surface.world));
}

@fragment
fn own_model(surface: Surface) -> @location(0) vec4f {
    // Scorching is for the land, so the model's colour is applied afterwards.
    let light = shade_ground(surface.world, facing_normal(surface), vec3f(1.0), 1.0);
    let color = light * textured_diffuse(surface) + textured_emission(surface);
    return vec4f(color, depth_behind_water(surface.world));
}

fn mirrored_ground(surface: Surface, diffuse: vec3f) -> vec3f {
    let flip = vec3f(1.0, -1.0, 1.0);
    let normal = facet_normal(surface.world) * flip;
    if surface.world.y > params.water_level {
        discard;
    }
    let upright = surface.world * flip + vec3f(0.0, 2.0 * params.water_level, 0.0);
    return shade_ground(upright, normal, diffuse, 0.8);
}

/// Draws what stands above the water upside down, for the water to reflect.
/// @show(linear)
@fragment
fn mirrored_land(surface: Surface) -> @location(0) vec4f {
    return vec4f(mirrored_ground(surface, surface.diffuse), 1.0);
}

@fragment
fn mirrored_model(surface: Surface) -> @location(0) vec4f {
    let emission = textured_emission(surface);
    return vec4f(mirrored_ground(surface, textured_diffuse(surface)) + emission, 1.0);
}

const CLOUD_SIZE = 0.55;

@fragment
fn mirrored_sky(pixel: Pixel) -> @location(0) vec4f {
    let upwards = normalize(world_ray(pixel.uv)) * vec3f(1.0, -1.0, 1.0);
    let overhead = upwards.xz / (CLOUD_SIZE * (abs(upwards.y) + 0.15));
    let cloud = smoothstep(0.1, 0.9, smooth_noise(overhead + 0.02 * clock.time));
    return vec4f(mix(sky(upwards), 1.5 * weather.horizon.bbb, 0.7 * cloud), 1.0);
}
