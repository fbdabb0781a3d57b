//! How much to draw in a frame, so that the window stays quick on a slow adapter.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use glam::UVec2;

use crate::document::Look;
use crate::loaded::LoadedDocument;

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

pub struct Pace {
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

impl Default for Pace {
    fn default() -> Self {
        Self {
            render_scale: 1.0,
            frame_times: VecDeque::new(),
            has_drawn: false,
            full_size_times: VecDeque::new(),
            steps_a_frame: 2.0,
            last_look: None,
            last_interaction: None,
        }
    }
}

impl Pace {
    pub fn max_steps(&self) -> u32 {
        self.steps_a_frame as u32
    }

    /// Whether the look has changed within the last moment.
    pub fn is_being_edited(&self) -> bool {
        self.last_interaction.is_some_and(|moment| moment.elapsed() < SETTLING)
    }

    /// The size at which to draw a scene that is shown at `size`.
    pub fn size_to_draw(&mut self, size: UVec2, loaded: &LoadedDocument, is_drawing: bool) -> UVec2 {
        let look = &loaded.document.look;
        // Most of a simulation's cost is in its steps, which a smaller picture does not lighten.
        let scales = &RENDER_SCALES[..if loaded.is_simulation() { 1 } else { RENDER_SCALES.len() }];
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

    pub fn note_frame_time(&mut self, time: Duration, is_replaying: bool) {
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
        let budget = STEPPING_MS[usize::from(is_replaying)];
        self.steps_a_frame =
            (self.steps_a_frame * (budget / milliseconds).clamp(0.5, 1.25)).clamp(1.0, MAX_STEPS_A_FRAME);
    }
}
