//! `foam`: a river whose foam comes from comparing two position passes.

use glam::{Mat4, Vec3};

use crate::assets::{Encoding, embedded};
use crate::base::error::Result;
use crate::render::{Format, Mesh, PassBuilder, Planner, TextureRef};
use crate::scene::effects::camera::{self, Camera, CameraRig};

const RIG: CameraRig = CameraRig {
    target: Vec3::new(2.0, 0.0, -6.0),
    distance: 104.0,
    yaw: 12.0,
    pitch: 25.0,
    min_eye_height: 9.0,
    min_pitch: 17.0,
    fov: 40.0,
    near: 2.0,
    far: 3000.0,
    ..CameraRig::LEVEL
};
/// The sky's view depth. The shader has the same number.
const FAR_AWAY: f32 = 5000.0;
const MODEL_SCALE: f32 = 15.0;
/// The fraction of a user's model's height that is below the default water level.
const SUBMERGED_FRACTION: f32 = 0.3;

/// The values of the shader's uniform `weather`.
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

/// What most passes of the scene share.
struct Valley {
    camera: Camera,
    terrain_map: TextureRef,
    weather: Weather,
    land: Vec<Mesh>,
    /// This is empty unless the user has given a model.
    user_model: Vec<Mesh>,
}

impl Valley {
    fn new(planner: &mut Planner<'_>, is_lava: bool) -> Result<Self> {
        // The banks are drawn last, so that early depth testing rejects their hidden parts.
        let mut names = vec!["trees", "posts", "rocks", "banks"];
        if is_lava {
            names.retain(|name| *name != "trees");
        }
        let mut land = Vec::new();
        for name in names {
            let model = embedded::model(&format!("models/{name}.obj"))?;
            land.extend(camera::meshes(&model, &[Mat4::IDENTITY]));
        }

        let mut user_model = Vec::new();
        if let Some(model) = planner.model() {
            let [low, high] = model.bounds();
            let base = RIG.target - Vec3::Y * SUBMERGED_FRACTION * MODEL_SCALE * (high.y - low.y);
            user_model = camera::meshes(&model, &[camera::standing_on(&model, base, MODEL_SCALE)]);
        }
        let weather = if is_lava { NIGHT } else { NOON };
        Ok(Self { camera: RIG.camera(planner), terrain_map: texture("survey")?, weather, land, user_model })
    }

    fn pass<'p, 'a>(&self, planner: &'p mut Planner<'a>, name: &str) -> PassBuilder<'p, 'a> {
        self.camera
            .pass(planner, name)
            .read("survey", &self.terrain_map)
            .set("weather.sun", self.weather.sun)
            .set("weather.zenith", self.weather.zenith)
            .set("weather.horizon", self.weather.horizon)
            .set("weather.river_glow", self.weather.river_glow)
            .set("weather.scorch", [self.weather.scorch])
    }
}

pub fn compose(planner: &mut Planner<'_>) -> Result<()> {
    let is_lava = planner.choice("liquid")? == "lava";
    let valley = Valley::new(planner, is_lava)?;

    // The camera looks down, so what little sky it sees has the horizon's colour.
    let ground = valley
        .pass(planner, "ground")
        .clear(valley.weather.horizon.into(), FAR_AWAY)
        .meshes("faceted_land", valley.land.clone())
        .meshes("own_model", valley.user_model.clone())
        .finish()?;
    let lace = draw_lace(planner, &valley, &ground)?;
    draw_foam_step_by_step(planner, &valley, &lace)?;

    let shaded = if is_lava {
        let crust = texture("lava_tile")?;
        shading_pass(planner, &valley, &ground, &lace).read("crust", &crust).run("shade_lava")?
    } else {
        shade_water(planner, &valley, &ground, &lace)?
    };
    planner.pass("composite").read("jagged", &shaded).run("smooth_edges")?;
    Ok(())
}

fn texture(name: &str) -> Result<TextureRef> {
    Ok(embedded::image(&format!("textures/{name}.png"), Encoding::Data)?.into())
}

/// Draws the net of foam that trails downstream from wherever the river meets the land.
fn draw_lace(planner: &mut Planner<'_>, valley: &Valley, ground: &TextureRef) -> Result<TextureRef> {
    let half_size = (planner.size() + 1) / 2;
    let quarter_size = (planner.size() + 3) / 4;
    let churn = valley
        .pass(planner, "churn")
        .size(quarter_size)
        .format(Format::R16)
        .read("ground", ground)
        .run("draw_churn")?;
    let wake =
        valley.pass(planner, "wake").size(quarter_size).format(Format::R16).read("churn", &churn).run("draw_wake")?;
    valley.pass(planner, "lace").size(half_size).format(Format::Rg16).read("wake", &wake).run("draw_lace")
}

fn shade_water(
    planner: &mut Planner<'_>,
    valley: &Valley,
    ground: &TextureRef,
    lace: &TextureRef,
) -> Result<TextureRef> {
    let half_size = (planner.size() + 1) / 2;
    let level = planner.number("water_level")?;
    let reflection = valley
        .pass(planner, "reflection")
        .size(half_size)
        .meshes("mirrored_model", camera::mirrored(&valley.user_model, level))
        .meshes("mirrored_land", camera::mirrored(&valley.land, level))
        .run("mirrored_sky")?;
    let ripples = texture("ripples")?;
    let waves = valley.pass(planner, "waves").size(half_size).read("ripple_map", &ripples).run("draw_waves")?;

    shading_pass(planner, valley, ground, lace).read("reflection", &reflection).read("waves", &waves).run("shade_water")
}

fn shading_pass<'p, 'a>(
    planner: &'p mut Planner<'a>,
    valley: &Valley,
    ground: &TextureRef,
    lace: &TextureRef,
) -> PassBuilder<'p, 'a> {
    valley.pass(planner, "shaded").format(Format::Rgba8).read("ground", ground).read("lace", lace)
}

/// Adds the published technique's four passes, for inspection. The final image does the same arithmetic in `shaded`.
fn draw_foam_step_by_step(planner: &mut Planner<'_>, valley: &Valley, lace: &TextureRef) -> Result<TextureRef> {
    // 16-bit floats would round a position a hundred units away to a sixteenth, and band the foam.
    let ground_position = valley
        .pass(planner, "ground_position")
        .format(Format::Rgba32)
        .clear(Vec3::NEG_Z * FAR_AWAY, 1.0)
        .meshes("model_position", valley.user_model.clone())
        .meshes("land_position", valley.land.clone())
        .finish()?;
    let surface_position = valley
        .pass(planner, "surface_position")
        .format(Format::Rgba32)
        .read("ground_position", &ground_position)
        .run("add_water")?;
    let mask = planner
        .pass("mask")
        .format(Format::R16)
        .read("lace", lace)
        .read("surface_position", &surface_position)
        .run("draw_mask")?;
    planner
        .pass("foam")
        .read("ground_position", &ground_position)
        .read("surface_position", &surface_position)
        .read("mask", &mask)
        .read("lace", lace)
        .run("draw_foam")
}
