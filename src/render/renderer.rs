//! The one renderer behind the window, the command line, the thumbnails and the tests.

use std::collections::HashMap;
use std::sync::Arc;

use super::encode::{Encoder, Tools};
use super::layer_cache::LayerCache;
use super::pipelines::Pipelines;
use super::plan::Origin;
use super::planner::{Below, Moment};
use super::scene::LayerPlans;
use super::simulation::Simulation;
use super::targets::Layout;
use super::timings::Timer;
use super::{DrawnPass, Frame, Gpu, Job, Keep, Plan, Readback, Target, Timings, Traits};
use crate::document::SceneId;
use crate::error::{Error, Result};

/// Waiting now and then keeps a long replay from queueing without bound.
const STEPS_BETWEEN_WAITS: u32 = 32;

pub struct Renderer {
    pub gpu: Gpu,
    encoder: Encoder,
    /// By layer.
    layer_caches: HashMap<usize, LayerCache>,
    /// By a stack's first scene, and by layer. They are kept so that smoke is still there after a look at another scene.
    simulations: HashMap<(SceneId, usize), Simulation>,
    timer: Option<Timer>,
    last: Option<Arc<Frame>>,
    pictures_drawn: u64,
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
        let (encoder, layer_caches, simulations) = (Encoder::new(gpu, pipelines), HashMap::new(), HashMap::new());
        Self { gpu: gpu.clone(), encoder, layer_caches, simulations, timer: None, last: None, pictures_drawn: 0 }
    }

    /// Draws the job. A layer is drawn only if something that its passes read has changed.
    ///
    /// A simulation goes on from where it stands. Call [`Self::restart`] first if the document's
    /// past is not the one that brought it there.
    pub fn draw(&mut self, job: &Job<'_>) -> Result<Arc<Frame>> {
        self.gpu.check_size(job.size)?;
        self.checked(|renderer| renderer.draw_unchecked(job))
    }

    /// Compiles and builds all that drawing the job will need, and draws nothing.
    pub fn prepare(&self, job: &Job<'_>) -> Result<()> {
        for LayerPlans { layer, step, picture } in job.plans()? {
            let (step, picture) = (step.map(|plan| for_adapter(plan, &self.gpu)), for_adapter(picture, &self.gpu));
            let layout = Layout::new(&picture.passes, job.keep.in_layer(layer), self.gpu.draws_float32());
            let of_step = step.iter().flat_map(|plan| &plan.passes).map(|pass| (pass, pass.format));
            for (pass, format) in of_step.chain(picture.passes.iter().zip(layout.formats())) {
                pass.draws
                    .iter()
                    .try_for_each(|draw| self.encoder.pipelines.get(&self.gpu, pass, draw, format).map(drop))?;
            }
        }
        Ok(())
    }

    /// Steps the simulations towards the document's time without drawing them. Returns the steps still due.
    pub fn simulate(&mut self, job: &Job<'_>) -> Result<u32> {
        self.checked(|renderer| renderer.simulate_unchecked(job, false))
    }

    /// Draws the job, and starts reading the pass that it keeps, or its picture.
    pub fn render(&mut self, job: &Job<'_>) -> Result<Readback> {
        let frame = self.draw(job)?;
        let target = match job.keep {
            Keep::Pass(name) => &frame.pass(name)?.target,
            Keep::Picture | Keep::Everything => &frame.picture,
        };
        Readback::whole(&self.gpu, target)
    }

    /// Makes the next draw run the simulations of a stack on `scene` from their start.
    pub fn restart(&mut self, scene: &SceneId) {
        self.drop_simulations(|(first, _), _| first == scene);
    }

    /// Makes the next draw run every pass, changed or not.
    pub fn invalidate(&mut self) {
        self.layer_caches.values_mut().for_each(|cache| cache.drawn = None);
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
        self.layer_caches.values().map(LayerCache::bytes).chain(self.simulations.values().map(Simulation::bytes)).sum()
    }

    fn checked<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let gpu = self.gpu.clone();
        let outcome = gpu.checked(|| work(self));
        if outcome.is_err() {
            // The caches may now hold invalid objects.
            *self = Self { pictures_drawn: self.pictures_drawn, ..self.sibling() };
        }
        outcome
    }

    fn drop_simulations(&mut self, is_dropped: impl Fn(&(SceneId, usize), &Simulation) -> bool) {
        if self.simulations.extract_if(|key, simulation| is_dropped(key, simulation)).count() > 0 {
            self.encoder.forget_bind_groups();
        }
    }

    fn draw_unchecked(&mut self, job: &Job<'_>) -> Result<Arc<Frame>> {
        // Let go first: it holds targets that the new frame may replace.
        let last = self.last.take().filter(|last| last.picture.shape.size == job.size);
        if self.layer_caches.extract_if(|layer, _| !job.layers().any(|drawn| drawn == *layer)).count() > 0 {
            self.encoder.forget_bind_groups();
        }
        let steps_behind = self.simulate_unchecked(job, true)?;
        let (step, mut below) = (job.document.step().saturating_sub(steps_behind), None);
        for layer in job.layers() {
            below = self.draw_layer(job, layer, job.now(layer, step), below, true)?;
        }
        if let Some(timer) = &mut self.timer {
            timer.end_frame(&self.gpu);
        }
        let picture =
            below.map(|(_, picture)| picture).ok_or_else(|| Error::Failed("the scene has no passes".into()))?;
        let is_same = |last: &Arc<Frame>| {
            (last.serial, last.steps_behind, &last.picture.texture)
                == (self.pictures_drawn, steps_behind, &picture.texture)
        };
        let frame = last.filter(is_same).unwrap_or_else(|| Arc::new(self.frame(job, picture, steps_behind)));
        Ok(self.last.insert(frame).clone())
    }

    /// Returns its picture, for the next layer.
    fn draw_layer(
        &mut self,
        job: &Job<'_>,
        layer: usize,
        moment: Moment,
        below: Option<(Below, Target)>,
        is_timed: bool,
    ) -> Result<Option<(Below, Target)>> {
        let (simulation, (below, target)) = (self.simulations.get(&key(job, layer)), below.unzip());
        let plan = for_adapter(
            job.plan(layer, moment, simulation.and_then(|simulation| simulation.plan.as_ref()), below)?,
            &self.gpu,
        );
        let timer = self.timer.as_mut().filter(|_| is_timed);
        let tools = Tools { gpu: &self.gpu, encoder: &mut self.encoder, timer, layer, below: target.as_ref() };
        let drawn = self.layer_caches.entry(layer).or_default().draw(
            tools,
            plan,
            job.keep.in_layer(layer),
            simulation,
            self.pictures_drawn + 1,
        )?;
        self.pictures_drawn = self.pictures_drawn.max(drawn.serial);
        Ok(drawn.as_below(layer))
    }

    fn frame(&self, job: &Job<'_>, picture: Target, steps_behind: u32) -> Frame {
        let mut frame = Frame {
            passes: Vec::new(),
            picture,
            traits: Traits::default(),
            steps_behind,
            target_bytes: 0,
            serial: self.pictures_drawn,
        };
        for (layer, drawn) in
            job.layers().filter_map(|layer| Some((layer, self.layer_caches.get(&layer)?.drawn.as_ref()?)))
        {
            let (simulation, below) =
                (self.simulations.get(&key(job, layer)), frame.passes.last().map(|last| last.pass.name.clone()));
            let stepped = simulation.iter().flat_map(|simulation| &simulation.plan).flat_map(|plan| &plan.passes);
            let stepped =
                stepped.filter_map(|pass| Some((pass, simulation?.target(&Origin::Pass(pass.name.clone()))?)));
            let passes = stepped.chain(drawn.plan.passes.iter().zip(&drawn.targets));
            frame.passes.extend(passes.map(|(pass, target)| DrawnPass {
                pass: pass.qualified(layer, below.as_deref()),
                target: target.clone(),
            }));
            frame.traits = frame.traits.with(drawn.plan.traits);
            frame.target_bytes += Layout::new(&drawn.plan.passes, Keep::Picture, self.gpu.draws_float32()).bytes()
                + simulation.map_or(0, Simulation::bytes);
        }
        frame
    }

    /// The simulations of a stack keep in step with each other.
    fn simulate_unchecked(&mut self, job: &Job<'_>, times_last_step: bool) -> Result<u32> {
        let is_current = |layer: usize, simulation: &Simulation| {
            job.layers().any(|drawn| drawn == layer)
                && simulation.shader.as_ptr() == Arc::as_ptr(&job.scenes[layer].shader)
        };
        self.drop_simulations(|(first, layer), simulation| {
            simulation.shader.strong_count() == 0
                || (*first == job.scenes[0].id && !job.picking && !is_current(*layer, simulation))
        });
        let Some(last) = job.last_simulation() else { return Ok(0) };
        let steps_run = |renderer: &Self, layer: usize| {
            renderer.simulations.get(&key(job, layer)).map_or(0, |simulation| simulation.steps_run)
        };
        let (steps_wanted, mut simulated) =
            (job.document.step() + 1, job.layers().filter(|&layer| job.scenes[layer].is_simulation()));
        if steps_run(self, last) > steps_wanted
            || simulated.any(|layer| steps_run(self, layer) != steps_run(self, last))
        {
            self.restart(&job.scenes[0].id);
        }
        let first = steps_run(self, last);
        let end = steps_wanted.min(first.saturating_add(job.max_steps));
        for step in first..end {
            let (is_timed, mut below) = (times_last_step && step + 1 == end, None);
            for layer in job.layers().take_while(|&layer| layer <= last) {
                self.step_layer(job, layer, step, below.clone(), is_timed)?;
                if layer < last {
                    below = self.draw_layer(job, layer, job.at_step(step), below, is_timed)?;
                }
            }
            if (step + 1 - first) % STEPS_BETWEEN_WAITS == 0 {
                self.gpu.wait()?;
            }
        }
        Ok(steps_wanted - end)
    }

    fn step_layer(
        &mut self,
        job: &Job<'_>,
        layer: usize,
        step: u32,
        below: Option<(Below, Target)>,
        is_timed: bool,
    ) -> Result<()> {
        let (below, target) = below.unzip();
        let Some(plan) = job.step_plan(layer, job.at_step(step), below)? else { return Ok(()) };
        self.layer_caches.entry(layer).or_default().drawn = None;
        let simulation = self
            .simulations
            .entry(key(job, layer))
            .or_insert_with(|| Simulation::new(Arc::downgrade(&job.scenes[layer].shader)));
        let timer = self.timer.as_mut().filter(|_| is_timed);
        simulation.step(
            Tools { gpu: &self.gpu, encoder: &mut self.encoder, timer, layer, below: target.as_ref() },
            for_adapter(plan, &self.gpu),
        )
    }
}

fn key(job: &Job<'_>, layer: usize) -> (SceneId, usize) {
    (job.scenes[0].id.clone(), layer)
}

fn for_adapter(mut plan: Plan, gpu: &Gpu) -> Plan {
    let (draws, filters) = (gpu.draws_float32(), gpu.filters_float32());
    for pass in plan.passes.iter_mut().filter(|pass| !draws || (pass.storage.is_filtered && !filters)) {
        pass.format = pass.format.narrowed();
    }
    plan
}
