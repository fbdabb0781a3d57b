//! The state that a simulation carries from one fixed step to the next.

use std::collections::HashMap;

use super::encode::Encoder;
use super::plan::Origin;
use super::targets::{Attachments, Shape};
use super::timings::Timer;
use super::{Gpu, Pass, Plan, Target};
use crate::error::Result;

/// Each pass of a step has a target of its own, so that a paused step can still be inspected. One
/// that is read as `Previous` has two, which swap roles.
#[derive(Default)]
pub struct Simulation {
    pub steps_run: u32,
    /// The passes of the latest step.
    pub plan: Option<Plan>,
    latest: HashMap<String, Target>,
    before: HashMap<String, Target>,
}

impl Simulation {
    pub fn step(&mut self, gpu: &Gpu, encoder: &mut Encoder, plan: Plan, timer: Option<&mut Timer>) -> Result<()> {
        let bytes_needed = |pass: &Pass| Shape::of(pass).bytes() * (1 + u64::from(is_fed_back(&plan, pass)));
        super::ensure_room(plan.passes.iter().map(bytes_needed).sum::<u64>().saturating_sub(self.bytes()))?;
        let mut spare = std::mem::take(&mut self.before);
        let mut old = std::mem::take(&mut self.latest);
        let mut attachments = Vec::new();
        for pass in &plan.passes {
            let mut reusable = old.remove(&pass.name);
            if is_fed_back(&plan, pass) {
                self.before.extend(reusable.map(|target| (pass.name.clone(), target)));
                reusable = spare.remove(&pass.name);
            }
            let shape = Shape::of(pass);
            let output = match reusable.filter(|target| target.shape == shape) {
                Some(target) => target,
                None => {
                    gpu.check_size(shape.size)?;
                    encoder.forget_bind_groups();
                    Target::new(gpu, &pass.name, shape)
                }
            };
            self.latest.insert(pass.name.clone(), output.clone());
            attachments.push(Attachments { output, multisampled: None, depth: None });
        }
        if !old.is_empty() || !spare.is_empty() {
            encoder.forget_bind_groups();
        }
        encoder.run(&plan, &attachments, &|origin| self.target(origin).map(|target| target.view.clone()), timer)?;
        self.steps_run += 1;
        self.plan = Some(plan);
        Ok(())
    }

    pub fn target(&self, origin: &Origin) -> Option<&Target> {
        match origin {
            Origin::Pass(name) => self.latest.get(name),
            Origin::Previous(name) => self.before.get(name),
            Origin::Picture(_) => None,
        }
    }

    pub fn bytes(&self) -> u64 {
        self.latest.values().chain(self.before.values()).map(|target| target.shape.bytes()).sum()
    }
}

fn is_fed_back(plan: &Plan, pass: &Pass) -> bool {
    plan.passes.iter().any(|reader| reader.reads_previous(&pass.name))
}
