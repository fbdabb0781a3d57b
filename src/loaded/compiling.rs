//! Compiling a document's layers. An order is plain data, so that another thread can carry it out.

use std::sync::Arc;
use std::time::Instant;

use super::LoadedDocument;
use crate::document::{Address, Document, Layer, LayerId, Look, MAX_LAYERS, SceneId, SceneSource, TextId, Winner};
use crate::error::{Error, Result};
use crate::render::Scene;
use crate::scenes;
use crate::shader::{Library, ReadText, TextProvider};
use crate::system::files::SeenFile;
use crate::system::panics;
use crate::system::progress::Progress;

/// How the latest compiling of a layer went.
#[derive(Clone, Debug, PartialEq)]
pub struct Attempt {
    pub source: SceneSource,
    /// The files that were read or looked for. A change to any of them calls for another attempt.
    pub files: Vec<SeenFile>,
    pub texts: Arc<[ReadText]>,
    /// When the reading of the files began.
    pub started: Instant,
    pub error: Option<Error>,
    /// Something has happened that may have changed one of the files.
    pub is_doubtful: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CompileOrder {
    layer: LayerId,
    source: SceneSource,
    /// The layer is laid over others, so its shader needs a picture input.
    reads_below: bool,
    /// The last attempt at the same source. It stands if none of its files has changed.
    previous: Option<Attempt>,
}

/// The outcome of an order.
pub struct Compiled {
    pub layer: LayerId,
    pub attempt: Attempt,
    /// There is no new scene if the attempt failed, or if no file had changed.
    pub scene: Option<Scene>,
}

impl Attempt {
    /// Whether a file, or the editor's text for one, has changed since.
    fn is_outdated(&self, library: &Library) -> bool {
        let is_retyped = |read: &ReadText| match library.unsaved.get(&read.id) {
            Some(unsaved) => *unsaved != read.text,
            None => read.is_unsaved(),
        };
        // The first edit of a built-in file gives text to a copy that was looked for in vain.
        let is_new = |file: &SeenFile| {
            let id = TextId::new(&file.path, None);
            library.unsaved.contains_key(&id) && self.texts.iter().all(|read| read.id != id)
        };
        self.texts.iter().any(is_retyped) || self.files.iter().any(|file| is_new(file) || file.has_changed())
    }

    pub fn has_unsaved_text(&self) -> bool {
        self.texts.iter().any(ReadText::is_unsaved)
    }
}

impl CompileOrder {
    pub fn carry_out(&self, library: &Library, progress: &Progress) -> Compiled {
        if let Some(previous) = &self.previous
            && !previous.is_outdated(library)
        {
            let attempt = Attempt { is_doubtful: false, ..previous.clone() };
            return Compiled { layer: self.layer, attempt, scene: None };
        }

        let started = Instant::now();
        let mut texts = TextProvider::new(&self.source, library, progress);
        let outcome = match panics::catch(|| self.load(&mut texts)) {
            Ok(outcome) => outcome,
            Err(cause) => Err(Error::Failed(format!("loading {} failed: {cause}", self.source.scene.name()))),
        };
        let reads = texts.reads().clone();
        let attempt = Attempt {
            source: self.source.clone(),
            files: reads.files,
            texts: reads.texts.into(),
            started,
            error: outcome.as_ref().err().cloned(),
            is_doubtful: false,
        };
        Compiled { layer: self.layer, attempt, scene: outcome.ok() }
    }

    fn load(&self, texts: &mut TextProvider) -> Result<Scene> {
        let scene = scenes::load_with(&self.source.scene, texts)?;
        if self.reads_below && scene.shader.layer_input().is_none() {
            let cause = format!("`{}` has no picture input, so it cannot be laid over another scene", scene.name);
            return Err(Error::Usage(cause));
        }
        Ok(scene)
    }
}

impl LoadedDocument {
    /// Compiles one scene with no setting changed. Fails if the scene does not compile.
    pub fn of_scene(id: &SceneId, library: &Library) -> Result<Self> {
        let mut loaded = Self::of_look(Look::new(SceneSource::new(id.clone())));
        loaded.compile(library, Progress::unwatched())?;
        loaded.require_scene(0)?;
        Ok(loaded)
    }

    pub fn of_look(look: Look) -> Self {
        Self::new(Document::new(look))
    }

    /// Puts a layer last, without compiling it. Returns its index.
    pub fn push_layer(&mut self, layer: Layer) -> Result<usize> {
        let look = &mut self.document.look;
        if look.layers.len() >= MAX_LAYERS {
            return Err(Error::Usage(format!("a stack has at most {MAX_LAYERS} layers")));
        }
        look.push(layer);
        Ok(look.layers.len() - 1)
    }

    /// The latest attempt at the layer at `index`, if it was made with the source that the layer has now.
    pub fn attempt(&self, index: usize) -> Option<&Attempt> {
        let layer = self.document.look.layers.get(index)?;
        self.attempts.get(&layer.id).filter(|attempt| attempt.source == layer.source)
    }

    /// Why the layer at `index` does not compile. Its last good scene may still be drawn.
    pub fn error(&self, index: usize) -> Option<&Error> {
        self.attempt(index)?.error.as_ref()
    }

    /// The files of the document's layers, whether or not those compiled.
    pub fn shader_files(&self) -> impl Iterator<Item = &SeenFile> {
        let attempts = (0..self.document.look.layers.len()).filter_map(|index| self.attempt(index));
        attempts.flat_map(|attempt| &attempt.files)
    }

    /// Has the next orders look at whether any file has changed.
    pub fn doubt_files(&mut self) {
        for attempt in self.attempts.values_mut() {
            attempt.is_doubtful = true;
        }
    }

    /// An order for each layer that has not been tried, or whose files may have changed.
    pub fn compile_orders(&self) -> Vec<CompileOrder> {
        let mut orders = Vec::new();
        for (index, layer) in self.document.look.layers.iter().enumerate() {
            let previous = self.attempt(index);
            if previous.is_none_or(|attempt| attempt.is_doubtful) {
                let source = layer.source.clone();
                orders.push(CompileOrder {
                    layer: layer.id,
                    source,
                    reads_below: index > 0,
                    previous: previous.cloned(),
                });
            }
        }
        orders
    }

    /// Takes in the outcome of an order. Says whether the layer has a new scene.
    pub fn accept(&mut self, Compiled { layer, attempt, scene }: Compiled) -> bool {
        self.attempts.insert(layer, attempt);
        let Some(scene) = scene else { return false };
        // A file that was saved with no change must not restart a simulation.
        let is_same = |old: &Scene| {
            old.id == scene.id
                && old.reads.contents == scene.reads.contents
                && old.shader.host == scene.shader.host
                && old.shader.notices == scene.shader.notices
        };
        if self.scenes.get(&layer).is_some_and(is_same) {
            return false;
        }
        self.scenes.insert(layer, scene);
        true
    }

    /// Carries out every order on this thread. A layer that does not compile stays, with its error.
    pub fn compile(&mut self, library: &Library, progress: &Progress) -> Result<()> {
        self.compile_without_reconciling(library, progress)?;
        self.reconcile();
        Ok(())
    }

    pub(super) fn compile_without_reconciling(&mut self, library: &Library, progress: &Progress) -> Result<()> {
        for order in self.compile_orders() {
            let compiled = order.carry_out(library, progress);
            progress.check()?;
            self.accept(compiled);
        }
        Ok(())
    }

    /// Brings the tuned values up to date with the layers' shaders.
    pub fn reconcile(&mut self) {
        let mut look = self.document.look.clone();
        let overruled = self.reconcile_look(&mut look);
        self.document.look = look;
        self.newly_overruled.extend(overruled);
    }

    /// Does the same for any look of this stack, such as an undo step. Returns the values that are now overruled.
    pub fn reconcile_look(&self, look: &mut Look) -> Vec<Address> {
        let mut overruled = Vec::new();
        for layer in &mut look.layers {
            let Some(scene) = self.scenes.get(&layer.id).filter(|scene| scene.id == layer.source.scene) else {
                continue;
            };
            let winner = if scene.has_foreign_code() { Winner::File } else { Winner::Tuned };
            for param in layer.reconcile(&scene.shader.params, winner) {
                overruled.push(Address::new(layer.id, &param.name));
            }
        }
        overruled
    }
}
