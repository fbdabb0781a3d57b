//! Plans the traced copy of a pass: the same draws and inputs, with traced programs.

use super::selection::TraceablePass;
use super::trace_device::TracePlan;
use crate::base::error::{Error, Result};
use crate::compiler::trace::TraceRequest;
use crate::document::unqualified;
use crate::render::job::ProgramOverrides;
use crate::render::plan::{Binding, TextureSource};
use crate::render::renderer::{LayerBase, for_adapter};
use crate::render::{Blend, Keep, Pass, Plan, RenderJob, Renderer, StorageOptions, Target};

pub struct TracedPass {
    pub layer_index: usize,
    pub pass: Pass,
    /// The earlier passes of the layer that have not been drawn yet.
    pending_passes: Vec<Pass>,
    /// The renderer's targets that the traced pass can read.
    drawn: Vec<(TextureSource, Target)>,
    below: Option<Target>,
}

impl TracedPass {
    /// This steps the simulations, and draws the layers below.
    pub fn plan(renderer: &mut Renderer, job: &RenderJob<'_>, traced: &TraceablePass) -> Result<Self> {
        renderer.checked(|renderer| Self::plan_unchecked(renderer, job, traced))
    }

    fn plan_unchecked(renderer: &mut Renderer, job: &RenderJob<'_>, traced: &TraceablePass) -> Result<Self> {
        let (layer_index, name) = unqualified(&traced.name);
        let missing_pass = || Error::Failed(format!("the pass `{}` is no longer drawn", traced.name));
        let layer = job.layer(layer_index).ok_or_else(missing_pass)?;
        let LayerBase { step, below } = renderer.draw_below(job, layer_index)?;

        let programs = traced.draws.iter().map(|draw| draw.program.clone()).collect();
        let overrides = ProgramOverrides { pass: traced.name.clone(), programs };
        let job = RenderJob { program_overrides: Some(&overrides), keep: Keep::Everything, ..*job };
        let simulation = renderer.simulation(&job, layer_index);
        let stepped = simulation.and_then(|simulation| simulation.plan.as_ref());
        let for_planner = below.as_ref().map(|below| below.below);
        let plan = if stepped.is_some_and(|plan| plan.passes.iter().any(|pass| pass.name == name)) {
            job.step_plan(job.compile(layer, job.document.at_step(step))?, for_planner)?.ok_or_else(missing_pass)?
        } else {
            job.plan(job.compile(layer, job.frame_state(layer, step))?, stepped, for_planner)?
        };

        let mut pending_passes = for_adapter(plan, &renderer.gpu).passes;
        pending_passes.truncate(1 + pending_passes.iter().position(|pass| pass.name == name).ok_or_else(missing_pass)?);
        let pass = pending_passes.pop().ok_or_else(missing_pass)?;

        let mut drawn = simulation.map(|simulation| simulation.targets()).unwrap_or_default();
        let image = renderer.layer_caches.get(&layer_index).and_then(|cache| cache.drawn.as_ref());
        for (earlier, target) in
            pending_passes.iter().zip(image.and_then(|drawn| drawn.targets_of(&pending_passes)).unwrap_or_default())
        {
            drawn.push((TextureSource::Pass(earlier.name.clone()), target.clone()));
        }
        pending_passes
            .retain(|earlier| !drawn.iter().any(|(source, _)| *source == TextureSource::Pass(earlier.name.clone())));
        Ok(Self { layer_index, pass, pending_passes, drawn, below: below.map(|below| below.target) })
    }

    /// The traced pass, with a request for each draw. Blending and multisampling are off, since they would mix the
    /// values of several fragments.
    pub fn with_requests(&self, traced: &TraceablePass, request: impl Fn(usize) -> TraceRequest) -> Pass {
        let storage = StorageOptions { rows: self.pass.storage.rows, ..StorageOptions::default() };
        let mut pass = Pass { multisampled: false, storage, ..self.pass.clone() };
        for (index, (draw, traced)) in pass.draws.iter_mut().zip(&traced.draws).enumerate() {
            draw.blend = Blend::Opaque;
            if let Some((_, resource)) =
                draw.bindings.iter_mut().find(|(binding, _)| *binding == traced.request_binding)
            {
                *resource = Binding::Uniform(TraceRequest { draw: index as u32, ..request(index) }.words());
            }
        }
        pass
    }

    /// A plan for `passes`, preceded by any of their inputs that the renderer has not drawn.
    pub fn with_inputs(&self, passes: Vec<Pass>) -> TracePlan {
        let mut plan = Plan { passes: [self.pending_passes.clone(), passes].concat(), ..Plan::default() };
        plan.cull(|pass| pass == self.pass.name);

        let mut inputs: Vec<(TextureSource, Target)> = Vec::new();
        for source in plan.passes.iter().flat_map(Pass::texture_sources) {
            let target = match source {
                TextureSource::Below(_) => self.below.as_ref(),
                _ => self.drawn.iter().find(|(known, _)| known == source).map(|(_, target)| target),
            };
            if let Some(target) = target.filter(|_| inputs.iter().all(|(listed, _)| listed != source)) {
                inputs.push((source.clone(), target.clone()));
            }
        }
        TracePlan { plan, inputs }
    }
}
