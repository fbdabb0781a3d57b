//! `fog`: seven ways to fade cubes into the distance.

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::cube_layouts::{self, CubeLayout, GROUND_LEVEL};
use crate::assets::embedded;
use crate::base::error::Result;
use crate::render::{Format, Mesh, PassBuilder, Planner, TextureRef};
use crate::scene::effects::camera::{self, Camera};
use crate::scene::effects::gaussian;

/// A user's model is two units across, and a sphere needs more than a cube's side to look as big.
const MODEL_SCALE: f32 = 0.65;
/// The radius of a cube's bounding sphere.
const CUBE_RADIUS: f32 = 0.866;
const SUN_DIRECTION: Vec3 = Vec3::new(0.74, 0.45, -0.5);

/// The shadow that one light casts on the ground.
struct Shadow {
    name: &'static str,
    towards_light: Vec3,
    /// The number of the frame's pixels across one texel of the shadow.
    texel: u32,
    /// The blur's sigma in units. The ground is seen at a slant, so a shadow is blurred more across than up.
    softness: Vec2,
}

const SUN_SHADOW: Shadow =
    Shadow { name: "shadows", towards_light: SUN_DIRECTION, texel: 2, softness: Vec2::new(2.8, 1.4) };
/// Without the sky's shadow, the cubes would seem to float on their sunny side.
const SKY_SHADOW: Shadow =
    Shadow { name: "sky_shadows", towards_light: Vec3::Y, texel: 4, softness: Vec2::new(16.0, 6.0) };

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let layout = cube_layouts::from_params(planner)?;
    let camera = layout.rig.camera(planner);
    let meshes = placed_meshes(planner, &layout, Mat4::IDENTITY)?;
    let entry = match (planner.has_input("model"), planner.has_input("image")) {
        (true, true) => "with_repeating_image",
        (true, false) => "with_material",
        (false, _) => "with_image",
    };

    if layout.has_ground {
        let from_sun = cast_shadow(planner, &camera, &layout, &SUN_SHADOW)?;
        let from_sky = cast_shadow(planner, &camera, &layout, &SKY_SHADOW)?;
        scene_pass(planner, &camera)
            .read("shadows", &from_sun)
            .read("sky_shadows", &from_sky)
            .meshes(entry, meshes)
            .run("ground_and_sky")?;
    } else {
        let background_name = if planner.is_on("match_background")? { "color" } else { "background" };
        let background = Vec3::from(planner.vector(background_name)?);
        let alpha = f32::from(!planner.is_transparent());
        scene_pass(planner, &camera).clear(background * alpha, alpha).meshes(entry, meshes).finish()?;
    }
    Ok(())
}

/// A cube, or the user's model, at each of the layout's transforms, followed by `post_transform`.
fn placed_meshes(planner: &Planner<'_>, layout: &CubeLayout, post_transform: Mat4) -> Result<Vec<Mesh>> {
    let (model, cube_from_model) = match planner.model() {
        None => (embedded::model("models/cube.obj")?, Mat4::IDENTITY),
        Some(model) if layout.has_ground => {
            let standing = camera::standing_on(&model, Vec3::NEG_Y * 0.5, MODEL_SCALE);
            (model, standing)
        }
        Some(model) => {
            let scale = model.scale_within(CUBE_RADIUS, MODEL_SCALE);
            (model, Mat4::from_scale(Vec3::splat(scale)))
        }
    };
    let transforms: Vec<Mat4> =
        layout.transforms.iter().map(|transform| post_transform * *transform * cube_from_model).collect();
    Ok(camera::meshes(&model, &transforms))
}

/// Draws the meshes flattened onto the ground, and blurs that image.
fn cast_shadow(planner: &mut Planner<'_>, camera: &Camera, layout: &CubeLayout, shadow: &Shadow) -> Result<TextureRef> {
    let flattened = placed_meshes(planner, layout, onto_ground(shadow.towards_light))?;
    let entry = if planner.has_input("model") { "model_shadow" } else { "cube_shadow" };
    let size = (planner.size() + shadow.texel - 1) / shadow.texel;
    let hard = camera.pass(planner, shadow.name).size(size).format(Format::R16).meshes(entry, flattened).finish()?;

    let sigma = shadow.softness * planner.unit() / shadow.texel as f32;
    let soft = gaussian::blur(planner, hard.into(), sigma, &format!("soft_{}", shadow.name))?;
    Ok(soft.image)
}

fn scene_pass<'p, 'a>(planner: &'p mut Planner<'a>, camera: &Camera) -> PassBuilder<'p, 'a> {
    camera
        .pass(planner, "scene")
        .multisampled()
        .set("plain.towards_sun", SUN_DIRECTION.to_array())
        .set("plain.ground_level", [GROUND_LEVEL])
}

/// The transform that projects every point onto the ground along a light's rays.
fn onto_ground(towards_light: Vec3) -> Mat4 {
    let shear = towards_light / towards_light.y;
    Mat4::from_cols(Vec4::X, (Vec3::Y - shear).extend(0.0), Vec4::Z, (GROUND_LEVEL * shear).extend(1.0))
}
