//! Keeps the window's trace views up to date, on the render thread.
//!
//! While the scene is changing, only the image in the viewport is drawn for each frame. Everything else, including the
//! plain passes, is refreshed periodically, and once more when the scene stops changing.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{UVec2, Vec2};

use super::request::FrameRequest;
use super::texel_probe::texel_at;
use crate::base::error::{Error, Result};
use crate::compiler::shader::SourceMap;
use crate::compiler::trace::cost::CostReport;
use crate::document::{TextLine, TraceView};
use crate::render::{DrawnPass, FaultReport, Frame, PassChoice, RenderJob, Renderer, Scenes, TraceRenderer};
use crate::viewer::state::revision::Revision;
use crate::viewer::state::trace::{FAULTS, IndexedHistory, RequestedImage, TraceRequests, TraceResults, TraceViewKind};

const MIN_REFRESH_INTERVAL: Duration = Duration::from_millis(200);
/// The time until the next full refresh, as a multiple of how long the last one took.
const REFRESH_BACKOFF: u32 = 4;
/// Frames with trace views get serials from here on, which the renderer's own never reach.
const FIRST_SERIAL: u64 = 1 << 48;

#[derive(Default)]
pub struct TraceSession {
    trace_renderer: TraceRenderer,
    images: HashMap<String, Cached<(Option<String>, RequestedImage), DrawnPass>>,
    max_visits: Cached<(String, TraceView), u32>,
    history: Cached<(String, Vec2), Arc<IndexedHistory>>,
    lines: Cached<String, Arc<CostReport>>,
    faults: Cached<(String, Option<TextLine>), FaultReport>,

    source: Option<Arc<SourceMap>>,
    scene: Option<SceneState>,
    round: UpdateRound,
    next_full_refresh: Option<Instant>,
    draw_count: u64,
    plain_serial: u64,
}

/// Everything that the results depend on, apart from the requests.
#[derive(PartialEq)]
struct SceneState {
    image: Revision,
    scenes: Scenes,
    size: UVec2,
}

#[derive(Clone, Copy, Default)]
struct UpdateRound {
    /// This grows whenever the scene changes.
    version: u64,
    is_full_refresh: bool,
    started: Option<Instant>,
}

/// One cached result, with its request and the scene version that it was computed for.
struct Cached<W, T>(Option<(W, u64, Result<T>)>);

impl<W, T> Default for Cached<W, T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<W: PartialEq, T: Clone> Cached<W, T> {
    /// Recomputes the result if the request differs, or if the scene has changed and this round is a full refresh.
    /// While that waits for a compile, returns the old result for the same request, or else `None`. The outer error
    /// means that the frame was cancelled.
    fn get(
        &mut self,
        request: W,
        round: UpdateRound,
        status: &mut UpdateStatus,
        compute: impl FnOnce() -> Result<T>,
    ) -> Result<Option<Result<T>>> {
        if let Some((known, version, outcome)) = &self.0
            && *known == request
            && (*version == round.version || !round.is_full_refresh)
        {
            status.has_stale_parts |= *version != round.version;
            return Ok(Some(outcome.clone()));
        }
        // A cancelled frame may leave the old result's target half drawn.
        let old = self.0.take().filter(|(known, ..)| *known == request);
        match compute() {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(Error::NotReady) => {
                status.is_compiling = true;
                self.0 = old;
            }
            outcome => {
                status.has_changed = true;
                self.0 = Some((request, round.version, outcome));
            }
        }
        Ok(self.0.as_ref().map(|(.., outcome)| outcome.clone()))
    }
}

#[derive(Default)]
struct UpdateStatus {
    has_changed: bool,
    is_compiling: bool,
    has_stale_parts: bool,
}

pub struct TracedFrame {
    pub frame: Arc<Frame>,
    pub results: TraceResults,
    pub has_stale_parts: bool,
}

/// The inputs and outputs of one update.
struct UpdateContext<'a> {
    renderer: &'a mut Renderer,
    job: &'a RenderJob<'a>,
    requests: &'a TraceRequests,
    status: UpdateStatus,
    traced: Vec<DrawnPass>,
    results: TraceResults,
}

impl TraceSession {
    /// Call this at the start of a frame. Returns whether the plain passes can be reused.
    pub fn begin(&mut self, request: &FrameRequest, is_replaying: bool) -> bool {
        let scene = SceneState {
            image: request.key.revisions.image,
            scenes: request.loaded.scenes.clone(),
            size: request.key.size,
        };
        let before = self.scene.take();
        let has_scene_changed = before.as_ref() != Some(&scene) || is_replaying;
        let is_other_code = before.is_none_or(|before| before.scenes != scene.scenes || before.size != scene.size);
        self.scene = Some(scene);

        let now = Instant::now();
        let is_due = self.next_full_refresh.is_none_or(|due| due <= now);
        let version = self.round.version + u64::from(has_scene_changed);
        self.round =
            UpdateRound { version, is_full_refresh: is_due || is_other_code || !has_scene_changed, started: Some(now) };

        let shown = request.key.trace.shown.as_ref();
        let shows_trace = shown.is_some_and(|name| match self.images.get(name) {
            Some(cached) => matches!(cached.0, Some((.., Ok(_)))),
            None => matches!(self.faults.0, Some((.., Ok(_)))) && name == FAULTS,
        });
        shows_trace && !self.round.is_full_refresh && !is_replaying
    }

    /// Computes the requested views of the passes of `frame`.
    pub fn update(
        &mut self,
        renderer: &mut Renderer,
        job: &RenderJob<'_>,
        requests: &TraceRequests,
        frame: &Frame,
    ) -> Result<TracedFrame> {
        let named = requests.pass.as_ref().and_then(|name| frame.pass(name).ok());
        let selected = named.or(frame.passes.iter().rfind(|drawn| !drawn.pass.is_internal()));
        let results = TraceResults {
            pass: selected.map(|drawn| drawn.pass.name.clone()).unwrap_or_default(),
            ..TraceResults::default()
        };
        let mut context =
            UpdateContext { renderer, job, requests, status: UpdateStatus::default(), traced: Vec::new(), results };

        self.update_images(&mut context)?;
        self.update_faults(&mut context)?;
        self.update_line_costs(&mut context)?;
        context.results.is_compiling_view = std::mem::take(&mut context.status.is_compiling);
        self.update_history(&mut context)?;
        context.results.is_compiling_history = context.status.is_compiling;
        self.trace_renderer.abandon_unwanted_compiles();

        let UpdateContext { status, traced, mut results, .. } = context;
        let last_draw = frame.pass(&results.pass).ok().and_then(|drawn| drawn.pass.draws.last());
        // Results that are waiting for a compile still refer to the lines of the previous source.
        if !results.is_compiling() || self.source.is_none() {
            self.source = last_draw.map(|draw| draw.program.source.clone());
        }
        results.source.clone_from(&self.source);

        if let Some(started) = self.round.started.filter(|_| self.round.is_full_refresh) {
            self.next_full_refresh =
                Some(Instant::now() + MIN_REFRESH_INTERVAL.max(REFRESH_BACKOFF * started.elapsed()));
        }
        self.draw_count += u64::from(status.has_changed || self.plain_serial != frame.serial);
        self.plain_serial = frame.serial;
        let frame = Arc::new(Frame { traced, serial: FIRST_SERIAL + self.draw_count, ..frame.clone() });
        Ok(TracedFrame { frame, results, has_stale_parts: status.has_stale_parts })
    }

    fn update_images(&mut self, context: &mut UpdateContext<'_>) -> Result<()> {
        let UpdateContext { renderer, job, requests, status, traced, results } = context;
        let is_requested = |name: &str| requests.images.iter().any(|image| image.name == name);
        self.images.retain(|name, _| is_requested(name));
        self.trace_renderer
            .retain_slots(|name| is_requested(name) || (name == FAULTS && requests.view == TraceViewKind::Faults));

        let selected = results.pass.clone();
        for image in &requests.images {
            let is_shown = requests.shown.as_ref() == Some(&image.name);
            let choice = match image.layer {
                Some(layer) => PassChoice::InLayer(layer, Some(&selected)),
                None => PassChoice::Prefer(Some(&selected)),
            };
            let round = UpdateRound { is_full_refresh: self.round.is_full_refresh || is_shown, ..self.round };
            let cached = self.images.entry(image.name.clone()).or_default();
            let draw = || self.trace_renderer.image(renderer, job, choice, &image.view, &image.name);
            let drawn = match cached.get((requests.pass.clone(), image.clone()), round, status, draw)? {
                Some(Ok(drawn)) => drawn,
                None => continue,
                Some(Err(error)) => {
                    results.error = results.error.take().or(is_shown.then_some(error));
                    continue;
                }
            };

            if is_shown && drawn.pass.plot.is_some() {
                results.pass.clone_from(&drawn.pass.name);
                results.plot = drawn.pass.plot;
            }
            if is_shown && let TraceView::Value { at, expression, .. } = image.view.clone() {
                // The other results are for the pass that has the probed value.
                results.pass.clone_from(&drawn.pass.name);
                let value = TraceView::Value { at, expression, visit: None };
                let count = || self.trace_renderer.max_visits(renderer, job, choice, &value);
                let request = (drawn.pass.name.clone(), value.clone());
                results.max_visits =
                    self.max_visits.get(request, self.round, status, count)?.and_then(Result::ok).unwrap_or(0);
            }
            traced.push(titled(drawn, &image.name, &image.title, &describe(&image.view)));
        }
        Ok(())
    }

    fn update_faults(&mut self, context: &mut UpdateContext<'_>) -> Result<()> {
        let UpdateContext { renderer, job, requests, status, traced, results } = context;
        if requests.view != TraceViewKind::Faults {
            self.faults = Cached::default();
            return Ok(());
        }
        let choice = PassChoice::Exactly(&results.pass);
        let compute = || self.trace_renderer.faults(renderer, job, choice, requests.highlighted.as_ref(), FAULTS);
        let round = UpdateRound { is_full_refresh: true, ..self.round };
        match self.faults.get((results.pass.clone(), requests.highlighted.clone()), round, status, compute)? {
            Some(Ok(FaultReport { image, lines })) => {
                traced.push(titled(image, FAULTS, "Faults", "Where the colour is not finite"));
                results.faults = Some(Arc::new(lines));
            }
            Some(Err(error)) => results.error = Some(error),
            None => {}
        }
        Ok(())
    }

    /// Computes each line's share of the operations.
    fn update_line_costs(&mut self, context: &mut UpdateContext<'_>) -> Result<()> {
        let UpdateContext { renderer, job, requests, status, results, .. } = context;
        let choice = PassChoice::Exactly(&results.pass);
        if requests.view == TraceViewKind::Cost {
            let count = || self.trace_renderer.lines(renderer, job, choice).map(Arc::new);
            results.lines = self.lines.get(results.pass.clone(), self.round, status, count)?;
        }
        Ok(())
    }

    fn update_history(&mut self, context: &mut UpdateContext<'_>) -> Result<()> {
        let UpdateContext { renderer, job, requests, status, results, .. } = context;
        let choice = PassChoice::Exactly(&results.pass);
        if let Some(uv) = requests.pixel {
            let record = || {
                let history = self.trace_renderer.history(renderer, job, choice, |size| Ok(texel_at(uv, size)))?;
                Ok(Arc::new(IndexedHistory::new(history)))
            };
            results.history = self.history.get((results.pass.clone(), uv), self.round, status, record)?;
        }
        Ok(())
    }
}

/// Gives a traced view its own name and title.
fn titled(mut drawn: DrawnPass, name: &str, title: &str, description: &str) -> DrawnPass {
    drawn.pass.description = format!("{description}, in the pass {}.", drawn.pass.name);
    drawn.pass.name = name.into();
    DrawnPass { title: Some(title.into()), ..drawn }
}

fn describe(view: &TraceView) -> String {
    match view {
        TraceView::Value { at, visit: None, .. } => format!("Its last value on line {}", at.line),
        TraceView::Value { at, visit: Some(visit), .. } => format!("Its value at visit {visit} of line {}", at.line),
        TraceView::Visits { at } => format!("How often each pixel runs line {}", at.line),
        TraceView::Function { .. } => "Its result at each point, with all else as at its first call".into(),
        TraceView::Pass => "Its texels".into(),
        TraceView::Cost => "How many operations each pixel takes".into(),
    }
}
