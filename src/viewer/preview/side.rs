//! A renderer with its latest results. A comparison has a second one.

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use crate::document::SceneId;
use crate::error::{Error, Result};
use crate::render::{FRAMES_IN_MEDIAN, Frame, Identity, Job, Keep, Renderer, Timings};
use crate::shader::Shader;

const SLOWEST_RETIMED_MS: f64 = 500.0;
/// With no picture to show meanwhile, a wait this short is better than an empty frame.
const PATIENCE: Duration = Duration::from_millis(80);

/// Each user's shader in a stack, and which of its variants. A driver may take seconds over one.
#[derive(Clone, PartialEq)]
struct Variant(Vec<(Identity<Shader>, Vec<String>)>);

pub struct Side {
    pub renderer: Renderer,
    pub frame: Option<Arc<Frame>>,
    pub timings: Option<Timings>,
    timed_frames: VecDeque<Timings>,
    redraws_due: usize,
    /// The latest variant that another thread has compiled, and how that went.
    prepared: Option<(Variant, Result<()>)>,
    preparing: Option<JoinHandle<(Variant, Result<()>)>>,
}

impl Variant {
    fn of(job: &Job<'_>) -> Self {
        let of_layer = |layer: usize| {
            let shader = &job.scenes[layer].shader;
            (Identity(shader.clone()), shader.code.variant(&job.document.look.layers[layer].values))
        };
        Self(job.layers().filter(|&layer| matches!(job.scenes[layer].id, SceneId::File(_))).map(of_layer).collect())
    }
}

impl Side {
    pub fn new(renderer: Renderer) -> Self {
        Self {
            renderer,
            frame: None,
            timings: None,
            timed_frames: VecDeque::new(),
            redraws_due: 0,
            prepared: None,
            preparing: None,
        }
    }

    /// Whether the job can be drawn without compiling. If it cannot, another thread starts on it.
    pub fn is_ready(&mut self, job: &Job<'_>) -> Result<bool> {
        if let Some(thread) = self.preparing.take_if(|thread| thread.is_finished()) {
            self.prepared = Some(thread.join().map_err(|_| Error::Failed("compiling the shader failed".into()))?);
        }
        let wanted = Variant::of(job);
        if wanted.0.is_empty() {
            self.prepared = None;
            return Ok(true);
        }
        match &self.prepared {
            Some((variant, outcome)) if *variant == wanted => return outcome.clone().map(|()| true),
            _ if self.preparing.is_some() => return Ok(false),
            _ => {}
        }
        let (renderer, size, is_inspected) = (self.renderer.sibling(), job.size, job.keep == Keep::Everything);
        let (scenes, document, assets) = (job.scenes.to_vec(), job.document.clone(), job.assets.clone());
        let thread = self.preparing.insert(std::thread::spawn(move || {
            let keep = if is_inspected { Keep::Everything } else { Keep::Picture };
            let job = Job { size, keep, ..Job::new(&scenes, &document, &assets) };
            let outcome = renderer.prepare(&job);
            (Variant::of(&job), outcome)
        }));
        let started = Instant::now();
        while self.frame.is_none() && started.elapsed() < PATIENCE {
            if thread.is_finished() {
                return self.is_ready(job);
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        Ok(false)
    }

    /// Says whether anything had to be drawn.
    pub fn draw(&mut self, job: &Job<'_>, is_timed: bool) -> Result<bool> {
        self.renderer.set_timed(is_timed);
        if let Some(arrived) = self.renderer.take_timings() {
            self.timed_frames.push_back(arrived);
            self.timed_frames.drain(..self.timed_frames.len().saturating_sub(FRAMES_IN_MEDIAN));
        }
        self.timings = Timings::median(&self.timed_frames).filter(|_| is_timed);
        // A still picture is drawn again until there is a median of warm frames, unless that would take long.
        let is_slow = self.timings.as_ref().is_some_and(|timings| timings.total() > SLOWEST_RETIMED_MS);
        self.redraws_due =
            if is_timed && !is_slow && self.renderer.gpu.has_timestamps() { self.redraws_due } else { 0 };
        let is_retimed = self.redraws_due > 0 && !self.renderer.awaits_timings();
        if is_retimed {
            self.redraws_due -= 1;
            self.renderer.invalidate();
        }
        // Let go of the old frame first: it holds targets that the new one may replace.
        let old_serial = self.frame.take().map(|frame| frame.serial);
        let has_drawn = old_serial != Some(self.frame.insert(self.renderer.draw(job)?).serial);
        if let Some((timings, frame)) = self.timings.as_mut().zip(self.frame.as_ref()) {
            timings.0.retain(|(name, _)| frame.pass(name).is_ok());
        }
        if has_drawn && !is_retimed && is_timed {
            self.redraws_due = FRAMES_IN_MEDIAN + 1;
        }
        Ok(has_drawn)
    }

    pub fn is_being_timed(&self) -> bool {
        self.redraws_due > 0 || self.renderer.awaits_timings()
    }

    /// Call when another scene is shown.
    pub fn forget_scene(&mut self) {
        (self.frame, self.timings, self.timed_frames) = Default::default();
    }

    pub fn steps_behind(&self) -> u32 {
        self.frame.as_ref().map_or(0, |frame| frame.steps_behind)
    }
}

/// Some drivers crash if the process ends while they are compiling.
impl Drop for Side {
    fn drop(&mut self) {
        self.preparing.take().map(JoinHandle::join);
    }
}
