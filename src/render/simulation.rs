//! The state that a simulation carries from one fixed step to the next.

use std::collections::HashMap;
use std::sync::Weak;

use super::encode::EncodeContext;
use super::plan::TextureSource;
use super::scene::StateId;
use super::targets::{Attachments, TargetDesc};
use super::{Gpu, Pass, Plan, RowOrder, Target};
use crate::base::error::Result;

/// Each pass of a step has its own target, so that a paused step can be inspected. A pass that the next step reads has
/// two, which ping-pong.
pub struct Simulation {
    pub state_id: Weak<StateId>,
    pub steps_run: u32,
    /// The passes of the latest step.
    pub plan: Option<Plan>,
    /// What each pass wrote in the latest step.
    latest: HashMap<String, Target>,
    /// What each feedback pass wrote in the previous step.
    previous: HashMap<String, Target>,
    /// The depth and multisample targets of passes that draw meshes.
    scratch_targets: Vec<Target>,
}

impl Simulation {
    pub fn new(state_id: Weak<StateId>) -> Self {
        Self {
            state_id,
            steps_run: 0,
            plan: None,
            latest: HashMap::new(),
            previous: HashMap::new(),
            scratch_targets: Vec::new(),
        }
    }

    pub fn step(&mut self, mut context: EncodeContext<'_>, plan: Plan) -> Result<()> {
        super::ensure_available(bytes_needed(&plan).saturating_sub(self.bytes()))?;
        let attachments = self.swap_targets(&mut context, &plan)?;

        let below = context.below;
        let lookup = |source: &TextureSource| {
            let target = if let TextureSource::Below(_) = source { below } else { self.target(source) };
            Some(target?.sampled_view.clone())
        };
        context.run(&plan, &attachments, &lookup)?;
        self.steps_run += 1;
        self.plan = Some(plan);
        Ok(())
    }

    pub fn target(&self, source: &TextureSource) -> Option<&Target> {
        match source {
            TextureSource::Pass(name) => self.latest.get(name),
            TextureSource::Previous(name) => self.previous.get(name),
            _ => None,
        }
    }

    /// Every target that a pass can read.
    pub fn targets(&self) -> Vec<(TextureSource, Target)> {
        let latest = self.latest.iter().map(|(name, target)| (TextureSource::Pass(name.clone()), target.clone()));
        let previous =
            self.previous.iter().map(|(name, target)| (TextureSource::Previous(name.clone()), target.clone()));
        latest.chain(previous).collect()
    }

    pub fn bytes(&self) -> u64 {
        let all = self.latest.values().chain(self.previous.values()).chain(&self.scratch_targets);
        all.map(|target| target.desc.bytes()).sum()
    }

    /// Makes the latest results the previous ones, and returns what each pass of `plan` draws into.
    fn swap_targets(&mut self, context: &mut EncodeContext<'_>, plan: &Plan) -> Result<Vec<Attachments<Target>>> {
        let mut two_steps_old = std::mem::take(&mut self.previous);
        let mut one_step_old = std::mem::take(&mut self.latest);
        let mut attachments = Vec::new();
        for pass in &plan.passes {
            let desc = TargetDesc::of(pass);
            context.gpu().check_size(desc.size)?;
            let mut reusable = one_step_old.remove(&pass.name);
            if is_fed_back(plan, pass) {
                self.keep_as_previous(context, pass, reusable);
                reusable = two_steps_old.remove(&pass.name);
            }

            let output = match reusable {
                Some(target) if target.desc == desc => target,
                _ => {
                    context.encoder.clear_bind_groups();
                    Target::new(context.gpu(), &pass.name, desc)
                }
            };
            self.latest.insert(pass.name.clone(), output.clone());
            let multisampled = desc.for_multisampling(pass).map(|desc| self.scratch_target(context.gpu(), desc));
            let depth = desc.for_depth(pass).map(|desc| self.scratch_target(context.gpu(), desc));
            attachments.push(Attachments { output, multisampled, depth });
        }

        self.scratch_targets.retain(|target| plan.passes.iter().any(|pass| pass.size == target.desc.size));
        if !one_step_old.is_empty() || !two_steps_old.is_empty() {
            context.encoder.clear_bind_groups();
        }
        Ok(attachments)
    }

    fn keep_as_previous(&mut self, context: &mut EncodeContext<'_>, pass: &Pass, mut written: Option<Target>) {
        // In OpenGL hosts a target has its full size from the start, and keeps its lower left corner when it is
        // resized.
        let fits = written.as_ref().is_some_and(|target| target.desc == TargetDesc::of(pass));
        if pass.storage.rows == RowOrder::BottomFirst && !fits {
            written = Some(resized_copy(context, pass, written));
        }
        if let Some(target) = written {
            self.previous.insert(pass.name.clone(), target);
        }
    }

    fn scratch_target(&mut self, gpu: &Gpu, desc: TargetDesc) -> Target {
        if let Some(known) = self.scratch_targets.iter().find(|target| target.desc == desc) {
            return known.clone();
        }
        let target = Target::new(gpu, "depth or samples", desc);
        self.scratch_targets.push(target.clone());
        target
    }
}

fn bytes_needed(plan: &Plan) -> u64 {
    let mut bytes = 0;
    for pass in &plan.passes {
        let copies = if is_fed_back(plan, pass) { 2 } else { 1 };
        bytes += copies * TargetDesc::of(pass).bytes();
    }
    bytes
}

/// A pass that is never cleared swaps two targets too, as it does on Shadertoy.
fn is_fed_back(plan: &Plan, pass: &Pass) -> bool {
    pass.clear.is_none() || plan.passes.iter().any(|reader| reader.reads_previous(&pass.name))
}

/// A new target for `pass`, which holds as much of `old` as fits.
fn resized_copy(context: &mut EncodeContext<'_>, pass: &Pass, old: Option<Target>) -> Target {
    context.encoder.clear_bind_groups();
    let new = Target::new(context.gpu(), &pass.name, TargetDesc::of(pass));
    if let Some(old) = old.filter(|old| old.desc.format == pass.format) {
        let size = old.desc.size.min(pass.size);
        let extent = wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
        let mut commands = context.gpu().encoder("resize");
        commands.copy_texture_to_texture(old.texture.as_image_copy(), new.texture.as_image_copy(), extent);
        context.encoder.update_derived(&mut commands, &new);
        context.gpu().submit(commands);
    }
    new
}
