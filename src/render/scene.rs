//! A scene: a compiled shader, and the scripts that say which passes it draws.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::UVec2;

use super::{Assets, Pass, Planner, RenderJob};
use crate::base::diagnostic::Diagnostic;
use crate::base::error::Result;
use crate::compiler::glsl::tokens::Token;
use crate::compiler::lesson::Step;
use crate::compiler::shader::{ReadLog, ResourceKind, Shader, UniformSource};
use crate::compiler::trace::ViewCache;
use crate::document::{Composition, Document, LayerId, SceneId, SceneSource};

/// Adds a scene's passes to a plan.
pub type Script = Arc<dyn Fn(&mut Planner<'_>) -> Result<()> + Send + Sync>;

/// The scene of each layer that has compiled.
pub type Scenes = BTreeMap<LayerId, Scene>;

#[derive(Clone)]
pub struct Scene {
    pub id: SceneId,
    pub name: String,
    pub shader: Arc<Shader>,
    /// Plans one fixed step, if the scene is a simulation.
    pub simulate: Option<Script>,
    /// Plans the passes of a frame. The last one is the final image.
    pub compose: Script,
    /// Plans the pass that renders a block of audio, if the scene has a `mainSound`.
    pub synthesise: Option<Script>,
    /// The passes as the scene's file declares them. A built-in scene with a script of its own has none.
    pub declared_passes: Arc<[DeclaredPass]>,
    /// Whether a simulation's image is drawn with the time and size of the latest step, as on Shadertoy.
    pub uses_step_state: bool,
    /// The lesson that explains the scene, if it has one.
    pub steps: Arc<[Step]>,
    /// The files that the scene was compiled from.
    pub reads: Arc<ReadLog>,
    pub state_id: Arc<StateId>,
    pub views: Arc<ViewCache>,
}

/// What holds for a pass in every frame, which one frame's plan cannot tell.
pub struct DeclaredPass {
    pub name: String,
    pub size: PassSize,
    /// The parameters that decide whether the pass runs, and how often.
    pub structural_params: Vec<String>,
    pub is_first_person: bool,
}

#[derive(Clone)]
pub enum PassSize {
    /// A factor on the frame's size.
    Scale(f32),
    Rows(u32),
    /// As many rows as this parameter says.
    RowsOf(String),
    /// A factor on the size of an earlier pass. If that pass has as many rows as the frame, it is not enlarged.
    RelativeTo {
        pass: usize,
        factor: f32,
    },
    Fixed(UVec2),
    /// Expressions in `WIDTH`, `HEIGHT` and the parameters.
    Formula {
        width: Vec<Token>,
        height: Vec<Token>,
    },
}

/// The identity of a simulation's state. Versions of a scene that share one continue the same simulation.
#[derive(Default)]
pub struct StateId;

impl Scene {
    /// A document that shows only this scene, with no setting changed.
    pub fn document(&self) -> Document {
        Document::new(Composition::new(SceneSource::new(self.id.clone())))
    }

    /// This scene as the only layer of [`Self::document`].
    pub fn as_only_layer(&self) -> Scenes {
        Scenes::from([(LayerId::FIRST, self.clone())])
    }

    /// The passes of the scene's first frame.
    pub fn passes(&self) -> Result<Vec<Pass>> {
        RenderJob::new(&self.as_only_layer(), &self.document(), &Assets::new()).passes()
    }

    /// Whether the source of any of the scene's uniforms satisfies `matches`.
    pub fn has_uniform(&self, matches: impl Fn(&UniformSource) -> bool) -> bool {
        let passes = self.passes().unwrap_or_default();
        for draw in passes.iter().flat_map(|pass| &pass.draws) {
            for resource in &draw.program.resources {
                if let ResourceKind::Uniform { fields, .. } = &resource.kind
                    && fields.iter().any(|field| matches(field.source.without_override()))
                {
                    return true;
                }
            }
        }
        false
    }

    pub fn lesson_warnings(&self) -> impl Iterator<Item = &Diagnostic> {
        self.steps.iter().flat_map(|step| &step.warnings)
    }

    pub fn is_simulation(&self) -> bool {
        self.simulate.is_some()
    }

    /// Whether any of the scene's text comes from outside the binary. Such a scene may be arbitrarily slow.
    pub fn has_user_code(&self) -> bool {
        !self.reads.contents.is_empty()
    }
}

/// Scenes compare by pointer, so two compiles of one text are different.
impl PartialEq for Scene {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shader, &other.shader)
    }
}
