//! A document with its scene and files loaded, and where one comes from: a name, a file or a preset.

pub mod open;
pub mod presets;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::assets::Assets;
use crate::document::{Date, Document};
use crate::error::{Error, Result, unknown};
use crate::params::{AUTOPLAY, Value};
use crate::render::{Job, Renderer, Scene};
use crate::shader::Feed;

/// Simulation steps between two looks at whether to stop.
const STEPS_BETWEEN_CHECKS: u32 = 60;

/// A document with its scene and files loaded: all that it takes to draw.
#[derive(Clone)]
pub struct Subject {
    pub scene: Scene,
    pub document: Document,
    pub assets: Assets,
}

impl Subject {
    pub fn new(scene: Scene) -> Self {
        Self { document: scene.document(), scene, assets: Assets::new() }
    }

    /// What the shader asks for and does not get, less what a file has been given for.
    pub fn notices(&self) -> impl Iterator<Item = &String> {
        let is_met = |notice: &str| notice.split_once(": ").is_some_and(|(input, _)| self.assets.contains_key(input));
        self.scene.shader.notices.iter().filter(move |notice| !is_met(notice))
    }

    /// As the window first shows it: a transition plays, and a clock tells the time.
    pub fn live(scene: Scene) -> Self {
        let mut subject = Self::new(scene);
        subject.document.look.values.entry(AUTOPLAY.into()).and_modify(|on| {
            if subject.scene.is_fed(|feed| *feed == Feed::Progress) {
                *on = Value::Bool(true);
            }
        });
        if subject.scene.is_fed(|feed| matches!(feed, Feed::Date { .. })) {
            subject.document.date = Date::now();
        }
        subject
    }

    pub fn job(&self) -> Job<'_> {
        Job::new(&self.scene, &self.document, &self.assets)
    }

    /// Fails, with the nearest names, if a frame has no pass called `name`.
    pub fn check_pass(&self, name: Option<&str>) -> Result<()> {
        let names: Vec<String> = self.job().passes()?.into_iter().map(|pass| pass.name).collect();
        match name.filter(|name| !names.iter().any(|known| known == name)) {
            Some(name) => Err(Error::Usage(unknown("pass", name, names))),
            None => Ok(()),
        }
    }

    /// Steps a simulation up to the document's time, unless cancelled on the way.
    pub fn catch_up(&self, renderer: &mut Renderer, progress: &Progress) -> Result<()> {
        loop {
            if progress.is_cancelled() {
                return Err(Error::Cancelled);
            }
            if renderer.simulate(&Job { max_steps: STEPS_BETWEEN_CHECKS, ..self.job() })? == 0 {
                return Ok(());
            }
        }
    }
}

/// Shared between an export and whoever watches it.
#[derive(Clone, Default)]
pub struct Progress(Arc<(AtomicU32, AtomicBool)>);

impl Progress {
    pub fn frames_done(&self) -> u32 {
        self.0.0.load(Relaxed)
    }

    pub fn cancel(&self) {
        self.0.1.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.1.load(Relaxed)
    }

    pub fn count_frame(&self) {
        self.0.0.fetch_add(1, Relaxed);
    }
}
