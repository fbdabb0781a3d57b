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
const CLOSE_FOV: f32 = 28.5;
/// In units.
const AURA_REACH: [f32; 2] = [12.0, 55.0];
const SPARKS: u16 = 90;

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let model = planner.model().map_or_else(|| embedded::model("models/torus.obj"), Ok)?;
    let (time, sways, is_classic) =
        (planner.time(), planner.choice("motion")? == "sway", planner.choice("method")? == "classic");
    let radiance = if is_classic { 0.0 } else { planner.number("radiance")? };
    let rig = if sways { Rig { fov: CLOSE_FOV, ..RIG } } else { RIG };
    let pose = match (sways, planner.has_input("model")) {
        (false, _) => camera::tumbled(TILT + SPIN.x * time, SPIN.y * time),
        (true, false) => swayed(time),
        (true, true) => camera::tumbled(TILT, 0.5 + SPIN.x * time),
    };
    let room = rig.room(planner.aspect());
    let scale = if sways || planner.has_input("model") { model.scale_within(room, 1.0) } else { 1.0 };
    let (plain, textured) = camera::meshes(&model, &[pose * Mat4::from_scale(Vec3::splat(scale))])
        .into_iter()
        .partition(|mesh| mesh.part.material.texture.is_none());
    let sparks =
        if radiance > 0.0 { camera::meshes(&*embedded::model("models/cube.obj")?, &sparks(time)) } else { Vec::new() };
    let cover = f32::from(!planner.is_transparent() && radiance == 0.0);
    let scene = (rig.camera(planner).pass(planner, "scene").multisampled().clear(Vec3::ZERO, cover))
        .meshes("molten_surface", plain)
        .meshes("molten_cut_out", textured)
        .meshes("spark", sparks)
        .finish()?;

    let glow = if is_classic { classic_glow(planner, &scene)? } else { tuned_glow(planner, &scene)? };
    if radiance == 0.0 {
        let glow = gaussian::enlarge(planner, glow, 2.0, "blur")?;
        return glow
            .bind(planner.pass("composite").read("scene", &scene), "blurred", Vec2::ONE)
            .run("composite")
            .map(drop);
    }
    let aura = aura(planner, &glow, AURA_REACH)?;
    let pass = planner.pass("radiance").size(glow.image.size).read("blurred", &glow.image);
    let heat = Scaled { image: aura.bind(pass, "aura", glow.texel).run("radiate")?, ..glow };
    heat.bind(planner.pass("composite").read("scene", &scene), "blurred", Vec2::ONE).run("composite_radiance").map(drop)
}

/// It turns about its own axis, which nods round the eye's and never strays far enough to hide the hole.
fn swayed(time: f32) -> Mat4 {
    let nod = camera::tumbled(-0.5 + 0.14 * (0.31 * time).sin(), 0.3 * (0.23 * time + 0.9).sin());
    nod * Mat4::from_rotation_z(-0.1 * time)
}

/// Each leaves the ring, rises and dwindles, over and over.
fn sparks(time: f32) -> Vec<Mat4> {
    let spark = |index: u16| {
        // Multiples of irrational numbers spread evenly.
        let [bearing, phase, pace] =
            [0.618_034, 0.754_878, 0.569_84].map(|step: f32| (f32::from(index) * step).fract());
        let (age, outwards) = ((phase + time * (0.1 + 0.12 * pace)).fract(), Vec2::from_angle(TAU * bearing));
        let waver = 0.06 * (9.0 * age + 40.0 * phase).sin();
        let place = outwards * Vec2::new(0.8 + 1.1 * age * (0.3 + pace), 0.7) + Vec2::new(waver, 0.7 * age * age - 0.1);
        let side = 0.008 * (1.3 - pace) * (8.0 * age).min(1.0) * (1.0 - age);
        let streak =
            Mat4::from_rotation_z(-outwards.x * (1.2 - age)) * Mat4::from_scale(Vec3::new(side, 6.0 * side, side));
        Mat4::from_translation(place.extend(0.8 * (phase - 0.6))) * streak
    };
    (0..SPARKS).map(spark).collect()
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
