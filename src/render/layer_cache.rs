//! One layer's targets, and its latest picture, which stays until something that it reads has changed.

use super::encode::Tools;
use super::plan::Origin;
use super::planner::Below;
use super::simulation::Simulation;
use super::targets::{Layout, Pool};
use super::{Format, Keep, Plan, Target};
use crate::error::Result;

#[derive(Default)]
pub struct LayerCache {
    pool: Pool,
    pub drawn: Option<Drawn>,
}

pub struct Drawn {
    pub plan: Plan,
    /// One for each pass. It holds that pass's result only if it was to be kept.
    pub targets: Vec<Target>,
    pub serial: u64,
    /// Which passes those are.
    kept: Vec<bool>,
}

impl Drawn {
    /// For the layer after it.
    pub fn as_below(&self, layer: usize) -> Option<(Below, Target)> {
        Below::of(layer, &self.plan, self.serial).zip(self.targets.last().cloned())
    }
}

impl LayerCache {
    /// Draws `plan` under the number `serial`, unless that is what it holds already.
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
        // To be inspected the picture is drawn in floats, which is slower. So it is timed in bytes first.
        let twice = plan
            .passes
            .last()
            .filter(|last| tools.timer.is_some() && keep.has(&last.name) && last.format == Format::Rgba8)
            .cloned();
        let is_twice = twice.is_some();
        plan.passes.extend(twice);
        let layout = Layout::new(&plan.passes, keep, tools.gpu.draws_float32());
        if !self.pool.fits(&layout) {
            tools.encoder.forget_bind_groups();
        }
        let attachments = self.pool.provide(tools.gpu, &layout)?;
        let lookup = |origin: &Origin| {
            let own = plan.passes.iter().position(|pass| matches!(origin, Origin::Pass(name) if *name == pass.name));
            let found = own.map(|index| &attachments[index].output).or_else(|| simulation?.target(origin));
            found.or(tools.below.filter(|_| matches!(origin, Origin::Below(_)))).map(|target| target.whole.clone())
        };
        tools.encoder.run(&plan, &attachments, &lookup, tools.timer.map(|timer| (timer, tools.layer)))?;
        let mut targets: Vec<Target> = attachments.into_iter().map(|attached| attached.output).collect();
        if is_twice {
            plan.passes.pop();
            targets.remove(targets.len() - 2);
        }
        Ok(self.drawn.insert(Drawn { plan, targets, serial, kept }))
    }

    pub fn bytes(&self) -> u64 {
        self.pool.bytes()
    }
}
