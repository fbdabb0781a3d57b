//! The list of built-in scenes.

use std::path::Path;

use super::{bloom, blur, fluid, foam, fog, glow, lava};
use crate::assets;
use crate::document::SceneId;
use crate::error::{Result, unknown};
use crate::render::Planner;

/// A function that adds passes to a plan.
pub type Passes = fn(&mut Planner<'_>) -> Result<()>;

/// Where a scene's list of passes comes from.
#[derive(Clone, Copy)]
pub enum PassSource {
    Picture(Passes),
    Simulation {
        step: Passes,
        picture: Passes,
    },
    /// The shader's own annotations say which passes there are, as in a user's file.
    Annotations,
}

pub struct BuiltIn {
    /// The scene's shader is `shaders/NAME.wgsl`.
    pub name: &'static str,
    /// The moment that the scene's thumbnail shows.
    pub poster_time: f64,
    pub(super) passes: PassSource,
}

/// The scenes, in the order of the number keys.
pub const BUILT_IN: [BuiltIn; 9] = [
    BuiltIn { name: "lava", poster_time: 1.5, passes: PassSource::Picture(lava::compose) },
    BuiltIn { name: "blur", poster_time: 0.0, passes: PassSource::Picture(blur::compose) },
    BuiltIn { name: "glow", poster_time: 0.0, passes: PassSource::Picture(glow::compose) },
    BuiltIn { name: "bloom", poster_time: 0.0, passes: PassSource::Picture(bloom::compose) },
    BuiltIn { name: "fog", poster_time: 1.0, passes: PassSource::Picture(fog::compose) },
    BuiltIn { name: "foam", poster_time: 0.0, passes: PassSource::Picture(foam::compose) },
    BuiltIn { name: "smoke", poster_time: 1.5, passes: PassSource::Annotations },
    BuiltIn {
        name: "fluid",
        poster_time: 1.5,
        passes: PassSource::Simulation { step: fluid::step, picture: fluid::compose },
    },
    BuiltIn { name: "searchlight", poster_time: 0.0, passes: PassSource::Annotations },
];

/// The scenes that are offered as layers.
pub const FILTERS: [&str; 4] = ["bloom", "glow", "blur", "searchlight"];

impl BuiltIn {
    pub fn id(&self) -> SceneId {
        SceneId::BuiltIn(self.name.into())
    }
}

pub fn built_in(name: &str) -> Result<&'static BuiltIn, String> {
    let found = BUILT_IN.iter().find(|scene| scene.name == name);
    found.ok_or_else(|| unknown("scene", name, BUILT_IN.iter().map(|scene| scene.name)))
}

/// The scene that a picture or a model opens in when the present scene has no input for it.
pub fn scene_for(file: &Path) -> SceneId {
    let name = if assets::is_model(file) { "lava" } else { "bloom" };
    SceneId::BuiltIn(name.into())
}
