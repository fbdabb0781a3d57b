//! The list of built-in scenes, and loading any scene.

mod bloom;
mod blur;
mod city;
mod fluid;
mod foam;
mod fog;
mod glow;
mod lava;

use std::sync::Arc;

pub use city::object_names;

use crate::document::SceneId;
use crate::error::{Error, Result, unknown};
use crate::render::{Planner, Scene, Script};
use crate::shader::Library;
use crate::{dialects, wgsl};

type Passes = fn(&mut Planner<'_>) -> Result<()>;

/// Where a scene's list of passes comes from.
enum Director {
    Picture(Passes),
    Simulation {
        step: Passes,
        picture: Passes,
    },
    /// The shader's own annotations, as for a user's file.
    Annotations,
}

pub struct BuiltIn {
    /// Its shader is `shaders/NAME.wgsl`.
    pub name: &'static str,
    /// The moment that its thumbnail shows.
    pub poster_time: f64,
    director: Director,
}

/// In the order of the number keys.
pub const BUILT_IN: [BuiltIn; 9] = [
    BuiltIn { name: "lava", poster_time: 1.5, director: Director::Picture(lava::compose) },
    BuiltIn { name: "blur", poster_time: 0.0, director: Director::Picture(blur::compose) },
    BuiltIn { name: "glow", poster_time: 0.0, director: Director::Picture(glow::compose) },
    BuiltIn { name: "bloom", poster_time: 0.0, director: Director::Picture(bloom::compose) },
    BuiltIn { name: "fog", poster_time: 1.0, director: Director::Picture(fog::compose) },
    BuiltIn { name: "foam", poster_time: 0.0, director: Director::Picture(foam::compose) },
    BuiltIn { name: "smoke", poster_time: 1.5, director: Director::Annotations },
    BuiltIn {
        name: "fluid",
        poster_time: 1.5,
        director: Director::Simulation { step: fluid::step, picture: fluid::compose },
    },
    BuiltIn { name: "searchlight", poster_time: 0.0, director: Director::Annotations },
];

impl BuiltIn {
    #[cfg(test)]
    pub fn is_simulation(&self) -> bool {
        load(&self.id(), &Library::default()).is_ok_and(|scene| scene.is_simulation())
    }

    pub fn id(&self) -> SceneId {
        SceneId::BuiltIn(self.name.into())
    }
}

/// Those that are offered as layers.
pub const FILTERS: [&str; 4] = ["bloom", "glow", "blur", "searchlight"];

pub fn built_in(name: &str) -> Result<&'static BuiltIn, String> {
    let found = BUILT_IN.iter().find(|scene| scene.name == name);
    found.ok_or_else(|| unknown("scene", name, BUILT_IN.iter().map(|scene| scene.name)))
}

pub fn load(id: &SceneId, library: &Library) -> Result<Scene> {
    let declared = |opened: dialects::Opened| (opened.scripts(), opened.shader);
    let ((simulate, compose), shader) = match id {
        SceneId::File(path) => declared(dialects::open(path, library)?),
        SceneId::BuiltIn(name) => {
            let director = &built_in(name).map_err(Error::Usage)?.director;
            let (file, script) =
                (library.read(&format!("{name}.wgsl"))?, |passes: Passes| -> Script { Arc::new(passes) });
            match *director {
                Director::Picture(picture) => ((None, script(picture)), wgsl::load(file, library)?.0),
                Director::Simulation { step, picture } => {
                    ((Some(script(step)), script(picture)), wgsl::load(file, library)?.0)
                }
                Director::Annotations => declared(dialects::open_annotated(file, library)?),
            }
        }
    };
    let scene = Scene { id: id.clone(), name: id.name(), shader: Arc::new(shader), simulate, compose };
    // Planning a frame finds what is unbound or missing, while the last good scene still stands.
    scene.passes()?;
    Ok(scene)
}
