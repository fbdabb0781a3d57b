// Orbits a raymarcher's own camera about a point on its centre ray. The origin and the direction move rigidly.

struct Flight {
    /// The sine and the versine, 1 − cos, of each angle. Both are exactly 0 at rest, so the ray is then unchanged.
    yaw: vec2f,
    pitch: vec2f,
    /// The pivot's shift to the right, upwards and backwards, in distances.
    pan: vec3f,
    zoom: f32,
    /// The axis that yaw turns about.
    up: vec3f,
    /// From the author's eye to the pivot.
    distance: f32,
}

/// `region.wgsl` says why this is an array.
@group(0) @binding(0) var<uniform> flight: array<Flight, 2>;
/// `ray_probe.wgsl` has the layout.
@group(0) @binding(1) var own_rays: texture_2d<f32>;

struct OwnCamera {
    eye: vec3f,
    right: vec3f,
    up: vec3f,
    forward: vec3f,
    /// 1 if the scene's axes are right-handed on the screen, and -1 if they are mirrored.
    handedness: f32,
    is_valid: bool,
    orbit: Flight,
}

/// A ray that starts further than this from the pixel's first, in distances, is a reflection or a shadow.
const MAX_ORIGIN_SPREAD = 0.1;

/// The pixel's first origin and its latest, as the author computed them. `w` is 1 once there is one.
var<private> first_origin: vec4f;
var<private> latest_origin: vec3f;
/// The last results. A loop over samples may pass one in again, and it must not move twice.
var<private> moved_origin: vec4f;
var<private> moved_direction: vec4f;
var<private> is_secondary_ray: bool;

fn probed(x: i32, y: i32) -> vec4f {
    return textureLoad(own_rays, vec2i(x, y), 0);
}

fn own_camera() -> OwnCamera {
    let center = probed(1, 1);
    let forward = center.xyz;
    let is_orthographic = all(probed(2, 1) == center);
    let rightwards = select(probed(2, 1), probed(2, 0) - probed(0, 0), is_orthographic).xyz;
    let upwards = select(probed(1, 2), probed(0, 2) - probed(0, 0), is_orthographic).xyz;
    let sideways = rightwards - dot(rightwards, forward) * forward;
    let right = normalize(sideways);
    let handedness = select(-1.0, 1.0, dot(cross(right, forward), upwards) > 0.0);
    let is_valid = center.w > 0.0 && dot(sideways, sideways) > 0.0;
    let eye = 0.5 * (probed(2, 0) + probed(0, 2)).xyz;
    let orbit = flight[u32(center.w < 0.0)];
    return OwnCamera(eye, right, handedness * cross(right, forward), forward, handedness, is_valid, orbit);
}

/// Rodrigues' rotation formula.
fn rotated(vector: vec3f, axis: vec3f, angle: vec2f) -> vec3f {
    let across = cross(axis, vector);
    return vector + angle.x * across + angle.y * cross(axis, across);
}

fn turned(vector: vec3f, camera: OwnCamera) -> vec3f {
    let pitched = rotated(vector, -camera.handedness * camera.right, camera.orbit.pitch);
    return rotated(pitched, camera.handedness * camera.orbit.up, camera.orbit.yaw);
}

fn moved_origin_shaderscope(own: vec3f) -> vec3f {
    let camera = own_camera();
    let orbit = camera.orbit;
    let is_first = first_origin.w == 0.0;
    first_origin = select(first_origin, vec4f(own, 1.0), is_first);
    // Without a variable for its origin, a shader computes each marched point from the eye that it knows.
    let is_marched = !is_first && is_on_moved_ray(own, first_origin.xyz);
    let is_far = distance(own, first_origin.xyz) > MAX_ORIGIN_SPREAD * orbit.distance;
    let is_moved = is_last_moved_origin(own);
    is_secondary_ray = !is_first && !is_moved && !is_marched && (is_far || is_on_moved_ray(own, moved_origin.xyz));
    if is_moved || is_secondary_ray || !camera.is_valid {
        return own;
    }

    let arm = select(own, first_origin.xyz, is_marched) - camera.eye - orbit.distance * camera.forward;
    let pan = orbit.pan.x * camera.right + orbit.pan.y * camera.up - orbit.pan.z * camera.forward;
    let shift = orbit.zoom * turned(arm, camera) - arm + orbit.distance * pan;
    latest_origin = own;
    moved_origin = vec4f(own + shift, 1.0);
    return moved_origin.xyz;
}

fn is_on_moved_ray(point: vec3f, start: vec3f) -> bool {
    const TOLERANCE = 1e-5;
    let offset = point - start;
    let from_line = length(cross(offset, normalize(moved_direction.xyz)));
    return any(offset != vec3f(0.0)) && from_line <= TOLERANCE * (length(point) + length(start));
}

fn is_last_moved_origin(origin: vec3f) -> bool {
    return moved_origin.w > 0.0 && all(origin == moved_origin.xyz);
}

/// Undoes the move, for a loop that aims its next sample from the same variable.
fn restored_origin_shaderscope(origin: vec3f) -> vec3f {
    return select(origin, latest_origin, is_last_moved_origin(origin));
}

fn moved_direction_shaderscope(own: vec3f) -> vec3f {
    let camera = own_camera();
    let is_moved = moved_direction.w > 0.0 && all(own == moved_direction.xyz);
    moved_direction = vec4f(select(turned(own, camera), own, is_moved || is_secondary_ray || !camera.is_valid), 1.0);
    return moved_direction.xyz;
}
