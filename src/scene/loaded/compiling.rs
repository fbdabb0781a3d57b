//! Compiles a document's layers. A request is plain data, so that another thread can execute it.

use std::sync::Arc;
use std::time::Instant;

use super::LoadedDocument;
use crate::base::error::{Error, Result};
use crate::base::system::files::FileSnapshot;
use crate::base::system::panics;
use crate::base::system::progress::Progress;
use crate::compiler::shader::{Library, ReadText, TextProvider};
use crate::document::{
    Address, Composition, ConflictPolicy, Document, Layer, LayerId, MAX_LAYERS, SceneId, SceneSource, TextId,
};
use crate::render::Scene;
use crate::scene::loading;

/// The result of the latest compile of a layer.
#[derive(Clone, Debug, PartialEq)]
pub struct CompileAttempt {
    pub source: SceneSource,
    /// The files that were read or looked for. A change to any of them requires a recompile.
    pub files: Vec<FileSnapshot>,
    pub texts: Arc<[ReadText]>,
    /// When the reading of the files began.
    pub started: Instant,
    pub error: Option<Error>,
    /// Whether an event may have changed one of the files, so that they must be checked.
    pub may_be_stale: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct CompileRequest {
    layer: LayerId,
    source: SceneSource,
    /// Whether the layer is on top of others, in which case its shader needs an image input.
    reads_below: bool,
    /// The previous attempt with the same source. It is reused if none of its files has changed.
    previous: Option<CompileAttempt>,
}

/// The result of a request.
pub struct CompileOutput {
    pub layer: LayerId,
    pub attempt: CompileAttempt,
    /// This is `None` if the compile failed, or if no file had changed.
    pub scene: Option<Scene>,
}

impl CompileAttempt {
    /// Whether a file, or the editor's text for one, has changed since.
    fn is_outdated(&self, library: &Library) -> bool {
        let is_edited = |read: &ReadText| match library.unsaved.get(&read.id) {
            Some(unsaved) => *unsaved != read.text,
            None => read.is_unsaved(),
        };
        // The first edit of a built-in file creates a copy that was missing at the last compile.
        let is_new = |file: &FileSnapshot| {
            let id = TextId::new(&file.path, None);
            library.unsaved.contains_key(&id) && self.texts.iter().all(|read| read.id != id)
        };
        self.texts.iter().any(is_edited) || self.files.iter().any(|file| is_new(file) || file.has_changed())
    }

    pub fn has_unsaved_text(&self) -> bool {
        self.texts.iter().any(ReadText::is_unsaved)
    }
}

impl CompileRequest {
    pub fn execute(&self, library: &Library, progress: &Progress) -> CompileOutput {
        if let Some(previous) = &self.previous
            && !previous.is_outdated(library)
        {
            let attempt = CompileAttempt { may_be_stale: false, ..previous.clone() };
            return CompileOutput { layer: self.layer, attempt, scene: None };
        }

        let started = Instant::now();
        let mut texts = TextProvider::new(&self.source, library, progress);
        let outcome = match panics::catch(|| self.load(&mut texts)) {
            Ok(outcome) => outcome,
            Err(cause) => Err(Error::Failed(format!("loading {} failed: {cause}", self.source.scene.name()))),
        };
        let reads = texts.reads().clone();
        let attempt = CompileAttempt {
            source: self.source.clone(),
            files: reads.files,
            texts: reads.texts.into(),
            started,
            error: outcome.as_ref().err().cloned(),
            may_be_stale: false,
        };
        CompileOutput { layer: self.layer, attempt, scene: outcome.ok() }
    }

    fn load(&self, texts: &mut TextProvider) -> Result<Scene> {
        let scene = loading::load_with(&self.source.scene, texts)?;
        if self.reads_below && scene.shader.layer_input().is_none() {
            let cause = format!("`{}` has no image input, so it cannot be laid over another scene", scene.name);
            return Err(Error::Usage(cause));
        }
        Ok(scene)
    }
}

impl LoadedDocument {
    /// Compiles one scene with no setting changed. Fails if the scene does not compile.
    pub fn of_scene(id: &SceneId, library: &Library) -> Result<Self> {
        let mut loaded = Self::of_composition(Composition::new(SceneSource::new(id.clone())));
        loaded.compile(library, Progress::unwatched())?;
        loaded.require_scene(0)?;
        Ok(loaded)
    }

    pub fn of_composition(composition: Composition) -> Self {
        Self::new(Document::new(composition))
    }

    /// Appends a layer without compiling it, and returns its index.
    pub fn push_layer(&mut self, layer: Layer) -> Result<usize> {
        let composition = &mut self.document.composition;
        if composition.layers.len() >= MAX_LAYERS {
            return Err(Error::Usage(format!("a stack has at most {MAX_LAYERS} layers")));
        }
        composition.push(layer);
        Ok(composition.layers.len() - 1)
    }

    /// The latest compile of the layer at `index`, if that used the layer's current source.
    pub fn attempt(&self, index: usize) -> Option<&CompileAttempt> {
        let layer = self.document.composition.layers.get(index)?;
        self.attempts.get(&layer.id).filter(|attempt| attempt.source == layer.source)
    }

    /// Why the layer at `index` does not compile. Its last good scene may still be drawn.
    pub fn error(&self, index: usize) -> Option<&Error> {
        self.attempt(index)?.error.as_ref()
    }

    /// The files of the document's layers, whether or not those compiled.
    pub fn shader_files(&self) -> impl Iterator<Item = &FileSnapshot> {
        let attempts = (0..self.document.composition.layers.len()).filter_map(|index| self.attempt(index));
        attempts.flat_map(|attempt| &attempt.files)
    }

    /// Makes the next requests check whether any file has changed.
    pub fn invalidate_files(&mut self) {
        for attempt in self.attempts.values_mut() {
            attempt.may_be_stale = true;
        }
    }

    /// A request for each layer that has not been compiled, or whose files may have changed.
    pub fn compile_requests(&self) -> Vec<CompileRequest> {
        let mut requests = Vec::new();
        for (index, layer) in self.document.composition.layers.iter().enumerate() {
            let previous = self.attempt(index);
            if previous.is_none_or(|attempt| attempt.may_be_stale) {
                let source = layer.source.clone();
                requests.push(CompileRequest {
                    layer: layer.id,
                    source,
                    reads_below: index > 0,
                    previous: previous.cloned(),
                });
            }
        }
        requests
    }

    /// Stores the result of a request, and returns whether the layer has a new scene.
    pub fn accept(&mut self, CompileOutput { layer, attempt, scene }: CompileOutput) -> bool {
        self.drop_removed_layers();
        self.attempts.insert(layer, attempt);
        let Some(scene) = scene else { return false };
        // A file that was saved with no change must not restart a simulation.
        let is_same = |old: &Scene| {
            old.id == scene.id
                && old.reads.contents == scene.reads.contents
                && old.shader.host == scene.shader.host
                && old.shader.vertex_shaders == scene.shader.vertex_shaders
                && old.shader.notices == scene.shader.notices
        };
        if self.scenes.get(&layer).is_some_and(is_same) {
            return false;
        }
        self.scenes.insert(layer, scene);
        true
    }

    /// Frees the scenes of removed layers. If undo brings such a layer back, it is compiled again.
    fn drop_removed_layers(&mut self) {
        let composition = &self.document.composition;
        self.attempts.retain(|id, _| composition.index_of(*id).is_some());
        self.scenes.retain(|id, _| composition.index_of(*id).is_some());
    }

    /// Executes every request on this thread. A layer that does not compile is kept, with its error.
    pub fn compile(&mut self, library: &Library, progress: &Progress) -> Result<()> {
        self.compile_without_reconciling(library, progress)?;
        self.reconcile();
        Ok(())
    }

    pub(super) fn compile_without_reconciling(&mut self, library: &Library, progress: &Progress) -> Result<()> {
        for request in self.compile_requests() {
            let compiled = request.execute(library, progress);
            progress.check()?;
            self.accept(compiled);
        }
        Ok(())
    }

    /// Brings the tuned values up to date with the layers' shaders.
    pub fn reconcile(&mut self) {
        let mut composition = self.document.composition.clone();
        let overridden = self.reconcile_composition(&mut composition);
        self.document.composition = composition;
        self.newly_overridden.extend(overridden);
    }

    /// Does the same for any composition of this stack, such as an undo step. Returns the values that are now
    /// overridden.
    pub fn reconcile_composition(&self, composition: &mut Composition) -> Vec<Address> {
        let mut overridden = Vec::new();
        for layer in &mut composition.layers {
            let Some(scene) = self.scenes.get(&layer.id).filter(|scene| scene.id == layer.source.scene) else {
                continue;
            };
            let policy = if scene.has_user_code() { ConflictPolicy::PreferFile } else { ConflictPolicy::PreferTuned };
            for param in layer.reconcile(&scene.shader.params, policy) {
                overridden.push(Address::new(layer.id, &param.name));
            }
        }
        overridden
    }
}
