//! The renderers behind the window. They live on the render thread, so they may compile and wait.

use std::collections::{HashMap, VecDeque};
use std::time::Duration;

use glam::Vec2;

use super::request::{FrameRequest, FrameResult, RenderedSide};
use super::texel_probe::texel_at;
use super::trace_session::TraceSession;
use crate::base::error::{Error, Result};
use crate::base::system::progress::Progress;
use crate::document::SceneId;
use crate::export::blank_frame::{self, Diagnosis, Symptom};
use crate::export::still;
use crate::render::{FRAMES_IN_MEDIAN, Frame, Gpu, Keep, Readback, RenderJob, Renderer, Timings};
use crate::scene::loaded::LoadedDocument;
use crate::viewer::state::revision::Revision;
use crate::viewer::state::tab::recorder::TimelineId;
use crate::viewer::state::trace::TraceResults;

/// A still image that takes longer than this is timed only once.
const SLOWEST_RETIMED_MS: f64 = 500.0;
/// The window drops a frame of video that takes longer than this to arrive.
const VIDEO_TIMEOUT: Duration = Duration::from_millis(30);

/// The two parts of a frame can be cancelled separately. A new setting invalidates the image, but not the steps before
/// it.
#[derive(Clone, Default)]
pub struct FrameProgress {
    pub steps: Progress,
    pub image: Progress,
}

pub struct Renderers {
    main: TimedRenderer,
    /// The renderer of side A, during a comparison.
    other: Option<TimedRenderer>,
    /// This exists from the first trace view until the inspector is closed.
    trace_session: Option<TraceSession>,
    /// The timeline that each stack's simulations were run on.
    timelines: HashMap<SceneId, TimelineId>,
    /// The revision of the settings in the last frame.
    last_tuning: Option<Revision>,
}

impl Renderers {
    pub fn new(gpu: &Gpu) -> Self {
        Self {
            main: TimedRenderer::new(Renderer::new(gpu)),
            other: None,
            trace_session: None,
            timelines: HashMap::new(),
            last_tuning: None,
        }
    }

    pub fn draw(&mut self, request: &FrameRequest, max_steps: u32, progress: &FrameProgress) -> Result<FrameResult> {
        if request.side_a.is_none() {
            self.other = None;
        }
        self.sync_timeline(&request.loaded, request.timeline);
        self.invalidate_costs(request);

        let keep = if request.key.keeps_passes { Keep::Everything } else { Keep::Image };
        let job = RenderJob {
            size: request.key.size,
            keep,
            max_steps,
            video_timeout: Some(VIDEO_TIMEOUT),
            ..request.loaded.job()
        };
        // A probed value replaces the image, which is then drawn too rarely to be timed.
        let is_timed = (request.key.is_inspected && request.key.trace.shown.is_none()) || request.side_a.is_some();
        let mut drawn = if request.key.trace.is_empty() {
            if !request.key.is_inspected {
                self.trace_session = None;
            }
            let main = self.main.draw(&job, is_timed, progress)?;
            FrameResult { main, other: None, results: TraceResults::default(), has_stale_parts: false }
        } else {
            self.draw_with_traces(request, &job, is_timed, progress)?
        };

        if let Some(document) = &request.side_a {
            let other = self.other.get_or_insert_with(|| TimedRenderer::new(self.main.renderer.sibling()));
            drawn.other = Some(other.draw(&RenderJob { document, ..job }, is_timed, progress)?);
        }
        Ok(drawn)
    }

    fn draw_with_traces(
        &mut self,
        request: &FrameRequest,
        job: &RenderJob<'_>,
        is_timed: bool,
        progress: &FrameProgress,
    ) -> Result<FrameResult> {
        let trace_session = self.trace_session.get_or_insert_default();
        let was_replaying = self.main.last.steps_behind() > 0;
        let reuses_passes = trace_session.begin(request, was_replaying)
            && self.main.renderer.simulate(&RenderJob { progress: &progress.steps, ..*job })? == 0;
        let mut main = if reuses_passes { self.main.last.clone() } else { self.main.draw(job, is_timed, progress)? };

        let frame = main.frame.as_ref().ok_or_else(|| Error::Failed("the scene has no passes".into()))?;
        let job = RenderJob { progress: &progress.image, max_steps: 0, ..*job };
        let traced = trace_session.update(&mut self.main.renderer, &job, &request.key.trace, frame)?;
        main.frame = Some(traced.frame);
        Ok(FrameResult {
            main,
            other: None,
            results: traced.results,
            has_stale_parts: traced.has_stale_parts || reuses_passes,
        })
    }

    /// Starts a readback of the image at the document's own size. A simulation continues from the window's step.
    pub fn capture(&mut self, loaded: &LoadedDocument, timeline: TimelineId, progress: &Progress) -> Result<Readback> {
        self.sync_timeline(loaded, timeline);
        still::start_readback(&mut self.main.renderer, loaded, progress)
    }

    /// Why `frame` is blank, if it is. A `known` diagnosis is not made again.
    pub fn diagnose(
        &mut self,
        loaded: &LoadedDocument,
        frame: &Frame,
        known: Option<Diagnosis>,
        progress: &Progress,
    ) -> Result<Option<Diagnosis>> {
        let renderer = &mut self.main.renderer;
        match Symptom::of(&Readback::whole(&renderer.gpu, &frame.image)?.wait()?) {
            None => Ok(None),
            Some(Symptom::MostlyBlack) if !matches!(known, None | Some(Diagnosis::Nan { .. })) => Ok(None),
            Some(_) if known.is_some() => Ok(known),
            Some(symptom) => blank_frame::diagnose(renderer, loaded, symptom, progress),
        }
    }

    /// The index of the object that is seen at `uv`.
    pub fn pick(&self, loaded: &LoadedDocument, uv: Vec2) -> Result<Option<u32>> {
        let Some(pass) = &loaded.require_scene(0)?.shader.annotations.pick_pass else { return Ok(None) };
        // A separate renderer leaves the targets that the window shows untouched.
        let mut renderer = self.main.renderer.sibling();
        let frame = renderer.draw(&RenderJob { keep: Keep::Pass(pass), ..loaded.job() })?;
        let target = &frame.pass(pass)?.target;
        let position = texel_at(uv, target.desc.size);
        let texel = Readback::texel(&renderer.gpu, target, position)?.wait()?;

        // The objects are numbered from 1, and 0 is the background.
        let number = texel.floats().next().map_or(0, |[red, ..]| (255.0 * red).round() as u32);
        Ok(number.checked_sub(1))
    }

    /// Restarts the simulations if the document is now on another timeline.
    fn sync_timeline(&mut self, loaded: &LoadedDocument, timeline: TimelineId) {
        let scene = loaded.document.composition.scene();
        if self.timelines.insert(scene.clone(), timeline) != Some(timeline) {
            for side in self.other.iter_mut().chain([&mut self.main]) {
                side.renderer.restart(scene);
            }
        }
    }

    /// In a user's shader, any slider or dragged number may be the length of a loop.
    fn invalidate_costs(&mut self, request: &FrameRequest) {
        let tuning = Some(request.key.revisions.tuning);
        let is_retuned = std::mem::replace(&mut self.last_tuning, tuning) != tuning;
        if is_retuned && request.loaded.job().layers().iter().any(|layer| layer.scene.has_user_code()) {
            for side in self.other.iter_mut().chain([&mut self.main]) {
                side.renderer.invalidate_costs();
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
    /// How many more times an unchanged image is drawn, to get a median of warm frames.
    redraws_due: usize,
    last: RenderedSide,
}

impl TimedRenderer {
    fn new(renderer: Renderer) -> Self {
        Self { renderer, scene: None, timed_frames: VecDeque::new(), redraws_due: 0, last: RenderedSide::default() }
    }

    fn draw(&mut self, job: &RenderJob<'_>, is_timed: bool, progress: &FrameProgress) -> Result<RenderedSide> {
        self.renderer.set_timed(is_timed);
        let mut timings = self.collect_timings(job.document.composition.scene()).filter(|_| is_timed);
        let is_slow = timings.as_ref().is_some_and(|timings| timings.total() > SLOWEST_RETIMED_MS);
        if !is_timed || is_slow || !self.renderer.gpu.has_timestamps() {
            self.redraws_due = 0;
        }
        let is_redraw = self.redraws_due > 0 && !self.renderer.has_pending_timings();
        if is_redraw {
            self.redraws_due -= 1;
            self.renderer.invalidate();
        }

        self.renderer.simulate(&RenderJob { progress: &progress.steps, ..*job })?;
        let frame = self.renderer.draw(&RenderJob { progress: &progress.image, max_steps: 0, ..*job })?;

        let is_new_image = self.last.frame.as_ref().is_none_or(|last| last.serial != frame.serial);
        if is_timed && is_new_image && !is_redraw {
            self.redraws_due = FRAMES_IN_MEDIAN + 1;
        }
        if let Some(timings) = &mut timings {
            timings.0.retain(|time| frame.pass(&time.pass).is_ok());
        }
        self.last = RenderedSide {
            frame: Some(frame),
            timings,
            target_memory: self.renderer.target_memory(),
            is_being_timed: self.redraws_due > 0 || self.renderer.has_pending_timings(),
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
