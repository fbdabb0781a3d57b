//! One layer's targets and its latest image, which is reused until one of its inputs changes.

use super::encode::EncodeContext;
use super::plan::TextureSource;
use super::planner::ImageBelow;
use super::simulation::Simulation;
use super::targets::{TargetLayout, TargetPool};
use super::{Format, Keep, Pass, Plan, SceneLayer, Target};
use crate::base::error::Result;

#[derive(Default)]
pub struct LayerCache {
    pool: TargetPool,
    pub drawn: Option<DrawnLayer>,
}

pub struct DrawnLayer {
    pub plan: Plan,
    /// Each pass's target. It still holds that pass's result only if the pass was kept.
    pub targets: Vec<Target>,
    pub serial: u64,
    /// Whether each pass was kept.
    kept: Vec<bool>,
}

/// A layer's image, as the layer after it reads it.
pub struct LayerImage {
    pub below: ImageBelow,
    pub target: Target,
}

impl DrawnLayer {
    /// The target of each of `passes`, if they are a prefix of the drawn plan and all were kept.
    pub fn targets_of(&self, passes: &[Pass]) -> Option<&[Target]> {
        let are_kept = self.kept.iter().take(passes.len()).all(|is_kept| *is_kept);
        (are_kept && self.plan.passes.starts_with(passes)).then(|| &self.targets[..passes.len()])
    }

    pub fn image(&self, layer: SceneLayer<'_>) -> Option<LayerImage> {
        let below = ImageBelow::of(layer, &self.plan, self.serial)?;
        Some(LayerImage { below, target: self.targets.last()?.clone() })
    }
}

impl LayerCache {
    /// Draws `plan` and tags the result with `serial`, unless the cache already holds that plan.
    pub fn draw(
        &mut self,
        context: EncodeContext<'_>,
        mut plan: Plan,
        keep: Keep<'_>,
        simulation: Option<&Simulation>,
        serial: u64,
    ) -> Result<&DrawnLayer> {
        let kept: Vec<bool> = plan.passes.iter().map(|pass| keep.has(&pass.name)).collect();
        if let Some(same) = self.drawn.take().filter(|drawn| drawn.plan == plan && drawn.kept == kept) {
            return Ok(self.drawn.insert(same));
        }

        // An inspected image is drawn in floats, which is slower. To get a true timing, it is first drawn in 8 bits.
        let is_last_inspected =
            plan.passes.last().is_some_and(|last| keep.has(&last.name) && last.format == Format::Rgba8);
        let draws_last_twice = is_last_inspected && context.timing.is_some();
        if draws_last_twice {
            plan.passes.extend_from_within(plan.passes.len() - 1..);
        }
        let mut targets = self.run(context, &plan, keep, simulation)?;
        if draws_last_twice {
            plan.passes.pop();
            targets.remove(targets.len() - 2);
        }
        Ok(self.drawn.insert(DrawnLayer { plan, targets, serial, kept }))
    }

    pub fn bytes(&self) -> u64 {
        self.pool.bytes()
    }

    /// Draws every pass, and returns the target of each.
    fn run(
        &mut self,
        context: EncodeContext<'_>,
        plan: &Plan,
        keep: Keep<'_>,
        simulation: Option<&Simulation>,
    ) -> Result<Vec<Target>> {
        let layout = TargetLayout::new(&plan.passes, keep, context.gpu().renders_float32());
        if !self.pool.fits(&layout) {
            context.encoder.clear_bind_groups();
        }
        let attachments = self.pool.allocate(context.gpu(), &layout)?;

        let below = context.below;
        let lookup = |source: &TextureSource| {
            let target = match source {
                TextureSource::Below(_) => below,
                TextureSource::Pass(name) => match plan.passes.iter().position(|pass| pass.name == *name) {
                    Some(index) => Some(&attachments[index].output),
                    None => simulation?.target(source),
                },
                _ => simulation?.target(source),
            };
            Some(target?.sampled_view.clone())
        };
        context.run(plan, &attachments, &lookup)?;
        Ok(attachments.into_iter().map(|attached| attached.output).collect())
    }
}
