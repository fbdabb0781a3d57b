//! The state that a simulation carries from one fixed step to the next.

use std::collections::HashMap;
use std::sync::Weak;

use super::encode::Tools;
use super::plan::Origin;
use super::scene::Lineage;
use super::targets::{Attachments, Shape};
use super::{Gpu, Pass, Plan, Rows, Target};
use crate::error::Result;

/// Each pass of a step has a target of its own, so that a paused step can still be inspected.
/// A pass that the next step reads has two, which swap roles.
pub struct Simulation {
    pub lineage: Weak<Lineage>,
    pub steps_run: u32,
    /// The passes of the latest step.
    pub plan: Option<Plan>,
    /// What each pass wrote in the latest step.
    latest: HashMap<String, Target>,
    /// What each pass that is fed back wrote in the step before.
    before: HashMap<String, Target>,
    /// The depth and samples of passes that draw meshes.
    working: Vec<Target>,
}

impl Simulation {
    pub fn new(lineage: Weak<Lineage>) -> Self {
        Self { lineage, steps_run: 0, plan: None, latest: HashMap::new(), before: HashMap::new(), working: Vec::new() }
    }

    pub fn step(&mut self, mut tools: Tools<'_>, plan: Plan) -> Result<()> {
        super::ensure_room(bytes_needed(&plan).saturating_sub(self.bytes()))?;
        let attachments = self.swap_targets(&mut tools, &plan)?;

        let below = tools.below;
        let lookup = |origin: &Origin| {
            let target = if let Origin::Below(_) = origin { below } else { self.target(origin) };
            Some(target?.whole.clone())
        };
        tools.run(&plan, &attachments, &lookup)?;
        self.steps_run += 1;
        self.plan = Some(plan);
        Ok(())
    }

    pub fn target(&self, origin: &Origin) -> Option<&Target> {
        match origin {
            Origin::Pass(name) => self.latest.get(name),
            Origin::Previous(name) => self.before.get(name),
            _ => None,
        }
    }

    /// Every target that a pass can read.
    pub fn targets(&self) -> Vec<(Origin, Target)> {
        let latest = self.latest.iter().map(|(name, target)| (Origin::Pass(name.clone()), target.clone()));
        let before = self.before.iter().map(|(name, target)| (Origin::Previous(name.clone()), target.clone()));
        latest.chain(before).collect()
    }

    pub fn bytes(&self) -> u64 {
        let all = self.latest.values().chain(self.before.values()).chain(&self.working);
        all.map(|target| target.shape.bytes()).sum()
    }

    /// Makes the latest results the previous ones, and returns what each pass of `plan` draws into.
    fn swap_targets(&mut self, tools: &mut Tools<'_>, plan: &Plan) -> Result<Vec<Attachments<Target>>> {
        let mut two_steps_old = std::mem::take(&mut self.before);
        let mut one_step_old = std::mem::take(&mut self.latest);
        let mut attachments = Vec::new();
        for pass in &plan.passes {
            let shape = Shape::of(pass);
            tools.gpu.check_size(shape.size)?;
            let mut reusable = one_step_old.remove(&pass.name);
            if is_fed_back(plan, pass) {
                self.keep_as_previous(tools, pass, reusable);
                reusable = two_steps_old.remove(&pass.name);
            }

            let output = match reusable {
                Some(target) if target.shape == shape => target,
                _ => {
                    tools.encoder.forget_bind_groups();
                    Target::new(tools.gpu, &pass.name, shape)
                }
            };
            self.latest.insert(pass.name.clone(), output.clone());
            let multisampled = shape.of_samples(pass).map(|shape| self.working_target(tools.gpu, shape));
            let depth = shape.of_depth(pass).map(|shape| self.working_target(tools.gpu, shape));
            attachments.push(Attachments { output, multisampled, depth });
        }

        self.working.retain(|target| plan.passes.iter().any(|pass| pass.size == target.shape.size));
        if !one_step_old.is_empty() || !two_steps_old.is_empty() {
            tools.encoder.forget_bind_groups();
        }
        Ok(attachments)
    }

    fn keep_as_previous(&mut self, tools: &mut Tools<'_>, pass: &Pass, mut written: Option<Target>) {
        // In OpenGL's hosts a target has its full size from the start, and keeps its lower left when it is resized.
        let fits = written.as_ref().is_some_and(|target| target.shape == Shape::of(pass));
        if pass.storage.rows == Rows::BottomFirst && !fits {
            written = Some(with_corner_of(tools, pass, written));
        }
        if let Some(target) = written {
            self.before.insert(pass.name.clone(), target);
        }
    }

    fn working_target(&mut self, gpu: &Gpu, shape: Shape) -> Target {
        if let Some(known) = self.working.iter().find(|target| target.shape == shape) {
            return known.clone();
        }
        let target = Target::new(gpu, "depth or samples", shape);
        self.working.push(target.clone());
        target
    }
}

fn bytes_needed(plan: &Plan) -> u64 {
    let mut bytes = 0;
    for pass in &plan.passes {
        let copies = if is_fed_back(plan, pass) { 2 } else { 1 };
        bytes += copies * Shape::of(pass).bytes();
    }
    bytes
}

/// A pass that is never cleared swaps two targets too, as it does on Shadertoy.
fn is_fed_back(plan: &Plan, pass: &Pass) -> bool {
    pass.clear.is_none() || plan.passes.iter().any(|reader| reader.reads_previous(&pass.name))
}

/// A new target for `pass`, which holds as much of `old` as fits.
fn with_corner_of(tools: &mut Tools<'_>, pass: &Pass, old: Option<Target>) -> Target {
    tools.encoder.forget_bind_groups();
    let new = Target::new(tools.gpu, &pass.name, Shape::of(pass));
    if let Some(old) = old.filter(|old| old.shape.format == pass.format) {
        let size = old.shape.size.min(pass.size);
        let extent = wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
        let mut commands = tools.gpu.encoder("resize");
        commands.copy_texture_to_texture(old.texture.as_image_copy(), new.texture.as_image_copy(), extent);
        tools.encoder.complete(&mut commands, &new);
        tools.gpu.submit(commands);
    }
    new
}
