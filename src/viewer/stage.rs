//! Draws the scene on show, as fast as the adapter allows without making the window wait.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{UVec2, Vec2};

use crate::document::Look;
use crate::error::{Error, Result};
use crate::export::Subject;
use crate::render::{Frame, Gpu, Job, Keep, Readback, Renderer, Timings};

/// Frames slower than this are drawn smaller while the user interacts.
const SLOW_FRAME_MS: f32 = 40.0;
const WANTED_FRAME_MS: f32 = 22.0;
const RENDER_SCALES: [f32; 3] = [0.75, 0.5, 0.35];
/// The full size comes back this long after the last change.
pub const SETTLING: Duration = Duration::from_millis(300);
/// A frame may take this long over simulation steps; longer while replaying a saved one.
const STEPPING_MS: [f32; 2] = [60.0, 150.0];
const MAX_STEPS_A_FRAME: f32 = 256.0;
const FRAMES_PLOTTED: usize = 120;

/// A renderer with its latest results. A comparison has a second one.
pub struct Side {
    pub renderer: Renderer,
    pub frame: Option<Arc<Frame>>,
    pub timings: Option<Timings>,
}

impl Side {
    pub fn new(gpu: &Gpu) -> Self {
        Self { renderer: Renderer::new(gpu), frame: None, timings: None }
    }

    /// Says whether anything had to be drawn.
    pub fn draw(&mut self, job: &Job<'_>, is_timed: bool) -> Result<bool> {
        self.renderer.set_timed(is_timed);
        let arrived = is_timed.then(|| self.renderer.take_timings());
        self.timings = arrived.and_then(|arrived| arrived.or(self.timings.take()));
        // Let go of the old frame first: it holds targets that the new one may replace.
        let old_serial = self.frame.take().map(|frame| frame.serial);
        Ok(old_serial != Some(self.frame.insert(self.renderer.draw(job)?).serial))
    }

    pub fn steps_behind(&self) -> u32 {
        self.frame.as_ref().map_or(0, |frame| frame.steps_behind)
    }
}

pub struct Stage {
    pub main: Side,
    /// Why the last frame could not be drawn.
    pub error: Option<Error>,
    /// Below 1 only while the user interacts on a slow adapter.
    pub render_scale: f32,
    /// Wall times of the frames in which the scene was drawn, in milliseconds.
    pub frame_times: VecDeque<f32>,
    /// Set when this frame drew the scene, so that its time counts.
    pub has_drawn: bool,
    full_size_times: VecDeque<f32>,
    steps_a_frame: f32,
    last_look: Option<Look>,
    last_interaction: Option<Instant>,
}

impl Stage {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            main: Side::new(gpu),
            error: None,
            render_scale: 1.0,
            frame_times: VecDeque::new(),
            has_drawn: false,
            full_size_times: VecDeque::new(),
            steps_a_frame: 2.0,
            last_look: None,
            last_interaction: None,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.main.renderer.gpu
    }

    /// Call when another scene is shown: what was measured no longer holds.
    pub fn forget_scene(&mut self) {
        self.frame_times.clear();
        self.full_size_times.clear();
        (self.last_look, self.last_interaction, self.steps_a_frame) = (None, None, 2.0);
        (self.main.frame, self.main.timings) = (None, None);
    }

    pub fn max_steps(&self) -> u32 {
        self.steps_a_frame as u32
    }

    /// Whether the look has changed within the last moment.
    pub fn is_being_edited(&self) -> bool {
        self.last_interaction.is_some_and(|moment| moment.elapsed() < SETTLING)
    }

    /// The size at which to draw a scene that is shown at `size`.
    pub fn size_to_draw(&mut self, size: UVec2, subject: &Subject, is_drawing: bool) -> UVec2 {
        let look = &subject.document.look;
        // Most of a simulation's cost is in its steps, which a smaller picture does not lighten.
        let scales = &RENDER_SCALES[..if subject.scene.is_simulation() { 1 } else { RENDER_SCALES.len() }];
        if is_drawing || self.last_look.as_ref().is_some_and(|last| last != look) {
            self.last_interaction = Some(Instant::now());
        }
        self.last_look = Some(look.clone());
        // The fastest of the last few: one frame that built a pipeline does not make an adapter slow.
        let cost = self.full_size_times.iter().copied().reduce(f32::min).filter(|_| self.full_size_times.len() > 1);
        self.render_scale = match cost {
            Some(cost) if cost > SLOW_FRAME_MS && self.is_being_edited() => scales
                .iter()
                .copied()
                .find(|scale| cost * scale * scale <= WANTED_FRAME_MS)
                .unwrap_or(scales[scales.len() - 1]),
            _ => 1.0,
        };
        (size.as_vec2() * self.render_scale).round().as_uvec2().max(UVec2::ONE)
    }

    /// The window reports how long each whole frame took.
    pub fn note_frame_time(&mut self, time: Duration) {
        if !std::mem::take(&mut self.has_drawn) {
            return;
        }
        let milliseconds = time.as_secs_f32() * 1000.0;
        let remember = |times: &mut VecDeque<f32>, limit: usize| {
            times.push_back(milliseconds);
            times.drain(..times.len().saturating_sub(limit));
        };
        remember(&mut self.frame_times, FRAMES_PLOTTED);
        if self.render_scale == 1.0 {
            remember(&mut self.full_size_times, 3);
        }
        let budget = STEPPING_MS[usize::from(self.main.steps_behind() > 0)];
        self.steps_a_frame =
            (self.steps_a_frame * (budget / milliseconds).clamp(0.5, 1.25)).clamp(1.0, MAX_STEPS_A_FRAME);
    }

    /// Starts reading the picture at the document's own size, whatever the render scale.
    pub fn capture(&mut self, subject: &Subject) -> Result<Readback> {
        let frame = self.main.renderer.draw(&subject.job())?;
        Readback::whole(self.gpu(), &frame.picture)
    }

    /// The index of the object that is seen at `uv`.
    pub fn pick(&mut self, subject: &Subject, uv: Vec2) -> Result<Option<u32>> {
        let frame = self.main.renderer.draw(&Job { picking: true, keep: Keep::Picture, ..subject.job() })?;
        let texel = Readback::texel(self.gpu(), &frame.picture, (uv * frame.picture.shape.size.as_vec2()).as_uvec2())?
            .wait()?;
        Ok(texel.bytes.first().and_then(|number| u32::from(*number).checked_sub(1)))
    }
}
