//! Adapts the render scale and the number of simulation steps, so that the image keeps up with the user on a slow
//! adapter.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use glam::UVec2;

use crate::viewer::state::revision::Revision;
use crate::viewer::state::tab::Tab;

/// A scene that takes longer than this is drawn smaller while the user interacts.
const SLOW_FRAME_MS: f32 = 40.0;
/// The first of these scales that brings a frame within its time limit is used. The very small scales look coarse, and
/// so are only for scenes that would otherwise not follow a slider at all.
const RENDER_SCALES: [(f32, f32); 4] = [(0.75, 22.0), (0.5, 22.0), (0.35, 150.0), (0.2, 150.0)];
const SMALLEST_SCALE: f32 = 0.1;
/// Most of a simulation's cost is in its steps, which a smaller image does not reduce.
const SIMULATION_SCALE: f32 = 0.75;
/// The full size comes back this long after the last change.
pub const FULL_SIZE_DELAY: Duration = Duration::from_millis(300);

/// The time that a frame may spend on simulation steps.
const STEPPING_MS: f32 = 60.0;
const REPLAYING_MS: f32 = 150.0;
const MAX_STEPS_PER_FRAME: f32 = 256.0;
const FRAMES_PLOTTED: usize = 120;
const FULL_SIZE_FRAMES_KEPT: usize = 3;

pub struct FrameBudget {
    /// The scale is below 1 only while the user interacts with a slow scene.
    pub render_scale: f32,
    /// The wall times of the frames in which the scene was drawn, in milliseconds.
    pub frame_times: VecDeque<f32>,
    /// The new image that the window's current frame shows, if there is one.
    new_image: Option<NewImage>,
    full_size_times: VecDeque<f32>,
    steps_per_frame: f32,
    last_tuning: Option<Revision>,
    last_interaction: Option<Instant>,
}

struct NewImage {
    /// The time from the request to the image, if the window did not wait for it.
    async_time: Duration,
    is_draft: bool,
}

impl Default for FrameBudget {
    fn default() -> Self {
        Self {
            render_scale: 1.0,
            frame_times: VecDeque::new(),
            new_image: None,
            full_size_times: VecDeque::new(),
            steps_per_frame: 2.0,
            last_tuning: None,
            last_interaction: None,
        }
    }
}

impl FrameBudget {
    pub fn max_steps(&self) -> u32 {
        self.steps_per_frame as u32
    }

    /// Whether the user has changed a setting very recently.
    pub fn is_being_edited(&self) -> bool {
        self.last_interaction.is_some_and(|instant| instant.elapsed() < FULL_SIZE_DELAY)
    }

    /// The size at which to draw a scene that is shown at `size`.
    pub fn size_to_draw(&mut self, size: UVec2, tab: &Tab, is_drawing: bool) -> UVec2 {
        let tuning = tab.revisions().tuning;
        if self.last_tuning.replace(tuning).is_some_and(|last| last != tuning) || is_drawing {
            self.last_interaction = Some(Instant::now());
        }

        self.render_scale = match self.full_size_cost() {
            Some(cost) if cost > SLOW_FRAME_MS && self.is_being_edited() => {
                scale_for(cost, tab.loaded().is_simulation())
            }
            _ => 1.0,
        };
        (size.as_vec2() * self.render_scale).round().as_uvec2().max(UVec2::ONE)
    }

    /// Call when a new image arrives. It is counted at the end of the window's frame.
    pub fn record_image(&mut self, async_time: Duration, is_draft: bool) {
        self.new_image = Some(NewImage { async_time, is_draft });
    }

    /// Call at the end of each of the window's frames, with the time that the frame took.
    pub fn record_frame_time(&mut self, window_time: Duration, is_replaying: bool) {
        let Some(image) = self.new_image.take() else { return };
        let time = window_time.max(image.async_time);
        push_limited(&mut self.frame_times, time, FRAMES_PLOTTED);
        if !image.is_draft {
            self.record_full_size_time(time);
        }

        let budget = if is_replaying { REPLAYING_MS } else { STEPPING_MS };
        let growth = (budget / milliseconds(time)).clamp(0.5, 1.25);
        self.steps_per_frame = (self.steps_per_frame * growth).clamp(1.0, MAX_STEPS_PER_FRAME);
    }

    pub fn record_full_size_time(&mut self, time: Duration) {
        push_limited(&mut self.full_size_times, time, FULL_SIZE_FRAMES_KEPT);
    }

    /// The fastest of the last few frames is used, because one frame that built a pipeline does not make a scene slow.
    fn full_size_cost(&self) -> Option<f32> {
        if self.full_size_times.len() < 2 {
            return None;
        }
        self.full_size_times.iter().copied().reduce(f32::min)
    }
}

fn scale_for(full_size_cost: f32, is_simulation: bool) -> f32 {
    if is_simulation {
        return SIMULATION_SCALE;
    }
    for (scale, allowed_ms) in RENDER_SCALES {
        if full_size_cost * scale * scale <= allowed_ms {
            return scale;
        }
    }
    SMALLEST_SCALE
}

fn push_limited(times: &mut VecDeque<f32>, time: Duration, limit: usize) {
    if times.len() == limit {
        times.pop_front();
    }
    times.push_back(milliseconds(time));
}

fn milliseconds(time: Duration) -> f32 {
    time.as_secs_f32() * 1000.0
}
