//! `lava`: a molten torus with a Gaussian glow, in its own heat.

use std::f32::consts::TAU;

use glam::{Mat4, Vec2, Vec3};

use crate::assets::embedded;
use crate::base::error::Result;
use crate::render::{Mesh, Planner, TextureRef};
use crate::scene::effects::aura::{AuraWidths, aura};
use crate::scene::effects::camera::{self, CameraRig};
use crate::scene::effects::gaussian::{self, AXES, ScaledImage};

const RIG: CameraRig = CameraRig { distance: 4.0, fov: 35.0, near: 1.0, far: 3000.0, ..CameraRig::LEVEL };
/// The swaying torus fills a view of this many degrees.
const CLOSE_FOV: f32 = 29.5;
const TILT: f32 = 0.3;
/// The model's speed about x and y, in radians a second.
const SPIN: Vec2 = Vec2::new(0.25, 0.0625);
/// The shader's classic blur has the same limit.
const MAX_TAPS_PER_SIDE: f32 = 12.0;

/// Seen from further off its axis, or from nearer, one part of the torus passes behind another.
const CLEAR_DEGREES: f32 = 42.0;
const CLEAR_DISTANCE: f32 = 3.0;

const AURA_WIDTHS: AuraWidths = AuraWidths { near: 14.0, far: 60.0 };
/// The flames are drawn at half the frame's size, or at a quarter of it in a frame of this many rows.
const QUARTER_SIZE_ROWS: u32 = 1400;
const SPARKS: u16 = 110;
/// The sparks rise in a plane that lies this far behind the model's centre.
const SPARK_DEPTH: f32 = 1.1;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let is_classic = planner.choice("method")? == "classic";
    let radiates = !is_classic && planner.number("radiance")? > 0.0;
    let scene = draw_scene(planner, radiates)?;
    let glow = if is_classic { classic_glow(planner, &scene)? } else { tuned_glow(planner, &scene)? };
    let enlarged_glow = gaussian::upsample(planner, glow.clone(), 2.0, "blur")?;

    // The flames read the glow at its own size, so with them the upsampled glow exists only for inspection.
    let light = if radiates { radiance(planner, glow)? } else { enlarged_glow };
    let entry = if radiates { "composite_radiance" } else { "composite" };
    let composite = planner.pass("composite").read("scene", &scene);
    light.bind(composite, "blurred", Vec2::ONE).run(entry)?;
    Ok(())
}

fn draw_scene(planner: &mut Planner<'_>, radiates: bool) -> Result<TextureRef> {
    let sways = planner.choice("motion")? == "sway";
    let rig = if sways { CameraRig { fov: CLOSE_FOV, ..RIG } } else { RIG };
    let pose = pose(planner, sways);
    let meshes = posed_model(planner, rig, pose, sways)?;
    let (plain, textured) = meshes.into_iter().partition(|mesh| mesh.part.material.texture.is_none());
    let camera = rig.camera(planner);
    let sparks = if radiates { sparks(planner.time(), camera.view_from_world())? } else { Vec::new() };

    // Only the torus is smooth enough to fade into the flames at its rim.
    let has_soft_rim = radiates && !planner.has_input("model");
    // With flames, alpha is the mask that separates the model from its background.
    let background_alpha = f32::from(!planner.is_transparent() && !radiates);
    let mut pass = camera.pass(planner, "scene").clear(Vec3::ZERO, background_alpha);
    // The shader antialiases the torus's silhouette, so multisampling is needed only where it occludes itself.
    if !has_soft_rim || !has_no_self_occlusion(camera.view_from_world() * pose) {
        pass = pass.multisampled();
    }
    pass.meshes(if has_soft_rim { "molten_with_rim" } else { "molten_surface" }, plain)
        .meshes("molten_cut_out", textured)
        .meshes("spark", sparks)
        .finish()
}

/// The model's rotation at the current time.
fn pose(planner: &Planner<'_>, sways: bool) -> Mat4 {
    let time = planner.time();
    if !sways {
        camera::rotation_xy(TILT + SPIN.x * time, SPIN.y * time)
    } else if planner.has_input("model") {
        camera::rotation_xy(TILT, 0.5 + SPIN.x * time)
    } else {
        swayed(time)
    }
}

/// Whether no part of the torus hides another.
fn has_no_self_occlusion(view_from_torus: Mat4) -> bool {
    let eye = view_from_torus.inverse().transform_point3(Vec3::ZERO);
    let is_near_axis = eye.z.abs() > eye.length() * CLEAR_DEGREES.to_radians().cos();
    is_near_axis && eye.length() > CLEAR_DISTANCE
}

/// The user's model, or else the torus.
fn posed_model(planner: &Planner<'_>, rig: CameraRig, pose: Mat4, sways: bool) -> Result<Vec<Mesh>> {
    let is_torus = !planner.has_input("model");
    let model = match planner.model() {
        Some(model) => model,
        None => embedded::model("models/torus.obj")?,
    };
    // The tumbling torus keeps its published size.
    let scale = if sways || !is_torus { model.scale_within(rig.visible_radius(planner.aspect()), 1.0) } else { 1.0 };
    Ok(camera::meshes(&model, &[pose * Mat4::from_scale(Vec3::splat(scale))]))
}

/// The torus spins about its own axis. That axis precesses around the line of sight, never far enough to hide the hole.
fn swayed(time: f32) -> Mat4 {
    let nod = camera::rotation_xy(-0.5 + 0.14 * (0.31 * time).sin(), 0.3 * (0.23 * time + 0.9).sin());
    nod * Mat4::from_rotation_z(-0.1 * time)
}

/// The sparks always face the eye, and always lie behind the model.
fn sparks(time: f32, view_from_world: Mat4) -> Result<Vec<Mesh>> {
    let (_, view_rotation, _) = view_from_world.to_scale_rotation_translation();
    let facing_eye = Mat4::from_quat(view_rotation.inverse());
    let transforms: Vec<Mat4> = (0..SPARKS).map(|index| spark(f32::from(index), time, facing_eye)).collect();
    let cube = embedded::model("models/cube.obj")?;
    Ok(camera::meshes(&cube, &transforms))
}

/// A spark repeatedly comes out from behind the model, rises and shrinks.
fn spark(index: f32, time: f32, facing_eye: Mat4) -> Mat4 {
    // Multiples of irrational numbers spread evenly between 0 and 1.
    let bearing = (index * 0.618_034).fract();
    let phase = (index * 0.754_878).fract();
    let pace = (index * 0.569_84).fract();
    let age = (phase + time * (0.1 + 0.12 * pace)).fract();

    let outwards = Vec2::from_angle(TAU * bearing);
    let spread = outwards * Vec2::new(0.95 + 1.4 * age * (0.3 + pace), 0.9);
    let waver = 0.06 * (9.0 * age + 40.0 * phase).sin();
    let position = spread + Vec2::new(waver, 0.9 * age * age - 0.15);

    let width = 0.022 * (1.3 - pace) * (8.0 * age).min(1.0) * (1.0 - age);
    let lean = Mat4::from_rotation_z(-outwards.x * (1.2 - age));
    let streak = lean * Mat4::from_scale(Vec3::new(width, 7.0 * width, 0.001 * width));
    facing_eye * Mat4::from_translation(position.extend(-SPARK_DEPTH)) * streak
}

/// The glow, with the flames and fumes round it.
fn radiance(planner: &mut Planner<'_>, glow: ScaledImage) -> Result<ScaledImage> {
    let aura = aura(planner, &glow, AURA_WIDTHS)?;
    let texel = Vec2::splat(if planner.size().y < QUARTER_SIZE_ROWS { 2.0 } else { 4.0 });
    let pass = planner.pass("radiance").size(glow.size_with_texel(texel));
    let image = glow.bind(pass, "blurred", texel).read("aura", &aura.image).run("radiate")?;
    Ok(ScaledImage { image, texel, ..glow })
}

fn classic_glow(planner: &mut Planner<'_>, scene: &TextureRef) -> Result<ScaledImage> {
    let mut image = scene.clone();
    for axis in AXES {
        image = planner
            .pass(format!("blur_{}", axis.name))
            .read("unblurred", &image)
            .set("axis.direction", axis.direction.to_array())
            .run("classic_blur")?;
    }
    Ok(image.into())
}

/// The tuned glow is as wide as the classic kernel really is, which is less than `sigma` when its taps run out.
fn tuned_glow(planner: &mut Planner<'_>, scene: &TextureRef) -> Result<ScaledImage> {
    let sigma = planner.number("sigma")?;
    let taps_per_side = (3.0 * sigma).ceil().min(MAX_TAPS_PER_SIDE);
    let classic_kernel = gaussian::gaussian_weights(sigma, taps_per_side as usize);
    let sigma = gaussian::variance_of(&classic_kernel).sqrt() * planner.unit();
    gaussian::blur(planner, scene.clone().into(), Vec2::splat(sigma), "blur")
}

#[cfg(test)]
mod tests {
    use glam::Vec3Swizzles;

    use super::*;

    /// The most times that any ray from `eye` passes through the torus.
    fn max_crossings(eye: Vec3) -> usize {
        let is_inside = |point: Vec3| Vec2::new(point.xy().length() - 0.65, point.z).length() < 0.3;
        let crossings = |aim: Vec3| {
            let inside: Vec<bool> = (0..400).map(|step| is_inside(eye.lerp(aim, 0.6 + step as f32 / 500.0))).collect();
            inside.windows(2).filter(|pair| pair[0] != pair[1]).count() / 2
        };
        let aims = (0..80 * 80).map(|index| Vec3::new((index % 80) as f32, (index / 80) as f32, 40.0) / 40.0 - 1.0);
        aims.map(crossings).max().unwrap()
    }

    #[test]
    fn rays_cross_a_torus_without_self_occlusion_once() {
        for (degrees, distance, crossings) in [(41.9, 3.01, 1), (41.9, 30.0, 1), (0.0, 3.01, 1), (65.0, 4.0, 2)] {
            let view_from_torus =
                Mat4::from_translation(Vec3::NEG_Z * distance) * Mat4::from_rotation_x(f32::to_radians(degrees));
            assert_eq!(has_no_self_occlusion(view_from_torus), crossings == 1);
            assert_eq!(max_crossings(view_from_torus.inverse().transform_point3(Vec3::ZERO)), crossings);
        }
    }
}
