//! The one renderer behind the window, the command line, the thumbnails and the tests.

use std::collections::HashMap;
use std::sync::Arc;

use super::encode::Encoder;
use super::pipelines::Pipelines;
use super::plan::Origin;
use super::simulation::Simulation;
use super::targets::{Layout, Pool};
use super::timings::Timer;
use super::{Gpu, Job, Keep, Pass, Pixels, Plan, Readback, Target, Timings};
use crate::document::SceneId;
use crate::error::{Error, Result, unknown};

/// Waiting now and then keeps a long replay from queueing without bound.
const STEPS_BETWEEN_WAITS: u32 = 32;

pub struct DrawnPass {
    pub pass: Pass,
    /// Holds this pass's result only if the job's `keep` asked for it.
    pub target: Target,
}

/// A drawn frame, valid until the renderer draws another.
pub struct Frame {
    /// The latest simulation step's passes, if any, then those of `plan`.
    pub passes: Vec<DrawnPass>,
    pub picture: Target,
    pub plan: Plan,
    /// Simulation steps still to run before the document's time is reached.
    pub steps_behind: u32,
    /// What the targets take when only the picture is kept.
    pub target_bytes: u64,
    /// Tells one drawing from the next.
    pub serial: u64,
}

impl Frame {
    pub fn pass(&self, name: &str) -> Result<&DrawnPass> {
        let found = self.passes.iter().find(|drawn| drawn.pass.name == name);
        found.ok_or_else(|| Error::Usage(unknown("pass", name, self.passes.iter().map(|drawn| &drawn.pass.name))))
    }
}

pub struct Renderer {
    pub gpu: Gpu,
    encoder: Encoder,
    pool: Pool,
    /// Kept for each scene, so that smoke is still there after a look at another.
    simulations: HashMap<SceneId, Simulation>,
    timer: Option<Timer>,
    /// The last frame, and what it kept.
    last: Option<(Arc<Frame>, String)>,
    frames_drawn: u64,
    draws_float32: bool,
}

impl Renderer {
    pub fn new(gpu: &Gpu) -> Self {
        Self::sharing(gpu, Pipelines::default())
    }

    /// Another renderer, which finds ready every pipeline that either has built.
    pub fn sibling(&self) -> Self {
        Self::sharing(&self.gpu, self.encoder.pipelines.clone())
    }

    fn sharing(gpu: &Gpu, pipelines: Pipelines) -> Self {
        Self {
            gpu: gpu.clone(),
            encoder: Encoder::new(gpu, pipelines),
            pool: Pool::default(),
            simulations: HashMap::new(),
            timer: None,
            last: None,
            frames_drawn: 0,
            draws_float32: gpu.draws_float32(),
        }
    }

    /// Draws the job, or returns the last frame if nothing that its passes read has changed.
    ///
    /// A simulation goes on from where it stands. Call [`Self::restart`] first if the document's
    /// past is not the one that brought it there.
    pub fn draw(&mut self, job: &Job<'_>) -> Result<Arc<Frame>> {
        self.gpu.check_size(job.size)?;
        self.checked(|renderer| renderer.draw_unchecked(job))
    }

    /// Compiles and builds all that drawing the job will need, and draws nothing.
    pub fn prepare(&self, job: &Job<'_>) -> Result<()> {
        let stepped = job.step_plan(job.document.step())?.map(|plan| for_adapter(plan, &self.gpu));
        let picture = for_adapter(job.plan(stepped.as_ref())?, &self.gpu);
        let layout = Layout::new(&picture.passes, job.keep, self.draws_float32);
        let of_step = stepped.iter().flat_map(|plan| &plan.passes).map(|pass| (pass, pass.format));
        for (pass, format) in of_step.chain(picture.passes.iter().zip(layout.formats())) {
            pass.draws
                .iter()
                .try_for_each(|draw| self.encoder.pipelines.get(&self.gpu, pass, draw, format).map(drop))?;
        }
        Ok(())
    }

    /// Steps a simulation towards the document's time without drawing it. Returns the steps still due.
    pub fn simulate(&mut self, job: &Job<'_>) -> Result<u32> {
        self.checked(|renderer| renderer.simulate_unchecked(job, false))
    }

    /// Draws the job and waits for the pass it keeps, or for its picture.
    pub fn render(&mut self, job: &Job<'_>) -> Result<Pixels> {
        let frame = self.draw(job)?;
        let target = match job.keep {
            Keep::Pass(name) => &frame.pass(name)?.target,
            Keep::Picture | Keep::Everything => &frame.picture,
        };
        Readback::whole(&self.gpu, target)?.wait()
    }

    /// Makes the next draw run a scene's simulation from its start.
    pub fn restart(&mut self, scene: &SceneId) {
        if self.simulations.remove(scene).is_some() {
            self.encoder.forget_bind_groups();
        }
    }

    /// Makes the next draw run every pass, changed or not.
    pub fn invalidate(&mut self) {
        self.last = None;
    }

    /// Turns timestamp queries on or off. They stay off on an adapter that has none.
    pub fn set_timed(&mut self, timed: bool) {
        if !timed {
            self.timer = None;
        } else if self.timer.is_none() && self.gpu.has_timestamps() {
            self.timer = Some(Timer::new(&self.gpu));
            self.invalidate();
        }
    }

    /// The GPU times of a recent frame, once, when they have arrived.
    pub fn take_timings(&mut self) -> Option<Timings> {
        self.gpu.poll();
        self.timer.as_mut()?.take(&self.gpu)
    }

    pub fn awaits_timings(&self) -> bool {
        self.timer.as_ref().is_some_and(Timer::is_awaited)
    }

    /// The memory of all targets now held.
    pub fn held_bytes(&self) -> u64 {
        self.pool.bytes() + self.simulations.values().map(Simulation::bytes).sum::<u64>()
    }

    fn checked<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let gpu = self.gpu.clone();
        let outcome = gpu.checked(|| work(self));
        if outcome.is_err() {
            // The caches may now hold invalid objects.
            *self = Self { frames_drawn: self.frames_drawn, ..self.sibling() };
        }
        outcome
    }

    fn draw_unchecked(&mut self, job: &Job<'_>) -> Result<Arc<Frame>> {
        let steps_behind = self.simulate_unchecked(job, true)?;
        let simulation = self.simulations.get(&job.scene.id);
        let stepped = simulation.and_then(|simulation| simulation.plan.as_ref());
        let plan = for_adapter(job.plan(stepped)?, &self.gpu);
        let kept = format!("{:?}", job.keep);
        match self.last.take() {
            Some((frame, was_kept)) if frame.plan == plan && was_kept == kept && frame.steps_behind == steps_behind => {
                return Ok(self.last.insert((frame, kept)).0.clone());
            }
            _ => {}
        }

        let layout = Layout::new(&plan.passes, job.keep, self.draws_float32);
        if !self.pool.fits(&layout) {
            self.encoder.forget_bind_groups();
        }
        let attachments = self.pool.provide(&self.gpu, &layout)?;
        let of_step = |origin: &Origin| simulation?.target(origin);
        let lookup = |origin: &Origin| {
            let own = plan.passes.iter().position(|pass| matches!(origin, Origin::Pass(name) if *name == pass.name));
            own.map(|index| &attachments[index].output).or_else(|| of_step(origin)).map(|target| target.whole.clone())
        };
        self.encoder.run(&plan, &attachments, &lookup, self.timer.as_mut())?;
        if let Some(timer) = &mut self.timer {
            timer.end_frame(&self.gpu);
        }

        let step_passes = stepped.iter().flat_map(|plan| &plan.passes);
        let step_passes = step_passes.filter_map(|pass| Some((pass, of_step(&Origin::Pass(pass.name.clone()))?)));
        let passes = step_passes.chain(plan.passes.iter().zip(attachments.iter().map(|attached| &attached.output)));
        let passes: Vec<DrawnPass> =
            passes.map(|(pass, target)| DrawnPass { pass: pass.clone(), target: target.clone() }).collect();
        let picture = passes
            .last()
            .map(|last| last.target.clone())
            .ok_or_else(|| Error::Failed("the scene has no passes".into()))?;
        let target_bytes = Layout::new(&plan.passes, Keep::Picture, self.draws_float32).bytes()
            + simulation.map_or(0, Simulation::bytes);
        self.frames_drawn += 1;
        let frame = Arc::new(Frame { passes, picture, plan, steps_behind, target_bytes, serial: self.frames_drawn });
        self.last = Some((frame.clone(), kept));
        Ok(frame)
    }

    fn simulate_unchecked(&mut self, job: &Job<'_>, times_last_step: bool) -> Result<u32> {
        let id = &job.scene.id;
        let steps_wanted = job.document.step() + 1;
        let is_stale = |simulation: &Simulation| {
            simulation.steps_run > steps_wanted || simulation.shader.as_ptr() != Arc::as_ptr(&job.scene.shader)
        };
        if self.simulations.get(id).is_some_and(is_stale) {
            self.restart(id);
        }
        if self.simulations.extract_if(|_, simulation| simulation.shader.strong_count() == 0).count() > 0 {
            self.encoder.forget_bind_groups();
        }
        if !job.scene.is_simulation() {
            return Ok(0);
        }
        let simulation =
            self.simulations.entry(id.clone()).or_insert_with(|| Simulation::new(Arc::downgrade(&job.scene.shader)));
        let due = steps_wanted - simulation.steps_run;
        let allowed = due.min(job.max_steps);
        for taken in 1..=allowed {
            let Some(plan) = job.step_plan(simulation.steps_run)? else { break };
            let plan = for_adapter(plan, &self.gpu);
            self.last = None;
            simulation.step(
                &self.gpu,
                &mut self.encoder,
                plan,
                self.timer.as_mut().filter(|_| times_last_step && taken == allowed),
            )?;
            if taken % STEPS_BETWEEN_WAITS == 0 {
                self.gpu.wait()?;
            }
        }
        Ok(due - allowed)
    }
}

fn for_adapter(mut plan: Plan, gpu: &Gpu) -> Plan {
    let (draws, filters) = (gpu.draws_float32(), gpu.filters_float32());
    for pass in plan.passes.iter_mut().filter(|pass| !draws || (pass.storage.is_filtered && !filters)) {
        pass.format = pass.format.narrowed();
    }
    plan
}
