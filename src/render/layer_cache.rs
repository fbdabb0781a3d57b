//! One layer's targets, and its latest picture, which stays until something that it reads has changed.

use super::encode::Tools;
use super::plan::Origin;
use super::planner::Below;
use super::simulation::Simulation;
use super::targets::{Layout, Pool};
use super::{Format, Keep, Pass, Plan, SceneLayer, Target};
use crate::error::Result;

#[derive(Default)]
pub struct LayerCache {
    pool: Pool,
    pub drawn: Option<Drawn>,
}

pub struct Drawn {
    pub plan: Plan,
    /// Each pass's target. It still holds that pass's result only if the pass was to be kept.
    pub targets: Vec<Target>,
    pub serial: u64,
    /// Whether each pass was to be kept.
    kept: Vec<bool>,
}

/// A layer's picture, as the layer after it reads it.
pub struct LayerPicture {
    pub for_planner: Below,
    pub target: Target,
}

impl Drawn {
    /// The target of each of `passes`, if they are the first of this drawing, and all were kept.
    pub fn targets_of(&self, passes: &[Pass]) -> Option<&[Target]> {
        let are_kept = self.kept.iter().take(passes.len()).all(|is_kept| *is_kept);
        (are_kept && self.plan.passes.starts_with(passes)).then(|| &self.targets[..passes.len()])
    }

    pub fn picture(&self, layer: SceneLayer<'_>) -> Option<LayerPicture> {
        let for_planner = Below::of(layer, &self.plan, self.serial)?;
        Some(LayerPicture { for_planner, target: self.targets.last()?.clone() })
    }
}

impl LayerCache {
    /// Draws `plan` under the number `serial`, unless that plan is what the cache holds already.
    pub fn draw(
        &mut self,
        tools: Tools<'_>,
        mut plan: Plan,
        keep: Keep<'_>,
        simulation: Option<&Simulation>,
        serial: u64,
    ) -> Result<&Drawn> {
        let kept: Vec<bool> = plan.passes.iter().map(|pass| keep.has(&pass.name)).collect();
        if let Some(same) = self.drawn.take().filter(|drawn| drawn.plan == plan && drawn.kept == kept) {
            return Ok(self.drawn.insert(same));
        }

        // An inspected picture is drawn in floats, which is slower. For a true time it is first drawn in bytes.
        let is_last_inspected =
            plan.passes.last().is_some_and(|last| keep.has(&last.name) && last.format == Format::Rgba8);
        let draws_last_twice = is_last_inspected && tools.timer.is_some();
        if draws_last_twice {
            plan.passes.extend_from_within(plan.passes.len() - 1..);
        }
        let mut targets = self.run(tools, &plan, keep, simulation)?;
        if draws_last_twice {
            plan.passes.pop();
            targets.remove(targets.len() - 2);
        }
        Ok(self.drawn.insert(Drawn { plan, targets, serial, kept }))
    }

    pub fn bytes(&self) -> u64 {
        self.pool.bytes()
    }

    /// Draws every pass, and returns the target of each.
    fn run(
        &mut self,
        tools: Tools<'_>,
        plan: &Plan,
        keep: Keep<'_>,
        simulation: Option<&Simulation>,
    ) -> Result<Vec<Target>> {
        let layout = Layout::new(&plan.passes, keep, tools.gpu.draws_float32());
        if !self.pool.fits(&layout) {
            tools.encoder.forget_bind_groups();
        }
        let attachments = self.pool.provide(tools.gpu, &layout)?;

        let below = tools.below;
        let lookup = |origin: &Origin| {
            let target = match origin {
                Origin::Below(_) => below,
                Origin::Pass(name) => match plan.passes.iter().position(|pass| pass.name == *name) {
                    Some(index) => Some(&attachments[index].output),
                    None => simulation?.target(origin),
                },
                _ => simulation?.target(origin),
            };
            Some(target?.whole.clone())
        };
        tools.run(plan, &attachments, &lookup)?;
        Ok(attachments.into_iter().map(|attached| attached.output).collect())
    }
}
