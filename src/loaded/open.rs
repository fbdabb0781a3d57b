//! From a file to a document whose shaders are compiled.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::LoadedDocument;
use crate::document::{Layer, Look, Role, SceneId, SceneSource, Search, Slider, SourceRecord, Stored};
use crate::error::{Error, Result};
use crate::shader::Library;
use crate::system::files;
use crate::system::progress::Progress;
use crate::{assets, dialects, params};

/// What a file is to us, when it is not an input for some scene.
pub enum SceneFile {
    Shader(SceneId),
    Settings(Stored),
}

impl SceneFile {
    /// Returns `None` for a picture or a model. Settings also look for their files in the `familiar` folders,
    /// because a shared PNG may name a file without a path.
    pub fn recognise(path: &Path, familiar: &[PathBuf]) -> Result<Option<Self>> {
        let shader = Self::Shader(SceneId::File(files::absolute(path)));
        let search = Search::Shared(familiar.to_vec());
        let (file, _) = files::split_part(path);
        Ok(match files::extension(&file).as_str() {
            _ if dialects::is_named_as_shader(&file) => Some(shader),
            "toml" => Some(Self::Settings(Stored::open(path, search)?)),
            "png" | "apng" => Stored::in_png(path, search)?.map(Self::Settings),
            _ if assets::has_known_extension(path) || dialects::shaders_in(path).is_empty() => None,
            _ => Some(shader),
        })
    }

    /// Compiles the scene and applies its settings. The input files are named, and not yet loaded.
    pub fn open(&self, library: &Library, warnings: &mut Vec<String>) -> Result<LoadedDocument> {
        self.open_as(None, library, warnings)
    }

    /// The same, with the first layer's GLSL read by the rules of `host`.
    pub fn open_as(
        &self,
        host: Option<&String>,
        library: &Library,
        warnings: &mut Vec<String>,
    ) -> Result<LoadedDocument> {
        let mut loaded = match self {
            Self::Shader(id) => LoadedDocument::of_look(Look::new(SceneSource::new(id.clone()))),
            Self::Settings(stored) => LoadedDocument::of_settings(stored, library, Progress::unwatched(), warnings)?,
        };
        loaded.name_host(0, host)?;
        loaded.compile(library, Progress::unwatched())?;
        loaded.require_scene(0)?;
        Ok(loaded)
    }

    /// The layers that the file describes.
    pub fn layers(&self, library: &Library, warnings: &mut Vec<String>) -> Result<Vec<Layer>> {
        match self {
            Self::Shader(id) => Ok(Look::new(SceneSource::new(id.clone())).layers),
            Self::Settings(_) => Ok(self.open(library, warnings)?.document.look.layers),
        }
    }
}

impl LoadedDocument {
    /// Opens a scene as the window shows it: with its `remembered` settings, or else playing by itself.
    /// A shader that has a mistake stays in the document, with its error.
    pub fn live(id: &SceneId, remembered: Option<Look>, library: &Library, progress: &Progress) -> Result<Self> {
        let is_new = remembered.is_none();
        let mut loaded = Self::of_look(remembered.unwrap_or_else(|| Look::new(SceneSource::new(id.clone()))));
        loaded.compile(library, progress)?;
        if is_new {
            loaded.start_transition(0);
        }
        for index in 0..loaded.document.look.layers.len() {
            loaded.start_clock(index);
        }
        Ok(loaded)
    }

    /// Has the layer at `index` read by the rules of `host`, if there is one, from its next compiling on.
    pub fn name_host(&mut self, index: usize, host: Option<&String>) -> Result<()> {
        let Some(host) = host else { return Ok(()) };
        let source = &mut self.document.look.layers[index].source;
        if let SceneId::BuiltIn(name) = &source.scene {
            return Err(Error::Usage(format!("--host is for GLSL files, and `{name}` is a built-in scene")));
        }
        source.host = Some(host.clone());
        Ok(())
    }

    /// Opens a preset file or a saved picture. A shader that has a mistake stays in the document, with its error.
    pub fn of_settings(
        stored: &Stored,
        library: &Library,
        progress: &Progress,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut loaded = Self::new(stored.document(warnings)?);
        loaded.compile_without_reconciling(library, progress)?;
        let records = std::mem::take(&mut loaded.document.sources);
        let mut causes = Vec::new();
        for index in 0..loaded.document.look.layers.len() {
            let id = loaded.document.look.layers[index].id;
            if let Some(record) = records.get(&id) {
                causes.extend(loaded.match_record(index, record, &stored.path, library, progress)?);
            }
        }
        loaded.check_first_scene(stored)?;

        causes.extend(loaded.unused_settings());
        warnings.extend(causes.iter().map(|cause| format!("{}: {cause}", stored.path.display())));
        loaded.reconcile();
        Ok(loaded)
    }

    /// Makes a layer use the very text that drew a picture, if the picture carries it. Returns what to warn of.
    fn match_record(
        &mut self,
        index: usize,
        record: &SourceRecord,
        png: &Path,
        library: &Library,
        progress: &Progress,
    ) -> Result<Vec<String>> {
        let mut causes = Vec::new();
        let changed_texts = self.changed_files(index, record, |role| role != Role::Picture);
        let needs_other_text = self.scene(index).is_none() || !changed_texts.is_empty();
        let source = &mut self.document.look.layers[index].source;
        if needs_other_text && let Some(carried) = carried_source(source, record, png, index) {
            let has_local_copy = source.shaders.as_ref().is_some_and(|folder| folder.is_dir())
                || matches!(&source.scene, SceneId::File(path) if files::split_part(path).0.is_file());
            if has_local_copy {
                let name = source.scene.name();
                causes.push(format!("the shader `{name}` has changed since, so the picture's own copy is used"));
            }
            *source = carried;
            self.scenes.remove(&self.document.look.layers[index].id);
            self.compile_without_reconciling(library, progress)?;
        }

        let changed = self.changed_files(index, record, |_| true);
        if !changed.is_empty() {
            let names = changed.join(", ");
            causes.push(format!("{names} has changed since this picture was saved, so the picture may differ"));
        }
        Ok(causes)
    }

    /// The names of the files in which a layer's scene differs from `record`.
    fn changed_files(&self, index: usize, record: &SourceRecord, has_role: impl Fn(Role) -> bool) -> Vec<String> {
        let Some(scene) = self.scene(index) else { return Vec::new() };
        let present = scene.reads.record(false);
        let differing = record.differences(&present);
        differing.iter().filter(|file| has_role(file.role)).map(|file| file.bare_name().to_owned()).collect()
    }

    /// A scene that is missing or unknown is the fault of the settings that name it.
    fn check_first_scene(&self, stored: &Stored) -> Result<()> {
        match (self.document.look.scene(), self.error(0)) {
            (SceneId::BuiltIn(_), Some(Error::Usage(cause))) => Err(Error::file(&stored.path, cause)),
            (SceneId::File(path), Some(_)) if !self.document.look.scene().is_available() => {
                let cause = format!(
                    "its shader {} is missing; put a copy beside this file, or ask for a picture saved --with-source",
                    path.display()
                );
                Err(Error::file(&stored.path, cause))
            }
            _ => Ok(()),
        }
    }

    /// Says what is wrong with each stored value and input that its layer's shader cannot use.
    pub fn unused_settings(&self) -> Vec<String> {
        let mut causes = Vec::new();
        for (index, layer) in self.document.look.layers.iter().enumerate() {
            let Some(scene) = self.scene(index) else { continue };
            for (name, tuned) in &layer.tuned {
                // A value that has been used before is waiting for its constant to come back.
                if tuned.moved_from.is_none() {
                    causes.extend(params::parse(&scene.shader.params, name, &tuned.value.to_string()).err());
                }
            }
            for name in layer.animations.keys() {
                if Slider::named(layer.id, name).param(&scene.shader.params).is_none() {
                    causes.push(self.why_unknown(index, name));
                }
            }
            for name in layer.inputs.keys() {
                causes.extend(scene.shader.input(name).err());
            }
        }
        causes
    }
}

/// The layer's source as it lies inside the PNG. Returns `None` if the PNG carries only hashes.
fn carried_source(named: &SceneSource, record: &SourceRecord, png: &Path, index: usize) -> Option<SceneSource> {
    let folder = SourceRecord::folder_in(&files::normalised(png), index);
    let texts = record.texts_in(&folder);
    if texts.is_empty() {
        return None;
    }
    Some(SceneSource { held: Arc::new(texts), host: named.host.clone(), ..record.source_in(&folder, &named.scene) })
}
