//! @use(color)
// The camera and the vertex stage of every 3D scene. View space looks down -z.

struct Camera {
    view: mat4x4f,
    projection: mat4x4f,
    /// The inverse of `view`.
    to_world: mat4x4f,
    eye: vec3f,
    near: f32,
}

struct Vertex {
    @location(0) position: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) color: vec4f,
}

struct Instance {
    @location(4) x_axis: vec4f,
    @location(5) y_axis: vec4f,
    @location(6) z_axis: vec4f,
    @location(7) origin: vec4f,
    @location(8) diffuse: vec3f,
    @location(9) object: u32,
    @location(10) emissive: vec3f,
}

/// A point on a mesh, as a fragment function receives it. Colours are linear.
struct Surface {
    @builtin(position) position: vec4f,
    @location(0) world: vec3f,
    @location(1) normal: vec3f,
    @location(2) uv: vec2f,
    @location(3) diffuse: vec3f,
    @location(4) @interpolate(flat, either) emissive: vec3f,
    @location(5) @interpolate(flat, either) object: u32,
}

var<uniform> camera: Camera;
/// The textures of the mesh being drawn, in linear light multiplied by alpha. White if it has none.
var material_texture: texture_2d<f32>;
var material_emission: texture_2d<f32>;
// Repeats, mirrors or clamps, as the material says.
var material_sampler: sampler;

/// A texel with less alpha than this is a hole.
const MATERIAL_CUTOFF = 0.5;

@vertex
fn place_mesh(vertex: Vertex, instance: Instance) -> Surface {
    return placed(vertex, instance);
}

/// Takes a vertex from its model's space to the screen. A vertex function of a scene's own moves it first.
fn placed(vertex: Vertex, instance: Instance) -> Surface {
    let transform = mat4x4f(instance.x_axis, instance.y_axis, instance.z_axis, instance.origin);
    let world = transform * vec4f(vertex.position, 1.0);
    let normal = (transform * vec4f(vertex.normal, 0.0)).xyz;
    let diffuse = instance.diffuse * srgb_to_linear(vertex.color.rgb);
    let position = camera.projection * (camera.view * world);
    return Surface(position, world.xyz, normal, vertex.uv, diffuse, instance.emissive, instance.object);
}

fn to_view_space(world: vec3f) -> vec3f {
    return (camera.view * vec4f(world, 1.0)).xyz;
}

fn to_world_space(view: vec3f) -> vec3f {
    return (camera.to_world * vec4f(view, 1.0)).xyz;
}

/// The view-space ray through a pixel, scaled to reach depth 1.
fn view_ray(uv: vec2f) -> vec3f {
    let lens = vec2f(camera.projection[0].x, camera.projection[1].y);
    return vec3f(vec2f(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y) / lens, -1.0);
}

fn world_ray(uv: vec2f) -> vec3f {
    return (camera.to_world * vec4f(view_ray(uv), 0.0)).xyz;
}

/// The unit normal on the side we see, so that open and inside-out models are lit too.
fn facing_normal(surface: Surface) -> vec3f {
    // Opposite normals can cancel between vertices, and normalize(0) is NaN.
    let normal = surface.normal * inverseSqrt(max(dot(surface.normal, surface.normal), 1e-12));
    // Near a silhouette a smooth normal points slightly away without being inside out.
    return select(normal, -normal, dot(normal, normalize(camera.eye - surface.world)) < -0.2);
}

/// A repeating texture, with v pointing up as models have it.
fn wrapped(pixels: texture_2d<f32>, uv: vec2f) -> vec4f {
    return textureSample(pixels, repeat_sampler, vec2f(uv.x, 1.0 - uv.y));
}

fn material_texel(pixels: texture_2d<f32>, surface: Surface) -> vec4f {
    return textureSample(pixels, material_sampler, vec2f(surface.uv.x, 1.0 - surface.uv.y));
}

/// The material's colour. Where its texture has a hole, the fragment is discarded.
fn textured_diffuse(surface: Surface) -> vec3f {
    let texel = material_texel(material_texture, surface);
    if texel.a < MATERIAL_CUTOFF {
        discard;
    }
    return surface.diffuse * texel.rgb / max(texel.a, MATERIAL_CUTOFF);
}

fn textured_emission(surface: Surface) -> vec3f {
    return surface.emissive * material_texel(material_emission, surface).rgb;
}

/// For a pass that needs the material's holes and not its colour.
fn cut_holes(surface: Surface) {
    _ = textured_diffuse(surface);
}
