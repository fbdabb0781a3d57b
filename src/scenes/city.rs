//! The night that `bloom` is shown on: the Rust half of `lib/city.wgsl`.

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::assets::{Asset, embedded};
use crate::effects::camera::{self, Rig};
use crate::effects::gaussian;
use crate::error::Result;
use crate::render::{Image, Mesh, PassBuilder, Planner};

const CITY: &str = "models/city.obj";
const RIG: Rig =
    Rig { target: Vec3::new(0.0, 1.7, 0.0), distance: 15.5, pitch: -3.0, lowest_eye: 0.15, fov: 44.0, ..Rig::LEVEL };
/// The one object that moves, and its radians a second round the tower.
const TRAIN: (&str, f32) = ("train", 0.45);
const MODEL_SCALE: f32 = 3.2;
/// Wet asphalt draws a reflection out towards the viewer. In units of the half-size picture.
const SMEAR: Vec2 = Vec2::new(0.5, 2.2);
/// As in the shader.
const LAMP_COUNT: usize = 6;
/// A neon tube fills little of the ball that stands for it.
const LAMP_SHARE: f32 = 0.22;
const MOONLIGHT: Vec3 = Vec3::new(0.06, 0.11, 0.22);
/// In place of the moon, for a user's model.
const STUDIO_LIGHT: Vec3 = Vec3::new(0.8, 0.8, 0.9);

/// The names of the objects that can be selected, in the order of their numbers.
pub fn object_names(model: Option<&Asset>) -> Vec<String> {
    match model {
        Some(Asset::Model(model)) => model.objects.clone(),
        _ => embedded::model(CITY).map(|city| city.objects.clone()).unwrap_or_default(),
    }
}

pub fn draw(planner: &mut Planner<'_>) -> Result<Image> {
    let camera = RIG.camera(planner);
    let objects = objects(planner)?;
    let has_model = planner.has_input("model");
    // Lamps cast no shadows, so those of a user's model would shine through its walls.
    let ((balls, colors), moonlight) =
        if has_model { (lamps(&[]), STUDIO_LIGHT) } else { (lamps(&objects), MOONLIGHT) };
    let lighting = [
        ("lighting.balls", balls.as_flattened()),
        ("lighting.colors", colors.as_flattened()),
        ("lighting.moonlight", &moonlight.to_array()),
    ];
    let half_size = (planner.size() + 1) / 2;
    let reflection = lighting
        .iter()
        .fold(camera.pass(planner, "reflection"), |pass, (field, numbers)| pass.set(field, numbers))
        .size(half_size)
        .meshes(if has_model { "mirrored_model" } else { "mirrored_object" }, camera::mirrored(&objects, 0.0))
        .run("night_sky")?;
    let smeared = gaussian::blur(planner, reflection.into(), SMEAR * planner.unit(), "smear")?;

    // Each kind gets a shader that does only what it needs: no lamps for black, no tap without a texture.
    let (untextured, textured): (Vec<Mesh>, _) = objects.into_iter().partition(|mesh| mesh.part.material.is_plain());
    let (glowing, plain) = untextured.into_iter().partition(|mesh| mesh.part.material.diffuse == Vec3::ZERO);
    lighting
        .iter()
        .fold(camera.pass(planner, "scene").multisampled(), |pass, (field, numbers)| pass.set(field, numbers))
        .read("reflection", &smeared.image)
        .meshes("plain_object", plain)
        .meshes("glowing_object", glowing)
        .meshes("textured_object", textured)
        .meshes("wet_street", street()?)
        .run("night_sky")
}

/// Starts the pass `name`, with the camera and with `cover` bound to all that hides the sky.
pub fn with_cover<'p, 'a>(planner: &'p mut Planner<'a>, name: &str) -> Result<PassBuilder<'p, 'a>> {
    let (camera, everything) = (RIG.camera(planner), [objects(planner)?, street()?].concat());
    let cover = camera.pass(planner, "cover").multisampled().meshes("hide_sky", everything).finish()?;
    Ok(camera.pass(planner, name).read("cover", &cover))
}

fn street() -> Result<Vec<Mesh>> {
    Ok(camera::meshes(&*embedded::model("models/street.obj")?, &[Mat4::IDENTITY]))
}

pub fn draw_object_numbers(planner: &mut Planner<'_>) -> Result<()> {
    let objects = objects(planner)?;
    RIG.camera(planner).pass(planner, "objects").meshes("object_number", objects).finish().map(drop)
}

fn objects(planner: &Planner<'_>) -> Result<Vec<Mesh>> {
    if let Some(model) = planner.model() {
        return Ok(camera::meshes(&model, &[camera::standing_on(&model, Vec3::Y * 0.02, MODEL_SCALE)]));
    }
    let city = embedded::model(CITY)?;
    let speed = |object: usize| if city.objects[object] == TRAIN.0 { TRAIN.1 } else { 0.0 };
    let mut parts: Vec<_> = city.parts.iter().collect();
    // Walls have the fewest triangles. With them drawn first, the depth test spares the windows that they hide.
    parts.sort_by_key(|part| part.indices.len());
    Ok(parts
        .into_iter()
        .map(|part| Mesh::new(part, [Mat4::from_rotation_y(speed(part.object) * planner.time())]))
        .collect())
}

/// The centre and radius, and the colour, of the meshes that glow most.
fn lamps(meshes: &[Mesh]) -> ([[f32; 4]; LAMP_COUNT], [[f32; 4]; LAMP_COUNT]) {
    let mut emitters: Vec<&Mesh> = meshes.iter().collect();
    emitters.sort_by(|a, b| b.part.material.emissive.max_element().total_cmp(&a.part.material.emissive.max_element()));
    let (mut balls, mut colors) = ([Vec4::W.to_array(); LAMP_COUNT], [[0.0; 4]; LAMP_COUNT]);
    for ((ball, color), mesh) in balls.iter_mut().zip(&mut colors).zip(emitters) {
        let Some(instance) = mesh.instances.first() else { continue };
        let [low, high] =
            mesh.part.bounds.map(|corner| Mat4::from_cols_array(&instance.transform).transform_point3(corner));
        *ball = low.midpoint(high).extend((0.5 * low.distance(high)).max(0.01)).into();
        *color = (LAMP_SHARE * instance.emissive).extend(0.0).into();
    }
    (balls, colors)
}
