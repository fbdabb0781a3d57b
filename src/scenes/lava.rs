//! `lava`: a molten torus with a Gaussian glow, in its own heat.

use std::f32::consts::TAU;

use glam::{Mat4, Vec2, Vec3};

use crate::assets::embedded;
use crate::effects::aura::aura;
use crate::effects::camera::{self, Rig};
use crate::effects::gaussian::{self, AXES, Scaled};
use crate::error::Result;
use crate::render::{Image, Planner};

const RIG: Rig = Rig { distance: 4.0, fov: 35.0, near: 1.0, far: 3000.0, ..Rig::LEVEL };
const TILT: f32 = 0.3;
/// Radians a second about x and y.
const SPIN: Vec2 = Vec2::new(0.25, 0.0625);
/// As in the shader's classic blur.
const MAX_TAPS_PER_SIDE: f32 = 12.0;

/// Degrees: the swaying torus fills this.
const CLOSE_FOV: f32 = 29.5;
/// Seen from further off its axis, or from nearer, one part of the torus passes behind another.
const CLEAR_DEGREES: f32 = 42.0;
const CLEAR_DISTANCE: f32 = 3.0;
/// In units.
const AURA_REACH: [f32; 2] = [14.0, 60.0];
/// The flames are drawn at half the size, or a quarter of it in a frame of this many rows.
const QUARTER_SIZE_ROWS: u32 = 1400;
const SPARKS: u16 = 110;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let is_classic = planner.choice("method")? == "classic";
    let radiates = !is_classic && planner.number("radiance")? > 0.0;
    let scene = draw_scene(planner, radiates)?;
    let glow = if is_classic { classic_glow(planner, &scene)? } else { tuned_glow(planner, &scene)? };
    // The flames read the glow at its own size, so then it is enlarged only to be looked at.
    if radiates && gaussian::is_enlarging_kept(planner, "blur") {
        gaussian::enlarge(planner, glow.clone(), 2.0, "blur")?;
    }
    let (light, entry) = match radiates {
        true => (radiance(planner, glow)?, "composite_radiance"),
        false => (gaussian::enlarge(planner, glow, 2.0, "blur")?, "composite"),
    };
    light.bind(planner.pass("composite").read("scene", &scene), "blurred", Vec2::ONE).run(entry).map(drop)
}

fn draw_scene(planner: &mut Planner<'_>, radiates: bool) -> Result<Image> {
    let model = planner.model().map_or_else(|| embedded::model("models/torus.obj"), Ok)?;
    let (time, sways, is_torus) = (planner.time(), planner.choice("motion")? == "sway", !planner.has_input("model"));
    let rig = if sways { Rig { fov: CLOSE_FOV, ..RIG } } else { RIG };
    let pose = match (sways, is_torus) {
        (false, _) => camera::tumbled(TILT + SPIN.x * time, SPIN.y * time),
        (true, true) => swayed(time),
        (true, false) => camera::tumbled(TILT, 0.5 + SPIN.x * time),
    };
    let scale = if sways || !is_torus { model.scale_within(rig.room(planner.aspect()), 1.0) } else { 1.0 };
    let (plain, textured) = camera::meshes(&model, &[pose * Mat4::from_scale(Vec3::splat(scale))])
        .into_iter()
        .partition(|mesh| mesh.part.material.texture.is_none());
    let camera = rig.camera(planner);
    let sparks = if radiates {
        camera::meshes(&*embedded::model("models/cube.obj")?, &sparks(time, camera.view()))
    } else {
        Vec::new()
    };

    // A smooth outline can be softened in the shader. Samples, which cost more than all else in
    // the frame, are then needed only where one surface ends in front of another.
    let has_soft_rim = radiates && is_torus;
    let cover = f32::from(!planner.is_transparent() && !radiates);
    let pass = camera.pass(planner, "scene").clear(Vec3::ZERO, cover);
    let pass = if has_soft_rim && is_seen_whole(camera.view() * pose) { pass } else { pass.multisampled() };
    pass.meshes(if has_soft_rim { "molten_with_rim" } else { "molten_surface" }, plain)
        .meshes("molten_cut_out", textured)
        .meshes("spark", sparks)
        .finish()
}

/// It turns about its own axis, which nods round the eye's and never strays far enough to hide the hole.
fn swayed(time: f32) -> Mat4 {
    let nod = camera::tumbled(-0.5 + 0.14 * (0.31 * time).sin(), 0.3 * (0.23 * time + 0.9).sin());
    nod * Mat4::from_rotation_z(-0.1 * time)
}

/// Whether no part of the torus hides another, when `to_view` places it before the eye.
fn is_seen_whole(to_view: Mat4) -> bool {
    let eye = to_view.inverse().transform_point3(Vec3::ZERO);
    eye.length() > CLEAR_DISTANCE && eye.z.abs() > eye.length() * CLEAR_DEGREES.to_radians().cos()
}

/// Each comes out from behind the model, rises and dwindles, over and over, whichever way `view` looks.
fn sparks(time: f32, view: Mat4) -> Vec<Mat4> {
    const BEHIND: f32 = 1.1;
    let facing_eye = Mat4::from_quat(view.to_scale_rotation_translation().1.inverse());
    let spark = |index: u16| {
        // Multiples of irrational numbers spread evenly.
        let [bearing, phase, pace] =
            [0.618_034, 0.754_878, 0.569_84].map(|step: f32| (f32::from(index) * step).fract());
        let (age, outwards) = ((phase + time * (0.1 + 0.12 * pace)).fract(), Vec2::from_angle(TAU * bearing));
        let waver = 0.06 * (9.0 * age + 40.0 * phase).sin();
        let place =
            outwards * Vec2::new(0.95 + 1.4 * age * (0.3 + pace), 0.9) + Vec2::new(waver, 0.9 * age * age - 0.15);
        let width = 0.022 * (1.3 - pace) * (8.0 * age).min(1.0) * (1.0 - age);
        let streak = Mat4::from_rotation_z(-outwards.x * (1.2 - age))
            * Mat4::from_scale(Vec3::new(width, 7.0 * width, 0.001 * width));
        facing_eye * Mat4::from_translation(place.extend(-BEHIND)) * streak
    };
    (0..SPARKS).map(spark).collect()
}

/// The glow, with the flames and fumes round it.
fn radiance(planner: &mut Planner<'_>, glow: Scaled) -> Result<Scaled> {
    let aura = aura(planner, &glow, AURA_REACH)?;
    let texel = Vec2::splat(if planner.size().y < QUARTER_SIZE_ROWS { 2.0 } else { 4.0 });
    let pass = planner.pass("radiance").size((glow.full_size.as_vec2() / texel).ceil().as_uvec2());
    let image = glow.bind(pass, "blurred", texel).read("aura", &aura.image).run("radiate")?;
    Ok(Scaled { image, texel, ..glow })
}

fn classic_glow(planner: &mut Planner<'_>, scene: &Image) -> Result<Scaled> {
    let blurred = AXES.into_iter().try_fold(scene.clone(), |image, (axis, direction)| {
        planner
            .pass(format!("blur_{axis}"))
            .read("unblurred", &image)
            .set("axis.direction", direction.to_array())
            .run("classic_blur")
    });
    blurred.map(Scaled::from)
}

fn tuned_glow(planner: &mut Planner<'_>, scene: &Image) -> Result<Scaled> {
    // As wide as the classic kernel really is, cut short as that may be.
    let sigma = planner.number("sigma")?;
    let classic_kernel = gaussian::bell(sigma, (3.0 * sigma).ceil().min(MAX_TAPS_PER_SIDE) as usize);
    let deviation = gaussian::variance_of(&classic_kernel).sqrt() * planner.unit();
    gaussian::blur(planner, scene.clone().into(), Vec2::splat(deviation), "blur")
}

#[cfg(test)]
mod tests {
    use glam::Vec3Swizzles;

    use super::*;

    /// The most times that any ray from `eye` passes through the torus.
    fn most_crossings(eye: Vec3) -> usize {
        let is_inside = |point: Vec3| Vec2::new(point.xy().length() - 0.65, point.z).length() < 0.3;
        let crossings = |aim: Vec3| {
            let inside: Vec<bool> = (0..400).map(|step| is_inside(eye.lerp(aim, 0.6 + step as f32 / 500.0))).collect();
            inside.windows(2).filter(|pair| pair[0] != pair[1]).count() / 2
        };
        let aims = (0..80 * 80).map(|index| Vec3::new((index % 80) as f32, (index / 80) as f32, 40.0) / 40.0 - 1.0);
        aims.map(crossings).max().unwrap()
    }

    #[test]
    fn a_torus_that_is_seen_whole_is_crossed_once() {
        for (degrees, distance, crossings) in [(41.9, 3.01, 1), (41.9, 30.0, 1), (0.0, 3.01, 1), (65.0, 4.0, 2)] {
            let to_view =
                Mat4::from_translation(Vec3::NEG_Z * distance) * Mat4::from_rotation_x(f32::to_radians(degrees));
            assert_eq!(is_seen_whole(to_view), crossings == 1);
            assert_eq!(most_crossings(to_view.inverse().transform_point3(Vec3::ZERO)), crossings);
        }
    }
}
