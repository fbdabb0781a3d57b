//! Planning the twin of a pass: the same draws and inputs, with traced programs.

use super::choosing::TracedPass;
use super::trace_device::TracePlan;
use crate::document::unqualified;
use crate::error::{Error, Result};
use crate::render::job::StandIns;
use crate::render::plan::{Bound, Origin};
use crate::render::renderer::{Ground, for_adapter};
use crate::render::{Blend, Job, Keep, Pass, Plan, Renderer, Storage, Target};
use crate::trace::Wish;

pub struct Twin {
    pub layer_index: usize,
    pub pass: Pass,
    /// The passes of the layer that come before it, and that nothing has drawn yet.
    undrawn: Vec<Pass>,
    /// What the twin can read of the picture's own targets.
    drawn: Vec<(Origin, Target)>,
    below: Option<Target>,
}

impl Twin {
    /// This steps the simulations, and draws the layers below.
    pub fn plan(renderer: &mut Renderer, job: &Job<'_>, traced: &TracedPass) -> Result<Self> {
        renderer.checked(|renderer| Self::plan_unchecked(renderer, job, traced))
    }

    fn plan_unchecked(renderer: &mut Renderer, job: &Job<'_>, traced: &TracedPass) -> Result<Self> {
        let (layer_index, name) = unqualified(&traced.name);
        let gone = || Error::Failed(format!("the pass `{}` is no longer drawn", traced.name));
        let layer = job.layer(layer_index).ok_or_else(gone)?;
        let Ground { step, below } = renderer.draw_below(job, layer_index)?;

        let programs = traced.draws.iter().map(|draw| draw.program.clone()).collect();
        let stand_ins = StandIns { pass: traced.name.clone(), programs };
        let job = Job { stand_ins: Some(&stand_ins), keep: Keep::Everything, ..*job };
        let simulation = renderer.simulation(&job, layer_index);
        let stepped = simulation.and_then(|simulation| simulation.plan.as_ref());
        let for_planner = below.as_ref().map(|below| below.for_planner);
        let plan = if stepped.is_some_and(|plan| plan.passes.iter().any(|pass| pass.name == name)) {
            job.step_plan(job.compile(layer, job.document.at_step(step))?, for_planner)?.ok_or_else(gone)?
        } else {
            job.plan(job.compile(layer, job.now(layer, step))?, stepped, for_planner)?
        };

        let mut undrawn = for_adapter(plan, &renderer.gpu).passes;
        undrawn.truncate(1 + undrawn.iter().position(|pass| pass.name == name).ok_or_else(gone)?);
        let pass = undrawn.pop().ok_or_else(gone)?;

        let mut drawn = simulation.map(|simulation| simulation.targets()).unwrap_or_default();
        let picture = renderer.layer_caches.get(&layer_index).and_then(|cache| cache.drawn.as_ref());
        for (earlier, target) in
            undrawn.iter().zip(picture.and_then(|drawn| drawn.targets_of(&undrawn)).unwrap_or_default())
        {
            drawn.push((Origin::Pass(earlier.name.clone()), target.clone()));
        }
        undrawn.retain(|earlier| !drawn.iter().any(|(origin, _)| *origin == Origin::Pass(earlier.name.clone())));
        Ok(Self { layer_index, pass, undrawn, drawn, below: below.map(|below| below.target) })
    }

    /// The twin, with a wish for each draw. Blending or multisampling would mix the numbers of several fragments.
    pub fn wishing(&self, traced: &TracedPass, wish: impl Fn(usize) -> Wish) -> Pass {
        let storage = Storage { rows: self.pass.storage.rows, ..Storage::default() };
        let mut pass = Pass { multisampled: false, storage, ..self.pass.clone() };
        for (index, (draw, traced)) in pass.draws.iter_mut().zip(&traced.draws).enumerate() {
            draw.blend = Blend::Opaque;
            if let Some((_, bound)) = draw.bindings.iter_mut().find(|(binding, _)| *binding == traced.wish_binding) {
                *bound = Bound::Uniform(Wish { draw: index as u32, ..wish(index) }.words());
            }
        }
        pass
    }

    /// `passes`, after whatever they need that the renderer has not drawn.
    pub fn with_inputs(&self, passes: Vec<Pass>) -> TracePlan {
        let mut plan = Plan { passes: [self.undrawn.clone(), passes].concat(), ..Plan::default() };
        plan.cull(|pass| pass == self.pass.name);

        let mut inputs: Vec<(Origin, Target)> = Vec::new();
        for origin in plan.passes.iter().flat_map(Pass::origins) {
            let target = match origin {
                Origin::Below(_) => self.below.as_ref(),
                _ => self.drawn.iter().find(|(known, _)| known == origin).map(|(_, target)| target),
            };
            if let Some(target) = target.filter(|_| inputs.iter().all(|(listed, _)| listed != origin)) {
                inputs.push((origin.clone(), target.clone()));
            }
        }
        TracePlan { plan, inputs }
    }
}
