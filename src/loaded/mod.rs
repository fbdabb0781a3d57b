//! A document with its scene and files loaded, and where one comes from: a name, a file or a preset.

mod layers;
pub mod open;
pub mod presets;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use crate::assets::Assets;
use crate::document::{Date, Document, qualified, unqualified};
use crate::error::{Error, Result, unknown};
use crate::params::{AUTOPLAY, Value};
use crate::render::{Job, Renderer, Scene};
use crate::shader::{Feed, Input};

/// Simulation steps between two looks at whether to stop.
const STEPS_BETWEEN_CHECKS: u32 = 60;

/// A document with its scene and files loaded: all that it takes to draw.
#[derive(Clone)]
pub struct LoadedDocument {
    /// One for each of the document's layers.
    pub scenes: Vec<Scene>,
    pub document: Document,
    /// By the inputs' qualified names.
    pub assets: Assets,
}

impl LoadedDocument {
    pub fn new(scene: Scene) -> Self {
        Self { document: scene.document(), scenes: vec![scene], assets: Assets::new() }
    }

    /// The first layer's, which the stack is known by.
    pub fn scene(&self) -> &Scene {
        &self.scenes[0]
    }

    pub fn is_simulation(&self) -> bool {
        self.job().last_simulation().is_some()
    }

    /// An input by its qualified name.
    pub fn input(&self, name: &str) -> Result<&Input, String> {
        let (layer, bare) = unqualified(name);
        self.scenes.get(layer).ok_or_else(|| format!("there is no layer {}", layer + 1))?.shader.input(bare)
    }

    /// Those of a layer that take a file: all but the one that reads the layers before it.
    pub fn free_inputs(&self, layer: usize) -> impl Iterator<Item = &Input> + Clone {
        let shader = &self.scenes[layer].shader;
        let taken = shader.layer_input().filter(|_| layer > 0).map(|input| &input.name);
        shader.inputs.iter().filter(move |input| Some(&input.name) != taken)
    }

    /// Whether a layer's input has a file, or reads the layers before it.
    pub fn is_given(&self, layer: usize, input: &str) -> bool {
        self.assets.contains_key(&qualified(layer, input))
            || (layer > 0 && self.scenes[layer].shader.layer_input().is_some_and(|first| first.name == input))
    }

    /// What the shader asks for and does not get, less what a file has been given for.
    pub fn notices(&self, layer: usize) -> impl Iterator<Item = &String> {
        let is_met = move |notice: &str| notice.split_once(": ").is_some_and(|(input, _)| self.is_given(layer, input));
        self.scenes[layer].shader.notices.iter().filter(move |notice| !is_met(notice))
    }

    /// As the window first shows it: a transition plays, and a clock tells the time.
    pub fn live(scene: Scene) -> Self {
        let mut loaded = Self::new(scene);
        loaded.enliven(0);
        loaded
    }

    /// Makes a layer as the window first shows it.
    pub fn enliven(&mut self, layer: usize) {
        let scene = &self.scenes[layer];
        if let Some(plays) = self.document.look.layers[layer]
            .values
            .get_mut(AUTOPLAY)
            .filter(|_| scene.is_fed(|feed| *feed == Feed::Progress))
        {
            *plays = Value::Bool(true);
        }
        if self.document.date == Date::default() && scene.is_fed(|feed| matches!(feed, Feed::Date { .. })) {
            self.document.date = Date::now();
        }
    }

    pub fn job(&self) -> Job<'_> {
        Job::new(&self.scenes, &self.document, &self.assets)
    }

    /// Fails, with the nearest names, if a frame has no pass called `name`.
    pub fn check_pass(&self, name: Option<&str>) -> Result<()> {
        let names: Vec<String> = self.job().passes()?.into_iter().map(|pass| pass.name).collect();
        match name
            .map(|name| name.strip_prefix("1/").unwrap_or(name))
            .filter(|name| !names.iter().any(|known| known == name))
        {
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
