//! A scene, and a request to draw a stack of them.

use std::sync::Arc;

use glam::UVec2;

use super::planner::{Below, Moment};
use super::{Pass, Plan, Planner};
use crate::assets::Assets;
use crate::document::{Document, Layer, STEPS_PER_SECOND, SceneId, time_of_step, unqualified};
use crate::error::Result;
use crate::params;
use crate::shader::{Feed, ResourceKind, Shader};

/// Adds a scene's passes to a plan.
pub type Script = Arc<dyn Fn(&mut Planner<'_>) -> Result<()> + Send + Sync>;

#[derive(Clone)]
pub struct Scene {
    pub id: SceneId,
    pub name: String,
    pub shader: Arc<Shader>,
    /// The passes of one fixed step, if it is a simulation.
    pub simulate: Option<Script>,
    /// The passes that make the picture. The last is the picture.
    pub compose: Script,
}

impl Scene {
    /// The scene as it first appears.
    pub fn layer(&self) -> Layer {
        Layer::new(self.id.clone(), params::defaults(&self.shader.params))
    }

    pub fn document(&self) -> Document {
        Document::new(self.layer())
    }

    /// The passes of its first frame.
    pub fn passes(&self) -> Result<Vec<Pass>> {
        Job::new(std::slice::from_ref(self), &self.document(), &Assets::new()).passes()
    }

    /// Whether any of its uniforms has such a feed.
    pub fn is_fed(&self, is_such: impl Fn(&Feed) -> bool) -> bool {
        let passes = self.passes().unwrap_or_default();
        let mut resources = passes.iter().flat_map(|pass| &pass.draws).flat_map(|draw| &draw.program.resources);
        resources.any(|resource| matches!(&resource.kind, ResourceKind::Uniform { fields, .. } if fields.iter().any(|field| is_such(&field.feed))))
    }

    pub fn is_simulation(&self) -> bool {
        self.simulate.is_some()
    }

    /// Our own pictures are finite and not negative, with their colour multiplied by their alpha.
    /// A user's may hold anything, and has its alpha beside its colour.
    pub fn is_tidy(&self) -> bool {
        matches!(self.id, SceneId::BuiltIn(_))
    }
}

/// Which passes' targets must outlive the frame. The others share targets as soon as they can.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keep<'a> {
    Picture,
    Pass(&'a str),
    Everything,
}

impl Keep<'_> {
    pub fn in_layer(self, layer: usize) -> Self {
        match self {
            Self::Pass(name) => Some(unqualified(name))
                .filter(|(of, _)| *of == layer)
                .map_or(Self::Picture, |(_, name)| Self::Pass(name)),
            other => other,
        }
    }

    pub fn has(self, pass: &str) -> bool {
        self == Self::Everything || self == Keep::Pass(pass)
    }
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    /// One for each of the document's layers.
    pub scenes: &'a [Scene],
    pub document: &'a Document,
    /// By the inputs' qualified names.
    pub assets: &'a Assets,
    /// The size to draw. A simulation's grids follow the document's size instead, and so do the layers
    /// that feed it, so neither supersampling nor a lowered render scale changes its course.
    pub size: UVec2,
    pub keep: Keep<'a>,
    /// A simulation that needs more steps than this is drawn as far as it got.
    pub max_steps: u32,
    /// Draw object numbers in place of the picture, in a scene that has objects.
    pub picking: bool,
}

/// One layer's part in a frame.
pub struct LayerPlans {
    pub layer: usize,
    pub step: Option<Plan>,
    pub picture: Plan,
}

impl<'a> Job<'a> {
    pub fn new(scenes: &'a [Scene], document: &'a Document, assets: &'a Assets) -> Self {
        let size = document.size * document.supersample;
        Self { scenes, document, assets, size, keep: Keep::Picture, max_steps: u32::MAX, picking: false }
    }

    /// The indices of those that are drawn.
    pub fn layers(&self) -> impl DoubleEndedIterator<Item = usize> + use<'a> {
        let (layers, picking) = (self.document.look.layers.iter().enumerate().take(self.scenes.len()), self.picking);
        layers.filter(move |(index, layer)| *index == 0 || (layer.is_on && !picking)).map(|(index, _)| index)
    }

    /// The layers before this one are drawn at every step, for it to read.
    pub fn last_simulation(&self) -> Option<usize> {
        self.layers().rfind(|&layer| self.scenes[layer].is_simulation())
    }

    /// The settings in force at simulation step `step`.
    pub fn at_step(&self, step: u32) -> Moment {
        let document = self.document;
        let (look, size) = document.history.settings_at(step, &document.look, document.size);
        let (time, since) = (time_of_step(step), step.checked_sub(1).map_or(-1.0 / STEPS_PER_SECOND, time_of_step));
        Moment { look, size, time, step, path: document.pointer.segments(since, time) }
    }

    /// The settings of a layer's picture, when the simulations have reached `step`.
    pub fn now(&self, layer: usize, step: u32) -> Moment {
        let (document, look) = (self.document, self.document.look.clone());
        if self.last_simulation().is_some_and(|last| layer < last) {
            return Moment { look, size: document.size, ..self.at_step(step) };
        }
        // Rounded, so that 0.5 + 1/60 and 31/60 are the same frame.
        let time = (document.time * 1e6).round() / 1e6;
        let path = document.pointer.position(time).map(|position| [position; 2]).into_iter().collect();
        Moment { look, size: self.size, time, step: document.step(), path }
    }

    /// The passes of one step of a layer, if that is a simulation.
    pub fn step_plan(&self, layer: usize, moment: Moment, below: Option<Below>) -> Result<Option<Plan>> {
        let Some(script) = &self.scenes[layer].simulate else { return Ok(None) };
        let mut planner = Planner::new(self, layer, moment, None, below);
        script(&mut planner)?;
        Ok(Some(planner.finish()))
    }

    /// The passes that make a layer's picture, after its step `stepped` if there is one.
    pub fn plan(&self, layer: usize, moment: Moment, stepped: Option<&Plan>, below: Option<Below>) -> Result<Plan> {
        let size = moment.size;
        let mut planner = Planner::new(self, layer, moment, stepped, below);
        (self.scenes[layer].compose)(&mut planner)?;
        planner.finish_picture(size)
    }

    /// The plans of a whole frame, without drawing any.
    pub fn plans(&self) -> Result<Vec<LayerPlans>> {
        let mut all: Vec<LayerPlans> = Vec::new();
        for layer in self.layers() {
            let (below, step) =
                (all.last().and_then(|last| Below::of(last.layer, &last.picture, 0)), self.document.step());
            let step_plan = self.step_plan(layer, self.at_step(step), below)?;
            let picture = self.plan(layer, self.now(layer, step), step_plan.as_ref(), below)?;
            all.push(LayerPlans { layer, step: step_plan, picture });
        }
        Ok(all)
    }

    /// Every pass of a frame, in order and under its qualified name.
    pub fn passes(&self) -> Result<Vec<Pass>> {
        let mut all: Vec<Pass> = Vec::new();
        for LayerPlans { layer, step, picture } in (Self { keep: Keep::Everything, ..*self }).plans()? {
            let below = all.last().map(|last| last.name.clone());
            all.extend(
                step.iter()
                    .chain([&picture])
                    .flat_map(|plan| &plan.passes)
                    .map(|pass| pass.qualified(layer, below.as_deref())),
            );
        }
        Ok(all)
    }
}
