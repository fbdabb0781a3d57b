//! The list of built-in scenes.

use std::path::Path;

use super::{bloom, blur, fluid, foam, fog, glow, lava};
use crate::assets;
use crate::base::error::{Result, unknown};
use crate::document::SceneId;
use crate::render::Planner;

/// A function that adds passes to a plan.
pub type PlanFn = fn(&mut Planner<'_>) -> Result<()>;

/// Where a scene's list of passes comes from.
#[derive(Clone, Copy)]
pub enum PassSource {
    Image(PlanFn),
    Simulation {
        step: PlanFn,
        image: PlanFn,
    },
    /// The shader's own annotations say which passes there are, as in a user's file.
    Annotations,
}

pub struct BuiltInScene {
    /// The scene's shader is `shaders/NAME.wgsl`, and its thumbnail `assets/thumbnails/NAME.jpg`.
    pub name: &'static str,
    pub passes: PassSource,
}

/// The scenes, in the order of the number keys.
pub const BUILT_IN: [BuiltInScene; 9] = [
    BuiltInScene { name: "lava", passes: PassSource::Image(lava::compose) },
    BuiltInScene { name: "blur", passes: PassSource::Image(blur::compose) },
    BuiltInScene { name: "glow", passes: PassSource::Image(glow::compose) },
    BuiltInScene { name: "bloom", passes: PassSource::Image(bloom::compose) },
    BuiltInScene { name: "fog", passes: PassSource::Image(fog::compose) },
    BuiltInScene { name: "foam", passes: PassSource::Image(foam::compose) },
    BuiltInScene { name: "smoke", passes: PassSource::Annotations },
    BuiltInScene { name: "fluid", passes: PassSource::Simulation { step: fluid::step, image: fluid::compose } },
    BuiltInScene { name: "searchlight", passes: PassSource::Annotations },
];

/// The scenes that are offered as layers.
pub const FILTERS: [&str; 4] = ["bloom", "glow", "blur", "searchlight"];

impl BuiltInScene {
    pub fn id(&self) -> SceneId {
        SceneId::BuiltIn(self.name.into())
    }
}

pub fn built_in(name: &str) -> Result<&'static BuiltInScene, String> {
    let found = BUILT_IN.iter().find(|scene| scene.name == name);
    found.ok_or_else(|| unknown("scene", name, BUILT_IN.iter().map(|scene| scene.name)))
}

/// The scene that an image or a model opens in, if the current scene has no input for it.
pub fn scene_for(file: &Path) -> SceneId {
    let name = if assets::is_model(file) { "lava" } else { "bloom" };
    SceneId::BuiltIn(name.into())
}
