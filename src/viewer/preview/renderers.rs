//! The renderers behind the window. They live on the render thread, so they may compile and wait.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use glam::Vec2;

use super::insider::Insider;
use super::probe::texel_at;
use super::request::{Drawn, Request, Side};
use crate::document::SceneId;
use crate::error::{Error, Result};
use crate::loaded::LoadedDocument;
use crate::render::{FRAMES_IN_MEDIAN, Gpu, Job, Keep, Readback, Renderer, Timings};
use crate::system::progress::Progress;
use crate::viewer::state::inside::Findings;
use crate::viewer::state::revision::Revision;
use crate::viewer::state::tab::recorder::Past;

/// A still picture that takes longer than this is timed only once.
const SLOWEST_RETIMED_MS: f64 = 500.0;
/// The window drops a frame of video that takes longer than this to arrive.
const VIDEO_PATIENCE: Duration = Duration::from_millis(30);

/// The two parts of a frame can be cancelled apart. A new setting outdates the picture, but not the steps before it.
#[derive(Clone, Default)]
pub struct FrameProgress {
    pub steps: Progress,
    pub picture: Progress,
}

pub struct Renderers {
    main: TimedRenderer,
    /// The renderer of side A, during a comparison.
    other: Option<TimedRenderer>,
    /// This is there from the first look inside a pass until the inspector is closed.
    insider: Option<Insider>,
    /// The past that each stack's simulations have been following.
    pasts: HashMap<SceneId, Past>,
    /// The tuning of the last frame.
    last_tuning: Option<Revision>,
}

impl Renderers {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            main: TimedRenderer::new(Renderer::new(gpu)),
            other: None,
            insider: None,
            pasts: HashMap::new(),
            last_tuning: None,
        }
    }

    pub fn draw(&mut self, request: &Request, max_steps: u32, progress: &FrameProgress) -> Result<Drawn> {
        if request.side_a.is_none() {
            self.other = None;
        }
        self.sync_past(&request.loaded, request.past);
        self.invalidate_costs(request);

        let keep = if request.key.is_inspected { Keep::Everything } else { Keep::Picture };
        let job =
            Job { size: request.key.size, keep, max_steps, patience: Some(VIDEO_PATIENCE), ..request.loaded.job() };
        // A value takes the place of the picture, which is then drawn too seldom to be timed.
        let is_timed = (request.key.is_inspected && request.key.inside.shown.is_none()) || request.side_a.is_some();
        let mut drawn = if request.key.inside.is_empty() {
            if !request.key.is_inspected {
                self.insider = None;
            }
            let main = self.main.draw(&job, is_timed, progress)?;
            Drawn { main, other: None, findings: Findings::default(), has_stale_parts: false }
        } else {
            self.draw_with_insides(request, &job, is_timed, progress)?
        };

        if let Some(document) = &request.side_a {
            let other = self.other.get_or_insert_with(|| TimedRenderer::new(self.main.renderer.sibling()));
            drawn.other = Some(other.draw(&Job { document, ..job }, is_timed, progress)?);
        }
        Ok(drawn)
    }

    fn draw_with_insides(
        &mut self,
        request: &Request,
        job: &Job<'_>,
        is_timed: bool,
        progress: &FrameProgress,
    ) -> Result<Drawn> {
        let insider = self.insider.get_or_insert_default();
        let was_replaying = self.main.last.steps_behind() > 0;
        let spares_passes = insider.begin(request, was_replaying)
            && self.main.renderer.simulate(&Job { progress: &progress.steps, ..*job })? == 0;
        let mut main = if spares_passes { self.main.last.clone() } else { self.main.draw(job, is_timed, progress)? };

        let frame = main.frame.as_ref().ok_or_else(|| Error::Failed("the scene has no passes".into()))?;
        let job = Job { progress: &progress.picture, max_steps: 0, ..*job };
        let found = insider.find(&mut self.main.renderer, &job, &request.key.inside, frame)?;
        main.frame = Some(found.frame);
        Ok(Drawn {
            main,
            other: None,
            findings: found.findings,
            has_stale_parts: found.has_stale_parts || spares_passes,
        })
    }

    /// Starts reading the picture at the document's own size. A simulation goes on from where the window has it.
    pub fn capture(&mut self, loaded: &LoadedDocument, past: Past, progress: &Progress) -> Result<Readback> {
        self.sync_past(loaded, past);
        self.main.renderer.render(&Job { progress, ..loaded.job() })
    }

    /// The index of the object that is seen at `uv`.
    pub fn pick(&self, loaded: &LoadedDocument, uv: Vec2) -> Result<Option<u32>> {
        let Some(pass) = &loaded.require_scene(0)?.shader.declared.pick_pass else { return Ok(None) };
        // A renderer of its own leaves the targets that the window shows as they are.
        let mut renderer = self.main.renderer.sibling();
        let frame = renderer.draw(&Job { keep: Keep::Pass(pass), ..loaded.job() })?;
        let target = &frame.pass(pass)?.target;
        let place = texel_at(uv, target.shape.size);
        let texel = Readback::texel(&renderer.gpu, target, place)?.wait()?;

        // The objects are numbered from 1, and 0 is the background.
        let number = texel.floats().next().map_or(0, |[red, ..]| (255.0 * red).round() as u32);
        Ok(number.checked_sub(1))
    }

    /// Restarts the simulations if the document's past is no longer the one that they have followed.
    fn sync_past(&mut self, loaded: &LoadedDocument, past: Past) {
        let scene = loaded.document.look.scene();
        if self.pasts.insert(scene.clone(), past) != Some(past) {
            for side in self.other.iter_mut().chain([&mut self.main]) {
                side.renderer.restart(scene);
            }
        }
    }

    /// In a user's shader, any slider or dragged number may be the length of a loop.
    fn invalidate_costs(&mut self, request: &Request) {
        let tuning = Some(request.key.revisions.tuning);
        let is_retuned = std::mem::replace(&mut self.last_tuning, tuning) != tuning;
        if is_retuned && request.loaded.job().layers().iter().any(|layer| layer.scene.has_foreign_code()) {
            for side in self.other.iter_mut().chain([&mut self.main]) {
                side.renderer.doubt_costs();
            }
        }
    }
}

/// A renderer, with the GPU times of its last few frames.
struct TimedRenderer {
    renderer: Renderer,
    /// The stack that the times are of.
    scene: Option<SceneId>,
    timed_frames: VecDeque<Timings>,
    /// How many more times an unchanged picture is drawn, to get a median of warm frames.
    redraws_due: usize,
    last: Side,
}

impl TimedRenderer {
    fn new(renderer: Renderer) -> Self {
        Self { renderer, scene: None, timed_frames: VecDeque::new(), redraws_due: 0, last: Side::default() }
    }

    fn draw(&mut self, job: &Job<'_>, is_timed: bool, progress: &FrameProgress) -> Result<Side> {
        self.renderer.set_timed(is_timed);
        let mut timings = self.collect_timings(job.document.look.scene()).filter(|_| is_timed);
        let is_slow = timings.as_ref().is_some_and(|timings| timings.total() > SLOWEST_RETIMED_MS);
        if !is_timed || is_slow || !self.renderer.gpu.has_timestamps() {
            self.redraws_due = 0;
        }
        let is_redraw = self.redraws_due > 0 && !self.renderer.awaits_timings();
        if is_redraw {
            self.redraws_due -= 1;
            self.renderer.invalidate();
        }

        self.renderer.simulate(&Job { progress: &progress.steps, ..*job })?;
        let frame = self.renderer.draw(&Job { progress: &progress.picture, max_steps: 0, ..*job })?;

        let is_new_picture = self.last.frame.as_ref().is_none_or(|last| last.serial != frame.serial);
        if is_timed && is_new_picture && !is_redraw {
            self.redraws_due = FRAMES_IN_MEDIAN + 1;
        }
        if let Some(timings) = &mut timings {
            timings.0.retain(|time| frame.pass(&time.pass).is_ok());
        }
        self.last = Side {
            frame: Some(frame),
            timings,
            held_bytes: self.renderer.held_bytes(),
            is_being_timed: self.redraws_due > 0 || self.renderer.awaits_timings(),
        };
        Ok(self.last.clone())
    }

    /// The median times of the last few frames of `scene`.
    fn collect_timings(&mut self, scene: &SceneId) -> Option<Timings> {
        self.timed_frames.extend(self.renderer.take_timings());
        if self.scene.as_ref() != Some(scene) {
            self.scene = Some(scene.clone());
            self.timed_frames.clear();
        }
        if self.timed_frames.len() > FRAMES_IN_MEDIAN {
            self.timed_frames.pop_front();
        }
        Timings::median(&self.timed_frames)
    }
}
