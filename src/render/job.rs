//! A request to draw a document, and the plans that follow from it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use glam::UVec2;

use super::compiled_layer::CompiledLayer;
use super::planner::Below;
use super::{Pass, Plan, Planner, Scene, Scenes};
use crate::assets::Asset;
use crate::document::{Address, Document, LayerId, Moment, unqualified};
use crate::error::Result;
use crate::shader::Program;
use crate::system::progress::Progress;

/// The loaded file of each input that was given one.
pub type Assets = BTreeMap<Address, Asset>;

/// Which passes somebody will look at. These are drawn even if the picture does not need them, and
/// their targets outlive the frame. The other passes share targets as soon as they can.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keep<'a> {
    Picture,
    Pass(&'a str),
    Everything,
}

impl Keep<'_> {
    /// What is to be kept of the layer at `index`, under the names that its own script uses.
    pub fn in_layer(self, index: usize) -> Self {
        let Self::Pass(name) = self else { return self };
        let (layer_of_pass, bare_name) = unqualified(name);
        if layer_of_pass == index { Self::Pass(bare_name) } else { Self::Picture }
    }

    pub fn has(self, pass: &str) -> bool {
        self == Self::Everything || self == Keep::Pass(pass)
    }
}

#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub scenes: &'a Scenes,
    pub document: &'a Document,
    pub assets: &'a Assets,
    /// The size to draw. A simulation's grids follow the document's size instead, and so do the layers
    /// that feed it, so neither supersampling nor a lowered render scale changes its course.
    pub size: UVec2,
    pub keep: Keep<'a>,
    /// A simulation that needs more steps than this is drawn as far as it got.
    pub max_steps: u32,
    /// Cancels the compiling and drawing, and hears how far a slow pass has got.
    pub progress: &'a Progress,
    pub stand_ins: Option<&'a StandIns>,
    /// How long a frame of video is waited for, before the latest will do. A simulation always gets the right one.
    pub patience: Option<Duration>,
}

/// Programs with which one pass is planned in place of its own, one for each of its draws.
pub struct StandIns {
    /// The pass's qualified name.
    pub pass: String,
    pub programs: Vec<Arc<Program>>,
}

/// A layer of the document, together with its compiled scene.
#[derive(Clone, Copy)]
pub struct SceneLayer<'a> {
    /// The layer's place in the document's list.
    pub index: usize,
    pub id: LayerId,
    pub scene: &'a Scene,
}

/// One layer's part in a frame.
pub struct LayerPlans<'a> {
    pub layer: SceneLayer<'a>,
    pub step: Option<Plan>,
    pub picture: Plan,
}

impl<'a> Job<'a> {
    pub fn new(scenes: &'a Scenes, document: &'a Document, assets: &'a Assets) -> Self {
        Self {
            scenes,
            document,
            assets,
            size: document.size * document.supersample,
            keep: Keep::Picture,
            max_steps: u32::MAX,
            progress: Progress::unwatched(),
            stand_ins: None,
            patience: None,
        }
    }

    /// The layer at `index`, if it has compiled.
    pub fn layer(&self, index: usize) -> Option<SceneLayer<'a>> {
        let layer = self.document.look.layers.get(index)?;
        // An id is used again once its layer is gone, so the scene may be that of an earlier layer.
        let scene = self.scenes.get(&layer.id).filter(|scene| scene.id == layer.source.scene)?;
        Some(SceneLayer { index, id: layer.id, scene })
    }

    /// The layers that are drawn: those that have compiled and are switched on. Without the first there are none.
    pub fn layers(&self) -> Vec<SceneLayer<'a>> {
        let Some(first) = self.layer(0) else { return Vec::new() };
        let mut drawn = vec![first];
        for (index, layer) in self.document.look.layers.iter().enumerate().skip(1) {
            if layer.is_on {
                drawn.extend(self.layer(index));
            }
        }
        drawn
    }

    /// The index of the last simulation. The layers before it are drawn at every step, for it to read.
    pub fn last_simulation(&self) -> Option<usize> {
        let layers = self.layers();
        let last = layers.iter().rfind(|layer| layer.scene.is_simulation())?;
        Some(last.index)
    }

    /// The moment of a layer's picture, when the simulations have reached `step`.
    pub fn now(&self, layer: SceneLayer<'_>, step: u32) -> Moment {
        let document = self.document;
        let feeds_simulation = self.last_simulation().is_some_and(|last| layer.index < last);
        if feeds_simulation {
            return Moment { look: document.look.clone(), size: document.size, ..document.at_step(step) };
        }
        Moment { size: self.size, ..document.now() }
    }

    /// The passes of one step of a layer, if that layer is a simulation.
    pub fn step_plan(&self, compiled: CompiledLayer<'_>, below: Option<Below>) -> Result<Option<Plan>> {
        let Some(script) = &compiled.layer.scene.simulate else { return Ok(None) };
        let mut planner = Planner::new(self, compiled, None, below)?;
        script(&mut planner)?;
        Ok(Some(planner.finish()))
    }

    /// The passes that make a layer's picture. A simulation's picture follows its step `stepped`.
    /// The script declares every pass that it has, and those that nothing reads or keeps are dropped.
    pub fn plan(&self, compiled: CompiledLayer<'_>, stepped: Option<&Plan>, below: Option<Below>) -> Result<Plan> {
        let layer = compiled.layer;
        let size = compiled.moment.size;
        let mut planner = Planner::new(self, compiled, stepped, below)?;
        (layer.scene.compose)(&mut planner)?;
        let mut plan = planner.finish_picture(size)?;
        let keep = self.keep.in_layer(layer.index);
        plan.cull(|name| keep.has(name));
        Ok(plan)
    }

    /// Compiles and plans a whole frame, without drawing it.
    pub fn plans(&self) -> Result<Vec<LayerPlans<'a>>> {
        let step_number = self.document.step();
        let mut all: Vec<LayerPlans<'_>> = Vec::new();
        for layer in self.layers() {
            let below = all.last().and_then(|last| Below::of(last.layer, &last.picture, 0));
            let step = self.step_plan(self.compile(layer, self.document.at_step(step_number))?, below)?;
            let picture = self.plan(self.compile(layer, self.now(layer, step_number))?, step.as_ref(), below)?;
            all.push(LayerPlans { layer, step, picture });
        }
        Ok(all)
    }

    /// Every pass of a frame, in order and under its qualified name.
    pub fn passes(&self) -> Result<Vec<Pass>> {
        let everything = Self { keep: Keep::Everything, ..*self };
        let mut all: Vec<Pass> = Vec::new();
        for LayerPlans { layer, step, picture } in everything.plans()? {
            let below = all.last().map(|last| last.name.clone());
            let step_passes = step.iter().flat_map(|plan| &plan.passes);
            for pass in step_passes.chain(&picture.passes) {
                all.push(pass.qualified(layer.index, below.as_deref()));
            }
        }
        Ok(all)
    }
}
