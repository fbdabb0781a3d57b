//! A scene, and a request to draw one.

use std::sync::Arc;

use glam::UVec2;

use super::planner::Moment;
use super::{Plan, Planner};
use crate::assets::Assets;
use crate::document::{Document, STEPS_PER_SECOND, SceneId, time_of_step};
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
    pub fn document(&self) -> Document {
        Document::new(self.id.clone(), params::defaults(&self.shader.params))
    }

    /// Whether any of its uniforms has such a feed.
    pub fn is_fed(&self, is_such: impl Fn(&Feed) -> bool) -> bool {
        let passes = Job::new(self, &self.document(), &Assets::new()).passes().unwrap_or_default();
        let mut resources = passes.iter().flat_map(|pass| &pass.draws).flat_map(|draw| &draw.program.resources);
        resources.any(|resource| matches!(&resource.kind, ResourceKind::Uniform { fields, .. } if fields.iter().any(|field| is_such(&field.feed))))
    }

    pub fn is_simulation(&self) -> bool {
        self.simulate.is_some()
    }
}

/// Which passes' targets must outlive the frame. The others share targets as soon as they can.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keep<'a> {
    Picture,
    Pass(&'a str),
    Everything,
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub scene: &'a Scene,
    pub document: &'a Document,
    pub assets: &'a Assets,
    /// The size to draw. A simulation's grids follow the document's size instead, so neither
    /// supersampling nor a lowered render scale changes its course.
    pub size: UVec2,
    pub keep: Keep<'a>,
    /// A simulation that needs more steps than this is drawn as far as it got.
    pub max_steps: u32,
    /// Draw object numbers in place of the picture, in a scene that has objects.
    pub picking: bool,
}

impl<'a> Job<'a> {
    pub fn new(scene: &'a Scene, document: &'a Document, assets: &'a Assets) -> Self {
        let size = document.size * document.supersample;
        Self { scene, document, assets, size, keep: Keep::Picture, max_steps: u32::MAX, picking: false }
    }

    /// The passes of simulation step `step`, with the settings in force then.
    pub fn step_plan(&self, step: u32) -> Result<Option<Plan>> {
        let Some(script) = &self.scene.simulate else { return Ok(None) };
        let document = self.document;
        let (values, size) = document.history.settings_at(step, &document.look.values, document.size);
        let time = time_of_step(step);
        let since = step.checked_sub(1).map_or(-1.0 / STEPS_PER_SECOND, time_of_step);
        let path = document.pointer.segments(since, time);
        let mut planner = Planner::new(self, Moment { values: &values, size, time, step, path }, None);
        script(&mut planner)?;
        Ok(Some(planner.finish()))
    }

    /// The passes that make the picture, after the simulation step `stepped` if there is one.
    pub fn plan(&self, stepped: Option<&Plan>) -> Result<Plan> {
        let document = self.document;
        // Rounded, so that 0.5 + 1/60 and 31/60 are the same frame.
        let time = (document.time * 1e6).round() / 1e6;
        let path = document.pointer.position(time).map(|position| [position; 2]).into_iter().collect();
        let moment = Moment { values: &document.look.values, size: self.size, time, step: document.step(), path };
        let mut planner = Planner::new(self, moment, stepped);
        (self.scene.compose)(&mut planner)?;
        planner.finish_picture()
    }

    /// Every pass of a frame, in order, without drawing any.
    pub fn passes(&self) -> Result<Vec<super::Pass>> {
        let stepped = self.step_plan(self.document.step())?;
        let picture = self.plan(stepped.as_ref())?;
        Ok(stepped.into_iter().chain([picture]).flat_map(|plan| plan.passes).collect())
    }
}
