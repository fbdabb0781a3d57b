//! `foam`: a river whose foam comes from comparing two position passes.

use glam::{Mat4, Vec3};

use crate::assets::{Encoding, embedded};
use crate::effects::camera::{self, Camera, Rig};
use crate::error::Result;
use crate::render::{Format, Image, Mesh, PassBuilder, Planner};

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
/// The sky's view depth, as in the shader.
const FAR_AWAY: f32 = 5000.0;
const MODEL_SCALE: f32 = 15.0;
/// The share of its height that a user's model has under the usual water level.
const MODEL_DRAUGHT: f32 = 0.3;

/// As in the shader.
struct Weather {
    sun: [f32; 3],
    zenith: [f32; 3],
    horizon: [f32; 3],
    river_glow: [f32; 3],
    scorch: f32,
}

const NOON: Weather = Weather {
    sun: [1.62, 1.42, 1.1],
    zenith: [0.2, 0.42, 0.9],
    horizon: [0.7, 0.82, 0.95],
    river_glow: [0.0; 3],
    scorch: 0.0,
};
const NIGHT: Weather = Weather {
    sun: [0.22, 0.26, 0.42],
    zenith: [0.05, 0.05, 0.08],
    horizon: [0.1, 0.02, 0.012],
    river_glow: [6.0, 0.7, 0.06],
    scorch: 1.0,
};

/// What every pass here shares.
struct Valley {
    camera: Camera,
    survey: Image,
    weather: Weather,
}

impl Valley {
    fn pass<'p, 'a>(&self, planner: &'p mut Planner<'a>, name: &str) -> PassBuilder<'p, 'a> {
        (self.camera.pass(planner, name).read("survey", &self.survey))
            .set("weather.sun", self.weather.sun)
            .set("weather.zenith", self.weather.zenith)
            .set("weather.horizon", self.weather.horizon)
            .set("weather.river_glow", self.weather.river_glow)
            .set("weather.scorch", [self.weather.scorch])
    }
}

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let texture = |name| embedded::picture(name, Encoding::Data).map(Image::from);
    let is_lava = planner.choice("liquid")? == "lava";
    let weather = if is_lava { NIGHT } else { NOON };
    let valley = Valley { camera: RIG.camera(planner), survey: texture("textures/survey.png")?, weather };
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

    // The camera looks down, so what little sky it sees has the horizon's colour.
    let ground = (valley.pass(planner, "ground").clear(valley.weather.horizon.into(), FAR_AWAY))
        .meshes("faceted_land", land.clone())
        .meshes("own_model", own_model.clone())
        .finish()?;
    let (half_size, quarter_size) = ((planner.size() + 1) / 2, (planner.size() + 3) / 4);
    let churn = valley
        .pass(planner, "churn")
        .size(quarter_size)
        .format(Format::R16)
        .read("ground", &ground)
        .run("draw_churn")?;
    let wake =
        valley.pass(planner, "wake").size(quarter_size).format(Format::R16).read("churn", &churn).run("draw_wake")?;
    let lace =
        valley.pass(planner, "lace").size(half_size).format(Format::Rg16).read("wake", &wake).run("draw_lace")?;
    if ["ground_position", "surface_position", "mask", "foam"].iter().any(|name| planner.is_kept(name)) {
        foam_step_by_step(planner, &valley, [&own_model, &land], &lace)?;
    }

    let (entry, reads) = if is_lava {
        ("shade_lava", vec![("crust", texture("textures/lava_tile.png")?)])
    } else {
        let level = planner.number("water_level")?;
        let reflection = valley
            .pass(planner, "reflection")
            .size(half_size)
            .meshes("mirrored_model", camera::mirrored(&own_model, level))
            .meshes("mirrored_land", camera::mirrored(&land, level))
            .run("mirrored_sky")?;
        let waves = valley
            .pass(planner, "waves")
            .size(half_size)
            .read("ripple_map", &texture("textures/ripples.png")?)
            .run("draw_waves")?;
        ("shade_water", vec![("reflection", reflection), ("waves", waves)])
    };
    let shaded = valley.pass(planner, "shaded").format(Format::Rgba8).read("ground", &ground).read("lace", &lace);
    let shaded = reads.iter().fold(shaded, |pass, (variable, image)| pass.read(variable, image)).run(entry)?;
    planner.pass("composite").read("jagged", &shaded).run("smooth_edges").map(drop)
}

/// The technique's own passes, for whoever looks at them. The picture has the same sums joined into `shaded`.
fn foam_step_by_step(
    planner: &mut Planner<'_>,
    valley: &Valley,
    [own_model, land]: [&[Mesh]; 2],
    lace: &Image,
) -> Result<()> {
    // 16-bit floats would round a position a hundred units away to a sixteenth, and band the foam.
    let ground_position = &valley
        .pass(planner, "ground_position")
        .format(Format::Rgba32)
        .clear(Vec3::NEG_Z * FAR_AWAY, 1.0)
        .meshes("model_position", own_model.to_vec())
        .meshes("land_position", land.to_vec())
        .finish()?;
    let surface = valley
        .pass(planner, "surface_position")
        .format(Format::Rgba32)
        .read("ground_position", ground_position)
        .run("add_water")?;
    let mask = planner
        .pass("mask")
        .format(Format::R16)
        .read("lace", lace)
        .read("surface_position", &surface)
        .run("draw_mask")?;
    let foam = planner.pass("foam").read("ground_position", ground_position).read("surface_position", &surface);
    foam.read("mask", &mask).read("lace", lace).run("draw_foam").map(drop)
}
