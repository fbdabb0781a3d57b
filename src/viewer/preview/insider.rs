//! Looking inside a pass for the window, on the render thread.
//!
//! While the scene changes, only the picture in the viewport is drawn for each frame. All else, the plain passes too,
//! is brought up to date now and then, and once more when the scene comes to rest.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::{UVec2, Vec2};

use super::probe::texel_at;
use super::request::Request;
use crate::document::{Inside, Line};
use crate::error::{Error, Result};
use crate::render::{DrawnPass, Faults, Frame, Inspection, Job, PassChoice, Renderer, Scenes};
use crate::shader::Source;
use crate::trace::work::LineWork;
use crate::viewer::state::inside::{FAULTS, Findings, IndexedHistory, View, WishedPicture, Wishes};
use crate::viewer::state::revision::Revision;

const SHORTEST_REST: Duration = Duration::from_millis(200);
/// After everything has been brought up to date, that is not done again for this many times as long as it took.
const RESTS_PER_WORK: u32 = 4;
/// Frames with insides get serials from here on, which the renderer's own never reach.
const FIRST_SERIAL: u64 = 1 << 48;

#[derive(Default)]
pub struct Insider {
    inspection: Inspection,
    pictures: HashMap<String, Kept<(Option<String>, WishedPicture), DrawnPass>>,
    most_visits: Kept<(String, Inside), u32>,
    history: Kept<(String, Vec2), Arc<IndexedHistory>>,
    lines: Kept<String, Arc<Vec<LineWork>>>,
    faults: Kept<(String, Option<Line>), Faults>,

    source: Option<Arc<Source>>,
    scene: Option<SceneState>,
    round: Round,
    next_thorough_round: Option<Instant>,
    drawings: u64,
    plain_serial: u64,
}

/// All that the findings depend on, apart from the wishes.
#[derive(PartialEq)]
struct SceneState {
    image: Revision,
    scenes: Scenes,
    size: UVec2,
}

#[derive(Clone, Copy, Default)]
struct Round {
    /// This grows whenever the scene changes.
    version: u64,
    is_thorough: bool,
    started: Option<Instant>,
}

/// One finding, with what was wished and the version of the scene that it is of.
struct Kept<W, T>(Option<(W, u64, Result<T>)>);

impl<W, T> Default for Kept<W, T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<W: PartialEq, T: Clone> Kept<W, T> {
    /// Finds it afresh if the wish is another, or if the scene has changed and the round is thorough.
    /// While that waits for a compile, the result is the old one for the same wish, or else `None`.
    /// The outer error is a cancelled frame's.
    fn get(
        &mut self,
        wish: W,
        round: Round,
        tally: &mut Tally,
        find: impl FnOnce() -> Result<T>,
    ) -> Result<Option<Result<T>>> {
        if let Some((known, version, outcome)) = &self.0
            && *known == wish
            && (*version == round.version || !round.is_thorough)
        {
            tally.has_stale_parts |= *version != round.version;
            return Ok(Some(outcome.clone()));
        }
        // A cancelled frame may leave the old finding's target half drawn.
        let old = self.0.take().filter(|(known, ..)| *known == wish);
        match find() {
            Err(Error::Cancelled) => return Err(Error::Cancelled),
            Err(Error::NotReady) => {
                tally.is_compiling = true;
                self.0 = old;
            }
            outcome => {
                tally.has_news = true;
                self.0 = Some((wish, round.version, outcome));
            }
        }
        Ok(self.0.as_ref().map(|(.., outcome)| outcome.clone()))
    }
}

#[derive(Default)]
struct Tally {
    has_news: bool,
    is_compiling: bool,
    has_stale_parts: bool,
}

pub struct Found {
    pub frame: Arc<Frame>,
    pub findings: Findings,
    pub has_stale_parts: bool,
}

/// What one round has to work with.
struct Search<'a> {
    renderer: &'a mut Renderer,
    job: &'a Job<'a>,
    wishes: &'a Wishes,
    tally: Tally,
    insides: Vec<DrawnPass>,
    findings: Findings,
}

impl Insider {
    /// Call at the start of a frame. Says whether the plain passes may stay as they are.
    pub fn begin(&mut self, request: &Request, is_replaying: bool) -> bool {
        let scene = SceneState {
            image: request.key.revisions.image,
            scenes: request.loaded.scenes.clone(),
            size: request.key.size,
        };
        let before = self.scene.take();
        let has_changed = before.as_ref() != Some(&scene) || is_replaying;
        let is_other_code = before.is_none_or(|before| before.scenes != scene.scenes || before.size != scene.size);
        self.scene = Some(scene);

        let now = Instant::now();
        let is_due = self.next_thorough_round.is_none_or(|moment| moment <= now);
        let version = self.round.version + u64::from(has_changed);
        self.round = Round { version, is_thorough: is_due || is_other_code || !has_changed, started: Some(now) };

        let shown = request.key.inside.shown.as_ref();
        let shows_inside = shown.is_some_and(|name| match self.pictures.get(name) {
            Some(kept) => matches!(kept.0, Some((.., Ok(_)))),
            None => matches!(self.faults.0, Some((.., Ok(_)))) && name == FAULTS,
        });
        shows_inside && !self.round.is_thorough && !is_replaying
    }

    /// Finds what is wished of the passes of `frame`.
    pub fn find(&mut self, renderer: &mut Renderer, job: &Job<'_>, wishes: &Wishes, frame: &Frame) -> Result<Found> {
        let named = wishes.pass.as_ref().and_then(|name| frame.pass(name).ok());
        let selected = named.or(frame.passes.iter().rfind(|drawn| !drawn.pass.is_engines()));
        let findings =
            Findings { pass: selected.map(|drawn| drawn.pass.name.clone()).unwrap_or_default(), ..Findings::default() };
        let mut search = Search { renderer, job, wishes, tally: Tally::default(), insides: Vec::new(), findings };

        self.find_pictures(&mut search)?;
        self.find_faults(&mut search)?;
        self.find_lines(&mut search)?;
        search.findings.is_compiling_view = std::mem::take(&mut search.tally.is_compiling);
        self.find_history(&mut search)?;
        search.findings.is_compiling_history = search.tally.is_compiling;
        self.inspection.abandon_unwanted_compiles();

        let Search { tally, insides, mut findings, .. } = search;
        let last_draw = frame.pass(&findings.pass).ok().and_then(|drawn| drawn.pass.draws.last());
        // Findings that wait for a compile are still about the lines of the source before.
        if !findings.is_compiling() || self.source.is_none() {
            self.source = last_draw.map(|draw| draw.program.source.clone());
        }
        findings.source.clone_from(&self.source);

        if let Some(started) = self.round.started.filter(|_| self.round.is_thorough) {
            self.next_thorough_round = Some(Instant::now() + SHORTEST_REST.max(RESTS_PER_WORK * started.elapsed()));
        }
        self.drawings += u64::from(tally.has_news || self.plain_serial != frame.serial);
        self.plain_serial = frame.serial;
        let frame = Arc::new(Frame { insides, serial: FIRST_SERIAL + self.drawings, ..frame.clone() });
        Ok(Found { frame, findings, has_stale_parts: tally.has_stale_parts })
    }

    fn find_pictures(&mut self, search: &mut Search<'_>) -> Result<()> {
        let Search { renderer, job, wishes, tally, insides, findings } = search;
        let is_wished = |name: &str| wishes.pictures.iter().any(|picture| picture.name == name);
        self.pictures.retain(|name, _| is_wished(name));
        self.inspection.keep_slots(|name| is_wished(name) || (name == FAULTS && wishes.view == View::Faults));

        let selected = findings.pass.clone();
        for picture in &wishes.pictures {
            let is_shown = wishes.shown.as_ref() == Some(&picture.name);
            let choice = match picture.layer {
                Some(layer) => PassChoice::InLayer(layer, Some(&selected)),
                None => PassChoice::Preferably(Some(&selected)),
            };
            let round = Round { is_thorough: self.round.is_thorough || is_shown, ..self.round };
            let kept = self.pictures.entry(picture.name.clone()).or_default();
            let draw = || self.inspection.picture(renderer, job, choice, &picture.inside, &picture.name);
            let drawn = match kept.get((wishes.pass.clone(), picture.clone()), round, tally, draw)? {
                Some(Ok(drawn)) => drawn,
                None => continue,
                Some(Err(error)) => {
                    findings.error = findings.error.take().or(is_shown.then_some(error));
                    continue;
                }
            };

            if is_shown && let Inside::Value { at, expression, .. } = picture.inside.clone() {
                // The other findings are of the pass that has the value.
                findings.pass.clone_from(&drawn.pass.name);
                let value = Inside::Value { at, expression, visit: None };
                let count = || self.inspection.most_visits(renderer, job, choice, &value);
                let wish = (drawn.pass.name.clone(), value.clone());
                findings.most_visits =
                    self.most_visits.get(wish, self.round, tally, count)?.and_then(Result::ok).unwrap_or(0);
            }
            insides.push(titled(drawn, &picture.name, &picture.title, &describe(&picture.inside)));
        }
        Ok(())
    }

    fn find_faults(&mut self, search: &mut Search<'_>) -> Result<()> {
        let Search { renderer, job, wishes, tally, insides, findings } = search;
        if wishes.view != View::Faults {
            self.faults = Kept::default();
            return Ok(());
        }
        let choice = PassChoice::Exactly(&findings.pass);
        let find = || self.inspection.faults(renderer, job, choice, wishes.marked.as_ref(), FAULTS);
        let round = Round { is_thorough: true, ..self.round };
        match self.faults.get((findings.pass.clone(), wishes.marked.clone()), round, tally, find)? {
            Some(Ok(Faults { picture, lines })) => {
                insides.push(titled(picture, FAULTS, "Faults", "Where the colour is not finite"));
                findings.faults = Some(Arc::new(lines));
            }
            Some(Err(error)) => findings.error = Some(error),
            None => {}
        }
        Ok(())
    }

    /// Finds each line's share of the work.
    fn find_lines(&mut self, search: &mut Search<'_>) -> Result<()> {
        let Search { renderer, job, wishes, tally, findings, .. } = search;
        let choice = PassChoice::Exactly(&findings.pass);
        if wishes.view == View::Work {
            let count = || self.inspection.lines(renderer, job, choice).map(Arc::new);
            findings.lines = self.lines.get(findings.pass.clone(), self.round, tally, count)?;
        }
        Ok(())
    }

    fn find_history(&mut self, search: &mut Search<'_>) -> Result<()> {
        let Search { renderer, job, wishes, tally, findings, .. } = search;
        let choice = PassChoice::Exactly(&findings.pass);
        if let Some(uv) = wishes.pixel {
            let record = || {
                let history = self.inspection.history(renderer, job, choice, |size| Ok(texel_at(uv, size)))?;
                Ok(Arc::new(IndexedHistory::new(history)))
            };
            findings.history = self.history.get((findings.pass.clone(), uv), self.round, tally, record)?;
        }
        Ok(())
    }
}

/// Gives the picture of the inside of a pass a name of its own.
fn titled(mut drawn: DrawnPass, name: &str, title: &str, description: &str) -> DrawnPass {
    drawn.pass.purpose = format!("{description}, in the pass {}.", drawn.pass.name);
    drawn.pass.name = name.into();
    DrawnPass { title: Some(title.into()), ..drawn }
}

fn describe(inside: &Inside) -> String {
    match inside {
        Inside::Value { at, visit: None, .. } => format!("Its last value on line {}", at.line),
        Inside::Value { at, visit: Some(visit), .. } => format!("Its value at visit {visit} of line {}", at.line),
        Inside::Visits { at } => format!("How often each pixel runs line {}", at.line),
        Inside::Cost => "How many operations each pixel takes".into(),
    }
}
