//! A request to draw a document, and the plans that follow from it.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use glam::UVec2;

use super::compiled_layer::CompiledLayer;
use super::planner::ImageBelow;
use super::{Pass, Plan, Planner, Scene, Scenes};
use crate::assets::Asset;
use crate::base::error::Result;
use crate::base::system::progress::Progress;
use crate::compiler::shader::Program;
use crate::document::{Document, FrameState, InputId, LayerId, unqualified};

/// The loaded file of each input that was given one.
pub type Assets = BTreeMap<InputId, Asset>;

/// Which passes the caller will read. These are drawn even if the final image does not need them, and their targets
/// outlive the frame. The other passes reuse each other's targets.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Keep<'a> {
    Image,
    Pass(&'a str),
    Everything,
}

impl Keep<'_> {
    /// The same selection for the layer at `index`, with that layer's unqualified pass names.
    pub fn in_layer(self, index: usize) -> Self {
        let Self::Pass(name) = self else { return self };
        let (layer_of_pass, bare_name) = unqualified(name);
        if layer_of_pass == index { Self::Pass(bare_name) } else { Self::Image }
    }

    pub fn has(self, pass: &str) -> bool {
        self == Self::Everything || self == Keep::Pass(pass)
    }
}

#[derive(Clone, Copy)]
pub struct RenderJob<'a> {
    pub scenes: &'a Scenes,
    pub document: &'a Document,
    pub assets: &'a Assets,
    /// The size to draw. A simulation's grids use the document's size instead, and so do the layers that it reads, so
    /// neither supersampling nor a lower render scale changes its result.
    pub size: UVec2,
    /// With this, only a part of the frame is drawn, into a target of that size. The frame must have one pass.
    pub tile: Option<Tile>,
    pub keep: Keep<'a>,
    /// A simulation that needs more steps than this is drawn as far as it got.
    pub max_steps: u32,
    /// Cancels compiling and drawing, and reports the progress of a slow pass.
    pub progress: &'a Progress,
    pub program_overrides: Option<&'a ProgramOverrides>,
    /// How long to wait for a video frame before using the latest one. A simulation always waits for the right frame.
    pub video_timeout: Option<Duration>,
}

/// A rectangle of pixels, from the top left.
#[derive(Clone, Copy)]
pub struct Tile {
    pub corner: UVec2,
    pub size: UVec2,
}

/// Programs that replace those of one pass, one for each of its draws.
pub struct ProgramOverrides {
    /// The pass's qualified name.
    pub pass: String,
    pub programs: Vec<Arc<Program>>,
}

/// A layer of the document, together with its compiled scene.
#[derive(Clone, Copy)]
pub struct SceneLayer<'a> {
    /// The layer's index in the document.
    pub index: usize,
    pub id: LayerId,
    pub scene: &'a Scene,
}

/// The plans of one layer for one frame.
pub struct LayerPlans<'a> {
    pub layer: SceneLayer<'a>,
    pub step: Option<Plan>,
    pub image: Plan,
}

impl<'a> RenderJob<'a> {
    pub fn new(scenes: &'a Scenes, document: &'a Document, assets: &'a Assets) -> Self {
        Self {
            scenes,
            document,
            assets,
            size: document.size * document.supersample,
            tile: None,
            keep: Keep::Image,
            max_steps: u32::MAX,
            progress: Progress::unwatched(),
            program_overrides: None,
            video_timeout: None,
        }
    }

    /// The layer at `index`, if it has compiled.
    pub fn layer(&self, index: usize) -> Option<SceneLayer<'a>> {
        let layer = self.document.composition.layers.get(index)?;
        // A layer's source may have been replaced since its scene was compiled.
        let scene = self.scenes.get(&layer.id).filter(|scene| scene.id == layer.source.scene)?;
        Some(SceneLayer { index, id: layer.id, scene })
    }

    /// The layers that are drawn: those that have compiled and are switched on. Without the first there are none.
    pub fn layers(&self) -> Vec<SceneLayer<'a>> {
        let Some(first) = self.layer(0) else { return Vec::new() };
        let mut drawn = vec![first];
        for (index, layer) in self.document.composition.layers.iter().enumerate().skip(1) {
            if layer.is_enabled {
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

    /// The frame state for a layer's image, when the simulations have reached `step`.
    pub fn frame_state(&self, layer: SceneLayer<'_>, step: u32) -> FrameState {
        let document = self.document;
        let feeds_simulation = self.last_simulation().is_some_and(|last| layer.index < last);
        if feeds_simulation {
            return FrameState {
                composition: document.composition.clone(),
                size: document.size,
                ..document.at_step(step)
            };
        }
        FrameState { size: self.size, ..document.current_frame() }
    }

    /// The passes of one step of a layer, if that layer is a simulation.
    pub fn step_plan(&self, compiled: CompiledLayer<'_>, below: Option<ImageBelow>) -> Result<Option<Plan>> {
        let Some(script) = &compiled.layer.scene.simulate else { return Ok(None) };
        let mut planner = Planner::new(self, compiled, None, below)?;
        script(&mut planner)?;
        Ok(Some(planner.finish()))
    }

    /// The passes that make a layer's image. For a simulation, `stepped` is the plan of its latest step. The script
    /// declares all of its passes, and those that nothing reads or keeps are culled.
    pub fn plan(&self, compiled: CompiledLayer<'_>, stepped: Option<&Plan>, below: Option<ImageBelow>) -> Result<Plan> {
        let layer = compiled.layer;
        let size = compiled.frame_state.size;
        let mut planner = Planner::new(self, compiled, stepped, below)?;
        (layer.scene.compose)(&mut planner)?;
        let mut plan = planner.finish_image(size)?;
        let keep = self.keep.in_layer(layer.index);
        plan.cull(|name| keep.has(name));
        Ok(plan)
    }

    /// Compiles and plans a whole frame, without drawing it.
    pub fn plans(&self) -> Result<Vec<LayerPlans<'a>>> {
        let step_number = self.document.step();
        let mut all: Vec<LayerPlans<'_>> = Vec::new();
        for layer in self.layers() {
            let below = all.last().and_then(|last| ImageBelow::of(last.layer, &last.image, 0));
            let step = self.step_plan(self.compile(layer, self.document.at_step(step_number))?, below)?;
            let image = self.plan(self.compile(layer, self.frame_state(layer, step_number))?, step.as_ref(), below)?;
            all.push(LayerPlans { layer, step, image });
        }
        Ok(all)
    }

    /// Every pass of a frame, in order and under its qualified name.
    pub fn passes(&self) -> Result<Vec<Pass>> {
        let everything = Self { keep: Keep::Everything, ..*self };
        let mut all: Vec<Pass> = Vec::new();
        for LayerPlans { layer, step, image } in everything.plans()? {
            let below = all.last().map(|last| last.name.clone());
            let step_passes = step.iter().flat_map(|plan| &plan.passes);
            for pass in step_passes.chain(&image.passes) {
                all.push(pass.qualified(layer.index, below.as_deref()));
            }
        }
        Ok(all)
    }
}
