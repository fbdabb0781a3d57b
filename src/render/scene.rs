//! A scene: a compiled shader, and the scripts that say which passes it draws.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Assets, Job, Pass, Planner};
use crate::document::{Document, LayerId, Look, SceneId, SceneSource};
use crate::error::Result;
use crate::shader::{Feed, Reads, ResourceKind, Shader};

/// Adds a scene's passes to a plan.
pub type Script = Arc<dyn Fn(&mut Planner<'_>) -> Result<()> + Send + Sync>;

/// The scene of each layer that has compiled.
pub type Scenes = BTreeMap<LayerId, Scene>;

#[derive(Clone)]
pub struct Scene {
    pub id: SceneId,
    pub name: String,
    pub shader: Arc<Shader>,
    /// The passes of one fixed step, if the scene is a simulation.
    pub simulate: Option<Script>,
    /// The passes that make the picture. The last one is the picture.
    pub compose: Script,
    /// The pass that draws a block of sound, if the scene has a `mainSound`.
    pub synthesise: Option<Script>,
    /// The files that the scene was made from.
    pub reads: Arc<Reads>,
    pub lineage: Arc<Lineage>,
}

/// Versions of a scene that share one of these also share their simulation, which goes on from one to the next.
#[derive(Default)]
pub struct Lineage;

impl Scene {
    /// A document that shows only this scene, with no setting changed.
    pub fn document(&self) -> Document {
        Document::new(Look::new(SceneSource::new(self.id.clone())))
    }

    /// This scene as the only layer of [`Self::document`].
    pub fn alone(&self) -> Scenes {
        Scenes::from([(LayerId::FIRST, self.clone())])
    }

    /// The passes of the scene's first frame.
    pub fn passes(&self) -> Result<Vec<Pass>> {
        Job::new(&self.alone(), &self.document(), &Assets::new()).passes()
    }

    /// Whether any of the scene's uniforms has such a feed.
    pub fn is_fed(&self, is_such: impl Fn(&Feed) -> bool) -> bool {
        let passes = self.passes().unwrap_or_default();
        for draw in passes.iter().flat_map(|pass| &pass.draws) {
            for resource in &draw.program.resources {
                if let ResourceKind::Uniform { fields, .. } = &resource.kind
                    && fields.iter().any(|field| is_such(field.feed.usual()))
                {
                    return true;
                }
            }
        }
        false
    }

    pub fn is_simulation(&self) -> bool {
        self.simulate.is_some()
    }

    /// Whether any of the scene's text comes from outside the program. Nothing bounds the cost of such a scene.
    pub fn has_foreign_code(&self) -> bool {
        !self.reads.contents.is_empty()
    }
}

/// Two scenes are equal if they are the very same compilation.
impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shader, &other.shader)
    }
}
