//! `foam`: a river whose foam comes from comparing two position passes.

use glam::{Mat4, Vec3};

use crate::assets::{Encoding, embedded};
use crate::effects::camera::{self, Camera, Rig};
use crate::error::Result;
use crate::render::{Format, Image, PassBuilder, Planner};

const RIG: Rig = Rig {
    target: Vec3::new(2.0, 0.0, -6.0),
    distance: 104.0,
    yaw: 12.0,
    pitch: 25.0,
    lowest_eye: 9.0,
    least_pitch: 17.0,
    fov: 40.0,
    near: 2.0,
    far: 3000.0,
    ..Rig::LEVEL
};
const SKY_POSITION: Vec3 = Vec3::new(0.0, 0.0, -5000.0);
const MODEL_SCALE: f32 = 15.0;
/// The share of its height that a user's model has under the usual water level.
const MODEL_DRAUGHT: f32 = 0.3;

/// The fields of the shader's `Weather`, but for `scorch`.
type Weather = [(&'static str, [f32; 3]); 4];

const NOON: Weather = [
    ("weather.sun", [1.62, 1.42, 1.1]),
    ("weather.zenith", [0.2, 0.42, 0.9]),
    ("weather.horizon", [0.7, 0.82, 0.95]),
    ("weather.river_glow", [0.0; 3]),
];
const NIGHT: Weather = [
    ("weather.sun", [0.22, 0.26, 0.42]),
    ("weather.zenith", [0.05, 0.05, 0.08]),
    ("weather.horizon", [0.1, 0.02, 0.012]),
    ("weather.river_glow", [6.0, 0.7, 0.06]),
];

/// What every pass here shares.
struct Valley {
    camera: Camera,
    survey: Image,
    is_lava: bool,
}

impl Valley {
    fn pass<'p, 'a>(&self, planner: &'p mut Planner<'a>, name: &str) -> PassBuilder<'p, 'a> {
        let pass = self
            .camera
            .pass(planner, name)
            .read("survey", &self.survey)
            .set("weather.scorch", [f32::from(self.is_lava)]);
        (if self.is_lava { NIGHT } else { NOON }).into_iter().fold(pass, |pass, (field, color)| pass.set(field, color))
    }
}

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let texture = |name| embedded::picture(name, Encoding::Data).map(Image::from);
    let is_lava = planner.choice("liquid")? == "lava";
    let valley = Valley { camera: RIG.camera(planner), survey: texture("textures/survey.png")?, is_lava };
    // The banks go last, so that the depth test spares what the rest hides of them.
    let mut land = Vec::new();
    for name in (!is_lava).then_some("models/trees.obj").into_iter().chain([
        "models/posts.obj",
        "models/rocks.obj",
        "models/banks.obj",
    ]) {
        land.extend(camera::meshes(&*embedded::model(name)?, &[Mat4::IDENTITY]));
    }
    let own_model = planner.model().map_or_else(Vec::new, |model| {
        let [low, high] = model.bounds();
        let base = RIG.target - Vec3::Y * MODEL_DRAUGHT * MODEL_SCALE * (high.y - low.y);
        camera::meshes(&model, &[camera::standing_on(&model, base, MODEL_SCALE)])
    });
    let everything = [land.as_slice(), &own_model].concat();

    // 16-bit floats would round a position a hundred units away to a sixteenth, and band the foam.
    let ground_position = valley
        .pass(planner, "ground_position")
        .format(Format::Rgba32)
        .clear(SKY_POSITION, 1.0)
        .meshes("land_position", everything.clone())
        .finish()?;
    let surface_position = valley
        .pass(planner, "surface_position")
        .format(Format::Rgba32)
        .read("ground_position", &ground_position)
        .run("add_water")?;
    let half_size = (planner.size() + 1) / 2;
    let lace = valley.pass(planner, "lace").size(half_size).format(Format::R16).run("draw_lace")?;
    let mask = planner
        .pass("mask")
        .format(Format::R16)
        .read("lace", &lace)
        .read("surface_position", &surface_position)
        .run("draw_mask")?;
    let foam = (planner.pass("foam").read("ground_position", &ground_position))
        .read("surface_position", &surface_position)
        .read("mask", &mask)
        .run("draw_foam")?;
    let ground =
        valley.pass(planner, "ground").meshes("faceted_land", land).meshes("own_model", own_model).run("open_sky")?;

    let (entry, reads) = if is_lava {
        ("shade_lava", vec![("surface_position", surface_position), ("crust", texture("textures/lava_tile.png")?)])
    } else {
        let mirrored = camera::mirrored(&everything, planner.number("water_level")?);
        let reflection =
            valley.pass(planner, "reflection").size(half_size).meshes("mirrored_land", mirrored).run("mirrored_sky")?;
        let waves = valley
            .pass(planner, "waves")
            .size(half_size)
            .read("ripple_map", &texture("textures/ripples.png")?)
            .run("draw_waves")?;
        ("shade_water", vec![("ground_position", ground_position), ("reflection", reflection), ("waves", waves)])
    };
    let shaded = valley.pass(planner, "shaded").format(Format::Rgba8).read("ground", &ground).read("foam", &foam);
    let shaded = reads.iter().fold(shaded, |pass, (variable, image)| pass.read(variable, image)).run(entry)?;
    planner.pass("composite").read("jagged", &shaded).run("smooth_edges").map(drop)
}
