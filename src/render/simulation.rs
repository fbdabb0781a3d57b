//! The state that a simulation carries from one fixed step to the next.

use std::collections::HashMap;
use std::sync::Weak;

use super::encode::{Encoder, Tools};

use super::plan::Origin;
use super::targets::{Attachments, Shape};
use super::{Gpu, Pass, Plan, Rows, Target};
use crate::error::Result;
use crate::shader::Shader;

/// Each pass of a step has a target of its own, so that a paused step can still be inspected. One
/// that is read as `Previous` has two, which swap roles.
pub struct Simulation {
    pub shader: Weak<Shader>,
    pub steps_run: u32,
    /// The passes of the latest step.
    pub plan: Option<Plan>,
    latest: HashMap<String, Target>,
    before: HashMap<String, Target>,
    /// The depth and samples of passes that draw meshes.
    working: Vec<Target>,
}

impl Simulation {
    pub fn new(shader: Weak<Shader>) -> Self {
        Self { shader, steps_run: 0, plan: None, latest: HashMap::new(), before: HashMap::new(), working: Vec::new() }
    }

    pub fn step(&mut self, tools: Tools<'_>, plan: Plan) -> Result<()> {
        let Tools { gpu, encoder, timer, layer, below } = tools;
        let bytes_needed = |pass: &Pass| Shape::of(pass).bytes() * (1 + u64::from(is_fed_back(&plan, pass)));
        super::ensure_room(plan.passes.iter().map(bytes_needed).sum::<u64>().saturating_sub(self.bytes()))?;
        let mut spare = std::mem::take(&mut self.before);
        let mut old = std::mem::take(&mut self.latest);
        let mut attachments = Vec::new();
        for pass in &plan.passes {
            let mut reusable = old.remove(&pass.name);
            let shape = Shape::of(pass);
            gpu.check_size(shape.size)?;
            if is_fed_back(&plan, pass) {
                if shape.storage.rows == Rows::BottomFirst && reusable.as_ref().is_none_or(|old| old.shape != shape) {
                    reusable = Some(with_corner_of(gpu, encoder, pass, reusable));
                }
                self.before.extend(reusable.map(|target| (pass.name.clone(), target)));
                reusable = spare.remove(&pass.name);
            }
            let output = match reusable.filter(|target| target.shape == shape) {
                Some(target) => target,
                None => {
                    encoder.forget_bind_groups();
                    Target::new(gpu, &pass.name, shape)
                }
            };
            self.latest.insert(pass.name.clone(), output.clone());
            let mut working = |shape: Shape| {
                let known = self.working.iter().position(|target| target.shape == shape).unwrap_or_else(|| {
                    self.working.push(Target::new(gpu, &pass.name, shape));
                    self.working.len() - 1
                });
                self.working[known].clone()
            };
            let [multisampled, depth] = shape.working_shapes(pass).map(|shape| shape.map(&mut working));
            attachments.push(Attachments { output, multisampled, depth });
        }
        self.working.retain(|target| plan.passes.iter().any(|pass| pass.size == target.shape.size));
        if !old.is_empty() || !spare.is_empty() {
            encoder.forget_bind_groups();
        }
        let lookup = |origin: &Origin| {
            self.target(origin)
                .or(below.filter(|_| matches!(origin, Origin::Below(_))))
                .map(|target| target.whole.clone())
        };
        encoder.run(&plan, &attachments, &lookup, timer.map(|timer| (timer, layer)))?;
        self.steps_run += 1;
        self.plan = Some(plan);
        Ok(())
    }

    pub fn target(&self, origin: &Origin) -> Option<&Target> {
        match origin {
            Origin::Pass(name) => self.latest.get(name),
            Origin::Previous(name) => self.before.get(name),
            Origin::Picture(..) | Origin::Below(_) => None,
        }
    }

    pub fn bytes(&self) -> u64 {
        self.latest.values().chain(self.before.values()).chain(&self.working).map(|target| target.shape.bytes()).sum()
    }
}

fn is_fed_back(plan: &Plan, pass: &Pass) -> bool {
    plan.passes.iter().any(|reader| reader.reads_previous(&pass.name))
}

/// As in OpenGL's hosts, a target is its full size from the start, and keeps its lower left when resized.
fn with_corner_of(gpu: &Gpu, encoder: &mut Encoder, pass: &Pass, old: Option<Target>) -> Target {
    encoder.forget_bind_groups();
    let new = Target::new(gpu, &pass.name, Shape::of(pass));
    if let Some(old) = old.filter(|old| old.shape.format == pass.format) {
        let size = old.shape.size.min(pass.size);
        let extent = wgpu::Extent3d { width: size.x, height: size.y, depth_or_array_layers: 1 };
        let mut commands = gpu.encoder("resize");
        commands.copy_texture_to_texture(old.texture.as_image_copy(), new.texture.as_image_copy(), extent);
        encoder.complete(&mut commands, &new);
        gpu.queue.submit([commands.finish()]);
    }
    new
}
