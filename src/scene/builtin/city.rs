//! The night city of `bloom`: the Rust half of `lib/city.wgsl`.

use glam::{Mat4, Vec2, Vec3, Vec4};

use crate::assets::{Asset, embedded};
use crate::base::error::Result;
use crate::render::{Format, Mesh, PassBuilder, Planner, TextureRef};
use crate::scene::effects::camera::{self, CameraRig};
use crate::scene::effects::gaussian;

const CITY: &str = "models/city.obj";
const RIG: CameraRig = CameraRig {
    target: Vec3::new(0.0, 1.7, 0.0),
    distance: 15.5,
    pitch: -3.0,
    min_eye_height: 0.15,
    fov: 44.0,
    ..CameraRig::LEVEL
};
/// The name of the one object that moves.
const TRAIN: &str = "train";
/// The train's speed round the tower, in radians a second.
const TRAIN_SPEED: f32 = 0.45;
const MODEL_SCALE: f32 = 3.2;
/// A user's model stands slightly above the street, to avoid z-fighting.
const MODEL_BASE: Vec3 = Vec3::new(0.0, 0.02, 0.0);
/// Wet asphalt stretches a reflection towards the viewer. This is the blur's sigma, in units of the half-size image.
const SMEAR: Vec2 = Vec2::new(0.5, 2.2);
/// The shader has room for this many lamps.
const LAMP_COUNT: usize = 6;
/// A lamp is a sphere light around a neon tube. The tube fills little of the sphere, so its light is scaled by this.
const LAMP_INTENSITY: f32 = 0.22;
const MOONLIGHT: Vec3 = Vec3::new(0.06, 0.11, 0.22);
/// A user's model is lit by this instead of the moon.
const STUDIO_LIGHT: Vec3 = Vec3::new(0.8, 0.8, 0.9);

struct Lighting {
    /// Each lamp's centre and radius.
    spheres: [[f32; 4]; LAMP_COUNT],
    colors: [[f32; 4]; LAMP_COUNT],
    moonlight: Vec3,
}

impl Lighting {
    fn without_lamps(moonlight: Vec3) -> Self {
        Self { spheres: [Vec4::W.to_array(); LAMP_COUNT], colors: [[0.0; 4]; LAMP_COUNT], moonlight }
    }

    /// The moon, and a lamp for each of the meshes that glow most.
    fn of_city(meshes: &[Mesh]) -> Self {
        let glow = |mesh: &Mesh| mesh.part.material.emissive.max_element();
        let mut brightest_first: Vec<&Mesh> = meshes.iter().collect();
        brightest_first.sort_by(|a, b| glow(b).total_cmp(&glow(a)));

        let mut lighting = Self::without_lamps(MOONLIGHT);
        for (index, mesh) in brightest_first.into_iter().take(LAMP_COUNT).enumerate() {
            let Some(instance) = mesh.instances.first() else { continue };
            let [low, high] = mesh.part.bounds.map(|corner| instance.world_from_model().transform_point3(corner));
            let radius = (0.5 * low.distance(high)).max(0.01);
            lighting.spheres[index] = low.midpoint(high).extend(radius).into();
            lighting.colors[index] = (LAMP_INTENSITY * instance.emissive).extend(0.0).into();
        }
        lighting
    }

    fn bind<'p, 'a>(&self, pass: PassBuilder<'p, 'a>) -> PassBuilder<'p, 'a> {
        pass.set("lighting.balls", self.spheres.as_flattened())
            .set("lighting.colors", self.colors.as_flattened())
            .set("lighting.moonlight", self.moonlight.to_array())
    }
}

/// The names of the objects that can be selected, in the order of their numbers.
pub fn object_names(model: Option<&Asset>) -> Vec<String> {
    match model {
        Some(Asset::Model(model)) => model.objects.clone(),
        _ => embedded::model(CITY).map(|city| city.objects.clone()).unwrap_or_default(),
    }
}

pub fn draw(planner: &mut Planner<'_>) -> Result<TextureRef> {
    let camera = RIG.camera(planner);
    let objects = objects(planner)?;
    let has_model = planner.has_input("model");
    // Lamps cast no shadows, so those of a user's model would shine through its walls.
    let lighting = if has_model { Lighting::without_lamps(STUDIO_LIGHT) } else { Lighting::of_city(&objects) };

    let half_size = (planner.size() + 1) / 2;
    let reflection = lighting
        .bind(camera.pass(planner, "reflection"))
        .size(half_size)
        .meshes(if has_model { "mirrored_model" } else { "mirrored_object" }, camera::mirrored(&objects, 0.0))
        .run("night_sky")?;
    let smeared = gaussian::blur(planner, reflection.into(), SMEAR * planner.unit(), "smear")?;

    // Each kind of object gets a shader that does only what it needs: black needs no lamps, and a plain colour no texture.
    let (untextured, textured): (Vec<Mesh>, _) = objects.into_iter().partition(|mesh| mesh.part.material.is_plain());
    let (glowing, plain) = untextured.into_iter().partition(|mesh| mesh.part.material.diffuse == Vec3::ZERO);
    lighting
        .bind(camera.pass(planner, "scene"))
        .multisampled()
        .read("reflection", &smeared.image)
        .meshes("plain_object", plain)
        .meshes("glowing_object", glowing)
        .meshes("textured_object", textured)
        .meshes("wet_street", street()?)
        .run("night_sky")
}

/// Starts the pass `name`. It has the camera, and a texture `cover` that marks all that hides the sky.
pub fn with_cover<'p, 'a>(planner: &'p mut Planner<'a>, name: &str) -> Result<PassBuilder<'p, 'a>> {
    let camera = RIG.camera(planner);
    let everything = [objects(planner)?, street()?].concat();
    let cover = camera.pass(planner, "cover").multisampled().meshes("hide_sky", everything).finish()?;
    Ok(camera.pass(planner, name).read("cover", &cover))
}

/// Adds the picking pass, which holds the number of the object at each pixel.
pub fn draw_object_numbers(planner: &mut Planner<'_>) -> Result<TextureRef> {
    let objects = objects(planner)?;
    let camera = RIG.camera(planner);
    camera.pass(planner, "objects").format(Format::Rgba8).meshes("object_number", objects).finish()
}

fn street() -> Result<Vec<Mesh>> {
    let street = embedded::model("models/street.obj")?;
    Ok(camera::meshes(&street, &[Mat4::IDENTITY]))
}

fn objects(planner: &Planner<'_>) -> Result<Vec<Mesh>> {
    if let Some(model) = planner.model() {
        return Ok(camera::meshes(&model, &[camera::standing_on(&model, MODEL_BASE, MODEL_SCALE)]));
    }
    let city = embedded::model(CITY)?;
    let mut meshes = Vec::new();
    for part in &city.parts {
        let speed = if city.objects[part.object] == TRAIN { TRAIN_SPEED } else { 0.0 };
        meshes.push(Mesh::new(part, &[Mat4::from_rotation_y(speed * planner.time())]));
    }
    // Walls have the fewest triangles. Drawing them first lets early depth testing reject the windows behind them.
    meshes.sort_by_key(|mesh| mesh.part.indices.len());
    Ok(meshes)
}
